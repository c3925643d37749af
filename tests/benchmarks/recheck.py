"""The search that checks its edges again, on the counter-model that it was made for.

    python tests/benchmarks/recheck.py [--tables 20] [--rows 8000]

The true graph is a -> b -> c with b <- u -> c, and `paper` reports the false edge a -> c. The
functions are those of the counter-model, with normal noise. For the paper's simulation, run
`lsnmuv experiment --methods paper,rechecked`.
"""

import argparse
from collections import Counter

from lsnmuv import DataTests, search
from lsnmuv.simulation import NOISES
from proofs_checks.functions.counter_models import COUNTER_MODELS

FIRST_SEED = 50_000


class ExactResiduals:
    """Tests on data, with the model's own regressions in place of fitted ones."""

    def __init__(self, data):
        a, b, c = (data[name] for name in "abc")
        exact = {"b|a": b / (1 + a**2), "c|a": c / (1 + a**2) ** 2, "c|b": c / b**2}
        self.variables = tuple(data.columns)
        self._columns = {*self.variables, *exact}
        self._tests = DataTests(data.assign(**exact))

    def independent(self, residual, *others):
        return self._tests.independent(*map(self._column, (residual, *others)))

    def _column(self, residual):
        known = [f"{residual.variable}|{name}" for name in "ba" if name in residual.given]
        known = [name for name in known if name in self._columns]
        return type(residual)(known[0] if known else residual.variable)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=20)
    parser.add_argument("--rows", type=int, default=8000)
    wanted = parser.parse_args()
    (model,) = (each.model for each in COUNTER_MODELS if "grandparent" in each.name)
    model._draw_noise = NOISES["gaussian"]
    false_edges, right = Counter(), Counter()
    for seed in range(FIRST_SEED, FIRST_SEED + wanted.tables):
        data = model.sample(wanted.rows, seed).data
        for kind, tests in (("fitted", DataTests(data)), ("exact", ExactResiduals(data))):
            for recheck in (False, True):
                found = search(tests, "paper", recheck_edges=recheck)
                key = f"{kind} regressions, {'rechecked' if recheck else 'paper'}"
                false_edges[key] += ("a", "c") in found.directed
                right[key] += (found.directed, found.invisible) == ({("a", "b")}, {frozenset("bc")})
    for key, count in false_edges.items():
        print(f"{key:32} a -> c in {count:3} of {wanted.tables}, all right in {right[key]:3}")


if __name__ == "__main__":
    main()
