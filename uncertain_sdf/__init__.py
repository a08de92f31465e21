"""Dependability studies with imprecise failure rates: what is guaranteed, and what is possible.

The names in `__all__` are the public interface. Each is imported when it is first used, so that
the command line starts quickly.
"""

from typing import TYPE_CHECKING

from uncertain_sdf.catalogue import imported
from uncertain_sdf.version import __version__ as __version__

if TYPE_CHECKING:
    from uncertain_sdf import evidence
    from uncertain_sdf.analysis.results import Result, Results
    from uncertain_sdf.analysis.study import Study
    from uncertain_sdf.analysis.verdict import Verdict
    from uncertain_sdf.design import Design
    from uncertain_sdf.design.candidate import Candidate
    from uncertain_sdf.design.optimum import Optimum
    from uncertain_sdf.errors import InputError, TooLargeError
    from uncertain_sdf.formats.conversion import convert
    from uncertain_sdf.formats.follow_up import follow_up
    from uncertain_sdf.formats.loading import load
    from uncertain_sdf.formats.study.designs import find_designs
    from uncertain_sdf.formats.study.linked_files import load_draws, load_log, load_panel
    from uncertain_sdf.modelling.parameter import Parameter
    from uncertain_sdf.propagation.quantity import Quantity
    from uncertain_sdf.report import plot
    from uncertain_sdf.report.output.writing import write_report
    from uncertain_sdf.report.record_of_changes import diff
    from uncertain_sdf.systems.block_diagram import BlockDiagram
    from uncertain_sdf.systems.event_tree.tree import EventTree
    from uncertain_sdf.systems.failure_logic import FailureLogic
    from uncertain_sdf.systems.fault_tree import FaultTree
    from uncertain_sdf.systems.human import HumanTask
    from uncertain_sdf.systems.lopa import LOPA
    from uncertain_sdf.systems.mission import Mission
    from uncertain_sdf.systems.network import Network
    from uncertain_sdf.systems.network.node import Node
    from uncertain_sdf.systems.rating.tables import FMEA, HazardTable
    from uncertain_sdf.systems.sif import SIF
    from uncertain_sdf.systems.sif.equipment import Device
    from uncertain_sdf.systems.statechart import Statechart
    from uncertain_sdf.systems.synthesis import Synthesis
    from uncertain_sdf.uncertainty.affine import Affine
    from uncertain_sdf.uncertainty.value import Belief, Fuzzy, Interval


__all__ = [
    "FMEA",
    "LOPA",
    "SIF",
    "Affine",
    "Belief",
    "BlockDiagram",
    "Candidate",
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
    "Optimum",
    "Parameter",
    "Quantity",
    "Result",
    "Results",
    "Statechart",
    "Study",
    "Synthesis",
    "TooLargeError",
    "Verdict",
    "convert",
    "diff",
    "evidence",
    "find_designs",
    "follow_up",
    "load",
    "load_draws",
    "load_log",
    "load_panel",
    "plot",
    "write_report",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return imported(name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
