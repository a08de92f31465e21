"""Values that are made of other values, or of a table of quantiles."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from uncertain_sdf.uncertainty.distributions import Z_95, Beta, Gamma, LogNormal, Normal, special
from uncertain_sdf.uncertainty.value import Floats, Nature, Range, Value

_MIDPOINTS = (np.arange(20_000) + 0.5) / 20_000
_SCORES = np.linspace(-7, 7, 2801)


class Envelope(Value):
    """At each level, the least interval that holds those of all the parts."""

    def __init__(self, parts: Sequence[Value]) -> None:
        self.parts = parts
        is_fuzzy = all(part.nature in (Nature.FIXED, Nature.NESTED) for part in parts)
        self.nature = Nature.NESTED if is_fuzzy else Nature.CONTINUOUS

    @property
    def support(self) -> Range:
        return min(part.support[0] for part in self.parts), max(
            part.support[1] for part in self.parts
        )

    @property
    def nominal(self) -> float:
        return float(np.mean(self.cut(np.ones(1) if self.nature is Nature.NESTED else _MIDPOINTS)))

    def cut(self, u: Floats) -> tuple[Floats, Floats]:
        lows, highs = zip(*(part.cut(u) for part in self.parts), strict=True)
        return np.min(lows, axis=0), np.max(highs, axis=0)

    def tails(self, share: float) -> Range:
        lows, highs = zip(*(part.tails(share) for part in self.parts), strict=True)
        return min(lows), max(highs)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({list(self.parts)!r})"


class Mixture(Envelope):
    """One of the parts, picked by weight."""

    def __init__(self, parts: Sequence[Value], weights: Sequence[float]) -> None:
        self.parts, self.weights, self.nature = parts, np.array(weights), Nature.CONTINUOUS

    @property
    def nominal(self) -> float:
        return float(self.weights @ [part.nominal for part in self.parts])

    def cut(self, u: Floats) -> tuple[Floats, Floats]:
        starts = np.cumsum(self.weights) - self.weights
        picked = np.searchsorted(starts[1:], u, side="right")
        within = np.clip((u - starts[picked]) / self.weights[picked], 1e-12, 1 - 1e-12)
        low, high = np.empty_like(u), np.empty_like(u)
        for index, part in enumerate(self.parts):
            low[picked == index], high[picked == index] = part.cut(within[picked == index])
        return low, high


class Tabulated(Value):
    """A distribution that is uniform between given quantiles, on a log scale if `is_log`."""

    nature = Nature.CONTINUOUS

    def __init__(
        self, levels: Floats, values: Floats, *, is_log: bool = False, support: Range | None = None
    ) -> None:
        self.levels, self.values, self.is_log = levels, values, is_log
        self._support = support or (float(values[0]), float(values[-1]))

    @property
    def support(self) -> Range:
        return self._support

    @property
    def nominal(self) -> float:
        low, high = self.values[:-1], self.values[1:]
        means = (low + high) / 2
        if self.is_log:
            means = low * special().exprel(np.log(high / low))
        return float(np.diff(self.levels) @ means)

    def cut(self, u: Floats) -> tuple[Floats, Floats]:
        points = np.interp(u, self.levels, np.log(self.values) if self.is_log else self.values)
        points = np.clip(np.exp(points), *self.support) if self.is_log else points
        return points, points

    def __repr__(self) -> str:
        low, median, high = self.cut(np.array([0.05, 0.5, 0.95]))[0]
        return f"Tabulated(5 %: {low:.4g}, 50 %: {median:.4g}, 95 %: {high:.4g})"


def logarithmic_pool(parts: Sequence[Value], weights: Sequence[float]) -> Tabulated | None:
    """The weighted geometric mean of densities, on a fine grid. None if they do not overlap."""
    heard = [(part, weight) for part, weight in zip(parts, weights, strict=True) if weight]
    support = (
        max(value.support[0] for value, _ in heard),
        min(value.support[1] for value, _ in heard),
    )
    quantiles = [part.cut(special().ndtr(_SCORES))[0] for part, _ in heard]
    edges = np.unique(np.clip(np.concatenate(quantiles), *support))
    if support[0] >= support[1] or len(edges) < 2:
        return None
    kept = edges
    for _ in range(3):  # the pool may lie between the parts, and be narrow there
        spaced = np.geomspace if kept[0] > 0 else np.linspace
        edges = np.union1d(edges, spaced(kept[0], kept[-1], len(_SCORES)))
        logs = np.sum([weight * _log_masses(part, edges) for part, weight in heard], axis=0)
        if not np.isfinite(logs).any():
            return None
        masses = np.exp(logs - logs.max())
        first, last = np.flatnonzero(masses > 1e-20)[[0, -1]]
        kept = edges[max(first - 1, 0) : last + 3]
    return Tabulated(np.append(0, np.cumsum(masses)) / masses.sum(), edges, support=support)


def _log_masses(part: Value, edges: Floats) -> Floats:
    """Between the edges. A table of quantiles would cut an endless tail off."""
    with np.errstate(divide="ignore"):
        if (density := _log_density(part)) is not None:
            logs = density((edges[1:] + edges[:-1]) / 2) + np.log(np.diff(edges))
            return np.asarray(np.where(logs < np.inf, logs, -np.inf))
        levels = np.hstack([0, special().ndtr(_SCORES), 1])
        quantiles = part.cut(levels[1:-1])[0]
        ends = np.where(np.isfinite(part.support), part.support, quantiles[[0, -1]])
        scores = np.interp(edges, np.hstack([ends[0], quantiles, ends[1]]), levels)
        return np.asarray(np.log(np.maximum(np.diff(scores), 0)))


def _log_density(part: Value) -> Callable[[Floats], Floats] | None:
    from scipy import stats

    laws = {
        LogNormal: lambda median, factor: stats.lognorm(np.log(factor) / Z_95, scale=median),
        Normal: stats.norm,
        Gamma: lambda shape, rate: stats.gamma(shape, scale=1 / rate),
        Beta: stats.beta,
    }
    law = getattr(part, "frozen", None)
    if isinstance(part, LogNormal | Normal | Gamma | Beta):
        law = laws[type(part)](*(argument.low for argument in part.arguments))
    return getattr(law, "logpdf", None)
