"""Monte Carlo on two levels: parameters are drawn outside, and histories inside."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from uncertain_sdf.budget import progress
from uncertain_sdf.propagation import draws
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import ZERO, Unknown
from uncertain_sdf.propagation.measure import PROBABILITY, nominal_point, support_box
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.propagation.propagate import SCRAMBLES, Settings, with_statistics
from uncertain_sdf.propagation.quantity import ERROR_RISK, Quantity, RandomInterval, Sampling
from uncertain_sdf.systems.statechart.histories import simulate
from uncertain_sdf.systems.statechart.machine import Machine, Test
from uncertain_sdf.uncertainty.distributions import STANDARD_NORMAL
from uncertain_sdf.uncertainty.value import Floats, Nature

DEFAULT_DRAWS = 128
FEW_OUTAGES = 20
HISTORIES_AT_A_TIME = 20_000
COST_OF_A_HISTORY = 10_000
"""A rough guess, in instructions."""


@dataclass(frozen=True)
class Variances:
    """Of one share of the mission's time.

    Attributes:
        parameters: Between draws, without what their finite numbers of histories add.
        histories: Between the histories of one draw.
        standard_error: Of the `mean` over all.
    """

    mean: float
    standard_error: float
    parameters: float
    histories: float


class Simulation:
    """The shares of time for which some tests hold, under drawn parameters and under nominal ones.

    Attributes:
        is_probabilistic: Whether every draw was a point. If not, it was taken evenly from a box.
        unseen: How probable an outage can be that no history saw. It may last the whole mission.
    """

    def __init__(
        self,
        machine: Machine,
        tests: Mapping[str, Test],
        duration: float,
        histories: int,
        settings: Settings,
    ) -> None:
        paces = (move.pace or ZERO for move in (*machine.random, *machine.delayed))
        circuit = Circuit(Program(*paces, ZERO))
        self.draws, self.seed = settings.samples or DEFAULT_DRAWS, settings.seed
        rng = np.random.default_rng(settings.seed)
        points = self._points(circuit.unknowns, rng)
        nominal = np.repeat(
            nominal_point(circuit.unknowns), self.draws // 8 + 1 if circuit.unknowns else 0, axis=0
        )
        rows = circuit.outputs(np.vstack([points, nominal]), circuit.instants)[:, 0, :-1]
        count, parts = len(rows) * histories, []
        task = partial(_batch, machine, list(tests.values()), duration, rows, histories, self.seed)
        starts = range(0, count, HISTORIES_AT_A_TIME)
        for part in settings.executor.map(task, starts, count * COST_OF_A_HISTORY):
            parts.append(part)
            progress.info(f"simulating: {len(parts) / len(starts):.0%} of {count:,} histories")
        shares = dict(zip(tests, np.vstack(parts).T, strict=True))
        drawn, groups = self.draws * histories, self.draws if circuit.unknowns else 1
        self.unseen = -math.log(ERROR_RISK) / drawn
        self._shares = {name: share[:drawn].reshape(groups, -1) for name, share in shares.items()}
        self._nominal = {
            name: float(share[-len(nominal) * histories :].mean()) for name, share in shares.items()
        }

    def _points(self, unknowns: Sequence[Unknown], rng: np.random.Generator) -> Floats:
        scrambles = min(SCRAMBLES, self.draws)
        sizes = [(self.draws + index) // scrambles for index in range(scrambles)]
        self._scrambles = np.cumsum(sizes)[:-1]
        low, high = (np.repeat(ends, self.draws, axis=0) for ends in support_box(unknowns))
        if any(unknown.value.nature is not Nature.FIXED for unknown in unknowns):
            batches = (
                draws.sampled_boxes(unknowns, n, (self.seed, i)) for i, n in enumerate(sizes)
            )
            low, high = np.hstack([boxes for batch in batches for boxes in batch])
        self.is_probabilistic = np.array_equal(low, high)
        return np.asarray(low + rng.random(low.shape) * (high - low))

    def has_few_outages(self, name: str) -> bool:
        """Whether a typical draw saw the test hold too seldom for a close estimate."""
        return bool(np.median((self._shares[name] > 0).sum(axis=1)) < FEW_OUTAGES)

    def misses_long_outages(self, name: str) -> bool:
        """Whether the draws' limits are belied by what all of them saw together."""
        shares = self._shares[name]
        return bool(np.median(np.maximum(_limits(shares)[1], 0)) < shares.std() / shares.shape[1])

    def _highest_mean(self, name: str) -> float:
        """Of all the histories together."""
        shares = self._shares[name]
        error = math.sqrt(self.variances(name).histories / shares.size)
        return float(shares.mean() - STANDARD_NORMAL.inv_cdf(ERROR_RISK) * error + self.unseen)

    def variances(self, name: str) -> Variances:
        """Of one test."""
        shares = self._shares[name]
        groups, histories = shares.shape
        within = float(shares.var(axis=1, ddof=1).mean())
        between = float(shares.mean(axis=1).var(ddof=1)) if groups > 1 else within / histories
        return Variances(
            float(shares.mean()),
            math.sqrt(between / groups),
            max(between - within / histories, 0),
            within,
        )

    def quantity(self, least: str, most: str) -> Quantity:
        """From the share of one test to that of another. Only 0 and 1 are sure to bound it."""
        nominal = (self._nominal[least] + self._nominal[most]) / 2
        ends = np.array([_limits(self._shares[least])[0], _limits(self._shares[most])[1]])
        scrambles = self._scrambles if ends.shape[1] > 1 else None
        boxes = RandomInterval(ends, np.ones(ends.shape[1]), scrambles, self._highest_mean(most))
        found = with_statistics(
            Quantity(nominal, PROBABILITY, (nominal, nominal)), boxes, self.seed
        )
        lower, upper = self.variances(least), self.variances(most)
        error = max(lower.standard_error, upper.standard_error)
        errors = (
            found.sampling.quantile_errors
            if found.sampling
            else dict.fromkeys(found.quantiles or (), error)
        )
        return replace(
            found,
            mean=(lower.mean, upper.mean),
            sampling=Sampling(self.draws, self.seed, error, errors),
            boxes=found.boxes if self.is_probabilistic else None,
        )


def _batch(
    machine: Machine,
    tests: Sequence[Test],
    duration: float,
    paces: Floats,
    histories: int,
    seed: int,
    start: int,
) -> Floats:
    """The histories from number `start` on, with random numbers of their own."""
    numbers = np.arange(start, min(start + HISTORIES_AT_A_TIME, len(paces) * histories))
    rng = np.random.default_rng([seed, start, 2])
    return simulate(machine, paces[numbers // histories], tests, duration, rng)


def _limits(shares: Floats) -> tuple[Floats, Floats]:
    """Each draw's confidence limits. With few outages, each might have lasted the whole mission."""
    from scipy.special import betaincinv, stdtrit

    count, outages = shares.shape[1], (shares > 0).sum(axis=1)
    student = stdtrit(np.maximum(outages - 1, 1), 1 - ERROR_RISK)
    mean, error = shares.mean(axis=1), student * shares.std(axis=1, ddof=1) / math.sqrt(count)
    affected = betaincinv(outages + 1, np.maximum(count - outages, 1e-9), 1 - ERROR_RISK)
    is_few = outages < FEW_OUTAGES
    return np.where(is_few, 0, mean - error), np.where(is_few, affected, mean + error)
