"""Human tasks, by THERP's tables."""

from tests.hunt.case import Case

FACTORS = {"very_low": (2, 2, 2, 2), "optimal": (1, 1, 1, 2), "moderate": (2, 5, 4, 10)}
"""For the experienced and then the novice: step by step, and dynamic."""
DEPENDENCE = {"zero": 0, "low": 1 / 20, "moderate": 1 / 7, "high": 1 / 2, "complete": 1}


def dependent(keys, alone):
    share = DEPENDENCE[keys.get("dependence", "zero")]
    return share + (1 - share) * alone


def fails(step, factors):
    error = min(1, step["error"] * factors[step["work"] == "dynamic"])
    recovery = step.get("recovery")
    return error * dependent(recovery, fails(recovery, factors)) if recovery else error


def measures(keys):
    everyone = 1
    for operator in keys["operators"].values():
        factors, alone = FACTORS[keys["stress"]][2 * (operator["experience"] == "novice") :], 0
        for step in keys["steps"].values():
            alone += (1 - alone) * fails(step, factors)
        everyone *= dependent(operator, alone)
    return {"probability": everyone}


def human_task(draw):
    def dependence():
        return {"dependence": draw.choice(list(DEPENDENCE))}

    def step():
        keys = {"error": draw.probability(), "work": draw.choice(["step_by_step", "dynamic"])}
        return keys | ({"recovery": step() | dependence()} if draw.chance(0.3) else {})

    def operator(place):
        return {"experience": draw.choice(["experienced", "novice"])} | (
            dependence() if place else {}
        )

    keys = {
        "stress": draw.choice(list(FACTORS)),
        "steps": {f"step {n}": step() for n in range(draw.randint(1, 3))},
        "operators": {f"operator {n}": operator(n) for n in range(draw.randint(1, 3))},
    }
    return Case(draw, "human_tasks", keys, measures)
