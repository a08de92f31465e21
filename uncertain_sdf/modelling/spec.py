"""Declared keys. One declaration checks a script's arguments and a file's data, and gives the
JSON Schema, so the three cannot drift apart.
"""

from __future__ import annotations

import copy
import inspect
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property
from types import FrameType
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

from uncertain_sdf.errors import InputError, Problems, did_you_mean
from uncertain_sdf.graphs import describe_cycle
from uncertain_sdf.uncertainty.notation import Schema, as_mapping, key_problems, object_schema

Item = TypeVar("Item")

FILES = "linked files"
"""In a study file's scope: the section, and the name, of what `files_in` returns."""

BY_DEFAULT = "default"
"""The source of a value that nobody stated."""

MOST_DEPTH = 220
"""Of lists and mappings within each other in a script. An event tree's fork takes two levels."""

MOST_FRAMES = 100
"""How much of Python's stack may be in use when a definition is read in the midst of another."""


class _Name(NamedTuple):
    """Of a definition."""

    section: Definitions[Any]
    name: str


class _TooDeepError(Exception):
    """Unwinds to the outermost definition, which then has the innermost read first."""


@dataclass
class _Reading:
    """The definitions that are being read, each of which needs the next."""

    first_frame: FrameType | None
    chain: dict[_Name, None] = field(default_factory=dict)

    @property
    def is_deep(self) -> bool:
        frame = inspect.currentframe()
        for _ in range(MOST_FRAMES):
            if frame is None or frame is self.first_frame:
                return False
            frame = frame.f_back
        return True


_READING: ContextVar[_Reading | None] = ContextVar("reading", default=None)


class Definitions(Generic[Item]):
    """A section of named items that others may refer to. Each is read when first needed.

    A chain of them may be of any length: where the stack grows deep, the reading is given up, and
    taken up again once the item that it waits for is there.
    """

    def __init__(self, given: Mapping[str, object], read: Callable[[str, object], Item]) -> None:
        self.given, self._read = given, read
        self.problems = Problems()
        self._items: dict[str, Item | None] = {}

    def get(self, name: str) -> Item:
        """The item with this name. If it is faulty, its faults go to `problems` alone."""
        if name not in self._items:
            if (reading := _READING.get()) is None:
                self._read_outermost(name)
            else:
                self._read_within(name, reading)
        item = self._items[name]
        if item is None:
            raise InputError([])
        return item

    def _read_outermost(self, name: str) -> None:
        reading = _Reading(inspect.currentframe(), {_Name(self, name): None})
        token = _READING.set(reading)
        try:
            while reading.chain:
                last = next(reversed(reading.chain))
                with suppress(_TooDeepError):
                    last.section._store(last.name, reading)
        finally:
            _READING.reset(token)
            reading.first_frame = None

    def _read_within(self, name: str, reading: _Reading) -> None:
        if (wanted := _Name(self, name)) in reading.chain:
            chain = list(reading.chain)
            cycle = [item.name for item in chain[chain.index(wanted) :]]
            raise InputError(f"a cycle: {describe_cycle([*cycle, name])}")
        reading.chain[wanted] = None
        if reading.is_deep:
            raise _TooDeepError
        self._store(name, reading)

    def _store(self, name: str, reading: _Reading) -> None:
        item = None
        with self.problems.at(name):
            item = self._read(name, self.given[name])
        self._items[name] = item
        reading.chain.popitem()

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
        raise InputError("only a study file on disk can name another file; give its content")
    return look_up(scope, FILES, FILES)


@dataclass(frozen=True)
class Reader(Generic[Item]):
    """Turns plain data into an item, and leaves an item that is already read as it is."""

    read: Callable[[object, Scope], Item]
    schema: Schema
    is_ordered: bool = True
    """Whether the order of a list that it reads matters."""

    @property
    def in_any_order(self) -> Reader[Item]:
        """The same, for a list whose order does not."""
        return Reader(self.read, self.schema, is_ordered=False)


RECURSIVE_SCHEMAS: dict[str, Callable[[], Schema]] = {}
"""Of the things that can hold themselves, as far as their kinds are imported."""


def recursive(definition: str, schema: Callable[[], Schema]) -> Schema:
    """A reference to a schema, which is then among the study's definitions."""
    RECURSIVE_SCHEMAS[definition] = schema
    return {"$ref": f"#/$defs/{definition}"}


