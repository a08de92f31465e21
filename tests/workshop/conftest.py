import shutil

import pytest

from tests.workshop.serving import STUDY, in_a_thread


@pytest.fixture
def study(tmp_path):
    return shutil.copy(STUDY, tmp_path / "study.yaml")


@pytest.fixture
def workshop(study):
    with in_a_thread(study) as served:
        yield served


@pytest.fixture
def facilitator(workshop):
    return workshop[0]


@pytest.fixture
def experts(facilitator):
    """Three, who have been asked about the valve as question 1."""
    facilitator.asks("valve_rate")
    return facilitator.invites("Operations", "Maintenance", "Vendor")
