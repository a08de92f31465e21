import pytest

import uncertain_sdf as usdf
from tests.support import PRESSURE_VESSEL, close


def verdict(value, target=2, confidence=0.9, **options):
    tree = usdf.FaultTree("t", top="e", target=target, events={"e": {"probability": value}})
    return usdf.Study(tree, confidence=confidence).analyze(**options)["t"].verdict


@pytest.mark.parametrize(
    ("value", "decision", "guaranteed", "possible"),
    [
        (1e-2, "not_met", 1, 1),
        (0.999999e-2, "met", 2, 2),
        ([1e-3, 1e-2], "undecided", 1, 2),
        ([0.99e-3, 0.99e-2], "met", 2, 3),
        ([0.1, 0.5], "not_met", 0, 0),
        (0, "met", 4, 4),
    ],
)
def test_bands_are_half_open(value, decision, guaranteed, possible):
    found = verdict(value)
    assert (found.decision, found.sil_guaranteed, found.sil_possible) == (
        decision,
        guaranteed,
        possible,
    )


@pytest.mark.parametrize(
    ("confidence", "decision"),
    [(0.8, "met"), (0.81, "undecided"), (0.9, "undecided"), (0.91, "not_met")],
)
def test_the_confidence_decides_between_belief_and_plausibility(confidence, decision):
    masses = [((0, 2e-3), 0.7), ((0, 5e-3), 0.1), ((0, 0.02), 0.1), ((0.02, 0.03), 0.1)]
    found = verdict(usdf.Belief(masses), confidence=confidence)
    assert found.target_met == close((0.8, 0.9))
    assert found.decision == decision


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("chance", [0.8999, 0.9001])
def test_sampling_error_counts_against_both_claims(chance, seed):
    assert verdict({"uniform": [0, 1e-2 / chance]}, samples=512, seed=seed).decision == "undecided"


def test_certainty_is_never_claimed_from_draws():
    rare = {"lognormal": {"median": 1e-5, "error_factor": 2}}
    assert verdict(rare, confidence=1).decision == "undecided"
    assert verdict({"uniform": [0, 9e-3]}, confidence=1).decision == "met"


def test_results_as_a_frame():
    frame = usdf.load(PRESSURE_VESSEL).analyze().to_frame().set_index(["model", "measure"])
    row = frame.loc["SIF-101", "pfd_avg"]
    assert (row["decision"], row["sil_guaranteed"]) == ("undecided", 1)
    assert row["high"] == close(1.296069e-2, 1e-6)


def test_every_public_name_exists():
    assert all(getattr(usdf, name).__doc__ for name in usdf.__all__)
