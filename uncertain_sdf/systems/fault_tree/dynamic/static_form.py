"""A dynamic tree as a static one, in which each module is an event and a dependency is an OR."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from uncertain_sdf.errors import InputError
from uncertain_sdf.modelling.event import Event
from uncertain_sdf.modelling.gate import DYNAMIC, Gate
from uncertain_sdf.modelling.inputs import Inputs
from uncertain_sdf.propagation.measure import Measure
from uncertain_sdf.systems.fault_tree.dynamic import chains
from uncertain_sdf.systems.fault_tree.dynamic.chains import ModuleChain, obstacles
from uncertain_sdf.systems.fault_tree.dynamic.layout import Layout
from uncertain_sdf.systems.fault_tree.dynamic.modules import Module, Modules
from uncertain_sdf.systems.fault_tree.tree import StatedTree

STATES_FOR_MTTF = 100_000
"""If the whole tree is not one module anyway."""
_MAY_RECOVER = {"mttr", "test_interval", "exposure_time", "model", "transfer", "not", "xor"}


class StaticForm:
    """`tree` grows by what each name that is asked for needs."""

    def __init__(self, stated: StatedTree, inputs: Inputs) -> None:
        self.layout = Layout(stated, inputs)
        self._gates: dict[str, Gate] = {}
        self._events: dict[str, Any] = {}
        self.tree = stated.made_of(self._gates, self._events)
        self._owners: dict[str, tuple[str, frozenset[str]] | None] = {}
        self._doubt_strays()

    def name_of(self, name: str) -> str:
        """What stands for its failure in `tree`."""
        layout = self.layout
        if not layout.has_output(name) or layout.inputs.problems:
            if not layout.has_output(name):
                layout.refuse(name, "a dependency or a restriction does not itself fail")
            self._events[name] = Event(house=False)
            return name
        modules = Modules(layout, name)
        for below in modules.static:
            module = modules.found.get(below)
            if self._claim(below, module):
                self._add_module(module) if module else self._add_static(below, modules)
        return self._with_triggers(name)

    def _claim(self, name: str, module: Module | None) -> bool:
        """Whether it is new. Two things of one module are not independent, and cannot be used."""
        owner, is_new = module and (module.root, module.names), name not in self._owners
        for member in sorted(module.names) if module else [name]:
            if self._owners.setdefault(member, owner) != owner:
                self.layout.refuse(
                    member,
                    "this is in a dynamic part of the tree, of which one gate only can be used "
                    "from outside; join the gates within the tree",
                )
                self._events.setdefault(name, Event(house=False))
                return False
        return is_new

    def _add_module(self, module: Module) -> None:
        layout = self.layout
        gates = {**layout.restrictions, **module.gates}
        dynamic = [
            name for name in module.names if name in gates and gates[name].connective in DYNAMIC
        ]
        for name, what in (found := obstacles(module, layout)).items():
            cause = f"{what} is not supported in the dynamic part around '{min(dynamic or [name])}'"
            layout.refuse(name, f"{cause}; model that part as a statechart")
        self._events[module.root] = Event(house=False) if found else ModuleChain(module, layout)

    def _add_static(self, name: str, modules: Modules) -> None:
        layout = self.layout
        if gate := modules.gate(name):
            inputs = gate.inputs if gate.tree else map(self._with_triggers, map(str, gate.inputs))
            self._gates[name] = replace(gate, inputs=tuple(inputs))
        elif name in layout.tree.events:
            self._events[name] = layout.tree.events[name]
        causes: list[str | Gate] = []
        for label in layout.failed_by.get(name, ()):
            dependency = layout.dependencies[label]
            trigger = self._with_triggers(str(dependency.inputs[0]))
            self._require_lasting(label, str(dependency.inputs[0]))
            if dependency.probability is not None:
                self._events[label] = Event(probability=dependency.probability)
            causes.append(Gate("and", (trigger, label)) if dependency.probability else trigger)
        if causes:
            self._gates[self._with_triggers(name)] = Gate("or", (name, *causes))

    def _require_lasting(self, dependency: str, trigger: str) -> None:
        """An OR would restore the dependent events together with their trigger."""
        layout = self.layout
        for name in sorted(layout.all_below([trigger])):
            gate, group = layout.gates.get(name), layout.tree.group_of.get(name)
            event = layout.tree.common_causes[group].each if group else layout.tree.events.get(name)
            stated = {gate.connective} if gate else event.given if event else set()
            if ways := sorted(_MAY_RECOVER.intersection(stated)):
                layout.refuse(
                    dependency,
                    f"'{ways[0]}' at '{name}' is not supported in a trigger, which has to stay "
                    "failed; if its events work again as soon as it does, use an 'or' gate",
                )

    def _with_triggers(self, name: str) -> str:
        is_plain = name not in self.layout.failed_by or self._owners.get(name)
        return name if is_plain else f"{name}, or its triggers"

    def _doubt_strays(self) -> None:
        layout = self.layout
        triggers = (str(gate.inputs[0]) for gate in layout.dependencies.values())
        used = layout.all_below([*layout.gates, *triggers])
        for name in (name for name in layout.restrictions if used.isdisjoint(layout.below(name))):
            layout.inputs.doubt(
                "this only restricts its inputs, and no gate uses them; for 'one after the other', "
                "also put them under an 'and'",
                layout.place(name),
            )
        spares = layout.all_below(name for gate in layout.spares for name in layout.below(gate))
        for name in sorted(layout.dormant - spares):
            event = layout.tree.events.get(name)
            if event and event.dormancy is not None:
                layout.inputs.doubt(
                    "a gate joins this with a spare, so it is dormant for as long as that is, "
                    "which may be for ever; keep the two apart, or leave out its dormancy",
                    layout.place(name),
                )

    def mean_time(self, top: str) -> Measure | None:
        """From one chain for all that bears on `top`. Else a warning says why there is none."""
        layout, modules = self.layout, Modules(self.layout, top)
        whole = modules.found.get(top) or modules.whole()
        try:
            for name, what in obstacles(whole, layout).items():
                raise InputError(f"'{name}' has {what}")
            most = chains.MOST_STATES if top in modules.found else STATES_FOR_MTTF
            return ModuleChain(whole, layout).mean_time(most)
        except InputError as reason:
            layout.inputs.warn(f"no MTTF, since {reason}", layout.tree.place)
        return None
