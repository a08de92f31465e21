"""Rewrites that keep a formula's meaning and make its diagram cheaper to build."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

from uncertain_sdf.boolean.formula import Connective, Formula, signed

MOST_ROUNDS = 6


def simplify(formula: Formula, root: int) -> tuple[Formula, int]:
    """An equivalent formula and its root, rewritten until that stops paying."""
    size = None
    for _ in range(MOST_ROUNDS):
        formula, root = _merge_and_factor(formula, root)
        previous, size = size, sum(len(formula.nodes[node].inputs) for node in formula.below(root))
        if previous is not None and size > 0.98 * previous:
            break
    return _group_companions(formula, root)


def _merge_and_factor(old: Formula, root: int) -> tuple[Formula, int]:
    """Merge each AND into the AND that alone uses it, then factor out common inputs."""
    order = old.below(root)
    uses = Counter(abs(literal) for node in order for literal in old.nodes[node].inputs)
    merged = {
        literal
        for node in order
        if old.nodes[node].connective is Connective.AND
        for literal in old.nodes[node].inputs
        if literal > 0 and uses[literal] == 1 and old.nodes[literal].connective is Connective.AND
    }

    def flat_inputs(node: int) -> Iterator[int]:
        pending = list(reversed(old.nodes[node].inputs))
        while pending:
            literal = pending.pop()
            if literal in merged:
                pending.extend(reversed(old.nodes[literal].inputs))
            else:
                yield literal

    new = Formula()
    renamed: dict[int, int] = {}
    for node in order:
        if node not in merged:
            inputs = [signed(renamed[abs(literal)], literal) for literal in flat_inputs(node)]
            if old.nodes[node].connective is Connective.AND:
                inputs = _factor(new, _absorb(new, inputs))
            renamed[node] = new.like(old.nodes[node], inputs)
    return new, signed(renamed[abs(root)], root)


def _alternatives(formula: Formula, literal: int) -> list[int]:
    """The inputs of `literal` if it is an OR, else nothing."""
    node = formula.nodes[abs(literal)]
    is_or = literal < 0 and node.connective is Connective.AND
    return [-alternative for alternative in node.inputs] if is_or else []


def _absorb(formula: Formula, inputs: list[int]) -> list[int]:
    """Among the inputs of an AND: a and (a or b) is a."""
    given = set(inputs)
    return [literal for literal in inputs if given.isdisjoint(_alternatives(formula, literal))]


def _factor(formula: Formula, inputs: list[int]) -> list[int]:
    """Among the inputs of an AND: (a or b) and (a or c) is a or (b and c)."""
    alternatives = {literal: _alternatives(formula, literal) for literal in inputs}
    holders = defaultdict(list)
    for literal, held in alternatives.items():
        for alternative in held:
            holders[alternative].append(literal)
    factored = []
    for candidates in sorted(holders.values(), key=len, reverse=True):
        group = [literal for literal in candidates if literal in alternatives]
        if len(group) < 2:
            continue
        members = [alternatives.pop(literal) for literal in group]
        common = set(members[0]).intersection(*members)
        rest = [formula.any_of(a for a in member if a not in common) for member in members]
        shared = [alternative for alternative in members[0] if alternative in common]
        factored.append(formula.any_of([*shared, formula.all_of(rest)]))
    return [*alternatives, *factored]


def _group_companions(old: Formula, root: int) -> tuple[Formula, int]:
    """Give one gate to inputs that only ever appear together, so that they can be a module."""
    order = old.below(root)
    parents = defaultdict(list)
    for node in order:
        for literal in old.nodes[node].inputs:
            parents[abs(literal)].append(signed(node, literal))

    families: dict[tuple[int, ...], int] = {}
    family_of = {
        child: families.setdefault(tuple(map(abs, users)), len(families) + 1)
        for child, users in parents.items()
        if len(users) > 1
        and all(
            user * users[0] > 0 and old.nodes[abs(user)].connective is Connective.AND
            for user in users
        )
    }
    new = Formula()
    renamed: dict[int, int] = {}
    for node in order:
        gate = old.nodes[node]
        groups = defaultdict(list)
        for position, literal in enumerate(gate.inputs):
            key = family_of.get(abs(literal), -position)
            groups[key].append(signed(renamed[abs(literal)], literal))
        renamed[node] = new.like(gate, [new.all_of(group) for group in groups.values()])
    return new, signed(renamed[abs(root)], root)
