"""More tables of each kind that the diagnostics must tell apart. A case is as in `ordinary`."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from lsnmuv import simulate
from lsnmuv.simulation import random_graph
from lsnmuv.stats.diagnostics import diagnose
from lsnmuv.stats.groups import index_labels
from lsnmuv.stats.table import checked_table
from tests import ordinary
from tests.ordinary import N, chain


def diagnostics_of(frame):
    frame = frame.set_index("subject") if "subject" in frame else frame
    return diagnose(checked_table(frame), None, index_labels(frame))[0]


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


TIME = np.linspace(0, 1, N)[:, None]

CLEAN = [chain, ordinary.unrelated, ordinary.text_cause, ordinary.product, ordinary.other_scale]
CLEAN += [ordinary.count_effect, ordinary.binary_effect, ordinary.linear_gaussian]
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
    "point-mass": [ordinary.mean_filled, ordinary.censored, ordinary.many_zeros, *cases(
        median_filled=lambda rng, t: t.assign(a=gaps(rng, (45 + 12 * t.a).round(), 45, 0.25)),
        saturated=lambda rng, t: t.assign(d=t.d.clip(upper=1.5).round(2)),
    )],
}  # fmt: skip
FAULTY = {each: kind for kind, tables in _FAULTY.items() for each in tables}
