import itertools
import math

import mpmath as mp
import numpy as np
import pytest

import uncertain_sdf as usdf
from tests.support import ROOT, close, faults
from uncertain_sdf.propagation.kernels import standby

BRIDGE = [
    {"block": "b1", "one_way": ["in", "a"]},
    {"block": "b2", "one_way": ["a", "out"]},
    {"block": "b3", "two_way": ["a", "b"]},
    {"block": "b4", "one_way": ["in", "b"]},
    {"block": "b5", "one_way": ["b", "out"]},
]


def diagram(structure, blocks, **keys):
    return usdf.BlockDiagram("d", top="t", structures={"t": structure}, blocks=blocks, **keys)


def analysed(structure, blocks, options=None, **keys):
    return usdf.Study(diagram(structure, blocks, **keys)).analyze(**options or {})["d"]


def nominal(result):
    return {name: own.nominal for name, own in result.measures.items()}


def fixed(reliabilities):
    return {f"b{n}": {"reliability": own} for n, own in enumerate(reliabilities, 1)}


def test_the_bridge():
    result = analysed({"network": BRIDGE}, fixed([0.9] * 5), {"importance": True})
    assert result.measures["reliability"].bounds == close((0.97848, 0.97848))
    assert result.findings.paths.shortest == (
        ("b1", "b2"),
        ("b4", "b5"),
        ("b1", "b3", "b5"),
        ("b2", "b3", "b4"),
    )
    assert result.findings.cuts.shortest == (
        ("b1", "b4"),
        ("b2", "b5"),
        ("b1", "b3", "b5"),
        ("b2", "b3", "b4"),
    )
    assert result.importance["b3"]["birnbaum"].nominal == close(0.99**2 - (1 - 0.19**2))


def test_the_bridge_of_unequal_blocks_follows_the_slides():
    def slides(r1, r2, r3, r4, r5):
        down = 1 - (1 - r1 * r2) * (1 - r4 * r5)
        return (1 - r3) * down + r3 * (1 - (1 - r1) * (1 - r4)) * (1 - (1 - r2) * (1 - r5))

    ranges = np.sort(np.random.default_rng(0).random((5, 2)))
    found = analysed({"network": BRIDGE}, fixed(ranges.tolist())).measures["reliability"]
    assert found.bounds == close([slides(*ends) for ends in ranges.T])


@pytest.mark.parametrize("seed", range(15))
def test_random_networks_equal_an_enumeration_and_their_fault_trees(seed):
    rng = np.random.default_rng(seed)
    nodes = ["in", *rng.permutation(list("abc")).tolist(), "out"]
    pairs = [
        *itertools.pairwise(nodes),
        *(rng.choice(nodes, 2, replace=False).tolist() for _ in range(6)),
    ]
    links = [
        (f"b{rng.integers(1, 9)}", str(rng.choice(["one_way", "two_way"])), pair) for pair in pairs
    ]
    chances, expected = rng.random(8), 0
    for states in itertools.product([0, 1], repeat=8):
        arcs = [
            own
            for b, way, pair in links
            if states[int(b[1]) - 1]
            for own in [pair, pair[::-1]][: 1 + (way == "two_way")]
        ]
        reached = {"in"}
        for _ in nodes:
            reached |= {b for a, b in arcs if a in reached}
        expected += ("out" in reached) * np.where(states, chances, 1 - chances).prod()
    model = diagram(
        {"network": [{"block": b, way: pair} for b, way, pair in links]}, fixed(chances.tolist())
    )
    assert usdf.Study(model).analyze()["d"].measures["reliability"].nominal == close(expected)
    tree = usdf.Study(model.to_fault_tree()).analyze()["d"]
    assert tree.measures["probability"].nominal == close(1 - expected)


