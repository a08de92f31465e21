"""What the pages show of answers and verdicts."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from uncertain_sdf.analysis.results import Result, Results
from uncertain_sdf.analysis.verdict import SIL_LIMITS
from uncertain_sdf.errors import InputError
from uncertain_sdf.report import section, wording
from uncertain_sdf.report.section import name_of
from uncertain_sdf.uncertainty.value import Nature, Value
from uncertain_sdf.workshop.answers import KINDS, PASS, Answer, plainly
from uncertain_sdf.workshop.plots import Json, Row, plot
from uncertain_sdf.workshop.pooling import Pooling
from uncertain_sdf.workshop.store import Question

_LEVELS = (np.arange(2000) + 0.5) / 2000


def echo(answer: Answer) -> Json:
    """An answer said back, and plotted in its own unit."""
    drawn = (
        None
        if answer.form == PASS
        else plot([_row("Your answer", answer)._replace(note="", detail="")], answer.unit)
    )
    return {"words": answer.in_plain_terms(), "plot": drawn}


def _row(label: str, answer: Answer) -> Row:
    low, *middle, high = answer.points
    return Row(
        label, (low, high), next(iter(middle), None), "expert", answer.as_typed(), answer.reasoning
    )


def _pool_row(pool: Value, kind: str) -> Row:
    ends, label = pool.support, "Pooled"
    if pool.nature is Nature.CONTINUOUS:
        lows, highs = pool.cut(_LEVELS)
        ends, label = (
            (float(np.quantile(lows, 0.05)), float(np.quantile(highs, 0.95))),
            "Pooled, 5 % to 95 %",
        )
    return Row(label, ends, None, "pool", plainly(kind, max(ends[0], 0), ends[1]))


def revealed(pooling: Pooling) -> list[Json]:
    """For each question: every expert's last word, the pool, and each round as it was."""
    return [
        _question(pooling, question)
        for question in sorted(pooling.questions, key=lambda item: item.is_seed)
    ]


def _question(pooling: Pooling, question: Question) -> Json:
    unit, pool = KINDS[question.kind].units[0], pooling.pools.get(question)
    rows = [_row(label, answer) for label, answer in pooling.latest[question].items()]
    if question.truth is not None:
        truth = question.truth, question.truth
        rows.append(
            Row("True value", truth, question.truth, "truth", plainly(question.kind, *truth))
        )
    if isinstance(pool, Value):
        rows.append(_pool_row(pool, question.kind))
    order = list(pooling.labels)
    entries = (entry for entry in pooling.entries if entry.question == question.id)
    return {
        "title": question.title,
        "is_seed": question.is_seed,
        "plot": plot(rows, unit) if rows else None,
        "conflict": wording.percent(pool.conflict or 0) if isinstance(pool, Value) else None,
        "error": str(pool) if isinstance(pool, InputError) else None,
        "history": [
            [
                entry.round,
                pooling.labels[entry.expert],
                entry.answer.as_typed(),
                entry.answer.reasoning,
            ]
            for entry in sorted(entries, key=lambda item: (item.round, order.index(item.expert)))
        ],
    }


def verdicts(before: Results, pooled: Results | None, alone: Mapping[str, Results]) -> list[Json]:
    """For each model: as the study has it, with the pools, and with each expert's answers alone."""
    cases = [("As in the study", before), *([("Pooled", pooled)] if pooled else [])]
    cases += [(f"{label} alone", results) for label, results in alone.items()]
    models = []
    for name in before:
        leading = (pooled or before)[name]
        measure = leading.main_measure or ""
        rows = [_verdict_row(label, results[name], measure) for label, results in cases if measure]
        limits = SIL_LIMITS[measure] if leading.verdict else ()
        models.append(
            {
                "name": name,
                "headline": section.headline(leading),
                "decision": leading.decision,
                "plot": plot(rows, "", limits, name_of(measure, leading)) if rows else None,
            }
        )
    return models


def _verdict_row(label: str, result: Result, measure: str) -> Row:
    value, words = result.measures[measure], []
    if result.decision:
        words.append(wording.DECISIONS[result.decision])
    if result.verdict:
        words.append(wording.sil_range(result.verdict.sil_guaranteed, result.verdict.sil_possible))
    note = "; ".join([*words, wording.spread(value)])
    return Row(
        label, value.central_range, value.nominal, "pool" if label == "Pooled" else "expert", note
    )


def weights(pooling: Pooling) -> list[Json]:
    """For each expert: the chosen weight, Cooke's scores, and the share that is in force."""
    try:
        in_force = pooling.weights or dict.fromkeys(pooling.labels.values(), 1.0)
    except InputError:
        in_force = {}
    rows = []
    for expert in pooling.experts:
        label, whole = pooling.labels[expert.id], sum(in_force.values())
        scores = [wording.figure(figure, 2) for figure in pooling.scores.get(label, ())]
        share = wording.percent(in_force[label] / whole) if whole else ""
        rows.append(
            {
                "label": label,
                "alias": expert.alias,
                "chosen": expert.weight,
                "scores": scores,
                "share": share,
            }
        )
    return rows
