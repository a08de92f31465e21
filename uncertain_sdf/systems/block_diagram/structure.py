"""How blocks are put together."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping

from uncertain_sdf.boolean.connectivity import Arc, connects
from uncertain_sdf.boolean.formula import FALSE, TRUE, Formula
from uncertain_sdf.errors import InputError, KeyPath, Problems
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.spec import Reader, Scope, Spec, key, nested

_KINDS = ("series", "parallel", "atleast", "network")
_NODES = readers.list_of(readers.NAME)


def _read_part(given: object, scope: Scope) -> str | Structure:
    is_nested = isinstance(given, Mapping | Structure)
    return Structure.read(given, scope) if is_nested else readers.read_name(given)


def _read_pair(given: object, scope: Scope) -> tuple[str, ...]:
    nodes = _NODES.read(given, scope)
    if len(nodes) != 2 or nodes[0] == nodes[1]:
        raise InputError("expected two different nodes")
    return nodes


PART = Reader(
    _read_part, {"anyOf": [readers.NAME.schema, nested(lambda: Structure, "structure").schema]}
)
_PARTS = readers.list_of(PART).in_any_order
_PAIR = Reader(_read_pair, {**_NODES.schema, "minItems": 2, "maxItems": 2})


class Link(Spec):
    """A connection between two nodes of a network."""

    block: str | None = key(
        readers.NAME, "The block or structure on it. A plain wire has none.", None
    )
    one_way: tuple[str, str] | None = key(_PAIR, "From the first node to the second.", None)
    two_way: tuple[str, str] | None = key(_PAIR, "Between two nodes.", None)

    def check(self, problems: Problems) -> None:
        if (self.one_way is None) == (self.two_way is None):
            problems.add("a link needs exactly one of one_way and two_way")

    @property
    def nodes(self) -> tuple[str, str]:
        """Its two ends."""
        nodes = self.one_way or self.two_way
        assert nodes is not None
        return nodes

    def arcs(self, works: int) -> list[Arc]:
        """One for each direction."""
        a, b = self.nodes
        return [(a, b, works), (b, a, works)] if self.two_way else [(a, b, works)]


class Structure(Spec):
    """A part of a diagram. What is named in several places is still one thing."""

    series: tuple[str | Structure, ...] = key(_PARTS, "All of these have to work.", None)
    parallel: tuple[str | Structure, ...] = key(_PARTS, "One of these is enough.", None)
    atleast: int | None = key(readers.COUNT, "How many have to work.", None)
    of: tuple[str | Structure, ...] = key(_PARTS, "Out of these.", None)
    voter: str | None = key(readers.NAME, "A block that has to work as well.", None)
    network: tuple[Link, ...] = key(
        readers.list_of(Link.reader()).in_any_order, "Links between nodes.", None
    )
    ends: tuple[str, str] = key(_PAIR, "The nodes that the network has to connect.", ["in", "out"])
    description: str = key(readers.TEXT, "Free text.", "")

    def check(self, problems: Problems) -> None:
        if len(self.given & {*_KINDS}) != 1:
            problems.add(f"a structure needs exactly one of {readers.alternatives(_KINDS)}")
        for name, needed in (
            ("of", "atleast"),
            ("voter", "atleast"),
            ("atleast", "of"),
            ("ends", "network"),
        ):
            if name in self.given and needed not in self.given:
                problems.add(f"this needs '{needed}'", name)
        if problems:
            return
        if self.atleast is not None and not 1 <= self.atleast <= len(self.of):
            problems.add(f"this must be from 1 to {len(self.of)}", "atleast")
        if self.of and len({*self.of}) < len(self.of):
            problems.add("a name is listed twice, which changes the count", "of")
        if self.network:
            self._check_network(problems)

    def _check_network(self, problems: Problems) -> None:
        if self.works(Formula(), lambda name: TRUE) == FALSE:
            problems.add("no path leads from '{}' to '{}'".format(*self.ends), "network")
        uses = Counter(node for link in self.network for node in link.nodes)
        for node in (name for name, count in uses.items() if count == 1 and name not in self.ends):
            problems.add(f"the node '{node}' is a dead end; is it misspelt?", "network")

    def references(self) -> Iterator[tuple[str, KeyPath]]:
        """Each name that is used, and where it stands."""
        for listing in ("series", "parallel", "of"):
            for position, part in enumerate(getattr(self, listing) or ()):
                inner = [(part, ())] if isinstance(part, str) else part.references()
                yield from ((name, (listing, position, *path)) for name, path in inner)
        for position, link in enumerate(self.network or ()):
            if link.block is not None:
                yield link.block, ("network", position)
        if self.voter is not None:
            yield self.voter, ("voter",)

    def works(self, formula: Formula, named: Callable[[str], int]) -> int:
        """The literal that it works, given that of each name."""
        if self.network:
            links = (link.arcs(named(link.block) if link.block else TRUE) for link in self.network)
            return connects(formula, (arc for link in links for arc in link), *self.ends)
        parts = self.series or self.parallel or self.of
        working = [
            named(part) if isinstance(part, str) else part.works(formula, named) for part in parts
        ]
        enough = formula.at_least(self.atleast or (len(parts) if self.series else 1), working)
        return formula.all_of([enough, named(self.voter) if self.voter else TRUE])
