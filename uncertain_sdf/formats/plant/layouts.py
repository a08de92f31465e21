"""The columns of a list of SIFs, of a device library and of a LOPA worksheet."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from uncertain_sdf.formats.tables.layout import Clarity, Layout
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.parameter import VALUE_REFERENCE
from uncertain_sdf.systems.lopa import LOPA
from uncertain_sdf.systems.sif import SIF
from uncertain_sdf.systems.sif.equipment import RATE_FORMS, Device
from uncertain_sdf.systems.sif.function import TARGET_KEYS
from uncertain_sdf.systems.sif.subsystem import Subsystem
from uncertain_sdf.uncertainty.units import Dimension

_OF_PARTS = {name: key for name, key in Subsystem.keys.items() if name != "model"}
"""In a table, a column of that name is a device's make."""
KEYS = {**LOPA.keys, **Device.keys, **SIF.keys, **_OF_PARTS}

OTHER_RATES = ("lambda_sd", "lambda_su", "mttfd")
"""Columns that no key stands for, and from which rates are worked out."""
LEADING_RATES = frozenset({*RATE_FORMS, "mttfd", "failures"})
"""Any of these says how a device fails."""
USUAL_FOR_A_DEVICE = ("beta", "beta_d", "beta_s", "test_interval", "partial_test_interval")
"""Keys of a subsystem that a library may state, for the rows that leave them out."""

SIF_KEYS = tuple(key for key in SIF.keys if key not in ("subsystems", *Subsystem.keys))
PART_KEYS = (*_OF_PARTS, *OTHER_RATES, "subsystem", "channel", "source")
DEVICE_KEYS = (
    *Device.keys,
    *OTHER_RATES,
    *USUAL_FOR_A_DEVICE,
    "failures",
    "time_in_service",
    "source",
)
FREQUENCIES = ("initiating_frequency", "tolerable_frequency")

UNCERTAIN = frozenset(OTHER_RATES).union(
    name
    for name, key in KEYS.items()
    if VALUE_REFERENCE in (key.reader.schema, *key.reader.schema.get("anyOf", ()))
)
PERIODS = tuple(name for name, key in KEYS.items() if key.reader is readers.PERIOD)
_RATES = ("certified_pfh", "target_pfh", "demand_rate", "max_spurious_trip_rate", *FREQUENCIES)
_DURATIONS = ("mttr", "mrt", "mttfd", "test_duration", "time_in_service", *PERIODS)
DIMENSIONS: Mapping[str, Dimension] = (
    dict.fromkeys((*UNCERTAIN, "target_pfd"), Dimension.FRACTION)
    | dict.fromkeys(
        (*_RATES, *(name for name in UNCERTAIN if name.startswith("lambda"))), Dimension.RATE
    )
    | dict.fromkeys(_DURATIONS, Dimension.DURATION)
)

_SYNONYMS = {
    "sif name": "sif",
    "sif id": "sif",
    "sif tag": "sif",
    "target sil": "target",
    "sil target": "target",
    "voting": "vote",
    "proof test interval": "test_interval",
    "proof test coverage": "test_coverage",
    "ptc": "test_coverage",
    "demand mode": "mode",
    **{f"{key}_min": f"{key}_low" for key in UNCERTAIN},
    **{f"{key}_max": f"{key}_high" for key in UNCERTAIN},
}


def key_of(column: str) -> str:
    """The key that a column states, or one end of."""
    return column.rpartition(": ")[2].removesuffix("_low").removesuffix("_high")


def _with_ends(keys: Iterable[str]) -> frozenset[str]:
    ranged = (key for key in keys if key in UNCERTAIN or key in PERIODS)
    return frozenset(keys).union(f"{name}_{end}" for name in ranged for end in ("low", "high"))


def _layout(noun: str, keys: tuple[str, ...], required: str, **options: object) -> Layout:
    columns = _with_ends(keys) | ({required} if required else set())
    synonyms = {word: name for word, name in _SYNONYMS.items() if name in columns}
    units = {
        column: DIMENSIONS[key_of(column)] for column in columns if key_of(column) in DIMENSIONS
    }
    options = {"dimensions": units} | options
    return Layout(noun, columns, (required,) * bool(required), synonyms, **options)  # type: ignore[arg-type]


def _lists_functions(columns: Mapping[str, Clarity]) -> bool:
    """A list of instruments has a column `Tag` too, but no vote and no target."""
    keys = {*map(key_of, columns)}
    return columns["sif"] < Clarity.VAGUE or not keys.isdisjoint({"vote", *TARGET_KEYS[:4]})


def _lists_devices(columns: Mapping[str, Clarity]) -> bool:
    """A part of a SIF list that lacks the column `sif` is no library."""
    is_list = "vote" in columns and columns.keys() & {"subsystem", "test_interval"}
    return not is_list and not LEADING_RATES.isdisjoint(map(key_of, columns))


def _lists_scenarios(columns: Mapping[str, Clarity]) -> bool:
    return "vote" not in columns and {*map(key_of, columns)} >= {*FREQUENCIES}


FUNCTIONS = _layout(
    "a SIF list",
    (*SIF_KEYS, *PART_KEYS),
    "sif",
    word="sifs",
    grouped=_with_ends(PART_KEYS),
    suits=_lists_functions,
    accounts_itself=True,
)
DEVICES = _layout(
    "a device library",
    (*DEVICE_KEYS, "vote", "subsystem"),
    "device",
    word="devices",
    last_resorts={"device": "device_names"},
    suits=_lists_devices,
    accounts_itself=True,
)
SCENARIOS = _layout(
    "a LOPA worksheet",
    ("scenario", "sif", "cause", "description", "source", "vote", *FREQUENCIES, *TARGET_KEYS[:3]),
    "",
    word="lopa",
    suits=_lists_scenarios,
    has_layers=True,
    accounts_itself=True,
)

_NEVER_LITERAL = {
    *TARGET_KEYS[1:],
    *OTHER_RATES,
    *("demand_rate", "max_spurious_trip_rate", "connections", "each", "channels", "channel"),
    *("useful_life", "test_duration", "on_demand", "certified_sil", "tags"),
}
LITERAL = _layout(
    "a SIF list",
    tuple(name for name in (*SIF_KEYS, *PART_KEYS) if name not in _NEVER_LITERAL),
    "sif",
    dimensions={},
    reads_formats=False,
    accounts_itself=True,
)
"""Only what the first release read: a list that it could read always opens in this way."""
