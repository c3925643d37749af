"""More tables of each kind that the diagnostics must tell apart. A case is as in `ordinary`."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from lsnmuv import simulate
from lsnmuv.files import read_table
from lsnmuv.files.tables.gaps import noted_gaps
from lsnmuv.simulation import random_graph
from lsnmuv.stats.diagnostics import diagnose
from lsnmuv.stats.groups import index_labels
from lsnmuv.stats.table import checked_table
from tests import ordinary
from tests.ordinary import N, chain


def diagnostics_of(frame):
    frame = frame.set_index("subject") if "subject" in frame else frame
    if frame.isna().any(axis=None):
        frame = read_table(frame, categories=True)
    table = checked_table(frame)
    return diagnose(table, table, None, index_labels(frame))[0] + noted_gaps(frame)


def case(name, make):
    """From a function of a generator and the chain's table."""

    def run(rng):
        table, edges = chain(rng)
        return pd.DataFrame(make(rng, table)).rename(columns=str), edges

    run.__name__ = name
    return run


def cases(**makers):
    return [case(name, make) for name, make in makers.items()]


def noise(rng, columns=4, rows=N):
    return rng.normal(size=(rows, columns))


def series(shocks, memory):
    return lfilter([1], [1, -memory], shocks, axis=0)


def paper(rng):
    seed = int(rng.integers(10**5, 10**9))
    return simulate(random_graph(seed).dag, N, seed)


def sites(rng, table):
    site = rng.integers(4, size=N)
    shift = np.array([0, 2, -1, 1])[site]
    return table.assign(
        site=np.array(list("nesw"))[site], b=table.b + shift, d=table.d * shift + 1e-3 * table.a
    )


def subjects(rng, count, label="subject"):
    who = rng.permutation(np.arange(N) % count)
    return pd.DataFrame(noise(rng, 4, count)[who] + noise(rng)).assign(**{label: who})


def body(rng):
    height = rng.normal(1.7, 0.1, N)
    weight = 25 * height**2 * np.exp(0.15 * rng.normal(size=N))
    return {
        "height": height.round(2),
        "weight": weight.round(),
        "bmi": (weight / height**2).round(1),
    }


def items(rng):
    return pd.DataFrame(np.clip(3 + noise(rng, 1) + noise(rng, 5), 1, 5).round())


def gaps(rng, column, value, share=0.05):
    return column.mask(rng.random(N) < share, value)


def slips(rng, column, count, factor):
    return column.mask(column.index.isin(rng.choice(len(column), count)), factor * column)


def grid(rng, *levels):
    """A full factorial in run order, with two responses. No factor's levels are in order."""
    settings = pd.MultiIndex.from_product([rng.permutation(count) for count in levels])
    table = settings.to_frame(index=False).add_prefix("f")
    a, b, c = (table.iloc[:, at] / table.iloc[:, at].max() for at in (0, -2, -1))
    shocks = 0.2 * noise(rng, 2, len(table))
    return table.assign(y=3 * a * b + c**2 + shocks[:, 0], z=np.sin(3 * b) - a * c + shocks[:, 1])


def hulls(rng):
    """Twenty-two shapes, each towed at 14 speeds. The response bends in its own way for each."""
    shapes = rng.integers(6, size=(22, 3)).repeat(14, axis=0)
    speed = np.tile(np.linspace(0.1, 0.45, 14), 22)
    drag = np.exp(speed * (12 + rng.normal(size=22).repeat(14)) + 0.1 * shapes[:, 0])
    return np.column_stack([shapes, speed, drag])


def by_year(rng, table):
    """Sorted by year, and within a year listed in classes of a."""
    year = rng.integers(13, size=N)
    order = np.lexsort((table.a + 0.5 * rng.normal(size=N), year))
    return table.assign(year=1970 + year, d=table.d + year / 4).iloc[order]


def heaped(rng, values, unit, share=0.6):
    """Some of the values are reported to a coarser unit."""
    return values.round().mask(rng.random(N) < share, (values / unit).round() * unit)


def two_chains(rng):
    """Two unrelated series, each with a precise reading."""
    causes = series(noise(rng, 2), 0.95)
    return np.hstack([causes, causes + 0.5 * noise(rng, 2)])


def dated(rng, years, periods):
    year, period = np.divmod(np.arange(years * periods), periods)
    return np.column_stack([1970 + year, 1 + period, noise(rng, 3, len(year)).cumsum(axis=0)])


def volatile(rng):
    """Returns: uncorrelated in time, but with calm and wild spells."""
    return noise(rng) * np.exp(0.15 * series(noise(rng), 0.98))


def traits(rng):
    """A panel with two traits that never change in a subject, and two measures that do."""
    table = subjects(rng, 40)
    table[[0, 1]] = noise(rng, 2, 40)[table.subject]
    return table


