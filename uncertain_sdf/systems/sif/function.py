"""A safety instrumented function as the user states it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from uncertain_sdf.errors import Problems
from uncertain_sdf.systems import readers
from uncertain_sdf.systems.inputs import Adjustments
from uncertain_sdf.systems.lopa import LOPA
from uncertain_sdf.systems.model import Model, Redesign
from uncertain_sdf.systems.sif.architecture import ROUTES
from uncertain_sdf.systems.sif.connections import Connections, check_connections
from uncertain_sdf.systems.sif.formulation import SifFormulation
from uncertain_sdf.systems.sif.subsystem import Subsystem
from uncertain_sdf.systems.spec import key

ASSUMED_BETA = "10 %"

_MODE = readers.one_of(
    "low_demand", "high_demand", low="low_demand", high="high_demand", continuous="high_demand"
)
_ROUTE = readers.one_of(*ROUTES, route1h="1H", route2h="2H", **{"61511": "IEC 61511"})


class SIF(Model):
    """A safety instrumented function. It takes a name, and the same keys as in a study file.

    >>> valves = {"vote": "1oo2", "lambda_du": "2e-6 /h", "beta": "10 %", "test_interval": "1 y"}
    >>> SIF("SIF-101", target=2, subsystems={"valves": valves})
    <SIF SIF-101>
    """

    kind = "sif"
    section = "sifs"

    target: int | None = key(readers.SIL, "The SIL that it must meet.", None)
    target_from: LOPA | None = key(LOPA.reference(), "The LOPA that sets the target.", None)
    mode: str = key(_MODE, "Judged by its PFDavg, or by its PFH.", "low_demand")
    method: str = key(readers.one_of("exact", "iec61508"), "Or the Annex B formulas.", "exact")
    route: str | None = key(_ROUTE, "How its architecture is assessed.", None)
    mission_time: float | None = key(readers.PERIOD, "The time until it is as good as new.", None)
    trip_on_detection: bool = key(
        readers.FLAG, "Whether a detected loss of the function shuts the process down.", False
    )
    subsystems: Mapping[str, Subsystem] = key(readers.named(Subsystem.reader()), "In series.")
    connections: Connections = key(
        readers.named(readers.one_or_more(readers.NAME)),
        "For a channel, the only ones that it reaches.",
        {},
    )
    max_spurious_trip_rate: float | None = key(readers.LIMIT_ON_FREQUENCY, "A limit on them.", None)

    @property
    def needs_verdict(self) -> bool:
        return True

    def check(self, problems: Problems) -> None:
        if not self.subsystems:
            problems.add("a SIF needs at least one subsystem", "subsystems")
        if self.target_from is not None and self.target is not None:
            problems.add("this does not go with 'target'", "target_from")
        if self.target_from is not None and self.mode != "low_demand":
            problems.add("a LOPA sets the target of a low-demand function only", "target_from")
        if self.connections and self.method != "exact":
            problems.add("this needs the exact method", "connections")
        if self.connections:
            check_connections(self.connections, self.subsystems, problems)

    def formulate(self, adjustments: Adjustments) -> SifFormulation:
        return SifFormulation(self, adjustments)

    def redesigns(self) -> list[Redesign]:
        found = []
        for name, own in self.subsystems.items():
            if any(unit.is_certified for unit in own.layout(self.place).units):
                continue
            if own.test_interval is not None:
                found.append(
                    Redesign("test_interval", name, partial(_retested, name), own.test_interval)
                )
            if not (own.channels or own.vote.with_diagnostics):
                vote = f"{own.vote.needed}oo{own.vote.channels + 1}"
                keys = {"vote": vote} | ({} if "beta" in own.given else {"beta": ASSUMED_BETA})
                assumed = f", assuming a beta of {ASSUMED_BETA}" * ("beta" in keys)
                apply = partial(_changed, name, keys)
                found.append(Redesign("channel", name, apply, description=f"{vote}{assumed}"))
        return found


def _retested(name: str, sif: SIF, interval: float) -> SIF:
    partial_interval = sif.subsystems[name].partial_test_interval
    also = {"partial_test_interval": min(partial_interval, interval)} if partial_interval else {}
    return _changed(name, {"test_interval": interval, **also}, sif)


def _changed(name: str, keys: Mapping[str, object], sif: SIF, _: float = 0) -> SIF:
    return sif.replacing(
        subsystems={**sif.subsystems, name: sif.subsystems[name].replacing(**keys)}
    )
