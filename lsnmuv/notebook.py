"""Inline pictures in notebooks.

Graphs and results lie below the code that draws them, so they cannot import it. They inherit the
method that notebooks look for, and `lsnmuv/__init__.py`, which lies above both, sets `draw_svg`.
"""

from collections.abc import Callable
from typing import Any

draw_svg: Callable[[Any], str | None] | None = None


class ShownAsPicture:
    def _repr_svg_(self) -> str | None:
        """On None, a notebook shows the text of `repr` instead."""
        return draw_svg(self) if draw_svg else None
