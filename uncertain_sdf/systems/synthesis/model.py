"""A synthesis as the user states it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

from uncertain_sdf.errors import InputError, Problems, did_you_mean
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.model import Model, model_in
from uncertain_sdf.modelling.parameter import FRACTION, RATE, Parameter
from uncertain_sdf.modelling.spec import Reader, Scope, Spec, files_in, key
from uncertain_sdf.systems.failure_logic import FailureLogic
from uncertain_sdf.systems.failure_logic.model import TOTAL_LOSS
from uncertain_sdf.systems.fault_tree import FaultTree
from uncertain_sdf.systems.synthesis import assignment
from uncertain_sdf.systems.synthesis.assignment import OTHER_TYPE, TOTAL_LOSS_TYPE, Assigned

TOTAL_LOSS_SHARE = "90 %"


class CutSetList(tuple[tuple[str, ...], ...]):
    """Cut sets that have been read, each as the sorted names of its failures."""

    __slots__ = ()


_LISTED = readers.list_of(readers.list_of(readers.NAME))


def _read_cut_sets(given: object, scope: Scope) -> CutSetList:
    if isinstance(given, CutSetList):
        return given
    if not isinstance(given, str):
        listed = _LISTED.read(given, scope) if given else ()
        return CutSetList(dict.fromkeys(tuple(sorted({*entry})) for entry in listed))
    file, _, name = given.partition("#")
    lists: Mapping[str, CutSetList] = files_in(scope).read(file, "read_cut_sets")
    if name not in lists and (name or len(lists) != 1):
        hint = did_you_mean(name, lists) or f"; write '{file}#{next(iter(lists))}'"
        raise InputError(f"say which of the file's lists is meant{hint}")
    return lists[name or next(iter(lists))]


class FailureType(Spec):
    """A type of failure, for all components."""

    matches: tuple[str, ...] = key(
        readers.one_or_more(readers.NAME), "Patterns such as *.loss for its failures' names.", None
    )
    share: Parameter | None = key(FRACTION.reader, "Of a component's rate.", None)
    test_period: float | None = key(readers.PERIOD, "How long it can stay latent.", None)


class ComponentRates(Spec):
    """What is particular to one component."""

    rate: Parameter | None = key(RATE.reader, "Of all its failures together.", None)
    rates: Mapping[str, Parameter] = key(readers.named(RATE.reader), "By type.", {})
    test_periods: Mapping[str, float] = key(readers.named(readers.PERIOD), "By type.", {})


class StatedSynthesis(Model):
    """The keys, and the checks across them."""

    kind = "synthesis"
    section = "syntheses"

    of: FailureLogic | FaultTree | None = key(
        model_in(FailureLogic.section, FaultTree.section), "The model that gives the sets.", None
    )
    cut_sets: CutSetList | None = key(
        Reader(_read_cut_sets, {"anyOf": [{**_LISTED.schema, "minItems": 0}, {"type": "string"}]}),
        "In place of a model: the sets themselves, or the name of a file.",
        None,
    )
    max_order: int | None = key(readers.COUNT, "Take only sets of at most this size.", None)
    mapping: Mapping[str, Assigned] = key(
        assignment.MAPPING, "Each failure's component and type, or the name of a table.", {}
    )
    rule: tuple[str, ...] = key(
        assignment.RULES, "How a failure's name tells its component.", assignment.DEFAULT_RULE
    )
    types: Mapping[str, FailureType] = key(readers.named(FailureType.reader()), "By name.", {})
    rate: Parameter | None = key(RATE.reader, "Of each component that has none of its own.", None)
    components: Mapping[str, ComponentRates] = key(
        readers.named(ComponentRates.reader()), "Rates and test periods by component.", {}
    )
    mission_time: float = key(readers.PERIOD, "The exposure to a failure that is not latent.", 1)
    minimal_only: bool = key(readers.FLAG, "Whether to drop sets that hold another.", True)
    compare_with: StatedSynthesis | None = key(model_in(section), "Another design.", None)

    @cached_property
    def all_types(self) -> dict[str, FailureType]:
        """The stated types, with the defaults of total loss and of all other failures."""
        defaults = {"matches": f"*{TOTAL_LOSS}", "share": TOTAL_LOSS_SHARE}
        stated = self.types.get(TOTAL_LOSS_TYPE, FailureType())
        filled = stated.replacing(
            **{k: default for k, default in defaults.items() if k not in stated.given}
        )
        return {OTHER_TYPE: FailureType(), **self.types, TOTAL_LOSS_TYPE: filled}

    def check(self, problems: Problems) -> None:
        if (self.of is None) == (self.cut_sets is None):
            problems.add("a synthesis needs exactly one of 'of' and 'cut_sets'")
        if OTHER_TYPE in self.types and self.types[OTHER_TYPE].share is not None:
            problems.add("this type takes what the others leave", "types", OTHER_TYPE, "share")
