"""Joint draws of several parameters, as values that stay correlated."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from uncertain_sdf.errors import InputError, did_you_mean, needing_extra
from uncertain_sdf.uncertainty.units import Dimension
from uncertain_sdf.uncertainty.value import Floats, Nature, Range, Value

MOST_R_HAT = 1.01
LEAST_EFFECTIVE_DRAWS = 400


class Diagnostics(NamedTuple):
    """The worst R-hat and effective sample size of any parameter, and the count of divergences."""

    r_hat: float
    effective_draws: float
    divergences: int

    @property
    def are_sound(self) -> bool:
        """Whether the draws can stand for the posterior."""
        return (
            self.r_hat <= MOST_R_HAT
            and self.effective_draws >= LEAST_EFFECTIVE_DRAWS
            and not self.divergences
        )

    def __str__(self) -> str:
        mixing = f"R-hat {self.r_hat:.3f}, {self.effective_draws:.0f} effective draws"
        return f"{mixing}, {self.divergences} divergences"


class Draws(Value):
    """One parameter of a `Posterior`. All its parameters take the same draw."""

    nature = Nature.CONTINUOUS

    def __init__(self, values: Floats, joint: str) -> None:
        self.values, self.joint = values, joint

    @property
    def support(self) -> Range:
        """No bound rests on what happened to be drawn."""
        return 0.0 if self.values.min() >= 0 else -math.inf, math.inf

    @property
    def nominal(self) -> float:
        return float(self.values.mean())

    def cut(self, u: Floats) -> tuple[Floats, Floats]:
        picked = self.values[
            np.minimum((u * len(self.values)).astype(np.intp), len(self.values) - 1)
        ]
        return picked, picked

    def tails(self, share: float) -> Range:
        low, high = np.quantile(self.values, [share, 1 - share]).tolist()
        return low, high

    def __repr__(self) -> str:
        return f"Draws({len(self.values)}, mean {self.nominal:.4g})"


class Posterior(Mapping[str, Draws]):
    """Parameters by name, each an ordinary value. Those of a failed fit are refused.

    Args:
        draws: For each parameter, an array by chain and draw, or by draw; in hours or per hour.
        origin: Where they come from, for reports.
    """

    def __init__(
        self,
        draws: Mapping[str, Any],
        origin: str = "draws",
        *,
        diverging: Any = None,
        dimensions: Mapping[str, Dimension | None] | None = None,
        diagnostics: Diagnostics | None = None,
    ) -> None:
        self.draws = {
            name: np.atleast_2d(np.asarray(draw, np.float64)) for name, draw in draws.items()
        }
        shapes = {draw.shape for draw in self.draws.values()}
        if len(shapes) != 1 or len(shape := shapes.pop()) != 2 or shape[1] < 4:
            raise InputError("all parameters need the same number of draws, and at least 4")
        if not all(np.isfinite(draw).all() for draw in self.draws.values()):
            raise InputError("some draws are not finite numbers")
        self.diverging = (
            np.zeros(shape, np.bool_) if diverging is None else np.asarray(diverging, np.bool_)
        )
        self.origin, self.dimensions, self.diagnostics = origin, dimensions or {}, diagnostics
        self._joint = hashlib.sha256(
            b"".join(draw.tobytes() for draw in self.draws.values())
        ).hexdigest()

    @classmethod
    def from_arviz(cls, data: Any, origin: str = "ArviZ data") -> Posterior:
        """From the data of ArviZ 0.23 or 1.x, checked. A vector's entry is `name[label]`."""
        try:
            variables = data["posterior"].data_vars
        except KeyError:
            raise InputError("there is no posterior group") from None
        draws = {}
        for name, variable in variables.items():
            ordered = variable.transpose(..., "chain", "draw")
            for index in np.ndindex(ordered.shape[:-2]):
                labels = ",".join(
                    str(ordered[axis].values[n])
                    for axis, n in zip(ordered.dims, index, strict=False)
                )
                draws[f"{name}[{labels}]" if labels else str(name)] = ordered.values[index]
        stats = data["sample_stats"] if "sample_stats" in data else {}  # noqa: SIM401
        return cls(
            draws, origin, diverging=stats["diverging"].values if "diverging" in stats else None
        ).checked()

    def to_arviz(self) -> Any:
        """As the installed ArviZ's own kind of data."""
        arviz = needing_extra("arviz")
        groups = {"posterior": self.draws, "sample_stats": {"diverging": self.diverging}}
        return (
            arviz.from_dict(**groups)
            if arviz.__version__.startswith("0.")
            else arviz.from_dict(groups)
        )

    def checked(self) -> Posterior:
        """With its `diagnostics` worked out. A single chain is judged by its two halves."""
        arviz = needing_extra("arviz")
        varying = {name: draw for name, draw in self.draws.items() if np.ptp(draw)}
        if len(self.diverging) == 1:
            varying = {
                name: array[:, : array.size // 2 * 2].reshape(2, -1)
                for name, array in varying.items()
            }
        r_hats, sizes = [math.inf], [0.0]
        if varying:
            data = Posterior(varying).to_arviz()
            r_hats = [float(var) for var in arviz.rhat(data).data_vars.values()]
            sizes = [
                float(var)
                for kind in ("bulk", "tail")
                for var in arviz.ess(data, method=kind).data_vars.values()
            ]
        self.diagnostics = Diagnostics(
            float(np.max(r_hats)), float(np.min(sizes)), int(self.diverging.sum())
        )
        return self

    def __getitem__(self, name: str) -> Draws:
        if name not in self.draws:
            raise KeyError(
                f"there is no parameter '{name}'{did_you_mean(name, self.draws, always=True)}"
            )
        if self.diagnostics is not None and not self.diagnostics.are_sound:
            raise InputError(
                f"the fit failed ({self.diagnostics}): it needs an R-hat of at most {MOST_R_HAT}, "
                f"{LEAST_EFFECTIVE_DRAWS} effective draws and no divergence; "
                "take more draws, or use more data"
            )
        value = Draws(self.draws[name].ravel(), self._joint)
        value.dimension = self.dimensions.get(name)
        return value.noting(
            f"{name} of {self.origin}; {self.diagnostics or 'convergence not checked'}"
        )

    def __iter__(self) -> Iterator[str]:
        return iter(self.draws)

    def __len__(self) -> int:
        return len(self.draws)
