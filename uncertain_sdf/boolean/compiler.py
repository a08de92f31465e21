"""From a formula to its `Structure`: simplify, split into modules, and find an order that fits."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import NamedTuple

from uncertain_sdf.boolean.construction import Construction
from uncertain_sdf.boolean.diagram import Diagram, Module, Structure
from uncertain_sdf.boolean.formula import TRUE, Formula, Node
from uncertain_sdf.boolean.modules import Logic, split_into_modules
from uncertain_sdf.boolean.ordering import heuristics, leaves_first
from uncertain_sdf.boolean.simplify import simplify
from uncertain_sdf.boolean.store import Room, Store
from uncertain_sdf.boolean.truncation import bracket
from uncertain_sdf.budget import GIB, Budget, progress
from uncertain_sdf.errors import TooLargeError

BYTES_PER_NODE = 128
"""An allowance for the store, and afterwards for the flat copy and the circuit made from it."""

STAGES = (20_000, 100_000, 400_000, 4_000_000, 40_000_000)
"""Every order is tried with each of these amounts of work in turn, and then the best two."""

GRANTED = STAGES[2]
"""So much work is done even when the time is up."""

WORK_PER_NODE = 4
"""The last stage's work, for each node that the memory budget holds."""

SMALL = 10
"""A module with no more inputs than this has a tiny diagram in any order."""

FEW_NODES = 100

PATIENCE = 60_000_000
"""If a bracket will do: the work on exact diagrams for one model, past what is `GRANTED`."""

PROMISING = 0.7
"""Then the last stage is only for an order that has built this share of the gates."""


@dataclass
class Experience:
    """What the search for earlier diagrams of one model has shown."""

    best_order: int | None = None
    work: float = 0.0


class _Draft(NamedTuple):
    """As a `Structure`, but a module that did not fit is still its logic."""

    events: tuple[int, ...]
    modules: tuple[tuple[Diagram | Logic, tuple[int, ...]], ...]
    negated: bool


def compile_formula(
    formula: Formula,
    root: int,
    budget: Budget,
    chances: Callable[[Sequence[int]], list[float]] | None = None,
    experience: Experience | None = None,
) -> Structure:
    """The diagrams of the function at the literal `root`.

    With `chances`, which gives rough probabilities for variables, a module that does not fit is
    bracketed by two truncated diagrams. Without, that is a `TooLargeError`.
    """
    if budget.deadline is not None:
        draft = _draft(formula, root, budget.with_share_of_time(0.5 if chances else 1))
    elif budget.settles and chances and experience and abs(root) > FEW_NODES:
        draft = _draft(formula, root, budget, experience)
    else:
        draft_once = _draft_small if abs(root) <= FEW_NODES else _draft_large
        draft = draft_once(tuple(formula.nodes[: abs(root) + 1]), root, budget.memory)
    exact = tuple(
        Module(diagram, inputs) for diagram, inputs in draft.modules if isinstance(diagram, Diagram)
    )
    if len(exact) == len(draft.modules):
        return Structure(draft.events, exact, draft.negated)
    if chances is None:
        raise too_large(budget)
    return _truncated(draft, chances(draft.events), budget.with_share_of_time(0.7))


def too_large(budget: Budget) -> TooLargeError:
    """The error for what needs an exact diagram, where there is none."""
    return TooLargeError(
        f"the decision diagram outgrows the memory budget of {budget.memory / GIB:.3g} GiB"
        + " or the time limit" * (budget.deadline is not None)
        + "; raise the limit, or analyse a smaller gate with --model"
    )


def _draft_of_nodes(nodes: tuple[Node, ...], root: int, memory: float) -> _Draft:
    formula = Formula()
    formula.nodes = list(nodes)
    return _draft(formula, root, Budget(memory=memory))


# A plant has hundreds of safety functions but few architectures, and a large tree is often solved
# again with other values.
_draft_small = lru_cache(maxsize=4096)(_draft_of_nodes)
_draft_large = lru_cache(maxsize=1)(_draft_of_nodes)


def _draft(
    formula: Formula, root: int, budget: Budget, experience: Experience | None = None
) -> _Draft:
    formula, root = simplify(formula, root)
    parts, root = split_into_modules(formula, root)
    if abs(root) == TRUE:
        return _Draft((), (), negated=root < 0)
    inputs = [node for part in parts for node in part.inputs] or [abs(root)]
    leaves = [node for node in inputs if not formula.nodes[node].inputs]
    signal = {node: index for index, node in enumerate([*leaves, *(p.node for p in parts)])}
    nodes = int(budget.memory / BYTES_PER_NODE)
    modules = []
    for part in parts:
        logic = part.logic
        if logic.inputs <= SMALL:
            diagram = _small_diagram(logic)
        elif experience:
            diagram = _search_briefly(logic, nodes, experience)
        else:
            diagram = _search(logic, nodes, budget)
        nodes -= len(diagram) if isinstance(diagram, Diagram) else 0
        modules.append((diagram, tuple(signal[node] for node in part.inputs)))
    events = tuple(formula.nodes[node].number for node in leaves)
    return _Draft(events, tuple(modules), negated=root < 0)


