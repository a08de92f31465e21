"""What one expert may say, as a value."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import pairwise

from uncertain_sdf.errors import InputError
from uncertain_sdf.evidence.masses import Masses
from uncertain_sdf.uncertainty.units import Dimension, read_number, require_dimension
from uncertain_sdf.uncertainty.value import Belief, Interval, Number, Span, as_interval

STATES = frozenset({"works", "fails"})


class States(Interval):
    """Masses on a component's state. As a value, it is the range of the probability of failure.

    >>> States(works=0.75, fails=0.125, unknown=0.125).support
    (0.125, 0.25)
    """

    def __init__(self, works: Number, fails: Number, unknown: Number | None = None) -> None:
        self.works, self.fails = (
            read_number(figure, Dimension.FRACTION).number for figure in (works, fails)
        )
        rest = max(1 - self.works - self.fails, 0)
        self.unknown = rest if unknown is None else read_number(unknown, Dimension.FRACTION).number
        self.masses = Masses({("works",): self.works, ("fails",): self.fails, STATES: self.unknown})
        super().__init__(self.fails, min(self.fails + self.unknown, 1))
        self.dimension = Dimension.FRACTION

    @classmethod
    def at_time(cls, rate: Span, time: Number) -> States:
        """Of a component that is never repaired, and whose rate lies in an interval."""
        rates, hours = as_interval(rate), read_number(time, Dimension.DURATION).number
        require_dimension("this", rates.dimension, Dimension.RATE)
        if rates.low < 0 or hours < 0:
            raise InputError("neither the rate nor the time can be negative")
        least, most = (-math.expm1(-end * hours) for end in rates.support)
        return cls(math.exp(-rates.high * hours), least, most - least)

    def __repr__(self) -> str:
        return f"States(works={self.works!r}, fails={self.fails!r}, unknown={self.unknown!r})"


def nested(statements: Iterable[tuple[Span, Number]]) -> Belief:
    """From intervals within each other, each with the confidence that it holds the true value.

    >>> nested([((2, 3), 0.5), ((1, 8), 1)])
    Belief([((1.0, 8.0), 0.5), ((2.0, 3.0), 0.5)])
    """
    read = [
        (read_number(level, Dimension.FRACTION).number, as_interval(figure))
        for figure, level in statements
    ]
    read.sort(key=lambda statement: statement[0])
    if not read or read[-1][0] != 1 or read[0][0] <= 0:
        raise InputError("confidences must be above 0, and the widest interval needs 100 %")
    for (_, inner), (_, outer) in pairwise(read):
        if inner.low < outer.low or inner.high > outer.high:
            raise InputError("an interval with more confidence must contain those with less")
    steps = [after - before for before, after in pairwise([0, *(level for level, _ in read)])]
    return Belief(zip((interval for _, interval in read), steps, strict=True))
