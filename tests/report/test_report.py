import hashlib
import os
import re
import subprocess

import openpyxl
import pytest
from lxml import html
from matplotlib.figure import Figure

import uncertain_sdf as usdf
from tests.browser import chromium
from tests.support import PRESSURE_VESSEL, ROOT, close, command_line
from uncertain_sdf.analysis.kinds import MODELS, kind_in
from uncertain_sdf.report.output import page
from uncertain_sdf.report.section import section_of

QUICK = ("--effort", 0.01, "--samples", 256)
HOSTILE = "=1+1 <img src=x onerror=alert(1)> $\\frac{a}$ & {{7*7}}"
AWKWARD = f"""
    title: '{HOSTILE}'
    devices:
      WIDE MAMMOTH MODEL WWW-3000: {{lambda_du: {{fuzzy: [1e-7, 3e-7, 9e-7]}}}}
    sifs:
      '{HOSTILE}':
        target: 2
        subsystems:
          '{HOSTILE}':
            vote: 2oo7
            lambda_du: {{value: {{lognormal: {{median: 1e-6, error_factor: 3}}}}, source: '{HOSTILE}'}}
            beta: [2 %, 10 %]
            test_interval: 1 y
          圧力伝送器と安全バリアの組み合わせ: {{vote: 1oo1, lambda_du: 0, test_interval: 1 y}}
      nested:
        target: 4
        mode: high_demand
        subsystems:
          a: {{vote: 1oo2, beta: 0, test_interval: 99, each: [{{vote: 2oo3, beta: 0.1, lambda_du: 1e-5}}, WIDE MAMMOTH MODEL WWW-3000]}}
          b: {{certified_pfh: 1e-9, certified_pfd: 1e-5}}
          c: {{certified_pfh: 1e-9, certified_pfd: 1e-5}}
          d: {{certified_pfh: 1e-9, certified_pfd: 1e-5}}
    fault_trees:
      never: {{top: h, events: {{h: {{house: false}}}}}}
      mixed:
        top: t
        gates:
          t: {{xor: [g, {{not: e1}}, {{alternatives: [and, 2], of: [e2, e3, e4]}}]}}
          g: {{or: [e1, e2, e3, e4, e5, e6, e7, e8, the ninth event has a rather long name]}}
        events:
          e1: &e {{probability: [0.1, 0.2]}}
          {"".join(f"e{n}: *e{chr(10)}          " for n in range(2, 9))}the ninth event has a rather long name: *e
    """  # noqa: E501

OVERLAPS = """() => [...document.querySelectorAll("svg")].flatMap(svg => {
    const frame = svg.getBoundingClientRect();
    const texts = [...svg.querySelectorAll("text")].map(t => [t.textContent, t.getBoundingClientRect()]);
    const apart = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) < 1
        || Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) < 2;
    return texts.filter(([, box], i) => box.left < frame.left - 1 || box.right > frame.right + 1
        || box.top < frame.top - 1 || box.bottom > frame.bottom + 1
        || texts.slice(0, i).some(([, other]) => !apart(box, other))).map(([text]) => text);
})"""  # noqa: E501


@pytest.fixture
def report(cli, tmp_path):
    def report(*files, name="report.html"):
        run = cli("report", *files, "-o", tmp_path / name, *QUICK)
        assert (run.code, run.out) == (0, ""), run.err
        return tmp_path / name

    return report


def test_what_the_page_holds(report):
    text = html.parse(report(PRESSURE_VESSEL)).getroot().find("body").text_content()
    digest = hashlib.sha256(PRESSURE_VESSEL.read_bytes()).hexdigest()
    assert "The target SIL 2 is undecided" in text[:400]
    for expected in ("6.93e-4 to 1.30e-2", "6.28e-7 /h", "300 to 900 FIT", "10 y", digest):
        assert expected in text


def test_the_worst_comes_first(report, write):
    rates = {"good": 1e-7, "doubtful": "[1e-7, 1e-5]", "tight": 2e-6, "bad": 1e-5}
    rows = [f'{name},2,1oo1,"{rate}",1 y' for name, rate in rates.items()]
    path = report(write("\n".join(["sif,target,vote,lambda_du,test_interval", *rows]), "list.csv"))
    assert html.parse(path).xpath("//table[@class='summary']//a/text()") == [
        "bad",
        "doubtful",
        "tight",
        "good",
    ]


