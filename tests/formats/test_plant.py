"""Plants as engineers keep them: spellings, layouts, doubts and the columns file."""

import csv
import math
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

import uncertain_sdf as usdf
from tests.support import close, faults, sif_result

HEAD = "sif|target|mission_time [y]|subsystem|vote|lambda_du [FIT]|beta [%]|test_interval [months]"
VALVE = "S|2|20|valve|1oo1|1200||12"
LIST = f"{HEAD}\n{VALVE}"


@pytest.fixture
def book(tmp_path):
    """Writes a workbook. A sheet has bars between its cells, and a cell its format after `@`."""

    def book(first=None, merged=(), **sheets):
        made = openpyxl.Workbook()
        made.remove(made.active)
        for name, text in (({"SIFs": first} if first else {}) | sheets).items():
            sheet = made.create_sheet(name)
            for row, line in enumerate(text.strip().splitlines(), 1):
                for column, cell in enumerate(line.strip().split("|"), 1):
                    value, _, shown = cell.partition("@")
                    is_number = re.fullmatch(r"[\d.]+(e-\d+)?", value)
                    stored = sheet.cell(row, column, float(value) if is_number else value or None)
                    stored.number_format = shown or "General"
        for cells in merged:
            made.worksheets[0].merge_cells(cells)
        made.save(tmp_path / "plant.xlsx")
        return tmp_path / "plant.xlsx"

    return book


def result(path, name="S"):
    return usdf.load(path).analyze(verdicts_only=True)[name]


def part(fit, months=12, vote="1oo1", **keys):
    return {"vote": vote, "lambda_du": f"{fit} FIT", "test_interval": 730 * months, **keys}


def assert_reads_as(path, *subsystems, name="S", **keys):
    found = result(path, name)
    twin = sif_result(dict(enumerate(subsystems)), **{"mission_time": "20 y"} | keys)
    assert found.measures["pfd_avg"].bounds == close(twin.measures["pfd_avg"].bounds, 1e-9)
    assert found.doubts == ()


def the_doubt(path, name="S"):
    found = result(path, name)
    (doubt,) = found.doubts
    assert found.decision != "met"
    assert doubt.file == str(path)
    return str(doubt)


USUAL = {
    "sif": ("sif", "S"),
    "target": ("target", "2"),
    "route": ("route", "2H"),
    "mission_time": ("mission_time [y]", "18"),
    "subsystem": ("subsystem", "valves"),
    "vote": ("vote", "1oo2"),
    "element_type": ("element_type", "A"),
    "systematic_capability": ("systematic_capability", "3"),
    "lambda_du": ("lambda_du [FIT]", "2500"),
    "lambda_s": ("lambda_s [FIT]", "700"),
    "beta": ("beta [%]", "10"),
    "mttr": ("mttr [h]", "24"),
    "test_interval": ("test_interval [months]", "72"),
    "test_coverage": ("test_coverage [%]", "70"),
}
with Path(__file__).with_name("spellings.txt").open(encoding="utf-8") as lines:
    SPELLINGS = list(csv.reader(lines, delimiter="\t"))[1:]
ASKED = {("PTI", "6"), ("Cpt", ""), ("PTC", ""), ("Coverage [%]", ""), ("Test interval", "")}
MEANS = {"SIL a": "0", "0": "0", "annual": "12", "<2500": "0-2500", "1000-4000": "1000 to 4000"}


