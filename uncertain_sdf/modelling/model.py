"""What every kind of model offers to the analyses."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

from uncertain_sdf.budget import Budget
from uncertain_sdf.catalogue import KINDS
from uncertain_sdf.errors import Doubt, InputError, did_you_mean
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.inputs import Adjustments, Inputs, Place
from uncertain_sdf.modelling.readers import NAME, TEXT, alternatives, read_name
from uncertain_sdf.modelling.solution import Formulation, Solution, probability_of_failure
from uncertain_sdf.modelling.spec import Item, Reader, Scope, Spec, is_same, key, look_up
from uncertain_sdf.uncertainty.notation import key_problems, object_schema
from uncertain_sdf.uncertainty.units import YEAR


class OtherReading(NamedTuple):
    """What the user may have meant in place of a model. If its decision differs, a doubt."""

    model: Model
    doubt: Doubt


@dataclass(frozen=True)
class Redesign:
    """A change to a model that its owner can decide on."""

    kind: str
    subject: str
    apply: Callable[[Any, float], Model]
    """From the model, or one that is already changed elsewhere, and the new interval."""
    interval: float = 0.0
    """For a test interval, the present one."""
    description: str = ""
    sentence: str = ""
    """The advice, for any other change than that of a test interval."""
    of: Model | None = None
    """The model to change, if that is a part of the one that is analysed."""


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
    def may_be_in_series(self) -> bool:
        """Whether its only target is a SIL, for a measure that is likely to be a `Series`."""
        return False

    @property
    def target_sources(self) -> tuple[Model, ...]:
        """The models that set its target."""
        return ()

    @property
    def depends_on_order(self) -> bool:
        """Whether it refers by position to lists whose order would not matter otherwise."""
        return False

    @property
    def covers_tests(self) -> bool:
        """Whether its default mission lasts as long as its longest test interval."""
        return self.needs_verdict

    @property
    def states_mission(self) -> bool:
        """Whether its mission time was stated, and is no default."""
        return "mission_time" in self.given

    @property
    def stated_mission(self) -> float | None:
        """That time, if it was stated."""
        time: float | None = vars(self)["mission_time"] if "mission_time" in self.given else None
        return time

    def renamed(self, name: str) -> Self:
        """A copy with unknowns of its own, apart from the named ones."""
        return self._with(name=name, home=None)

    def doubted(self, doubts: Iterable[Doubt], other_readings: Iterable[OtherReading] = ()) -> Self:
        """A copy with these as well."""
        return self._with(
            doubts=(*self.doubts, *doubts), other_readings=(*self.other_readings, *other_readings)
        )

    @property
    def possible_doubts(self) -> list[Doubt]:
        """Its doubts, and those that it has if its other readings matter."""
        return [*self.doubts, *(reading.doubt for reading in self.other_readings)]

    def with_doubts(self, doubts: Iterable[Doubt]) -> Self:
        """A copy with these alone, and with no other reading."""
        return self._with(doubts=tuple(doubts), other_readings=())

    def formulate(self, adjustments: Adjustments) -> Formulation:
        """Resolve the inputs. Faults are noted in the result's `inputs`.

        By default, the measures are the probability of what `failure_in` gives, and its average.
        """
        return FailureFormulation(self, adjustments)

    def redesigns(self) -> list[Redesign]:
        """The changes to try when a target is not met."""
        return []

    def part(self, name: str) -> Model | None:
        """A part of this model, such as a gate, as a model of its own."""
        return None

    def has_node(self, reference: str) -> bool:
        """Whether `NODE` or `NODE=STATE` is something of this model to ask about, or to observe."""
        return False

    def observing(self, query: Sequence[str], evidence: Sequence[str]) -> Model:
        """A copy that is asked about some of those, with others observed."""
        raise NotImplementedError

    def failure_in(self, whole: Assembly, part: str) -> int:
        """The literal that it has failed, or that `part` has. A kind with this can be a part."""
        raise NotImplementedError

    def has_body_of(self, other: Model) -> bool:
        """Whether the two state the same, whatever part of it each stands for."""
        sections = (key for key in self.keys if isinstance(getattr(self, key), Mapping))
        return all(is_same(getattr(self, key), getattr(other, key)) for key in sections)


class FailureFormulation:
    """A model that is the logic of its failure."""

    def __init__(self, model: Model, adjustments: Adjustments) -> None:
        self.model, self.inputs = model, Inputs(adjustments, model.stated_mission or YEAR)
        self.whole = Assembly(self.inputs, model)
        self.logic, self.top = self.whole.logic, model.failure_in(self.whole, "")
        self.whole.check([self.top])

    def solve(self, budget: Budget, *, brief: bool) -> Solution:
        """The probability at the mission time and, where time matters, its average."""
        return probability_of_failure(self.whole, self.top, self.model.target is not None, budget)


class ModelPart(NamedTuple):
    """The failure of a model, or of the `part` of it with that name, within another model."""

    model: Model
    part: str = ""

    def __str__(self) -> str:
        return self.label

    @property
    def label(self) -> str:
        """Its name among an assembly's `uses`."""
        return ".".join(filter(None, (self.model.place.name, self.part)))

    def literal(self, whole: Assembly, place: Place) -> int:
        """For the key `model` of what stands at `place`."""
        return whole.failure(self.model, self.part, place.within("model"))


