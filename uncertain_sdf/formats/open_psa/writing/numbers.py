"""Values and expressions as Open-PSA's stochastic layer."""

from __future__ import annotations

from uncertain_sdf.errors import Problems
from uncertain_sdf.formats.open_psa.writing.markup import Names, Tag, definition, tag
from uncertain_sdf.modelling.calculation import OPERATORS, nominal_value
from uncertain_sdf.modelling.inputs import Adjustments, Input, Inputs, Place
from uncertain_sdf.modelling.parameter import Calculation, Parameter, Role
from uncertain_sdf.propagation.expression import (
    ONE,
    TIME,
    ZERO,
    Constant,
    Decision,
    Expression,
    Unknown,
    complement,
)
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.uncertainty import distributions
from uncertain_sdf.uncertainty.affine import Affine
from uncertain_sdf.uncertainty.units import YEAR
from uncertain_sdf.uncertainty.value import Belief, Fuzzy, Interval, Value

LEAST_POSITIVE = 1e-300
"""SCRAM refuses a rate of a repaired component, or a divisor, that could be drawn as 0."""
MOST_IN_PLACE = 20
"""A part of an expression with more elements becomes a parameter, so that none is repeated."""

MISSION_TIME = tag("system-mission-time")

_OPERATIONS = {
    Op.ADD: "add",
    Op.SUBTRACT: "sub",
    Op.MULTIPLY: "mul",
    Op.DIVIDE: "div",
    Op.MIN: "min",
    Op.MAX: "max",
    Op.POWER: "pow",
}
_NOUNS = ((Interval, "an interval"), (Fuzzy, "a fuzzy number"), (Belief, "a belief function"))


def number(value: float) -> Tag:
    """A constant, with all its digits."""
    return tag("float", value=repr(float(value)).removesuffix(".0"))


class Numbers(Inputs):
    """The inputs of a whole file. Each unknown is one parameter, so what is shared stays shared."""

    def __init__(self, names: Names, losses: Problems) -> None:
        super().__init__(Adjustments(), YEAR)
        self.names, self.losses = names, losses
        self.definitions: list[Tag] = []
        self._origins: dict[Expression, tuple[str, Input]] = {}
        self._parameters: dict[object, Tag] = {}
        self._written: dict[Expression, Tag] = {TIME: MISSION_TIME}

    def _leaf(self, name: str, identity: object, used: Input, reported: Place) -> Expression:
        """Remember what each unknown, and each number with a name or a source, was stated as."""
        expression = super()._leaf(name, identity, used, reported)
        if isinstance(used.value, Affine) and expression.uncertain:
            self._note_loss(used)
            return Constant(used.value.nominal)
        is_notable = used.parameter.name or used.source
        for part in expression.parts():
            if isinstance(part, Unknown) or (is_notable and not expression.uncertain):
                self._origins.setdefault(part, (name, used))
        return expression

    def stated(self, parameter: Parameter, role: Role, place: Place) -> Tag:
        """A parameter. A calculation that was read from Open-PSA goes back as it came."""
        origin = parameter.origin
        if not isinstance(origin.value, Calculation):
            return self.term(self.resolve(parameter, role, place))
        if origin.name in self._parameters:
            return self._parameters[origin.name]
        operator, arguments = origin.value
        home = Place(origin.name, ("parameters", origin.name)) if origin.name else place
        roles = OPERATORS[operator].roles(len(arguments)) or ()
        terms = [self.stated(argument, roles[n], home / n) for n, argument in enumerate(arguments)]
        term = MISSION_TIME if operator == "mission-time" else tag(operator, *terms)
        if len(terms) == 1 and OPERATORS[operator].signatures is None:  # SCRAM wants two
            term = tag(operator, *terms, *terms) if operator in ("and", "or") else terms[0]
        return self._defined(term, origin, origin.source, home) if origin.name else term

    def term(self, expression: Expression) -> Tag:
        """An expression that is built of arithmetic and decision diagrams."""
        if expression not in self._written:
            for part in expression.parts():
                if part not in self._written:
                    self._written[part] = self._part(part)
        return self._written[expression]

    def probability(self, expression: Expression) -> Tag:
        """An expression, with limits that show SCRAM that no draw of it leaves [0, 1]."""
        term = self.term(expression)
        drawn = _drawn(expression)
        if not drawn or (isinstance(expression, Unknown) and _is_plain(drawn[0], 0)):
            return term
        if expression.op is Op.MIN and isinstance(expression.operands[0], Unknown):
            return term
        return tag("min", tag("max", term, number(0)), number(1))

    def positive(self, expression: Expression) -> Tag:
        """An expression, with a limit if SCRAM could take it to reach 0."""
        term, drawn = self.term(expression), _drawn(expression)
        is_clear = isinstance(expression, Unknown) and all(
            _is_plain(value, LEAST_POSITIVE) or isinstance(value, distributions.LogNormal)
            for value in drawn
        )
        if (is_clear or not drawn) and nominal_value(expression) > 0:
            return term
        return tag("max", term, number(LEAST_POSITIVE))

    def _part(self, part: Expression) -> Tag:
        if isinstance(part, Constant) and part not in self._origins:
            return number(part.number)
        if isinstance(part, Constant | Unknown):
            return self._parameter(part)
        if isinstance(part, Decision):
            return self.term(_unfolded(part))
        terms = [self._written[operand] for operand in part.operands[:2]]
        if part.op is Op.DIVIDE:
            terms[1] = self.positive(part.operands[1])
        term = tag(_OPERATIONS[part.op], *terms)
        if _size(term) <= MOST_IN_PLACE:
            return term
        name = self.names.new("term", "parameters")
        self.definitions.append(definition("parameter", name, term))
        return tag("parameter", name=name)

    def _parameter(self, leaf: Constant | Unknown) -> Tag:
        name, used = self._origins[leaf]
        deviate = _deviate(used.value) if leaf.uncertain else None
        if leaf.uncertain and deviate is None:
            self._note_loss(used)
        term = deviate or number(used.value.nominal)
        return self._defined(term, used.parameter, used.source, Place(name, used.path))

    def _note_loss(self, used: Input) -> None:
        value = used.value
        noun = next(
            (name for kind, name in _NOUNS if isinstance(value, kind)), "this kind of value"
        )
        self.losses.add(
            f"Open-PSA cannot hold {noun}; only the nominal value, {value.nominal:.6g}, is written",
            *used.path,
        )

    def _defined(self, term: Tag, origin: Parameter, source: str, place: Place) -> Tag:
        key = origin.name or place.path
        if key not in self._parameters:
            name = self.names.new(place.name, "parameters", place.path if origin.name else None)
            self.definitions.append(definition("parameter", name, term, about=source))
            self._parameters[key] = tag("parameter", name=name)
        return self._parameters[key]


