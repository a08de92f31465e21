"""The synthesis of functional cut sets into component cut sets."""

from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.systems.synthesis.formulation import SynthesisFormulation
from uncertain_sdf.systems.synthesis.model import StatedSynthesis


class Synthesis(StatedSynthesis):
    """Cut sets, grouped by component. It takes a name, and the same keys as in a study file.

    >>> Synthesis("draft", cut_sets=[["a.x", "b.x"], ["a.y", "b.x"]], rate="5e-5 /h")
    <Synthesis draft>
    """

    def formulate(self, adjustments: Adjustments) -> SynthesisFormulation:
        return SynthesisFormulation(self, adjustments)
