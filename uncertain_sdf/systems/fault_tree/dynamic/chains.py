"""A dynamic module as one event, whose law is that of its Markov chain."""

from __future__ import annotations

from uncertain_sdf.errors import InputError
from uncertain_sdf.graphs import post_order
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.calculation import nominal_value
from uncertain_sdf.modelling.event import Event
from uncertain_sdf.modelling.gate import Gate
from uncertain_sdf.modelling.inputs import Place
from uncertain_sdf.modelling.parameter import FRACTION, PROBABILITY
from uncertain_sdf.propagation.expression import (
    ONE,
    ZERO,
    Constant,
    Expression,
    Solved,
    Truncation,
    Unknown,
)
from uncertain_sdf.propagation.kernels.chains import HIGHER, LOWER
from uncertain_sdf.propagation.markov.absorbing import AbsorbingLaw, MeanTime
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.systems.fault_tree.dynamic.exploration import Explored, explore
from uncertain_sdf.systems.fault_tree.dynamic.layout import Layout
from uncertain_sdf.systems.fault_tree.dynamic.machine import NEVER, Element, Flags
from uncertain_sdf.systems.fault_tree.dynamic.modules import Module
from uncertain_sdf.uncertainty.value import Interval

MOST_STATES = 600_000
_KEYS = {"rate", "dormancy", "probability", "reliability", "house", "tags", "description"}


def obstacles(module: Module, layout: Layout) -> dict[str, str]:
    """By name, what it holds that a chain cannot follow."""
    found = {}
    for name in sorted(module.names):
        gate, event = module.gates.get(name), layout.tree.events.get(name)
        if name in layout.tree.group_of:
            found[name] = "a common-cause group"
        elif event and (keys := event.given - _KEYS):
            found[name] = f"'{min(keys)}'".replace("'standby'", "'standby' (in Galileo, 'phases')")
        elif gate and gate.connective in ("not", "xor", "alternatives", "transfer", "model"):
            found[name] = f"'{gate.connective}'"
        elif gate and not gate.independent:
            found[name] = "unknown dependence"
    return found


