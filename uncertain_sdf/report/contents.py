"""All that goes into a report, in a form that the page and the workbook share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, is_dataclass, replace
from functools import partial
from pathlib import PurePath
from typing import NamedTuple, Self

from uncertain_sdf.analysis.record import DocumentControl, WorkshopRecord
from uncertain_sdf.analysis.results import Results
from uncertain_sdf.analysis.study import Study
from uncertain_sdf.budget import DEFAULT_SEED
from uncertain_sdf.errors import Problem
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.logic_text import Term
from uncertain_sdf.modelling.model import Model, ModelPart, Named
from uncertain_sdf.modelling.names import parts_of
from uncertain_sdf.modelling.spec import BY_DEFAULT, Spec
from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.report import plain_words, wording
from uncertain_sdf.report.blocks import Chapter
from uncertain_sdf.report.section import section_of
from uncertain_sdf.uncertainty.units import Dimension, as_duration
from uncertain_sdf.version import __version__

FEW_MODELS = 3
"""A report on no more than these is one on their sensitivity."""

UNITS = {Dimension.RATE: "per hour", Dimension.DURATION: "hours", None: "", Dimension.FRACTION: ""}
_OF_NO_EFFECT = ("workers", "scheduler")
_SEVERITY = {"not_met": 0, "undecided": 1, "met": 2, None: 3}

ASSUMPTIONS = [
    "Parameters are independent, except that all fuzzy ones share one level, and that under a "
    "mixture the same expert is right on all the questions of a panel. A named parameter or "
    "a library device's value is one unknown wherever it is used.",
    "A target is met when the belief in all its limits together reaches the confidence, and "
    "not met when even its "
    "plausibility does not. A value on a limit is in the worse band. Sampling error counts against "
    "both claims. A model with a doubt is never met.",
    "An exact range is reached by some admissible inputs. An enclosure is certain to hold the true "
    "range, and may be wider. Both are rounded outward, and include a proved bound on the error "
    "of averaging over time.",
    "Fussell-Vesely is the probability that the event has occurred, given the top. Criticality is "
    "the share of the top's probability that would go if the event could not occur.",
    "The tool is not certified.",
]


class Stated(NamedTuple):
    """One input, as typed and as understood."""

    name: str
    typed: str
    ends: tuple[float, float] | None = None
    unit: str = ""
    source: str = ""
    in_words: str = ""
    understood: str = ""


@dataclass(frozen=True)
class Report:
    """Results, with their models and what is needed to repeat them."""

    title: str
    models: Mapping[str, Model]
    results: Results
    files: Sequence[tuple[str, str]]
    """Each input file's name and SHA-256."""
    options: Mapping[str, object]
    workshops: Sequence[WorkshopRecord] = ()
    document: Sequence[tuple[str, str]] = ()
    """Each key of document control, with what the studies state."""
    of_files: frozenset[Problem] = frozenset()
    """The warnings that concern no model more than another."""
    chapters: Sequence[Chapter] = ()

    @classmethod
    def of(cls, studies: Sequence[Study], results: Results, options: Mapping[str, object]) -> Self:
        """With the options that the results depend on."""
        files = [file for study in studies for file in study.files]
        title = "; ".join(study.title for study in studies if study.title)
        return cls(
            title or (PurePath(files[0][0]).name if files else ", ".join(results)),
            {name: model for study in studies for name in results if (model := study.find(name))},
            results,
            files,
            {
                key: given
                for key, given in options.items()
                if given is not None and key not in _OF_NO_EFFECT
            },
            [record for study in studies for record in study.workshops],
            [(key, _stated_by(studies, key)) for key in DocumentControl.keys],
            frozenset(warning for study in studies for warning in study.warnings),
        )

    @property
    def worst_first(self) -> list[str]:
        """The names: by decision, then by how little margin there is. Those with no target end."""

        def severity(name: str) -> tuple[float, float]:
            result = self.results[name]
            return _SEVERITY[result.decision], result.verdict.margin if result.verdict else 0

        return sorted(self.results, key=severity)

    @property
    def warnings(self) -> list[str]:
        """Each once."""
        return _each_once(
            warning for result in self.results.values() for warning in result.warnings
        )

    @property
    def doubts(self) -> list[str]:
        """Each once."""
        return _each_once(doubt for result in self.results.values() for doubt in result.doubts)

    @property
    def assumptions(self) -> list[str]:
        """Those of each kind of model in the report, and the general ones."""
        kinds = dict.fromkeys(result.kind for result in self.results.values())
        return [
            *(assumption for kind in kinds for assumption in section_of(kind).ASSUMPTIONS),
            *ASSUMPTIONS,
        ]

    @property
    def provenance(self) -> list[tuple[str, str]]:
        """The version, the files and the options."""
        options = {"seed": DEFAULT_SEED, **self.options}
        rows = [("Version", f"uncertain-sdf {__version__}")]
        rows += [(f"SHA-256 of {PurePath(name).name}", digest) for name, digest in self.files]
        rows += [(f"--{name.replace('_', '-')}", str(value)) for name, value in options.items()]
        if "time_limit" in options:
            rows.append(("Note", "With a time limit, a repeated run may give other enclosures."))
        return rows

    def notes(self, names: Iterable[str]) -> tuple[list[str], list[str]]:
        """The doubts and the warnings of some models. What several have in common is said once."""
        found: list[dict[object, dict[Problem, None]]] = [{}, {}]
        for result in map(self.results.__getitem__, names):
            for noted, problems in zip(found, (result.doubts, result.warnings), strict=True):
                for problem in problems:
                    noted.setdefault(problem.cause, {})[problem] = None
        doubts, warnings = ([_in_one([*alike]) for alike in noted.values()] for noted in found)
        return doubts, warnings

    def own_warnings(self, name: str) -> list[Problem]:
        """Without those of whole files."""
        return [warning for warning in self.results[name].warnings if warning not in self.of_files]

    def inputs(self, name: str) -> list[Stated]:
        """A model's values, and then its other keys."""
        model = self.models[name]
        keys = [*_decisions(model, ""), *(row for p in parts_of(model) for row in _within(p, ""))]
        hours = self.results[name].mission_time
        keys = [_lasting(row, hours) if row.name == "mission_time" else row for row in keys]
        return [*map(partial(self._value, name), self.results[name].inputs), *dict.fromkeys(keys)]

    def inputs_not_shown(self, name: str) -> list[Stated]:
        """Those that neither the blocks of its kind show, nor the pages of other models."""
        model, result = self.models[name], self.results[name]
        if (shown := section_of(result.kind).inputs_in_blocks) is None:
            return self.inputs(name)
        left = result.inputs.keys() - shown(model, result)
        elsewhere = self.results.keys() - {name}
        values = (
            self._value(name, word)
            for word, used in result.inputs.items()
            if word in left and elsewhere.isdisjoint(used.path[1:2])
        )
        parts = (part for part in parts_of(model) if part.name not in elsewhere)
        return [*values, *dict.fromkeys(row for part in parts for row in _within(part, ""))]

    def _value(self, model: str, name: str) -> Stated:
        result = self.results[model]
        used = result.inputs[name]
        typed = used.written * (used.source != BY_DEFAULT)
        in_words = plain_words.input_name(name, result), plain_words.amount(used, result)
        unit = UNITS[used.role.dimension]
        return Stated(short(name, model), typed, used.value.support, unit, used.source, *in_words)


