"""A complete design, analysed as `usdf verify` would."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from uncertain_sdf.analysis.assessment import FOR_VERDICT, Request, assess_as_read
from uncertain_sdf.analysis.verdict import Verdict
from uncertain_sdf.design.enumeration import Wiring
from uncertain_sdf.design.options import Option
from uncertain_sdf.design.problem import Selection, StatedDesign
from uncertain_sdf.errors import Doubt
from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.propagation.propagate import Settings
from uncertain_sdf.propagation.quantity import Decision, Quantity, never_met
from uncertain_sdf.systems.sif import SIF
from uncertain_sdf.systems.sif.connections import Connections, channel_names


@dataclass(frozen=True)
class Candidate:
    """One design.

    Attributes:
        cost: Of the devices, their tests over the mission, and the links.
        connections: As a SIF takes them, unless every channel reaches all of the next subsystem.
        decision: On all the constraints together.
        failing: Those that are not met: `target`, `architecture`, `spurious_trips`.
        value: The PFDavg, or in high demand the PFH.
        sif: The design as a model.
    """

    cost: float
    subsystems: Mapping[str, Selection]
    connections: Connections | None
    decision: Decision
    failing: tuple[str, ...]
    value: Quantity
    spurious_trip_rate: Quantity | None
    verdict: Verdict
    sif: SIF = field(metadata={"json": False})
    doubts: tuple[Doubt, ...] = field(metadata={"json": False})

    def in_doubt(self) -> Candidate:
        """With nothing met."""
        return replace(never_met(self), verdict=never_met(self.verdict))


def full_links(options: Sequence[Option]) -> int:
    """How many links it takes to connect each channel to all of the next subsystem's."""
    return sum(a * b for a, b in pairwise(len(option.selection.devices) for option in options))


@dataclass(frozen=True)
class Verifier:
    """Analyses designs under one set of adjustments."""

    design: StatedDesign
    adjustments: Adjustments
    settings: Settings
    confidence: float

    def __call__(self, options: Sequence[Option], wiring: Sequence[Wiring] = ()) -> Candidate:
        design, adjustments = self.design, self.adjustments
        chosen = dict(zip(design.subsystems, options, strict=True))
        layers = [
            channel_names(name, len(option.selection.devices)) for name, option in chosen.items()
        ]
        connections = {
            source: tuple(target for target, is_linked in zip(later, row, strict=True) if is_linked)
            for (earlier, later), way in zip(pairwise(layers), wiring, strict=False)
            for source, row in zip(earlier, way, strict=True)
            if not all(row)
        }
        links = sum(sum(row) for way in wiring for row in way) if wiring else full_links(options)
        sif = design.sif({name: option.subsystem for name, option in chosen.items()}, connections)
        result = assess_as_read(
            sif, Request(FOR_VERDICT, adjustments, self.settings, self.confidence)
        )
        assert result.verdict is not None
        missed = [limit for limit in result.verdict.limits if limit.decision != "met"]
        trips = next(iter(result.requirements or ()), None)
        fails = {
            "target": any(limit.margin is not None for limit in missed),
            "architecture": any(limit.margin is None for limit in missed),
            "spurious_trips": trips and trips.decision != "met",
        }
        return Candidate(
            sum(option.cost for option in options) + links * design.connection_cost,
            {name: option.selection for name, option in chosen.items()},
            connections or None,
            result.decision or result.verdict.decision,
            tuple(name for name, failed in fails.items() if failed),
            result.measures[result.verdict.measure],
            trips.value if trips else None,
            result.verdict,
            sif,
            result.doubts,
        )
