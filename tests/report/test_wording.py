import pytest

from uncertain_sdf.report import wording
from uncertain_sdf.report.output import scale


@pytest.mark.parametrize(
    ("ends", "text"),
    [
        ((6.939e-4, 1.2901e-2), "6.93e-4 to 1.30e-2"),
        ((0.32 * (1 - 1e-12), 0.5 * (1 + 1e-12)), "0.320 to 0.500"),
        ((0, 9.996e-3), "0 to 1.00e-2"),
        ((77.16, float("inf")), "77.1 to inf"),
    ],
)
def test_ranges_are_rounded_outward(ends, text):
    assert wording.span(ends) == text


def test_a_share_is_never_rounded_to_certainty():
    assert [wording.percent(p) for p in (0, 1e-6, 0.9, 0.99999, 1)] == [
        "0 %",
        "0.1 %",
        "90 %",
        "99.9 %",
        "100 %",
    ]


def test_a_range_beyond_the_scale_gets_arrows():
    bar = scale.draw((0, 1e-3), 1e-4, (1e-5, 1e-6, 1e-7, 1e-8))[-1]
    assert (bar[0], bar[-1], len(bar)) == ("<", ">", scale.WIDTH + 1)
