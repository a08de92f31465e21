"""What an analysis returns."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from uncertain_sdf.analysis.advice import Advice
from uncertain_sdf.analysis.cut_sets import MinimalCutSets
from uncertain_sdf.analysis.importance.ranking import Ranking
from uncertain_sdf.analysis.importance.tables import Basis, Table
from uncertain_sdf.analysis.sensitivity import Sensitivity
from uncertain_sdf.analysis.verdict import Requirement, Verdict, worst
from uncertain_sdf.catalogue import imported
from uncertain_sdf.errors import Doubt, Problem, did_you_mean
from uncertain_sdf.modelling.inputs import Input
from uncertain_sdf.propagation.curve import Curve
from uncertain_sdf.propagation.quantity import Decision, Quantity, never_met

if TYPE_CHECKING:
    import pandas as pd

JSON_FORMAT = 1


@dataclass(frozen=True)
class Result:
    """The analysis of one model.

    Attributes:
        kind: The kind of model, such as `sif`.
        measures: Each measure by name, such as `pfd_avg`.
        verdict: Present if the model has a target.
        mission_time: In hours.
        requirements: The decision on each limit that is not a SIL's.
        findings: What is particular to the kind of model. The kind's page lists its fields.
        shares: Each subsystem's share of the judged measure.
        required_sil: From a LOPA: the SIL needed at the least, and the SIL that is enough. 5 means
            beyond SIL 4.
        time_in_bands: For the `nominal`, `best` and `worst` inputs, the share of the mission that
            the PFD spends in each SIL's band.
        curve: The probability of failure over time, if it was asked for and time matters.
        importance, group_importance: Each event's or group's factors, the most critical first.
        ranking, group_ranking: The order among them that holds for all admissible inputs.
        importance_basis: The method and the time that the factors refer to.
        sensitivity: How much each uncertain parameter matters.
        cut_sets: The minimal cut sets.
        advice: What would make a verdict that is not `met` so.
        provenance: For each value that comes from evidence, how it was worked out.
        warnings: What the user should know about the inputs or the method.
        doubts: What was not understood and could flatter the result. With any, nothing is `met`.
        inputs: Each value that was used, by name.
        by_part: The judged measure of each subsystem, and of each of its parts in series alone.
        name: What the names of the model's own inputs start with.
        replaceable: The names that `values` can replace in it.
    """

    kind: str
    measures: Mapping[str, Quantity]
    verdict: Verdict | None
    mission_time: float
    requirements: tuple[Requirement, ...] | None = field(default=None, repr=False)
    findings: Any = field(default=None, repr=False)
    shares: Mapping[str, Quantity] | None = field(default=None, repr=False)
    required_sil: tuple[int, int] | None = None
    time_in_bands: Mapping[str, Mapping[int, float]] | None = field(default=None, repr=False)
    curve: Curve | None = field(default=None, repr=False)
    importance: Table | None = field(default=None, repr=False)
    ranking: Ranking | None = field(default=None, repr=False)
    group_importance: Table | None = field(default=None, repr=False)
    group_ranking: Ranking | None = field(default=None, repr=False)
    importance_basis: Basis | None = field(default=None, repr=False)
    sensitivity: Sensitivity | None = field(default=None, repr=False)
    cut_sets: MinimalCutSets | None = field(default=None, repr=False)
    advice: Advice | None = field(default=None, repr=False)
    provenance: Mapping[str, str] | None = field(default=None, repr=False)
    warnings: tuple[Problem, ...] = ()
    inputs: Mapping[str, Input] = field(default_factory=dict, repr=False, metadata={"json": False})
    doubts: tuple[Doubt, ...] = ()
    by_part: Mapping[str, Quantity] | None = field(default=None, repr=False)
    name: str = field(default="", repr=False, metadata={"json": False})
    replaceable: frozenset[str] = field(default=frozenset(), repr=False, metadata={"json": False})

    @property
    def decision(self) -> Decision | None:
        """The worst decision of the verdict and the requirements, if there are any."""
        judged = (self.verdict, *(self.requirements or ()))
        return worst(requirement.decision for requirement in judged if requirement is not None)

    def heeding_doubts(self) -> Result:
        """If there are doubts, with all that is `met` turned `undecided`."""
        if not self.doubts:
            return self
        in_doubt = getattr(self.findings, "in_doubt", None)
        return replace(
            self,
            verdict=self.verdict and never_met(self.verdict),
            requirements=self.requirements and tuple(map(never_met, self.requirements)),
            findings=in_doubt() if in_doubt else self.findings,
        )

    @property
    def main_measure(self) -> str | None:
        """The measure that is judged, or else the first. A qualitative model has none."""
        return self.verdict.measure if self.verdict else next(iter(self.measures), None)

    @property
    def main_bounds(self) -> tuple[float, float]:
        """Of that measure. With none, they are not numbers."""
        return self.measures[self.main_measure].bounds if self.main_measure else (math.nan,) * 2

    def to_frame(self) -> pd.DataFrame:
        """One row for each measure."""
        return Results({"": self}).to_frame().drop(columns="model")

    def _repr_html_(self) -> str:
        return Results({self.kind: self})._repr_html_()


class Results(Mapping[str, Result]):
    """Each model's `Result` by name, in the order of the study."""

    def __init__(self, results: Mapping[str, Result]) -> None:
        self._results = dict(results)

    def __getitem__(self, name: str) -> Result:
        if name not in self._results:
            raise KeyError(f"no result named '{name}'{did_you_mean(name, self._results)}")
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        return f"<Results of {', '.join(self)}>"

    def _repr_html_(self) -> str:
        return str(imported("for_notebook")(self))

    def to_dict(self) -> dict[str, Any]:
        """What `usdf analyze --json` prints, as plain data."""
        return {"format": JSON_FORMAT, "results": as_plain_data(self._results)}

    def to_json(self) -> str:
        """What `usdf analyze --json` prints: strict JSON, with infinity as `"inf"`."""
        return json.dumps(self.to_dict(), allow_nan=False, check_circular=False, indent=1)

    def to_frame(self) -> pd.DataFrame:
        """One row for each measure of each model. The verdict stands in the row that it judges."""
        import pandas as pd

        rows = []
        for name, result in self.items():
            for measure, quantity in result.measures.items():
                row: dict[str, object] = {"model": name, "kind": result.kind, "measure": measure}
                row["nominal"] = quantity.nominal
                row["low"], row["high"] = quantity.bounds
                row["attained_low"], row["attained_high"] = quantity.attained
                row["mean_low"], row["mean_high"] = quantity.mean or (math.nan, math.nan)
                if result.verdict and result.verdict.measure == measure:
                    row |= {key: getattr(result.verdict, key) for key in _VERDICT_COLUMNS}
                rows.append(row)
        frame = pd.DataFrame(rows, columns=[*_COLUMNS, *_VERDICT_COLUMNS])
        return frame.astype({key: "Int64" for key in _VERDICT_COLUMNS if key != "decision"})