@pytest.mark.parametrize(("key", "heading", "cell"), SPELLINGS)
def test_each_spelling_is_read_rightly_or_asked_about(write, cli, key, heading, cell):
    def run(*column):
        rows = zip(*(USUAL | {key: column}).values(), strict=True)
        return cli(
            "analyze", write("\n".join(map("\t".join, rows)), "list.tsv"), "--json", "--no-advice"
        )

    found = run(heading, cell or USUAL[key][1])
    if (heading, cell) in ASKED:
        assert re.search(rf"(error|doubt): .*{re.escape(heading)}", found.err)
        assert found.code == 2 or found.results["S"]["verdict"]["decision"] != "met"
        return
    found, meant = (
        found.results["S"],
        run(USUAL[key][0], MEANS.get(cell, USUAL[key][1])).results["S"],
    )
    for name in ("pfd_avg", "spurious_trip_rate"):
        assert found["measures"][name]["bounds"] == close(meant["measures"][name]["bounds"], 1e-4)
    for name in ("target", "decision", "sil_guaranteed"):
        assert found["verdict"][name] == meant["verdict"][name]
    assert [own["subject"] for own in found["verdict"]["limits"]] == [
        own["subject"] for own in meant["verdict"]["limits"]
    ]
    assert not found["doubts"]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("TI", '72@0 "months"'),
        ("TI", r"72@0\ \m\o"),
        ("TI [months]", '6@[=1]0 "month";0 "years"'),
        ("TI", '6@General" Jahre"'),
        ("TI / months", "72"),
        ("Test interval (TI) [y]", "6"),
        ("TI", "every 6 years"),
        ("TI", "2190@[h]"),
    ],
)
def test_a_cell_as_the_person_sees_it(book, heading, cell):
    path = book(
        LIST.replace("test_interval [months]", heading)
        .replace("|12", f"|{cell}", 2)
        .replace(f"|{cell}00", "|1200")
    )
    assert_reads_as(path, part(1200, 72))


def test_a_unit_in_a_heading_above(book):
    text = "||||Intervals (months)||λDU [FIT]\nsif|target|subsystem|vote|TI|mission time|low|high\nS|2|v|1oo1|72|240|600|1200"
    assert_reads_as(book(text, ["E1:F1", "G1:H1"]), part(0, 72, lambda_du=[6e-7, 12e-7]))


def test_a_pasted_line_break_splits_no_function(book):
    assert_reads_as(book(f"{LIST}\nS_x000D_|2|20|sensor|1oo1|100||12"), part(1200), part(100))


@pytest.mark.parametrize("merged", [[], ["C1:E1", "G1:I1"]])
def test_a_row_per_function_under_the_names_of_its_groups(book, merged):
    text = """
        SIF|SIL|Sensors|||Logic solver|Final elements
        ||Vote|λDU [FIT]|TI [y]|PFD|Vote|λDU [FIT]|TI [y]
        S|2|2oo3|100|1|1e-5|1oo1|1200|2"""
    parts = part(100, vote="2oo3"), {"certified_pfd": 1e-5}, part(1200, 24)
    assert_reads_as(book(text, merged), *parts, mission_time=None)


def test_columns_with_no_group_hold_for_all(book):
    text = "SIF|Mission time [y]|TI [y]|Cpt|Sensor vote|Sensor λDU [FIT]|FE vote|FE λDU [FIT]\nS|20|1|0.7|1oo1|100|1oo1|1200"
    assert_reads_as(book(text), part(100, test_coverage=0.7), part(1200, test_coverage=0.7))


def test_parts_in_series_and_diverse_channels(book):
    text = f"""
        {HEAD}|device|channel|tags
        S|2|20|sensors|1oo2|300|2|12|transmitter|A|PT-1
        |||sensors||50|||barrier|A
        |||sensors||900||6|switch|B|PS-1, PS-2
        |||valves|1oo2|600|10|12|solenoid
        |||||1200|||valve"""
    channels = [[{"lambda_du": 3e-7}, {"lambda_du": 5e-8}], part(900, 6)]
    sensors = {"vote": "1oo2", "beta": 0.02, "test_interval": 8760, "channels": channels}
    valves = {"vote": "1oo2", "beta": 0.1, "each": [part(600), part(1200)]}
    assert_reads_as(book(text), sensors, valves)
    assert usdf.load(book(text)).models["S"].subsystems["sensors"].channels[1][0].tags == (
        "PS-1",
        "PS-2",
    )


def test_a_device_brings_all_its_properties_whatever_the_order(book):
    rows = ["S|2|20|valve|1oo2||||XV", "T|2|20|valve|1oo2|1200|10|12|XV|70|24"]
    for ordered in (rows, rows[::-1]):
        path = book("\n".join([f"{HEAD}|device|test_coverage [%]|mttr [h]", *ordered]))
        assert_reads_as(path, part(1200, vote="1oo2", beta=0.1, test_coverage=0.7, mttr=24))


