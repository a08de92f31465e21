import itertools
import math

import numpy as np
import pytest

import uncertain_sdf as usdf
from tests.support import ROOT, close, faults, sif_result
from uncertain_sdf.design import search

TEMPLATE = ROOT / "models" / "design.yaml"
LIFE = 4 * 8760


def catalogue(rng, count, form=lambda rate: [rate, 3 * rate]):
    return [
        usdf.Device(
            f"d{n}",
            lambda_du=form(10 ** rng.uniform(-6.8, -5.7)),
            lambda_dd=float(rng.choice([0, 3e-6])),
            lambda_s=10 ** rng.uniform(-6.5, -5),
            mttr=8,
            element_type=str(rng.choice(["A", "B"])),
            cost=int(rng.integers(100, 1000)),
            test_cost=int(rng.integers(10, 100)),
        )
        for n in range(count)
    ]


def optimum(subsystems, options=None, **keys):
    design = usdf.Design("d", subsystems=subsystems, mission_time=LIFE, **keys)
    return usdf.Study(design).analyze(**options or {})["d"].findings


def cheapest_by_trying_all(subsystems, options=None, **keys):
    """The least cost of a design that is met, with no screening at all."""

    def ways(choices):
        for vote, interval in itertools.product(choices["votes"], choices["test_intervals"]):
            for used in itertools.combinations_with_replacement(choices["devices"], int(vote[-1])):
                if len({*used}) == 1 or choices.get("mixed"):
                    made_of = {"channels": list(used)} if len({*used}) > 1 else {"device": used[0]}
                    cost = sum(own.cost + own.test_cost * LIFE / interval for own in used)
                    yield (
                        cost,
                        {
                            "vote": vote,
                            "test_interval": interval,
                            "beta": choices["beta"],
                            **made_of,
                        },
                    )

    designs = [zip(*own, strict=True) for own in itertools.product(*map(ways, subsystems.values()))]
    for cost, parts in sorted(
        ((sum(costs), parts) for costs, parts in designs), key=lambda own: own[0]
    ):
        settings = {"verdicts_only": True, **(options or {})}
        if (
            sif_result(
                dict(zip(subsystems, parts, strict=True)), settings, mission_time=LIFE, **keys
            ).decision
            == "met"
        ):
            return cost
    return None


@pytest.mark.parametrize("seed", range(16))
def test_the_optimum_equals_brute_force(seed):
    """Both subsystems may use the same device, and share one beta, which acts both ways."""
    rng = np.random.default_rng(seed)
    devices = catalogue(
        rng, 3, lambda r: {"fuzzy": [r, 2 * r, 3 * r]} if seed % 5 == 0 else [r, 3 * r]
    )
    common = {"test_intervals": [4380, 17520], "beta": usdf.Parameter("beta", [0.02, 0.15])}
    subsystems = {
        "a": {"devices": devices[:2], "votes": ["1oo1", "1oo2", "2oo2", "2oo3"], **common},
        "b": {"devices": devices[1:], "votes": ["1oo1", "1oo2"], "mixed": seed % 2 == 1, **common},
    }
    keys = {
        "target": 2 + seed % 2,
        "mode": "high_demand" if seed % 4 == 2 else "low_demand",
        "route": [None, "1H", "IEC 61511"][seed % 3],
        "max_spurious_trip_rate": f"{rng.uniform(0.02, 0.15)} /y" if seed % 8 > 3 else None,
    }
    found = optimum(subsystems, **keys)
    assert found.proved
    assert (found.chosen and found.chosen.cost) == cheapest_by_trying_all(subsystems, **keys)
    assert (found.nearest is None) != (found.chosen is None)
    worst = [own.value.ceiling(0.9) for own in found.front]
    assert worst == sorted(worst, reverse=True)


@pytest.mark.parametrize("seed", range(2))
def test_with_distributions_it_is_found_but_not_called_proved(seed):
    devices = catalogue(
        np.random.default_rng(seed), 2, lambda r: {"lognormal": {"median": r, "error_factor": 3}}
    )
    choices = {
        "devices": devices,
        "votes": ["1oo1", "1oo2"],
        "test_intervals": [8760, 17520],
        "beta": 0.1,
    }
    subsystems, options = {"a": choices, "b": choices}, {"samples": 256}
    found = optimum(subsystems, options, target=2)
    assert (found.proved, found.caveat) == (False, "cheaper designs were ruled out by sampling")
    assert found.chosen.cost == cheapest_by_trying_all(subsystems, options, target=2)


def test_connections_give_two_separate_chains():
    channel = {"vote": "1oo2", "lambda_du": 1e-6, "beta": 0, "test_interval": 1000}
    subsystems, exposure = dict.fromkeys("abc", channel), 1e-3
    wired = {"a.1": "b.1", "a.2": "b.2", "b.1": "c.1", "b.2": "c.2"}
    for connections, cut_sets in ((None, 3), (wired, 9), ({"a.1": "b.1"}, 4)):
        result = sif_result(
            subsystems, {"cut_sets": 0, "importance": True}, connections=connections
        )
        assert result.cut_sets.count == cut_sets
        assert result.measures["pfd_avg"].nominal == close(cut_sets * exposure**2 / 3, 5e-3)


