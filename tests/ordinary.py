"""Small tables of the kinds that people bring, each with its true edges.

A case is a function of a random generator. It returns a table and its true (cause, effect) edges.
"""

import numpy as np
import pandas as pd

N = 1000


def chain(rng, n=N):
    """a -> b -> c, well inside the model, and an unrelated d."""
    a = rng.normal(size=n)
    b = 2 * np.tanh(1.5 * a) + 0.4 * np.exp(0.4 * a) * rng.normal(size=n)
    c = 0.5 * b**2 + 0.5 * rng.normal(size=n)
    return pd.DataFrame({"a": a, "b": b, "c": c, "d": rng.normal(size=n)}), {("a", "b"), ("b", "c")}


def linear(rng, noise):
    edges = {("a", "b"), ("a", "c"), ("b", "d"), ("c", "d"), ("d", "e"), ("b", "e")}
    table = {}
    for name in "abcde":
        causes = sorted(cause for cause, effect in edges if effect == name)
        weights = rng.uniform(0.5, 1.2, len(causes)) * rng.choice([-1, 1], len(causes))
        table[name] = noise() + sum(
            w * table[cause] for w, cause in zip(weights, causes, strict=True)
        )
    return pd.DataFrame(table), edges


# The direction is in question.


def linear_gaussian(rng):
    """Most directions cannot be known."""
    return linear(rng, lambda: rng.normal(size=N))


def linear_uniform(rng):
    """A constant scale fits forwards. A varying scale fits backwards about as well."""
    x = rng.uniform(-1, 1, N)
    return pd.DataFrame({"x": x, "y": x + rng.uniform(-1, 1, N)}), {("x", "y")}


def count_effect(rng):
    """Visits, defects, reads."""
    x = rng.normal(size=N)
    return pd.DataFrame({"x": x, "y": rng.poisson(np.exp(0.5 + 0.8 * x))}), {("x", "y")}


def binary_effect(rng):
    """Survived or not."""
    x = rng.normal(size=N)
    return pd.DataFrame({"x": x, "y": 1 * (2 * x + rng.logistic(size=N) > 0)}), {("x", "y")}


def censored(rng):
    """A third of c lies below the detection limit, and is recorded as the limit."""
    table, edges = chain(rng)
    table["c"] = np.maximum(table.c, table.c.quantile(0.33))
    return table, edges


def many_zeros(rng):
    """Spending: mostly nothing, and otherwise skewed."""
    x = rng.normal(size=N)
    y = (x + rng.normal(size=N) > 0.4) * np.exp(0.6 * x + 0.5 * rng.normal(size=N))
    return pd.DataFrame({"x": x, "y": y}), {("x", "y")}


def product(rng):
    """Weight from height and build: the parents multiply."""
    a, b = np.exp(0.4 * rng.normal(size=(2, N)))
    c = a * b**2 * np.exp(0.15 * rng.normal(size=N))
    d = np.tanh(c - 1) + 0.3 * rng.normal(size=N)
    return pd.DataFrame({"a": a, "b": b, "c": c, "d": d}), {("a", "c"), ("b", "c"), ("c", "d")}


def other_scale(rng):
    """The chain, recorded as concentrations where it was made in logarithms."""
    table, edges = chain(rng)
    return np.exp(table), edges


def additive_hidden(rng):
    """Gentle curves and uniform additive noise, as CAM-UV expects. c and d share a hidden cause."""

    def effect(*causes):
        shifts = rng.uniform(0, 5, len(causes)) * rng.choice([-1, 1], len(causes))
        terms = [
            (cause + shift) ** rng.integers(2, 4)
            for cause, shift in zip(causes, shifts, strict=True)
        ]
        value = sum(term / term.std() for term in terms) + rng.uniform(-1.7, 1.7, N)
        return (value - value.mean()) / value.std()

    a, hidden = effect(), effect()
    b, c, d = effect(a), effect(a, hidden), effect(hidden)
    return pd.DataFrame({"a": a, "b": b, "c": c, "d": d, "e": effect(b)}), {
        ("a", "b"),
        ("a", "c"),
        ("b", "e"),
    }


def unrelated(rng):
    """Thirty columns, and nothing to find."""
    return pd.DataFrame(rng.normal(size=(N, 30))).add_prefix("x"), set()


# The table itself misleads.


def time_series(rng):
    """Six unrelated series, each of which remembers its past."""
    values = rng.normal(size=(N, 6))
    for row in range(1, N):
        values[row] += 0.95 * values[row - 1]
    return pd.DataFrame(values).add_prefix("x"), set()


