"""The importance factors of one model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from uncertain_sdf.analysis.importance.factors import MEMBERS, Factors
from uncertain_sdf.analysis.importance.ranking import Ranking, rank
from uncertain_sdf.analysis.importance.subject import Subject
from uncertain_sdf.budget import progress
from uncertain_sdf.modelling.event_logic import Failure
from uncertain_sdf.propagation.propagate import Settings, mapped, propagate_family
from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.uncertainty.value import Floats

Table = Mapping[str, Mapping[str, Quantity]]
"""By event or group, and then by factor."""

EFFORT, RANKING_EFFORT = 3, 0.3


@dataclass(frozen=True)
class Basis:
    """How the factors were found: by which `method`, and at `time` or `averaged` up to it."""

    method: str
    time: float
    averaged: bool


class Importance(NamedTuple):
    """The fields of a `Result` that are about importance."""

    importance: Table
    ranking: Ranking
    group_importance: Table | None
    group_ranking: Ranking | None
    importance_basis: Basis


def importance(failure: Failure, basis: Basis, settings: Settings) -> Importance:
    """Every factor of every event and group, the most critical first."""
    progress.info("bounding the importance factors")
    subject = Subject(failure, basis.time, basis.averaged, settings.budget)
    factors = Factors(subject, basis.method)
    members = iter(
        propagate_family(factors, settings.with_effort(EFFORT).with_share_of_time(0.8))
        if factors.size
        else ()
    )
    rows = [_row(*(next(members) for _ in MEMBERS)) for _ in subject.targets]

    def table_and_ranking(*, groups: bool) -> tuple[Table, Ranking]:
        members = {n: t for n, t in enumerate(subject.targets) if t.is_group == groups}
        order = sorted(
            members, key=lambda index: -float(f"{rows[index]['criticality'].nominal:.10g}")
        )
        outermost = [
            index
            for index in order
            if not (
                groups
                and any(
                    {*members[index].positions} < {*other.positions} for other in members.values()
                )
            )
        ]
        bounds = {index: rows[index]["criticality"].bounds for index in outermost}
        budget = settings.with_effort(RANKING_EFFORT).with_share_of_time(0.5).budget
        return {members[index].name: rows[index] for index in order}, rank(factors, bounds, budget)

    events, ranking = table_and_ranking(groups=False)
    if not any(target.is_group for target in subject.targets):
        return Importance(events, ranking, None, None, basis)
    return Importance(events, ranking, *table_and_ranking(groups=True), basis)


def _row(
    birnbaum: Quantity, raw: Quantity, excess: Quantity, fussell_vesely: Quantity
) -> dict[str, Quantity]:
    def rrw(value: Floats) -> Floats:
        return np.maximum(1 + value, 0)

    def criticality(value: Floats) -> Floats:
        return np.where(value == np.inf, 1, value / rrw(value))

    return {
        "birnbaum": birnbaum,
        "raw": raw,
        "rrw": mapped(excess, rrw),
        "criticality": mapped(excess, criticality),
        "fussell_vesely": fussell_vesely,
    }
