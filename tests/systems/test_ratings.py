import itertools
import math

import numpy as np
import openpyxl
import pytest

import uncertain_sdf as usdf
from tests.support import ROOT, close, faults

FACTORS = ("detection", "occurrence", "severity")


@pytest.mark.parametrize("seed", range(5))
def test_criticality_and_ranks_equal_the_definition(seed):
    rng = np.random.default_rng(seed)
    lows = rng.integers(1, 10, (12, 3))
    ratings = np.stack([lows, lows + rng.integers(0, 2, lows.shape)], axis=2).tolist()
    modes = {f"m{n}": dict(zip(FACTORS, own, strict=True)) for n, own in enumerate(ratings)}
    rows = usdf.Study(usdf.FMEA("f", modes=modes)).analyze()["f"].findings.before
    values = {
        name: [*map(math.prod, itertools.product(*own.values()))] for name, own in modes.items()
    }
    for name, own in values.items():
        above = {other for other in values if min(values[other]) > max(own)}
        below = sum(max(other) < min(own) for other in values.values())
        assert rows[name].criticality.bounds == close((min(own), max(own)))
        assert rows[name].rank == (1 + len(above), 12 - below)
        assert {other for other in rows if rows[other].outranks(rows[name])} == above


def stages(path):
    (result,) = usdf.load(path).analyze().values()
    return [
        {name: tuple(map(round, own.criticality.bounds)) for name, own in rows.items()}
        for rows in (result.findings.before, result.findings.after)
    ]


EXPECTED = [
    {"pump: leaks": (60, 100), "pump: stalls": (24, 24)},
    {"pump: stalls": (24, 24), "pump: leaks": (15, 25)},
]


@pytest.mark.parametrize(
    "text",
    [
        "item,failure mode,detection,occurrence,severity,detection after\n"
        "pump,leaks,4,3-5,5,1\n,stalls,2,2,6,",
        "Composant;Mode de défaillance;D;O;Gravité;D'\n"
        "pump;leaks;4,0;3 à 5;5;1\npump;stalls;2;2;6;",
        "item\tfailure_mode\tD\toccurrence low\toccurrence high\tS\tD'\n"
        "pump\tleaks\t4\t3\t5\t5\t1\npump\tstalls\t2\t2\t2\t6\t",
    ],
    ids=["ranges", "french", "columns"],
)
def test_tables_as_people_write_them(write, tmp_path, text):
    assert stages(write(text, "f.csv", "utf-16")) == EXPECTED
    assert stages(write("fmeas: {f: {modes: f.csv}}")) == EXPECTED


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Item", "Failure mode", "D", "O", "S", "D'"],
        ["pump", "leaks", 4, "3..5", 5, 1],
        [None, "stalls", 2, 2, 6],
    ):
        book.active.append(row)
    book.save(tmp_path / "f.xlsx")
    assert stages(tmp_path / "f.xlsx") == EXPECTED


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("b,11,1,1", "cell B3 (D): a rating cannot be above 10"),
        ("b,1,0,1", "cannot be below 1"),
        ("b,1,5-Mar,1", "cell C3 (O): expected a"),
        ("b,1,high,1", "expected a rating"),
        ("b,1,1,", "the cell for 'severity' is missing"),
        ("a,1,1,1", "earlier row"),
    ],
)
def test_faulty_rows(write, row, message):
    ((line, text),) = faults(write(f"failure mode,D,O,S\na,1,1,1\n{row}", "f.csv"))
    assert line == 3
    assert message in text


def test_a_hazard_table(cli, write):
    run = cli(
        "analyze",
        write("hazard,severity,frequency\nfire,Critical,remote to occasional\nspill,1,5", "h.csv"),
    )
    assert "The highest criticality is 6 to 9. May be first: fire." in run.out
    assert ["frequent", "1"] in [line.split() for line in run.out.splitlines()]
    text = (ROOT / "models" / "hazard_table.yaml").read_text()
    assert cli("verify", write(text.replace("limit: 12", "limit: 9"))).code == 3
    assert (
        "did you mean 'critical'" in faults(write(text.replace("y: critical", "y: critcal")))[0][1]
    )
