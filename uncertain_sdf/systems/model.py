"""What every kind of model offers to the analyses."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Protocol

from uncertain_sdf.budget import Budget
from uncertain_sdf.propagation.expression import Expression
from uncertain_sdf.propagation.measure import Measure
from uncertain_sdf.systems.inputs import Adjustments, Inputs, Place
from uncertain_sdf.systems.readers import TEXT, read_name
from uncertain_sdf.systems.spec import Spec, key


@dataclass(frozen=True)
class Solution:
    """A model's measures, ready to propagate."""

    measures: dict[str, Measure]
    judged: str | None = None
    """The measure that a SIL is read from."""
    over_time: Expression | None = None
    """The probability of failure as it changes over the mission."""


class Formulation(Protocol):
    """A model whose inputs are resolved and checked. Nothing costly has been done yet."""

    @property
    def inputs(self) -> Inputs:
        """The values that it uses, and the warnings."""

    def solve(self, budget: Budget) -> Solution:
        """Do the costly part."""


class Model(Spec):
    """A named model of one kind."""

    kind: ClassVar[str]
    """As results and `usdf new` name it."""
    section: ClassVar[str]
    """The key that holds models of this kind in a study file."""

    name: str
    target: int | None
    description: str = key(TEXT, "Free text.", "")

    def __init__(self, name: str, /, **keys: object) -> None:
        vars(self)["name"] = read_name(name)
        super().__init__(**keys)

    @property
    def place(self) -> Place:
        """Where this model stands in its study."""
        return Place(self.name, (self.section, self.name))

    @property
    def needs_verdict(self) -> bool:
        """Whether a verification is incomplete without a verdict on this model."""
        return self.target is not None

    def formulate(self, adjustments: Adjustments) -> Formulation:
        """Resolve the inputs. Faults are noted in the result's `inputs`."""
        raise NotImplementedError

    def part(self, name: str) -> Model | None:
        """A part of this model, such as a gate, as a model of its own."""
        return None

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"
