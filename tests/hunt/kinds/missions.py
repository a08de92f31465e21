"""Mission risk budgets, by walking each chain of reactions."""

import numpy as np

from tests.hunt.case import Case

HAZARDS = ["fire", "crash", "drop"]


def per_repetition(hazard, duration):
    if "rate" in hazard:
        return -np.expm1(-hazard["rate"] * duration)
    count = hazard.get("operations") or duration / hazard["per"]
    return -np.expm1(count * np.log1p(-hazard["probability"]))


def measures(keys):
    def harm(chain, with_carrier):
        reactions = keys["reactions"].get(chain[-1], {}) if with_carrier else {}
        onward = (
            p * harm([*chain, then], True) for then, p in reactions.items() if then not in chain
        )
        return keys["accidents"]["loss"]["after"][chain[-1]] + sum(onward)

    per_hour = sum(
        phase["frequency"]
        * per_repetition(own, phase["duration"])
        * harm([name], phase["with_carrier"])
        for phase in keys["phases"].values()
        for name, own in phase["hazards"].items()
    )
    return {"loss_per_year": 8760 * per_hour}


def mission(draw):
    def hazard():
        if draw.chance(0.3):
            return {"rate": draw.rate()}
        count = draw.choice([{"operations": draw.randint(1, 50)}, {"per": draw.log(1, 500)}])
        return {"probability": draw.probability()} | count

    def phase(path, with_carrier):
        hazards = {name: hazard() for name in draw.sample(HAZARDS, draw.randint(1, 2))}
        timing = {"frequency": draw.frequency(path, 1e-5, 1e-3), "duration": draw.log(1, 400)}
        return timing | {"with_carrier": with_carrier, "hazards": hazards}

    phases = {name: phase(f"m.{name}.frequency", name == "haul") for name in ("storage", "haul")}
    reactions = {h: {k: draw.probability() for k in HAZARDS if k != h} for h in HAZARDS[:2]}
    loss = {"after": {name: draw.probability() for name in HAZARDS}}
    keys = {"phases": phases, "reactions": reactions, "accidents": {"loss": loss}}
    case = Case(draw, "missions", keys, measures)
    loss["objective"] = f"{case.limit_near('loss_per_year')} /y"
    return case
