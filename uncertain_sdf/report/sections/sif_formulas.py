"""A safety function by the equations of IEC 61508-6:2010 Annex B, as a sheet of live formulas.

They are written out here as the standard has them, apart from the tool's own, which they check.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.budget import Budget
from uncertain_sdf.errors import InputError
from uncertain_sdf.modelling.inputs import Adjustments, Input
from uncertain_sdf.modelling.parameter import Parameter
from uncertain_sdf.propagation.measure import nominal_point
from uncertain_sdf.propagation.propagate import Settings, propagate
from uncertain_sdf.report import plain_words
from uncertain_sdf.report.sections.sif_inputs import (
    device_of,
    input_of,
    inputs_of,
    time_unit,
    vote_setting,
)
from uncertain_sdf.report.worksheet import Term, Worksheet, total
from uncertain_sdf.systems.sif import SIF
from uncertain_sdf.systems.sif.annex_b import annex_b
from uncertain_sdf.systems.sif.formulation import SifFormulation
from uncertain_sdf.systems.sif.subsystem import Group, Setting, Unit
from uncertain_sdf.systems.sif.vote import beta_multiplier
from uncertain_sdf.uncertainty.affine import Affine
from uncertain_sdf.uncertainty.units import Dimension
from uncertain_sdf.uncertainty.value import Interval, Nature, Value

ABOUT = (
    "The inputs at which the worst and the best case are attained, and Annex B of IEC 61508-6 as "
    "live formulas. Change a shaded cell, and they follow. The tool's figures do not."
)
_DISTRIBUTIONS = " A distribution has no worst case, so its 5 % or 95 % quantile stands here."
_NOUNS = (
    plain_words.OF_EQUIPMENT | plain_words.OTHER_KEYS | {"test_interval": "proof-test interval"}
)
_FACTORS = {"1oo2": 2, "2oo3": 6, "1oo3": 6}


class _Device(NamedTuple):
    """Its rates, and its times in hours."""

    undetected: Term
    detected: Term
    safe_detected: Term | None
    hidden: Term
    mttr: Term
    mrt: Term


def worksheet(sif: SIF, result: Result) -> Worksheet:
    """Each subsystem, and their sum, beside the tool's figures at the same inputs."""
    return _Calculation(sif, result).whole()


def _formulated(sif: SIF, result: Result, values: Mapping[str, Value]) -> SifFormulation:
    replaced = {name: Parameter("", value) for name, value in values.items()}
    named = frozenset(name for name in values if result.inputs[name].parameter.name)
    return SifFormulation(sif, Adjustments(result.mission_time, None, replaced, named))


def _range_of(used: Input, low: float, high: float) -> Interval:
    found = Interval(*(min(max(end, used.role.least), used.role.most) for end in (low, high)))
    found.dimension = used.role.dimension
    return found


def _cases(sif: SIF, result: Result) -> list[dict[str, float]]:
    """Each input in the worst and in the best case."""
    quantity = result.measures[result.main_measure or ""]
    if any(used.value.nature is Nature.CONTINUOUS for used in result.inputs.values()):
        ranges = {
            name: value if isinstance(value, Affine) else _range_of(used, *value.tails(0.05))
            for name, used in result.inputs.items()
            for value in [used.value]
        }
        measure = _formulated(sif, result, ranges).judged_measure(None, Budget())
        quantity = propagate(measure, Settings())
    ends = quantity.attained_at or ({}, {})
    return [
        {name: _value_at(name, used, point) for name, used in result.inputs.items()}
        for point in reversed(ends)
    ]


def _value_at(name: str, used: Input, point: Mapping[str, float]) -> float:
    value = used.value
    if isinstance(value, Affine):
        noise = {f"{name}.error": value.error, **value.terms}
        found = value.nominal + sum(float(size) * point.get(str(s), 0) for s, size in noise.items())
    else:
        found = point.get(name, value.nominal)
    low, high = value.tails(0.05) if value.nature is Nature.CONTINUOUS else value.support
    return min(max(found, low, used.role.least), high, used.role.most)