def _read_part(given: object, scope: Scope) -> ModelPart:
    """`NAME` or `NAME.PART` in a file; a model, or a pair of a model and a name, in a script."""
    model, part = given if isinstance(given, tuple) and len(given) == 2 else (given, "")
    if not isinstance(model, Model):
        homes = {name: home for home in KINDS if home in scope for name in scope[home].given}
        name = text = read_name(model)
        while name not in homes and "." in name:
            name = name.rpartition(".")[0]
        if name not in homes:
            raise InputError(f"there is no model '{text}'{did_you_mean(name, homes)}")
        model, part = look_up(scope, homes[name], name), part or text[len(name) + 1 :]
    if type(model).failure_in is Model.failure_in:
        raise InputError(
            f"'{model.name}' is one of the {model.section}, which have no one probability of "
            "being failed, and so cannot be a part"
        )
    return ModelPart(model, part and read_name(part))


PART = Reader(_read_part, NAME.schema)


def part_key() -> Any:
    """Declare the key `model`."""
    return key(PART, "The failure of another model, or as NAME.PART of a part of it.", None)


def or_part(reader: Reader[Item]) -> Reader[Item | ModelPart]:
    """For a key that holds a value, or `{model: NAME}` in its place."""

    def read(given: object, scope: Scope) -> Item | ModelPart:
        if isinstance(given, Model | ModelPart):
            return PART.read(given, scope)
        if not (isinstance(given, Mapping) and "model" in given):
            return reader.read(given, scope)
        key_problems(given, ("model",), ()).raise_if_any()
        return PART.read(given["model"], scope)

    schema = object_schema({"model": PART.schema}, ["model"])
    return Reader(read, {"anyOf": [reader.schema, schema]})


def require_part(model: Model, part: str, names: Iterable[str], noun: str) -> None:
    """Refuse a part that is not among these."""
    if part not in (names := list(names)):
        raise InputError(f"'{model.name}' has no {noun} '{part}'{did_you_mean(part, names)}")


def model_in(*sections: str) -> Reader[Any]:
    """For a key that names a model in any of these sections or, in a script, holds one."""

    def read(given: object, scope: Scope) -> Any:
        if isinstance(given, Model):
            if given.section not in sections:
                raise InputError(f"this takes one of the {alternatives(sections)}, not {given!r}")
            return given
        name = read_name(given)
        homes = {name: home for home in sections if home in scope for name in scope[home].given}
        if name not in homes:
            hint = did_you_mean(name, homes)
            raise InputError(f"'{name}' is not defined under {alternatives(sections)}{hint}")
        return look_up(scope, homes[name], name)

    return Reader(read, NAME.schema)
