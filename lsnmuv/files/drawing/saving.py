"""Figures as files: written whole or not at all, and the same bytes each time."""

from __future__ import annotations

import re
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from lsnmuv.errors import InputError
from lsnmuv.files.atomic import StrPath, check_writable, write_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each format, with the metadata that would differ between runs switched off.
FORMATS = {
    "png": {"Software": None},
    "svg": {"Creator": None, "Date": None, "Format": None, "Type": None},
    "pdf": {"Creator": None, "Producer": None, "CreationDate": None},
}
DOTS_PER_INCH = 160
MAX_PIXELS = 25_000_000  # a larger PNG gets fewer dots an inch


def check_figure_path(path: StrPath) -> None:
    """Refuse a path that `save_figure` would refuse. It is cheap, so call it before long work."""
    if _format(path) not in FORMATS:
        raise InputError(f"cannot save a picture as {path}: end its name in .png, .svg or .pdf")
    check_writable(path)


def save_figure(figure: Figure, path: StrPath) -> None:
    """Save any matplotlib figure as PNG, SVG or PDF, by the ending of `path`."""
    check_figure_path(path)
    write_file(path, render(figure, _format(path)))


def render(figure: Figure, file_format: str) -> bytes:
    """The bytes of the figure's file. Text stays text in SVG and PDF, so it can be searched."""
    from matplotlib import rc_context

    width, height = figure.get_size_inches()
    dpi = min(DOTS_PER_INCH, (MAX_PIXELS / (width * height)) ** 0.5)
    stream = BytesIO()
    # Without a salt, the ids in an SVG are random. Journals refuse the default Type 3 fonts.
    with rc_context({"svg.hashsalt": "lsnmuv", "svg.fonttype": "none", "pdf.fonttype": 42}):
        figure.savefig(stream, format=file_format, dpi=dpi, metadata=FORMATS[file_format])
    return stream.getvalue()


def to_svg(figure: Figure) -> str:
    """The <svg> element alone, to stand inside a page."""
    document = render(figure, "svg").decode()
    # Groups have the same ids in every figure, and a page may hold many.
    return re.sub(r'<g id="[^"]*"', "<g", document[document.index("<svg") :])


def _format(path: StrPath) -> str:
    return Path(path).suffix.lower().removeprefix(".")
