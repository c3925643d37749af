"""The hot loops, compiled.

A graph is a row of bit masks: bit p of `parents[v]` is the edge p -> v. The first `observed` nodes
are observed, and the rest hidden. The functions share a file because numba's cache notices changes
file by file.
"""

import numpy as np
from numpy.typing import NDArray

from lsnmuv.jit import compiled
from proofs_checks.small_graphs.reads import ANCESTRY, FORM, SEPARATIONS

Masks = NDArray[np.int16]


@compiled
def _union(masks: Masks, members: int) -> int:
    union = 0
    for node in range(len(masks)):
        if members >> node & 1:
            union |= masks[node]
    return union


@compiled
def _children(parents: Masks, members: int) -> int:
    children = 0
    for node in range(len(parents)):
        if parents[node] & members:
            children |= 1 << node
    return children


@compiled
def ancestor_masks(parents: Masks) -> Masks:
    """An(v) for each v, with v itself."""
    ancestors = np.empty(len(parents), np.int16)
    for node in range(len(parents)):
        ancestors[node] = parents[node] | 1 << node
    for middle in range(len(parents)):
        for node in range(len(parents)):
            if ancestors[node] >> middle & 1:
                ancestors[node] |= ancestors[middle]
    return ancestors


@compiled
def invisible_masks(parents: Masks, ancestors: Masks, observed: int) -> Masks:
    """For each observed node, those that a UBP or UCP joins to it. This uses no noise sets."""
    seen = (1 << observed) - 1
    invisible = np.zeros(observed, np.int16)
    for end in range(observed):
        uphill = _union(ancestors, parents[end] & ~seen)
        hidden_downhill = _children(ancestors, uphill) & ~seen
        others = (uphill | _children(parents, hidden_downhill)) & seen & ~(1 << end)
        for other in range(observed):
            if others >> other & 1:
                invisible[end] |= 1 << other
                invisible[other] |= 1 << end
    return invisible


@compiled
def d_connected(parents: Masks, start: int, given: int) -> int:
    """The nodes that an open path joins to `start`, by passing a ball along the edges."""
    rising, falling = 1 << start, 0
    while True:
        risen = rising | _union(parents, rising & ~given | falling & given)
        fallen = falling | _children(parents, (rising | falling) & ~given)
        if risen == rising and fallen == falling:
            return rising | falling
        rising, falling = risen, fallen


@compiled
def _is_canonical(parents: Masks, observed: int, image: Masks) -> bool:
    """Whether no renumbering gives a greater code. `image` is scratch space.

    The code lists, for each node in turn, its links to the earlier nodes. So a renumbering can be
    built node by node, and given up as soon as its code falls behind.
    """
    size, place, used = len(parents), 0, 0
    image[0] = -1
    while place >= 0:
        node = image[place] + 1
        if node >= (observed if place < observed else size):
            place -= 1
            if place >= 0:
                used &= ~(1 << image[place])
            continue
        image[place] = node
        if used >> node & 1:
            continue
        lead = 0
        for earlier in range(place):
            other = image[earlier]
            lead = 2 * (parents[node] >> other & 1) + (parents[other] >> node & 1)
            lead -= 2 * (parents[place] >> earlier & 1) + (parents[earlier] >> place & 1)
            if lead:
                break
        if lead > 0:
            return False
        if lead == 0 and place + 1 < size:
            used |= 1 << node
            place += 1
            image[place] = -1 if place < observed else observed - 1
    return True


@compiled
def extensions(graphs: Masks, observed: int) -> Masks:
    """The canonical graphs with one node more than these canonical graphs, one after another.

    A canonical graph stays canonical when its last node is removed, so each isomorphism class
    turns up exactly once and nothing has to be remembered (orderly generation).
    """
    new = graphs.shape[1]
    found, count = np.empty(64, np.int16), 0
    grown, image = np.empty(new + 1, np.int16), np.empty(new + 1, np.int16)
    for graph in graphs:
        ancestors = ancestor_masks(graph)
        for parents in range(1 << new):
            upstream = _union(ancestors, parents)
            for children in range(1 << new):
                if children & upstream:  # a cycle
                    continue
                for node in range(new):
                    grown[node] = graph[node] | (children >> node & 1) << new
                grown[new] = parents
                if not _is_canonical(grown, observed, image):
                    continue
                if count + len(grown) > len(found):
                    found = np.concatenate((found, found))
                for mask in grown:
                    found[count] = mask
                    count += 1
    return found[:count]