def _size(term: Tag) -> int:
    return 1 + sum(map(_size, term.children))


def _deviate(value: Value) -> Tag | None:
    """The deviate with this very distribution, if there is one."""
    spans = value.arguments if isinstance(value, distributions.Distribution) else ()
    if value.joint or not spans or not all(span.is_precise for span in spans):
        return None
    first, second, *_ = (span.nominal for span in spans)
    match value:
        case distributions.LogNormal():
            return tag("lognormal-deviate", *map(number, (value.nominal, second, 0.95)))
        case distributions.Gamma():
            return tag("gamma-deviate", number(first), number(1 / second))
        case distributions.Normal() | distributions.Beta() | distributions.Uniform():
            return tag(f"{type(value).__name__.lower()}-deviate", number(first), number(second))
    return None


def _drawn(expression: Expression) -> list[Value]:
    unknowns = expression.parts() if expression.uncertain else ()
    return [
        unknown.value
        for unknown in unknowns
        if isinstance(unknown, Unknown) and _deviate(unknown.value)
    ]


def _is_plain(value: Value, least: float) -> bool:
    """Whether SCRAM knows the exact range of this distribution, and it starts from `least`."""
    return isinstance(value, distributions.Uniform) and value.support[0] >= least


def _unfolded(decision: Decision) -> Expression:
    """A diagram's probability as sums and products."""
    diagram = decision.diagram
    nodes = [ONE, ZERO] if decision.negated else [ZERO, ONE]
    for variable, high, low in diagram.nodes():
        first, second = decision.operands[2 * variable : 2 * variable + 2]
        if direction := diagram.directions[variable]:
            second = complement(first)
            if decision.negated == (direction > 0):
                high, low = low, high
        nodes.append(first * nodes[high] + second * nodes[low])
    return nodes[diagram.root]
