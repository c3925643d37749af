"""Every way that a function can run, as a tree of the questions that it asks."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from proofs_checks.proving.audit import Audit, Opaque, Stateful

MOST_WORK = 100_000  # runs and answers for one reading, which take about a second
MOST_QUESTIONS = 150  # on one path, so that the trees stay within Python's stack

Question = tuple[Any, ...]  # the name of a method of `Logic`, and its arguments


class Fork(NamedTuple):
    question: Question
    yes: "Tree"
    no: "Tree"


class Unsure(NamedTuple):
    """The end of a path that could not be followed. A proof must show that no graph takes it."""

    reason: str


Tree = Any  # a Fork, an Unsure, or what the function returned


class TooManyPaths(Opaque):
    def __init__(self) -> None:
        super().__init__("branches in too many ways")


class _Run:
    """One run. It repeats the answers of a script, and then says yes to each new question."""

    def __init__(self, script: list[tuple[Question, bool]]) -> None:
        self.script = script
        self.known = dict(script)
        self.position = 0
        self.new: list[int] = []  # the places in the script at which no is still to be tried
        self.obstacle: str | None = None


class Tracer:
    def __init__(self) -> None:
        self.work = 0
        self._stack: list[_Run] = []

    def answer(self, question: Callable[[], Question]) -> bool:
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
        return run.script[run.position - 1][1]

    def refuse(self, reason: str) -> Opaque:
        """The exception to raise. The path is unsure even if the claim should catch it."""
        if self._stack:
            self._stack[-1].obstacle = self._stack[-1].obstacle or reason
        return Opaque(reason)

    def tree(self, function: Callable[[], Tree], audit: Audit | None = None) -> Tree:
        def from_script(script: list[tuple[Question, bool]]) -> Tree:
            run = _Run(script)
            tree = self._end_of(run, function)
            if audit:
                audit.check_unchanged()
            for place in reversed(run.new):
                question = script[place][0]
                otherwise = from_script([*script[:place], (question, False)])
                tree = tree if tree == otherwise else Fork(question, tree, otherwise)
            return tree

        return from_script([])

    def _count(self) -> None:
        self.work += 1
        if self.work > MOST_WORK:
            raise TooManyPaths

    def _end_of(self, run: _Run, function: Callable[[], Tree]) -> Tree:
        self._count()
        self._stack.append(run)
        try:
            end = function()
        except (Stateful, TooManyPaths):
            raise
        except Opaque as obstacle:
            end = Unsure(str(obstacle))
        except (Exception, SystemExit) as error:
            end = Unsure(f"raises {type(error).__name__} ({error})")
        finally:
            self._stack.pop()
        if len(run.known) > MOST_QUESTIONS or self.work > MOST_WORK:  # the claim caught it
            raise TooManyPaths
        return Unsure(run.obstacle) if run.obstacle else end


def ends(tree: Tree) -> Iterator[Tree]:
    if isinstance(tree, Fork):
        yield from ends(tree.yes)
        yield from ends(tree.no)
    else:
        yield tree


def questions(tree: Tree) -> Iterator[Question]:
    """Those inside its quantifiers too."""
    if isinstance(tree, Fork):
        yield tree.question
        inner = [case.tree for case in tree.question[1:]] if tree.question[0] == "some" else []
        for branch in (*inner, tree.yes, tree.no):
            yield from questions(branch)
