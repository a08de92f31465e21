"""Open-PSA's event trees, whose branches may overlap or leave gaps, as those of a study file."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from uncertain_sdf.boolean.formula import TRUE
from uncertain_sdf.budget import Budget
from uncertain_sdf.formats.open_psa.as_study.events import Keys
from uncertain_sdf.formats.open_psa.as_study.fault_tree import Tree
from uncertain_sdf.formats.open_psa.as_study.values import calculation_of, unused_name
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.calculation import nominal_value
from uncertain_sdf.modelling.forks.branches import Fork
from uncertain_sdf.modelling.inputs import Place
from uncertain_sdf.modelling.parameter import FREQUENCY, PROBABILITY, Parameter
from uncertain_sdf.systems.event_tree.tree import EventBranch, EventTree
from uncertain_sdf.systems.fault_tree.compiler import TreeCompiler
from uncertain_sdf.uncertainty.units import YEAR

_ROUNDING = 1e-12

Branches = dict[str, EventBranch]


class EventTreeConverter:
    """Converts one tree. What its branches collect is defined in `home`."""

    def __init__(self, tree: EventTree, home: Tree) -> None:
        self.tree, self.home, self.values = tree, home, home.values
        self._compiler = TreeCompiler(Assembly(self.values.inputs))
        self._other = unused_name("other", tree.ends("sequence"))

    @property
    def fits(self) -> bool:
        """Whether at most one branch of each fork is taken, as a study file requires."""
        forks = (fork for fork in (self.tree, *self.tree.descendants()) if fork.branches)
        return all(self._excludes(_branches(fork)) for fork in forks)

    def as_event_tree(self) -> Keys:
        """The keys of a tree that `fits`."""
        about = {"description": self.tree.description} if self.tree.description else {}
        about |= self._frequency()
        return {**about, "demand": "at_end", **self._fork(self.tree, self.tree.place)}

    def _frequency(self) -> dict[str, str]:
        if (stated := self.tree.initiating_frequency) is None:
            return {}
        place = self.tree.place / "initiating_frequency"
        frequency = self.values.inputs.resolve(stated, FREQUENCY, place)
        if frequency.uncertain:
            self.values.losses.add("the frequency is written as its nominal value", *place.path)
        return {"initiating_frequency": f"{nominal_value(frequency) * YEAR:.12g} /y"}

    def as_fault_trees(self) -> Iterator[tuple[str, Keys]]:
        """For a tree that does not fit: each sequence, and the gate that is true when it is."""
        losses, place = self.values.losses, self.tree.place
        losses.add(
            "the branches of a fork overlap, which a study file does not allow; each sequence is "
            f"written as a fault tree, named {self.tree.name}.SEQUENCE",
            *place.path,
        )
        if self.tree.initiating_frequency is not None:
            losses.add("the frequency is left out, so these are given the event", *place.path)
        by_sequence: dict[str, list[list[tuple[EventBranch, Place]]]] = defaultdict(list)
        for path in _paths(self.tree, place):
            by_sequence[path[-1][0].sequence or ""].append(
                [place for place in path if place[0].chance_key]
            )
        for name, paths in by_sequence.items():
            if len(paths) > 1 and any(branch.probability for path in paths for branch, _ in path):
                cause = f"the sequence '{name}' is left out: no gate adds up overlapping paths"
                losses.add(cause, *place.path)
                continue
            ways = [[{"transfer": self._link(*place)} for place in path] for path in paths]
            certain = (Parameter("", 1), place / name)
            ways = [way or [{"transfer": self._new_link(*certain)}] for way in ways]
            yield name, {"or": [{"and": way} for way in ways]}

    def _excludes(self, branches: Branches) -> bool:
        if len(branches) == 1:
            return True
        if all(branch.fault_tree for branch in branches.values()):
            return self._is_never(self._compiler.logic.at_least(2, self._literals(branches)))
        if not all(branch.probability for branch in branches.values()):
            return False
        return self._rest(branches) is not None or self._sum(branches)[1] <= 1 + 1e-6

    def _literals(self, branches: Branches) -> list[int]:
        links = (branch.fault_tree for branch in branches.values())
        return [self._compiler.literal(*link) if link else TRUE for link in links]

    def _is_never(self, literal: int) -> bool:
        """Decided on the diagrams, whose variables are independent."""
        structure = self._compiler.logic.structure(literal, Budget())
        possible = [{False, True}] * len(structure.events)
        for diagram, inputs in structure.modules:
            nodes = [{False}, {True}]
            for variable, high, low in diagram.nodes():
                branches = (nodes[high if flag else low] for flag in possible[inputs[variable]])
                nodes.append(set().union(*branches))
            possible.append(nodes[diagram.root])
        return (possible[-1] if possible else {True}) == {structure.negated}

    def _sum(self, branches: Branches) -> tuple[float, float]:
        stated = [branch.probability for branch in branches.values() if branch.probability]
        if len(stated) > 1 and any(self.values.expression(parameter).timed for parameter in stated):
            return 0, math.inf
        lows, highs = zip(
            *(self.values.span(parameter, PROBABILITY) for parameter in stated), strict=True
        )
        return math.fsum(lows), math.fsum(highs)

    def _rest(self, branches: Branches) -> str | None:
        """The branch whose probability is written as one minus those of the others."""

        def identity(parameter: Parameter) -> object:
            origin = self.values.unclipped(parameter, PROBABILITY)
            is_inline = not origin.name and self.values.expression(origin).uncertain
            operator, arguments = calculation_of(origin)
            if is_inline and operator:
                return operator, *map(identity, arguments)
            return origin if is_inline else origin.name or origin.written

        stated = {
            state: branch.probability for state, branch in branches.items() if branch.probability
        }
        for state, parameter in stated.items():
            operator, arguments = calculation_of(self.values.unclipped(parameter, PROBABILITY))
            if operator == "sub" and self.values.equals(arguments[0], 1):
                others = Counter(
                    identity(parameter) for key, parameter in stated.items() if key != state
                )
                if others == Counter(map(identity, arguments[1:])):
                    return state
        return None

    def _fork(self, fork: Fork, place: Place) -> Keys:
        branches = _branches(fork)
        places = {state: place.within("branches") / state for state in branches}
        onward = {
            state: self._fork(branch, places[state])
            if branch.branches
            else {"sequence": branch.sequence}
            for state, branch in branches.items()
        }
        first = next(iter(branches.values()))
        if not first.chance_key:
            return {"fork": fork.fork, "branches": onward}
        if first.fault_tree:
            return self._by_formulas(fork, places, onward)
        rest = self._rest(branches)
        stated = {
            state: branch.probability for state, branch in branches.items() if branch.probability
        }
        is_timed = any(self.values.expression(parameter).timed for parameter in stated.values())
        for state in (name for name in stated if name != rest):
            chance: Keys = (
                {"fault_tree": self._link(branches[state], places[state])}
                if is_timed and len(stated) - (rest is not None) == 1
                else {"probability": self.values.value(stated[state], PROBABILITY, places[state])}
            )
            onward[state] = chance | onward[state]
        if rest is None and (is_timed or self._sum(branches)[0] < 1 - _ROUNDING):
            onward[unused_name("otherwise", onward)] = self._uncovered()
        return {"fork": fork.fork, "branches": onward}

    def _by_formulas(self, fork: Fork, places: dict[str, Place], onward: dict[str, Keys]) -> Keys:
        """A linked fork has two branches, so one with more becomes a chain of them."""
        branches = _branches(fork)
        states = sorted(branches, key=lambda name: _is_negation(branches[name]))
        is_complete = self._is_never(-self._compiler.logic.any_of(self._literals(branches)))
        if is_complete and len(states) > 1:
            rest, keys = states[-1], onward[states.pop()]
        else:
            rest, keys = unused_name("otherwise", branches), self._uncovered()
        for state in reversed(states):
            taken = {"fault_tree": self._link(branches[state], places[state]), **onward[state]}
            keys = {"fork": fork.fork, "branches": {rest: keys, state: taken}}
            rest = unused_name("otherwise", branches)
        return keys

    def _uncovered(self) -> Keys:
        self.values.losses.add(
            "a study file's forks cover every case; those that this tree leaves out are gathered "
            f"in a further sequence, '{self._other}'",
            *self.tree.place.path,
        )
        return {"sequence": self._other}

    def _link(self, branch: EventBranch, place: Place) -> str:
        if branch.fault_tree:
            return f"{self.home.name}.{self.home.collected(branch.fault_tree[1])}"
        assert branch.probability is not None
        return self._new_link(branch.probability, place)

    def _new_link(self, probability: Parameter, place: Place) -> str:
        return f"{self.home.name}.{self.home.new_event(probability, place)}"


def _branches(fork: Fork) -> Branches:
    return {
        state: branch for state, branch in fork.branches.items() if isinstance(branch, EventBranch)
    }


def _is_negation(branch: EventBranch) -> bool:
    assert branch.fault_tree is not None
    tree, name = branch.fault_tree
    return tree.gates[name].connective == "not"


def _paths(fork: Fork, place: Place) -> Iterator[list[tuple[EventBranch, Place]]]:
    for state, branch in _branches(fork).items():
        at = place.within("branches") / state
        for rest in _paths(branch, at) if branch.branches else [[]]:
            yield [(branch, at), *rest]
