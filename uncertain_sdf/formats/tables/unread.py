"""What a table holds that was not read, and whether it looks like an input."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice, pairwise

from uncertain_sdf.errors import InputError
from uncertain_sdf.formats.tables import numbers, vocabulary
from uncertain_sdf.formats.tables.header import HEADER_WITHIN, split_unit
from uncertain_sdf.formats.tables.sheet import Cell, Sheet
from uncertain_sdf.formats.tables.units import read_unit

LOWEST_RATE = 1e-15
"""Below this, something like `12E-101` is a code."""


def why_an_input(heading: str, cells: Sequence[Cell]) -> str:
    """Why a column looks like an input; nothing if it does not."""
    stem, unit = split_unit(heading)
    if not cells or vocabulary.plain(stem) in vocabulary.listed("harmless_headings"):
        return ""
    texts = [f"{cell.text} {cell.suffix}".strip() for cell in cells if not cell.fault]
    figures = [own for own in map(figures_in, texts) if own]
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
    kinds = [kind_of_input(own) for own in texts]
    fitting = sum(bool(kind or figures_in(own)) for kind, own in zip(kinds, texts, strict=True))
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
        if not unit and LOWEST_RATE < number < 1:
            return "fractions or rates"
    return ""


def first_input_on(sheet: Sheet) -> Cell | None:
    """On an unread sheet: a cell that looks like an input, in its row or under its heading."""
    for cells in sheet.rows.values():
        texts = {cell: f"{cell.text} {cell.suffix}".strip() for cell in cells.values()}
        marked = [cell for cell, text in texts.items() if kind_of_input(text)]
        figures = sum(bool(figures_in(text)) for text in texts.values())
        if len(marked) > 1 and figures:
            return marked[0]
        if figures and (votes := [own for own in marked if kind_of_input(own.text) == "votes"]):
            return votes[0]
        if found := labelled_input(list(cells.values())):
            return found
    rows = list(islice(sheet.rows.values(), HEADER_WITHIN))
    header = next((n for n, own in enumerate(rows) if len(own) > 1), 0)
    is_headed = rows and not any(figures_in(own.text) for own in rows[header].values())
    for position in sorted({own for cells in rows for own in cells}):
        heading = rows[header].get(position) if is_headed else None
        below = [own[position] for own in rows[header + bool(is_headed) :] if position in own]
        if why_an_input(heading.text if heading else "?", below):
            return below[0]
    return None


def labelled_input(cells: Sequence[Cell]) -> Cell | None:
    """A setting such as `Mission time: 15 y`, in one cell or in two beside each other."""
    pairs = [(label.text, own.text, own) for label, own in pairwise(cells)]
    for own in cells:
        label, *rest = re.split("[:=]", own.text, maxsplit=1)
        pairs += [(label, text, own) for text in rest]
    for label, text, cell in pairs:
        is_short = len(vocabulary.words(label)) <= 6
        if is_short and figures_in(text.strip()) and vocabulary.mentions(label, "of_inputs"):
            return cell
    return None


def figures_in(text: str) -> list[tuple[float, str]]:
    """The number that is all of a cell, or both ends of its range, each with its unit."""
    spelt = numbers.without_footnote(text).lstrip("<>=≤≥~ ")
    with suppress(ValueError):
        try:
            single = numbers.read_written(spelt, point_is_decimal=True)
            found = numbers.ends_of_range(spelt, point_is_decimal=True) or (single,)
        except InputError:  # a number either way
            return [(1.0, "")]
        if all(own and (not own.unit or read_unit(own.unit)) for own in found):
            return [(float(own.number), own.unit) for own in found if own]
    return []


def _counts_rows(texts: Sequence[str]) -> bool:
    if not all(own.isdecimal() for own in texts):
        return False
    return all(0 <= b - a <= 1 for a, b in pairwise([0, *map(int, texts)]))
