from itertools import combinations

import pytest

from lsnmuv import InputError, Residual, search
from lsnmuv.files import read_graph
from oracle import NoiseModel, Relation, ResidualOracle, w_ri

CHAIN = "dag { a -> b -> c }"
COLLIDER = "dag { a -> c <- b }"
CONFOUNDED_CHAIN = "dag { a -> b -> c a <-> c }"


def ever_independent(dag, x, not_for_x, y, not_for_y):
    """The paper's "there are h1(x, S) and h2(y, S')"."""

    def residuals(name, left_out):
        pool = [other for other in dag.observed if other not in {name, *left_out}]
        return [Residual(name, s) for k in range(len(pool) + 1) for s in combinations(pool, k)]

    oracle = ResidualOracle(dag)
    return any(
        oracle.independent(first, second)
        for first in residuals(x, not_for_x)
        for second in residuals(y, not_for_y)
    )


def test_example_1_an_invisible_pair(overview_figure):
    assert w_ri(overview_figure, "x1", "x2") is Relation.INVISIBLE
    assert not ever_independent(overview_figure, "x1", [], "x2", [])


def test_example_2_a_visible_parent(overview_figure):
    assert w_ri(overview_figure, "x1", "x3") is Relation.PARENT
    assert w_ri(overview_figure, "x3", "x1") is Relation.CHILD
    assert not ever_independent(overview_figure, "x3", ["x1"], "x1", [])
    eta_3 = Residual("x3", given={"x1", "x2", "x5"})
    assert ResidualOracle(overview_figure).independent(eta_3, Residual("x1"))


def test_example_3_a_bow(overview_figure):
    assert w_ri(overview_figure, "x5", "x3") is Relation.INVISIBLE
    assert not ever_independent(overview_figure, "x3", ["x5"], "x1", ["x5"])
    found = search(ResidualOracle(overview_figure), "paper", stages=3)
    assert set(found.bow_edges) == {("x5", "x3")}
    assert set(found.ancestors) == {("x5", "x3"), ("x5", "x4")}
    assert ("x5", "x3") not in found.directed


@pytest.mark.parametrize("other", ["x4", "x5"])
def test_the_examples_without_an_edge(overview_figure, other):
    assert w_ri(overview_figure, "x1", other) is Relation.NO_EDGE
    assert ever_independent(overview_figure, "x1", [other], other, ["x1"])


@pytest.mark.parametrize(
    ("graph", "first", "second", "independent_under"),
    [
        (CHAIN, "cb", "ba", {"location-scale", "additive", "regression"}),
        (CHAIN, "cab", "ba", {"location-scale", "additive", "regression"}),
        (CHAIN, "c", "ba", set()),
        (COLLIDER, "ca", "a", {"additive"}),
        (COLLIDER, "ac", "b", {"location-scale", "additive"}),
        (CONFOUNDED_CHAIN, "cb", "ba", {"location-scale", "additive"}),
    ],
)
def test_where_the_models_part(graph, first, second, independent_under):
    query = [Residual(side[0], set(side[1:])) for side in (first, second)]
    for model in ("location-scale", "additive", "regression"):
        answer = ResidualOracle(read_graph(graph), model).independent(*query)
        assert answer == (model in independent_under), model


def test_a_group_is_taken_jointly_and_the_shared_noise_is_named(overview_figure):
    oracle = ResidualOracle(overview_figure)
    x1, x2, x5 = map(Residual, ("x1", "x2", "x5"))
    assert oracle.independent(x1, x5)
    assert oracle.shared_noise(x1, x5, x2) == {"u1"}
    assert oracle.explain(x1, x2) == "x1 dependent on x2: both keep the noise of u1"
    assert oracle.explain(x1, x5) == "x1 independent of x5: no shared noise"


def test_a_users_own_model():
    def nothing_cancels(dag, residual):
        return dag.ancestors(residual.variable)

    for model in (nothing_cancels, NoiseModel("mine", nothing_cancels, monotone=True)):
        found = search(ResidualOracle(read_graph(CHAIN), model), "paper")
        assert (len(found.directed), len(found.invisible)) == (0, 3)


def test_bad_queries_are_refused(overview_figure):
    oracle = ResidualOracle(overview_figure)
    with pytest.raises(InputError, match="'u1' is not an observed"):
        oracle.independent(Residual("x1", {"u1"}), Residual("x2"))
    with pytest.raises(InputError, match="two residuals"):
        oracle.independent(Residual("x1"))
    with pytest.raises(InputError, match="itself"):
        Residual("x1", {"x1"})
    with pytest.raises(InputError, match="choose from location-scale"):
        ResidualOracle(overview_figure, "linear")
