"""Bayesian networks in the Interchange Format, as text and as XML, and in GeNIe's XDSL."""

from __future__ import annotations

import re
from itertools import product

from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.networks.tables import Nodes, Tables
from uncertain_sdf.formats.xml_document import Element, read_xml
from uncertain_sdf.systems.network.nodes import MOST_ROWS

_SKIPPED = re.compile(
    r"""(?<=[{;])\s*property\b(?:"[^"\n]*"|[^;\n])*;?|("[^"\n]*")|/\*.*?(?:\*/|\Z)|//[^\n]*""", re.S
)
_BLOCK = re.compile(r"\s*(network|variable|probability)\b([^{}]*)\{((?:[^{}]|\{[^{}]*\})*+)\};?")
_STATES = re.compile(r"\s*type\s+discrete\s*\[\s*(\d{1,9})\s*\]\s*\{([^{}]*)\}[\s;]*")
_ENTRY = re.compile(r"\s*(?:(table|default)\b|\((.*)\))(.*)", re.S)


def read_bif(source: Source) -> Nodes:
    """Comments and properties are skipped, and commas are optional."""
    text, tables = source.text(), Tables(source)
    for _ in range(2):  # a property may follow a comment
        text = _SKIPPED.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)
    blocks, position, line, end = [], 0, 1, len(text.rstrip())
    while position < end:
        found = _BLOCK.match(text, position)
        start = found.start(1) if found else end - len(text[position:end].lstrip())
        line += text.count("\n", position, start)
        if found is None:
            raise source.error("expected a whole network, variable or probability block", line)
        blocks.append((found[1], found[2], found[3], line))
        line, position = line + text.count("\n", start, found.end()), found.end()
    for _, head, body, line in (block for block in blocks if block[0] == "variable"):
        name, stated = head.strip().strip('"'), _STATES.fullmatch(body.lstrip("; \t\n"))
        if stated is None:
            raise source.error(f"'{name}' needs its states, as: type discrete [2] {{a, b}};", line)
        states = _listed(stated[2], int(stated[1]))
        if len(states) != int(stated[1]):
            raise source.error(f"'{name}' has {len(states)} states, and not {stated[1]}", line)
        tables.declare(name, states, line)
    for _, head, body, line in (block for block in blocks if block[0] == "probability"):
        child, bar, given = head.strip().removeprefix("(").removesuffix(")").partition("|")
        names = [*_listed(child, 1), *_listed(given)] if bar else _listed(child)
        name, *parents = (tables.known(each, line) for each in names or [""])
        tables.add(name, parents, _bif_table(tables, name, parents, body, line), line)
    return tables.nodes()


def _listed(text: str, count: int | None = None) -> list[str]:
    """Without commas, spaces part the names, unless only one is wanted."""
    if "," in text or count == 1:
        return [name for piece in text.split(",") if (name := piece.strip().strip('"'))]
    return [quoted or plain for quoted, plain in re.findall(r'"([^"]*)"|(\S+)', text)]


def _bif_table(tables: Tables, name: str, parents: list[str], body: str, line: int) -> list[float]:
    """In a `table`, the node's own state changes slowest. A `default` is for the rows left out."""
    size, cases, error = len(tables.states(name)), tables.cases(parents), tables.source.error
    if cases > MOST_ROWS:
        raise error(f"the table of '{name}' has more than {MOST_ROWS:,} rows", line)
    every = list(product(*map(tables.states, parents)))
    rows: dict[tuple[str, ...] | None, list[float]] = {}
    for entry in filter(str.strip, body.split(";")):
        if (found := _ENTRY.fullmatch(entry)) is None:
            raise error(f"in the table of '{name}', expected table, default or (states)", line)
        numbers = tables.numbers(found[3].replace(",", " ").split(), line)
        case = None if found[1] else tuple(_listed(found[2], len(parents)))
        is_whole = found[1] == "table" or (found[1] and len(numbers) == size * cases > size)
        if len(numbers) != (wanted := size * cases if is_whole else size):
            raise error(f"'{name}' needs {wanted} numbers here, not {len(numbers)}", line)
        new = (
            {each: numbers[n::cases] for n, each in enumerate(every)}
            if is_whole
            else {case: numbers}
        )
        if rows.keys() & new.keys():
            raise error(f"the table of '{name}' has two rows for the same states", line)
        rows.update(new.items())
    for stray in sorted(filter(None, rows.keys() - set(every))):
        raise error(f"({', '.join(stray)}) are not states of the parents of '{name}'", line)
    for missing in () if None in rows else (case for case in every if case not in rows):
        raise error(f"the table of '{name}' has no row for ({', '.join(missing)})", line)
    return [number for case in every for number in rows.get(case) or rows[None]]


def read_xmlbif(source: Source) -> Nodes:
    """Of version 0.3, or with the tags of 0.2."""
    root, tables = read_xml(source), Tables(source)
    for element in root.iter():
        element.tag = str(element.tag).upper()
    for variable in root.iter("VARIABLE"):
        name = "".join(_texts(variable, "NAME"))
        if (kind := variable.get("TYPE", "nature").lower()) in ("decision", "utility"):
            raise source.error(f"'{name}' is a {kind} node, which is not read", variable.sourceline)
        tables.declare(name, _texts(variable, "OUTCOME", "VALUE"), variable.sourceline)
    for table in root.iter("DEFINITION", "PROBABILITY"):
        line = next(table.iter("FOR"), table).sourceline
        names = ["".join(_texts(table, "FOR")), *_texts(table, "GIVEN")]
        name, *parents = (tables.known(each, line) for each in names)
        words = " ".join(_texts(table, "TABLE")).replace(",", " ").split()
        tables.add(name, parents, tables.numbers(words, line), line)
    return tables.nodes()


def read_xdsl(source: Source) -> Nodes:
    """Nodes with a table, and deterministic ones."""
    root, tables = read_xml(source), Tables(source)
    if root.find("dynamic") is not None:
        raise source.error("a dynamic network is not read; unroll it in GeNIe first")
    nodes = root.findall("nodes/*")
    for node in nodes:
        name, line = node.get("id", ""), node.sourceline
        if node.tag not in ("cpt", "deterministic"):
            cause = f"'{name}' is a <{node.tag!s}> node, which is not read"
            raise source.error(f"{cause}; in GeNIe, change its type to 'Chance - General'", line)
        tables.declare(name, [state.get("id", "") for state in node.iterfind("state")], line)
    for node in nodes:
        name, line = node.get("id", ""), node.sourceline
        for tag in ("parents", "probabilities", "resultingstates"):
            if len(node.findall(tag)) > 1:
                raise source.error(f"'{name}' has <{tag}> twice", line)
        parents = [tables.known(each, line) for each in node.findtext("parents", "").split()]
        numbers = tables.numbers(node.findtext("probabilities", "").split(), line)
        for result in node.findtext("resultingstates", "").split():
            numbers += [float(state == result) for state in tables.states(name)]
        tables.add(name, parents, numbers, line)
    return tables.nodes()


def _texts(element: Element, *tags: str) -> list[str]:
    return [(child.text or "").strip() for child in element if child.tag in tags]