@lru_cache(maxsize=1024)
def _small_diagram(logic: Logic) -> Diagram | Logic:
    found = Construction(logic, leaves_first(logic), Store(logic.inputs, Room(2**22, 1e9))).run()
    return found if isinstance(found, Diagram) else logic


def _search(logic: Logic, nodes: int, budget: Budget) -> Diagram | Logic:
    """Try orders with more and more work. If none fits, the logic comes back."""
    order_by = cache(lambda heuristic: heuristic(logic))
    reached, most = dict.fromkeys(heuristics(logic), 0), max(WORK_PER_NODE * nodes, STAGES[0])
    least = sum(len(gate.inputs) for gate in logic.gates)
    for work in [*(stage for stage in STAGES if stage < most), most]:
        room = Room(
            min(max(nodes, 1000), 2 * (work + least)),
            work + least,
            budget if work > GRANTED else Budget(),
        )
        furthest = sorted(reached, key=reached.__getitem__, reverse=True)[:2]
        for heuristic in furthest if work == most else list(reached):
            progress.info(f"building a decision diagram of up to {room.nodes:,} nodes")
            found = Construction(logic, order_by(heuristic), Store(logic.inputs, room)).run()
            if isinstance(found, Diagram):
                return found
            reached[heuristic] = found
    return logic


def _search_briefly(logic: Logic, nodes: int, experience: Experience) -> Diagram | Logic:
    """The same, with the order that last worked first, and only while the patience lasts."""
    kinds = list(heuristics(logic))
    order_by = cache(lambda number: kinds[number](logic))
    reached = dict.fromkeys(sorted(range(len(kinds)), key=lambda n: n != experience.best_order), 0)
    least = sum(len(gate.inputs) for gate in logic.gates)
    for work in STAGES:
        tried = list(reached)
        if work == STAGES[-1]:
            promising = (n for n in tried if reached[n] >= PROMISING * len(logic.gates))
            tried = sorted(promising, key=reached.__getitem__, reverse=True)
        for number in tried:
            if work > GRANTED and experience.work + work > PATIENCE:
                return logic
            room = Room(min(max(nodes, 1000), 2 * (work + least)), work + least)
            progress.info(f"building a decision diagram of up to {room.nodes:,} nodes")
            store = Store(logic.inputs, room)
            found = Construction(logic, order_by(number), store).run()
            experience.work += min(store.work, work) * (work > GRANTED)
            if isinstance(found, Diagram):
                experience.best_order = number if work > GRANTED else experience.best_order
                return found
            reached[number] = found
    return logic


def _truncated(draft: _Draft, chances: list[float], budget: Budget) -> Structure:
    """`chances` are those of the events, and get one more for each module."""
    missing = sum(isinstance(diagram, Logic) for diagram, _ in draft.modules)
    used = sum(len(diagram) for diagram, _ in draft.modules if isinstance(diagram, Diagram))
    nodes = max(int(budget.memory / BYTES_PER_NODE) - used, 0) // missing
    modules: list[Module] = []
    ceilings: dict[int, Diagram] = {}
    for module, inputs in draft.modules:
        weights = [chances[signal] for signal in inputs]
        if isinstance(module, Logic):
            share = budget.with_share_of_time(1 / missing)
            room = Room(nodes, WORK_PER_NODE * nodes, share)
            module, ceiling = bracket(module, weights, room, partial(_show, draft, chances))
            missing -= 1
            if ceiling is not module:
                ceilings[len(modules)] = ceiling
        chances.append(ceilings.get(len(modules), module).chance(weights))
        modules.append(Module(module, inputs))
    return Structure(draft.events, tuple(modules), draft.negated, ceilings)


def _show(draft: _Draft, chances: list[float], *ends: float) -> None:
    """Say what a module's bracket means for the whole, if no other module needs one."""
    later = draft.modules[len(chances) - len(draft.events) + 1 :]
    if sum(isinstance(diagram, Logic) for diagram, _ in draft.modules) > 1:
        return
    tops = []
    for end in ends:
        known = [*chances, end]
        for diagram, inputs in later:
            assert isinstance(diagram, Diagram)
            known.append(diagram.chance([known[signal] for signal in inputs]))
        tops.append(1 - known[-1] if draft.negated else known[-1])
    low, high = min(tops) * (1 - 5e-4), min(max(tops) * (1 + 5e-4), 1)  # outward of what is shown
    so_far = f"at the nominal inputs, the probability being solved is {low:.4g} to {high:.4g}"
    progress.info(so_far, extra={"so_far": True})
