import numpy as np
import pandas as pd
import pytest

from lsnmuv import DiscoveryWarning, InputError, LatentDAG
from lsnmuv.files import graph_text, read_graph

CHAIN = LatentDAG([("a", "b"), ("b", "c")])
BY_CAUSE = pd.DataFrame([[0, 0.5, 0], [0, 0, -2], [0, 0, 0]], list("abc"), list("abc"))
FOREIGN = {
    "pandas": BY_CAUSE.to_csv(),
    "no row labels": BY_CAUSE.to_csv(index=False),
    "numbered rows": BY_CAUSE.reset_index(drop=True).to_csv(),
    "rows in another order": BY_CAUSE[::-1].to_csv(),
    "european, under a title": "Weights\n\n" + BY_CAUSE.to_csv(sep=";", decimal=","),
    "true and false": (BY_CAUSE != 0).to_csv(sep="\t"),
    "R": '"a" "b" "c"\n"a" 0 1 0\n"b" 0 0 1\n"c" 0 0 0\n',
    "by hand": "name,a,b,c\na,,x,\nb,,,x\nc,,,\n",
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", FOREIGN.values(), ids=FOREIGN)
def test_a_foreign_matrix_is_read_only_when_told_which_way_it_points(text):
    with pytest.raises(InputError, match="which way one points"):
        read_graph(text)
    assert read_graph(text, matrix_rows="causes") == CHAIN
    assert set(read_graph(text, matrix_rows="effects").edges) == {("b", "a"), ("c", "b")}


@pytest.mark.parametrize("corner", ["row = cause", "From\\To", "cause/effect"])
def test_the_corner_can_say_it(corner):
    assert read_graph(corner + BY_CAUSE.to_csv()) == CHAIN
    assert read_graph("row = effect" + BY_CAUSE.T.to_csv()) == CHAIN


def test_two_nodes_are_no_list_of_edges():
    assert read_graph("a,b\n0,1\n0,0\n", matrix_rows="causes").edges == (("a", "b"),)
    assert len(read_graph("1,2\n2,3\n1,3\n").edges) == 3


def test_nan_is_an_invisible_pair_as_in_lingam():
    matrix = BY_CAUSE.T.astype(float)
    matrix.loc["a", "c"] = matrix.loc["c", "a"] = np.nan
    with pytest.warns(DiscoveryWarning, match="as lingam means it"):
        admg = read_graph(matrix.to_csv(), matrix_rows="effects").project_standard()
    assert (admg.directed, admg.bidirected) == (set(CHAIN.edges), {frozenset("ac")})


@pytest.mark.parametrize(
    "names", [["=a", "b -> c", "#d"], ["1", "2", "3"], ["cause", "effect", "x"]]
)
def test_ours_reads_back_whatever_the_names(names):
    dag = LatentDAG([names[:2], names[1:]])
    assert read_graph(graph_text(dag, "matrix")) == dag


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b\na,0,-1\nb,1,0\n", "both ways"),
        (",a,b\na,1,0\nb,0,1\n", "a and a both ways|cycle"),
        (",a,b\na,0,\nb,0,0\n", "empty or NaN"),
        ("row = cause,a,b\na,0,1\n", "2 columns but 1 rows"),
        ("row = cause,a,b\na,0,1\nB,0,0\n", "column for 'b', but no row"),
        ("row = cause,a,b\na,0,yes\nb,0,0\n", "line 2: 'yes' is not a number"),
        ("row = cause,a,b\na,0\nb,0,0\n", "line 2 must have 2 numbers"),
        ("row = effect,a,b\na,0,1\nb,0,0\n", "says that the rows are effects"),
        (",a,b\nA,0,1\nB,0,0\n", "column for 'a', but no row"),
        ("dag { a -> b }", "no matrix"),
    ],
)
def test_what_could_be_misread_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_graph(text, matrix_rows="causes")
