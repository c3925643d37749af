import numpy as np
import pytest

from lsnmuv import InputError, LatentDAG
from lsnmuv.simulation import Equations, SampledModel

MEDIATOR = LatentDAG([("x", "u"), ("u", "y")], hidden={"u"})
BOW = LatentDAG([("x", "y"), ("u", "x"), ("u", "y")], hidden={"u"})


def g(x):
    return 1 + x**2


def mediator(curve=lambda u: u**2, **options):
    return Equations(MEDIATOR, {"u": g}, {"u": g}, {"y": curve}, {"y": curve}, **options)


def test_rows_follow_the_two_level_model():
    model = Equations(
        BOW,
        f1={"y": lambda x: np.sin(x)},
        g1={"y": g},
        f2={"x": lambda u: u**3, "y": lambda u: -u},
        g2={"y": lambda u: np.exp(u)},
        noise="uniform",
    )
    rows = model.sample(200, seed=3)
    u, e = rows.values["u"], rows.noises
    x, eta = u**3 + e["x"], -u + np.exp(u) * e["y"]
    assert np.array_equal(u, e["u"])
    assert np.abs(u).max() <= 3**0.5
    assert np.allclose(rows.effective_noises["y"], eta)
    assert np.allclose(rows.data, np.column_stack([x, np.sin(x) + g(x) * eta]))
    assert np.allclose(model.scale("y", rows.values), g(x))
    assert rows.data.equals(model.sample(200, seed=3).data)


def test_a_function_may_take_any_names_keep_its_defaults_and_change_its_arguments():
    def in_place(a, factor=2):
        a *= factor
        return a

    dag = LatentDAG([("a", "b"), ("a", "c d"), ("c d", "e")])
    model = Equations(dag, f1={"b": in_place, "c d": lambda: 5, "e": lambda **k: k["c d"] ** 2})
    rows = model.sample(50)
    assert np.array_equal(rows.values["a"], rows.noises["a"])
    assert np.allclose(rows.values["b"], 2 * rows.noises["a"] + rows.noises["b"])
    assert np.allclose(rows.values["e"], (5 + rows.noises["c d"]) ** 2 + rows.noises["e"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"f1": g}, "maps nodes to functions"),
        ({"f1": {"z": g}}, "no such node"),
        ({"f1": {"y": lambda u: u}}, "f1 of 'y' takes 'u', but .* observed parents"),
        ({"g2": {"u": g}}, "g2 of 'u' takes 'x', but .* hidden parents"),
        ({"f1": {"u": 3}}, "must be a function"),
        ({"f1": {"u": lambda x: x[:2]}}, "one number for each row"),
        ({"f1": {"u": lambda x: np.log(x)}}, "'u' a value that is not finite"),
        ({"noise": "cauchy"}, "unknown noise law"),
    ],
)
def test_bad_equations_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        Equations(MEDIATOR, **options)


@pytest.mark.parametrize(
    ("h", "kept"),
    [
        (lambda y: y, "uxy"),
        (lambda x, y: y / g(x) ** 2, "uy"),
        (lambda x, y: y / g(x) ** 2.000001, "uxy"),
        (lambda x, y: 1e-20 * y / g(x), "uxy"),
        (lambda x, y: y / g(x) ** 2 + (x > 2.5), "uxy"),
        (lambda x, y: (y + 1e6 * x) - y, "x"),
        (lambda x: x - x, ""),
    ],
)
def test_a_residual_keeps_the_noises_that_it_varies_with(h, kept):
    assert mediator().keeps(h) == frozenset(kept)


def test_a_drawn_model_keeps_the_noise_set_in_its_true_residual():
    model = SampledModel(LatentDAG([("a", "x"), ("x", "y"), ("u", "y")], hidden={"u"}))

    def eta(x, y):
        return (y - model.location("y", {"x": x})) / model.scale("y", {"x": x})

    assert model.keeps(eta) == {"u", "y"}
    assert model.keeps(lambda x, y: y - model.location("y", {"x": x})) == {"a", "x", "u", "y"}


def test_a_residual_must_name_nodes_and_be_finite():
    with pytest.raises(InputError, match="takes 'z'"):
        mediator().keeps(lambda z: z)
    with pytest.raises(InputError, match="not finite"):
        mediator().keeps(lambda x: np.sqrt(x))
