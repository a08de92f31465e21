"""The table of model kinds. A new kind is listed here, and nowhere else."""

from uncertain_sdf.analysis.design.problem import Design
from uncertain_sdf.systems.block_diagram.diagram import BlockDiagram
from uncertain_sdf.systems.block_diagram.structure import Structure
from uncertain_sdf.systems.event_tree.tree import EventBranch, EventTree
from uncertain_sdf.systems.failure_logic.model import FailureLogic
from uncertain_sdf.systems.fault_tree.gate import gate_schema
from uncertain_sdf.systems.fault_tree.tree import FaultTree
from uncertain_sdf.systems.human.parts import HumanBranch, TaskStep
from uncertain_sdf.systems.human.task import HumanTask
from uncertain_sdf.systems.lopa import LOPA
from uncertain_sdf.systems.mission.mission import Mission
from uncertain_sdf.systems.model import Model, Named
from uncertain_sdf.systems.network.network import Network
from uncertain_sdf.systems.rating.tables import FMEA, HazardTable
from uncertain_sdf.systems.sif.equipment import Device
from uncertain_sdf.systems.sif.function import SIF
from uncertain_sdf.systems.sif.subsystem import channel_schema
from uncertain_sdf.systems.statechart.chart import Statechart
from uncertain_sdf.systems.statechart.states import State
from uncertain_sdf.systems.synthesis.model import Synthesis
from uncertain_sdf.uncertainty.notation import Schema

KINDS: tuple[type[Model], ...] = (
    FaultTree,
    SIF,
    LOPA,
    Network,
    EventTree,
    HumanTask,
    Mission,
    FailureLogic,
    Synthesis,
    BlockDiagram,
    Statechart,
    FMEA,
    HazardTable,
    Design,
)

LIBRARIES: tuple[type[Named], ...] = (Device,)
"""What models can refer to, besides parameters and each other."""


def nested_schemas() -> dict[str, Schema]:
    """The schemas of the things that can hold themselves."""
    specs = {
        "branch": EventBranch,
        "task_branch": HumanBranch,
        "task_step": TaskStep,
        "structure": Structure,
        "state": State,
    }
    schemas = {name: spec.reader().schema for name, spec in specs.items()}
    return {"gate": gate_schema(), "channel": channel_schema(), **schemas}
