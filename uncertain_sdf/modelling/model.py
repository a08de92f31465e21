"""What every kind of model offers to the analyses."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, NamedTuple, Protocol, Self

from uncertain_sdf.budget import Budget
from uncertain_sdf.errors import Doubt, InputError, did_you_mean
from uncertain_sdf.modelling.event_logic import Failure
from uncertain_sdf.modelling.inputs import Adjustments, Inputs, Place
from uncertain_sdf.modelling.readers import NAME, TEXT, alternatives, read_name
from uncertain_sdf.modelling.spec import Reader, Scope, Spec, key, look_up
from uncertain_sdf.propagation.curve import Curve
from uncertain_sdf.propagation.expression import Expression
from uncertain_sdf.propagation.measure import Measure
from uncertain_sdf.propagation.propagate import Settings
from uncertain_sdf.propagation.quantity import Quantity


@dataclass(frozen=True)
class Constraint:
    """A cap on the SIL that does not come from the judged measure."""

    kind: str
    subject: str
    """What it applies to, and why."""
    needs: tuple[float, ...]
    """For SIL 1 to 4, what `measure` must at least be: 0 always passes and infinity never does."""
    measure: Measure | None = None


class UpperLimit(NamedTuple):
    """A measure that has to stay below a limit."""

    subject: str
    measure: Measure | None
    """None if the subject is the name of a sampled measure."""
    limit: float


class RequiredFigure(NamedTuple):
    """A figure to reach, which is finer than a SIL's band."""

    kind: str
    """The key that states it."""
    measure: str
    limit: float
    """What the measure of that name has to stay below."""


class Premise(NamedTuple):
    """What the method assumes: that a measure stays below a limit. If it may not, a doubt."""

    measure: Measure
    limit: float
    doubt: Doubt


class OtherReading(NamedTuple):
    """What the user may have meant in place of a model. If its decision differs, a doubt."""

    model: Model
    doubt: Doubt


class Propagator(Protocol):
    """The common propagation, under the settings of one analysis."""

    @property
    def confidence(self) -> float:
        """How sure a claim has to be."""

    @property
    def settings(self) -> Settings:
        """How to sample, and how hard to search."""

    def bound(self, measure: Measure, limits: Sequence[float] = (), effort: float = 1) -> Quantity:
        """Propagate a measure, which will be compared with `limits`."""


@dataclass
class Solution:
    """A model's measures, ready to propagate."""

    measures: dict[str, Measure]
    judged: str | None = None
    """The measure that a SIL is read from."""
    over_time: Expression | None = None
    """The probability of failure as it changes over the mission."""
    reciprocals: dict[str, str] = field(default_factory=dict)
    """Further measures, each one over the measure that it names."""
    complements: dict[str, str] = field(default_factory=dict)
    """Further measures, each one minus the measure that it names."""
    sampled: Callable[[Settings], Mapping[str, Quantity]] | None = None
    """Gives further measures, which only a simulation can estimate."""
    curve: Callable[[int, Settings], Curve] | None = None
    """In place of `over_time`, gives a curve with so many points."""
    parts: dict[str, Measure] = field(default_factory=dict)
    """The judged measure of each part by itself."""
    constraints: list[Constraint] = field(default_factory=list)
    architecture_assessed: bool | None = None
    """None where architecture has no meaning."""
    required: list[RequiredFigure] = field(default_factory=list)
    premises: list[Premise] = field(default_factory=list)
    failure: Failure | None = None
    confidence_above: float = 0.0
    """A confidence that the standard asks a verdict to exceed."""
    effort: float = 1.0
    """The share of the usual work for each measure but the judged one."""
    ceilings: list[UpperLimit] = field(default_factory=list)
    findings: Callable[[Propagator], object] | None = None
    """Works out what is particular to the kind, as a dataclass."""


class Formulation(Protocol):
    """A model whose inputs are resolved and checked. Nothing costly has been done yet."""

    @property
    def inputs(self) -> Inputs:
        """The values that it uses, and the warnings."""

    def solve(self, budget: Budget, *, brief: bool) -> Solution:
        """Do the costly part. If `brief`, what a verdict does not need may be left out."""


@dataclass(frozen=True)
class Redesign:
    """A change to a model that its owner can decide on."""

    kind: Literal["test_interval", "channel", "trip_on_detection"]
    subject: str
    apply: Callable[[Any, float], Model]
    """From the model, or one that is already changed elsewhere, and the new interval."""
    interval: float = 0.0
    """For a test interval, the present one."""
    description: str = ""


class Named(Spec):
    """Something that stands by its name in a section of a study."""

    section: ClassVar[str]

    name: str
    description: str = key(TEXT, "Free text.", "")

    def __init__(self, name: str, /, **keys: object) -> None:
        vars(self)["name"] = read_name(name)
        super().__init__(**keys)

    @classmethod
    def reference(cls) -> Reader[Self]:
        """For a key that holds the name of one of these or, in a script, the thing itself."""

        def read(given: object, scope: Scope) -> Any:
            return (
                given if isinstance(given, cls) else look_up(scope, cls.section, read_name(given))
            )

        return Reader(read, NAME.schema)

    @property
    def place(self) -> Place:
        """Where this stands in its study."""
        return Place(self.name, (self.section, self.name))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"


class Model(Named):
    """A model of one kind."""

    kind: ClassVar[str]
    """As results and `usdf new` name it."""

    target: int | None = None
    home: Place | None = None
    """Where its keys stand, if not under its own name."""
    doubts: tuple[Doubt, ...] = ()
    """Those that came of reading it."""
    other_readings: tuple[OtherReading, ...] = ()

    @property
    def place(self) -> Place:
        return self.home or super().place

    @property
    def needs_verdict(self) -> bool:
        """Whether a verification is incomplete without a verdict on this model."""
        return self.target is not None

    @property
    def covers_tests(self) -> bool:
        """Whether its default mission lasts as long as its longest test interval."""
        return self.needs_verdict

    @property
    def states_mission(self) -> bool:
        """Whether its mission time was stated, and is no default."""
        return "mission_time" in self.given

    def renamed(self, name: str) -> Self:
        """A copy with unknowns of its own, apart from the named ones."""
        return self._with(name=name, home=None)

    def doubted(self, doubts: Iterable[Doubt], other_readings: Iterable[OtherReading] = ()) -> Self:
        """A copy with these as well."""
        return self._with(
            doubts=(*self.doubts, *doubts), other_readings=(*self.other_readings, *other_readings)
        )

    def formulate(self, adjustments: Adjustments) -> Formulation:
        """Resolve the inputs. Faults are noted in the result's `inputs`."""
        raise NotImplementedError

    def redesigns(self) -> list[Redesign]:
        """The changes to try when a target is not met."""
        return []

    def part(self, name: str) -> Model | None:
        """A part of this model, such as a gate, as a model of its own."""
        return None


def model_in(*sections: str) -> Reader[Any]:
    """For a key that names a model in any of these sections or, in a script, holds one."""

    def read(given: object, scope: Scope) -> Any:
        if isinstance(given, Model):
            if given.section not in sections:
                raise InputError(f"this takes one of the {alternatives(sections)}, not {given!r}")
            return given
        name = read_name(given)
        homes = {own: home for home in sections if home in scope for own in scope[home].given}
        if name not in homes:
            hint = did_you_mean(name, homes)
            raise InputError(f"'{name}' is not defined under {alternatives(sections)}{hint}")
        return look_up(scope, homes[name], name)

    return Reader(read, NAME.schema)
