import numpy as np
import pytest
from hypothesis import given, settings

from lsnmuv import InputError, LatentDAG, Residual
from lsnmuv.simulation.mechanisms import Shaped, _signed_log
from oracle import NoiseModel
from oracle.axioms import AXIOMS
from proofs_checks.functions import equations, find_cancellations
from proofs_checks.functions.formulas import Formulas
from proofs_checks.functions.regressions import UNBREAKABLE, BestRegressions

MEDIATOR = LatentDAG([("a", "u"), ("u", "b")], hidden={"u"})
COLLIDER = LatentDAG([("a", "c"), ("b", "c")])


def test_it_finds_the_mediator_and_the_grandparent_unaided():
    found = find_cancellations(examples=5).found
    assert {axiom for axiom, _ in found} == AXIOMS.keys() - set(UNBREAKABLE)

    mediator = found["hidden-noise-stays", "ancestors"]
    assert mediator.model.lines()[1:] == ["u = a**2 + a**2 * e_u", "b = u**2 + u**2 * e_b"]
    assert (mediator.residual, mediator.cancelled) == (Residual("b", {"a"}), {"a"})
    assert mediator.model.keeps(lambda a, b: b / a**4) == {"u", "b"}

    grandparent = found["no-stand-ins", "ancestors"]
    assert set(grandparent.model.dag.edges) == {("a", "b"), ("b", "c")}
    assert grandparent.model.keeps(lambda a, c: c / a**4) == {"b", "c"}


def test_a_family_of_ones_own_is_searched():
    def lines(rng):
        slope = rng.uniform(1, 2)
        return lambda t: slope * t

    assert ("hidden-noise-stays", "ancestors") in find_cancellations(
        [lines], graph=MEDIATOR, examples=5
    ).found
    search = find_cancellations(["tanh"], graph=MEDIATOR, examples=10)
    assert (search.models >= 10, search.found) == (True, {})


def test_the_papers_log_family_holds_power_laws():
    def frees(shift):
        curves = {"log_1": Shaped(_signed_log, 2, 1, shift, 0)}
        first, second = {"u": "3 + a**2"}, {"b": "exp(log_1(u))"}
        model = Formulas(MEDIATOR, {"f1": first, "g1": first, "f2": second, "g2": second}, curves)
        return BestRegressions(model).frees(Residual("b", {"a"}), frozenset("a"))

    assert frees(-1)
    assert not frees(-0.99)


def test_a_rule_that_keeps_too_much_or_too_little_is_refuted():
    def found(model):
        return find_cancellations(["power"], model, graph=COLLIDER, examples=10).found.values()

    [product] = (each for each in found("location-scale") if each.regressors == "ancestors")
    assert len(product.residual.given) == 1
    assert product.cancelled == product.residual.given
    assert product.model.lines()[-1] == "c = a**2 * b**2 + a**2 * b**2 * e_c"

    own_only = NoiseModel("own only", lambda dag, residual: {residual.variable})
    assert any(each.kept and each.statement == "own only" for each in found(own_only))


@settings(derandomize=True, deadline=None, database=None, max_examples=15)
@given(equations(families=["power", "exponential", "logarithm"]))
def test_a_drawn_model_is_the_one_that_its_lines_show(model):
    rows = model.sample(20)
    known = {f"e_{node}": noise for node, noise in rows.noises.items()}
    known |= {"exp": np.exp, "log": np.log, "sqrt": np.sqrt}
    exec("\n".join(model.lines()), known)
    assert all(np.allclose(known[node], values) for node, values in rows.values.items())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"families": "tanh"}, r"write \['tanh'\]"),
        ({"families": []}, "is empty"),
        ({"families": ["cubic"]}, "unknown function family"),
        ({"model": "true"}, "unknown oracle model"),
        ({"nodes": 9}, "at most 5"),
        ({"graph": "a -> b"}, "LatentDAG"),
        ({"graph": LatentDAG([("a b", "c")])}, "rename it"),
        ({"graph": LatentDAG(nodes=list("abcdefg"))}, "at most 6"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        find_cancellations(**options)
