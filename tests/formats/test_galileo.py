import math
import re
import unicodedata

import numpy as np
import pytest

import uncertain_sdf as usdf
from tests.random_trees import random_gates, table_probability, truth_table
from tests.support import close, faults, reference

PUMPS = """// Two of three pumps, and their supply
toplevel "Système";
"Système" or "pompes" "réseau électrique";
"pompes" 2of3 "A" "B" C;
"réseau électrique" prob=1e-3;
"A" lambda=1e-5 dorm=0.5; /* no spare gate,
so dorm does nothing */
"B" lambda=1.0E-5 dorm=0;
C lambda = 0.00001;
"""
PUMP = -math.expm1(-8760e-5)
TWO_PUMPS = 3 * PUMP**2 - 2 * PUMP**3
SYSTEM = 1 - (1 - TWO_PUMPS) * (1 - 1e-3)


def probability(path, **options):
    (result,) = usdf.load(path).analyze(**options).values()
    return result.measures["probability"].nominal


def test_the_result_is_keyed_by_the_top_and_any_gate_can_be_picked(cli, write):
    path = write(PUMPS, "pumps.dft")
    for arguments, name, expected in [
        ([], "Système", SYSTEM),
        (["--model", "pompes"], "pompes", TWO_PUMPS),
    ]:
        results = cli("analyze", path, "--json", *arguments).results
        assert list(results) == [name]
        assert results[name]["measures"]["probability"]["nominal"] == close(expected)


def test_events_keep_their_names_for_options(write):
    study = usdf.load(write(PUMPS, "pumps.dft"))
    result = study.analyze(values={"réseau électrique": [0, 1]})["Système"]
    assert result.measures["probability"].bounds == close((TWO_PUMPS, 1))


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ("lambda=1e-3 repair=4e-3", 0.2 * (1 - math.exp(-5))),
        ("lambda=1e-3 repair=0 cov=1 res=0 repl=1 phases=1", 1 - math.exp(-1)),
        ("lambda=1e-3 phases=3", 1 - 2.5 * math.exp(-1)),
        ("prob=0", 0),
    ],
)
def test_the_laws_of_an_event(write, attributes, expected):
    path = write(f"toplevel A; A {attributes};", "one.dft")
    assert probability(path, mission_time=1000) == close(expected)


@pytest.mark.parametrize("seed", range(10))
def test_random_trees_agree_with_their_truth_tables(write, seed):
    rng = np.random.default_rng(seed)
    chances = {f"e{n}": rng.random() for n in range(7)}
    gates = random_gates(rng, chances, coherent=True)
    lines = ['toplevel "t";', *(f'"{name}" prob={own};' for name, own in chances.items())]
    for name, gate in gates.items():
        kind, inputs = next(iter(gate.items()))
        if kind == "atleast":
            kind, inputs = (
                f"vot{inputs}" if seed % 2 else f"{inputs}of{len(gate['of'])}",
                gate["of"],
            )
        lines.append(f"{name} {kind} {' '.join(inputs)};")
    (expected,) = table_probability(truth_table(gates, chances), list(chances.values()))
    assert probability(write("\n".join(rng.permutation(lines)), "t.dft")) == close(expected)


def test_not_and_xor(write):
    path = write("toplevel T; T xor N B; N not A; A prob=0.1; B prob=0.3;", "t.dft")
    assert probability(path) == close(0.9 * 0.7 + 0.1 * 0.3)


def published(name):
    path = reference("galileo", name)
    found = re.findall(r'"(\w+)" prob=([^;]+);', path.read_text())
    return path, {event: float(own) for event, own in found}


def test_the_chopper_fails_when_any_of_its_events_does():
    path, chances = published("T0_Chopper.dft")
    assert probability(path) == close(1 - math.prod(1 - own for own in chances.values()), 1e-12)


def test_the_chlorine_release_has_its_closed_form():
    path, chances = published("Chlorine_release.dft")

    def any_of(*numbers):
        return 1 - math.prod(1 - chances[f"B{own}"] for own in numbers)

    overpressure = any_of(3, 7, 8) * any_of(9, *range(11, 20), 26, 27)
    leak = any_of(1, 2, 4, 5, 6, 10, *range(20, 26))
    assert probability(path) == close(leak + (1 - leak) * overpressure, 1e-12)


