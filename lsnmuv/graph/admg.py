"""Acyclic directed mixed graphs: what a latent DAG looks like on its observed nodes."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from lsnmuv.notebook import ShownAsPicture


@dataclass(frozen=True)
class ADMG(ShownAsPicture):
    """The pair (A, B): `directed` holds (cause, effect), `bidirected` unordered pairs.

    `projection` says what the edges mean. Under "lsnm-uv" a bidirected edge is an unobserved
    backdoor or causal path, so `x -> u -> y` with `u` hidden gives `x <-> y`. Under "standard"
    (Verma's latent projection) it gives `x -> y`. Only the latter is fit for do-calculus.
    """

    observed: tuple[str, ...] = field(compare=False)
    directed: frozenset[tuple[str, str]]
    bidirected: frozenset[frozenset[str]]
    projection: Literal["lsnm-uv", "standard"] = "lsnm-uv"
    _members: frozenset[str] = field(init=False, repr=False)  # equality ignores their order

    def __post_init__(self) -> None:
        object.__setattr__(self, "_members", frozenset(self.observed))

    @cached_property
    def bows(self) -> frozenset[tuple[str, str]]:
        """The directed edges whose ends are also joined by a bidirected one."""
        return frozenset(edge for edge in self.directed if frozenset(edge) in self.bidirected)

    @cached_property
    def visible_edges(self) -> frozenset[tuple[str, str]]:
        """The directed edges that are no part of a bow."""
        return self.directed - self.bows

    def is_bow_free(self) -> bool:
        return not self.bows
