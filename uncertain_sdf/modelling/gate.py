"""Gates, and how they are written."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from uncertain_sdf.errors import InputError, KeyPath
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.model import PART, Model, ModelPart
from uncertain_sdf.modelling.parameter import PROBABILITY, Parameter
from uncertain_sdf.modelling.spec import Reader, Scope, look_up, recursive
from uncertain_sdf.uncertainty.notation import (
    NUMBER_SCHEMA,
    Schema,
    as_mapping,
    key_problems,
    object_schema,
)
from uncertain_sdf.uncertainty.units import Dimension, describe, read_number

ORDERED = ("pand", "por", "spare")
RESTRICTIONS, DEPENDENCIES = ("seq", "mutex"), ("fdep", "pdep")
"""These two have no output, and are left out of the gates that name them."""
DYNAMIC = (*ORDERED, *RESTRICTIONS, *DEPENDENCIES)
CONNECTIVES = ("and", "or", "xor", "not", "atleast", "alternatives", "transfer", "model", *DYNAMIC)
_WITH_OF = ("atleast", "alternatives")


@dataclass(frozen=True, slots=True)
class Gate:
    """A connective over names and nested gates.

    A transfer has one input, which is a name in the other `tree`. A model's `part` has none.
    """

    connective: str
    inputs: tuple[str | Gate, ...]
    count: int = 0
    tree: Model | None = None
    description: str = ""
    alternatives: tuple[int, ...] = ()
    """For a gate of uncertain kind, each number of inputs that it may need."""
    masses: tuple[float, ...] = ()
    independent: bool = True
    part: ModelPart | None = None
    strict: bool = False
    """Whether inputs of a priority gate that fail in one instant are out of order."""
    probability: Parameter | None = None

    def __post_init__(self) -> None:
        if (most := max((self.count, *self.alternatives))) > len(self.inputs):
            raise InputError(f"at least {most} of {len(self.inputs)} inputs can never be")
        if self.masses and len(self.masses) != len(self.alternatives):
            raise InputError("'masses' needs 'alternatives', and one mass for each")
        if self.masses and (abs(sum(self.masses) - 1) > 1e-6 or min(self.masses) <= 0):
            raise InputError(
                f"the masses must be above 0 and sum to 1, not to {sum(self.masses):g}"
            )
        if not self.independent and self.connective not in ("and", "or", "atleast"):
            raise InputError("unknown dependence goes with 'and', 'or' or 'atleast' alone")
        if self.strict and self.connective not in ("pand", "por"):
            raise InputError("'strict' goes with 'pand' or 'por' alone")
        if (self.probability is None) == (self.connective == "pdep"):
            raise InputError("'pdep' and 'probability' go together")
        if self.connective in DEPENDENCIES and len(self.inputs) < 2:
            raise InputError("a dependency takes its trigger, and then the events that it fails")
        if self.connective in (*_WITH_OF, "xor", *DYNAMIC):
            for name, times in Counter(n for n in self.inputs if isinstance(n, str)).items():
                if times > 1:
                    effect = "" if self.connective in DYNAMIC else ", which changes the count"
                    raise InputError(f"'{name}' is listed twice{effect}")

    @property
    def is_dynamic(self) -> bool:
        """Whether it, or a gate within it, depends on the order of failures."""
        inner = (entry for entry in self.inputs if isinstance(entry, Gate))
        return self.connective in DYNAMIC or any(gate.is_dynamic for gate in inner)

    def __str__(self) -> str:
        if self.part is not None:
            return f"model({self.part})"
        if self.tree is not None:
            return f"transfer({self.tree.name}.{self.inputs[0]})"
        counts = ", ".join(map(str, self.alternatives or [self.count]))
        head = f"{self.connective} {counts} of " if self.connective in _WITH_OF else self.connective
        masses = f" with masses {', '.join(map(str, self.masses))}" * bool(self.masses)
        dependence = " with unknown dependence" * (not self.independent)
        remarks = f"{masses}{dependence}{' strictly' * self.strict}"
        remarks += f" with probability {self.probability!r}" if self.probability else ""
        return f"{head}({', '.join(map(str, self.inputs))}){remarks}"

    def references(self) -> Iterator[tuple[Model | None, str, KeyPath]]:
        """Each name that is used: its tree if that is another, the name, and where it stands."""
        listing = "of" if self.connective in _WITH_OF else self.connective
        for position, entry in enumerate(self.inputs):
            path = (listing,) if listing in ("not", "transfer") else (listing, position)
            if isinstance(entry, str):
                yield self.tree, entry, path
            else:
                for tree, name, inner in entry.references():
                    yield tree, name, (*path, *inner)


def read_gate(given: object, scope: Scope) -> Gate:
    """A gate from a mapping such as `{"atleast": 2, "of": ["a", "b", "c"]}`."""
    if isinstance(given, Gate):
        return given
    keys = as_mapping(given)
    problems = key_problems(keys, _KEYS, ["of"] if keys.keys() & _WITH_OF else [])
    connectives = [name for name in CONNECTIVES if name in keys]
    if not problems and len(connectives) != 1:
        problems.add(f"a gate needs exactly one of {readers.alternatives(CONNECTIVES)}")
    if not problems and "of" in keys and connectives[0] not in _WITH_OF:
        problems.add("this goes with 'atleast' or 'alternatives' alone", "of")
    problems.raise_if_any()
    read = {}
    for name in keys:
        with problems.at(name):
            read[name] = _KEYS[name].read(keys[name], scope)
    if len(read) < len(keys):
        raise InputError(problems)
    (connective,) = connectives
    description = read.get("description", "")
    if connective == "model":
        key_problems(keys, ("model", "description"), ()).raise_if_any()
        return Gate(connective, (), description=description, part=read["model"])
    if connective == "transfer":
        tree, name = read["transfer"]
        return Gate(connective, (name,), tree=tree, description=description)
    if read.get("atleast") == 0:
        raise InputError("'atleast' counts from 1")
    inputs = (read["not"],) if connective == "not" else read.get("of") or read[connective]
    counts = {"or": 1, "and": len(inputs)}
    return Gate(
        connective,
        inputs,
        read.get("atleast", 0),
        description=description,
        alternatives=tuple(counts.get(kind, kind) for kind in read.get("alternatives", ())),
        masses=read.get("masses", ()),
        independent=read.get("dependence") != "unknown",
        strict=read.get("strict", False),
        probability=read.get("probability"),
    )


def _read_alternative(given: object, scope: Scope) -> str | int:
    word = str(given).lower() if isinstance(given, str | Integral) else ""
    if word not in ("and", "or") and not (word.isdecimal() and len(word) < 9 and int(word)):
        raise InputError(f"expected 'and', 'or' or the k of k-of-n, not {describe(given)}")
    return int(word) if word.isdecimal() else word


def _read_input(given: object, scope: Scope) -> str | Gate:
    return (
        read_gate(given, scope) if isinstance(given, Mapping | Gate) else readers.read_name(given)
    )


def _read_negated(given: object, scope: Scope) -> str | Gate:
    listed = isinstance(given, list | tuple) and len(given) == 1
    return _read_input(given[0] if listed else given, scope)  # type: ignore[index]


def _read_transfer(given: object, scope: Scope) -> tuple[Model, str]:
    """`tree` or `tree.gate` in a file; a tree, or a pair of a tree and a gate, in a script."""
    tree, name = given if isinstance(given, tuple) and len(given) == 2 else (given, "")
    if not isinstance(tree, Model):
        text = readers.read_name(tree)
        defined = scope["fault_trees"].given if "fault_trees" in scope else {}
        owner = text
        while owner not in defined and "." in owner:
            owner = owner.rpartition(".")[0]
        tree, name = look_up(scope, "fault_trees", owner), text[len(owner) + 1 :]
    if tree.kind != "fault_tree":
        raise InputError("this has to be a fault tree")
    if name and tree.part(name) is None:
        raise InputError(f"the tree '{tree.name}' has no gate or event '{name}'")
    return tree, name or vars(tree)["top"]


GATE = Reader(read_gate, recursive("gate", lambda: _gate_schema()))
LINK = Reader(_read_transfer, readers.NAME.schema)
_INPUT = Reader(_read_input, {"anyOf": [readers.NAME.schema, GATE.schema]})
_INPUTS = readers.list_of(_INPUT)
_KEYS: dict[str, Reader[Any]] = {
    "and": _INPUTS,
    "or": _INPUTS,
    "xor": _INPUTS,
    "not": Reader(_read_negated, _INPUT.schema),
    "atleast": readers.COUNT,
    "of": _INPUTS,
    "alternatives": readers.list_of(Reader(_read_alternative, readers.NAME.schema)),
    "masses": readers.list_of(
        Reader(lambda given, _: read_number(given, Dimension.FRACTION).number, NUMBER_SCHEMA)
    ),
    "dependence": readers.one_of("none", "unknown"),
    "transfer": LINK,
    "model": PART,
    **dict.fromkeys(DYNAMIC, _INPUTS),
    "strict": readers.FLAG,
    "probability": PROBABILITY.reader,
    "description": readers.TEXT,
}


def _gate_schema() -> Schema:
    schema = object_schema({name: reader.schema for name, reader in _KEYS.items()}, [])
    schema["oneOf"] = [{"required": [name]} for name in CONNECTIVES]
    return schema | {"dependentRequired": {name: ["of"] for name in _WITH_OF}}
