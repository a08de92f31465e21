"""The study that a workshop is about, as it was when the workshop took it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from uncertain_sdf.analysis.results import Results
from uncertain_sdf.errors import InputError, KeyPath
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.loading import with_notes
from uncertain_sdf.formats.study.reading import read_study_file
from uncertain_sdf.formats.yaml.document import Document
from uncertain_sdf.uncertainty.value import Value
from uncertain_sdf.workshop.answers import kind_of


@dataclass(frozen=True)
class Askable:
    """An uncertain value that stands in the study file.

    Attributes:
        effect: The greatest share by which knowing it would narrow a judged measure.
    """

    path: KeyPath
    kind: str
    written: str
    effect: float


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
            is_other = Source.open(self.path).text() != self.text
            return is_other or any(
                Source.open(companion.name).content != companion.content
                for companion in self.source.companions
            )
        except InputError:
            return True

    @cached_property
    def parameters(self) -> dict[str, Askable]:
        """By name, with the greatest effect first."""
        results = self.study.analyze(
            model=self.judged, verdicts_only=True, sensitivity=True, effort=0.1
        )
        effects: dict[str, float] = {}
        for result in results.values():
            for name, bar in result.sensitivity.tornado.items() if result.sensitivity else ():
                effects[name] = max(effects.get(name, 0), bar.narrowing)
        document = Document(self.source)
        found = {
            name: Askable(used.path, kind_of(used.role), used.written, effects.get(name, 0))
            for result in results.values()
            for name, used in result.inputs.items()
            if not used.value.is_precise and used.role.least == 0 and document.has(used.path)
        }
        return dict(sorted(found.items(), key=lambda item: -item[1].effect))

    def verdicts(self, values: Mapping[str, Value]) -> Results:
        """As `usdf verify` would give them, with these values in the file."""
        return self.study.analyze(model=self.judged, values=values, verdicts_only=True)
