"""What a table holds that was not read, and whether it looks like an input."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice, pairwise

from uncertain_sdf.errors import InputError
from uncertain_sdf.formats.tables import numbers, vocabulary
from uncertain_sdf.formats.tables.header import HEADER_WITHIN, split_unit
from uncertain_sdf.formats.tables.sheet import Cell, Sheet
from uncertain_sdf.formats.tables.units import WrittenUnit, is_unit, read_unit

LOWEST_RATE = 1e-15
"""Below this, something like `12E-101` is a code."""

LONGEST_LABEL = 50
_NO_UNIT = WrittenUnit(Fraction(1), "")


def why_an_input(heading: str, cells: Sequence[Cell]) -> str:
    """Why a column looks like an input; nothing if it does not."""
    stem, unit = split_unit(heading)
    if not cells or vocabulary.plain(stem) in vocabulary.listed("harmless_headings"):
        return ""
    texts = [cell.shown for cell in cells if not cell.fault]
    figures = [entries for entries in map(figures_in, texts) if entries]
    is_bracketed = bool(re.search(r"[\[({%]", heading))
    has_unit = bool(unit) and (bool(figures) or (is_bracketed and len(unit) > 1))
    if has_unit and is_bracketed:
        return f"its heading has the unit {unit.lstrip('|')}"
    if figures and vocabulary.mentions(stem, "of_inputs"):
        return "its heading speaks of one"
    if is_harmless(heading):
        return ""
    if has_unit and len(unit) > 1:
        return f"its heading has the unit {unit.lstrip('|')}"
    kinds = [kind_of_input(text) for text in texts]
    fitting = sum(bool(kind or figures_in(text)) for kind, text in zip(kinds, texts, strict=True))
    if any(kinds) and 2 * fitting >= len(texts):
        return f"its cells hold {next(filter(None, kinds))}"
    if figures and not heading and not _counts_rows(texts):
        return "its cells hold numbers"
    return ""


def is_harmless(heading: str) -> bool:
    """Whether a heading says that its column is no input, as that of a revision number does."""
    return heading.strip() == "#" or vocabulary.mentions(heading, "harmless")


def kind_of_input(text: str) -> str:
    """What a whole cell is, if that is something that only an input would be."""
    if len(text) > numbers.LONGEST_NUMBER:
        return ""
    if numbers.read_vote(text) and re.search("[a-zA-Z]", text):
        return "votes"
    if re.fullmatch(r"(?i)(sil|sc) ?[1-4]", text):
        return "safety integrity levels"
    if text.startswith(("{", "[")) and re.search(r"\d.*,.*\d", text):
        return "values"
    for kind, noun in (("period", "times"), ("mode", "demand modes"), ("route", "routes")):
        if vocabulary.cell_word(text, kind):
            return noun
    for number, unit in figures_in(text):
        known = read_unit(unit) if unit else None
        if known and known.name and not re.fullmatch(r"\d+[a-zA-Z]", text):  # not a code, as 2A is
            return "figures with units"
        if not unit and LOWEST_RATE < number < 1 and "/" not in text:
            return "fractions or rates"
    return ""


def first_input_on(sheet: Sheet) -> Cell | None:
    """On an unread sheet: a cell that looks like an input, in its row or under its heading."""
    for cells in sheet.rows.values():
        texts = {cell: cell.shown for cell in cells.values()}
        marked = [cell for cell, text in texts.items() if kind_of_input(text)]
        figures = sum(bool(figures_in(text)) for text in texts.values())
        if len(marked) > 1 and figures:
            return marked[0]
        if figures and (votes := [cell for cell in marked if kind_of_input(cell.text) == "votes"]):
            return votes[0]
        if found := labelled_input(list(cells.values())):
            return found
    rows = list(islice(sheet.rows.values(), HEADER_WITHIN))
    for position in sorted({cell for cells in rows for cell in cells}):
        below = [row[position] for row in rows if position in row]
        first = next(
            (
                n
                for n, cell in enumerate(below)
                if figures_in(cell.shown) or kind_of_input(cell.text)
            ),
            0,
        )
        words = [
            cell.text for cell in below[max(first - 3, 0) : first] if len(cell.text) < LONGEST_LABEL
        ]
        unit = f" [{words.pop()}]" if words and is_unit(words[-1]) else ""
        if why_an_input((words[-1] if words else "?") + unit, below[first:]):
            return below[first]
    return None


def labelled_input(cells: Sequence[Cell]) -> Cell | None:
    """The value of a setting such as `Mission time | 15 y`."""
    for label, cell in pairwise(cells):
        is_input = figures_in(cell.shown) and vocabulary.mentions(label.text, "of_inputs")
        is_word = any(
            kind_of_input(cell.text + word) in ("demand modes", "routes")
            for word in ("", " demand")
        )
        is_setting = is_input or (is_word and {"mode", "route"} & {*vocabulary.words(label.text)})
        if is_setting and len(vocabulary.words(label.text)) <= 6:
            return cell
    return None


def setting_in_title(cells: Sequence[Cell]) -> Cell | None:
    """The same, or words within a title such as `RRF 500`, `route 1H` or `high demand`."""
    for cell in cells:
        words = vocabulary.words(cell.text)
        if any(a in vocabulary.listed("of_inputs") and b.isdecimal() for a, b in pairwise(words)):
            return cell
        for run in (
            " ".join(words[n : n + size]) for size in (2, 3) for n in range(len(words) - 1)
        ):
            if vocabulary.cell_word(run, "mode") == "high_demand" or re.match(r"route [12] h", run):
                return cell
        label, *rest = re.split("[:=]", cell.text, maxsplit=1)
        if labelled_input([cell._replace(text=name.strip()) for name in (label, *rest)]):
            return cell
    return labelled_input(cells)


def figures_in(text: str) -> list[tuple[float, str]]:
    """The number that is all of a cell, or both ends of its range, each with its unit."""
    spelt = numbers.without_footnote(text).lstrip("<>=≤≥~ ")
    with suppress(ValueError):
        try:
            single = numbers.read_written(spelt, point_is_decimal=True)
            found = numbers.ends_of_range(spelt, point_is_decimal=True) or (single,)
        except InputError:  # a number either way
            return [(1.0, "")]
        if all(entry and (not entry.unit or read_unit(entry.unit)) for entry in found):
            known = (entry.in_unit(read_unit(entry.unit) or _NO_UNIT) for entry in found if entry)
            return [(float(written.number), written.unit) for written in known]
    return []


def _counts_rows(texts: Sequence[str]) -> bool:
    if not all(text.isdecimal() for text in texts):
        return False
    return all(0 <= b - a <= 1 for a, b in pairwise([0, *map(int, texts)]))
