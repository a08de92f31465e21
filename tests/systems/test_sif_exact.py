"""The exact method against a Markov chain, closed forms and published figures."""

import math

import numpy as np
import pytest

import uncertain_sdf as usdf
from tests import markov
from tests.random_trees import points_in
from tests.support import close, sif_result

DETECTED = {"lambda_dd": 2e-5, "mttr": 24, "beta_d": 0.02}
PARTIAL = {"partial_test_interval": 1000, "partial_test_coverage": 0.6}
MARKOV_CASES = [
    ("1oo1", {"lambda_dd": 2e-5, "mttr": 24, "mrt": 72, "test_coverage": 0.9, **PARTIAL}),
    ("1oo2", {"beta": 0.1, **DETECTED}),
    ("1oo2", {"beta": 0.05, "test_coverage": 0.9, "mrt": 0, **DETECTED, **PARTIAL}),
    ("1oo2", {"beta": 0.05, "stagger": True, **DETECTED, **PARTIAL}),
    ("1oo2", {"beta": 0.02, "partial_test_interval": 900, "partial_test_coverage": 0.5}),
    ("2oo2", {"beta": 0.1, **DETECTED}),
    ("2oo3", {"beta": 0.02, "stagger": True, **DETECTED}),
    ("1oo3", {"beta": 0, "stagger": True, "test_coverage": 0.8, **PARTIAL}),
    ("2oo4", {"beta": 0.01, "mrt": 0, **DETECTED}),
]


def nominal(subsystem, measure="pfd_avg", **keys):
    return sif_result({"s": subsystem}, **keys).measures[measure].nominal


@pytest.mark.parametrize(("vote", "keys"), MARKOV_CASES)
def test_agreement_with_a_markov_chain(vote, keys):
    keys = {"lambda_du": 4e-6, "test_interval": 4000, **keys}
    subsystem = {"vote": vote, **keys}
    found = [
        nominal(subsystem, mission_time=11_000),
        nominal(subsystem, "pfh", mission_time=11_000),
        nominal(subsystem, "pfh", mission_time=11_000, trip_on_detection=True),
    ]
    assert found == close(markov.voted(vote, 11_000, **keys), 2e-4)


def test_diverse_channels_against_a_markov_chain():
    """Two devices in series, voted with a third that is tested twice as often."""

    def machine(rate, interval):
        return markov.Machine({"proof": rate}, np.arange(1, 9) * interval, np.array([]), 0, 0)

    common = 0.1 * math.sqrt((1e-6 + 3e-6) * 9e-6)
    machines = [machine(0.9 * 4e-6, 4000), machine(0.9 * 9e-6, 2000)]
    machines += [machine(common / 2, 4000), machine(common / 2, 2000)]
    expected = markov.solve(machines, lambda a, b, c, d: (a and b) or c or d, 8000)
    channels = [
        [{"lambda_du": 1e-6}, {"lambda_du": 3e-6}],
        {"lambda_du": 9e-6, "test_interval": 2000},
    ]
    subsystem = {"vote": "1oo2", "beta": 0.1, "test_interval": 4000, "channels": channels}
    found = [nominal(subsystem, name, mission_time=8000) for name in ("pfd_avg", "pfh")]
    assert found == close(expected[:2], 1e-8)


def test_groups_within_groups_against_a_markov_chain():
    def machine(share):
        return markov.Machine({"proof": 2e-5 * share}, np.array([]), np.array([]), 0, 0)

    def is_failed(*down):
        return down[8] or all(sum(group[:3]) >= 2 or group[3] for group in (down[:4], down[4:8]))

    group = [machine(0.98 * 0.9)] * 3 + [machine(0.98 * 0.1)]
    expected = markov.solve([*group, *group, machine(0.02)], is_failed, 8760)
    inner = {"vote": "2oo3", "beta": 0.1, "lambda_du": 2e-5}
    subsystem = {"vote": "1oo2", "beta": 0.02, "test_interval": 8760, "each": inner}
    assert [nominal(subsystem), nominal(subsystem, "pfh")] == close(expected[:2], 1e-8)


