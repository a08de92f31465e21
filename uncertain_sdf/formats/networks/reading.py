"""Networks in BIF and XMLBIF through pgmpy, in NET and UAI, and credal networks in V-CREDAL."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from lxml import etree

from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import InputError
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.networks.hugin import read_net
from uncertain_sdf.formats.recognition import NETWORKS, network_format
from uncertain_sdf.formats.xml_document import read_xml
from uncertain_sdf.systems.network import Network
from uncertain_sdf.systems.network.exchange import nodes_of, pgmpy
from uncertain_sdf.systems.network.rows import TOLERANCE

_BIF_COMMENT = re.compile(r'("[^"\n]*")|/\*.*?(?:\*/|\Z)|//[^\n]*', re.DOTALL)
_BIF_VARIABLE = re.compile(r"\bvariable\s([^{}\n]{1,999})\n?\{[^{}]*\{([^{}]*)\}")
_BIF_TABLE = re.compile(r"\bprobability\s*\(([^()]*)\)\s*\{([^{}]*)")
ROUNDED = 0.0101
"""A row that misses 1 by no more than this is scaled, with a warning."""


def read_network_study(source: Source) -> Study:
    """A study of the one network, named by the file's stem."""
    study = Study(read_network(source))
    study.locate = partial(replace, file=source.name)
    return study


def read_network(source: Source) -> Network:
    """The network in a file."""
    if (kind := network_format(source)) is None:
        raise source.error(f"a network file's name ends in one of {', '.join(NETWORKS)}")
    try:
        read = {"UAI": _read_uai, "NET": read_net}.get(kind)
        nodes = read(source) if read else _read_with_pgmpy(source, kind)
        if not nodes:
            raise InputError("no nodes were found")
        for name, node in nodes.items():
            _scale_rounded_rows(source, name, node.get("table") or [node["probabilities"]])
        return Network(Path(source.name).stem, nodes=nodes)
    except InputError as error:
        raise InputError(
            problem if problem.file else source.problem(str(problem)) for problem in error.problems
        ) from None


def _read_with_pgmpy(source: Source, kind: str) -> dict[str, dict[str, Any]]:
    if kind == "XMLBIF":
        root = read_xml(source)
        for element in root.iter():
            element.text = (element.text or "").strip()
        _require_one_table_each(source, [(n.text or "", n.sourceline) for n in root.iter("FOR")])
        text = etree.tostring(root, encoding="unicode")
    else:  # pgmpy sees a block's end only where the brace ends its line
        _check_bif_tables(source)
        text = re.sub(r"\}[ \t]*(?=/[/*]|$)", "}\n", source.text(), flags=re.MULTILINE)
    reader = getattr(pgmpy("readwrite"), f"{kind}Reader")
    try:
        model = reader(string=text + "\n").get_model()
    except Exception as error:  # its parsers fail in every way on a broken file
        raise source.error(f"this is not valid {kind} ({type(error).__name__}: {error})") from None
    return nodes_of(model)


def _check_bif_tables(source: Source) -> None:
    """pgmpy makes room for a table before it reads it, and keeps the last of two rows."""
    text = _BIF_COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), source.text())
    text = text.replace('"', " ")
    sizes = {
        name.strip().lower(): len(_bif_list(states)) for name, states in _BIF_VARIABLE.findall(text)
    }
    tables, line, position = [], 1, 0
    for found in _BIF_TABLE.finditer(text):
        line, position = line + text.count("\n", position, found.start()), found.start()
        names = _bif_list(found[1].replace("|", ",")) or [""]
        if math.prod(sizes.get(name.lower(), 1) for name in names) > len(text):
            raise source.error(f"the table of '{names[0]}' needs more numbers than there are", line)
        cases = [tuple(_bif_list(item)) for item in re.findall(r"\(([^()]*)\)\s*[\d.]", found[2])]
        if len(set(cases)) < len(cases):
            raise source.error(f"the table of '{names[0]}' has two rows for the same states", line)
        tables.append((names[0], line))
    _require_one_table_each(source, tables)


def _bif_list(text: str) -> list[str]:
    return [piece.strip() for piece in text.split("," if "," in text else None) if piece.strip()]


def _require_one_table_each(source: Source, tables: Sequence[tuple[str, int | None]]) -> None:
    """pgmpy would keep the last."""
    seen = set()
    for name, line in tables:
        if name in seen:
            raise source.error(f"'{name}' has two tables", line)
        seen.add(name)


def _read_uai(source: Source) -> dict[str, dict[str, Any]]:
    """A scope has the parents and then the child. Nodes and states go by their numbers."""
    words = iter(re.sub(r"#.*", "", source.text()).split())
    if (kind := next(words, "").upper()) not in ("BAYES", "V-CREDAL"):
        raise source.error("expected BAYES or V-CREDAL at the start", 1)

    def counts() -> list[int]:
        return [int(next(words)) for _ in range(int(next(words)))]

    def rows(size: int) -> Any:
        return np.reshape([float(next(words)) for _ in range(int(next(words)))], (-1, size))

    tables: dict[int, tuple[list[int], Any]] = {}
    try:
        sizes = counts()
        for *parents, child in [counts() for _ in range(int(next(words)))]:
            size, cases = sizes[child], math.prod(sizes[parent] for parent in parents)
            table = (
                rows(size).tolist()
                if kind == "BAYES"
                else [{"vertices": rows(size).tolist()} for _ in range(cases)]
            )
            if len(table) != cases or child in tables:
                raise source.error(f"node {child} needs one table, of {cases} rows")
            tables[child] = parents, table
    except (StopIteration, ValueError, IndexError) as error:
        if isinstance(error, InputError):
            raise
        raise source.error(f"this is not valid UAI: {str(error) or 'it ends early'}") from None
    if len(tables) != len(sizes) or next(words, None):
        raise source.error("this is not valid UAI: the tables do not match the variables")
    if kind == "BAYES" and not _sum_to_one(tables):
        turned = {  # pgmpy writes the parents backwards, and the child's state slowest
            child: (parents[::-1], np.reshape(table, (sizes[child], -1)).T.tolist())
            for child, (parents, table) in tables.items()
        }
        tables = turned if _sum_to_one(turned) else tables
    return {
        str(child): {"states": list(range(sizes[child]))}
        | ({"parents": parents, "table": table} if parents else {"probabilities": table[0]})
        for child, (parents, table) in tables.items()
    }


def _sum_to_one(tables: dict[int, tuple[list[int], Any]]) -> bool:
    return all(abs(sum(row) - 1) <= ROUNDED for _, table in tables.values() for row in table)


def _scale_rounded_rows(source: Source, name: str, table: list[Any]) -> None:
    rows = [item for row in table for item in (row["vertices"] if isinstance(row, dict) else [row])]
    rounded = [row for row in rows if TOLERANCE < abs(sum(row) - 1) <= ROUNDED]
    for row in rounded:
        row[:] = [item / sum(row) for item in row]
    if rounded:
        cause = f"'{name}' has rows that do not quite sum to 1, and these were scaled"
        source.warnings.append(source.problem(cause))
