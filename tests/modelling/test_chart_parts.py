"""Random statecharts in a fault tree beside a tested event, against matrix exponentials."""

import functools

import numpy as np
import pytest
from scipy import stats

import uncertain_sdf as usdf
from tests.modelling import flat
from tests.modelling.flat import YEAR
from tests.support import close

VALVE = 4e-5
GATES = {
    "and": (lambda chart: {"and": [chart, "valve"]}, lambda s: s.chart & s.valve),
    "or": (lambda chart: {"or": [chart, "valve"]}, lambda s: s.chart | s.valve),
    "not": (lambda chart: {"and": [{"not": chart}, "valve"]}, lambda s: ~s.chart & s.valve),
}


def random_chart(seed):
    """The range of each rate, and the states that are down.

    Wear leads on from state to state, and repairs of minutes to months lead back. Any state but the
    first may be down, so a rate can act either way. In every third chart one rate may be 0.
    """
    random = np.random.default_rng(seed)
    size = 2 + seed % 5
    rates = {(state, state + 1): 10 ** random.uniform(-4.5, -2.5) for state in range(size - 1)}
    for state in range(1, size):
        if state == size - 1 or random.random() < 0.7:
            rates[state, int(random.integers(state))] = 10 ** -random.uniform(-1, 3.5)
    box = {edge: (rate, rate) for edge, rate in rates.items()}
    edges = list(rates)
    for index in random.permutation(len(edges))[:3]:
        rate = rates[edges[index]]
        box[edges[index]] = (rate / random.uniform(1.2, 3), rate * random.uniform(1.2, 3))
    if seed % 3 == 0:
        box[0, 1] = (0.0, box[0, 1][1])
    down = random.choice(range(1, size), random.integers(1, size // 2 + 1), replace=False)
    return box, sorted(map(int, down))


def analysed(rates, down, gate, **options):
    states = {f"s{state}": {} for state in range(1 + max(map(max, rates)))}
    for (source, target), rate in rates.items():
        states[f"s{source}"].setdefault("transitions", []).append(
            {"to": f"s{target}", "rate": rate}
        )
    chart = usdf.Statechart("chart", states=states, down=" or ".join(f"s{i}" for i in down))
    tree = usdf.FaultTree(
        "tree",
        top="top",
        gates={"top": GATES[gate][0]({"model": chart})},
        events={"valve": {"rate": VALVE, "test_interval": "6 months"}},
    )
    return usdf.Study(tree).analyze(model="tree", **options)["tree"]


def values(box):
    return {edge: low if low == high else [low, high] for edge, (low, high) in box.items()}


def laws_at(rates, down):
    return {"chart": flat.chain(rates, down), "valve": flat.periodic(VALVE, YEAR / 2)}


def factors(over_time, laws, event):
    top, failed, working = (
        over_time(flat.given(laws, **state)) for state in ({}, {event: 1}, {event: 0})
    )
    return {"birnbaum": failed - working, "criticality": (top - working) / top}


@pytest.mark.parametrize("gate", GATES)
@pytest.mark.parametrize("seed", range(5))
def test_a_random_chart_in_a_tree(seed, gate):
    box, down = random_chart(seed)
    failed = GATES[gate][1]
    moment = ["average", None][seed % 2]
    result = analysed(
        values(box), down, gate, curve=5, importance=True, importance_at=moment, effort=0.01
    )
    uncertain = {edge: ends for edge, ends in box.items() if ends[0] < ends[1]}
    points = [{}, *flat.corners(uncertain), *flat.inside(uncertain)]
    nominal, *others = (laws_at(flat.middle(box) | point, down) for point in points)

    def at_end(laws):
        return flat.probability(laws, failed, YEAR)[0]

    average = functools.partial(flat.average, failed=failed)
    for name, oracle in {"probability": at_end, "pfd_avg": average}.items():
        assert result.measures[name].nominal == close(oracle(nominal), 1e-6)
        assert flat.encloses(result.measures[name].bounds, map(oracle, others))

    # A time that stands twice is before a test, and then after it.
    times = np.array(result.curve.times)
    kept = np.r_[True, np.diff(times) > 1e-3]
    curves = np.array([flat.probability(laws, failed, times[kept]) for laws in (nominal, *others)])
    assert np.array(result.curve.nominal)[kept] == close(curves[0], 1e-6)
    assert all(map(flat.encloses, np.array(result.curve.bounds).T[kept], curves.T))

    over_time = average if moment else at_end
    for event in ("chart", "valve"):
        for name, expected in factors(over_time, nominal, event).items():
            factor = result.importance[event][name]
            assert factor.nominal == pytest.approx(expected, rel=1e-6, abs=1e-13)
        for laws in others[-3:]:
            for name, value in factors(over_time, laws, event).items():
                low, high = result.importance[event][name].bounds
                assert low - 1e-12 <= value <= high + 1e-12


@pytest.mark.parametrize("gate", GATES)
@pytest.mark.parametrize("repair", [0.1, 8, 2000])
def test_the_bounds_of_a_monotone_chart_are_its_corners(repair, gate):
    box = {"wear": (0, 4e-4), "mend": (0.5 / repair, 2 / repair)}
    rates = {(0, 1): list(box["wear"]), (1, 0): list(box["mend"])}

    def oracle(wear, mend):
        return flat.average(laws_at({(0, 1): wear, (1, 0): mend}, [1]), GATES[gate][1])

    flat.check(analysed(rates, [1], gate).measures["pfd_avg"], oracle, box)


def test_a_worst_rate_inside_its_range_is_enclosed():
    """The middle state is rare if it is entered late, and also if it is entered and left early."""
    result = analysed({(0, 1): [1e-5, 1e-2], (1, 2): 5e-4}, [1], "and")
    found = [
        flat.probability(laws_at({(0, 1): rate, (1, 2): 5e-4}, [1]), GATES["and"][1], YEAR)[0]
        for rate in np.geomspace(1e-5, 1e-2, 200)
    ]
    assert max(found) > 2 * max(found[0], found[-1])
    assert flat.encloses(result.measures["probability"].bounds, found)
    assert result.measures["probability"].bounds[1] < 1.1 * max(found)


def test_a_lognormal_rate(write):
    path = write("""
        statecharts:
          chart:
            states:
              up: {transitions: {to: worn, rate: {lognormal: {median: 1e-4, error_factor: 3}}}}
              worn: {transitions: [{to: lost, rate: 1e-3}, {to: up, mean_time: 24 h}]}
              lost: {status: down, transitions: {to: up, mean_time: 1 months}}
        fault_trees:
          tree:
            top: top
            gates: {top: {and: [{model: chart}, valve]}}
            events: {valve: {rate: 4e-5, test_interval: 6 months}}
    """)
    results = usdf.load(path).analyze(model="tree", samples=1024, workers=1).to_dict()
    measure = results["results"]["tree"]["measures"]["pfd_avg"]
    wear = stats.lognorm(np.log(3) / stats.norm.ppf(0.95), scale=1e-4)

    def oracle(rate):
        rates = {(0, 1): rate, (1, 2): 1e-3, (1, 0): 1 / 24, (2, 0): 1 / 730}
        return flat.average(laws_at(rates, [2]), GATES["and"][1])

    assert measure["nominal"] == close(oracle(wear.mean()), 1e-6)
    assert flat.encloses(measure["bounds"], map(oracle, wear.ppf([1e-6, 0.5, 1 - 1e-6])))
    for level in (0.05, 0.5, 0.95):
        assert measure["quantiles"][str(level)] == close([oracle(wear.ppf(level))] * 2, 0.02)
