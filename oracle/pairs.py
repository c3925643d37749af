"""W_RI, the oracle of the paper's identifiability theorem."""

from enum import Enum

from lsnmuv.graph import LatentDAG


class Relation(Enum):
    """How the first variable of a pair stands to the second."""

    INVISIBLE = "invisible"
    PARENT = "parent"
    CHILD = "child"
    NO_EDGE = "no edge"


def w_ri(dag: LatentDAG, x: str, y: str) -> Relation:
    """The pair's relation. Of an invisible pair it does not say whether there is an edge too."""
    dag.check_pair(x, y)
    admg = dag.project()
    if frozenset((x, y)) in admg.bidirected:
        return Relation.INVISIBLE
    if (x, y) in admg.directed:
        return Relation.PARENT
    return Relation.CHILD if (y, x) in admg.directed else Relation.NO_EDGE
