"""The one table of what is imported only when it is needed, so that a command starts quickly."""

from importlib import import_module
from typing import Any

KINDS = {
    "fault_trees": ".systems.fault_tree:FaultTree",
    "sifs": ".systems.sif:SIF",
    "lopas": ".systems.lopa:LOPA",
    "networks": ".systems.network:Network",
    "event_trees": ".systems.event_tree.tree:EventTree",
    "human_tasks": ".systems.human:HumanTask",
    "missions": ".systems.mission:Mission",
    "failure_logic": ".systems.failure_logic:FailureLogic",
    "syntheses": ".systems.synthesis:Synthesis",
    "block_diagrams": ".systems.block_diagram:BlockDiagram",
    "statecharts": ".systems.statechart:Statechart",
    "fmeas": ".systems.rating.tables:FMEA",
    "hazard_tables": ".systems.rating.tables:HazardTable",
    "designs": ".design:Design",
}
"""The kinds of model, by their sections in a study. A new kind is listed here alone."""
LIBRARIES = {"devices": ".systems.sif.equipment:Device"}
"""What else models can refer to by name, besides parameters."""
_OTHERS = (
    ".analysis.results:Result Results",
    ".analysis.study:Study",
    ".analysis.verdict:Verdict",
    ".design.candidate:Candidate",
    ".design.optimum:Optimum",
    ".errors:InputError TooLargeError",
    ".execution.cluster:connected",
    ".formats.conversion:convert",
    ".formats.follow_up:follow_up",
    ".formats.loading:load",
    ".formats.networks.reading:read_network read_network_study",
    ".formats.open_psa.as_study.study:as_study",
    ".formats.open_psa.reader:read_open_psa",
    ".formats.open_psa.writing.study:open_psa_text",
    ".formats.plant.reading:read_plant",
    ".formats.study.designs:find_designs",
    ".formats.study.linked_files:load_draws load_log load_panel",
    ".formats.study.reading:read_study_file",
    ".formats.tables.ratings:read_failure_modes read_hazards read_rating_study",
    ".formats.trees.cut_set_files:read_cut_sets read_cut_set_study read_failure_mapping",
    ".formats.trees.galileo:read_galileo",
    ".modelling.parameter:Parameter",
    ".propagation.quantity:Quantity",
    ".report.output.page:for_notebook",
    ".report.output.writing:write_report",
    ".report.record_of_changes:diff",
    ".systems.network.node:Node",
    ".uncertainty.affine:Affine",
    ".uncertainty.value:Belief Fuzzy Interval",
)
_MODULES = {"evidence": ".evidence", "plot": ".report.plot"}


def imported(name: str) -> Any:
    """The class, the function or the module of this name."""
    for entry in (*KINDS.values(), *LIBRARIES.values(), *_OTHERS):
        module, _, names = entry.partition(":")
        if name in names.split():
            return getattr(import_module(module, __package__), name)
    return import_module(_MODULES[name], __package__)
