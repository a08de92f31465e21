"""Compiles subsystems to event logic: one for failing to act, and one for acting unasked."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar, NamedTuple

from uncertain_sdf.boolean.formula import FALSE
from uncertain_sdf.modelling import laws
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.calculation import nominal_value
from uncertain_sdf.modelling.event_logic import EventGroup
from uncertain_sdf.modelling.parameter import FRACTION, PROBABILITY, RATE
from uncertain_sdf.propagation.expression import ONE, TIME, ZERO, Expression, complement
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.systems.sif.connections import no_path
from uncertain_sdf.systems.sif.failures import Cause, Effect, Failures, Mode
from uncertain_sdf.systems.sif.function import StatedSif
from uncertain_sdf.systems.sif.subsystem import Group, Unit

Shares = Mapping[Effect, Expression]
"""For each effect, the share of failures that the enclosing groups' common causes have left."""

FAST_RATE = 1e-4
"""Per hour. A component that fails faster is mostly down before its test."""


class Turn(NamedTuple):
    """When a channel's first test ends: at a `share` of its interval, less some hours."""

    share: float = 1.0
    hours_early: float = 0.0

    def schedule(self, interval: float) -> laws.Schedule:
        """Of its tests at this interval."""
        first = interval * self.share - self.hours_early
        return interval, first if first > 0 else first % interval or interval

    def of_channels(self, group: Group) -> list[Turn]:
        """Staggered channels divide the interval. Others are tested one after the other."""
        count, times = group.vote.channels, group.channel_test_times
        if group.block.stagger and count > 1:
            return [self._replace(share=number / count) for number in range(1, count + 1)]
        return [
            self._replace(hours_early=self.hours_early + sum(times[number:]))
            for number in range(1, count + 1)
        ]


IN_STEP = Turn()


class SubsystemLogic:
    """Each subsystem is compiled when it is first asked for.

    It takes over the resolved values of a logic that it is `like`.
    """

    effects: ClassVar[tuple[Effect, ...]]

    def __init__(self, sif: StatedSif, whole: Assembly, like: SubsystemLogic | None = None) -> None:
        self.sif, self.whole, self.logic = sif, whole, whole.logic
        if like:
            self.groups = dict(like.groups)
        self.failures: Failures = like.failures if like else Failures(whole.inputs)
        self.detected: set[int] = set()
        """The numbers of the events that diagnostics reveal at once."""
        self.subsystems: dict[str, int] = {}
        self._names: Counter[str] = Counter()
        self._laws: dict[object, tuple[Expression, Expression]] = {}
        self._channels: dict[Group, tuple[list[int], int]] = {}
        """Of each redundant group: each channel's own failure, and their common one."""

    @cached_property
    def groups(self) -> dict[str, Group]:
        """The layout of each subsystem."""
        return self.sif.groups

    @cached_property
    def top(self) -> int:
        """The literal of the whole function."""
        return self._joined([*map(self.subsystem, self.groups)])

    def subsystem(self, name: str) -> int:
        """The literal of one."""
        if name not in self.subsystems:
            label, shares = self.whole.prefix(self.sif) + name, dict.fromkeys(self.effects, ONE)
            literal = self.subsystems[name] = self._group(self.groups[name], label, shares, IN_STEP)
            self.logic.tag(literal, self.groups[name].block.tags)
            self.logic.groups[label] = EventGroup(sorted(self.logic.variables(literal)), literal)
        return self.subsystems[name]

    def _joined(self, subsystems: list[int]) -> int:
        return self.logic.any_of(subsystems)

    def _group(self, group: Group, name: str, shares: Shares, turn: Turn) -> int:
        count = group.vote.channels
        betas = {effect: self.failures.beta(group, effect) for effect in self.effects}
        independent = {effect: shares[effect] * complement(beta) for effect, beta in betas.items()}
        channels, turns = [], turn.of_channels(group)
        for number, channel in enumerate(group.channels, 1):
            label = f"{name}.{number}" if count > 1 else name
            own_turn = turns[number - 1]
            parts = []
            for position, part in enumerate(channel, 1):
                path = f"{label}.{position}" if len(channel) > 1 else label
                if isinstance(part, Group):
                    parts.append(self._group(part, path, independent, own_turn))
                else:
                    parts.append(self._unit(part, path, independent, own_turn))
                tags = part.block.tags if isinstance(part, Group) else part.get("tags")
                self.logic.tag(parts[-1], tags)
            channels.append(self.logic.any_of(parts))
            if count > 1 and len(events := self.logic.variables(channels[-1])) > 1:
                self.logic.groups[label] = EventGroup(sorted(events), channels[-1])
        if count == 1:
            return channels[0]
        common = {effect: shares[effect] * beta for effect, beta in betas.items()}
        together = self._causes(self.failures.of_group(group), f"{name}.common", common, turn)
        self._channels[group] = channels, together
        return self.logic.any_of([self.logic.at_least(self._threshold(group), channels), together])

    def _unit(self, unit: Unit, name: str, shares: Shares, turn: Turn) -> int:
        return self._causes(self.failures.of_unit(unit), name, shares, turn)

    def _causes(self, causes: list[Cause], name: str, shares: Shares, turn: Turn = IN_STEP) -> int:
        return self.logic.any_of(
            [
                self._mode(f"{name}.{mode.label}", cause, mode, shares[cause.effect], turn)
                for cause in causes
                if cause.effect in shares
                for mode in cause.modes
            ]
        )

    def _mode(self, name: str, cause: Cause, mode: Mode, share: Expression, turn: Turn) -> int:
        if share.equals(0):
            return FALSE
        key = cause.rate, mode, share, turn
        if key not in self._laws:  # identical channels share their expressions
            self._laws[key] = _law(cause, mode, cause.rate * mode.share * share, turn)
        if cause.effect is Effect.DETECTED:
            self.detected.add(len(self.logic.events))
        self._names[name] += 1
        unique = name if self._names[name] == 1 else f"{name}.{self._names[name]}"
        return self.logic.event(unique, *self._laws[key])

    def _threshold(self, group: Group) -> int:
        raise NotImplementedError


