"""The measures of a safety instrumented function."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.event_logic import Failure
from uncertain_sdf.modelling.inputs import Adjustments, Inputs
from uncertain_sdf.modelling.solution import Constraint, SilBasis, Solution, UpperLimit
from uncertain_sdf.propagation.averaging import Integral, time_average
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.composite import Composite
from uncertain_sdf.propagation.curve import trace
from uncertain_sdf.propagation.expression import ZERO, Expression, minimum, total
from uncertain_sdf.propagation.measure import NOT_NEGATIVE, PROBABILITY, Measure, nominal_point
from uncertain_sdf.propagation.peak import Peak, PeakAtAnyTime
from uncertain_sdf.propagation.propagate import Settings, mapped
from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.propagation.series import Series
from uncertain_sdf.propagation.timeline import timeline_of
from uncertain_sdf.systems.lopa.tags import tags_of
from uncertain_sdf.systems.sif import architecture
from uncertain_sdf.systems.sif.annex_b import VALID_EXPOSURE, Figures, annex_b
from uncertain_sdf.systems.sif.failures import Effect
from uncertain_sdf.systems.sif.function import StatedSif
from uncertain_sdf.systems.sif.logic import DangerLogic, TripLogic
from uncertain_sdf.systems.sif.part import NEEDS_MISSION, caps_of, note_intervals
from uncertain_sdf.systems.sif.shapes import enter_by_shape
from uncertain_sdf.systems.sif.targets import Targets, doubt_what_the_pfh_omits
from uncertain_sdf.uncertainty.units import YEAR
from uncertain_sdf.uncertainty.value import Floats

MATERIALLY_HIGHER = 1.1
_DOMAINS = {"pfd_avg": PROBABILITY, "pfh": NOT_NEGATIVE}
_CERTIFIED = {"pfd_avg": "certified_pfd", "pfh": "certified_pfh"}


class SifFormulation:
    """A SIF as event logic and, if asked for, as the formulas of Annex B."""

    def __init__(self, sif: StatedSif, adjustments: Adjustments) -> None:
        self.sif = sif
        self.judged = "pfd_avg" if sif.mode == "low_demand" else "pfh"
        self.groups = sif.groups
        units = [unit for group in self.groups.values() for unit in group.units]
        longest = max(unit.get("test_interval") or 0 for unit in units) or YEAR
        lives = (unit.get("useful_life") or 0 for unit in units)
        self.inputs = inputs = Inputs(adjustments, sif.mission_time or max(longest, *lives))

        self.whole = Assembly(inputs, sif, needs_intensities=True)
        self.danger = danger = DangerLogic(sif, self.whole)
        danger.groups, self.logic, failures = self.groups, danger.logic, danger.failures
        has_models = any(unit.get("model") for unit in units)
        self._is_by_shape = not (sif.connections or sif.trip_on_detection or has_models)
        if self._is_by_shape:
            enter_by_shape(danger)
        self.top = danger.top
        self.whole.check([self.top])
        note_intervals(self.groups.values(), inputs)
        self._can_trip = any(c.effect is Effect.SAFE for u in units for c in failures.of_unit(u))
        for group in self.groups.values() if self._can_trip else ():
            failures.resolve(group, TripLogic.effects)
        self.caps = caps_of(danger, self.top)
        self.routes = {architecture.route_of(unit, sif.route) for unit in units}
        tags = tags_of(*self._failure()[:2]) if sif.target_from else {}
        self.targets = Targets(sif, inputs, tags)
        if sif.mode != "low_demand":
            doubt_what_the_pfh_omits(self.groups.values(), failures)
        self.formulas: dict[str, Figures] = {}
        for name, group in self.groups.items() if sif.method == "iec61508" else ():
            with inputs.problems.at(*group.place.path):
                self.formulas[name] = annex_b(group, failures)

        self.available = dict.fromkeys([self.judged, *_DOMAINS])
        for unit in (unit for unit in units if unit.is_certified):
            for measure, key in _CERTIFIED.items():
                if key not in unit.settings:
                    self.available.pop(measure, None)
            if _CERTIFIED[self.judged] not in unit.settings:
                inputs.problems.add(
                    f"{sif.mode} needs a {_CERTIFIED[self.judged]}", *unit.place.path
                )
        if failures.misses_some and not (sif.mission_time or adjustments.mission_time):
            inputs.problems.add(NEEDS_MISSION, *sif.place.path)
        if inputs.parts:
            self._check_parts()
        if inputs.mission_time < longest and sif.method == "exact":
            inputs.warn("the mission ends before the longest test_interval does", sif.place)

    @cached_property
    def _in_detail(self) -> DangerLogic:
        """With an event for each way in which each device fails."""
        danger = self._anew() if self._is_by_shape else self.danger
        for name in self.groups:
            danger.subsystem(name)
        return danger

    def _anew(self) -> DangerLogic:
        whole = Assembly(self.inputs, self.sif, needs_intensities=True)
        return DangerLogic(self.sif, whole, self.danger)

    def _failure(self) -> Failure:
        return Failure(self._in_detail.logic, self._in_detail.top, True, "pfd_avg")

    @cached_property
    def _trips(self) -> TripLogic | None:
        if not self._can_trip:
            return None
        trips = TripLogic(self.sif, Assembly(self.inputs, self.sif), self.danger)
        enter_by_shape(trips)
        return trips

    def _check_parts(self) -> None:
        sif, inputs = self.sif, self.inputs
        inputs.require_average(sif.place)
        inputs.means_long_run = sif.mission_time is None
        if not self.whole.uses:
            return
        if reason := self.logic.why_no_frequency(self.top):
            self.available.pop("pfh", None)
            if self.judged == "pfh" or sif.trip_on_detection:
                inputs.problems.add(f"it has no PFH, since {reason}", *sif.place.path)
        if sif.max_spurious_trip_rate:
            cause = "the spurious trips of a model that is a part are not known, and not counted"
            inputs.doubt(f"{cause}; state it by its rates", sif.place / "max_spurious_trip_rate")

    def solve(self, budget: Budget, *, brief: bool) -> Solution:
        """The judged measure and the caps on it, and unless `brief` all the other measures."""
        wanted = [self.judged] if brief else list(self.available)
        expressions = {name: self._expression(name, None, budget) for name in wanted}
        measures = {name: self._of_whole(name, expressions[name], budget) for name in wanted}
        sil = SilBasis(self.judged, self._constraints(), self.targets.figures)
        sil.architecture_assessed = None not in self.routes
        solution = Solution(dict(measures), sil=sil)
        self.inputs.premises += self.targets.premises(budget)
        if "pfd_avg" in self.available:
            solution.failure = self._failure
        else:
            solution.why_not = dict.fromkeys(["failure", "curve"], "a device has no certified_pfd")
        if self.formulas:
            solution.why_not["curve"] = "Annex B gives averages alone; use the exact method"
        if "2H" in self.routes:
            sil.confidence_above = architecture.ROUTE_2H_CONFIDENCE
        if self.formulas:
            self._check_annex_b(measures[self.judged], budget)
        if self.targets.bow_ties:
            self.targets.add_risk(solution, expressions["pfd_avg"], budget, brief=brief)
        limit = self.sif.max_spurious_trip_rate
        trips = self._spurious_trips(budget) if limit or not brief else None
        if limit:
            solution.limits = [
                UpperLimit("spurious trips (per hour)", trips or Circuit.of(ZERO), limit)
            ]
        if limit and not trips:
            self.inputs.warn(
                "no lambda_s is given, so no spurious trips are counted", self.sif.place
            )
        if brief:
            return solution

        solution.by_part = partial(self._by_part, budget)
        if "pfd_avg" in measures:
            solution.further = _risk_reduction
            if isinstance(average := measures["pfd_avg"], Integral):
                time = self.inputs.mission_time
                solution.curve = partial(trace, expressions["pfd_avg"], PROBABILITY, time)
                if not self.whole.uses:  # those may peak at any time
                    solution.measures["pfd_peak"] = _peak(expressions["pfd_avg"], average)
                    sil.history = Circuit(average.program, PROBABILITY)
        if trips:
            solution.measures["spurious_trip_rate"] = trips
        if len(self.groups) > 1:
            sil.parts = {name: self.judged_measure(name, budget) for name in self.groups}
        return solution

    def judged_measure(self, subsystem: str | None, budget: Budget) -> Measure:
        """Of one subsystem, or of them all."""
        return self._average(self.judged, self._expression(self.judged, subsystem, budget))

    def _by_part(self, budget: Budget) -> dict[str, Measure]:
        """A part in series is taken as if it were the whole of each channel."""
        found = {}
        for name, group in self.groups.items():
            found[name] = self.judged_measure(name, budget)
            parts = () if group.block.channels or group.has_models else group.channels[0]
            for part in parts if len(parts) > 1 else ():
                alone = copy.copy(self)
                alone.danger = self._anew()
                alone.logic = alone.danger.logic
                alone.danger.groups[name] = replace(
                    group, channels=((part,),) * group.vote.channels
                )
                alone.danger.subsystem(name)
                if self.formulas:
                    alone.formulas = {
                        name: annex_b(alone.danger.groups[name], self.danger.failures)
                    }
                label = part.place.name.removeprefix(f"{self.sif.name}.")
                found[label] = alone.judged_measure(name, budget)
        return found

    def most_out_of_service(self, budget: Budget) -> float:
        """Well above the probability of being down or tripped at any time, for likely inputs."""
        value = self.logic.probability(self.top, budget)
        if trips := self._trips:
            value += trips.logic.probability(trips.top, budget)
        circuit = Circuit.of(value)
        ends = np.array([unknown.value.tails(0.01) for unknown in circuit.unknowns])
        low, high = ends.reshape(-1, 2).T
        peak = Peak.at_ends(circuit.program, timeline_of(circuit.program, self.inputs.mission_time))
        return 2 * float(peak.enclose(low[None], high[None]).high[0])

    def _expression(self, measure: str, subsystem: str | None, budget: Budget) -> Expression:
        """The PFD or the failure frequency of one subsystem, or of them all."""
        if not self.formulas:
            return self._exact(measure, subsystem, budget)
        figures = self.formulas.values() if subsystem is None else [self.formulas[subsystem]]
        if measure == "pfh":
            return total(figure.pfh for figure in figures)
        return minimum(total(figure.pfd for figure in figures), 1)

    def _exact(self, measure: str, subsystem: str | None, budget: Budget) -> Expression:
        logic = self.logic
        literal = self.top if subsystem is None else self.danger.subsystems[subsystem]
        if measure == "pfd_avg":
            return logic.probability(literal, budget)
        return logic.frequency(
            literal, budget, self.danger.detected if self.sif.trip_on_detection else ()
        )

    def _of_whole(self, measure: str, expression: Expression, budget: Budget) -> Measure:
        if measure == "pfd_avg" and self._is_by_shape and expression.timed and not self.formulas:
            parts = [
                self.logic.probability(part, budget) for part in self.danger.subsystems.values()
            ]
            return Series(expression, parts, self.inputs.mission_time)
        return self._average(measure, expression)

    def _average(self, measure: str, expression: Expression) -> Measure:
        return time_average(expression, self.inputs.mission_time, _DOMAINS[measure])

    def _spurious_trips(self, budget: Budget) -> Measure | None:
        logic, trips = self.logic, self._trips
        rate = trips.logic.frequency(trips.top, budget) if trips else ZERO
        if self.sif.trip_on_detection and self.danger.detected:
            rate += logic.frequency(
                self.top, budget, set(range(len(logic.events))) - self.danger.detected
            )
        return None if rate.equals(0) else self._average("pfh", rate)

    def _constraints(self) -> list[Constraint]:
        return [
            Constraint(kind, subject, needs, Circuit.of(ratio, PROBABILITY) if ratio else None)
            for kind, subject, needs, ratio in self.caps
        ]

    def _check_annex_b(self, simplified: Measure, budget: Budget) -> None:
        """Both checks are made at the nominal inputs and at extreme ones."""
        for name, figures in self.formulas.items():
            exposure = Circuit.of(figures.exposure)
            highest = exposure.evaluate(_extreme_points(exposure)).max()
            if highest > VALID_EXPOSURE:
                self.inputs.warn(
                    f"the rate times the test interval reaches {highest:.2g}, but Annex B holds "
                    f"only up to about {VALID_EXPOSURE}; use method: exact",
                    self.groups[name].place,
                )
        exact = self._average(self.judged, self._exact(self.judged, None, budget))
        ratio = Composite(lambda a, b: a / b, [exact, simplified], NOT_NEGATIVE)
        highest = np.nanmax(ratio.evaluate(_extreme_points(ratio)))
        if highest > MATERIALLY_HIGHER:
            cause = f"the exact method gives up to {highest:.3g} times what Annex B does"
            could_trip = self.judged == "pfh" and not self.sif.trip_on_detection
            if could_trip and self._in_detail.detected:
                cause += "; Annex B assumes trip_on_detection, which is not set"
            self.inputs.warn(cause, self.sif.place)


def _peak(pfd: Expression, average: Integral) -> Measure:
    """Between tests the PFD can only rise, unless a repair that a test started is under way."""
    if average.program.has_repairs:
        return PeakAtAnyTime(pfd, average)
    return Peak.at_ends(average.program, average.timeline)


def _risk_reduction(found: Mapping[str, Quantity], settings: Settings) -> dict[str, Quantity]:
    return {"rrf": mapped(found["pfd_avg"], np.reciprocal, falling=True)}


def _extreme_points(measure: Measure) -> Floats:
    """The nominal inputs, all low, all high, and each other one low."""
    low, high = np.reshape(
        [unknown.value.practical_range for unknown in measure.unknowns], (-1, 2)
    ).T
    odd = np.arange(len(low)) % 2 == 1
    mixed = np.where(odd, low, high), np.where(odd, high, low)
    return np.vstack([nominal_point(measure.unknowns), low, high, *mixed])
