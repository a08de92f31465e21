"""A statechart within another model: one event, whose law is that of its Markov chain."""

from __future__ import annotations

import numpy as np

from uncertain_sdf.budget import Budget
from uncertain_sdf.errors import InputError, TooLargeError
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.model import require_part
from uncertain_sdf.propagation.expression import ZERO, Expression, Solved, total
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.systems.statechart.chart import StatedChart
from uncertain_sdf.systems.statechart.formulation import DOWN, NOT_UP, ChartFormulation
from uncertain_sdf.systems.statechart.layout import Flags


class ChartPart:
    """Two conditions of one chart depend on each other, so an assembly takes only one."""

    def __init__(self, chart: StatedChart, whole: Assembly) -> None:
        self.chart, self.whole = chart, whole
        self.formulation = ChartFormulation(chart, whole.inputs)
        self._used: str | None = None

    def literal(self, condition: str) -> int:
        """That a condition holds or, with no name, that the system is down."""
        from uncertain_sdf.systems.statechart.exploration import explore

        chart, formulation, whole = self.chart, self.formulation, self.whole
        if condition:
            require_part(chart, condition, chart.conditions, "condition")
        if self._used not in (None, condition):
            first, second = (f"'{name or DOWN}'" for name in (self._used, condition))
            raise InputError(
                f"{first} and {second} of the statechart '{chart.name}' are not independent, and "
                "cannot be used together; give the chart one condition that joins them"
            )
        self._used = condition
        if formulation.is_simulated:
            raise InputError(
                f"'{chart.name}' is simulated, which gives no bounds, so it cannot be a part; "
                "use a mean_time for each delay, and the method markov"
            )
        if whole.inputs.problems:
            raise InputError([])  # they are noted already
        try:
            self._chain, rows = explore(formulation.machine, Budget())
        except TooLargeError as error:
            raise InputError(f"'{chart.name}': {str(error).partition(';')[0]}") from None
        self._rates = [move.pace or ZERO for move in formulation.machine.random]
        name = ".".join(filter(None, (chart.name, condition)))
        holds = formulation.tests[f"p_{condition}" if condition else DOWN](rows)
        if condition or not formulation.has_doubt:
            intensity = self._entering(holds) if whole.needs_intensities else None
            return whole.logic.event(name, self._probability(holds), intensity)
        at_most = self._probability(formulation.tests[NOT_UP](rows))
        between = Expression(Op.BLEND, formulation.doubt, at_most, self._probability(holds))
        return whole.summary(name, between, (), chart.place, "", is_range=True)

    def _probability(self, states: Flags) -> Expression:
        from uncertain_sdf.propagation.markov.law import ChainLaw

        return Solved(ChainLaw(self._chain, self._rates, states)) if states.any() else ZERO

    def _entering(self, states: Flags) -> Expression | None:
        """How often these states are entered, unless the chart starts in them."""
        chain = self._chain
        crossing = ~states[chain.sources] & states[chain.targets]

        def flow(kind: int) -> Expression:
            sources = chain.sources[crossing & (chain.kinds == kind)]
            return self._rates[kind] * self._probability(np.isin(np.arange(chain.size), sources))

        return None if states[0] else total(map(flow, np.unique(chain.kinds[crossing])))