@pytest.mark.parametrize("name", ["pumps.dft", "PUMPS.DFT", "pumps.txt", "pumps"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_files_from_windows_give_the_same_result(tmp_path, name, encoding):
    path = tmp_path / name
    path.write_bytes(PUMPS.split("\n", 1)[1].replace("\n", "\r\n").encode(encoding))
    assert probability(path, model="Système") == close(SYSTEM)


def test_typed_in_a_word_processor(write):
    text = re.sub('"(.*?)"', r"“\1”", unicodedata.normalize("NFD", PUMPS))
    text = text.replace(" or ", "\xa0OR\t").replace("toplevel", "TopLevel").replace("E-", "E−")
    assert probability(write(text, "pumps.dft"), model="Système") == close(SYSTEM)


@pytest.mark.parametrize("gate", ["rdep=2", "2insp4"])
def test_other_gates_are_refused_by_name_even_outside_the_top(write, gate):
    path = write(f'toplevel T;\nT or A B;\n"D" {gate} A B;\nA prob=0.1; B prob=0.1;', "t.dft")
    ((line, message),) = faults(path)
    assert line == 3
    assert re.search(rf"D: '{gate.partition('=')[0]}' \(.*\) is not supported", message)


def test_a_param_needs_a_value_and_takes_any(write):
    path = write("param x;\ntoplevel T; T and A B; A lambda=x; B lambda=2*x;", "t.dft")
    assert "--values" in faults(path)[0][1]
    result = usdf.load(path).analyze(values={"x": [1, 2]}, mission_time=1)["T"]
    ends = [math.expm1(-x) * math.expm1(-2 * x) for x in (1, 2)]
    assert result.measures["probability"].bounds == close(ends)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("T or A Bb;", "T: 'Bb' is not defined; did you mean 'B'?"),
        ("T or A T;", "a cycle: T -> T"),
        ("T 2of3 A B;", "'2of3' takes 3 inputs, not 2"),
        ("T vot3 A B;", "at least 3 of 2"),
        ("T 0of2 A B;", "a vote counts from 1"),
        ("T 2of3 A B A;", "'A' is listed twice"),
        ("T or;", "'or' has no inputs"),
        ("T nand A B;", "not 'nand'"),
        ("T or A B\nG and A B;", "is a ';' missing?"),
        ("T prob=1e-3; A prob=0.5;", "A: this is already defined on line 2"),
        ("T prob=1; toplevel A;", "'toplevel' is also on line 1"),
        ("T prob=1.5;", "cannot be above 1"),
        ("T prob=0,5;", "write a decimal point"),
        ("T lambda=-1;", "from 0 up"),
        ("T lambda=nan;", "not a finite number"),
        ("T lamda=1e-3;", "did you mean 'lambda'?"),
        ("T lambda=1e-3 lambda=1e-4;", "given twice"),
        ("T lambda=1e-3 prob=0.5;", "exactly one of"),
        ("T lambda=1e-3 cov=0.9;", "imperfect coverage is not supported"),
        ("T lambda=1e-3 repl=2;", "replication is not supported"),
        ("T lambda=1e-3 phases=2.5;", "a whole number"),
        ("T rate=4 shape=2;", "Weibull"),
        ("T lambda=1 dorm=1.5;", "lies from 0 to 1"),
        ("T lambda=1.5", "does not end with ';'"),
        ('T or "A B;', "never closed"),
        ("T or A /* B;", "never closed"),
    ],
)
def test_a_fault_has_its_line_and_cause(write, text, cause):
    ((line, message),) = faults(write(f"toplevel T;\nA prob=0.1; B prob=0.2;\n{text}", "t.dft"))
    assert line == 3
    assert cause in message


def test_the_top_has_to_be_named_and_defined(write):
    assert "toplevel" in faults(write("", "t.dft"))[0][1]
    ((line, message),) = faults(write("A prob=0.1;\ntoplevel B;", "t.dft"))
    assert (line, "'B' is not defined" in message) == (2, True)


def test_mutated_files_give_a_result_or_a_located_fault(tmp_path):
    rng, path = np.random.default_rng(0), tmp_path / "t.dft"
    valid = PUMPS + "D lambda=1e-4 phases=2; E lambda=1e-4 repair=0.1; N xor D E;"
    pieces = re.findall(r"\s+|[\w.+-]+|.", valid.replace(" C;", " N;"))
    stray = [*';="/*\0\x85\\', "", "1e308", "1e-320", "0", "9" * 5000, "٣", "pand", "vot9", "not"]
    outcomes = set()
    for _ in range(400):
        mutated = list(pieces)
        for position in rng.integers(len(pieces), size=rng.integers(1, 3)):
            pool = stray if rng.random() < 0.5 else pieces
            mutated[position] = pool[rng.integers(len(pool))]
        content = bytearray("".join(mutated).encode(rng.choice(["utf-8", "utf-16"])))
        if rng.random() < 0.2:
            content[rng.integers(len(content))] = rng.integers(256)
        path.write_bytes(content)
        try:
            outcomes.add(0 <= probability(path) <= 1)
        except usdf.InputError as error:
            outcomes.add(tuple({own.file for own in error.problems}))
    assert outcomes == {True, (str(path),)}
