"""A study file that is made from Open-PSA gives the same numbers and bounds."""

import math

import pytest

import uncertain_sdf as usdf
from tests.support import ROOT, close, reference
from uncertain_sdf.formats.conversion import convert


def x(kind, *children):
    inner = (own if isinstance(own, str) else f'<float value="{own}"/>' for own in children)
    return f"<{kind}>{''.join(inner)}</{kind.split()[0]}>"


TIME, A, B = "<system-mission-time/>", '<event name="a"/>', '<event name="b"/>'
RATE, SHARE, FIXED = (f'<parameter name="{own}"/>' for own in ("rate", "share", "fixed"))
PARAMETERS = (
    x('define-parameter name="rate"', x("uniform-deviate", 1e-5, 3e-5))
    + x('define-parameter name="share"', x("uniform-deviate", 0.1, 0.3))
    + x('define-parameter name="fixed"', 0.25)
)


def model(a=0.1, b=0.3, formula=f"<xor>{A}{B}</xor>", more=""):
    gate = x('define-gate name="t"', formula) if formula else ""
    events = x('define-basic-event name="a"', a) + x('define-basic-event name="b"', b)
    return x("opsa-mef", gate, events, PARAMETERS, more)


@pytest.fixture
def converted(write, tmp_path):
    """Converts XML. Returns the results of the new file and of the old one, and the warnings."""

    def converted(source, **options):
        path = write(source, "in.xml") if isinstance(source, str) else source
        warnings = "\n".join(map(str, convert([path], tmp_path / "out.yaml")))
        studies = map(usdf.load, [tmp_path / "out.yaml", path])
        return *(own.analyze(**{"samples": 256} | options) for own in studies), warnings

    return converted


def assert_same(new, old, rel=1e-9):
    for name, result in old.items():
        for measure, expected in result.measures.items():
            found = new[name].measures[measure]
            assert found.nominal == close(expected.nominal)
            assert found.bounds == pytest.approx(expected.bounds, rel=rel, abs=1e-300)


@pytest.mark.parametrize(
    "name",
    [
        "open_psa/hipps.xml",
        "open_psa/bscu.xml",
        "open_psa/two_train_ccf.xml",
        "open_psa/altarica_rbd1.opsa",
        "open_psa/pwr_ISL-RHR-HL.xml",
        "open_psa/pwr_LLOCA.xml",
        "aralia/chinese.xml",
    ],
)
def test_reference_files(converted, name):
    assert_same(*converted(reference(name))[:2])


def test_named_parameters_spread_as_they_did(converted):
    new, old, warnings = converted(model(FIXED, FIXED), spread=3)
    assert_same(new, old)
    assert (new["t"].measures["probability"].bounds[1], warnings) == (close(0.5, 1e-3), "")


@pytest.mark.parametrize(
    ("expression", "warning"),
    [
        (x("exponential", RATE, TIME), ""),
        (x("exponential", 1e-4, x("uniform-deviate", 10, 20)), ""),
        (x("exponential", 1e-4, x("div", TIME, 4)), ""),
        (x("GLM", 0, RATE, 1e-3, TIME), ""),
        (x("GLM", 0, 1e-4, x("div", 1, x("uniform-deviate", 10, 20)), TIME), ""),
        (x("Weibull", 2e4, 2, 1000, TIME), ""),
        (x("periodic-test", RATE, 3000, 0, TIME), ""),
        (x("periodic-test", 1e-4, 0.01, 3000, 500, TIME), ""),
        (x("sub", 1, SHARE), ""),
        (x("min", x("beta-deviate", 2, 20), 1), ""),
        (x("exponential", x("mul", 1e-9, x("gamma-deviate", 2, 500)), TIME), ""),
        (x("histogram", 0, x("bin", 1, 0.1), x("bin", 3, 0.2)), "as the standard defines"),
        (x("add", FIXED, 0.5), "no longer follows 'fixed'"),
        (x("exponential", RATE, x("mul", 3, TIME)), "as a gate"),
        (x("GLM", SHARE, 1e-4, 2e-4, TIME), "as a gate"),
        (x("GLM", 0.1, 1e-4, 0, TIME), "as a gate"),
        (x("mul", SHARE, x("exponential", 1e-4, TIME)), "as a gate"),
        (x("sub", 1, x("exponential", 1e-4, TIME)), "as a gate"),
    ],
)
def test_expressions_that_are_held(converted, expression, warning):
    source = model(expression, x("exponential", RATE, TIME), x("and", A, B))
    new, old, warnings = converted(source, mission_time=5000)
    assert_same(new, old, 1e-3 if "<GLM><parameter" in expression else 1e-9)
    assert warning in warnings if warning else not warnings


def test_a_multiple_of_a_shared_rate_keeps_the_mean(converted):
    laws = (x("exponential", x("mul", factor, RATE), TIME) for factor in (1, 4))
    new, old, _ = converted(model(*laws, x("and", A, B)), samples=4096)
    assert new["t"].measures["probability"].mean == close(
        old["t"].measures["probability"].mean, 1e-4
    )


