import numpy as np
import pytest

from lsnmuv.errors import FitError
from lsnmuv.stats.regression import smooth
from lsnmuv.stats.regression.algebra import add_gram, explained_shares
from lsnmuv.stats.regression.columns import Column
from lsnmuv.stats.regression.smooth import NOTHING, Smooth
from lsnmuv.stats.regression.terms import Regressor, Surface


def two_designs(rows):
    """With a factor whose rarest levels have one row each, and weights that span e^±6."""
    rng = np.random.default_rng(0)
    a, b, noise = rng.normal(size=(3, rows))
    levels = np.concatenate([rng.integers(0, 3, rows - 4), [3.0, 4, 5, 6]])
    first, second = (Regressor(Column.of(values)) for values in (a, b))
    factor = Regressor(Column.of(levels, factor=True))
    terms = [first.location, factor.location, Surface(first, second, 4)]
    both = Smooth(rows, (terms, NOTHING), ([second.location], NOTHING))
    weight, g = np.exp(6 * np.tanh(a)), np.exp(np.sin(a))
    scores = np.array([weight, weight * g]) * (a * b + levels + noise)
    return both, scores, np.array([weight, weight * g, weight * g * g])


def symmetric(lower):
    return np.tril(lower) + np.tril(lower, -1).T


@pytest.mark.parametrize("functions", [1, 4, 7])
def test_a_gram_matrix_is_the_plain_product(functions):
    rng = np.random.default_rng(0)
    matrix, weight = rng.normal(size=(functions, 700)), rng.random(700)
    gram = np.zeros((functions, functions))
    add_gram(matrix, matrix, weight, gram, 0, 0)
    np.testing.assert_allclose(symmetric(gram), matrix * weight @ matrix.T)


def test_a_step_solves_the_penalised_least_squares():
    both, scores, bends = two_designs(300)
    f, m = (design.matrix for design in both.designs)
    design = np.vstack([f, m * bends[1] / bends[0]])
    information = design * bends[0] @ design.T
    np.testing.assert_allclose(symmetric(both.information(bends)), information, atol=1e-6)

    both.step(both.information(bends), scores, bends)
    covariance = both.inverse_root @ both.inverse_root.T
    penalty = np.linalg.inv(covariance) - information
    np.testing.assert_allclose(penalty, np.diag(penalty.diagonal()), atol=1e-5)
    coefficients = np.concatenate([design.coefficients for design in both.designs])
    np.testing.assert_allclose(coefficients, covariance @ design @ scores[0], atol=1e-8)
    term, own = both.designs[0].terms[0], both.designs[0].spans[0]
    wald = coefficients[own] @ np.linalg.solve(covariance[own, own], coefficients[own])
    assert both.worth()[term] == pytest.approx(wald / 2)


def test_a_design_too_long_to_hold_takes_the_same_step(monkeypatch):
    values = []
    for held in (300, 299):
        monkeypatch.setattr(smooth, "HELD_ROWS", held)
        both, scores, bends = two_designs(300)
        assert (both.designs[0].matrix is None) == (held < 300)
        both.step(both.information(bends), scores, bends)
        values.append(both.values)
    np.testing.assert_allclose(*values, atol=1e-8)


def test_sampled_information_misses_no_rare_level(monkeypatch):
    both, _, bends = two_designs(15_000)
    sampled = symmetric(both.information(bends))
    monkeypatch.setattr(smooth, "SAMPLE_ROWS", 15_000)
    exact = symmetric(both.information(bends))
    ridge = 1e-9 * np.diag(exact.diagonal())
    ratios = np.linalg.eigvals(np.linalg.solve(exact + ridge, sampled + ridge)).real
    assert 0.6 < ratios.min() < 0.99 < 1.01 < ratios.max() < 1.5


def test_a_singular_system_is_an_error():
    both, scores, bends = two_designs(50)
    with pytest.raises(FitError, match="singular"):
        both.step(both.information(0 * bends), scores, bends)


def test_a_screen_explains_what_least_squares_does():
    rng = np.random.default_rng(0)
    candidates, fixed = rng.normal(size=(2, 3, 200)), rng.normal(size=(4, 200))
    score, weight = candidates[0, 0] + fixed[1] + rng.normal(size=200), rng.random(200)

    def unexplained(functions):
        return np.linalg.lstsq((functions * weight).T, score * weight, rcond=None)[1][0]

    held = np.vstack([fixed, score]) * weight
    shares = explained_shares(held @ held.T, candidates * weight @ held.T, candidates, weight**2)
    left = [unexplained(np.vstack([fixed, own])) / unexplained(fixed) for own in candidates]
    np.testing.assert_allclose(1 - shares, left, rtol=1e-5)
