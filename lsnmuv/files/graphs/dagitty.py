"""Dagitty text, and DOT, of which it is a dialect. One parser reads both.

    graph      = ("dag" | "pdag" | "pag" | "digraph") [name] "{" statements "}"  |  statements
    statement  = name "=" name  |  operand {arrow operand} ["[" attributes "]"]
    operand    = name  |  "{" statements "}"

DOT adds defaults (`node [...]`), `subgraph`, ports (`a:n`) and lists (`a, b -> c`).
"""

import re
from itertools import pairwise, product

from lsnmuv.errors import InputError
from lsnmuv.files import limits
from lsnmuv.files.graphs.diagram import MEANINGS, AnyGraph, Diagram, Line
from lsnmuv.files.graphs.marks import (
    DRAWN,
    LEANS,
    MEANINGFUL,
    Attributes,
    check_bare_mark,
    drawn_arrow,
    settle_nodes,
    stated_lean,
)
from lsnmuv.files.graphs.tokens import GraphSyntaxError, Token, error_at, quote, tokenize
from lsnmuv.search.result import Finding

_NAME = ("word", "quoted")
_KINDS = ("dag", "pdag", "pag", "digraph")
_OTHER_KINDS = ("graph", "mag")
# FCI's marks for an undecided pair, as dagitty spells them and as Graphviz draws them.
_DAGITTY_MARKS = {"edge or hidden path": "@->", "link": "@-@", "open": "--"}
_DOT_LOOKS = {
    "edge or hidden path": "dir=both, arrowtail=odot",
    "link": "dir=both, arrowtail=odot, arrowhead=odot, color=gray40, constraint=false",
    "open": "style=invis, constraint=false",
}
Defaults = dict[str, Attributes]  # for "node", "edge" and "graph"


def parse_dagitty(text: str) -> Diagram:
    parser = _Parser(text)
    try:
        return parser.graph()
    except GraphSyntaxError:
        raise
    except InputError as error:
        raise error_at(text, parser.last.start, str(error)) from None


def to_dagitty(graph: AnyGraph, separator: str = " ") -> str:
    """Dagitty text, on one line by default. It declares every node, so their order survives."""
    diagram = Diagram.of(graph)
    # Dagitty has no comments, but passes over settings that it does not know.
    lines = _projection_settings(diagram)
    lines += [quote(node) + " [latent]" * hidden for node, hidden in diagram.nodes.items()]
    for line in diagram.lines():
        if found := line.undecided:
            mark = _DAGITTY_MARKS[found.kind]
            lines.append(f"{quote(found.x)} {mark} {quote(found.y)} [{_doubt(line, found)}]")
        else:
            lines.append(f"{quote(line.tail)} {line.arrow} {quote(line.head)}")
    return separator.join(["pag {" if diagram.undecided else "dag {", *lines, "}"])


def to_dot(graph: AnyGraph) -> str:
    diagram = Diagram.of(graph)
    lines = _projection_settings(diagram)
    if diagram.open_pairs:
        lines.append(f'label="open pairs, not drawn: {len(diagram.open_pairs):,}"')
    for node, hidden in diagram.nodes.items():
        marks = ["latent=true", "style=dashed"] if hidden else []
        # Graphviz expands escapes and entities in the label that it makes of a name, and takes a
        # name that starts with % for a number of its own.
        label = node.replace("\\", "\\\\").replace("&", "&amp;")
        if label != node or node.startswith("%"):
            marks.append('label="{}"'.format(label.replace('"', '\\"')))
        lines.append(quote(node) + (f" [{', '.join(marks)}]" if marks else ""))
    for line in diagram.lines():
        if found := line.undecided:
            look = f"{_doubt(line, found)}, {_DOT_LOOKS[found.kind]}"
            lines.append(f"{quote(found.x)} -> {quote(found.y)} [{look}]")
        else:
            look = " [dir=both, style=dashed, constraint=false]" * (line.arrow == "<->")
            lines.append(f"{quote(line.tail)} -> {quote(line.head)}{look}")
    return "digraph {\n" + "".join(f"  {line};\n" for line in lines) + "}"


def _doubt(line: Line, found: Finding) -> str:
    """The attributes of an undecided pair that is written in the direction of its finding."""
    lean = "<-" if line.arrow == "->" and line.tail != found.x else line.arrow
    return f'undecided=true, lean="{LEANS[lean]}", finding="{found.kind}"'


def _projection_settings(diagram: Diagram) -> list[str]:
    if not diagram.projection:
        return []
    return [f'projection="{diagram.projection}"', f'comment="{MEANINGS[diagram.projection]}"']


def _no_dag(kind: str) -> InputError:
    return InputError(f"a {kind!r} is not a DAG: write dag {{ ... }} with arrows")


