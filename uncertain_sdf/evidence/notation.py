"""The forms of value that come from evidence, as plain data."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Protocol

from uncertain_sdf.errors import InputError, Problems, did_you_mean
from uncertain_sdf.evidence import cooke, field_data, fits, generic_data, quantile_fit
from uncertain_sdf.evidence.combination import RULES, combine
from uncertain_sdf.evidence.experience import Experience
from uncertain_sdf.evidence.field_data import Count, FailureLog
from uncertain_sdf.evidence.pools import Tabulated
from uncertain_sdf.evidence.posterior import Posterior
from uncertain_sdf.evidence.statements import STATES, States, nested
from uncertain_sdf.uncertainty import notation
from uncertain_sdf.uncertainty.notation import (
    NUMBER_SCHEMA,
    SPAN_SCHEMA,
    Form,
    Schema,
    as_list,
    as_mapping,
    key_problems,
    object_schema,
)
from uncertain_sdf.uncertainty.units import Dimension, read_number, require_dimension
from uncertain_sdf.uncertainty.value import Fuzzy, Nature, Value, as_interval

Keys = Mapping[str, Any]

_TEXT: Schema = {"type": "string"}
_VALUE: Schema = {"$ref": "#/$defs/value"}
_BY_NAME: Schema = {"type": "object", "additionalProperties": NUMBER_SCHEMA}
_COUNT = dict.fromkeys(("failures", "time", "demands"), NUMBER_SCHEMA) | {
    "log": _TEXT,
    "unit": _TEXT,
}
_FIT = {"take": _TEXT, "draws": NUMBER_SCHEMA, "seed": NUMBER_SCHEMA}


class Files(Protocol):
    """Reads the files that values name."""

    def log(self, name: str) -> FailureLog:
        """A failure log."""

    def draws(self, name: str) -> Posterior:
        """Someone's own draws."""

    def library(self, name: str) -> generic_data.Library:
        """A table of generic data."""

    def panel(self, name: str) -> cooke.Panel:
        """Experts' answers, some to seed questions."""


