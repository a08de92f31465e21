"""One drawn model: its study for the product, and its numbers for the oracle."""

import itertools
import json
import math
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

import uncertain_sdf as usdf
from tests.hunt.values import Draw, Name


def filled(keys, value_of):
    if isinstance(keys, dict):
        return {key: filled(item, value_of) for key, item in keys.items()}
    if isinstance(keys, list):
        return [filled(item, value_of) for item in keys]
    return value_of(keys) if isinstance(keys, Name) else keys


@dataclass
class Case:
    draw: Draw
    section: str
    keys: dict
    oracle: Callable
    """From keys that hold numbers, and the other sections, to measures. NaN is for no opinion."""
    others: dict = field(default_factory=dict)
    """Further sections of the study."""
    options: dict = field(default_factory=dict)
    limits: dict = field(default_factory=dict)
    """What the oracle's measures must all stay below, for the model to be met."""
    inspect: Callable = lambda case, result: ()
    """Yields the violations that are particular to the kind."""

    def __post_init__(self):
        names = set()
        filled([self.keys, self.others], names.add)
        drawn = self.draw.unknowns.items()
        self.unknowns = {name: u for name, u in drawn if name in names or u.form is None}

    def study(self):
        def written(name):
            return self.unknowns[name].form if "." in name else name

        named = {n: u.form for n, u in self.unknowns.items() if "." not in n and u.form is not None}
        models = filled({self.section: {"m": self.keys}} | self.others, written)
        return {"parameters": named} | models

    def analyze(self, **options):
        """The product's result, as in its JSON."""
        options = {"advice": False, "samples": 1024, "effort": 0.05} | self.options | options
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "study.json")
            path.write_text(json.dumps(self.study()))
            results = usdf.load(path).analyze(model="m", workers=1, **options)
        return results.to_dict()["results"]["m"]

    def numbers(self, point):
        """The keys and the other sections at a point. What that leaves out is nominal."""

        def value(name):
            unknown = self.unknowns[name]
            noise = sum(size * value(symbol) for symbol, size in unknown.terms.items())
            return point.get(name, unknown.nominal) + noise

        return filled([self.keys, self.others], value)

    def at(self, point):
        keys, others = self.numbers(point)
        with np.errstate(all="ignore"):
            return self.oracle(keys, **others)

    def box(self, uniform):
        """Each unknown's interval, given a function from its name to a uniform number."""
        return {name: unknown.cut(uniform(name)) for name, unknown in self.unknowns.items()}

    def corners(self, box):
        ends = itertools.product(*(sorted(set(pair)) for pair in box.values()))
        return [dict(zip(box, corner, strict=True)) for corner in ends]

    def inside(self, box):
        def between(low, high):
            if low < high and high > 0 <= low and self.draw.chance(0.8):
                least = low or high * 1e-6
                return least * (high / least) ** self.draw.random()
            return self.draw.uniform(low, high)

        return {name: between(*pair) for name, pair in box.items()}

    def anywhere(self):
        return self.inside(self.box(lambda _: self.draw.random()))

    def limit_near(self, measure, ceiling=math.inf):
        """Sets a limit that is close to a value which the measure takes, and returns it."""
        value = self.at(self.anywhere())[measure] * self.draw.uniform(0.9, 1.5)
        self.limits[measure] = min(max(float(f"{value:.4g}") * 1.00001, 1e-9), ceiling)
        return self.limits[measure]

    def target_near(self, measure, sil_0=1):
        """Sets a SIL that is just met or just missed somewhere."""
        decades = -math.log10(max(self.at(self.anywhere())[measure] / sil_0, 1e-9))
        self.keys["target"] = min(max(round(decades), 1), 4)
        self.limits[measure] = sil_0 / 10 ** self.keys["target"]
        return self
