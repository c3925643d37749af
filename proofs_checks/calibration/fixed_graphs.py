"""Checks that bring their own graphs: five telling queries, and the negative controls."""

from collections.abc import Iterator

from lsnmuv.graph import LatentDAG
from lsnmuv.search import Residual
from oracle import NoiseModel, ResidualOracle
from oracle.models import location_scale
from proofs_checks.calibration.statements import Case, against_oracle, observed
from proofs_checks.calibration.trial import Trial

EDGE = LatentDAG([("a", "b")])
CHAIN = LatentDAG([("a", "b"), ("b", "c")])
COLLIDER = LatentDAG([("a", "c"), ("b", "c")])
CONFOUNDED_PAIR = LatentDAG([("u", "a"), ("u", "b")], hidden={"u"})
CONFOUNDED_CHAIN = LatentDAG([*CHAIN.edges, ("u", "a"), ("u", "c")], hidden={"u"})

# Each form of data is also the name of the oracle model that is meant for it.
QUERIES = (
    ("1 chain", CHAIN, "location-scale", Residual("c", {"b"}), Residual("b", {"a"})),
    ("2 parent left out", COLLIDER, "location-scale", Residual("c", {"a"}), Residual("a")),
    ("3 the same, additive", COLLIDER, "additive", Residual("c", {"a"}), Residual("a")),
    (
        "4 confounded chain",
        CONFOUNDED_CHAIN,
        "location-scale",
        Residual("c", {"b"}),
        Residual("b", {"a"}),
    ),
    ("5 child as regressor", COLLIDER, "location-scale", Residual("a", {"c"}), Residual("b")),
)

BLIND = NoiseModel(
    "blind to hidden nodes", lambda dag, residual: location_scale(dag, residual) - dag.hidden
)


def five_queries(trial: Trial) -> Iterator[Case]:
    for name, dag, form, *query in QUERIES:
        dependent = not ResidualOracle(dag, form).independent(*query)
        rejected = not trial.on(dag, form).independent_when_fitted(*query)
        yield observed(name, expected=dependent, happened=rejected)


def direction_control(trial: Trial) -> Iterator[Case]:
    """Linear Gaussian data fit both directions, so the tests must not single one out."""
    for name, form in (("linear Gaussian", "linear"), ("location-scale", "location-scale")):
        pair = trial.on(EDGE, form)
        forward = pair.independent_when_fitted(Residual("b", {"a"}), Residual("a"))
        backward = pair.independent_when_fitted(Residual("a", {"b"}), Residual("b"))
        if form == "linear":
            yield observed(name, expected=False, happened=forward != backward)
        else:
            yield observed(name, expected=True, happened=forward and not backward)


def oracle_control(trial: Trial) -> Iterator[Case]:
    """An oracle that forgets hidden noise, put through the same comparison as the real ones."""
    return against_oracle(trial.on(CONFOUNDED_PAIR), BLIND, dependent=False)
