"""THERP's factors for stress, experience and dependence (Swain and Guttmann, 1983)."""

from uncertain_sdf.modelling import readers
from uncertain_sdf.uncertainty.value import Estimate

STEP_BY_STEP, DYNAMIC = "step_by_step", "dynamic"

FACTORS = {
    "very_low": {"experienced": (2, 2), "novice": (2, 2)},
    "optimal": {"experienced": (1, 1), "novice": (1, 2)},
    "moderate": {"experienced": (2, 5), "novice": (4, 10)},
}
"""By stress and experience: the factor on an error's probability, step by step and dynamic."""

VERY_HIGH = "very_high"
UNDER_VERY_HIGH_STRESS = Estimate(0.03, 0.25, 0.75)
"""The probability of any error, whatever it would else be."""

COUPLING = {"zero": 0, "low": 1 / 20, "moderate": 1 / 7, "high": 1 / 2, "complete": 1}
"""A dependent action follows the earlier error with this chance c, and so fails with
c + (1 - c) p. That is (1 + 19 p) / 20, (1 + 6 p) / 7 and (1 + p) / 2."""

STRESS = readers.one_of(*FACTORS, VERY_HIGH, moderatelyhigh="moderate", optimum="optimal")
EXPERIENCE = readers.one_of("experienced", "novice", skilled="experienced")
WORK = readers.one_of(STEP_BY_STEP, DYNAMIC, sequential=STEP_BY_STEP)
DEPENDENCE = readers.one_of(*COUPLING, none="zero")


def changes(stress: str, experience: str, work: str) -> bool:
    """Whether an error's probability is other than it was stated."""
    return stress == VERY_HIGH or FACTORS[stress][experience][work == DYNAMIC] > 1