class _Parser:
    """Recursive descent. An InputError from within is placed at the last token taken."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = tokenize(text)
        self.last = self._next = next(self._tokens)
        self._diagram = Diagram()
        self._marks: dict[str, Attributes] = {}
        self._kind = ""

    def graph(self) -> Diagram:
        ahead = tokenize(self._text)
        opening = [next(ahead) for _ in range(4)]
        if self._at_keyword("strict") and opening[1].kind == "word":
            self._take()
            del opening[0]
        if self._at_keyword(*_KINDS, *_OTHER_KINDS) and opening[1].kind in (*_NAME, "{"):
            self._kind = self._take().text.lower()
            if self._kind in _OTHER_KINDS:
                raise _no_dag(self._kind)
            self._accept(*_NAME)
            self._group({}, depth=0)
            # The arrows of a PAG mean ancestry, unless it is a result that `to_dagitty` wrote.
            if self._kind == "pag" and not self._diagram.undecided:
                raise _no_dag(self._kind)
        else:
            self._statements({}, depth=0)
        while self._accept(";"):
            pass
        self._expect("the end of the graph", "end")
        return settle_nodes(self._diagram, self._marks, dot=self._kind == "digraph")

    def _group(self, defaults: Defaults, depth: int) -> list[str]:
        self._expect("{", "{")
        limits.check_limit(depth, limits.NESTING, "levels of braces", "flatten the groups")
        members = self._statements(dict(defaults), depth + 1)
        self._expect("a name or }", "}")
        return members

    def _statements(self, defaults: Defaults, depth: int) -> list[str]:
        members: dict[str, None] = {}
        was_lone = None
        while True:
            end_of_last, signs = self.last.end, set()
            while self._accept(";", ","):
                signs.add(self.last.kind)
            first = self._next
            if first.kind not in (*_NAME, "{"):
                return list(members)
            new_line = re.search(r"[\r\n]", self._text[end_of_last : first.start])
            names, lone = self._statement(defaults, depth)
            members.update(dict.fromkeys(names))
            # To dagitty, `a -> b, c` and `a -> blood pressure` each end in a node with no edge.
            loosely_joined = not new_line and ";" not in signs and (signs or not self._kind)
            if loosely_joined and was_lone == (not lone):
                problem = 'a name stands alone: write {a b} for a group, "a b" for one name, or a ;'
                raise error_at(self._text, first.start, problem)
            was_lone = lone

    def _statement(self, defaults: Defaults, depth: int) -> tuple[list[str], bool]:
        """The nodes that a statement names, and whether it is one bare name."""
        first = self._next
        if self._kind == "digraph" and self._at_keyword("node", "edge", "graph"):
            kind = self._take().text.lower()
            defaults[kind] = defaults.get(kind, {}) | self._attributes()
            return [], False
        operands = [self._operand(defaults, depth, may_be_setting=True)]
        arrows = []
        while self._accept("arrow"):
            arrows.append(self.last)
            operands.append(self._operand(defaults, depth))
        attributes = self._attributes(on_edge=bool(arrows))
        lean = stated_lean(attributes)
        for arrow, (left, right) in zip(arrows, pairwise(operands), strict=True):
            if lean is None and arrow.text not in ("->", "<-", "<->"):
                problem = f"{arrow.text} is no edge of a DAG: use ->, <- or <->"
                raise error_at(self._text, arrow.start, problem)
            marks = defaults.get("edge", {}) | attributes
            if (drawn := drawn_arrow(arrow.text, marks) if lean is None else lean) is not None:
                limits.check_limit(len(left) * len(right), limits.EDGES, "edges")
                for x, y in product(left, right):
                    self._diagram.add_edge(x, drawn, y, undecided=lean is not None)
        if not arrows:
            for name in operands[0]:
                self._marks[name] |= attributes
        return [name for names in operands for name in names], self.last is first

    def _operand(self, defaults: Defaults, depth: int, may_be_setting: bool = False) -> list[str]:
        dot = self._kind == "digraph"
        if dot and self._at_keyword("subgraph"):
            self._take()
            self._accept(*_NAME)
            return self._group(defaults, depth)
        if self._next.kind == "{":
            return self._group(defaults, depth)
        name = self._name()
        if may_be_setting and self._accept("="):  # such as bb="0,0,1,1"
            self._name()
            return []
        if may_be_setting and self.last[:2] == ("word", "graph") and self._next.kind == "[":
            return []
        names = []
        while True:
            self._diagram.add_node(name)
            self._marks.setdefault(name, dict(defaults.get("node", {})))
            names.append(name)
            while dot and self._accept(":"):
                self._name()
            if not (dot and self._accept(",")):
                return names
            name = self._name()

    def _attributes(self, on_edge: bool = False) -> Attributes:
        attributes: Attributes = {}
        while self._accept("["):
            while not self._accept("]"):
                key = self._expect("an attribute or ]", *_NAME).text.lower()
                if self._accept("="):
                    attributes[key] = self._name()
                else:
                    check_bare_mark(key, on_edge)
                    attributes[key] = "true"
                self._accept(",", ";")
        meaningful = MEANINGFUL | DRAWN if self._kind in ("", "digraph") else MEANINGFUL
        return {key: value for key, value in attributes.items() if key in meaningful}

    def _name(self) -> str:
        name = self._expect("a name", *_NAME).text
        while self.last.kind == "quoted" and self._accept("+"):
            name += self._expect("a quoted name", "quoted").text
        return name

    def _at_keyword(self, *words: str) -> bool:
        return self._next.kind == "word" and self._next.text.lower() in words

    def _take(self) -> Token:
        self.last, self._next = self._next, next(self._tokens)
        return self.last

    def _accept(self, *kinds: str) -> Token | None:
        return self._take() if self._next.kind in kinds else None

    def _expect(self, wanted: str, *kinds: str) -> Token:
        if self._next.kind not in kinds:
            found = "the end" if self._next.kind == "end" else repr(self._next.text[:40])
            raise error_at(self._text, self._next.start, f"expected {wanted}, but found {found}")
        return self._take()
