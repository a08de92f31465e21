"""Runs the known answers, and says on what and with what outcome."""

from __future__ import annotations

import hashlib
import math
import platform
from collections.abc import Sequence
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from uncertain_sdf.analysis.study import Study
from uncertain_sdf.formats.loading import load
from uncertain_sdf.report.columns import table
from uncertain_sdf.selftest.answers import CLOSED_FORMS, Answer, Known, of_annex_b
from uncertain_sdf.version import __version__

MODELS = Path(__file__).with_name("models.yaml")
LIBRARIES = ("numpy", "scipy", "numba", "llvmlite", "openpyxl", "lxml", "ruamel.yaml")
SCOPE = (
    "This shows that this installation gives these answers. It is no certificate, and does not "
    "show that a study is right."
)


class Outcome(NamedTuple):
    """Of one known answer."""

    known: Known
    found: Answer
    has_passed: bool


def run_all() -> list[Outcome]:
    """A check that raises an error has failed, and the others still run."""
    study = load(MODELS)
    return [_run(*pair) for pair in [*((study, known) for known in CLOSED_FORMS), *of_annex_b()]]


def _run(study: Study, known: Known) -> Outcome:
    try:
        found = known.read(study.analyze(model=known.model, advice=False)[known.model])
    except Exception as error:
        return Outcome(known, f"{type(error).__name__}: {error}", False)
    return Outcome(known, found, _agrees(found, known.expected, known.tolerance))


def _agrees(found: Answer, expected: Answer, tolerance: float) -> bool:
    if isinstance(found, tuple) and isinstance(expected, tuple):
        encloses = found[0] <= expected[0] and expected[1] <= found[1]
        return encloses and all(map(_agrees, found, expected, [tolerance] * 2))
    if isinstance(found, float | int) and isinstance(expected, float | int):
        return math.isclose(found, expected, rel_tol=tolerance)
    return found == expected


def conclusion(outcomes: Sequence[Outcome]) -> str:
    """In one line."""
    failed = sum(not outcome.has_passed for outcome in outcomes)
    if failed:
        return f"FAILED: {failed} of {len(outcomes)} answers are wrong. Do not rely on this copy."
    return f"Passed: all {len(outcomes)} answers are right."


def rows(outcomes: Sequence[Outcome]) -> list[str]:
    """The lines of a table."""
    found = [
        (
            "passed" if has_passed else "FAILED",
            known.title,
            _shown(known.expected),
            _shown(answer),
            "" if isinstance(known.expected, str) else f"{known.tolerance:g}",
            known.reference,
        )
        for known, answer, has_passed in outcomes
    ]
    return table([("", "Check", "Expected", "Found", "Tolerance", "Reference"), *found], "")


def record(outcomes: Sequence[Outcome]) -> str:
    """The text to file with a safety case."""
    facts: list[tuple[str, ...]] = [
        ("Date", f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC"),
        ("uncertain-sdf", __version__),
        ("SHA-256 of its code", _digest()),
        ("Python", f"{platform.python_implementation()} {platform.python_version()}"),
        ("Platform", f"{platform.platform()}, {platform.machine()}"),
        *((name, version(name)) for name in LIBRARIES),
    ]
    parts = [
        ["Self-test of uncertain-sdf"],
        [conclusion(outcomes)],
        table(facts, ""),
        rows(outcomes),
    ]
    return "\n\n".join("\n".join(lines) for lines in [*parts, [SCOPE]]) + "\n"


def _shown(answer: Answer) -> str:
    if isinstance(answer, tuple):
        return " to ".join(map(_shown, answer))
    return answer if isinstance(answer, str) else f"{answer:.7g}"


def _digest() -> str:
    package, digest = MODELS.parent.parent, hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        digest.update(name.encode() + (package / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
