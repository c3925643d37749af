"""What the results of `verify`, `prove`, `identify` and `explore` have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, Generic, TypeVar

from lsnmuv.files.graphs.dagitty import to_dagitty
from lsnmuv.graph import LatentDAG


class Judgement(ABC):
    """The outcome for one claim. It is true only if the claim stands."""

    name: str
    aliases: tuple[str, ...]
    verdict: str

    @property
    @abstractmethod
    def as_expected(self) -> bool: ...

    def assert_holds(self) -> None:
        """For a test suite: fail with the whole verdict unless the claim stands."""
        __tracebackhide__ = True
        if not self:
            raise AssertionError(str(self))

    def __bool__(self) -> bool:
        return self.verdict in ("holds", "proved")


Each = TypeVar("Each", bound=Judgement)


@dataclass(frozen=True)
class Judgements(Generic[Each]):
    """The verdicts of one run. It is true only if all are as expected."""

    verdicts: tuple[Each, ...]

    def __iter__(self) -> Iterator[Each]:
        return iter(self.verdicts)

    def __bool__(self) -> bool:
        return all(each.as_expected for each in self)


def as_json(record: Any, *names: str) -> dict[str, Any]:
    """These attributes as JSON values. By default all fields that a dataclass shows."""
    names = names or tuple(each.name for each in fields(record) if each.repr)
    return {name: plain(getattr(record, name)) for name in names}


def plain(value: Any) -> Any:
    """As JSON values."""
    if isinstance(value, LatentDAG):
        return {
            "edges": sorted(map(list, value.edges)),
            "hidden": sorted(value.hidden),
            "observed": list(value.observed),
            "dagitty": to_dagitty(value),
        }
    if hasattr(value, "to_dict") or is_dataclass(value):
        return getattr(type(value), "to_dict", as_json)(value)
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    return list(map(plain, value)) if isinstance(value, tuple | list) else value
