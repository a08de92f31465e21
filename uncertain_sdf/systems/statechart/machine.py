"""The steps of a statechart, taken on many configurations at once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.modelling.inputs import Inputs, Place
from uncertain_sdf.modelling.logic_text import Term
from uncertain_sdf.modelling.parameter import RATE, SCALE
from uncertain_sdf.propagation.expression import Expression
from uncertain_sdf.systems.statechart.layout import (
    INACTIVE,
    Configurations,
    Flags,
    Layout,
    Node,
    Seat,
)
from uncertain_sdf.systems.statechart.states import State, Transition

MOST_REACTIONS = 1000

Test = Callable[[Configurations], Flags]


@dataclass(frozen=True, eq=False)
class Move:
    """A transition, ready to take."""

    source: Seat
    guard: Test | None
    columns: list[int]
    positions: list[int]
    event: str | None
    broadcast: tuple[str, ...]
    pace: Expression | None
    """Its rate, or its delay."""
    place: Place

    def is_enabled(self, rows: Configurations) -> Flags:
        """Whether its state is active and its guard holds."""
        active = self.source.is_taken(rows)
        return active & self.guard(rows) if self.guard else active


class Machine:
    """A chart's transitions, by what sets them off. Faults are noted in `inputs`."""

    def __init__(self, layout: Layout, inputs: Inputs) -> None:
        self.layout, self.inputs = layout, inputs
        self.random: list[Move] = []
        self.delayed: list[Move] = []
        self.reactive: list[Move] = []
        for node in sorted(layout.nodes, key=lambda node: len(node.lineage)):
            assert isinstance(node.spec, State)
            for position, transition in enumerate(node.spec.transitions or ()):
                place = node.place.within("transitions") / position
                with inputs.problems.at(*place.path):
                    self._add(node, transition, place)
        sent = {
            name
            for move in (*self.random, *self.delayed, *self.reactive)
            for name in move.broadcast
        }
        for move in self.reactive if not inputs.problems else ():
            if move.event is not None and move.event not in sent:
                inputs.problems.add(f"no transition broadcasts '{move.event}'", *move.place.path)

    def _is_down(self, node: Node) -> bool:
        around = (item for item in self.layout.nodes if node.path[: len(item.path)] == item.path)
        return any(getattr(item.spec, "status", "") == "down" for item in around)

    def _add(self, node: Node, transition: Transition, place: Place) -> None:
        effect = self.layout.effect(node, self.layout.find(transition.to, node))
        moves, pace = self.reactive, None
        if transition.rate is not None:
            moves, pace = self.random, self.inputs.resolve(transition.rate, RATE, place / "rate")
        elif transition.mean_time is not None:
            moves, pace = (
                self.random,
                1 / self.inputs.resolve(transition.mean_time, SCALE, place / "mean_time"),
            )
            if not self._is_down(node):
                self.inputs.note_if_not_spread(pace, place / "mean_time")  # unless a repair
        elif transition.delay is not None:
            moves, pace = (
                self.delayed,
                self.inputs.resolve(transition.delay, SCALE, place / "delay"),
            )
        guard = self.test(transition.when, node) if transition.when else None
        sends = transition.broadcast or ()
        moves.append(
            Move(
                node.lineage[-1],
                guard,
                list(effect),
                list(effect.values()),
                transition.event,
                sends,
                pace,
                place,
            )
        )

    def test(self, term: Term, near: Node | None = None) -> Test:
        """Logic over states, as a function."""
        if not term.parts:
            return self.layout.find(term.word, near).lineage[-1].is_taken
        parts = [self.test(part, near) for part in term.parts]
        if term.word == "not":
            return lambda rows: ~parts[0](rows)
        if term.word == "if":
            return lambda rows: np.where(*(part(rows) for part in parts))
        needed = {"and": len(parts), "or": 1}.get(term.word, term.count)
        return lambda rows: np.sum([part(rows) for part in parts], axis=0) >= needed

    def start(self) -> Configurations:
        """The first configuration, once it has settled."""
        rows = np.full((1, self.layout.width), INACTIVE, np.int16)
        for column, position in self.layout.root.entering():
            rows[0, column] = position
        self.take(rows, [])
        return rows

    def take(
        self, rows: Configurations, moves: list[tuple[Move, Flags]], held: Flags | None = None
    ) -> Flags:
        """Take each move in its rows, and all that follows at once. Tells the cells written.

        The events of one round are all seen in the next. Of two moves that would write the same
        cell, the outer or else the earlier is taken. `held` has a column for each delayed move,
        which is cleared where that is disabled on the way, even for no time.
        """
        written = np.zeros(rows.shape, np.bool_)
        for _ in range(MOST_REACTIONS):
            events: dict[str, Flags] = {}
            fresh = np.zeros(rows.shape, np.bool_)
            for move, chosen in moves:
                taking = chosen & ~fresh[:, move.columns].any(axis=1)
                cells = np.flatnonzero(taking)[:, None], move.columns
                rows[cells], fresh[cells] = move.positions, True
                for name in move.broadcast:
                    events[name] = taking | events.get(name, False)
            written |= fresh
            heard = (move for move in self.reactive if move.event is None or move.event in events)
            moves = [
                (move, enabled)
                for move in heard
                if (enabled := move.is_enabled(rows) & events.get(move.event or "", True)).any()
            ]
            if not moves:
                return written
            if held is not None:
                for column, delayed in enumerate(self.delayed):
                    held[:, column] &= delayed.is_enabled(rows)
        cause = "transitions that take no time follow each other for ever"
        raise InputError(Problem(cause, moves[0][0].place.path[len(self.layout.root.place.path) :]))
