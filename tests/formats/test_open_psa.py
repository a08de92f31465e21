import math

import numpy as np
import pytest

import uncertain_sdf as usdf
from tests.support import close, faults, reference, scram

TIME = "<system-mission-time/>"


def x(tag, *arguments):
    """An element whose numeric arguments are floats."""
    inside = (a if isinstance(a, str) else f'<float value="{a}"/>' for a in arguments)
    return f"<{tag}>{''.join(inside)}</{tag.split()[0]}>"


def event(name):
    return f'<basic-event name="{name}"/>'


def define(kind, name, content):
    return x(f'define-{kind} name="{name}"', content)


def model(formula, more="", **events):
    definitions = [
        define("gate", "t", formula),
        *(define("basic-event", *e) for e in events.items()),
    ]
    return "\n".join(
        [
            "<opsa-mef>",
            '<define-fault-tree name="f">',
            *definitions,
            more,
            "</define-fault-tree></opsa-mef>",
        ]
    )


def single(expression, more=""):
    return model(event("a"), more, a=expression)


def solve(*paths, **options):
    (result,) = usdf.load(*paths).analyze(**options).values()
    return result.measures


@pytest.mark.parametrize(
    ("name", "expected"), [("hipps", 0.00162091), ("bscu", 0.112409), ("two_train_ccf", 0.0622587)]
)
def test_reference_models(name, expected):
    found = solve(reference("open_psa", f"{name}.xml"))["probability"]
    assert f"{found.nominal:.6g}" == f"{expected:.6g}"


def test_the_average_of_hipps():
    assert solve(reference("open_psa", "hipps.xml"))["pfd_avg"].nominal == close(0.012366, 2e-4)


def altarica_by_hand(time):
    """The block diagram behind the file, conditioned on its one shared block."""
    b1, b2, b3, b4, b5, b6, b7, b8 = -np.expm1(-time * np.array([1, *[100] * 4, 10, 1, 1]) * 1e-6)
    upper = b2 + b3 - b2 * b3
    middle = b4 * (b7 + (1 - b7) * upper) + (1 - b4) * b6 * (b7 + (1 - b7) * upper * b5)
    return 1 - (1 - b1) * (1 - b8) * (1 - middle)


def test_the_altarica_dialect():
    """XFTA prints 0.317743 for 0.31774249 at 5760 h, so its last digit may be one off."""
    study = usdf.load(reference("open_psa", "altarica_rbd1.opsa"))
    table = np.loadtxt(reference("open_psa", "altarica_rbd1_expected.txt"), skiprows=5)
    for time, printed in table:
        found = study.analyze(model="failed", mission_time=time)["failed"].measures["probability"]
        assert found.nominal == close(altarica_by_hand(time), 1e-12)
        assert found.nominal == close(printed, 5e-6)
    assert "failed" in study.analyze()


def group(kind, factors):
    members = x("members", *map(event, "abcd"))
    listed = "".join(x(f'factor level="{level}"', factor) for level, factor in factors.items())
    distribution = x("distribution", x("exponential", 2e-5, TIME))
    content = members + distribution + x("factors", listed)
    return model(
        x('atleast min="3"', *map(event, "abcd")),
        x(f'define-CCF-group name="g" model="{kind}"', content),
    )


