"""Posteriors with no closed form. Each density is of logarithms, and includes their Jacobian."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from uncertain_sdf.errors import InputError
from uncertain_sdf.evidence.field_data import Count, FailureLog
from uncertain_sdf.evidence.posterior import Posterior
from uncertain_sdf.evidence.sampler import cached_fit
from uncertain_sdf.uncertainty.distributions import Z_95, LogNormal
from uncertain_sdf.uncertainty.units import Dimension, read_number, require_dimension
from uncertain_sdf.uncertainty.value import Floats, Number

DRAWS = 1000


def fit_hierarchical(
    log: FailureLog, *, prior_time: Number | None = None, draws: int = DRAWS, seed: int = 0
) -> Posterior:
    """Units whose rates come from one gamma distribution, of shape `alpha` and rate `beta`.

    The parameters are those two, `rate[UNIT]` for each unit, and `new` for a unit not yet seen. The
    priors are alpha ~ Exponential(1) and beta / prior_time ~ Gamma(0.1, 1), where `prior_time` is
    by default the log's time per failure. The units' rates are integrated out for NUTS, and then
    drawn exactly.
    """
    units = log.by_unit()
    failures, times = _in_time(list(units.values()))
    if len(units) < 2:
        raise InputError("a hierarchical model needs at least two units")
    scale = float(times.sum() / (failures.sum() + 0.5))
    if (
        prior_time is not None
        and (scale := read_number(prior_time, Dimension.DURATION).number) <= 0
    ):
        raise InputError("the prior_time must be above 0")

    def log_density(torch: Any, point: Any) -> Any:
        x, t = torch.from_numpy(failures), torch.from_numpy(times / scale)
        alpha, beta = point.exp()
        each = torch.lgamma(alpha + x) - (alpha + x) * (beta + t).log()
        return (
            each.sum()
            + len(x) * (alpha * point[1] - torch.lgamma(alpha))
            + point[0]
            - alpha
            + 0.1 * point[1]
            - beta
        )

    def parameters(vectors: Floats, rng: np.random.Generator) -> dict[str, Floats]:
        alpha, beta = np.exp(vectors[0]), scale * np.exp(vectors[1])
        rates = {
            f"rate[{name}]": rng.gamma(alpha + x, 1 / (beta + t))
            for name, (x, t, _) in units.items()
        }
        return {"alpha": alpha, "beta": beta, **rates, "new": rng.gamma(alpha, 1 / beta)}

    def dimension(name: str) -> Dimension | None:
        return {"alpha": None, "beta": Dimension.DURATION}.get(name, Dimension.RATE)

    origin = f"a hierarchical model of {len(units)} units with {log.total()}"
    return cached_fit(
        origin, (units, scale), log_density, [0, 0], parameters, dimension, draws, seed
    )


def fit_lognormal_prior(
    median: Number,
    error_factor: float,
    failures: int,
    *,
    time: Number | None = None,
    demands: int | None = None,
    draws: int = DRAWS,
    seed: int = 0,
) -> Posterior:
    """A generic lognormal figure, updated with a plant's count.

    The one parameter is `rate` or, for demands, `probability`, whose prior is cut off at 1.
    """
    count, prior = Count.read(failures, time, demands), LogNormal(median, error_factor)
    dimension = Dimension.FRACTION if count.on_demand else Dimension.RATE
    require_dimension("the median", prior.dimension, dimension)
    if not all(argument.is_precise for argument in prior.arguments) or prior.is_precise:
        raise InputError("this prior takes a precise median, and a precise error factor above 1")
    centre, sigma = math.log(prior.median.low), math.log(prior.arguments[1].low) / Z_95

    def log_density(torch: Any, point: Any) -> Any:
        if count.on_demand:  # the point is a logit
            log_p, log_q = torch.nn.functional.logsigmoid(torch.cat([point, -point]))
            survived = (count.exposure - count.failures + 1) * log_q
        else:
            log_p, survived = point[0], -count.exposure * point[0].exp()
        return count.failures * log_p + survived - ((log_p - centre) / sigma) ** 2 / 2

    def parameters(vectors: Floats, rng: np.random.Generator) -> dict[str, Floats]:
        return (
            {"probability": 1 / (1 + np.exp(-vectors[0]))}
            if count.on_demand
            else {"rate": np.exp(vectors[0])}
        )

    start = math.log((count.failures + sigma**-2) / (count.exposure + sigma**-2 / prior.median.low))
    origin = f"a lognormal prior updated with {count}"
    return cached_fit(
        origin, (centre, sigma), log_density, [start], parameters, lambda _: dimension, draws, seed
    )


def fit_weibull(log: FailureLog, *, draws: int = DRAWS, seed: int = 0) -> Posterior:
    """The `scale` and `shape` of lifetimes. A row with no failure is censored at its time.

    The logarithm of the shape has the prior Normal(0, 1). That of the scale has Normal(m, 2), where
    m is the logarithm of the log's time per failure.
    """
    failures, times = _in_time([count for _, count in log.rows])
    if failures.max() != 1:
        raise InputError("lifetimes need 0 or 1 failures in each row, and 1 in some")
    typical = float(times.sum() / failures.sum())
    anchor = float(np.log(times[failures == 1]).mean())
    ages = np.log(times) - anchor

    def log_density(torch: Any, point: Any) -> Any:
        """Of the log shape and the log hazard at a usual age: these are nearly independent."""
        shape = point[0].exp()
        hazards = point[1] + shape * torch.from_numpy(ages)
        likelihood = (torch.from_numpy(failures) * (point[0] + hazards) - hazards.exp()).sum()
        log_scale = anchor - point[1] / shape
        return likelihood - point[0] ** 2 / 2 - (log_scale - math.log(typical)) ** 2 / 8 - point[0]

    def parameters(vectors: Floats, rng: np.random.Generator) -> dict[str, Floats]:
        shape = np.exp(vectors[0])
        return {"scale": np.exp(anchor - vectors[1] / shape), "shape": shape}

    origin = (
        f"a Weibull model of {len(times)} lifetimes, {int((failures == 0).sum())} of them censored"
    )
    start = [0, anchor - math.log(typical)]
    return cached_fit(
        origin,
        list(log.rows),
        log_density,
        start,
        parameters,
        {"scale": Dimension.DURATION}.get,
        draws,
        seed,
    )


def _in_time(counts: list[Count]) -> tuple[Floats, Floats]:
    if any(count.on_demand for count in counts):
        raise InputError("this model needs times in service, not demands")
    return np.array([count.failures for count in counts], float), np.array(
        [count.exposure for count in counts], float
    )
