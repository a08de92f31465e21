"""Finds the row of headings on a sheet, and settles which column each of them is."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from uncertain_sdf.formats.tables import vocabulary
from uncertain_sdf.formats.tables.columns_file import IGNORE, ColumnsFile, Entry
from uncertain_sdf.formats.tables.layout import (
    Clarity,
    Heading,
    Layout,
    group_named,
    stems_and_units,
)
from uncertain_sdf.formats.tables.sheet import Cell, Sheet, column_letters
from uncertain_sdf.formats.tables.units import is_unit, read_unit
from uncertain_sdf.uncertainty.units import Dimension, looks_like_a_number

HEADER_WITHIN = 50
"""How many rows of titles and notes may stand above the header."""
MOST_TIERS = 2
"""Of headings above the header's own."""


class Column(NamedTuple):
    """A column: its position, its heading as written, and what that was taken to mean."""

    position: int
    heading: str
    unit: str = ""
    meaning: Heading | None = None
    entry: Entry | None = None
    """What the columns file says of it."""

    @property
    def candidates(self) -> list[str]:
        """What an ambiguous heading may mean."""
        meaning = self.meaning
        if meaning is None or meaning.clarity is not Clarity.AMBIGUOUS:
            return []
        return [f"{meaning.group} {name}".strip() for name in meaning.meanings]

    @property
    def is_ignored(self) -> bool:
        """Whether the user has said that it is no input."""
        return self.entry is not None and self.entry.meaning.lower() == IGNORE


def in_group(group: str, name: str) -> str:
    """What a table calls one of a group's columns."""
    return f"{group}: {name}" if group else name


