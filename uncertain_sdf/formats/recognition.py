"""Tells a file's format from its name and its first bytes, without loading any reader."""

from __future__ import annotations

import re
from typing import Literal

from uncertain_sdf.formats.files import OLD_EXCEL, Source

Format = Literal["galileo", "network", "cut_sets", "open_psa", "table", "study"]

NETWORKS = {".bif": "BIF", ".xmlbif": "XMLBIF", ".xbif": "XMLBIF", ".net": "NET", ".uai": "UAI"}

_XML = re.compile(rb"[\xef\xbb\xbf\xff\xfe\0\s]*<(?!\0*<)")
_TOPLEVEL = re.compile(rb"(?i)(?:\A|[\r\n;])[\x80-\xff \t]*toplevel[ \t\xa0\xc2]+[^\r\n;:,]+;")
_CUT_SETS = re.compile(
    rb"(?m)^[^\w#\n]{0,9}(products\(|minimal-cutsets\W*$)|^[^#:\n]{0,200}<report[\s>]"
)


def format_of(source: Source) -> Format:
    """What is nothing else is a study."""
    is_xml = source.suffix in (".xml", ".opsa") or _XML.match(source.content)
    may_be_galileo = not is_xml and source.suffix not in (".yaml", ".yml", ".json")
    if may_be_galileo and (
        source.suffix in (".dft", ".gal", ".galileo") or _TOPLEVEL.search(_start(source))
    ):
        return "galileo"
    if network_format(source):
        return "network"
    if source.suffix == ".seq" or _CUT_SETS.search(_start(source).replace(b"\r", b"\n")):
        return "cut_sets"
    return "open_psa" if is_xml else "table" if _is_table(source) else "study"


def network_format(source: Source) -> str | None:
    """One of the `NETWORKS`: by its name, or for XML by its root."""
    if source.suffix in (".xml", *NETWORKS) and re.search(rb"<BIF[\s>]", _start(source)):
        return "XMLBIF"
    return NETWORKS.get(source.suffix)


def _is_table(source: Source) -> bool:
    if source.suffix == ".txt":  # Excel's ending for tabs, and Notepad's for anything
        return not re.search(
            rb"(?m)^(format|sifs|fault_trees):", source.content.replace(b"\0", b"")
        )
    endings = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls")
    return source.suffix in endings or source.content.startswith((b"PK\3\4", OLD_EXCEL))


def _start(source: Source) -> bytes:
    """Without the zeros of UTF-16."""
    return source.content[:20_000].replace(b"\0", b"")
