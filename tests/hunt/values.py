"""Random values in every form, each with its meaning as a random interval."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.special import betaincinv, gammaincinv, ndtri


class Name(str):
    """Stands for an unknown in a model's keys. A path, which has a dot, is written in place."""


@dataclass
class Unknown:
    form: object
    """As a study writes it. A noise symbol has none."""
    nominal: float
    cut: Callable
    """The interval that a uniform number picks."""
    family: str = "interval"
    masses: tuple = (1,)
    support: tuple = ()
    """Its least and greatest value, if it has both."""
    terms: dict = field(default_factory=dict)
    """How far each noise symbol moves it."""


def number(value):
    return Unknown(value, value, lambda _: (value, value), "number", support=(value, value))


def interval(low, high):
    return Unknown([low, high], (low + high) / 2, lambda _: (low, high), support=(low, high))


def fuzzy(corners):
    a, b, c, d = corners[0], corners[1], corners[-2], corners[-1]

    def cut(level):
        return a + level * (b - a), d - level * (d - c)

    return Unknown({"fuzzy": corners}, (b + c) / 2, cut, "fuzzy", support=(a, d))


def belief(focal, masses):
    def cut(u):
        return focal[np.searchsorted(np.cumsum(masses), u)]

    form = {"belief": [{"interval": f, "mass": m} for f, m in zip(focal, masses, strict=True)]}
    nominal = np.dot(masses, np.mean(focal, axis=1))
    return Unknown(form, nominal, cut, "belief", masses, (np.min(focal), np.max(focal)))


def distribution(form, mean, lower, upper=None, support=()):
    """By its quantile function, or by two for a p-box."""
    return Unknown(form, mean, lambda u: (lower(u), (upper or lower)(u)), "random", (), support)


def bounded_distributions(a, b, c):
    def triangular(u):
        if u * (c - a) < b - a:
            return a + math.sqrt(u * (c - a) * (b - a))
        return c - math.sqrt((1 - u) * (c - a) * (c - b))

    for form, mean, quantile in (
        ({"uniform": [a, c]}, (a + c) / 2, lambda u: a + u * (c - a)),
        ({"loguniform": [a, c]}, (c - a) / math.log(c / a), lambda u: a * (c / a) ** u),
        ({"triangular": [a, b, c]}, (a + b + c) / 3, triangular),
    ):
        yield distribution(form, mean, quantile, support=(a, c))


def rate_distributions(a, b, count):
    def lognormal(median):
        return lambda u: median * math.exp(sigma * ndtri(u))

    def gamma(shape):
        return lambda u: gammaincinv(shape, u) / time

    factor, time = 1.5 + 2 * count, (count + 1) / b
    sigma = math.log(factor) / ndtri(0.95)
    skew, seen = math.exp(sigma**2 / 2), {"failures": count, "time": time}
    precise, box = ({"lognormal": {"median": m, "error_factor": factor}} for m in (b, [a, b]))
    yield distribution(precise, b * skew, lognormal(b))
    yield distribution(box, (a + b) / 2 * skew, lognormal(a), lognormal(b))
    yield distribution({"normal": {"mean": b, "sd": b / 9}}, b, lambda u: b + b / 9 * ndtri(u))
    yield distribution({"gamma": {"shape": count + 1, "rate": time}}, b, gamma(count + 1))
    yield distribution({"observed": seen}, (count + 0.5) / time, gamma(count + 0.5))
    dempster = {"observed": seen | {"method": "belief"}}
    yield distribution(dempster, (count + 0.5) / time, gamma(count), gamma(count + 1))


def probability_distributions(typical, count):
    demands = count + round(1 / typical)
    a, b = count + 0.5, demands - count + 0.5
    for form in {"beta": {"a": a, "b": b}}, {"observed": {"failures": count, "demands": demands}}:
        yield distribution(form, a / (a + b), lambda u: betaincinv(a, b, u), support=(0, 1))


def from_evidence(form, role):
    """Now and then, a statement by experts that means the same."""
    rng = random.Random(repr(form))
    if role is None or rng.random() > 0.3:
        return form
    match form:
        case [low, high] if role == "probability" and rng.random() < 0.5:
            return {"states": {"works": 1 - high, "fails": low, "unknown": high - low}}
        case [low, high]:
            return {"experts": {"rule": "envelope", "opinions": {"x": low, "y": high}}}
        case {"fuzzy": [low, likely, high]}:
            return {"estimate": {"low": low, "likely": likely, "high": high}}
        case {"belief": elements}:
            said = {f"expert {n}": own for n, own in enumerate(elements)}
            keys = {"opinions": "interval", "weights": "mass"}
            parts = {key: {n: own[part] for n, own in said.items()} for key, part in keys.items()}
            return {"experts": {"rule": "linear_pool", **parts}}
        case {"lognormal": {"median": float(median), "error_factor": factor}}:
            return {"quantiles": {"5 %": median / factor, "50 %": median, "95 %": median * factor}}
    return form


