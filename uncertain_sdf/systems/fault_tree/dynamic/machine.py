"""What one failure does to a dynamic module, in many of its states at once.

A state is a column with a byte for each element: its status, whether it is active, and for a spare
gate the position of the input that it uses.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.graphs import post_order

WORKING, FAILED, SAFE, IGNORED = range(4)
"""What is `SAFE` can no longer fail, and what is `IGNORED` can no longer matter."""
STATUS, ACTIVE, USES = 3, 4, 3
"""Two masks, and a shift."""
NEVER = -1

States = NDArray[np.uint8]
Flags = NDArray[np.bool_]


class Element(NamedTuple):
    """An `event`, a `chance` that is taken once, a restriction, or a gate over earlier elements."""

    kind: str
    inputs: tuple[int, ...] = ()
    needed: int = 0
    """The k of k-of-n; 1 for a strict gate, and for what is triggered from the start."""
    rates: tuple[int, int] = (NEVER, NEVER)
    """The kinds of its rate when it is dormant and when active; or of a chance's probability."""
    triggers: tuple[int, ...] = ()
    unit: int = NEVER
    """Shared by all that is dormant together at the start."""


class Machine:
    """The rules of the gates. `top` is the element whose failure is asked about."""

    def __init__(self, elements: tuple[Element, ...], top: int) -> None:
        self.elements, self.top = elements, top
        self._parents: list[list[int]] = [[] for _ in elements]
        self._triggered: list[list[int]] = [[] for _ in elements]
        self._units: dict[int, list[int]] = {}
        for index, element in enumerate(elements):
            for below in element.inputs:
                self._parents[below].append(index)
            for trigger in element.triggers:
                self._triggered[trigger].append(index)
            self._units.setdefault(element.unit, []).append(index)
        self._spares, self._restrictions = self._of("spare"), self._of("seq", "mutex")
        self.failing = [index for index in self._of("event") if elements[index].rates[1] != NEVER]
        self.dependents = [
            index
            for index in self._of("event", "chance")
            if elements[index].triggers or elements[index].needed
        ]
        self._above = {
            index: sorted(post_order([index], self._parents.__getitem__))[1:]
            for index in self._of("event", "chance")
        }
        self._holders = {
            below: [(gate, elements[gate].inputs.index(below)) for gate in gates]
            for below, parents in enumerate(self._parents)
            if (gates := [gate for gate in parents if gate in self._spares])
        }
        self._ties = {gate: self._tied_to(gate) for gate in self._spares}
        reach = np.array([self._ordered_above(index) for index in self.dependents], np.float32)
        self._conflicts = (reach @ reach.T > 0) & ~np.eye(len(reach), dtype=np.bool_)

    def _of(self, *kinds: str) -> list[int]:
        return [index for index, element in enumerate(self.elements) if element.kind in kinds]

    @property
    def is_monotone(self) -> bool:
        """Whether an earlier failure can only bring the top's forward."""
        is_shared = any(len(holders) > 1 for holders in self._holders.values())
        return not (self._of("pand", "por") or self._restrictions or is_shared)

    def _tied_to(self, gate: int) -> list[int]:
        """What it bears on besides its parents: inputs that it competes for, or can wake."""

        def woken(index: int) -> list[int]:
            inputs = self.elements[index].inputs if index in self._spares else ()
            units = {self.elements[below].unit for below in inputs} - {NEVER}
            return [member for unit in units for member in self._units[unit]]

        shared = [below for below in self.elements[gate].inputs if len(self._holders[below]) > 1]
        return shared + [index for index in post_order([gate], woken) if index != gate]

    def _ordered_above(self, index: int) -> Flags:
        """Marks all that its failure can reach, and to which the order of failures may matter."""
        marks = np.zeros(len(self.elements), np.bool_)
        for above in post_order([index], lambda at: self._parents[at] + self._triggered[at]):
            kind, inputs = self.elements[above][:2]
            marks[above] |= kind in ("pand", "por", "seq", "mutex")
            for below in inputs if kind == "spare" else ():
                marks[below] |= len(self._holders[below]) > 1 or bool(self.elements[below].inputs)
        return marks

    def start(self) -> States:
        """Before anything has failed."""
        return np.array([[ACTIVE * (each.unit == NEVER)] for each in self.elements], np.uint8)

    def pending(self, states: States) -> tuple[Flags, Flags]:
        """By dependent: whether it is about to fail, and whether it can go first unnoticed."""
        status = states & STATUS
        pending = np.zeros((len(self.dependents), states.shape[1]), np.bool_)
        for row, index in enumerate(self.dependents):
            element = self.elements[index]
            is_triggered = (status[list(element.triggers)] == FAILED).any(axis=0)
            pending[row] = (status[index] == WORKING) & (is_triggered | bool(element.needed))
        if not (pending.any() and self._conflicts.any()):
            return pending, pending
        return pending, pending & (self._conflicts.astype(np.float32) @ pending == 0)

    def settle(self, states: States) -> None:
        """Fail at once each dependent event whose turn makes no difference."""
        is_moving = bool(self.dependents)
        while is_moving:
            is_moving = False
            for index, is_free in zip(self.dependents, self.pending(states)[1], strict=True):
                if self.elements[index].kind == "event" and is_free.any():
                    where = np.flatnonzero(is_free)
                    after, is_allowed = self.failed(states[:, where], index)
                    states[:, where[is_allowed]] = after[:, is_allowed]
                    is_moving |= bool(is_allowed.any())

    def failed(self, before: States, index: int) -> tuple[States, Flags]:
        """The states after one element has failed, and where no restriction forbids that."""
        states, is_allowed = before.copy(), np.ones(before.shape[1], np.bool_)
        states[index] = FAILED
        for above in self._above[index]:
            kind, inputs, count = self.elements[above][:3]
            status = states[list(inputs)] & STATUS
            failed = status == FAILED
            if kind == "seq":
                is_open = (status == WORKING) | (status == SAFE)
                is_allowed &= ~(failed[1:] & is_open[:-1]).any(axis=0)
            elif kind == "mutex":
                is_allowed &= failed.sum(axis=0) <= 1
            elif kind == "spare":
                self._switch_over(states, above, failed)
            else:
                newly = (
                    failed & (before[list(inputs)] & STATUS != FAILED) if kind == "pand" else failed
                )
                fails, is_safe = _outcome(kind, count, failed, status == SAFE, newly)
                is_open = states[above] & STATUS == WORKING
                states[above, is_open & fails] = FAILED
                states[above, is_open & is_safe] = SAFE
        if len(self._units) > 1 and any(above in self._ties for above in self._above[index]):
            self._wake(states)
        return states, is_allowed

    def _switch_over(self, states: States, gate: int, failed: Flags) -> None:
        """It takes the first input after its present one that works, and that no other uses."""
        uses, inputs = states[gate] >> USES, self.elements[gate].inputs
        is_lost = (states[gate] & STATUS == WORKING) & failed[uses, np.arange(len(uses))]
        for position in range(1, len(inputs)) if is_lost.any() else ():
            is_free = is_lost & (uses < position) & ~failed[position]
            for other, at in self._holders[inputs[position]]:
                is_free &= states[other] | ACTIVE != at << USES | ACTIVE
            states[gate, is_free] = states[gate, is_free] & ACTIVE | position << USES
            is_lost &= ~is_free
        states[gate, is_lost] = FAILED

    def _wake(self, states: States) -> None:
        is_waking = True
        while is_waking:
            is_waking = False
            for gate in reversed(self._spares):
                for position, below in enumerate(self.elements[gate].inputs):
                    if (unit := self.elements[below].unit) != NEVER:
                        is_used = states[gate] == position << USES | ACTIVE
                        if (where := np.flatnonzero(is_used & (states[below] & ACTIVE == 0))).size:
                            states[np.ix_(np.array(self._units[unit]), where)] |= ACTIVE
                            is_waking = True

    def forget(self, states: States) -> States:
        """Without all that can no longer matter to the top."""
        status = states & STATUS
        is_working, kept = status == WORKING, np.zeros(states.shape, np.bool_)
        kept[self.top] = True
        for index in self._restrictions:
            restricted = list(self.elements[index].inputs)
            kept[restricted] |= is_working[restricted].any(axis=0) & is_working[self.top]
        count = -1
        while count != (count := int(np.count_nonzero(kept))):
            for index in reversed(range(len(self.elements))):
                kind, inputs, _, _, triggers, _ = self.elements[index]
                if inputs or triggers:
                    matters = kept[index] & is_working[index]
                    for position, below in enumerate(inputs + triggers):
                        is_ahead = kind != "spare" or states[index] >> USES <= position
                        kept[below] |= matters & is_ahead
            for gate, ties in self._ties.items():
                if ties:
                    kept[gate] |= is_working[gate] & (kept[ties] & is_working[ties]).any(axis=0)
        return np.where(kept, np.where(is_working, states, status), np.uint8(IGNORED))


def _outcome(
    kind: str, count: int, failed: Flags, safe: Flags, newly: Flags
) -> tuple[Flags, Flags]:
    """Whether a gate that was working now fails, and whether it never can. The second prevails."""
    if kind == "atleast":
        return failed.sum(axis=0) >= count, safe.sum(axis=0) > len(failed) - count
    if kind == "por":
        is_overtaken = failed[1:].any(axis=0) & (~failed[0] | bool(count))
        return failed[0], safe[0] | is_overtaken
    is_out_of_order = (failed[1:] & ~failed[:-1]).any(axis=0) | (count * newly.sum(axis=0) > 1)
    return np.asarray(failed.all(axis=0)), safe.any(axis=0) | is_out_of_order
