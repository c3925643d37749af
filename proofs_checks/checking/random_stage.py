"""One piece of the random stage: graphs and forms above the exhaustive scope."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from random import Random

from hypothesis import Phase, Verbosity, find, settings
from hypothesis import strategies as st
from hypothesis.errors import NoSuchExample

from lsnmuv.graph import Form, LatentDAG
from oracle import NoiseModel
from proofs_checks.checking.examiner import Examiner, Worlds
from proofs_checks.checking.tally import Tally, Witness
from proofs_checks.small_graphs import MaskDAG
from proofs_checks.small_graphs.forms import random_form, shrunk
from proofs_checks.small_graphs.strategies import latent_dags

# Hypothesis mixes larger integers from the source of loaded modules into its draws. Those differ
# from worker to worker.
_SEEDS = st.integers(0, 99)

# Each order of three names is among so many 99 times in 100, and twelve names have too many.
ORDERS_OF_NAMES = 24

Case = tuple[LatentDAG, int]


def check_random(
    claims: Sequence[Examiner],
    model: NoiseModel,
    nodes: range,
    observed: range,
    examples: int,
    seed: str,
) -> dict[str, Tally]:
    """The tallies by claim, over distinct graphs of `nodes` nodes and forms of `observed`."""
    with storage_out_of_the_way():
        totals = _draw_graphs(claims, model, nodes, examples, seed)
    # Hypothesis begins a short run with small and similar cases, which hold few hidden nodes.
    random = Random(seed)
    count = (examples + 1) // 2 if observed else 0
    for form in dict.fromkeys(random_form(random, observed) for _ in range(count)):
        standing = [claim for claim in claims if not totals[claim.name].settled]
        if standing:
            _count_form(standing, model, form, random.randrange(100), totals)
    return totals


def _count_form(
    claims: Sequence[Examiner], model: NoiseModel, form: Form, seed: int, totals: dict[str, Tally]
) -> None:
    def failures(claim: Examiner, form: Form) -> dict[str, Witness]:
        return _examine([claim], model, form.graph(), seed, fast=True)[claim.name].failures

    def fails(claim: Examiner, part: str, form: Form) -> bool:
        return part in failures(claim, form)

    tallies = _examine(claims, model, form.graph(), seed, fast=True)
    for claim in claims:
        tally, total = tallies[claim.name], totals[claim.name]
        for part in sorted(tally.failures.keys() - total.failures.keys()):
            tally.failures[part] = failures(claim, shrunk(form, partial(fails, claim, part)))[part]
        met = tally.premise_held
        total.add(replace(tally, graphs=0, premise_held=0, random_forms=1, random_forms_met=met))


def _draw_graphs(
    claims: Sequence[Examiner], model: NoiseModel, nodes: range, examples: int, seed: str
) -> dict[str, Tally]:
    totals = {claim.name: Tally() for claim in claims}
    cases = st.tuples(latent_dags(nodes[-1], min_nodes=nodes[0]), _SEEDS)
    options = quiet_settings(examples)
    seen: set[LatentDAG] = set()

    def count(case: Case) -> bool:
        standing = [claim for claim in claims if not totals[claim.name].settled]
        if standing and case[0] not in seen:
            for name, tally in _examine(standing, model, *case).items():
                totals[name].add(tally)
            seen.add(case[0])
        return False

    def smallest(condition: Callable[[Case], bool]) -> Case | None:
        with suppress(NoSuchExample):
            return find(cases, condition, settings=options, random=Random(seed))
        return None

    def fails(claim: Examiner, part: str, case: Case) -> bool:
        return part in _examine([claim], model, *case)[claim.name].failures

    # All claims meet the same graphs first. Only one that fails pays for a run of its own.
    smallest(count)
    for claim in claims:
        for part in totals[claim.name].failures:
            if case := smallest(partial(fails, claim, part)):
                totals[claim.name].add(_examine([claim], model, *case)[claim.name], times=0)
    return totals


def _examine(
    claims: Sequence[Examiner], model: NoiseModel, dag: LatentDAG, seed: int, fast: bool = False
) -> dict[str, Tally]:
    # Random graphs run on networkx, so that they cover the code which the masks stand in for.
    # Without monotony a search tries so many regression sets that this would take minutes.
    fast = fast or not model.monotone
    masked = fast and len(dag.nodes) <= MaskDAG.MOST_NODES
    worlds, orders = Worlds(MaskDAG.of(dag) if masked else dag, model, fast), [(dag.observed, seed)]
    return {claim.name: claim.tally(worlds, orders, ORDERS_OF_NAMES) for claim in claims}


def quiet_settings(examples: int) -> settings:
    """For `find`: nothing is stored or printed, and the caller's seed decides."""
    return settings(
        max_examples=examples,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate, Phase.shrink],
        verbosity=Verbosity.quiet,
    )


@contextmanager
def storage_out_of_the_way() -> Iterator[None]:
    """Keep Hypothesis from leaving a folder wherever the command is run.

    It chooses its folder once in a process, so a user's own choice and a test suite's are left be.
    """
    name = "HYPOTHESIS_STORAGE_DIRECTORY"
    if name in os.environ or "pytest" in sys.modules:
        yield
        return
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    os.environ[name] = os.path.join(cache if os.path.isabs(cache) else os.devnull, "lsnmuv")
    try:
        yield
    finally:
        del os.environ[name]
