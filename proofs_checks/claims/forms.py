"""That forms lose nothing: what every check of forms, and every proof, rests on."""

from functools import lru_cache

from lsnmuv.graph import Form, LatentDAG
from oracle import MODELS, NoiseModel
from proofs_checks.language.claim import Conclusion, claim, premise
from proofs_checks.language.world import World
from proofs_checks.small_graphs.questions import residuals, separations


@claim(
    "A graph and its form give the same projection, ancestry, d-separations and answers.",
    source="New: forms",
    expected=dict.fromkeys(MODELS, "holds"),
    random_nodes=7,
)
def forms_agree(world: World) -> Conclusion:
    dag = world.dag
    premise(dag.hidden and len(world.variables) > 1)
    own, others = _shown(dag, world.model), _shown_by_form(Form.of(dag), world.model)
    return {part: own[part] == others[part] for part in own}


def _shown(dag: LatentDAG, model: NoiseModel) -> dict[str, object]:
    """All that the observed nodes show of a graph."""
    names = tuple(sorted(dag.observed))
    kept = [frozenset(model.keeps(dag, residual)) for residual in residuals(names)]
    meets = {one: [one.isdisjoint(other) for other in kept] for one in set(kept)}
    return {
        "projection": dag.project(),
        "ancestry": {name: dag.ancestors(name) - dag.hidden for name in dag.observed},
        "d-separations": [dag.d_separated(*question) for question in separations(names)],
        "answers": [meets[one] for one in kept],
    }


@lru_cache(maxsize=256)
def _shown_by_form(form: Form, model: NoiseModel) -> dict[str, object]:
    from proofs_checks.small_graphs import MaskDAG  # numba is slow to load

    graph = form.graph()
    return _shown(MaskDAG.of(graph) if len(graph.nodes) <= MaskDAG.MOST_NODES else graph, model)
