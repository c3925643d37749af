"""What may be assumed of the noises that a residual keeps, in place of one exact rule."""

from collections.abc import Iterator
from itertools import combinations, product

from lsnmuv.graph import LatentDAG
from lsnmuv.search import Residual
from oracle.models import NoiseModel

AXIOMS = {
    "true-functions": "A residual on all observed parents keeps nothing outside its noise set.",
    "own-noise-stays": "A residual always keeps its variable's own noise.",
    "hidden-noise-stays": "A residual always keeps all of its noise set, and so its own noise.",
    "left-out-parent-stays": "A residual keeps the noise of each parent that it leaves out.",
    "monotone": "More regressors never add a noise.",
    "no-stand-ins": "A regressor that is no parent changes nothing.",
}


def broken_axioms(dag: LatentDAG, model: NoiseModel) -> frozenset[str]:
    """Those that some residual of this graph breaks. It tries every regression set."""
    return frozenset(name for _, names in breaches(dag, model) for name in names)


def breaches(dag: LatentDAG, model: NoiseModel) -> Iterator[tuple[Residual, list[str]]]:
    """Every residual, the fewest regressors first, with the axioms that it breaks."""
    keeps: dict[tuple[str, frozenset[str]], frozenset[str]] = {}
    for size, node in product(range(len(dag.observed)), dag.observed):
        parents, noises = dag.observed_parents(node), dag.noise_set(node)
        others = [other for other in dag.observed if other != node]
        for given in map(frozenset, combinations(others, size)):
            kept = keeps[node, given] = frozenset(model.keeps(dag, Residual(node, given)))
            holds = {
                "true-functions": not parents <= given or kept <= noises,
                "own-noise-stays": node in kept,
                "hidden-noise-stays": noises <= kept,
                "left-out-parent-stays": parents - given <= kept,
                "monotone": all(kept <= keeps[node, given - {other}] for other in given),
                "no-stand-ins": kept == keeps[node, given & parents],
            }
            yield Residual(node, given), [name for name in AXIOMS if not holds[name]]