def test_a_library_with_a_certificates_columns_and_field_data(book):
    devices = """
        Model|λDU [FIT]|λDD [FIT]|λSD [FIT]|λSU [FIT]|DC [%]|Failures|Hours
        transmitter|100|300|20|30|75
        valve||||||3|2500000"""
    path = book(
        f"{HEAD}|device\nS|2|20|a|1oo1|||12|Transmitter\n|||b|1oo1|||12|valve", Devices=devices
    )
    used = usdf.load(path).analyze(samples=16)["S"].inputs
    assert used["transmitter.lambda_s"].value.nominal == close(5e-8)
    assert used["valve.lambda_du"].value.nominal == close(3.5 / 2.5e6)
    assert (
        "differs from what the other rates give"
        in faults(
            book(
                f"{HEAD}|device\nS|2|20|a|1oo1|||12|transmitter",
                Devices=devices.replace("75", "90"),
            )
        )[0][1]
    )


@pytest.mark.parametrize(("failures", "is_doubted"), [(2, False), (3, True)])
def test_field_data_are_held_against_a_stated_rate(book, failures, is_doubted):
    assert (
        1 - math.exp(-1) * sum(1 / math.factorial(n) for n in range(failures)) < 0.1
    ) == is_doubted
    devices = f"device|λDU [FIT]|failures|hours\nXV|1000|{failures}|1000000"
    assert (
        bool(result(book(f"{HEAD}|device\nS|2|20|a|1oo1|||12|XV", Devices=devices)).doubts)
        == is_doubted
    )


LOPA = """
    Scenario|SIF|Cause|IEF [/y]|BPCS|IPL 2 RRF|PSV low|PSV high|Ignition [%]|Severity|Mitigated frequency [/y]|TMEL [/y]
    1|S|a|0.1|n/a|10|0.5|1|30|1|0.003|1e-5
    ||b|1/5|0.1||||30|1|0.006
    2|none|c|1||||||1|1|1e-5"""


def test_a_lopa_worksheet(book):
    found = result(book(LIST, LOPA=LOPA))
    assert found.measures["required_rrf"].bounds == close((750, 900))
    assert (found.decision, found.doubts) == ("not_met", ())


@pytest.mark.parametrize(("frequency", "is_doubted"), [(0.001, False), (0.01, True)])
def test_an_unknown_layer_is_a_doubt_where_it_decides(book, frequency, is_doubted):
    found = result(book(LIST, LOPA=f"SIF|IEF [/y]|Terugslagklep|TMEL [/y]\nS|{frequency}|0.1|1e-5"))
    assert found.measures["required_rrf"].nominal == close(frequency * 1e4)
    assert found.decision == ("undecided" if is_doubted else "met")


@pytest.mark.parametrize(
    ("heading", "cell", "said"),
    [
        ("Testdekking [%]", "70", "the unit %"),
        ("Onderhoud in months", "48", "the unit months"),
        ("Dekking", "0.7", "fractions"),
        ("Dekking", "0.7@0%", "figures with units"),
        ("Stemming", "1oo2", "votes"),
        ("Storing", "2e-6", "rates"),
        ("Coverage", "70", '"Coverage": test_coverage or "Coverage": dc'),
        ("Site coverage rev B", "70", "speaks of one"),
        ("Risicoreductie", "500", "risk reductions"),
        ("", "70", '"SIFs!column I"'),
    ],
)
def test_an_unread_column_that_looks_like_an_input(book, heading, cell, said):
    path = book(f"{HEAD}|{heading}\n{VALVE}|{cell}")
    assert said in the_doubt(path)
    name = re.search(r'write ("[^"]*")', the_doubt(path))[1]
    path.with_suffix(".columns.yaml").write_text(f"{name}: ignore", "utf-8")
    assert result(path).decision == "met"


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Rev", "0.1"),
        ("Area code", "200"),
        ("Drawing no.", "1002"),
        ("P&ID", "12E-101"),
        ("Bay", "7"),
        ("Skid", "2A"),
        ("Type", "ball valve"),
        ("Response time [s]", "5"),
        ("Comment", "as 1oo2 until 2024"),
        ("", "1"),
    ],
)
def test_a_harmless_column(book, heading, cell):
    assert_reads_as(book(f"{HEAD}|{heading}\n{VALVE}|{cell}"), part(1200))