class Header:
    """One row taken as the header of a layout.

    Attributes:
        columns: Those that it names, by name.
        others: The rest, with those that have no heading.
        repeated: Each column whose own name an earlier one has too, with that one.
    """

    def __init__(self, sheet: Sheet, row: int, layout: Layout, file: ColumnsFile) -> None:
        self.sheet, self.row, self.layout, self._file = sheet, row, layout, file
        self.tiers = list(self._rows_of_headings_above()) if layout.dimensions else []
        positions = {position for number in (row, *self.tiers) for position in sheet.rows[number]}
        self._found = {position: self._column(position) for position in sorted(positions)}
        self._name_groups_by_what_is_above()
        self.columns: dict[str, Column] = {}
        self.others: list[Column] = []
        self.repeated: list[tuple[Column, Column]] = []
        self._settle()

    @classmethod
    def likeliest(cls, sheet: Sheet, layout: Layout, file: ColumnsFile) -> Header | None:
        """The first row that names the most columns, if any names more than one."""
        rows = islice(sheet.rows, HEADER_WITHIN)
        headers = (cls(sheet, row, layout, file) for row in rows if _may_head(sheet, row, layout))
        best = max(headers, key=lambda header: len(header.columns), default=None)
        return best if best and len(best.columns) > bool(layout.columns) else None

    @property
    def missing(self) -> list[str]:
        """The required columns that it lacks."""
        return [name for name in self.layout.required if name not in self.columns]

    @property
    def is_complete(self) -> bool:
        """Whether it heads a table of its layout."""
        clarity = {
            name: column.meaning.clarity for name, column in self.columns.items() if column.meaning
        }
        return not self.missing and self.layout.suits(clarity)

    def take_in_columns_with_no_heading(self) -> None:
        """Only the columns file can say what those are, by their letters."""
        below = (cells for row, cells in self.sheet.rows.items() if row > self.row)
        for position in sorted({cell for cells in below for cell in cells} - self._found.keys()):
            self._found[position] = self._column(position)
        self._settle()

    def _rows_of_headings_above(self) -> Iterator[int]:
        """The nearest first. A title, which starts in the first column and is alone, is none."""
        first = min(self.sheet.rows[self.row])
        for row in range(self.row - 1, self.row - 1 - MOST_TIERS, -1):
            cells = self.sheet.rows.get(row, {})
            is_title = len(cells) == 1 and min(cells) <= first and not self._has_unit(row)
            if not cells or is_title or any(looks_like_a_number(c.text) for c in cells.values()):
                return
            yield row

    def _has_unit(self, row: int) -> bool:
        """Whether a row's one heading gives a unit to some columns, not all as a title would."""
        ((start, cell),) = self.sheet.rows[row].items()
        last = self.sheet.merged_to.get((row, start), start)
        unit = split_unit(cell.text)[1]
        return (
            len(unit) > 1
            and not re.fullmatch(r"\d\w", unit)
            and last < max(self.sheet.rows[self.row])
        )

    def _above(self, position: int) -> list[str]:
        """What stands over a column. Unless merged, only a group's or a range's name reaches on."""
        texts = []
        for row in self.tiers:
            cells = self.sheet.rows[row]
            start = max((cell for cell in cells if cell <= position), default=0)
            if not start or cells[start] == self.sheet.rows[self.row].get(position):
                continue
            text, last = _one_line(cells[start]), self.sheet.merged_to.get((row, start))
            item = self.sheet.rows[self.row].get(position)
            is_end = item is not None and vocabulary.plain(item.text) in vocabulary.listed("high")
            if position <= (last or start) or (not last and item and (is_end or group_named(text))):
                texts.append(text)
        return list(dict.fromkeys(texts))

    def _column(self, position: int) -> Column:
        cell, above = self.sheet.rows[self.row].get(position), self._above(position)
        text = _one_line(cell) if cell else ""
        if not text:  # only a heading that is over this column alone is its own
            over = [row for row in self.tiers if position in self.sheet.rows[row]]
            text, *above = (
                above if over and (over[0], position) not in self.sheet.merged_to else [""]
            )
        whole = " ".join([*reversed(above), text]).strip()
        names = [whole, text, split_unit(text)[0], f"column {column_letters(position)}"]
        entry = self._file.find(*(n for name in names for n in (f"{self.sheet.name}!{name}", name)))
        meaning = self._meaning(text, above) if entry is None else self._stated(entry, text, above)
        stands_alone = (
            meaning and meaning.clarity < Clarity.VAGUE and meaning == self.layout.heading(text)
        )
        return Column(
            position, text if stands_alone else whole, self._unit(meaning, above), meaning, entry
        )

    def _meaning(self, text: str, above: list[str]) -> Heading | None:
        found = self.layout.heading(text) if text else None
        if above and self.layout.word and not (found and found.clarity is Clarity.OWN_NAME):
            joined = f"{split_unit(above[0])[0]} {text}"
            if vocabulary.plain(joined) in vocabulary.listed("harmless_headings"):
                return None
            found = self.layout.heading(joined) or found
        group = next(filter(None, map(group_named, above)), "") if self.layout.grouped else ""
        return (group and self.layout.in_group(found, group)) or found

    def _stated(self, entry: Entry, text: str, above: list[str]) -> Heading | None:
        """With the unit of the column's own heading, unless the entry gives one."""
        found = self._meaning(entry.meaning, above)
        if found is None or found.clarity is Clarity.AMBIGUOUS:
            return None
        bracketed = next((unit for _, unit in stems_and_units(text) if unit), "")
        unit = found.unit or split_unit(text)[1] or bracketed
        return Heading(found.meanings[:1], Clarity.OWN_NAME, unit, found.group)

    def _unit(self, meaning: Heading | None, above: list[str]) -> str:
        if meaning is None:
            return ""
        name, dimensions = meaning.meanings[0], self.layout.dimensions
        if meaning.unit.startswith("|"):  # `Interval / months`, but `λ / h`
            is_rate = dimensions.get(name, Dimension.RATE) is Dimension.RATE
            return meaning.unit[1:] if is_rate else meaning.unit[2:].strip()
        for text in above if name in dimensions and not meaning.unit else ():
            written = text if read_unit(text) else split_unit(text)[1].strip("|/ ") or None
            for candidate in (split_unit(text)[1].lstrip("|"), written) if written else ():
                unit = read_unit(candidate)
                if candidate.lower() == "m" and dimensions[name] is Dimension.DURATION:
                    return candidate
                if unit and dimensions[name] in (None, unit.dimension or Dimension.RATE):
                    return candidate
        return meaning.unit

    def _name_groups_by_what_is_above(self) -> None:
        """Headings above that each cover a vote of their own are groups, whatever they say."""
        over = {
            position: split_unit(above[-1])[0]
            for position, column in self._found.items()
            if column.meaning and self.layout.in_group(column.meaning, "any")
            if (above := self._above(position))
        }
        voted = {
            n for at, n in over.items() if (m := self._found[at].meaning) and "vote" in m.meanings
        }
        for position, name in over.items() if len(voted) > 1 else ():
            column = self._found[position]
            meaning = self.layout.in_group(column.meaning, name)
            self._found[position] = column._replace(meaning=meaning)

    def _settle(self) -> None:
        self.columns, self.others, self.repeated = {}, [], []
        by_clarity = defaultdict(list)
        for column in self._found.values():
            clarity = column.meaning.clarity if column.meaning else Clarity.AMBIGUOUS
            by_clarity[clarity, column.entry is None].append(column)
        for (clarity, _), columns in sorted(by_clarity.items()):
            for column in columns:
                if column.meaning is None or clarity is Clarity.AMBIGUOUS:
                    self.others.append(column)
                    continue
                names = [in_group(column.meaning.group, name) for name in self._fitting(column)]
                if free := next((name for name in names if name not in self.columns), None):
                    self.columns[free] = column
                elif clarity is Clarity.OWN_NAME:
                    self.repeated.append((column, self.columns[names[0]]))
                else:
                    self.others.append(column)
        self.columns = dict(sorted(self.columns.items(), key=lambda item: item[1].position))
        self.others.sort(key=lambda column: column.position)

    def _fitting(self, column: Column) -> list[str]:
        """Its meanings. A vague heading, such as `Type`, needs cells with the column's words."""
        assert column.meaning is not None

        def fits(name: str) -> bool:
            below = (cells for row, cells in self.sheet.rows.items() if row > self.row)
            texts = [cells[column.position].text for cells in below if column.position in cells]
            return 2 * sum(bool(vocabulary.cell_word(text, name)) for text in texts) >= len(texts)

        is_vague, worded = column.meaning.clarity is Clarity.VAGUE, vocabulary.section("cells")
        return [
            meaning
            for meaning in column.meaning.meanings
            if not (is_vague and meaning in worded) or fits(meaning)
        ]


def split_unit(heading: str) -> tuple[str, str]:
    """A heading's words, and its unit if it has one that is known."""
    known = ((stem, unit) for stem, unit in stems_and_units(heading) if is_unit(unit.lstrip("|")))
    stem, unit = next(known, (heading, ""))
    return stem.strip(), unit


def _may_head(sheet: Sheet, row: int, layout: Layout) -> bool:
    """Rows of figures are passed over quickly, in the layouts that have no heading of digits."""
    numbers = sum(cell.is_typed or cell.text[0].isdigit() for cell in sheet.rows[row].values())
    return not layout.word or 2 * numbers < len(sheet.rows[row])


def _one_line(cell: Cell) -> str:
    return " ".join(cell.text.split())
