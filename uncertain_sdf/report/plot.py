"""Results on matplotlib axes. Each function draws on `ax`, or on new axes, and returns them.

>>> import uncertain_sdf as usdf
>>> from matplotlib.figure import Figure
>>> tree = usdf.FaultTree("f", top="a", events={"a": {"probability": [0.01, 0.03]}})
>>> usdf.plot.belief(usdf.Study(tree).analyze()["f"], Figure().subplots()).get_xlabel()
'Probability'
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.report import charts
from uncertain_sdf.report.charts import FILL, INK, LINE, SHADE, Axis, Bars, Chart, Lines
from uncertain_sdf.report.wording import sil

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["belief", "importance", "over_time", "shares", "tornado"]


def over_time(result: Result, ax: Axes | None = None) -> Axes:
    """The probability of failure over the mission, as a band."""
    return _draw(
        charts.over_time(result), ax, "a model that changes with time, analysed with curve=N"
    )


def belief(result: Result, ax: Axes | None = None) -> Axes:
    """The belief and plausibility curves of the main measure, or its fuzzy membership."""
    return _draw(charts.belief(result), ax, "an uncertain input")


def shares(result: Result, ax: Axes | None = None) -> Axes:
    """Each subsystem's share."""
    return _draw(charts.shares(result), ax, "a SIF with several subsystems")


def importance(result: Result, ax: Axes | None = None, *, factor: str = "criticality") -> Axes:
    """The range of one factor, for the most critical events."""
    return _draw(charts.importance(result, factor), ax, "an analysis with importance=True")


def tornado(result: Result, ax: Axes | None = None) -> Axes:
    """The range that each parameter causes by itself."""
    return _draw(charts.tornado(result), ax, "uncertain inputs, analysed with sensitivity=True")


def _draw(chart: Chart | None, ax: Axes | None, needs: str) -> Axes:
    if chart is None:
        raise ValueError(f"there is nothing to plot: this needs {needs}")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(8, 3.8), layout="constrained").add_subplot()
    if isinstance(chart, Bars):
        _bars(chart, ax)
    else:
        _lines(chart, ax)
    ax.set_title(chart.title, pad=18, parse_math=False)
    return ax


def _bars(chart: Bars, ax: Axes) -> None:
    rows, axis = range(len(chart.bars)), chart.axis
    low, high, nominal = np.clip(
        [(*bar.ends, bar.nominal) for bar in chart.bars], axis.low, axis.high
    ).T
    ax.barh(rows, high - low, 0.5, low, color=FILL, edgecolor=LINE)
    ax.plot(nominal, rows, "D", color=INK, markersize=5)
    ax.set_yticks(rows, [bar.label for bar in chart.bars], parse_math=False)
    ax.set_ylim(len(rows) - 0.4, -0.6)
    ax.secondary_yaxis("right").set_yticks(rows, [bar.note for bar in chart.bars], parse_math=False)
    _x_axis(axis, ax)


def _lines(chart: Lines, ax: Axes) -> None:
    def inside(line: charts.Line) -> tuple[np.ndarray, np.ndarray]:
        return np.clip(line.x, chart.x.low, chart.x.high), np.clip(
            line.y, chart.y.low, chart.y.high
        )

    if chart.area is not None:
        ax.fill(*inside(chart.area), color=FILL, label=chart.area.label, zorder=1)
    for line in chart.lines:
        ax.plot(
            *inside(line), "--" if line.dashed else "-", color=LINE, label=line.label, clip_on=False
        )
    ax.set(
        ylabel=chart.y.label,
        yscale="log" if chart.y.is_log else "linear",
        ylim=(chart.y.low, chart.y.high),
    )
    for low, high, level in chart.y.bands():
        ax.axhspan(low, high, color=SHADE if level % 2 else "white", zorder=0)
        ax.text(
            1.01, (low * high) ** 0.5, sil(level), transform=ax.get_yaxis_transform(), va="center"
        )
    _x_axis(chart.x, ax)
    ax.legend()


def _x_axis(axis: Axis, ax: Axes) -> None:
    ax.set(xscale="log" if axis.is_log else "linear", xlim=(axis.low, axis.high))
    ax.set_xlabel(axis.label, parse_math=False)
    for low, high, level in axis.bands():
        ax.axvspan(low, high, color=SHADE if level % 2 else "white", zorder=0)
        ax.text(
            (low * high) ** 0.5, 1.02, sil(level), transform=ax.get_xaxis_transform(), ha="center"
        )
