"""The workbench as a newcomer uses it, and what it refuses."""

import json
import urllib.error
import urllib.request

import openpyxl
import pytest
from playwright.sync_api import expect

import uncertain_sdf as usdf
from tests.bench import page_on, workbench
from tests.support import close
from uncertain_sdf.budget import progress
from uncertain_sdf.workbench import views, what_if
from uncertain_sdf.workbench.app import _examples
from uncertain_sdf.workbench.jobs import Cancelled, Jobs
from uncertain_sdf.workbench.opened import Opened
from uncertain_sdf.workbench.what_if import Edit

HOSTILE = "<img src=x onerror=alert(1)>"
HEADER = ["SIF", "Target", "Mission time [y]", "Subsystem", "Vote", "λDU [FIT]", "TI [months]"]
STUDY = """
    devices: {valve: {lambda_du: [500 FIT, 3000 FIT]}}  # mine
    doubts: [{cause: Unread, models: two}]
    sifs:
      one: {target: 2, subsystems: {a: {vote: 1oo1, each: [{device: valve, test_interval: 1 y}]}}}
      two: {target: 1, subsystems: {a: {vote: 1oo1, device: valve, test_interval: 1 y}}}
"""
expect.set_options(timeout=30_000)


def save_as_excel_does(path, rate):
    book = openpyxl.Workbook()
    book.active.title = "SIFs"
    book.active.append([*HEADER, "Testdekking [%]", "Description"])
    book.active.append(["SIF-1", 2, 15, "valve", "1oo1", rate, 12, 70, HOSTILE])
    book.save(path.with_suffix(".tmp"))
    path.unlink(missing_ok=True)
    path.with_suffix(".tmp").rename(path)


def reduction(cli, path):
    """As `usdf verify` prints it."""
    low, high = cli("verify", path, "--json").results["SIF-1"]["measures"]["pfd_avg"]["bounds"]
    return f"RRF {views.wording.span((1 / high, 1 / low))}"


def download(page, label, folder):
    with page.expect_download() as waiting:
        page.get_by_role("button", name=label, exact=True).click()
    waiting.value.save_as(path := folder / waiting.value.suggested_filename)
    return path


def test_from_an_unknown_heading_to_the_report(cli, tmp_path):
    save_as_excel_does(path := tmp_path / "plant.xlsx", "900 - 1500")
    with page_on(path) as page:
        expect(page.locator("#models")).to_contain_text("undecided1 doubt")
        page.get_by_role("button", name="How it was read").click()
        expect(page.locator("td.doubt")).to_have_text("Testdekking [%]")
        page.get_by_label("What column H is", exact=True).select_option("test_coverage")
        page.get_by_role("button", name="Save what column H is").click()
        expect(page.locator("td.doubt")).to_have_count(0)
        page.get_by_role("button", name="Plant").click()
        expect(page.locator("#models .pill")).to_have_text("not met")
        expect(page.locator("#models")).to_contain_text(reduction(cli, path))
        expect(page.locator("#models")).to_contain_text(HOSTILE)

        content = path.read_bytes()
        page.get_by_role("button", name="SIF-1").click()
        expect(page.locator("#headline")).to_have_text(
            cli("verify", path).out.split(": ", 1)[1].split("\n")[0]
        )
        page.locator(".advice button").first.press("Enter")
        expect(page.locator("#outcome .pill")).to_have_text(["not met", "met"])
        tried = download(page, "New study file", tmp_path)
        assert cli("verify", tried).code == 0
        expect(page.locator("#outcome")).to_contain_text(reduction(cli, tried))
        assert "SIFs" in download(page, "List of changes", tmp_path).read_text("utf-8-sig")
        page.get_by_role("button", name="Undo").click()
        expect(page.locator("#outcome .pill")).to_have_count(0)
        assert path.read_bytes() == content

        page.get_by_role("button", name="Plant").click()
        save_as_excel_does(path, "lots")
        expect(page.locator("#stale")).to_contain_text("out of date")
        expect(page.locator("#models .pill")).to_have_text("not met")
        save_as_excel_does(path, "100 - 200")
        expect(page.locator("#models")).to_contain_text("metwas not met")
        expect(page.locator("#models")).to_contain_text(reduction(cli, path))
        assert cli("report", path, "-o", tmp_path / "cli.html").code == 0
        assert (
            download(page, "Report", tmp_path).read_bytes() == (tmp_path / "cli.html").read_bytes()
        )
        assert "Summary" in openpyxl.load_workbook(download(page, "Workbook", tmp_path))
        page.locator("#other-file").set_input_files(tried)
        expect(page.get_by_role("dialog")).to_contain_text("1 of 1 model changed")


def call(link, path, body=None, headers=None):
    address, _, token = link.partition("#")
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"} | (
        headers or {}
    )
    request = urllib.request.Request(address + path, body, headers)
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
            return answer.status, answer.read()
    except urllib.error.HTTPError as error:
        with error:
            return error.code, error.read()