@pytest.mark.parametrize(
    ("sheet", "is_doubted"),
    [
        ("x|y\nT|valve|5000|24|1oo1", True),
        ("Kring|Dekking [%]\nS|70", True),
        ("Mission time|30", True),
        ("Notes\nThe valves are voted 1oo2, and tested every 12 months.", False),
        ("Rev|Date|Change\n0.1|2024|First issue\n0.2|2025|Comments", False),
        ("Votes\n1oo1\n1oo2", True),
    ],
)
def test_a_sheet_that_is_not_read(book, sheet, is_doubted):
    path = book(LIST, Other=sheet)
    assert ["Other" in own.cause for own in result(path).doubts] == [True] * is_doubted
    path.with_suffix(".columns.yaml").write_text("Other: ignore")
    assert result(path).decision == "met"


def test_a_list_runs_on(book):
    path = book(LIST, Two="Page 2\n|||sensor|1oo1|100||12", Three=f"{HEAD}\n|||relay|1oo1|10||12")
    assert_reads_as(path, part(1200), part(100), part(10))


@pytest.mark.parametrize(
    ("cell", "target", "is_doubted"),
    [(72, 2, True), (1095, 2, True), (72, 1, False), (8760, 2, False)],
)
def test_a_bare_duration_is_a_doubt_where_its_unit_decides(book, cell, target, is_doubted):
    path = book(f"{HEAD.replace(' [months]', '')}\nS|{target}|20|valve|1oo1|1200||{cell}")
    assert result(path).decision == ("undecided" if is_doubted else "met")


@pytest.mark.parametrize("row", ["1oo2|1200|0.1{}|12", "1oo1|2.5e-6{}||12", "1oo1|0{}||12"])
def test_an_implausible_figure_can_be_confirmed(book, row):
    def path(word):
        return book(f"{LIST}\nT|2|20|v|{row.format(word)}")

    assert "'confirmed'" in the_doubt(path(""), "T")
    assert result(path("")).decision == result(path(" confirmed"), "T").decision == "met"


def test_a_setting_above_the_header(book):
    assert "cell SIFs!A1" in the_doubt(book(f"Proof test coverage: 70 %\n{LIST}"))


def test_a_coverage_in_the_first_of_several_parts(book):
    text = f"{HEAD}|device|Cpt [%]\nS|2|20|v|1oo1|10||12|solenoid|70\n|||v||1200|||valve"
    assert "its own row alone" in the_doubt(book(text))


def test_the_columns_file_and_the_explanation(book, cli, write):
    path = book(f"{HEAD}|Testdekking [%]|Old PFD\n{VALVE}|70|0.005", Backup=LIST)
    columns = write(
        '{"Testdekking": test_coverage, "Old PFD": ignore, Backup: ignore, Gone: ignore}', "c.yaml"
    )
    assert cli("verify", path, "--columns", columns).code == 1
    run = cli("check", path, "--columns", columns, "--explain")
    assert re.search(r"I +Testdekking \[%\] +test_coverage +%\n +J +Old PFD +ignored", run.out)
    assert "sheet Backup: ignored" in run.out
    assert "c.yaml:1: Gone: the table has no such heading" in run.err
    assert [name for name, _ in usdf.load(path, columns=columns).files] == [str(path), str(columns)]
    run = cli("check", path, "--columns", write("Testdekking: test_coverge", "c.yaml"))
    assert (run.code, "did you mean 'test_coverage'" in run.err) == (2, True)


def test_an_error_lists_the_headings_that_were_not_read(book, cli):
    path = book(LIST.replace("lambda_du", "Failure rate"))
    assert "'Failure rate [FIT]' (lambda_du or lambda_total?)" in faults(path)[-1][1]
    assert "not read: a doubt" in cli("check", path, "--explain").out


@pytest.mark.parametrize(
    ("column", "sheets"),
    [
        ("Required RRF\n{}|tbd", {}),
        ("Arch. route\n{}|1H", {}),
        ("Note\n{}", {"LOPA": "SIF|IEF [/y]|TMEL [/y]\nS|often|1e-5"}),
    ],
)
def test_a_list_that_stands_by_its_own_names_is_never_refused(book, column, sheets):
    found = result(book(f"{HEAD}|{column.format(VALVE)}", **sheets))
    assert found.decision == "undecided"
    assert "until that is mended" in found.doubts[0].cause


