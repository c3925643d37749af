"""networkx graphs, and GML and GraphML by way of them."""

import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any
from xml.etree.ElementTree import ParseError, fromstring

import networkx as nx

from lsnmuv.errors import InputError
from lsnmuv.files import limits
from lsnmuv.files.graphs.diagram import NO_ARROW, AnyGraph, Diagram
from lsnmuv.files.graphs.marks import stated_hidden
from lsnmuv.search.result import MARKS

_KINDS = {"->": "directed", "<->": "bidirected", NO_ARROW: "none"}
_ARROWS = {kind: arrow for arrow, kind in _KINDS.items()}
_GML = re.compile(r"(?m)^[ \t]*graph\s*\[\s*(#|[A-Za-z]\w*\s*[^\s\w=,]|[A-Za-z]\w*\s+\w)")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class _Attributes(dict[str, Any]):
    """A latent DAG's "projection" reads as None, but is not there for a writer to fail on."""

    def __missing__(self, key: str) -> None:
        if key != "projection":
            raise KeyError(key)


def to_networkx(graph: AnyGraph) -> nx.MultiDiGraph:
    """Nodes have "hidden", edges "kind" and the graph "projection" (None for a latent DAG).

    A bidirected edge runs both ways, so a bow is three edges. An undecided pair is of the kind
    "undecided". Its "lean" is "directed" (along the edge), "bidirected" or "none", and its "mark"
    is FCI's along the edge: "o->", "<-o", "o-o", or "?" for an open pair.
    """
    return _network(Diagram.of(graph))


def _for_markup(graph: AnyGraph) -> nx.MultiDiGraph:
    diagram = Diagram.of(graph)
    edges = sum(1 if line.arrow == "->" else 2 for line in diagram.lines())
    limits.check_limit(edges, limits.MARKUP_EDGES, "edges for GML or GraphML", "use dagitty")
    return _network(diagram)


def _network(diagram: Diagram) -> nx.MultiDiGraph:
    result = nx.MultiDiGraph()
    result.graph = _Attributes({"projection": diagram.projection} if diagram.projection else {})
    result.add_nodes_from((node, {"hidden": hidden}) for node, hidden in diagram.nodes.items())
    for x, y, arrow, found in diagram.lines():
        for tail, head in [(x, y)] if arrow == "->" else [(x, y), (y, x)]:
            if found:
                mark = MARKS[found.kind]
                mark = "<-o" if mark == "o->" and tail != found.x else mark
                result.add_edge(tail, head, kind="undecided", lean=_KINDS[arrow], mark=mark)
            else:
                result.add_edge(tail, head, kind=_KINDS[arrow])
    return result


def to_gml(graph: AnyGraph) -> str:
    network = _for_markup(graph)
    # Not every reader takes a multigraph, and only a bow needs one.
    simple = nx.DiGraph(network)
    return "\n".join(nx.generate_gml(simple if simple.size() == network.size() else network))


def to_graphml(graph: AnyGraph) -> str:
    network, numbered = _for_markup(graph), nx.MultiDiGraph()
    for node in filter(_NOT_IN_XML.search, network):
        raise InputError(f"XML cannot hold the name {node!r}: rename it, or choose another format")
    # A key becomes an edge's id, which must be unique in the whole file.
    numbered.graph.update(network.graph)
    numbered.add_nodes_from(network.nodes(data=True))
    edges = enumerate(network.edges(data=True))
    numbered.add_edges_from((x, y, f"e{number}", marks) for number, (x, y, marks) in edges)
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', *nx.generate_graphml(numbered)])


def is_gml(text: str) -> bool:
    return bool(_GML.search(text.replace("\r", "\n")))


def is_xml(text: str) -> bool:
    return bool(re.match(r"\s*<(\?xml|!--|!DOCTYPE|graphml)", text))


def parse_gml(text: str) -> Diagram:
    # GML is ASCII by its rules, but people and tools write other letters into it.
    lines = text.encode("ascii", "xmlcharrefreplace").decode().splitlines()
    network = _parsed("GML", text, lambda: nx.parse_gml(map(str.strip, lines), label=None))
    for node in (node for node, marks in network.nodes.items() if "graph" in marks):
        raise _nested(node)
    return _diagram(network, mend="write `directed 1` in it")