AGAINST_SCRAM = {
    "GLM": single(x("GLM", 0.05, 1e-4, 2e-4, TIME)),
    "Weibull": single(x("Weibull", 20_000, 1.7, 500, TIME)),
    "test": single(x("periodic-test", 1e-4, 700, 300, TIME)),
    "test at its instant": single(x("periodic-test", 1e-4, 730, 730, TIME)),
    "test and repair": single(x("periodic-test", 1e-4, 0.01, 700, 300, TIME)),
    "arithmetic": single(
        x("div", x("add", 1, x("mul", 2, 3), x("neg", 0.5)), x("sub", 20, 1, 2), 3)
    ),
    "functions": single(
        x(
            "mean",
            x("exp", -2),
            x("log", 1.2),
            x("log10", 2),
            x("sqrt", 0.2),
            x("pow", 0.5, 3),
            x("abs", -0.1),
        )
    ),
    "rounding": single(
        x(
            "div",
            x("add", x("floor", 2.7), x("ceil", 1.2), x("mod", 17, 5), "<pi/>"),
            x("max", 50, x("min", 70, 60)),
        )
    ),
    "conditions": single(
        x(
            "switch",
            x("case", x("and", x("lt", 1, 2), x("not", x("geq", 3, 3))), 0.1),
            x(
                "case",
                x("or", x("df", 1, 1), x("eq", x("mul", 0.1, 10), 1)),
                x("ite", x("gt", TIME, 10), 0.2, 0.3),
            ),
            0.4,
        )
    ),
    "uniform": single(x("uniform-deviate", 0.1, 0.3)),
    "normal": single(x("normal-deviate", 0.2, 0.01)),
    "lognormal": single(x("lognormal-deviate", 1e-3, 3, 0.9)),
    "lognormal by logarithm": single(x("lognormal-deviate", -6, 0.5)),
    "gamma": single(x("gamma-deviate", 2, 1e-3)),
    "beta": single(x("beta-deviate", 2, 30)),
    "beta-factor": group("beta-factor", {4: 0.1}),
    "MGL": group("MGL", {2: 0.1, 3: 0.3, 4: 0.5}),
    "alpha-factor": group("alpha-factor", {1: 0.9, 2: 0.05, 3: 0.03, 4: 0.02}),
    "phi-factor": group("phi-factor", {1: 0.9, 2: 0.05, 3: 0.03, 4: 0.02}),
    "connectives": model(
        x("xor", x("nand", event("a"), event("b")), x("nor", event("b"), x("not", event("c")))),
        a=0.1,
        b=0.2,
        c=0.3,
    ),
}


@pytest.mark.parametrize("name", AGAINST_SCRAM)
def test_agreement_with_scram(write, name):
    path = write(AGAINST_SCRAM[name], "model.xml")
    expected = float(scram(path).find(".//sum-of-products").get("probability"))
    assert solve(path, samples=16)["probability"].nominal == close(expected, 1e-5)


@pytest.mark.parametrize(
    "name", ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"]
)
def test_trigonometry(write, name):
    found = solve(write(single(x("div", x(name, 0.7), 2)), "model.xml"))["probability"]
    assert found.nominal == close(getattr(math, name)(0.7) / 2)


def test_the_level_of_an_error_factor(write):
    found = solve(write(AGAINST_SCRAM["lognormal"], "model.xml"))["probability"]
    assert found.quantiles[0.9][0] / found.quantiles[0.5][0] == close(3, 2e-3)
    assert found.mean[0] == close(1e-3, 2e-3)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (x("iff", event("a"), event("b")), 0.74),
        (x("imply", event("a"), event("b")), 0.92),
        (x('cardinality min="1" max="1"', event("a"), event("b")), 0.26),
        (x('cardinality min="0" max="2"', event("a"), event("b")), 1),
        (x("or", event("a"), event("a"), '<constant value="false"/>'), 0.1),
        (x("and", '<event name="b"/>', '<house-event name="on"/>'), 0.2),
    ],
)
def test_formulas(write, formula, expected):
    house = define("house-event", "on", '<constant value="true"/>')
    path = write(model(formula, house, a=0.1, b=0.2), "model.xml")
    assert solve(path)["probability"].nominal == close(expected)


def test_private_names_and_several_files(write):
    def train(name, probability):
        inside = define("gate", "down", x("or", event("pump"), event("power")))
        return x(
            f'define-component name="{name}" role="private"',
            inside,
            define("basic-event", "pump", probability),
        )

    top = x("and", '<gate name="A.down"/>', '<gate name="f.B.down"/>')
    tree = write(model(top, train("A", 0.1) + train("B", '<parameter name="p"/>')), "tree.xml")
    data = x("model-data", define("basic-event", "power", 0.01), define("parameter", "p", 0.2))
    study = usdf.load(tree, write(x("opsa-mef", data), "data.xml"))
    results = study.analyze(model=["t", "f.A.down"])
    assert results["t"].measures["probability"].nominal == close(0.01 + 0.99 * 0.02)
    assert results["f.A.down"].measures["probability"].nominal == close(0.109)


def test_a_parameter_is_one_unknown_and_the_spread_reaches_rates(write):
    law = x("exponential", '<parameter name="rate"/>', TIME)
    text = model(x("xor", event("a"), event("b")), define("parameter", "rate", 1e-4), a=law, b=law)
    found = solve(write(text, "model.xml"), spread=3)["probability"]
    assert found.bounds == close((-2 * math.exp(-2.628) * math.expm1(-2.628), 0.5), 1e-4)