def per_hour(form):
    if isinstance(form, dict):
        return {key: item if key == "mass" else per_hour(item) for key, item in form.items()}
    return list(map(per_hour, form)) if isinstance(form, list) else f"{form} /h"


PALETTES = {
    ("interval",) * 4: 55,
    ("interval",): 12,
    ("affine", "affine", "interval"): 7,
    ("fuzzy", "fuzzy"): 4,
    ("fuzzy", "interval"): 3,
    ("belief", "belief"): 8,
    ("belief", "interval"): 5,
    ("random",): 3,
    ("random", "interval"): 1,
    ("random", "random"): 1,
    ("random", "fuzzy"): 0.5,
    ("belief", "fuzzy"): 0.5,
}
"""The uncertain values that one model may have, and how often."""


class Draw(random.Random):
    """A source of chance that remembers the unknowns which it has handed out."""

    def __init__(self, seed):
        super().__init__(seed)
        self.palette = list(self.choices(list(PALETTES), PALETTES.values())[0])
        self.unknowns, self.shared = {}, {}

    def chance(self, probability):
        return self.random() < probability

    def log(self, low, high):
        return float(f"{low * (high / low) ** self.random():.4g}")

    def rate(self, path=None, low=1e-7, high=1e-1):
        return self.value(path, low, high, zero=True, role="rate")

    def probability(self, path=None, low=1e-5):
        return self.value(path, low, 1, zero=True, role="probability")

    def repair_time(self, path=None):
        return self.value(path, 0.05, 500, zero=True)

    def frequency(self, path, low, high):
        name = self.value(path, low, high)
        self.unknowns[name].form = per_hour(self.unknowns[name].form)
        del self.shared[low, high]
        return name

    def value(self, path, low, high, *, zero=False, role=None):
        """A number, a shared parameter or a new unknown. With no path, an unknown is named."""
        peers = self.shared.setdefault((low, high), [])
        if peers and self.chance(0.45):
            return self.choice(peers)
        if self.palette and self.chance(0.55):
            family = self.palette.pop(self.randrange(len(self.palette)))
            unknown = self.unknown(family, low, high, zero, role)
            unknown.form = from_evidence(unknown.form, role)
            if not path or self.chance(0.5):
                path = self.choice([n for n in "adpqrs" if n not in self.unknowns])  # as events
                peers.append(Name(path))
        elif path:
            unknown = number(self.log(low, high))
        else:
            return self.log(low, high)
        self.unknowns[path] = unknown
        return Name(path)

    def unknown(self, family, low, high, zero, role):
        if self.chance(0.5):
            centre = self.log(low, high)
            low, high = max(low, centre / 4), min(high, centre * 4)
        marks = sorted({low, high, *(self.log(low, high) for _ in range(6))})
        a, b, c, d = sorted(self.sample(marks, 4))
        if family == "random":
            count = self.randint(1, 4)
            special = {
                "rate": rate_distributions(b, c, count),
                "probability": probability_distributions(b, count),
            }
            return self.choice([*bounded_distributions(a, b, d), *special.get(role, ())])
        if zero and self.chance(0.2):
            a = 0
        if family == "fuzzy":
            return fuzzy(self.choice([[a, b, d], [a, b, c, d]]))
        if family == "belief":
            masses = self.choice([(0.93, 0.07), (0.02, 0.92, 0.06), (0.6, 0.35, 0.05)])
            return belief([sorted(self.choices([a, b, c, d], k=2)) for _ in masses], masses)
        return self.affine(a, d) if family == "affine" else interval(a, d)

    def affine(self, low, high):
        symbols = self.sample("uv", self.randint(1, 2))
        terms = {s: self.choice([-0.49, 0.49]) * (high - low) / len(symbols) for s in symbols}
        for symbol in symbols:
            self.unknowns[symbol] = Unknown(None, 0, lambda _: (-1, 1), support=(-1, 1))
        centre = (low + high) / 2
        form = {"affine": {"centre": centre, "terms": terms}}
        return Unknown(form, centre, lambda _: (centre, centre), "affine", terms=terms)
