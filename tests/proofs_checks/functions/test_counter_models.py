"""The equations are read back from the text that the command prints."""

from itertools import combinations, product

import numpy as np
import pytest
import sympy

from lsnmuv import DataTests, Residual, search
from lsnmuv.simulation import NOISES
from oracle import Relation, ResidualOracle, w_ri
from proofs_checks.functions import COUNTER_MODELS

MEDIATOR, CHILD, GRANDPARENT, PRODUCT = COUNTER_MODELS
each_model = pytest.mark.parametrize("counter", COUNTER_MODELS, ids=lambda each: each.name)

# 1 + e_v is positive, and that is all that an identity may use.
ONE_PLUS = {node: sympy.Symbol(node, positive=True) for node in "abcuxyz"}


def in_noises(model, text, **noises):
    known = {f"e_{node}": symbol - 1 for node, symbol in ONE_PLUS.items()} | noises
    known["g"] = lambda t: sympy.Function("g", positive=True)(t)
    for line in model.lines():
        node, formula = line.split(" = ")
        known[node] = sympy.factor(sympy.sympify(formula, known))
    return sympy.factor(sympy.sympify(text, known))


@pytest.mark.parametrize(
    ("counter", "identity", "axiom"),
    [
        (MEDIATOR, "(1 + e_u)**2 * (1 + e_y)", ["hidden-noise-stays"]),
        (CHILD, "1 / sqrt(1 + e_y)", ["own-noise-stays"]),
        (GRANDPARENT, "(1 + g(e_u) * (1 + e_b))**2 * (1 + g(e_u) * (1 + e_c))", ["no-stand-ins"]),
        (PRODUCT, "g(e_b) * (1 + e_c)", []),
    ],
)
def test_the_witness_is_an_identity_for_any_positive_g(counter, identity, axiom):
    witness, shown = in_noises(counter.model, counter.witness), counter.to_dict()
    assert sympy.simplify(witness - in_noises(counter.model, identity)) == 0
    assert shown["keeps"] == sorted(map(str, witness.free_symbols))
    assert set(shown["oracle_keeps"]) - set(shown["keeps"])
    assert shown["axioms"][:1] == axiom


@each_model
def test_the_witness_is_a_location_scale_residual_on_its_regressors(counter):
    node, given = counter.residual
    witness = sympy.sympify(counter.witness)
    assert set(map(str, witness.free_symbols)) == {node, *given}
    assert set(map(str, witness.diff(node).free_symbols)) == given


def test_the_mediator_and_its_twin_are_one_distribution_on_two_bow_free_graphs():
    model, twin = MEDIATOR.model, MEDIATOR.twin
    noise = in_noises(model, twin.noise)
    assert ONE_PLUS["x"] not in noise.free_symbols
    for node in "xy":
        assert sympy.expand(in_noises(twin.model, node, e_y=noise) - in_noises(model, node)) == 0
    assert w_ri(model.dag, "x", "y") is Relation.INVISIBLE
    assert w_ri(twin.model.dag, "x", "y") is Relation.PARENT
    assert model.dag.project().is_bow_free()


@each_model
def test_assumption_2_holds_for_the_class_that_is_named(counter):
    """Two residuals that share a noise have correlated powers. The integrals are by quadrature."""
    model = counter.model
    places, weights = np.polynomial.legendre.leggauss(9)
    grid = np.array(list(product(range(9), repeat=len(model.dag.nodes)))).T
    values = model.evaluate(dict(zip(model.dag.nodes, places[grid] / 2, strict=True))).values
    known = values | {"g": lambda t: 1 + t**2, "sqrt": np.sqrt}
    for pair in combinations(counter.faithful_for, 2):
        first, second = (model.keeps(model.function(text)) for text in pair)
        powers = [eval(text, known) ** power for text in pair for power in (1, 2)]
        covariance = np.cov(powers, aweights=weights[grid].prod(axis=0))
        sizes = np.sqrt(covariance.diagonal())
        correlated = np.abs(covariance / np.outer(sizes, sizes))[:2, 2:].max() > 1e-6
        assert correlated == bool(first & second), pair


@pytest.mark.parametrize(
    ("counter", "other"), [(MEDIATOR, "x"), (CHILD, "z"), (GRANDPARENT, "a"), (PRODUCT, "a")]
)
def test_the_witness_shares_no_noise_where_the_oracle_says_dependent(counter, other):
    model = counter.model
    assert not ResidualOracle(model.dag).independent(counter.residual, Residual(other))
    assert not model.keeps(model.function(counter.witness)) & model.keeps(model.function(other))


@pytest.mark.parametrize(("counter", "edge"), [(MEDIATOR, ("x", "y")), (GRANDPARENT, ("a", "c"))])
def test_the_search_reports_the_false_edge_on_data(counter, edge, monkeypatch):
    monkeypatch.setattr(counter.model, "_draw_noise", NOISES["gaussian"])  # wider, so fewer rows do
    samples = (counter.model.sample(4000, seed).data for seed in range(3))
    assert edge not in counter.model.dag.edges
    assert sum(edge in search(DataTests(data), "paper").directed for data in samples) >= 2
