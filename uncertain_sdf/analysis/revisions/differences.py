"""Where two revisions of a model differ, and models that lie between the two."""

from __future__ import annotations

import math
from collections.abc import Mapping, Set
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any

import numpy as np

from uncertain_sdf.errors import KeyPath
from uncertain_sdf.modelling.gate import DYNAMIC, Gate
from uncertain_sdf.modelling.model import Model, ModelPart, Named
from uncertain_sdf.modelling.parameter import Calculation, Parameter
from uncertain_sdf.modelling.spec import BY_DEFAULT, Spec, is_same
from uncertain_sdf.uncertainty.affine import Affine
from uncertain_sdf.uncertainty.value import Belief, Nature, Value

TOLERANCE = 1e-11
"""What a change of unit may do to a number."""
NAME = "name"
"""The last step of the path of a change of name."""

_LEVELS = np.array([1e-6, *np.linspace(0.005, 0.995, 199), 1 - 1e-6])
Names = Set[tuple[str, str]]
"""Sections and names."""


@dataclass(frozen=True)
class Difference:
    """One thing that was changed, added or removed. What has a name starts a path of its own."""

    path: KeyPath
    old: Any = field(compare=False)
    new: Any = field(compare=False)
    holders: tuple[Any, Any] = field(default=(None, None), compare=False)
    """What it is a key of, in each revision."""
    kind: str = "changed"


@dataclass(frozen=True)
class Fork:
    """Two things that differ: in themselves, or in their parts."""

    old: Any
    new: Any
    own: Difference | None = None
    parts: Mapping[Any, Fork] = field(default_factory=dict)
    """By their keys in the old one. What is added to a list is numbered on from its end."""

    def differences(self) -> list[Difference]:
        """Each once."""
        found = dict.fromkeys([self.own] if self.own else [])
        return [
            *found | {item: None for part in self.parts.values() for item in part.differences()}
        ]

    def with_only(self, made: Set[Difference]) -> Any:
        """The old thing with these changes. Raises `InputError` if they do not fit together."""
        present = self.differences()
        if all(item in made for item in present):
            return self.new
        if made.isdisjoint(present):
            return self.old
        old, parts = self.old, {key: part.with_only(made) for key, part in self.parts.items()}
        if isinstance(old, Spec):
            for key in (
                key for key, part in self.parts.items() if not part.parts and key in old.keys
            ):
                holder = self.new if self.parts[key].own in made else old
                parts[key] = holder.stated([key]).get(key)
            return old.replacing(**{key: item for key, item in parts.items() if key in old.keys})
        if isinstance(old, Parameter):
            value = parts.get("value", old.value)
            return old if value is old.value else Parameter(old.name, value, source=old.source)
        if isinstance(old, Mapping):
            return {key: item for key, item in {**old, **parts}.items() if item is not None}
        if isinstance(old, ModelPart | Calculation):
            return old._replace(**parts)
        if isinstance(old, tuple | list):
            return tuple(
                item for item in (dict(enumerate(old)) | parts).values() if item is not None
            )
        return replace(old, **parts)


