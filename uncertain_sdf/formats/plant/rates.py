"""From the ways in which certificates and libraries give rates to the keys of a device."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from uncertain_sdf.errors import InputError, Problems
from uncertain_sdf.formats.plant.cells import Keys, Record, Stated
from uncertain_sdf.formats.plant.layouts import DIMENSIONS, OTHER_RATES
from uncertain_sdf.modelling.readers import read_count
from uncertain_sdf.systems.sif.equipment import RATE_KEYS
from uncertain_sdf.uncertainty.units import read_number
from uncertain_sdf.uncertainty.value import Floats

ROUNDING = 0.03
"""How far a figure that follows from others may be from them, relatively."""
UNLIKELY = 0.1
"""Field data contradict a rate if so many failures are less likely than this."""


def settle_rates(record: Record, problems: Problems) -> None:
    """Leave only keys that a device has, with the row's source on each rate."""
    keys = record.keys
    for step in (_add_up_safe_rates, _invert_mttf, _drop_what_follows, _use_field_data):
        try:
            step(keys)
        except InputError as error:
            problems += [] if record.is_faulty else error.problems
            record.is_faulty = True
    for name in OTHER_RATES:
        keys.pop(name, None)
    if source := keys.pop("source", None):
        for name in RATE_KEYS & keys.keys():
            keys[name] = replace(
                keys[name], value={"value": keys[name].value, "source": source.value}
            )


def _add_up_safe_rates(keys: Keys) -> None:
    if names := [word for word in ("lambda_sd", "lambda_su") if word in keys]:
        total, first = sum(_ends(keys, name) for name in names), keys[names[0]]
        if "lambda_s" not in keys:
            keys["lambda_s"] = first if len(names) == 1 else _as_rate(np.asarray(total), first)
        elif len(names) > 1:
            _require_near(keys, "lambda_s", np.asarray(total), "the sum of λSD and λSU")


def _invert_mttf(keys: Keys) -> None:
    """Without a diagnostic coverage, all its failures count as undetected."""
    if "mttfd" not in keys:
        return
    if not (times := _ends(keys, "mttfd")).all():
        raise keys["mttfd"].origin.error("this must be longer than zero")
    if "lambda_du" in keys:
        dangerous = _ends(keys, "lambda_du") + _ends(keys, "lambda_dd")
        _require_near(keys, "mttfd", 1 / dangerous[::-1], "one over the dangerous rates")
    elif "lambda_d" in keys:
        _require_near(keys, "mttfd", 1 / _ends(keys, "lambda_d")[::-1], "one over lambda_d")
    else:
        keys["lambda_d" if "dc" in keys else "lambda_du"] = _as_rate(1 / times[::-1], keys["mttfd"])


def _drop_what_follows(keys: Keys) -> None:
    """A certificate gives the four rates, and often their sums and their ratio too."""
    if not keys.keys() >= {"lambda_du", "lambda_dd"} or not keys.keys() & {
        "lambda_d",
        "dc",
        "lambda_total",
    }:
        return
    undetected, detected = _ends(keys, "lambda_du"), _ends(keys, "lambda_dd")
    dangerous = undetected + detected
    with np.errstate(all="ignore"):
        follows = {
            "lambda_d": dangerous,
            "dc": np.nan_to_num(detected / (detected + undetected[::-1])),
            "lambda_total": dangerous + _ends(keys, "lambda_s"),
        }
    for name in follows.keys() & keys.keys():
        _require_near(keys, name, follows[name], "what the other rates give")
        del keys[name]


def _use_field_data(keys: Keys) -> None:
    """They are the rate where none is stated. Where one is, they are held against it."""
    failures, time = keys.pop("failures", None), keys.pop("time_in_service", None)
    if failures is None or time is None:
        if alone := failures or time:
            raise alone.origin.error("field data need both the failures and the hours")
        return
    if RATE_KEYS.isdisjoint(keys.keys() - {"lambda_dd", "lambda_s"}):
        observed = {"observed": {"failures": failures.value, "time": time.value}}
        keys["lambda_du"] = Stated(observed, failures.origin)
        return
    lead = next(name for name in ("lambda_du", *sorted(RATE_KEYS)) if name in keys)
    step = "clear either the rate or the field data"
    if lead != "lambda_du" or isinstance(keys[lead].value, dict):
        raise failures.origin.error(f"this device has a rate as well; {step}")
    from scipy.special import pdtrc

    expected = _ends(keys, lead)[1] * _ends({"time_in_service": time}, "time_in_service")[1]
    try:
        count = read_count(failures.value)
    except InputError as error:
        raise failures.origin.error(str(error)) from None
    if count and pdtrc(count - 1, expected) < UNLIKELY:
        cause = f"the stated rate is used, but allows only about {expected:.2g} failures; {step}"
        keys[lead] = replace(keys[lead], doubts=(*keys[lead].doubts, failures.origin.doubt(cause)))
    else:
        failures.origin.warn("the stated rate is used, which these field data do not contradict")


def _ends(keys: Keys, name: str) -> Floats:
    """Of a number or a range, which is 0 if it is not stated."""
    value = keys[name].value if name in keys else 0
    if isinstance(value, dict):
        raise keys[name].origin.error("beside the other rates, this has to be a number or a range")
    try:
        low, high = value if isinstance(value, list) else (value, value)
        ends = np.array([read_number(item, DIMENSIONS[name]).number for item in (low, high)])
    except ValueError as error:
        raise keys[name].origin.error(str(error)) from None
    if not 0 <= ends[0] <= ends[1]:
        raise keys[name].origin.error("expected a number from 0 up, or a range from low to high")
    return ends


def _as_rate(ends: Floats, like: Stated) -> Stated:
    low, high = (f"{end:.15g} /h" for end in ends)
    return replace(like, value=low if low == high else [low, high])


def _require_near(keys: Keys, name: str, expected: Floats, what: str) -> None:
    """It has to lie within what the others allow."""
    low, high = _ends(keys, name)
    slack = 0.01 if name == "dc" else ROUNDING * (expected[1] if math.isfinite(expected[1]) else 0)
    if low < expected[0] - slack or high > expected[1] + slack:
        raise keys[name].origin.error(f"this differs from {what}; correct it, or clear it")
