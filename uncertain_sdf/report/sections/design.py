"""The chosen design, its rivals, the front of cost against the measure, and the assumptions."""

from __future__ import annotations

from collections import Counter

import numpy as np

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.analysis.verdict import SIL_LIMITS
from uncertain_sdf.design.candidate import Candidate
from uncertain_sdf.design.optimum import Optimum
from uncertain_sdf.design.problem import Selection
from uncertain_sdf.report import charts, wording
from uncertain_sdf.report.blocks import Block, Entry, Figure, Listing
from uncertain_sdf.report.drawing import svg_charts
from uncertain_sdf.report.sections import sif
from uncertain_sdf.uncertainty.units import as_duration

ASSUMPTIONS = [
    "A design costs its devices and links, and one test of each device for every test interval in "
    "the mission. Nothing is discounted.",
    *sif.ASSUMPTIONS,
]


def blocks(model: object, result: Result) -> list[Block]:
    """The design's block diagram, and the front."""
    found: Optimum = result.findings
    shown = found.chosen or found.nearest
    assert shown is not None
    figures = sif.blocks(shown.sif, result)
    if len(found.front) > 1:
        measure, confidence = shown.verdict.measure, shown.verdict.confidence
        costs = np.repeat([candidate.cost for candidate in found.front], 2)[1:]
        worst = np.repeat([candidate.value.ceiling(confidence) for candidate in found.front], 2)[
            :-1
        ]
        nominal = np.repeat([candidate.value.nominal for candidate in found.front], 2)[:-1]
        axis = charts.Axis.logarithmic(
            wording.MEASURES[measure], [*worst, *nominal], SIL_LIMITS[measure]
        )
        lines = [
            charts.Line("guaranteed", costs, worst),
            charts.Line("nominal", costs, nominal, True),
        ]
        chart = charts.Lines(
            "What money buys", charts.Axis("Cost", 0, 1.05 * costs[-1]), axis, lines
        )
        figures.append(Figure(chart.title, svg_charts.draw(chart)))
    return figures


def summary(result: Result) -> str:
    """The cost and whether it is the least; or what binds."""
    found: Optimum = result.findings
    among = f"{found.combinations:,} combinations"
    if found.chosen is None:
        assert found.nearest is not None
        binding = " and ".join(f"the {name.replace('_', ' ')}" for name in found.nearest.failing)
        start = (
            f"None of {among} will do"
            if found.proved
            else f"No design was found, but {found.caveat}"
        )
        return f"{start}. What binds: {binding}."
    standing = (
        f"proved the cheapest of {among}" if found.proved else f"not proved optimal: {found.caveat}"
    )
    target, verb = wording.target(found.chosen.verdict), "would be" if result.doubts else "is"
    cost = f"at a cost of {found.chosen.cost:,.0f}"
    return f"{target[0].upper()}{target[1:]} {verb} met {cost}, {standing}."


def listings(result: Result) -> list[Listing]:
    """The design itself, the one that nominal values would pick, and the front."""
    found: Optimum = result.findings
    shown = found.chosen or found.nearest
    assert shown is not None
    label = "Chosen design" if found.chosen else "Nearest design"
    parts = [
        (
            name,
            subsystem.vote,
            _devices(subsystem),
            as_duration(subsystem.test_interval),
            round(subsystem.purchase_cost),
            round(subsystem.testing_cost),
        )
        for name, subsystem in shown.subsystems.items()
    ]
    links = [(source, ", ".join(targets)) for source, targets in (shown.connections or {}).items()]
    rivals = {label: shown, "On nominal values": found.on_nominal_values}
    heading = ["Cost", wording.MEASURES[shown.verdict.measure], "Reaches"]
    heading += [*["Trips per hour"] * bool(shown.spurious_trip_rate), "Decision"]
    return [
        Listing(
            label, ("Subsystem", "Vote", "Devices", "Tested every", "Purchase", "Testing"), parts
        ),
        Listing("Links", ("Channel", "Reaches only"), links),
        Listing(
            "Against nominal values",
            ("", *heading),
            [(name, *_figures(rival)) for name, rival in rivals.items() if rival],
        ),
        Listing(
            "Front",
            (*heading, "Design"),
            [(*_figures(candidate), _in_words(candidate)) for candidate in found.front],
        ),
    ]


def _figures(design: Candidate) -> list[Entry]:
    reaches = wording.sil_range(design.verdict.sil_guaranteed, design.verdict.sil_possible)
    trips = [design.spurious_trip_rate] * bool(design.spurious_trip_rate)
    return [round(design.cost), design.value, reaches, *trips, wording.DECISIONS[design.decision]]


def _devices(design: Selection) -> str:
    counts = Counter(design.devices)
    return " + ".join(f"{n} {name}" if len(counts) > 1 < n else name for name, n in counts.items())


def _in_words(design: Candidate) -> str:
    return "; ".join(
        f"{s.vote} {_devices(s)}, {as_duration(s.test_interval)}"
        for s in design.subsystems.values()
    )
