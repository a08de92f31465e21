"""Seeds, practice, consensus, the projector, a workbook as the subject, and the record."""

import shutil

import pytest

import uncertain_sdf as usdf
from tests.support import ROOT, close
from tests.workshop.serving import Person, in_a_thread
from tests.workshop.test_pooling import exported
from uncertain_sdf.formats.evidence.excalibur import read_excalibur
from uncertain_sdf.formats.files import Source


@pytest.fixture
def seeded(facilitator, experts):
    """Operations hits ten seeds, Maintenance misses them all, and the vendor passes nine."""
    for number in range(2, 12):
        truth = str(8 + 4 * (number % 2))
        facilitator.posts("seeds", title=f"Seed {number}", kind="duration", truth=truth, unit="h")
        experts[0].answers(number, 5, 10, 20, form="quantiles", unit="h")
        experts[1].answers(number, 1, 2, 3, form="quantiles", unit="h")
        experts[2].answers(number, form="pass")
    experts[2].answers(2, 4, 10, 30, form="quantiles", unit="h")
    for expert, (low, high) in zip(experts, [(1000, 3000), (6000, 9000), (900, 2000)], strict=True):
        expert.answers(1, low, high)
    facilitator.posts("settings", weighting="cooke")


def weights(facilitator):
    return {own["label"]: own for own in facilitator.outcome["weights"]}


def test_who_passes_seeds_is_asked_again_or_left_out(facilitator, experts, seeded):
    assert facilitator.page["experts"][2]["seeds_passed"] == 9
    facilitator.posts("experts/3/seeds")
    assert sum(own["is_asked_again"] for own in experts[2].page["questions"]) == 9
    experts[2].answers(3, form="pass")
    assert facilitator.page["experts"][2]["done"] == 3
    facilitator.posts("rounds/1/reveal")
    assert facilitator.outcome["effective_seeds"] == 1
    assert facilitator.outcome["seed_warning"].startswith("Vendor answered only 1")
    assert float(weights(facilitator)["Maintenance"]["share"].split()[0]) > 5
    facilitator.posts("exclusions", alias=weights(facilitator)["Vendor"]["alias"], reason="Passed")
    assert (facilitator.outcome["effective_seeds"], facilitator.outcome["seed_warning"]) == (10, "")
    record = usdf.load(exported(facilitator)).workshops[0]
    assert float(record.scores["Maintenance"].calibration) < 1e-9
    assert "Vendor was left out: Passed" in record.remarks
    assert record.trials["Without Operations"] == "LT-201: not met"
    assert record.trials["Without the seed: Seed 5"] == "No decision changes"


def test_a_corrected_seed_is_on_record_and_excalibur_gets_the_panel(workshop, seeded):
    facilitator, room = workshop
    assert facilitator.page["questions"][1]["truth"] == "8 h: about 8 hours"
    path = "facilitator/questions/2/truth"
    assert facilitator.send("POST", path, {"truth": "2", "unit": "h", "reason": " "}).status == 400
    facilitator.does("POST", path, {"truth": "150 min", "unit": "h", "reason": "Misread"})
    facilitator.posts("rounds/1/reveal")
    (minute,) = usdf.load(exported(facilitator)).workshops[0].minutes
    assert minute.text == "The true value was corrected from 8 h to 2.5 h: Misread"
    files = facilitator.does("GET", "facilitator/excalibur")["files"]
    panel = read_excalibur(*(Source(own["name"], own["text"].encode("ascii")) for own in files))
    assert [own.realisation for own in panel.questions[:2]] == [2.5, 12]
    for label, score in room.pooling().scores.items():
        assert panel.scores[label[:8]] == close(score)


def test_a_consensus_stands_in_place_of_the_pool_until_a_later_round(facilitator, experts, cli):
    agreed = {"question": 1, "form": "interval", "numbers": ["1000", "3000"], "unit": "FIT"}
    experts[0].answers(1, 1000, 3000)
    experts[1].answers(1, 6000, 9000)
    assert (
        b"follows the reveal" in facilitator.send("POST", "facilitator/consensus", agreed).content
    )
    facilitator.posts("rounds/1/reveal")
    found = facilitator.does("GET", "facilitator/robustness")
    changed = {own["choice"]: own["outcome"] for own in found["trials"] if own["is_changed"]}
    assert changed["Without Maintenance"] == "LT-201: met"
    assert (found["worth"][0]["name"], found["worth"][0]["decides"]) == ("valve_rate", ["LT-201"])
    assert b"its reasoning" in facilitator.send("POST", "facilitator/consensus", agreed).content
    facilitator.posts("consensus", **agreed, reasoning="The log counted leaks too")
    assert facilitator.outcome["models"][0]["decision"] == "met"
    path = exported(facilitator)
    assert cli("verify", path).code == 0
    trials = usdf.load(path).workshops[0].trials
    assert trials == {"The pools in place of the consensus": "LT-201: not met"}
    facilitator.posts("rounds")
    experts[1].answers(1, form="keep", round=2)
    facilitator.posts("rounds/2/reveal")
    assert facilitator.outcome["models"][0]["decision"] == "not_met"


