"""Claims about sets of variables, and others that use more of Python."""

from functools import lru_cache

import pytest

from proofs_checks import claim, h, premise, prove, verify


def contraction(world, x, y, w, Z):
    premise(not {x, y, w} & Z)
    premise(world.separated(x, y, Z) and world.separated(x, w, Z | {y}))
    return world.separated(x, w, Z)


def intersection(world, x, y, w, Z):
    premise(not {x, y, w} & Z)
    premise(world.separated(x, y, Z | {w}) and world.separated(x, w, Z | {y}))
    return world.separated(x, y, Z)


def weak_union(world, x, y, w, Z):
    premise(not {x, y, w} & Z)
    premise(world.separated(x, y, Z) and world.separated(x, w, Z))
    return world.separated(x, y, Z | {w})


def weak_transitivity(world, x, y, w, Z):
    premise(not {x, y, w} & Z)
    premise(world.separated(x, y, Z) and world.separated(x, y, Z | {w}))
    return world.separated(x, w, Z) or world.separated(w, y, Z)


def local_markov(world, x, y, Z):
    premise(world.forall(lambda k: (k in Z) == world.parent(k, x)))
    premise(not world.exists(lambda k: world.mediated(k, x) or world.confounded(k, x)))
    premise(y not in Z and not world.ancestor(x, y))
    return world.separated(x, y, Z)


def common_ancestor(world, x, y, k, Z):
    premise(not {x, y} & Z and world.separated(x, y, Z))
    premise(world.ancestor(k, x) and world.ancestor(k, y))
    return world.exists(lambda z: z in Z and (z == k or world.ancestor(k, z)))


def given_one(law):
    return lambda world, x, y, w, z: law(world, x, y, w, {z})


def premise_in_a_quantifier(world, x):
    def is_ancestor(k):
        premise(world.parent(k, x))
        return world.ancestor(k, x)

    return world.forall(is_ancestor)


@lru_cache
def adjacent(world, x, y):
    return world.parent(x, y) or world.parent(y, x)


def cached_helper(world, x, y):
    return not (adjacent(world, x, y) and world.visible_non_edge(x, y))


def all_but_one(world, i, j, k):
    premise(world.ever_independent(h(i, set(world.variables) - {k}), h(j)))
    return world.ever_independent(h(i), h(j))


def operators(world, x, S, T):
    return S | {x} >= S & T and (x in S ^ T) == ((x in S) != (x in T)) and not (S - T) & T


LAWS = (contraction, intersection, weak_union, weak_transitivity)
TRUE = [
    *(claim("...", sets="Z")(law) for law in (*LAWS, local_markov, common_ancestor)),
    *(claim("...", name=f"{law.__name__}-given-one")(given_one(law)) for law in LAWS),
    *map(claim("..."), (premise_in_a_quantifier, cached_helper, all_but_one)),
    claim("...", sets=["S", "T"])(operators),
]


@pytest.mark.parametrize("true", TRUE, ids=lambda each: each.name)
def test_a_true_claim_is_proved(true):
    prove(true, observed=3)[true.name].assert_holds()


def test_a_false_claim_names_its_set():
    @claim("Separation survives more conditioning.", sets=["Z", "W"])
    def survives(world, x, y, Z, W):
        premise(Z <= W and not {x, y} & W and world.separated(x, y, Z))
        return world.separated(x, y, W)

    for report in (prove(survives), verify(survives, observed=3, examples=0)):
        found = report["survives"].counterexample
        (collider,) = found.sets["W"]
        assert found.sets["Z"] == ()
        assert found.dag.ancestors(collider) >= set(found.variables.values())
