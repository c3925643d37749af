"""Text cut into rows and cells, for tables and edge lists alike."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from lsnmuv.errors import InputError

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}
SAMPLE_ROWS = 200

# A spreadsheet runs a cell that starts so as a formula, unless an apostrophe comes first.
_FORMULA = r"(?='*(?:[\t\r]|\s*[-+=@]))"
_DECLARATION = re.compile(r'"?sep=(.)"?(?=[\r\n])')
_INVISIBLE = dict.fromkeys([0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF])


class Row(NamedTuple):
    line: int
    cells: list[str]


def split_rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that hold anything, with their cells trimmed."""
    if declaration := _DECLARATION.match(text):
        text = text[declaration.end() :]
    if not text.isascii():
        text = text.translate(_INVISIBLE)
    lines: Iterable[str] = io.StringIO(text, newline="")
    if delimiter == " ":  # any run of blanks; R escapes a quote with a backslash
        lines = (line.replace("\t", " ").replace('\\"', '""').strip() + "\n" for line in lines)
    elif '" ' in text:  # blanks after a closing quote
        lines = (re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', line) for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if any(cells := list(map(str.strip, cells))):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line} has an unclosed or stray quote ({error})") from None


def likely_delimiters(text: str) -> dict[str, list[Row]]:
    """Each delimiter that splits most of the first rows, with those rows."""
    declaration = _DECLARATION.match(text)
    likely = {}
    for delimiter in [declaration[1]] if declaration else DELIMITERS.values():
        rows: list[Row] = []
        with suppress(InputError):
            rows.extend(islice(split_rows(text[:2_000_000], delimiter), SAMPLE_ROWS))
        uncommented = [row for row in rows if not is_comment(row)] or rows
        if rows and 2 * sum(len(row.cells) > 1 for row in uncommented) >= len(uncommented):
            likely[delimiter] = rows
    return likely


def is_comment(row: Row) -> bool:
    return row.cells[0].startswith("#")


def cell_name(cell: str) -> str:
    """The name in a cell, with accents and blanks in one form, and no guard from `csv_text`."""
    return unicodedata.normalize("NFC", re.sub(f"^'{_FORMULA}", "", cell).replace("\xa0", " "))


def csv_text(rows: Iterable[Sequence[object]], delimiter: str = ",") -> str:
    """Rows as text in which no name is a formula."""
    lines = []
    for row in rows:
        # The writer quotes only the line breaks that end its rows. A bare carriage return would
        # start a row, and what follows it a formula.
        csv.writer(line := io.StringIO(), delimiter=delimiter, lineterminator="\r\n").writerow(
            [re.sub(f"^{_FORMULA}", "'", cell) if isinstance(cell, str) else cell for cell in row]
        )
        lines.append(line.getvalue().removesuffix("\r\n") + "\n")
    return "".join(lines)
