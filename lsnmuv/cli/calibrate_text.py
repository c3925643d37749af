"""What `lsnmuv calibrate` prints."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter

from lsnmuv.cli.common import say, say_table, say_wrapped
from lsnmuv.simulation.power import RESOLVED
from proofs_checks.calibration import Calibration, Rate
from proofs_checks.calibration.checks import CHECKS
from proofs_checks.calibration.needs import MULTIPLES, QUANTILES, Json
from proofs_checks.calibration.rates import CONFIDENCE, ENOUGH_AGREEMENT, TOLERANCE
from proofs_checks.calibration.tabulation import by_check
from proofs_checks.calibration.wrong_pairs import CAUSES
from proofs_checks.functions.formulas import NOISE
from proofs_checks.functions.regressions import UNBREAKABLE

MARKS = {"consistent": "+", "inconsistent": "!", "too little power": "?"}
EXAMPLES = 5


def say_calibration(result: Calibration) -> None:
    settings = result.settings
    sampled = [name for name in settings["checks"] if CHECKS[name].cases]
    if sampled or result.rows_needed:
        say(f"{settings['models']:,} models on {settings['graph'] or 'random graphs'}")
    if sampled:
        _say_rates(result, sampled)
        _say_wrong_pairs(result)
    if result.rows_needed:
        _say_rows_needed(result.rows_needed)
    if result.scaled_recovery:
        _say_scaled_recovery(result.scaled_recovery)
    if result.counter_models:
        _say_counter_models(result.counter_models)
    if result.cancellations:
        _say_cancellations(result.cancellations)


def _say_rates(result: Calibration, sampled: list[str]) -> None:
    settings = result.settings
    sizes = settings["sizes"]
    say(f"Rates in percent, with {CONFIDENCE:.0%} intervals over models:")
    allowed = 100 * (settings["alpha"] + TOLERANCE)
    say(f"  !  inconsistent: the interval for cases that contradict lies above {allowed:g}%")
    say(f"  +  consistent: the interval for cases that agree lies above {ENOUGH_AGREEMENT:.0%}")
    say("  ?  too little power to say either")
    for check, lines in by_check(result.rates):
        say(f"\n{check.title}: {check.event}")
        if check.note:
            say_wrapped(check.note)
        rows: list[list[object]] = [
            ["case", "graphs", "predicted", *(f"n = {n:,}" for n in sizes), "at the largest n"]
        ]
        for line in lines:
            cells = {rate.n: _cell(rate) for rate in line}
            last = line[-1]
            verdict = last.verdict if last.n == sizes[-1] else "no such case"
            start = [last.case, last.graphs, 100 * last.predicted]
            rows.append([*start, *(cells.get(n, "") for n in sizes), verdict])
        say_table(rows, indent="  ")
    if empty := [name for name in sampled if all(rate.check != name for rate in result.rates)]:
        say(f"\nNo model had a case for {', '.join(empty)}.")


def _cell(rate: Rate) -> str:
    return (
        f"{MARKS[rate.verdict]} {100 * rate.rate:3.0f} ({100 * rate.low:.0f}-{100 * rate.high:.0f})"
    )


def _say_wrong_pairs(result: Calibration) -> None:
    if not result.wrong_pairs:
        return
    sizes = result.settings["sizes"]
    counts = Counter((pair["cause"], pair["n"]) for pair in result.wrong_pairs)
    say(f"\nPairs that the {result.settings['method']} search got wrong, by cause")
    rows = [[cause, *(counts[cause, n] for n in sizes)] for cause in CAUSES]
    if all("too_weak" in pair for pair in result.wrong_pairs):  # a stored run may not say
        weak = Counter(pair["n"] for pair in result.wrong_pairs if pair["too_weak"])
        rows.append(["of all these, too weak to see in the true noises", *(weak[n] for n in sizes)])
    say_table([["cause", *(f"n = {n:,}" for n in sizes)], *rows], indent="  ")

    largest = [pair for pair in result.wrong_pairs if pair["n"] == sizes[-1]]
    kinds = [(pair["graph"], *pair["pair"], pair["found"], pair["cause"]) for pair in largest]
    if largest:
        say(f"\nThe commonest at n = {sizes[-1]:,} (--json lists all)")
    for kind, count in Counter(kinds).most_common(EXAMPLES):
        first = largest[kinds.index(kind)]
        say(f"  {first['graph']}")
        say(
            f"    {' and '.join(first['pair'])}: {first['truth']} was reported as "
            f"{first['found']} in {count} of the models"
        )
        say(f"    {first['cause']}, as with seed {first['seed']}: {first['explanation']}")


def _say_rows_needed(needed: Json) -> None:
    def cells(rows: Json) -> list[str]:
        return [_roughly(rows[key]) for key in QUANTILES]

    say(f"\n{CHECKS['rows-needed'].title}")
    table = [["enough for this share of the models", *map("{:.0%}".format, QUANTILES.values())]]
    table += [[link["link"], *cells(link)] for link in needed["links"]]
    say_table([*table, ["the weakest link", *cells(needed["weakest"])]], indent="  ")
    say_wrapped("To get every pair right, a search needs several times the weakest link's rows.")
    if count := needed["not_estimable"]:
        say_wrapped(
            f"In {count:,} of the models the graph is not estimable: no fit converges to the true "
            "functions, so a visible pair may look invisible at any number of rows."
        )


def _roughly(rows: int | None) -> str:
    if rows is None:
        return "no number"
    return f"over {RESOLVED:,}" if rows > RESOLVED else f"{float(f'{rows:.2g}'):,.0f}"


def _say_scaled_recovery(recovery: Json) -> None:
    check = CHECKS["scaled-recovery"]
    say(f"\n{check.title}: {check.event}, in percent")
    left_out = [f"{count:,} {why}" for why, count in recovery["left_out"].items()]
    say_wrapped(f"Models searched: {recovery['models']:,}. Left out: {', '.join(left_out) or 0}.")
    if not (rates := recovery["rates"]):
        return
    table = [["rows / rows needed", *(f"{multiple:g}" for multiple in MULTIPLES)]]
    table.append(["level", *(f"{rate['alpha']:.2g}" for rate in rates[: len(MULTIPLES)])])
    for method, line in groupby(rates, itemgetter("method")):
        percents = ([100 * rate[key] for key in ("rate", "low", "high")] for rate in line)
        table.append([method, *("{:.0f} ({:.0f}-{:.0f})".format(*each) for each in percents)])
    say_table(table, indent="  ")
    if recovery["wrong_pairs"]:
        say(f"\nStill wrong at {MULTIPLES[-1]} times the rows needed")
    for (graph, seed, n), pairs in groupby(
        recovery["wrong_pairs"], itemgetter("graph", "seed", "n")
    ):
        say(f"  {graph}, seed {seed}, n = {n:,}")
        for pair in pairs:
            why = f"{pair['cause']}: {pair['explanation']}"
            say_wrapped(
                f"{pair['method']}, {' and '.join(pair['pair'])}: {pair['truth']} was reported as "
                f"{pair['found']}{'' if pair['decided'] else ', undecided'}. "
                f"Cause: {pair['evidence'] if pair['method'] == 'guided' else why}",
                "    ",
                "      ",
            )


def _say_counter_models(counter_models: Sequence[Json]) -> None:
    say(f"\n{CHECKS['counter-models'].title}")
    say_wrapped(counter_models[0]["conventions"])
    for each in counter_models:
        say(f"\n{each['name'].capitalize()}: {each['graph']}")
        say_table(([line] for line in each["equations"]), indent="    ")
        rows = [
            ["witness", f"{each['witness']}, a residual {each['residual']}"],
            ["the oracle keeps", _noises(each["oracle_keeps"])],
            ["it really keeps", _noises(each["keeps"])],
            ["axioms broken", ", ".join(each["axioms"]) or "none"],
            ["false as stated", ", ".join(each["refutes"])],
            ["Assumption 2 holds", f"for H = {{{', '.join(each['assumption_2_holds_for'])}}}"],
        ]
        if twin := each["twin"]:
            rows.append(["twin", f"{twin['graph']}: {'; '.join(twin['equations'])}"])
            rows.append(["", f"where e_y has the law of {twin['noise']}"])
        say_table(rows, indent="  ")
        say_wrapped(each["consequence"])


def _say_cancellations(search: Json) -> None:
    say(f"\n{CHECKS['cancellations'].title}")
    say_wrapped(
        f"{search['models']:,} models were tried against: {', '.join(search['against'])}. To find "
        f"none is no proof. e_v is the noise of v, {NOISE}."
    )
    if search["against"] == ["axioms"]:
        say_wrapped(f"No model can break {' or '.join(UNBREAKABLE)}.")
    for each in search["found"]:
        say(f"\n{each['statement']}: {each['graph']}")
        say_table(([line] for line in each["equations"]), indent="    ")
        if noises := " or of ".join(f"e_{node}" for node in each["cancelled"]):
            say(f"  Some residual {each['residual']} is free of {noises}.")
        if each["kept"]:
            say(f"  No residual {each['residual']} is free of {_noises(each['kept'])}.")
    if not search["found"]:
        say("\nNone was found.")


def _noises(nodes: Sequence[str]) -> str:
    return ", ".join(f"e_{node}" for node in nodes)
