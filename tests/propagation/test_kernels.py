"""Each operation against 50-digit arithmetic: its value, its enclosure and its slopes."""

import mpmath as mp
import numpy as np
import pytest

import uncertain_sdf as usdf
from tests.random_trees import points_in
from tests.support import close
from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import Expression, Unknown
from uncertain_sdf.propagation.kernels.exponential import exp, expm1, log
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.uncertainty.value import Interval

mp.mp.dps = 50


def signed(rng):
    return rng.normal() * 10 ** rng.uniform(-3, 1)


def positive(rng):
    return 10 ** rng.uniform(-12, 2.5)


def unit(rng):
    return rng.random() ** 3


def op(code):
    return lambda *operands: Expression(code, *operands)


CASES = {
    "add": (op(Op.ADD), lambda a, b: a + b, [signed, signed]),
    "subtract": (op(Op.SUBTRACT), lambda a, b: a - b, [signed, signed]),
    "multiply": (op(Op.MULTIPLY), lambda a, b: a * b, [signed, signed]),
    "divide": (op(Op.DIVIDE), lambda a, b: a / b, [signed, signed]),
    "min": (op(Op.MIN), min, [signed, signed]),
    "max": (op(Op.MAX), max, [signed, signed]),
    "rise": (op(Op.RISE), lambda a: -mp.expm1(-a), [positive]),
    "decay": (op(Op.DECAY), lambda a: mp.exp(-a), [signed]),
    "log": (op(Op.LOG), mp.log, [positive]),
    "exposure": (op(Op.EXPOSURE), lambda a: -mp.log1p(-a), [unit]),
    "exhausted": (
        lambda a, b: Expression(Op.EXHAUSTED, a, b, 1),
        lambda a, b: 1 - (a * mp.exp(-b) - b * mp.exp(-a)) / (a - b),
        [positive, positive],
    ),
    "lasting": (
        lambda a, b: Expression(Op.LASTING, a, b, 1),
        lambda a, b: (a * mp.exp(-b) - b * mp.exp(-a)) / (a - b),
        [positive, positive],
    ),
    "power": (op(Op.POWER), lambda a, b: a**b, [unit, signed]),
    "square": (lambda a: a**2, lambda a: a**2, [signed]),
    "cube": (lambda a: a**3, lambda a: a**3, [signed]),
    "inverse square": (lambda a: a**-2, lambda a: a**-2, [signed]),
    "floor": (op(Op.FLOOR), mp.floor, [signed]),
    "select": (
        lambda a, b, c: Expression(Op.SELECT, Expression(Op.LESS, a, b), c, a),
        lambda a, b, c: c if a < b else a,
        [signed, signed, signed],
    ),
    "mix": (
        lambda p, b, c: Expression(Op.MIX, p, b, c, 1 - p),
        lambda p, b, c: p * b + (1 - p) * c,
        [unit, unit, unit],
    ),
    "blend": (
        lambda p, b, c: Expression(Op.BLEND, p, b + c, c),
        lambda p, b, c: p * b + c,
        [unit, unit, unit],
    ),
    "repairable": (
        op(Op.REPAIRABLE),
        lambda a, b: a / (a + b) * -mp.expm1(-a - b),
        [positive, positive],
    ),
    "mean decay": (
        op(Op.MEAN_DECAY),
        lambda a, b: (mp.exp(-a) - mp.exp(-b)) / (b - a),
        [positive, positive],
    ),
    "geometric": (
        lambda a: Expression(Op.GEOMETRIC, a, 7),
        lambda a: sum(a**k for k in range(7)),
        [lambda rng: rng.uniform(-0.5, 1)],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_an_operation_encloses_its_values_and_difference_quotients(name):
    build, exact, samplers = CASES[name]
    unknowns = [Unknown(str(column), Interval(0, 1)) for column in range(len(samplers))]
    circuit = Circuit.of(build(*unknowns))
    columns = [unknowns.index(unknown) for unknown in circuit.unknowns]
    rng = np.random.default_rng(1)
    for _ in range(150):
        a, b = np.array([[draw(rng) for draw in samplers] for _ in range(2)])
        low, high = np.sort([a, a + (b - a) * rng.choice([1, 0.1, 1e-6])], axis=0)
        box = circuit.enclose(low[None, columns], high[None, columns], slopes=True)
        for point in points_in(rng, low, high, 4):
            value = exact(*map(mp.mpf, point))
            assert box.low[0] <= value <= box.high[0]
            assert circuit.evaluate(point[None, columns])[0] == close(float(value), 1e-12)
            for position, column in enumerate(columns):
                moved = point.copy()
                moved[column] = rng.uniform(low[column], high[column])
                if moved[column] != point[column]:
                    step = mp.mpf(moved[column]) - mp.mpf(point[column])
                    slope = (exact(*map(mp.mpf, moved)) - value) / step
                    slack = abs(slope) * 1e-20
                    assert box.slope_low[0, position] - slack <= slope
                    assert slope <= box.slope_high[0, position] + slack


def test_a_point_enclosure_survives_cancellation():
    x = Unknown("x", Interval(0, 1))
    point = np.array([[1e-17]])
    box = Circuit.of((x + 1) - 1).enclose(point, point)
    assert box.low[0] <= 1e-17 <= box.high[0]


@pytest.mark.parametrize(("function", "exact"), [(exp, mp.exp), (expm1, mp.expm1)])
def test_the_exponentials_are_right_to_four_roundings(function, exact):
    rng = np.random.default_rng(0)
    sizes = np.concatenate([10 ** rng.uniform(-20, 2.84, 2000), rng.uniform(0.3, 1.1, 4000)])
    for x in (*sizes, *-sizes):
        assert abs(mp.mpf(float(function(x))) / exact(mp.mpf(x)) - 1) < 4 * 2.0**-53
    assert [function(x) for x in (-np.inf, 0, np.inf)] == [exact(-mp.inf), exact(0), np.inf]


def test_log_is_right_to_a_few_rounding_errors():
    for x in [
        *10 ** np.random.default_rng(0).uniform(-300, 300, 300),
        0.7,
        1 - 1e-9,
        1 + 1e-9,
        1.5,
    ]:
        assert log(x) == close(float(mp.log(x)), 1e-15)


def test_points_that_take_turns_get_what_each_gets_alone():
    rng = np.random.default_rng(1)
    valves = {"vote": "2oo3", "lambda_du": [1e-7, 9e-6], "beta": [0.02, 0.2], "test_interval": 730}
    logic = {"vote": "1oo1", "lambda_du": [1e-8, 1e-7], "test_interval": 8760, "mttr": [4, 9]}
    sif = usdf.SIF("trip", mission_time="5 y", subsystems={"valves": valves, "logic": logic})
    measure = sif.formulate(Adjustments()).judged_measure(None, Budget())
    ends = np.array([unknown.value.support for unknown in measure.unknowns])
    points = np.where(rng.random((40, len(ends))) < 0.8, ends[:, 0], ends[:, 1])
    alone = [measure.evaluate(point[None])[0] for point in points]
    assert list(measure.evaluate(points)) == close(alone, 1e-7)
