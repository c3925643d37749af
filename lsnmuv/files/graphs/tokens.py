"""The words of dagitty and DOT, and how a name is quoted in them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lsnmuv.errors import InputError
from lsnmuv.files.text import position

# Any letter may stand in a bare name, but not the signs that word processors put for ' " - and ->.
_TOKEN = re.compile(
    r"""(?P<space>\s+|//[^\r\n]*|\#[^\r\n]*|/\*.*?\*/)
      | (?P<arrow><->|<-@|@->|@-@|@--|--@|-+>|<-+|--|[\u2190\u2192\u2194])
      | (?P<word>(?:(?<![\w.])-)?(?:[\w.]|[^\x00-\x9f\s\u2010-\u201f\u2190-\u21ff])++)
      | (?P<quoted>"(?:[^"\\]|\\.)*+")
      | (?P<sign>[][{}=;,:+])
    """,
    re.VERBOSE | re.DOTALL,
)
_ARROWS = {"\u2190": "<-", "\u2192": "->", "\u2194": "<->"}
_KEYWORDS = {"dag", "digraph", "edge", "graph", "node", "strict", "subgraph"}


class Token(NamedTuple):
    kind: str  # "word", "quoted", "arrow", "end", or the sign itself
    text: str
    start: int
    end: int


class GraphSyntaxError(InputError):
    """An error that knows its line and column."""


def error_at(text: str, offset: int, problem: str) -> GraphSyntaxError:
    return GraphSyntaxError(f"{position(text, offset)}: {problem}")


def tokenize(text: str) -> Iterator[Token]:
    """The tokens of the text, and then "end" for ever."""
    start = 0
    while start < len(text):
        if found := _TOKEN.match(text, start):
            kind, word, end = found.lastgroup, found[0], found.end()
            if kind == "quoted":
                yield Token(kind, _unquote(word), start, end)
            elif kind in ("word", "arrow"):
                yield Token(kind, _ARROWS.get(word, word), start, end)
            elif kind == "sign":
                yield Token(word, word, start, end)
        elif text[start] == "<" and (end := _end_of_html(text, start)):
            yield Token("quoted", text[start + 1 : end - 1], start, end)
        elif text[start] == '"':
            raise error_at(text, start, "this quote is never closed")
        else:
            problem = f'unexpected {text[start]!r}: write arrows as ->, and put "..." round a name'
            raise error_at(text, start, problem)
        start = end
    while True:
        yield Token("end", "", start, start)


def quote(name: str) -> str:
    """The name as both languages read it back."""
    if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) and name.lower() not in _KEYWORDS:
        return name
    # A backslash is an ordinary letter, unless it stands before a quote or a line break.
    doubled = re.sub(r'(?<!\\)\\++(?=["\r\n]|\Z)', lambda run: run[0] * 2, name)
    return '"' + doubled.replace('"', '\\"') + '"'


def _unquote(word: str) -> str:
    def halve(found: re.Match[str]) -> str:
        pairs, odd = divmod(len(found[1]), 2)
        line_goes_on = odd and found[2] != '"'
        return "\\" * pairs + ("" if line_goes_on else found[2])

    return re.sub(r'(?<!\\)(\\++)("|\r\n|\r|\n|\Z)', halve, word[1:-1])


def _end_of_html(text: str, start: int) -> int:
    """DOT's labels may be HTML in angle brackets. 0 if these never close."""
    depth = 0
    for bracket in re.compile("[<>]").finditer(text, start):
        depth += 1 if bracket[0] == "<" else -1
        if not depth:
            return bracket.end()
    return 0
