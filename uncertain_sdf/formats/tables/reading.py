"""Finds the tables in a CSV or XLSX file, and accounts for the sheets that hold none."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from uncertain_sdf.errors import Doubt, InputError, Problems
from uncertain_sdf.formats.files import OLD_EXCEL, SheetReading, Source
from uncertain_sdf.formats.tables import delimited, numbers, unread, workbook
from uncertain_sdf.formats.tables.columns_file import IGNORE, ColumnsFile
from uncertain_sdf.formats.tables.header import HEADER_WITHIN, Header
from uncertain_sdf.formats.tables.layout import Clarity, Layout
from uncertain_sdf.formats.tables.sheet import Sheet
from uncertain_sdf.formats.tables.table import Row, Table
from uncertain_sdf.formats.tables.title_block import read_title_block

Item = TypeVar("Item")


def read_tables(source: Source, *layouts: Layout) -> list[Table]:
    """The table in a text file, or that of each sheet of a workbook that has one.

    Each is of the first layout that suits it, or of one with layers if that does.
    The file is refused if it has none at all.
    """
    file, tables, skipped = ColumnsFile(source), list[Table](), list[Sheet]()
    nearest: list[Header] = []
    for sheet in _sheets(source):
        source.sheets[sheet.name] = SheetReading("not read")
        source.grids.setdefault(sheet.name, sheet)
        kinds = _kinds_of(sheet, layouts, file)
        headers = [item for kind in kinds if (item := Header.likeliest(sheet, kind, file))]
        is_named = len(kinds) < len(layouts)
        suiting = (
            header for header in headers if header.is_complete or (is_named and not header.missing)
        )
        header = max(suiting, key=lambda header: header.layout.has_layers, default=None)
        if header and sheet.delimiter:
            whole = delimited.whole(source, sheet.delimiter, is_long=header.layout.is_long)
            header = Header(whole, header.row, header.layout, file)
            tables, skipped = [Table(source, header, file)], []
            break
        if header:
            tables.append(Table(source, header, file))
        elif not kinds:
            source.sheets[sheet.name] = SheetReading("ignored, as the columns file says")
        elif tables and (first := _first_row_that_continues(sheet, tables[-1])):
            tables.append(tables[-1].running_on(sheet, first))
            cause = f"the sheet '{sheet.name}' has no header, and is read as the one before it is"
            source.warnings.append(source.problem(cause))
        else:
            nearest += headers
            skipped.append(sheet)
            if headers and headers[0].missing and (is_named or _is_meant(headers[0])):
                raise _lacking(source, headers[0], file)
    if not tables:
        raise _no_table(source, layouts[0], nearest, file)
    for sheet in skipped:
        _account_for(sheet, source, file, layouts[0])
    for table in (table for table in tables if not table.layout.accounts_itself):
        table.account()
    source.warnings += [] if layouts[0].is_long else file.unused()
    return tables


def each_row(source: Source, layout: Layout, read: Callable[[Table, Row], Item]) -> list[Item]:
    """What `read` makes of each row. A fault with no place gets the row's."""
    problems, items, tables = Problems(), [], read_tables(source, layout)
    for table in tables:
        for row in table.rows():
            try:
                items.append(read(table, row))
            except InputError as error:
                line = max(cell.row for cell in row.values())
                problems.extend(
                    problem if problem.file else source.problem(problem.cause, line)
                    for problem in error.problems
                )
        problems += table.problems
    if problems:
        raise InputError([*problems, *(problem for table in tables for problem in table.not_read)])
    if not items:
        raise source.error("the table has no rows")
    return items


def has_header(source: Source, layout: Layout) -> bool:
    """Whether a row has the headings that a layout requires, and some others of it."""
    file = ColumnsFile(source)
    headers = (Header.likeliest(sheet, layout, file) for sheet in _sheets(source))
    return any(header and header.columns.keys() > {*layout.required} for header in headers)


def _sheets(source: Source) -> Iterable[Sheet]:
    """Enough of each to find its header."""
    if source.content.startswith(OLD_EXCEL):
        raise source.error("this workbook is in the old format or has a password; save it as XLSX")
    if source.content.startswith(b"PK"):
        return workbook.read_sheets(source)
    return delimited.beginnings(source, HEADER_WITHIN)


