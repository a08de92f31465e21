"""The table of model kinds. A new kind is listed here, and nowhere else.

Each is imported when a study first has its section, so that the command line starts quickly.
"""

from pkgutil import resolve_name
from typing import Any

from uncertain_sdf.modelling.model import Named
from uncertain_sdf.uncertainty.notation import Schema

MODELS = {
    "fault_trees": "systems.fault_tree.tree:FaultTree",
    "sifs": "systems.sif.function:SIF",
    "lopas": "systems.lopa:LOPA",
    "networks": "systems.network.network:Network",
    "event_trees": "systems.event_tree.tree:EventTree",
    "human_tasks": "systems.human.task:HumanTask",
    "missions": "systems.mission.mission:Mission",
    "failure_logic": "systems.failure_logic.model:FailureLogic",
    "syntheses": "systems.synthesis.model:Synthesis",
    "block_diagrams": "systems.block_diagram.diagram:BlockDiagram",
    "statecharts": "systems.statechart.chart:Statechart",
    "fmeas": "systems.rating.tables:FMEA",
    "hazard_tables": "systems.rating.tables:HazardTable",
    "designs": "design.problem:Design",
}
"""By the section of a study that holds them."""

SECTIONS = {"devices": "systems.sif.equipment:Device", **MODELS}
"""With what else models can refer to, besides parameters."""

_NESTED = {
    "branch": "systems.event_tree.tree:EventBranch",
    "task_branch": "systems.human.parts:HumanBranch",
    "task_step": "systems.human.parts:TaskStep",
    "structure": "systems.block_diagram.structure:Structure",
    "state": "systems.statechart.states:State",
}


def kind_in(section: str) -> type[Named]:
    """The class of what stands in one of the `SECTIONS`."""
    kind: type[Named] = _imported(SECTIONS[section])
    return kind


def nested_schemas() -> dict[str, Schema]:
    """The schemas of the things that can hold themselves."""
    return {
        "gate": _imported("modelling.gate:gate_schema")(),
        "channel": _imported("systems.sif.subsystem:channel_schema")(),
        **{name: _imported(spec).reader().schema for name, spec in _NESTED.items()},
    }


def _imported(name: str) -> Any:
    return resolve_name(f"uncertain_sdf.{name}")
