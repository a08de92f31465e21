"""Tight bounds on the factors of single events at one time, module by module.

For a signal, let B be its Birnbaum factor and K be B over the top's probability if it is in its
good state. With b and k the same within its own module M: B = b B(M), and 1/K = 1/(b K(M)) + 1/k.
All the other factors rise with K.
"""

from __future__ import annotations

import numpy as np

from uncertain_sdf.analysis.importance.subject import Subject
from uncertain_sdf.boolean.paired_diagram import PairedDiagram
from uncertain_sdf.budget import Budget
from uncertain_sdf.uncertainty.value import Floats

PASSES = 4
"""What a pair of nodes costs in the budget's units, for one box and again to be found."""


def decisiveness(subject: Subject, ends: Floats, budget: Budget) -> Floats:
    """B and K, indexed by box, event, figure and end. Where the budget runs out, 0 to infinity.

    `ends` encloses the events' probabilities: by end, box, event and state.
    """
    structure, directions = subject.structure, subject.directions
    boxes, events = ends.shape[1], len(structure.events)
    signals = subject.flat.module_ranges(np.moveaxis(ends, 0, -1))
    found = np.tile([0, np.inf], (boxes, len(directions), 2, 1))
    found[:, -1:] = [[1, 1], [np.inf, np.inf]]
    work = 0.0
    for index, (diagram, inputs) in reversed(list(enumerate(structure.modules))):
        position = events + index
        for variable, signal in enumerate(inputs):
            room = (budget.work - work) / PASSES / (boxes + 1) / (len(inputs) - variable)
            work += 300 + len(inputs) * boxes / 10
            if not directions[signal] or room < len(diagram) or budget.is_late:
                continue
            paired = PairedDiagram.of(
                diagram, variable, bool(directions[position] > 0), int(4 * room)
            )
            work += PASSES * (boxes + 1) * paired.size if paired else 4 * room
            if paired is not None:
                within = paired.ranges(signals[:, inputs])
                carried = np.where(within[:, :1] == 0, 0, within[:, :1] * found[:, position])
                found[:, signal, 0] = carried[:, 0]
                found[:, signal, 1] = 1 / (1 / carried[:, 1] + 1 / within[:, 1])
    found[:, directions <= 0] = 0, np.inf
    return found[:, :events]
