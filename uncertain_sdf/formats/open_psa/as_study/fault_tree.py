"""All the gates, events and groups of an Open-PSA model, as one fault tree."""

from __future__ import annotations

from uncertain_sdf.formats.open_psa.as_study.events import Events, Keys, is_gate
from uncertain_sdf.formats.open_psa.as_study.values import unused_name
from uncertain_sdf.formats.open_psa.writing.fault_trees import is_collected, shares
from uncertain_sdf.modelling.gate import Gate
from uncertain_sdf.modelling.inputs import Place
from uncertain_sdf.modelling.parameter import FRACTION, PROBABILITY, Parameter
from uncertain_sdf.systems.fault_tree import FaultTree
from uncertain_sdf.systems.fault_tree.common_cause import MODELS, CommonCause

MOST_NESTING = 10
"""A gate that is written in place deeper than this gets a name."""


class Tree:
    """The sections of the tree `name`, to which event trees may add."""

    def __init__(self, name: str, read: FaultTree | None, laws: Events) -> None:
        self.name, self.read, self.laws, self.values = name, read, laws, laws.values
        self.gates: dict[str, Keys] = {}
        self.events: dict[str, Keys] = {}
        self.common_causes: dict[str, Keys] = {}
        self._taken = {*read.gates, *read.events, *read.group_of} if read else set()
        self._constants: dict[bool, str] = {}
        if read is None:
            return
        for word, gate in read.gates.items():
            if not is_collected(read, word):
                self.gates[word] = self._gate(gate, word, 0)
        for word, event in read.events.items():
            place = Place(word, ("events", word))
            self._check(event.probability, place)
            keys = (
                {"house": event.house}
                if event.probability is None
                else laws.keys(event.probability, place)
            )
            self._put(word, keys, place, event.description)
        for word, group in read.common_causes.items():
            self._group(word, group, Place(word, ("common_causes", word)))

    def sections(self) -> Keys:
        """The keys of the tree, apart from its top."""
        found = {"gates": self.gates, "events": self.events, "common_causes": self.common_causes}
        return {name: mapping for name, mapping in found.items() if mapping}

    def collected(self, name: str) -> str:
        """The name of what an event tree collects, which is defined here if it is a formula."""
        assert self.read is not None
        gate = self.read.gates[name]
        if gate.connective == "and" and len(gate.inputs) == 1 and isinstance(gate.inputs[0], str):
            return gate.inputs[0]
        if name not in self.gates:
            self.gates[name] = self._gate(Gate(gate.connective, gate.inputs, gate.count), name, 0)
        return name

    def new_event(self, parameter: Parameter, place: Place) -> str:
        """The name of a further event with this probability."""
        name = self._new_name(place.name)
        self._put(name, self.laws.keys(parameter, place), place)
        return name

    def _check(self, probability: Parameter | None, place: Place) -> None:
        """An analysis does not look at events that no result depends on."""
        if probability is not None:
            self.values.inputs.resolve(probability, PROBABILITY, place)
            self.values.inputs.problems.raise_if_any()

    def _new_name(self, wanted: str) -> str:
        name = unused_name(wanted, self._taken)
        self._taken.add(name)
        return name

    def _gate(self, gate: Gate, owner: str, depth: int) -> Keys:
        about = {"description": gate.description} if gate.description else {}
        if not gate.inputs or (gate.connective == "atleast" and not gate.count):
            return {"or": [self._constant(gate.connective in ("and", "atleast"))], **about}
        inputs: list[str | Keys] = []
        for word in gate.inputs:
            if isinstance(word, str):
                inputs.append(word)
            elif depth < MOST_NESTING:
                inputs.append(self._gate(word, owner, depth + 1))
            else:
                inputs.append(name := self._new_name(f"{owner}_part"))
                self.gates[name] = self._gate(word, owner, 0)
        if gate.connective == "atleast":
            return {"atleast": gate.count, "of": inputs, **about}
        return {gate.connective: inputs[0] if gate.connective == "not" else inputs, **about}

    def _constant(self, truth: bool) -> str:
        if truth not in self._constants:
            self._constants[truth] = self._new_name("always" if truth else "never")
            self.events[self._constants[truth]] = {"house": truth}
        return self._constants[truth]

    def _put(self, name: str, keys: Keys, place: Place, about: str = "") -> None:
        if is_gate(keys):
            self.values.losses.add(
                "no law of a study file has this probability, so it is written as a gate over "
                "several events; the numbers are the same, but cut sets and importance are not",
                *place.path,
            )
        section = self.gates if is_gate(keys) else self.events
        section[name] = self._split(keys, name, {}) | ({"description": about} if about else {})

    def _split(self, keys: Keys, owner: str, named: dict[int, str]) -> Keys:
        """A gate with names for its events. The same keys in two places are one event."""
        if not is_gate(keys):
            return keys
        ((connective, given),) = keys.items()
        inputs: list[str | Keys] = []
        for item in [given] if connective == "not" else given:
            if is_gate(item):
                inputs.append(self._split(item, owner, named))
                continue
            if id(item) not in named:
                named[id(item)] = self._new_name(f"{owner}_{len(named) + 1}")
                self.events[named[id(item)]] = item
            inputs.append(named[id(item)])
        return {connective: inputs[0] if connective == "not" else inputs}

    def _group(self, name: str, group: CommonCause, place: Place) -> None:
        assert group.each.probability is not None
        self._check(group.each.probability, place.within("each"))
        each = self.laws.keys(group.each.probability, place)
        if not each.keys() <= {"probability", "reliability"}:
            self._write_out(name, group, each, place)
            return
        model = next(model for model in MODELS if model in group.given)
        factors = [
            self.values.value(parameter, FRACTION, place / model / n)
            for n, parameter in enumerate([group.beta] if group.beta else getattr(group, model))
        ]
        self.common_causes[name] = {
            "members": list(group.members),
            "each": each,
            model: factors[0] if group.beta else factors,
        } | ({"description": group.description} if group.description else {})

    def _write_out(self, name: str, group: CommonCause, each: Keys, place: Place) -> None:
        """A share of a law's probability is that of the law and of a fixed event together."""
        self.values.losses.add(
            "a study file's groups split a rate, and not its law's probability; to keep the "
            "numbers, this one is written as gates, so cut sets and importance are not the same",
            *place.path,
        )
        logic, literals = shares(group, self.values.inputs, place)
        causes = []
        for event in logic.events:
            if group.beta is None:
                share = {
                    "probability": self.values.approximate(event.probability, PROBABILITY, place)
                }
            else:
                key = "reliability" if event.name in group.members else "probability"
                share = {key: self.values.value(group.beta, FRACTION, place / "beta")}
            causes.append(cause := self._new_name(f"{name}.{event.name}"))
            self.gates[cause] = self._split({"and": [each, share]}, cause, {})
        for member, literal in literals.items():
            inputs = [causes[variable] for variable in sorted(logic.variables(literal))]
            self.gates[member] = {"or": inputs or [self._constant(False)]}
