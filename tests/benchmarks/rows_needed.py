"""`rows_needed` against what the default test then sees.

    python tests/benchmarks/rows_needed.py [MODELS] [FIRST SEED]

Each model has the paper's functions on two observed variables. The test sees a link if it rejects
all that Proposition 1 calls dependent: the plain pair, and each regression of one on the other but
that along a visible edge. A model that would need more than MOST_ROWS is counted, and not run.
"""

import sys
import time

import numpy as np

from lsnmuv import DataTests, Residual
from lsnmuv.files import read_graph
from lsnmuv.simulation import SampledModel
from lsnmuv.stats.table import MIN_ROWS

GRAPHS = {
    "mediator": "u [latent] x -> u -> y",
    "hidden cause": "u [latent] x <- u -> y",
    "edge": "x -> y",
    "bow": "u [latent] x <- u -> y x -> y",
}
MULTIPLES = 0.2, 1, 3
MOST_ROWS = 300_000


def sees(model, rows, seed):
    tests = DataTests(model.sample(max(MIN_ROWS, round(rows)), seed).data)
    queries = [(Residual("x"), Residual("y")), (Residual("x", {"y"}), Residual("y"))]
    if model.dag.hidden:
        queries.append((Residual("y", {"x"}), Residual("x")))
    return not any(tests.independent(*query) for query in queries)


def main(models=60, first=50_000):
    print("link          quartiles of the rows  run  seen at 0.2, 1, 3 times  longest call, CPU s")
    for name, text in GRAPHS.items():
        needed, seen, longest = [], [], 0
        for seed in range(first, first + models):
            model = SampledModel(read_graph(f"dag {{ {text} }}"), seed=seed)
            started = time.process_time()
            needed.append(rows := model.rows_needed("x", "y"))
            longest = max(longest, time.process_time() - started)
            if rows * max(MULTIPLES) <= MOST_ROWS:
                seen.append([sees(model, rows * multiple, seed) for multiple in MULTIPLES])
        quartiles = np.quantile(needed, [0.25, 0.5, 0.75], method="nearest")
        print(
            f"{name:12}",
            *(f"{rows:7,.0f}" for rows in quartiles),
            f"{len(seen):3}        ",
            *(f"{share:.2f}" for share in np.mean(seen, axis=0)),
            f"{longest:7.2f}",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
