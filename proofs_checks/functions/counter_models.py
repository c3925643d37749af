"""Four models within the paper's, in which a regression cancels what its proofs say must stay.

Each cancellation is an identity, so it holds for every law of the noises that keeps it defined.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from lsnmuv.files import read_graph
from lsnmuv.files.graphs.dagitty import to_dagitty
from lsnmuv.search import Residual
from lsnmuv.simulation.mechanisms import Column
from oracle import ResidualOracle
from oracle.axioms import breaches
from proofs_checks.functions.formulas import NOISE, Formulas
from proofs_checks.functions.regressions import BestRegressions

CONVENTIONS = f"g(t) = 1 + t**2, u is hidden, and e_v is the noise of v, {NOISE}."


@dataclass(frozen=True)
class Twin:
    """A model on another graph, with the same distribution once its noise is `noise`."""

    model: Formulas
    noise: str


@dataclass(frozen=True)
class CounterModel:
    """`witness` is a regression of the kind `residual` that keeps too few noises.

    `true_residuals` are those by the true functions, but for a constant.
    """

    name: str
    model: Formulas
    residual: Residual
    witness: str
    true_residuals: tuple[str, ...]
    refutes: tuple[str, ...]
    consequence: str
    twin: Twin | None = None

    @property
    def faithful_for(self) -> list[str]:
        """A class H for which Assumption 2 holds. It has all that the paper's proofs use."""
        return [*sorted(self.model.dag.observed), *self.true_residuals, self.witness]

    def to_dict(self) -> dict[str, object]:
        """What is kept and what is broken are computed from the equations."""
        model = self.model
        twin = self.twin and {
            "graph": to_dagitty(self.twin.model.dag),
            "equations": self.twin.model.lines(),
            "noise": self.twin.noise,
        }
        return {
            "name": self.name,
            "graph": to_dagitty(model.dag),
            "equations": model.lines(),
            "conventions": CONVENTIONS,
            "residual": str(self.residual),
            "witness": self.witness,
            "oracle_keeps": sorted(ResidualOracle(model.dag).kept_noise(self.residual)),
            "keeps": sorted(model.keeps(model.function(self.witness))),
            "axioms": dict(breaches(model.dag, BestRegressions(model).rule))[self.residual],
            "refutes": list(self.refutes),
            "consequence": self.consequence,
            "assumption_2_holds_for": self.faithful_for,
            "twin": twin,
        }


def _g(t: Column) -> Column:
    return 1 + t**2


def _model(graph: str, observed: Mapping[str, str], hidden: Mapping[str, str]) -> Formulas:
    """Each curve, of observed or of hidden parents, is both the location and the scale."""
    formulas = {"f1": observed, "g1": observed, "f2": hidden, "g2": hidden}
    return Formulas(read_graph(f"dag {{ {graph} }}"), formulas, {"g": _g})


COUNTER_MODELS = (
    CounterModel(
        "a mediator passes for an edge",
        _model("u [latent] x -> u -> y", {"u": "g(x)"}, {"y": "u**2"}),
        Residual("y", {"x"}),
        "y / g(x)**2",
        (),
        ("Proposition 1", "Theorem 3", "Theorem 2"),
        "The witness is independent of x, though the pair is invisible. The twin is an edge with "
        "the same distribution, and both graphs are bow-free, so no method can tell them apart.",
        Twin(_model("x -> y", {"y": "g(x)**2"}, {}), "(1 + e_u)**2 * (1 + e_y) - 1"),
    ),
    CounterModel(
        "a child cancels its parent",
        _model("u [latent] x <- u -> z x -> y", {"y": "x**2"}, {"x": "g(u)", "z": "g(u)"}),
        Residual("x", {"y"}),
        "x / sqrt(y)",
        ("y / x**2",),
        ("Lemma 7", "Proposition 1"),
        "The witness has lost the noise of x itself. It is independent of z, though x and z have "
        "a hidden cause.",
    ),
    CounterModel(
        "a grandparent stands in for a parent",
        _model(
            "u [latent] a -> b -> c b <- u -> c",
            {"b": "g(a)", "c": "b**2"},
            {"b": "g(u)", "c": "g(u)"},
        ),
        Residual("c", {"a"}),
        "c / g(a)**2",
        ("b / g(a)", "c / b**2"),
        ("Theorem 2",),
        "The witness is independent of a, so Stage 1 reports the false edge a -> c. Stage 2 never "
        "looks at an edge again.",
    ),
    CounterModel(
        "one parent cancels alone",
        _model("a -> c <- b", {"c": "g(a) * g(b)"}, {}),
        Residual("c", {"a"}),
        "c / g(a)",
        ("c / g(a) / g(b)",),
        ("Example 3", "bow-parent", "spare-regressor"),
        "The witness is independent of a, though the parent b is left out. That breaks none of the "
        "axioms, but only the rule that with one parent left out none cancels.",
    ),
)
