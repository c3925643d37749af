"""A result summed up for a reader. The text of `discover` and its web page both give this."""

from collections import Counter

from lsnmuv.search.result import INVISIBLE, NO_EDGE, Account, Effect, Finding, SearchResult

# The findings that say that a pair is linked, the strongest first, and what each means.
MEANINGS = {
    "edge": "the first is a direct cause of the second",
    "edge or hidden path": "the second is not the cause; a confounder or poor fit is not ruled out",
    "hidden path": "a hidden confounder or mediator joins them, perhaps beside an edge",
    "link": "they are linked, and no more is known",
}


def linked(result: SearchResult) -> dict[str, list[Finding]]:
    """The findings of each kind that occurs, by support to two decimals and then by strength.

    Those whose best estimate is no edge have no strength, and come last in their kind.
    """

    def rank(found: Finding) -> tuple[bool, float, float]:
        acts, share = effect_of(result, found), support_of(result, found)
        return acts is None, -round(share or 0, 2), -(acts.strength if acts else 0)

    ranked = sorted((found for found in result.findings if found.kind in MEANINGS), key=rank)
    kinds = {kind: [found for found in ranked if found.kind == kind] for kind in MEANINGS}
    return {kind: findings for kind, findings in kinds.items() if findings}


def open_pairs(result: SearchResult) -> list[Finding]:
    return [found for found in result.findings if found.kind == "open"]


def support_of(result: SearchResult, found: Finding) -> float | None:
    """The sum over the accounts that a linked pair's finding allows, if the method gives any."""
    x, y, kind = found
    allowed: dict[str, list[Account]] = {
        "edge": [(x, y)],
        "edge or hidden path": [(x, y), INVISIBLE],
        "hidden path": [INVISIBLE],
        "link": [(x, y), (y, x), INVISIBLE],
    }
    shares = result.support.get(frozenset((x, y)))
    return sum(shares.get(account, 0.0) for account in allowed[kind]) if shares else None


def direction_of(result: SearchResult, found: Finding) -> tuple[str, str] | None:
    """The direction that a finding gives, or else that of the best estimate."""
    if found.kind.startswith("edge"):
        return found.x, found.y
    lean = result.lean(found.x, found.y)
    return None if lean in (INVISIBLE, NO_EDGE) else (lean[0], lean[1])


def effect_of(result: SearchResult, found: Finding) -> Effect | None:
    edge = direction_of(result, found)
    return result.effects.get(edge) if edge else None


def shape_of(result: SearchResult, found: Finding) -> str:
    if (acts := effect_of(result, found)) is None:
        hidden = found.kind != "hidden path" and result.lean(found.x, found.y) == INVISIBLE
        return "leans to a hidden path" * hidden
    shape = "not monotonic" if acts.shape == "neither" else acts.shape
    return shape + ", curve may be biased" * (found.kind == "edge" and bool(acts.note))


def tally(result: SearchResult) -> str:
    """As in "6 pairs: 2 linked, 3 with no link, 1 open"."""
    counts = Counter("linked" if f.kind in MEANINGS else f.kind for f in result.findings)
    parts = [f"{counts['linked']:,} linked", f"{counts['no link']:,} with no link"]
    if result.support or counts["open"]:
        parts.append(f"{counts['open']:,} open (a link is neither shown nor ruled out)")
    return f"{counts.total():,} pair{'s' * (counts.total() != 1)}: {', '.join(parts)}"


def advice(result: SearchResult, resampled: bool) -> list[str]:
    """What would settle more of a table's pairs."""
    kinds = {found.kind for found in result.findings}
    steps = []
    if not (result.support or resampled):
        steps.append("This method gives no support. Check its findings with --bootstrap 100")
    if "link" in kinds:
        steps.append("Give any directions that you know with --tier A,B or --forbid 'A->B'")
    if "edge or hidden path" in kinds:
        steps.append("Add any confounder that you have measured, or --require an edge you know")
    if "open" in kinds:
        steps.append("More rows may settle the open pairs")
    return steps
