"""What each model must give, from a closed form or from a printed table."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import erf, exp, expm1, pi, sqrt
from typing import NamedTuple

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.analysis.study import Study
from uncertain_sdf.systems.sif import SIF
from uncertain_sdf.uncertainty.units import YEAR

Answer = str | float | tuple[float, float]
"""A pair is a range, which the bounds have to enclose."""


class Known(NamedTuple):
    """`read` finds the answer in the result of `model`. The tolerance is relative."""

    title: str
    model: str
    read: Callable[[Result], Answer]
    expected: Answer
    reference: str
    tolerance: float = 1e-6


def _bounds(measure: str) -> Callable[[Result], Answer]:
    return lambda result: result.measures[measure].bounds


def _nominal(measure: str) -> Callable[[Result], Answer]:
    return lambda result: result.measures[measure].nominal


def _quantile(level: float) -> Callable[[Result], Answer]:
    return lambda result: (result.measures["probability"].quantiles or {})[level][1]


def _decision(result: Result) -> Answer:
    return str(result.decision)


def _surviving(exposure: float) -> float:
    """The mean of exp(-x) from 0 to `exposure`."""
    return -expm1(-exposure) / exposure


_VOTED, _WORN = 5e-6 * YEAR, 1 - sqrt(pi) * erf(0.5)
_PFD, _AT_END = _nominal("pfd_avg"), _nominal("probability")

# fmt: off
CLOSED_FORMS = [
    Known("SIF, 1oo1 with a range", "single", _bounds("pfd_avg"),
          (1 - _surviving(1e-6 * YEAR), 1 - _surviving(2e-6 * YEAR)), "1 - (1 - exp(-x)) / x"),
    Known("SIF, verdict inside a band", "single", _decision, "met", "both ends below 0.01"),
    Known("SIF, verdict across a limit", "straddling", _decision, "undecided", "0.0087 to 0.013"),
    Known("SIF, too little risk reduction", "short", _decision, "not_met", "115 for 200"),
    Known("SIF, 2oo3 with a common cause", "voted", _PFD,
          1 - 3 * _surviving(1.9 * _VOTED) + 2 * _surviving(2.8 * _VOTED), "the binomial law"),
    Known("SIF, imperfect tests", "imperfect", _PFD,
          1 - _surviving(1e-5 * YEAR) * (1 + exp(-3e-6 * YEAR)) / 2, "each year by itself"),
    Known("Fault tree, repair", "repaired", _AT_END, -expm1(-2.1) / 21, "a two-state chain"),
    Known("Fault tree, Weibull average", "worn", _PFD, _WORN, "the error function"),
    Known("Fault tree, worst case inside a range", "both ways", _bounds("probability"),
          (0.09, 0.25), "p (1 - p)", 2e-4),
    Known("Fault tree, lognormal, sampled", "sampled", _quantile(0.95), 3e-3,
          "median times error factor", 0.01),
    Known("Fault tree, no failure seen, sampled", "observed", _quantile(0.95),
          -expm1(-3.841459 / 2e6 * YEAR), "chi-squared, one degree of freedom", 0.01),
    Known("Dynamic tree, priority AND", "in order", _AT_END, expm1(-1) ** 2 / 2, "symmetry"),
    Known("LOPA", "layers", _bounds("required_rrf"), (100, 200), "a product"),
    Known("Bayesian network", "diagnosis", _nominal("leak=fails"), 0.09 / 0.27, "Bayes' rule"),
    Known("Event tree", "fork", _bounds("safe"), (0.7, 0.9), "the complement"),
    Known("Human task", "two steps", _AT_END, 1 - 0.99 * 0.98, "steps in series"),
    Known("Mission", "lifting", _nominal("fire_per_year"), 2 * 0.01 * 0.1, "a product"),
    Known("Failure logic", "source", lambda result: result.findings.count, 2,
          "the output's loss, and the component's"),
    Known("Synthesis", "grouped", lambda result: len(result.findings.sets), 2, "{a, b} and {c}"),
    Known("Block diagram, MTTF", "redundant", _nominal("mttf"), 1.5e4, "3 / (2 rate)"),
    Known("Statechart", "two states", _bounds("unavailability"), (1 / 101, 2 / 102),
          "rate / (rate + repair rate)"),
    Known("FMEA", "ratings", _bounds("highest_criticality"), (30, 60), "a product"),
    Known("Hazard table", "matrix", _nominal("highest_criticality"), 4, "a product"),
    Known("Design", "cheapest", lambda result: result.findings.chosen.cost, 5,
          "the cheaper device misses SIL 2"),
]
# fmt: on

_PRINTED = [
    # The table, the vote, lambda_D, DC, beta, T1, and its cell. beta_D is half of beta.
    ("B.2", "1oo1", 2.5e-6, 0.6, 0, 4380, "2.2E-03"),
    ("B.4", "2oo2", 5e-6, 0.9, 0, 17520, "8.8E-03"),
    ("B.2", "1oo2", 5e-6, 0.6, 0.02, 4380, "1.1E-04"),
    ("B.5", "1oo2D", 2.5e-6, 0.99, 0.02, 87600, "4.6E-05"),
    ("B.3", "2oo3", 2.5e-6, 0.6, 0.02, 8760, "1.6E-04"),
    ("B.4", "1oo3", 2.5e-5, 0.6, 0.02, 17520, "3.1E-03"),
    ("B.11", "1oo2", 5e-6, 0, 0.1, 2190, "5.4E-07"),
    ("B.13", "2oo3", 5e-6, 0, 0.1, 8760, "1.0E-06"),
]


def of_annex_b() -> Iterator[tuple[Study, Known]]:
    """Cells of the standard's tables, to the two digits that it prints."""
    for table, vote, rate, dc, beta, interval, cell in _PRINTED:
        label, mode = ("PFH", "high_demand") if len(table) > 3 else ("PFDavg", "low_demand")
        keys = {"vote": vote, "lambda_d": rate, "lambda_s": rate, "dc": dc, "mttr": 8}
        keys |= {"beta": beta, "beta_d": beta / 2, "test_interval": interval}
        sif = SIF("cell", mode=mode, method="iec61508", subsystems={"channels": keys})
        reference = f"IEC 61508-6:2010, table {table}"
        yield Study(sif), Known(f"Annex B, {label} of {vote}", "cell", _printed, cell, reference)


def _printed(result: Result) -> Answer:
    return f"{result.measures[result.main_measure or ''].nominal:.1E}"