def panel(rng):
    """Forty subjects, each measured 25 times. The four measures are unrelated."""
    values = np.repeat(rng.normal(size=(40, 4)), 25, axis=0) + 0.4 * rng.normal(size=(N, 4))
    table = pd.DataFrame(values).add_prefix("x")
    return table.assign(subject=np.repeat([f"s{k}" for k in range(40)], 25)), set()


def repeated_rows(rng):
    """A join wrote each row five times."""
    table, edges = chain(rng, N // 5)
    return table.loc[rng.permutation(table.index.repeat(5))], edges


def derived_columns(rng):
    """A total and a ratio, worked out in the spreadsheet."""
    table, edges = chain(rng)
    table += 10
    return table.assign(total=table.a + table.d, ratio=table.c / table.d), edges


def rounded_copy(rng):
    """The same measure in two units, to one decimal."""
    table, edges = chain(rng)
    return table.assign(b_inches=((table.b * 20 + 170) / 2.54).round(1)), edges


def missing_code(rng):
    """In one row of twenty, -999 stands for a missing b and d."""
    table, edges = chain(rng)
    table.loc[rng.random(N) < 0.05, ["b", "d"]] = -999
    return table, edges


def mean_filled(rng):
    """A fifth of b was missing, and was filled with its mean."""
    table, edges = chain(rng)
    gaps = rng.random(N) < 0.2
    table.loc[gaps, "b"] = table.b[~gaps].mean()
    return table, edges


def text_cause(rng):
    """A column of two words causes both numbers. Without it, they seem linked."""
    group = rng.random(N) < 0.5
    height, pitch = 165 + 13 * group + rng.normal(0, 7, N), 210 - 90 * group + rng.normal(0, 22, N)
    table = pd.DataFrame({"sex": np.where(group, "M", "F"), "height": height, "pitch": pitch})
    return table, {("sex", "height"), ("sex", "pitch")}


def bad_row(rng):
    """One row was entered in other units."""
    table, edges = chain(rng)
    table = (50 + 8 * table / table.std()).round(2)
    table.loc[rng.integers(N)] *= 10
    return table, edges


def sparse_column(rng):
    """The unrelated d was measured in one row of sixteen."""
    table, edges = chain(rng)
    table.loc[rng.random(N) > 1 / 16, "d"] = np.nan
    return table, edges


def telling_gaps(rng):
    """d is mostly missing where c is high, so the complete rows are a selected sample."""
    table, edges = chain(rng)
    table.loc[rng.logistic(size=N) < 3 * (table.c - table.c.median()), "d"] = np.nan
    return table, edges


# The table is sound, and is easily mistaken.


def designed(rng):
    """An experiment in run order, not fully crossed: high angles go with short chords."""
    tops = {25: 22, 50: 19, 100: 15, 150: 12, 230: 7, 300: 4}
    settings = [
        (chord, round(angle, 1)) for chord in tops for angle in np.linspace(0, tops[chord], 5)
    ]
    rows = [
        (*pair, speed, 200 * 2**k)
        for pair in settings
        for speed in (32, 40, 55, 71)
        for k in range(6)
    ]
    table = pd.DataFrame(rows, columns=["chord", "angle", "speed", "pitch"])
    peak = np.log2(table.pitch * table.chord / table.speed) - 11
    table["noise"] = (
        125
        - 0.6 * peak**2
        - 0.3 * table.angle
        + 0.1 * table.speed
        + 1.5 * rng.normal(size=len(rows))
    )
    return table, {("chord", "angle")} | {(name, "noise") for name in table.columns[:4]}


def blank_control(rng):
    """The treatment's name is left blank in the control rows."""
    treatment = rng.choice(["", "low", "high"], N)
    level = (treatment == "low") + 2.5 * (treatment == "high")
    x, y = level + rng.normal(size=N), rng.normal(size=N) - level
    table = pd.DataFrame({"treatment": pd.Series(treatment).where(treatment != ""), "x": x, "y": y})
    return table, {("treatment", "x"), ("treatment", "y")}


DIRECTION = [linear_gaussian, linear_uniform, count_effect, binary_effect, censored, many_zeros]
DIRECTION += [product, other_scale, additive_hidden, unrelated]
MISLEADING = [time_series, panel, repeated_rows, derived_columns, rounded_copy, missing_code]
MISLEADING += [mean_filled, text_cause, bad_row, sparse_column, telling_gaps]
SOUND = [designed, blank_control]
