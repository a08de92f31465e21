"""How each device and each group can fail, as expressions. Both methods start from these."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from enum import Enum
from functools import reduce
from operator import mul
from typing import NamedTuple

from uncertain_sdf.modelling.calculation import nominal_value
from uncertain_sdf.modelling.inputs import Inputs
from uncertain_sdf.modelling.parameter import DURATION, FRACTION, PROBABILITY, RATE, Role
from uncertain_sdf.propagation.expression import (
    ONE,
    ZERO,
    Constant,
    Expression,
    Unknown,
    complement,
    maximum,
    minimum,
    share_of,
    total,
)
from uncertain_sdf.systems.sif.subsystem import Channel, Group, Unit
from uncertain_sdf.systems.sif.vote import beta_multiplier


class Effect(Enum):
    """The kinds of failure, each with the key of its common-cause factor, if it has its own."""

    UNDETECTED = "beta"
    DETECTED = "beta_d"
    SAFE = "beta_s"
    ON_DEMAND = ""


class Mode(NamedTuple):
    """A share of some failures, with how they are found and how long their repair takes."""

    label: str
    share: Expression
    repair_time: Expression
    intervals: tuple[float, ...] = ()
    """Of the tests that find them, the most frequent first."""
    life: float | None = None
    """The time between replacements, which end them too."""


class Cause(NamedTuple):
    """Failures of one effect that arrive at one rate."""

    effect: Effect
    rate: Expression
    """For failures on demand, their probability."""
    modes: tuple[Mode, ...]


class Rates(NamedTuple):
    """Those of a device."""

    undetected: Expression
    detected: Expression
    safe: Expression


class Failures:
    """Resolves each device and group of one SIF once."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.misses_some = False
        """Whether any test leaves failures behind that no replacement ends."""
        self.values: dict[Unit | Group, dict[str, tuple[Expression, Role]]] = defaultdict(dict)
        """Those of the keys that have been asked for."""
        self._causes: dict[Unit, list[Cause]] = {}

    def resolve(self, group: Group, effects: Iterable[Effect]) -> None:
        """Check all the values that the logic of these effects needs, in the same order."""
        for part in (group, *group.descendants()):
            if isinstance(part, Unit):
                self.of_unit(part)
            else:
                for effect in effects:
                    self.beta(part, effect)

    def value(self, unit: Unit, name: str, role: Role, default: Expression = ZERO) -> Expression:
        """One key of a device."""
        if name not in unit.settings:
            return default
        return self._value(unit, name, role)

    def _value(self, part: Unit | Group, name: str, role: Role) -> Expression:
        known = self.values[part]
        if name not in known:
            parameter, place = (
                part.settings[name]
                if isinstance(part, Unit)
                else (getattr(part.block, name), part.place / name)
            )
            known[name] = self.inputs.resolve(parameter, role, place), role
        return known[name][0]

    def rates(self, unit: Unit) -> Rates:
        """From any of the ways to state them."""
        safe = self.value(unit, "lambda_s", RATE)
        if "dc" not in unit.settings:
            undetected = self.value(unit, "lambda_du", RATE)
            return Rates(undetected, self.value(unit, "lambda_dd", RATE), safe)
        dc = self.value(unit, "dc", FRACTION)
        if "lambda_d" in unit.settings:
            dangerous = self.value(unit, "lambda_d", RATE)
        else:
            whole = self.value(unit, "lambda_total", RATE)
            safe_share = self.value(unit, "safe_fraction", FRACTION)
            dangerous, safe = whole * complement(safe_share), whole * safe_share
        return Rates(dangerous * complement(dc), dangerous * dc, safe)

    def diagnostic_coverage(self, unit: Unit) -> Expression:
        """As stated, or else from the rates."""
        undetected, detected, _ = self.rates(unit)
        return self.value(unit, "dc", FRACTION, share_of(detected, undetected))

    def safe_failure_fraction(self, unit: Unit) -> Expression:
        """As stated, or else from the rates, with no unknown in it that cancels from it."""
        undetected, detected, safe = self.rates(unit)
        if "dc" not in unit.settings:
            return self.value(unit, "sff", FRACTION, share_of(detected + safe, undetected))
        if "lambda_d" not in unit.settings:
            dangerous_share = complement(self.value(unit, "safe_fraction", FRACTION))
        else:
            dangerous = self.value(unit, "lambda_d", RATE)
            dangerous_share = ONE if safe.equals(0) else share_of(dangerous, safe)
        unseen = dangerous_share * complement(self.value(unit, "dc", FRACTION))
        return self.value(unit, "sff", FRACTION, complement(unseen))

    def of_unit(self, unit: Unit) -> list[Cause]:
        """The ways in which a device can fail."""
        if unit not in self._causes:
            rates = self.rates(unit)
            self.value(unit, "sff", FRACTION)  # it is checked even if no route needs it
            mttr = self.value(unit, "mttr", DURATION)
            causes = [
                Cause(Effect.DETECTED, rates.detected, (Mode("detected", ONE, mttr),)),
                Cause(Effect.SAFE, rates.safe, (Mode("safe", ONE, mttr),)),
                Cause(
                    Effect.ON_DEMAND,
                    self.value(unit, "on_demand", PROBABILITY),
                    (Mode("on_demand", ONE, ZERO),),
                ),
            ]
            if unit.has_rates:
                modes = self._hidden_modes(unit, self.value(unit, "mrt", DURATION, mttr))
                causes.insert(0, Cause(Effect.UNDETECTED, rates.undetected, modes))
            self._causes[unit] = [cause for cause in causes if not cause.rate.equals(0)]
        return self._causes[unit]

    def of_channel(self, channel: Channel) -> list[Cause]:
        """The failures that a common cause outside this channel is a share of."""
        return [
            cause
            for part in channel
            for cause in (self.of_unit(part) if isinstance(part, Unit) else self.of_group(part))
        ]

    def of_group(self, group: Group) -> list[Cause]:
        """The failures that this group's common cause is a share of."""
        channels = [self.of_channel(channel) for channel in group.distinct_channels]
        causes = channels[0] if len(channels) == 1 else _between_diverse(channels)
        if not group.block.stagger:
            return causes
        turns = group.vote.channels  # the test of any channel reveals a common failure
        return [
            cause._replace(
                modes=tuple(
                    mode._replace(intervals=tuple(t / turns for t in mode.intervals))
                    for mode in cause.modes
                )
            )
            for cause in causes
        ]

    def beta(self, group: Group, effect: Effect) -> Expression:
        """The share of a group's failures that strike all its channels."""
        block = group.block
        name = effect.value if effect.value in block.given else "beta"
        if group.vote.channels == 1 or name not in block.given:
            is_redundant = effect is Effect.UNDETECTED and group.vote.fault_tolerance
            if is_redundant and (any(u.has_rates for u in group.units) or not group.has_models):
                self.inputs.warn("redundant channels with no beta: computed with 0", group.place)
            return ZERO
        beta = self._value(group, name, FRACTION)
        factor = beta_multiplier(block.beta_multiplier, group.vote)
        return minimum(beta * factor, 1) if _ends(beta)[1] * factor > 1 else beta * factor

    def _hidden_modes(self, unit: Unit, mrt: Expression) -> tuple[Mode, ...]:
        interval, partial_interval = unit.get("test_interval"), unit.get("partial_test_interval")
        coverage = self.value(unit, "test_coverage", FRACTION, ONE)
        life = unit.get("useful_life")
        self.misses_some |= not (coverage.equals(1) or life)
        modes, partial = [], ZERO
        if partial_interval is not None:
            partial = self.value(unit, "partial_test_coverage", FRACTION)
            if nominal_value(partial) > nominal_value(coverage):
                cause = "the partial_test_coverage is above the test_coverage, which includes it"
                self.inputs.problems.add(cause, *unit.place.path)
            if _ends(partial)[1] > _ends(coverage)[0]:
                partial = minimum(partial, coverage)
            modes.append(Mode("partial", partial, mrt, (partial_interval, interval), life))
        remainder = coverage if partial.equals(0) else maximum(coverage - partial, 0)
        modes.append(Mode("undetected", remainder, mrt, (interval,), life))
        modes.append(Mode("untested", complement(coverage), mrt, (), life))
        return tuple(mode for mode in modes if not mode.share.equals(0))


def _between_diverse(channels: list[list[Cause]]) -> list[Cause]:
    """The geometric mean of the channels' rates, found as each channel's own failures are."""
    common = []
    for effect in Effect:
        causes = [[cause for cause in channel if cause.effect is effect] for channel in channels]
        if not all(causes):
            continue
        rates = (total(cause.rate for cause in group) ** (1 / len(causes)) for group in causes)
        part = reduce(mul, rates) / len(causes)
        for entries in causes:
            for index, cause in enumerate(entries):
                others = total(other.rate for other in entries[:index] + entries[index + 1 :])
                share = ONE if others.equals(0) else share_of(cause.rate, others)
                common.append(cause._replace(rate=part * share))
    return common


def _ends(fraction: Expression) -> tuple[float, float]:
    if isinstance(fraction, Constant):
        return fraction.number, fraction.number
    return fraction.value.support if isinstance(fraction, Unknown) else (0, 1)
