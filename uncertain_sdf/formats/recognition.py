"""Tells a file's format from its name and its first bytes, without loading any reader."""

from __future__ import annotations

import re
from typing import Literal

from uncertain_sdf.formats.files import OLD_EXCEL, Source

Format = Literal["galileo", "network", "cut_sets", "open_psa", "table", "study"]

NETWORKS = {
    ".bif": "BIF",
    ".xmlbif": "XMLBIF",
    ".xbif": "XMLBIF",
    ".net": "NET",
    ".uai": "UAI",
    ".xdsl": "XDSL",
}

_XML = re.compile(rb"[\xef\xbb\xbf\xff\xfe\0\s]*<(?!\0*<)")
_STUDY = re.compile(rb"(?m)^(format|sifs|fault_trees):")
_TOPLEVEL = re.compile(rb"(?i)(?:\A|[\r\n;])[\x80-\xff \t]*toplevel[ \t\xa0\xc2]+[^\r\n;:,]+;")
_CUT_SETS = re.compile(
    rb"(?m)^[^\w#\n]{0,9}(products\(|minimal-cutsets\W*$)|^[^#:\n]{0,200}<report[\s>]"
)
_OTHER_TOOLS = (
    (
        "Netica",
        ".dne .dnet .neta",
        rb"\A\W{0,9}// ~->\[DNET-1\]->~",
        "open it in GeNIe or Hugin, and save it as .xdsl or .net",
    ),
    (
        "CAFTA",
        ".caf .ftp .rr .cut",
        rb"(?m)^ENDTREE\s*$",
        "export the tree as Open-PSA XML, or its cut sets as text",
    ),
    (
        "SAPHIRE",
        ".ftl .bei .bed .etl .ftd .mard .sra .jsinp",
        rb"(?m)^\*\s*Name\s*,\s*FdT|^\^EOS\s*$|saphiresolveinput",
        "export it as MAR-D or as solver input, and convert that to Open-PSA XML",
    ),
    (
        "OpenFTA",
        ".fta .ped",
        rb"\A[^\n]{1,200}\.ped\s*\nS ",
        "it has no export, so write its gates and the events of its .ped file in Galileo's format",
    ),
)
"""Each with its endings, a sign in its text, and what to do."""


def format_of(source: Source) -> Format:
    """What is nothing else is a study."""
    _refuse_other_tools(source)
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


def _refuse_other_tools(source: Source) -> None:
    is_ours = source.suffix in (
        ".yaml",
        ".yml",
        ".json",
        ".xml",
        ".csv",
        ".xlsx",
        ".dft",
        *NETWORKS,
    )
    for tool, endings, sign, export in () if is_ours else _OTHER_TOOLS:
        if source.suffix in endings.split() or re.search(sign, _start(source)):
            if _STUDY.search(_start(source)) or _CUT_SETS.search(_start(source)):
                return
            raise source.error(f"this is a file of {tool}, which is not read; {export}")


def network_format(source: Source) -> str | None:
    """One of the `NETWORKS`: by its name, or for XML by its root."""
    if source.suffix in (".xml", *NETWORKS) and re.search(rb"<BIF[\s>]", _start(source)):
        return "XMLBIF"
    if source.suffix == ".xml" and re.search(rb"<smile[\s>]", _start(source)):
        return "XDSL"
    return NETWORKS.get(source.suffix)


def _is_table(source: Source) -> bool:
    if source.suffix == ".txt":  # Excel's ending for tabs, and Notepad's for anything
        return not _STUDY.search(source.content.replace(b"\0", b""))
    endings = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls")
    return source.suffix in endings or source.content.startswith((b"PK\3\4", OLD_EXCEL))


def _start(source: Source) -> bytes:
    """Without the zeros of UTF-16."""
    return source.content[:20_000].replace(b"\0", b"")
