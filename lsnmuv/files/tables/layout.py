"""Where a table's header and data lie among titles, notes and totals."""

import re
from collections import Counter
from itertools import islice, zip_longest

from lsnmuv.errors import InputError
from lsnmuv.files.delimited import SAMPLE_ROWS, Row, cell_name, is_comment
from lsnmuv.files.tables.numbers import is_integer, is_number, is_word
from lsnmuv.files.text import listing, warn

_SETTLE = "give the header's line with --header N, or --header 0 if there is none"
_SUMMARY = re.compile(r"((grand|sub) ?)?(totals?|sum|summe|gesamt|mean|average|median):?", re.I)
_NO_UNIT = r"[-\u2013\u2014]+|1|n/?a|none|unitless|a\.?u\.?"
_UNIT = re.compile(
    rf"{_NO_UNIT}|[(\[].*[)\]]|[%‰$€£]|°.?|deg.?|rad|(sec|min|hour|day|week|month|year|yr)s?"
    r"|[numµμcdhkg]?(m|g|s|l|mol|pa|hz|v|w|j|cal|bar)(\^?[23²³])?(/\S+)?"
    r"|h|k|ft|in|lbs?|mph|mmhg|bpm|rpm|ppm|db|usd|eur",
    re.IGNORECASE,
)


def split_header(rows: list[Row], header: int | None) -> tuple[list[str], list[Row]]:
    """A name for each column, and the rows of data, all of that width.

    `header` is the header's line, 0 for none, or None to find it. A column that the header leaves
    unnamed has the name "".
    """
    if header and header not in (row.line for row in rows):
        raise InputError(f"--header {header} names an empty line")
    below = [row for row in rows if row.line > (header or 0)]
    numbered = (row for row in below if _has_number(row) and not is_comment(row))
    sample = list(islice(numbered, SAMPLE_ROWS))
    if not sample:
        raise InputError("it has no rows of numbers: check that it is a table, and --delimiter")
    [(width, _)] = Counter(len(row.cells) for row in reversed(sample)).most_common(1)
    columns = list(zip(*(row.cells for row in sample if len(row.cells) == width), strict=True))
    numeric = [at for at, cells in enumerate(columns) if _mostly_numbers(cells)]

    start = next((at for at, row in enumerate(below) if _is_data(row, width, numeric)), 0)
    top = next((row for row in rows if row.line == header), None)
    if header is None:
        top = _find_header(below[:start], below[start:], width, numeric)
    # Only a line with no number is passed over under the header, such as one of units.
    body = [row for row in below if row.line > top.line] if top else below[start:]
    skipped = [] if top else below[:start]
    while top and len(body) > 1 and (_is_wordy(body[0]) or _is_units(body[0])):
        skipped.append(body.pop(0))
    labels = Counter(map(_label, body))
    while len(body) > 1 and _is_footer(body[-1], width, numeric, labels):
        skipped.append(body.pop())
    if lines := sorted(row.line for row in skipped if not is_comment(row)):
        warn(f"left out lines that are no data: {listing(lines)}")
    if totals := [row.line for row in body if _SUMMARY.fullmatch(_label(row))]:
        warn(f"kept lines labelled as totals, so delete any that is a sum: {listing(totals)}")
    body = [row for row in body if not _is_remark(row, width)]
    if not body:
        raise InputError("it has no rows of data")

    for row in body:
        if len(row.cells) < width or any(row.cells[width:]):
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells, but most lines have {width}: "
                "mend it, or check --delimiter"
            )
    return (_names(top, body, width) if top else _numbered(body, width)), body


def _find_header(above: list[Row], body: list[Row], width: int, numeric: list[int]) -> Row | None:
    # A title has fewer cells than the header or, if blanks part them, perhaps more.
    fitting = [row for row in above if width / 2 < len(_headings(row, width)) <= width]
    fitting = [row for row in fitting if not is_comment(row)] or fitting[-1:]
    lines = {row.line for row in above}
    gap = next(line for line in range(body[0].line - 1, -1, -1) if line not in lines)
    topmost = [row for row in fitting if row.line > gap][:1] or fitting[:1]
    for likelier in (
        lambda row: row.line > gap,  # an empty line parts a title from the table
        lambda row: not _has_number(row),
        lambda row: row in topmost or not _is_units(row),
        lambda row: sum(map(bool, row.cells)),
    ):
        best = max(map(likelier, fitting), default=0)
        fitting = [row for row in fitting if likelier(row) == best]
    if len(fitting) > 1:
        first, second = (row.line for row in fitting[-2:])
        raise InputError(f"lines {first} and {second} could each be the header: {_SETTLE}")
    if fitting:
        return fitting[0]
    if _has_numbers_for_names(body, numeric):
        return body[0]
    if titles := [row for row in above if not is_comment(row)]:
        count = len(_headings(titles[-1], width))
        raise InputError(
            f"line {titles[-1].line} has {count} names for {width} columns: "
            f"mend it or check --delimiter; if it is a title, {_SETTLE}"
        )
    return None


