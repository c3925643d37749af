"""Names as plain text: never read as maths or TeX, and in a font that has their letters."""

import os
import unicodedata
import warnings
from functools import cache
from math import hypot

from matplotlib.font_manager import FontEntry, FontProperties, fontManager, get_font
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from lsnmuv.files.drawing.layout import CORNER_RADIUS
from lsnmuv.files.drawing.style import INK

FONT = "DejaVu Sans"  # comes with matplotlib
LINE_HEIGHT = 1.25
NAME_SIZE, NAME_COLUMNS, MAX_NAME = 10, 18, 72


class Label:
    """Wrapped text, and its size in points."""

    def __init__(self, text: str, size: float, columns: int) -> None:
        self.lines = _wrap(_printable(text), columns)
        self.font = FontProperties(family=_families(text), size=size)
        with warnings.catch_warnings(action="ignore"):  # saving warns of a missing letter anyway
            measure = text_to_path.get_text_width_height_descent
            widths = [measure(line, self.font, ismath=False)[0] for line in self.lines]
        self.width = max(widths, default=0)
        self.height = len(self.lines) * size * LINE_HEIGHT

    def centred(self, x: float, y: float) -> list[Text]:
        size = self.font.get_size_in_points()
        first = y + self.height / 2 - 0.95 * size
        return [
            Text(
                x,
                first - number * size * LINE_HEIGHT,
                line,
                color=INK,
                fontproperties=self.font,
                horizontalalignment="center",
                parse_math=False,
                usetex=False,
            )
            for number, line in enumerate(self.lines)
        ]


def name_label(name: str) -> Label:
    """A long name loses its middle, as names that begin alike tend to differ at the end."""
    if len(name) > MAX_NAME:
        name = f"{name[: MAX_NAME // 2]}…{name[-MAX_NAME // 2 + 1 :]}"
    return Label(name, NAME_SIZE, NAME_COLUMNS)


def node_size(label: Label) -> tuple[float, float]:
    """A circle if the name fits in one, and else a box with round corners."""
    diameter = 2 * CORNER_RADIUS
    if hypot(label.width, label.height / 2) < diameter - 2:
        return diameter, diameter
    return max(diameter, label.width + 14), max(diameter, label.height + 9)


def _printable(text: str) -> str:
    """Spell out control characters: they have no shape, and SVG cannot hold them."""
    return "".join(
        ascii(letter)[1:-1] if unicodedata.category(letter) in ("Cc", "Cs", "Cn") else letter
        for letter in text
    )


def _wrap(text: str, columns: int) -> list[str]:
    """Break at a space, or else after the punctuation inside a name such as body_mass.kg."""
    lines = []
    while len(text) > columns:
        breaks = (text.rfind(mark, columns // 3, columns) + 1 for mark in " _-./")
        cut = columns + 1 if text[columns] == " " else max(breaks) or columns
        lines.append(text[:cut].rstrip())
        text = text[cut:]
    return [*lines, text] if text else lines


def _families(text: str) -> list[str]:
    """Our font, then installed ones for the letters it lacks, then a stand-in for SVG viewers."""
    others = (_family_with(letter) for letter in _printable(text))
    return [*dict.fromkeys([FONT, *others]), "sans-serif"]


@cache
def _family_with(letter: str) -> str:
    for font in sorted(fontManager.ttflist, key=_preference):
        # "Last Resort" has a placeholder for every letter.
        plain = (font.style, font.weight) == ("normal", 400) and "Last Resort" not in font.name
        if (
            plain
            and os.path.isfile(font.fname)
            and get_font(font.fname).get_char_index(ord(letter))
        ):
            return font.name
    return FONT


def _preference(font: FontEntry) -> tuple[bool, bool, str]:
    return font.name != FONT, "Sans" not in font.name, font.name
