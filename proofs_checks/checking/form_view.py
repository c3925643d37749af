"""A graph that shows a feature no more than its form.

A feature is a function of a whole `LatentDAG`. Forms cover it only if it reads nothing of hidden
nodes, so it is handed a view, which stops it at the first read that its class does not settle.
"""

from collections.abc import Iterable, Set
from dataclasses import dataclass
from typing import Any, NoReturn

from lsnmuv.graph import ADMG, LatentDAG
from proofs_checks.small_graphs.reads import ANCESTRY, DAG, FORM, SEPARATIONS


class ReadsMore(BaseException):
    """Not an `Exception`, so that a feature's own handlers let it pass."""


@dataclass
class Watch:
    """The reads that are allowed, and those that were tried beyond them."""

    known: int
    more: int = 0

    def note(self, reads: int) -> None:
        if reads & ~self.known:
            self.stop(reads)

    def stop(self, reads: int = DAG) -> NoReturn:
        self.more |= reads
        raise ReadsMore


class FormView(LatentDAG):
    """All that is not overridden here needs the attributes that a view lacks."""

    def __init__(self, dag: LatentDAG, watch: Watch) -> None:
        self._dag, self._watch = dag, watch

    def __getattr__(self, name: str) -> NoReturn:
        self._watch.stop()

    @property
    def observed(self) -> tuple[str, ...]:
        return self._dag.observed

    @property
    def hidden(self) -> Any:
        return _Nodes(self, self._dag.hidden, only_hidden=True)

    def parents(self, node: str) -> Any:
        return _Nodes(self, self._dag.parents(self._known(node)))

    def observed_parents(self, node: str) -> frozenset[str]:
        return self._dag.observed_parents(self._known(node))

    def ancestors(self, *nodes: str) -> Any:
        self._watch.note(ANCESTRY)
        return _Nodes(self, self._dag.ancestors(*map(self._known, nodes)))

    def d_separated(self, x: str, y: str, given: Iterable[str] = ()) -> bool:
        self._watch.note(SEPARATIONS)
        return self._dag.d_separated(self._known(x), self._known(y), [*map(self._known, given)])

    def is_estimable(self) -> bool:
        return self._dag.is_estimable()

    def project(self) -> ADMG:
        return self._dag.project()

    def project_standard(self) -> ADMG:
        self._watch.note(FORM)
        return self._dag.project_standard()

    def check_pair(self, x: str, y: str) -> None:
        self._dag.check_pair(self._known(x), self._known(y))

    def _known(self, node: str) -> str:
        return node if node in self.observed else self._watch.stop()


class _Nodes(Set[str]):
    """A set of nodes, of which only the observed ones can be asked for."""

    def __init__(self, view: FormView, nodes: frozenset[str], only_hidden: bool = False) -> None:
        self._view, self._nodes, self._only_hidden = view, nodes, only_hidden

    @classmethod
    def _from_iterable(cls, nodes: Iterable[Any]) -> frozenset[Any]:
        return frozenset(nodes)

    def __contains__(self, node: Any) -> bool:
        return self._view._known(node) in self._nodes

    def __sub__(self, other: Set[Any]) -> Set[str]:
        if isinstance(other, _Nodes) and other._only_hidden:
            return self._nodes - other._nodes
        self._stop()

    def _stop(self, *_: object) -> NoReturn:
        self._view._watch.stop()

    __iter__ = __len__ = __repr__ = __hash__ = __getattr__ = _stop