def _kinds_of(sheet: Sheet, layouts: Sequence[Layout], file: ColumnsFile) -> Sequence[Layout]:
    """Those that it may be, after what the columns file says of it."""
    named: dict[str, Sequence[Layout]]
    named = {layout.word: [layout] for layout in layouts if layout.word} | {IGNORE: []}
    entry = file.find(f"sheet {sheet.name}") if sheet.name else None
    if entry is not None and entry.meaning.lower() not in named:
        raise entry.error("is no kind of sheet", named)
    if entry is None and sheet.name:
        rows = list(sheet.rows.values())[:HEADER_WITHIN]
        texts = {
            cell.text.casefold() for cells in rows if len(cells) > 1 for cell in cells.values()
        }
        entry = file.find(sheet.name)
        if entry and entry.meaning.lower() not in named and sheet.name.casefold() not in texts:
            raise entry.error("is no kind of sheet", named)
        if entry and entry.meaning.lower() == IGNORE and sheet.name.casefold() in texts:
            names = f'"sheet {sheet.name}" or "{sheet.name}!{sheet.name}"'
            cause = f"a sheet and a column have this name; write {names}"
            raise InputError(replace(entry.place, cause=cause))
    return named.get(entry.meaning.lower(), layouts) if entry else layouts


def _first_row_that_continues(sheet: Sheet, table: Table) -> int | None:
    """A list runs on where its votes do, in rows that are no wider than it is."""
    votes = [column.position for name, column in table.columns.items() if name.endswith("vote")]
    last = max(column.position for column in (*table.columns.values(), *table.unread))
    texts = {
        row: [mapping[at].text for at in votes if at in mapping and mapping[at].text != "-"]
        for row, mapping in sheet.rows.items()
    }
    rows = [row for row, text in texts.items() if text]
    if not rows or not all(numbers.read_vote(text) for row in rows for text in texts[row]):
        return None
    titles = (cells for row, cells in sheet.rows.items() if row < rows[0])
    is_narrow = all(max(cells) <= last for cells in sheet.rows.values())
    is_full = all(len(sheet.rows[row]) > 2 for row in rows)
    return rows[0] if is_narrow and is_full and all(len(title) == 1 for title in titles) else None


def _is_meant(header: Header) -> bool:
    """Whether enough of its headings are the layout's own names to leave no doubt of its kind."""
    sure = (
        column.meaning and column.meaning.clarity is Clarity.OWN_NAME
        for column in header.columns.values()
    )
    return sum(map(bool, sure)) > 2


def _lacking(source: Source, header: Header, file: ColumnsFile) -> InputError:
    where = f" of the sheet '{header.sheet.name}'" if header.sheet.name else ""
    others = file.lists([f"'{other.heading}'" for other in header.others if other.heading])
    cause = f"the header{where} has no column '{header.missing[0]}'"
    return source.error(cause + f"; {others}" * bool(others), header.row)


def _no_table(
    source: Source, layout: Layout, nearest: list[Header], file: ColumnsFile
) -> InputError:
    if lacking := [header for header in nearest if header.missing and header.layout is layout]:
        return _lacking(source, max(lacking, key=lambda header: len(header.columns)), file)
    wanted = ", ".join(layout.required or sorted(layout.columns))
    cause = f"this is not {layout.noun}: no row has the headings {wanted}"
    rows = (
        cells for sheet in _sheets(source) for cells in list(sheet.rows.values())[:HEADER_WITHIN]
    )
    words = (
        [" ".join(c.text.split())[:40] for c in row.values() if re.match(r"[^\W\d]", c.text)]
        for row in rows
    )
    if len(likeliest := max(words, key=len, default=[])) > 1:
        cause += "; " + file.lists([f"'{name}'" for name in likeliest])
    return source.error(cause)


def _account_for(sheet: Sheet, source: Source, file: ColumnsFile, layout: Layout) -> None:
    cells = (cell for row in sheet.rows.values() for cell in row.values())
    is_meant = layout.belongs
    cell = (
        next((c for c in cells if is_meant(c.text)), None)
        if is_meant
        else unread.first_input_on(sheet)
    )
    source.title_block = (block := read_title_block(sheet)) | source.title_block
    meaning = f"document control: {', '.join(sorted(block))}" if block else "not read"
    source.sheets[sheet.name] = SheetReading("not read: a doubt" if cell else meaning)
    if cell is not None:
        cause = (
            f"the sheet '{sheet.name}' is not read, but looks as if it holds inputs; give it "
            f"headings that are known, or {file.how_to(sheet.name)}"
        )
        source.warnings.append(Doubt(cause, (sheet.place(cell),), source.name, cell.row))
