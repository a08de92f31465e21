"""Two revisions in words: for the terminal, a report, and programs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from uncertain_sdf.analysis.options import OF_REVISIONS
from uncertain_sdf.analysis.results import JSON_FORMAT, Result, as_plain_data
from uncertain_sdf.analysis.revisions.differences import Difference
from uncertain_sdf.analysis.revisions.revision import Cause, RevisedModel, Revision, compare
from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import InputError
from uncertain_sdf.formats.files import FilePath
from uncertain_sdf.formats.loading import study_of
from uncertain_sdf.modelling.model import Model, Named
from uncertain_sdf.modelling.parameter import Parameter
from uncertain_sdf.modelling.spec import Spec
from uncertain_sdf.report import plain_words, wording
from uncertain_sdf.report.blocks import Chapter, Entry, Listing
from uncertain_sdf.report.section import leading_measure, name_of
from uncertain_sdf.uncertainty.value import Value

LONGEST_TEXT = 200
MOST_NAMED = 12


def diff(
    old: Study | Model | FilePath, new: Study | Model | FilePath, **options: Any
) -> dict[str, Any]:
    """What changed between two revisions, as the plain data that `usdf diff --json` prints.

    Args:
        old, new: Each a study, one model, or the name of a file.
        options: `mission_time`, `spread`, `samples` and `seed`, as for `Study.analyze`.
    """
    if unknown := sorted(options.keys() - {*OF_REVISIONS}):
        raise InputError(f"revisions are not compared under the option '{unknown[0]}'")
    return as_data(compare(study_of(old), study_of(new), **options))


def record_of_changes(revision: Revision, since: str) -> Chapter:
    """`since` names the older revision."""
    touched = {name: item for name, item in revision.models.items() if item.status != "unchanged"}
    numbers = {change: number for number, change in enumerate(revision.changes, 1)}
    models: list[Sequence[Entry]] = [
        (
            name,
            _status(model, numbers),
            *(wording.DECISIONS[item] if item else "" for item in model.decisions),
            *_figures(model),
        )
        for name, model in touched.items()
    ]
    changes: list[Sequence[Entry]] = [
        (numbers[change], subject(change), *before_and_after(change), _listed(names))
        for change, names in revision.changes.items()
    ]
    causes: list[Sequence[Entry]] = [
        (name, numbers[cause.change], subject(cause.change), _role(cause))
        for name, model in touched.items()
        for cause in model.causes
    ]
    listings = [
        Listing("Models", ("Model", "Changes", "Was", "Is", "Measure", "Before", "After"), models),
        Listing("Why decisions changed", ("Model", "No.", "Change", "Its part in that"), causes),
        Listing("Changes", ("No.", "What", "Before", "After", "Concerns"), changes),
    ]
    worse = sum(model.is_worse for model in touched.values())
    lead = (
        f"Since {since}, {len(touched):,} of {wording.counted(len(revision.models), 'model')} "
        f"changed, and {wording.counted(worse, 'decision') if worse else 'no decision'} got worse."
        if touched
        else f"Since {since}, no model changed."
    )
    for status, verb in (("added", "Added"), ("removed", "Removed")):
        names = [
            name + "".join(f" ({wording.DECISIONS[item]})" for item in model.decisions if item)
            for name, model in touched.items()
            if model.status == status
        ]
        lead += f" {verb}: {_listed(names)}." * bool(names)
    return Chapter("Record of changes", lead, [listing for listing in listings if listing.rows])


def as_data(revision: Revision) -> dict[str, Any]:
    """What `usdf diff --json` prints."""
    models = {
        name: {
            "status": model.status,
            **({"renamed_from": model.old_name} if model.is_renamed else {}),
            "decision": model.decisions,
            "worse": model.is_worse,
            "bounds": {
                measure: [_bounds(result, measure) for result in (model.old, model.new)]
                for result in filter(None, (model.new, model.old))
                for measure in result.measures
            },
            "changes": [*map(_path, model.changes)],
            "causes": [
                {"change": _path(item.change), "enough": item.is_enough, "needed": item.is_needed}
                for item in model.causes
            ],
        }
        for name, model in revision.models.items()
    }
    changes = [
        {"path": _path(change), "kind": change.kind, "in_words": subject(change), "models": names}
        | dict(zip(("old", "new"), before_and_after(change), strict=True))
        for change, names in revision.changes.items()
    ]
    return {"format": JSON_FORMAT, **as_plain_data({"models": models, "changes": changes})}


def subject(change: Difference) -> str:
    """What it is a change of."""
    if len(change.path) < 2:
        return f"the {change.path[0]}"
    path = (
        change.path[:-1]
        if isinstance(change.path[-1], int) and change.kind != "changed"
        else change.path
    )
    steps = [step + 1 if isinstance(step, int) else step for step in path[2:]]
    is_source = steps[-1:] == ["source"]
    dotted = ".".join(
        str(s) for s in steps[: len(steps) - is_source] if s not in plain_words.CONTAINERS
    )
    what = plain_words.key_name(dotted) or "its value"
    if change.kind == "renamed":
        what = f"the name of {dotted.removesuffix('.name')}" if steps[1:] else "its name"
    return f"{path[1]}: {'the source of ' * is_source}{what}"


def _path(change: Difference) -> str:
    return ".".join(str(step + 1 if isinstance(step, int) else step) for step in change.path)


def before_and_after(change: Difference) -> list[str]:
    """Much as they were typed."""
    texts = []
    for item, holder in zip((change.old, change.new), change.holders, strict=True):
        typed = holder.typed.get(str(change.path[-1])) if isinstance(holder, Spec) else None
        if isinstance(holder, Parameter) and change.path[-1] != "source":
            typed = holder.written
        text = " ".join((typed or _text(item)).split())
        texts.append(text if len(text) <= LONGEST_TEXT else f"{text[:LONGEST_TEXT]}…")
    if texts[0] == texts[1] and isinstance(change.old, Value) and isinstance(change.new, Value):
        ends = (value.tails(0.05) for value in (change.old, change.new))
        return [f"{texts[0]}, which gives {wording.span(pair)}" for pair in ends]
    return texts


def _text(item: object) -> str:
    """Much as a study file has it."""
    if isinstance(item, Named | Parameter) and item.name:
        return item.name
    if isinstance(item, Parameter):
        return item.written
    if isinstance(item, Spec):
        return _text(
            {k: item.typed.get(k) or getattr(item, k) for k in item.keys if k in item.given}
        )
    if isinstance(item, Mapping):
        return "{" + ", ".join(f"{key}: {_text(entry)}" for key, entry in item.items()) + "}"
    if type(item) in (tuple, list) and isinstance(item, Sequence):
        return ", ".join(map(_text, item)) or "none"
    return "none" if item is None else str(item)


def _status(model: RevisedModel, numbers: Mapping[Difference, int]) -> str:
    if model.old is None or model.new is None:
        return model.status
    own = [*map(str, sorted(numbers[change] for change in model.changes))]
    return f"was {model.old_name}; " * model.is_renamed + f"no. {_listed(own)}"


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_NAMED:,} more" * (len(names) > MOST_NAMED)
    return ", ".join(names[:MOST_NAMED]) + more


def _role(cause: Cause) -> str:
    if cause.is_enough:
        return "the cause" if cause.is_needed else "enough by itself"
    return "needed, together with others" if cause.is_needed else "one of several"


def _bounds(result: Result | None, measure: str) -> tuple[float, float] | None:
    return result.measures[measure].bounds if result and measure in result.measures else None


def _figures(model: RevisedModel) -> tuple[Entry, Entry, Entry]:
    """The leading measure, or else the one that moved most."""
    results = model.old, model.new
    latest = model.new or model.old
    assert latest is not None

    def moved(measure: str) -> float:
        was, now = (_bounds(result, measure) or (0, 0) for result in results)
        return max(abs(a - b) / (abs(a) + abs(b) or 1) for a, b in zip(was, now, strict=True))

    if (
        measure := leading_measure(latest) or max(latest.measures, key=moved, default=None)
    ) is None:
        return None, None, None
    before, after = (result.measures.get(measure) if result else None for result in results)
    return name_of(measure, latest), before, after