def linked_series(rng, memory, own):
    """x -> y, whose noise has its `own` memory, and an unrelated z."""
    x, z = series(noise(rng, 2), memory).T
    x, shocks = x / x.std(), series(rng.normal(size=N), own)
    table = pd.DataFrame({"x": x, "y": x**2 + 0.7 * shocks / shocks.std(), "z": z})
    return table, {("x", "y")}


def families(rng):
    """As Galton's: two unrelated traits of a family, and a weak effect of each on its members."""
    family = np.arange(200).repeat(rng.integers(1, 9, size=200))
    father, mother, shared = noise(rng, 3, 200)[family].T
    child = 0.45 * father + 0.35 * mother + 0.45 * shared + rng.normal(size=len(family))
    table = pd.DataFrame({"father": father, "mother": mother, "child": child, "subject": family})
    return table, {("father", "child"), ("mother", "child")}


TIME = np.linspace(0, 1, N)[:, None]

CLEAN = [chain, ordinary.unrelated, ordinary.text_cause, ordinary.product, ordinary.other_scale]
CLEAN += [
    ordinary.count_effect,
    ordinary.binary_effect,
    ordinary.linear_gaussian,
    ordinary.designed,
]
CLEAN += cases(
    simulated=lambda rng, t: paper(rng),
    short=lambda rng, t: t[:30],
    rounded=lambda rng, t: t.round(1),
    whole_numbers=lambda rng, t: t.round(),
    two_rounded=lambda rng, t: t[["a", "b"]].round(2),
    skewed_and_rounded=lambda rng, t: np.exp(1.5 * t).round(),
    steep_at_zero=lambda rng, t: (10 * rng.gamma(0.3, size=(N, 3))).round(),
    heavy_tails=lambda rng, t: rng.standard_cauchy((N, 4)).round(1),
    counts=lambda rng, t: rng.negative_binomial(1, 0.2, (N, 4)),
    questionnaire=lambda rng, t: items(rng),
    precise_sensors=lambda rng, t: t.assign(e=t.a + t.d + 0.02 * rng.normal(size=N)),
    whole_cause=lambda rng, t: t.assign(a=(10 * t.a).round()),
    sorted_by_cause=lambda rng, t: t.sort_values("a"),
    sorted_by_effect=lambda rng, t: t.sort_values("c", ascending=False),
    sorted_and_rounded=lambda rng, t: t.round(1).sort_values(["b", "a"]),
    sorted_and_precise=lambda rng, t: t.assign(e=np.sin(4 * t.a) + 0.02 * t.d).sort_values("a"),
    sorted_by_site=lambda rng, t: sites(rng, t).sort_values("site"),
    sorted_twice=lambda rng, t: sites(rng, t).sort_values(["site", "a"]),
    sorted_simulation=lambda rng, t: paper(rng).sort_values("x0"),
    factorial=lambda rng, t: grid(rng, 6, 5, 4, 6),
    replicated=lambda rng, t: pd.concat([grid(each, 4, 5, 12) for each in rng.spawn(3)]),
    towed_hulls=lambda rng, t: hulls(rng),
    sorted_by_year=by_year,
    one_series=lambda rng, t: t.assign(d=(x := series(noise(rng, 1), 0.9)[:, 0]), e=x + 2 * t.d),
    round_numbers=lambda rng, t: t.assign(
        a=heaped(rng, 45 + 14 * t.a, 5), d=heaped(rng, 100 + 30 * t.d, 10)
    ),
    half_inches=lambda rng, t: t.assign(a=heaped(rng, 670 + 35 * t.a, 10, 0.8) / 10),
    mostly_whole=lambda rng, t: t.assign(a=heaped(rng, 400 + 120 * t.a, 100, 0.8) / 273),
    many_controls=lambda rng, t: t.assign(dose=rng.choice([0] * 8 + [*range(1, 15)], N) ** 2),
    log_normal=lambda rng, t: np.exp(2 * noise(rng)),
    a_few_gaps=lambda rng, t: sites(rng, t).assign(
        a=gaps(rng, t.a, np.nan, 0.15), c=gaps(rng, t.c, np.nan)
    ),
    rare_events=lambda rng, t: t.assign(e=rng.poisson(0.02, N), f=rng.poisson(0.5, N)),
)

