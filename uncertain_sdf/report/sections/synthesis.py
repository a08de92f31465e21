"""Component cut sets, the comparison of two designs, and the assumptions."""

from __future__ import annotations

from collections.abc import Sequence

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.report import wording
from uncertain_sdf.report.blocks import Entry, Listing
from uncertain_sdf.report.section import main_figure
from uncertain_sdf.systems.synthesis.findings import (
    Comparison,
    ComponentCutSet,
    ComponentCutSets,
    Failures,
)

NO_PROBABILITY = "An indicator is not a probability of the feared event, nor a bound on one."
MEASURES = {"indicator": "Indicator (not a probability)"}
ASSUMPTIONS = [
    f"{NO_PROBABILITY} It sums, over the component cut sets, the product of each failure's rate "
    "and exposure.",
    "A latent failure is exposed for its whole test period. Any other is exposed for one mission.",
]

MOST_COLUMNS, MOST_BENEATH = 12, 1000


def summary(result: Result) -> str:
    """How many sets there are, and the indicator."""
    found: ComponentCutSets = result.findings
    sets = wording.counted(len(found.sets), "component cut set") + wording.orders(found.by_order)
    text = f"{sets}, from {sum(found.functional_by_order.values()):,} functional."
    return f"{text} {main_figure(result)}" if result.measures else text


def listings(result: Result) -> list[Listing]:
    """The table of sets and components, what lies beneath each set, and the comparison."""
    found: ComponentCutSets = result.findings
    beneath = [
        (number, _in_words(members.failures), ", ".join(functional))
        for number, members in enumerate(found.sets[:MOST_BENEATH], 1)
        for functional in members.beneath[:MOST_BENEATH]
    ]
    is_cut = len(beneath) < sum(len(members.beneath) for members in found.sets)
    note = "The JSON result and `usdf synthesize --csv` hold them all." * is_cut
    return [
        _by_component(found.sets, bool(result.measures)),
        *(_comparison(found.comparison) if found.comparison else ()),
        Listing("Beneath each set", ("Set", "Components", "Functional cut set"), beneath, note),
    ]


def _by_component(sets: Sequence[ComponentCutSet], is_rated: bool) -> Listing:
    """A column for each component, unless there are too many."""
    components = sorted(
        {failure.component for component_cut_set in sets for failure in component_cut_set.failures}
    )
    is_wide = len(components) > MOST_COLUMNS
    has_others = not all(component_cut_set.is_minimal for component_cut_set in sets)
    rows: list[list[Entry]] = []
    for number, members in enumerate(sets, 1):
        cells = (
            [_in_words(members.failures)]
            if is_wide
            else [members.types_of(name) for name in components]
        )
        minimal = ["yes" if members.is_minimal else "no"] * has_others
        rows.append(
            [number, *cells, *minimal, len(members.beneath), *[members.indicator] * is_rated]
        )
    heading = ["Set", *(["Components"] if is_wide else components), *["Minimal"] * has_others]
    heading += ["Beneath", *["Indicator"] * is_rated]
    return Listing("Component cut sets", heading, rows, NO_PROBABILITY * is_rated)


def _comparison(found: Comparison) -> list[Listing]:
    changes = [("gone", _in_words(entry)) for entry in found.removed]
    changes += [("new", _in_words(entry)) for entry in found.added]
    figures = [
        (found.other, len(found.removed), len(found.added), found.other_indicator, found.ratio)
    ]
    return [
        Listing(
            "Comparison",
            ("Against", "Sets gone", "Sets new", "Its indicator", "This over that"),
            figures,
        ),
        Listing("Changed sets", ("Change", "Components"), changes),
    ]


def _in_words(failures: Failures) -> str:
    return ", ".join(map(str, failures)) or "(no failure)"
