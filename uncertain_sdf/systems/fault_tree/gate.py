"""Gates, and how they are written."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from uncertain_sdf.errors import InputError, KeyPath
from uncertain_sdf.systems import readers
from uncertain_sdf.systems.model import Model
from uncertain_sdf.systems.spec import Reader, Scope, look_up
from uncertain_sdf.uncertainty.notation import Schema, as_mapping, key_problems, object_schema

CONNECTIVES = ("and", "or", "xor", "not", "atleast", "transfer")


@dataclass(frozen=True, slots=True)
class Gate:
    """A connective over names and nested gates.

    A transfer has one input, which is a name in the other `tree`.
    """

    connective: str
    inputs: tuple[str | Gate, ...]
    count: int = 0
    tree: Model | None = None
    description: str = ""

    def __post_init__(self) -> None:
        if self.connective == "atleast" and not 0 <= self.count <= len(self.inputs):
            raise InputError(f"at least {self.count} of {len(self.inputs)} inputs can never be")
        if self.connective in ("atleast", "xor"):
            for name, times in Counter(self.inputs).items():
                if times > 1 and isinstance(name, str):
                    raise InputError(f"'{name}' is listed twice, which changes the count")

    def references(self) -> Iterator[tuple[Model | None, str, KeyPath]]:
        """Each name that is used: its tree if that is another, the name, and where it stands."""
        listing = "of" if self.connective == "atleast" else self.connective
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
    problems = key_problems(keys, _KEYS, ["of"] if "atleast" in keys else [])
    connectives = [name for name in CONNECTIVES if name in keys]
    if not problems and len(connectives) != 1:
        problems.add(f"a gate needs exactly one of {readers.alternatives(CONNECTIVES)}")
    if not problems and "of" in keys and "atleast" not in keys:
        problems.add("this goes with 'atleast' alone", "of")
    problems.raise_if_any()
    read = {}
    for name in keys:
        with problems.at(name):
            read[name] = _KEYS[name].read(keys[name], scope)
    if len(read) < len(keys):
        raise InputError(problems)
    (connective,) = connectives
    description = read.get("description", "")
    if connective == "transfer":
        tree, name = read["transfer"]
        return Gate(connective, (name,), tree=tree, description=description)
    if read.get("atleast") == 0:
        raise InputError("'atleast' counts from 1")
    inputs = (read["not"],) if connective == "not" else read.get("of") or read[connective]
    return Gate(connective, inputs, read.get("atleast", 0), description=description)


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
        owners = [owner for owner in defined if f"{text}.".startswith(f"{owner}.")]
        owner = max(owners, key=len, default=text.partition(".")[0])
        tree, name = look_up(scope, "fault_trees", owner), text[len(owner) + 1 :]
    if tree.kind != "fault_tree":
        raise InputError("a transfer leads to a fault tree")
    if name and tree.part(name) is None:
        raise InputError(f"the tree '{tree.name}' has no gate or event '{name}'")
    return tree, name or vars(tree)["top"]


GATE = Reader(read_gate, {"$ref": "#/$defs/gate"})
_INPUT = Reader(_read_input, {"anyOf": [readers.NAME.schema, GATE.schema]})
_INPUTS = readers.list_of(_INPUT)
_KEYS: dict[str, Reader[Any]] = {
    "and": _INPUTS,
    "or": _INPUTS,
    "xor": _INPUTS,
    "not": Reader(_read_negated, _INPUT.schema),
    "atleast": readers.COUNT,
    "of": _INPUTS,
    "transfer": Reader(_read_transfer, readers.NAME.schema),
    "description": readers.TEXT,
}


def gate_schema() -> Schema:
    """The schema of a gate."""
    schema = object_schema({name: reader.schema for name, reader in _KEYS.items()}, [])
    schema["oneOf"] = [{"required": [name]} for name in CONNECTIVES]
    return schema | {"dependentRequired": {"atleast": ["of"], "of": ["atleast"]}}