@pytest.mark.parametrize(("rate", "links"), [(1.5e-6, 4), (2.4e-6, 5), (2.9e-6, 7), (3.4e-6, 8)])
def test_the_fewest_links_equal_brute_force(rate, links):
    device = usdf.Device("d", lambda_du=[0, rate], cost=1000)
    subsystems = {
        name: {"devices": device, "max_channels": 2, "test_intervals": 8760, "beta": 0}
        for name in "abc"
    }
    found = optimum(subsystems, target=3, connections="network", connection_cost=1)
    reaches = [[("1",), ("2",), ("1", "2")]] * 4
    fewest = math.inf
    for ways in itertools.product(*reaches):
        wiring = {
            f"{a}.{n}": [f"{b}.{own}" for own in way]
            for (a, b, n), way in zip(["ab1", "ab2", "bc1", "bc2"], ways, strict=True)
        }
        if len({own for way in wiring.values() for own in way}) == 4:
            pairs = {
                name: {"vote": "1oo2", "device": device, "test_interval": 8760, "beta": 0}
                for name in "abc"
            }
            if (
                sif_result(pairs, {"verdicts_only": True}, target=3, connections=wiring).decision
                == "met"
            ):
                fewest = min(fewest, sum(map(len, ways)))
    assert (found.chosen.cost, found.proved, fewest) == (6000 + links, True, links)


def test_staggered_tests_of_mixed_channels_are_tried_in_each_order():
    """The mission is one interval, so only the first channel is tested in time to matter."""
    devices = [
        usdf.Device("good", lambda_du=1e-6, cost=300),
        usdf.Device("poor", lambda_du=1e-4, cost=100),
    ]
    keys = {"beta": 0, "stagger": True}
    pfd = [
        sif_result({"a": {"vote": "1oo2", "channels": own, "test_interval": LIFE, **keys}})
        .measures["pfd_avg"]
        .nominal
        for own in (devices, devices[::-1])
    ]
    assert pfd[0] < 1e-2 < pfd[1]
    for listed in (devices, devices[::-1]):
        choices = {"devices": listed, "votes": "1oo2", "test_intervals": LIFE, "mixed": True}
        chosen = optimum({"a": choices | keys}, target=2).chosen
        assert chosen.subsystems["a"].devices == ("good", "poor")


def test_nominal_values_buy_less_and_risk_more():
    found = usdf.load(TEMPLATE).analyze()["trip"].findings
    assert found.on_nominal_values.cost < found.chosen.cost
    assert found.on_nominal_values.value.nominal < 1e-2 < found.on_nominal_values.value.bounds[1]


def test_a_spent_budget_is_said(monkeypatch):
    monkeypatch.setattr(search, "WORK_PER_ANALYSIS", 1e9)
    found = (
        usdf.load(ROOT / "case_studies" / "sis_design" / "study.yaml")
        .analyze(model="wired")["wired"]
        .findings
    )
    assert (found.proved, found.chosen.decision, "budget" in found.caveat) == (False, "met", True)


@pytest.mark.parametrize(
    "path", [TEMPLATE, ROOT / "case_studies" / "sis_design" / "study.yaml"], ids=["one", "two"]
)
def test_what_is_written_passes_verify(cli, tmp_path, path):
    designs = cli("design", path, "-o", tmp_path / "chosen.yaml", "--json").results
    run = cli("verify", tmp_path / "chosen.yaml", "--json")
    assert run.code == 0
    for name, own in designs.items():
        assert run.results[name]["measures"]["pfd_avg"]["bounds"] == close(
            own["findings"]["chosen"]["value"]["bounds"]
        )


@pytest.mark.parametrize(
    ("old", "new", "binding"),
    [
        ("target: 2", "target: 4", "the target"),
        ("max_channels: 2", "max_channels: 1", "the architecture"),
        ("target: 2", "target: 2\n    max_spurious_trip_rate: 1e-4 /y", "the spurious trips"),
    ],
)
def test_what_binds_is_named_and_nothing_is_written(cli, write, tmp_path, old, new, binding):
    text = (
        TEMPLATE.read_text().replace(old, new).replace("cost: 6000", "cost: 6000, lambda_s: 1e-6")
    )
    if "architecture" in binding:
        text = text.replace("target: 2", "target: 3\n    route: IEC 61511").replace(
            "800 FIT, 2400", "8 FIT, 24"
        )
    run = cli("design", write(text), "-o", tmp_path / "chosen.yaml")
    assert (run.code, (tmp_path / "chosen.yaml").exists()) == (1, False)
    assert f"What binds: {binding}" in run.out
    assert "Nearest design" in run.out


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" cost: 400,", "", "the device 'switch' has no cost"),
        ("target: 2", "target: 2\n    route: 1H", "needs an element_type"),
        ("max_channels: 3", "max_channels: 30", "from 1 to 8 channels"),
    ],
)
def test_faulty_problems(write, old, new, message):
    line, text = faults(write(TEMPLATE.read_text().replace(old, new)))[0]
    assert line > 14
    assert message in text


@pytest.mark.parametrize(
    ("connections", "message"),
    [
        ("{a.1: b.1, a.2: b.1}", "nothing is connected to 'b.2'"),
        ("{b.1: a.1}", "no such channel"),
        ("{a.1: b.3}", "'b.3' is no"),
    ],
)
def test_faulty_connections(write, connections, message):
    pair = "{vote: 1oo2, lambda_du: 1e-6, beta: 0, test_interval: 1 y}"
    path = write(
        f"sifs:\n  s:\n    connections: {connections}\n    subsystems: {{a: {pair}, b: {pair}}}"
    )
    assert faults(path)[0][0] == 3
    assert message in faults(path)[0][1]