def _has_numbers_for_names(body: list[Row], numeric: list[int]) -> bool:
    """Whether the first row is a header such as pandas' 0,1,2."""
    first, *rest = body[:SAMPLE_ROWS]
    cells = [first.cells[at] for at in numeric if at < len(first.cells) and first.cells[at]]
    if len(set(cells)) < max(len(cells), 2) or not all(map(is_integer, cells)):
        return False
    counting = list(map(int, cells)) in (list(range(at, at + len(cells))) for at in (0, 1))
    below = [cell for row in rest for cell in row.cells if is_number(cell)]
    whole = sum(map(is_integer, below)) / max(len(below), 1)
    if counting and whole < 0.75:
        return True
    # 0,1,2 over whole numbers, or 2019,2020 over fractions.
    if (counting and cells[0] == "0") or whole < 0.25:
        raise InputError(f"line {first.line} could be names or data: {_SETTLE}")
    return False


def _names(header: Row, body: list[Row], width: int) -> list[str]:
    names = list(map(cell_name, _headings(header, width)))
    if len(names) == width - 1 == len(header.cells) and any(row.cells[width - 1] for row in body):
        # R writes no heading over its row names.
        firsts = [row.cells[0] for row in body]
        if len(set(firsts)) == len(body) and all(is_integer(c) or not is_number(c) for c in firsts):
            names.insert(0, "")
    if len(names) > width or any(
        any(row.cells[max(len(names), len(header.cells)) :]) for row in body
    ):
        raise InputError(
            f"line {header.line} has {len(names)} names for {width} columns: "
            "mend it, or check --delimiter and --header"
        )
    return [name for name, _ in zip_longest(names, range(width), fillvalue="")]


def _numbered(body: list[Row], width: int) -> list[str]:
    filled = [at for at in range(width) if any(row.cells[at] for row in body)]
    names = {at: f"x{count}" for count, at in enumerate(filled)}
    warn(f"found no header, so the columns are named x0 to x{len(filled) - 1}")
    return [names.get(at, "") for at in range(width)]


def _headings(row: Row, width: int) -> list[str]:
    """The cells without empty ones at the end, or the "# " that numpy puts before a header."""
    cells = list(row.cells)
    while not cells[-1]:
        cells.pop()
    cells[0] = re.sub(r"^#\s+", "", cells[0])
    return cells[1:] if cells[0] == "#" and len(cells) == width + 1 else cells


def _is_wordy(row: Row) -> bool:
    return all(not cell or is_word(cell) for cell in row.cells)


def _is_units(row: Row) -> bool:
    """Whether it has no number but 1, and a dash or mostly known units, as in -,kg,-,-."""
    cells = [cell for cell in row.cells if cell and cell != "1"]
    if any(map(is_number, cells)) or not any(map(is_word, cells)):
        return False
    known = sum(bool(_UNIT.fullmatch(cell)) for cell in cells)
    if "1" in row.cells:  # which may be data, beside labels
        return known == len(cells) > row.cells.count("1")
    return 2 * known >= len(cells) or any(re.fullmatch(r"[-\u2013\u2014]+", c) for c in cells)


def _has_number(row: Row) -> bool:
    return any(map(is_number, row.cells))


def _mostly_numbers(cells: tuple[str, ...]) -> bool:
    others = [cell for cell in cells if not is_number(cell)]
    return len(cells) - len(others) > sum(map(is_word, others))


def _is_data(row: Row, width: int, numeric: list[int]) -> bool:
    if is_comment(row) or len(row.cells) < width or any(row.cells[width:]):
        return _has_number(row) and not any(map(is_word, row.cells)) and len(row.cells) > 1
    cells = [row.cells[at] for at in numeric]
    if 2 * sum(map(bool, cells)) <= len(cells):  # a padded title, or a row with many gaps
        return not any(map(is_word, row.cells))
    # Names may be whole numbers, but a word beside a fraction is a slip in the data.
    return not any(map(is_word, cells)) or any(is_number(c) and not is_integer(c) for c in cells)


def _label(row: Row) -> str:
    return next(filter(None, row.cells))


def _is_footer(row: Row, width: int, numeric: list[int], labels: Counter[str]) -> bool:
    label = _label(row)
    if _SUMMARY.fullmatch(label) and labels[label] == 1:  # if repeated, it is a category
        return True
    if len(row.cells) != width:
        return is_word(label) and (not _has_number(row) or 0 in numeric)
    return is_word(label) and sum(map(bool, row.cells)) == 1 < width


def _is_remark(row: Row, width: int) -> bool:
    """A comment among the data, as opposed to a row that starts with #N/A or the label #12."""
    return is_comment(row) and (len(row.cells) != width or not _has_number(row))
