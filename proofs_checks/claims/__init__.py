"""The built-in claims, with the paper's two main results first."""

from proofs_checks.claims import (
    ancestors,
    forms,
    patterns,
    replay,
    rules,
    searches,
    sinks,
    steps,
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
    replay.search_takes_the_steps,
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
    variants.guided_sound_complete,
    variants.reference_complete,
    variants.regression_sound,
    variants.regression_complete,
    variants.estimable_complete,
    forms.forms_agree,
)

# The solver cannot follow a search. It proves the steps of an induction instead.
STEPS_OF: dict[Statement, tuple[Claim, ...]] = {
    searches.sound_complete: steps.STEPS,
    variants.sound_complete_additive: steps.STEPS,
    searches.base_sound: steps.STAGE_1,
    searches.search_set_covers_parents: (*steps.STAGE_1, steps.q_from_s),
}
