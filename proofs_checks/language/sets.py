"""What a claim's parameters range over: distinct variables, sets of variables, and states."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import permutations, product
from typing import Any, Literal

from lsnmuv.search import Residual
from proofs_checks.small_graphs.questions import subsets

Kind = Literal["variable", "set"] | tuple[str, ...]  # a state goes by the names of its relations


class Relation:
    """A set of other variables for each variable, such as the parent candidates `M[i]`."""

    def __init__(self, rows: Iterable[tuple[str, Set[str]]] = ()) -> None:
        self.rows = {i: frozenset(members) - {i} for i, members in rows}

    def __getitem__(self, i: str) -> frozenset[str]:
        return self.rows.get(i, frozenset())

    def __setitem__(self, i: str, members: Set[str]) -> None:
        self.rows[i] = frozenset(members) - {i}

    def copy(self) -> "Relation":
        copied = Relation()
        copied.rows = self.rows.copy()
        return copied


class State:
    """An algorithm's relations, as attributes."""

    def __init__(self, relations: Mapping[str, Relation]) -> None:
        vars(self).update(relations)

    def __getattr__(self, name: str) -> Relation:
        raise AttributeError(f"no loop so far has the relation {name!r}: list it in `uses`")

    def __str__(self) -> str:
        rows = [
            f"{name}[{i}] = {{{', '.join(sorted(members))}}}"
            for name, relation in vars(self).items()
            for i, members in sorted(relation.rows.items())
            if members
        ]
        return f"({', '.join(rows) or 'all empty'})"


@dataclass(frozen=True)
class Range:
    """For `over`: every value of each kind, with no variable twice. The prover can follow it."""

    kinds: tuple[Kind, ...]

    def __call__(self, world: Any) -> Iterator[tuple[Any, ...]]:
        others = [_values(kind, world.variables) for kind in self.kinds if kind != "variable"]
        for variables in permutations(world.variables, self.kinds.count("variable")):
            yield from (self.arranged(variables, rest) for rest in product(*others))

    def arranged(self, variables: Iterable[Any], others: Iterable[Any]) -> tuple[Any, ...]:
        these, those = iter(variables), iter(others)
        return tuple(next(these if kind == "variable" else those) for kind in self.kinds)


class VariablesAndSets(Range):
    """So many variables, and then so many sets. `sets=` of `claim` says that by name."""

    def __init__(self, variables: int, sets: int) -> None:
        kinds: tuple[Kind, ...] = ("variable",) * variables + ("set",) * sets  # type: ignore[assignment]
        super().__init__(kinds)


def _values(kind: Kind, variables: Sequence[str]) -> list[Any]:
    if kind == "set":
        return list(subsets(variables))
    rows = [[(i, members) for members in subsets({*variables} - {i})] for i in variables]
    choices = product([Relation(each) for each in product(*rows)], repeat=len(kind))
    return [State(dict(zip(kind, each, strict=True))) for each in choices]


def regressed(variable: str, regressors: Set[str]) -> Residual:
    """The residual of a variable given the others in a set."""
    return Residual(variable, regressors - {variable})
