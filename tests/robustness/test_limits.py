"""Past each limit there is a refusal that names it, and docs/limits.md states it."""

import io
import re
import zipfile
from importlib import import_module

import pytest

import uncertain_sdf as usdf
from tests.robustness.capped import run_capped
from tests.robustness.large_trees import basic_event, in_open_psa
from tests.robustness.mutations import zipped
from tests.robustness.samples import SAMPLES, tree_of
from tests.support import ROOT, close

SHEET = "xl/worksheets/sheet1.xml"
GATE = '<define-gate name="g"><label>{}</label><event name="e"/></define-gate>'
EVENT = basic_event("e", '<float value="0.1"/>')

STATED = {
    "Any file": "formats.files MOST_BYTES",
    "A study file": "formats.yaml.document MOST_BYTES MOST_ENTRIES",
    "Nesting in a study": "formats.yaml.document MOST_DEPTH",
    "What YAML aliases": "formats.yaml.document MOST_ALIASED_ITEMS CHARACTERS_PER_ITEM",
    "An XML file": "formats.xml_document MOST_ELEMENTS",
    "Nesting in XML": "formats.xml_document MOST_DEPTH",
    "What XML entities": "formats.xml_document MOST_EXPANDED_BYTES MOST_AMPLIFICATION",
    "A workbook": "formats.tables.workbook MOST_UNPACKED_BYTES MOST_ELEMENTS",
    "A CSV table": "formats.tables.delimited MOST_CELLS",
    "Columns": "formats.tables.sheet MOST_COLUMNS",
    "Any number": "uncertainty.units LARGEST_NUMBER",
    "A rate": "modelling.parameter HIGHEST_RATE",
    "A repair time": "modelling.parameter SHORTEST_DURATION",
    "A mission time": "modelling.readers SHORTEST_TIME LONGEST_TIME",
    "A distribution's": "uncertainty.distributions SMALLEST_ARGUMENT",
    "Events in": "systems.fault_tree.tree MOST_EVENTS",
    "Test instants": "propagation.timeline MOST_JUMPS",
    "Members": "systems.fault_tree.common_cause MOST_MEMBERS",
    "Nesting of Open-PSA": "formats.open_psa.expressions MOST_DEPTH",
    "Nesting of lists": "modelling.spec MOST_DEPTH",
    "Logic": "modelling.logic_text MOST_CHARACTERS MOST_DEPTH",
    "Channels": "systems.sif.vote MOST_CHANNELS",
    "Devices": "systems.sif.subsystem MOST_DEVICES",
    "Cold spares": "propagation.kernels.standby MOST_SPARES",
    "An event tree": "modelling.forks.branches MOST_PATHS MOST_FORKS_IN_A_ROW",
    "Rows in the table": "systems.network.nodes MOST_ROWS",
    "States": "systems.statechart.exploration MOST_STATES",
    "Inputs of a spare": "systems.fault_tree.dynamic.layout MOST_SPARE_INPUTS",
    "Cut sets": "systems.synthesis.formulation MOST_CUT_SETS",
    "Rows on": "report.output.book MOST_ROWS",
}


def test_the_page_states_the_limits_that_hold():
    page = (ROOT / "docs" / "limits.md").read_text("utf-8").partition("## Large trees")[0]
    rows = [own for own in re.findall(r"(?m)^\| (.*) \| (.*) \|$", page) if own[0] != "Of"]
    for (subject, limit), (start, constants) in zip(rows, STATED.items(), strict=True):
        module, *names = constants.split()
        stated = [
            float(number.replace(",", "")) * (2**20 if unit else 1)
            for number, unit in re.findall(r"([1-9](?:,?\d)*(?:e-?\d+)?)( MiB)?", limit)
        ]
        assert subject.startswith(start)
        assert stated == [getattr(import_module(f"uncertain_sdf.{module}"), n) for n in names]


def workbook(rows="", after="", **parts):
    with zipfile.ZipFile(io.BytesIO(SAMPLES["fmea.xlsx"]["fmea.xlsx"])) as archive:
        parts |= {name: archive.read(name) for name in archive.namelist()}
    parts[SHEET] = parts[SHEET].replace(b"</sheetData>", f"{rows}</sheetData>{after}".encode())
    return zipped(parts)


def with_entities(declarations, label):
    return f"<!DOCTYPE opsa-mef [{declarations}]>{in_open_psa(GATE.format(label), EVENT)}"


def groups(count):
    def group(n):
        members = ", ".join(f"m{n}_{k}" for k in range(12))
        return f"g{n}: {{members: [{members}], each: {{rate: 1e-6}}, mgl: {[0.1] * 11}}}"

    listed = ", ".join(map(group, range(count)))
    return "fault_trees: {f: {top: m0_0, common_causes: {" + listed + "}}}"


def bif(parents):
    names = [f"v{n}" for n in range(parents + 1)]
    nodes = "".join(f"variable {own} {{\n type discrete [ 2 ] {{ a, b }};\n}}\n" for own in names)
    return f"{nodes}probability ( v0 | {', '.join(names[1:])} ) {{\n table 0.5, 0.5;\n}}\n"


