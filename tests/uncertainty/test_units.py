import pytest

from uncertain_sdf.errors import InputError
from uncertain_sdf.uncertainty.units import Dimension, read_number

RATE, DURATION, FRACTION = Dimension.RATE, Dimension.DURATION, Dimension.FRACTION


@pytest.mark.parametrize(
    ("text", "number", "dimension"),
    [
        ("2e-6", 2e-6, None),
        ("2E-06 /h", 2e-6, RATE),
        ("2e-6/h", 2e-6, RATE),
        ("2e-6 1/h", 2e-6, RATE),
        ("2e-6 per hour", 2e-6, RATE),
        ("2e−6 h⁻¹", 2e-6, RATE),
        ("150 FIT", 1.5e-7, RATE),
        ("150\u00a0fit", 1.5e-7, RATE),
        ("0.876 /y", 1e-4, RATE),
        ("5 %", 0.05, FRACTION),
        ("6 months", 4380, DURATION),
        ("1y", 8760, DURATION),
        ("90 min", 1.5, DURATION),
        (".5 days", 12, DURATION),
    ],
)
def test_a_number_is_read_exactly(text, number, dimension):
    assert read_number(text) == (number, dimension)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("5 %", "is a fraction, but a rate belongs here"),
        ("1 y", "is a duration"),
        ("3 FTI", "unknown unit"),
        ("1,5e-6", "comma"),
        (".nan", "not a finite number"),
        (float("inf"), "not a finite number"),
        ("1e999 FIT", "not a finite number"),
        (10**400, "not a finite number"),
        (True, "expected a number"),
        (None, "expected a number"),
    ],
)
def test_a_bad_rate_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        read_number(given, RATE)
