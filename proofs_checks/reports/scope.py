"""Which graphs a verdict rests on, and the words for them."""

from dataclasses import dataclass
from typing import NamedTuple

# A pass on k random graphs bounds the share of failures by about 3 / k, which says little below 30.
# Under a tenth of those drawn, it is the premise that keeps k small, and not the number drawn.
FEW_RANDOM_GRAPHS, FEW_SHARE = 30, 0.1


class Stage(NamedTuple):
    """Some graphs in words, their number, how many of them meet the premise, and a remark."""

    what: str
    size: int
    met: int
    remark: str = ""
    exhaustive: bool = True


@dataclass(frozen=True)
class Scope:
    """The forms of up to `observed` nodes, the graphs of up to `nodes` nodes, then random ones.

    `observed` is None and `nodes` 0 where there was no such stage. `not_covered` says why forms
    that were asked for are missing from the scope.
    """

    nodes: int
    every_order_up_to: int | None = None  # None if the claim never looks at the variable order
    labelled: bool = False  # graphs were compared under every labelling of their observed nodes
    random_graphs: int = 0
    random_premise_held: int = 0
    random_nodes: int = 0
    seed: int = 0
    observed: int | None = None
    forms: int = 0
    forms_premise_held: int = 0
    every_order_up_to_observed: int | None = None
    not_covered: str | None = None
    random_forms: int = 0
    random_forms_premise_held: int = 0
    random_observed: int = 0
    namings_up_to: int | None = None  # observed nodes, where other names were tried too
    every_order_of_names: bool = False  # beyond those, because the claim compares names
    usual_names_only: bool = False  # because the claim's code fails under others

    @property
    def orders(self) -> str:
        return self._orders(self.nodes, self.every_order_up_to, "nodes")

    @property
    def warning(self) -> str | None:
        """Why a pass says less than it seems to, if it does."""
        if self.usual_names_only:
            return "its code fails unless the variables are named a, b, c and so on"
        drawn = self.random_graphs + self.random_forms
        met = self.random_premise_held + self.random_forms_premise_held
        if met < min(FEW_RANDOM_GRAPHS, FEW_SHARE * drawn):
            few = f"only {met} of {drawn:,} random graphs and forms meet the premise"
            return f"{few}, so they say little of larger graphs"
        return None

    def stages(self, graphs: int = 0, premise_held: int = 0) -> list[Stage]:
        """In the order of the check, given a verdict's counts over forms and graphs together."""
        stages = []
        if self.observed:
            orders = self._orders(self.observed, self.every_order_up_to_observed, "observed nodes")
            what = f"forms of up to {self.observed} observed nodes, with any number of hidden ones"
            stages.append(Stage(what, self.forms, self.forms_premise_held, orders))
        if self.nodes:
            counts = graphs - self.forms, premise_held - self.forms_premise_held
            stages.append(Stage(f"graphs of up to {self.nodes} nodes", *counts, self.orders))
        if self.random_graphs:
            what = f"random graphs of up to {self.random_nodes} nodes"
            stages.append(Stage(what, self.random_graphs, self.random_premise_held, "", False))
        if self.random_forms:
            what = f"random forms of up to {self.random_observed} observed nodes"
            stages.append(Stage(what, self.random_forms, self.random_forms_premise_held, "", False))
        return stages

    def _orders(self, size: int, every_up_to: int | None, unit: str) -> str:
        if self.labelled:
            return "under every labelling"
        tried = ["in every order of its names"] * self.every_order_of_names
        if every_up_to is not None:
            limit = f" up to {every_up_to} {unit}, a seeded one beyond" * (size > every_up_to)
            tried.append(f"in every variable order{limit}")
        return " and ".join(tried)

    def __str__(self) -> str:
        stages = [", ".join(filter(None, (each.what, each.remark))) for each in self.stages()]
        seed = f", from seed {self.seed}" if self.random_graphs or self.random_forms else ""
        names = f"; with other names too on up to {self.namings_up_to} observed nodes"
        return "; then ".join(stages) + seed + names * bool(self.namings_up_to)
