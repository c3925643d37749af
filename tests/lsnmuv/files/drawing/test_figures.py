from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise
from xml.etree import ElementTree

import pytest
from matplotlib import rc_context
from matplotlib.colors import to_hex
from matplotlib.patches import Circle, PathPatch, Polygon

from lsnmuv import ADMG, InputError, LatentDAG, SearchResult
from lsnmuv.files.drawing import (
    MAX_EDGES,
    MAX_NODES,
    check_drawable,
    draw,
    draw_counterexample,
    draw_projection,
    draw_twins,
    style,
)
from lsnmuv.files.drawing.saving import to_svg
from lsnmuv.search.result import REQUIRED
from tests.results import ALL_FINDINGS

DAG = LatentDAG([("u", "a"), ("a", "b"), ("b", "c"), ("c", "d"), ("u", "d")], hidden={"u"})
AWKWARD = ["$x$", r"$\frac{$", "a<b", "R&D", "a_b_c", "50%", '"it\'s"', "größe", "</text>", "_a"]


def patches(figure, filled):
    found = (patch for patch in figure.axes[0].patches if isinstance(patch, PathPatch))
    return [patch for patch in found if patch.get_fill() == filled]


def lines(figure):
    """How many lines there are of each colour."""
    return Counter(to_hex(patch.get_edgecolor()) for patch in patches(figure, filled=False))


def names_in(figure, patch):
    outline = patch.get_transform().transform_path(patch.get_path())
    return "".join(
        text.get_text()
        for text in figure.axes[0].texts
        if outline.contains_points(text.get_window_extent().corners()).all()
    )


def marked(figure):
    nodes = (node for node in patches(figure, True) if to_hex(node.get_facecolor()) == style.MARK)
    return sorted(filter(None, (names_in(figure, node) for node in nodes)))


def arrows(figure, colour):
    """The names at the two ends of each line of this colour."""
    centres = {node: node.get_window_extent().corners().mean(0) for node in patches(figure, True)}

    def name_at(point):
        return names_in(figure, min(centres, key=lambda node: sum((centres[node] - point) ** 2)))

    return {
        frozenset(map(name_at, line.get_transform().transform(line.get_path().vertices[[0, -1]])))
        for line in patches(figure, filled=False)
        if to_hex(line.get_edgecolor()) == colour
    }


def texts(figure):
    root = ElementTree.fromstring(to_svg(figure))
    return [text.text for text in root.iter("{http://www.w3.org/2000/svg}text")]


def colour(kind):
    return style.EDGES[kind].colour


def test_a_dag_beside_its_projection():
    figure = draw_projection(DAG)
    assert lines(figure) == {style.INK: 5, colour("directed"): 3, colour("bidirected"): 1}
    assert arrows(figure, colour("bidirected")) == {frozenset("ad")}
    dashed = [node for node in patches(figure, True) if node.get_linestyle() != "solid"]
    assert [names_in(figure, node) for node in dashed] == ["u"]
    assert sum(isinstance(patch, Polygon) for patch in figure.axes[0].patches) == 5 + 3 + 2


def test_the_arrowhead_is_at_the_effect():
    figure = draw(LatentDAG([("cause", "effect")]))
    heights = {text.get_text(): text.get_window_extent().y0 for text in figure.axes[0].texts}
    (head,) = (patch for patch in figure.axes[0].patches if isinstance(patch, Polygon))
    tip = head.get_window_extent().y0
    assert abs(tip - heights["effect"]) < abs(tip - heights["cause"])


def test_the_caption_says_which_projection_it_is():
    dag = LatentDAG([("x", "u"), ("u", "y")], hidden={"u"})
    standard = draw_projection(dag, dag.project_standard())
    assert "Standard latent projection" in texts(standard)
    assert lines(standard) == {style.INK: 2, colour("directed"): 1}


def test_a_counterexample_marks_its_pair_and_path():
    figure = draw_counterexample(DAG, ("b", "d"), [("b", "c"), ("c", "d")])
    assert marked(figure) == ["b", "b", "d", "d"]
    assert {frozenset("bc"), frozenset("cd")} <= arrows(figure, style.MARK)
    assert lines(figure)[style.MARK] == 2 + 1  # and one in the legend


def test_twins_may_disagree_on_a_direction():
    figure = draw_twins(LatentDAG([("a", "b")]), LatentDAG([("b", "a"), ("u", "a")], {"u"}), "ab")
    assert marked(figure) == ["a", "a", "b", "b"]
    assert lines(figure) == {style.INK: 3, style.MARK: 2}


