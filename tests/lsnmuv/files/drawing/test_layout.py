"""The layout's promises, checked with geometry that shares no code with it."""

from itertools import combinations
from random import Random

import numpy as np
import pytest
from matplotlib.bezier import BezierSegment

from lsnmuv import InputError
from lsnmuv.files.drawing.layout import CORNER_RADIUS, Link, lay_out, lay_out_alike, routing

CIRCLE = (24, 24)


def links_of(text):
    return [
        Link(*edge.split("<->"), "bidirected") if "<->" in edge else Link(*edge.split("->"))
        for edge in text.split()
    ]


def circles(links):
    return {node: CIRCLE for link in links for node in link[:2]}


def random_mixed_graph(seed):
    """Boxes of all sizes, with cycles, bows and nodes without an edge."""
    random = Random(seed)
    shapes = [CIRCLE, CIRCLE, (60, 24), (130, 34), (90, 72)][: random.choice((1, 5))]
    sizes = {f"n{number}": random.choice(shapes) for number in range(random.randint(2, 14))}
    links = []
    for kind, density in (("directed", 0.5), ("bidirected", 0.4), ("ancestor", 0.1)):
        chance = density * random.random()
        pairs = (pair for pair in combinations(sizes, 2) if random.random() < chance)
        links += [Link(*pair[:: random.choice((1, 1, 1, -1))], kind) for pair in pairs]
    return sizes, links


def points_on(curve, steps=300):
    segments = (BezierSegment(curve[at : at + 4]) for at in range(0, len(curve) - 1, 3))
    return np.concatenate([segment(np.linspace(0, 1, steps)) for segment in segments])


def distance_to_box(points, centre, size):
    core = np.array(size) / 2 - CORNER_RADIUS
    nearest = np.clip(points, centre - core, centre + core)
    return np.linalg.norm(points - nearest, axis=1) - CORNER_RADIUS


def straddles(line, other):
    """[i, j]: the ends of step j of `other` lie on opposite sides of step i of `line`."""
    sides = ((other - line[:-1, None]) / np.diff(line)[:, None]).imag
    return sides[:, 1:] * sides[:, :-1] < -1e-9


def assert_clear(sizes, links):
    layout = lay_out(sizes, links)
    assert set(layout.curves) == set(links)
    for link, curve in layout.curves.items():
        points = points_on(curve)
        for node, centre in layout.centres.items():
            gaps = distance_to_box(points, centre, sizes[node])
            assert gaps.min() > (-0.3 if node in link[:2] else 2), (link, node)
            if node in link[:2]:
                assert gaps[0 if node == link.tail else -1] < 0.1, "an edge must touch its ends"
    for one, other in combinations(sizes, 2):
        apart = abs(np.subtract(layout.centres[one], layout.centres[other]))
        assert max(apart - np.add(sizes[one], sizes[other]) / 2) > 15


@pytest.mark.parametrize("seed", range(16))
def test_no_edge_runs_through_a_node(seed):
    assert_clear(*random_mixed_graph(seed))


@pytest.mark.parametrize("seed", range(16, 21))
def test_the_last_resort_is_clear_by_itself(seed, monkeypatch):
    monkeypatch.setattr(
        routing.Sheet, "price", lambda _, splines, link: np.full(len(splines), np.inf)
    )
    assert_clear(*random_mixed_graph(seed))


def test_arcs_clear_a_long_row_of_wide_boxes():
    children = [f"child {number}" for number in range(6)]
    links = [Link("u", child) for child in children]
    links += [Link(*pair, "bidirected") for pair in combinations(children, 2)]
    assert_clear({"u": CIRCLE} | dict.fromkeys(children, (130, 60)), links)


def test_edges_clear_a_deep_chain():
    links = [Link(str(node), str(node + 1)) for node in range(19)]
    links += links_of("0->19 1<->18 17->2 0<->9 8->19")
    assert_clear(circles(links), links)


def test_causes_stand_above_effects():
    links = links_of("a->b b->c c->d a->d e->d f->a f->c d<->g")
    centres = lay_out(circles(links), links).centres
    assert all(centres[tail][1] > centres[head][1] for tail, head, _ in links[:-1])


def test_only_one_edge_of_a_cycle_points_up():
    links = links_of("a->b b->c c->d d->a")
    centres = lay_out(circles(links), links).centres
    assert sum(centres[tail][1] < centres[head][1] for tail, head, _ in links) == 1


def test_a_chain_is_straight_and_its_bow_stands_apart():
    links = links_of("a->b b->c a<->b")
    curves = lay_out(circles(links), links).curves
    first, second, arc = (points_on(curves[link])[:, 0] for link in links)
    assert np.ptp([first, second]) < 0.01
    assert abs(arc - first[0]).min() > 4


@pytest.mark.parametrize("seed", range(3))
def test_a_shuffled_tree_has_no_crossing(seed):
    random = Random(seed)
    links = [Link(str(random.randrange(node)), str(node)) for node in range(1, 14)]
    random.shuffle(links)
    curves = lay_out(circles(links), links).curves.values()
    lines = [points_on(curve, steps=12) @ [1, 1j] for curve in curves]
    assert not any((straddles(a, b) & straddles(b, a).T).any() for a, b in combinations(lines, 2))


def test_nodes_without_edges_form_a_block():
    centres = lay_out({str(number): CIRCLE for number in range(16)}, []).centres.values()
    assert len({y for _, y in centres}) == 4


def test_graphs_laid_out_alike_share_their_places():
    dag, admg = links_of("u->a u->b a->c"), links_of("a->c a<->b")
    full, projected = lay_out_alike(circles(dag), [("uabc", dag), ("abc", admg)])
    assert projected.centres == {node: full.centres[node] for node in "abc"}
    assert list(projected.curves) == admg


@pytest.mark.parametrize("edge", ["a->a", "a->z"])
def test_an_edge_needs_two_nodes_of_the_graph(edge):
    with pytest.raises(InputError, match="two different nodes"):
        lay_out({"a": CIRCLE}, links_of(edge))
