"""A distribution through an expert's quantiles, by least squares on its distribution function."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from uncertain_sdf.errors import InputError, did_you_mean
from uncertain_sdf.evidence.through_quantiles import ThroughQuantiles
from uncertain_sdf.uncertainty.distributions import SciPyDistribution, special
from uncertain_sdf.uncertainty.units import Dimension, read_number
from uncertain_sdf.uncertainty.value import Floats, Number, read_numbers

NOTABLE_MISFIT = 0.1
"""As a share of the probability of the tail beyond a stated value."""
PIECEWISE = "piecewise"


class _Family(NamedTuple):
    """`start` takes a rough mean and deviation: of the logarithms, if `is_log`."""

    names: tuple[str, ...]
    build: Callable[..., Any]
    start: Callable[[float, float], tuple[float, ...]]
    is_log: bool = False
    free: int = 0
    """How many of the first parameters may be negative."""


def _beta_start(mean: float, sd: float) -> tuple[float, float]:
    mean = min(max(mean, 1e-12), 1 - 1e-12)
    size = max(mean * (1 - mean) / sd**2 - 1, 0.5)
    return mean * size, (1 - mean) * size


FAMILIES = {
    "lognormal": _Family(
        ("meanlog", "sdlog"),
        lambda s, m, d, at, _: s.lognorm(d, at, math.exp(m)),
        lambda m, d: (m, d),
        True,
        1,
    ),
    "gamma": _Family(
        ("shape", "rate"),
        lambda s, k, r, at, _: s.gamma(k, at, 1 / r),
        lambda m, d: (d**-2, d**-2 / math.exp(m)),
        True,
    ),
    "exponential": _Family(
        ("rate",), lambda s, r, at, _: s.expon(at, 1 / r), lambda m, _: (math.exp(-m),), True
    ),
    "beta": _Family(("a", "b"), lambda s, a, b, at, width: s.beta(a, b, at, width), _beta_start),
    "normal": _Family(
        ("mean", "sd"), lambda s, m, d, *_: s.norm(m, d), lambda m, d: (m, d), free=1
    ),
    "t": _Family(
        ("location", "scale", "df"),
        lambda s, m, d, n, *_: s.t(n, m, d),
        lambda m, d: (m, d, 5),
        free=1,
    ),
}


class FittedDistribution(SciPyDistribution):
    """Its `parameters` by name, and its `misfit`: fitted less stated probability, at each value."""

    family: str
    parameters: dict[str, float]
    misfit: Floats


def fit_quantiles(
    quantiles: Mapping[Any, Number],
    *,
    family: str | None = None,
    lower: Number | None = None,
    upper: Number | None = None,
) -> FittedDistribution:
    """From each probability's value. By default lognormal, or normal if a value is not positive.

    `lower` shifts a family that starts at 0, and `upper` is where a beta distribution ends. If no
    family is named, and the usual one misses a stated tail or cannot end at `upper`, the result
    passes through the quantiles, and its `family` is `piecewise`.

    >>> fit = fit_quantiles({"5 %": "100 FIT", "95 %": "900 FIT"})
    >>> round(math.exp(fit.parameters["meanlog"]) * 1e9)
    300
    """
    stated = sorted(
        ((read_number(p, Dimension.FRACTION).number, x) for p, x in quantiles.items()),
        key=lambda pair: pair[0],
    )
    (least, most, *numbers), dimension = read_numbers(
        [lower or 0, 1 if upper is None else upper, *(x for _, x in stated)]
    )
    levels, values = np.array([level for level, _ in stated]), np.array(numbers)
    name = str(family or ("lognormal" if np.all(values > least) else "normal")).lower()
    if name not in FAMILIES:
        raise InputError(
            f"there is no family '{family}'{did_you_mean(family, FAMILIES, always=True)}"
        )
    item = FAMILIES[name]
    _check(levels, values, len(item.names))
    if (item.is_log or name == "beta") and not least < values[0] <= values[-1] < (
        most if name == "beta" else math.inf
    ):
        raise InputError(f"for {name}, the values must lie strictly within the limits")

    limits = (
        least if item.is_log or lower is not None else -math.inf,
        math.inf if upper is None else most,
    )
    if not limits[0] < values[0] <= values[-1] < limits[1]:
        raise InputError("the values must lie strictly between 'lower' and 'upper'")
    try:
        with np.errstate(all="ignore"):  # trial steps may overflow; the result is checked
            fit = _fitted(name, levels, values, least, most)
    except (ArithmeticError, ValueError):
        raise InputError(f"no {name} distribution with a finite mean was found to fit") from None

    tails = np.minimum(levels, 1 - levels)
    is_missed = np.abs(fit.misfit) > NOTABLE_MISFIT * tails
    outside = fit.support[0] < limits[0] or fit.support[1] > limits[1]
    if family is None and (is_missed.any() or outside):
        law = ThroughQuantiles(levels, values, limits)
        is_share = dimension in (None, Dimension.FRACTION) and upper is None and values[-1] < 1
        if is_share and law.mean() > values[-1]:  # a tail so long that it would pass 1
            law = ThroughQuantiles(levels, values, (limits[0], 1.0))
        fit = FittedDistribution(law)
        fit.family, fit.parameters, fit.misfit = PIECEWISE, {}, np.zeros(len(levels))
        fit.dimension = dimension
        reason = "keep within the limits" if outside else "keep each stated tail"
        summary = f"piecewise through {len(values)} quantiles, since no {name} would {reason}"
        return fit.noting(summary, *[summary] * (not outside))
    fit.dimension, worst = dimension, float(np.abs(fit.misfit).max())
    summary = f"{name} fitted to {len(values)} quantiles; misfit up to {worst:.3f} in probability"
    thinned = np.flatnonzero(is_missed & (fit.misfit * (levels - 0.5) >= 0))
    fit.doubts = tuple(
        f"the {name} leaves {100 * (tails[n] - abs(fit.misfit[n])):.2g} % beyond {values[n]:.3g}, "
        f"where {100 * tails[n]:.3g} % is stated; leave 'family' out"
        for n in thinned
    )
    if outside:
        fit.doubts += (
            f"a {name} does not keep within the limits; leave 'family' or the limit out",
        )
    return fit.noting(summary, *[summary] * bool(is_missed.any()))


def _fitted(
    name: str, levels: Floats, values: Floats, least: float, most: float
) -> FittedDistribution:
    from scipy import optimize, stats

    family = FAMILIES[name]
    scaled = (
        np.log(values - least)
        if family.is_log
        else (values - least) / (most - least)
        if name == "beta"
        else values
    )
    slope, centre = (
        np.polyfit(special().ndtri(levels), scaled, 1) if len(values) > 1 else (1, scaled[0])
    )
    start = np.array(family.start(centre, slope))
    is_free = np.arange(len(start)) < family.free

    def parameters(steps: Floats) -> list[float]:
        return list(
            np.where(
                is_free, start + slope * steps, start * np.exp(np.clip(steps, -30, 30))
            ).tolist()
        )

    def misfit(steps: Floats) -> Floats:
        return np.asarray(
            family.build(stats, *parameters(steps), least, most - least).cdf(values) - levels
        )

    best = optimize.least_squares(
        misfit, np.zeros(len(start)), xtol=1e-14, ftol=1e-14, gtol=1e-14
    ).x
    fit = FittedDistribution(family.build(stats, *parameters(best), least, most - least))
    fit.family, fit.misfit = name, misfit(best)
    fit.parameters = dict(zip(family.names, parameters(best), strict=True))
    return fit


def _check(levels: Floats, values: Floats, needed: int) -> None:
    if len(values) < needed:
        raise InputError(f"this family needs at least {needed} quantiles")
    if not 0 < levels[0] <= levels[-1] < 1 or len(set(levels)) < len(levels):
        raise InputError(
            "the probabilities must differ, and lie strictly between 0 and 1, as 5 % does"
        )
    if len(values) > 1 and np.ptp(values) == 0:
        raise InputError(
            "all the quantiles are one value, which leaves no uncertainty; give that number"
        )
    for (p, x), (q, y) in pairwise(zip(levels, values, strict=True)):
        if y <= x:
            raise InputError(
                f"the quantiles are out of order: {y:g} at {q:.0%} is not above {x:g} at {p:.0%}"
            )
