"""Cut sets from other tools, and the table that maps failures to components."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import InputError
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.tables.layout import Layout
from uncertain_sdf.formats.tables.reading import each_row
from uncertain_sdf.formats.tables.table import Row, Table
from uncertain_sdf.systems.synthesis import Synthesis
from uncertain_sdf.systems.synthesis.model import CutSetList

if TYPE_CHECKING:
    from uncertain_sdf.formats.xml_document import Element

CutSetLists = dict[str, CutSetList]
"""By the name of the event that they cause."""

_CECILIA_HEADING = re.compile(r"products\s*\((?:\s*\w+\s*\()?\s*'?(.*?)'?\s*\)?\s*\)\s*=")
_CECILIA_SET = re.compile(r"\{\s*(?:'[^']+'\s*(?:,\s*|(?=\})))*\}")
_CECILIA_COMMENT = re.compile(r"(?ms)^[^\S\n]*/\*.*?(?:\*/|\Z)")
_QUOTED = re.compile(r"'([^']+)'")
_XFTA_HEADING = "minimal-cutsets"
_NUMBER = re.compile(r"[\d.,]+(?:[eE][+-]?\d+)?")

_MAPPING = Layout(
    "a mapping of failures",
    frozenset({"failure", "component", "type"}),
    ("failure", "component"),
    {"event": "failure", "name": "failure", "group": "component"},
    has_units=False,
)


def read_cut_set_study(source: Source) -> Study:
    """A synthesis with no rates for each list of a file."""
    lists = read_cut_sets(source).items()
    study = Study(Synthesis(name, cut_sets=sets) for name, sets in lists)
    study.locate = lambda problem: source.problem(problem.cause)
    return study


def read_cut_sets(source: Source) -> CutSetLists:
    """SCRAM's XML report, XFTA's table, or Cecilia's sequences, whose order is dropped."""
    text = source.text()
    if text.lstrip().startswith("<"):
        lists = _from_scram(source)
    elif re.search(rf"(?m)^[^\S\n]*{_XFTA_HEADING}", text):
        lists = _from_xfta(source, text)
    else:
        lists = _from_cecilia(source, text)
    found: CutSetLists = {}
    for written, line, sets in lists:
        name = written.strip()
        if not (name and name.isprintable()):
            raise source.error("a list needs a name of printable characters", line)
        if name in found:
            raise source.error(f"this is a second list for '{name}'", line)
        found[name] = CutSetList(dict.fromkeys(sets))
    if not found:
        raise source.error("this holds no list of cut sets from SCRAM, XFTA or Cecilia")
    return found


_Lists = Iterator[tuple[str, int | None, list[tuple[str, ...]]]]


def _as_set(source: Source, names: Iterable[str], line: int | None) -> tuple[str, ...]:
    members = {sys.intern(name) for name in names}
    if not all(map(str.isprintable, members)) or "" in members:
        raise source.error("a failure needs a name of printable characters", line)
    return tuple(sorted(members))


def _lines(text: str) -> Iterator[tuple[int, str]]:
    numbered = enumerate(map(str.strip, text.split("\n")), 1)
    return ((number, line) for number, line in numbered if line)


def _from_cecilia(source: Source, text: str) -> _Lists:
    text = _CECILIA_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    name, start = None, 0
    sets: list[tuple[str, ...]] = []
    for number, line in _lines(text):
        if name is None and (heading := _CECILIA_HEADING.fullmatch(line[:1000])):
            name, start, sets = heading[1] or "cut sets", number, []
        elif name is not None and line == "end":
            yield name, start, sets
            name = None
        elif name is not None and _CECILIA_SET.fullmatch(line):
            sets.append(_as_set(source, _QUOTED.findall(line), number))
        else:
            wanted = "a set such as {'a', 'b'}, or 'end'" if name else "products(...) ="
            raise source.error(f"expected {wanted}", number)
    if name is not None:
        raise source.error("this list has no 'end'; is the file cut short?", start)


def _from_xfta(source: Source, text: str) -> _Lists:
    name, start = "cut sets", 0
    sets: list[tuple[str, ...]] = []
    for number, line in _lines(text):
        fields = re.split(r"[\s;]+", line.replace('"', "").strip(";"))
        if fields[0] == "variable" and len(fields) == 2:
            if start:
                yield name, start, sets
            name, start, sets = fields[1], 0, []
        elif fields[0] == _XFTA_HEADING:
            start = number
        elif start:
            while fields and _NUMBER.fullmatch(fields[0]):  # its rank, probability and share
                del fields[0]
            if not fields:
                raise source.error("this row has numbers, but no event", number)
            sets.append(_as_set(source, fields, number))
    if start:
        yield name, start, sets


def _from_scram(source: Source) -> _Lists:
    from uncertain_sdf.formats.xml_document import read_xml

    for listed in read_xml(source).iter("sum-of-products"):
        context = [listed.get(key) for key in ("initiating-event", "name", "alignment", "phase")]
        sets = [
            _as_set(
                source,
                (_scram_event(element) for element in product if element.tag != "not"),
                product.sourceline,
            )
            for product in listed.iter("product")
        ]
        if listed.get("products", str(len(sets))) != str(len(sets)):
            cause = f"this announces {listed.get('products')} products, but has {len(sets)}"
            raise source.error(cause, listed.sourceline)
        if listed.find("product/not") is not None:
            cause = "negated events are left out of the cut sets"
            source.warnings.append(source.problem(cause, listed.sourceline))
        yield ".".join(filter(None, context)) or "cut sets", listed.sourceline, sets


def _scram_event(element: Element) -> str:
    """A common cause is named as it is in this package's own trees."""
    members = [item.get("name", "") for item in element.iter("basic-event")]
    return f"[{'+'.join(members)}]" if len(members) > 1 else "".join(members)


def read_failure_mapping(source: Source) -> dict[str, dict[str, str]]:
    """For each failure, its `component` and perhaps its `type`."""
    mapping: dict[str, dict[str, str]] = {}

    def read(table: Table, row: Row) -> None:
        if "component" not in row or "failure" not in row:
            raise InputError("a row needs a failure and its component")
        cells = {name: table.text(row, name) for name in row}
        failure = cells.pop("failure")
        if mapping.setdefault(failure, cells) != cells:
            raise InputError(f"'{failure}' is mapped otherwise in an earlier row")

    each_row(source, _MAPPING, read)
    return mapping
