"""From a maintenance system's export to rates, verdicts and intervals."""

import datetime
import json
import math

import openpyxl
import pytest
from scipy import optimize, stats

import uncertain_sdf as usdf
from tests.operation.plants import DESIGNS, coverage
from tests.support import ROOT, close
from uncertain_sdf.formats.tables import delimited

STUDY = """
    # Illustrative.
    devices:
      valve: {lambda_du: [500 FIT, 1500 FIT], tags: [XV-9A-Z]}  # also elsewhere
    sifs:
      trip:
        target: 2
        subsystems:
          valve: {vote: 1oo1, device: valve, test_interval: 12 months, tags: [XV-1A/B]}
"""
HEADER = "Functional location;Test date;Result;Failure class\n"
PASSES = HEADER + "XV-1A;14.03.2021;Pass;\nXV-1A;14.03.2022;Pass;\n"


@pytest.fixture
def follow(write):
    return lambda records, study=STUDY, **options: usdf.follow_up(
        write(study), write(records, "records.csv"), **options
    )


def yearly(tags, years, failing=()):
    rows = (
        f"{tag};{2000 + year}-01-15;{'Fail;DU' if (tag, year) in failing else 'Pass;'}\n"
        for tag in tags
        for year in range(years + 1)
    )
    return HEADER + "".join(rows)


@pytest.mark.parametrize("error", [1, 10])
def test_the_limits_hold_in_500_simulated_plants(error):
    assert coverage([*DESIGNS], error)[0] >= 0.9


def test_counts_and_hours(follow):
    found = follow(
        PASSES + "xv 1b;12.03.2022;Fail;DU\nXV-1B;12.03.2021;OK;\nP-7;01.01.2022;Fail;DU"
    )
    valve = found.devices["valve"]
    assert (valve.failures, valve.hours, valve.finding) == (1, 2 * 8760, "worse")
    assert valve.updated == close(stats.chi2.ppf([0.05, 0.95], [2, 4]) / [4 * 8760, 3 * 8760])
    assert found.functions["trip"].decision == ("met", "not_met")
    assert found.unknown_tags == {"P-7": 1}


@pytest.mark.parametrize(
    ("row", "failures", "unclear"),
    [
        ("Fail;", 1, 0),
        ("Pass;DU", 1, 0),
        (";FTC", 1, 0),
        ("not OK;gremlins", 1, 0),
        ("Fail;Safe", 0, 0),
        ("Fail;DD", 0, 0),
        ("Deferred;", 0, 0),
        ("OK?;", 0, 1),
        ("Pass with remarks;", 0, 1),
        ("Pass;see note", 0, 1),
        (";", 0, 1),
    ],
)
def test_what_is_not_understood_is_no_pass(follow, row, failures, unclear):
    found = follow(f"{PASSES}XV-1A;14.03.2023;{row}\n")
    assert (found.devices["valve"].failures, found.devices["valve"].unclear) == (failures, unclear)
    assert (found.functions["trip"].decision[1] == "met") == (not failures and not unclear)


def test_the_columns_file_settles_headings_words_and_tags(follow, write):
    records = "Plek,Wanneer,Uitslag\n10-XV-1A,2021-03-14,goed\n10-XV-1A,2022-03-14,fout\n"
    lines = "{Plek: tag, Wanneer: date, Uitslag: result, cell goed: pass, cell fout: fail%s}"
    write(lines % "", "records.columns.yaml")
    assert "resembles XV-1A" in follow(records).doubts[0].cause
    write(lines % ", tag 10-XV-1A: XV-1A", "records.columns.yaml")
    assert follow(records).devices["valve"].failures == 1


@pytest.mark.parametrize(
    "dates",
    [
        ("2021-03-02T08:15:00Z", "2021-03-14 23:00"),
        ("02/03/2021", "14/03/2021"),
        ("3/2/2021 8:15 AM", "3/14/2021"),
        ("2.3.21", "14.3.21"),
        ("02-MAR-21", "14 mars 2021"),
        ("March 2nd, 2021", "Sunday, 14 March 2021"),
        ("20210302", "44269"),
        ("2. März 2021", "2021/03/14"),
    ],
)
def test_dates_in_any_usual_spelling(follow, dates):
    found = follow(HEADER + "".join(f"XV-1A;{date};Pass;\n" for date in dates))
    assert (found.devices["valve"].hours, found.as_of) == (12 * 24, "2021-03-14")


def test_it_asks_where_day_and_month_cannot_be_told_apart(follow):
    records = HEADER + "XV-1A;01/02/2021;Pass;\nXV-1A;01/03/2021;Pass;\n"
    with pytest.raises(usdf.InputError, match=r"records.csv:2.*--dates day-first"):
        follow(records)
    hours = [follow(records, dates=o).devices["valve"].hours for o in ("day-first", "month-first")]
    assert hours == [28 * 24, 24]
    for date in ("31/02/2021", "2999-01-01", "soon"):
        with pytest.raises(usdf.InputError, match=r"records.csv:4.*not a date"):
            follow(f"{records}XV-1A;{date};Pass;")


