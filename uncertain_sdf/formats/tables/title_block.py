"""Document control on a sheet that holds no table: labels beside values, or a list of revisions."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from uncertain_sdf.formats.tables import vocabulary
from uncertain_sdf.formats.tables.sheet import Cell, Sheet

MOST_ROWS = 200


def read_title_block(sheet: Sheet) -> dict[str, str]:
    """By key. One label alone may be chance, and counts only on a sheet that is named for it."""
    rows = list(sheet.rows.values())[:MOST_ROWS]
    stated: dict[str, str] = {}
    for at, cells in enumerate(rows):
        keys = {column: key for column, cell in cells.items() if (key := _key(cell.text))}
        if len(keys) > 1 and not all(map(_beside, [cells] * len(keys), keys)):
            return _latest(keys, rows[at + 1 :], stated.get("revision")) | stated
        stated = dict(_pairs(cells)) | stated
    is_named = vocabulary.plain(sheet.name) in vocabulary.listed("title_sheets")
    return stated if is_named or len(stated) > 1 else {}


def _key(label: str) -> str | None:
    return vocabulary.cell_word(label, "document")


def _shown(cell: Cell) -> str:
    return cell.shown.removesuffix(" 00:00:00")


def _beside(cells: Mapping[int, Cell], column: int) -> Cell | None:
    """The next cell to the right, unless that is a label."""
    cell = next((cells[later] for later in sorted(cells) if later > column), None)
    is_label = cell and (_key(cell.text.partition(":")[0]) or cell.text.endswith(":"))
    return None if is_label else cell


def _pairs(cells: Mapping[int, Cell]) -> Iterator[tuple[str, str]]:
    for column, cell in cells.items():
        label, _, text = cell.text.partition(":")
        value = _beside(cells, column)
        if (key := _key(label)) and (text.strip() or value):
            yield key, text.strip() or (_shown(value) if value else "")


def _latest(
    keys: Mapping[int, str], rows: list[dict[int, Cell]], revision: str | None
) -> dict[str, str]:
    """The row of the stated revision, or else of the latest date, or of the highest revision."""
    entries: list[dict[str, str]] = []
    for cells in rows:
        if entries and not cells.keys() & keys.keys():
            break
        entries.append({keys[column]: _shown(cells[column]) for column in keys if column in cells})
    entries = [entry for entry in entries if revision in (None, entry.get("revision", revision))]
    is_dated = all(re.match(r"\d{4}-\d\d-\d\d", entry.get("date", "")) for entry in entries)

    def recency(entry: Mapping[str, str]) -> tuple[str, bool, list[str]]:
        pieces = re.findall(r"\d+|[^\W\d]+", entry.get("revision", "").upper())
        is_issued = bool(pieces) and pieces[0].isdecimal()  # letters are drafts, and come first
        return entry["date"] if is_dated else "", is_issued, [text.rjust(9) for text in pieces]

    return max(reversed(entries), key=recency, default={})
