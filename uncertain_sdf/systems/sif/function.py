"""A safety instrumented function: subsystems in series."""

from __future__ import annotations

from collections.abc import Mapping

from uncertain_sdf.budget import Budget
from uncertain_sdf.errors import Problems
from uncertain_sdf.propagation.expression import ZERO, Expression, complement
from uncertain_sdf.systems import laws, readers
from uncertain_sdf.systems.event_logic import EventLogic, mission_average
from uncertain_sdf.systems.inputs import Adjustments, Inputs, Place
from uncertain_sdf.systems.model import Model, Solution
from uncertain_sdf.systems.parameter import FRACTION, RATE, Parameter
from uncertain_sdf.systems.sif.vote import VOTE, Vote
from uncertain_sdf.systems.spec import Spec, key


class Subsystem(Spec):
    """Identical channels under one vote. It takes the same keys as in a study file."""

    vote: Vote = key(VOTE, "How many channels must work, out of how many.")
    lambda_du: Parameter = key(RATE.reader, "One channel's dangerous undetected failure rate.")
    beta: Parameter = key(FRACTION.reader, "The share of failures that fail all channels.", 0)
    test_interval: float = key(readers.PERIOD, "The time between proof tests.")
    test_coverage: Parameter = key(FRACTION.reader, "The share that a proof test finds.", 1)


class SIF(Model):
    """A safety instrumented function. It takes a name, and the same keys as in a study file."""

    kind = "sif"
    section = "sifs"

    target: int | None = key(readers.SIL, "The SIL that it must meet.", None)
    mission_time: float | None = key(readers.PERIOD, "The time until it is as good as new.", None)
    subsystems: Mapping[str, Subsystem] = key(readers.named(Subsystem.reader()), "In series.")

    @property
    def needs_verdict(self) -> bool:
        return True

    def check(self, problems: Problems) -> None:
        if not self.subsystems:
            problems.add("a SIF needs at least one subsystem", "subsystems")

    def formulate(self, adjustments: Adjustments) -> SifFormulation:
        return SifFormulation(self, adjustments)


class SifFormulation:
    """A SIF as event logic."""

    def __init__(self, sif: SIF, adjustments: Adjustments) -> None:
        longest = max(subsystem.test_interval for subsystem in sif.subsystems.values())
        self.inputs = Inputs(adjustments, sif.mission_time or longest)
        self._has_mission = bool(sif.mission_time or adjustments.mission_time)
        self.logic = EventLogic()
        self.top = self.logic.any_of(
            [
                self._subsystem(name, subsystem, sif.place.within("subsystems") / name)
                for name, subsystem in sif.subsystems.items()
            ]
        )

    def solve(self, budget: Budget) -> Solution:
        """The average probability of failure on demand."""
        pfd = self.logic.probability(self.top, budget)
        return Solution({"pfd_avg": mission_average(pfd, self.inputs.mission_time)}, "pfd_avg", pfd)

    def _subsystem(self, name: str, subsystem: Subsystem, place: Place) -> int:
        inputs, logic, vote = self.inputs, self.logic, subsystem.vote
        rate = inputs.resolve(subsystem.lambda_du, RATE, place / "lambda_du")
        coverage = inputs.resolve(subsystem.test_coverage, FRACTION, place / "test_coverage")
        beta = (
            inputs.resolve(subsystem.beta, FRACTION, place / "beta") if vote.channels > 1 else ZERO
        )
        if vote.fault_tolerance and "beta" not in subsystem.given:
            inputs.warn("redundant channels with no beta: computed with 0", place)
        if not (coverage.equals(1) or self._has_mission):
            inputs.problems.add("a test_coverage below 1 needs a mission_time", *place.path)

        def failure(label: str, rate: Expression) -> int:
            period = subsystem.test_interval
            found = laws.periodically_tested(rate * coverage, period, period)
            missed = laws.unrepaired(rate * complement(coverage))
            return logic.any_of(
                [
                    logic.event_if_possible(f"{label}.undetected", found),
                    logic.event_if_possible(f"{label}.untested", missed),
                ]
            )

        own = rate * complement(beta)
        channels = [failure(f"{name}.{number + 1}", own) for number in range(vote.channels)]
        voted = logic.at_least(vote.fault_tolerance + 1, channels)
        return logic.any_of([voted, failure(f"{name}.common", rate * beta)])
