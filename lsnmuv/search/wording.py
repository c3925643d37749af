"""The words in which the text and the report give a finding."""

from lsnmuv.search.result import INVISIBLE, NO_EDGE, Account, SearchResult


def account_text(account: Account, x: str, y: str) -> str:
    if account == NO_EDGE:
        return "no link"
    return f"{x} <-> {y}" if account == INVISIBLE else " -> ".join(account)


def support_text(result: SearchResult, x: str, y: str) -> str:
    """The accounts of a pair that have any support, the likeliest first."""
    shares = sorted(result.support.get(frozenset((x, y)), {}).items(), key=lambda item: -item[1])
    parts = [f"{share:.2f} for {account_text(k, x, y)}" for k, share in shares if share >= 0.005]
    return f"support {', '.join(parts)}" if parts else ""


def undecided_in_order(result: SearchResult) -> list[tuple[str, str]]:
    """Those that lean to a link come first."""
    return sorted(result.in_order(result.undecided), key=lambda p: result.lean(*p) == NO_EDGE)


def third_stage(result: SearchResult) -> dict[str, list[tuple[str, str]]]:
    """Under each heading, the conclusions with their evidence.

    Most pairs are no ancestors, so those are listed within invisible pairs only.
    """
    no_path = {
        e: why for e, why in result.non_ancestors.items() if frozenset(e) in result.invisible
    }
    no_edge = {e: why for e, why in result.non_parents.items() if e not in no_path}
    ruled_out = [("not {} -> ... -> {}", no_path), ("not {} -> {}", no_edge)]
    headed = {
        "Ancestors by way of invisible pairs": [("{} -> ... -> {}", dict(result.ancestors))],
        "Edges within invisible pairs": [("{} -> {}", dict(result.bow_edges))],
        "Ruled out within invisible pairs": ruled_out,
    }
    return {
        heading: [
            (words.format(*edge) + " (undecided)" * found[edge].tentative, str(found[edge]))
            for words, found in kinds
            for edge in sorted(found)
        ]
        for heading, kinds in headed.items()
    }
