"""The measures of a statechart, from its Markov chain or from simulation."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from uncertain_sdf.budget import Budget
from uncertain_sdf.errors import TooLargeError
from uncertain_sdf.modelling.inputs import Inputs
from uncertain_sdf.modelling.logic_text import Term
from uncertain_sdf.modelling.solution import Propagator, Solution, UpperLimit
from uncertain_sdf.propagation.expression import ONE, ZERO, Expression, Unknown
from uncertain_sdf.propagation.propagate import Settings, complement_of
from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.systems.statechart.chart import StatedChart
from uncertain_sdf.systems.statechart.layout import Configurations, Flags, Layout
from uncertain_sdf.systems.statechart.machine import Machine, Test
from uncertain_sdf.systems.statechart.simulation import Simulation, Variances
from uncertain_sdf.uncertainty.value import Interval

DOWN, NOT_UP = "down", "down or uncertain"


@dataclass(frozen=True)
class Behaviour:
    """The findings of a statechart.

    Attributes:
        method: `markov`, whose bounds are guaranteed, or `simulation`, whose figures are sampled.
        states, transitions: The size of the Markov chain.
        belief, plausibility: The availability with the uncertain states as down, and as up.
        draws, histories: Of a simulation; the histories are for each draw.
        variances: Of the simulated share of time in which the system is `down`, and of each other.
    """

    method: str
    states: int | None = None
    transitions: int | None = None
    belief: Quantity | None = None
    plausibility: Quantity | None = None
    draws: int | None = None
    histories: int | None = None
    variances: Mapping[str, Variances] | None = None


class ChartFormulation:
    """An uncertain state counts as down by an unknown share, so the bounds span both readings."""

    def __init__(self, chart: StatedChart, inputs: Inputs) -> None:
        self.chart, self.inputs = chart, inputs
        self.machine = Machine(Layout(chart, chart.place), self.inputs)
        down, uncertain = (
            self._marked("down", chart.down),
            self._marked("uncertain", chart.uncertain),
        )
        self.has_doubt = bool(uncertain)
        self.doubt = Unknown(f"{chart.name}.uncertain_is_down", Interval(0, 1))
        self.is_simulated = bool(self.machine.delayed) or chart.method == "simulation"
        self.tests = {DOWN: _any_of(down), NOT_UP: _any_of(down + uncertain)}
        for name, condition in chart.conditions.items():
            with self.inputs.problems.at(*chart.place.path, "conditions", name):
                self.tests[f"p_{name}"] = self.machine.test(condition.when)
        if not (down or uncertain or self.inputs.problems):
            self.inputs.problems.add(
                "nothing is down: give a state 'status: down', or the chart a 'down'",
                *chart.place.path,
            )
        with self.inputs.problems.at(*chart.place.path):
            self.machine.start()
        for move in self.machine.delayed[:1] if chart.method == "markov" else ():
            self.inputs.problems.add(
                "a Markov chain has no delays; use a mean_time", *move.place.path
            )

    def _marked(self, status: str, term: Term | None) -> list[Test]:
        nodes = (
            node for node in self.machine.layout.nodes if getattr(node.spec, "status", "") == status
        )
        tests = [node.lineage[-1].is_taken for node in nodes]
        with self.inputs.problems.at(*self.chart.place.path, status):
            return [*tests, *([self.machine.test(term)] if term else [])]
        return []

    def solve(self, budget: Budget, *, brief: bool) -> Solution:
        """Limits apply to the steady state if there is one, and otherwise to the mission's mean."""
        solution = self._simulated() if self.is_simulated else self._markov(budget, brief)
        main = next(iter(solution.measures), "mean_unavailability")

        def further(found: Mapping[str, Quantity], settings: Settings) -> dict[str, Quantity]:
            sampled = self._sample(settings) if self.is_simulated else {}
            down = {**found, **sampled}[main]
            return sampled | {main.replace("unavail", "avail"): complement_of(down)}

        solution.further = further
        solution.why_not["failure"] = "a statechart has states, not events; use --sensitivity"
        if self.is_simulated:
            reason = "a simulation gives sampled means alone"
            solution.why_not |= dict.fromkeys(["curve", "advice", "sensitivity"], reason)
        else:
            solution.why_not["curve"] = "its chain cannot be followed over the mission"
        limits = {f"p_{name}": condition.limit for name, condition in self.chart.conditions.items()}
        if self.chart.required_availability:
            limits = {main: 1 - self.chart.required_availability, **limits}
        solution.limits = [
            UpperLimit(name, solution.measures.get(name), limit)
            for name, limit in limits.items()
            if limit
        ]
        return solution

    def _markov(self, budget: Budget, brief: bool) -> Solution:
        from uncertain_sdf.propagation.markov.measures import LongRun, Occupancy, OverMission
        from uncertain_sdf.systems.statechart.exploration import explore

        (chain, rows), time = explore(self.machine, budget), self.inputs.mission_time
        rates = [move.pace or ZERO for move in self.machine.random]
        holds = {name: test(rows) for name, test in self.tests.items()}
        if not chain.has_one_fate:
            self.inputs.warn(
                "histories can end in different places, so there is no one steady state",
                self.chart.place,
            )

        def occupancy(name: str, weight: Expression = ZERO) -> Occupancy:
            return Occupancy(chain, rates, holds[name], holds[NOT_UP] & ~holds[DOWN], weight)

        def judged(states: Occupancy) -> LongRun | OverMission:
            return LongRun(states) if chain.has_one_fate else OverMission(states, time, True, {})

        down = occupancy(DOWN, self.doubt if self.has_doubt else ZERO)
        needed = {"unavailability" if chain.has_one_fate else "mean_unavailability": judged(down)}
        needed |= {name: judged(occupancy(name)) for name in list(self.tests)[2:]}
        too_stiff = f"the rates are too far apart for a Markov chain of {chain.size:,} states"
        if any(math.isnan(run.nominal) for run in needed.values()):
            raise TooLargeError(
                f"{too_stiff}; make the fastest transitions instant, "
                "or give it 'method: simulation'"
            )
        solution = Solution({**needed})
        if not brief:
            outlooks: dict[object, Any] = {}
            mean, at_end = (OverMission(down, time, word, outlooks) for word in (True, False))
            if math.isnan(mean.nominal + at_end.nominal):
                cause = f"{too_stiff} to be followed to the end of the mission_time"
                self.inputs.warn(f"{cause}, so those figures are left out", self.chart.place)
            else:
                solution.measures.setdefault("mean_unavailability", mean)
                solution.measures["unavailability_at_end"] = at_end
                solution.curve = lambda points, settings: at_end.curve(points, "unavailability")

        def findings(propagator: Propagator) -> Behaviour:
            if brief or not self.has_doubt:
                return Behaviour("markov", chain.size, chain.edges)
            readings = (judged(occupancy(DOWN, expression)) for expression in (ONE, ZERO))
            belief, plausibility = (
                complement_of(propagator.bound(reading)) for reading in readings
            )
            return Behaviour("markov", chain.size, chain.edges, belief, plausibility)

        solution.findings = findings
        return solution

    def _sample(self, settings: Settings) -> dict[str, Quantity]:
        run = self._run = Simulation(
            self.machine, self.tests, self.inputs.mission_time, self.chart.histories, settings
        )
        if not run.is_probabilistic:
            cause = "the simulation draws evenly within intervals, so its figures decide nothing"
            self.inputs.warn(cause, self.chart.place)
        for name in filter(run.has_few_outages, list(self.tests)[1:]):
            cause = f"too few histories saw '{name}' for a close estimate; take more histories"
            self.inputs.warn(cause, self.chart.place)
        if run.misses_long_outages(NOT_UP):
            cause = "most draws saw none of the long outages, so the quantiles are too low"
            self.inputs.warn(f"{cause}; take more histories", self.chart.place)
        if (needed := self.chart.required_availability) and 1 - needed < 2 * run.unseen:
            self.inputs.warn(
                f"an outage that no history saw could take {run.unseen:.1e} of the time, which "
                "is much for this requirement; take more histories",
                self.chart.place,
            )
        others = {name: run.quantity(name, name) for name in list(self.tests)[2:]}
        return {"mean_unavailability": run.quantity(DOWN, NOT_UP), **others}

    def _simulated(self) -> Solution:
        def findings(propagator: Propagator) -> Behaviour:
            run, names = (
                self._run,
                [test for test in self.tests if self.has_doubt or test != NOT_UP],
            )
            degrees = [
                complement_of(run.quantity(name, name)) if self.has_doubt else None
                for name in (NOT_UP, DOWN)
            ]
            variances = {name: run.variances(name) for name in names}
            return Behaviour(
                "simulation",
                None,
                None,
                degrees[0],
                degrees[1],
                run.draws,
                self.chart.histories,
                variances,
            )

        return Solution({}, findings=findings)


def _any_of(tests: list[Test]) -> Test:
    def test(rows: Configurations) -> Flags:
        return np.asarray(
            np.any([np.zeros(len(rows), np.bool_), *(test(rows) for test in tests)], axis=0)
        )

    return test
