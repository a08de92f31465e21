"""Which component each functional failure belongs to, and of which type it is."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from uncertain_sdf.errors import InputError
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.spec import Reader, Scope, Spec, files_in, key

TOTAL_LOSS_TYPE, OTHER_TYPE = "L", "F"
DEFAULT_RULE = "{component}.*"
MOST_WILDCARDS = 4


class ComponentFailure(NamedTuple):
    """A component, failed in one type of way."""

    component: str
    type: str

    def __str__(self) -> str:
        return f"{self.component} ({self.type})"


class Assigned(Spec):
    """One row of a mapping."""

    component: str = key(readers.NAME, "The component that the failure belongs to.")
    type: str | None = key(readers.NAME, "Its type, if the patterns do not tell it.", None)


def _read_assigned(given: object, scope: Scope) -> Assigned:
    return Assigned.read(
        given if isinstance(given, Mapping | Assigned) else {"component": given}, scope
    )


_ROWS = readers.named(
    Reader(_read_assigned, {"anyOf": [readers.NAME.schema, Assigned.reader().schema]})
)


def _read_mapping(given: object, scope: Scope) -> Mapping[str, Assigned]:
    return _ROWS.read(
        files_in(scope).read(given, "read_failure_mapping") if isinstance(given, str) else given,
        scope,
    )


def _read_rule(given: object, scope: Scope) -> str:
    rule = readers.read_name(given)
    fields = re.findall(r"\{(.*?)\}", rule)
    if sorted(fields) not in (["component"], ["component", "type"]):
        raise InputError(f"a rule has {{component}} and may have {{type}}, as in '{DEFAULT_RULE}'")
    if rule.count("*") + len(fields) > MOST_WILDCARDS:
        raise InputError(f"a rule takes at most {MOST_WILDCARDS} stars and fields")
    return rule


MAPPING = Reader(_read_mapping, {"anyOf": [_ROWS.schema, {"type": "string"}]})
RULES = readers.one_or_more(Reader(_read_rule, {"type": "string"}))


class Assigner:
    """The mapping comes first, then what the model itself knows, and then the first rule to fit."""

    def __init__(
        self,
        mapping: Mapping[str, Assigned],
        known: Mapping[str, str],
        rules: Sequence[str],
        patterns: Mapping[str, Sequence[str]],
    ) -> None:
        self.mapping, self.known, self.patterns = mapping, known, patterns
        self.rules = [_compiled(rule) for rule in rules]

    def assign(self, failure: str) -> ComponentFailure | None:
        """None if nothing tells its component."""
        component, stated = self.known.get(failure), None
        if failure in self.mapping:
            component, stated = self.mapping[failure].component, self.mapping[failure].type
        elif component is None:
            match = next(filter(None, (rule.fullmatch(failure) for rule in self.rules)), None)
            if match is None:
                return None
            component, stated = match["component"], match.groupdict().get("type")
        fitting = (
            name
            for name, pattern in self.patterns.items()
            if any(fnmatchcase(failure, one) for one in pattern)
        )
        return ComponentFailure(component, stated or next(fitting, OTHER_TYPE))


def _compiled(rule: str) -> re.Pattern[str]:
    """A field takes as few characters as it can."""
    special = {"*": ".*", "{component}": "(?P<component>.+?)", "{type}": "(?P<type>.+?)"}
    parts = re.split(r"(\*|\{component\}|\{type\})", rule)
    return re.compile("".join(special.get(part) or re.escape(part) for part in parts))
