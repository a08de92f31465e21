"""Charts as SVG: small, quick, and the same bytes every time."""

from __future__ import annotations

from markupsafe import Markup

from uncertain_sdf.report.charts import Axis, Bar, Bars, Chart, Line, Lines
from uncertain_sdf.report.drawing.svg import WIDTH, Canvas, width_of
from uncertain_sdf.report.wording import sil

ROW = 19
STRIP_WIDTH = 170


def draw(chart: Chart) -> Markup:
    """A chart at the width of the page."""
    return _bars(chart) if isinstance(chart, Bars) else _lines(chart)


def strip(bar: Bar, sil_limits: tuple[float, ...], target: float | None = None) -> Markup:
    """One range across all the SIL bands, for a row of a table. A line marks the `target`."""
    axis = Axis("", sil_limits[-1] / 10, sil_limits[0] * 10, True, sil_limits)
    canvas = Canvas()
    _bands_across(canvas, axis, 0, STRIP_WIDTH, 0, ROW, named=False)
    _bar(canvas, bar, axis, 0, STRIP_WIDTH, ROW / 2)
    if target:
        x = STRIP_WIDTH * float(axis.share(target))
        canvas.line([(x, 0), (x, ROW)], "target")
    return canvas.finish(STRIP_WIDTH, ROW, bar.note)


def strip_heading() -> Markup:
    """The names of the bands in a `strip`."""
    canvas = Canvas()
    for level in range(5):
        canvas.text(STRIP_WIDTH * (4.5 - level) / 5, 8, sil(level) if level else "none")
    return canvas.finish(STRIP_WIDTH, 16, "SIL bands")


def _bars(chart: Bars) -> Markup:
    canvas = Canvas()
    left = min(max(width_of(bar.label) for bar in chart.bars) + 18, 330)
    width = WIDTH - left - max(width_of(bar.note) for bar in chart.bars) - 24
    row = ROW + 9 * any(width_of(bar.label) > left - 12 for bar in chart.bars)
    bottom = row * len(chart.bars) + 4
    _axis_below(canvas, chart.axis, left, width, 0, bottom)
    for index, bar in enumerate(chart.bars):
        y = row * index + row / 2 + 2
        canvas.text(left - 10, y, bar.label, "end", left - 12, lines=2)
        _bar(canvas, bar, chart.axis, left, width, y)
        canvas.text(left + width + 14, y, bar.note, "start")
    return canvas.finish(WIDTH, bottom + 36, chart.title)


def _bar(canvas: Canvas, bar: Bar, axis: Axis, left: float, width: float, y: float) -> None:
    low, high, nominal = (
        left + width * float(axis.share(value)) for value in (*bar.ends, bar.nominal)
    )
    canvas.box(low, y - 4.5, high - low, 9, "range")
    canvas.path("M0-5l4 5-4 5-4-5z", "mark", min(max(nominal, left + 4), left + width - 4), y)


def _lines(chart: Lines) -> Markup:
    canvas = Canvas()
    left, top, width, height = 48, 24, WIDTH - 48 - 50, 96
    if chart.x.sil_limits:
        top += 16

    def level(value: float) -> float:
        return top + height * (1 - float(chart.y.share(value)))

    def points(line: Line) -> zip[tuple[float, float]]:
        across, up = (
            left + width * chart.x.share(line.x),
            top + height * (1 - chart.y.share(line.y)),
        )
        return zip(across.tolist(), up.tolist(), strict=True)

    _bands_across(canvas, chart.x, left, width, top, height, named=True)
    for low, high, band in chart.y.bands():
        if band % 2:
            canvas.box(left, level(high), width, level(low) - level(high), "shade")
        if level(low) - level(high) > 11:
            canvas.text(left + width + 5, (level(low) + level(high)) / 2, sil(band), "start")
    for index, (value, label) in enumerate(ticks := chart.y.ticks()):
        canvas.line([(left, level(value)), (left + width, level(value))], "grid")
        if len(ticks) < 9 or index % 2 == 0:
            canvas.text(left - 5, level(value), label, "end")
    _axis_below(canvas, chart.x, left, width, top, top + height)
    canvas.text(0, 8, chart.y.label, "start")

    key = 110.0
    if chart.area is not None:
        canvas.line(points(chart.area), "area")
        if chart.area.label:
            canvas.box(key, 3, 22, 10, "area")
            canvas.text(key + 27, 8, chart.area.label, "start")
            key += 45 + width_of(chart.area.label)
    for line in chart.lines:
        style = "curve dashed" if line.dashed else "curve"
        canvas.line(points(line), style)
        canvas.line([(key, 8), (key + 22, 8)], style)
        canvas.text(key + 27, 8, line.label, "start")
        key += 45 + width_of(line.label)
    return canvas.finish(WIDTH, top + height + 36, chart.title)


def _bands_across(
    canvas: Canvas, axis: Axis, left: float, width: float, top: float, height: float, *, named: bool
) -> None:
    for low, high, band in axis.bands():
        start, end = (left + width * float(axis.share(value)) for value in (low, high))
        if band % 2:
            canvas.box(start, top, end - start, height, "shade")
        if named:
            canvas.text((start + end) / 2, top - 9, sil(band))


def _axis_below(
    canvas: Canvas, axis: Axis, left: float, width: float, top: float, bottom: float
) -> None:
    ticks = axis.ticks()
    crowded = max(width_of(label) + 6 for _, label in ticks) * len(ticks) > width
    for index, (value, label) in enumerate(ticks):
        x = left + width * float(axis.share(value))
        canvas.line([(x, top), (x, bottom + 3)], "grid")
        if not (crowded and index % 2):
            canvas.text(x, bottom + 11, label)
    canvas.line([(left, bottom), (left + width, bottom)])
    canvas.text(left + width / 2, bottom + 26, axis.label)
