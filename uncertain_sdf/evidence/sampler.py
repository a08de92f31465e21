"""Runs Pyro's NUTS on a log density, and keeps each fit on disk under the hash of its inputs."""

from __future__ import annotations

import hashlib
import os
import secrets
import zipfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from uncertain_sdf.budget import progress
from uncertain_sdf.errors import InputError, needing_extra
from uncertain_sdf.evidence.posterior import Diagnostics, Posterior
from uncertain_sdf.uncertainty.units import Dimension
from uncertain_sdf.uncertainty.value import Floats

CHAINS = 4
WARM_UP = 300
TARGET_ACCEPTANCE = 0.9
MODELS_VERSION = 1
"""Raise this when a model or the sampler changes, so that no old fit is found."""


def cached_fit(
    origin: str,
    inputs: object,
    log_density: Callable[[Any, Any], Any],
    start: list[float],
    parameters: Callable[[Floats, np.random.Generator], Mapping[str, Floats]],
    dimension_of: Callable[[str], Dimension | None],
    draws: int,
    seed: int,
) -> Posterior:
    """`log_density` takes PyTorch and an unbounded vector, whose draws `parameters` takes."""
    if not 4 <= draws <= 1e6:
        raise InputError("a fit takes from 4 to a million draws for each chain")
    key = hashlib.sha256(repr((MODELS_VERSION, origin, inputs, draws, seed)).encode()).hexdigest()
    path = _cache_folder() / f"{key}.npz"
    with (
        suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile),
        path.open("rb") as stream,
        np.load(stream) as kept,
    ):
        found = dict(zip(kept["names"].tolist(), kept["draws"], strict=True))
        r_hat, size, divergences = kept["diagnostics"].tolist()
        return Posterior(
            found,
            origin,
            diverging=kept["diverging"],
            dimensions={name: dimension_of(name) for name in found},
            diagnostics=Diagnostics(r_hat, size, int(divergences)),
        )
    vectors, diverging = _sample(origin, log_density, start, draws, seed)
    found = dict(parameters(vectors, np.random.default_rng(seed)))
    fit = Posterior(
        found, origin, diverging=diverging, dimensions={name: dimension_of(name) for name in found}
    ).checked()
    with suppress(OSError):  # without a writable folder, the next run fits again
        path.parent.mkdir(parents=True, exist_ok=True)
        temporary = path.with_name(f"{secrets.token_hex(8)}.npz")
        np.savez(
            temporary,
            names=list(found),
            draws=list(found.values()),
            diverging=diverging,
            diagnostics=np.array(fit.diagnostics),
        )
        temporary.replace(path)
    return fit


def _sample(
    origin: str, log_density: Callable[[Any, Any], Any], start: list[float], draws: int, seed: int
) -> tuple[Floats, Any]:
    """Draws by coordinate, chain and draw; and where the chains diverged."""
    torch, infer = needing_extra("torch"), needing_extra("pyro.infer")
    vectors, diverging = [], np.zeros((CHAINS, draws), np.bool_)
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        for chain in range(CHAINS):
            progress.info(f"fitting {origin}: chain {chain + 1} of {CHAINS}")
            kernel = infer.NUTS(
                potential_fn=lambda point: -log_density(torch, point["x"]),
                full_mass=True,
                target_accept_prob=TARGET_ACCEPTANCE,
            )
            first = torch.tensor(start, dtype=torch.float64) + torch.rand(len(start)) - 0.5
            run = infer.MCMC(
                kernel, draws, WARM_UP, initial_params={"x": first}, disable_progbar=True
            )
            run.run()
            vectors.append(run.get_samples()["x"].numpy())
            diverging[chain, run._diagnostics[0]["divergences"]] = (
                True  # `diagnostics()` does much more
            )
    return np.moveaxis(np.array(vectors), 2, 0), diverging


def _cache_folder() -> Path:
    home = (
        os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    )
    return Path(os.environ.get("USDF_CACHE") or Path(home, "uncertain-sdf"))
