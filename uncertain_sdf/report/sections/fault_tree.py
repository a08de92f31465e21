"""A fault tree's picture, with the usual gate symbols, and its assumptions."""

from __future__ import annotations

from dataclasses import dataclass, field

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.modelling.gate import DEPENDENCIES, DYNAMIC, RESTRICTIONS, Gate
from uncertain_sdf.report.blocks import Block, Figure, Points
from uncertain_sdf.report.drawing.svg import WIDTH, Canvas
from uncertain_sdf.systems.fault_tree import FaultTree

MEASURES = {"mttf": "MTTF (hours)"}
ASSUMPTIONS = [
    "Basic events are independent, apart from common-cause groups, dynamic gates and gates "
    "marked as dependent. A dynamic part is one event in importance factors and cut sets.",
    "An event under several gates is one event. Probabilities are exact, with no cut-set sums.",
    "Everything works at time 0. At the instant of a test, the value is the one just before it.",
    "In a tree with negations, a cut set lists the events that occur, and no others do.",
]

MOST_COLUMNS, MOST_LEVELS, MOST_STACKED = 7, 5, 8
LEVEL, STACKED = 88, 29

_OR = "M-14 28Q0 18 14 28Q14 10 0 0Q-14 10-14 28z"
_SYMBOLS = {
    "and": "M-14 26V14a14 14 0 0 1 28 0V26z",
    "pand": "M-14 26V14a14 14 0 0 1 28 0V26zM-14 26L0 0L14 26",
    "por": f"{_OR}M-9 24L0 0L9 24",
    "spare": "M-14 4H14V26H-14zM-14 16H14M-4 16V26M5 16V26",
    **dict.fromkeys(["seq", "mutex"], "M-14 6H14V24H-14zM-8 15H8M3 11L8 15L3 19"),
    **dict.fromkeys(["fdep", "pdep"], "M-14 15L-6 5H14V25H-6z"),
    "xor": f"{_OR}M-14 32Q0 22 14 32",
    "not": "M-12 26H12L0 7zM-3.5 3.5a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
    "event": "M-7 0a7 7 0 1 0 14 0a7 7 0 1 0-14 0",
    "house": "M-7 7V-2L0-8L7-2V7z",
    "transfer": "M-8 7L0-8L8 7z",
}


@dataclass(eq=False)
class _Node:
    label: str
    gate: Gate | None
    symbol: str
    level: int
    inputs: list[_Node] = field(default_factory=list)
    """Empty unless the gate is opened."""

    @property
    def leaves(self) -> list[_Node]:
        return [node for node in self.inputs if not node.inputs]

    @property
    def columns(self) -> int:
        """The inputs that are not opened stand in one column, one under the other."""
        return bool(self.leaves) + sum(node.columns for node in self.inputs if node.inputs)


def blocks(model: FaultTree, result: Result) -> list[Block]:
    """Gates are opened from the top down, for as long as the picture fits the page."""
    top = _node(model, model.top, 0)
    if top.gate is None:
        top = _Node(model.top, Gate("or", (model.top,)), "transfer", 0)
    queue, opened, is_cut = [top], set(), False
    for node in queue:
        if node.gate is not None and node.gate not in opened:
            node.inputs = [_node(model, entry, node.level + 1) for entry in node.gate.inputs]
            if top.columns > MOST_COLUMNS or node.level == MOST_LEVELS:
                node.inputs, is_cut = [], True
            else:
                opened.add(node.gate)
            queue += node.inputs[: MOST_STACKED + MOST_COLUMNS]
    is_cut |= any(len(node.leaves) > MOST_STACKED for node in queue)
    canvas = Canvas()
    columns = max(top.columns, 1)
    column = min(WIDTH / columns, 170)
    height = _draw(canvas, top, 0, column)
    note = "A circle is a basic event. A triangle is a gate or a model that is not opened there."
    if is_cut:
        note = f"The tree is too large to draw: these are its top levels. {note}"
    return [
        Figure(
            "Fault tree",
            canvas.finish(column * columns, height, f"Fault tree of {model.name}"),
            note,
        ),
        *_dependencies_and_restrictions(model),
    ]


