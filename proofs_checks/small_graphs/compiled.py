"""The hot loops, compiled.

A graph is a row of bit masks: bit p of `parents[v]` is the edge p -> v. The first `observed` nodes
are observed, and the rest hidden. The functions share a file because numba's cache notices changes
file by file.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

Masks = NDArray[np.int16]


@njit(cache=True)
def _union(masks: Masks, members: int) -> int:
    union = 0
    for node in range(len(masks)):
        if members >> node & 1:
            union |= masks[node]
    return union


@njit(cache=True)
def _children(parents: Masks, members: int) -> int:
    children = 0
    for node in range(len(parents)):
        if parents[node] & members:
            children |= 1 << node
    return children


@njit(cache=True)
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


@njit(cache=True)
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


@njit(cache=True)
def d_connected(parents: Masks, start: int, given: int) -> int:
    """The nodes that an open path joins to `start`, by passing a ball along the edges."""
    rising, falling = 1 << start, 0
    while True:
        risen = rising | _union(parents, rising & ~given | falling & given)
        fallen = falling | _children(parents, (rising | falling) & ~given)
        if risen == rising and fallen == falling:
            return rising | falling
        rising, falling = risen, fallen


@njit(cache=True)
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


@njit(cache=True)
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


@njit(cache=True)
def signatures(graphs: Masks, observed: int, separations: bool) -> NDArray[np.int64]:
    """What the oracle's models and the projection read from each graph, beside the K_i.

    That is, for each pair, whether it is invisible and whether N_i meets N_j. Since An(i) is N_i
    with An(K_i), this also fixes which of N_i and An(i) meet which of N_j and An(j). With
    `separations`, every d-separation among the observed nodes is added.
    """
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
            for given in range(seen + 1 if separations else 0):
                connected = d_connected(parents, i, given & ~(1 << i)) & seen & ~given
                rows[row, observed + i * words_of_sets + given // 9] |= connected << given % 9 * 7
    return rows
