"""A likelihood search for a causal order and parents."""

from functools import cache

import numpy as np

from lsnmuv.search import Knowledge, Proposal, Residual
from lsnmuv.stats.spline_fits import SplineFits

PENALTY = 3.0
EDGE = 3.0
SCREEN = 8.0
TRIES = 2


class Parents:
    def __init__(self, fits, knowledge):
        self.fits = fits
        self.names = list(fits.columns)
        self.knowledge = knowledge
        self.best = cache(self._best)
        self.promising = cache(self._promising)
        self.score = cache(self._score)
        self.shrunk = cache(self._shrunk)
        self.loc = self._lead(fits.location_bases, 5)
        self.sc = self._lead(fits.scale_bases or fits.location_bases, 3)

    def _lead(self, bases, k):
        out = np.zeros((len(self.names), k, self.fits.rows))
        for i, name in enumerate(self.names):
            d = bases[name].design[:k]
            out[i, : len(d)] = d / d.std(axis=1, keepdims=True)
        return out

    def _score(self, v, S):
        s = self.fits.scored(Residual(v, S))
        return s.likelihood - PENALTY * s.degrees_of_freedom - EDGE * len(S)

    def _promising(self, v, S):
        z, scale = self.fits.residual_and_scale(Residual(v, S))
        w = 9 / (8 + z * z)
        idx = [self.names.index(s) for s in S]
        total = 0
        for lead, weight, sc in (
            (self.loc, 1 / scale, w * z),
            (self.sc, np.ones(len(z)), w * z * z),
        ):
            p, k, n = lead.shape
            W = lead * weight
            base = np.concatenate([weight[None], W[idx].reshape(-1, n)])
            G = base @ base.T
            Gi = np.linalg.inv(G + 1e-8 * G.trace() * np.eye(len(G)))
            sc = sc - (Gi @ (base @ sc)) @ base
            C = (W.reshape(-1, n) @ base.T).reshape(p, k, -1)
            I = W @ W.transpose(0, 2, 1)
            I = I + 1e-6 * G[0, 0] * np.eye(k) - C @ Gi @ C.transpose(0, 2, 1)
            U = W @ sc
            total = total + (U * np.linalg.solve(I, U[..., None])[..., 0]).sum(1) / sc.var() / 2
        return [
            self.names[i]
            for i in np.argsort(-total)
            if total[i] > SCREEN and self.names[i] != v and self.names[i] not in S
        ]

    def _best(self, v, allowed):
        S = frozenset()
        while True:
            c = [S | {x} for x in [x for x in self.promising(v, S) if x in allowed][:TRIES]]
            b = max(c, key=lambda T: self.score(v, T), default=S)
            if self.score(v, b) <= self.score(v, S):
                break
            S = b
        return self.shrunk(v, S)

    def _shrunk(self, v, S):
        b = max((S - {x} for x in S), key=lambda T: self.score(v, T), default=S)
        if self.score(v, b) > self.score(v, S):
            return self.shrunk(v, b)
        return self.score(v, S), S


def propose(fits: SplineFits, knowledge: Knowledge) -> Proposal:
    P = Parents(fits, knowledge)
    names = P.names
    gain = {
        (a, b): P.score(b, frozenset([a])) - P.score(b, frozenset())
        for a in names
        for b in names
        if a != b
    }
    order = sorted(names, key=lambda a: sum(gain[b, a] - gain[a, b] for b in names if b != a))
    improved = True
    while improved:
        improved = False
        for v in list(order):
            rest = [x for x in order if x != v]
            tot = [P.best(v, frozenset())[0]]
            delta = 0
            for i, x in enumerate(rest):
                before = frozenset(rest[:i])
                delta += P.best(x, before)[0] - P.best(x, before | {v})[0]
                tot.append(delta + P.best(v, before | {x})[0])
            at = int(np.argmax(np.round(tot, 6)))
            if tot[at] > tot[order.index(v)] + 1e-3:
                order = rest[:at] + [v] + rest[at:]
                improved = True
    return Proposal(
        tuple(order), {v: P.best(v, frozenset(order[:i]))[1] for i, v in enumerate(order)}
    )
