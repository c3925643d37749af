"""`identify` against brute force, its speed, and its rules on data.

    python tests/benchmarks/identification.py [agreement] [own] [speed] [data]

agreement: every labelled form of three observed nodes, and a seeded sample of four, under both
models, with and without separations. The brute force groups all forms by their answers.
own: smaller samples of both sizes, under the three different rules of tests/own_models.py.
speed: CPU seconds on random graphs of the paper's kind.
data: how often Stage 3 is right on samples from random graphs with a bow, by rule.
"""

import sys
import time
from collections import defaultdict
from itertools import permutations, product

import numpy as np

from lsnmuv import DataTests, LatentDAG, search, simulate
from lsnmuv.simulation import Mechanisms, random_graph
from proofs_checks import identify
from proofs_checks.identification.answers import STUDIED
from proofs_checks.identification.exploration.classes import Classes
from proofs_checks.identification.twin_solver import RELATIONS
from proofs_checks.logic.many import ManyForms
from proofs_checks.logic.monotony import rule_of
from tests.own_models import DIFFERENT

KINDS = list(RELATIONS)
STAGE_3 = ["bow_edges", "ancestors", "non_parents", "non_ancestors"]
SEED = 50_000


def agreement(models, sample, all_up_to):
    print("observed  model           separations  classes  forms  features  by solver  wrong")
    for nodes, model, separations in product((3, 4), models, (False, True)):
        ordered = ManyForms.ordered("abcd"[:nodes], rule_of(model))
        classes = Classes.of(
            ordered, np.array([*map(ordered.table, RELATIONS.values())]), separations
        )
        if nodes <= all_up_to:
            forms = ordered.reordered()
            forms = forms[np.unique(forms.links.reshape(27, -1), axis=1, return_index=True)[1]]
        else:
            # Most forms are dense and fall in a few classes, so half the sample goes by class.
            rng = np.random.default_rng(SEED)
            halves = [x[rng.choice(len(x), sample // 2)] for x in (ordered, classes.smallest)]
            links = np.concatenate([each.links for each in halves], -1)
            forms = ManyForms(ordered.variables, links, ordered.rule)
        features = by_solver = wrong = 0
        for row, place in enumerate(classes.places(forms)):
            found = identify(forms.form(row).graph(), model=model, separations=separations)
            for each in found.features:
                at = KINDS.index(each.kind), *map("abcd".index, each[1:3]), place
                expected = True if classes.always[at] else False if classes.never[at] else None
                wrong += each.value != expected or each.verdict == "undecided"
                by_solver += each.by == "solver"
                features += 1
        print(
            f"{nodes:8}  {model.name:14}  {separations!s:11}  {len(classes):7,}  {len(forms):5,}  "
            f"{features:8,}  {by_solver:9,}  {wrong:5}",
            flush=True,
        )


def speed():
    print("observed  separations  median s  longest s  twins  by solver")
    for nodes, separations in product((10, 20, 40), (False, True)):
        times, twins, by_solver = [], [], []
        for seed in range(SEED, SEED + (5 if nodes <= 20 else 2)):
            # As many edges and hidden nodes for each variable as in the paper's ten.
            hidden = dict.fromkeys(["causes", "mediators"], nodes // 5)
            dag = random_graph(seed, variables=nodes, density=2.7 / (nodes - 1), **hidden).dag
            started = time.process_time()
            found = identify(dag, separations=separations)
            times.append(time.process_time() - started)
            assert found.complete
            twins.append(len(found.twins))
            by_solver.append(sum(each.by == "solver" for each in found.features))
        print(
            f"{nodes:8}  {separations!s:11}  {np.median(times):8.2f}  {max(times):9.2f}  "
            f"{np.median(twins):5.0f}  {np.median(by_solver):9.0f}",
            flush=True,
        )


def with_bows(seed):
    """Six variables, where one hidden cause in two has an edge between its effects as well."""
    dag = random_graph(seed, variables=6, causes=2, mediators=1).dag
    order = dag.topological_order()
    bow = tuple(sorted((y for x, y in dag.edges if x == "u1"), key=order.index))
    return LatentDAG([*dag.edges, bow], dag.hidden, dag.nodes)


def data():
    """Every other model is additive. A guess says the same of every pair that a rule could."""
    tallies = defaultdict(lambda: ([], []))
    for seed in range(SEED, SEED + 150):
        dag, mechanisms = with_bows(seed), Mechanisms(form=("location-scale", "additive")[seed % 2])
        found = search(DataTests(simulate(dag, 2_000, seed, mechanisms)), stages=3)
        for (x, y), kind in product(permutations(dag.observed, 2), STAGE_3):
            holds = x in dag.ancestors(y) if "ancestors" in kind else (x, y) in dag.edges
            right = holds != kind.startswith("non")
            pair = found.lean(x, y) if isinstance(found.lean(x, y), str) else None
            if evidence := getattr(found, kind).get((x, y)):
                tallies[kind, pair, evidence.step][evidence.tentative].append(right)
            if pair:
                tallies[kind, pair, "(a guess)"][True].append(right)
    print("conclusion     pair       rule                   decided  right  undecided  right")
    for (kind, pair, step), groups in sorted(tallies.items()):
        cells = [f"{len(each):7}  {sum(each):5}" for each in groups]
        print(f"{kind:13}  {pair:9}  {step:21}  {cells[0]}    {cells[1]}")


if __name__ == "__main__":
    parts = {
        "agreement": lambda: agreement(STUDIED.values(), sample=300, all_up_to=3),
        "own": lambda: agreement(DIFFERENT, sample=20, all_up_to=0),
        "speed": speed,
        "data": data,
    }
    for name in sys.argv[1:] or parts:
        parts[name]()
