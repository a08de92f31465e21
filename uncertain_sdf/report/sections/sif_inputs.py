"""What a safety function is made of, as it was understood: a row for each part, and the library."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.modelling.inputs import Input
from uncertain_sdf.modelling.parameter import Parameter
from uncertain_sdf.modelling.spec import is_same
from uncertain_sdf.report import plain_words, wording
from uncertain_sdf.report.blocks import Block, Table
from uncertain_sdf.report.section import name_of
from uncertain_sdf.systems.sif import SIF
from uncertain_sdf.systems.sif.equipment import Device
from uncertain_sdf.systems.sif.subsystem import Group, Setting, Unit
from uncertain_sdf.uncertainty.units import Dimension, as_duration

DEFAULT = " \N{DAGGER}"
COLUMNS = {
    "Rates": {
        "lambda_du": "λDU",
        "lambda_d": "λD",
        "lambda_total": "λ",
        "lambda_dd": "λDD",
        "lambda_s": "λS",
        "dc": "DC",
        "safe_fraction": "safe",
        "on_demand": "on demand",
        "certified_pfd": "PFDavg",
        "certified_pfh": "PFH",
        "sff": "SFF",
    },
    "Tests, repair": {
        "test_interval": "",
        "partial_test_interval": "partial",
        "test_duration": "takes",
        "useful_life": "life",
        "mttr": "MTTR",
        "mrt": "MRT",
    },
    "Coverage": {"test_coverage": "", "partial_test_coverage": "partial"},
    "Architecture": {
        "route": "route",
        "certified_sil": "certified SIL",
        "element_type": "type",
        "systematic_capability": "SC",
    },
}
"""For each column, the keys of a device that it holds, with their labels."""
OF_VOTES = {"beta": "", "beta_d": "βD", "beta_s": "βS", "switchover_coverage": "K"}
_UNLESS_STATED = {"mttr": "0 h", "test_coverage": "100 %"}


def device_of(unit: Unit) -> str:
    """Its name in the library, if it has one."""
    places = (setting.place.path for setting in unit.settings.values())
    return next((str(path[1]) for path in places if path[0] == Device.section), "")


def vote_setting(group: Group, key: str) -> Setting:
    """A key of the vote, in the form of a device's."""
    return Setting(getattr(group.block, key), group.place / key)


def input_of(setting: Setting, result: Result) -> tuple[str, Input] | None:
    """What the analysis took for a value, which an option may have replaced, and its name."""
    names, parameter = [setting.place.name], setting.value
    while isinstance(parameter, Parameter):
        names, parameter = [*names, parameter.name], parameter.value
    return next(((name, result.inputs[name]) for name in names if name in result.inputs), None)


def time_unit(sif: SIF, setting: Setting) -> str:
    """That in which a test interval or another fixed time was typed."""
    key = setting.place.path[-1]
    specs = (spec for block in sif.blocks for spec in (block, block.device) if spec is not None)
    texts = (
        s.typed.get(str(key), "") for s in specs if getattr(s, str(key), None) is setting.value
    )
    return plain_words.unit_in(next(texts, ""), Dimension.DURATION) or "h"


def shown(sif: SIF, result: Result) -> set[str]:
    """The inputs that the table of its parts holds."""
    return inputs_of(sif.groups.values(), result)


def inputs_of(groups: Iterable[Group], result: Result) -> set[str]:
    """The names of those that some subsystems use."""
    settings = [setting for part in _parts(groups) for setting in _settings(part)]
    return {found[0] for setting in settings if (found := input_of(setting, result))}


def _parts(groups: Iterable[Group]) -> Iterator[Unit | Group]:
    return (part for group in groups for part in (group, *group.descendants()))


def _settings(part: Unit | Group) -> list[Setting]:
    if isinstance(part, Unit):
        return list(part.settings.values())
    return [vote_setting(part, key) for key in OF_VOTES]


