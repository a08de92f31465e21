"""Ranges on a logarithmic axis, as data for the page to draw. Positions run from 0 to 1."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from uncertain_sdf.report.charts import Axis
from uncertain_sdf.report.wording import sil
from uncertain_sdf.uncertainty.units import read_number
from uncertain_sdf.uncertainty.value import Range

Json = dict[str, Any]


class Row(NamedTuple):
    """A range with its label. `style` is `expert`, `pool`, `truth`, or a decision.

    `middle` is a range in which a median lies, and `earlier` is the range of the round before.
    """

    label: str
    ends: Range
    mark: float | None = None
    style: str = "expert"
    note: str = ""
    detail: str = ""
    middle: Range | None = None
    earlier: Range | None = None


def plot(
    rows: Sequence[Row], unit: str, sil_limits: tuple[float, ...] = (), label: str = ""
) -> Json:
    """The rows are in hours or per hour, and the axis is in `unit`."""
    size = read_number(f"1 {unit}").number
    values = [end / size for row in rows for end in (*row.ends, *(row.earlier or ()))]
    axis = Axis.logarithmic(label or unit, [*values, *sil_limits[1:3]], sil_limits)

    def at(value: float) -> float:
        return round(float(axis.share(value)), 4)

    return {
        "axis": axis.label,
        "ticks": [{"at": at(value), "label": text} for value, text in axis.ticks()],
        "bands": [
            {"from": at(low), "to": at(high), "label": sil(n)} for low, high, n in axis.bands()
        ],
        "rows": [
            {
                **{key: getattr(row, key) for key in ("label", "style", "note", "detail")},
                "from": at(row.ends[0] / size),
                "to": at(row.ends[1] / size),
                "mark": None if row.mark is None else at(row.mark / size),
                "middle": row.middle and [at(end / size) for end in row.middle],
                "earlier": row.earlier and [at(end / size) for end in row.earlier],
            }
            for row in rows
        ],
    }
