"""Compiles a network, and says what its measures are."""

from __future__ import annotations

from dataclasses import replace
from functools import cache, partial
from itertools import compress

import numpy as np

from uncertain_sdf.budget import Budget
from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.event_logic import Failure
from uncertain_sdf.modelling.inputs import Adjustments, Inputs
from uncertain_sdf.modelling.solution import SilBasis, Solution
from uncertain_sdf.propagation.curve import trace
from uncertain_sdf.propagation.expression import total
from uncertain_sdf.propagation.measure import PROBABILITY, Measure, nominal_point
from uncertain_sdf.propagation.network.entries import Entries
from uncertain_sdf.propagation.network.graph import tables_above
from uncertain_sdf.propagation.network.possible import where_possible
from uncertain_sdf.propagation.network.query import Joint, Query
from uncertain_sdf.propagation.network.relaxation import Relaxation
from uncertain_sdf.propagation.timeline import jumps
from uncertain_sdf.systems.fault_tree.formulation import TreeFormulation
from uncertain_sdf.systems.network.builder import Signal
from uncertain_sdf.systems.network.compiled import CompiledNetwork
from uncertain_sdf.systems.network.conversion import TOP
from uncertain_sdf.systems.network.network import StatedNetwork
from uncertain_sdf.systems.network.part import NetworkPart

FULL_EFFORT = 8
"""More measures than this share the work of this many."""

LARGE_TREE, USUAL_INSTANTS = 1_000_000, 200
"""A converted model whose relaxation is larger is solved on decision diagrams."""


