"""Results that still hold, as nothing that went into them has changed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from uncertain_sdf.analysis.assessment import Request
from uncertain_sdf.analysis.results import Result
from uncertain_sdf.errors import InputError
from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.modelling.names import parameter_names
from uncertain_sdf.modelling.parameter import Parameter
from uncertain_sdf.uncertainty.value import Interval

KEPT = 3
"""For each model."""


class _Entry(NamedTuple):
    """Its `circumstances` compare by identity what has no other equality, and keep it alive."""

    circumstances: tuple[object, ...]
    values: dict[str, object]
    result: Result


class Remembered:
    """Of one study. Models cannot be changed, so the same object is the same model."""

    def __init__(self) -> None:
        self._entries: dict[str, list[_Entry]] = defaultdict(list)
        self._replaceable: dict[str, tuple[Model, frozenset[str]]] = {}
        self._parameters: dict[str, tuple[Model, set[str]]] = {}

    def replaceable(self, model: Model) -> frozenset[str]:
        """The names that `values` can replace in it."""
        known = self._replaceable.get(model.name)
        if known is None or known[0] is not model:
            known = model, frozenset(model.formulate(Adjustments()).inputs.replaceable)
            self._replaceable[model.name] = known
        return known[1]

    def parameters(self, model: Model) -> set[str]:
        """The names of its named parameters."""
        known = self._parameters.get(model.name)
        if known is None or known[0] is not model:
            known = self._parameters[model.name] = model, parameter_names([model])
        return known[1]

    def recall(self, models: Iterable[Model], request: Request) -> dict[str, Result]:
        """Those that were analysed in the same way, with the same values for all that they use."""
        asked, found = _circumstances(request), {}
        for model in models:
            for entry in self._entries.get(model.name, ()):
                is_alike = entry.circumstances == (model, *asked)
                if is_alike and entry.values == _values(entry.result, model, request):
                    found[model.name] = entry.result
        return found

    def keep(self, model: Model, request: Request, result: Result) -> None:
        """What depends on the clock is not kept."""
        if not request.adjustments.values:
            self._replaceable[model.name] = model, result.replaceable
        if request.settings.budget.deadline is None:
            entries = self._entries[model.name]
            entries.append(
                _Entry((model, *_circumstances(request)), _values(result, model, request), result)
            )
            del entries[1 : 1 - KEPT]  # the first is usually of the study as it stands


def _circumstances(request: Request) -> tuple[object, ...]:
    options = request.options
    asked = {name: getattr(options, name) for name in options.given - {"values", "model"}}
    return asked, request.confidence, request.adjustments.models


def _values(result: Result, model: Model, request: Request) -> dict[str, object]:
    """Those of the replacements that it depends on."""
    values, named = request.adjustments.values, request.adjustments.parameters
    used = values.keys() if model.other_readings else values.keys() & result.replaceable
    return {name: (name in named, *_identity(values[name])) for name in used}


def _identity(parameter: Parameter) -> tuple[object, ...]:
    """Text that was read again is the same. Any other value is so only if it is the same object."""
    value = parameter.value
    with suppress(InputError):
        if type(value) is Interval:
            return repr(parameter.as_data()), parameter.source, value.support
    return id(value), parameter.source, [value]
