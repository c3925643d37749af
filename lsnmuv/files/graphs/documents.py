"""Graphs and search results as JSON."""

import json
from collections import Counter
from dataclasses import replace
from typing import Any

from lsnmuv.errors import InputError
from lsnmuv.files import limits
from lsnmuv.files.graphs.diagram import AnyGraph, Diagram
from lsnmuv.files.text import listing, warn
from lsnmuv.search import Answer, Evidence, Residual, SearchResult
from lsnmuv.search.result import MIN_SUPPORT, Account, Diagnostic, Effect, account_keys

FORMAT = 1

_OBSERVED = ("observed", "variables")
_HIDDEN = ("hidden", "latent")
# A document that holds a latent DAG beside its projection is read as the DAG.
_DAG_EDGES = {"edges": "->", "links": "->"}
_PROJECTED_EDGES = {"directed": "->", "bow_edges": "->", "bidirected": "<->", "invisible": "<->"}


def to_document(graph: AnyGraph) -> dict[str, object]:
    if isinstance(graph, SearchResult):
        return graph.to_dict()
    diagram = Diagram.of(graph)
    if diagram.projection:
        return {
            "format": FORMAT,
            "projection": diagram.projection,
            "observed": diagram.observed,
            "directed": diagram.directed,
            "bidirected": diagram.bidirected,
        }
    return {
        "format": FORMAT,
        "nodes": list(diagram.nodes),
        "observed": diagram.observed,
        "hidden": diagram.hidden,
        "edges": diagram.directed,
    }


def json_text(document: dict[str, object]) -> str:
    return json.dumps({"format": FORMAT, **document}, indent=2, allow_nan=False) + "\n"


def parse_json_graph(text: str) -> Diagram:
    """One of our documents, or the node-link form of networkx."""
    document = _load(text)
    if document.get("directed") is False:
        raise InputError("the graph is undirected, but a DAG needs arrows")
    if document.get("directed") is True:
        del document["directed"]
    if "format" in document and "edges" in document:
        document = {key: document[key] for key in document if key not in _PROJECTED_EDGES}
    if "bow_edges" in document:
        evidence = (item for item in _items(document, "bow_evidence") if isinstance(item, dict))
        guesses = [item.get("edge") for item in evidence if item.get("tentative")]
        document["bow_edges"] = [e for e in _items(document, "bow_edges") if e not in guesses]
    arrows = _DAG_EDGES | _PROJECTED_EDGES
    if arrows.keys().isdisjoint(document):
        raise InputError('the JSON holds no graph: expected {"edges": [["a", "b"]], "hidden": []}')
    unread = document.keys() - {"nodes", *_OBSERVED, *_HIDDEN, *arrows}
    if "format" not in document and (odd := [k for k in unread if isinstance(document[k], list)]):
        warn(f'the JSON keys {listing(sorted(odd))} were not read; hidden nodes go in "hidden"')

    diagram = Diagram()
    observed = [_name(node) for key in _OBSERVED for node in _items(document, key)]
    hidden = [_name(node) for key in _HIDDEN for node in _items(document, key)]
    for node in _items(document, "nodes"):
        fields = node if isinstance(node, dict) else {"id": node}
        diagram.add_node(name := _name(fields.get("id", fields.get("name"))))
        if any(_flag(fields, key) for key in _HIDDEN) or not _flag(fields, "observed", True):
            hidden.append(name)
    for name in observed:
        diagram.add_node(name)
    for key, arrow in arrows.items():
        for edge in _items(document, key):
            diagram.add_edge(*_edge(edge, arrow))
    if "format" in document:
        diagram.undecided = list(map(_ends, _items(document, "undecided")))
    for name in hidden:
        diagram.add_node(name)
        diagram.nodes[name] = True
    if observed and (unclear := set(observed) ^ set(diagram.observed)):
        raise InputError(f'{min(unclear)!r} must be in exactly one of "observed" and "hidden"')
    return diagram


