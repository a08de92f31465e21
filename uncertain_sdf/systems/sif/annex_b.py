"""The simplified formulas of IEC 61508-6:2010, Annex B."""

from __future__ import annotations

import math
from typing import NamedTuple

from uncertain_sdf.errors import InputError
from uncertain_sdf.modelling.parameter import DURATION, FRACTION, PROBABILITY, RATE
from uncertain_sdf.modelling.readers import alternatives
from uncertain_sdf.propagation.expression import ONE, ZERO, Expression, complement, share_of, total
from uncertain_sdf.systems.sif.failures import Cause, Effect, Failures, Mode
from uncertain_sdf.systems.sif.subsystem import Group, Unit

VOTES = ("1oo1", "1oo2", "2oo2", "1oo2D", "2oo3", "1oo3")
VALID_EXPOSURE = 0.1
"""The formulas are linear in the rate times the time that a failure stays, up to about this."""


class Figures(NamedTuple):
    """A subsystem's measures, and how many failures a channel can expect before they are mended."""

    pfd: Expression
    pfh: Expression
    exposure: Expression = ZERO


class _Channel:
    """The sums over a channel's devices that the formulas are made of."""

    def __init__(self, causes: list[Cause], mission_time: float) -> None:
        hidden = [cause for cause in causes if cause.effect is Effect.UNDETECTED]
        seen = [cause for cause in causes if cause.effect is Effect.DETECTED]
        self.undetected = total(cause.rate for cause in hidden)
        self.detected = total(cause.rate for cause in seen)
        self.restoring = total(cause.rate * cause.modes[0].repair_time for cause in seen)
        self.repairing = total(cause.rate * cause.modes[0].repair_time for cause in hidden)
        self.exposure = total(
            cause.rate * total(mode.share * _hidden_for(mode, mission_time) for mode in cause.modes)
            for cause in hidden
        )

    def hidden(self, k: int) -> Expression:
        """lambda_DU (T / k + MRT), with T averaged over the tests that find the failure."""
        return self.exposure / k + self.repairing

    def down(self, k: int) -> Expression:
        """lambda_D times the standard's equivalent down time: t_CE for k = 2, t_GE for 3."""
        return self.hidden(k) + self.restoring


def _hidden_for(mode: Mode, mission_time: float) -> float:
    """The longest that a failure stays."""
    return min((*mode.intervals, mission_time)[0], mode.life or math.inf)


def annex_b(group: Group, failures: Failures) -> Figures:
    """One subsystem's PFDavg and PFH."""
    vote, units = group.vote, group.units
    if group.time_under_test or any(
        cause.effect is Effect.ON_DEMAND for cause in failures.of_group(group)
    ):
        raise InputError("Annex B has no formula for test_duration or on_demand; use method: exact")
    if units[0].is_certified and len(units) == 1:
        pfd = failures.value(units[0], "certified_pfd", PROBABILITY)
        return Figures(pfd, failures.value(units[0], "certified_pfh", RATE))
    _require_covered(group)
    channel = _Channel(failures.of_group(group), failures.inputs.mission_time)
    if not vote.fault_tolerance:
        count = vote.channels
        return Figures(count * channel.down(2), count * channel.undetected, channel.exposure)

    beta, beta_d = failures.beta(group, Effect.UNDETECTED), failures.beta(group, Effect.DETECTED)
    own_undetected = complement(beta) * channel.undetected
    common_pfd, common_pfh = beta * channel.hidden(2), beta * channel.undetected
    if vote.with_diagnostics:
        pfd, pfh = _with_diagnostics(group, channel, own_undetected, beta_d, failures)
        return Figures(pfd + common_pfd, pfh + common_pfh, channel.exposure)

    # The share of dangerous failures that are independent: ((1-bD) DD + (1-b) DU) / D.
    dc = share_of(channel.detected, channel.undetected)
    independent = complement(beta) if beta is beta_d else complement(beta + dc * (beta_d - beta))
    failures_needed = vote.fault_tolerance + 1
    before_last: Expression = (
        independent * channel.down(2) * math.perm(vote.channels, failures_needed)
    )
    if failures_needed == 3:
        before_last *= independent * channel.down(3)
    return Figures(
        before_last * (independent * channel.down(failures_needed + 1))
        + beta_d * channel.restoring
        + common_pfd,
        before_last * own_undetected + common_pfh,
        channel.exposure,
    )


def _with_diagnostics(
    group: Group,
    channel: _Channel,
    own_undetected: Expression,
    beta_d: Expression,
    failures: Failures,
) -> tuple[Expression, Expression]:
    """The independent part of 1oo2D."""
    (unit,) = group.units
    rates = failures.rates(unit)
    if rates.safe.equals(0):
        cause = "1oo2D depends on lambda_s, which is 0 here; the standard's tables take lambda_d"
        failures.inputs.warn(cause, group.place)
    where = group.place / "switchover_coverage"
    coverage = failures.inputs.resolve(group.block.switchover_coverage, FRACTION, where)
    safe_detected = rates.safe * failures.diagnostic_coverage(unit)
    seen = channel.detected + safe_detected
    mttr = failures.value(unit, "mttr", DURATION)

    def mean_hidden_time(k: int) -> Expression:
        causes = [c for c in failures.of_unit(unit) if c.effect is Effect.UNDETECTED]
        per_failure = [cause._replace(rate=ONE) for cause in causes]
        return _Channel(per_failure, failures.inputs.mission_time).hidden(k)

    down_time = mttr + share_of(channel.undetected, seen) * (mean_hidden_time(2) - mttr)
    any_out = own_undetected + complement(beta_d) * channel.detected + safe_detected
    second_failure = 2 * own_undetected * any_out * down_time
    not_switched = 2 * complement(coverage) * channel.detected
    return second_failure * mean_hidden_time(
        3
    ) + not_switched * down_time, second_failure + not_switched


def _require_covered(group: Group) -> None:
    lacking = None
    if str(group.vote) not in VOTES:
        lacking = f"{group.vote}, only for {alternatives(VOTES)}"
    elif group.block.channels:
        lacking = "diverse channels"
    elif not all(isinstance(part, Unit) and not part.is_certified for part in group.channels[0]):
        lacking = "groups or certified figures within a channel"
    elif group.block.stagger and group.vote.channels > 1:
        lacking = "staggered tests"
    if lacking:
        raise InputError(f"Annex B has no formula for {lacking}; use method: exact")
