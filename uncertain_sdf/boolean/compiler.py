"""From a formula to its `Structure`: simplify, split into modules, and find an order that fits."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import cache, lru_cache, partial

from uncertain_sdf.boolean.construction import NoRoomError, construct
from uncertain_sdf.boolean.diagram import Diagram, Module, Structure
from uncertain_sdf.boolean.formula import TRUE, Formula, Node
from uncertain_sdf.boolean.modules import Logic, split_into_modules
from uncertain_sdf.boolean.ordering import heuristics, leaves_first
from uncertain_sdf.boolean.simplify import simplify
from uncertain_sdf.budget import GIB, Budget, progress
from uncertain_sdf.errors import TooLargeError

BYTES_PER_NODE = 128
"""A generous allowance for OxiDD's tables, the flat copy and the circuit made from it."""

NODE_LIMITS = (50_000, 2_000_000, 8_000_000)
"""Orders are tried under each of these limits in turn, and then under the memory budget."""

SMALL = 10
"""A module with no more inputs than this has a tiny diagram in any order."""

FEW_NODES = 100
MOST_VARIABLES = 250_000
STACK_BYTES = 255 * 2**20
"""OxiDD recurses once for each variable. This is the largest stack that Windows grants."""


def compile_formula(formula: Formula, root: int, budget: Budget) -> Structure:
    """The diagrams of the function at the literal `root`."""
    if budget.deadline is not None:
        return _compile(formula, root, budget)
    compile_once = _compile_small if abs(root) <= FEW_NODES else _compile_large
    return compile_once(tuple(formula.nodes[: abs(root) + 1]), root, budget.memory)


def _compile_nodes(nodes: tuple[Node, ...], root: int, memory: float) -> Structure:
    formula = Formula()
    formula.nodes = list(nodes)
    return _compile(formula, root, Budget(memory=memory))


# A plant has hundreds of safety functions but few architectures, and a large tree is often solved
# again with other values.
_compile_small = lru_cache(maxsize=4096)(_compile_nodes)
_compile_large = lru_cache(maxsize=1)(_compile_nodes)


def _compile(formula: Formula, root: int, budget: Budget) -> Structure:
    formula, root = simplify(formula, root)
    parts, root = split_into_modules(formula, root)
    if abs(root) == TRUE:
        return Structure((), (), negated=root < 0)
    inputs = [node for part in parts for node in part.inputs] or [abs(root)]
    leaves = [node for node in inputs if not formula.nodes[node].inputs]
    signal = {node: index for index, node in enumerate([*leaves, *(p.node for p in parts)])}
    room = int(budget.memory / BYTES_PER_NODE)
    modules = []
    for part in parts:
        if part.logic.inputs <= SMALL:
            diagram = _small_diagram(part.logic)
        else:
            diagram = _on_deep_stack(partial(_search_orders, part.logic, room, budget))
        room -= len(diagram)
        modules.append(Module(diagram, tuple(signal[node] for node in part.inputs)))
    events = tuple(formula.nodes[node].number for node in leaves)
    return Structure(events, tuple(modules), negated=root < 0)


@lru_cache(maxsize=1024)
def _small_diagram(logic: Logic) -> Diagram:
    most_nodes = 2**logic.inputs * (2 + sum(len(gate.inputs) ** 2 for gate in logic.gates))
    most_nodes = min(most_nodes, NODE_LIMITS[-1])
    return construct(logic, leaves_first(logic), most_nodes, last_chance=Budget())


def _search_orders(logic: Logic, room: int, budget: Budget) -> Diagram:
    """Try orders under a growing limit, each time starting with the one that got furthest."""
    if logic.inputs > MOST_VARIABLES:
        raise TooLargeError(
            f"one part of the model ties {logic.inputs:,} events together; "
            f"the limit is {MOST_VARIABLES:,}"
        )
    order_by = cache(lambda heuristic: heuristic(logic))
    reached = dict.fromkeys(heuristics(logic), 0)
    for limit in [*(limit for limit in NODE_LIMITS if limit < room), max(room, 16)]:
        ranked = sorted(reached, key=reached.__getitem__, reverse=True)
        last = limit >= room
        for heuristic in ranked[:2] if last else ranked:
            if limit > NODE_LIMITS[1] and budget.is_late:
                break
            progress.info(f"building a decision diagram of up to {limit:,} nodes")
            try:
                return construct(
                    logic, order_by(heuristic), limit, last_chance=budget if last else None
                )
            except NoRoomError as error:
                reached[heuristic] = error.gates_built
    if budget.is_late:
        raise TooLargeError("the decision diagram was not finished within the time limit")
    raise TooLargeError(
        f"the decision diagram outgrows the memory budget of {budget.memory / GIB:.3g} GiB in "
        "every variable order tried; raise --memory-limit, or analyse a smaller gate with --model"
    )


def _on_deep_stack(build: Callable[[], Diagram]) -> Diagram:
    """Run `build` in a thread with a large stack. The caller stays free to take Ctrl-C."""
    result: Future[Diagram] = Future()

    def run() -> None:
        try:
            result.set_result(build())
        except BaseException as error:
            result.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    usual = threading.stack_size(STACK_BYTES)
    try:
        thread.start()
    finally:
        threading.stack_size(usual)
    while thread.is_alive():
        thread.join(0.1)  # on Windows, a wait without a timeout ignores Ctrl-C
    return result.result()
