"""The built-in claims, with the paper's two main results first."""

from dataclasses import replace

from proofs_checks.claims import (
    ancestors,
    conformance,
    forms,
    patterns,
    rules,
    searches,
    sinks,
    specification,
    subsets,
    variants,
)
from proofs_checks.claims.assumed import ASSUMED
from proofs_checks.language.claim import Claim, Statement

__all__ = ["ASSUMED", "CLAIMS", "STEPS_OF"]

CLAIMS: tuple[Statement, ...] = (
    patterns.residual_patterns,
    searches.sound_complete,
    patterns.noise_independence,
    patterns.admg_identifiability,
    patterns.admg_identifiability_with_bows,
    patterns.parent_in_regression,
    patterns.non_parent_removal_edge,
    patterns.non_parent_removal_non_edge,
    patterns.non_parent_by_inclusion,
    sinks.sink_test,
    sinks.sink_test_mended,
    searches.base_sound,
    searches.base_complete,
    searches.search_set_covers_parents,
    searches.printed_search_set,
    conformance.search_takes_the_steps,
    ancestors.ancestor_on_path,
    ancestors.bow_parent,
    ancestors.bow_parent_additive,
    rules.needed_regressor,
    rules.spare_regressor,
    rules.parent_leaves_trace,
    rules.ancestor_leaves_trace,
    rules.mediator_leaves_trace,
    rules.hidden_cause_or_mediator,
    ancestors.third_stage,
    subsets.subset_patterns_additive,
    subsets.subset_patterns,
    subsets.screening_ancestor,
    variants.sound_complete_additive,
    variants.mended_sound_complete,
    variants.guided_sound_complete,
    variants.reference_complete,
    variants.regression_sound,
    variants.regression_complete,
    variants.estimable_complete,
    forms.forms_agree,
)

# What the solver proves in the place of a claim that runs a search or compares two graphs.
STEPS_OF: dict[Statement, tuple[Claim, ...]] = {
    searches.sound_complete: specification.paper.obligations,
    variants.sound_complete_additive: specification.paper.obligations,
    variants.mended_sound_complete: specification.mended.obligations,
    searches.base_sound: specification.property_s.obligations,
    searches.search_set_covers_parents: specification.property_q.obligations,
    patterns.admg_identifiability: (patterns.admg_from_answers,),
}

# The obligations of Theorem 2, which `prove` takes by name, and by the names of version 0.2.0.
_STEPS = {step.name: step for step in specification.paper.obligations}
_FORMER_NAMES = {
    "phase-2-others": _STEPS["phase-2-step"],
    "q-from-s": specification.property_q.obligations[-1],
    "check-visible-exact": _STEPS["check-visible-step"],
    "check-visible-subsets": _STEPS["check-visible-step"],
}
STEPS = (*_STEPS.values(), *(replace(step, name=name) for name, step in _FORMER_NAMES.items()))
