import pytest

import uncertain_sdf as usdf
from tests.support import PRESSURE_VESSEL, close, sif_result

RELIABLE = {"lambda_total": 1e-9, "safe_fraction": 0, "dc": 0.7, "beta": 0, "test_interval": 8760}
VOTES = ("2oo2", "2oo3", "1oo3", "1oo4")


def verdict(target=2, route="1H", mode=None, **keys):
    subsystem = {"vote": "1oo1", "element_type": "B", **RELIABLE, **keys}
    return sif_result({"s": subsystem}, target=target, route=route, mode=mode).verdict


@pytest.mark.parametrize(
    ("sff", "type_a", "type_b"),
    [
        (0.599, (1, 2, 3), (0, 1, 2)),
        (0.6, (2, 3, 4), (1, 2, 3)),
        (0.899, (2, 3, 4), (1, 2, 3)),
        (0.9, (3, 4, 4), (2, 3, 4)),
        (0.99, (3, 4, 4), (3, 4, 4)),
    ],
)
def test_route_1h(sff, type_a, type_b):
    for element_type, levels in (("A", type_a), ("Type B", type_b)):
        found = [verdict(vote=vote, dc=sff, element_type=element_type) for vote in VOTES]
        assert [own.sil_guaranteed for own in found] == [*levels, levels[-1]]
        assert [own.sil_possible for own in found] == [*levels, levels[-1]]


def test_an_sff_that_is_exactly_on_a_threshold_reaches_it():
    keys = {"lambda_du": "1 FIT", "lambda_dd": "4 FIT", "lambda_s": "5 FIT", "element_type": "B"}
    result = sif_result({"s": {"vote": "1oo1", "test_interval": 99, **keys}}, target=2, route="1H")
    assert result.verdict.decision == "met"


@pytest.mark.parametrize("route", ["2H", "IEC 61511"])
@pytest.mark.parametrize(
    ("mode", "levels"), [("low_demand", [2, 3, 4, 4]), ("high_demand", [1, 3, 4, 4])]
)
def test_least_fault_tolerance(route, mode, levels):
    assert [verdict(route=route, mode=mode, vote=vote).sil_guaranteed for vote in VOTES] == levels


def test_route_2h_needs_diagnostics_of_type_b_and_confidence():
    assert verdict(route="2H", dc=0.5).sil_possible == 0
    assert verdict(route="2H", dc=0.5, element_type="A").sil_guaranteed == 2
    rate = usdf.Belief([((0, 1e-7), 0.9), ((0, 1e-4), 0.1)])
    assert verdict(route="IEC 61511", lambda_total=rate).decision == "met"
    assert verdict(route="2H", lambda_total=rate).decision == "undecided"


def test_an_sff_that_straddles_a_threshold_is_undecided():
    found = verdict(dc=[0.85, 0.95])
    assert (found.decision, found.target_met) == ("undecided", (0, 1))
    assert (found.binding.kind, found.sil_guaranteed, found.sil_possible) == ("architecture", 1, 2)
    assert found.binding.value.bounds == close((0.85, 0.95))
    assert verdict(dc={"uniform": [0.89, 0.99]}).target_met == close((0.9, 0.9), 1e-3)


def test_the_lowest_limit_binds():
    capable = verdict(target=3, vote="1oo3", systematic_capability="SC2")
    assert (capable.decision, capable.binding.kind) == ("not_met", "systematic_capability")
    assert verdict(vote="2oo3", dc=0.95, lambda_total=1e-3).binding.kind == "pfd_avg"


def test_the_fault_tolerance_of_groups_within_groups():
    inner = {"vote": "2oo3", **RELIABLE}
    subsystem = {"vote": "1oo2", "beta": 0, "channels": [inner, RELIABLE]}
    found = sif_result({"s": subsystem}, target=1, route="61511").verdict
    assert found.limits[1].subject == "s: HFT 2"


def test_without_a_route_the_output_says_so(cli):
    assert verdict(route=None).architecture_assessed is False
    for command in ("analyze", "verify"):
        assert "Architecture was not assessed" in cli(command, PRESSURE_VESSEL).out
    with pytest.raises(usdf.InputError, match="needs an element_type"):
        sif_result({"s": {"vote": "1oo1", **RELIABLE}}, route="1H")
