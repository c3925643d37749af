"""Statements about functions and distributions. The oracle is built on them."""

from proofs_checks.reports.verdict import Assumption

ASSUMED = (
    Assumption(
        "causal-faithfulness",
        "Assumption 1",
        "The only conditional independences are those that d-separation gives.",
    ),
    Assumption(
        "residual-faithfulness",
        "Assumption 2",
        "Two residuals that keep the same noise are dependent.",
    ),
    Assumption(
        "tests-find-independence",
        "Assumption 3",
        "Fitted residuals pass the test just when some functions could make them independent.",
    ),
    Assumption(
        "oracle-suffices",
        "Lemma 1",
        "What the oracle's answers determine, the distribution determines too.",
    ),
    Assumption(
        "non-decomposability",
        "Lemma 6",
        "A nonlinear function of a sum is not a sum of functions of its terms.",
    ),
    Assumption(
        "own-noise-stays",
        "Lemma 7",
        "No regression removes a variable's own noise from its residual. False of power laws.",
    ),
    Assumption(
        "both-functions-need-parents",
        "Proposition 2",
        "A parent's noise stays in the residual unless location and scale both use that parent.",
    ),
)
