import math

import mpmath as mp
import numpy as np
import pytest
from scipy.linalg import expm, null_space

import uncertain_sdf as usdf
from tests.random_trees import points_in
from tests.support import ROOT, close, faults
from uncertain_sdf.propagation.markov import doubling, measures, steady
from uncertain_sdf.propagation.markov.chain import Chain
from uncertain_sdf.systems.statechart import exploration


def analysed(options=None, **keys):
    return usdf.Study(usdf.Statechart("s", **keys)).analyze(**options or {})["s"]


def unit(rate, /, **repair):
    return {
        "states": {
            "up": {"transitions": {"to": "down", "rate": rate}},
            "down": {"transitions": {"to": "up", **repair}},
        }
    }


def holds(quantity, *ends, rel=1e-6):
    low, high = ends * (2 // len(ends))
    assert quantity.bounds[0] <= low * (1 + 1e-13)
    assert quantity.bounds[1] >= high * (1 - 1e-13)
    assert quantity.bounds == close((low, high), rel)


@pytest.mark.parametrize("rate", [1e-2, 1e-10, 1e-16])
def test_one_unit_follows_the_closed_forms(rate):
    result = analysed(
        {"curve": 3}, **unit([rate, 2 * rate], mean_time=10), down="down", mission_time=30
    )

    def closed(rate):
        pace = rate + 0.1
        rise = -math.expm1(-30 * pace)
        return rate / pace * np.array([1, rise, 1 - rise / (30 * pace), -math.expm1(-15 * pace)])

    ends = np.array([closed(rate), closed(2 * rate)]).T
    for name, own in zip(
        ["unavailability", "unavailability_at_end", "mean_unavailability"], ends, strict=False
    ):
        holds(result.measures[name], *own)
        assert result.measures[name].is_exact
    assert result.curve.bounds[:, 1] == close(ends[3], 1e-6)
    assert result.measures["availability"].bounds[0] < 1


@pytest.mark.parametrize("solver", ["dense", "banded", "iterative"])
def test_many_units_at_an_unavailability_of_1e_9(monkeypatch, solver):
    monkeypatch.setattr(steady, "MOST_DENSE", 600 * (solver == "dense"))
    monkeypatch.setattr(steady, "MOST_BAND_ENTRIES", 1e9 * (solver == "banded"))
    rate = usdf.Parameter("rate", [1e-5, 2e-5])
    regions = {f"u{n}": unit(rate, mean_time=20) for n in range(8)}
    result = analysed(
        regions=regions, down=f"at_least(3, {', '.join(f'{n}.down' for n in regions)})"
    )

    def binomial(q):
        return sum(math.comb(8, k) * q**k * (1 - q) ** (8 - k) for k in range(3, 9))

    assert result.findings.states == 256
    for name in ("unavailability", "unavailability_at_end"):
        holds(result.measures[name], binomial(2e-4 / 1.0002), binomial(4e-4 / 1.0004))


@pytest.mark.parametrize("seed", range(8))
def test_bounds_hold_on_random_chains_whose_rates_act_both_ways(seed):
    rng, size = np.random.default_rng(seed), 5
    low, high = np.sort(rng.uniform(0.05, 1, (2, 3)), axis=0)
    rates = [usdf.Parameter(f"r{n}", [low[n], high[n]]) for n in range(3)]
    edges = [
        (n, target, rng.integers(3))
        for n in range(size)
        for target in {(n + 1) % size, rng.integers(size)} - {n}
    ]
    states = {
        f"s{n}": {"transitions": [{"to": f"s{b}", "rate": rates[k]} for a, b, k in edges if a == n]}
        for n in range(size)
    }
    measures = analysed(states=states, down="s2 or s3", mission_time=4).measures
    values = {"unavailability": [], "unavailability_at_end": [], "mean_unavailability": []}
    for point in [(low + high) / 2, *points_in(rng, low, high, 60)]:
        q = np.zeros((size + 1, size + 1))
        for a, b, k in edges:
            q[a, b] += point[k]
            q[a, a] -= point[k]
        long_run = null_space(q[:size, :size].T)[:, 0]
        q[[2, 3], size] = 1
        at_end = expm(4 * q)[0]
        for own, value in zip(
            values.values(),
            [long_run[2:4].sum() / long_run.sum(), at_end[2:4].sum(), at_end[size] / 4],
            strict=True,
        ):
            own.append(value)
    for name, own in values.items():
        found = measures[name]
        assert found.nominal == close(own[0], 1e-8)
        assert found.bounds[0] <= min(own) <= max(own) <= found.bounds[1]
        assert np.ptp(found.attained) >= 0.8 * np.ptp(own)


def test_an_extreme_inside_the_interval_is_found():
    """The middle state has the weight x, between 1 and x squared, which peaks at x = 1."""
    x = usdf.Parameter("x", [0.2, 3])
    states = {
        "a": {"transitions": {"to": "b", "rate": x}},
        "b": {"status": "down", "transitions": [{"to": "a", "rate": 1}, {"to": "c", "rate": x}]},
        "c": {"transitions": {"to": "b", "rate": 1}},
    }
    holds(analysed(states=states).measures["unavailability"], 0.2 / 1.24, 1 / 3, rel=1e-3)


def test_guards_give_one_repairer_and_events_a_cold_spare():
    pair = {"a": unit(0.01, rate=0.1), "b": unit(0.01, rate=0.1, when="not a.down")}
    found = analysed(regions=pair, down="a.down and b.down").measures["unavailability"]
    holds(found, 0.02 / (1 + 0.2 + 0.02))

    main = {"on": {"transitions": {"to": "off", "rate": 0.01, "broadcast": "lost"}}, "off": None}
    spare = {
        "cold": {"transitions": {"to": "busy", "event": "lost"}},
        "busy": {
            "states": {"warm": {"transitions": {"to": "hot", "rate": 5}}, "hot": None},
            "transitions": {"to": "dead", "rate": 0.01},
        },
        "dead": {"status": "down"},
    }
    result = analysed(
        regions={"main": {"states": main}, "spare": {"states": spare}}, mission_time=100
    )
    assert result.findings.states == 4
    holds(result.measures["unavailability_at_end"], 1 - 2 / math.e)


def test_the_outer_transition_wins_and_entering_takes_the_defaults():
    inner = {"i": {"transitions": {"to": "j", "event": "e"}}, "j": {"status": "down"}}
    deep = {
        "regions": {
            "p": {"states": {"p1": None, "p2": None}},
            "q": {"states": {"q1": None, "q2": None}, "initial": "q2"},
        }
    }
    regions = {
        "clock": {
            "states": {"t": {"transitions": {"to": "u", "rate": 1, "broadcast": "e"}}, "u": None}
        },
        "r": {
            "states": {
                "outer": {"states": inner, "transitions": {"to": "p2", "event": "e"}},
                "deep": deep,
            }
        },
    }
    measures = analysed(regions=regions, conditions={"arrived": {"when": "p2 and q2"}}).measures
    assert (measures["unavailability"].nominal, measures["p_arrived"].nominal) == close((0, 1))


def test_an_uncertain_state_gives_belief_and_plausibility():
    states = {
        name: {"status": name, "transitions": {"to": following, "mean_time": time}}
        for name, following, time in (
            ("up", "uncertain", 970),
            ("uncertain", "down", 20),
            ("down", "up", 10),
        )
    }
    result = analysed(states=states, required_availability=0.98)
    holds(result.findings.belief, 0.97)
    holds(result.findings.plausibility, 0.99)
    holds(result.measures["availability"], 0.97, 0.99)
    assert result.decision == "undecided"


def test_with_two_fates_there_is_no_steady_state():
    ways = [{"to": "safe", "rate": 3}, {"to": "lost", "rate": 1}]
    result = analysed(
        states={"start": {"transitions": ways}, "safe": None, "lost": None}, down="lost"
    )
    assert "unavailability" not in result.measures
    holds(result.measures["unavailability_at_end"], 0.25)
    assert "no one steady state" in str(result.warnings[-1])


def test_a_rate_of_zero_leads_nowhere():
    result = analysed(**unit(0, rate=0), down="down", required_availability=0.99)
    assert (result.measures["unavailability"].bounds, result.decision) == ((0, 0), "met")
    perhaps = analysed(**unit({"fuzzy": [0, 0, 1e-3]}, rate=0), down="down")
    assert perhaps.measures["unavailability"].nominal == 0
    assert perhaps.measures["unavailability"].bounds == (0, 1)


def stiff(rate):
    """A part that is never repaired, beside one that restarts in a second."""
    regions = {"a": unit(rate, rate=0), "b": unit(0.01, mean_time="1 s")}
    return analysed({"curve": 3}, regions=regions, down="a.down")


@pytest.mark.parametrize("rates", [[1e-6, 1e-6], [1e-6, 2e-6]])
@pytest.mark.parametrize("most_dense", [0, 250])
def test_a_stiff_chain_is_followed_to_the_end_of_the_mission(monkeypatch, rates, most_dense):
    monkeypatch.setattr(measures, "TRANSIENT_WORK", 1e5)
    monkeypatch.setattr(steady, "MOST_DENSE", most_dense)
    result, exposures = stiff(rates), 8760 * np.array(rates)
    at_end = result.measures["unavailability_at_end"]
    holds(at_end, *-np.expm1(-exposures), rel=1e-5)
    holds(result.measures["mean_unavailability"], *1 + np.expm1(-exposures) / exposures, rel=1e-5)
    assert at_end.nominal == close(-math.expm1(-exposures.mean()), 1e-6)
    assert result.curve.bounds[:, 1] == close(-np.expm1(-exposures / 2), 1e-5)


def test_what_is_too_large_and_stiff_is_left_out_or_refused(monkeypatch):
    monkeypatch.setattr(measures, "TRANSIENT_WORK", 1e5)
    monkeypatch.setattr(steady, "MOST_DENSE", 0)
    monkeypatch.setattr(doubling, "MOST_STATES", 0)
    result = stiff(1e-6)
    assert list(result.measures) == ["unavailability", "availability"]
    assert any("left out" in warning.cause for warning in result.warnings)
    ways = [{"to": "safe", "rate": 1e-6}, {"to": "lost", "rate": 1e-6}]
    fates = {"states": {"start": {"transitions": ways}, "safe": None, "lost": None}}
    with pytest.raises(usdf.TooLargeError, match="method: simulation"):
        analysed(regions={"a": fates, "b": unit(0.01, mean_time="1 s")}, down="lost")


def test_draws_that_are_too_stiff_are_enclosed(monkeypatch):
    """The nominal repair is followed to the end, but the slowest ones that are drawn are not."""
    monkeypatch.setattr(measures, "TRANSIENT_WORK", 1e5)
    monkeypatch.setattr(steady, "MOST_DENSE", 0)
    monkeypatch.setattr(doubling, "MOST_STATES", 0)
    regions = {"a": unit(1e-3, rate={"loguniform": [1e-3, 1]}), "b": unit(1, rate=1)}
    result = analysed({"samples": 32}, regions=regions, down="a.down", mission_time=1e5)
    low, high = result.measures["unavailability_at_end"].mean
    assert 0 < low <= result.measures["unavailability"].mean[0] <= high < 0.5


@pytest.mark.parametrize("seed", range(10))
def test_doubling_encloses_a_matrix_exponential_of_60_digits(seed):
    rng, size = np.random.default_rng(seed), 4
    edges = [(0, 1), (1, 2), (2, 3), *(rng.choice(size, 2, replace=False) for _ in range(3))]
    chain = Chain(size, *np.array(edges, np.int32).T, np.arange(6, dtype=np.int32))
    low, reward = 10 ** rng.uniform(-9, 4, 6), np.array([0.0, 0, 1, 0])
    high = low * (1 + seed % 2 * rng.integers(3, size=6))
    span = doubling.Span.of(chain, (low, high), reward, 1e4)
    with mp.workdps(60):
        q = mp.zeros(size + 1)
        for (a, b), rate in zip(edges, np.where(rng.random(6) < 0.5, low, high), strict=True):
            q[int(a), int(b)] += rate
            q[int(a), int(a)] -= rate
        q[2, size] = 1
        exact = mp.expm(q * 1e4)
        found = (span.after(reward, 1)[:, 1], exact[0, 2]), (span.mean[:, 0, 0], exact[0, 4] / 1e4)
    for (least, most), value in found:
        assert least <= value <= most
        assert seed % 2 or most - least <= 1e-6 * value + 1e-20


@pytest.mark.parametrize("seed", range(3))
def test_simulation_matches_the_chain_within_its_error(seed):
    pair = {
        "a": unit(0.02, rate=0.1),
        "b": unit({"uniform": [0.01, 0.03]}, rate=0.1, when="not a.down"),
    }
    keys = {"regions": pair, "down": "a.down and b.down", "mission_time": 1000}
    exact = analysed({"samples": 256}, **keys).measures["mean_unavailability"]
    found = analysed({"seed": seed}, **keys, method="simulation").measures["mean_unavailability"]
    assert (
        abs(found.mean[0] - exact.mean[0]) < 3 * found.sampling.standard_error < 0.1 * exact.mean[0]
    )
    assert (
        found.quantiles[0.05][0]
        < exact.quantiles[0.05][0]
        < exact.quantiles[0.95][0]
        < found.quantiles[0.95][1]
    )
    assert found.bounds == (0, 1)


def test_the_two_variances_of_a_fixed_repair_time():
    """Outages of 1 h come about 100 times, so their share varies as a Poisson count does."""
    result = analysed(
        **unit({"uniform": [0.005, 0.015]}, delay=1), down="down", mission_time=10_000
    )
    found = result.findings.variances["down"]
    assert abs(found.mean - (1 - math.log(1.015 / 1.005) / 0.01)) < 3 * found.standard_error
    assert (found.parameters, found.histories) == close((0.01**2 / 12, 100 / 10_000**2), 0.15)


def test_a_delay_starts_anew_on_entry_and_runs_through_other_regions():
    watchdog = {
        "wait": {"transitions": [{"to": "wait", "event": "kick"}, {"to": "bark", "delay": 5}]},
        "bark": None,
    }

    def barking(period, event="kick"):
        kicks = {
            "go": {
                "transitions": [
                    {"to": "go", "delay": period, "broadcast": event},
                    {"to": "go", "delay": 99, "broadcast": "kick"},
                ]
            }
        }
        regions = {"dog": {"states": watchdog}, "kicker": {"states": kicks}}
        return (
            analysed(regions=regions, down="bark", mission_time=20, histories=2)
            .measures["mean_unavailability"]
            .nominal
        )

    assert (barking(4), barking(6), barking(4, "other")) == close((0, 0.75, 0.75))


def test_a_simulation_that_saw_nothing_or_drew_within_intervals_proves_nothing():
    keys = {"down": "down", "required_availability": 0.99999, "mission_time": 100}
    unseen = analysed(**unit(1e-9, delay=50), **keys)
    assert (unseen.decision, "too few histories" in str(unseen.warnings[0])) == ("undecided", True)
    ranged = analysed(**unit([0.1, 0.2], delay=1), **keys)
    assert (ranged.decision, "decide nothing" in str(ranged.warnings[0])) == ("undecided", True)


def test_too_many_states_point_to_simulation(monkeypatch):
    monkeypatch.setattr(exploration, "MOST_STATES", 1000)
    keys = {"regions": {f"u{n}": unit(0.01, rate=0.1) for n in range(30)}, "down": "u0.down"}
    with pytest.raises(usdf.TooLargeError, match="method: simulation"):
        analysed(**keys)
    found = analysed({"samples": 8}, **keys, method="simulation", mission_time=300)
    assert found.measures["mean_unavailability"].nominal == close(1 / 11 * (1 - 1 / 33), 0.1)


def test_the_railway_keeps_its_limits_but_may_miss_its_availability():
    result = usdf.load(ROOT / "case_studies" / "ertms_level2" / "study.yaml").analyze(
        model="ertms"
    )["ertms"]
    assert [own.decision for own in result.requirements] == ["undecided"] + ["met"] * 5
    holds(result.measures["p_kernel"], 1e-7 / (1 + 1e-7), 8e-7 / (1 + 8e-7))


@pytest.mark.parametrize(
    ("transition", "message"),
    [
        ("{to: c, rate: 1}", "there is no state 'c'"),
        ("{to: x, rate: 1}", "cannot cross into a parallel region"),
        ("{to: b, rate: 1, delay: 1}", "does not go with 'rate'"),
        ("{to: b}", "a transition needs"),
        ("{to: b, event: boom}", "no transition broadcasts 'boom'"),
        ("{to: b, rate: 1, when: two}", "is a region"),
        ("{to: b, rate: 1, when: x is y}", "is not logic"),
        ("{to: a, when: x}", "follow each other for ever"),
    ],
)
def test_faulty_transitions(write, transition, message):
    path = write(f"""
        statecharts:
          s:
            regions:
              two: {{states: {{x: , y: }}}}
              one: {{states: {{a: {{transitions: {transition}}}, b: {{status: down}}}}}}
        """)
    ((line, text),) = faults(path)
    assert line == 5
    assert message in text
