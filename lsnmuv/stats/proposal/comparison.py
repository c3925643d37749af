"""The one comparison: how far a rival leads a graph in score, and the standard error of that lead.

The error is Vuong's, from the spread of the two log-likelihoods' difference over the rows. It holds
whether or not either model is right. A lead of z errors gives the rival odds of Φ(z / DOUBT) to
Φ(-z / DOUBT).
"""

from collections.abc import Callable
from functools import cache
from math import hypot, inf, sqrt
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from lsnmuv.search import Residual
from lsnmuv.stats.independence.fitted import shape_test
from lsnmuv.stats.proposal.graphs import Graph, changed, link_count
from lsnmuv.stats.proposal.parents import ParentSearch
from lsnmuv.stats.regression.fitter import Model
from lsnmuv.stats.regression.models import Inputs

# Calibrated: `python tests/benchmarks/discovery.py constants` shows what other values give.
DOUBT = 1.4  # widens the error for the search's own choices: a support of 0.9 takes z = 1.8
ASSUMED = 0.3  # the share of a gain that is in doubt where it rests on an assumption

CHANCE = 3.3  # the standard deviation of half a chi-square with the shape test's 22 degrees
BEYOND_DOUBT = 3 * DOUBT  # in errors: odds of 1 to 740

# For an effect's residual and a cause: how many rows count as one, where rows are dependent.
DesignEffect = Callable[[Residual, Residual], float]


class Lead(NamedTuple):
    score: float
    error: float

    def __neg__(self) -> "Lead":
        return Lead(-self.score, self.error)

    def nested(self) -> "Lead":
        """For a rival that only lacks a link. Twice the gain is then a chi-square, and z its root.

        Vuong's error would count the spread that the link itself brings, and so halve z.
        """
        return Lead(self.score, hypot(self.error / 2, CHANCE / 2))

    @property
    def z(self) -> float:
        return self.score / self.error

    @property
    def log_odds(self) -> float:
        return float(log_ndtr(self.z / DOUBT) - log_ndtr(-self.z / DOUBT))


class Comparison:
    def __init__(self, search: ParentSearch, design_effect: DesignEffect) -> None:
        self.search, self.models, self._design_effect = search, search.models, design_effect
        self.gain = cache(self._gain)
        self.shape_gain = cache(self._shape_gain)

    def lead(self, rival: Graph, graph: Graph, rough: bool = False) -> Lead:
        """The search's fits stop early. Where that could matter, they are run to convergence."""
        lead = self._lead(rival, graph, self.models.best)
        if rough or abs(lead.z) > BEYOND_DOUBT or not lead.score:
            return lead
        return self._lead(rival, graph, self.models.converged)

    def worth(self, inputs: Inputs, cause: str) -> float:
        """What a row counts for in weighing this link: 1, unless rows depend on one another."""
        return 1 / self._design_effect(Residual(inputs.variable, inputs.parents), Residual(cause))

    def misfit(self, inputs: Inputs, cause: str) -> float:
        """No model is exact, and the less noise an edge leaves, the more of the misfit shows."""
        return self.gain(inputs, cause) / sqrt(self.models.rows * self.worth(inputs, cause))

    def _lead(self, rival: Graph, graph: Graph, fitted: Callable[[Inputs], Model]) -> Lead:
        by_row, worth = np.zeros(self.models.rows), 1.0
        score = self.search.link_cost * (link_count(graph) - link_count(rival))
        for name in changed(graph, rival):
            old, new = graph[name], rival[name]
            for sign, model in (1, fitted(new)), (-1, fitted(old)):
                by_row += sign * self.models.rows_of(model).likelihood
                score += sign * model.score
            for cause in (old.parents ^ new.parents) | (old.linked ^ new.linked):
                worth = min(worth, self.worth(old if cause in old.linked else new, cause))
        error = hypot(float(by_row.std()) * sqrt(worth * len(by_row)), CHANCE / 2)
        return Lead(score - float(by_row.sum()) * (1 - worth), error)  # penalties stay whole

    def _gain(self, inputs: Inputs, cause: str) -> float:
        """What a parent adds to the marginal log-likelihood."""
        name = inputs.variable
        lost = self._lead({name: inputs.without(cause)}, {name: inputs}, self.models.best)
        return max(0.0, self.search.link_cost - lost.score)

    def _shape_gain(self, inputs: Inputs, along: Residual) -> float:
        """The likelihood that an edge misses, since no fit lets it change the noise's shape.

        That is about half the shape test's statistic, less its mean.
        """
        models = self.models
        regressors = np.column_stack([models.columns[name].values for name in inputs.parents])
        other = models.regressor(along).by_row
        gain, worth = inf, self.worth(inputs, along.variable)
        for rows in models.left(inputs), models.noise(inputs):  # on either scale h
            found = shape_test(rows.residual, other, regressors)
            gain = min(gain, (found.statistic * worth - found.degrees) / 2)
            if gain < CHANCE or models.best(inputs) is models.tested(inputs):
                break
        return gain
