"""NUTS against published means and against quadrature."""

import json
import sys

import numpy as np
import pytest
from scipy import stats

import uncertain_sdf as usdf
from tests.support import close, reference, tree_result
from uncertain_sdf.evidence import (
    FailureLog,
    Posterior,
    fit_hierarchical,
    fit_lognormal_prior,
    fit_weibull,
    sampler,
)
from uncertain_sdf.formats.evidence.tables import read_draws
from uncertain_sdf.formats.files import Source


def agrees(fit, name, expected, other_error=0, unit=1):
    draws = fit[name].values * unit
    error = np.hypot(draws.std() / fit.diagnostics.effective_draws**0.5, other_error)
    return abs(draws.mean() - expected) < 3.5 * error


def test_the_ten_pumps(monkeypatch):
    data = json.loads(reference("failure_counts", "pumps.json").read_text())
    log = FailureLog.of(data["failures"], times=1000 * np.array(data["t_thousand_hours"]))
    fit = fit_hierarchical(log, prior_time=1000, draws=600)
    for name, published in data["published_bugs"].items():
        unit = {"alpha": 1, "beta": 1e-3}.get(name, 1e3)
        assert agrees(
            fit, name.replace("theta", "rate"), published["mean"], published["mc_error"], unit
        ), name
    assert agrees(fit, "new", np.mean(fit.draws["alpha"] / fit.draws["beta"]))
    assert fit.to_arviz()["posterior"]["alpha"].shape == (4, 600)

    monkeypatch.setattr(sampler, "_sample", None)
    again = fit_hierarchical(log, prior_time=1000, draws=600)
    assert np.array_equal(again.draws["new"], fit.draws["new"])


@pytest.mark.parametrize("key", ["time", "demands"])
def test_a_lognormal_prior(key):
    fit = fit_lognormal_prior(0.05, 5, 6, **{key: 20}, draws=600)
    grid = np.linspace(1e-6, 3 if key == "time" else 1, 20_000)
    likelihood = stats.poisson.pmf(6, 20 * grid) if key == "time" else stats.binom.pmf(6, 20, grid)
    weights = likelihood * stats.lognorm.pdf(grid, np.log(5) / stats.norm.ppf(0.95), scale=0.05)
    assert agrees(fit, next(iter(fit)), np.average(grid, weights=weights))


def test_censored_lifetimes_in_a_study(write):
    ages = 5000 * np.random.default_rng(1).weibull(2, 30)
    failed, times = ages < 4000, np.minimum(ages, 4000).round()
    log = write(
        "\n".join(["time,failed", *(f"{t},{f}" for t, f in zip(times, failed, strict=True))]),
        "lives.csv",
    )
    fit = fit_weibull(usdf.load_log(log), draws=500)

    shape, scale = np.exp(np.meshgrid(np.linspace(-2, 2.5, 300), np.linspace(7, 12, 400)))
    law = stats.weibull_min(shape[..., None], scale=scale[..., None])
    density = np.where(failed, law.logpdf(times), law.logsf(times)).sum(axis=2)
    density += stats.norm.logpdf(np.log(shape)) + stats.norm.logpdf(
        np.log(scale), np.log(times.sum() / failed.sum()), 2
    )
    weights = np.exp(density - density.max())
    assert agrees(fit, "shape", np.average(shape, weights=weights))
    assert agrees(fit, "scale", np.average(scale, weights=weights))

    study = write("""
        fault_trees:
          f:
            top: e
            mission_time: 1000
            events:
              e:
                weibull:
                  scale: {lifetimes: {log: lives.csv, take: scale, draws: 500}}
                  shape: {lifetimes: {log: lives.csv, take: shape, draws: 500}}
        """)
    found = usdf.load(study).analyze()["f"].measures["probability"].mean[0]
    assert found == close(
        np.mean(-np.expm1(-((1000 / fit.draws["scale"]) ** fit.draws["shape"]))), 5e-3
    )


def test_a_fit_with_too_few_draws_is_refused(monkeypatch):
    monkeypatch.setattr(sampler, "WARM_UP", 20)
    with pytest.raises(usdf.InputError, match="the fit failed"):
        fit_lognormal_prior(1e-6, 3, 0, time=1e5, draws=20)["rate"]


DRAWS = np.random.default_rng(0).uniform(0, 0.2, (4, 1000))


@pytest.mark.parametrize(
    ("draws", "diverging"),
    [(DRAWS + np.arange(4)[:, None] / 20, None), (np.sort(DRAWS), None), (DRAWS, DRAWS > 0.1999)],
)
def test_draws_that_did_not_converge_are_refused(draws, diverging):
    with pytest.raises(usdf.InputError, match="the fit failed"):
        Posterior.from_arviz(Posterior({"p": draws}, diverging=diverging).to_arviz())["p"]


@pytest.mark.parametrize("name", ["draws.nc", "draws.csv", "chains.csv"])
def test_own_draws_keep_their_correlation(tmp_path, name):
    if name == "draws.nc":
        Posterior({"a": DRAWS, "b": 0.2 - DRAWS}).to_arviz().to_netcdf(str(tmp_path / name))
    else:
        columns = [np.arange(DRAWS.size) // 1000, DRAWS.ravel(), 20 - 100 * DRAWS.ravel()]
        heading = f"{'chain' if name == 'chains.csv' else 'draw'},a,b [%]"
        np.savetxt(
            tmp_path / name, np.transpose(columns), delimiter=",", header=heading, comments=""
        )
    own = usdf.load_draws(tmp_path / name)
    events = {key: {"probability": own[key]} for key in "ab"}
    result = tree_result({"t": {"and": ["a", "b"]}}, events, {"sensitivity": True})
    assert result.measures["probability"].mean[0] == close(np.mean(DRAWS * (0.2 - DRAWS)), 5e-3)
    assert list(result.sensitivity.sobol) == ["tree.a.probability and tree.b.probability"]
    assert (own.diagnostics is None) == (name == "draws.csv")


def test_a_column_of_text_is_left_out_of_the_draws(write):
    lines = [f"{own:.4f},{'' if n % 9 else 'rerun'}" for n, own in enumerate(DRAWS[0])]
    source = Source.open(write("\n".join(["p,Remarks", *lines]), "draws.csv"))
    assert list(read_draws(source).draws) == ["p"]
    assert "'Remarks' does not hold numbers" in str(*source.warnings)
    with pytest.raises(usdf.InputError, match="expected a number, not 'oops'"):
        usdf.load_draws(write("\n".join(["p,Remarks", *lines, "oops,"]), "draws.csv"))


def test_without_the_extra_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(usdf.InputError, match=r'pip install "\.\[bayes\]"'):
        fit_lognormal_prior(1e-6, 3, 1, time=1e5)