def test_1oo2d_against_a_markov_chain():
    def machine(flag, rate):
        return markov.Machine({flag: rate}, np.array([]), np.array([]), 8, 0)

    def is_failed(u1, u2, out1, out2, stuck1, stuck2, common):
        return (u1 and (u2 or out2)) or (u2 and out1) or stuck1 or stuck2 or common

    out = machine("detected", 9e-6 * 0.95 * 0.98 + 1e-5 * 0.9)
    machines = [machine("proof", 0.9e-6)] * 2 + [out] * 2 + [machine("detected", 9e-6 * 0.02)] * 2
    expected = markov.solve([*machines, machine("proof", 1e-7)], is_failed, 8760)
    keys = {"lambda_du": 1e-6, "lambda_dd": 9e-6, "lambda_s": 1e-5, "beta": 0.1, "beta_d": 0.05}
    subsystem = {"vote": "1oo2D", "mttr": 8, "test_interval": 8760, **keys}
    assert [nominal(subsystem), nominal(subsystem, "pfh")] == close(expected[:2], 1e-5)


@pytest.mark.parametrize(("stagger", "printed"), [(True, "8.30e-05"), (False, "1.525e-04")])
def test_the_standards_staggered_example(stagger, printed):
    keys = {"vote": "1oo2", "lambda_du": 3.5e-6, "beta": 0.01, "test_interval": 4380}
    found = nominal(keys | {"stagger": stagger}, mission_time=21_900)
    assert f"{found:.{len(printed) - 6}e}" == printed


@pytest.mark.parametrize("seed", range(12))
def test_every_measure_is_enclosed_when_every_value_is_uncertain(seed):
    rng = np.random.default_rng(seed)
    ranges = {
        "lambda_total": [2e-6, 2e-5],
        "dc": [0.3, 0.95],
        "safe_fraction": [0.2, 0.6],
        "beta": [0.01, 0.2],
        "beta_d": [0, 0.1],
        "mttr": [4, 100],
        "test_coverage": [0.7, 1],
        "partial_test_coverage": [0.3, 0.8],
    }
    free = list(rng.choice(list(ranges), 4, replace=False))
    vote = ["1oo1", "1oo2", "2oo2", "2oo3", "1oo2D", "1oo3"][seed % 6]
    relay = {"vote": "1oo1", "lambda_du": 5e-8, "test_interval": 4000}

    def solve(values):
        keys = {name: np.mean(ends) for name, ends in ranges.items()} | dict(
            zip(free, values, strict=True)
        )
        keys |= {"vote": vote, "test_interval": 4000, "partial_test_interval": 2000}
        method = "exact" if seed < 6 else "iec61508"
        result = sif_result({"s": keys, "relay": relay}, mission_time=8000, method=method)
        return {**result.measures, **result.shares}

    low, high = np.array([ranges[name] for name in free]).T
    found = solve([ranges[name] for name in free])
    for point in points_in(rng, low, high, 20):
        stated = {name: np.mean(ends) for name, ends in ranges.items()} | dict(
            zip(free, point, strict=True)
        )
        if stated["partial_test_coverage"] <= stated["test_coverage"]:
            for name, precise in solve(point).items():
                assert found[name].bounds[0] <= precise.nominal <= found[name].bounds[1], name


def test_the_three_ways_to_state_rates_agree():
    common = {"vote": "2oo3", "beta": 0.05, "mttr": 8, "test_interval": 8760}
    ways = [
        {"lambda_du": 1e-6, "lambda_dd": 3e-6, "lambda_s": 6e-6},
        {"lambda_d": 4e-6, "dc": 0.75, "lambda_s": 6e-6},
        {"lambda_total": 1e-5, "dc": 0.75, "safe_fraction": 0.6},
    ]
    for measure in ("pfd_avg", "pfh", "spurious_trip_rate"):
        first, *others = (nominal(common | way, measure) for way in ways)
        assert others == close([first, first])


@pytest.mark.parametrize(
    ("table", "vote", "factor"),
    [("iec61508", "2oo3", 1.5), ("pds", "1oo4", 0.3), ("pds", "2oo2", 1)],
)
def test_beta_multipliers(table, vote, factor):
    keys = {"vote": vote, "lambda_du": 1e-6, "test_interval": 8760}
    scaled = nominal(keys | {"beta": 0.1, "beta_multiplier": table})
    assert scaled == close(nominal(keys | {"beta": 0.1 * factor}))


