"""The pieces that a report is made of."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup


@dataclass(frozen=True)
class Figure:
    """A picture, with a note on what it leaves out."""

    title: str
    svg: Markup
    note: str = ""


@dataclass(frozen=True)
class Table:
    """Cells of text. Those of the `tight` columns are not wrapped."""

    title: str
    heading: Sequence[str]
    rows: Sequence[Sequence[str]]
    tight: Sequence[int] = ()
    note: str = ""


@dataclass(frozen=True)
class Points:
    """A list of sentences."""

    title: str
    points: Sequence[str]


Block = Figure | Table | Points
