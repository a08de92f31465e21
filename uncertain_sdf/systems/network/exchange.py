"""To and from pgmpy's models. Its import takes seconds, so it waits until it is needed."""

from __future__ import annotations

from importlib import import_module
from typing import Any

import numpy as np

from uncertain_sdf.errors import InputError
from uncertain_sdf.propagation.measure import nominal_point
from uncertain_sdf.propagation.network.entries import Entries
from uncertain_sdf.propagation.network.graph import Graph, tables_above
from uncertain_sdf.quiet import without_warnings


def pgmpy(module: str) -> Any:
    """One of its modules, without the notices about pgmpy's own future."""
    with without_warnings():
        return import_module(f"pgmpy.{module}")


def nodes_of(model: Any) -> dict[str, dict[str, object]]:
    """The nodes of a `DiscreteBayesianNetwork`, as a study would state them."""
    if not isinstance(model, pgmpy("models").DiscreteBayesianNetwork):
        raise InputError(f"expected a DiscreteBayesianNetwork, not a {type(model).__name__}")
    tables = {table.variable: table for table in model.get_cpds()}
    if missing := [name for name in model.nodes if name not in tables]:
        raise InputError(f"the node '{missing[0]}' has no table")
    nodes = {}
    for name in model.nodes:
        table = tables[name]
        parents, values = table.variables[1:], np.moveaxis(np.asarray(table.values), 0, -1)
        for axis, parent in enumerate(parents):
            listed, states = table.state_names[parent], tables[parent].state_names[parent]
            if set(listed) != set(states):
                raise InputError(f"the tables of '{name}' and '{parent}' differ on its states")
            values = values.take([listed.index(state) for state in states], axis)
        rows = values.reshape(-1, values.shape[-1]).tolist()
        keys: dict[str, object] = (
            {"parents": [*map(str, parents)], "table": rows}
            if parents
            else {"probabilities": rows[0]}
        )
        nodes[str(name)] = {"states": [*map(str, table.state_names[name])], **keys}
    return nodes


def to_pgmpy(graph: Graph, time: float) -> Any:
    """With the nominal values at `time`."""
    entries = Entries(tables_above(graph, range(len(graph)), {}))
    values = entries.at(nominal_point(entries.unknowns), np.array([time]))[:, 0, 0]
    model = pgmpy("models").DiscreteBayesianNetwork()
    for variable, rows in zip(graph, entries.split(values), strict=True):
        parents = [graph[parent] for parent in variable.parents]
        model.add_node(variable.name)
        model.add_edges_from((parent.name, variable.name) for parent in parents)
        table = pgmpy("factors.discrete").TabularCPD(
            variable.name,
            len(variable.states),
            rows.T,
            evidence=[parent.name for parent in parents],
            evidence_card=[len(parent.states) for parent in parents],
            state_names={item.name: list(item.states) for item in (variable, *parents)},
        )
        model.add_cpds(table)
    return model