_COLUMNS = (
    "model",
    "kind",
    "measure",
    "nominal",
    "low",
    "high",
    "attained_low",
    "attained_high",
    "mean_low",
    "mean_high",
)
_VERDICT_COLUMNS = ("target", "decision", "sil_guaranteed", "sil_possible")


def as_plain_data(item: Any) -> Any:
    """Results as lists, dictionaries, text and finite numbers. What is absent is left out."""
    if isinstance(item, float):
        return item if math.isfinite(item) else None if math.isnan(item) else str(item)
    if isinstance(item, str | int):
        return item
    if isinstance(item, list | tuple | np.ndarray):
        return [*map(as_plain_data, item.tolist() if isinstance(item, np.ndarray) else item)]
    if isinstance(item, Doubt):
        place = {"place": item.place, "file": item.file, "line": item.line}
        return {"cause": item.cause} | {
            key: name for key, name in place.items() if name is not None
        }
    if isinstance(item, Problem):
        return str(item)
    if isinstance(item, dict | Mapping):
        return {str(key): as_plain_data(entry) for key, entry in item.items()}
    if is_dataclass(item):
        stated = _keys_of(type(item))  # type: ignore[arg-type]
        return {
            key: as_plain_data(entry) for key in stated if (entry := getattr(item, key)) is not None
        }
    return item


@cache
def _keys_of(record: type) -> list[str]:
    return [entry.name for entry in fields(record) if entry.metadata.get("json", True)]