def _dependencies_and_restrictions(tree: FaultTree) -> list[Block]:
    """They have no output, so they need not stand below the top."""
    lines = []
    for name, gate in tree.gates.items():
        first, others = gate.inputs[:1], ", ".join(map(str, gate.inputs[1:]))
        if gate.connective in DEPENDENCIES:
            chance = f", with probability {gate.probability!r}" if gate.probability else ""
            lines.append(f"{name}: {first[0]} fails {others}{chance}.")
        elif gate.connective in RESTRICTIONS:
            rule = "fail only in this order" if gate.connective == "seq" else "exclude each other"
            lines.append(f"{name}: {', '.join(map(str, gate.inputs))} {rule}.")
    return [Points("Dependencies and restrictions", lines)] if lines else []


def _node(tree: FaultTree, entry: str | Gate, level: int) -> _Node:
    gate = tree.gates.get(entry) if isinstance(entry, str) else entry
    label = entry if isinstance(entry, str) else ""
    if gate is None and label in tree.events and tree.events[label].model:
        return _Node(label, None, "transfer", level)
    if gate is None:
        is_house = label in tree.events and tree.events[label].house is not None
        return _Node(label, None, "house" if is_house else "event", level)
    if gate.part is not None:
        return _Node(label or str(gate.part), None, "transfer", level)
    if gate.tree is not None:
        return _Node(label or gate.tree.name, None, "transfer", level)
    if not gate.inputs:
        return _Node(label or str(gate.connective == "and").lower(), None, "house", level)
    return _Node(label or gate.connective, gate, "transfer", level)


def _draw(canvas: Canvas, node: _Node, left: float, column: float) -> float:
    """Draw an opened gate and all below it. Returns how far down that reaches."""
    assert node.gate is not None
    middle, top = left + column * node.columns / 2, node.level * LEVEL + 1
    bus, bottom = top + LEVEL - 10, float(top + LEVEL)
    canvas.line([(middle, top), (middle, bus)])
    canvas.box(middle - column / 2 + 4, top, column - 8, 30)
    canvas.text(middle, top + 15, node.label, room=column - 12, lines=2)
    canvas.path(_SYMBOLS.get(node.gate.connective, _OR), "voter", middle, top + 38)
    if remark := _remark(node.gate):
        canvas.text(middle + 17, top + 52, remark, "start", column * node.columns / 2 - 18, lines=2)
    if leaves := node.leaves:
        if len(leaves) > MOST_STACKED:
            leaves[MOST_STACKED - 1 :] = [
                _Node(f"{len(leaves) - MOST_STACKED + 1} more", None, "transfer", 0)
            ]
        for index, leaf in enumerate(leaves):
            y = top + LEVEL + 10 + STACKED * index
            canvas.line([(middle, bus), (left + 5, bus), (left + 5, y), (left + 18, y)])
            canvas.path(_SYMBOLS[leaf.symbol], "box", left + 18, y)
            canvas.text(left + 29, y, leaf.label, "start", column - 31, lines=2)
            bottom = y + STACKED / 2 + 2
        left += column
    for below in (item for item in node.inputs if item.inputs):
        x = left + column * below.columns / 2
        canvas.line([(middle, bus), (x, bus), (x, top + LEVEL)])
        bottom = max(bottom, _draw(canvas, below, left, column))
        left += column * below.columns
    return bottom


def _remark(gate: Gate) -> str:
    counts = gate.alternatives or ((gate.count,) if gate.connective == "atleast" else ())
    vote = f"{','.join(map(str, counts))}/{len(gate.inputs)}" if counts else ""
    if gate.connective in DYNAMIC:
        return f"{gate.connective.upper()}{' <' * gate.strict}"
    return f"{vote} {'' if gate.independent else 'dep.'}".strip()