def parts_table(sif: SIF, result: Result) -> Table:
    """A subsystem of one device takes one row. Any other has a row for each part below its own."""
    cells, rows = _Cells(sif, result), []
    for name, group in sif.groups.items():
        parts = list(group.descendants())
        is_one = len(parts) == 1 and isinstance(parts[0], Unit)
        row = cells.of_unit(group.units[0]) if is_one else {}
        lines = [name, row.get("Part", ""), ", ".join(group.block.tags or ()) * (not is_one)]
        row |= cells.of_group(group) | {"Part": _joined([*lines, group.block.description])}
        row["Architecture"] = _joined([cells.cap(name), row.get("Architecture", "")])
        rows.append(row)
        for part in () if is_one else parts:
            row = cells.of_unit(part) if isinstance(part, Unit) else cells.of_group(part)
            where = plain_words.part_name(part.place.name.removeprefix(group.place.name))
            is_plain = row.get("Part") and not where.startswith(" (channel") and "," not in where
            label = _joined(["" if is_plain else where.strip(" ()"), row.get("Part", "")])
            rows.append(row | {"Part": f"\N{EN DASH} {label}"})
    heading = ["Part", "Vote", "Rates", "Beta", "Tests, repair", "Coverage", "Source"]
    heading += [cells.measure, "Architecture"]
    heading = [title for title in heading if any(row.get(title) for row in rows)]
    table = [[row.get(title, "") for title in heading] for row in rows]
    texts = enumerate(zip(*table, strict=True))
    tight = [n for n, column in texts if n and max(map(len, _joined(column).split("\n"))) <= 22]
    return Table("", heading, table, tight, _settings_sentence(sif, result))


def _settings_sentence(sif: SIF, result: Result) -> str:
    def marked(text: str, key: str) -> str:
        return text + DEFAULT * (key not in sif.given)

    settings = [
        marked(sif.mode.replace("_", " ").capitalize(), "mode"),
        marked("the exact method" if sif.method == "exact" else "Annex B formulas", "method"),
        marked(f"mission time {as_duration(result.mission_time)}", "mission_time"),
        *[f"route {sif.route}"] * bool(sif.route),
        *["a detected loss trips the process"] * sif.trip_on_detection,
    ]
    alone = any(name not in sif.subsystems for name in result.by_part or ())
    return (
        f"{'; '.join(settings)}."
        + " A part's figure is that of the vote with that part alone." * alone
        + f"{DEFAULT} A default. A rate that is not listed is 0."
    )