_FAULTY = {
    "dependent-rows": [ordinary.time_series, ordinary.panel, *cases(
        short_memory=lambda rng, t: series(noise(rng), 0.4),
        short_series=lambda rng, t: series(noise(rng, 4, 100), 0.9),
        random_walks=lambda rng, t: noise(rng, 2).cumsum(axis=0),
        series_with_clock=lambda rng, t: np.hstack([TIME, series(noise(rng), 0.9)]),
        trends=lambda rng, t: noise(rng) + 1.5 * TIME,
        growth=lambda rng, t: np.exp(noise(rng, 3)).cumsum(axis=0),
        seasons=lambda rng, t: noise(rng) + np.sin(2 * np.pi * N / 12 * TIME),
        two_chains=lambda rng, t: two_chains(rng),
        monthly=lambda rng, t: dated(rng, 30, 12),
        quarterly=lambda rng, t: dated(rng, 50, 4),
        volatile=lambda rng, t: volatile(rng),
        regimes=lambda rng, t: t.join(pd.DataFrame((rng.random((N, 2)) < 0.03).cumsum(axis=0) % 2)),
        rounded_series=lambda rng, t: (series(noise(rng, 6), 0.98) / 2).round(),
        traits=lambda rng, t: traits(rng),
        shuffled_subjects=lambda rng, t: subjects(rng, 50),
        measured_twice=lambda rng, t: subjects(rng, 500),
        numbered_subjects=lambda rng, t: subjects(rng, 40, "person").sort_values("person"),
    )],
    "repeated-rows": [ordinary.repeated_rows, *cases(
        pasted_twice=lambda rng, t: pd.concat([t, t[:100]]),
        resampled=lambda rng, t: t.round(2).sample(N, replace=True, random_state=rng),
        coarse_join=lambda rng, t: (2 * t).round().loc[t.index[:300].repeat(3)],
    )],
    "derived-column": [ordinary.derived_columns, ordinary.rounded_copy, *cases(
        rounded_difference=lambda rng, t: t.assign(e=t.b - t.c).round(2),
        total_with_slips=lambda rng, t: t.assign(e=t.a + t.d + (t.index < 10)).round(2),
        signed_product=lambda rng, t: t.assign(e=t.a * t.d).round(3),
        mass_index=lambda rng, t: body(rng),
        mean_of_items=lambda rng, t: (q := items(rng)).assign(score=q.mean(axis=1)),
        weighted_score=lambda rng, t: t.assign(e=(3 * t.a + 7 * t.d).round(1)),
        logarithm=lambda rng, t: t.assign(e=np.exp(t.c)),
        two_roundings=lambda rng, t: t.assign(a=t.a.round(1), e=(t.a * 2.54).round(1)),
        bands=lambda rng, t: t.assign(e=pd.cut(t.a, [-9, -1, 1, 9], labels=[*"lmh"]).astype(str)),
    )],
    "missing-code": [ordinary.missing_code, *cases(
        one_9999=lambda rng, t: t.assign(c=t.c.mask(t.index == 7, 9999)),
        two_codes=lambda rng, t: t.assign(a=gaps(rng, gaps(rng, t.a, 98), 99)),
        nine_on_a_scale=lambda rng, t: (q := items(rng)).assign(x=gaps(rng, q.pop(0), 9)),
        negative_amount=lambda rng, t: t.assign(b=gaps(rng, 1e3 * np.exp(t.b), -1)),
        zero_pressure=lambda rng, t: t.assign(a=gaps(rng, (120 + 12 * t.a).round(), 0)),
    )],
    "outlying-rows": [ordinary.bad_row, *cases(
        decimal_slip=lambda rng, t: t.assign(a=slips(rng, (170 + 9 * t.a).round(1), 1, 10)),
        five_in_grams=lambda rng, t: t.assign(a=slips(rng, 70 * np.exp(0.2 * t.a), 5, 1000)),
        in_metres=lambda rng, t: t.assign(d=slips(rng, (170 + 9 * t.d).round(), 2, 0.01)),
        typed_twice=lambda rng, t: (q := items(rng)).assign(x=slips(rng, q.pop(0) + 1, 1, 11)),
        short_with_slip=lambda rng, t: t[:100].assign(a=slips(rng, 50 + 8 * t.a[:100], 1, 10)),
    )],
    "gaps": [ordinary.sparse_column, ordinary.telling_gaps, *cases(
        two_sparse_columns=lambda rng, t: t[["a", "b"]].join(t[["c", "d"]][::3]),
        missing_at_one_site=lambda rng, t: t.assign(
            site=(site := sites(rng, t).site), d=t.d.mask(site == "n")
        ),
        missing_at_both_ends=lambda rng, t: t.assign(a=t.a.mask(t.d.abs() > 1.6)),
    )],
    "point-mass": [ordinary.mean_filled, ordinary.censored, ordinary.many_zeros, *cases(
        median_filled=lambda rng, t: t.assign(a=gaps(rng, (45 + 12 * t.a).round(), 45, 0.25)),
        filled_by_group=lambda rng, t: t.assign(a=gaps(rng, t.a, 0.3 * np.sign(t.d), 0.2)),
        filled_scale=lambda rng, t: t.assign(d=gaps(rng, t.d.rank() // 84, 5.46, 0.4)),
        saturated=lambda rng, t: t.assign(d=t.d.clip(upper=1.5).round(2)),
    )],
}  # fmt: skip
FAULTY = {each: kind for kind, tables in _FAULTY.items() for each in tables}
