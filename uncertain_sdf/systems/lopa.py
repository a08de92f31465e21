"""Layers of protection analysis: how much risk reduction a safety function has to provide."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.inputs import Adjustments, Inputs
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.modelling.parameter import FREQUENCY, PROBABILITY, TOLERABLE, Parameter
from uncertain_sdf.modelling.solution import Solution
from uncertain_sdf.modelling.spec import key
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import ONE, Expression
from uncertain_sdf.propagation.measure import NOT_NEGATIVE
from uncertain_sdf.uncertainty.units import YEAR

_PROBABILITIES = readers.named(PROBABILITY.reader)
_ACTS_LAST = re.compile(
    r"(?i)relief|\b(psv|prv|srv)s?\d*\b|rupture|burst|\bbund|d[iy]ke|deluge|mitigat|soupape|disque"
    r"|r[ée]tention|cuvette|sicherheitsventil|berstscheibe|auffang"
)
"""In the name of a layer that acts only once a safety function has failed."""


class LOPA(Model):
    """One hazard and the independent layers against it. It takes a name, and the file's keys.

    >>> LOPA("overfill", initiating_frequency="0.1 /y", tolerable_frequency="1e-4 /y")
    <LOPA overfill>
    """

    kind = "lopa"
    section = "lopas"

    initiating_frequency: Parameter = key(FREQUENCY.reader, "How often the hazard arises.")
    layers: Mapping[str, Parameter] = key(
        _PROBABILITIES, "Each other layer's probability of failure on demand.", {}
    )
    modifiers: Mapping[str, Parameter] = key(
        _PROBABILITIES, "The probability of each condition for harm, such as ignition.", {}
    )
    tolerable_frequency: Parameter = key(TOLERABLE.reader, "How often the harm may occur.")

    def formulate(self, adjustments: Adjustments) -> LopaFormulation:
        return self.formulate_with(Inputs(adjustments, YEAR))

    def formulate_with(self, inputs: Inputs) -> LopaFormulation:
        """As part of another model, so that the two share their unknowns."""
        place = self.place
        frequency = demands = inputs.resolve(
            self.initiating_frequency, FREQUENCY, place / "initiating_frequency"
        )
        for name, probability in self.layers.items():
            fails = inputs.resolve(probability, PROBABILITY, place / "layers" / name)
            frequency *= fails
            demands *= ONE if _ACTS_LAST.search(name.replace("_", " ")) else fails
        past_all_layers = frequency
        for name, probability in self.modifiers.items():
            frequency *= inputs.resolve(probability, PROBABILITY, place / "modifiers" / name)
        tolerable = inputs.resolve(
            self.tolerable_frequency, TOLERABLE, place / "tolerable_frequency"
        )
        return LopaFormulation(
            inputs, frequency * YEAR, frequency / tolerable, demands, past_all_layers
        )


@dataclass(frozen=True)
class LopaFormulation:
    """The harm's frequency without the safety function, and that over the tolerable frequency."""

    inputs: Inputs
    per_year: Expression
    required_rrf: Expression
    demands: Expression
    """On the function, per hour: the causes that get past the layers that act before it."""
    fewest_demands: Expression
    """The same, if every layer did."""

    def solve(self, budget: Budget, *, brief: bool) -> Solution:
        """Both as measures."""
        return Solution(
            {
                "required_rrf": Circuit.of(self.required_rrf, NOT_NEGATIVE),
                "frequency_per_year": Circuit.of(self.per_year, NOT_NEGATIVE),
            },
            risk_reduction="required_rrf",
        )
