"""Whether the paper's functions cancel, and how near they come.

    python tests/benchmarks/cancellations.py [MODELS] [FIRST SEED]

First the oracle's rule is compared with the best regressions of random models, on every residual.
Then each family takes all four roles on a hidden mediator, and the rows that it needs are counted.
"""

import sys

import numpy as np

from lsnmuv import LatentDAG
from lsnmuv.simulation import Mechanisms, SampledModel, random_graph
from oracle import ResidualOracle
from oracle.axioms import breaches
from proofs_checks.calibration.run import RANDOM_GRAPHS
from proofs_checks.functions.regressions import BestRegressions

MEDIATOR = LatentDAG([("x", "u"), ("u", "y")], hidden={"u"})
NEAR = 100_000  # rows


def main(models=60, first=50_000):
    seeds, agreed = range(first, first + models), []
    for seed in seeds:
        dag = random_graph(seed, **RANDOM_GRAPHS).dag
        best, oracle = BestRegressions(SampledModel(dag, seed=seed)).rule, ResidualOracle(dag)
        for residual, _ in breaches(dag, best):
            agreed.append(same := best.keeps(dag, residual) == oracle.kept_noise(residual))
            if not same:
                print(f"seed {seed}: {residual} keeps only {sorted(best.keeps(dag, residual))}")
    print(f"the oracle is right on {sum(agreed):,} of {len(agreed):,} residuals", flush=True)

    for family in ("rbf", "tanh", "softplus", "log"):
        drawn = (SampledModel(MEDIATOR, 1000, seed, Mechanisms(*[family] * 4)) for seed in seeds)
        rows = np.array([model.rows_needed("x", "y") for model in drawn])
        near = f"{np.sum(rows > NEAR)} of {models} over {NEAR:,}"
        print(f"{family:9} median {np.median(rows):7,.0f} rows, {near}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
