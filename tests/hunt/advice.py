"""Checks that advice, followed to the letter, makes a model met."""

import copy
from dataclasses import replace
from itertools import accumulate

import uncertain_sdf as usdf
from tests.hunt.beliefs import CONFIDENCE, Boxes
from tests.hunt.values import belief, interval, number


def clipped(unknown, clip):
    """All that lies beyond a value is moved onto it. Not every form can be written so."""
    if unknown.family == "belief":
        focal = [[*map(clip, unknown.cut(u - 1e-9))] for u in accumulate(unknown.masses)]
        return belief(focal, unknown.masses)
    if unknown.family == "number":
        return number(clip(unknown.form))
    if isinstance(unknown.form, list):
        return interval(*map(clip, unknown.form))
    return replace(unknown, form=None, cut=lambda u: tuple(map(clip, unknown.cut(u))))


def follow(case, kind, subject, value=None, **_):
    parts = case.keys.get("subsystems") or case.keys.get("events")
    if kind in ("at_most", "at_least"):
        side = min if kind == "at_most" else max
        case.unknowns[subject] = clipped(case.unknowns[subject], lambda x: side(x, value))
    elif kind == "test_interval":
        parts[subject]["test_interval"] = value
    elif kind == "channel":
        needed, count = parts[subject]["vote"].split("oo")
        parts[subject] = {"beta": 0.1} | parts[subject] | {"vote": f"{needed}oo{int(count) + 1}"}
    else:
        case.keys[kind] = True


def check(case, result):
    advice = result.get("advice", {"alone": [], "together": []})
    for changes in filter(None, [*([one] for one in advice["alone"]), advice["together"]]):
        changed = copy.copy(case)
        changed.keys, changed.unknowns = copy.deepcopy(case.keys), dict(case.unknowns)
        for change in changes:
            follow(changed, **change)
        label = "advice " + (changes[0]["kind"] if len(changes) == 1 else "together")
        if Boxes(changed).refutes_belief(CONFIDENCE):
            yield label, f"the oracle finds it not met after {changes}"
        elif (decision := reanalyzed(changed, changes)) != "met":
            yield f"{label} unconfirmed", f"{decision} after {changes}"


def reanalyzed(case, changes):
    """The product's own decision, if a study can say what was changed."""
    clips = [change["subject"] for change in changes if change["kind"].startswith("at_")]
    if any(case.unknowns[name].form is None for name in clips):
        return "met"
    try:
        result = case.analyze(advice=False, verdicts_only=True, time_limit=None)
    except usdf.InputError as error:
        return f"refused ({error})"
    return result["verdict"]["decision"]
