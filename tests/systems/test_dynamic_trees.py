import csv
import math

import numpy as np
import pytest

import uncertain_sdf as usdf
from tests.dynamic_trees import by_storm, galileo, random_tree
from tests.support import close, faults, reference, tree_result
from uncertain_sdf.systems.fault_tree.dynamic import chains

A, B = 1.0, 2.0
EVENTS = {"a": {"rate": A}, "b": {"rate": B}}


def measures(gates, events=EVENTS, **options):
    return tree_result(gates, events, options, mission_time=1).measures


def analysed(path, **options):
    (result,) = usdf.load(path).analyze(mission_time=1, **options).values()
    return result


def failed(rate):
    return -math.expm1(-rate)


def a_first(a=A, b=B):
    return a / (a + b) * failed(a + b)


def a_then_b(a=A, b=B):
    return failed(b) - a_first(b, a)


@pytest.mark.parametrize(
    ("gates", "expected"),
    [
        ({"t": {"pand": ["a", "b"]}}, a_then_b()),
        ({"t": {"por": ["a", "b"]}}, a_first()),
        ({"t": {"or": ["a"]}, "m": {"mutex": ["a", "b"]}}, a_first()),
        ({"t": {"and": ["a", "b"]}, "s": {"seq": ["a", "b"]}}, failed(A) ** 2),
        ({"t": {"or": ["a"]}, "d": {"fdep": ["b", "a"]}}, failed(A + B)),
        (
            {"t": {"or": ["a"]}, "d": {"pdep": ["b", "a"], "probability": 0.3}},
            1 - math.exp(-A) * (1 - 0.3 * failed(B)),
        ),
        ({"t": {"pand": ["a", {"or": ["a", "b"]}]}}, a_first()),
        ({"t": {"pand": ["a", {"or": ["a", "b"]}], "strict": True}}, 0),
    ],
)
def test_each_gate_has_its_closed_form(gates, expected):
    assert measures(gates)["probability"].bounds == pytest.approx([expected] * 2, 1e-6, 1e-20)


def test_a_warm_spare_has_its_mttf_and_its_average():
    events = {"a": {"rate": A}, "b": {"rate": A, "dormancy": [0, 1]}}
    found = measures({"t": {"spare": ["a", "b"]}}, events)
    assert found["mttf"].bounds == close((1.5, 2), 1e-6)
    assert found["probability"].bounds == close((1 - 2 / math.e, failed(A) ** 2), 1e-6)
    cold, hot = 3 / math.e - 1, 1 - 2 * failed(1) + failed(2) / 2
    assert found["pfd_avg"].bounds == close((cold, hot), 1e-6)


def test_the_worst_rate_under_a_pand_is_not_a_corner():
    events = EVENTS | {"b": {"rate": [0.05, 50]}}
    values = [a_then_b(b=rate) for rate in np.geomspace(0.05, 50, 500)]
    low, high = measures({"t": {"pand": ["a", "b"]}}, events)["probability"].bounds
    assert max(values) > 5 * max(values[0], values[-1])
    assert low <= min(values) <= max(values) <= high < 1.1 * max(values)


def test_an_open_order_is_spanned_and_said():
    gates = {"t": {"pand": ["a", "b"]}, "d": {"fdep": ["c", "a", "b"]}}
    events = {"a": {"rate": 0}, "b": {"rate": 0}, "c": {"rate": A}}
    result = tree_result(gates, events, mission_time=1)
    assert result.measures["probability"].bounds == pytest.approx((0, failed(A)), 1e-6, 1e-12)
    assert any("every order" in warning.cause for warning in result.warnings)


def test_what_is_outside_a_module_may_be_tested():
    events = EVENTS | {"c": {"rate": 0.5, "test_interval": 0.4}}
    found = measures({"t": {"and": [{"pand": ["a", "b"]}, "c"]}}, events)
    assert found["probability"].nominal == close(a_then_b() * failed(0.1))


@pytest.mark.parametrize("key", ["mttr", "test_interval"])
def test_repairs_and_tests_within_a_module_are_refused_by_name(key, write):
    path = write(f"""
        fault_trees:
          t:
            top: t
            gates: {{t: {{pand: [a, b]}}}}
            events:
              a: {{rate: 1e-4}}
              b: {{rate: 1e-4, {key}: 8 h}}
    """)
    ((line, message),) = faults(path)
    assert (line, f"'{key}' is not supported" in message) == (7, True)


