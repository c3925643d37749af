"""Stage 3: what invisible pairs hide, read through a third variable j.

Let j be visible with i, so that some regressions make their residuals independent.

- If none can do so with k kept out of i's, k is a parent of i (`needed-regressor`).
- If j is a parent of i, and none can with k kept out of both, k is an ancestor of i (Lemma 4).
- If some can without k, while i itself always depends on the residual of j, k is no parent of i
  (`spare-regressor`). Nor is it if k itself always does (`parent-leaves-trace`).
- If k itself always depends on the residual of j and i itself need not, k is no ancestor of i
  (`ancestor-leaves-trace`).

`bow-parent` is the first and third where j is a parent of i. Transitivity and acyclicity give the
rest. `spare-regressor` is false where parents multiply or noise is additive, since one parent then
cancels alone. So it decides nothing unless the tests vouch that this cannot happen.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, combinations, islice, permutations

from lsnmuv.search.findings import Findings
from lsnmuv.search.knowledge import Edge, Knowledge
from lsnmuv.search.queries import Answer, Queries, Residual
from lsnmuv.search.result import Evidence

# In place of a variable to leave out of a regression: leave out all of them.
_ITSELF = ""


def orient_invisible(
    queries: Queries, knowledge: Knowledge, findings: Findings, budget: int
) -> None:
    reader = _Reader(queries, findings, budget)
    inside = [edge for x, y in findings.invisible_pairs() for edge in ((x, y), (y, x))]
    for k, i in inside:
        reader.find_parent_or_ancestor(k, i, knowledge.allows(k, i))
    visible_paths = _paths(findings, [])
    reader.paths = _paths(findings, list(findings.ancestors))
    for k, i in permutations(findings.variables, 2):
        # What the visible edges alone say of a visible pair needs no repeating.
        if k in findings.invisible_with[i] or not (k in visible_paths[i] or i in visible_paths[k]):
            reader.settle_ancestor(k, i)
    for k, i in inside:
        if (k, i) not in findings.bow_edges:
            reader.rule_out_parent(k, i)
    if queries.statistical:
        _mark_unreliable(findings)


def _mark_unreliable(findings: Findings) -> None:
    """On data only two kinds of conclusion were right 19 times in 20, so the rest are undecided.

    `python tests/benchmarks/identification.py data` repeats the count.
    """
    for found in (
        findings.bow_edges,
        findings.ancestors,
        findings.non_parents,
        findings.non_ancestors,
    ):
        for (k, i), evidence in found.items():
            inside = k in findings.invisible_with[i]
            reliable = "parent-leaves-trace" if inside else "ancestor-leaves-trace"
            found[k, i] = evidence._replace(tentative=evidence.step != reliable)


class _Reader:
    def __init__(self, queries: Queries, findings: Findings, budget: int) -> None:
        self.queries, self.findings, self.budget = queries, findings, budget
        self.paths: dict[str, set[str]] = {}
        self.best = cache(self._best)
        self.traces = cache(self._traces)

    def find_parent_or_ancestor(self, k: str, i: str, may_be_parent: bool) -> None:
        findings = self.findings
        for j in self.visible_with(i):
            # On data a bad fit also leaves residuals dependent, so some fit must do better.
            if not self.best(i, None, j, None).independent:
                continue
            is_parent = j in findings.parents[i]
            if is_parent and not (answer := self.best(i, k, j, k)).independent:
                findings.ancestors.setdefault((k, i), Evidence("ancestor-on-path", answer))
            if may_be_parent and not (answer := self.best(i, k, j, None)).independent:
                evidence = Evidence("bow-parent" if is_parent else "needed-regressor", answer)
                findings.bow_edges[k, i] = evidence
                findings.ancestors.setdefault((k, i), evidence)
                return

    def settle_ancestor(self, k: str, i: str) -> None:
        findings = self.findings
        if k in self.paths[i]:
            findings.ancestors.setdefault((k, i), Evidence("transitivity", None))
        elif i in self.paths[k]:
            findings.non_ancestors[k, i] = Evidence("acyclicity", None)
        else:
            untraced = (j for j in self.traces(k) if j not in self.traces(i))
            if answer := self.lost_trace(k, untraced, i, _ITSELF):
                findings.non_ancestors[k, i] = Evidence("ancestor-leaves-trace", answer)

    def rule_out_parent(self, k: str, i: str) -> None:
        findings = self.findings
        if i in self.paths[k] and k not in self.paths[i]:
            findings.non_parents[k, i] = Evidence("acyclicity", None)
            return
        tests, rules = self.queries.tests, [("parent-leaves-trace", k, True)]
        if not getattr(tests, "additive", False):
            rules.append(("spare-regressor", i, getattr(tests, "all_or_nothing", False)))
        for rule, source, sure in rules:
            witnesses = (j for j in self.visible_with(i) if j in self.traces(source))
            if answer := self.lost_trace(source, witnesses, i, k):
                findings.non_parents[k, i] = Evidence(rule, answer, tentative=not sure)
                return

    def visible_with(self, i: str) -> list[str]:
        """Its parents first."""
        findings = self.findings
        others = [j for j in findings.variables if j != i and j not in findings.invisible_with[i]]
        return sorted(others, key=lambda j: j not in findings.parents[i])

    def lost_trace(
        self, source: str, witnesses: Iterable[str], i: str, without: str
    ) -> Answer | None:
        """An independence of i from some witness's residual, on which `source` always depends."""
        for j in witnesses:
            certain = j == source or j in self.findings.invisible_with[source]
            traced = certain or not self.best(source, _ITSELF, j, None).independent
            if traced and (answer := self.best(i, without, j, None)).independent:
                return answer
        return None

    def _traces(self, k: str) -> list[str]:
        """The j on whose residual k must depend, by the findings. On data a test must agree."""
        sources, invisible_with = {k, *self.paths[k]}, self.findings.invisible_with
        found = sources.union(*(invisible_with[source] for source in sources))
        return sorted(found, key=lambda j: (j != k, j))

    def _best(self, x: str, x_without: str | None, y: str, y_without: str | None) -> Answer:
        """The first independence that regressions reach, or else the weakest dependence."""
        answers: list[Answer] = []
        regressions = self._regressions({x: x_without, y: y_without})
        for residuals in islice(regressions, self.budget):
            answers.append(self.queries.ask(*residuals))
            if answers[-1].independent:
                return answers[-1]
        caveat = (
            f"Stage 3 tried only {self.budget:,} pairs of regression sets for {x} and {y}: "
            "raise the budget to try more"
        )
        if next(regressions, None) and caveat not in self.findings.caveats:
            self.findings.caveats.append(caveat)
        return max(answers, key=lambda answer: answer.score)

    def _regressions(self, without: dict[str, str | None]) -> Iterator[list[Residual]]:
        """On the visible parents, and then on more and more of the invisible partners too."""
        findings, fixed, optional = self.findings, {}, []
        for name, left_out in without.items():
            fixed[name] = set() if left_out == _ITSELF else findings.parents[name] - {left_out}
            if left_out != _ITSELF:
                optional += [(name, k) for k in sorted(findings.invisible_with[name] - {left_out})]
        sizes = [len(optional)] if self.queries.monotone else range(len(optional) + 1)
        for chosen in chain.from_iterable(combinations(optional, size) for size in sizes):
            yield [
                Residual(name, given | {k for side, k in chosen if side == name})
                for name, given in fixed.items()
            ]


def _paths(findings: Findings, more: list[Edge]) -> dict[str, set[str]]:
    """For each variable, those from which visible edges and these further steps lead to it."""
    paths = {name: set(parents) for name, parents in findings.parents.items()}
    for cause, effect in more:
        paths[effect].add(cause)
    for middle in findings.variables:
        for sources in paths.values():
            if middle in sources:
                sources |= paths[middle]
    return paths
