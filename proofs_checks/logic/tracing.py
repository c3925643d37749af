"""Every way that a function can run, as a tree of the questions that it asks."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NoReturn

from proofs_checks.logic.formulas import FALSE, TRUE, Formula, conjunction, disjunction, negation

MOST_WORK = 100_000  # runs and answers for one function, which take about a second
MOST_QUESTIONS = 150  # on one path, so that the trees stay within Python's stack


class Opaque(BaseException):
    """A function cannot be followed. The message says what it does, as in "opens dag"."""


class TooManyPaths(Opaque):
    def __init__(self) -> None:
        super().__init__("branches in too many ways")


@dataclass(frozen=True)
class Fork:
    question: Formula
    yes: "Tree"
    no: "Tree"


@dataclass(frozen=True)
class Unsure:
    """The end of a path that could not be followed. A proof must show that no graph takes it."""

    reason: str


Tree = Any  # a Fork, an Unsure, or what the function returned
Script = list[tuple[Formula, Any]]  # questions with their answers


class _Run:
    """One run. It repeats the answers of a script, and then says yes to each new question."""

    def __init__(self, script: Script) -> None:
        self.script = script
        self.known = {TRUE: True, FALSE: False, **dict(script)}
        self.position = 0
        self.new: list[int] = []  # the places in the script at which no is still to be tried
        self.obstacle: str | None = None


class Tracer:
    """`forget` is called around each run, so that no answer of one is remembered in another."""

    def __init__(self, forget: Callable[[], object] = lambda: None) -> None:
        self.work = 0
        self.texts: set[str] = set()  # that a variable may have been looked up among
        self._forget = forget
        self._stack: list[_Run] = []

    def ask(self, *question: object) -> bool:
        return self.answer(lambda: question)

    def answer(self, question: Callable[[], Formula]) -> bool:
        """The answer on the present path. The question is worked out only where it is new."""
        self._count()
        run = self._stack[-1]
        if run.position == len(run.script):
            asked = question()
            if asked not in run.known:
                run.known[asked] = True
                run.new.append(run.position)
            if len(run.known) > MOST_QUESTIONS:
                raise TooManyPaths
            run.script.append((asked, run.known[asked]))
        run.position += 1
        return bool(run.script[run.position - 1][1])

    def once(self, work: Callable[[], Tree]) -> Tree:
        """Its result, which the runs that share the path so far share too."""
        run = self._stack[-1]
        if run.position == len(run.script):
            run.script.append(((), work()))
        run.position += 1
        return run.script[run.position - 1][1]

    def refuse(self, reason: str) -> NoReturn:
        """The path is unsure from here on, even if the function should catch this."""
        if self._stack:
            self._stack[-1].obstacle = self._stack[-1].obstacle or reason
        raise Opaque(reason)

    def tree(self, function: Callable[[], Tree]) -> Tree:
        def from_script(script: Script) -> Tree:
            run = _Run(script)
            tree = self._end_of(run, function)
            for place in reversed(run.new):
                question = script[place][0]
                tree = fork(question, tree, from_script([*script[:place], (question, False)]))
            return tree

        return from_script([])

    def _count(self) -> None:
        self.work += 1
        if self.work > MOST_WORK:
            raise TooManyPaths

    def _end_of(self, run: _Run, function: Callable[[], Tree]) -> Tree:
        self._count()
        self._stack.append(run)
        self._forget()
        try:
            end = function()
        except Opaque as obstacle:
            end = Unsure(str(obstacle))
        except (Exception, SystemExit) as error:
            end = Unsure(f"raises {type(error).__name__} ({error})")
        finally:
            self._stack.pop()
            self._forget()
        if len(run.known) > MOST_QUESTIONS or self.work > MOST_WORK:
            raise TooManyPaths
        return Unsure(run.obstacle) if run.obstacle else end


def fork(question: Formula, yes: Tree, no: Tree) -> Tree:
    """Two forks that share a branch become one, which brings back Python's `and` and `or`."""
    if yes == no:
        return yes
    for asked, near, far in ((question, yes, no), (negation(question), no, yes)):
        if isinstance(near, Fork) and near.no == far:
            return fork(conjunction([asked, near.question]), near.yes, far)
        if isinstance(near, Fork) and near.yes == far:
            return fork(conjunction([asked, negation(near.question)]), near.no, far)
    return Fork(question, yes, no)


def ends(tree: Tree) -> Iterator[Tree]:
    if isinstance(tree, Fork):
        yield from ends(tree.yes)
        yield from ends(tree.no)
    else:
        yield tree


def obstacles(tree: Tree) -> list[Unsure]:
    return list(dict.fromkeys(end for end in ends(tree) if isinstance(end, Unsure)))


def condition(tree: Tree, value: Callable[[Tree], bool | None]) -> Formula:
    """That the path taken has an end of true value. An end without a value may count either way."""

    def reduced(tree: Tree) -> Tree:
        if not isinstance(tree, Fork):
            return value(tree)
        yes, no = reduced(tree.yes), reduced(tree.no)
        return no if yes is None else yes if no is None else fork(tree.question, yes, no)

    def formula(tree: Tree) -> Formula:
        if not isinstance(tree, Fork):
            return TRUE if tree else FALSE
        asked, denied = tree.question, negation(tree.question)
        yes, no = formula(tree.yes), formula(tree.no)
        if TRUE in (yes, no):
            return disjunction([asked, no] if yes == TRUE else [denied, yes])
        return disjunction([conjunction([asked, yes]), conjunction([denied, no])])

    return formula(reduced(tree))