def _stated_by(studies: Sequence[Study], key: str) -> str:
    return "; ".join(filter(None, dict.fromkeys(getattr(study.document, key) for study in studies)))


def _in_one(alike: Sequence[Problem]) -> str:
    """Problems of one cause, with all their places."""
    if len(alike) == 1:
        return plain_words.note(alike[0])
    places = (plain_words.note(replace(problem, cause="", file=None)) for problem in alike)
    return f"{plain_words.capital(alike[0].cause)}. This concerns {'; '.join(places)}."


def _each_once(problems: Iterable[Problem]) -> list[str]:
    return list(dict.fromkeys(str(problem.without_folder()) for problem in problems))


def short(name: str, model: str) -> str:
    """A path without the model's own name."""
    return name.removeprefix(f"{model}.")


def basis(quantity: Quantity) -> str:
    """Whether a figure is exact, an enclosure or sampled, with its error."""
    if quantity.sampling is not None:
        error = max(quantity.sampling.quantile_errors[level] for level in (0.05, 0.95))
        how = f"{quantity.sampling.draws:,} draws, standard error {wording.figure(error, 2)}"
        return f"5 % to 95 %, sampled: {how}"
    return "5 % to 95 %, enumerated" if quantity.quantiles else wording.standing(quantity)


def _within(item: object, path: str) -> Iterator[Stated]:
    """What has a name of its own is listed under that."""
    return _decisions(item, f"{item.name}." if isinstance(item, Named) else path)


def _decisions(item: object, path: str) -> Iterator[Stated]:
    """The keys of a spec that are not values, and those of the specs in it."""
    if isinstance(item, ModelPart):
        yield Stated(path.removesuffix("."), str(item))
    elif isinstance(item, Spec):
        for key in (key for key in item.keys if key in item.given):
            value = getattr(item, key)
            if key in item.typed and item.typed[key] != "":
                yield _decision(f"{path}{key}", item, key)
            yield from _within(value, path if isinstance(value, Mapping) else f"{path}{key}.")
    elif isinstance(item, Mapping):
        for key, entry in item.items():
            yield from _decisions(entry, f"{path}{key}.")
    elif type(item) is tuple and all(map(_is_one_word, item)):
        yield Stated(path.removesuffix("."), ", ".join(map(str, item)))
    elif type(item) is tuple:
        for position, entry in enumerate(item, 1):
            yield from _within(entry, f"{path}{position}.")
    elif is_dataclass(item) and not isinstance(item, Term):
        yield Stated(path.removesuffix("."), str(item))


def _decision(path: str, spec: Spec, key: str) -> Stated:
    stated = Stated(path, spec.typed[key], in_words=plain_words.key_name(path))
    if spec.keys[key].reader not in (readers.PERIOD, readers.TIME):
        return stated
    return _lasting(stated, getattr(spec, key))


def _lasting(stated: Stated, hours: float) -> Stated:
    understood = dict.fromkeys([plain_words.in_unit((hours, hours), "h"), as_duration(hours)])
    in_words = ", or ".join(list(understood)[: 1 + (hours >= 730 and not hours % 730)])
    return stated._replace(ends=(hours, hours), unit="hours", understood=in_words)


def _is_one_word(item: object) -> bool:
    """A named tuple, such as a vote, is written as one."""
    return isinstance(item, str | float | tuple) and type(item) is not tuple