@pytest.mark.parametrize(
    ("expression", "warning"),
    [
        (x("add", SHARE, x("pow", SHARE, 2)), "its range, [0.11, 0.39]"),
        (x("mul", 2.5, SHARE), "'share' are now independent"),
        (x("mul", RATE, TIME), "as it is after 1 y"),
    ],
)
def test_what_is_not_held_is_said_and_stays_within_the_bounds(converted, expression, warning):
    new, old, warnings = converted(model(expression, SHARE))
    (low, high), reached = new["t"].measures["probability"].bounds, old["t"].measures["probability"]
    assert low - 1e-12 <= reached.attained[0] <= reached.attained[1] <= high + 1e-12
    assert warning in warnings


def test_an_unbounded_calculation_says_that_its_uncertainty_is_lost(converted):
    new, old, warnings = converted(model(x("sqrt", x("lognormal-deviate", 1e-4, 3, 0.95))))
    assert new["t"].measures["probability"].nominal == close(
        old["t"].measures["probability"].nominal
    )
    assert "in.xml:1: a: a study file cannot hold this calculation" in warnings
    assert "uncertainty is lost" in warnings


def test_a_faulty_event_is_refused_even_if_nothing_uses_it(write, tmp_path):
    path = write(model(b=x("div", 1, 0), formula=A), "in.xml")
    with pytest.raises(usdf.InputError, match=r"in\.xml:1: b: division by zero"):
        convert([path], tmp_path / "out.yaml")


def test_constants_deep_formulas_and_several_tops(converted):
    deep = A
    for level in range(80):
        deep = x("nand" if level % 2 else "imply", B, deep)
    formulas = [
        x("and", A, "<true/>"),
        x("or", A, "<false/>"),
        x('cardinality min="0" max="1"', A, B),
        x('cardinality min="1" max="2"', A, B),
        deep,
    ]
    more = "".join(x(f'define-gate name="g.{n}"', own) for n, own in enumerate(formulas))
    new, old, warnings = converted(model(more=more))
    assert_same(new, old)
    assert (list(new), warnings) == (list(old), "")


def test_tops_whose_names_begin_alike_are_not_confused(converted):
    tops = {"t.u": A, "u": B}
    more = "".join(x(f'define-gate name="{name}"', own) for name, own in tops.items())
    assert_same(*converted(model(more=more))[:2])


def test_attributes_are_not_dropped_in_silence(converted):
    noted = x("attributes", '<attribute name="room" value="7"/>') + A
    assert "<attributes> of definitions are left out" in converted(model(formula=noted))[2]


@pytest.mark.parametrize("each", [SHARE, x("exponential", RATE, TIME)])
@pytest.mark.parametrize(
    ("kind", "factors"),
    [("beta-factor", [SHARE]), ("MGL", [0.2, 0.3]), ("alpha-factor", [0.9, 0.07, 0.03])],
)
def test_common_cause_groups(converted, each, kind, factors):
    members = [f'<basic-event name="m{n}"/>' for n in range(3)]
    group = x(
        f'define-CCF-group name="g" model="{kind}"',
        x("members", *members),
        x("distribution", each),
        x("factors", *(x("factor", own) for own in factors)),
    )
    new, old, warnings = converted(model(formula=x("and", *members[:2]), more=group))
    assert_same(new, old, 1e-3)
    assert ("written as gates" in warnings) == (each != SHARE)


def event_tree(*collected):
    """One fork, with a sequence for each branch."""
    paths = [
        x(
            f'path state="s{n}"',
            x("collect-formula" if "<event" in str(own) else "collect-expression", own),
            f'<sequence name="S{n}"/>',
        )
        for n, own in enumerate(collected)
    ]
    tree = x(
        'define-event-tree name="T"',
        '<define-functional-event name="F"/>',
        *(f'<define-sequence name="S{n}"/>' for n in range(len(paths))),
        x("initial-state", x('fork functional-event="F"', *paths)),
    )
    return model(formula="", more=f'<define-initiating-event name="I" event-tree="T"/>{tree}')


WEAR = x("exponential", RATE, TIME)


@pytest.mark.parametrize(
    ("collected", "other"),
    [
        ([x("not", A), A], None),
        ([A], 0.9),
        ([A, x("and", x("not", A), B), x("nor", A, B)], None),
        ([x("and", A, B), x("xor", A, B)], 0.63),
        ([0.2, 0.3, 0.5], None),
        ([0.2, SHARE], 0.6),
        ([x("sub", 1, SHARE), SHARE], None),
        ([SHARE, FIXED, x("sub", 1, FIXED, SHARE)], None),
        ([WEAR], math.exp(-8760 * 2e-5)),
        ([WEAR, x("sub", 1, WEAR)], None),
    ],
)
def test_event_trees(converted, collected, other):
    new, old, warnings = converted(event_tree(*collected))
    assert_same(new, old)
    assert new["I"].measures.keys() - old["I"].measures.keys() == ({"other"} if other else set())
    if other:
        assert new["I"].measures["other"].nominal == close(other)
        assert "a further sequence, 'other'" in warnings


@pytest.mark.parametrize("collected", [[A, B], [0.7, 0.6], [A, 0.5]])
def test_overlapping_sequences_become_fault_trees(converted, collected):
    new, old, warnings = converted(event_tree(*collected))
    for name, expected in old["I"].measures.items():
        assert new[f"I.{name}"].measures["probability"].nominal == close(expected.nominal)
    assert "overlap" in warnings


def test_a_study_comes_back_from_open_psa_with_its_numbers(converted, tmp_path):
    convert([ROOT / "models" / "event_tree.yaml"], tmp_path / "between.xml")
    new, old, _ = converted(tmp_path / "between.xml")
    assert_same(new, old)
