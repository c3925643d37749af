"""What an oracle's answers depend on beyond the projection, which says how far graphs reduce."""

from functools import reduce
from operator import or_
from typing import Any

from oracle import MODELS, NoiseModel
from proofs_checks.logic.formulas import Members
from proofs_checks.logic.rule import read_rule
from proofs_checks.small_graphs.reads import ANCESTRY, DAG, FORM, SEPARATIONS

# The observed members of An(i) are more than the projection shows, and those of N_i more again.
_MEMBERS = {"ancestors": ANCESTRY, "noise_sets": FORM, "before": DAG}


def model_reads(model: NoiseModel) -> int:
    """Of a rule that does more than set operations, nothing is assumed."""
    if model == MODELS["regression"]:
        return SEPARATIONS
    kept = read_rule(model)
    return _of_noises(kept) if kept else DAG


def _of_noises(noises: Members) -> int:
    """What decides which sets of noises this one meets.

    An(i) is the union of N_k over i and its ancestors by direct edges, and by Lemma 2 two noise
    sets meet just when their pair is invisible. So only the choice of the nodes can read more.
    """
    match noises:
        case "if", question, yes, no:
            return _of_nodes(question) | _of_noises(yes) | _of_noises(no)
        case "|", one, other:
            return _of_noises(one) | _of_noises(other)
        case "ancestors" | "noise_sets", nodes:
            return _of_nodes(nodes)
    return FORM


def _of_nodes(expression: Any) -> int:
    """What decides a set of observed nodes, or a question."""
    match expression:
        case "meet", one, other:
            return _of_noises(one) | _of_noises(other)
        case operation, *parts:
            return reduce(or_, map(_of_nodes, parts), _MEMBERS.get(operation, 0))
    return 0
