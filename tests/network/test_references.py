"""Against pyAgrum's marginals, crepo's bounds and pgmpy."""

import json

import pytest

import uncertain_sdf as usdf
from tests.support import close, reference
from uncertain_sdf.systems.network.exchange import pgmpy

pytestmark = pytest.mark.filterwarnings("ignore:::pgmpy", "ignore:::pyparsing")


def network_in(*parts):
    (network,) = usdf.load(reference(*parts)).models.values()
    return network


def measures(network, **options):
    return usdf.Study(network).analyze(**options)[network.name].measures


@pytest.mark.parametrize("name", ["asia", "alarm", "hepar2", "win95pts"])
def test_marginals(name):
    network = network_in("bif", f"{name}.bif")
    cases = json.loads(reference("bif", "marginals_pyagrum_3.3.1.json").read_text())[name]
    assert {bool(case["evidence"]) for case in cases} == {False, True}
    for case in cases:
        found = measures(network.replacing(evidence=case["evidence"]))
        for node in case["marginals"].keys() - case["evidence"]:
            for state, expected in case["marginals"][node].items():
                own = found[f"{node}={state}"]
                assert (own.nominal, *own.bounds) == pytest.approx([expected] * 3, abs=1e-6)


@pytest.mark.parametrize("number", range(16))
def test_credal_queries(number):
    case = json.loads(reference("crepo", "verified_answers.json").read_text())[number]
    network = network_in("crepo", case["file"]).replacing(
        evidence=dict.fromkeys(case["observed_in_state_0"], 0), query=[case["target"]]
    )
    for found, expected in zip(measures(network).values(), case["crepo_published"], strict=True):
        assert found.bounds == pytest.approx(expected, abs=1e-6)
        assert found.is_exact


WEATHER = usdf.Network(
    "weather",
    nodes={
        "air": {"states": ["warm", "mild", "cold"], "probabilities": [0.2, 0.5, 0.3]},
        "power": {"probabilities": {"fails": 0.1}},
        "pump": {
            "parents": ["air", "power"],
            "table": {"cold, works": [0.6, 0.4], "warm, fails": [0, 1], "otherwise": [0.9, 0.1]},
        },
    },
)
PUMP = 0.3 * 0.9 * 0.4 + 0.2 * 0.1 + 0.1 * (1 - 0.3 * 0.9 - 0.2 * 0.1)


@pytest.mark.parametrize(
    ("kind", "name"), [("BIF", "w.bif"), ("XMLBIF", "w.xml"), ("NET", "w.net"), ("UAI", "w.uai")]
)
def test_files_as_pgmpy_writes_them(write, cli, kind, name):
    text = str(getattr(pgmpy("readwrite"), f"{kind}Writer")(WEATHER.to_pgmpy()))
    path = write(text.replace("\n", " \r\n"), name, "utf-8-sig")
    found = cli("analyze", path, "--json").results["w"]["measures"]
    assert found["1=1" if kind == "UAI" else "pump=fails"]["nominal"] == close(PUMP)
    broken = cli("analyze", write(text[: len(text) * 2 // 3], name))
    assert broken.code == 2
    assert name in broken.err


def test_uai_as_the_format_defines_it(write):
    tables = "3 .2 .5 .3  2 .9 .1  12 .9 .1 0 1 .9 .1 .9 .1 .6 .4 .9 .1"
    study = usdf.load(write(f"BAYES 3  3 2 2  3  1 0  1 1  3 0 1 2  {tables}", "w.uai"))
    assert study.analyze()["w"].measures["2=1"].nominal == close(PUMP)


def test_to_pgmpy_and_back():
    model = WEATHER.to_pgmpy()
    theirs = pgmpy("inference").VariableElimination(model).query(["air"], {"pump": "fails"})
    ours = measures(usdf.Network.from_pgmpy("back", model, evidence={"pump": "fails"}))
    assert [ours[f"air={own}"].nominal for own in ("warm", "mild", "cold")] == close(theirs.values)


def test_spread_and_values_on_a_file(write):
    write("BAYES 1 3 1 1 0 3 0.1 0.3 0.6", "one.uai")
    study = usdf.load(write("networks: {n: {nodes: one.uai}}"))
    assert study.analyze(spread=2)["n"].measures["0=2"].bounds == close((0.3, 0.8))
    replaced = study.analyze(values={"0=0": [0.4, 0.7]})["n"].measures
    assert replaced["0=2"].bounds == close((0.2, 0.4))
    both = study.analyze(values={"0=0": [0.4, 0.7]}, spread=2)["n"].measures
    assert both["0=2"].bounds == close((0.3 * 0.3 / 0.9, 0.6 / 1.15), 2e-4)


NET = """net { node_size = (80 40); }  % made by Hugin
discrete node site {
    label = "Power node one; 5 % {of} \\"it\\"";
    % states = ("très" "very hot");
    states = ("very hot" "très");
}
node pump { states = ("works" "fails"); }
% potential (site) { data = (0.5 0.5); }
potential (site |) { data = (0.75 2.5E-1); }
potential (pump | site) {
    % data = ((0.5 0.5) (0.5 0.5));
    data = ((0.6 0.4)   % site=very hot
            (0.9 0.1)); % site=très
}"""


def test_net_as_hugin_writes_it(write):
    found = usdf.load(write(NET, "w.net")).analyze()["w"].measures
    assert found["site=very hot"].nominal == close(0.75)
    assert found["site=très"].nominal == close(0.25)
    assert found["pump=fails"].nominal == close(0.75 * 0.4 + 0.25 * 0.1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("(0.9 0.1)", "(0.9)", "10: 'pump' needs 4 numbers as its data, not 3"),
        ("(0.9 0.1)", "(0,9 0,1)", "13: expected a probability, not '0,9'"),
        ("(0.9 0.1)", "(0.9 0.1", r"13: .*expected '\)', not ';'"),
        ("pump | site", "pump | sight", "10: there is no node 'sight'"),
        ("% states", "states", "5: 'states' is given twice"),
        ("% potential", "potential", "9: 'site' has two tables"),
        ("potential (site |)", "%", "2: 'site' has no table"),
        ("node pump", "node site", "7: 'site' is declared twice"),
        ("node pump", "continuous node pump", "7: only discrete chance nodes"),
    ],
)
def test_faults_in_net_name_their_line(write, old, new, message):
    with pytest.raises(usdf.InputError, match=f"w.net:{message}"):
        usdf.load(write(NET.replace(old, new), "w.net"))


def test_xmlbif_with_spaces_and_a_declared_encoding(write):
    text = """<?xml version="1.0" encoding="GBK"?>
    <!DOCTYPE BIF [<!ELEMENT BIF (NETWORK)*>]>
    <BIF VERSION="0.3"><NETWORK><NAME>w</NAME>
    <VARIABLE><NAME>site </NAME><OUTCOME> 冷 </OUTCOME><OUTCOME>热</OUTCOME></VARIABLE>
    <VARIABLE><NAME>pump</NAME><OUTCOME>works</OUTCOME><OUTCOME>fails</OUTCOME></VARIABLE>
    <DEFINITION><FOR> site</FOR><TABLE>0.75 0.25</TABLE></DEFINITION>
    <DEFINITION><FOR>pump</FOR><GIVEN> site </GIVEN><TABLE>0.6 0.4 0.9 0.1</TABLE></DEFINITION>
    </NETWORK></BIF>"""
    found = usdf.load(write(text, "w.xmlbif", "gbk")).analyze()["w"].measures
    assert found["site=冷"].nominal == close(0.75)
    assert found["pump=fails"].nominal == close(0.75 * 0.4 + 0.25 * 0.1)