def parse_graphml(text: str) -> Diagram:
    if "<!ENTITY" in text:
        raise InputError("XML with entities of its own is not read: save it again as GraphML")
    if "<graphml" not in text:
        raise InputError("this XML is not GraphML: save the graph as GraphML or as text")
    network = _parsed("GraphML", text, lambda: _whole_graphml(text.strip()))
    return _diagram(network, mend='write edgedefault="directed" in it')


def _whole_graphml(text: str) -> nx.Graph:
    """networkx passes over further graphs, and over defaults that hold for all elements."""
    root = fromstring(text)
    graphs = len(root.findall("{*}graph"))
    if graphs > 1:
        raise InputError(f"it holds {graphs} graphs: keep one in each file")
    groups = root.findall(".//*[{*}graph]")
    for part in groups + root.findall(".//*[{*}locator]"):
        if part.get("yfiles.foldertype") != "group":  # networkx reads the groups of yEd
            raise _nested(part.get("id", "an edge"))
    defaults = {
        key.get("attr.name"): default.strip()
        for key in root.iterfind("{*}key")
        if key.get("for", "all") == "all" and (default := key.findtext("{*}default"))
    }
    network = nx.parse_graphml(text)
    network.remove_nodes_from({*nx.isolates(network)} & {box.get("id") for box in groups})
    for kind in ("node_default", "edge_default"):
        network.graph[kind] = defaults | network.graph.get(kind, {})
    return network


def _nested(name: object) -> InputError:
    return InputError(
        f"{name!r} holds a graph of its own: move its nodes and edges into the outer graph"
    )


def from_networkx(network: nx.Graph) -> Diagram:
    return _diagram(network, mend="make it a DiGraph")


def _parsed(format: str, text: str, parse: Callable[[], nx.Graph]) -> nx.Graph:
    limits.check_limit(len(text), limits.MARKUP_CHARACTERS, "characters", "use dagitty or JSON")
    try:
        with warnings.catch_warnings(action="ignore"):  # of ports, and of keys without a type
            return parse()
    except InputError:
        raise
    except RecursionError:
        raise InputError(f"the {format} is nested more than {limits.NESTING} deep") from None
    # networkx checks little, so a damaged file fails in many ways.
    except (nx.NetworkXError, ParseError, AttributeError, LookupError, TypeError, ValueError) as e:
        cause = f"unexpected {e}" if isinstance(e, KeyError) else str(e)
        raise InputError(f"this {format} cannot be read: {cause:.200}") from None


def _diagram(network: nx.Graph, mend: str) -> Diagram:
    if not network.is_directed():
        raise InputError(f"the graph is undirected, but a DAG needs arrows: {mend}")
    diagram, name = Diagram(), _names(network)
    for node, marks in network.nodes(data=True):
        diagram.add_node(name[node])
        stated = _texts(network.graph.get("node_default", {})) | _texts(marks)
        diagram.nodes[name[node]] = bool(stated_hidden(name[node], stated))
    for x, y, marks in network.edges(data=True):
        stated = _texts(network.graph.get("edge_default", {})) | _texts(marks)
        undecided = stated.get("kind") == "undecided"
        arrow = _ARROWS.get(stated.get("lean" if undecided else "kind", ""), "->")
        diagram.add_edge(name[x], arrow if undecided or arrow else "->", name[y], undecided)
    return diagram


def _texts(marks: object) -> dict[str, str]:
    """igraph stores true as the number 1.0."""
    items = marks.items() if isinstance(marks, Mapping) else ()
    return {str(key).lower(): str(value).removesuffix(".0") for key, value in items}


def _names(network: nx.Graph) -> dict[Any, str]:
    """Nodes that a tool has merely numbered go by their name or label."""
    names = {node: str(node) for node in network}
    if all(re.fullmatch(r"n?\d+", name) for name in names.values()):
        for node, marks in network.nodes(data=True):
            names[node] = str(marks.get("name") or marks.get("label", node))
    if len(set(names.values())) < len(names):
        raise InputError("two nodes have the same name or label: rename one")
    return names
