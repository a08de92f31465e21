"""A small SVG canvas. All text is escaped."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable

from markupsafe import Markup, escape

WIDTH = 700
"""Of the page, in the canvas's units."""

LETTER = 6.6
"""The room allowed for one character of the canvas's text."""


class Canvas:
    """Shapes take their look from classes in the report's style sheet."""

    def __init__(self) -> None:
        self._parts: list[str] = []

    def path(self, commands: str, style: str, x: float = 0, y: float = 0) -> None:
        """A path, moved by `x` and `y`."""
        moved = f' transform="translate({x:.1f} {y:.1f})"' if x or y else ""
        self._parts.append(f'<path class="{style}" d="{commands}"{moved}/>')

    def line(self, points: Iterable[tuple[float, float]], style: str = "wire") -> None:
        """Straight pieces through points. Those that would add nothing are left out."""
        kept: list[tuple[float, float]] = []
        for x, y in points:
            point = round(x, 1), round(y, 1)
            in_line = len(kept) > 1 and any(
                point[n] == kept[-1][n] == kept[-2][n]
                and (point[1 - n] - kept[-1][1 - n]) * (kept[-1][1 - n] - kept[-2][1 - n]) >= 0
                for n in (0, 1)
            )
            if in_line:
                kept.pop()
            kept.append(point)
        self.path("M" + " ".join(f"{x:g} {y:g}" for x, y in kept), style)

    def box(self, x: float, y: float, width: float, height: float, style: str = "box") -> None:
        """A rectangle."""
        self.path(f"M{x:.1f} {y:.1f}h{width:.1f}v{height:.1f}h{-width:.1f}z", style)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        align: str = "middle",
        room: float = WIDTH,
        lines: int = 1,
    ) -> None:
        """Text centred on the height `y`, wrapped and shortened to fit. A tooltip has the whole."""
        shown = fit(text, room, lines)
        tooltip = f"<title>{escape(text)}</title>" if "…" in shown[-1] else ""
        for index, line in enumerate(shown):
            down = y + 4 + 13 * (index - (len(shown) - 1) / 2)
            self._parts.append(
                f'<text class="{align}" x="{x:.0f}" y="{down:.0f}">{escape(line)}{tooltip}</text>'
            )

    def finish(self, width: float, height: float, label: str) -> Markup:
        """The picture, which shrinks if the page is narrower."""
        size = f'width="{width:.0f}" height="{height:.0f}" viewBox="0 0 {width:.0f} {height:.0f}"'
        return Markup(
            f'<svg {size} role="img" aria-label="{escape(label)}">{"".join(self._parts)}</svg>'
        )


def width_of(text: str) -> float:
    """An estimate that errs on the wide side."""
    return LETTER * sum(
        2
        if unicodedata.east_asian_width(name) in "WF"
        else 1.5
        if name in "MWmw%@"
        else 1.2
        if name.isupper()
        else 1
        for name in text
    )


def fit(text: str, room: float, lines: int) -> list[str]:
    """At most `lines` lines. What does not fit is cut from the middle of the last."""
    text = " ".join(text.split())
    if width_of(text) <= room:
        return [text]
    count = next(
        n for n in range(min(len(text), int(room / LETTER)), -1, -1) if width_of(text[:n]) <= room
    )
    if lines > 1:
        cut = max(text.rfind(mark, count // 3, count) for mark in " ._-") + 1 or count
        return [text[:cut].rstrip(), *fit(text[cut:], room, lines - 1)]
    for kept in range(count, 1, -1):
        if width_of(short := f"{text[: kept // 2]}…{text[-(kept - kept // 2) :]}") <= room:
            return [short]
    return ["…"]
