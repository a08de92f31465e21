"""The long-run mean of a reward, with a certificate.

For any vector h and number g, the long-run mean is g plus that of the residual r - g + Q h, because
Q h has the mean 0. So it is at most g plus the highest residual, however h was found. With each
rate at the end of its interval that raises the residual, this holds for all rates at once. The
residual is then treated as a reward in its turn, which keeps the digits of a tiny mean.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from uncertain_sdf.propagation.kernels.chains import gauss_seidel
from uncertain_sdf.propagation.markov.chain import Chain
from uncertain_sdf.uncertainty.value import Floats

TOLERANCE = 1e-10
MOST_REFINEMENTS, MOST_POLICIES = 6, 12
MOST_DENSE = 250
MOST_BAND_ENTRIES = 4e7


def highest_mean(
    chain: Chain, low: Floats, high: Floats, reward: Floats
) -> tuple[Floats, Floats, Floats]:
    """For each row of rates by kind: an upper bound, its slack, and the worth of each state.

    At precise rates, the mean is below the bound by at most the slack.
    """
    low, high = low[:, chain.kinds], high[:, chain.kinds]
    found, best, values = np.zeros(len(low)), reward.max(axis=1), np.zeros_like(reward)
    for refinement in range(MOST_REFINEMENTS):
        mean, h = _best_policy(chain, low, high, reward, MOST_POLICIES if refinement < 2 else 1)
        gains = chain.gains(h)
        flows = np.where(gains > 0, high, low) * gains
        size = np.abs(reward) + np.abs(mean)[:, None] + chain.leaving(np.abs(flows))
        reward = (
            reward - mean[:, None] + chain.leaving(flows) + size * (chain.degree + 5) * 2.0**-52
        )
        found, values = np.nextafter(found + mean, np.inf), values + h
        best = np.fmin(best, found + reward.max(axis=1))
        if not (np.abs(reward).max(axis=1) > TOLERANCE * np.abs(found) + 1e-60).any():
            break
    return best, best - (found + reward.min(axis=1)), values


def _best_policy(
    chain: Chain, low: Floats, high: Floats, reward: Floats, rounds: int
) -> tuple[Floats, Floats]:
    """Policy iteration, as if each edge's rate could be chosen by itself."""
    rates = low / 2 + high / 2
    for _ in range(rounds):
        h = _poisson(chain, rates, reward)
        mean, h[:, 0] = h[:, 0].copy(), 0
        gains = chain.gains(h)
        noise = 1e-9 * (np.abs(h[:, chain.sources]) + np.abs(gains))
        better = np.where(np.abs(gains) <= noise, rates, np.where(gains > 0, high, low))
        if np.array_equal(better, rates):
            break
        rates = better
    return mean, h


def _poisson(chain: Chain, rates: Floats, reward: Floats) -> Floats:
    """Solves Q h - g = -r, where h is 0 in the first state and g stands in its place."""
    if chain.size > MOST_DENSE:
        return np.array([_sparse(chain, *entry) for entry in zip(rates, reward, strict=True)])
    system = chain.generators(rates)
    system[:, :, 0] = -1
    try:
        return np.asarray(np.linalg.solve(system, -reward[..., None])[..., 0])
    except np.linalg.LinAlgError:  # rates of 0 have cut the chain in pieces
        return np.asarray((np.linalg.pinv(system) @ -reward[..., None])[..., 0])


def _sparse(chain: Chain, rates: Floats, reward: Floats) -> Floats:
    """Directly if the factors stay small, and otherwise by preconditioned iteration."""
    flows, leaving = chain.matrix(rates), chain.leaving(rates[None])[0]
    if chain.size * float(np.abs(chain.sources - chain.targets).max()) <= MOST_BAND_ENTRIES:
        rest = (flows - sparse.diags_array(leaving))[:, 1:]
        with suppress(RuntimeError):  # it is singular
            system = sparse.hstack([-np.ones((chain.size, 1)), rest], format="csc")
            return np.asarray(linalg.splu(system).solve(-reward))

    def apply(unknowns: Floats) -> Floats:
        h = np.append(0, unknowns[1:])
        return np.asarray(flows @ h - leaving * h - unknowns[0])

    def roughly(right: Floats) -> Floats:
        h = np.zeros(chain.size)
        gauss_seidel(chain.starts, chain.targets, rates, right - right[0], h)
        h[0] = -right[0]
        return h

    system = linalg.LinearOperator(flows.shape, lambda item: apply(roughly(item)), dtype=np.float64)
    return roughly(linalg.gmres(system, -reward, rtol=1e-9, restart=60, maxiter=10)[0])
