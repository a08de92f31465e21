"""What can be changed in one model, and advice as such changes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from uncertain_sdf.analysis.changes import Change
from uncertain_sdf.analysis.results import Result
from uncertain_sdf.analysis.revisions.differences import Comparison
from uncertain_sdf.errors import InputError, KeyPath
from uncertain_sdf.modelling.inputs import Input
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.report import plain_words
from uncertain_sdf.report.record_of_changes import before_and_after
from uncertain_sdf.systems.sif.function import ASSUMED_BETA
from uncertain_sdf.uncertainty.units import Dimension, read_number
from uncertain_sdf.uncertainty.value import Interval
from uncertain_sdf.workbench.what_if import place_in

Json = dict[str, Any]

MOST_CONTROLS = 300
_TIMES = ("test_interval", "partial_test_interval", "useful_life", "mission_time")
_MOST_CHANNELS = 4


def controls(model: Model, result: Result, data: Any) -> list[Json]:
    """Each has a `path`, a `label`, its `text` and `unit`, and perhaps a `slider` or `choices`."""
    found = [*_decisions(data.get(model.section, {}).get(model.name), (model.section, model.name))]
    inputs = sorted(result.inputs.items(), key=lambda item: item[1].value.is_precise)
    found += (
        _value(name, used, result)
        for name, used in inputs[:MOST_CONTROLS]
        if place_in(data, used.path)
    )
    return found[:MOST_CONTROLS]


def _label(path: KeyPath) -> str:
    steps = (str(step + 1) if isinstance(step, int) else step for step in path[2:])
    dotted = ".".join(step for step in steps if step not in plain_words.CONTAINERS)
    return plain_words.capital(plain_words.key_name(dotted))


def _decisions(data: Any, path: KeyPath) -> Iterator[Json]:
    entries = (
        data.items()
        if isinstance(data, Mapping)
        else enumerate(data)
        if isinstance(data, list)
        else ()
    )
    for key, item in entries:
        control = {
            "path": (*path, key),
            "label": _label((*path, key)),
            "text": str(item),
            "unit": "",
        }
        if isinstance(item, Mapping | list):
            yield from _decisions(item, (*path, key))
        elif key == "vote":
            votes = (f"{m}oo{n}" for n in range(1, _MOST_CHANNELS + 1) for m in range(1, n + 1))
            beta = {"path": (*path, "beta"), "label": _label((*path, "beta")), "text": ASSUMED_BETA}
            needs = {"if_redundant": beta} if "beta" not in data and str(item) == "1oo1" else {}
            yield control | {"choices": [*dict.fromkeys([str(item), *votes])]} | needs
        elif key in _TIMES:
            hours = read_number(item).number
            unit = "months" if hours >= 730 else "h"
            now = hours / plain_words.size_of(unit)
            typed = plain_words.unit_in(str(item), Dimension.DURATION) or "h"
            slider = _slider(1, max(4 * now, 24), now, f"{{}} {unit}", step=1)
            yield control | {"unit": typed, "slider": slider}


def _value(name: str, used: Input, result: Result) -> Json:
    """The slider of a range moves its high end."""
    unit, label = plain_words.unit_of(used, result), plain_words.input_name(name, result)
    control = {"path": used.path, "label": plain_words.capital(label), "unit": unit}
    if not isinstance(used.value, Interval) or used.value.provenance:
        return control | {"text": used.written}
    low, high = (end / plain_words.size_of(unit) for end in used.value.support)
    most = min(4 * high, used.role.most / plain_words.size_of(unit))
    start = f"{low:.10g} to " * (low < high)
    slider = _slider(low * (low < high), most, high, f"{start}{{}} {unit}".strip())
    return (
        control
        | {"text": f"{start}{high:.10g} {unit}".strip()}
        | ({"slider": slider} if high > 0 else {})
    )


def _slider(least: float, most: float, now: float, template: str, step: float = 0) -> Json:
    step = step or float(f"{(most - least) / 100:.0e}")
    return {"min": least, "max": most, "step": step, "value": now, "template": template}


def advice(model: Model, result: Result) -> list[Json]:
    """Each piece in words, with the edits that make it, where a study can state it."""
    if (found := result.advice) is None:
        return []
    pieces = []
    for changes in [found.together] if found.together else [(change,) for change in found.alone]:
        edits: list[Json] = []
        with suppress(InputError):
            edits = [edit for change in changes for edit in _edits(change, model, result)]
        words = " ".join(plain_words.change(change, result) for change in changes)
        pieces += [{"words": words, "edits": edits}] * bool(edits)
    return pieces


def _edits(change: Change, model: Model, result: Result) -> list[Json]:
    if change.kind in ("at_most", "at_least") and change.value is not None:
        used = result.inputs[change.subject]
        control = _value(change.subject, used, result)
        hold = min if change.kind == "at_most" else max
        ends = (hold(end, change.value) for end in used.value.tails(0.05))
        texts = dict.fromkeys(f"{end / plain_words.size_of(control['unit']):.10g}" for end in ends)
        return [control | {"text": f"{' to '.join(texts)} {control['unit']}".strip()}]
    for redesign in model.redesigns():
        if (redesign.kind, redesign.subject) == (change.kind, change.subject):
            fork = Comparison(set(), set()).of(model, redesign.apply(model, change.value or 0))
            return [
                {"path": item.path, "label": _label(item.path), "unit": ""}
                | {"text": _with_hours(item.path, before_and_after(item)[1])}
                for item in (fork.differences() if fork else ())
            ]
    raise InputError("a study file has no key for this")


def _with_hours(path: KeyPath, text: str) -> str:
    is_bare = path[-1] in _TIMES and not plain_words.unit_in(text, Dimension.DURATION)
    return f"{text.removesuffix('.0')} h" if is_bare else text