@compiled
def signatures(graphs: Masks, observed: int, reads: int) -> NDArray[np.int64]:
    """What the oracle's models and the projection read from each graph, beside the K_i.

    That is, for each pair, whether it is invisible and whether N_i meets N_j. Since An(i) is N_i
    with An(K_i), this also fixes which of N_i and An(i) meet which of N_j and An(j). The
    ancestry and the d-separations among the observed nodes are added where `reads` has them.
    """
    separations = reads & SEPARATIONS
    seen = (1 << observed) - 1
    words_of_sets = (seen + 9) // 9 if separations else 0  # nine masks of seven bits a word
    rows = np.zeros((len(graphs), max(1, observed * (1 + words_of_sets))), np.int64)
    noises = np.empty(observed, np.int16)
    for row in range(len(graphs)):
        parents = graphs[row]
        ancestors = ancestor_masks(parents)
        invisible = invisible_masks(parents, ancestors, observed)
        for i in range(observed):
            noises[i] = _union(ancestors, parents[i] & ~seen) | 1 << i
        for i in range(observed):
            rows[row, i] = invisible[i] | _children(noises, noises[i]) << 8
            if reads & ANCESTRY:
                rows[row, i] |= (ancestors[i] & seen) << 16
            for given in range(seen + 1 if separations else 0):
                connected = d_connected(parents, i, given & ~(1 << i)) & seen & ~given
                rows[row, observed + i * words_of_sets + given // 9] |= connected << given % 9 * 7
    return rows


@compiled
def graph_of_form(direct: Masks, mediated: Masks, cliques: Masks) -> Masks:
    """A hidden cause of each clique, which mediates what it can, and a mediator for the rest."""
    size = count = len(direct)
    parents, missing = np.zeros(2 * size + len(cliques), np.int16), mediated.copy()
    parents[:size] = direct
    for at in range(len(cliques) + size):
        if at < len(cliques):
            effects = int(cliques[at])
        else:
            effects = 1 << at - len(cliques) if missing[at - len(cliques)] else 0
        if effects:
            causes = _union(missing, effects)
            for node in range(size):
                if effects >> node & 1:
                    causes &= mediated[node]
            for node in range(size):
                if effects >> node & 1:
                    parents[node] |= 1 << count
                    missing[node] &= ~causes
            parents[count] = causes
            count += 1
    return parents[:count]


@compiled
def _bits(mask: int) -> int:
    count = 0
    while mask:
        mask &= mask - 1
        count += 1
    return count


@compiled
def _separations(parents: Masks, observed: int) -> tuple[int, int]:
    """A bit for each pair of observed nodes and each set of others."""
    first = others = 0  # five nodes take 80 bits
    for i in range(observed - 1):
        for given in range(1 << observed):
            if given >> i & 1:
                continue
            connected = d_connected(parents, i, given)
            for j in range(i + 1, observed):
                if not given >> j & 1:
                    if i:
                        others = 2 * others + (connected >> j & 1)
                    else:
                        first = 2 * first + (connected >> j & 1)
    return first, others


@compiled
def _invisible_pairs(parents: Masks, observed: int) -> int:
    """A bit for each pair, in the order of `itertools.combinations`."""
    invisible, pairs = invisible_masks(parents, ancestor_masks(parents), observed), 0
    for i in range(observed - 1, -1, -1):
        pairs = pairs << observed - i - 1 | invisible[i] >> i + 1
    return pairs


@compiled
def classify_forms(direct: Masks, dags: Masks, cliques: Masks, reads: int) -> NDArray[np.int64]:
    """Go through the forms with these direct edges, and give a row for each class of them.

    The mediated edges are one of `dags`, and the confounded pairs a row of `cliques`. A class's row
    has its invisible pairs; codes for its ancestry, separations and form, or 0 for what is not in
    `reads`; its number of forms; and the cost, mediated edges and confounded pairs of the cheapest.
    """
    size, choices = len(direct), len(cliques)
    rows, count = np.zeros((choices + 1, 8), np.int64), 0
    places, models, unions = {(-1, 0, 0, 0): 0}, {(-1, 0): 0}, {-1: np.zeros(0, np.int64)}
    recent = np.full(choices, -1)  # the last class with these invisible pairs saves a look-up
    invisible, none = np.empty(choices, np.int64), np.zeros(choices, np.int64)
    least = np.array([np.count_nonzero(cliques[at]) << 8 | _bits(at) for at in range(choices)])
    for m in range(len(dags)):
        mediated = dags[m]
        directed = direct | mediated
        ancestors = ancestor_masks(directed)
        ancestry = union = links = cyclic = 0
        for node in range(size):
            cyclic |= _union(ancestors, directed[node]) >> node & 1
            ancestry = ancestry << size | ancestors[node] if reads & ANCESTRY else 0
            union = union << size | directed[node]
            links += _bits(mediated[node])
        if cyclic:
            continue
        if reads & SEPARATIONS and union not in unions:
            codes = unions[union] = np.empty(choices, np.int64)
            for c in range(choices):
                graph = graph_of_form(directed, np.zeros_like(direct), cliques[c])
                codes[c] = models.setdefault(_separations(graph, size), len(models))
        separations = unions[union] if reads & SEPARATIONS else none
        for c in range(choices):
            rest = c & c - 1
            if rest:  # a path turns at one hidden cause at most
                invisible[c] = invisible[rest] | invisible[c - rest]
            else:
                invisible[c] = _invisible_pairs(graph_of_form(direct, mediated, cliques[c]), size)
            pairs, model = invisible[c], separations[c]
            form = m * choices + c if reads & FORM else 0
            at = recent[pairs]
            if at < 0 or rows[at, 1] != ancestry or rows[at, 2] != model or rows[at, 3] != form:
                at = recent[pairs] = places.setdefault((pairs, ancestry, model, form), count)
            if at == count:
                count += 1
                if count == len(rows):
                    rows = np.concatenate((rows, np.zeros_like(rows)))
                rows[at, 0], rows[at, 1], rows[at, 2], rows[at, 3] = pairs, ancestry, model, form
                rows[at, 5] = 1 << 16
            rows[at, 4] += 1
            if least[c] + links < rows[at, 5]:
                hidden = len(graph_of_form(direct, mediated, cliques[c])) - size
                cost = hidden << 8 | _bits(c) + links
                if cost < rows[at, 5]:
                    rows[at, 5], rows[at, 6], rows[at, 7] = cost, m, c
    return rows[:count]
