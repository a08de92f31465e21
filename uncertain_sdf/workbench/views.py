"""The plant and its models, as the page shows them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from uncertain_sdf.analysis.results import Result, Results
from uncertain_sdf.analysis.revisions.revision import compare
from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import InputError
from uncertain_sdf.modelling.gate import Gate
from uncertain_sdf.report import wording
from uncertain_sdf.report.contents import Report
from uncertain_sdf.report.drawing import svg_charts
from uncertain_sdf.report.model_page import detail_blocks, main_blocks
from uncertain_sdf.report.output import page, terminal, writing
from uncertain_sdf.report.record_of_changes import record_of_changes
from uncertain_sdf.report.section import headline
from uncertain_sdf.report.summary import summary_tables
from uncertain_sdf.systems.fault_tree import FaultTree
from uncertain_sdf.uncertainty.value import Value, known_as
from uncertain_sdf.workbench import controls, what_if
from uncertain_sdf.workbench.opened import Saved
from uncertain_sdf.workbench.what_if import Edit

Json = dict[str, Any]


def plant(saved: Saved, edits: Sequence[Edit]) -> Json:
    """Every model, the worst first. Those that a what-if reaches have its outcome too."""
    results = saved.verdicts()
    report, others = Report.of([saved.study], results, {}), outcomes(saved, edits, None)
    found = rows(results)
    for name, row in found.items():
        result = results[name]
        row["description"] = saved.study.models[name].description
        row["notes"] = len(result.doubts), len(report.own_warnings(name))
        row["what_if"] = others.get(name)
    judged = any(result.decision for result in results.values())
    return {
        "lead": terminal.tally(results) if judged else "No model has a target.",
        "bands": svg_charts.strip_heading(),
        "rows": [found[name] for name in report.worst_first],
    }


def rows(results: Mapping[str, Result]) -> dict[str, Json]:
    """What the summary of a report says of each."""
    return {
        row.name: {
            "name": row.name,
            "kind": results[row.name]
            .kind.replace("_", " ")
            .replace("sif", "SIF")
            .replace("lopa", "LOPA"),
            "decision": results[row.name].decision,
            "cells": {heading: text for heading, text in row.cells.items() if text},
            "strip": row.strip,
        }
        for table in summary_tables(results)
        for row in table
    }


def outcomes(saved: Saved, edits: Sequence[Edit], names: Sequence[str] | None) -> dict[str, Json]:
    """Of the models that the edits reach, or of some of them, each with its `saved` row."""
    wanted = [name for name in what_if.concerned(saved, edits) if names is None or name in names]
    if not wanted:
        return {}
    after = what_if.tried(saved, edits, wanted).analyze(model=wanted, verdicts_only=True)
    before = rows(saved.study.analyze(model=wanted, verdicts_only=True))
    return {
        name: row | {"headline": headline(after[name]), "saved": before[name]}
        for name, row in rows(after).items()
    }


def changes(old: Study, new: Study, since: str) -> Json:
    """The record of changes, and the former decision of each model that it names."""
    revision = compare(old, new)
    chapter = record_of_changes(revision, since)
    touched = {
        name: wording.DECISIONS[was] if was and was != now else model.status
        for name, model in revision.models.items()
        for was, now in [model.decisions]
        if model.status != "unchanged"
    }
    return {"lead": chapter.lead, "html": page.fragment(chapter.listings), "touched": touched}


def missing_knowledge(saved: Saved) -> list[Json]:
    """For each device, the undecided models that knowing its values could decide, and how.

    Its values are tried all at their low ends, and all at their high ends.
    """
    unknown: dict[str, dict[str, Value]] = defaultdict(dict)
    users: dict[str, dict[str, None]] = defaultdict(dict)
    for model, result in saved.verdicts().items():
        if result.decision == "undecided" and not result.doubts:
            for name, used in result.inputs.items():
                if not used.value.is_precise:
                    device = name if used.parameter.name else name.rpartition(".")[0] or name
                    unknown[device][name], users[device][model] = used.value, None
    found = []
    for device, values in unknown.items():
        decided = defaultdict(list)
        for end in (0, 1):
            known = {
                name: known_as(value.tails(0.05)[end], value) for name, value in values.items()
            }
            with suppress(InputError):  # such as an entry of a row that has to sum to 1
                after = saved.study.analyze(
                    model=[*users[device]], values=known, verdicts_only=True
                )
                for name in (name for name in after if after[name].decision != "undecided"):
                    decided[name].append(after[name].decision)
        if decided:
            found.append((-len(decided), -sum(map(len, decided.values())), device, decided))
    return [{"device": device, "decided": decided} for *_, device, decided in sorted(found)[:10]]


def _as_tried(saved: Saved, name: str, edits: Sequence[Edit]) -> Study:
    """The saved study itself, if no what-if reaches this model."""
    is_changed = name in what_if.concerned(saved, edits)
    return what_if.tried(saved, edits, [name]) if is_changed else saved.study


def model_page(saved: Saved, name: str, edits: Sequence[Edit]) -> Json:
    """Its page of the report, with what can be changed in it. A what-if shows in all of that."""
    study = _as_tried(saved, name, edits)
    results = _analysed(study, name, writing.CONTENTS)
    model, result = study.models[name], results[name]
    blocks = main_blocks(Report.of([study], results, {}), name)
    return {
        "description": model.description,
        "headline": headline(result),
        "decision": result.decision,
        "is_changed": study is not saved.study,
        "html": page.fragment(blocks),
        "advice": controls.advice(model, result),
    }


def model_controls(saved: Saved, name: str) -> Json:
    """As the file has them. A model from another tool's file is taken as a study would state it."""
    try:
        study = what_if.tried(saved, [], [name]) if saved.is_translated else saved.study
        result = _analysed(study, name, {"verdicts_only": True})[name]
        return {"controls": controls.controls(study.models[name], result, saved.data)}
    except InputError as error:
        return {"controls": [], "why": f"No what-if can be tried here: {error}"}


