"""A study as one Open-PSA file, and what that cannot hold."""

from __future__ import annotations

from collections.abc import Iterator

from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.formats.open_psa.writing import markup
from uncertain_sdf.formats.open_psa.writing.document import Document
from uncertain_sdf.formats.open_psa.writing.event_trees import EventTreeWriter
from uncertain_sdf.formats.open_psa.writing.fault_trees import FaultTrees
from uncertain_sdf.formats.open_psa.writing.safety_functions import write_sif
from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.systems.block_diagram import BlockDiagram
from uncertain_sdf.systems.event_tree.tree import EventTree
from uncertain_sdf.systems.fault_tree import FaultTree
from uncertain_sdf.systems.sif import SIF
from uncertain_sdf.uncertainty.units import YEAR, as_duration

_KEYS_NOT_HELD = (
    "target",
    "target_from",
    "target_rrf",
    "target_pfd",
    "target_pfh",
    "demand_rate",
    "route",
    "max_spurious_trip_rate",
    "required_reliability",
    "required_availability",
    "tolerable",
    "groups",
)


def open_psa_text(study: Study, unnamed: str) -> tuple[str, list[Problem]]:
    """The file of a study that has no fault, and the warnings, which it also holds as comments.

    `unnamed` is the name for a tree that has none, as those of Galileo files do not.
    """
    document = Document()
    trees, losses = FaultTrees(document, unnamed), document.losses
    sequences: dict[str, markup.Name] = {}
    left_out = 0
    for model in study.models.values():
        obstacle = None
        if is_nested(model):
            obstacle = "it has other models as parts, which Open-PSA cannot hold"
        elif is_dynamic(model):
            obstacle = "Open-PSA has no dynamic gates"
        elif isinstance(model, FaultTree | BlockDiagram):
            trees.add(model)
        elif isinstance(model, EventTree):
            EventTreeWriter(model, document, trees, sequences).write()
        elif isinstance(model, SIF):
            obstacle = write_sif(model, document)
        else:
            obstacle = f"Open-PSA has no models of the kind '{model.kind}'"
        if obstacle:
            left_out += 1
            losses.add(f"left out: {obstacle}", *model.place.path)
        else:
            losses.extend(problem.under(*model.place.path) for problem in _not_held(model))
    if left_out == len(study.models):
        problems = [*losses, Problem("none of the models can be written as Open-PSA")]
        raise InputError(map(study.locate, problems))
    trees.finish()
    root, warnings = document.root(study.title), list(dict.fromkeys(losses))
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        *(markup.comment(str(warning)) for warning in warnings),
        *markup.lines(root),
    ]
    return "\n".join([*lines, ""]), warnings


def is_nested(model: Model) -> bool:
    """Whether `{model: NAME}` stands in it, or in a tree that it transfers to."""
    whole = getattr(model.formulate(Adjustments()), "whole", None)
    return bool(whole and whole.uses)


def is_dynamic(model: Model) -> bool:
    """Whether it is, or uses, a tree with dynamic gates."""
    members = model.formulate(Adjustments()).inputs.members.values()
    return any(isinstance(tree, FaultTree) and tree.is_dynamic for tree in (model, *members))


def _not_held(model: Model) -> Iterator[Problem]:
    """What a model states or measures beyond its logic and its laws."""
    for key in _KEYS_NOT_HELD:
        if key in model.given and getattr(model, key):
            yield Problem("Open-PSA cannot hold this, and it is left out", (key,))
    if isinstance(model, SIF):
        yield Problem(
            "written as a fault tree, whose time average is the PFDavg; Open-PSA cannot hold "
            "the PFH, spurious trips or architectural constraints"
        )
        if model.method != "exact":
            yield Problem("the tree gives the exact PFDavg, and not that of Annex B", ("method",))
    if isinstance(model, BlockDiagram):
        yield Problem(
            "written as a fault tree, whose probability is the unreliability; repairs and "
            "availability are left out"
        )
    if isinstance(model, EventTree):
        yield from _beyond_sequences(model)
    if isinstance(model, FaultTree | BlockDiagram) and model.mission_time == YEAR:
        return
    if (time := model.formulate(Adjustments()).inputs.mission_time) != YEAR:
        yield Problem(
            f"Open-PSA cannot hold the mission time of {as_duration(time)}; give the tool that "
            f"analyses the file a mission time of {time:.15g} h"
        )


def _beyond_sequences(tree: EventTree) -> Iterator[Problem]:
    if tree.initiating_frequency is not None:
        cause = "this is left out, so the sequences are probabilities given the event"
        yield Problem(cause, ("initiating_frequency",))
    if tree.ends("outcome"):
        yield Problem("outcomes are written only as the labels of sequences, and have no totals")
    if tree.formulate(Adjustments()).averaged:
        yield Problem("Open-PSA takes the sequences at the mission time, and not averaged over it")
