"""The factors of single events at one time, module by module.

For a signal, let B be its Birnbaum factor and K be B over the top's probability if it is in its
good state. Within its own module M, let it be decisive with the chance b, and M be bad anyway with
the chance a. Then B = b B(M), and K = b / (1 / K(M) + a). All the other factors rise with K.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from uncertain_sdf.analysis.importance.subject import Subject
from uncertain_sdf.boolean.diagram import Diagram
from uncertain_sdf.boolean.paired_diagram import PairedDiagram
from uncertain_sdf.budget import Budget
from uncertain_sdf.execution.local import Local
from uncertain_sdf.uncertainty.value import Floats

PASSES = 4
"""What a pair of nodes costs in the budget's units: for one box or branch, and to be found."""
MOST_BRANCHES = 2000


def decisiveness(subject: Subject, ends: Floats, budget: Budget, *, is_sharp: bool) -> Floats:
    """Bounds on B and K, and their values at corners: each by box, event, figure and end.

    `ends` encloses the events' probabilities: by end, box, event and state. If that `is_sharp`, the
    search goes on until the two agree. Where the budget runs out, the bounds are 0 and infinity.
    """
    structure, directions = subject.structure, subject.directions
    boxes, events = ends.shape[1], len(structure.events)
    signals = subject.flat.module_ranges(np.moveaxis(ends, 0, -1))
    found = np.full((2, boxes, len(directions), 2, 2), np.nan)
    found[0], found[:, :, -1:] = [0, np.inf], [[1, 1], [np.inf, np.inf]]
    size = sum(len(inputs) * (len(diagram) + 100) for diagram, inputs in structure.modules)
    for index, (diagram, inputs) in reversed(list(enumerate(structure.modules))):
        outer, room = found[:, :, events + index], budget.work * (len(diagram) + 100) / size
        if room / PASSES / (boxes + 1) < len(diagram):
            continue
        wanted = [variable for variable, signal in enumerate(inputs) if directions[signal]]
        is_bad, odds = bool(directions[events + index] > 0), 1 / outer[0, :, 1]
        task = partial(_within, diagram, is_bad, signals[:, inputs], odds, room, is_sharp, budget)
        outcomes = Local().map(task, wanted, 50.0 * boxes * len(wanted) * len(diagram))
        for variable, within in zip(wanted, outcomes, strict=True):
            if within is not None:
                bound, decisive, bad = np.moveaxis(within, -1, 0)
                chances = np.array([bound[:, 0], decisive[:, 0]])
                found[:, :, inputs[variable], 0] = chances * outer[:, :, 0]
                reached = decisive[:, 1] / (1 / outer[1, :, 1] + bad[:, 1])
                found[:, :, inputs[variable], 1] = bound[:, 1], reached
    found[0][:, directions <= 0], found[1][:, directions <= 0] = (0, np.inf), np.nan
    found[0] = np.where(np.isnan(found[0]), [0, np.inf], found[0])
    return found[:, :, :events]


def _within(
    diagram: Diagram,
    is_bad: bool,
    signals: Floats,
    outer: Floats,
    work: float,
    is_sharp: bool,
    budget: Budget,
    variable: int,
) -> Floats | None:
    room = work / PASSES / (len(signals) + 1)
    paired = None if budget.is_late else PairedDiagram.of(diagram, variable, is_bad, int(4 * room))
    if paired is None:
        return None
    branches = int(min(2 * room / (paired.size + 20), MOST_BRANCHES)) if is_sharp else 0
    return paired.ranges(signals, outer, branches)
