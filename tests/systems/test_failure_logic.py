import itertools

import numpy as np
import pytest

import uncertain_sdf as usdf
from tests.support import faults

OK, KO, NO = "correct", "corrupted", "lost"


def majority(inputs):
    present = [own for own in inputs if own != NO]
    return NO if not present else KO if 2 * present.count(KO) >= len(present) else OK


MEANINGS = {
    "function": lambda inputs: NO if NO in inputs else KO if KO in inputs else OK,
    "voter": majority,
    "selector": lambda inputs: next((own for own in inputs if own != NO), NO),
    "comparator": lambda inputs: OK in inputs and KO in inputs,
}


def random_design(rng):
    """Operators in order, each as its component, name, keys, inputs and meaning."""
    operators = [(own, "s", {"source": OK}, [], lambda _: OK) for own in "AB"]
    data = ["A.s", "B.s"]
    for number, kind in enumerate([*rng.choice(list(MEANINGS)[:3], 2), "comparator", "logic"]):
        component, inputs = (
            str(rng.choice(list("BC"))),
            rng.choice(data, rng.integers(2, 4)).tolist(),
        )
        keys, meaning = {str(kind): inputs}, MEANINGS.get(kind)
        if kind == "comparator":
            alarm = f"{component}.o{number}"
            keys["default"] = bool(rng.integers(2))
        elif kind == "logic":
            inputs = [alarm, *inputs]
            keys = {
                "logic": "lost if {} else ({} if {} is not lost else corrupted)".format(*inputs)
            }

            def meaning(own):
                return NO if own[0] else own[1] if own[2] != NO else KO

        else:
            data.append(f"{component}.o{number}")
        operators.append((component, f"o{number}", keys, inputs, meaning))
    return operators


def simulate(operators, active):
    flows = {}
    for component, name, keys, inputs, meaning in operators:
        value, full = meaning([flows[own] for own in inputs]), f"{component}.{name}"
        if isinstance(value, bool):
            value = (
                value or f"{full}.stuck_true" in active
            ) and f"{full}.stuck_false" not in active
        elif f"{full}.loss" in active:
            value = NO
        elif f"{full}.corruption" in active and value != NO:
            value = KO
        if f"{component}.total_loss" in active:
            value = keys["default"] if isinstance(value, bool) else NO
        flows[full] = value
    return value


@pytest.mark.parametrize("seed", range(12))
def test_cut_sets_equal_a_simulation_of_every_combination(seed):
    operators, feared = random_design(np.random.default_rng(seed)), (KO, NO)[seed % 2]
    components, failures = {}, []
    for component, name, keys, _, _ in operators:
        components.setdefault(component, {"operators": {}})["operators"][name] = keys
        modes = ("stuck_true", "stuck_false") if "default" in keys else ("loss", "corruption")
        failures += [f"{component}.{name}.{mode}" for mode in modes]
    failures += [f"{name}.total_loss" for name in components]
    expected = []
    for size in range(len(failures) + 1):
        for active in map(frozenset, itertools.combinations(failures, size)):
            if not any(own <= active for own in expected) and simulate(operators, active) == feared:
                expected.append(active)
    model = usdf.FailureLogic("m", components=components, feared=f"{component}.{name} is {feared}")
    found = usdf.Study(model).analyze()["m"].findings
    assert {*map(frozenset, found.shortest)} == {*expected}
    assert found.count == len(expected)


def study(operators, feared="a.y is lost"):
    return f"""
        failure_logic:
          m:
            feared: {feared}
            operator_types: {{pair: {{inputs: [p, q], logic: "function(p, q)"}}}}
            components:
              a:
                operators: {{x: {{source: correct}}, {operators}}}
        """


@pytest.mark.parametrize(
    ("operators", "message"),
    [
        ("y: {function: [x, z]}, z: {function: [y]}", "a loop among operators: a.y -> a.z -> a.y"),
        ("y: {function: [a.xx]}", "the input 'a.xx' is not connected"),
        ("y: {use: pair, inputs: [x]}", "the input 'q' of 'pair' is not connected"),
        ("y: {use: par, inputs: [x, x]}", "did you mean 'pair'"),
        ("y: {logic: not x}", "expected true or false here"),
        ("y: {logic: x if x is lost else true}", "not a Boolean one"),
        ("y: {function: [x], failures: [stuck_true]}", "are corruption and loss"),
        ("y: {logic: x is}", "cannot be read"),
        ("y: {logic: x + x}", "'x + x' is not logic"),
        ("y: {logic: \"__import__('os').getcwd()\"}", "is not logic"),
        (f"y: {{logic: {'not ' * 3000}x}}", "logic"),
        (f"y: {{logic: {'(' * 3000}x{')' * 3000}}}", "cannot be read"),
    ],
    ids=range(12),
)
def test_faulty_operators(write, operators, message):
    ((line, text),) = faults(write(study(operators)))
    assert line == 7
    assert message in text


def test_names_in_quotes_perfect_operators_and_a_feared_event_that_always_holds(write):
    operators = "'flight plan': {function: [x], failures: []}"
    path = write(study(operators, "\"'a.flight plan' is corrupted\""))
    assert usdf.load(path).analyze()["m"].findings.shortest == (("a.x.corruption",),)
    result = usdf.load(write(study(operators, "a.x is correct"))).analyze()["m"]
    assert "no failure at all" in str(result.warnings[0])
