"""Numbers as people write them: 1234.5, 1,234.5, 1.234,5, 1 234,5, 12%, $12, 12- and (12)."""

import re
from collections.abc import Iterable

MISSING = frozenset(["", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none", "*", "?", "."])
MARKS = (".", ",")

_CURRENCY = r"(?:[$€£¥₹]\s?)?"


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{other}'\u2019\s]\d{{3}})+"
    if mark == ".":
        grouped += r"|[1-9]\d?(?:,\d\d)+,\d{3}"  # India's 12,34,567
    digits = rf"(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+\u2212]?\d+)?"
    return re.compile(
        rf"(?P<open>\()?{_CURRENCY}(?P<sign>[-+\u2212\u2013])?{_CURRENCY}(?P<digits>{digits})"
        r"(?P<late_sign>-)?\s?(?P<unit>[%$€£¥₹])?(?(open)\))"
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_INFINITE = re.compile(r"[-+\u2212]?(inf|infinity|∞)", re.IGNORECASE)


def number(cell: str, mark: str) -> float | None:
    """The cell's value with this decimal mark, or None if it is no number."""
    if not (found := _PATTERNS[mark].fullmatch(cell)):
        return float("inf") if _INFINITE.fullmatch(cell) else None
    digits = found["digits"].replace("\u2212", "-")
    value = float(re.sub(rf"[^\deE+\-{mark}]", "", digits).replace(mark, "."))
    if found["open"] or found["late_sign"] or found["sign"] not in (None, "+"):
        value = -value
    return value / 100 if found["unit"] == "%" else value


def is_number(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in _PATTERNS.values())


def is_integer(cell: str) -> bool:
    return bool(re.fullmatch(r"-?\d{1,18}", cell))


def is_word(cell: str) -> bool:
    return cell.lower() not in MISSING and number(cell, ".") is None and not is_number(cell)


def evident_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark shown by most of the first cells that can be read in one way only."""
    votes = dict.fromkeys(MARKS, 0)
    for cell in cells:
        if "." in cell or "," in cell:
            fitting = [mark for mark in MARKS if _PATTERNS[mark].fullmatch(cell)]
            if len(fitting) == 1:
                votes[fitting[0]] += 1
                if votes[fitting[0]] == 20:
                    break
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None
