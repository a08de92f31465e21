"""What a model hands to the analysis: its measures, and the limits on them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, Protocol

from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.event_logic import Failure
from uncertain_sdf.modelling.inputs import Inputs
from uncertain_sdf.propagation.averaging import average_of
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.curve import Curve, trace
from uncertain_sdf.propagation.measure import PROBABILITY, Measure
from uncertain_sdf.propagation.propagate import Settings
from uncertain_sdf.propagation.quantity import Quantity


@dataclass(frozen=True)
class Constraint:
    """A cap on the SIL that does not come from the judged measure."""

    kind: str
    subject: str
    """What it applies to, and why."""
    needs: tuple[float, ...]
    """For SIL 1 to 4, what `measure` must at least be: 0 always passes and infinity never does."""
    measure: Measure | None = None


class UpperLimit(NamedTuple):
    """A measure that has to stay below a limit."""

    subject: str
    measure: Measure | None
    """None if the subject is the name of a sampled measure."""
    limit: float


class RequiredFigure(NamedTuple):
    """A figure to reach, which is finer than a SIL's band."""

    kind: str
    """The key that states it."""
    measure: str
    limit: float
    """What the measure of that name has to stay below."""
    as_stated: float | None
    """The figure in the user's terms. None for the solution's `risk_reduction`."""


class Propagator(Protocol):
    """The common propagation, under the settings of one analysis."""

    @property
    def confidence(self) -> float:
        """How sure a claim has to be."""

    @property
    def settings(self) -> Settings:
        """How to sample, and how hard to search."""

    def bound(self, measure: Measure, limits: Sequence[float] = (), effort: float = 1) -> Quantity:
        """Propagate a measure, which will be compared with `limits`."""


@dataclass
class SilBasis:
    """What a SIL is read from: the `measure` of that name, under caps and figures to reach."""

    measure: str
    constraints: Sequence[Constraint] = ()
    required: Sequence[RequiredFigure] = ()
    architecture_assessed: bool | None = None
    """None where architecture has no meaning."""
    confidence_above: float = 0.0
    """A confidence that the standard asks a verdict to exceed."""
    parts: dict[str, Measure] = field(default_factory=dict)
    """The measure of each part by itself."""
    history: Circuit | None = None
    """The probability of failure at any time, which tells the time in each band."""


@dataclass
class Solution:
    """A model's measures, ready to propagate."""

    measures: dict[str, Measure]
    further: Callable[[Mapping[str, Quantity], Settings], Mapping[str, Quantity]] | None = None
    """Gives the measures that follow from those, or that only a simulation can estimate."""
    sil: SilBasis | None = None
    risk_reduction: str | None = None
    """The measure that is a risk reduction which a safety function has to provide."""
    limits: list[UpperLimit] = field(default_factory=list)
    failure: Failure | Callable[[], Failure] | None = None
    """For importance factors and cut sets. A function may refuse, with an `InputError`."""
    curve: Callable[[int, Settings], Curve] | None = None
    """Gives the curve over the mission, with so many points."""
    by_part: Callable[[], Mapping[str, Measure]] | None = None
    """Gives the judged measure of each part by itself."""
    findings: Callable[[Propagator], object] | None = None
    """Works out what is particular to the kind, as a dataclass."""
    effort: float = 1.0
    """The share of the usual work for each measure but that of the SIL."""
    why_not: dict[str, str] = field(default_factory=dict)
    """Why it has no `failure`, `curve`, `advice` or `sensitivity`, if not for the usual reason."""


class Formulation(Protocol):
    """A model whose inputs are resolved and checked. Nothing costly has been done yet."""

    @property
    def inputs(self) -> Inputs:
        """The values that it uses, and the warnings."""

    def solve(self, budget: Budget, *, brief: bool) -> Solution:
        """Do the costly part. If `brief`, what a verdict does not need may be left out."""


def probability_of_failure(whole: Assembly, top: int, is_judged: bool, budget: Budget) -> Solution:
    """The `probability` at the mission time and, where time matters, its average `pfd_avg`."""
    logic, time = whole.logic, whole.inputs.mission_time
    logic.horizon = time
    probability = logic.probability(top, budget)
    at_end = Circuit.of(probability, PROBABILITY, time)
    solution = Solution({"probability": at_end}, sil=SilBasis("probability"))
    if any(event.probability.timed for event in logic.events):
        solution.curve, solution.sil = partial(trace, probability, PROBABILITY, time), None
        if whole.inputs.can_average:
            solution.measures["pfd_avg"] = average_of(at_end.program, time, PROBABILITY)
            solution.sil = SilBasis("pfd_avg")
    averaged = is_judged and "pfd_avg" in solution.measures
    solution.failure = Failure(logic, top, averaged, "pfd_avg" if averaged else "probability")
    return solution
