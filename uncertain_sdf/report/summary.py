"""One row for each model, in a table for each set of columns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from markupsafe import Markup

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.analysis.verdict import SIL_LIMITS
from uncertain_sdf.report import charts, wording
from uncertain_sdf.report.drawing import svg_charts
from uncertain_sdf.report.section import leading_measure, name_of, section_of


class Row(NamedTuple):
    """`strip` is its range across the SIL bands, if it has one."""

    name: str
    cells: Mapping[str, str]
    decision: str
    strip: Markup | str


def summary_tables(results: Mapping[str, Result]) -> list[list[Row]]:
    """In the order of `results`."""
    tables: dict[tuple[str, ...], list[Row]] = {}
    for name, result in results.items():
        cells = (section_of(result.kind).summary_cells or _usual_cells)(result)
        strip: Markup | str = ""
        if (main := leading_measure(result)) in SIL_LIMITS:
            quantity = result.measures[main]
            label = f"{name_of(main, result)} {wording.spread(quantity)}"
            bar = charts.Bar(name, quantity.central_range, quantity.nominal, label)
            strip = svg_charts.strip(bar, SIL_LIMITS[main], _figure_to_reach(result))
        decision = wording.DECISIONS[result.decision] if result.decision else ""
        tables.setdefault(tuple(cells), []).append(Row(name, cells, decision, strip))
    return list(tables.values())


def _figure_to_reach(result: Result) -> float | None:
    """What the judged measure has to stay below."""
    if (verdict := result.verdict) is None:
        return None
    limits = [*SIL_LIMITS[verdict.measure][verdict.target - 1 : verdict.target]]
    for limit in (limit for limit in verdict.limits if limit.required):
        assert limit.required is not None
        is_reduction = wording.FIGURES[limit.kind] == "risk reduction"
        limits.append((wording.inverse(limit.required) if is_reduction else limit.required)[0])
    return min(limits, default=None)


def _usual_cells(result: Result) -> dict[str, str]:
    found, verdict = section_of(result.kind).summary(result), result.verdict
    if main := leading_measure(result):
        quantity = result.measures[main]
        found = f"{name_of(main, result)} {wording.starred(quantity.central_range, quantity)}"
    if verdict is None:
        return {"Result": found}
    reached = wording.sil_range(verdict.sil_guaranteed, verdict.sil_possible)
    return {"Target": wording.sil(verdict.target), "Reaches": reached, "Result": found}