def test_a_unit_is_applied_against_the_mission_time(write):
    rate = '<define-parameter name="r" unit="fit"><float value="500"/></define-parameter>'
    path = write(single(x("exponential", '<parameter name="r"/>', TIME), rate), "model.xml")
    assert solve(path)["probability"].nominal == close(-math.expm1(-5e-7 * 8760))


def test_a_law_written_out_keeps_its_digits(write):
    path = write(single(x("sub", 1, x("exp", x("mul", -1e-19, TIME)))), "model.xml")
    assert solve(path)["probability"].bounds == close((8.76e-16, 8.76e-16))


def test_a_histogram_follows_the_standard(write):
    text = single(x("histogram", 100, x("bin", 170, 0.1), x("bin", 200, 0.2)))
    assert solve(write(text, "model.xml"))["probability"].mean == close((0.13, 0.13))


def test_a_step_at_a_known_time_is_averaged_and_an_unknown_one_is_not(write):
    window = x("and", x("gt", TIME, 100), x("lt", TIME, 101))
    known = solve(write(single(x("ite", window, 1, 0)), "model.xml"))
    assert known["pfd_avg"].nominal == close(1 / 8760)
    moving = single(x("ite", x("lt", TIME, x("uniform-deviate", 100, 200)), 1, 0))
    result = usdf.load(write(moving, "model.xml")).analyze()["t"]
    assert list(result.measures) == ["probability"]
    assert "no time average" in result.warnings[0].cause


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("<opsa-mef>\n<a></opsa-mef>", 2, "not valid XML"),
        ("<html/>", 1, "not an Open-PSA model"),
        (model(event("b"), a=0.1), 3, "'b' is not defined"),
        (model('<gate name="a"/>', a=0.1), 3, "is a basic-event, not a gate"),
        (model('<gate name="u"/>', define("gate", "u", '<gate name="t"/>')), 4, "t -> u -> t"),
        (single(1.5), 4, "cannot be above 1"),
        (single("<float value='NaN'/>"), 4, "not a finite number"),
        (single(x("add", 0.7, 0.7)), 4, "cannot be above 1"),
        (single(x("div", 1, 0)), 4, "division by zero"),
        (single(x("log", -1)), 4, "not a number"),
        (single(x("exponential", -1e-6, TIME)), 4, "cannot be negative"),
        (single(x("periodic-test", *[1] * 10, TIME)), 4, "<periodic-test> with 11 arguments"),
        (single('<test-initiating-event name="i"/>'), 4, "<test-initiating-event> is not"),
        (single(x("sin", x("uniform-deviate", 0, 1))), 4, "'sin' of a number that is uncertain"),
        (single(0.1, '<define-substitution name="s"/>'), 5, "<define-substitution> is not"),
        (single(0.1, '<define-extern-library name="l" path="l"/>'), 5, "no outside code"),
        (single(0.1, define("basic-event", "a", 0.2)), 5, "already defined"),
        (
            single('<parameter name="p"/>', define("parameter", "p", '<parameter name="p"/>')),
            5,
            "cycle",
        ),
        (model(x('atleast min="3"', event("a"), event("b")), a=0.1, b=0.1), 3, "at least 3 of 2"),
    ],
)
def test_one_fault(write, text, line, cause):
    ((found_line, message),) = faults(write(text, "model.xml"))
    assert cause in message
    assert found_line == line


def test_external_entities_are_refused_and_a_plain_doctype_is_not(write):
    secret = write("0.123", "secret.txt")
    body = single(0.1).replace("<opsa-mef>", "<opsa-mef><label>&e;</label>")
    outside = f'<!DOCTYPE opsa-mef [<!ENTITY e SYSTEM "{secret.as_uri()}">]>' + body
    assert "external entity 'e'" in faults(write(outside, "model.xml"))[0][1]
    for text in (
        '<!DOCTYPE opsa-mef [<!ENTITY e "a note">]>' + body,
        '<!DOCTYPE opsa-mef SYSTEM "absent.dtd">' + single(0.1),
    ):
        assert solve(write(text, "model.xml"))["probability"].nominal == 0.1


@pytest.mark.parametrize(
    ("declared", "saved"), [("UTF-8", "utf-16"), ("ISO-8859-1", "latin-1"), ("UTF-16", "utf-8")]
)
def test_the_declared_encoding_may_be_wrong(write, declared, saved):
    text = f'<?xml version="1.0" encoding="{declared}"?>' + single(0.1).replace('"t"', '"arrêt"')
    assert list(usdf.load(write(text, "model.xml", saved)).models) == ["arrêt"]
