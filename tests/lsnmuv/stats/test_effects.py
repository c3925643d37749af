import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import NotFittedError

from lsnmuv import LSNMUV, DiscoveryWarning, InputError, Knowledge, SearchResult
from lsnmuv.stats.effects import bias_note

pytestmark = pytest.mark.filterwarnings("ignore::lsnmuv.DiscoveryWarning")
X, Z, NOISE = np.random.default_rng(0).normal(size=(3, 800))


def fitted(**columns):
    """With an edge from each of the other columns to y."""
    known = Knowledge(required=[(name, "y") for name in columns if name != "y"])
    return LSNMUV(prior_knowledge=known).fit(pd.DataFrame(columns))


def test_the_curves_are_the_true_ones_in_the_tables_units():
    covered = {"location": [], "scale": []}
    for seed in range(6):
        x, z, noise = np.random.default_rng(seed).normal(size=(3, 800))
        model = fitted(
            x=50 + 10 * x, z=z, y=100 * (np.tanh(x) + z**2 + 0.4 * np.exp(x / 2) * noise)
        )
        curve = pickle.loads(pickle.dumps(model)).effect("x", "y")
        x = (curve["cause"] - 50) / 10
        assert np.ptp(x) > 4
        truth = {"location": 100 * (np.tanh(x) + np.mean(z**2)), "scale": 40 * np.exp(x / 2)}
        for name, values in truth.items():
            low, high = curve[f"{name}_low"], curve[f"{name}_high"]
            covered[name].append(((low < values) & (values < high)).mean())
            assert (high - low).median() < 20
    assert min(map(np.mean, covered.values())) > 0.7


@pytest.mark.parametrize(
    ("y", "shape", "strength"),
    [
        (X + NOISE, "rising", 0.71),
        (NOISE - 0.3 * X, "falling", 0.29),
        (np.maximum(X, 0) + 0.1 * NOISE, "rising", 0.99),
        (np.abs(X) + 0.6 * NOISE, "neither", 0.71),
        (np.exp(X / 2) * NOISE, "spread only", 0.47),
        (1e100 * (X + NOISE), "rising", 0.71),
    ],
)
def test_strength_and_shape(y, shape, strength):
    effect = fitted(x=X, y=y).result_.effects["x", "y"]
    assert (effect.shape, effect.note) == (shape, "")
    assert effect.strength == pytest.approx(strength, abs=0.07)


def test_a_factor_has_a_row_for_each_level():
    site = pd.cut(X, [-9, -0.5, 0.5, 9], labels=["west", "east", "north"], ordered=False)
    model = fitted(site=site, y=np.array(site.map({"west": 1, "east": 5, "north": 2})) + NOISE)
    location = model.effect("site", "y").set_index("cause")["location"]
    assert location.to_dict() == pytest.approx({"west": 1, "east": 5, "north": 2}, abs=0.2)
    assert model.result_.effects["site", "y"].shape == "neither"


def test_only_a_link_has_a_curve():
    with pytest.raises(NotFittedError):
        LSNMUV().effect("x", "y")
    model = LSNMUV().fit(np.column_stack([X, X**2 + NOISE / 2, Z]))
    pd.testing.assert_frame_equal(model.effect(0, 1), model.effect("x0", "x1"))
    for pair, message in (((1, 0), "but x0 -> x1"), ((0, 2), "no edge"), ((0, "w"), "unknown")):
        with pytest.raises(InputError, match=message):
            model.effect(*pair)


def test_the_curve_of_an_invisible_pair_comes_with_a_warning():
    model = LSNMUV(prior_knowledge=[(0, 1), (1, 0)]).fit(np.column_stack([X, X + NOISE]))
    with pytest.warns(DiscoveryWarning, match="a hidden path joins x0 and x1"):
        model.effect(0, 1)


@pytest.mark.parametrize(
    ("directed", "invisible", "biased"),
    [
        (["zx"], ["zy"], True),
        (["xz"], ["zy"], True),  # the hidden path may hide an edge from z to y
        ([], ["zy", "zx"], True),
        ([], ["zy"], False),
        ([], ["zx"], False),
    ],
)
def test_a_hidden_path_is_noted_if_it_can_reach_the_cause(directed, invisible, biased):
    edges = frozenset(map(tuple, ["xy", *directed]))
    result = SearchResult(tuple("xyz"), edges, frozenset(map(frozenset, invisible)))
    assert (
        bias_note(result, "x", "y") == "a hidden path between y and z may bias the curve" * biased
    )