def parse_result(text: str) -> SearchResult:
    document = _load(text)

    def explained(key: str) -> dict[tuple[str, str], Evidence]:
        return {
            _ends(item["edge"]): _evidence(item)._replace(tentative=item.get("tentative", False))
            for item in document.get(key, ())
        }

    try:
        result = SearchResult(
            variables=tuple(map(_name, document["variables"])),
            directed=frozenset(map(_ends, document["directed"])),
            invisible=frozenset(frozenset(_ends(pair)) for pair in document["invisible"]),
            evidence={frozenset(_ends(e["pair"])): _evidence(e) for e in document["evidence"]},
            ancestors=explained("ancestor_evidence"),
            bow_edges=explained("bow_evidence"),
            # A result of 0.1.0 has none of these.
            non_ancestors=explained("non_ancestors"),
            non_parents=explained("non_parents"),
            support=dict(map(_support, document.get("support", ()))),
            undecided=frozenset(frozenset(_ends(pair)) for pair in document.get("undecided", ())),
            min_support=float(document.get("min_support", MIN_SUPPORT)),
            diagnostics=tuple(
                Diagnostic(item["kind"], tuple(item["columns"]), item["message"])
                for item in document.get("diagnostics", ())
            ),
            effects={
                _ends(item["edge"]): Effect(*(item[field] for field in Effect._fields))
                for item in document.get("effects", ())
            },
        )
        result.to_dict()  # fails on a pair that names no variable
        caveats = tuple(text for text in document["warnings"] if text not in result.warnings)
    except (KeyError, TypeError, ValueError) as error:
        problem = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"this is no result of lsnmuv discover --json: {problem}") from None
    return replace(result, caveats=caveats)


def _support(item: dict[str, Any]) -> tuple[frozenset[str], dict[Account, float]]:
    x, y = _ends(item["pair"])
    return frozenset((x, y)), {a: float(item[key]) for a, key in account_keys(x, y).items()}


def _evidence(item: dict[str, Any]) -> Evidence:
    if not (query := item["query"]):
        return Evidence(item["step"], None, item.get("reason", ""))
    first, *others = (
        Residual(side["variable"], side["given"]) for side in (query["residual"], *query["others"])
    )
    answer = Answer(first, tuple(others), query["independent"], query["p_value"])
    return Evidence(item["step"], answer, item.get("reason", ""))


def _load(text: str) -> dict[str, Any]:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise InputError(f"the JSON is nested more than {limits.NESTING} deep") from None
    except ValueError as error:
        raise InputError(str(error)) from None
    if not isinstance(document, dict):
        document = {"edges": document}
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"it has format {document['format']!r}, but this version of lsnmuv reads {FORMAT}"
        )
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {key!r} stands twice in one object: merge the two")
    return fields


def _items(document: dict[str, Any], key: str) -> list[Any]:
    items = [] if document.get(key) is None else document[key]
    if not isinstance(items, list):
        raise InputError(f'"{key}" must be a list, not {items!r:.60}')
    return items


def _flag(fields: dict[str, Any], key: str, default: bool = False) -> bool:
    if fields.get(key, default) not in (True, False):
        raise InputError(f'"{key}" must be true or false, not {fields[key]!r:.60}')
    return bool(fields.get(key, default))


def _name(node: object) -> str:
    if not isinstance(node, str | int) or isinstance(node, bool):
        raise InputError(f"a node's name must be a string, not {node!r:.60}")
    return str(node)


def _edge(edge: object, arrow: str) -> tuple[str, str, str]:
    if isinstance(edge, dict):
        arrow = "<->" if edge.get("kind") == "bidirected" else arrow
        for ends in (("source", "target"), ("from", "to"), ("cause", "effect")):
            if all(end in edge for end in ends):
                return _name(edge[ends[0]]), arrow, _name(edge[ends[1]])
    cause, effect = _ends(edge)
    return cause, arrow, effect


def _ends(edge: object) -> tuple[str, str]:
    if not isinstance(edge, list) or len(edge) != 2:
        raise InputError(f'an edge must be ["cause", "effect"], not {edge!r:.60}')
    return _name(edge[0]), _name(edge[1])
