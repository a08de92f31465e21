"""The instructions that every model is compiled to."""

from enum import IntEnum


class Op(IntEnum):
    """An operation on up to four operands a, b, c and d."""

    BLEND = 0
    """a b + (1 - a) c, for a probability a, where b >= c >= 0 is known."""
    MIX = 1
    """a b + d c, for a probability a whose complement is d, and b, c >= 0."""
    ADD = 2
    SUBTRACT = 3
    MULTIPLY = 4
    """Zero times infinity is zero: no exposure, no failure."""
    DIVIDE = 5
    """Zero over zero is zero."""
    MIN = 6
    """Of this and MAX: if c is 1, the result is known to be a, and b only narrows its enclosure."""
    MAX = 7
    RISE = 8
    """1 - exp(-a)."""
    DECAY = 9
    """exp(-a)."""
    LOG = 10
    POWER = 11
    FLOOR = 12
    LESS = 13
    """1 if a < b, else 0."""
    SELECT = 14
    """b if a is 1, c if it is 0."""
    REPAIRABLE = 15
    """a / (a + b) (1 - exp(-a - b)), for a, b >= 0."""
    MEAN_DECAY = 16
    """The mean of exp(-s) for s from a to b."""
    GEOMETRIC = 17
    """The sum of the first b powers of a, from the 0th, for -1/2 <= a <= 1."""
    TESTS = 18
    """How many tests precede time a, one every b hours from time c. All three are exact."""
    AGE = 19
    """The time since the last of those tests, or since 0. At a test, the age just before it."""
    EXPOSURE = 20
    """-log(1 - a), for a probability a: the inverse of RISE."""
    EXHAUSTED = 21
    """That a unit of exposure a has failed, and after it c cold spares, each of exposure b."""
    LASTING = 22
    """One minus that."""

    INPUT = 100
    """Leaves, which are not instructions."""
    CONSTANT = 101
    DIAGRAM = 102
    """A whole decision diagram, which compiles to one BLEND or MIX for each node."""
    PRODUCTS = 103
    """A sum of products, which compiles to MULTIPLY and ADD."""
    SOLVED = 104
    """A probability over time that is solved outside the circuit, and enters it as an input."""
    SHAPED = 105
    """An expression that is compiled already, whose instructions are copied in."""