class _Cells:
    def __init__(self, sif: SIF, result: Result) -> None:
        self.sif, self.result = sif, result
        self.measure = name_of(result.main_measure or "", result)

    def text(self, setting: Setting) -> str:
        if found := input_of(setting, self.result):
            return plain_words.amount(found[1], self.result)
        if isinstance(setting.value, Parameter):
            return f"{setting.value.written}, not used"
        if isinstance(setting.value, float):
            return plain_words.in_unit((setting.value,) * 2, time_unit(self.sif, setting))
        return str(setting.value)

    def sources(self, settings: Iterable[Setting]) -> str:
        found = (input_of(setting, self.result) for setting in settings)
        return _joined(dict.fromkeys(pair[1].source for pair in found if pair))

    def of_unit(self, unit: Unit) -> dict[str, str]:
        texts = {key: self.text(setting) for key, setting in unit.settings.items()}
        if unit.has_rates:
            texts = {key: text + DEFAULT for key, text in _UNLESS_STATED.items()} | texts
        part = [str(unit.get("model") or device_of(unit)), ", ".join(unit.get("tags") or ())]
        row = {title: _labelled(labels, texts) for title, labels in COLUMNS.items()}
        row |= {"Part": _joined(part), "Source": self.sources(unit.settings.values())}
        return row | self._figure(unit)

    def of_group(self, group: Group) -> dict[str, str]:
        block, vote = group.block, group.vote
        texts = {key: self.text(vote_setting(group, key)) for key in OF_VOTES if key in block.given}
        if vote.fault_tolerance:
            texts.setdefault("beta", f"0 %{DEFAULT}")
        if vote.with_diagnostics:
            texts.setdefault(
                key := "switchover_coverage", self.text(vote_setting(group, key)) + DEFAULT
            )
        table = f"by {block.beta_multiplier} table" * (block.beta_multiplier != "none")
        row = {"Vote": _joined([str(vote), "staggered" * block.stagger])}
        return row | {"Beta": _joined([_labelled(OF_VOTES, texts), table])} | self._figure(group)

    def _figure(self, part: Unit | Group) -> dict[str, str]:
        found = (self.result.by_part or {}).get(part.place.name.removeprefix(f"{self.sif.name}."))
        ends = wording.starred(found.central_range, found) if found else ""
        return {self.measure: ends.replace(" to ", " to\n")}

    def cap(self, subsystem: str) -> str:
        """What its architecture allows, and why."""
        limits = self.result.verdict.limits if self.result.verdict else ()
        prefix = f"{subsystem}: "
        caps = [
            cap for cap in limits if cap.kind == "architecture" and cap.subject.startswith(prefix)
        ]
        if (cap := min(caps, key=lambda cap: cap.sil_guaranteed, default=None)) is None:
            return ""
        reasons = wording.cap_reason(cap).removeprefix(prefix).split(", ")
        kept = (text for text in reasons if not text.startswith(("type", "certified")))
        return ", ".join([wording.sil_range(cap.sil_guaranteed, cap.sil_possible), *kept])


def library(analysed: Sequence[tuple[SIF, Result]]) -> list[Block]:
    """Each device once, with what it brings to every function that uses it."""
    texts: dict[tuple[str, int], dict[str, str]] = {}
    sources: dict[tuple[str, int], dict[str, None]] = {}
    users: dict[tuple[str, int], dict[str, None]] = {}
    namesakes: dict[str, list[Device]] = {}  # several files may each have their own
    for sif, result in analysed:
        cells, devices = _Cells(sif, result), sif.devices
        for unit in (unit for group in sif.groups.values() for unit in group.units):
            stated = {k: s for k, s in unit.settings.items() if s.place.path[0] == Device.section}
            if device := devices.get(device_of(unit)):
                seen = namesakes.setdefault(device.name, [])
                at = next((n for n, o in enumerate(seen) if is_same(o, device)), len(seen))
                seen[at : at + 1] = [device]
                known = texts.setdefault(name := (device.name, at), {})
                known |= {
                    key: cells.text(setting)
                    for key, setting in stated.items()
                    if key not in known or input_of(setting, result)
                }
                sources.setdefault(name, {})[cells.sources(stated.values())] = None
                users.setdefault(name, {})[sif.name] = None
    rates, *others = COLUMNS.values()
    rows = [
        (
            name[0],
            _labelled(rates, texts[name]),
            _joined(_labelled(_with_nouns(labels), texts[name]) for labels in others),
            _joined(sources[name]),
            ", ".join(users[name]) if len(users[name]) <= 16 else f"{len(users[name]):,} functions",
        )
        for name in sorted(texts, key=lambda name: name[0].casefold())
    ]
    note = "Each value of a device is one unknown, the same in every function that uses it."
    heading = ("Device", "Rates", "Properties", "Source", "Used in")
    return [Table("", heading, rows, note=note)] if rows and len(analysed) > 1 else []


def _with_nouns(labels: dict[str, str]) -> dict[str, str]:
    return {key: plain_words.OF_EQUIPMENT.get(key, label) for key, label in labels.items()}


def _labelled(labels: dict[str, str], texts: dict[str, str]) -> str:
    lines = (f"{label} {texts[key]}".strip() for key, label in labels.items() if key in texts)
    return ", ".join(lines) if "element_type" in labels else _joined(lines)


def _joined(lines: Iterable[str]) -> str:
    return "\n".join(filter(None, lines))
