"""Values as plain data: the numbers, lists and mappings that study files and scripts share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from uncertain_sdf.errors import InputError, Problems, did_you_mean
from uncertain_sdf.uncertainty import distributions
from uncertain_sdf.uncertainty.affine import Affine
from uncertain_sdf.uncertainty.units import Dimension, describe, read_number
from uncertain_sdf.uncertainty.value import Belief, Fuzzy, Value, as_interval

Schema = dict[str, Any]

NUMBER_SCHEMA: Schema = {"type": ["number", "string"]}
INTERVAL_SCHEMA: Schema = {"type": "array", "items": NUMBER_SCHEMA, "minItems": 2, "maxItems": 2}
SPAN_SCHEMA: Schema = {"anyOf": [NUMBER_SCHEMA, INTERVAL_SCHEMA]}


@dataclass(frozen=True)
class Form:
    """How to read what follows the name of a form, such as `fuzzy`."""

    read: Callable[[object], Value]
    schema: Schema


def object_schema(properties: Mapping[str, Schema], required: Iterable[str]) -> Schema:
    """The schema of a mapping with these keys and no others."""
    return {
        "type": "object",
        "properties": dict(properties),
        "required": list(required),
        "additionalProperties": False,
    }


def as_mapping(given: object) -> Mapping[Any, Any]:
    """`given`, if it is a mapping."""
    if not isinstance(given, Mapping):
        raise InputError(f"expected keys with values, not {describe(given)}")
    return given


def as_list(given: object) -> list[Any]:
    """`given`, if it is a list."""
    if not isinstance(given, list | tuple):
        raise InputError(f"expected a list, not {describe(given)}")
    return list(given)


def key_problems(
    given: Iterable[object], valid: Iterable[str], required: Iterable[str]
) -> Problems:
    """Unknown keys, each with the nearest valid one, and missing keys that those do not explain."""
    given, valid = list(given), valid if isinstance(valid, dict) else list(valid)
    problems = Problems()
    for key in given:
        if key not in valid:
            problems.add(f"unknown key{did_you_mean(key, valid, always=True)}", str(key))
    for key in required:
        if key not in given and not any(f"'{key}'" in problem.cause for problem in problems):
            problems.add(f"the key '{key}' is missing")
    return problems


def _by_keys(family: Callable[..., Value], *keys: str) -> Form:
    def read(given: object) -> Value:
        arguments = as_mapping(given)
        problems = key_problems(arguments, keys, keys)
        spans = {}
        for key in keys:
            if key in arguments:
                with problems.at(key):
                    spans[key] = as_interval(arguments[key])
        problems.raise_if_any()
        return family(**spans)

    return Form(read, object_schema(dict.fromkeys(keys, SPAN_SCHEMA), keys))


def _by_position(family: Callable[..., Value], item: Schema, *counts: int) -> Form:
    def read(given: object) -> Value:
        arguments = as_list(given)
        if len(arguments) not in counts:
            wanted = " or ".join(map(str, counts))
            raise InputError(f"expected a list of {wanted} numbers, not of {len(arguments)}")
        return family(*arguments)

    limits = {"minItems": min(counts), "maxItems": max(counts)}
    return Form(read, {"type": "array", "items": item, **limits})


_FOCAL_KEYS = {"interval": SPAN_SCHEMA, "mass": NUMBER_SCHEMA}


def _read_belief(given: object) -> Value:
    problems = Problems()
    elements = []
    for position, item in enumerate(as_list(given)):
        with problems.at(position):
            key_problems(as_mapping(item), _FOCAL_KEYS, _FOCAL_KEYS).raise_if_any()
            mass = read_number(item["mass"], Dimension.FRACTION).number
            elements.append((as_interval(item["interval"]), mass))
    problems.raise_if_any()
    return Belief(elements)


_AFFINE_KEYS = {
    "centre": NUMBER_SCHEMA,
    "terms": {"type": "object", "additionalProperties": NUMBER_SCHEMA},
}


def _read_affine(given: object) -> Value:
    keys = as_mapping(given)
    key_problems(keys, _AFFINE_KEYS, _AFFINE_KEYS).raise_if_any()
    return Affine(
        keys["centre"], {str(name): size for name, size in as_mapping(keys["terms"]).items()}
    )


FORMS = {
    "affine": Form(_read_affine, object_schema(_AFFINE_KEYS, _AFFINE_KEYS)),
    "fuzzy": _by_position(Fuzzy, NUMBER_SCHEMA, 3, 4),
    "belief": Form(
        _read_belief, {"type": "array", "items": object_schema(_FOCAL_KEYS, _FOCAL_KEYS)}
    ),
    "lognormal": _by_keys(distributions.LogNormal, "median", "error_factor"),
    "gamma": _by_keys(distributions.Gamma, "shape", "rate"),
    "beta": _by_keys(distributions.Beta, "a", "b"),
    "normal": _by_keys(distributions.Normal, "mean", "sd"),
    "uniform": _by_position(distributions.Uniform, SPAN_SCHEMA, 2),
    "loguniform": _by_position(distributions.LogUniform, SPAN_SCHEMA, 2),
    "triangular": _by_position(distributions.Triangular, SPAN_SCHEMA, 3),
}


def read_value(given: object, forms: Mapping[str, Form] = FORMS) -> Value:
    """A value in any of its forms, or a SciPy distribution.

    >>> read_value({"uniform": ["1 %", "5 %"]})
    Uniform(0.01, 0.05)
    """
    if isinstance(given, str | list):
        return as_interval(given)
    if isinstance(given, Value):
        return given
    if distributions.SciPyDistribution.accepts(given):
        return distributions.SciPyDistribution(given)
    if not isinstance(given, Mapping):
        return as_interval(given)
    problems = key_problems(given, forms, ())
    if not problems and len(given) != 1:
        problems.add(f"a value has exactly one form, out of {', '.join(forms)}")
    problems.raise_if_any()
    ((name, arguments),) = given.items()
    try:
        return forms[name].read(arguments)
    except InputError as error:
        raise InputError(problem.under(name) for problem in error.problems) from None


def as_written(given: object) -> str:
    """Plain data on one line, as it would stand in a study file."""
    if isinstance(given, Mapping):
        return "{" + ", ".join(f"{key}: {as_written(item)}" for key, item in given.items()) + "}"
    if isinstance(given, list | tuple):
        return "[" + ", ".join(map(as_written, given)) + "]"
    return str(given)