class NetworkFormulation(CompiledNetwork):
    """A network's graph, its evidence, and what is `asked` about it by the measures' names."""

    def __init__(self, network: StatedNetwork, adjustments: Adjustments) -> None:
        self.averaged = network.average
        self.is_evidential = network.evidential and not network.evidence
        """Masses cannot be conditioned as probabilities are, so evidence gives plain bounds."""
        whole = self._assembly(network, adjustments)
        super().__init__(network, whole, whole.inputs.mission_time if self.is_evidential else None)
        if any(node.model for node in network.nodes.values()):
            whole.check(self.conversion.tops, as_logic=False)
        at, place = self.inputs.problems.at, network.place
        self.asked: dict[str, Signal] = {}
        for position, reference in enumerate(network.query or self._usual_query()):
            with at(*place.path, "query", position):
                self._ask(reference)
        self.failure = None
        if network.failure is not None or network.target is not None:
            with at(*place.path, "failure"):
                self.failure = self._unobserved(self.nodes.signal(network.failure or TOP))
        if not (self.asked or self.failure or self.inputs.problems):
            self.inputs.problems.add("every node is observed, so nothing is asked", *place.path)
        if not self.inputs.can_average and (self.averaged or self.failure):
            self.inputs.problems.add("this model cannot be averaged over time", *place.path)

    def solve(self, budget: Budget, *, brief: bool) -> Solution:
        """The failure, if there is one, and unless `brief` all that is asked."""
        time, graph = self.inputs.mission_time, self.builder.graph
        joint = cache(partial(Joint.of, graph, evidence=self.evidence))
        diagrams = self.conversion if self._is_large_tree() else None
        if diagrams is None:
            self._check_evidence()

        def measure(asked: Signal, averaged: bool) -> Measure:
            if diagrams is not None:
                return diagrams.on_diagrams(asked, self.evidence, time, averaged, budget)
            states = [truth > 0 for truth in asked.truths]
            query = Query(joint(asked.variable, averaged=averaged), states, time, averaged=averaged)
            return where_possible(
                query, tables_above(graph, [asked.variable], self.evidence), time, averaged
            )

        solution = Solution({}, failure=self._as_logic)
        solution.why_not["curve"] = "that needs a 'failure' that changes with time, and no evidence"
        if self.failure is not None:
            is_timed = Entries(tables_above(graph, [self.failure.variable], self.evidence)).is_timed
            solution.sil = SilBasis("pfd_avg" if is_timed else "probability")
            solution.measures[solution.sil.measure] = measure(self.failure, True)
            if brief:
                return solution
            has_curve = is_timed and not self.evidence and diagrams is None
            if has_curve and (
                expressions := joint(self.failure.variable, averaged=True).expressions
            ):
                failed = total(compress(expressions, self.failure.truths))
                solution.curve = partial(trace, failed, PROBABILITY, time)
        solution.effort = min(FULL_EFFORT / max(len(self.asked), 1), 1)
        measures = {name: measure(signal, self.averaged) for name, signal in self.asked.items()}
        if self.network.of and self.evidence:
            measures = dict(sorted(measures.items(), key=lambda item: -_nominal(item[1])))
        solution.measures |= measures
        return solution

    def _as_logic(self) -> Failure:
        """Its failure, or the one thing that is asked, over an event for each entry of a row."""
        network = self.network
        reference = network.failure or (TOP if network.of else "")
        if not reference and len(network.query or ()) == 1:
            reference = (network.query or ())[0]
        if network.evidence or not reference:
            raise InputError("that needs a 'failure' or one --query NODE=STATE, and no evidence")
        inputs = Inputs(self.inputs.adjustments, self.inputs.mission_time)
        part = NetworkPart(network, Assembly(inputs, self.whole.main))
        top, logic = part.literal(reference), part.whole.logic
        is_timed = any(event.probability.timed for event in logic.events)
        return Failure(logic, top, is_timed and (self.averaged or self.failure is not None))

    def _is_large_tree(self) -> bool:
        if self.network.of is None or self.network.nodes or self.network.evidential:
            return False
        top = self.builder.named[TOP]
        entries = Entries(tables_above(self.builder.graph, [top], {}))
        instants = USUAL_INSTANTS if entries.is_timed else 1
        return Relaxation(entries, top).size * instants > LARGE_TREE

    def _assembly(self, network: StatedNetwork, adjustments: Adjustments) -> Assembly:
        """That of the converted model, if there is one."""
        if network.of is None:
            return Assembly(Inputs(adjustments, network.mission_time), network)
        if "mission_time" in network.given and adjustments.mission_time is None:
            adjustments = replace(adjustments, mission_time=network.mission_time)
        source = adjustments.models.get(network.of.place.path, network.of).formulate(adjustments)
        if isinstance(source, TreeFormulation):
            averaged = network.of.target is not None
        else:
            averaged = True
            if "pfd_avg" not in source.available:
                source.inputs.problems.add("this SIF has no PFD", *network.place.path, "of")
        if "average" not in network.given:
            self.averaged = averaged and not network.evidential
        whole: Assembly = source.whole
        whole.inputs.members[network.of.place.path] = whole.main
        return whole

    def _usual_query(self) -> list[str]:
        wanted = list(self.network.nodes)
        if self.network.of is not None:
            causes = [f"{cause}=fails" for cause in self.conversion.causes]
            wanted[:0] = causes if self.evidence else [TOP]
        return [name for name in wanted if self.nodes.find(name)[0] not in self.evidence]

    def _ask(self, reference: str) -> None:
        variable, wanted = self.nodes.find(reference)
        name, states = self.builder.graph[variable][:2]
        if self.is_evidential and reference == TOP:
            self.asked["belief"] = Signal(variable, (0, 0, 1))
            self.asked["plausibility"] = Signal(variable, (0, 1, 1))
        for index, state in enumerate(states):
            if wanted in (None, index):
                truths = tuple(float(number == index) for number in range(len(states)))
                self.asked[f"{name}={state}"] = self._unobserved(Signal(variable, truths))

    def _unobserved(self, signal: Signal) -> Signal:
        if signal.variable in self.evidence:
            raise InputError("this node is observed, so there is nothing to find out")
        return signal

    def _check_evidence(self) -> None:
        if not self.evidence:
            return
        joint = Joint(tables_above(self.builder.graph, [], self.evidence), ())
        instants = np.array([self.inputs.mission_time])
        if self.averaged:
            edges = jumps(joint.entries.program, self.inputs.mission_time)
            instants = (edges[1:] + edges[:-1]) / 2
        if joint.possible_point(instants) is None:
            seen = ", ".join(f"{name}={state}" for name, state in self.network.evidence.items())
            raise InputError(Problem(f"this evidence is impossible: {seen}", ("evidence",)))


def _nominal(measure: Measure) -> float:
    return float(measure.evaluate(nominal_point(measure.unknowns))[0])
