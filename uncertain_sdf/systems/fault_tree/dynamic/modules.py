"""The smallest parts of a tree that hold its dynamic gates and share nothing with the rest."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from uncertain_sdf.graphs import cycles, post_order
from uncertain_sdf.modelling.gate import ORDERED, Gate
from uncertain_sdf.systems.fault_tree.dynamic.layout import Layout


class Module(NamedTuple):
    """The `names` that one chain follows. It stands for the failure of its `root`."""

    root: str
    names: frozenset[str]
    gates: Mapping[str, Gate]


class Modules:
    """Those below one name. A dependency that reaches no dynamic gate is left to plain logic.

    Attributes:
        found: By their roots.
        gates: Those that have handed some of their inputs over to a module, as they now are.
        static: The names outside all modules, down to the roots.
    """

    def __init__(self, layout: Layout, top: str) -> None:
        self.layout, self.top = layout, top
        self.gates: dict[str, Gate] = {}
        self._parts: dict[str, Gate] = {}
        seeds = {name for name, gate in layout.gates.items() if gate.connective in ORDERED}
        seeds |= {*layout.restrictions}
        seeds.update(*cycles(list(layout.failed_by), layout.causes))
        while True:
            clusters = self._clusters(seeds)
            self.static = post_order([top], partial(self._below_outside, clusters))
            ports: dict[frozenset[str], list[str]] = defaultdict(list)
            for name in (name for name in self.static if name in clusters):
                ports[clusters[name]].append(name)
            if not (shared := next((names for names in ports.values() if len(names) > 1), None)):
                break
            seeds.add(self._common_gate(shared, clusters))
        self.found = {root: self._module(root, names) for names, (root,) in ports.items()}

    def whole(self) -> Module:
        """All that bears on the top, as one."""
        layout = self.layout
        clusters = self._clusters({self.top, *layout.restrictions, *layout.spares})
        return self._module(self.top, clusters[self.top])

    def _module(self, root: str, names: frozenset[str]) -> Module:
        return Module(root, names, {name: gate for name in names if (gate := self.gate(name))})

    def _below(self, name: str) -> list[str]:
        gate = self._parts.get(name) or self.gates.get(name)
        return [*map(str, gate.inputs)] if gate else self.layout.causes(name)

    def _below_outside(self, clusters: Container[str], name: str) -> list[str]:
        return [] if name in clusters else self._below(name)

    def _clusters(self, seeds: set[str]) -> dict[str, frozenset[str]]:
        """All that the seeds depend on, by what it hangs together with."""
        layout, joined = self.layout, defaultdict(list)

        def needs(name: str) -> list[str]:
            is_dormant = name in layout.dormant
            return self._below(name) + ([*layout.units[name]] if is_dormant else [])

        inside = post_order(sorted(seeds), needs)
        for name in inside:
            for other in needs(name):
                joined[name].append(other)
                joined[other].append(name)
        clusters: dict[str, frozenset[str]] = {}
        for name in inside:
            if name not in clusters:
                cluster = frozenset(post_order([name], joined.__getitem__))
                clusters |= dict.fromkeys(cluster, cluster)
        return clusters

    def _common_gate(self, ports: list[str], clusters: dict[str, frozenset[str]]) -> str:
        """The lowest that all ways to these pass. Of an AND or an OR, only the inputs that do."""
        above: dict[str, set[str]] = {self.top: {self.top}}
        for name in reversed(self.static):
            for below in () if name in clusters else self._below(name):
                ways = above[name] | {below}
                above[below] = above.get(below, ways) & ways
        name = max(set.intersection(*(above[port] for port in ports)), key=lambda n: len(above[n]))
        gate = self.gates.get(name) or self.layout.gates.get(name)
        if gate is None or gate.connective not in ("and", "or") or not gate.independent:
            return name
        leads = set(ports)
        for other in self.static:
            if other not in clusters and not leads.isdisjoint(self._below(other)):
                leads.add(other)
        taken = tuple(entry for entry in gate.inputs if entry in leads)
        if len(taken) == len(gate.inputs):
            return name
        part = f" {gate.connective} ".join(map(str, taken))
        self._parts[part] = Gate(gate.connective, taken)
        left = (entry for entry in gate.inputs if entry not in leads)
        self.gates[name] = replace(gate, inputs=(*left, part))
        return part

    def gate(self, name: str) -> Gate | None:
        """As it stands, once modules have taken their inputs."""
        return self._parts.get(name) or self.gates.get(name) or self.layout.gates.get(name)
