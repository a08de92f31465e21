from concurrent.futures import ThreadPoolExecutor

import pytest

import uncertain_sdf as usdf
from tests.robustness.capped import run_capped
from tests.robustness.large_trees import (
    as_open_psa,
    as_study,
    basic_event,
    chain,
    in_open_psa,
    wide_or,
)
from tests.robustness.samples import tree_of
from tests.support import close, faults, tree_result
from uncertain_sdf.formats.open_psa import expressions
from uncertain_sdf.modelling import spec

LONG = 1100
"""More than Python's stack has frames."""


def nominal(path, model, measure="probability"):
    return usdf.load(path).analyze(model=model)[model].measures[measure].nominal


def test_a_chain_of_10_000_gates_and_an_or_of_100_000_events(write):
    deep, wide = chain(10_000), wide_or(100_000)

    def check(tree, *paths):
        for run in run_capped([["analyze", own, "--json"] for own in paths], gib=3, seconds=600):
            assert run.code == 0, run.err
            tree.check(run.results["g0"])

    with ThreadPoolExecutor() as beside:
        other = beside.submit(check, wide, write(as_open_psa(wide), "or.xml"))
        check(deep, write(as_study(deep, 48)), write(as_open_psa(deep), "chain.xml"))
        other.result()


def test_every_analysis_takes_gates_that_are_nested_up_to_the_limit(cli, write, tmp_path):
    tree = chain(LONG)
    path = write(as_open_psa(tree, 252), "nested.xml")
    tree.check(cli("analyze", path, "--json", "--importance", "--cut-sets", 1).results["g0"])
    assert cli("report", path, "-o", tmp_path / "report.html").code == 0


@pytest.mark.parametrize(
    ("opening", "expected"),
    [("<nand><true/>", 0.1), ("<iff><true/>", 0.1), ('<cardinality min="0" max="1"><true/>', 0.1)],
)
def test_connectives_that_become_several_gates_can_be_nested(write, opening, expected):
    closing = f"</{opening[1:].split('>')[0].split()[0]}>"
    gate = f'<define-gate name="g">{opening * 250}<event name="e"/>{closing * 250}</define-gate>'
    path = write(in_open_psa(gate, basic_event("e", '<float value="0.1"/>')), "nested.xml")
    assert nominal(path, "g") == close(expected)


def test_a_script_can_nest_gates_up_to_the_limit():
    gate = "e"
    for _ in range(spec.MOST_DEPTH - 2):
        gate = {"not": gate}
    events = {"e": {"probability": 0.1}}
    assert tree_result({"t": gate}, events).measures["probability"].nominal == close(0.1)
    assert str(usdf.FaultTree("f", top="t", gates={"t": gate}, events=events).gates["t"])
    with pytest.raises(usdf.InputError, match="nested more than 220 levels"):
        tree_result({"t": {"not": {"not": gate}}}, events)


def parameters(last):
    links = "".join(f"  p{n}: p{n + 1}\n" for n in range(LONG))
    return f"parameters:\n{links}  p{LONG}: {last}\n{tree_of('p0')}"


def test_a_chain_of_parameters(write):
    assert nominal(write(parameters(0.1)), "f") == close(0.1)


@pytest.mark.parametrize(("last", "cause"), [("p0", "a cycle: p0 -> p1 ->"), ("x", "not defined")])
def test_a_fault_at_the_end_of_a_chain_is_reported_once(write, last, cause):
    ((line, message),) = faults(write(parameters(last)))
    assert line == LONG + 2
    assert cause in message


def test_a_chain_of_transfers_from_within_nested_gates(write):
    def tree(n):
        gate = f"{{or: [e{n}, {{transfer: t{n + 1}}}]}}"
        gate = "{not: " * 4 + gate + "}" * 4
        return f"  t{n}: {{top: g, gates: {{g: {gate}}}, events: {{e{n}: {{probability: p}}}}}}\n"

    trees = "".join(map(tree, range(120))) + "  t120: {top: e, events: {e: {probability: p}}}\n"
    path = write(f"fault_trees:\n{trees}parameters: {{p: 0.01}}")
    assert nominal(path, "t0") == close(1 - 0.99**121)


def test_a_chain_of_open_psa_parameters_that_ends_in_a_deep_expression(write):
    levels = expressions.MOST_DEPTH - 20
    last = "<neg>" * levels + '<float value="0.1"/>' + "</neg>" * levels
    links = [f'<parameter name="p{n + 1}"/>' for n in range(LONG)]
    text = in_open_psa(
        '<define-gate name="g"><event name="e"/></define-gate>',
        basic_event("e", '<parameter name="p0"/>'),
        *(
            f'<define-parameter name="p{n}">{own}</define-parameter>'
            for n, own in enumerate([*links, last])
        ),
    )
    assert nominal(write(text, "chain.xml"), "g") == close(0.1)


def test_a_chain_of_nodes():
    table = [[0.999, 0.001], [0, 1]]
    nodes = {f"n{n}": {"parents": [f"n{n + 1}"], "table": table} for n in range(LONG)}
    nodes[f"n{LONG}"] = {"probabilities": [1, 0]}
    result = usdf.Study(usdf.Network("w", nodes=nodes, query=["n0=works"])).analyze()["w"]
    assert result.measures["n0=works"].nominal == close(0.999**LONG)


def test_a_chain_of_structures():
    diagram = usdf.BlockDiagram(
        "b",
        top="b0",
        structures={f"b{n}": {"series": [f"e{n}", f"b{n + 1}"]} for n in range(LONG)},
        blocks={
            name: {"reliability": 0.999} for name in [*map("e{}".format, range(LONG)), f"b{LONG}"]
        },
    )
    found = usdf.Study(diagram).analyze()["b"].measures["reliability"]
    assert found.nominal == close(0.999 ** (LONG + 1))


def test_a_sheet_that_is_cut_short_says_so(cli, write, tmp_path, monkeypatch):
    import openpyxl

    monkeypatch.setattr("uncertain_sdf.report.output.book.MOST_ROWS", 5)
    assert cli("report", write(as_study(wide_or(9))), "-o", tmp_path / "r.xlsx").code == 0
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert book["Importance"].max_row == 7
    assert "left out" in book["Importance"]["A7"].value
    assert book["Summary"].max_row == 2
