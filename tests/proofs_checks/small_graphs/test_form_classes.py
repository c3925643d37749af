"""The compiled classes of forms, against graphs that are built from the definition."""

from itertools import combinations
from random import Random

import pytest

from lsnmuv import LatentDAG
from lsnmuv.graph import Form
from oracle import MODELS
from proofs_checks.checking.answer_tables import answer_table
from proofs_checks.small_graphs import MaskDAG, completions, observed_dags
from proofs_checks.small_graphs.form_classes import form_classes
from proofs_checks.small_graphs.reads import ANCESTRY, FORM, SEPARATIONS


@pytest.mark.parametrize(("observed", "forms"), [(2, 14), (3, 2_312), (4, 4_063_168)])
@pytest.mark.parametrize("reads", [0, ANCESTRY | SEPARATIONS])
def test_the_classes_hold_every_labelled_form(observed, forms, reads):
    classes = [each for base in observed_dags(observed) for each in form_classes(base, reads)]
    assert sum(each.size for each in classes) == forms


def by_definition(form):
    """A mediator for each mediated edge, and a cause for each confounded pair."""
    edges = [*form.direct]
    for x, y in form.mediated:
        edges += [(x, f"m{x}{y}"), (f"m{x}{y}", y)]
    for x, y in form.confounded:
        edges += [(f"u{x}{y}", x), (f"u{x}{y}", y)]
    hidden = {node for edge in edges for node in edge} - {*form.observed}
    return LatentDAG(edges, hidden, form.observed)


def shown(dag):
    ancestry = [dag.ancestors(name) - dag.hidden for name in dag.observed]
    return dag.project(), ancestry, answer_table(dag, MODELS["additive"], True).tobytes()


@pytest.mark.parametrize("base", [3, 12, 25])
def test_a_class_of_four_observed_nodes_agrees_with_its_forms(base):
    random = Random(base)
    classes = list(form_classes(observed_dags(4)[base], ANCESTRY | SEPARATIONS))
    for each in random.sample(classes, 8):
        members = each.split(FORM)
        assert sum(member.size for member in members) == each.size
        assert members[0].graph() == each.graph()
        form = Form.of(random.choice(members).graph())
        assert shown(by_definition(form)) == shown(each.graph())


def test_separations_part_the_classes_of_five_observed_nodes_as_the_graphs_do():
    def separations(dag):
        return tuple(
            dag.d_separated(x, y, given)
            for x, y in combinations(dag.observed, 2)
            for size in range(4)
            for given in combinations(sorted({*dag.observed} - {x, y}), size)
        )

    for each in list(form_classes(observed_dags(5)[250]))[1::150]:
        parts = [part.graph() for part in each.split(SEPARATIONS)]
        assert {part.project() for part in parts} == {each.graph().project()}
        assert len({separations(part) for part in parts}) == len(parts)


@pytest.mark.parametrize("base", [0, 5])
def test_a_class_shows_as_few_hidden_nodes_as_its_smallest_graph(base):
    masks, fewest = observed_dags(4)[base], {}
    for hidden in (0, 1, 2):
        for each in completions(masks, 4 + hidden):
            fewest.setdefault(MaskDAG(each, 4).project(), hidden)
    for each in form_classes(masks):
        dag = each.graph()
        assert len(dag.hidden) <= fewest.get(dag.project(), 6)