def test_what_is_refused(write):
    log = write("unit,failures,time\na,1,1e6\n", "log.csv")
    with workbench(write(STUDY)) as link:
        assert link.startswith("http://127.0.0.1:")
        assert call(link, "api/state")[0] == 200
        for path, body in (("api/state", None), ("api/plant", b"{}"), ("api/upload?name=a", b"a")):
            assert call(link, path, body, {"Authorization": ""})[0] == 401
            assert call(link, path, body, {"Origin": "http://elsewhere.example"})[0] == 403
            assert call(link, path, body, {"Host": "elsewhere.example"})[0] == 403
        for path in ("study.yaml", "../study.yaml", "%2e%2e/app.py", str(log), "static/model.js"):
            assert call(link, path)[0] == 404
        assert call(link, "api/example", json.dumps({"model": str(log)}).encode())[0] == 400
        naming = (
            f"fault_trees: {{t: {{top: a, events: {{a: {{rate: {{observed: {{log: {log}}}}}}}}}}}}}"
        )
        call(link, "api/upload?name=s.yaml", naming.encode(), {"Content-Type": "text/plain"})
        call(link, "api/reload", b"{}")
        assert b"only a study file on disk" in call(link, "api/reading", b"{}")[1]


def opened(path):
    file = Opened.of_file(path)
    file.reload()
    return file


@pytest.mark.parametrize(("typed", "upper"), [("100 to 900", 9e-7), ("[1e-7 /h, 2e-6 /h]", 2e-6)])
def test_a_what_if_reaches_all_users_and_keeps_their_doubts(write, typed, upper):
    saved, edits = (
        opened(write(STUDY)).saved,
        [Edit(("devices", "valve", "lambda_du"), typed, "FIT")],
    )
    found = views.outcomes(saved, edits, None)
    assert [found[name]["decision"] for name in ("one", "two")] == ["met", "undecided"]
    text = what_if.as_new_study(saved, edits)
    assert "# mine" in text
    used = usdf.load(write(text, "new.yaml")).analyze()["one"].inputs["valve.lambda_du"]
    assert used.value.support == close((1e-7, upper))


def test_each_piece_of_advice_makes_it_met(write):
    saved = opened(write(STUDY)).saved
    advice = views.model_page(saved, "one", [])["advice"]
    assert len(advice) == 3
    for piece in advice:
        edits = [Edit(tuple(edit["path"]), edit["text"], edit["unit"]) for edit in piece["edits"]]
        assert views.outcomes(saved, edits, ["one"])["one"]["decision"] == "met"
    assert views.missing_knowledge(saved) == [
        {"device": "valve", "decided": {"one": ["met", "not_met"]}}
    ]


def test_a_save_is_followed_into_the_files_that_it_names(write):
    write("unit,failures,time\na,1,1e6\n", "log.csv")
    file = opened(
        write("fault_trees: {t: {top: a, events: {a: {rate: {observed: {log: log.csv}}}}}}")
    )
    before = file.saved.verdicts()["t"].measures["probability"].nominal
    assert not file.has_changed
    write("unit,failures,time\na,10,1e6\n", "log.csv")
    assert file.has_changed
    file.reload()
    assert file.saved.verdicts()["t"].measures["probability"].nominal > 6 * before


@pytest.mark.parametrize("path", [*_examples().values()], ids=lambda p: f"{p.parent.name}-{p.stem}")
def test_every_example_s_controls_give_back_what_is_saved(path):
    saved = opened(path).saved
    name = next(iter(saved.study.models))
    assert name in [row["name"] for row in views.plant(saved, [])["rows"]]
    controls = views.model_controls(saved, name)["controls"]
    edits = [Edit(tuple(item["path"]), item["text"], item["unit"]) for item in controls]
    for row in views.outcomes(saved, edits, [name]).values():
        assert (row["cells"], row["decision"]) == (row["saved"]["cells"], row["saved"]["decision"])


def test_newer_work_and_cancelling_stop_a_job_at_its_next_step():
    jobs = Jobs()
    with jobs.running("view", "first"):
        progress.info("a step")
        assert jobs.step == "a step"
        with jobs.running("view", "second"):
            progress.info("another")
        with pytest.raises(Cancelled):
            progress.info("too late")
    with jobs.running("view", "third"):
        jobs.cancel()
        with pytest.raises(Cancelled):
            progress.info("too late")


@pytest.mark.parametrize(
    ("text", "decision"), [("1200", "met"), ("1.2e-6", "undecided"), ("0", "undecided")]
)
def test_a_what_if_that_a_table_would_doubt_is_doubted(write, text, decision):
    (opened := Opened.of_file(write(STUDY))).reload()
    edits = [Edit(("devices", "valve", "lambda_du"), text, "FIT")]
    assert views.outcomes(opened.saved, edits, None)["one"]["decision"] == decision
    downloaded = write(what_if.as_new_study(opened.saved, edits), "new.yaml")
    assert usdf.load(downloaded).analyze()["one"].decision == decision


def test_a_save_overtakes_the_what_ifs_on_what_it_changed(write):
    with page_on(path := write(STUDY)) as page:
        page.locator("#models button", has_text="one").click()
        for label, text in (("undetected rate", "700"), ("test interval", "2")):
            page.get_by_role("textbox", name=label).fill(text)
            page.keyboard.press("Enter")
        expect(page.locator("#what-ifs")).to_contain_text("700 FIT")
        path.write_text(path.read_text().replace("3000 FIT", "4000 FIT"))
        expect(page.locator("#problem")).to_contain_text("undetected rate")
        expect(page.locator("#what-ifs li")).to_have_count(1)
        expect(page.locator("#what-ifs")).to_contain_text("2 y")