def test_a_chain_that_does_not_fit_gives_a_bracket(monkeypatch):
    events = {f"e{n}": {"rate": 0.05 + n / 50} for n in range(9)}
    gates = {"t": {"pand": [{"atleast": 2, "of": [*events][1:]}, {"or": [*events][:3]}]}}
    exact = measures(gates, events)["probability"].nominal
    monkeypatch.setattr(chains, "MOST_STATES", 8)
    result = tree_result(gates, events, mission_time=1)
    low, high = result.measures["probability"].bounds
    assert low < exact < high < 1
    assert any("too many states" in warning.cause for warning in result.warnings)


def test_the_public_trees_have_storm_s_answers():
    with reference("dynamic", "expected.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 56
    for row in rows:
        path, ends = reference("dynamic", row["file"]), [row["least"], row["greatest"]]
        if "ftpp_standard" in row["file"]:  # the record is of Storm's symmetry reduction
            ends = [0.0192185764] * 2
        found = analysed(path).measures["probability"].bounds
        assert found == pytest.approx([*map(float, ends)], 1e-4, 1e-12), row["file"]


@pytest.mark.parametrize("seed", range(60))
def test_random_trees_agree_with_storm(seed, write):
    path = write(galileo(*random_tree(seed)), "tree.dft")
    found = analysed(path).measures
    if seed not in (4, 7, 17, 18, 41):  # for which Storm raises "Cannot build empty submatrix"
        assert found["probability"].bounds == pytest.approx(by_storm(path), 1e-5, 1e-9)
    if seed not in (27, 52):  # which have no dynamic gate
        times = by_storm(path, 'Tmin=? [F "failed"]', 'Tmax=? [F "failed"]')
        assert found["mttf"].bounds == close(times, 1e-5)


@pytest.mark.parametrize("seed", range(104, 116))
def test_with_interval_rates_no_point_falls_outside(seed, write):
    lines, events = random_tree(seed)
    found = analysed(write(galileo(lines, events), "tree.dft"), spread=2)
    low, high = found.measures["probability"].bounds
    rng = np.random.default_rng(seed)
    for trial in range(8):
        powers = rng.choice([-1, 1], len(events)) if trial % 2 else rng.uniform(-1, 1, len(events))
        point = {
            name: keys | {"lambda": keys["lambda"] * 2 ** float(power)}
            for (name, keys), power in zip(events.items(), powers, strict=True)
        }
        text = galileo([line.replace("pdep=0.3", "pdep=0.2") for line in lines], point)
        least, most = by_storm(write(text, "point.dft"))
        assert low - 1e-6 <= least <= most + 1e-6 <= high + 2e-6


def test_a_dynamic_tree_converts_whole_and_is_drawn(cli, write, tmp_path):
    path = write(galileo(*random_tree(3)), "tree.dft")
    assert cli("convert", path, tmp_path / "tree.yaml").code == 0
    before, after = (analysed(each).measures for each in (path, tmp_path / "tree.yaml"))
    assert after["probability"].bounds == close(before["probability"].bounds)
    path = write("toplevel T; T pand A B; A lambda=1e-4; B lambda=1e-4;", "pand.dft")
    assert cli("report", path, "-o", tmp_path / "report.html").code == 0
    assert "PAND" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("recovery", [{"mttr": 8}, {"test_interval": 100}])
def test_a_trigger_that_can_recover_is_refused(recovery):
    gates = {"t": {"and": ["a", "b"]}, "power": {"fdep": ["x", "a", "b"]}}
    events = {"a": {"rate": 1e-6}, "b": {"rate": 1e-6}, "x": {"rate": 1e-4, **recovery}}
    with pytest.raises(usdf.InputError, match="has to stay failed"):
        tree_result(gates, events)


def test_a_restriction_on_unused_events_is_a_doubt():
    gates = {"t": {"or": ["a", "b"]}, "order": {"seq": ["c", "d"]}}
    result = tree_result(gates, {name: {"rate": 1e-9} for name in "abcd"}, target=1)
    assert result.decision == "undecided"
    assert "no gate uses them" in result.doubts[0].cause