class Comparison:
    """A name that only one revision has may be another's new name."""

    def __init__(self, old_names: Names, new_names: Names) -> None:
        self._gone, self._come = old_names - new_names, new_names - old_names
        self._named: dict[tuple[int, int], Fork | None] = {}
        self._keeps_order = False

    def of(self, old: Any, new: Any, path: KeyPath = (), *, ordered: bool = True) -> Fork | None:
        """None if the two state the same."""
        if old is new:
            return None
        if (
            not ordered
            and isinstance(old, tuple) != isinstance(new, tuple)
            and None not in (old, new)
        ):
            old, new = (item if isinstance(item, tuple) else (item,) for item in (old, new))
        if _name(old) or _name(new):
            return self._of_named(old, new, path)
        return self._of_bodies(old, new, path, ordered)

    def _of_named(self, old: Any, new: Any, path: KeyPath) -> Fork | None:
        before, after = _name(old), _name(new)
        is_renamed = before in self._gone and after in self._come and type(old) is type(new)
        if not (before and after and (before == after or is_renamed)):
            return _whole(old, new, path)
        if (pair := (id(old), id(new))) not in self._named:
            outer = self._keeps_order
            self._keeps_order = any(isinstance(m, Model) and m.depends_on_order for m in (old, new))
            fork = self._of_bodies(old, new, after, ordered=True)
            self._keeps_order = outer
            self._named[pair] = _renamed(old, new, after, old.name, fork) if is_renamed else fork
        return self._named[pair]

    def _of_bodies(self, old: Any, new: Any, path: KeyPath, ordered: bool) -> Fork | None:
        if isinstance(old, Mapping) and isinstance(new, Mapping):
            parts = self._of_entries(old, new, path, ordered)
        elif type(old) in (tuple, list) and type(new) in (tuple, list):
            if ordered and len(old) != len(new):
                return _whole(old, new, path)
            parts = self._of_lists(old, new, path, ordered)
        elif isinstance(old, Value) and isinstance(new, Value):
            return None if _is_same_value(old, new) else _whole(old, new, path)
        elif type(old) is not type(new) or not (keys := _keys(old)):
            is_near = all(isinstance(item, float | int) for item in (old, new))
            is_equal = math.isclose(old, new, rel_tol=TOLERANCE) if is_near else is_same(old, new)
            return None if is_equal else _whole(old, new, path)
        else:
            parts = {key: self._of_key(old, new, key, path) for key in keys}
        found = {key: part for key, part in parts.items() if part}
        return Fork(old, new, None, found) if found else None

    def _of_key(self, old: Any, new: Any, key: str, path: KeyPath) -> Fork | None:
        before, after = getattr(old, key), getattr(new, key)
        ordered, is_inner = True, isinstance(old, Parameter | ModelPart) and key != "source"
        if isinstance(old, Spec):
            ordered = old.keys[key].reader.is_ordered or self._keeps_order
        elif isinstance(old, Gate):
            ordered = key != "inputs" or bool({old.connective, new.connective} & {*DYNAMIC})
        elif key == "source" and BY_DEFAULT in (before, after):
            return None
        fork = self.of(before, after, path if is_inner else (*path, key), ordered=ordered)
        if fork and fork.own and not fork.parts:
            return replace(fork, own=replace(fork.own, holders=(old, new)))
        return fork

    def _of_entries(
        self, old: Mapping[Any, Any], new: Mapping[Any, Any], path: KeyPath, ordered: bool
    ) -> dict[Any, Fork | None]:
        """One record that has gone, and one that has come, are taken for the same."""
        gone, come = old.keys() - new.keys(), new.keys() - old.keys()
        parts = {
            key: self.of(old.get(key), new.get(key), (*path, key), ordered=ordered)
            for key in {**old, **new}
        }
        if len(gone) == len(come) == 1:
            (was,), (now,) = gone, come
            if (
                isinstance(old[was], Spec)
                and type(old[was]) is type(new[now])
                and not _name(old[was])
            ):
                del parts[now]
                fork = self.of(old[was], new[now], (*path, now))
                parts[was] = _renamed(old[was], new[now], (*path, now), was, fork)
        return parts

    def _of_lists(self, old: Any, new: Any, path: KeyPath, ordered: bool) -> dict[Any, Fork | None]:
        """Out of order, equal items are paired first, and then those that differ least."""
        if ordered:
            return self._of_entries(dict(enumerate(old)), dict(enumerate(new)), path, ordered)
        left, right = dict(enumerate(old)), dict(enumerate(new))
        words: dict[str, list[int]] = {}
        for place, item in right.items():
            words.setdefault(item if isinstance(item, str) else "", []).append(place)
        for place, item in list(left.items()):
            if isinstance(item, str) and words.get(item):
                del left[place], right[words[item].pop()]
        pairs = [
            (len(fork.differences()) if fork else 0, abs(one - other), one, other, fork)
            for one, before in left.items()
            for other, after in right.items()
            if not isinstance(before, str) and type(before) is type(after)
            for fork in [self.of(before, after, (*path, other), ordered=False)]
        ]
        parts: dict[Any, Fork | None] = {}
        for *_, one, other, fork in sorted(pairs, key=lambda pair: pair[:4]):
            if one in left and other in right:
                parts[one] = fork
                del left[one], right[other]
        parts |= {place: _whole(item, None, (*path, place)) for place, item in left.items()}
        return parts | {len(old) + n: _whole(None, item, (*path, n)) for n, item in right.items()}


def _renamed(old: Any, new: Any, path: KeyPath, former: str, fork: Fork | None) -> Fork:
    renaming = Difference((*path, NAME), former, path[-1], kind="renamed")
    return Fork(
        old, new, None, {NAME: Fork(former, path[-1], renaming), **(fork.parts if fork else {})}
    )


def _whole(old: Any, new: Any, path: KeyPath) -> Fork:
    kind = "added" if old is None else "removed" if new is None else "changed"
    return Fork(old, new, Difference(path, old, new, kind=kind))


def _name(item: object) -> tuple[str, str] | None:
    if isinstance(item, Named):
        return item.section, item.name
    return ("parameters", item.name) if isinstance(item, Parameter) and item.name else None


def _keys(item: object) -> list[str]:
    """None for what is compared whole."""
    if isinstance(item, Spec):
        return [*item.keys]
    if isinstance(item, Parameter):
        return ["value", "source"]
    if isinstance(item, ModelPart | Calculation):
        return [*item._fields]
    return [entry.name for entry in fields(item)] if is_dataclass(item) else []


def _is_same_value(old: Value, new: Value) -> bool:
    figures = [_figures(old), _figures(new)]
    return (
        old.nature is new.nature
        and (old.opinions and old.opinions.experts) == (new.opinions and new.opinions.experts)
        and getattr(old, "terms", {}).keys() == getattr(new, "terms", {}).keys()
        and (old.doubts, len(figures[0])) == (new.doubts, len(figures[1]))
        and np.allclose(figures[0], figures[1], rtol=TOLERANCE, atol=0)
    )


def _figures(value: Value) -> list[float]:
    """Enough to tell it from any other."""
    found = [*value.support, value.nominal]
    if isinstance(value, Affine):
        return found + [float(value.terms[name]) for name in sorted(value.terms, key=str)]
    if isinstance(value, Belief):
        return [*value.lows, *value.highs, *value.masses]
    return found if value.nature is Nature.FIXED else [*found, *np.ravel(value.cut(_LEVELS))]
