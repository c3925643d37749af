"""Tetrad's knowledge files.

/knowledge
addtemporal
1* age sex
2  dose response
forbiddirect
response dose
"""

import csv
import os
import re
import unicodedata
from collections.abc import Sequence
from fnmatch import fnmatchcase
from itertools import combinations, product
from typing import NamedTuple

from lsnmuv.errors import InputError
from lsnmuv.files import limits
from lsnmuv.files.atomic import StrPath
from lsnmuv.files.text import decode, listing, naming, read_bytes
from lsnmuv.search.knowledge import Edge, Knowledge

_SECTIONS = ("addtemporal", "forbiddirect", "requiredirect", "forbiddengroup", "requiredgroup")
_TIER = re.compile(r"(\d{1,9})([*-]*)(?:[\s,]+(.*))?")


class _Line(NamedTuple):
    number: int
    text: str

    def error(self, problem: str) -> InputError:
        return InputError(f"line {self.number}: {problem}")


def read_knowledge(path: StrPath, variables: Sequence[str] | None = None) -> Knowledge:
    """The tiers, forbidden edges and required edges of a knowledge file in Tetrad's format.

    With `variables`, names are checked, * in a name stands for any text, and a point may stand
    for a blank, as Tetrad writes it.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a knowledge file, not {type(path).__name__}")
    with naming(path):
        text = unicodedata.normalize("NFC", decode(read_bytes(path, limits.GRAPH_BYTES)))
        numbered = enumerate(re.split(r"\r\n|\r|\n", text), start=1)
        lines = [_Line(number, line.strip()) for number, line in numbered if line.strip()]
        lines = [line for line in lines if not line.text.startswith(("//", "#"))]
        if not lines:
            raise InputError("it is empty, but a knowledge file starts with /knowledge")
        title = lines.pop(0).text.lower() if lines[0].text.lower().startswith("/knowledge") else ""
        reader = _Reader(variables, commas="comma" in title)
        for heading, body in _sections(lines):
            reader.read(heading, body)
        # As in Tetrad, to require an edge lifts a ban on it.
        return Knowledge(reader.forbidden - reader.required, reader.required, reader.tiers)


def _sections(lines: list[_Line]) -> list[tuple[str, list[_Line]]]:
    sections: list[tuple[str, list[_Line]]] = []
    for line in lines:
        word = line.text.split()[0].lower()
        if line.text.lower() in _SECTIONS or word == "tierstructure":
            sections.append((word, []))
        elif sections:
            sections[-1][1].append(line)
        else:
            raise line.error(f"expected one of {', '.join(_SECTIONS)}, not {line.text[:60]!r}")
    return sections


class _Reader:
    def __init__(self, variables: Sequence[str] | None, commas: bool) -> None:
        self._variables = variables
        self._commas = commas
        self.forbidden: set[Edge] = set()
        self.required: set[Edge] = set()
        self.tiers: list[list[str]] = []

    def read(self, heading: str, lines: list[_Line]) -> None:
        edges = self.required if heading.startswith("require") else self.forbidden
        if heading.endswith("direct"):
            for line in lines:
                if len(words := self._words(line.text)) != 2:
                    raise line.error(f"expected a cause and an effect, not {line.text[:60]!r}")
                _add(edges, *(self._names(line, [word]) for word in words))
        elif heading.endswith("group"):
            if len(lines) % 2:
                raise lines[-1].error("a group takes a line of causes, then one of effects")
            groups = [self._names(line, self._words(line.text)) for line in lines]
            for causes, effects in zip(groups[::2], groups[1::2], strict=True):
                _add(edges, causes, effects)
        elif heading == "addtemporal" and not self.tiers:
            self.tiers = self._tiers(lines)
        else:  # a further ordering, beside the main one
            for earlier, later in combinations(self._tiers(lines), 2):
                _add(self.forbidden, later, earlier)

    def _tiers(self, lines: list[_Line]) -> list[list[str]]:
        """After its number, * forbids edges within a tier, and - those that skip the next."""
        tiers: dict[int, list[str]] = {}
        marks: dict[int, str] = {}
        for line in lines:
            if not (found := _TIER.fullmatch(line.text)):
                raise line.error(f"expected a tier's number and names, not {line.text[:60]!r}")
            number = int(found[1])
            tiers.setdefault(number, []).extend(self._names(line, self._words(found[3] or "")))
            marks[number] = marks.get(number, "") + found[2]
        for number, names in tiers.items():
            if "*" in marks[number]:
                _add(self.forbidden, names, names)
            if "-" in marks[number]:
                beyond = [name for later in tiers if later > number + 1 for name in tiers[later]]
                _add(self.forbidden, names, beyond)
        return [tiers[number] for number in sorted(tiers) if tiers[number]]

    def _words(self, text: str) -> list[str]:
        if self._commas:
            return [cell.strip() for cell in next(csv.reader([text], skipinitialspace=True), [])]
        return [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', text)]

    def _names(self, line: _Line, words: list[str]) -> list[str]:
        return [name for word in words if word for name in self._meanings(line, word)]

    def _meanings(self, line: _Line, word: str) -> list[str]:
        if self._variables is None:
            if "*" in word:
                raise line.error(f"{word!r} is a pattern: give the variables that it may stand for")
            return [word]
        if word in self._variables:
            return [word]
        found = [name for name in self._variables if _fits(name, word)]
        if not found:
            raise line.error(f"{word!r} is not a variable: choose from {listing(self._variables)}")
        return found


def _fits(name: str, word: str) -> bool:
    pattern = word.replace("[", "[[]").replace("?", "[?]")
    return fnmatchcase(name, pattern) or fnmatchcase(name.replace(" ", "."), pattern)


def _add(edges: set[Edge], causes: list[str], effects: list[str]) -> None:
    limits.check_limit(len(edges) + len(causes) * len(effects), limits.EDGES, "edges")
    edges.update(edge for edge in product(causes, effects) if edge[0] != edge[1])
