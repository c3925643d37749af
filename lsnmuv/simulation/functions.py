"""A user's function, whose parameters are the names of nodes."""

from collections.abc import Callable, Collection
from inspect import Parameter, signature

import numpy as np

from lsnmuv.errors import InputError
from lsnmuv.simulation.mechanisms import Column
from lsnmuv.simulation.structure import Columns


class NodeFunction:
    """`function`, called `label` in errors, may read the nodes in `allowed`, which are `kind`.

    With `**nodes` it gets them all, which serves names that Python cannot spell. A parameter with a
    default keeps it, unless it names one of them.
    """

    def __init__(
        self, function: Callable[..., object], label: str, allowed: Collection[str], kind: str
    ) -> None:
        try:
            parameters = signature(function).parameters.values()
        except (TypeError, ValueError):
            raise InputError(
                f"{label} must be a function whose parameters name nodes, not {function!r}"
            ) from None
        self._function, self.label = function, label
        self.reads = [each.name for each in parameters if each.name in allowed]
        self._positional = [each.name for each in parameters if each.kind is each.POSITIONAL_ONLY]
        for each in parameters:
            if each.kind is Parameter.VAR_KEYWORD:
                self.reads = sorted(allowed)
            elif each.name not in allowed and each.default is Parameter.empty:
                raise InputError(
                    f"{label} takes {each.name!r}, but its parameters must name {kind}: "
                    f"{', '.join(sorted(allowed)) or 'there are none'}"
                )

    def __call__(self, values: Columns) -> Column:
        # Copies, since a function may change its arguments in place.
        named = {name: np.array(values[name], dtype=float) for name in self.reads}
        shape = np.broadcast_shapes((1,), *(column.shape for column in named.values()))
        first = [named.pop(name) for name in self._positional if name in named]
        try:
            with np.errstate(all="ignore"):
                return np.broadcast_to(np.asarray(self._function(*first, **named), float), shape)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"{self.label} must take arrays and give one number for each row: {error}"
            ) from error
