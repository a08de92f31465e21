"""A safety function as the fault tree of its failure on demand."""

from __future__ import annotations

from uncertain_sdf.formats.open_psa.writing import formulas, laws
from uncertain_sdf.formats.open_psa.writing.document import Document
from uncertain_sdf.formats.open_psa.writing.markup import Tag
from uncertain_sdf.formats.open_psa.writing.numbers import Numbers
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.gate import Gate
from uncertain_sdf.propagation.expression import ZERO, Expression
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.systems.fault_tree.from_formula import gates_of
from uncertain_sdf.systems.sif import SIF
from uncertain_sdf.systems.sif.failures import Cause, Effect, Mode
from uncertain_sdf.systems.sif.logic import DangerLogic, Turn


class _Logic(DangerLogic):
    """Also keeps what each event's law was made from."""

    def __init__(self, sif: SIF, whole: Assembly) -> None:
        self.origins: dict[int, tuple[Cause, Mode, Expression, Turn]] = {}
        super().__init__(sif, whole)

    def _mode(self, name: str, cause: Cause, mode: Mode, share: Expression, turn: Turn) -> int:
        if not share.equals(0):
            self.origins[len(self.logic.events)] = cause, mode, share, turn
        return super()._mode(name, cause, mode, share, turn)

    def law(self, index: int, numbers: Numbers) -> Tag:
        probability = self.logic.events[index].probability
        if not probability.timed:
            return numbers.probability(probability)
        cause, mode, share, turn = self.origins[index]
        rate = cause.rate * mode.share * share
        if cause.effect is Effect.DETECTED:
            return laws.repaired(numbers, rate, mode.repair_time)
        if mode.intervals:
            return laws.tested(numbers, rate, mode.repair_time, *turn.schedule(mode.intervals[0]))
        if mode.life:
            return laws.tested(numbers, rate, ZERO, mode.life, mode.life)
        return laws.unrepaired(numbers, rate)


def write_sif(sif: SIF, document: Document) -> str | None:
    """Write the tree, whose time average is the PFDavg. Returns the reason if there is none."""
    groups = sif.groups
    units = (unit for group in groups.values() for unit in group.units)
    if any(unit.is_certified and not unit.get("certified_pfd") for unit in units):
        return "a device has a certified_pfh alone, and so no probability of failure"
    if any(group.time_under_test for group in groups.values()):
        return "Open-PSA has no law for channels that are out of service in turn"
    danger = _Logic(sif, Assembly(document.numbers, sif))
    logic, lost = danger.logic, danger.top
    if any(sum(p.op is Op.AGE for p in event.probability.parts()) > 1 for event in logic.events):
        return (
            "Open-PSA has no law for tests out of step, or for replacements that cut repairs short"
        )

    container = document.container(sif.name, sif.description)
    subsystems = {} if sif.connections else danger.subsystems
    wanted = {f"{sif.name}.{name}": literal for name, literal in subsystems.items()}
    variables = [f"{sif.name}.{event.name}" for event in logic.events]
    gates = gates_of(logic, wanted or {f"{sif.name}.paths": lost}, variables)
    written = {
        variables[n]: container.event(
            container.new_name(variables[n]), danger.law(n, document.numbers)
        )
        for n in sorted(
            {n for number in wanted.values() or [lost] for n in logic.variables(number)}
        )
    }

    def formula(entry: Gate | str) -> Tag:
        if not isinstance(entry, str):
            return formulas.connected(entry.connective, [*map(formula, entry.inputs)], entry.count)
        return written[entry]

    for name in reversed(gates):
        is_named = name.startswith(f"{sif.name}.")
        written_as = container.new_name(name if is_named else f"{sif.name}.{name}")
        written[name] = container.gate(written_as, formula(gates[name]))
    top = container.new_name(sif.name, sif.place.path)
    top.goes_first = True
    container.gate(top, formulas.any_of(written[name] for name in wanted or [f"{sif.name}.paths"]))
    return None
