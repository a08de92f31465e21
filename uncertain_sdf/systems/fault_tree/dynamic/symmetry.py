"""Parts of a module that can change places unnoticed, so that their states need no order."""

from __future__ import annotations

from collections import defaultdict
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.systems.fault_tree.dynamic.machine import NEVER, Element, States

_IN_ANY_ORDER = ("atleast", "mutex")


class Symmetries:
    """Inputs of one gate that are alike, rates included, and that all else treats alike."""

    def __init__(self, elements: tuple[Element, ...], top: int) -> None:
        self.elements, self.top = elements, top
        shapes: dict[object, int] = {}
        self._shapes: list[int] = []
        for element in elements:
            inputs = tuple(self._shapes[below] for below in self._inputs(element))
            shape = *self._label(element), inputs, len(element.triggers)
            self._shapes.append(shapes.setdefault(shape, len(shapes)))
        self._groups: list[NDArray[np.intp]] = []
        for gate in (element for element in elements if element.kind in _IN_ANY_ORDER):
            alike = defaultdict(list)
            for below in gate.inputs:
                alike[self._shapes[below]].append(below)
            for siblings in alike.values():
                self._add_groups(siblings)

    def sort(self, states: States) -> None:
        """Put the parts of each group in the order of their states."""
        for group in self._groups:
            parts = states[group]
            order = np.lexsort(parts.transpose(1, 2, 0))
            states[group] = np.take_along_axis(parts, order.T[:, None], axis=0)

    def _label(self, element: Element) -> tuple[object, ...]:
        return element.kind, element.needed, element.rates, element.unit == NEVER

    def _inputs(self, element: Element) -> list[int]:
        is_free = element.kind in _IN_ANY_ORDER
        return (
            sorted(element.inputs, key=self._shapes.__getitem__) if is_free else [*element.inputs]
        )

    def _add_groups(self, siblings: list[int]) -> None:
        while len(siblings) > 1:
            first, *others = siblings
            rows: list[list[int]] = []
            siblings = []
            for other in others:
                pairs = self._pairs(first, other)
                fits = not rows or (
                    list(pairs) == rows[0] and {*pairs.values()}.isdisjoint(chain(*rows))
                )
                if pairs and fits and self._can_swap(pairs):
                    rows += [[*pairs], [*pairs.values()]][bool(rows) :]
                else:
                    siblings.append(other)
            self._groups += [np.array(rows)] if rows else []

    def _pairs(self, first: int, second: int) -> dict[int, int]:
        """What stands in the same places below the two, apart from what they share."""
        pairs: dict[int, int] = {}
        waiting = [(first, second)]
        while waiting:
            a, b = waiting.pop()
            if a != b and a not in pairs:
                pairs[a] = b
                one, other = self.elements[a], self.elements[b]
                waiting += zip(self._inputs(one), self._inputs(other), strict=False)
                chances = zip(one.triggers, other.triggers, strict=False)
                waiting += (pair for pair in chances if self.elements[pair[0]].kind == "chance")
        return pairs

    def _can_swap(self, pairs: dict[int, int]) -> bool:
        """Whether the module is the same after the swap."""
        swapped = pairs | {b: a for a, b in pairs.items()}
        if len(swapped) != 2 * len(pairs) or self.top in swapped:
            return False
        units: dict[int, int] = {}
        for index, element in enumerate(self.elements):
            image = self.elements[swapped.get(index, index)]
            inputs, triggers = (
                [swapped.get(n, n) for n in each] for each in (element.inputs, element.triggers)
            )
            arranged = sorted if element.kind in _IN_ANY_ORDER else list
            if (
                self._label(element) != self._label(image)
                or arranged(inputs) != arranged(image.inputs)
                or sorted(triggers) != sorted(image.triggers)
                or units.setdefault(element.unit, image.unit) != image.unit
            ):
                return False
        return True
