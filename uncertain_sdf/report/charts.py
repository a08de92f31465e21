"""What each chart shows. `svg_charts` draws these for reports, and `plot` with matplotlib."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.report import plain_words, wording
from uncertain_sdf.report.section import bands_of, event_name, name_of
from uncertain_sdf.uncertainty.units import YEAR
from uncertain_sdf.uncertainty.value import Floats, Range

INK, LINE, FILL, SHADE = "#1b1f23", "#0b4f80", "#a9cbe6", "#eeeeee"
"""One hue in steps of lightness, so that nothing depends on telling colours apart."""

MOST_BARS = 12
MOST_DECADES = 9


@dataclass(frozen=True)
class Axis:
    """A range to show, on a log scale or not, and the limits of SIL 1 to 4 if they belong on it."""

    label: str
    low: float
    high: float
    is_log: bool = False
    sil_limits: tuple[float, ...] = ()

    @classmethod
    def logarithmic(
        cls, label: str, values: Sequence[float], sil_limits: tuple[float, ...] = ()
    ) -> Axis:
        """Whole decades around `values`, with the nearest SIL limits in view."""
        powers = [math.log10(value) for value in values if 0 < value < math.inf] or [0]
        high = math.ceil(max(powers) - 1e-6)
        low = max(math.floor(min(powers) - 0.01), high - MOST_DECADES)
        return cls(label, 10.0**low, 10.0**high, True, sil_limits)

    def share(self, values: Floats | float) -> Floats:
        """How far along the axis each value is, from 0 to 1. What lies outside is at an end."""
        inside = np.clip(values, self.low, self.high)
        if self.is_log:
            return np.asarray(np.log(inside / self.low) / math.log(self.high / self.low))
        return np.asarray((inside - self.low) / (self.high - self.low))

    def ticks(self) -> list[tuple[float, str]]:
        """Round values with their labels."""
        if self.is_log:
            powers = range(round(math.log10(self.low)), round(math.log10(self.high)) + 1)
            return [
                (10.0**power, f"1e{power}" if abs(power) > 1 else f"{10.0**power:g}")
                for power in powers
            ]
        rough = (self.high - self.low) / 6
        decade = 10.0 ** math.floor(math.log10(rough))
        step = decade * next(size for size in (1, 2, 5, 10) if size * decade >= rough)
        counts = range(math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9) + 1)
        values = [count * step for count in counts]
        is_tiny = max(-self.low, self.high) < 1e-3
        return [
            (
                figure,
                re.sub(r"\.?0*e-0?", "e-", f"{figure:.5e}")
                if figure and is_tiny
                else f"{figure:g}",
            )
            for figure in values
        ]

    def bands(self) -> list[tuple[float, float, int]]:
        """The SIL bands in view, each with its ends and its level."""
        edges = [math.inf, *self.sil_limits, 0] if self.sil_limits else []
        ends = (
            (max(edges[sil + 1], self.low), min(edges[sil], self.high), sil)
            for sil in range(len(edges) - 1)
        )
        return [(low, high, sil) for low, high, sil in ends if high > low * 1.01]


class Bar(NamedTuple):
    """A range with its nominal value, and a few words beside it."""

    label: str
    ends: Range
    nominal: float
    note: str


@dataclass(frozen=True)
class Bars:
    """Ranges, one under the other."""

    title: str
    axis: Axis
    bars: Sequence[Bar]


class Line(NamedTuple):
    """A curve through points."""

    label: str
    x: Floats
    y: Floats
    dashed: bool = False


@dataclass(frozen=True)
class Lines:
    """Curves, over an area between two others."""

    title: str
    x: Axis
    y: Axis
    lines: Sequence[Line]
    area: Line | None = None
    """Its outline."""


Chart = Bars | Lines


def over_time(result: Result) -> Lines | None:
    """The probability of failure over the mission."""
    if (curve := result.curve) is None:
        return None
    unit, size = ("years", YEAR) if curve.times[-1] > 2 * YEAR else ("hours", 1)
    times, (low, high) = curve.times / size, curve.bounds if curve.band is None else curve.band
    label = "bounds" if curve.band is None else "5 % to 95 %, sampled"
    limits = bands_of("pfd_avg", result)
    axis = Axis.logarithmic(
        "PFD" if limits else curve.of.capitalize(),
        [high.max(), (low.max() or high.max()) / 20],
        limits,
    )
    if curve.of == "reliability":
        axis = Axis(axis.label, max(min(1 - 1.1 * (1 - low.min()), 1 - 1e-5), 0), 1)
    area = Line(label, np.concatenate([times, times[::-1]]), np.concatenate([high, low[::-1]]))
    lines = [Line("nominal", times, curve.nominal)]
    return Lines(
        "Over the mission",
        Axis(unit, 0, times[-1]),
        axis,
        lines,
        None if np.allclose(low, high, 1e-6, 0) else area,
    )


def belief(result: Result) -> Lines | None:
    """Belief and plausibility that the main measure is below each value; or its membership."""
    if (name := result.main_measure) is None:
        return None
    quantity = result.measures[name]
    if quantity.bounds[1] <= quantity.bounds[0] * (1 + 1e-6):
        return None
    limits = bands_of(name, result)
    axis = Axis.logarithmic(
        name_of(name, result), [*quantity.central_range, quantity.nominal], limits
    )
    if name == "reliability":
        axis = _fitting(axis.label, [Bar("", quantity.central_range, quantity.nominal, "")])
    if quantity.alpha_cuts is not None and quantity.quantiles is None:
        levels, (low, high) = (
            np.array(list(quantity.alpha_cuts)),
            np.array(list(quantity.alpha_cuts.values())).T,
        )
        shape = Line(
            "membership", np.concatenate([low, high[::-1]]), np.concatenate([levels, levels[::-1]])
        )
        return Lines(
            "Fuzzy membership", axis, Axis("level", 0, 1), [shape], shape._replace(label="")
        )
    edges = np.linspace(0, 1, 101)
    ends = np.repeat([quantity.bounds], 100, axis=0).T
    if quantity.boxes is not None:
        ends = quantity.boxes.quantiles(tuple(edges[1:] - 0.005))
    steps = np.repeat(edges, 2)
    plausible, believed = (
        np.concatenate([[axis.low], np.repeat(end, 2), [axis.high]]) for end in ends
    )
    area = Line(
        "", np.concatenate([plausible, believed[::-1]]), np.concatenate([steps, steps[::-1]])
    )
    lines = [Line("belief", believed, steps), Line("plausibility", plausible, steps, dashed=True)]
    title = "Degree to which it is below each value" + ", sampled" * bool(quantity.sampling)
    return Lines(title, axis, Axis("degree", 0, 1), lines, area)


def shares(result: Result) -> Bars | None:
    """Each subsystem's share of the judged measure."""
    bars = [
        Bar(
            name,
            (100 * share.central_range[0], 100 * share.central_range[1]),
            100 * share.nominal,
            wording.percent_span(share.central_range),
        )
        for name, share in (result.shares or {}).items()
    ]
    return Bars("Share of each subsystem", Axis("%", 0, 100), bars) if bars else None


