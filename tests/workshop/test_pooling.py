"""From answers to verdicts, and to the exported file."""

import io
import json
from pathlib import Path

import openpyxl
import pytest

import uncertain_sdf as usdf
from tests.support import close
from tests.workshop.serving import in_a_thread
from uncertain_sdf.report.section import headline
from uncertain_sdf.workshop.answers import Answer
from uncertain_sdf.workshop.pooling import RULES

AWKWARD = '=1+1 <img src=x> "a": [b, #c\né'


def exported(facilitator):
    return Path(facilitator.posts("export")["files"][0]["path"])


def test_parameters_come_in_the_order_of_their_effect(facilitator):
    names = [own["name"] for own in facilitator.page["parameters"]]
    assert names == ["valve_rate", "switch_rate", "LT-201.switches.beta"]


@pytest.mark.parametrize(
    ("kind", "numbers", "unit", "words"),
    [
        ("rate", ["0,01", "0,05"], "/y", "About one failure every 20 to 100 device-years."),
        ("rate", ["0", "1e-3"], "/h", "At most one failure every 42 device-days."),
        ("frequency", ["0.1", "0.1"], "/y", "About once every 10 years."),
        ("probability", ["0.1", "2"], "%", "About one time in 50 to 1,000."),
        ("fraction", ["2", "10"], "%", "2 to 10 in every 100."),
        ("duration", ["24", "96"], "h", "About 1 to 4 days."),
    ],
)
def test_answers_are_said_back(kind, numbers, unit, words):
    assert Answer.read(kind, "interval", numbers, unit).in_plain_terms() == words


@pytest.mark.parametrize("rule", RULES)
def test_the_export_gives_the_verdict_that_the_room_saw(workshop, experts, study, rule):
    (facilitator, room), original = workshop, study.read_text()
    facilitator.asks("LT-201.switches.beta")
    for expert, scale in zip(experts, (1, 1.2, 1.6), strict=True):
        expert.answers(1, 1000 * scale, 2000 * scale, 4000 * scale, form="quantiles")
        expert.answers(2, 2 * scale, 4 * scale, 7 * scale, form="quantiles", unit="%")
    facilitator.posts("rounds/1/reveal")
    aliases = {own["label"]: own["alias"] for own in facilitator.outcome["weights"]}
    facilitator.posts("settings", rule=rule, weighting="chosen", weights={aliases["Vendor"]: 3})
    path = exported(facilitator)
    again = usdf.load(path).analyze()["LT-201"]
    seen = room.subject.verdicts(room.pooling().values())["LT-201"]
    assert again.verdict == seen.verdict
    assert again.measures["pfd_avg"].quantiles == seen.measures["pfd_avg"].quantiles
    assert facilitator.outcome["models"][0]["headline"] == headline(again)
    assert study.read_text() == original
    for line in original.splitlines():
        assert "#" not in line or line[line.index("#") :] in path.read_text()


def test_weights_move_the_belief_as_they_should(workshop, experts):
    """A valve below about 4,400 FIT meets the target, so the belief is the share that says so."""
    facilitator, room = workshop
    experts[0].answers(1, 1000, 3000)
    experts[1].answers(1, 6000, 9000)
    experts[2].answers(1, form="pass")
    facilitator.posts("rounds/1/reveal")
    outcome = facilitator.outcome
    notes = {own["label"]: own["note"] for own in outcome["models"][0]["plot"]["rows"]}
    assert notes.keys() == {"As in the study", "Pooled", "Operations alone", "Maintenance alone"}
    assert notes["Operations alone"].startswith("met")
    assert notes["Maintenance alone"].startswith("not met")
    assert experts[2].does("GET", "revealed")[0]["conflict"] == "100 %"
    alias = next(own["alias"] for own in outcome["weights"] if own["label"] == "Operations")
    for weight, belief, decision in ((1, 0.5, "not_met"), (19, 0.95, "met")):
        facilitator.posts("settings", weighting="chosen", weights={alias: weight})
        verdict = room.subject.verdicts(room.pooling().values())["LT-201"].verdict
        assert verdict.target_met == close((belief, belief))
        assert facilitator.outcome["models"][0]["decision"] == decision
    facilitator.posts("settings", rule="dempster")
    assert "total conflict" in facilitator.outcome["error"]
    assert b"total conflict" in facilitator.send("POST", "facilitator/export").content


def test_cookes_weights_favour_the_calibrated(facilitator, experts):
    for number, truth in enumerate([8, 12, 9, 14, 7, 11], 2):
        facilitator.posts(
            "seeds", title=f"Seed {number}", kind="duration", truth=str(truth), unit="h"
        )
        experts[0].answers(number, 5, 10, 20, form="quantiles", unit="h")
        experts[1].answers(number, 1, 2, 3, form="quantiles", unit="h")
    assert experts[2].answer(2, 1, 2, unit="h").status == 400
    for expert in experts:
        expert.answers(1, 1000, 2000)
    facilitator.posts("rounds/1/reveal")
    facilitator.posts("settings", weighting="cooke")
    shares = {own["label"]: own["share"] for own in facilitator.outcome["weights"]}
    assert shares["Vendor"] == "0 %"
    record = usdf.load(exported(facilitator)).workshops[0]
    # Hit rates of (0, 1/2, 1/2, 0) against (0.05, 0.45, 0.45, 0.05): chi-square of 12 ln(10/9).
    assert float(record.scores["Operations"].calibration) == close(0.7376, 1e-3)
    assert float(record.scores["Maintenance"].calibration) < 1e-6


