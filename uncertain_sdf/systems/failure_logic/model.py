"""A failure-logic model as the user states it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from itertools import islice

from uncertain_sdf.errors import InputError, Problems, did_you_mean
from uncertain_sdf.graphs import cycles, describe_cycle
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.event import Event
from uncertain_sdf.modelling.logic_text import Term, term_reader
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.modelling.spec import Reader, Scope, Spec, key
from uncertain_sdf.systems.failure_logic import flows

TOTAL_LOSS = "total_loss"
TERM = term_reader(flows.BUILT_IN, comparisons=True)
_KINDS = ("source", *flows.BUILT_IN, "logic", "use")
_NAMES = readers.list_of(readers.NAME)
_FAILURES = readers.list_of(readers.one_of(*flows.FAILURES_OF_DATA, *flows.FAILURES_OF_FLAGS))


def _read_failures(given: object, scope: Scope) -> tuple[str, ...]:
    return () if given in ([], ()) else _FAILURES.read(given, scope)


class OperatorType(Spec):
    """Logic that several operators use."""

    inputs: tuple[str, ...] = key(_NAMES, "The names that the logic gives to its inputs.")
    logic: Term = key(TERM, "The output, in terms of the inputs.")
    description: str = key(readers.TEXT, "Free text.", "")

    def check(self, problems: Problems) -> None:
        if len({*self.inputs} - flows.CONSTANTS.keys()) < len(self.inputs):
            problems.add("each input needs a name of its own, which is no state's", "inputs")
        for name in flows.inputs_of(self.logic):
            if name not in self.inputs:
                problems.add(f"'{name}' is not an input{did_you_mean(name, self.inputs)}", "logic")


class FunctionalOperator(Spec):
    """One function of a component, with one output."""

    source: str | None = key(
        Reader(readers.one_of(*flows.CONSTANTS).read, {"enum": [*flows.CONSTANTS, True, False]}),
        "The state of an output that needs no input.",
        None,
    )
    function: tuple[str, ...] = key(_NAMES, "It needs all of these.", None)
    comparator: tuple[str, ...] = key(_NAMES, "True if those that are present disagree.", None)
    voter: tuple[str, ...] = key(_NAMES, "The majority of those that are present.", None)
    selector: tuple[str, ...] = key(_NAMES, "The first that is not lost.", None)
    logic: Term | None = key(TERM, "The output, in terms of other operators.", None)
    use: str | None = key(readers.NAME, "One of the model's operator types.", None)
    inputs: tuple[str, ...] = key(_NAMES, "What the inputs of that type are connected to.", None)
    failures: tuple[str, ...] | None = key(
        Reader(_read_failures, {**_FAILURES.schema, "minItems": 0}),
        "If not both generic ones.",
        None,
    )
    default: bool = key(readers.FLAG, "A Boolean output once the component is lost.", False)
    description: str = key(readers.TEXT, "Free text.", "")

    def check(self, problems: Problems) -> None:
        if len(self.given & {*_KINDS}) != 1:
            problems.add(f"an operator needs exactly one of {readers.alternatives(_KINDS)}")
        if (self.use is None) != (self.inputs is None):
            problems.add("'use' and 'inputs' go together")
        if self.comparator and len(self.comparator) < 2:
            problems.add("a comparator needs at least two inputs", "comparator")

    @property
    def kind(self) -> str:
        """The key that says what it does."""
        return next(name for name in _KINDS if name in self.given)

    @property
    def term(self) -> Term:
        """What it computes. For a type that it uses, the inputs alone."""
        if self.source or self.logic:
            return self.logic or Term(str(self.source))
        return Term(self.kind, tuple(map(Term, self.inputs or getattr(self, self.kind))))


class Component(Spec):
    """A physical unit, and the functions in it."""

    operators: Mapping[str, FunctionalOperator] = key(
        readers.named(FunctionalOperator.reader()), "Operators by name."
    )
    total_loss: bool = key(readers.FLAG, "Whether all its outputs can be lost at once.", True)
    description: str = key(readers.TEXT, "Free text.", "")


Address = tuple[str, str]
"""A component, and an operator in it."""


class StatedLogic(Model):
    """The keys, and the checks across them."""

    kind = "failure_logic"
    section = "failure_logic"

    feared: Term = key(TERM, "The feared event, as logic over the operators' outputs.")
    components: Mapping[str, Component] = key(readers.named(Component.reader()), "By name.")
    operator_types: Mapping[str, OperatorType] = key(
        readers.named(OperatorType.reader()), "Logic that several operators use.", {}
    )
    events: Mapping[str, Event] = key(
        readers.named(Event.reader()), "How likely each failure is, by its name in cut sets.", {}
    )
    mission_time: float = key(readers.PERIOD, "The time that their probability refers to.", "1 y")

    @cached_property
    def operators(self) -> dict[Address, FunctionalOperator]:
        """Every operator of every component."""
        components = self.components.items()
        return {
            (name, word): op for name, part in components for word, op in part.operators.items()
        }

    @cached_property
    def _by_full_name(self) -> dict[str, Address]:
        return {".".join(address): address for address in self.operators}

    def address(self, name: str, component: str = "") -> Address:
        """The operator that a name means inside a component."""
        if (component, name) in self.operators:
            return component, name
        if name not in self._by_full_name:
            known = [*self._by_full_name, *(word for at, word in self.operators if at == component)]
            raise InputError(
                f"the input '{name}' is not connected: no operator has that name"
                f"{did_you_mean(name, known)}"
            )
        return self._by_full_name[name]

    def feeding(self, address: Address) -> list[Address]:
        """The operators that one reads."""
        return [
            self.address(name, address[0]) for name in flows.inputs_of(self.operators[address].term)
        ]

    def check(self, problems: Problems) -> None:
        if len(self._by_full_name) < len(self.operators):
            problems.add("two operators have the same full name; take the dots out", "components")
        for name in flows.inputs_of(self.feared):
            with problems.at("feared"):
                self.address(name)
        for (component, name), operator in self.operators.items():
            with problems.at("components", component, "operators", name):
                if name in (*flows.CONSTANTS, TOTAL_LOSS):
                    raise InputError("this word has a meaning of its own; choose another name")
                self.feeding((component, name))
                self._check_use(operator)
        for loop in () if problems else islice(cycles(self.operators, self.feeding), 20):
            cause = f"a loop among operators: {describe_cycle(map('.'.join, reversed(loop)))}"
            problems.add(cause, "components", loop[0][0], "operators", loop[0][1])

    def _check_use(self, operator: FunctionalOperator) -> None:
        if operator.use is None:
            return
        if operator.use not in self.operator_types:
            hint = did_you_mean(operator.use, self.operator_types)
            raise InputError(f"'{operator.use}' is not defined under operator_types{hint}")
        wanted = self.operator_types[operator.use].inputs
        if missing := wanted[len(operator.inputs) :]:
            raise InputError(f"the input '{missing[0]}' of '{operator.use}' is not connected")
        if len(operator.inputs) > len(wanted):
            raise InputError(f"'{operator.use}' takes only {len(wanted)} inputs")
