"""What an assessor looks for, in the words and the units of the study."""

import datetime
import re

import openpyxl
import pytest
from lxml import html

import uncertain_sdf as usdf
from tests.browser import chromium
from tests.support import PRESSURE_VESSEL, ROOT
from uncertain_sdf.report.sections import sif_inputs
from uncertain_sdf.systems.sif.subsystem import Block

PLANT = ROOT / "case_studies" / "plant" / "plant.xlsx"
TRIP = """
    document: {project: Tank farm, number: TF-7, revision: 1.10, checker: The assessor}
    sifs:
      trip:
        target: 2
        mission_time: 10 y
        subsystems:
          logic: {vote: 1oo2D, lambda_du: 9 FIT, lambda_s: 9 FIT, beta: 2 %, test_interval: 2 y}
          valves:
            vote: 1oo2
            lambda_du: [2000 FIT, 9000 FIT]
            beta: 10 %
            test_coverage: [70 %, 100 %]
            test_interval: 18 months
            tags: [XV-1A, XV-1B]
"""


def page_of(study, tmp_path, **options):
    usdf.write_report(study, tmp_path / "report.html", effort=0.01, samples=256, **options)
    return html.parse(tmp_path / "report.html").getroot().find("body")


def test_a_function_s_page(write, tmp_path):
    body = page_of(write(TRIP), tmp_path)
    text = body.text_content()
    for expected in ("Revision1.10", "Checked byThe assessor", "2,000 to 9,000 FIT", "18 months"):
        assert expected in text
    assert "K 98 % \N{DAGGER}" in text
    assert "DateSignature" not in text
    assert "XV-1B" in body.xpath("//svg/text/text()")
    assert re.search(r"the valves' dangerous undetected rate is below \d,\d{3} FIT", text)
    assert not re.search(r"lambda_du|test_coverage|Degree to which", text)
    assert len(body.xpath("//h3[.='What matters most']/following-sibling::ul[1]/li")) == 3
    assert "Appendix" not in page_of(write(TRIP), tmp_path, detail=False).text_content()


def test_the_terminal_uses_plain_words_and_json_its_names(cli, write):
    assert "the valves' proof-test coverage" in cli("analyze", write(TRIP), "--sensitivity").out
    advice = cli("analyze", write(TRIP), "--json").results["trip"]["advice"]
    assert "trip.valves.lambda_du" in [change["subject"] for change in advice["alone"]]


def test_replaced_values_show_as_they_were_used(tmp_path):
    name = next(n for n in usdf.load(PRESSURE_VESSEL).replaceable() if n.endswith("lambda_du"))
    assert "777 FIT" in page_of(PRESSURE_VESSEL, tmp_path, values={name: "777 FIT"}).text_content()


def test_every_key_of_a_part_has_its_place():
    placed = {*sif_inputs.OF_VOTES}.union(*sif_inputs.COLUMNS.values())
    drawn = {"vote", "device", "model", "each", "channels", "tags"}
    assert Block.keys.keys() - placed == drawn | {"stagger", "beta_multiplier", "description"}


def test_a_part_s_own_figure_is_that_of_the_vote_with_it_alone():
    parts = [{"lambda_du": [1e-6, 2e-6]}, {"lambda_du": 5e-7}]
    keys = {"vote": "1oo2", "beta": 0.1, "test_interval": "1 y"}
    models = [
        usdf.SIF(name, subsystems={"valves": keys | {"each": each}})
        for name, each in (("both", parts), ("first", parts[:1]))
    ]
    results = usdf.Study(models).analyze(by_part=True)
    for part, alike in (("valves", "both"), ("valves.each.1", "first")):
        expected = results[alike].measures["pfd_avg"].bounds
        assert results["both"].by_part[part].bounds == pytest.approx(expected)


def test_each_function_of_the_plant_prints_on_one_page(tmp_path):
    body = page_of(PLANT, tmp_path)
    assert len(body.xpath("//h2[.='Device library']")) == 1
    with chromium() as browser:
        tab = browser.new_page(viewport={"width": 703, "height": 900})
        tab.goto((tmp_path / "report.html").as_uri())
        tab.emulate_media(media="print")
        heights = tab.eval_on_selector_all("[id^=model]", "all => all.map(s => s.offsetHeight)")
        assert max(heights) < (297 - 26) / 25.4 * 96
        assert len(re.findall(rb"/Type /Page\b", tab.pdf(prefer_css_page_size=True))) <= 20


@pytest.mark.parametrize(
    "rows",
    [
        [["Project", "Tank farm"], ["Rev.", "B"], ["Date", datetime.date(2026, 3, 1)]],
        [["Project: Tank farm"], ["Revision:", None, "B", "Date:", "2026-03-01"], ["Author"]],
        [
            ["Project", "Tank farm"],
            ["Rev", "Date", "Reason"],
            ["B", datetime.date(2026, 3, 1), "for review"],
            ["A", datetime.date(2025, 9, 1), "draft"],
        ],
    ],
)
def test_document_control_on_a_sheet(rows, tmp_path):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    functions = book.create_sheet("SIFs")
    functions.append(["sif", "vote", "lambda_du", "test_interval"])
    functions.append(["trip", "1oo1", "900 FIT", "1 y"])
    book.save(tmp_path / "plant.xlsx")
    usdf.convert(tmp_path / "plant.xlsx", tmp_path / "plant.yaml")
    for name in ("plant.xlsx", "plant.yaml"):
        document = usdf.load(tmp_path / name).document
        assert document.typed == {"project": "Tank farm", "revision": "B", "date": "2026-03-01"}


def test_devices_of_one_name_in_two_files_stay_apart(cli, write, tmp_path):
    text = """
        devices: {valve: {lambda_du: RATE FIT}}
        sifs: {trip-RATE: {subsystems: {a: {vote: 1oo1, device: valve, test_interval: 1 y}}}}
    """
    files = [write(text.replace("RATE", rate), f"{rate}.yaml") for rate in ("111", "222")]
    assert cli("report", *files, "-o", tmp_path / "report.html").code == 0
    rows = html.parse(tmp_path / "report.html").xpath("//tr[*[1]='valve']")
    assert [re.findall(r"(\d+) FIT", row.text_content()) for row in rows] == [["111"], ["222"]]


def test_a_bound_just_below_its_limit_is_not_rounded_up_to_it(write, tmp_path):
    text = """
        fault_trees: {tree: {top: a, target: 2, events: {a: {probability: [1e-3, 0.0099996]}}}}
    """
    assert "9.9996e-3" in page_of(write(text), tmp_path).text_content()


def test_a_function_s_factors_are_the_same_among_others(write, tmp_path):
    part = "{vote: 2oo3, lambda_du: [1e-6, 3e-6], beta: [0.02, 0.1], test_interval: 1 y}"
    one = f"{{target: 1, subsystems: {{a: {part}}}}}"
    found = [
        usdf.write_report(
            write("sifs:" + "".join(f"\n  f{n}: {one}" for n in range(count))),
            tmp_path / "r.html",
            detail=True,
        )["f0"].importance
        for count in (1, 9)
    ]
    alone, among = ([cell.bounds for row in t.values() for cell in row.values()] for t in found)
    assert alone == among
