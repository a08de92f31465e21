"""Networks and expert files as their tools write them, and files that are only recognised."""

import re

import pytest

import uncertain_sdf as usdf
from tests.support import close, faults, reference

BIF = """
    network "rain" { property written by hand, with: anything (at all) ; }
    variable a { type discrete [2] { t f }; property "x = {1;2}"; }
    variable b { type discrete [2] { t f }; } // no commas
    probability ( a ) { table 0.25 0.75; }
    probability ( b | a ) { default 0.2 0.8; (t) 0.8 0.2; }
"""
XDSL = """<smile version="1.0" id="rain"><nodes>
    <cpt id="a"><state id="t"/><state id="f"/><probabilities>0.25 0.75</probabilities></cpt>
    <cpt id="c"><state id="t"/><state id="f"/><parents>a</parents>
      <probabilities>0.2 0.8 0.8 0.2</probabilities></cpt>
    <deterministic id="b"><state id="t"/><state id="f"/><parents>c</parents>
      <resultingstates>f t</resultingstates></deterministic>
</nodes></smile>"""


@pytest.mark.parametrize(("text", "name"), [(BIF, "n.bif"), (XDSL, "n.xdsl"), (XDSL, "n.xml")])
def test_a_network_as_it_is_really_written(write, text, name):
    (result,) = usdf.load(write(text, name)).analyze().values()
    assert result.measures["b=t"].nominal == close(0.35)


def test_a_node_that_is_not_read_is_refused_at_its_line(write):
    ((line, message),) = faults(write(XDSL.replace("deterministic", "noisymax"), "n.xdsl"))
    assert (line, "<noisymax>" in message) == (5, True)


@pytest.mark.filterwarnings("ignore:::pgmpy", "ignore:::pyparsing")
def test_a_public_xdsl_file_agrees_with_pgmpy():
    from pgmpy.inference import VariableElimination
    from pgmpy.readwrite import XDSLReader

    path = reference("xdsl", "sample_bn.xdsl")
    network = XDSLReader(str(path)).get_model()
    (result,) = usdf.load(path).analyze().values()
    for node in network:
        found = VariableElimination(network).query([node], show_progress=False)
        for state, value in zip(found.state_names[node], found.values, strict=True):
            assert result.measures[f"{node}={state}"].nominal == close(value)


def test_excalibur_s_experts_go_by_number_and_tabs_are_read(cli, write):
    path = reference("cooke", "Arsenic.dtt")
    lines = path.read_text("cp1252").splitlines()
    alike = [lines[0], *(line and f"{line[:6]}Professo{line[14:]}" for line in lines[1:])]
    write(path.with_suffix(".rls").read_text("cp1252").replace("  UNI", "\tUNI"), "alike.rls")
    runs = (cli("experts", each) for each in (path, write("\n".join(alike), "alike.dtt")))
    before, after = (re.findall(r"\d\.\d[\de-]*", run.out) for run in runs)
    assert len(before) > 18
    assert after == before


@pytest.mark.parametrize(
    ("name", "text", "tool"),
    [
        ("net.dne", "bnet x {};", "Netica"),
        ("net.txt", "// ~->[DNET-1]->~\nbnet x {};", "Netica"),
        ("tree.caf", "G1 + A B\nENDTREE\n", "CAFTA"),
        ("tree.ftl", "PLANT, TOP =\nTOP OR A B\n^EOS\n", "SAPHIRE"),
        ("tree.fta", "events.ped\nS NULL 0\n", "OpenFTA"),
    ],
)
def test_a_file_of_another_tool_is_named(write, name, text, tool):
    ((_, message),) = faults(write(text, name))
    assert f"a file of {tool}" in message
