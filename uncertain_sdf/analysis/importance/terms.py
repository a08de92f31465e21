"""The numerators and denominators of all the factors, as two circuits.

A row's last columns say which term it wants, so one search can share its budget among all of them.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

import numpy as np

from uncertain_sdf.analysis.importance.subject import Subject
from uncertain_sdf.propagation.affine_circuit import affine_forms
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import (
    ONE,
    ZERO,
    Expression,
    Unknown,
    complement,
    maximum,
    minimum,
    total,
)
from uncertain_sdf.propagation.logic import probability_of
from uncertain_sdf.propagation.measure import ANY_NUMBER, Enclosure
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.uncertainty.affine import Affine
from uncertain_sdf.uncertainty.value import Floats, Interval

BIRNBAUM, IF_FAILED, EXCESS, JOINTLY = range(4)
"""Kinds of numerator. With P1 and P0 the top given that the target has failed or works, and p its
chance, they are P1 - P0, P1, p (P1 - P0) and p P1. For a loose group, the last two are P - P0 and
P - (1 - p) P0.
"""
UNITY, TOP, IF_WORKING = range(3)
"""Kinds of denominator."""


class Term:
    """A circuit whose rows are given as the subject's unknowns, a target and a kind."""

    def __init__(self, subject: Subject, *, numerator: bool) -> None:
        self.subject = subject
        self._target, self._kind = (Unknown(name, Interval(0, 0)) for name in ("target", "kind"))
        self._is_target = [_is(self._target, index) for index in range(len(subject.targets))]
        self._chosen: list[Expression] = [ZERO] * len(subject.probabilities)
        for target, is_it in zip(subject.targets, self._is_target, strict=True):
            for position in target.positions:
                before = self._chosen[position]
                self._chosen[position] = is_it if before is ZERO else maximum(before, is_it)
        program = Program(self._numerator() if numerator else self._denominator())
        self.circuit = Circuit(program, ANY_NUMBER, subject.instants, subject.weights)
        column = {
            unknown: n for n, unknown in enumerate([*subject.unknowns, self._target, self._kind])
        }
        self._columns = np.array([column[unknown] for unknown in self.circuit.unknowns], np.intp)

    def enclose(self, low: Floats, high: Floats, *, slopes: bool) -> tuple[Floats, Floats]:
        """The ends of the value, shape (2, n), and of its slopes, shape (2, n, unknowns)."""
        found = self.circuit.enclose(low[:, self._columns], high[:, self._columns], slopes=slopes)
        gradient = np.zeros((2, *low.shape))
        if slopes:
            gradient[:, :, self._columns] = found.slope_low, found.slope_high
        return np.array([found.low, found.high]), gradient[..., :-2]

    def affine(self, low: Floats, high: Floats) -> Affine:
        """The same in affine arithmetic."""
        return affine_forms(
            self.circuit, low[:, self._columns], high[:, self._columns], self._columns
        )

    def _numerator(self) -> Expression:
        pairs = list(zip(self.subject.targets, self._is_target, strict=True))
        chance = total(_select(is_it, target.chance, ZERO) for target, is_it in pairs)
        is_loose = reduce(maximum, (is_it for target, is_it in pairs if target.is_loose), ZERO)
        weighted = Expression(Op.LESS, IF_FAILED + 0.5, self._kind)
        unforced, jointly = minimum(is_loose, weighted), _is(self._kind, JOINTLY)
        taken = _select(jointly, _select(is_loose, complement(chance), ZERO), ONE)
        taken = _select(_is(self._kind, IF_FAILED), ZERO, taken)
        first = self._top_given(ONE, _select(unforced, ZERO, ONE))
        weight = _select(weighted, _select(is_loose, ONE, chance), ONE)
        return weight * Expression(Op.SUBTRACT, first, taken * self._top_given(ZERO, ONE))

    def _denominator(self) -> Expression:
        return _select(
            _is(self._kind, UNITY), ONE, self._top_given(ZERO, _is(self._kind, IF_WORKING))
        )

    def _top_given(self, state: Expression, applies: Expression) -> Expression:
        structure = self.subject.structure
        pairs = zip(self._chosen, self.subject.probabilities, strict=True)
        events = (
            _select(minimum(expression, applies), state, probability)
            for expression, probability in pairs
        )
        return probability_of(structure, dict(zip(structure.events, events, strict=True)))


class Comparison:
    """One term over another, or less another. A row ends with a target and a kind for each."""

    domain = ANY_NUMBER

    def __init__(
        self, first: Term, second: Term, box: tuple[Floats, Floats], *, divides: bool
    ) -> None:
        self.extreme_at_ends = np.pad(first.subject.extreme_at_ends(*box), (0, 4))
        self._terms, self._divides = (first, second), divides
        self.unknowns: Sequence[Unknown] = [*first.subject.unknowns, *[first._target] * 4]
        self.cost, self.margin = first.circuit.cost + second.circuit.cost, first.subject.margin

    def evaluate(self, points: Floats) -> Floats:
        found = self.enclose(points, points)
        return found.low / 2 + found.high / 2

    def enclose(self, low: Floats, high: Floats, *, slopes: bool = False) -> Enclosure:
        (first, first_slopes), (second, second_slopes) = (
            term.enclose(*rows, slopes=slopes) for term, rows in self._by_term(low, high)
        )
        if self._divides:  # the slope of a ratio is (first' - ratio second') / second
            inverse = 1 / np.maximum(second[::-1], 0)
            value = _product(first, inverse)
            slope = first_slopes - _product(value[..., None], second_slopes)[::-1]
            slope = _product(widest_if_nan(slope), inverse[..., None])
            value = np.where((second[1] == 0) & (value == 0), np.nan, value)
        else:
            value, slope = first - second[::-1], first_slopes - second_slopes[::-1]
        value = widest_if_nan(value * (1 + 2.0**-50 * np.sign(value) * [[-1], [1]]))
        slope = np.pad(widest_if_nan(slope), ((0, 0), (0, 0), (0, 4)))
        return Enclosure(value[0], value[1], slope[0], slope[1])

    def affine(self, low: Floats, high: Floats) -> Affine:
        """The ratio, in affine arithmetic."""
        first, second = (term.affine(*rows) for term, rows in self._by_term(low, high))
        return first / second

    def _by_term(self, low: Floats, high: Floats) -> list[tuple[Term, list[Floats]]]:
        others = [-2, -1], [-4, -3]
        return [
            (term, [np.delete(end, unused, axis=1) for end in (low, high)])
            for term, unused in zip(self._terms, others, strict=True)
        ]


def widest_if_nan(ends: Floats) -> Floats:
    """Where an end is not a number, nothing is known."""
    return np.array([np.fmax(ends[0], -np.inf), np.fmin(ends[1], np.inf)])


def _product(a: Floats, b: Floats) -> Floats:
    corners = np.where((a[:, None] == 0) | (b == 0), 0, a[:, None] * b)
    return np.array([corners.min(axis=(0, 1)), corners.max(axis=(0, 1))])


def _is(selector: Expression, number: int) -> Expression:
    return minimum(
        Expression(Op.LESS, number - 0.5, selector), Expression(Op.LESS, selector, number + 0.5)
    )


def _select(condition: Expression, then: Expression, otherwise: Expression) -> Expression:
    return Expression(Op.SELECT, condition, then, otherwise)