def test_a_grid_is_solved_without_listing_its_million_paths():
    """The number of self-avoiding paths across 6 by 6 nodes is entry A007764 of the OEIS."""
    cells = list(itertools.product(range(6), repeat=2))
    pairs = [(a, b) for a, b in itertools.combinations(cells, 2) if math.dist(a, b) == 1]
    links = [{"block": f"b{n}", "two_way": [str(a), str(b)]} for n, (a, b) in enumerate(pairs, 1)]
    result = analysed({"network": links, "ends": ["(0, 0)", "(5, 5)"]}, fixed([0.9] * len(links)))
    assert result.findings.paths.count == 1_262_816


@pytest.mark.parametrize(("k", "n"), [(1, 1), (1, 3), (2, 3), (3, 3), (20, 40)])
def test_k_out_of_n_with_a_voter(k, n):
    rate, names = usdf.Parameter("rate", [1e-4, 3e-4]), [f"b{own}" for own in range(n)]
    blocks = {"v": {"reliability": 0.99}} | {name: {"rate": rate} for name in names}
    result = analysed(
        {"atleast": k, "of": names, "voter": "v"}, blocks, {"curve": 3}, mission_time=2000
    )

    def reliability(r):
        return 0.99 * sum(math.comb(n, j) * r**j * (1 - r) ** (n - j) for j in range(k, n + 1))

    assert result.measures["reliability"].bounds == close(
        [reliability(math.exp(-x)) for x in (0.6, 0.2)]
    )
    assert result.curve.nominal == close([reliability(math.exp(-x)) for x in (0, 0.2, 0.4)])
    life = 0.99 * sum(1 / j for j in range(k, n + 1))
    assert result.measures["mttf"].bounds == close((life / 3e-4, life / 1e-4), 1e-6)


@pytest.mark.parametrize(("spares", "switch"), [(1, 1), (1, 0.9), (3, 0.95), (20, 1)])
def test_identical_cold_spares(spares, switch):
    block = {"rate": 1e-3, "standby": {"spares": spares, "switch": switch}}
    found = nominal(analysed({"series": ["p"]}, {"p": block}, mission_time=2500))
    terms = range(spares + 1)
    assert found["reliability"] == close(
        sum((switch * 2.5) ** k / math.factorial(k) for k in terms) * math.exp(-2.5)
    )
    assert found["mttf"] == close(1000 * sum(switch**k for k in terms), 1e-7)


def test_a_different_spare_and_a_tiny_unreliability():
    block = {"rate": [1e-3, 2e-3], "standby": {"rate": 5e-3, "switch": [0.8, 0.9]}}
    found = analysed({"series": ["p"]}, {"p": block}, mission_time=1000).measures

    def reliability(a, p):
        return math.exp(-a) + p * a / (5 - a) * (math.exp(-a) - math.exp(-5))

    assert found["reliability"].bounds == close((reliability(2, 0.8), reliability(1, 0.9)))
    assert found["mttf"].bounds == close((500 + 160, 1000 + 180), 1e-7)
    tiny = analysed(
        {"series": ["p"]}, {"p": {"rate": 1e-9, "standby": {"spares": 2}}}, mission_time=1
    )
    assert tiny.measures["unreliability"].bounds == close((1e-27 / 6,) * 2, 1e-8)


def test_the_law_of_cold_spares_keeps_its_digits_everywhere():
    rng = np.random.default_rng(1)
    for _ in range(300):
        a, b = 10 ** rng.uniform(*[(-12, 8), (0, 2.8)][rng.integers(2)], 2)
        spares = int(rng.integers(1, standby.MOST_SPARES + 1))
        with mp.workdps(400):
            x, y = mp.mpf(a), mp.mpf(b)
            partial = sum((y - x) ** k / mp.factorial(k) for k in range(spares))
            left = (y / (y - x)) ** spares * (mp.exp(-x) - mp.exp(-y) * partial)
            left += mp.exp(-y) * sum(y**k / mp.factorial(k) for k in range(spares))
            for law, expected in ((standby.lasting, left), (standby.exhausted, 1 - left)):
                assert abs(law(a, b, spares) - expected) <= standby.ERROR / 10 * expected + 1e-290


