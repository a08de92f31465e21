"""What the pages show of answers and verdicts."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache

import numpy as np

from uncertain_sdf.analysis.record import dossier_blocks
from uncertain_sdf.analysis.results import Result, Results
from uncertain_sdf.analysis.verdict import SIL_LIMITS
from uncertain_sdf.errors import InputError
from uncertain_sdf.report import section, wording
from uncertain_sdf.report.section import name_of
from uncertain_sdf.uncertainty.value import Nature, Range, Value
from uncertain_sdf.workshop import feedback
from uncertain_sdf.workshop.answers import Answer
from uncertain_sdf.workshop.figures import between, in_unit
from uncertain_sdf.workshop.plots import Json, Row, plot
from uncertain_sdf.workshop.pooling import Pooling
from uncertain_sdf.workshop.store import Question

NOT_POOLED = "No verdict, since the answers could not be pooled."
_LEVELS = (np.arange(2000) + 0.5) / 2000


def echo(answer: Answer) -> Json:
    """An answer said back, and plotted in its own unit."""
    found: Json = {"words": answer.in_plain_terms(), "plot": None, "implications": []}
    if not answer.says_something:
        return found
    drawn = plot([_row("Your answer", answer, answer.unit)._replace(detail="")], answer.unit)
    return found | {"plot": drawn, "implications": feedback.implications(answer)}


def _row(label: str, answer: Answer, unit: str) -> Row:
    note = between(*answer.ends, unit) + " (5 % to 95 %)" * bool(answer.levels)
    if answer.middle is not None:
        note += f", {'median' if answer.levels else 'likely'} {in_unit(answer.middle, unit)}"
    return Row(label, answer.ends, answer.middle, "expert", note, answer.reasoning)


def _between_levels(pool: Value, low: float, high: float) -> Range:
    lows, highs = pool.cut(_LEVELS)
    return max(float(np.quantile(lows, low)), 0), float(np.quantile(highs, high))


def _ends(pool: Value) -> Range:
    is_sampled = pool.nature is Nature.CONTINUOUS
    return _between_levels(pool, 0.05, 0.95) if is_sampled else pool.support


def pool_row(pooling: Pooling, question: Question, pool: Value) -> Row:
    """Where answers are ranges, the pool's median is known only to lie in a range."""
    unit, median = question.units[0], _between_levels(pool, 0.5, 0.5)
    if agreed := pooling.agreed(question):
        return _row("Consensus", agreed, unit)._replace(style="pool")
    label = "Pooled" + ", 5 % to 95 %" * (pool.nature is Nature.CONTINUOUS)
    note = f"{between(*_ends(pool), unit)}, median about {between(*median, unit)}"
    return Row(label, _ends(pool), None, "pool", note, middle=median)


def described(question: Question) -> Json:
    """What the experts are told of it."""
    return {
        **{key: getattr(question, key) for key in ("id", "title", "context", "kind", "is_seed")},
        "wording": question.wording or question.title,
        "dossier": dossier_blocks(question.dossier),
        "is_practice": bool(question.is_practice),
        "units": question.units,
    }


def revealed(pooling: Pooling) -> list[Json]:
    """For each question: every expert's last word, the pool, and each round as it was."""
    before = cache(pooling.before)
    return [
        _question(pooling, question, before)
        for question in sorted(pooling.questions, key=lambda item: not item.is_parameter)
    ]


def _question(pooling: Pooling, question: Question, before: Callable[[int], Pooling]) -> Json:
    unit, pool, answers = question.units[0], pooling.pools.get(question), pooling.latest[question]
    entries = [entry for entry in pooling.entries if entry.question == question.id]
    rounds = sorted({entry.round for entry in entries})
    earlier = before(rounds[-1]).latest[question]
    moved = {
        label: answer.ends
        for label, answer in earlier.items()
        if label in answers and answers[label].as_typed() != answer.as_typed()
    }
    rows = [_row(n, answer, unit)._replace(earlier=moved.get(n)) for n, answer in answers.items()]
    if (truth := question.truth) is not None:
        rows.append(Row("True value", (truth, truth), truth, "truth", in_unit(truth, unit)))
    if isinstance(pool, Value):
        was = before(rounds[-1]).pools.get(question) if earlier else None
        row = pool_row(pooling, question, pool)
        rows.append(row._replace(earlier=_ends(was)) if isinstance(was, Value) else row)
    counts = {
        "changed": len(moved),
        "unchanged": len(earlier.keys() & answers.keys()) - len(moved),
        "withdrawn": len(earlier.keys() - answers.keys()),
        "new": len(answers.keys() - earlier.keys()),
    }
    change = ", ".join(f"{count} {word}" for word, count in counts.items() if count)
    order, agreed = list(pooling.labels), pooling.agreed(question)
    return described(question) | {
        "is_parameter": question.is_parameter,
        "plot": plot(rows, unit) if rows else None,
        "agreement": feedback.disagreement({n: own.ends for n, own in answers.items()}, unit),
        "change": f"Since round {rounds[-2]}: {change}. A thin line shows where an answer was."
        if earlier
        else "",
        "consensus": agreed and vars(agreed),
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


def verdicts(
    before: Results, pooled: Results | None, alone: Mapping[str, Results], *, has_failed: bool
) -> list[Json]:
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
                "headline": NOT_POOLED if has_failed else section.headline(leading),
                "decision": None if has_failed else leading.decision,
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
    in_force = {label: weight * bool(pooling.alone(label)) for label, weight in in_force.items()}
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
                "seeds": pooling.seeds_answered[label],
                "left_out": expert.left_out,
            }
        )
    return rows
