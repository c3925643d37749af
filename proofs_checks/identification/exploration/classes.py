"""Every form of some size, grouped by its answers: which features do the answers settle?"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement, permutations
from typing import Self

import numpy as np
from numpy.typing import NDArray

from proofs_checks.logic.formulas import listed
from proofs_checks.logic.many import ManyForms, Truth, reordered
from proofs_checks.small_graphs import questions


@dataclass(frozen=True)
class Classes:
    """The labelled classes of forms with the same answers.

    `smallest` has a member of each with the fewest links. `always` and `never` are indexed by
    feature, by two nodes and by class. A feature is identifiable where one of them is true.
    """

    smallest: ManyForms
    always: Truth
    never: Truth
    separations: bool

    @classmethod
    def of(cls, forms: ManyForms, features: Truth, separations: bool) -> Self:
        """`forms` need only hold each form in one labelling. `features` is indexed as `always`."""
        few = cls._grouped(forms, features, ~features, separations)
        always, never = reordered(few.always), reordered(few.never)
        return cls._grouped(few.smallest.reordered(), always, never, separations)

    @classmethod
    def _grouped(cls, forms: ManyForms, always: Truth, never: Truth, separations: bool) -> Self:
        keys = np.unique(_keys(forms, separations), return_inverse=True)[1]
        rows = np.lexsort((forms.sizes(), keys))
        starts = np.flatnonzero(np.diff(keys[rows], prepend=-1))
        always, never = (
            np.logical_and.reduceat(truth[..., rows], starts, axis=-1) for truth in (always, never)
        )
        return cls(forms[rows[starts]], always, never, separations)

    def __len__(self) -> int:
        return len(self.smallest)

    def places(self, forms: ManyForms) -> NDArray[np.intp]:
        """The class of each form."""
        return np.searchsorted(self._keys, _keys(forms, self.separations))

    @cached_property
    def relabelled(self) -> dict[tuple[int, ...], NDArray[np.intp]]:
        """For each order of the nodes, the class that it turns each class into."""
        every = list(permutations(range(self.smallest.nodes)))
        places = self.places(self.smallest.reordered(every))
        return dict(zip(every, places.reshape(len(every), -1), strict=True))

    @cached_property
    def _keys(self) -> NDArray[np.void]:
        return _keys(self.smallest, self.separations)


def _keys(forms: ManyForms, separations: bool) -> NDArray[np.void]:
    """Every answer, as bytes."""
    sides = [(x, listed(*given)) for x, given in questions.residuals(forms.variables)]
    answers = [forms.independent(*a, *b) for a, b in combinations_with_replacement(sides, 2)]
    for x, y, given in questions.separations(forms.variables) if separations else ():
        answers.append(forms.separated(x, y, listed(*given)))
    packed = np.zeros((len(answers) // 8 + 1, len(forms)), np.uint8)
    for at, answer in enumerate(answers):
        packed[at // 8] |= forms.truth(answer) * np.uint8(1 << at % 8)
    return np.ascontiguousarray(packed.T).view(f"V{len(packed)}").ravel()