@pytest.mark.parametrize("name", ["report.html", "report.xlsx"])
def test_the_same_inputs_give_the_same_bytes(write, tmp_path, name):
    study, contents = write(AWKWARD), []
    for seed, path in (("1", study), ("2", study.name)):
        command = command_line("report", path, "-o", name, *QUICK)
        subprocess.run(
            command,
            cwd=tmp_path,
            env=os.environ | {"PYTHONHASHSEED": seed},
            check=True,
            capture_output=True,
        )
        contents.append((tmp_path / name).read_bytes())
    assert contents[0] == contents[1]


def test_a_browser_shows_it_whole_and_offline(report, write):
    path = report(write(AWKWARD), PRESSURE_VESSEL, *sorted(ROOT.glob("models/*.yaml")))
    requests, messages = [], []
    with chromium() as browser:
        tab = browser.new_page()
        tab.on("request", lambda request: requests.append(request.url))
        tab.on("console", lambda message: messages.append(message.text))
        tab.on("pageerror", messages.append)
        tab.goto(path.as_uri())
        assert (requests, messages) == ([path.as_uri()], [])
        assert tab.inner_text("h1").startswith(HOSTILE)
        assert tab.locator("img, script").count() == 0
        assert tab.locator("figure svg").count() > 20
        assert tab.evaluate(OVERLAPS) == []
        assert tab.evaluate("document.body.scrollWidth <= document.body.clientWidth")


def test_the_workbook_has_numbers_as_numbers_and_text_as_text(report, write):
    book = openpyxl.load_workbook(report(PRESSURE_VESSEL, write(AWKWARD), name="report.xlsx"))
    assert {"Summary", "Inputs", "Measures", "Importance", "Cut sets"} <= {*book.sheetnames}
    formulas = [c.value for sheet in book for row in sheet for c in row if c.data_type == "f"]
    assert formulas
    assert all(re.fullmatch(r"=([CD]?[\d.]+|MIN|IF|[-E+*/^=,()])+", text) for text in formulas)
    heading, *rows = book["Summary"].values
    summary = {row[0]: dict(zip(heading, row, strict=True)) for row in rows}
    assert summary["SIF-101"]["high"] == close(1.296069e-2, 1e-6)
    assert summary[HOSTILE]["target"] == 2


def test_a_failure_leaves_the_old_report_and_the_inputs_alone(cli, tmp_path, monkeypatch):
    plant, old = tmp_path / "plant.xlsx", tmp_path / "report.html"
    cli("new", "sif_list", "-o", plant)
    content = plant.read_bytes()
    assert "never overwritten" in cli("report", plant, "-o", plant).err
    assert "ends in .html or .xlsx" in cli("report", plant, "-o", tmp_path / "report.pdf").err
    old.write_text("old")
    monkeypatch.setattr(page, "render", lambda _: 1 / 0)
    assert cli("report", plant, "-o", old, *QUICK).code != 0
    assert (old.read_text(), plant.read_bytes()) == ("old", content)
    assert sorted(tmp_path.iterdir()) == [plant, old]


def test_every_kind_has_a_section():
    assert all(section_of(kind.kind).ASSUMPTIONS for kind in map(kind_in, MODELS))


@pytest.fixture(scope="module")
def hostile_results():
    keys = {"vote": "1oo1", "lambda_du": [1e-6, 3e-6], "test_interval": 4380}
    sif = usdf.SIF(HOSTILE, target=2, subsystems={HOSTILE: keys, "b": keys})
    return usdf.Study(sif).analyze(importance=True, sensitivity=True, curve=9, effort=0.01)


@pytest.mark.parametrize("name", usdf.plot.__all__)
def test_a_plot_draws_on_the_given_axes_and_takes_names_as_text(hostile_results, name):
    axes = Figure().subplots()
    assert getattr(usdf.plot, name)(hostile_results[HOSTILE], axes) is axes
    axes.figure.draw_without_rendering()  # the name is not valid mathtext
    assert axes.has_data()


def test_the_notebook_display(hostile_results):
    shown = html.fromstring(hostile_results._repr_html_())
    assert shown.xpath("//td/text()")[0] == HOSTILE
    assert hostile_results[HOSTILE].to_frame()["measure"][0] == "pfd_avg"
