"""`explore`: group the forms, select rules, and hand them to the prover."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from os import PathLike
from typing import Any

from lsnmuv.errors import InputError, check_choice, check_count
from lsnmuv.parallel import RunFolder, run_pieces
from lsnmuv.parallel.fingerprint import code_digest
from lsnmuv.parallel.pieces import Progress
from oracle import NoiseModel
from proofs_checks.identification.answers import STUDIED, resolved
from proofs_checks.identification.exploration import vocabulary
from proofs_checks.identification.exploration.account import Account
from proofs_checks.identification.exploration.own_features import Function
from proofs_checks.identification.exploration.report import Exploration, FoundRule
from proofs_checks.identification.exploration.scope import SCREEN_NODES, tabulate
from proofs_checks.identification.exploration.vocabulary import (
    BUILT_IN_NAMES,
    NAMES,
    Premise,
    Rule,
    claim_of,
)
from proofs_checks.identification.twin_solver import RELATIONS
from proofs_checks.logic.monotony import rule_of
from proofs_checks.proving.prover import prove

MOST_PREMISES = 4


def explore(
    observed: int = 3,
    *,
    feature: str | Function | None = None,
    among: Function | None = None,
    model: str | NoiseModel = "location-scale",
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
        model: "location-scale", "additive", or a `NoiseModel` that keeps to set operations.
        separations: let premises speak of conditional independence too.
        premises: the most premises of a rule.
        seed: draws the larger forms on which rules are tried before the prover sees them.
        jobs, scheduler, out, progress: as for `verify`.
    """
    _check(observed, feature, among, premises, seed)
    used = resolved(model)
    studied = used in STUDIED.values()
    functions = {role: f for role, f in (("feature", feature), ("among", among)) if callable(f)}
    settings = {"observed": observed, "model": used.name, "separations": separations, "seed": seed}
    settings |= {"premises": premises, "feature": feature, "among": among}
    settings |= {role: code_digest(f, whole_files=True)[:12] for role, f in functions.items()}
    own, model_code = dict[str, Any](functions), f'"{used.name}"'
    if not studied:
        own["model"], model_code = used, "model"
        settings["model"] = f"{used.name}, code {code_digest(used.keeps, whole_files=True)[:12]}"
    folder = None if out is None else RunFolder(out, "explore", settings, ["z3-solver"])

    def run(work: Callable[[Any], object], pieces: Mapping[str, Any]) -> dict[str, Any]:
        done = run_pieces(
            work, pieces, jobs=jobs, scheduler=scheduler, folder=folder, progress=progress
        )
        return dict(done)

    def shown(premise: Premise) -> bool:
        return studied or not premise.needs_patterns

    table = tabulate(observed, feature, functions, rule_of(used), separations, seed, run)
    vocabularies = [list(filter(shown, vocabulary.residual_premises(observed, "feature" in own)))]
    vocabularies += [list(vocabulary.separation_premises(observed))] * separations
    proofs: dict[Rule, Any] = {}
    while True:
        refuted = [rule for rule, proof in proofs.items() if proof["verdict"] == "refuted"]
        rules = table.select(vocabularies, premises, set(refuted))
        untried = {_piece_name(rule): rule for rule in rules if rule not in proofs}
        sources = {
            words: [
                rule.source("rule", model_code, each) for each in (False, True)[: 1 + bool(among)]
            ]
            for words, rule in untried.items()
        }
        found = run(partial(_prove, own), sources)
        proofs |= {untried[words]: proof for words, proof in found.items()}
        if all(proof["verdict"] != "refuted" for proof in found.values()):
            break

    known = {n: r for n, r in vocabulary.KNOWN_RULES.items() if all(map(shown, r.premises))}
    account = Account(table, rules, known, whole_graphs=bool(functions))
    made = {rule: _found(account, rule, proofs[rule], model_code, own) for rule in rules}
    return Exploration(
        tuple(made.values()),
        tuple(account.coverage([rule for rule in rules if proofs[rule]["verdict"] == "proved"])),
        {
            name: tuple(made[each].name for each in account.implying(rule))
            for name, rule in account.known.items()
        },
        tuple(rule.words(False) for rule in refuted),
        observed,
        len(table.classes),
        model if isinstance(model, str) else model.name,
        separations,
        own,
    )


def _check(observed: int, feature: object, among: object, premises: int, seed: int) -> None:
    check_count("observed", observed, least=3)
    if observed > len(NAMES):
        raise InputError(
            "explore reaches 4 observed nodes: five have 70 billion forms, and a rule names at "
            "most four. The prover takes its rules to every size"
        )
    check_count("premises", premises, least=1)
    check_count("seed", seed, least=0)
    if premises > MOST_PREMISES:
        raise InputError(f"a rule has at most {MOST_PREMISES} premises, not {premises}")
    if not (feature is None or callable(feature)):
        check_choice("feature", feature, RELATIONS)
    if not (among is None or callable(among)):
        raise InputError("the class must be a function of a LatentDAG")


def _piece_name(rule: Rule) -> str:
    """The rule in the words of 0.2.0, under which run folders store its proof."""
    pair = r"the residual of (\w) (always depends on|can be independent of) the residual of (\w),"
    words = {"always depends on": "invisible", "can be independent of": "visible"}
    return re.sub(pair, lambda m: f"{m[1]} and {m[3]} are {words[m[2]]},", rule.words(False))


def _prove(own: Mapping[str, Any], sources: Sequence[str]) -> dict[str, Any]:
    """The rule for all graphs, and failing that for those of the class."""
    for source in sources:
        (proof,) = prove(claim_of(source, own), observed=SCREEN_NODES)
        if proof.verdict == "proved":
            break
    fields = {key: getattr(proof, key) for key in ("verdict", "rests_on", "reason")}
    return {**fields, "in_class": source is not sources[0]}


def _found(
    account: Account, rule: Rule, proof: Mapping[str, Any], model: str, own: Mapping[str, Any]
) -> FoundRule:
    number = f"rule-{account.rules.index(rule) + 1}"
    name = BUILT_IN_NAMES.get((frozenset(rule.premises), rule.conclusion.kind), number)
    code = rule.source(name.replace("-", "_"), model, proof["in_class"], number * (name != number))
    claim, (gives, needed_in) = claim_of(code, own), account.share(rule)
    return FoundRule(
        name=claim.name,
        statement=claim.statement,
        aliases=claim.aliases,
        model=claim.model,
        check=claim.check,
        code=code,
        verdict=proof["verdict"],
        rests_on=tuple(proof["rests_on"]),
        reason=proof["reason"],
        new=account.is_new(rule),
        gives=gives,
        needed_in=needed_in,
    )