def test_doubts_outlast_conversion_and_show_everywhere(book, cli, tmp_path):
    path = book(f"{HEAD.replace(' [months]', '')}|Dekking\nS|2|20|valve|1oo1|1200||72|0.7")
    cli("convert", path, tmp_path / "plant.yaml")
    for own in (path, tmp_path / "plant.yaml"):
        run = cli("verify", own, "--json")
        assert (run.code, run.err.count("doubt: ")) == (3, 2)
        assert all(
            doubt.keys() == {"cause", "place", "file", "line"}
            for doubt in run.results["S"]["doubts"]
        )
    cli("report", path, "-o", tmp_path / "report.html")
    assert "Dekking" in (tmp_path / "report.html").read_text("utf-8").split("<section")[0]


def test_a_doubt_in_a_failure_log_reaches_any_kind_of_model(write):
    write("unit,failures,time [h],Missed [%]\na,0,1e8,50\n", "log.csv")
    study = write("""
        block_diagrams:
          d: {top: a, required_reliability: 0.9, blocks: {a: {rate: {observed: {log: log.csv}}}}}
        """)
    assert usdf.load(study).analyze(samples=256)["d"].decision == "undecided"


@pytest.mark.parametrize(
    ("name", "content"),
    [("mimetype", "opendocument"), ("xl/workbook.xml", "purl.oclc.org/ooxml/spreadsheetml/main")],
)
def test_other_kinds_of_workbook(tmp_path, name, content):
    with zipfile.ZipFile(tmp_path / "list.ods", "w") as archive:
        archive.writestr(name, content)
    assert "save it as XLSX" in faults(tmp_path / "list.ods")[0][1]


@pytest.mark.parametrize("row", ["1200||3/12", "1200||1/12", "4000/2500||12", "1/2500||12"])
def test_a_stroke_between_two_figures_is_no_division(book, row):
    assert len(faults(book(f"{HEAD}\nS|2|20|valve|1oo1|{row}"))) == 1


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Required SIF PFD|IPL", "0.002|0.1"),
        ("Total RRF required|IPL", "500|0.1"),
        ("IPL 2 description|IPL 2 PFD", "SIF S, high level|0.01"),
        ("IPL (not credited)", "0.1"),
        ("Proposed IPL", "0.1"),
        ("Häufigkeit nach IPL", "0.01"),
        ("PSV set pressure [barg]", "0.1"),
        ("Environment", "1e-6"),
        ("Klep|Dijk", "0.1|0.1"),
    ],
)
def test_what_is_no_layer_earns_no_met(book, headings, cells):
    sheet = f"SIF|IEF [/y]|TMEL [/y]|{headings}\nS|0.01|1e-5|{cells}"
    assert result(book(LIST, LOPA=sheet)).decision != "met"


@pytest.mark.parametrize(
    "text",
    [
        f"Demand mode:|High\n{LIST}",
        f"Trip S, RRF 500\n{LIST}",
        f"Route 1H\n{LIST}",
        f"{HEAD}|Required RRF\n{VALVE}\nTotal||||||||500",
        f"{HEAD}|tags\n{VALVE}\n||||||||XV-2",
        f"{HEAD}|Certified SIL (1oo2)\n{VALVE}|3",
        "SIF|SIL|TI [y]|Sensor vote|Sensor LDU [FIT]|FE vote|FE LDU [FIT]\nS|2|1|1oo1|100",
    ],
)
def test_what_would_be_lost_is_a_doubt(book, text):
    assert the_doubt(book(text))


def test_raised_digits_and_lines_through_a_cell(book):
    path = book(f"{HEAD}|Required RRF\n{VALVE}|1")
    made = openpyxl.load_workbook(path)
    made.active["I2"] = CellRichText("10", TextBlock(InlineFont(vertAlign="superscript"), "3"))
    made.active["F2"].font = Font(strike=True)
    made.save(path)
    assert result(path).verdict.binding.required == close((1000, 1000))
    assert "struck through" in the_doubt(path)
