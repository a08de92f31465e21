"""What changed between two studies, what it did to each decision, and why."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from uncertain_sdf.analysis.results import Result, Results
from uncertain_sdf.analysis.revisions.differences import Comparison, Difference, Fork
from uncertain_sdf.analysis.study import Study
from uncertain_sdf.budget import progress
from uncertain_sdf.errors import InputError, TooLargeError
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.modelling.names import all_names, models_in
from uncertain_sdf.propagation.quantity import Decision

MOST_SEPARATED = 30
"""Of the changes to one model, each of which is tried by itself."""
CONFIDENCE, DOUBTS, UNNAMED = "confidence", "doubts", "something else"
_RANKS = {"not_met": 0, "undecided": 1, "met": 2}


@dataclass(frozen=True)
class Cause:
    """A change behind a new decision.

    Attributes:
        is_enough: Whether the old model with this change alone has the new decision.
        is_needed: Whether the new model without it has another.
    """

    change: Difference
    is_enough: bool
    is_needed: bool


@dataclass(frozen=True)
class RevisedModel:
    """One model in both revisions. What one of them lacks is None."""

    old_name: str | None
    old: Result | None
    new: Result | None
    changes: Sequence[Difference] = ()
    causes: Sequence[Cause] = ()
    is_renamed: bool = False

    @property
    def decisions(self) -> tuple[Decision | None, Decision | None]:
        """Before and after."""
        return self.old.decision if self.old else None, self.new.decision if self.new else None

    @property
    def is_worse(self) -> bool:
        """Whether its decision has fallen. One that has lost its target is undecided."""
        old, new = self.decisions
        return bool(old and self.new and _RANKS[new or "undecided"] < _RANKS[old])

    @property
    def status(self) -> str:
        """`added`, `removed`, `renamed`, `changed` or `unchanged`."""
        if self.old is None or self.new is None:
            return "removed" if self.new is None else "added"
        if self.is_renamed:
            return "renamed"
        return "changed" if self.changes else "unchanged"


@dataclass(frozen=True)
class Revision:
    """Each model by its latest name, the worsened first; and each change, with its models."""

    models: Mapping[str, RevisedModel]
    changes: Mapping[Difference, Sequence[str]] = field(repr=False)

    @property
    def is_worse(self) -> bool:
        """Whether any decision is."""
        return any(model.is_worse for model in self.models.values())


def compare(old: Study, new: Study, after: Results | None = None, **options: Any) -> Revision:
    """`options` are those of `Study.analyze`, and `after` the new results if they are at hand."""
    asked = options | {"verdicts_only": True}
    before, after = old.analyze(**asked), after or new.analyze(**asked)
    comparison = Comparison(all_names(old.models.values()), all_names(new.models.values()))
    former = _former_names(old, new, comparison)
    models = {name: RevisedModel(name, before[name], None) for name in before}
    models = {name: item for name, item in models.items() if name not in former.values()}
    users = defaultdict(list)
    for name, model in new.models.items():
        if name not in former:
            models[name] = RevisedModel(None, None, after[name])
            continue
        pair = _Pair(old, new, old.models[former[name]], model, comparison, asked)
        results = before[former[name]], after[name]
        changes, (was, now) = pair.changes(*results), (result.decision for result in results)
        causes = pair.causes(changes, now) if was != now else []
        models[name] = RevisedModel(former[name], *results, changes, causes, former[name] != name)
        for change in changes:
            users[change].append(name)
    return Revision(dict(sorted(models.items(), key=lambda item: _urgency(item[1]))), dict(users))


def _urgency(model: RevisedModel) -> tuple[bool, bool, bool, int]:
    old, new = model.decisions
    return not model.is_worse, old == new, model.status == "unchanged", _RANKS.get(new or "", 3)


def _former_names(old: Study, new: Study, comparison: Comparison) -> dict[str, str]:
    """By the tests below, the surest first. The last is that each study has only one."""
    former = {name: name for name in new.models if name in old.models}
    gone, come = (
        {name: model for name, model in study.models.items() if name not in former}
        for study in (old, new)
    )

    def is_same(before: Model, after: Model) -> bool:
        found = fork.differences() if (fork := comparison.of(before, after)) else []
        own = (item for item in found if item.path[:2] == (after.section, after.name))
        return all(item.kind == "renamed" for item in own)

    def is_described_alike(before: Model, after: Model) -> bool:
        return bool(before.description) and before.description == after.description

    def is_spelt_alike(*models: Model) -> bool:
        return len({re.sub(r"[\W_]", "", model.name).casefold() for model in models}) == 1

    tests: list[Callable[[Model, Model], bool]] = [is_spelt_alike, is_same, is_described_alike]
    for matches in [*tests, lambda *_: len(old.models) == len(new.models) == 1]:
        for name, model in list(come.items()):
            alike = (
                n for n, was in gone.items() if type(was) is type(model) and matches(was, model)
            )
            if found := next(alike, None):
                former[name] = found
                del gone[found], come[name]
    return former


@dataclass
class _Pair:
    old_study: Study
    new_study: Study
    old: Model
    new: Model
    comparison: Comparison
    options: Mapping[str, Any]

    @property
    def fork(self) -> Fork | None:
        return self.comparison.of(self.old, self.new, self.new.place.path)

    def changes(self, before: Result, after: Result) -> list[Difference]:
        found = fork.differences() if (fork := self.fork) else []
        levels = self.old_study.confidence, self.new_study.confidence
        if levels[0] != levels[1] and after.decision:
            found.append(Difference((CONFIDENCE,), *levels))
        doubts = [
            sorted({doubt.cause for item in (model, *models_in(model)) for doubt in item.doubts})
            for model in (self.old, self.new)
        ]
        if bool(doubts[0]) != bool(doubts[1]):
            found.append(Difference((*self.new.place.path, DOUBTS), doubts[0], doubts[1]))
        if all(item.kind == "renamed" for item in found) and _differ(before, after):
            found.append(Difference((*self.new.place.path, UNNAMED), "", ""))
        return found

    def causes(self, changes: Sequence[Difference], now: Decision | None) -> list[Cause]:
        """If no change is enough or needed by itself, they are all named."""
        weighty = [change for change in changes if change.kind != "renamed"]
        if len(weighty) == 1:
            return [Cause(weighty[0], is_enough=True, is_needed=True)]
        progress.info(f"looking for what changed the decision on {self.new.name}")
        found = [*self._tried(weighty, now)] if len(weighty) <= MOST_SEPARATED else []
        return found or [Cause(change, is_enough=False, is_needed=False) for change in weighty]

    def _tried(self, changes: Sequence[Difference], now: Decision | None) -> Iterator[Cause]:
        for change in changes:
            alone, without = self._decision({change}), self._decision({*changes} - {change})
            is_enough, is_needed = alone == [now], without not in ([], [now])
            if is_enough or is_needed:
                yield Cause(change, is_enough, is_needed)

    def _decision(self, made: set[Difference]) -> list[Decision | None]:
        """Of the old model with these changes. Empty if they do not fit together."""
        steps = {change.path[-1] for change in made}
        study = self.new_study if CONFIDENCE in steps else self.old_study
        doubts = (self.new if DOUBTS in steps else self.old).doubts
        with suppress(InputError, TooLargeError):
            model = fork.with_only(made) if (fork := self.fork) else self.old
            model = model.with_doubts(doubts)
            return [study.with_models([model]).analyze(**self.options)[model.name].decision]
        return []


def _differ(before: Result, after: Result) -> bool:
    """In a way that the order of rows and of draws does not explain."""
    return before.decision != after.decision or any(
        not math.isclose(before.measures[name].nominal, quantity.nominal, rel_tol=1e-3)
        for name, quantity in after.measures.items()
        if name in before.measures and not math.isnan(quantity.nominal)
    )
