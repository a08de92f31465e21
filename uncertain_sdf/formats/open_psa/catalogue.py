"""Everything that a set of Open-PSA files defines, and what a name means where it is used."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from uncertain_sdf.errors import InputError, Problem, Problems, did_you_mean
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.xml_document import Element, read_xml
from uncertain_sdf.systems.fault_tree.tree import MOST_EVENTS, too_many_events

ROOTS = ("opsa-mef", "open-psa")
EVENTS = ("gate", "basic-event", "house-event")
_KINDS = (*EVENTS, "parameter", "CCF-group", "initiating-event", "event-tree", "rule", "alignment")
MOST_FILES = 200
_WHOLE_FILE = re.compile(r"|xpointer\(/(opsa-mef|open-psa|\*)/(\*|node\(\))\)")
_WITH_UNITS = ("define-parameter", "parameter", "system-mission-time", "mission-time")
_NOTES = ("label", "attributes")
_WHY_NOT = {
    "include": "a file can be included only where a definition can stand",
    "define-extern-library": "no outside code is ever loaded",
    "define-extern-function": "no outside code is ever loaded",
    "extern-function": "no outside code is ever loaded",
    "define-substitution": "it acts on cut sets, and has no exact probability",
}


@dataclass(frozen=True, eq=False, slots=True)
class Definition:
    """An element that defines something, with its file and the containers around it."""

    kind: str
    name: str
    """The plain name if it is public, else the path through its containers."""
    element: Element
    source: Source
    scope: tuple[str, ...]

    @property
    def label(self) -> str:
        """The text of its label, if it has one."""
        return " ".join(self.element.findtext("label", "").split())

    def problem(self, cause: str, element: Element | None = None) -> Problem:
        """A problem at this definition, or at an element inside it."""
        line = (self.element if element is None else element).sourceline
        return Problem(cause, (self.name,) if self.name else (), self.source.name, line)

    def error(self, cause: str, element: Element | None = None) -> InputError:
        """The same, to raise."""
        return InputError(self.problem(cause, element))

    def unsupported(self, element: Element) -> InputError:
        """The refusal of a construct, by its name."""
        why = f": {_WHY_NOT[element.tag]}" if element.tag in _WHY_NOT else " here"
        return self.error(f"<{element.tag}> is not supported{why}", element)

    def attribute(self, element: Element, name: str) -> str:
        """An attribute that has to be there."""
        value = element.get(name, "").strip()
        if not value:
            raise self.error(f"<{element.tag}> needs the attribute '{name}'", element)
        return value

    def only_child(self, what: str, element: Element | None = None) -> Element:
        """The one thing inside an element, apart from notes."""
        element = self.element if element is None else element
        children = contents(element)
        if len(children) != 1:
            raise self.error(f"<{element.tag}> takes one {what}, not {len(children)}", element)
        return children[0]


def contents(element: Element) -> list[Element]:
    """The children that carry meaning."""
    return [child for child in element if child.tag not in _NOTES]


class Catalogue:
    """The definitions of all the files. Events, parameters and groups each have their own names."""

    def __init__(self, sources: list[Source]) -> None:
        self.problems = Problems()
        self.definitions: list[Definition] = []
        self._by_name: dict[tuple[str, str], Definition] = {}
        roots = []
        for source in sources:
            with self.problems.at():
                root = read_xml(source)
                if root.tag not in ROOTS:
                    cause = f"this is not an Open-PSA model: it starts with <{root.tag}>"
                    raise source.error(cause, root.sourceline)
                roots.append(model := Definition("model", "", root, source, ()))
                for element in root.iterfind(".//*[@unit]"):
                    if element.tag not in _WITH_UNITS:
                        cause = f"<{element.tag}> takes no unit; define a parameter that has it"
                        raise model.error(cause, element)
        self.problems.raise_if_any()  # with a file unread, every name in it would seem undefined
        count = 0
        for model in roots:
            count += sum(1 for _ in model.element.iter("define-basic-event", "define-house-event"))
            if count > MOST_EVENTS:
                raise model.source.error(too_many_events(count))
        self._files = {Path(source.name).resolve() for source in sources}
        for model in roots:
            self._outermost = model.source
            self._gather(model, contents(model.element), (), private=False)

    def of_kind(self, kind: str) -> Iterator[Definition]:
        """The definitions of one kind, in the order of the files."""
        return (definition for definition in self.definitions if definition.kind == kind)

    def resolve(self, reference: Element, user: Definition, kind: str = "") -> Definition:
        """What a reference inside `user` means: the nearest container is searched first."""
        name = user.attribute(reference, "name")
        tag = str(reference.tag)
        kind = kind or (reference.get("type", tag) if tag == "event" else tag)
        space = _namespace(kind)
        for depth in range(len(user.scope), -1, -1):
            found = self._by_name.get((space, ".".join((*user.scope[:depth], name))))
            if found is not None:
                if kind not in ("event", found.kind.replace("member", "basic-event")):
                    raise user.error(f"'{name}' is a {found.kind}, not a {kind}", reference)
                return found
        known = (key for name, key in self._by_name if name == space)
        hint = did_you_mean(name, known) if len(self._by_name) < 1000 else ""
        raise user.error(f"the {kind} '{name}' is not defined{hint}", reference)

    def _gather(
        self, model: Definition, elements: list[Element], scope: tuple[str, ...], *, private: bool
    ) -> None:
        for element in elements:
            kind = str(element.tag).removeprefix("define-")
            hidden = element.get("role", "private" if private else "public") == "private"
            with self.problems.at():
                if element.tag == "model-data":
                    self._gather(model, contents(element), scope, private=private)
                elif element.tag == "include":
                    if included := self._included(model, element):
                        root = included.element
                        found = contents(root) if root.tag in ROOTS else [root]
                        self._gather(included, found, scope, private=private)
                elif element.tag in ("define-fault-tree", "define-component"):
                    inner = (*scope, model.attribute(element, "name"))
                    self._gather(model, contents(element), inner, private=hidden)
                elif kind != element.tag and kind in _KINDS:
                    self._define(model, kind, element, scope, private=hidden)
                    for member in element.iterfind("members/*") if kind == "CCF-group" else ():
                        self._define(model, "member", member, scope, private=hidden)
                else:
                    raise model.unsupported(element)

    def _included(self, model: Definition, element: Element) -> Definition | None:
        """The file that an `include` names, unless that has been read already."""
        name = unquote(element.get("file") or model.attribute(element, "href"))
        pointer = "".join(element.get("xpointer", "").split())
        if not _WHOLE_FILE.fullmatch(pointer) or element.get("parse", "xml") != "xml":
            raise model.error("only a whole XML file, or all its root holds, is included", element)
        path = Path(model.source.name).parent / name.replace("\\", "/")
        folder = Path(self._outermost.name).parent.resolve()
        is_plain = not re.search(r"^[/\\]|[:\0]", name) and model.source.is_on_disk
        if not (is_plain and path.resolve().is_relative_to(folder)):
            cause = f"'{name}' is not included: only files in or below the model's own folder are"
            raise model.error(cause, element)
        if path.resolve() in self._files:
            return None
        if not path.is_file() or len(self._files) >= MOST_FILES:
            why = f"at most {MOST_FILES} files are" if path.is_file() else "there is no such file"
            raise model.error(f"'{name}' cannot be included: {why}", element)
        self._files.add(path.resolve())
        self._outermost.companions.append(source := Source.open(path))
        return Definition("model", "", read_xml(source), source, ())

    def _define(
        self,
        model: Definition,
        kind: str,
        element: Element,
        scope: tuple[str, ...],
        *,
        private: bool,
    ) -> None:
        name = model.attribute(element, "name")
        path = ".".join((*scope, name))
        definition = Definition(kind, path if private else name, element, model.source, scope)
        for alias in {path, definition.name}:
            first = self._by_name.setdefault((_namespace(kind), alias), definition)
            if first is definition:
                continue
            if {first.kind, kind} == {"member", "basic-event"}:  # declared, and left to its group
                declared = first if kind == "member" else definition
                if not contents(declared.element):
                    self._by_name["event", alias] = definition if kind == "member" else first
                    continue
            cause = f"this is already defined at {first.source.name}:{first.element.sourceline}"
            if first.source is not model.source:
                cause += "; Open-PSA files that are given together form one model"
            raise definition.error(cause)
        self.definitions.append(definition)


def _namespace(kind: str) -> str:
    return "event" if kind in (*EVENTS, "member") else kind
