"""A statechart as the user states it."""

from __future__ import annotations

from collections.abc import Mapping

from uncertain_sdf.errors import Problems
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.logic_text import Term
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.modelling.spec import Spec, key
from uncertain_sdf.systems.statechart.states import GUARD, Composite


class Condition(Spec):
    """Something besides the system's being down, whose probability is wanted."""

    when: Term = key(GUARD, "Logic over the names of states.")
    limit: float | None = key(readers.REQUIRED_SHARE, "What its probability has to be below.", None)


class StatedChart(Model, Composite):
    """The keys, and the checks across them."""

    kind = "statechart"
    section = "statecharts"

    down: Term | None = key(GUARD, "When the system is down, besides in states marked so.", None)
    uncertain: Term | None = key(GUARD, "When it is not known to be up or down.", None)
    conditions: Mapping[str, Condition] = key(readers.named(Condition.reader()), "By name.", {})
    mission_time: float = key(readers.PERIOD, "The time that transient measures refer to.", "1 y")
    required_availability: float | None = key(readers.REQUIRED_SHARE, "A lower limit.", None)
    method: str | None = key(
        readers.one_of("markov", "simulation"),
        "By default, simulation only if there is a delay.",
        None,
    )
    histories: int = key(
        readers.COUNT, "How many to simulate for each draw of the parameters.", 100
    )

    @property
    def needs_verdict(self) -> bool:
        return bool(
            self.required_availability
            or any(condition.limit for condition in self.conditions.values())
        )

    def check(self, problems: Problems) -> None:
        Composite.check(self, problems)
        if not (self.states or self.regions):
            problems.add("a statechart needs 'states' or 'regions'")
        if not 2 <= self.histories <= 100_000:
            problems.add("this must be from 2 to 100,000", "histories")
