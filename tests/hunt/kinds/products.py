"""The kinds whose measures are plain products: LOPAs, syntheses, FMEAs and hazard tables."""

import math

from tests.hunt.case import Case
from tests.hunt.values import Name, interval, number


def lopa(draw):
    def measures(keys):
        passes = math.prod([*keys["layers"].values(), *keys["modifiers"].values()])
        harm = keys["initiating_frequency"] * passes
        return {
            "frequency_per_year": harm * 8760,
            "required_rrf": harm / keys["tolerable_frequency"],
        }

    keys = {
        "initiating_frequency": draw.frequency("m.initiating_frequency", 1e-7, 1e-3),
        "layers": {f"l{n}": draw.probability(f"m.layers.l{n}") for n in range(draw.randint(1, 3))},
        "modifiers": {"ignition": draw.probability("m.modifiers.ignition")},
        "tolerable_frequency": draw.frequency("m.tolerable_frequency", 1e-11, 1e-7),
    }
    return Case(draw, "lopas", keys, measures)


def synthesis(draw):
    def measures(keys):
        latent, time = keys["types"]["latent"], keys["mission_time"]
        exposure = {
            "total_loss": 0.9 * time,
            "stuck": latent["share"] * latent["test_period"],
            "wrong": (0.1 - latent["share"]) * time,
        }
        rates = dict.fromkeys("xyz", keys["rate"]) | {"z": keys["components"]["z"]["rate"]}
        sets = {frozenset((f[0], f.split(".")[-1]) for f in cut) for cut in keys["cut_sets"]}
        least = (cut for cut in sets if not any(other < cut for other in sets))
        return {
            "indicator": sum(math.prod(rates[c] * exposure[t] for c, t in cut) for cut in least)
        }

    failures = [f"{c}.{f}" for c in "xyz" for f in ("total_loss", "a.wrong", "b.wrong", "a.stuck")]
    latent = {
        "matches": "*.stuck",
        "share": draw.log(0.005, 0.09),
        "test_period": draw.log(1, 5000),
    }
    keys = {
        "cut_sets": [draw.sample(failures, draw.randint(1, 3)) for _ in range(5)],
        "rate": draw.rate("m.rate", 1e-8, 1e-4),
        "mission_time": draw.log(1, 20),
        "types": {"latent": latent},
        "components": {"z": {"rate": draw.rate(None, 1e-8, 1e-4)}},
    }
    keys["cut_sets"].append(["x.a.stuck", "z.b.wrong"])
    return Case(draw, "syntheses", keys, measures)


def rated(draw, section, rows, ratings):
    def measures(keys):
        return {"highest_criticality": max(math.prod(row.values()) for row in keys[rows].values())}

    table = {f"row {n}": ratings(f"m.row {n}") for n in range(draw.randint(1, 4))}
    case = Case(draw, section, {rows: table}, measures)
    limit = math.ceil(case.limit_near("highest_criticality"))
    case.keys["limit"] = case.limits["highest_criticality"] = limit
    return case


def fmea(draw):
    def ratings(path):
        return {
            k: draw.value(f"{path}.{k}", 1, 10) for k in ("detection", "occurrence", "severity")
        }

    return rated(draw, "fmeas", "modes", ratings)


def hazard_table(draw):
    def classes(path, count):
        ends = sorted(draw.choices(range(1, count + 1), k=2))
        draw.unknowns[path] = interval(*ends) if len(draw.unknowns) < 4 else number(ends[0])
        return Name(path)

    def ratings(path):
        return {key: classes(f"{path}.{key}", n) for key, n in (("severity", 4), ("frequency", 5))}

    return rated(draw, "hazard_tables", "hazards", ratings)