class ModuleChain:
    """The elements of a module that has no `obstacles`, and the rates that they refer to."""

    model = None

    def __init__(self, module: Module, layout: Layout) -> None:
        self.module, self.layout, self.inputs = module, layout, layout.inputs
        self._rates: list[Expression] = []
        self._kinds: dict[object, int] = {}
        self._elements: list[Element] = []
        gates = {**layout.restrictions, **module.gates}

        def below(name: str) -> list[str]:
            return [*map(str, gates[name].inputs)] if name in gates else []

        order = post_order([module.root, *sorted(module.names)], below)
        self._numbers = {name: number for number, name in enumerate(order)}
        self._chances: dict[object, int] = {}
        self._later: list[Element] = []
        for name in order:
            element = self._gate(gates[name]) if name in gates else self._event(name)
            unit = (
                min(self._numbers[n] for n in layout.units[name])
                if name in layout.dormant
                else NEVER
            )
            self._elements.append(element._replace(unit=unit))

    def _gate(self, gate: Gate) -> Element:
        inputs = tuple(self._numbers[str(name)] for name in gate.inputs)
        counts = {"and": len(inputs), "or": 1, "atleast": gate.count}
        if gate.connective in counts:
            inputs = inputs if gate.connective == "atleast" else tuple(dict.fromkeys(inputs))
            return Element("atleast", inputs, min(counts[gate.connective], len(inputs)))
        return Element(gate.connective, inputs, gate.strict)

    def _event(self, name: str) -> Element:
        layout, inputs = self.layout, self.inputs
        event, place = layout.tree.events[name], layout.place(name)
        triggers = [*map(self._dependency, layout.failed_by.get(name, ()))]
        if event.rate is not None:
            return Element(
                "event", rates=self._rates_of(event, name, place), triggers=tuple(triggers)
            )
        if event.house is None:
            chance = event.unavailability(inputs, place)
            inputs.note_if_not_spread(chance, place)
        else:
            chance = ONE if event.house else ZERO
        if chance.timed:
            layout.refuse(name, "a probability that changes with time cannot be in a dynamic part")
        elif not (chance.equals(0) or chance.equals(1)):
            triggers.append(self._chance(name, chance, ()))
        return Element("event", needed=chance.equals(1), triggers=tuple(triggers))

    def _rates_of(self, event: Event, name: str, place: Place) -> tuple[int, int]:
        """When it is dormant, and when it is active."""
        rate, dormancy = event.law(self.inputs, place).rate, ONE
        if rate.timed:
            self.layout.refuse(name, "a rate that changes with time cannot be in a dynamic part")
        if name in self.layout.dormant and event.dormancy is not None:
            dormancy = self.inputs.resolve(event.dormancy, FRACTION, place / "dormancy")
        elif name in self.layout.dormant:
            self.inputs.warn("this spare has no dormancy, so it fails as if it were in use", place)
        return self._kind(rate, dormancy), self._kind(rate, ONE)

    def _dependency(self, name: str) -> int:
        """What stands for its having struck. One draw decides for all the events of a PDEP."""
        gate = self.layout.dependencies[name]
        trigger = self._numbers[str(gate.inputs[0])]
        if gate.probability is None:
            return trigger
        at = self.layout.place(name) / "probability"
        return self._chance(
            name, self.inputs.resolve(gate.probability, PROBABILITY, at), (trigger,)
        )

    def _chance(self, name: str, probability: Expression, triggers: tuple[int, ...]) -> int:
        if name not in self._chances:
            self._chances[name] = len(self._numbers) + len(self._later)
            kind = self._kinds.setdefault(("chance", _key(probability)), len(self._rates))
            self._rates += [probability] * (kind == len(self._rates))
            self._later.append(Element("chance", (), not triggers, (kind, kind), triggers))
        return self._chances[name]

    def _kind(self, rate: Expression, share: Expression) -> int:
        if rate.equals(0) or share.equals(0):
            return NEVER
        kind = self._kinds.setdefault((_key(rate), _key(share)), len(self._rates))
        self._rates += [rate * share] * (kind == len(self._rates))
        return kind

    def _explored(self, most_states: int) -> Explored:
        return explore(
            (*self._elements, *self._later), self._numbers[self.module.root], most_states
        )

    def _law(self, found: Explored, way: int, counted: Flags) -> AbsorbingLaw:
        chain, time = found.choosing(way), self.inputs.mission_time
        is_monotone = found.is_monotone and not found.unknown.any()
        return AbsorbingLaw(chain, self._rates, counted, found.moves, time, is_monotone=is_monotone)

    def literal(self, whole: Assembly, name: str, _: Place) -> int:
        """As an `Event` has. It lies between two laws, if the order is open or the chain is cut."""
        place = self.layout.place(self.module.root)
        if self.inputs.problems:
            return whole.logic.event(name, ZERO)
        found = self._explored(MOST_STATES)
        is_cut, counted = found.unknown.any(), found.failed | found.unknown
        most = Solved(self._law(found, HIGHER, counted)) if counted.any() else ZERO
        if most is ZERO or not (is_cut or found.has_choices):
            return self._tagged(whole, whole.logic.event(name, most, None))
        least = Solved(self._law(found, LOWER, found.failed))
        ends = [nominal_value(law, self.inputs.mission_time) for law in (least, most)]
        if is_cut:
            cause = f"this has too many states, so only {found.chain.size:,} were followed"
            self.inputs.warn(f"{cause}; the bounds count the rest as failed, and as working", place)
        elif ends[1] > ends[0] * (1 + 1e-6):
            cause = (
                "the order of simultaneous failures matters here, so the bounds span every order"
            )
            self.inputs.warn(f"{cause}, and the nominal value is their middle", place)
        between = Truncation() if is_cut else Unknown(f"{name}.order", Interval(0, 1))
        probability = Expression(Op.BLEND, between, most, least)
        return self._tagged(whole, whole.summary(name, probability, (), place, "", is_range=True))

    def _tagged(self, whole: Assembly, literal: int) -> int:
        events = filter(None, map(self.layout.tree.events.get, sorted(self.module.names)))
        whole.logic.tag(literal, [tag for event in events for tag in event.tags or ()])
        return literal

    def mean_time(self, most_states: int) -> MeanTime:
        """Until it fails, which is infinite if it may never."""
        found = self._explored(most_states)
        if found.unknown.any():
            raise InputError(f"as one chain it has more than {most_states:,} states")
        order = Unknown("order", Interval(0, 1)) if found.has_choices else None
        shortest, longest = (self._law(found, way, found.failed) for way in (LOWER, HIGHER))
        return MeanTime(shortest, longest, order)


def _key(value: Expression) -> object:
    return value.number if isinstance(value, Constant) else value
