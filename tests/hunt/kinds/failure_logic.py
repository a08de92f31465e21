"""Failure logic, by playing through each set of failures."""

from tests.hunt.case import Case
from tests.hunt.logic import minimal_sets


def output(kind, inputs):
    present = [flow for flow in inputs if flow != "lost"]
    if kind == "comparator":
        return len(set(present)) > 1
    if not present or (kind == "function" and present != inputs):
        return "lost"
    if kind == "voter":
        return "correct" if 2 * present.count("correct") > len(present) else "corrupted"
    return "corrupted" if kind == "function" and "corrupted" in present else present[0]


def flows(components, failed):
    found = {}
    for component, keys in components.items():
        for operator, own in keys["operators"].items():
            name, (kind, inputs) = f"{component}.{operator}", next(iter(own.items()))
            flow = inputs if kind == "source" else output(kind, [found[i] for i in inputs])
            if f"{name}.corruption" in failed and flow != "lost":
                flow = "corrupted"
            if {f"{name}.loss", f"{component}.total_loss"} & failed:
                flow = "lost"
            if kind == "comparator":
                flow = (
                    flow or f"{name}.stuck_true" in failed
                ) and f"{name}.stuck_false" not in failed
            found[name] = flow
    return found


def failure_logic(draw):
    def add(component, kind, inputs, failures):
        own = draw.sample(failures, draw.choice([1, 1, 2]))
        total = kind != "comparator" and draw.chance(0.25)
        operators = {"out": {kind: inputs, "failures": own}}
        components[component] = {"operators": operators, "total_loss": total}
        names.extend([f"{component}.out.{f}" for f in own] + [f"{component}.total_loss"] * total)

    def some():
        return [
            f"{name}.out" for name in draw.sample(list(components), min(len(components), width))
        ]

    def is_feared(failed):
        found = flows(components, failed)
        return found["d.out"] == state and not found["alarm.out"]

    def inspect(case, result):
        truth, findings = minimal_sets(names, is_feared), result["findings"]
        if findings["count"] != len(truth) or set(map(frozenset, findings["shortest"])) != set(
            truth
        ):
            yield "cut sets", f"they are {list(map(sorted, truth))}"

    components, names = {}, []
    width, state = draw.randint(2, 3), draw.choice(["corrupted", "lost"])
    for name in "ab":
        add(name, "source", "correct", ["corruption", "loss"])
    for name in "cd":
        add(name, draw.choice(["function", "voter", "selector"]), some(), ["corruption", "loss"])
    add("alarm", "comparator", some(), ["stuck_true", "stuck_false"])
    keys = {"feared": f"d.out is {state} and not alarm.out", "components": components}
    return Case(draw, "failure_logic", keys, lambda _: {}, inspect=inspect)