BEYOND = {
    "file.csv": (lambda: "", "limit of 256 MiB"),
    "size.yaml": (lambda: "#" * (2**25 + 1), "limited to 32 MiB"),
    "entries.yaml": (lambda: "a: [" + "1," * 2_000_001, "2,000,000 lines and commas"),
    "depth.yaml": (lambda: "a: " + "[" * 10**5, ":1: nested more than 100 levels"),
    "alias_depth.yaml": (
        lambda: "".join(f"a{n}: &a{n} {'[' * 60}{f'*a{n - 1}' * n}{']' * 60}\n" for n in (0, 1)),
        ":2: nested more than 100 levels",
    ),
    "aliases.yaml": (
        lambda: "a: &a0 x\n" + "".join(f"a{n}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60)),
        "aliases repeat more than 2,000,000",
    ),
    "alias_text.yaml": (
        lambda: f"a: &a {'x' * 10**5}\nb: [{'*a, ' * 2100}]",
        ":2: aliases repeat more than 2,000,000",
    ),
    "elements.xml": (lambda: "<opsa-mef>" + "<a/>" * 10**7, "10,000,000 elements"),
    "depth.xml": (lambda: "<a>" * 257 + "</a>" * 257, ":1: nested more than 256 levels"),
    "laughs.xml": (
        lambda: with_entities(
            '<!ENTITY a0 "ha">'
            + "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(12)),
            "&a12;",
        ),
        "entities expand to more than 1,000,000",
    ),
    "entities.xml": (
        lambda: with_entities(f'<!ENTITY a "{"x" * 10**4}">', "&a;" * 110),
        "entities expand to more than 1,000,000",
    ),
    "expression.xml": (
        lambda: in_open_psa(
            GATE.format(""), basic_event("e", "<neg>" * 150 + "<pi/>" + "</neg>" * 150)
        ),
        "nested more than 150",
    ),
    "events.xml": (
        lambda: in_open_psa(*[EVENT] * 250_001),
        "250,001 events, and a fault tree is limited to 250,000",
    ),
    "groups.yaml": (lambda: groups(62), "253,890 events"),
    "unpacked.xlsx": (lambda: workbook(padding=bytes(2**28)), "limit of 256 MiB"),
    "elements.xlsx": (lambda: workbook(f"<row>{'<c/>' * 5_000_000}</row>"), "5,000,000 XML"),
    "columns.xlsx": (lambda: workbook('<row><c r="ZZZ9"/></row>'), ":9: a table is limited to"),
    "cells.csv": (lambda: "sif,vote,lambda_du\n" + "1,1,1,1,1\n" * 1_000_001, "5,000,000 cells"),
    "columns.csv": (lambda: "sif,vote" + ",x" * 16_383, "16,384 columns"),
    "table.bif": (lambda: bif(40), "more than 65,536 rows"),
    "tests.yaml": (lambda: tree_of("1e-6, test_interval: 1 s", key="rate"), "limit is 200,000"),
    "tests.csv": (
        lambda: "sif,vote,lambda_du,test_interval,mission_time\nA,1oo1,9 FIT,1 s,1 y",
        "limit is 200,000",
    ),
}
AWKWARD = {
    "spaces.yaml": lambda: f"title: a{' ' * 10**6}b\n{tree_of(0.1)}",
    "returns.xml": lambda: in_open_psa(GATE.format("\r" * 10**6), EVENT),
    "lines.seq": lambda: "\n" * 10**6 + "products(top) =\n{'a.x'}\nend",
    "far.xlsx": lambda: workbook(
        '<row r="2000000000"><c r="Z2000000000"><v>1</v></c></row>',
        '<mergeCells><mergeCell ref="Y1:Y1048576"/></mergeCells>',
    ),
    "entities_within.xml": lambda: with_entities(f'<!ENTITY a "{"x" * 10**4}">', "&a;" * 90),
}
"""Within the limits, but with a shape that could cost hours."""


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    makers = {name: make for name, (make, _) in BEYOND.items()} | AWKWARD
    for name, make in makers.items():
        content = make()
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    with (folder / "file.csv").open("wb") as sparse:
        sparse.truncate(2**28 + 1)
    commands = [["check" if name in AWKWARD else "analyze", folder / name] for name in makers]
    yield dict(zip(makers, run_capped(commands, gib=1, seconds=120), strict=True))
    for name in makers:
        (folder / name).unlink()


@pytest.mark.parametrize("name", BEYOND)
def test_past_a_limit_there_is_one_clear_refusal(runs, name):
    code, out, err = runs[name]
    (message,) = (line for line in err.splitlines() if line.startswith("error"))
    assert (code, out) == (2, "")
    assert name in message
    assert BEYOND[name][1] in message


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_files_within_the_limits_are_read(runs, name):
    assert runs[name].code == 0, runs[name].err


def test_too_many_events_are_refused_before_they_are_read():
    events = dict.fromkeys(map(str, range(250_001)), "not even an event")
    with pytest.raises(usdf.InputError, match=r"^events: this has 250,001 events.*250,000$"):
        usdf.FaultTree("f", top="0", events=events)


def test_a_test_every_hour_for_a_year_is_well_within_the_limit(write):
    path = write(tree_of("1e-9, test_interval: 1 h", key="rate"))
    assert usdf.load(path).analyze()["f"].measures["pfd_avg"].nominal == close(0.5e-9, 1e-6)
