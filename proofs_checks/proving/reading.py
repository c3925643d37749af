"""From a claim's function to logic: run it down every path, and write down what each path needs."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain, permutations, product
from math import factorial
from random import Random
from typing import Any

from oracle import NoiseModel
from proofs_checks.checking.tally import as_outcomes
from proofs_checks.language.claim import Claim, PremiseFails
from proofs_checks.language.sets import VariablesAndSets
from proofs_checks.proving.audit import Audit, Opaque
from proofs_checks.proving.logic import Combined, Logic, Regression, Term
from proofs_checks.proving.paths import (
    MOST_WORK,
    Fork,
    Question,
    Tracer,
    Tree,
    Unsure,
    ends,
    questions,
)
from proofs_checks.proving.stand_ins import AnySet, Case, SizedWorld, SymbolicWorld

MOST_REPEATED_WORK = 20 * MOST_WORK  # for all the readings under other hashes

_WORD = re.compile(r"\S*\w\S*")

# What a run returns: the truth of each part, or None. It is empty if the premise fails.
Parts = tuple[tuple[str, bool | None], ...]


@dataclass(frozen=True)
class Reading:
    """A tree for each instance of a claim. The trees speak of `variables`, which are distinct."""

    variables: tuple[str, ...]
    trees: tuple[Tree, ...]

    @cached_property
    def parts(self) -> list[str]:
        known = [end for end in self._ends() if not isinstance(end, Unsure)]
        return list(dict.fromkeys(name for end in known for name, _ in end))

    @cached_property
    def obstacles(self) -> list[str]:
        return list(dict.fromkeys(end.reason for end in self._ends() if isinstance(end, Unsure)))

    @cached_property
    def asks(self) -> set[str]:
        return {question[0] for tree in self.trees for question in questions(tree)}

    def fails(self, logic: Logic, part: str) -> Term:
        return self._ends_in(logic, {(part, False)})

    def holds(self, logic: Logic, part: str) -> Term:
        """The premise of the part is met, and so is its conclusion."""
        return self._ends_in(logic, {(part, True)})

    def meets(self, logic: Logic, obstacle: str) -> Term:
        return self._ends_in(logic, {obstacle})

    def is_unsure(self, logic: Logic) -> Term:
        return self._ends_in(logic, {*self.obstacles})

    def goes_wrong(self, logic: Logic) -> Term:
        return self._ends_in(logic, {*self.obstacles, *((part, False) for part in self.parts)})

    def _ends(self) -> Iterator[Tree]:
        return chain.from_iterable(map(ends, self.trees))

    def _ends_in(self, logic: Logic, wanted: set[object]) -> Term:
        """That a path ends with one of these: a part with its outcome, or an obstacle."""
        names = {name: name for name in self.variables}
        return logic.some(
            _Translation(logic, names).of_tree(tree, lambda end: not wanted.isdisjoint(end))
            for tree in self.trees
        )


class AnySize:
    """The reading of a claim on graphs of every size. Raises `Opaque` if there is none."""

    def __init__(self, claim: Claim, model: NoiseModel) -> None:
        if claim.over is not None and type(claim.over) is not VariablesAndSets:
            raise Opaque("has a range of its own, in `over`")
        self._claim, self._model = claim, model
        self._audit = Audit(claim.check)
        self._hashed: dict[str, int] = {}
        self.reading = self._read(lambda name: self._hashed.setdefault(name, len(self._hashed)))

    def check_blind_to_hashes(self) -> None:
        """Raise `Opaque` if the claim depends on the hash of a name, which no stand-in sees used.

        A hash decides the order of a set, and whether a lookup compares a variable with a text.
        """
        if not self._hashed:
            return
        ranks, affordable = range(len(self._hashed)), MOST_REPEATED_WORK // self._work
        # A small set has eight slots, so that ranks up to 7 decide its order.
        if len(ranks) > 8 or factorial(len(ranks)) > affordable:
            raise Opaque(f"puts {len(ranks)} variables into sets, too many to try in every order")
        scattered = [Random(seed).sample(range(1 << 30), len(ranks)) for seed in range(8)]
        if not all(map(self._reads_alike, chain(permutations(ranks), scattered))):
            raise Opaque("walks through a set, whose order is arbitrary (write a tuple)")

        # Each variable takes the hash of each text in turn. Words and their letters are also tried
        # together, since a key such as ("a", "b") is found only if both hashes agree.
        texts = self._audit.texts
        words = {text for text in texts.difference(self.reading.parts) if _WORD.fullmatch(text)}
        names = words.union(*words)
        if words and (self._audit.builds_text or len(names) ** len(ranks) > affordable):
            raise Opaque(f"holds texts such as {min(words)!r}, which may be names of variables")
        alone = [[text] * len(ranks) for text in texts.union(*texts)]
        for probe in chain(alone, product(names, repeat=len(ranks))):
            if not self._reads_alike(map(hash, probe)):
                raise Opaque("looks a variable up among fixed names")

    def _reads_alike(self, hashes: Iterable[int]) -> bool:
        return self._read(dict(zip(self._hashed, hashes, strict=True)).__getitem__) == self.reading

    def _read(self, hash_of: Callable[[str], int]) -> Reading:
        claim, tracer = self._claim, Tracer()
        world = SymbolicWorld(tracer, self._model, hash_of)
        over = claim.over
        count = over.variables if isinstance(over, VariablesAndSets) else len(claim.symbols)
        variables = [world._further() for _ in range(count)]
        sets = [AnySet(world, f"set {symbol}") for symbol in claim.symbols[count:]]
        tree = tracer.tree(partial(_parts, claim, world, [*variables, *sets]), self._audit)
        self._work = tracer.work
        return Reading(tuple(variable._name for variable in variables), (tree,))


def read_on(claim: Claim, model: NoiseModel, variables: Sequence[str]) -> Reading:
    """The reading of a claim on graphs of just these variables. It may raise `Opaque`."""
    tracer = Tracer()
    world = SizedWorld(tracer, model, variables)
    instances: list[tuple[object, ...]] = []
    listing = tracer.tree(lambda: instances.extend(claim.instances(world)))  # type: ignore[arg-type]
    if isinstance(listing, Unsure) or tracer.work > 1:
        raise Opaque("has a range that depends on the graph")
    trees = [tracer.tree(partial(_parts, claim, world, values)) for values in instances]
    return Reading(tuple(variables), tuple(trees))


def _parts(claim: Claim, world: SymbolicWorld, values: Sequence[object]) -> Parts:
    try:
        outcomes = as_outcomes(claim.check(world, *values))
    except PremiseFails:
        return ()
    return tuple((str(part), None if it is None else bool(it)) for part, it in outcomes.items())


@dataclass(frozen=True)
class _Translation:
    """Trees as terms. `names` gives the logic's name for each variable in scope."""

    logic: Logic
    names: Mapping[str, str]

    def of_tree(self, tree: Tree, wanted: Callable[[Tree], bool]) -> Term:
        """That the path which a graph takes has an end that is wanted."""
        logic = self.logic
        if not isinstance(tree, Fork):
            return logic.true if wanted(tree) else logic.false
        yes, no = self.of_tree(tree.yes, wanted), self.of_tree(tree.no, wanted)
        if yes.eq(no):
            return yes
        answer = self._of_question(tree.question)
        if yes is logic.true or no is logic.true:
            return logic.some([answer, no] if yes is logic.true else [logic.no(answer), yes])
        return logic.some([logic.every([answer, yes]), logic.every([logic.no(answer), no])])

    def _of_question(self, question: Question) -> Term:
        key = question, *self.names.values()
        if key not in self.logic.terms:
            relation, *arguments = question
            if relation == "some":
                term = self.logic.some(map(self._of_case, arguments))
            else:
                term = getattr(self.logic, relation)(*map(self._renamed, arguments))
            self.logic.terms[key] = term
        return self.logic.terms[key]

    def _of_case(self, case: Case) -> Term:
        logic = self.logic
        if not case.further:
            return self.of_tree(case.tree, bool)

        def with_further(name: str) -> Term:
            differs = logic.every(logic.no(logic.same(name, x)) for x in self.names.values())
            if differs is logic.false:
                return differs
            inner = _Translation(logic, {**self.names, case.further[0]: name})
            return logic.every([differs, inner._of_case(Case(case.further[1:], case.tree))])

        return logic.claimed_to_exist(with_further)

    def _renamed(self, argument: Any) -> Any:
        """A variable, a set or a regression. Only the names of variables change."""
        if isinstance(argument, frozenset):
            return frozenset(map(self._renamed, argument))
        if isinstance(argument, Regression | Combined):
            return type(argument)(*map(self._renamed, argument))
        return self.names.get(argument, argument)