class Notation:
    """Every form of value. Without `files`, a form that names a file is refused."""

    def __init__(self, files: Files | None = None) -> None:
        self._files = files
        self.forms = notation.FORMS | {
            "observed": _form(
                self._observed,
                _COUNT
                | {
                    "method": {"enum": list(field_data.METHODS)},
                    "level": NUMBER_SCHEMA,
                    "prior": _VALUE,
                },
            ),
            "generic": _form(
                self._generic,
                {"take": _TEXT, "library": _TEXT, "widen": NUMBER_SCHEMA, "feet": NUMBER_SCHEMA},
                "take",
            ),
            "followed_up": _form(
                self._followed_up,
                {"design": _VALUE, "failures": SPAN_SCHEMA, "time": SPAN_SCHEMA}
                | {"level": NUMBER_SCHEMA, "from": _TEXT, "to": _TEXT},
                "design",
                "failures",
                "time",
            ),
            "hierarchical": _form(
                self._hierarchical, {"log": _TEXT, "prior_time": NUMBER_SCHEMA} | _FIT, "log"
            ),
            "updated": _form(
                self._updated,
                {"lognormal": notation.FORMS["lognormal"].schema} | _COUNT | _FIT,
                "lognormal",
            ),
            "lifetimes": _form(self._lifetimes, {"log": _TEXT} | _FIT, "log", "take"),
            "draws": _form(self._draws, {"file": _TEXT, "take": _TEXT}, "file", "take"),
            "estimate": _form(
                _estimate,
                dict.fromkeys(("low", "likely", "high"), NUMBER_SCHEMA),
                "low",
                "likely",
                "high",
            ),
            "nested": Form(_nested, {"type": "array", "items": object_schema(_NESTED, _NESTED)}),
            "quantiles": Form(_quantiles, _BY_NAME),
            "states": _form(
                _states,
                dict.fromkeys(("works", "fails", "unknown", "time"), NUMBER_SCHEMA)
                | {"rate": SPAN_SCHEMA},
            ),
            "experts": _form(
                self._experts,
                {
                    "opinions": {"type": "object", "additionalProperties": _VALUE},
                    "rule": {"enum": list(RULES)},
                    "weights": _BY_NAME,
                    "seed_questions": _TEXT,
                    "discount": _BY_NAME,
                    "frame": {"anyOf": [SPAN_SCHEMA, {"const": list(STATES)}]},
                },
                "opinions",
            ),
            "cooke": _form(
                self._cooke,
                {
                    "file": _TEXT,
                    "question": _TEXT,
                    "unit": _TEXT,
                    "weights": {"enum": list(cooke.WEIGHTINGS)},
                    "optimised": {"type": "boolean"},
                },
                "file",
                "question",
            ),
        }

    def read(self, given: object) -> Value:
        """A value in any form."""
        return notation.read_value(given, self.forms)

    @property
    def files(self) -> Files:
        """What reads the files."""
        if self._files is None:
            raise InputError(
                "only a study file on disk can name another file; in code, use usdf.evidence"
            )
        return self._files

    def _count(self, keys: Keys) -> Count:
        if "log" not in keys:
            return Count.read(keys.get("failures"), keys.get("time"), keys.get("demands"))
        if keys.keys() & {"failures", "time", "demands"}:
            raise InputError("give either a log or the counts")
        return self.files.log(keys["log"]).total(keys.get("unit"))

    def _observed(self, keys: Keys) -> Value:
        prior = self.read(keys["prior"]) if "prior" in keys else None
        return field_data.from_count(
            self._count(keys), keys.get("method"), keys.get("level"), prior
        )

    def _generic(self, keys: Keys) -> Value:
        table = (
            self.files.library(keys["library"]) if "library" in keys else generic_data.built_in()
        )
        sizes = {
            key: read_number(keys[key], Dimension.FRACTION).number
            for key in keys.keys() & {"widen", "feet"}
        }
        return table.take(keys["take"]).value(**sizes)

    def _followed_up(self, keys: Keys) -> Value:
        design, time = self.read(keys["design"]), as_interval(keys["time"])
        require_dimension("the design value", design.dimension, Dimension.RATE)
        require_dimension("the time", time.dimension, Dimension.DURATION)
        if design.nominal < 0 or (design.support[0] < 0 and design.nature is not Nature.CONTINUOUS):
            raise InputError("the design rate cannot be negative")
        level = read_number(keys.get("level", Experience.level), Dimension.FRACTION).number
        return Experience(as_interval(keys["failures"]).support, time.support, level).update(design)

    def _hierarchical(self, keys: Keys) -> Value:
        fit = fits.fit_hierarchical(
            self.files.log(keys["log"]), prior_time=keys.get("prior_time"), **_sampling(keys)
        )
        return _taken(fit, keys.get("take", "new"))

    def _updated(self, keys: Keys) -> Value:
        prior = keys["lognormal"]
        notation.FORMS["lognormal"].read(prior)
        failures, exposure, on_demand = self._count(keys)
        options: dict[str, Any] = {"demands" if on_demand else "time": exposure, **_sampling(keys)}
        fit = fits.fit_lognormal_prior(prior["median"], prior["error_factor"], failures, **options)
        return _taken(fit, keys.get("take", next(iter(fit))))

    def _lifetimes(self, keys: Keys) -> Value:
        return _taken(
            fits.fit_weibull(self.files.log(keys["log"]), **_sampling(keys)), keys["take"]
        )

    def _draws(self, keys: Keys) -> Value:
        return _taken(self.files.draws(keys["file"]), keys["take"])

    def _experts(self, keys: Keys) -> Value:
        problems, opinions = Problems(), {}
        for name, opinion in as_mapping(keys["opinions"]).items():
            with problems.at("opinions", name):
                opinions[name] = self.read(opinion)
        problems.raise_if_any()
        options = {key: as_mapping(keys[key]) for key in ("weights", "discount") if key in keys}
        if "seed_questions" in keys:
            if "weights" in keys:
                raise InputError("give either weights or seed_questions")
            scores = self.files.panel(keys["seed_questions"]).scores
            options["weights"] = {
                name: score.combined for name, score in scores.items() if name in opinions
            }
        value: Value = combine(
            opinions, rule=str(keys.get("rule", RULES[0])), frame=keys.get("frame"), **options
        )
        return value

    def _cooke(self, keys: Keys) -> Value:
        weights, flag = str(keys.get("weights", "global")), str(keys.get("optimised", True)).lower()
        if flag not in ("true", "false"):
            raise InputError(f"'optimised' is true or false, not {flag}")
        pool = self.files.panel(keys["file"]).decision_maker(weights, optimised=flag == "true")
        name = str(keys["question"])
        if name not in pool.values:
            raise InputError(
                f"nobody with weight answered '{name}'{did_you_mean(name, pool.values)}"
            )
        size, dimension = read_number(f"1 {keys.get('unit', '')}")
        found = pool.values[name]
        value = Tabulated(found.levels, size * found.values, is_log=found.is_log)
        value.dimension = dimension
        shares = ", ".join(f"{expert} {share:.2f}" for expert, share in pool.weights.items())
        return value.noting(
            f"Cooke's {weights} weights: {shares}; calibration {pool.score.calibration:.2f}"
        )


def _form(read: Callable[[Keys], Value], keys: Mapping[str, Schema], *required: str) -> Form:
    def checked(given: object) -> Value:
        key_problems(as_mapping(given), keys, required).raise_if_any()
        for key, item in as_mapping(given).items():
            if keys[key] is _TEXT and not isinstance(item, str):
                raise InputError(f"'{key}' takes a name")
        return read(as_mapping(given))

    return Form(checked, object_schema(keys, required))


def _sampling(keys: Keys) -> dict[str, int]:
    return {
        key: field_data.whole_number(key, keys[key]) for key in ("draws", "seed") if key in keys
    }


def _taken(posterior: Posterior, name: str) -> Value:
    try:
        return posterior[f"rate[{name}]" if f"rate[{name}]" in posterior.draws else name]
    except KeyError as error:
        raise InputError(error.args[0]) from None


def _estimate(keys: Keys) -> Value:
    try:
        return Fuzzy(keys["low"], keys["likely"], keys["high"])
    except InputError as error:
        raise InputError(
            str(error).replace("the corners of a fuzzy number", "low, likely and high")
        ) from None


_NESTED = {"interval": SPAN_SCHEMA, "confidence": NUMBER_SCHEMA}


def _nested(given: object) -> Value:
    for statement in as_list(given):
        key_problems(as_mapping(statement), _NESTED, _NESTED).raise_if_any()
    return nested((item["interval"], item["confidence"]) for item in as_list(given))


def _quantiles(given: object) -> Value:
    quantiles = dict(as_mapping(given))
    options = {key: quantiles.pop(key) for key in ("family", "lower", "upper") if key in quantiles}
    return quantile_fit.fit_quantiles(quantiles, **options)


def _states(keys: Keys) -> Value:
    if keys.keys() == {"rate", "time"}:
        return States.at_time(keys["rate"], keys["time"])
    if keys.keys() - {"unknown"} != {"works", "fails"}:
        raise InputError("give works, fails and if you wish unknown; or else rate and time")
    return States(**keys)
