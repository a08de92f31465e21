import csv
import math

import numpy as np
import pytest

import uncertain_sdf as usdf
from tests.support import ROOT, close, faults, reference

GUIDANCE = ROOT / "case_studies" / "flight_guidance"


def synthesised(**keys):
    return usdf.Study(usdf.Synthesis("s", **keys)).analyze()["s"]


def named(result, order=None):
    sets = (own.failures for own in result.findings.sets)
    return [" ".join(c + t for c, t in own) for own in sets if order in (None, len(own))]


def test_the_published_figures():
    results = usdf.load(GUIDANCE / "published.yaml").analyze()
    small = results["small example"]
    assert named(small) == ["3F 4L", "3F 4F", "1F 2F 3F"]
    assert [own.indicator.nominal for own in small.findings.sets] == close([9e-10, 1e-10, 1e-15])
    totals = [own.measures["indicator"].nominal for own in results.values()]
    assert [float(f"{own:.1e}") for own in totals] == [1.0e-9, 2.0e-5, 1.5e-9]
    assert len(results["table 3"].findings.comparison.removed) == 4


def test_each_check_removes_single_components():
    results = usdf.load(GUIDANCE / "study.yaml").analyze(model=["basic", "pilot", "both"])
    singles = [named(own, 1) for own in results.values()]
    assert singles == [["FMCOM1F", "FMCOM2F", "MCDU1F", "MCDU2F"], ["FMCOM1F"], []]
    assert results["basic"].findings.sets[2].beneath == (("MCDU1.entry.corruption",),)


@pytest.mark.parametrize("minimal_only", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_random_lists_equal_the_definition(seed, minimal_only):
    """The last seeds have more distinct indicators than are propagated one by one."""
    rng = np.random.default_rng(seed)
    size = 4 + 3 * seed
    names = [f"c{c}.{t}.{n}" for c in range(size) for t in "FLX" for n in range(2)]
    sets = [
        rng.choice(names, rng.integers(2, 5), replace=False).tolist() for _ in range(10 * 3**seed)
    ]
    rates = {
        f"c{c}": {t: np.sort(rng.uniform(1e-6, 1e-4, 2)).tolist() for t in "FLX"}
        for c in range(size)
    }
    groups = {}
    for own in sets:
        groups.setdefault(frozenset(tuple(name.split(".")[:2]) for name in own), set()).add(
            frozenset(own)
        )
    minimal = {own for own in groups if not any(other < own for other in groups)}
    expected = {own: groups[own] for own in (minimal if minimal_only else groups)}
    result = synthesised(
        cut_sets=sets,
        rule="{component}.{type}.*",
        components={name: {"rates": own} for name, own in rates.items()},
        types={"X": {}},
        mission_time=3,
        minimal_only=minimal_only,
    )

    def ends(failures):
        return [math.prod(3 * rates[c][t][end] for c, t in failures) for end in (0, 1)]

    found = {frozenset(own.failures): own for own in result.findings.sets}
    assert {key: {*map(frozenset, own.beneath)} for key, own in found.items()} == expected
    assert {key for key, own in found.items() if own.is_minimal} == minimal
    assert all(own.indicator.bounds == close(ends(key)) for key, own in found.items())
    assert result.measures["indicator"].bounds == close(np.sum([*map(ends, expected)], axis=0))


@pytest.mark.parametrize(
    ("failure", "keys", "expected"),
    [
        ("a.total_loss", {}, 0.9e-4),
        ("a.x", {}, 0.1e-4),
        ("a.x", {"types": {"L": {"share": "60 %"}}}, 0.4e-4),
        ("a.x", {"components": {"a": {"rate": 2e-4, "rates": {"L": 5e-5}}}}, 1.5e-4),
        ("a.x", {"types": {"F": {"test_period": 100}}}, 0.1e-2),
        ("a.x", {"types": {"F": {"test_period": 0.5}}}, 0.05e-4),
        ("a.x", {"components": {"a": {"test_periods": {"F": 10}}}}, 0.1e-3),
        ("a.x", {"types": {"D": {"matches": "*.x", "share": 0.04, "test_period": 50}}}, 2e-4),
        ("odd", {"mapping": {"odd": {"component": "a", "type": "L"}}}, 0.9e-4),
    ],
)
def test_rates_and_exposures(failure, keys, expected):
    result = synthesised(cut_sets=[[failure]], rate=1e-4, **keys)
    assert result.measures["indicator"].nominal == close(expected)


def test_an_uncertain_share_has_its_extreme_inside():
    types = {"L": {"share": [0.2, 0.9]}}
    result = synthesised(cut_sets=[["a.x", "b.total_loss"]], rate=1e-3, types=types)
    assert result.measures["indicator"].bounds == close((0.09e-6, 0.25e-6), 2e-4)


def test_two_designs_share_their_parameters():
    rate = usdf.Parameter("rate", [1e-5, 1e-3])
    before = usdf.Synthesis("before", cut_sets=[["a.x"], ["b.x"]], rate=rate)
    found = synthesised(cut_sets=[["a.x"]], rate=rate, compare_with=before).findings.comparison
    assert (found.removed, found.added) == (((("b", "F"),),), ())
    assert found.ratio.bounds == close((0.5, 0.5), 1e-3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("cut_sets: [[a.x, orphan]]", "no component is known for 'orphan'"),
        ("cut_sets: [[a.x, b.x]], components: {a: {rate: 1e-5}}", "b (F) has no rate"),
        ("cut_sets: [[a.x]], rate: 1e-5, types: {D: {matches: '*'}}", "'D' has no share"),
        ("cut_sets: [[a.x]], rate: 1e-5, types: {D: {share: 0.5}}", "more than the whole rate"),
        ("cut_sets: [[a.x]], rule: '*.x'", "a rule has {component}"),
        ("rate: 1e-5", "exactly one of 'of' and 'cut_sets'"),
    ],
)
def test_faulty_syntheses(write, keys, message):
    ((line, text),) = faults(write(f"syntheses:\n  s: {{{keys}}}"))
    assert line == 2
    assert message in text


