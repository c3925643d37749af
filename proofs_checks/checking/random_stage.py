"""One piece of the random stage: Hypothesis draws graphs above the exhaustive scope."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from random import Random
from tempfile import TemporaryDirectory

from hypothesis import Phase, Verbosity, configuration, find, settings
from hypothesis import strategies as st
from hypothesis.errors import NoSuchExample

from lsnmuv.graph import LatentDAG
from oracle import NoiseModel
from proofs_checks.checking.tally import Tally, examine
from proofs_checks.language.claim import Claim
from proofs_checks.language.world import World
from proofs_checks.small_graphs import MaskDAG
from proofs_checks.small_graphs.strategies import latent_dags

# Hypothesis mixes larger integers from the source of loaded modules into its draws. Those differ
# from worker to worker.
_SEEDS = st.integers(0, 99)

Case = tuple[LatentDAG, int]


def check_random(
    claims: Sequence[Claim], model: NoiseModel, sizes: tuple[int, int], examples: int, seed: str
) -> dict[str, Tally]:
    """The tallies by claim, over distinct graphs of `sizes[0]` to `sizes[1]` nodes."""
    totals = {claim.name: Tally() for claim in claims}
    cases = st.tuples(latent_dags(sizes[1], min_nodes=sizes[0]), _SEEDS)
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
    with _private_storage():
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
def _private_storage() -> Iterator[None]:
    """Keep Hypothesis from leaving a folder wherever the command is run."""
    usual = configuration.storage_directory(intent_to_write=False)
    with TemporaryDirectory() as folder:
        configuration.set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(getattr(usual, "path", usual))  # type: ignore[arg-type]