def test_a_result_shows_cycles_bow_edges_and_ancestors():
    result = SearchResult(
        tuple("abcde"),
        directed=frozenset(pairwise("abca")),
        invisible=frozenset(map(frozenset, ["ad", "be"])),
        ancestors={("d", "a"): REQUIRED, ("e", "b"): REQUIRED},
        bow_edges={("d", "a"): REQUIRED},
    )
    figure = draw(result)
    expected = {colour("directed"): 3, colour("bidirected"): 2, style.MARK: 3}
    expected |= {colour("bow"): 1, colour("ancestor"): 1}
    assert lines(figure) == {look: count + 1 for look, count in expected.items()}  # and the legend
    assert frozenset("ad") in arrows(figure, colour("bow"))
    assert {"cycle", "ancestor", "edge within a bow"} <= set(texts(figure))


def test_a_result_has_fcis_marks_and_no_line_for_an_open_pair():
    figure = draw(replace(ALL_FINDINGS, directed=ALL_FINDINGS.directed - {("b", "c")}))
    assert "1 open pair is not drawn" in texts(figure)
    drawn = {"directed": ["ab", "ac"], "half directed": ["bc"], "bidirected": ["ad"]}
    drawn["undirected"] = ["bd"]
    assert lines(figure) == {colour(kind): len(pairs) + 1 for kind, pairs in drawn.items()}
    for kind, pairs in drawn.items():
        assert set(map(frozenset, pairs)) <= arrows(figure, colour(kind))
    circles = [patch for patch in figure.axes[0].patches if isinstance(patch, Circle)]
    counts = Counter(to_hex(circle.get_edgecolor()) for circle in circles)
    assert counts == {
        colour("half directed"): 2 * 1,
        colour("undirected"): 2 * 2,
    }  # and the legend


def test_the_legend_lists_only_what_is_drawn():
    result = SearchResult(("a", "b"), frozenset({("a", "b")}), frozenset())
    assert sorted(texts(draw(result))) == ["a", "b", "edge"]


def test_names_stay_text_even_with_tex_switched_on():
    with rc_context({"text.usetex": True}):
        shown = texts(draw(LatentDAG(pairwise(AWKWARD)), title="$1 < $2 & 5%"))
    assert sorted(shown) == sorted([*AWKWARD, "$1 < $2 & 5%"])


def test_control_characters_are_spelled_out():
    assert texts(draw(LatentDAG(nodes=["a\x00\n\ud800"]))) == [r"a\x00\n\ud800"]


@pytest.mark.parametrize("name", ["W", "WW", "x10", "W" * 50, "body_mass_index_at_baseline_visit"])
def test_a_name_fits_inside_its_node(name):
    figure = draw(LatentDAG(nodes=[name]))
    assert [names_in(figure, node) for node in patches(figure, True)] == [name]


def test_a_very_long_name_keeps_both_ends():
    shown = "".join(texts(draw(LatentDAG(nodes=["start" + "x" * 10_000 + "end"]))))
    assert shown.startswith("start")
    assert shown.endswith("end")
    assert len(shown) == 72


def test_nothing_falls_off_the_figure():
    figure = draw_counterexample(DAG, "ad", [("u", "d")], title="a long title " * 12)
    for artist in [*figure.axes[0].patches, *figure.axes[0].texts]:
        assert all(figure.bbox.contains(*corner) for corner in artist.get_window_extent().corners())


def test_an_empty_graph_is_an_empty_picture():
    assert texts(draw(LatentDAG())) == []
    all_hidden = LatentDAG(hidden=["u"], nodes=["u"])
    assert texts(draw_projection(all_hidden)) == ["Latent DAG", "u", "Projected ADMG"]


def test_the_limits():
    check_drawable(MAX_NODES, MAX_EDGES)
    with pytest.raises(InputError, match=r"101 nodes.*at most 100"):
        draw_projection(LatentDAG(nodes=map(str, range(MAX_NODES + 1))))
    names = tuple(map(str, range(46)))
    with pytest.raises(InputError, match=r"1,035 edges.*at most 1,000"):
        draw(ADMG(names, frozenset(), frozenset(map(frozenset, combinations(names, 2)))))


def test_bad_arguments_are_named():
    with pytest.raises(InputError, match="cannot draw a str"):
        draw("dag { a -> b }")
    with pytest.raises(InputError, match="cannot mark 'z'"):
        draw_counterexample(DAG, pair=("a", "z"))
    with pytest.raises(InputError, match="cannot mark b -> a"):
        draw_counterexample(DAG, path=[("b", "a")])
