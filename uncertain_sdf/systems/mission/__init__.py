"""The risk budget of a mission that is made of phases."""

from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.systems.mission.budget import MissionFormulation
from uncertain_sdf.systems.mission.mission import StatedMission


class Mission(StatedMission):
    """A risk budget over phases. It takes a name, and the same keys as in a study file.

    >>> Mission(
    ...     "transport",
    ...     phases={"loading": {"frequency": "10 /y", "hazards": {"drop": 1e-3}}},
    ...     accidents={"leak": {"objective": "1e-5 /y", "after": {"drop": 1e-4}}},
    ... )
    <Mission transport>
    """

    def formulate(self, adjustments: Adjustments) -> MissionFormulation:
        return MissionFormulation(self, adjustments)
