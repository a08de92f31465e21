import re
import zipfile

import openpyxl
import pytest

import uncertain_sdf as usdf
from tests.support import close, faults
from uncertain_sdf.formats.tables.numbers import read_written

HEADER = "sif,target,subsystem,vote,lambda_du_low [FIT],lambda_du_high [FIT],beta [%],test_interval [months],test_coverage [%],mission_time [y]"  # noqa: E501
LIST = f"""{HEADER}
SIF-101,SIL 2,transmetteurs à membrane,2oo3,300,900,5,12,100,10
SIF-101,SIL 2,logic solver,1oo1,20,80,,12,100,10
SIF-101,SIL 2,shutdown valves,1oo2,1500,5000,10,12,90,10
SIF-102,SIL 2,level switch,1oo1,800,2400.5,,6,100,10
SIF-102,SIL 2,inlet valve,1oo1,1500,5000,,6,100,10
SIF-103,SIL 3,flame detector,1oo1,600,1200,,24,100,10
"""
ROWS = [line.split(",") for line in LIST.splitlines()]
ANSWERS = {
    "SIF-101": ((1.553601e-3, 6.321934e-3), "met"),
    "SIF-102": ((5.020128e-3, 1.603339e-2), "undecided"),
    "SIF-103": ((5.237631e-3, 1.043872e-2), "not_met"),
}


def assert_answers(path):
    results = usdf.load(path).analyze(verdicts_only=True)
    assert list(results) == list(ANSWERS)
    for name, (bounds, decision) in ANSWERS.items():
        assert results[name].measures["pfd_avg"].bounds == close(bounds, 4e-7)
        assert results[name].verdict.decision == decision
    return results["SIF-101"]


def blank_repeats(text):
    return re.sub(r"(?m)^SIF-10[12],SIL 2(,(logic|shutdown|inlet).*),10$", r",\1,", text)


def per_hour(text):
    text = text.replace("[FIT]", "(1/h)").replace(",", ";")
    rates = re.compile(r"(?<=oo\d;)([\d.]+);([\d.]+)")
    return rates.sub(
        lambda m: ";".join(f"{float(r) * 1e-9:.4E}".replace(".", ",") for r in m.groups()), text
    )