def importance(result: Result, factor: str = "criticality") -> Bars | None:
    """One factor of the most critical events."""
    rows = [
        (event_name(name, result), row[factor]) for name, row in (result.importance or {}).items()
    ]
    bars = [
        Bar(name, quantity.central_range, quantity.nominal, wording.span(quantity.central_range))
        for name, quantity in rows[:MOST_BARS]
    ]
    meaning = ", as P(event | top)," * (factor == "fussell_vesely")
    title = f"{wording.FACTORS[factor]}{meaning} of {first_of(len(rows), 'events')}"
    return Bars(title, _fitting(wording.FACTORS[factor], bars), bars) if bars else None


def tornado(result: Result) -> Bars | None:
    """The range of the main measure that each parameter causes by itself."""
    found = result.sensitivity
    if found is None or not found.tornado:
        return None
    limited = {requirement.subject: requirement.value for requirement in result.requirements or ()}
    nominal = {**limited, **result.measures}[found.measure].nominal
    bars = [
        Bar(
            plain_words.input_name(name, result),
            bar.alone,
            nominal,
            f"known: {100 * bar.narrowing + 0.0:.0f} % narrower".replace("-0 ", "0 "),
        )
        for name, bar in list(found.tornado.items())[:MOST_BARS]
    ]
    title = (
        f"Range from {first_of(len(found.tornado), 'parameters')}, one at a time"
        + ", sampled" * found.sampled
    )
    return Bars(title, _fitting(name_of(found.measure, result), bars), bars)


def first_of(count: int, noun: str) -> str:
    """Says so if a chart or a table shows only some."""
    return f"the {noun}" if count <= MOST_BARS else f"the first {MOST_BARS} of {count} {noun}"


def _fitting(label: str, bars: Sequence[Bar]) -> Axis:
    values = [value for bar in bars for value in (*bar.ends, bar.nominal) if math.isfinite(value)]
    low, high = min(values, default=0), max(values, default=1)
    if low > 0 and high > 30 * low:
        return Axis.logarithmic(label, values)
    room = (high - low) / 20 if high > low + 1e-6 * abs(low) else abs(high) / 2 or 1
    return Axis(label, max(low - room, 0) if low >= 0 else low - room, high + room)