def test_every_round_is_kept_and_text_stays_text(facilitator, experts, cli, tmp_path):
    (awkward,) = facilitator.invites("=A1 <b>O'x</b>, {y}: #z")
    experts[0].answers(1, 1000, 2000, reasoning=AWKWARD)
    awkward.answers(1, 1500, 9000)
    facilitator.posts("rounds/1/reveal")
    facilitator.posts("rounds")
    awkward.answers(1, 1500, 3000, round=2)
    facilitator.posts("rounds/2/reveal")
    path = exported(facilitator)
    assert exported(facilitator) != path
    assert cli("verify", path).code == 0
    answers = usdf.load(path).workshops[0].answers
    assert [own.round for own in answers] == [1, 1, 2]
    assert AWKWARD in [own.reasoning for own in answers]
    page = path.with_suffix(".html").read_text("utf-8")
    assert "Record of the workshop" in page
    assert "&lt;img src=x&gt;" in page
    assert "<b>O" not in page
    cli("report", path, "-o", tmp_path / "record.xlsx")
    cells = [
        cell for row in openpyxl.load_workbook(tmp_path / "record.xlsx")["Answers"] for cell in row
    ]
    assert AWKWARD in [own.value for own in cells]
    assert all(own.data_type != "f" for own in cells)


SHARED = """\
sifs:
  s:
    target: 2
    subsystems:
      a: &first  # the pair
        vote: 1oo1
        lambda_du:
          - 100 FIT  # the best case
          - 900 FIT
        test_interval: 1 y
      b: *first
"""
SUBSYSTEM = {"vote": "1oo1", "lambda_du": ["100 FIT", "900 FIT"], "test_interval": "1 y"}
AS_JSON = json.dumps({"sifs": {"s": {"target": 2, "subsystems": dict.fromkeys("ab", SUBSYSTEM)}}})


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(SHARED, "utf-8"), (SHARED.replace("\n", "\r\n"), "utf-16"), (AS_JSON, "utf-8")],
    ids=["alias", "windows", "json"],
)
@pytest.mark.parametrize("asked", "ab")
def test_only_the_asked_value_changes_however_the_file_is_written(write, text, encoding, asked):
    with in_a_thread(write(text, encoding=encoding)) as (facilitator, _):
        facilitator.asks(f"s.{asked}.lambda_du")
        facilitator.invites("Vendor")[0].answers(1, 200, 300)
        facilitator.posts("rounds/1/reveal")
        path = exported(facilitator)
    bounds = usdf.load(path).analyze()["s"].measures["pfd_avg"].bounds
    assert bounds == close((300e-9 * 4380, 1200e-9 * 4380), 5e-3)
    assert all(own in path.read_text() for own in ("# the pair", "# the best case") if own in text)


def filled(facilitator, expert, *rows):
    content = facilitator.send("GET", f"facilitator/experts/{expert}/questionnaire").content
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert all(cell.data_type != "f" for row in book.active for cell in row)
    for row, cells in zip(
        book.active.iter_rows(min_row=book.active.max_row - 1, min_col=3), rows, strict=True
    ):
        for cell, value in zip(row, cells, strict=False):
            cell.value = value
    book.save(packed := io.BytesIO())
    return packed.getvalue()


def test_a_questionnaire_is_read_back_whole_or_not_at_all(facilitator, experts):
    facilitator.posts("questions", name="LT-201.switches.beta", context="=1+1")
    good, path = (
        ["estimate", "FIT", 900, "1500,5", 3e3, "Überholt"],
        "facilitator/experts/{}/questionnaire",
    )
    refusal = facilitator.send(
        "POST", path.format(1), filled(facilitator, 1, good, ["interval", "%", 9, None, 2])
    )
    assert ":12:" in refusal.data["error"]
    assert "'highest' must be above" in refusal.data["error"]
    content = filled(facilitator, 1, good, ["interval", "%", 2, None, 9])
    assert b"not from Maintenance's" in facilitator.send("POST", path.format(2), content).content
    assert facilitator.send("POST", path.format(1), content[:500]).status == 400
    assert [own["done"] for own in facilitator.page["experts"]] == [0, 0, 0]
    assert facilitator.does("POST", path.format(1), content) == {"answers": 2}
    first, second = (Answer(**own["answer"]) for own in experts[0].page["questions"])
    assert (first.points, first.reasoning) == (close([9e-7, 1.5005e-6, 3e-6]), "Überholt")
    assert second.points == close([0.02, 0.09])
