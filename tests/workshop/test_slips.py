"""People are kept from saying what they do not mean."""

import math
import sqlite3
import subprocess
import sys
from contextlib import closing
from statistics import NormalDist

import pytest

from tests.support import ROOT, close
from tests.workshop.serving import in_a_thread
from tests.workshop.test_pooling import filled
from uncertain_sdf.errors import InputError
from uncertain_sdf.workshop import export
from uncertain_sdf.workshop.answers import Answer
from uncertain_sdf.workshop.database import Database
from uncertain_sdf.workshop.feedback import implications

STORED = ROOT / "tests" / "compatibility" / "format-1" / "workshop" / "study.workshop.sqlite"


@pytest.mark.parametrize(
    ("kind", "text", "unit", "meant"),
    [
        ("probability", "1 in 1000", "%", 1e-3),
        ("probability", "3 in 100", "", 0.03),
        ("probability", "1/50", "", 0.02),
        ("probability", "2%", "", 0.02),
        ("fraction", "2.500", "%", 0.025),
        ("frequency", "once in 20 years", "/h", 0.05 / 8760),
        ("frequency", "1/50", "/y", 0.02 / 8760),
        ("rate", "500 FIT", "/h", 5e-7),
        ("rate", "1x10^-6", "/h", 1e-6),
        ("rate", "2 per million hours", "FIT", 2e-6),
        ("duration", "2 weeks", "h", 336),
        ("rate", "1.500", "FIT", None),
        ("rate", "1,500", "FIT", None),
        ("rate", "1 in 1000", "FIT", None),
        ("rate", "20 years", "/y", None),
        ("rate", "2%", "/y", None),
        ("rate", "1000 to 3000", "FIT", None),
    ],
)
def test_a_figure_is_read_as_it_was_meant_or_not_at_all(kind, text, unit, meant):
    if meant is None:
        with pytest.raises(InputError):
            Answer.read(kind, "interval", [text] * 2, unit)
    else:
        assert Answer.read(kind, "interval", [text] * 2, unit).points == close([meant] * 2)


def test_a_bare_figure_beside_one_with_another_unit_is_queried():
    with pytest.raises(InputError, match="give 'lowest' its unit"):
        Answer.read("rate", "interval", ["0.0000005", "3000 FIT"], "/h")


def test_each_form_holds_what_was_said():
    idea = Answer.read("rate", "four_steps", ["100", "900", "300", "80"], "FIT")
    assert idea.value.tails(0.1) == close((1e-7, 9e-7), 1e-6)
    rare = 300 * math.exp(math.log(3) * NormalDist().inv_cdf(0.999) / NormalDist().inv_cdf(0.9))
    assert implications(idea)[0].endswith(
        f"above 900 FIT, and 1 in 1,000 above {round(rare, -1):,.0f} FIT."
    )
    for form, level in (("quartiles", 0.25), ("tertiles", 0.333)):
        said = Answer.read("fraction", form, ["1", "4", "5", "7", "40"], "%").value
        assert (*said.tails(level), *said.tails(0.01)) == close((0.04, 0.07, 0.01, 0.4), 1e-6)
        assert not said.doubts
    chips = Answer.read("duration", "chips", ["1", "256", "", "0", "6", "3", "1", "", "", ""], "h")
    assert [*chips.value.lows, *chips.value.highs] == [4, 8, 16, 8, 16, 32]
    assert chips.value.masses == close([0.6, 0.3, 0.1])
    assert "1 in 10 that it is above 16 h, and none above 32 h" in implications(chips)[0]


def test_the_unit_is_the_studys_and_a_slip_of_it_is_queried(facilitator, experts, study):
    facilitator.asks("switch_rate")
    assert [own["units"][0] for own in experts[0].page["questions"]] == ["/h", "FIT"]
    assert b"hardly plausible" in experts[0].answer(1, 1000, 3000, unit="/h").content
    assert b"far from" in experts[0].answer(1, "1e-6", "3e-6", unit="/y", is_sure=False).content
    assert b"ambiguous" in experts[0].answer(1, "1.500", 3000).content
    assert experts[0].page["questions"][0]["answer"] is None
    experts[0].answers(1, 1000, 3000, unit="/h", is_sure=True)
    facilitator.posts("rounds/1/reveal")
    assert (
        len(facilitator.posts("export")["files"]) == len([*study.parent.glob("*workshop-1*")]) == 2
    )


