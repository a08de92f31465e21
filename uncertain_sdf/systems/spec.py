"""Declared keys. One declaration checks a script's arguments and a file's data, and gives the
JSON Schema, so the three cannot drift apart.
"""

from __future__ import annotations

import copy
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Self, TypeVar

from uncertain_sdf.errors import InputError, Problems, did_you_mean
from uncertain_sdf.graphs import describe_cycle
from uncertain_sdf.uncertainty.notation import Schema, as_mapping, key_problems, object_schema

Item = TypeVar("Item")

FILES = "neighbouring files"
"""In a study file's scope: the section, and the name, of what `files_in` returns."""

MOST_LINKS = 50
"""How long a chain of definitions, each naming the next, may be."""


class Definitions(Generic[Item]):
    """A section of named items that others may refer to. Each is read once, when first needed."""

    def __init__(self, given: Mapping[str, object], read: Callable[[str, object], Item]) -> None:
        self.given, self._read = given, read
        self.problems = Problems()
        self._items: dict[str, Item | None] = {}
        self._being_read: list[str] = []

    def get(self, name: str) -> Item:
        """The item with this name. If it is faulty, its faults go to `problems` alone."""
        if name in self._being_read:
            cycle = [*self._being_read[self._being_read.index(name) :], name]
            raise InputError(f"a cycle: {describe_cycle(cycle)}")
        if len(self._being_read) > MOST_LINKS:
            raise InputError(f"more than {MOST_LINKS} definitions each name the next")
        if name not in self._items:
            self._items[name] = None
            self._being_read.append(name)
            with self.problems.at(name):
                self._items[name] = self._read(name, self.given[name])
            self._being_read.pop()
        item = self._items[name]
        if item is None:
            raise InputError([])
        return item

    def all(self) -> dict[str, Item]:
        """Every item that has no fault."""
        items = {}
        for name in self.given:
            with self.problems.at(name):
                items[name] = self.get(name)
        return items


Scope = Mapping[str, Definitions[Any]]
"""What names can refer to, by section."""


def look_up(scope: Scope, section: str, name: str) -> Any:
    """The item that `name` refers to in a section."""
    defined = scope[section].given if section in scope else {}
    if name not in defined:
        raise InputError(f"'{name}' is not defined under {section}{did_you_mean(name, defined)}")
    return scope[section].get(name)


def files_in(scope: Scope) -> Any:
    """What reads the files that a study file names."""
    if FILES not in scope:
        raise InputError("only a study file can name another file; in a script, give its content")
    return look_up(scope, FILES, FILES)


@dataclass(frozen=True)
class Reader(Generic[Item]):
    """Turns plain data into an item, and leaves an item that is already read as it is."""

    read: Callable[[object, Scope], Item]
    schema: Schema


def nested(spec: Callable[[], type[Spec]], definition: str) -> Reader[Any]:
    """For a key that holds the spec it stands in. The schema is among the study's definitions."""
    return Reader(lambda given, scope: spec().read(given, scope), {"$ref": f"#/$defs/{definition}"})


class PartlyReadError(InputError):
    """Some entries of a mapping are faulty. `entries` holds the others."""

    entries: Mapping[str, object]


REQUIRED: Any = inspect.Parameter.empty


@dataclass(frozen=True)
class Key:
    """One key of a `Spec`."""

    reader: Reader[Any]
    description: str
    default: object


def key(reader: Reader[Any], description: str, default: object = REQUIRED) -> Any:
    """Declare a key in the body of a `Spec`. The default is written as a user would write it."""
    return Key(reader, description, default)


def same_key(spec: type[Spec], name: str) -> Any:
    """Declare a key as another `Spec` does."""
    return spec.keys[name]


class Spec:
    """An immutable record of declared keys, which reports all its faults at once."""

    keys: ClassVar[dict[str, Key]] = {}
    _defaults: ClassVar[dict[str, object]] = {}

    given: frozenset[str]
    """The keys that were stated, and not left to their defaults."""
    typed: dict[str, str]
    """The text of those that hold one plain word or number, and no value."""

    def __init_subclass__(cls) -> None:
        stated = (item for base in reversed(cls.__mro__) for item in vars(base).items())
        cls.keys = {name: own for name, own in stated if isinstance(own, Key)}
        cls._defaults = {
            name: None if own.default in (None, REQUIRED) else own.reader.read(own.default, {})
            for name, own in cls.keys.items()
        }

    def __init__(self, **keys: object) -> None:
        self._fill({name: value for name, value in keys.items() if value is not None}, {})

    @classmethod
    def read(cls, given: object, scope: Scope, **attributes: object) -> Self:
        """From plain data, in which names refer to `scope`."""
        if isinstance(given, cls):
            return given
        spec = cls.__new__(cls)
        vars(spec).update(attributes)
        spec._fill(as_mapping(given), scope)
        return spec

    @classmethod
    def reader(cls) -> Reader[Self]:
        """For a key that holds one of these."""
        properties = {
            name: {"description": own.description, **own.reader.schema}
            for name, own in cls.keys.items()
        }
        return Reader(cls.read, object_schema(properties, cls._required()))

    def check(self, problems: Problems) -> None:
        """Note faults that involve several keys. Runs only if each key is sound by itself."""

    def check_names(self, given: Mapping[str, Any], problems: Problems) -> None:
        """Note faults that can be found even so. A faulty key or entry has been left out."""

    def replacing(self, **keys: object) -> Self:
        """A copy with other values for some keys, checked like any other."""
        changed = copy.copy(self)
        changed._fill(
            {name: getattr(self, name) for name in self.keys if name in self.given} | keys, {}
        )
        return changed

    def _with(self, **attributes: object) -> Self:
        """A copy with other attributes, which the caller vouches for."""
        changed = copy.copy(self)
        vars(changed).update(attributes)
        return changed

    @classmethod
    def _required(cls) -> list[str]:
        return [name for name, own in cls.keys.items() if own.default is REQUIRED]

    def _fill(self, given: Mapping[str, Any], scope: Scope) -> None:
        problems = key_problems(given, self.keys, self._required())
        sound = not problems
        values = vars(self)
        values.update(self._defaults, given=frozenset(given), typed={})
        for name in given:
            if name in self.keys:
                try:
                    values[name] = self.keys[name].reader.read(given[name], scope)
                    if isinstance(given[name], str | float | int) and not hasattr(
                        values[name], "written"
                    ):
                        self.typed[name] = str(given[name])
                except InputError as error:
                    sound = False
                    problems.extend(problem.under(name) for problem in error.problems)
                    if isinstance(error, PartlyReadError):
                        values[name] = error.entries
        self.check_names(given, problems)
        if sound:
            self.check(problems)
        if problems or not sound:
            raise InputError(problems)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed; make a new one")

    def __repr__(self) -> str:
        stated = (f"{name}={getattr(self, name)!r}" for name in self.keys if name in self.given)
        return f"{type(self).__name__}({', '.join(stated)})"