class DangerLogic(SubsystemLogic):
    """The function could not act if it were asked to."""

    effects = (Effect.UNDETECTED, Effect.DETECTED, Effect.ON_DEMAND)

    def _joined(self, subsystems: list[int]) -> int:
        """With connections it needs a chain of working channels, and not one in each subsystem."""
        if not self.sif.connections:
            return super()._joined(subsystems)
        down = {}
        for (name, group), literal in zip(self.groups.items(), subsystems, strict=True):
            channels, together = self._channels.get(group, ([FALSE] * group.vote.channels, literal))
            down[name] = [self.logic.any_of([channel, together]) for channel in channels]
            label = self.whole.prefix(self.sif) + name
            self.logic.groups[label] = self.logic.groups[label]._replace(gate=None)
        return no_path(self.logic, down, self.sif.connections)

    def _threshold(self, group: Group) -> int:
        return group.vote.fault_tolerance + 1

    def _group(self, group: Group, name: str, shares: Shares, turn: Turn) -> int:
        first = group.channels[0][0]
        if isinstance(first, Unit) and first.is_certified and first.place == group.place:
            return self._unit(first, name, shares, turn)  # the figure is for the whole vote
        if group.vote.with_diagnostics:
            return self._with_switchover(group, name, shares, turn)
        return super()._group(group, name, shares, turn)

    def _unit(self, unit: Unit, name: str, shares: Shares, turn: Turn) -> int:
        if part := unit.get("model"):
            literal: int = part.literal(self.whole, unit.place)
            return literal
        if unit.is_certified:
            pfd = self.failures.value(unit, "certified_pfd", PROBABILITY)
            pfh = self.failures.value(unit, "certified_pfh", RATE)
            certified = self.logic.event(f"{name}.certified", pfd, pfh)
            on_demand = {Effect.ON_DEMAND: shares[Effect.ON_DEMAND]}
            failed = self.logic.any_of([certified, super()._unit(unit, name, on_demand, turn)])
        else:
            failed = super()._unit(unit, name, shares, turn)
        return self.logic.any_of([failed, self._under_test(unit, name, turn)])

    def _under_test(self, unit: Unit, name: str, turn: Turn) -> int:
        """A planned outage has no intensity: it is no failure, but others may fail meanwhile."""
        if not unit.time_under_test:
            return FALSE
        schedule = turn.schedule(unit.get("test_interval"))
        return self.logic.event(
            f"{name}.under_test", laws.under_test(unit.time_under_test, *schedule)
        )

    def _with_switchover(self, group: Group, name: str, shares: Shares, turn: Turn) -> int:
        """1oo2D fails when one channel is failed unseen and the other is failed or switched out.

        It also fails when the switch-over does. Two detected failures shut the process down.
        """
        failures = self.failures
        (unit,) = group.units
        causes = failures.of_unit(unit)
        where = group.place / "switchover_coverage"
        handed_over = failures.inputs.resolve(group.block.switchover_coverage, FRACTION, where)
        beta, beta_d = (failures.beta(group, word) for word in (Effect.UNDETECTED, Effect.DETECTED))
        unseen = Effect.UNDETECTED, Effect.ON_DEMAND
        hidden_share = {effect: shares[effect] * complement(beta) for effect in unseen}
        detected = shares[Effect.DETECTED]
        out_share = {
            Effect.DETECTED: detected * complement(beta_d) * handed_over,
            Effect.SAFE: failures.diagnostic_coverage(unit),
        }
        stuck_share = {Effect.DETECTED: detected * complement(handed_over)}
        hidden, out, stuck = [], [], []
        first_event = len(self.logic.events)
        for number, own_turn in enumerate(turn.of_channels(group), 1):
            label = f"{name}.{number}"
            failed_unseen = self._causes(causes, label, hidden_share, own_turn)
            hidden.append(
                self.logic.any_of([failed_unseen, self._under_test(unit, label, own_turn)])
            )
            out.append(self._causes(causes, label, out_share))
            stuck.append(self._causes(causes, f"{label}.switchover", stuck_share))
        self.detected -= set(range(first_event, len(self.logic.events)))  # none of these trips
        common = {effect: shares[effect] * beta for effect in unseen}
        return self.logic.any_of(
            [
                self.logic.all_of([hidden[0], self.logic.any_of([hidden[1], out[1]])]),
                self.logic.all_of([hidden[1], out[0]]),
                *stuck,
                self._causes(failures.of_group(group), f"{name}.common", common, turn),
            ]
        )


