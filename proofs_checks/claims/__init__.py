"""The built-in claims, with the paper's two main results first."""

from proofs_checks.claims import (
    ancestors,
    forms,
    patterns,
    rules,
    searches,
    sinks,
    subsets,
    variants,
)
from proofs_checks.claims.assumed import ASSUMED
from proofs_checks.language.claim import Statement

__all__ = ["ASSUMED", "CLAIMS"]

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
