"""Network files of any format; and UAI, with its credal form V-CREDAL."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import InputError
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.networks.bif import read_bif, read_xdsl, read_xmlbif
from uncertain_sdf.formats.networks.hugin import read_net
from uncertain_sdf.formats.recognition import NETWORKS, network_format
from uncertain_sdf.systems.network import Network
from uncertain_sdf.systems.network.rows import TOLERANCE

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
        readers = {"BIF": read_bif, "XMLBIF": read_xmlbif, "XDSL": read_xdsl, "NET": read_net}
        nodes = readers.get(kind, _read_uai)(source)
        if not nodes:
            raise InputError("no nodes were found")
        for name, node in nodes.items():
            _scale_rounded_rows(source, name, node.get("table") or [node["probabilities"]])
        return Network(Path(source.name.removesuffix(".gz")).stem, nodes=nodes)
    except InputError as error:
        raise InputError(
            problem if problem.file else source.problem(str(problem)) for problem in error.problems
        ) from None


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
        raise source.error(f"this is not valid UAI: {_why(error)}") from None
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


def _why(error: Exception) -> str:
    if isinstance(error, StopIteration):
        return "it ends early"
    word = re.search(r"'.*'", str(error))
    return f"{word[0][:40]} is not the number that belongs there" if word else "its counts disagree"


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