def test_an_undecided_other_parent_is_noted():
    edges, unsure = frozenset({("x", "y"), ("z", "y")}), frozenset({frozenset("zy")})
    result = SearchResult(tuple("xyz"), edges, frozenset(), undecided=unsure)
    assert bias_note(result, "x", "y") == "the curve holds z fixed, whose link to y is undecided"
    assert bias_note(result, "z", "y").startswith("the pair is undecided")


def along(edges, **columns):
    """A model with these edges and no other link."""
    others = [pair for pair in map("".join, combinations(columns, 2)) if pair not in edges]
    known = Knowledge(required=map(tuple, edges), unlinked=map(tuple, others))
    return LSNMUV(prior_knowledge=known).fit(pd.DataFrame(columns))


def test_the_total_effect_of_a_chain_is_the_product_of_its_slopes():
    model = along(["ab", "bc"], a=X, b=1.5 * X + Z, c=2 * (1.5 * X + Z) + NOISE)
    with pytest.raises(InputError, match="but a path through b: use total=True"):
        model.effect("a", "c")
    curve = model.effect("a", "c", points=9, total=True)
    assert np.polyfit(curve["cause"], curve["location"], 1)[0] == pytest.approx(3, abs=0.25)
    assert curve["scale"].median() == pytest.approx(np.hypot(2, 1), rel=0.1)
    for pair, message in ((("c", "a"), "no edge c -> a"), (("a", "a"), "two variables")):
        with pytest.raises(InputError, match=message):
            model.effect(*pair, total=True)


def confounded(noise, a=None):
    """Two paths from a to c, one of them bent twice, and a cause z of both ends."""
    z = noise[0]
    a = np.tanh(z) + noise[1] if a is None else a
    b = 2 * np.tanh(a) + 0.5 * np.exp(a / 4) * noise[2]
    return {"z": z, "a": a, "b": b, "c": 2 * z + a - b**2 + 0.5 * noise[3]}


def test_the_bands_of_a_total_effect_cover_what_setting_the_cause_gives():
    many, covered = np.random.default_rng(0).normal(size=(4, 20_000)), []
    for seed in range(6):
        columns = confounded(np.random.default_rng(seed).normal(size=(4, 800)))
        curve = along(["za", "zc", "ab", "ac", "bc"], **columns).effect("a", "c", 8, total=True)
        outcomes = np.array([confounded(many, a)["c"] for a in curve["cause"]])
        for name, truth in (("location", outcomes.mean(axis=1)), ("scale", outcomes.std(axis=1))):
            low, high = curve[f"{name}_low"], curve[f"{name}_high"]
            covered.append(((low < truth) & (truth < high)).mean())
            assert (high - low).median() < 0.4 * columns["c"].std()
    assert min(np.mean(covered[::2]), np.mean(covered[1::2])) > 0.75


def test_a_total_effect_has_a_row_for_each_level_of_a_factor():
    site = pd.cut(X, [-9, -0.5, 0.5, 9], labels=["west", "east", "north"], ordered=False)
    b = np.array(site.map({"west": 1, "east": 5, "north": 2})) + Z
    curve = along(["ab", "bc"], a=site, b=b, c=NOISE - 2 * b).effect("a", "c", total=True)
    location = curve.set_index("cause")["location"].to_dict()
    assert location == pytest.approx({"west": -2, "east": -10, "north": -4}, abs=0.5)


@pytest.mark.parametrize(
    ("directed", "invisible", "undecided", "note"),
    [
        ([], [], [], ""),
        (["zx", "zy"], [], [], ""),
        (["zx"], ["zm"], [], "a hidden path between m and z may bias the curve"),
        ([], ["zm"], [], ""),
        (["zy"], ["xz"], [], "an effect may pass unseen from x to z"),
        (["zy"], [], ["mz"], "an effect may pass unseen from m to z"),
        (["zx"], [], ["zm"], ""),
        ([], [], ["xm"], "the curve takes the undecided x -> m for an edge"),
        (
            [],
            ["xy"],
            [],
            "a hidden path between y and x may bias the curve; "
            "an effect may pass unseen from x to y",
        ),
    ],
)
def test_a_total_effect_notes_what_may_bias_it_on_the_way(directed, invisible, undecided, note):
    edges = frozenset(map(tuple, ["xm", "my", *directed]))
    hidden, unsure = (frozenset(map(frozenset, pairs)) for pairs in (invisible, undecided))
    result = SearchResult(tuple("xmyz"), edges, hidden, undecided=unsure)
    assert bias_note(result, "x", "y", total=True) == note
