import pytest

from lsnmuv import InputError
from lsnmuv.files import read_graph
from oracle import MODELS
from proofs_checks import World, claim, implies, premise, verify


@pytest.fixture
def world():
    return World(read_graph("dag { u [latent] a -> u -> b -> c }"), MODELS["location-scale"])


def test_quantifiers_range_over_all_variables(world):
    assert world.exists(lambda k: world.parent(k, "c"))
    assert not world.exists(lambda k: world.parent(k, "b"))
    assert world.exists(lambda x, y: x == y)
    assert world.forall(lambda x, y: implies(world.parent(x, y), world.ancestor(x, y)))
    assert not world.forall(lambda x, y: implies(world.ancestor(x, y), world.parent(x, y)))
    assert not world.read_dag


def test_separation_is_that_of_the_whole_graph(world):
    assert world.separated("a", "c", {"b"})
    assert not world.separated("a", "c")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda world: world.separated("a", "b", {"u"}), "not an observed"),
        (lambda world: world.separated("a", "b", {"a"}), "outside given"),
        (lambda world: world.separated("a", "b", "c"), "collection"),
        (lambda world: world.exists(lambda k: implies(False, True)), "True or False"),
    ],
)
def test_bad_questions_are_refused(world, call, message):
    with pytest.raises(InputError, match=message):
        call(world)


def test_graphs_that_differ_in_separations_alone_are_counted_apart():
    # a <- u -> b -> m -> c and its like have the answers of graphs in which b screens nothing off.
    def screened(separated):
        @claim("Counts the graphs with a separation.", name=separated.__name__)
        def counts(world):
            premise(len(world.variables) == 3 and len(world.admg.bidirected) == 3)
            premise(any(separated(world, x, y, {z}) for x, y, z in ("abc", "bca", "cab")))
            return True

        return counts

    def on_each_graph(world, *question):
        return world.dag.d_separated(*question)

    ours, theirs = verify([screened(World.separated), screened(on_each_graph)], examples=0)
    assert ours.premise_held == theirs.premise_held > 0
