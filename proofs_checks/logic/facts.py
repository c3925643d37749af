"""What is true of every form, for the solver to build on. The tests check each on small forms."""

from collections.abc import Callable
from itertools import product

from proofs_checks.logic.formulas import Members, listed
from proofs_checks.logic.meaning import MARKS, Condition, End, Logic, Term


def order(logic: Logic) -> list[Term]:
    """Steps lead upwards in a strict order, which is `ancestor`."""
    upwards = logic.for_pairs(lambda x, y: logic.implies(logic.step(x, y), logic.ancestor(x, y)))
    return [upwards, *_strict_order(logic, logic.ancestor)]


def names(logic: Logic) -> list[Term]:
    """Names are arbitrary, so any order may be theirs."""
    total = logic.for_pairs(
        lambda x, y: logic.some([logic.same(x, y), logic.before(x, y), logic.before(y, x)])
    )
    return [total, *_strict_order(logic, logic.before)]


def _strict_order(logic: Logic, less: Callable[[str, str], Term]) -> list[Term]:
    def transitive(x: str, y: str, z: str) -> Term:
        return logic.implies(logic.every([less(x, y), less(y, z)]), less(x, z))

    return [
        logic.forall(lambda x: logic.no(less(x, x))),
        logic.for_pairs(lambda x, y: logic.forall(lambda z: transitive(x, y, z))),
    ]


def last_step(logic: Logic) -> list[Term]:
    """A path has a last step. On finitely many nodes this leaves `ancestor` no freedom."""
    return [logic.for_pairs(lambda x, y: _has_last_step(logic, x, y))]


def own_last_steps(logic: Logic) -> list[Term]:
    """The same, for paths into the claim's own variables alone."""
    return [
        logic.forall(lambda x: logic.every(_has_last_step(logic, x, y) for y in logic.variables))
    ]


def _has_last_step(logic: Logic, x: str, y: str) -> Term:
    last = logic.exists(lambda z: logic.every([logic.step(z, y), logic.reaches(x, z)]))
    return logic.implies(logic.ancestor(x, y), last)


def first_step(logic: Logic) -> list[Term]:
    def starts(x: str, y: str) -> Term:
        first = logic.exists(lambda z: logic.every([logic.step(x, z), logic.reaches(z, y)]))
        return logic.implies(logic.ancestor(x, y), first)

    return [logic.for_pairs(starts)]


def has_extreme(logic: Logic, condition: Condition, latest: bool) -> Term:
    """Paths are finite. So if some node meets the condition, an earliest or latest one does."""

    def is_extreme(x: str) -> Term:
        def beyond(y: str) -> Term:
            return logic.every([logic.ancestor(*((x, y) if latest else (y, x))), condition(y)])

        return logic.every([condition(x), logic.no(logic.exists(beyond))])

    return logic.implies(logic.exists(condition), logic.exists(is_extreme))


def sources_and_sinks(logic: Logic) -> list[Term]:
    return [
        logic.forall(lambda x: has_extreme(logic, lambda y: logic.reaches(y, x), latest=False)),
        logic.forall(lambda x: has_extreme(logic, lambda y: logic.reaches(x, y), latest=True)),
    ]


# Open walks, and so d-separation


def _for_walks(logic: Logic, fact: Callable[[End, End, Members], Term]) -> Term:
    def of_ends(x: str, y: str, given: Members) -> Term:
        return logic.every(fact((x, a), (y, b), given) for a, b in product(MARKS, MARKS))

    return logic.for_walks(of_ends)


def _at_some_end(logic: Logic, condition: Callable[[End], Term]) -> Term:
    return logic.exists(lambda z: logic.some(condition((z, mark)) for mark in MARKS))


def _goes_on(logic: Logic, arrival: End, rest: Callable[[End], Term], given: Members) -> Term:
    z, arrives = arrival
    return logic.some(
        logic.every([logic.passes(z, arrives and leaves, given), rest((z, leaves))])
        for leaves in MARKS
    )


