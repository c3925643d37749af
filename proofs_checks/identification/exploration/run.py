"""`explore`: group the forms, select rules, and hand them to the prover."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from os import PathLike
from typing import Any

from lsnmuv.errors import InputError, check_choice, check_count
from lsnmuv.parallel import RunFolder, run_pieces
from lsnmuv.parallel.fingerprint import code_digest
from lsnmuv.parallel.pieces import Progress
from proofs_checks.identification.exploration import vocabulary
from proofs_checks.identification.exploration.account import Account
from proofs_checks.identification.exploration.own_features import Function
from proofs_checks.identification.exploration.report import (
    IMPORTS,
    Exploration,
    FoundRule,
)
from proofs_checks.identification.exploration.scope import SCREEN_NODES, tabulate
from proofs_checks.identification.exploration.vocabulary import NAMES, Rule
from proofs_checks.identification.one_graph import MONOTONE_MODELS
from proofs_checks.language.claim import Claim
from proofs_checks.proving.prover import prove

RELATIONS = ("edge", "ancestor", "mediator", "hidden cause")
MOST_PREMISES = 4


def explore(
    observed: int = 3,
    *,
    feature: str | Function | None = None,
    among: Function | None = None,
    model: str = "location-scale",
    separations: bool = False,
    premises: int = 3,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
    out: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Exploration:
    """Find rules that read a feature off an oracle's answers. Each of them is a claim.

    Args:
        observed: the rules hold on every form of this many observed nodes, 3 or 4.
        feature: what the rules conclude; by default edges and ancestors. It is "edge", "ancestor",
            "mediator", "hidden cause", or a function of a `LatentDAG` that returns a set of
            observed nodes or of pairs, or else a bool, a whole number or a string.
        among: says whether a graph is in the class. By default all are.
        model: "location-scale" or "additive".
        separations: let premises speak of conditional independence too.
        premises: the most premises of a rule.
        seed: draws the larger forms on which rules are tried before the prover sees them.
        jobs, scheduler, out, progress: as for `verify`.
    """
    _check(observed, feature, among, model, premises, seed)
    own = {role: f for role, f in (("feature", feature), ("among", among)) if callable(f)}
    settings = {"observed": observed, "model": model, "separations": separations, "seed": seed}
    settings |= {"premises": premises, "feature": feature, "among": among}
    settings |= {role: code_digest(f, whole_files=True)[:12] for role, f in own.items()}
    folder = None if out is None else RunFolder(out, "explore", settings, ["z3-solver"])

    def run(work: Callable[[Any], object], pieces: Mapping[str, Any]) -> dict[str, Any]:
        done = run_pieces(
            work, pieces, jobs=jobs, scheduler=scheduler, folder=folder, progress=progress
        )
        return dict(done)

    table = tabulate(observed, feature, own, model == "additive", separations, seed, run)
    vocabularies = [list(vocabulary.residual_premises(observed, of_pair="feature" in own))]
    vocabularies += [list(vocabulary.separation_premises(observed))] * separations
    proofs: dict[Rule, Any] = {}
    while True:
        refuted = [rule for rule, proof in proofs.items() if proof["verdict"] == "refuted"]
        rules = table.select(vocabularies, premises, set(refuted))
        untried = {rule.words(False): rule for rule in rules if rule not in proofs}
        sources = {
            words: [rule.source("rule", model, each) for each in (False, True)[: 1 + bool(among)]]
            for words, rule in untried.items()
        }
        found = run(partial(_prove, own), sources)
        proofs |= {untried[words]: proof for words, proof in found.items()}
        if all(proof["verdict"] != "refuted" for proof in found.values()):
            break

    account = Account(table, rules, whole_graphs=bool(own))
    names = {rule: f"rule-{number}" for number, rule in enumerate(rules, start=1)}
    return Exploration(
        tuple(_found(account, rule, names[rule], proofs[rule], model, own) for rule in rules),
        tuple(account.coverage([rule for rule in rules if proofs[rule]["verdict"] == "proved"])),
        {
            name: tuple(names[each] for each in account.implying(rule))
            for name, rule in account.known.items()
        },
        tuple(rule.words(False) for rule in refuted),
        observed,
        len(table.classes),
        model,
        separations,
        own,
    )


def _check(
    observed: int, feature: object, among: object, model: str, premises: int, seed: int
) -> None:
    check_count("observed", observed, least=3)
    if observed > len(NAMES):
        raise InputError(
            "explore reaches 4 observed nodes: five have 70 billion forms, and a rule names at "
            "most four. The prover takes its rules to every size"
        )
    check_choice("model", model, MONOTONE_MODELS)
    check_count("premises", premises, least=1)
    check_count("seed", seed, least=0)
    if premises > MOST_PREMISES:
        raise InputError(f"a rule has at most {MOST_PREMISES} premises, not {premises}")
    if not (feature is None or callable(feature)):
        check_choice("feature", feature, RELATIONS)
    if not (among is None or callable(among)):
        raise InputError("the class must be a function of a LatentDAG")


def _claim(source: str, own: Mapping[str, Function]) -> Claim:
    """The claim that is proved is the very text that is written."""
    names: dict[str, Any] = {"__name__": "lsnmuv_rules", **own}
    exec(f"{IMPORTS}\n{source}", names)
    return next(each for each in names.values() if isinstance(each, Claim))


def _prove(own: Mapping[str, Function], sources: Sequence[str]) -> dict[str, Any]:
    """The rule for all graphs, and failing that for those of the class."""
    for source in sources:
        (proof,) = prove(_claim(source, own), observed=SCREEN_NODES)
        if proof.verdict == "proved":
            break
    fields = {key: getattr(proof, key) for key in ("verdict", "rests_on", "reason")}
    return {**fields, "in_class": source is not sources[0]}


def _found(
    account: Account,
    rule: Rule,
    name: str,
    proof: Mapping[str, Any],
    model: str,
    own: Mapping[str, Function],
) -> FoundRule:
    code = rule.source(name.replace("-", "_"), model, proof["in_class"])
    claim, (gives, needed_in) = _claim(code, own), account.share(rule)
    return FoundRule(
        name=claim.name,
        statement=claim.statement,
        model=model,
        check=claim.check,
        code=code,
        verdict=proof["verdict"],
        rests_on=tuple(proof["rests_on"]),
        reason=proof["reason"],
        new=account.is_new(rule),
        gives=gives,
        needed_in=needed_in,
    )
