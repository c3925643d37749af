import pytest

from lsnmuv import LatentDAG
from oracle import MODELS, NoiseModel
from oracle.axioms import AXIOMS, broken_axioms

GRAPH = LatentDAG([("a", "b"), ("b", "c"), ("u", "b"), ("u", "c")], hidden={"u"})
USUAL = MODELS["location-scale"]


def changed(change):
    """Location-scale, but for what the residuals of c keep."""

    def keeps(dag, residual):
        kept = USUAL.keeps(dag, residual)
        return change(residual.given, kept) if residual.variable == "c" else kept

    return NoiseModel("changed", keeps)


@pytest.mark.parametrize("name", ["location-scale", "additive"])
def test_the_monotone_models_meet_every_axiom(name):
    assert not broken_axioms(GRAPH, MODELS[name])


@pytest.mark.parametrize(
    ("change", "broken"),
    [
        (lambda given, kept: kept | {"a"}, {"true-functions"}),
        (lambda given, kept: kept - {"c"}, {"own-noise-stays", "hidden-noise-stays"}),
        (lambda given, kept: kept - {"u"}, {"hidden-noise-stays"}),
        (lambda given, kept: kept - {"b"}, {"left-out-parent-stays"}),
        (lambda given, kept: kept if given else kept - {"a"}, {"monotone", "no-stand-ins"}),
        (lambda given, kept: kept - given, {"no-stand-ins"}),
    ],
)
def test_each_axiom_can_be_broken(change, broken):
    assert broken_axioms(GRAPH, changed(change)) == broken <= AXIOMS.keys()