@pytest.mark.parametrize(
    ("name", "by_order"),
    [
        ("ARP_Loss_3.seq", {"1": 2, "2": 26, "3": 92}),
        ("DataDisplay_0_order4.seq", {"2": 2, "3": 8, "4": 1}),
        ("MAT_VBCL_U.O.seq", {}),
        ("scram_report.xml", {"2": 4}),
        ("xfta_rbd1.txt", {"1": 2, "2": 4, "3": 2}),
    ],
)
def test_the_files_of_other_tools(cli, name, by_order):
    rules = "--rule", "{component}.*", "--rule", "{component}"
    (result,) = cli("synthesize", reference("cut_sets", name), *rules, "--json").results.values()
    assert result["findings"]["functional_by_order"] == by_order


def test_our_cut_sets_of_a_tree_are_those_of_xfta(cli):
    tree = reference("open_psa", "altarica_rbd1.opsa")
    other = "--compare-with", reference("cut_sets", "xfta_rbd1.txt")
    run = cli("synthesize", tree, "--model", "failed", *other, "--rate", "1e-5..1e-4", "--json")
    found = run.results["failed"]["findings"]
    assert (len(found["sets"]), found["comparison"]["added"], found["comparison"]["removed"]) == (
        8,
        [],
        [],
    )


def test_a_mapping_table_and_the_csv_output(cli, write, tmp_path):
    sets = write(
        "products(MCS('top')) =\n{'=x', 'y'}\n{'y', '=x'}\n{'z', 'y', 'w.loss'}\nend",
        "s.seq",
        "utf-16",
    )
    table = write("Failure;Component;Type\n=x;=pump;F\ny;valve;\nz;=pump;F\n", "map.csv")
    out = tmp_path / "sets.csv"
    run = cli("synthesize", sets, "--mapping", table, "--type", "L=*.loss", "--all", "--csv", out)
    assert "2 component cut sets (1 of order 2, 1 of order 3), from 2 functional." in run.out
    rows = list(csv.DictReader(out.read_text("utf-8-sig").splitlines()))
    assert [(row["minimal"], row["components"]) for row in rows] == [
        ("True", "'=pump (F), valve (F)"),
        ("False", "'=pump (F), valve (F), w (L)"),
    ]
    study = write("syntheses: {s: {cut_sets: s.seq, mapping: map.csv}}")
    assert named(usdf.load(study).analyze()["s"]) == ["=pumpF valveF"]
    assert "never overwritten" in cli("synthesize", sets, "--mapping", table, "--csv", table).err


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("products(MCS('t')) =\n{'a.x'}\n", 1, "no 'end'"),
        ("/* a\nb */\nproducts(MCS('t')) =\n{'a.x', b}\nend", 4, "expected a set"),
        ("variable\tt\nminimal-cutsets\n1\t0.5\n", 3, "no event"),
        (
            '<report><sum-of-products products="2"><product/></sum-of-products></report>',
            1,
            "announces 2",
        ),
    ],
)
def test_damaged_files_are_refused(write, text, line, message):
    ((found, cause),) = faults(write(text, "sets.seq"))
    assert found == line
    assert message in cause
