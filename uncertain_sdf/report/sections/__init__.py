"""What a report shows that is particular to one kind of model.

A kind adds a module here that is named after it. The module has `ASSUMPTIONS`, a list of sentences,
and `blocks(model, result)`, which returns the picture and whatever else opens the model's section.
"""

from collections.abc import Sequence
from importlib import import_module
from typing import Any, Protocol, cast

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.report.blocks import Block


class Section(Protocol):
    """A module of this package."""

    ASSUMPTIONS: Sequence[str]

    def blocks(self, model: Any, result: Result) -> list[Block]:
        """The opening of one model's section."""


def section_of(kind: str) -> Section:
    """The module for one kind."""
    return cast(Section, import_module(f"{__name__}.{kind}"))
