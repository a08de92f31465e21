"""From functional cut sets to component cut sets and their indicators."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import partial

from uncertain_sdf.budget import Budget, progress
from uncertain_sdf.errors import TooLargeError, did_you_mean
from uncertain_sdf.modelling.calculation import nominal_value
from uncertain_sdf.modelling.inputs import Adjustments, Inputs
from uncertain_sdf.modelling.solution import Propagator, Solution
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import Expression, SumOfProducts
from uncertain_sdf.propagation.measure import NOT_NEGATIVE
from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.systems.synthesis.assignment import Assigner, ComponentFailure
from uncertain_sdf.systems.synthesis.findings import (
    Comparison,
    ComponentCutSet,
    ComponentCutSets,
    Failures,
)
from uncertain_sdf.systems.synthesis.grouping import Members, grouped, minimal
from uncertain_sdf.systems.synthesis.model import StatedSynthesis
from uncertain_sdf.systems.synthesis.rates import Rates

MOST_CUT_SETS = 2_000_000
MOST_PROPAGATED = 200
"""Further distinct indicators of sets are enclosed from those of their members."""

MOST_NAMED = 10


class Design:
    """One synthesis, with its failures assigned. `group` does the costly part."""

    def __init__(self, model: StatedSynthesis, inputs: Inputs) -> None:
        self.model, self.inputs = model, inputs
        self._source = model.of.formulate(Adjustments()) if model.of else None
        if self._source is None:
            names = sorted(set().union(*model.cut_sets or ()))
        else:
            inputs.problems += self._source.inputs.problems
            logic = self._source.logic
            names = [
                logic.events[number].name for number in sorted(logic.variables(self._source.top))
            ]
            if logic.switches:
                cause = "a tree with alternative gates has no cut sets"
                inputs.problems.add(cause, *model.place.path, "of")
        assigned = self._assigned(names)
        self.failures = sorted(set(assigned.values()))
        numbers = {failure: number for number, failure in enumerate(self.failures)}
        self._number_of = {name: numbers[failure] for name, failure in assigned.items()}
        rates = Rates(model, inputs)
        self.is_rated = rates.are_given
        self.probabilities = [*map(rates.probability, self.failures)] if self.is_rated else []

    def _assigned(self, names: Sequence[str]) -> dict[str, ComponentFailure]:
        model = self.model
        known = getattr(self._source, "component_of", {})
        patterns = {
            name: failure_type.matches
            for name, failure_type in model.all_types.items()
            if failure_type.matches
        }
        assigner = Assigner(model.mapping, known, model.rule, patterns)
        assigned = {name: found for name in names if (found := assigner.assign(name))}
        if orphans := [f"'{name}'" for name in names if name not in assigned]:
            more = f" and {len(orphans) - MOST_NAMED:,} more" * (len(orphans) > MOST_NAMED)
            self.inputs.problems.add(
                f"no component is known for {', '.join(orphans[:MOST_NAMED])}{more}; add each to "
                "the mapping, or give rules that fit: '{component}.*' and then '{component}' make "
                "each of these a component of its own",
                *model.place.path,
            )
        components = {failure.component for failure in assigned.values()} | {*known.values()}
        types = {failure.type for failure in assigned.values()} | model.all_types.keys()
        for name, rates in model.components.items():
            place = model.place / "components" / name
            if name not in components and not orphans:
                self.inputs.warn(
                    f"no failure belongs to this{did_you_mean(name, components)}", place
                )
            for unknown in sorted({*rates.rates, *rates.test_periods} - types):
                self.inputs.problems.add(f"there is no type '{unknown}'", *place.path)
        return assigned

    def group(self, budget: Budget) -> None:
        """Find the `groups`, and which of them are `minimal`."""
        progress.info("grouping the cut sets")
        functional = self._functional(budget)
        self.functional_by_order = _by_order(functional)
        self.groups = grouped(functional, self._number_of)
        self.minimal = minimal(self.groups)
        if self.model.minimal_only:
            self.groups = {
                entry: sets for entry, sets in self.groups.items() if entry in self.minimal
            }

    def _functional(self, budget: Budget) -> Collection[tuple[str, ...]]:
        most = math.inf if self.model.max_order is None else self.model.max_order
        if self._source is None:
            return [members for members in self.model.cut_sets or () if len(members) <= most]
        by_order, sets = self._source.logic.cut_sets(self._source.top, budget, most)
        if (count := sum(by_order.values())) > MOST_CUT_SETS:
            raise TooLargeError(
                f"there are {count:,} minimal cut sets, and the limit is {MOST_CUT_SETS:,}; "
                "give a max_order"
            )
        return list(sets)

    def named(self, members: Members) -> Failures:
        """The failures with these numbers."""
        return tuple(self.failures[number] for number in members)

    def indicator(self) -> Expression:
        """The sum over the sets."""
        return SumOfProducts(self.probabilities, list(self.groups))


class SynthesisFormulation:
    """Two designs that are compared share their inputs."""

    def __init__(self, model: StatedSynthesis, adjustments: Adjustments) -> None:
        self.inputs = Inputs(adjustments, model.mission_time)
        self.design = Design(model, self.inputs)
        self.other = Design(model.compare_with, self.inputs) if model.compare_with else None

    def solve(self, budget: Budget, *, brief: bool) -> Solution:
        """The indicator, if there are rates."""
        for design in filter(None, (self.design, self.other)):
            design.group(budget)
        measures = {"indicator": _measure(self.design.indicator())} if self.design.is_rated else {}
        why_not = {
            "failure": "its findings are cut sets of components, each with its indicator",
            "curve": "its indicator is for the mission as a whole",
            "sensitivity": "it has no rates",
        }
        return Solution({**measures}, findings=self._findings, why_not=why_not)

    def _findings(self, propagator: Propagator) -> ComponentCutSets:
        design = self.design
        nominal = [*map(nominal_value, design.probabilities)] or [1] * len(design.failures)
        order = sorted(design.groups, key=partial(_rank, nominal))
        indicators = (
            _indicators(order, design.probabilities, propagator)
            if design.is_rated
            else [None] * len(order)
        )
        sets = tuple(
            ComponentCutSet(
                design.named(entry),
                entry in design.minimal,
                indicator,
                tuple(sorted(design.groups[entry])),
            )
            for entry, indicator in zip(order, indicators, strict=True)
        )
        mine = [members.failures for members in sets]
        comparison = self._comparison(self.other, mine, propagator) if self.other else None
        return ComponentCutSets(design.functional_by_order, _by_order(order), sets, comparison)

    def _comparison(
        self, other: Design, mine: list[Failures], propagator: Propagator
    ) -> Comparison:
        theirs = [*map(other.named, sorted(other.groups, key=lambda entry: (len(entry), entry)))]
        indicator = ratio = None
        if self.design.is_rated and other.is_rated:
            indicator = propagator.bound(_measure(other.indicator()))
            ratio = propagator.bound(_measure(self.design.indicator() / other.indicator()))
        common = {*mine} & {*theirs}
        removed, added = (
            tuple(members for members in sets if members not in common) for sets in (theirs, mine)
        )
        return Comparison(other.model.name, removed, added, indicator, ratio)


def _rank(nominal: Sequence[float], members: Members) -> tuple[int, float, Members]:
    return len(members), -math.prod(sorted(nominal[member] for member in members)), members


def _indicators(
    sets: Iterable[Members], probabilities: Sequence[Expression], propagator: Propagator
) -> list[Quantity]:
    """Sets whose members have the same data share one result."""
    first = {
        probability: number for number, probability in reversed(list(enumerate(probabilities)))
    }
    alike = [first[probability] for probability in probabilities]
    known: dict[Members, Quantity] = {}

    def indicator(members: Members) -> Quantity:
        if members not in known and (len(known) < MOST_PROPAGATED or len(members) == 1):
            product = SumOfProducts(
                (probabilities[member] for member in members), [range(len(members))]
            )
            known[members] = propagator.bound(_measure(product), effort=0.01)
        elif members not in known:
            known[members] = _product([indicator((member,)) for member in members])
        return known[members]

    return [indicator(tuple(sorted(alike[member] for member in members))) for members in sets]


def _product(factors: Sequence[Quantity]) -> Quantity:
    nominal = low = high = 1.0
    for factor in factors:
        nominal, low = nominal * factor.nominal, low * factor.bounds[0]
        high = high and factor.bounds[1] and high * factor.bounds[1]
    bounds = low, high
    return Quantity(nominal, bounds, bounds if math.isclose(low, high) else (nominal, nominal))


def _by_order(sets: Iterable[Collection[object]]) -> dict[int, int]:
    return dict(sorted(Counter(map(len, sets)).items()))


def _measure(value: Expression) -> Circuit:
    return Circuit.of(value, NOT_NEGATIVE)