def nested(spec: Callable[[], type[Spec]], definition: str) -> Reader[Any]:
    """For a key that holds the spec it stands in."""
    schema = recursive(definition, lambda: spec().reader().schema)
    return Reader(lambda given, scope: spec().read(given, scope), schema)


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


def _read_default(item: Key) -> object:
    value: Any = None if item.default in (None, REQUIRED) else item.reader.read(item.default, {})
    if hasattr(value, "source"):
        value.source = BY_DEFAULT
    return value


def _require_shallow(keys: Mapping[str, object]) -> None:
    level: list[Any] = [keys]
    for _ in range(MOST_DEPTH + 1):
        inner = (
            item
            for entry in level
            for item in (entry.values() if isinstance(entry, dict) else entry)
        )
        level = list(
            {id(item): item for item in inner if type(item) in (dict, list, tuple)}.values()
        )
        if not level:
            return
    raise InputError(f"nested more than {MOST_DEPTH} levels deep; give the inner parts names")


class Spec:
    """An immutable record of declared keys, which reports all its faults at once."""

    keys: ClassVar[dict[str, Key]] = {}
    _required: ClassVar[list[str]] = []
    _defaults: ClassVar[dict[str, object]] = {}

    given: frozenset[str]
    """The keys that were stated, and not left to their defaults."""
    typed: dict[str, str]
    """The text of those that hold one plain word or number, and no value."""

    def __init_subclass__(cls) -> None:
        stated = (item for base in reversed(cls.__mro__) for item in vars(base).items())
        cls.keys = {name: item for name, item in stated if isinstance(item, Key)}
        cls._required = [name for name, item in cls.keys.items() if item.default is REQUIRED]
        cls._defaults = {name: _read_default(item) for name, item in cls.keys.items()}

    def __init__(self, **keys: object) -> None:
        _require_shallow(keys)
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
            name: {"description": item.description, **item.reader.schema}
            for name, item in cls.keys.items()
        }
        return Reader(cls.read, object_schema(properties, cls._required))

    def check(self, problems: Problems) -> None:
        """Note faults that involve several keys. Runs only if each key is sound by itself."""

    def check_names(self, given: Mapping[str, Any], problems: Problems) -> None:
        """Note faults that can be found even so. A faulty key or entry has been left out."""

    def replacing(self, **keys: object) -> Self:
        """A copy with other values for some keys, or None for none, checked like any other."""
        changed, stated = copy.copy(self), self.stated(self.keys) | keys
        for name in vars(self):
            if isinstance(getattr(type(self), name, None), cached_property):
                del vars(changed)[name]
        changed._fill({name: item for name, item in stated.items() if item is not None}, {})
        return changed

    def stated(self, names: Iterable[str]) -> dict[str, object]:
        """Those of these keys that were given, fit to be read again: a number keeps its unit."""
        values = {name: getattr(self, name) for name in names if name in self.given}
        numbers = (name for name, item in values.items() if isinstance(item, float))
        return values | {name: self.typed[name] for name in numbers if name in self.typed}

    def _with(self, **attributes: object) -> Self:
        """A copy with other attributes, which the caller vouches for."""
        changed = copy.copy(self)
        vars(changed).update(attributes)
        return changed

    def _fill(self, given: Mapping[str, Any], scope: Scope) -> None:
        problems = key_problems(given, self.keys, self._required)
        sound = not problems
        values = vars(self)
        values.update(self._defaults, given=frozenset(given), typed={})
        for name in given:
            if name in self.keys:
                try:
                    values[name] = self.keys[name].reader.read(given[name], scope)
                    is_value = hasattr(type(values[name]), "written")
                    if not is_value and isinstance(given[name], str | float | int):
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


def is_same(a: object, b: object) -> bool:
    """Whether two things that were read state the same."""
    if a is b or type(a) is not type(b):
        return a is b or a == b
    if isinstance(a, Spec) and isinstance(b, Spec):
        names = getattr(a, "name", ""), getattr(b, "name", "")
        return len({*names}) == 1 and all(is_same(getattr(a, n), getattr(b, n)) for n in a.keys)
    if isinstance(a, Mapping) and isinstance(b, Mapping):
        return a.keys() == b.keys() and all(is_same(a[name], b[name]) for name in a)
    if isinstance(a, tuple | list) and isinstance(b, tuple | list):
        return len(a) == len(b) and all(map(is_same, a, b))
    return a == b or repr(a) == repr(b)