def test_peak_rrf_shares_and_time_in_bands():
    rates = {"a": [1e-6, 2e-6], "b": 1e-6}
    result = sif_result(
        {n: {"vote": "1oo1", "lambda_du": r, "test_interval": 8760} for n, r in rates.items()}
    )

    def average(rate):
        return 1 + math.expm1(-rate * 8760) / (rate * 8760)

    assert result.measures["rrf"].bounds == close((1 / average(3e-6), 1 / average(2e-6)))
    assert result.measures["pfd_peak"].bounds == close(-np.expm1(-8760 * np.array([2e-6, 3e-6])))
    assert result.measures["pfh"].bounds == close(-np.expm1(-8760 * np.array([2e-6, 3e-6])) / 8760)
    assert result.shares["a"].bounds == close(
        (0.5, average(2e-6) / (average(2e-6) + average(1e-6)))
    )
    crossings = -np.log1p(-np.array([1e-4, 1e-3, 1e-2])) / 3e-6 / 8760
    expected = dict(zip([4, 3, 2, 1, 0], np.diff([0, *crossings, 1, 1]), strict=True))
    assert result.time_in_bands["worst"] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("vote", "expected"),
    [
        ("1oo1", 1e-5),
        ("1oo2", 1.9e-5),
        ("2oo2", 1e-6 + 2 * 9e-6**2 * 8),
        ("2oo3", 1e-6 + 6 * 9e-6**2 * 8),
    ],
)
def test_spurious_trips(vote, expected):
    keys = {"lambda_du": 1e-6, "lambda_s": 1e-5, "beta": 0.1, "mttr": 8, "test_interval": 8760}
    assert nominal({"vote": vote, **keys}, "spurious_trip_rate") == close(expected, 3e-4)


def test_a_trip_on_detection_is_a_spurious_trip():
    keys = {"vote": "1oo1", "lambda_du": 1e-9, "lambda_dd": 2e-6, "test_interval": 8760}
    assert nominal(keys, "spurious_trip_rate", trip_on_detection=True) == close(2e-6, 1e-5)
    assert "spurious_trip_rate" not in sif_result({"s": keys}).measures


def test_a_certified_figure_is_for_the_whole_subsystem():
    plc = {"vote": "1oo2", "certified_pfd": [1e-4, 2e-4]}
    result = sif_result({"plc": plc, "relay": {"certified_pfd": 1e-3, "certified_pfh": 1e-8}})
    assert result.measures["pfd_avg"].bounds == close(1 - 0.999 * np.array([0.9999, 0.9998]))
    assert "pfh" not in result.measures
    assert result.warnings == ()
    with pytest.raises(usdf.InputError, match="needs a certified_pfh"):
        sif_result({"plc": plc}, mode="high_demand")


def test_a_library_device_is_one_unknown(write):
    study = write("""
        devices:
          valve: {lambda_du: {uniform: [0, 1e-7]}, test_coverage: 50 %}
        sifs:
          S:
            subsystems:
              s:
                vote: 1oo2
                channels: [valve, valve]
                test_interval: 1000
                test_coverage: 1
        """)
    result = usdf.load(study).analyze()["S"]
    assert [name for name, used in result.inputs.items() if not used.value.is_precise] == [
        "valve.lambda_du"
    ]
    assert result.measures["pfd_avg"].mean[0] == close(1e-8 / 9, 1e-3)  # two unknowns give 1 / 12


UNIT = {"lambda_du": 1e-6, "test_interval": 8760}


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"lambda_du": 1e-6}, "'test_interval' is missing"),
        (UNIT | {"dc": 0.5}, "does not go with 'lambda_du'"),
        ({"lambda_total": 1e-6, "dc": 0.5, "test_interval": 10}, "needs 'safe_fraction'"),
        ({"channels": [UNIT]}, "1oo2 needs 2, not 1"),
        ({"each": UNIT, "lambda_du": 1e-6}, "rates belong to each device"),
        ({"each": {"certified_pfd": 1e-3}}, "cannot be voted"),
        ({"device": "absent"}, "not defined under devices"),
        (UNIT | {"partial_test_coverage": 0.5}, "needs a partial_test_interval"),
        (UNIT | PARTIAL | {"test_coverage": 0.5}, "above the test_coverage"),
        (UNIT | {"vote": "1oo7", "beta_multiplier": "pds"}, "no multiplier for 1oo7"),
        ({"stagger": True, "channels": [UNIT, UNIT | {"test_interval": 99}]}, "same intervals"),
        (UNIT | {"vote": "2oo3D"}, "only 1oo2D"),
    ],
)
def test_a_faulty_subsystem_is_refused(keys, cause):
    with pytest.raises(usdf.InputError, match=cause):
        sif_result({"s": {"vote": "1oo2", **keys}}, mission_time=8760)