def walks(logic: Logic) -> list[Term]:
    """A link is a walk, and walks can be turned round and joined."""

    def facts(start: End, end: End, given: Members) -> Term:
        def through(middle: End) -> Term:
            onward = _goes_on(logic, middle, lambda left: logic.walk(left, end, given), given)
            return logic.every([logic.walk(start, middle, given), onward])

        ways = [logic.link(start, end), logic.walk(end, start, given), _at_some_end(logic, through)]
        return logic.implies(logic.some(ways), logic.walk(start, end, given))

    return [_for_walks(logic, facts)]


def directed_walks(logic: Logic) -> list[Term]:
    """A directed path is open until it meets the set. A walk runs down until a collider."""

    def of_paths(x: str, y: str, given: Members) -> Term:
        def blocks(z: str) -> Term:
            return logic.every([logic.walk((x, False), (z, True), given), logic.ancestor(z, y)])

        ways = [logic.walk((x, False), (y, True), given), logic.among(given, blocks)]
        return logic.implies(logic.ancestor(x, y), logic.some(ways))

    def of_walks(start: End, end: End, given: Members) -> Term:
        (x, into_x), (y, into_y) = start, end
        if into_x:
            return logic.true
        turns = logic.among(given, lambda z: logic.ancestor(x, z))
        straight = logic.ancestor(x, y) if into_y else logic.false
        return logic.implies(logic.walk(start, end, given), logic.some([straight, turns]))

    return [logic.for_walks(of_paths), _for_walks(logic, of_walks)]


def treks(logic: Logic) -> list[Term]:
    """A walk is a trek, as far as its first collider."""

    def is_trek(x: str, y: str) -> Term:
        return logic.meet(("ancestors", listed(x)), ("ancestors", listed(y)))

    def fact(start: End, end: End, given: Members) -> Term:
        def collider(z: str) -> Term:
            halves = [logic.walk(start, (z, True), given), logic.walk((z, True), end, given)]
            return logic.every([*halves, is_trek(start[0], z)])

        ways = [is_trek(start[0], end[0]), logic.among(given, collider)]
        return logic.implies(logic.walk(start, end, given), logic.some(ways))

    return [_for_walks(logic, fact)]


def open_treks(logic: Logic) -> list[Term]:
    """Two directed paths from one top are a walk, unless one of them meets the set."""

    def fact(x: str, y: str, given: Members) -> Term:
        def meets(top: str, end: str) -> Term:
            return logic.among(
                given, lambda z: logic.every([logic.reaches(top, z), logic.reaches(z, end)])
            )

        def from_tops(a: str, b: str) -> Term:
            top = logic.some([logic.same(a, b), logic.confounded(a, b)])
            trek = logic.every([top, logic.reaches(a, x), logic.reaches(b, y)])
            ways = [
                logic.same(x, y),
                meets(a, x),
                meets(b, y),
                logic.no(logic.separated(x, y, given)),
            ]
            return logic.implies(trek, logic.some(ways))

        return logic.for_pairs(from_tops)

    return [logic.for_walks(fact)]


def first_link(logic: Logic) -> list[Term]:
    def fact(start: End, end: End, given: Members) -> Term:
        def second(middle: End) -> Term:
            onward = _goes_on(logic, middle, lambda left: logic.walk(left, end, given), given)
            return logic.every([logic.link(start, middle), onward])

        ways = [logic.link(start, end), _at_some_end(logic, second)]
        return logic.implies(logic.walk(start, end, given), logic.some(ways))

    return [_for_walks(logic, fact)]


def first_difference(logic: Logic, sets: int = 1) -> list[Term]:
    """A walk is open given other sets too, as far as the first node on which the sets differ."""

    def fact(start: End, end: End, given: Members, *more: Members) -> Term:
        if len(more) < sets:
            return logic.for_sets(lambda other: fact(start, end, given, *more, other))

        def shared(stop: End) -> Term:
            return logic.every(logic.walk(start, stop, each) for each in (given, *more))

        def parts_at(stop: End) -> Term:
            inside = [logic.member(stop[0], each) for each in (given, *more)]
            differ = [logic.some(inside), logic.no(logic.every(inside))]
            onward = _goes_on(logic, stop, lambda left: logic.walk(left, end, given), given)
            return logic.every([shared(stop), *differ, onward])

        ways = [shared(end), _at_some_end(logic, parts_at)]
        return logic.implies(logic.walk(start, end, given), logic.some(ways))

    return [_for_walks(logic, fact)]
