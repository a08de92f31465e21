"""An Open-PSA model as the plain data of a study file, with results under the same names."""

from __future__ import annotations

from collections.abc import Iterator

from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import Problem, Problems
from uncertain_sdf.formats.open_psa.as_study.event_trees import EventTreeConverter
from uncertain_sdf.formats.open_psa.as_study.events import Events, Keys
from uncertain_sdf.formats.open_psa.as_study.fault_tree import Tree
from uncertain_sdf.formats.open_psa.as_study.values import Values, unused_name
from uncertain_sdf.formats.study.reading import FORMAT
from uncertain_sdf.modelling.parameter import Parameter
from uncertain_sdf.systems.event_tree.tree import EventTree
from uncertain_sdf.systems.fault_tree import FaultTree


def as_study(study: Study) -> tuple[dict[str, object], list[Problem]]:
    """The data, and the warnings. One tree holds all that is defined, and others transfer to it."""
    tops = [model for model in study.models.values() if isinstance(model, FaultTree)]
    event_trees = [model for model in study.models.values() if isinstance(model, EventTree)]
    read = next(iter([*tops, *(link for tree in event_trees for link in tree.links)]), None)
    stated = list(_expressions(read, event_trees))
    losses = Problems()
    values = Values(losses, stated)
    # `tree.gate` would be ambiguous if the name of another tree began with that of this one.
    beginnings = {
        model[:n] for model in study.models for n, mark in enumerate(model) if mark == "."
    }
    holder = tops.pop(0) if tops and tops[0].name not in beginnings else None
    name = holder.name if holder else unused_name("systems", {*study.models, *beginnings})
    home = Tree(name, read, Events(values, stated))

    gates: dict[str, Keys] = {top.name: {"transfer": f"{name}.{top.top}"} for top in tops}
    forks = {}
    for tree in event_trees:
        converter = EventTreeConverter(tree, home)
        if converter.fits:
            forks[tree.name] = converter.as_event_tree()
        else:
            for sequence, gate in converter.as_fault_trees():
                gates[unused_name(f"{tree.name}.{sequence}", study.models)] = gate
    values.finish()

    trees: dict[str, Keys] = {}
    if sections := home.sections():
        top = holder.top if holder else next(iter(home.gates or home.events or _members(home)))
        trees[name] = {"top": top, **sections}
        if not holder:
            losses.add(f"the gates and events are held by a further model, the tree '{name}'")
    trees |= {name: {"top": name, "gates": {name: gate}} for name, gate in gates.items()}
    found = {"parameters": values.parameters, "event_trees": forks, "fault_trees": trees}
    data = {"format": FORMAT, **{key: item for key, item in found.items() if item}}
    return data, list(dict.fromkeys(losses))


def _members(home: Tree) -> list[str]:
    return [member for group in home.common_causes.values() for member in group["members"]]


def _expressions(tree: FaultTree | None, event_trees: list[EventTree]) -> Iterator[Parameter]:
    found = [
        branch.probability for event_tree in event_trees for branch in event_tree.descendants()
    ]
    if tree is not None:
        found += [event.probability for event in tree.events.values()]
        for group in tree.common_causes.values():
            factors = group.mgl or group.alpha or group.phi or [group.beta]
            found += [group.each.probability, *factors]
    return filter(None, found)
