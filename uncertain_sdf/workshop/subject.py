"""The study that a workshop is about, as it was when the workshop took it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from uncertain_sdf.analysis.results import Result, Results
from uncertain_sdf.errors import InputError, KeyPath, Problem
from uncertain_sdf.formats.conversion import as_study_text
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.loading import load, with_notes
from uncertain_sdf.formats.recognition import format_of
from uncertain_sdf.formats.study.reading import read_study_file
from uncertain_sdf.formats.tables.columns_file import columns_beside
from uncertain_sdf.formats.yaml.document import Document
from uncertain_sdf.modelling.inputs import Input
from uncertain_sdf.modelling.names import models_in
from uncertain_sdf.report import plain_words
from uncertain_sdf.report.section import name_of
from uncertain_sdf.uncertainty.value import Value
from uncertain_sdf.workshop.figures import kind_of, offered_unit

_MOST_DECADES = 6


class Effect(NamedTuple):
    """Knowing a value would narrow the measure `of` by `share`, about so many `decades`."""

    decades: float = 0.0
    share: float = 0.0
    of: str = ""


@dataclass(frozen=True)
class Askable:
    """A value that stands in the study, and that experts may be asked for."""

    path: KeyPath
    kind: str
    written: str
    wording: str
    unit: str | None
    value: Value
    effect: Effect


def study_text(path: Path) -> str:
    """A study file as it stands, and a table as a study file."""
    source = Source.open(path)
    if (kind := format_of(source)) == "study":
        return source.text()
    if kind != "table":
        cause = "a workshop needs a study file or a SIF list; 'usdf convert' makes one"
        raise InputError(Problem(cause, file=str(path)))
    columns = columns_beside(path)
    return _converted(path, (source.content, columns.is_file() and Source.open(columns).content))


@lru_cache(maxsize=4)
def _converted(path: Path, contents: object) -> str:
    study = load(path)
    study.check()
    return as_study_text(study, Source.open(path), path)


class Subject:
    """The study in `text`. The files that it names are found from `path`."""

    def __init__(self, path: Path, text: str) -> None:
        self.path, self.text = path, text
        self.source = Source(str(path), text.encode())
        self.study = with_notes(read_study_file(self.source), [self.source])
        self.study.check()
        judged = [name for name, model in self.study.models.items() if model.needs_verdict]
        self.judged = judged or list(self.study.models)

    def has_changed(self) -> bool:
        """Whether the file, or one that it names, is no longer what was read."""
        try:
            return study_text(self.path) != self.text or any(
                Source.open(companion.name).content != companion.content
                for companion in self.source.companions
            )
        except InputError:
            return True

    @cached_property
    def parameters(self) -> dict[str, Askable]:
        """By name, with the greatest effect first."""
        document, effects, found = Document(self.source), self.effects({}), {}
        for result in self.verdicts({}).values():
            for name, used in result.inputs.items():
                if name not in found and self._is_askable(used) and document.has(used.path):
                    kind = kind_of(used.role)
                    words = plain_words.input_name(name, result)
                    if len(self.judged) > 1 and name.startswith(f"{result.name}."):
                        words += f" in {result.name}"
                    found[name] = Askable(
                        *(used.path, kind, used.written, _in_words(words, used)),
                        offered_unit(kind, plain_words.unit_of(used, result)),
                        *(used.value, effects.get(name, Effect())),
                    )
        return dict(sorted(found.items(), key=lambda item: -item[1].effect.decades))

    def _is_askable(self, used: Input) -> bool:
        """A table's devices are asked about even where their rates are single numbers."""
        is_table = self.path.suffix.lower() not in (".yaml", ".yml", ".json")
        is_device = is_table and used.path[-1:] == ("lambda_du",)
        return used.role.least == 0 and (is_device or not used.value.is_precise)

    def effects(self, values: Mapping[str, Value]) -> dict[str, Effect]:
        """The greatest of each. What only sets a limit has its effect on the model behind that."""
        behind = {own.name for name in self.judged for own in models_in(self.study.models[name])}
        found: dict[str, Effect] = {}
        for names in (self.judged, sorted(behind & self.study.models.keys() - {*self.judged})):
            known = set(found)
            for result in self._sensitivities(names, values):
                for name, effect in _effects_in(result).items():
                    if name not in known:
                        found[name] = max(found.get(name, effect), effect)
        return found

    def _sensitivities(self, names: list[str], values: Mapping[str, Value]) -> list[Result]:
        if not names:
            return []
        plain = self.study.analyze(model=names, verdicts_only=True)
        used = {name for result in plain.values() for name in result.inputs}
        values = {name: value for name, value in values.items() if name in used}
        results = self.study.analyze(
            model=names, values=values, verdicts_only=True, sensitivity=True, effort=0.1
        )
        return [*results.values()]

    def verdicts(self, values: Mapping[str, Value]) -> Results:
        """As `usdf verify` would give them, with these values in the file."""
        return self.study.analyze(model=self.judged, values=values, verdicts_only=True)


def _in_words(words: str, used: Input) -> str:
    """A named parameter has only its name to go by."""
    return plain_words.capital(words.replace("_", " ") if used.parameter.name else words)


def _effects_in(result: Result) -> dict[str, Effect]:
    if (found := result.sensitivity) is None:
        return {}
    low, high = found.range
    decades = min(math.log10(high / low), _MOST_DECADES) if low > 0 else _MOST_DECADES
    of = f"{name_of(found.measure, result)} of {result.name}"
    return {
        name: Effect(bar.narrowing * decades, max(bar.narrowing, 0), of)
        for name, bar in found.tornado.items()
    }
