"""What the attributes of dagitty and DOT mean for a causal graph. Most only affect a picture."""

from lsnmuv.errors import InputError
from lsnmuv.files.graphs.diagram import NO_ARROW, Diagram
from lsnmuv.files.text import listing, warn

Attributes = dict[str, str]

_HIDDEN = ("latent", "l", "unobserved", "u", "hidden")
_SELECTED = ("selected", "s")
_HARMLESS = ("exposure", "e", "source", "outcome", "o", "target", "adjusted", "a", "observed")
MEANINGFUL = {*_HIDDEN, *_SELECTED, "observed", "undecided", "lean"}
# DOT tells a graph by how it is drawn. To dagitty these mean nothing.
DRAWN = {"label", "style", "shape", "dir", "arrowhead", "arrowtail"}
LEANS = {"->": "->", "<-": "<-", "<->": "<->", NO_ARROW: "no edge"}
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_ARROW_WITH_HEADS = {(False, True): "->", (True, False): "<-", (True, True): "<->"}


def check_bare_mark(mark: str, on_edge: bool) -> None:
    """Refuse what is most likely a misspelt or misplaced [latent]."""
    if on_edge:
        raise InputError(f"[{mark}] follows an edge: mark the node by itself, as in u [latent]")
    if mark not in (*_HIDDEN, *_SELECTED, *_HARMLESS):
        raise InputError(f"unknown mark [{mark}]: a hidden node is marked [latent]")


def stated_lean(attributes: Attributes) -> str | None:
    """The arrow that an undecided pair leans to, or None for any other edge."""
    if not _TRUTH.get(attributes.get("undecided", "").lower()):
        return None
    return next((arrow for arrow, word in LEANS.items() if word == attributes.get("lean")), None)


def drawn_arrow(arrow: str, attributes: Attributes) -> str | None:
    """The arrow as DOT would draw it, or None for an invisible one, which only steers a layout."""
    if "invis" in attributes.get("style", ""):
        return None
    if arrow != "->":
        return arrow
    direction = attributes.get("dir", "forward").lower()
    tail = attributes.get("arrowtail", "normal") if direction in ("back", "both") else "none"
    head = attributes.get("arrowhead", "normal") if direction in ("forward", "both") else "none"
    if head == tail == "none" or "odot" in (head, tail):
        raise InputError("this edge has no direction, or a circle at one end: a DAG needs arrows")
    return _ARROW_WITH_HEADS[tail != "none", head != "none"]


def settle_nodes(diagram: Diagram, marks: dict[str, Attributes], dot: bool) -> Diagram:
    """The diagram with its hidden nodes marked and, if DOT only numbers them, its nodes named."""
    stated = {node: stated_hidden(node, attributes) for node, attributes in marks.items()}
    dashed = [n for n in marks if stated[n] is None and "dashed" in marks[n].get("style", "")]
    if dashed:
        warn(f"dashed nodes are read as hidden: {listing(dashed)}; latent=true or false settles it")
    if selected := [node for node in marks if not marks[node].keys().isdisjoint(_SELECTED)]:
        warn(f"the model has no selection, so [selected] has no effect on {listing(selected)}")
    hidden = {*dashed, *(node for node in marks if stated[node])}

    name = {node: node for node in marks}
    if dot and all(node.isdecimal() for node in marks):
        labels = {node: marks[node].get("label", "") for node in marks}
        if len(set(labels.values()) - {"", r"\N"}) == len(marks):
            name = labels
            squares = [n for n in marks if stated[n] is None and marks[n].get("shape") == "square"]
            if 0 < len(squares) < len(marks):
                named = listing([name[node] for node in squares])
                warn(f"square nodes are read as hidden, as causal-learn means them: {named}")
                hidden.update(squares)
    return Diagram(
        {name[node]: node in hidden for node in diagram.nodes},
        [(name[x], name[y]) for x, y in diagram.directed],
        [(name[x], name[y]) for x, y in diagram.bidirected],
        undecided=[(name[x], name[y]) for x, y in diagram.undecided],
    )


def stated_hidden(node: str, attributes: Attributes) -> bool | None:
    for key in (*_HIDDEN, "observed"):
        if key in attributes:
            if (value := attributes[key].lower()) not in _TRUTH:
                raise InputError(f"{key}={value!r} on {node!r} must be true or false")
            return _TRUTH[value] != (key == "observed")
    return None