def test_the_mean_life_of_wear_out_and_of_what_may_never_fail():
    wear = analysed({"series": ["w"]}, {"w": {"weibull": {"scale": 5000, "shape": 6}}})
    assert wear.measures["mttf"].nominal == close(5000 * math.gamma(1 + 1 / 6), 1e-7)
    early = analysed({"series": ["w"]}, {"w": {"weibull": {"scale": 1e5, "shape": 0.2}}})
    assert early.measures["mttf"].bounds == close((1.2e7, 1.2e7), 1e-7)
    lasting = analysed({"series": ["a"]}, {"a": {"rate": [0, 1e-3]}})
    assert lasting.measures["mttf"].bounds == close((1000, math.inf), 1e-7)
    either = analysed({"parallel": ["a", "b"]}, {"a": {"rate": 1e-3}, "b": {"reliability": 0.5}})
    assert either.measures["mttf"].bounds == (math.inf, math.inf)


def test_the_long_run_of_a_pair():
    block = {"rate": 1e-3, "mttr": 10, "logistic_delay": 40}
    result = analysed(
        {"parallel": ["a", "b"]}, {"a": block, "b": block}, required_availability=0.999
    )
    found, down = nominal(result), 0.05 / 1.05
    assert found["intrinsic_availability"] == close(1 - (0.01 / 1.01) ** 2)
    assert found["operational_unavailability"] == close(down**2)
    assert (found["mean_down_time"], found["mtbf"]) == close((25, 25 / down**2))
    assert result.decision == "not_met"


def test_repaired_spares_equal_their_markov_chain():
    def up(failed):
        moves = [{"to": f"out{failed + 1}", "rate": 0.01 * (0.1 if failed < 2 else 1)}]
        moves += [{"to": f"up{failed + 1}", "rate": 0.009}] * (failed < 2)
        return {
            "transitions": moves + [{"to": f"up{failed - 1}", "rate": failed / 20}] * bool(failed)
        }

    states = {f"up{n}": up(n) for n in range(3)}
    states |= {
        f"out{n}": {"status": "down", "transitions": {"to": f"up{n - 1}", "rate": n / 20}}
        for n in (1, 2, 3)
    }
    chain = usdf.Study(usdf.Statechart("s", states=states)).analyze()["s"]
    block = {"rate": 0.01, "mttr": 20, "standby": {"spares": 2, "switch": 0.9}}
    found = nominal(analysed({"series": ["p"]}, {"p": block}))
    assert found["operational_unavailability"] == close(chain.measures["unavailability"].nominal)


def test_the_robot_as_a_diagram_and_as_a_tree():
    study = usdf.load(ROOT / "case_studies" / "line_follower_robot" / "study.yaml")
    results = study.analyze()
    converted = usdf.Study(study.models["robot"].to_fault_tree()).analyze()["robot"]
    for tree in (results["stops or strays"], converted):
        assert tree.measures["probability"].bounds == close(
            results["robot"].measures["unreliability"].bounds
        )


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        ("{series: [a, c]}", "'c' is not defined"),
        ("{series: [a, t]}", "a cycle"),
        ("{atleast: 3, of: [a, b]}", "from 1 to 2"),
        ("{parallel: [a, b], voter: a}", "needs 'atleast'"),
        ("{network: [{block: a, one_way: [out, in]}]}", "no path leads from 'in' to 'out'"),
        ("{network: [{block: a, one_way: [in, out]}, {block: b, one_way: [in, otu]}]}", "dead end"),
    ],
)
def test_faulty_structures(write, structure, message):
    blocks = "{a: {rate: 1e-3}, b: {rate: 1e-3}}"
    path = write(
        f"block_diagrams:\n d:\n  top: t\n  structures: {{t: {structure}}}\n  blocks: {blocks}"
    )
    ((line, text),) = faults(path)
    assert line == 4
    assert message in text
