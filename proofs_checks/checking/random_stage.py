"""One piece of the random stage: Hypothesis draws graphs and forms above the exhaustive scope."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from random import Random

from hypothesis import Phase, Verbosity, find, settings
from hypothesis import strategies as st
from hypothesis.errors import NoSuchExample

from lsnmuv.graph import Form, LatentDAG
from oracle import NoiseModel
from proofs_checks.checking.tally import Tally, examine
from proofs_checks.language.claim import Claim
from proofs_checks.language.world import World
from proofs_checks.small_graphs import MaskDAG
from proofs_checks.small_graphs.strategies import latent_dags, random_forms

# Hypothesis mixes larger integers from the source of loaded modules into its draws. Those differ
# from worker to worker.
_SEEDS = st.integers(0, 99)

Case = tuple[LatentDAG, int]


def check_random(
    claims: Sequence[Claim],
    model: NoiseModel,
    nodes: range,
    observed: range,
    examples: int,
    seed: str,
) -> dict[str, Tally]:
    """The tallies by claim, over distinct graphs of `nodes` nodes and forms of `observed`."""
    graphs = latent_dags(nodes[-1], min_nodes=nodes[0])
    with _storage_out_of_the_way():
        totals = _draw(claims, model, graphs, examples, seed)
        standing = [claim for claim in claims if not totals[claim.name].settled]
        if standing and observed:
            forms = random_forms(observed).map(Form.graph)
            for name, tally in _draw(standing, model, forms, (examples + 1) // 2, seed).items():
                tally.random_forms, tally.graphs = tally.graphs, 0
                tally.random_forms_met, tally.premise_held = tally.premise_held, 0
                totals[name].add(tally)
    return totals


def _draw(
    claims: Sequence[Claim],
    model: NoiseModel,
    graphs: st.SearchStrategy[LatentDAG],
    examples: int,
    seed: str,
) -> dict[str, Tally]:
    totals = {claim.name: Tally() for claim in claims}
    cases = st.tuples(graphs, _SEEDS)
    options = settings(
        max_examples=examples,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate, Phase.shrink],
        verbosity=Verbosity.quiet,
    )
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

    def fails(claim: Claim, part: str, case: Case) -> bool:
        return part in _examine([claim], model, *case)[claim.name].failures

    # All claims meet the same graphs first. Only one that fails pays for a run of its own.
    smallest(count)
    for claim in claims:
        for part in totals[claim.name].failures:
            if shrunk := smallest(partial(fails, claim, part)):
                totals[claim.name].add(_examine([claim], model, *shrunk)[claim.name], times=0)
    return totals


def _examine(
    claims: Sequence[Claim], model: NoiseModel, dag: LatentDAG, seed: int
) -> dict[str, Tally]:
    # Without monotony a search tries so many regression sets that networkx would take minutes.
    world = World(dag, model) if model.monotone else World(MaskDAG.of(dag), model, fast=True)
    return examine(claims, dag, world, iter([(dag.observed, seed)]))[0]


@contextmanager
def _storage_out_of_the_way() -> Iterator[None]:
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