def model_detail(saved: Saved, name: str, edits: Sequence[Edit]) -> Json:
    """Its part of the appendix, and for a fault tree the whole of its logic."""
    study = _as_tried(saved, name, edits)
    result = _analysed(study, name, writing.DETAILS | {"advice": False})[name]
    shares = {
        event: (row["criticality"].nominal, wording.span(row["criticality"].central_range))
        for event, row in (result.importance or {}).items()
    }
    return {"html": page.fragment(detail_blocks(result)), "criticality": shares}


def _analysed(study: Study, name: str, options: Mapping[str, Any]) -> Results:
    if name not in study.models:
        raise InputError(f"the file has no model '{name}'")
    return writing.as_asked(study.analyze(model=name, **options), {})


def tree(saved: Saved, name: str) -> Json:
    """Each gate with its kind and its inputs. One that stands in place is named by a number."""
    model = saved.study.models.get(name)
    if not isinstance(model, FaultTree):
        return {}
    gates: dict[str, Json] = {}
    waiting: list[tuple[str, Gate]] = [*model.gates.items()]
    for key, gate in waiting:
        inputs = [*_inputs(key, gate, waiting)]
        count = (
            f"{gate.count} of {len(inputs)}" if gate.connective == "atleast" else gate.connective
        )
        is_elsewhere = gate.tree is not None or gate.part is not None
        gates[key] = {
            "kind": str(gate) if is_elsewhere else count.upper(),
            "inputs": inputs * (not is_elsewhere),
        }
    return {"top": model.top, "gates": gates}


def _inputs(key: str, gate: Gate, waiting: list[tuple[str, Gate]]) -> Iterator[str]:
    for number, entry in enumerate(gate.inputs, 1):
        if isinstance(entry, Gate):
            waiting.append(
                (f"{key} \N{SINGLE RIGHT-POINTING ANGLE QUOTATION MARK} {number}", entry)
            )
        yield entry if isinstance(entry, str) else waiting[-1][0]
