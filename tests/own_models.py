"""Noise models as a user would write them, for `identify` and `explore`."""

from oracle import NoiseModel


def same_as_ours(dag, residual):
    node, given = residual
    if dag.observed_parents(node) <= given:
        return dag.noise_set(node)
    return dag.ancestors(node)


def ours_reworded(dag, residual):
    parents, noises = dag.observed_parents(residual.variable), dag.noise_set(residual.variable)
    return noises if parents & residual.given == parents else noises | dag.ancestors(*parents)


def additive_reworded(dag, residual):
    node, given = residual
    return dag.ancestors(*dag.observed_parents(node).difference(given)) | dag.noise_set(node)


def counts_parents(dag, residual):
    node, given = residual
    missing = len(dag.observed_parents(node) - given)
    return dag.ancestors(node) if missing else dag.noise_set(node)


def all_ancestors_needed(dag, residual):
    node, given = residual
    above = (dag.ancestors(node) & set(dag.observed)) - {node}
    return dag.noise_set(node) if above <= given else dag.ancestors(node)


def one_parent_is_enough(dag, residual):
    node, given = residual
    return dag.noise_set(node) if dag.observed_parents(node) & given else dag.ancestors(node)


def just_the_parents(dag, residual):
    node, given = residual
    exact = dag.observed_parents(node) == given
    return dag.noise_set(node) if exact else dag.ancestors(node, *given)


COPY = NoiseModel("copy", same_as_ours)
DIFFERENT = [
    deep := NoiseModel("deep", all_ancestors_needed, monotone=True),
    lax := NoiseModel("lax", one_parent_is_enough, monotone=True),
    exact := NoiseModel("exact", just_the_parents),
]