FORMS = {
    "plain": lambda text: text,
    "windows newlines": lambda text: text.replace("\n", "\r\n"),
    "old mac newlines": lambda text: text.replace("\n", "\r"),
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "grouped digits": lambda text: (
        text.replace(",", ";").replace("2400.5", "2.400,5").replace("5000", "5 000")
    ),
    "stated separator": lambda text: "sep=|\n" + text.replace(",", "|"),
    "tabs": lambda text: text.replace(",", "\t"),
    "quoted decimal comma": lambda text: text.replace("2400.5", '"2400,5"'),
    "a title": lambda text: "Plant 7; SIF list, revision B\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n,,,,,,,,,\n\n"),
    "upper case": str.upper,
    "spaces": lambda text: text.replace(",", " , "),
    "other headings": lambda text: text.replace("beta [%]", "β %").replace(
        "test_interval [months]", "Test Interval (months)"
    ),
    "units in cells": lambda text: (
        text.replace(" [months]", "")
        .replace(",12,", ",1 y,")
        .replace(",6,", ",4380,")
        .replace(",24,", ",2 years,")
    ),
    "a row of units and a total": lambda text: (
        re.sub(r" \[.*?\]", "", text).replace("time\n", "time\n,,,-,FIT,[FIT],%,months,%,y\n")
        + "Total,,,,4720,14580.5,,,,\n"
    ),
    "names left blank": blank_repeats,
    "exponents with commas": per_hour,
    "a repeated header and a note": lambda text: (
        text.replace("SIF-103", f"{HEADER}\nSIF-103") + "Checked against the vendor's data\n"
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_way_of_writing_the_list(write, form):
    assert_answers(write(FORMS[form](LIST), "list.csv"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_each_encoding(write, encoding):
    result = assert_answers(write(LIST, "list.csv", encoding))
    assert "SIF-101.transmetteurs à membrane.beta" in result.inputs


def test_a_cyrillic_code_page(write):
    name = "датчики давления на выходе из реактора"
    result = assert_answers(
        write(LIST.replace("transmetteurs à membrane", name), "list.csv", "cp1251")
    )
    assert f"SIF-101.{name}.beta" in result.inputs


def test_extra_columns_are_named_once(write, cli):
    text = "\n".join(
        f"{'x' if n else 'Area'},{line},{'y' if n else 'Vendor'}"
        for n, line in enumerate(LIST.splitlines())
    )
    path = write(text, "list.csv")
    assert_answers(path)
    assert cli("analyze", path).err.count("not used: 'Area', 'Vendor'") == 1


def test_a_column_with_no_heading_is_named(write, cli):
    text = "\n".join(f"{'x' if n else ''},{line}" for n, line in enumerate(LIST.splitlines()))
    path = write(text, "list.csv")
    assert_answers(path)
    assert "cell A2: its column has no heading" in cli("analyze", path).err


def workbook(tmp_path, change=lambda sheet: None):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Plant")
    for row in [["Plant 7"], [], *ROWS]:
        sheet.append([float(c) if re.fullmatch(r"[\d.]+", c) else c or None for c in row])
    change(sheet)
    book.save(tmp_path / "list.xlsx")
    return tmp_path / "list.xlsx"


def with_cached_result(path, result):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(
                name, re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>%d</v>" % result, content)
            )
    return path


@pytest.mark.parametrize("heading", ["beta", "beta [%]"])
def test_a_workbook_with_merged_cells_percentages_and_a_formula(tmp_path, heading):
    def change(sheet):
        for cells in ("A4:A6", "B4:B6", "H4:H6", "A7:A8", "A1:J1"):
            sheet.merge_cells(cells)
        sheet["G3"], sheet["F4"] = heading, "=3*E4"
        for cell in ("G4", "G6"):
            sheet[cell].value /= 100
            sheet[cell].number_format = "0.0%"
        sheet["I6"].number_format = '0" %"'

    path = workbook(tmp_path, change)
    ((line, message),) = faults(path)
    assert line == 4
    assert "cell Plant!F4 (lambda_du_high [FIT]): this formula has no saved result" in message
    assert_answers(with_cached_result(path, 900))


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("2400.5", '"1,250"', 5, "cell F5 (lambda_du_high [FIT]): '1,250' is ambiguous"),
        ("2400.5", "2400,5", 5, "more cells than the header"),
        ("2400.5", "n/a", 5, "expected a number"),
        ("2400.5", "", 5, "both lambda_du_low and lambda_du_high"),
        ("2400.5", "700", 5, "above the high end"),
        ("2400.5", "5 %", 5, "wrong unit"),
        ("level switch", '"level switch', 5, "closing quote"),
        ("1oo2", "3oo2", 4, "cell D4 (vote): 3oo2 is impossible"),
        ("1oo2", "", 4, "'vote' is missing"),
        (",24,", ",,", 7, "'test_interval' is missing"),
        ("SIF-102,SIL 2,inlet", "SIF-102,SIL 3,inlet", 6, "differs from 'SIL 2'"),
        ("SIF-102,SIL 2,inlet", "sif-102,SIL 2,inlet", 6, "the same SIF?"),
        ("inlet valve", "level switch", 6, "a subsystem of this name already"),
        ("test_coverage", "test_coverge", 1, "did you mean 'test_coverage'"),
        ("sif,", "kring,", 1, "no column 'sif'"),
    ],
)
def test_one_fault(write, old, new, line, cause):
    ((found_line, message),) = faults(write(LIST.replace(old, new), "list.csv"))
    assert cause in message
    assert found_line == line


@pytest.mark.parametrize(
    ("heading", "lines"),
    [
        ("beta [%]", [2, 4]),
        ("lambda_du_low [FIT]", [2, 3, 4, 5, 6, 7]),
        ("mission_time [y]", [2, 3, 4, 5, 6, 7]),
    ],
)
def test_a_missing_unit_is_never_guessed(write, heading, lines):
    found = faults(write(LIST.replace(heading, heading.split()[0]), "list.csv"))
    assert [line for line, _ in found] == lines
    assert all("has no unit" in message for _, message in found)


def test_all_bad_rows_are_reported_together(write):
    text = LIST.replace("2oo3", "4oo3").replace("2400.5", "x").replace("SIL 3", "SIL 7")
    assert [line for line, _ in faults(write(text, "list.csv"))] == [2, 5, 7]


def test_a_point_is_ambiguous_among_decimal_commas(write):
    text = LIST.replace(",", ";").replace(".", ",").replace("1200", "1.200")
    assert "'1.200' is ambiguous; write 1200 or 1.2" in faults(write(text, "list.csv"))[0][1]


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("0,125", "0.125"),
        ("1,250E-06", "1.250E-06"),
        ("1,250,000", "1250000"),
        ("1'250.5", "1250.5"),
        ("12,50", "12.50"),
        ("1,2500", "1.2500"),
    ],
)
def test_numbers_that_are_not_ambiguous(text, number):
    assert read_written(text, point_is_decimal=False).number == number


@pytest.mark.parametrize("content", [b"PK\3\4 broken", b"\xd0\xcf\x11\xe0 old", b""])
def test_a_file_that_is_no_workbook(tmp_path, content):
    (tmp_path / "list.xlsx").write_bytes(content)
    assert len(faults(tmp_path / "list.xlsx")) == 1


def test_rows_share_a_device_and_cells_take_any_value(write):
    text = """
        sif,subsystem,device,vote,lambda_du,test_interval
        A,first,valve,1oo1,"{uniform: [0, 100 FIT]}",1000
        A,second,valve,1oo1,,1000
        """
    result = usdf.load(write(text, "list.csv")).analyze()["A"]
    assert list(result.inputs) == ["valve.lambda_du"]
    assert result.shares["first"].quantiles[0.05] == close((0.5, 0.5))


def test_the_workbook_of_usdf_new_is_ready_to_run(cli, tmp_path):
    assert cli("new", "sif_list", "-o", tmp_path / "plant.xlsx").code == 0
    run = cli("analyze", tmp_path / "plant.xlsx", "--json")
    assert run.err == ""
    assert run.results["SIF-001"]["measures"]["required_rrf"]["bounds"] == close([108, 180])
    assert [run.results[name]["verdict"]["decision"] for name in ("SIF-001", "SIF-002")] == [
        "met"
    ] * 2
    book = openpyxl.load_workbook(tmp_path / "plant.xlsx")
    for name in ("SIFs", "Devices", "LOPA"):
        assert all(cell.comment.text for cell in book[name][1])
        assert book[name].data_validations.dataValidation


def test_a_long_list_is_shown_as_a_table(write, cli):
    rows = [f"S{n},2,v,1oo1,100,{500 * (n + 1)},,12,100,10" for n in range(10)]
    out = cli("analyze", write("\n".join([HEADER, *rows]), "list.csv")).out
    assert out.startswith("4 met, 0 not met, 6 undecided.")
    assert re.search(r"S9 +SIL 2 +undecided +SIL 1 to SIL 3 +PFDavg +4.37e-4 to 2.16e-2", out)
