"""Checks of means, quantiles and verdicts against the boxes that the inputs draw.

The oracle sees only some points of a box. Its ranges are therefore too narrow, its belief too high
and its plausibility too low, so no sound claim can contradict them.
"""

import itertools
import math

import numpy as np

from tests.hunt.bounds import ROUNDING, below, quantities, violation

CONFIDENCE = 0.9
DRAWS = 100


class Boxes:
    """The measures at some points of each box: of all boxes, of a grid or of a random sample."""

    def __init__(self, case):
        self.case = case
        self.masses, uniforms = map(list, zip(*self.pick(), strict=True))
        self.values = []
        for box in (case.box(lambda name, own=own: own.get(name, 0.5)) for own in uniforms):
            points = case.corners(box)
            points += [case.inside(box) for _ in range(3 * (len(points) > 1 and not self.step))]
            self.values.append([case.at(point) for point in points])

    def pick(self):
        unknowns, draw = self.case.unknowns, self.case.draw
        fuzzy, beliefs, randoms = (
            [name for name, unknown in unknowns.items() if unknown.family == family]
            for family in ("fuzzy", "belief", "random")
        )
        self.step, self.is_sample = 0, bool(fuzzy) + len(beliefs + randoms) > 1
        if not fuzzy and not randoms:
            self.is_sample = False
            focal = (zip(m := unknowns[n].masses, np.cumsum(m), strict=True) for n in beliefs)
            for picks in itertools.product(*focal):
                middles = (end - mass / 2 for mass, end in picks)
                yield math.prod(mass for mass, _ in picks), dict(zip(beliefs, middles, strict=True))
            return
        count = DRAWS if beliefs or randoms else 10
        self.step = 1 / count
        for middle in (np.arange(count) + 0.5) / count:
            uniform = draw.random if self.is_sample else middle.item
            level = uniform()
            yield self.step, dict.fromkeys(fuzzy, level) | {n: uniform() for n in beliefs + randoms}

    def refutes(self, at_least, holds):
        """Whether the boxes whose values make `holds` true clearly have less mass than claimed."""
        mass = np.dot(self.masses, [holds(values) for values in self.values])
        if self.is_sample and mass < at_least < 1:  # Chernoff's bound, at odds of 1e-8
            pairs = (mass, at_least), (1 - mass, 1 - at_least)
            return DRAWS * sum(p * math.log(p / q) for p, q in pairs if p > 0) > math.log(1e8)
        grid = min(2 * self.step, 0.05)  # half a step for each crossing of the limit
        return mass < at_least - grid - 1e-9

    def meets(self, values, tolerance):
        return all(values[name] < end * (1 + tolerance) for name, end in self.case.limits.items())

    def refutes_belief(self, belief):
        return self.refutes(belief, lambda box: all(self.meets(v, ROUNDING) for v in box))

    def refutes_plausibility(self, plausibility):
        return self.refutes(
            1 - plausibility, lambda b: not any(self.meets(v, -ROUNDING) for v in b)
        )


def check(case, result):
    spread = {name: q for name, q in quantities(result).items() if "quantiles" in q}
    if not spread and not case.limits:
        return
    boxes = Boxes(case)
    for name in sorted(spread.keys() & boxes.values[0][0].keys()):
        yield from distribution(boxes, name, spread[name])
    if case.limits:
        yield from verdict(boxes, result.get("verdict") or result["requirements"][0])


def distribution(boxes, name, quantity):
    error = 0.02 if "sampling" in quantity else 0  # of the product's own 1,024 draws
    for level, ends in quantity["quantiles"].items():
        share, low, high = float(level), *map(float, ends)
        claims = (
            (share - error, lambda box, end=high: not any(below(end, v[name]) for v in box)),
            (1 - share - error, lambda box, end=low: not any(below(v[name], end) for v in box)),
        )
        if any(boxes.refutes(*claim) for claim in claims):
            yield violation("quantile", name, quantity, f"the {level} point is not in {ends}")
    if not boxes.step and not error:
        values = [[v[name] for v in box] for box in boxes.values]
        low, high = (np.dot(boxes.masses, list(map(end, values))) for end in (np.min, np.max))
        if below(low, float(quantity["mean"][0])) or below(float(quantity["mean"][1]), high):
            yield violation("mean", name, quantity, f"{low} to {high} exceeds {quantity['mean']}")


def verdict(boxes, claim):
    (belief, plausibility), error = claim["target_met"], 2 * claim["sampling_error"]
    text = f"{claim['decision']} with {claim['target_met']}, for {boxes.case.limits}"
    if boxes.refutes_belief(belief - error):
        yield "belief too high", text
    if boxes.refutes_plausibility(plausibility + error):
        yield "plausibility too low", text
    if claim["decision"] == "met" and boxes.refutes_belief(CONFIDENCE):
        yield "false met", text
    if claim["decision"] == "not_met" and boxes.refutes_plausibility(CONFIDENCE):
        yield "false not met", text