def test_a_workbook_with_a_stated_start(write, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Tag", "In service since", "Date", "Result"])
    book.active.append(["XV-1A", datetime.date(2021, 1, 1), datetime.datetime(2022, 1, 1, 9), "OK"])
    book.save(tmp_path / "records.xlsx")
    found = usdf.follow_up(write(STUDY), tmp_path / "records.xlsx", as_of=datetime.date(2023, 6, 1))
    assert found.devices["valve"].hours == 8760
    assert [(test.tag, test.due) for test in found.functions["trip"].overdue] == [
        ("XV-1A", "2023-01-01")
    ]


def test_rows_beyond_those_held_in_memory_count(follow, monkeypatch):
    monkeypatch.setattr(delimited, "ROWS_HELD", 3)
    assert follow(yearly(["XV-1A"], 9, {("XV-1A", 9)})).devices["valve"].failures == 1


def test_only_the_share_that_tests_find_is_credited(follow):
    study = STUDY.replace("lambda_du:", "dc: 60 %, test_coverage: 50 %, lambda_d:")
    found = follow(PASSES, study.replace("target: 2", "mission_time: 5 y"))
    assert found.devices["valve"].record_limits == close((0, -math.log(0.05) / (0.2 * 8760)))


def test_the_longest_interval_against_its_closed_form(follow):
    tags = [f"XV-9{letter}" for letter in "ABCDEFGHIJKLM"]
    for records in (PASSES, yearly(tags, 25), yearly(tags, 25, {(tag, 3) for tag in tags[:9]})):
        found = follow(records)
        x = optimize.brentq(lambda x: 1 + math.expm1(-x) / x - 0.01, 1e-6, 1)
        months = min(int(x / found.devices["valve"].updated[1] / 730), 24)
        assert found.functions["trip"].longest_interval.hours == months * 730


def test_a_bad_actor_and_late_tests_are_doubts(follow):
    tags = ["XV-1A", *(f"XV-9{letter}" for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ")]
    found = follow(yearly(tags, 25, {("XV-1A", year) for year in (2, 4, 6, 8, 10)}))
    assert found.devices["valve"].most_failures_at == ["XV-1A"]
    assert any("hierarchical" in warning.cause for warning in found.warnings)
    assert "failed 5 times" in found.doubts[0].cause
    late = follow(HEADER + "".join(f"XV-1A;{year}-01-15;Pass;\n" for year in (2015, 2018, 2021)))
    assert "every 36 months" in late.doubts[0].cause
    assert (
        found.functions["trip"].decision == late.functions["trip"].decision == ("met", "undecided")
    )


def test_the_updated_study_gives_the_same_and_is_not_updated_twice(cli, write, tmp_path):
    records = write(PASSES + "XV-1A;14.03.2023;Fail;DU\nXV-1B;14.03.2023;<b>;\n", "records.csv")
    for name in ("new.yaml", "report.html", "report.xlsx"):
        run = cli(
            "follow-up", write(STUDY), records, "-o", tmp_path / name, "--json", "--logs", tmp_path
        )
        assert run.code == 0
    after = usdf.load(tmp_path / "new.yaml").analyze()["trip"]
    assert after.main_bounds == close(json.loads(run.out)["functions"]["trip"]["bounds"][1])
    assert after.doubts
    assert "# also elsewhere" in (tmp_path / "new.yaml").read_text("utf-8")
    assert "<b>'" not in (page := (tmp_path / "report.html").read_text("utf-8"))
    assert "Record of operation" in page
    assert usdf.load_log(tmp_path / "log_valve.csv").total()[:2] == (1, 8760)
    assert "count twice" in cli("follow-up", tmp_path / "new.yaml", records).err


def test_the_plant_after_five_years():
    folder = ROOT / "case_studies" / "plant"
    found = usdf.follow_up(folder / "plant.xlsx", folder / "records.csv", samples=512).functions
    assert [
        name for name, item in found.items() if item.decision[0] == "met" != item.decision[1]
    ] == ["SIF-203"]
    assert found["SIF-502"].decision == ("undecided", "met")
    assert found["SIF-502"].longest_interval.factor > 1


@pytest.mark.parametrize(
    ("heading", "cell", "unclear"),
    [("Test type", "Walkdown", 0), ("Text", "Partial stroke", 0), ("Text", "Stuck, freed", 2)],
)
def test_other_cells_can_make_a_pass_less(follow, heading, cell, unclear):
    rows = "".join(f"XV-1A;{year}-01-15;Pass;{cell}\n" for year in (2020, 2021))
    valve = follow(f"Tag;Date;Result;{heading}\n{rows}").devices["valve"]
    assert (valve.unclear, valve.tags["XV-1A"].hours_watched) == (unclear, 0)


def test_years_with_no_record_earn_nothing(follow):
    found = follow(HEADER + "XV-1A;2001-01-15;Installed;\nXV-1A;2021-01-15;Pass;\n")
    assert found.devices["valve"].tags["XV-1A"].hours_watched == 2 * 8760


def test_tests_that_were_not_done_fall_due(follow):
    function = follow(PASSES + "XV-1A;14.03.2025;Not done;\n").functions["trip"]
    assert (function.overdue[0].due, function.decision[1]) == ("2023-03-14", "undecided")


def test_failures_with_nowhere_to_go_are_doubts(follow, write, tmp_path):
    part = "fault_trees: {air: {top: k, events: {k: {probability: 1e-4}}}}\n    sifs:"
    study = STUDY.replace("sifs:", part) + "          air: {model: air, tags: [K-1]}\n"
    assert "no rate" in follow(PASSES + "K-1;14.03.2022;Fail;DU", study).doubts[0].cause
    book = openpyxl.Workbook()
    for line in PASSES.splitlines():
        book.active.append(line.split(";"))
    book.create_sheet("More").append(["XV-1A", "2022-01-01", "FTC"])
    book.save(tmp_path / "records.xlsx")
    assert "'More'" in usdf.follow_up(write(STUDY), tmp_path / "records.xlsx").doubts[0].cause
