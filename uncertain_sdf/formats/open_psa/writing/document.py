"""The definitions of one file, as they gather."""

from __future__ import annotations

from uncertain_sdf.errors import KeyPath, Problems
from uncertain_sdf.formats.open_psa.writing.markup import Name, Names, Tag, definition, label, tag
from uncertain_sdf.formats.open_psa.writing.numbers import Numbers

EVENTS = "events"
"""The space of names that gates and events share with initiating events, which name results."""


class Container:
    """A `define-fault-tree`. Everything in it is public."""

    def __init__(self, names: Names, name: str, about: str) -> None:
        self.names, self.owner, self.about = names, name, about
        self.name = names.new(name, "fault trees")
        self._gates: list[Tag] = []
        self.others: list[Tag] = []

    def new_name(self, wanted: str, path: KeyPath | None = None) -> Name:
        """A name for one of its gates or events."""
        return self.names.new(wanted, EVENTS, path, self.owner)

    def gate(self, name: Name, formula: Tag, about: str = "") -> Tag:
        """Define a gate, after those below it, and return a reference to it."""
        self._gates.append(definition("gate", name, formula, about=about))
        return tag("gate", name=name)

    def event(self, name: Name, content: Tag, about: str = "") -> Tag:
        """The same for a basic event, or with a Boolean constant for a house event."""
        kind = "house-event" if content.kind == "constant" else "basic-event"
        self.others.append(definition(kind, name, content, about=about))
        return tag(kind, name=name)

    def definitions(self) -> list[Tag]:
        """Itself from the top down, unless it is empty."""
        content = [*reversed(self._gates), *self.others]
        return [definition("fault-tree", self.name, *content, about=self.about)] if content else []


class Document:
    """`losses` says what the file does not hold as it was stated."""

    def __init__(self) -> None:
        self.names, self.losses = Names(), Problems()
        self.numbers = Numbers(self.names, self.losses)
        self.event_trees: list[Tag] = []
        self._containers: list[Container] = []

    def container(self, name: str, about: str = "") -> Container:
        """A new fault tree."""
        self._containers.append(Container(self.names, name, about))
        return self._containers[-1]

    def root(self, title: str) -> Tag:
        """The whole, with its names settled."""
        self.losses += self.names.settle()
        trees = [item for container in self._containers for item in container.definitions()]
        data = [tag("model-data", *self.numbers.definitions)] if self.numbers.definitions else []
        return tag("opsa-mef", *label(title), *self.event_trees, *trees, *data)
