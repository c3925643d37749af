"""The prover's speed, and its agreement with the checker on many random claims.

    python tests/benchmarks/prover.py [--claims 1000] [--observed 3]

Times are CPU seconds in this process. A disagreement ends the run with the claim's source.
"""

import argparse
import runpy
import time
from collections import Counter
from itertools import product
from pathlib import Path

from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

from proofs_checks import prove

TESTS = Path(__file__).parent.parent / "proofs_checks" / "proving"
MODELS = ("location-scale", "additive", "axioms")


def speed():
    ring = runpy.run_path(TESTS / "test_prover.py")["no_ring"]
    runs = [*product(["proposition-1", "theorem-2"], MODELS), (ring, MODELS[0]), (None, MODELS[0])]
    for claims, model in runs:
        started = time.process_time()
        verdicts = Counter(proof.verdict for proof in prove(claims, model=model))
        name = getattr(claims, "name", claims or "all")
        print(f"{name} under {model}: {dict(verdicts)} in {time.process_time() - started:.1f} s")


def agreement(count, observed):
    random_claims, verdicts = runpy.run_path(TESTS / "test_random_claims.py"), Counter()

    @seed(50_000)
    @settings(
        max_examples=count,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(random_claims["sources"](), st.sampled_from(["location-scale", "additive"]))
    def agree(source, model):
        verdicts[random_claims["compare"](source, model, observed).verdict] += 1

    agree()
    print(f"no disagreement with verify --observed {observed}: {dict(verdicts)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--claims", type=int, default=1000)
    parser.add_argument("--observed", type=int, default=3)
    options = parser.parse_args()
    speed()
    if options.claims:
        agreement(options.claims, options.observed)