def test_the_projector_shows_no_range_and_no_link_before_the_reveal(facilitator, experts):
    screen = Person(facilitator.url, facilitator.page["projector"])
    for expert, low in zip(experts, (1000, 1500, 2000), strict=True):
        expert.answers(1, low, low + 3000)
    shown = screen.does("GET", "projector")
    assert shown["progress"] == "3 of 3 have answered"
    hidden = ["e-6", "1500", "SIL", facilitator.token, *(own.token for own in experts)]
    assert [own for own in hidden if own in str(shown | {"version": ""})] == []
    facilitator.posts("rounds/1/reveal")
    question = screen.does("GET", "projector")["question"]
    assert question["agreement"] == "All 3 answers overlap, at 2e-6 to 4e-6 /h."
    assert question["plot"]["rows"][-1]["note"].endswith("median about 1.5e-6 to 4.5e-6 /h")
    facilitator.posts("projector")
    assert screen.send("GET", "projector").status == 401


def test_the_record_holds_who_when_and_on_what_evidence(facilitator, experts):
    facilitator.posts("settings", date="3 March", facilitator="The chair")
    facilitator.posts("seeds", title="The Rhine's length", kind="number", is_practice=True)
    facilitator.posts(
        "questions/1", wording="Sticking", context="", dossier="Log\nyear\tn\n2020\t3"
    )
    experts[2].does("POST", "expert/declaration", {"field": "Valves", "interests": "Sells them"})
    practice, valve = experts[2].page["questions"]
    assert (practice["is_practice"], valve["dossier"]) == (
        True,
        ["Log", [["year", "n"], ["2020", "3"]]],
    )
    experts[2].answers(1, 1000, 3000)
    experts[2].answers(2, 800, 1500, unit="")
    facilitator.posts("rounds/1/reveal")
    facilitator.posts("notes", question=1, text="Fouling was discussed")
    assert facilitator.outcome["effective_seeds"] is None
    page = exported(facilitator).with_suffix(".html").read_text("utf-8")
    for text in ("3 March", "The chair", "Sells them", "Sticking", "2020", "Fouling was discussed"):
        assert text in page


def test_a_workbook_is_asked_about_its_devices(tmp_path):
    book = shutil.copy(ROOT / "case_studies" / "plant" / "plant.xlsx", tmp_path / "plant.xlsx")
    with in_a_thread(book) as (facilitator, _):
        found = {own["name"]: own for own in facilitator.page["parameters"]}
        occupancy = found["Gas blow-by.modifiers.Occupancy"]
        assert float(occupancy["effect"].split()[0]) > 99
        assert "Gas blow-by" in occupancy["effect_on"]
        facilitator.asks("ball valve.lambda_du")
        (expert,) = facilitator.invites("Vendor")
        (question,) = expert.page["questions"]
        assert question["wording"] == "The ball valve's dangerous undetected rate"
        assert question["units"][0] == "FIT"
        expert.answers(1, 450, 500)
        facilitator.posts("rounds/1/reveal")
        seen = {own["name"]: own["decision"] for own in facilitator.outcome["models"]}
        assert not facilitator.page["study_has_changed"]
        results = usdf.load(exported(facilitator)).analyze(verdicts_only=True)
    assert seen["SIF-102"] == "met"
    assert seen == {name: results[name].decision for name in seen}


def test_a_bare_duration_that_matters_only_with_the_answers_is_a_doubt(write, cli):
    rows = "sif,subsystem,target,vote,lambda_du [FIT],test_interval\nA,v,2,1oo1,100-300,365\n"
    path = write(rows, "list.csv")
    assert cli("verify", path).code == 0
    with in_a_thread(path) as (facilitator, _):
        facilitator.asks("A.v.lambda_du")
        facilitator.invites("Vendor")[0].answers(1, 3000, 5000)
        facilitator.posts("rounds/1/reveal")
        assert facilitator.outcome["models"][0]["decision"] == "undecided"
        assert cli("verify", exported(facilitator)).code == 3
