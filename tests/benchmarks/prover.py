"""The prover's speed, and its agreement with the checker on many random claims.

    python tests/benchmarks/prover.py [--claims 1000] [--observed 3]

Times are CPU seconds in this process. A disagreement ends the run with the claim's source.
"""

import argparse
import runpy
import time
from collections import Counter
from pathlib import Path

from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

from proofs_checks import prove
from proofs_checks.claims import CLAIMS

TESTS = Path(__file__).parent.parent / "proofs_checks" / "proving"


def timed(claim):
    started = time.process_time()
    (proof,) = prove(claim)
    return proof.verdict, time.process_time() - started


def speed():
    seconds, counts = Counter(), Counter()
    for claim in CLAIMS:
        verdict, taken = timed(claim)
        seconds[verdict] += taken
        counts[verdict] += 1
    for verdict, count in counts.items():
        print(f"{count} built-in claims {verdict} in {seconds[verdict]:.1f} s")
    for claim in (
        "proposition-1",
        "theorem-2",
        runpy.run_path(TESTS / "test_prover.py")["no_ring"],
    ):
        print("{}: {} in {:.1f} s".format(getattr(claim, "name", claim), *timed(claim)))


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
