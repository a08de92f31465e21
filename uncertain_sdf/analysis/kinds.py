"""The kinds of model, each imported when a study first has its section."""

from uncertain_sdf.catalogue import KINDS, LIBRARIES, imported
from uncertain_sdf.modelling.model import Named

MODELS = KINDS


def sections() -> dict[str, str]:
    """All that hold named things, but for the parameters."""
    return LIBRARIES | MODELS


def kind_in(section: str) -> type[Named]:
    """The class of what stands in one of those."""
    kind: type[Named] = imported(sections()[section].partition(":")[2])
    return kind
