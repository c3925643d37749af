"""`identify` against brute force, and its speed.

    python tests/benchmarks/identification.py [agreement] [speed]

agreement: every labelled form of three observed nodes, and a seeded sample of four, under both
models, with and without separations. The brute force groups all forms by their answers.
speed: CPU seconds on random graphs of the paper's kind.
"""

import sys
import time
from itertools import product

import numpy as np

from lsnmuv.simulation import random_graph
from proofs_checks import identify
from proofs_checks.identification.exploration.classes import Classes
from proofs_checks.identification.exploration.form_arrays import FormArray, orders

KINDS = ["edge", "ancestor", "mediator", "hidden cause"]
SETTINGS = list(product(["location-scale", "additive"], [False, True]))
SEED, SAMPLE = 50_000, 150


def agreement():
    print("observed  model           separations  classes  forms  features  by solver  wrong")
    for nodes, (model, separations) in product((3, 4), SETTINGS):
        ordered = FormArray.ordered(nodes, model == "additive")
        classes = Classes.of(ordered, np.array([*map(ordered.relation, KINDS)]), separations)
        if nodes == 3:
            forms = ordered.reordered(orders(3))
            forms = forms[np.unique(forms.links.reshape(9, -1), axis=1, return_index=True)[1]]
        else:
            # Most forms are dense and fall in a few classes, so half the sample goes by class.
            rng = np.random.default_rng(SEED)
            halves = [each[rng.choice(len(each), SAMPLE)] for each in (ordered, classes.smallest)]
            forms = FormArray(np.dstack([each.links for each in halves]), ordered.additive)
        features = by_solver = wrong = 0
        for row, place in enumerate(classes.places(forms)):
            found = identify(forms.form(row, "abcd").graph(), model=model, separations=separations)
            for each in found.features:
                at = KINDS.index(each.kind), *map("abcd".index, each[1:3]), place
                expected = True if classes.always[at] else False if classes.never[at] else None
                wrong += each.value != expected or each.verdict == "undecided"
                by_solver += each.by == "solver"
                features += 1
        print(
            f"{nodes:8}  {model:14}  {separations!s:11}  {len(classes):7,}  {len(forms):5,}  "
            f"{features:8,}  {by_solver:9,}  {wrong:5}",
            flush=True,
        )


def speed():
    print("observed  separations  median s  longest s  twins  by solver")
    for nodes, separations in [*product((10, 20), (False, True)), (40, False), (25, True)]:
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


if __name__ == "__main__":
    for part in sys.argv[1:] or ["agreement", "speed"]:
        {"agreement": agreement, "speed": speed}[part]()