def test_an_export_that_fails_leaves_nothing(facilitator, experts, study, monkeypatch):
    def fail(*_):
        raise InputError("the disk is full")

    experts[0].answers(1, 1000, 3000)
    facilitator.posts("rounds/1/reveal")
    before = set(study.parent.iterdir())
    monkeypatch.setattr(export, "save_report", fail)
    assert facilitator.send("POST", "facilitator/export").status == 400
    assert set(study.parent.iterdir()) == before


def test_only_a_withdrawal_removes_an_earlier_answer(workshop, experts):
    facilitator, room = workshop
    facilitator.asks("switch_rate")
    experts += facilitator.invites("Absent")
    for expert in experts:
        expert.answers(1, 1000, 3000)
    assert b"no earlier answer" in experts[0].answer(2, form="keep").content
    facilitator.posts("rounds/1/reveal")
    facilitator.posts("rounds")
    for expert, form in zip(experts, ("keep", "pass", "withdraw"), strict=False):
        expert.answers(1, form=form, round=2)
    sheet = filled(facilitator, 4, [*[None] * 5, "Nothing new"], [])
    facilitator.does("POST", "facilitator/experts/4/questionnaire", sheet)
    assert [own["done"] for own in facilitator.page["experts"]] == [1, 1, 1, 1]
    assert [bool(own.page["questions"][0]["counts"]) for own in experts] == [1, 1, 0, 1]
    facilitator.posts("rounds/2/reveal")
    assert next(iter(room.pooling().latest.values())).keys() == {
        "Operations",
        "Maintenance",
        "Absent",
    }


def test_a_round_that_was_opened_by_mistake_is_closed(facilitator, experts):
    experts[0].answers(1, 1000, 3000)
    facilitator.posts("rounds/1/reveal")
    before = facilitator.outcome
    facilitator.posts("rounds")
    facilitator.does("DELETE", "facilitator/rounds/2")
    assert (facilitator.page["round"], facilitator.page["is_open"]) == (1, False)
    facilitator.posts("rounds")
    experts[0].answers(1, 7000, 9000, round=2)
    facilitator.does("DELETE", "facilitator/rounds/2")
    assert facilitator.send("DELETE", "facilitator/rounds/1").status == 400
    assert facilitator.outcome == before
    assert "do not count: 1" in facilitator.page["minutes"][0]["text"]
    facilitator.posts("rounds")
    assert experts[0].page["questions"][0]["answer"]["numbers"] == ["1000", "3000"]


def test_failed_pooling_shows_no_verdict(facilitator, experts):
    experts[0].answers(1, 1000, 2000)
    experts[1].answers(1, 6000, 9000)
    facilitator.posts("rounds/1/reveal")
    facilitator.posts("settings", rule="dempster")
    (model,) = facilitator.outcome["models"]
    assert (model["decision"], model["headline"][:10]) == (None, "No verdict")


def test_a_place_that_cannot_be_written_is_explained(cli, study):
    run = cli("workshop", study, "--port", 0, "--database", study.parent / "none" / "a.sqlite")
    assert "name another place with --database" in " ".join(run.err.split())
    with in_a_thread(study) as (_, room):
        assert room.store.database.value("PRAGMA fullfsync") == 1


KILLED_AT = """
import os, sqlite3, sys, pathlib
from uncertain_sdf.workshop.database import Database
connect = sqlite3.connect
def watched(*arguments, **options):
    connection = connect(*arguments, **options)
    connection.execute("PRAGMA cache_size = 1")
    connection.set_trace_callback(lambda statement: sys.argv[2] in statement and os._exit(9))
    return connection
sqlite3.connect = watched
Database(pathlib.Path(sys.argv[1]))
"""


def dump(path):
    with closing(sqlite3.connect(path)) as database:
        return [*database.iterdump(), *database.execute("PRAGMA user_version")]


@pytest.mark.parametrize("statement", ["ADD field", "ADD dossier", "PRAGMA application_id = "])
def test_a_migration_keeps_the_original_and_survives_a_kill(tmp_path, statement):
    (path := tmp_path / "old.sqlite").write_bytes(STORED.read_bytes())
    before = dump(path)
    killed = subprocess.run([sys.executable, "-c", KILLED_AT, path, statement], check=False)
    assert killed.returncode == 9
    with closing(Database(path)) as database:
        assert database.value("SELECT count(*) FROM answers") == str(before).count('INTO "answers"')
        assert database.rows("SELECT * FROM minutes") == []
    assert [*tmp_path.glob("*schema*")] == [database.original]
    assert dump(database.original) == before
