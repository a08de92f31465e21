from functools import cache

import numpy as np
import pytest
from lxml import etree

import uncertain_sdf as usdf
from tests.support import close, faults, reference, scram


@pytest.mark.parametrize(
    ("name", "event", "expected"),
    [
        ("ISL-RHR-HL", "INIT3985", {"S3": 0.04, "S4": 0.1824}),
        ("LLOCA", "INIT68", {"S5": 0, "S6": 0.0049738, "S7": 0}),
    ],
)
def test_the_reactor_sequences(cli, name, event, expected):
    run = cli("analyze", reference("open_psa", f"pwr_{name}.xml"), "--json", "--model", event)
    measures = run.results[event]["measures"]
    assert {name: own["nominal"] for name, own in measures.items()} == close(expected, 1e-5)


def simulated_sequences(path, draws):
    """The share of random states that end in each sequence, straight from the XML."""
    root, rng = etree.parse(path), np.random.default_rng(0)

    @cache
    def truth(element):
        name = element.get("name", "")
        if element.tag == "define-basic-event":
            return rng.random(draws) < float(element.find("float").get("value"))
        if element.tag == "basic-event":
            return truth(defined[name])
        if element.tag == "gate":
            tree = next(element.iterancestors("define-fault-tree"), None)
            return truth(defined[name if "." in name else f"{tree.get('name')}.{name}"][-1])
        count = np.sum([truth(child) for child in element], axis=0)
        needed = int(element.get("min", 1 if element.tag == "or" else len(element)))
        return count == 0 if element.tag == "not" else count >= needed

    defined = {own.get("name"): own for own in root.iter("define-basic-event")}
    defined |= {f"{g.getparent().get('name')}.{g.get('name')}": g for g in root.iter("define-gate")}
    return {
        end.get("name"): np.all([truth(path[0]) for path in end.iterancestors("path")], 0).mean()
        for end in root.iter("sequence")
    }


def test_the_fire_sequences_are_exact_and_agree_with_a_simulation():
    path, draws = reference("open_psa", "pwr_FRI-MCR.xml"), 200_000
    found = usdf.load(path).analyze(model="INIT3975")["INIT3975"].measures
    simulated = simulated_sequences(path, draws)
    assert found.keys() == simulated.keys()
    for name, own in found.items():
        assert own.is_exact
        assert abs(simulated[name] - own.nominal) < 4 * (own.nominal / draws) ** 0.5


def model(initial_state, more="", sequences='<define-sequence name="S"/>'):
    return f"""<opsa-mef>
        <define-initiating-event name="I" event-tree="T"/>
        <define-event-tree name="T">
          <define-functional-event name="F"/>{sequences}
          <initial-state>{initial_state}</initial-state>
        </define-event-tree>{more}
        <model-data>
          <define-basic-event name="a"><float value="0.1"/></define-basic-event>
          <define-basic-event name="b"><float value="0.3"/></define-basic-event>
        </model-data>
      </opsa-mef>"""


def formula(text):
    return f"<collect-formula>{text}</collect-formula>"


def weight(number):
    return f'<collect-expression><float value="{number}"/></collect-expression>'


def fork(*paths, on="F"):
    listed = "".join(f'<path state="s{n}">{own}</path>' for n, own in enumerate(paths))
    return f'<fork functional-event="{on}">{listed}</fork>'


A, B, END = '<basic-event name="a"/>', '<basic-event name="b"/>', '<sequence name="S"/>'
LINKED = f"""<define-event-tree name="U"><define-functional-event name="G"/>
    <define-sequence name="V"/><define-sequence name="W"/><initial-state>
    {fork(formula(B) + '<sequence name="V"/>', formula(f"<not>{B}</not>") + '<sequence name="W"/>', on="G")}
    </initial-state></define-event-tree>"""  # noqa: E501


@pytest.mark.parametrize(
    "text",
    [
        model(formula(A) + formula(f"<or>{A}{B}</or>") + END),
        model(fork(formula(A) + END, formula(f"<not>{A}</not>") + formula(B) + END)),
        model(
            weight(0.5) + fork(weight(0.2) + END, f"<block>{weight(0.1)}{weight(0.3)}</block>{END}")
        ),
        model(
            fork(formula(A) + '<branch name="B"/>', formula(f"<not>{A}</not>") + END),
            '<define-rule name="R">' + formula(B) + "</define-rule>",
            f'<define-sequence name="S"/><define-branch name="B"><rule name="R"/>{END}'
            "</define-branch>",
        ),
        model(
            formula(A) + END,
            LINKED,
            '<define-sequence name="S"><event-tree name="U"/></define-sequence>',
        ),
    ],
    ids=["two formulas", "two paths", "expressions", "branch and rule", "link"],
)
def test_instructions_mean_what_they_do_in_scram(write, text):
    path = write(text, "tree.xml")
    expected = {own.get("name"): float(own.get("value")) for own in scram(path).iter("sequence")}
    results = usdf.load(path).analyze()
    assert list(results) == ["I"]
    assert {n: own.nominal for n, own in results["I"].measures.items()} == close(expected, 1e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (model(formula(A)), "a path ends in"),
        (model('<sequence name="X"/>'), "'X' is not defined"),
        (model(END + formula(A)), "nothing can follow <sequence>"),
        (model(fork(END, on="Z")), "'Z' is not defined"),
        (model(f'<set-gate name="h"/>{END}'), "<set-gate> is not supported"),
        (
            model(END, "", '<define-sequence name="S"><event-tree name="T"/></define-sequence>'),
            "leads back",
        ),
    ],
)
def test_faulty_trees_are_refused_with_their_line(write, text, message):
    ((line, cause),) = faults(write(text, "tree.xml"))
    assert line == 5
    assert message in cause
