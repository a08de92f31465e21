"""Dependability studies with imprecise failure rates: what is guaranteed, and what is possible.

The names in `__all__` are the public interface. Each is imported when it is first used, so that
the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from uncertain_sdf import evidence
    from uncertain_sdf.analysis.results import Result, Results
    from uncertain_sdf.analysis.study import Study
    from uncertain_sdf.analysis.verdict import Verdict
    from uncertain_sdf.design.problem import Design
    from uncertain_sdf.errors import InputError, TooLargeError
    from uncertain_sdf.formats.loading import load
    from uncertain_sdf.formats.study.linked_files import load_draws, load_log, load_panel
    from uncertain_sdf.modelling.parameter import Parameter
    from uncertain_sdf.propagation.quantity import Quantity
    from uncertain_sdf.report import plot
    from uncertain_sdf.systems.block_diagram.diagram import BlockDiagram
    from uncertain_sdf.systems.event_tree.tree import EventTree
    from uncertain_sdf.systems.failure_logic.model import FailureLogic
    from uncertain_sdf.systems.fault_tree.tree import FaultTree
    from uncertain_sdf.systems.human.task import HumanTask
    from uncertain_sdf.systems.lopa import LOPA
    from uncertain_sdf.systems.mission.mission import Mission
    from uncertain_sdf.systems.network.network import Network
    from uncertain_sdf.systems.network.node import Node
    from uncertain_sdf.systems.rating.tables import FMEA, HazardTable
    from uncertain_sdf.systems.sif.equipment import Device
    from uncertain_sdf.systems.sif.function import SIF
    from uncertain_sdf.systems.statechart.chart import Statechart
    from uncertain_sdf.systems.synthesis.model import Synthesis
    from uncertain_sdf.uncertainty.affine import Affine
    from uncertain_sdf.uncertainty.value import Belief, Fuzzy, Interval

__version__ = "0.1.0"

__all__ = [
    "FMEA",
    "LOPA",
    "SIF",
    "Affine",
    "Belief",
    "BlockDiagram",
    "Design",
    "Device",
    "EventTree",
    "FailureLogic",
    "FaultTree",
    "Fuzzy",
    "HazardTable",
    "HumanTask",
    "InputError",
    "Interval",
    "Mission",
    "Network",
    "Node",
    "Parameter",
    "Quantity",
    "Result",
    "Results",
    "Statechart",
    "Study",
    "Synthesis",
    "TooLargeError",
    "Verdict",
    "evidence",
    "load",
    "load_draws",
    "load_log",
    "load_panel",
    "plot",
]

_NAMESPACES = {"evidence": "evidence", "plot": "report.plot"}
_MODULES = {
    "analysis.results": ("Result", "Results"),
    "analysis.study": ("Study",),
    "analysis.verdict": ("Verdict",),
    "errors": ("InputError", "TooLargeError"),
    "formats.study.linked_files": ("load_draws", "load_log", "load_panel"),
    "formats.loading": ("load",),
    "propagation.quantity": ("Quantity",),
    "systems.fault_tree.tree": ("FaultTree",),
    "systems.lopa": ("LOPA",),
    "systems.network.network": ("Network",),
    "systems.network.node": ("Node",),
    "systems.sif.equipment": ("Device",),
    "modelling.parameter": ("Parameter",),
    "systems.sif.function": ("SIF",),
    "systems.event_tree.tree": ("EventTree",),
    "systems.human.task": ("HumanTask",),
    "systems.mission.mission": ("Mission",),
    "systems.failure_logic.model": ("FailureLogic",),
    "systems.synthesis.model": ("Synthesis",),
    "systems.block_diagram.diagram": ("BlockDiagram",),
    "systems.statechart.chart": ("Statechart",),
    "systems.rating.tables": ("FMEA", "HazardTable"),
    "design.problem": ("Design",),
    "uncertainty.affine": ("Affine",),
    "uncertainty.value": ("Belief", "Fuzzy", "Interval"),
}


def __getattr__(name: str) -> object:
    if name in _NAMESPACES:
        return import_module(f"{__name__}.{_NAMESPACES[name]}")
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
