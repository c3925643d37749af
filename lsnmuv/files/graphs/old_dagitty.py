"""Dagitty's old format: a node a line, a blank line, then each cause with its effects.

    a E @0.1,0.4
    b O
    u U

    u a b

U marks a hidden node, and @ a position. Names are percent-encoded. Two opposite edges are a
bidirected one. The second part may also be a matrix of 0 and 1, with a row for each cause.
"""

import re
from collections.abc import Collection, Iterator
from urllib.parse import unquote

from lsnmuv.errors import InputError
from lsnmuv.files import limits
from lsnmuv.files.graphs.diagram import Diagram

_POSITION = r"@[-\d.e]+,[-\d.e]+"
_DECLARATION = re.compile(rf"(?P<name>.+?) (?P<marks>[EOAU1]{{1,4}})(?P<at> {_POSITION})?")


def is_old_dagitty(text: str) -> bool:
    """It looks much like a list of edges, but for the marks in its first part."""
    first, second = _parts(text)
    found = [match for _, line in first if (match := _DECLARATION.fullmatch(line))]
    marked = any(match["marks"] != "1" or match["at"] for match in found)
    if not found or len(found) < sum(" " in line for _, line in first):
        return False
    if not second:
        return any(match["at"] for match in found)
    return marked or not all(match["name"].isdecimal() for match in found)


def parse_old_dagitty(text: str) -> Diagram:
    first, second = _parts(text)
    diagram = Diagram()
    for _, line in first:
        found = _DECLARATION.fullmatch(line)
        diagram.add_node(name := unquote(found["name"] if found else line))
        diagram.nodes[name] |= bool(found and "U" in found["marks"])

    names = list(diagram.nodes)
    rows = [line.split() for _, line in second]
    edges: dict[tuple[str, str], None] = {}
    if len(rows) == len(names) and all(len(r) == len(names) and {*r} <= {"0", "1"} for r in rows):
        for cause, row in zip(names, rows, strict=True):
            edges |= {(cause, y): None for y, cell in zip(names, row, strict=True) if cell == "1"}
    else:
        for number, line in second:
            cause, *effects = _names(line, number, diagram.nodes)
            edges |= dict.fromkeys((cause, effect) for effect in effects)
            limits.check_limit(len(edges), limits.EDGES, "edges")
    for x, y in edges:
        diagram.add_edge(x, "<->" if (y, x) in edges else "->", y)
    return diagram


def _parts(text: str) -> tuple[list[tuple[int, str]], list[tuple[int, str]]]:
    """The numbered lines before and after the first blank one."""
    parts: tuple[list[tuple[int, str]], ...] = ([], [])
    in_second = False
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), start=1):
        if not (words := line.split()):
            in_second = bool(parts[0])
        elif not words[0].startswith("#"):
            parts[in_second].append((number, " ".join(words)))
    return parts[0], parts[1]


def _names(line: str, number: int, declared: Collection[str]) -> Iterator[str]:
    """A name may hold plain blanks too, so words are joined until they make one."""
    words: list[str] = []
    for at, word in enumerate(line.split()):
        if not at or not re.fullmatch(_POSITION, word):
            words.append(unquote(word))
        if " ".join(words) in declared:
            yield " ".join(words)
            words.clear()
        elif len(words) > limits.NESTING:
            break
    if words:
        raise InputError(
            f"line {number}: in dagitty's old format, {words[0]!r} must be listed above the blank "
            "line; a list of edges needs the header cause,effect"
        )