class _Calculation:
    def __init__(self, sif: SIF, result: Result) -> None:
        self.sif, self.result, self.cases = sif, result, _cases(sif, result)
        natures = {used.value.nature for used in result.inputs.values()}
        about = ABOUT + _DISTRIBUTIONS * (Nature.CONTINUOUS in natures)
        self.sheet = Worksheet(("Worst case", "Best case"), about)
        self.is_pfh = result.main_measure == "pfh"
        self.measure, self.unit = ("PFH", "/h") if self.is_pfh else ("PFDavg", "")
        self._cells: dict[object, Term] = {}
        self._formulations = [*map(self._formulated, self.cases)]
        typed = plain_words.unit_in(sif.typed.get("mission_time", ""), Dimension.DURATION)
        self.mission = self._input("Mission time", typed or "h", [result.mission_time] * 2)

    def _formulated(self, case: Mapping[str, float]) -> SifFormulation:
        inputs = self.result.inputs
        values = {name: _range_of(inputs[name], value, value) for name, value in case.items()}
        return _formulated(self.sif, self.result, values)

    def whole(self) -> Worksheet:
        figures = []
        for name, group in self.sif.groups.items():
            self.sheet.say(f"{name} ({group.vote})", "heading")
            if reason := self._obstacle(group):
                self.sheet.say(f"No formula applies: {reason}.")
                self._list_inputs(group)
            figures.append(self._compared(name, None if reason else self._subsystem(group)))
        self.sheet.say("The whole function", "heading")
        if self.sif.connections or None in figures:
            why = "has connections" if self.sif.connections else "has a subsystem without one"
            self.sheet.say(f"No formula applies: it {why}.")
            self._compared(None, None)
        else:
            self._compared(None, (total([*filter(None, figures)]), "the sum"))
        return self.sheet

    def _list_inputs(self, group: Group) -> None:
        for name in sorted(inputs_of([group], self.result)):
            used = self.result.inputs[name]
            unit = plain_words.unit_of(used, self.result)
            label = plain_words.capital(plain_words.input_name(name, self.result))
            values = [case[name] / plain_words.size_of(unit) for case in self.cases]
            self.sheet.put("fixed", label, unit, values, plain_words.amount(used, self.result))

    def _obstacle(self, group: Group) -> str:
        if group.has_models:
            return "a part of it is another model"
        try:
            annex_b(group, self._formulations[0].danger.failures)
        except InputError as error:
            return str(error).partition(";")[0]
        return ""

    def _compared(self, name: str | None, formula: tuple[Term, str] | None) -> Term | None:
        put, measure = self.sheet.put, self.measure
        if formula and not self.is_pfh:
            formula = formula[0].at_most(1), formula[1]
        found = put("result", f"{measure} by Annex B", self.unit, *formula) if formula else None
        measures = (case.judged_measure(name, Budget()) for case in self._formulations)
        values = [float(each.evaluate(nominal_point(each.unknowns))[0]) for each in measures]
        method = "the exact method" if self.sif.method == "exact" else "Annex B"
        tool = put("fixed", f"{measure} by the tool", self.unit, values, f"by {method}")
        if found is not None:
            put("share", "Difference", "", (found - tool).over(tool), "over the tool's figure")
        return found

    def _input(self, label: str, unit: str, values: Sequence[float], note: str = "") -> Term:
        """In the user's unit. What is returned is in hours, per hour or plain."""
        size = plain_words.size_of(unit)
        cell = self.sheet.put(
            "input", label, unit, [float(f"{v / size:.15g}") for v in values], note
        )
        return cell if size == 1 else cell / 100 if unit == "%" else cell * size

    def _stated(self, key: str, setting: Setting) -> Term:
        """A value that is used again refers to its first cell."""
        label, found = plain_words.capital(_NOUNS[key]), input_of(setting, self.result)
        identity = found[0] if found else setting.place
        if identity not in self._cells and found:
            name, used = found
            note = "; ".join(filter(None, [plain_words.amount(used, self.result), used.source]))
            values, unit = (
                [case[name] for case in self.cases],
                plain_words.unit_of(used, self.result),
            )
            self._cells[identity] = self._input(label, unit, values, note)
        elif identity not in self._cells:
            unit = time_unit(self.sif, setting)
            self._cells[identity] = self._input(label, unit, [setting.value] * 2)
        return self._cells[identity]

    def _key(self, unit: Unit, key: str, default: float = 0, in_unit: str = "") -> Term:
        if key in unit.settings:
            return self._stated(key, unit.settings[key])
        return self._input(plain_words.capital(_NOUNS[key]), in_unit, [default] * 2, "default")

    def _step(self, label: str, unit: str, term: Term, note: str = "") -> Term:
        return self.sheet.put("step", label, unit, term, note)

    def _device(self, unit: Unit, *, needs_safe: bool) -> _Device:
        dc = self._key(unit, "dc") if "dc" in unit.settings else None
        if "lambda_total" in unit.settings:
            whole, share = self._key(unit, "lambda_total"), self._key(unit, "safe_fraction")
            dangerous, safe = whole * (1 - share), whole * share if needs_safe else None
        else:
            dangerous = self._key(unit, "lambda_du" if dc is None else "lambda_d")
            safe = self._key(unit, "lambda_s", 0, "/h") if needs_safe else None
        undetected = dangerous if dc is None else dangerous * (1 - dc)
        detected = self._key(unit, "lambda_dd", 0, "/h") if dc is None else dangerous * dc
        mttr = self._key(unit, "mttr", 0, "h")
        mrt = self._key(unit, "mrt") if "mrt" in unit.settings else mttr
        hidden = self._hidden_time(unit)
        undetected, detected = (
            self._step("λDU", "/h", undetected),
            self._step("λDD", "/h", detected),
        )
        if safe is not None:
            dc = dc or detected.over(detected + undetected)
            safe = self._step("λSD", "/h", safe * dc, "λS DC")
        note = "each share of λDU, times the interval of the test or the replacement that ends it"
        return _Device(undetected, detected, safe, self._step("T", "h", hidden, note), mttr, mrt)

    def _hidden_time(self, unit: Unit) -> Term:
        interval, coverage = (
            self._key(unit, "test_interval"),
            self._key(unit, "test_coverage", 1, "%"),
        )
        shares = [(coverage, interval), (1 - coverage, self.mission)]
        if "partial_test_interval" in unit.settings:
            often = self._key(unit, "partial_test_interval")
            partial = self._key(unit, "partial_test_coverage").at_most(coverage)
            shares[:1] = [(partial, often), (coverage - partial, interval)]
        if "useful_life" in unit.settings:
            life = self._key(unit, "useful_life")
            shares = [(share, time.at_most(life)) for share, time in shares]
        return total([share * time for share, time in shares])

    def _betas(self, group: Group) -> tuple[Term, Term]:
        block, found = group.block, []
        factor = beta_multiplier(block.beta_multiplier, group.vote)
        for key in ("beta", "beta_d"):
            setting = vote_setting(group, key)
            if input_of(setting, self.result):
                beta = self._stated(key, setting)
                found.append(beta if factor == 1 else (beta * factor).at_most(1))
            else:  # which is so too of a beta_d that has no detected failures to act on
                found.append(found[0] if found else self._input("Beta", "%", [0, 0], "default"))
        return self._step("β", "", found[0]), self._step("βD", "", found[1])

    def _subsystem(self, group: Group) -> tuple[Term, str]:
        """Its formula, and the same in symbols."""
        vote, units, devices = group.vote, group.units, []
        if units[0].is_certified:
            key = "certified_pfh" if self.is_pfh else "certified_pfd"
            return self._key(units[0], key), "as certified"
        for number, unit in enumerate(units, 1):
            if device_of(unit) or len(units) > 1:
                self.sheet.say(device_of(unit) or f"Part {number}", "part")
            devices.append(self._device(unit, needs_safe=vote.with_diagnostics))
        du = total([device.undetected for device in devices])
        dd = total([device.detected for device in devices])
        if len(units) > 1:
            self.sheet.say("Each channel", "part")
            du, dd = self._step("λDU", "/h", du, "the sum"), self._step("λDD", "/h", dd, "the sum")

        def unseen(k: int) -> Term:
            return total([part.undetected * (part.hidden / k + part.mrt) for part in devices])

        def down_time(name: str, k: int) -> Term:
            note = f"(λDU (T/{k} + MRT) + λDD MTTR) / λD"
            return self._step(name, "h", (unseen(k) + restoring).over(du + dd), note)

        restoring, count = total([part.detected * part.mttr for part in devices]), vote.channels
        if not vote.fault_tolerance:
            if self.is_pfh:
                return count * du, f"{count} λDU"
            return count * (du + dd) * down_time("tCE", 2), f"{count} λD tCE"
        beta, beta_d = self._betas(group)
        common = (beta * du, "β λDU") if self.is_pfh else (beta * unseen(2), "β λDU (T/2 + MRT)")
        note = "(1 - βD) λDD + (1 - β) λDU"
        alone = self._step("λI", "/h", (1 - beta_d) * dd + (1 - beta) * du, note)
        if vote.with_diagnostics:
            found, symbols = self._with_diagnostics(group, devices[0], alone, beta)
            return found + common[0], f"{symbols} + {common[1]}"
        order = vote.fault_tolerance + 1 - self.is_pfh
        found, symbols = _FACTORS[str(vote)] * alone**order, f"{_FACTORS[str(vote)]} λI^{order}"
        for k, name in enumerate(("tCE", "tGE", "tG2E")[:order], 2):
            found, symbols = found * down_time(name, k), f"{symbols} {name}"
        if self.is_pfh:
            return found * (1 - beta) * du + common[0], f"{symbols} (1 - β) λDU + {common[1]}"
        return found + beta_d * restoring + common[0], f"{symbols} + βD λDD MTTR + {common[1]}"

    def _with_diagnostics(
        self, group: Group, device: _Device, alone: Term, beta: Term
    ) -> tuple[Term, str]:
        """The independent part of 1oo2D."""
        du, dd, sd, hidden, mttr, mrt = device
        assert sd is not None
        coverage = self._stated(key := "switchover_coverage", vote_setting(group, key))
        down = (du * (hidden / 2 + mrt) + (dd + sd) * mttr).over(du + dd + sd)
        down = self._step("tCE'", "h", down, "(λDU (T/2 + MRT) + (λDD + λSD) MTTR) / (λD + λSD)")
        second, unswitched = 2 * (1 - beta) * du * (alone + sd) * down, 2 * (1 - coverage) * dd
        if self.is_pfh:
            return second + unswitched, "2 (1 - β) λDU (λI + λSD) tCE' + 2 (1 - K) λDD"
        both = self._step("tGE'", "h", hidden / 3 + mrt, "T/3 + MRT")
        symbols = "2 (1 - β) λDU (λI + λSD) tCE' tGE' + 2 (1 - K) λDD tCE'"
        return second * both + unswitched * down, symbols
