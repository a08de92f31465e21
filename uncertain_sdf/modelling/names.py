"""One name is one thing: what a study's models refer to, however deep, by name."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from uncertain_sdf.errors import Problems
from uncertain_sdf.modelling.gate import Gate
from uncertain_sdf.modelling.model import Model, ModelPart, Named
from uncertain_sdf.modelling.parameter import Calculation, Parameter
from uncertain_sdf.modelling.spec import Spec, is_same
from uncertain_sdf.uncertainty.value import Interval

_PLAIN = str, float, int, Interval


def _within(models: Iterable[Model]) -> Iterator[Spec | Parameter | ModelPart]:
    """The models, and each record and parameter that they hold, once."""
    waiting: list[object] = list(models)
    seen = set()
    while waiting:
        item = waiting.pop()
        if isinstance(item, Spec | Parameter | ModelPart):
            if id(item) in seen:
                continue
            seen.add(id(item))
            yield item
        waiting += [part for part in _parts(item) if not isinstance(part, _PLAIN)]


def _parts(item: object) -> Iterable[object]:
    if isinstance(item, Spec):
        return (getattr(item, name) for name in item.given if name in item.keys)
    if isinstance(item, Parameter):
        return (item.value,)
    if isinstance(item, Calculation):
        return item.arguments
    if isinstance(item, Gate):
        return (*item.inputs, item.part, item.probability, item.tree)
    if isinstance(item, Mapping):
        return item.values()
    return item if isinstance(item, tuple | list) else ()


def parameter_names(models: Iterable[Model]) -> set[str]:
    """Of all named parameters."""
    return {
        parameter.name
        for parameter in _within(models)
        if isinstance(parameter, Parameter) and parameter.name
    }


def all_names(models: Iterable[Model]) -> set[tuple[str, str]]:
    """The section and the name of all that has one."""
    return {
        (item.section if isinstance(item, Named) else "parameters", item.name)
        for item in _within(models)
        if isinstance(item, Named | Parameter) and item.name
    }


def parts_of(model: Model) -> list[Model]:
    """The models that stand in it as `{model: NAME}`, however deep."""
    found = (item.model for item in _within([model]) if isinstance(item, ModelPart))
    return list({part.name: part for part in found}.values())[::-1]


def models_in(model: Model) -> list[Model]:
    """All others that it refers to, however deep."""
    return [item for item in _within([model]) if isinstance(item, Model) and item is not model]


def check_names(models: Iterable[Model], problems: Problems) -> None:
    """Note where a model holds two things of one kind and name that state different things."""
    for model in models:
        known: dict[object, Named] = {}
        for item in _within([model]):
            if isinstance(item, Named):
                other = known.setdefault((item.section, item.name), item)
                if not is_same(item, other):
                    kind = item.section.replace("_", " ")
                    cause = f"two different {kind} are both named '{item.name}'"
                    problems.add(cause, *model.place.path)