class TripLogic(SubsystemLogic):
    """Safe failures have made the function act."""

    effects = (Effect.SAFE,)

    def _threshold(self, group: Group) -> int:
        return group.vote.needed


def _law(cause: Cause, mode: Mode, rate: Expression, turn: Turn) -> tuple[Expression, Expression]:
    """The probability of one mode of failure at each time, and its intensity."""
    if cause.effect is Effect.ON_DEMAND:
        return rate, ZERO
    age = None
    if cause.effect is Effect.SAFE:
        down = laws.repaired_in_the_long_run(rate, mode.repair_time)
    elif cause.effect is Effect.DETECTED:
        down = laws.repaired(rate, mode.repair_time)
    elif mode.intervals:
        schedule, *others = map(turn.schedule, mode.intervals)
        also = next((other for other in others if not _includes(schedule, other)), None)
        life = mode.life
        if life and mode.repair_time.equals(0) and _includes(schedule, (life, life)):
            life = None  # the test at that time has left nothing to end
        down = laws.periodically_tested(rate, *schedule, mode.repair_time, also=also, life=life)
        age = None if also or life else Expression(Op.AGE, TIME, *schedule)
    elif mode.life:
        down = laws.periodically_tested(rate, mode.life, mode.life)
    else:
        down, age = laws.unrepaired(rate), TIME
    return down, laws.intensity(rate, down, age if nominal_value(rate) > FAST_RATE else None)


def _includes(frequent: laws.Schedule, rare: laws.Schedule) -> bool:
    """Whether each test of one schedule, an interval and a first time, is also one of another."""
    steps = rare[0] / frequent[0], (rare[1] - frequent[1]) / frequent[0]
    return round(steps[0]) >= 1 and all(abs(step - round(step)) < 1e-9 for step in steps)
