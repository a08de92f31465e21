"""The answers (.dtt) and realisations (.rls) that the program Excalibur writes."""

from __future__ import annotations

import re

from uncertain_sdf.evidence.cooke import Panel, Question
from uncertain_sdf.formats.files import Source

_NUMBER = r"-?\d+\.\d+E[+-]\d+"
_HEADER = re.compile(r"NQ=\s*(\d{1,9})\s+QU=((?:\s*\d+(?:\.\d*)?(?![\d.]))+)")
_ANSWER = re.compile(  # in fixed columns: the expert's number and name, then the question's
    rf"[ \d]{{5}} (.{{8}})[ \d]{{5}} (.{{0,200}}?) +(UNI|LOG)((?: +{_NUMBER})+)", re.IGNORECASE
)
_REALISATION = re.compile(rf"\s*\d+ (.{{0,200}}?) +({_NUMBER}) +(?:UNI|LOG)", re.IGNORECASE)
_MISSING = (-999.5, -999.6)


def read_excalibur(answers: Source, realisations: Source) -> Panel:
    """A number of -999.5 means that there is none."""
    first, *lines = answers.text().split("\n")
    header = _HEADER.search(first)
    if header is None or len(header[2].split()) != int(header[1]):
        raise answers.error("expected Excalibur's header, with NQ= and QU=", 1)
    levels = [float(level) / 100 for level in header[2].split()]
    truths = {
        found[1].strip(): float(found[2])
        for found, _ in _matches(realisations, realisations.text().split("\n"), _REALISATION, 1)
        if float(found[2]) not in _MISSING
    }
    questions: dict[str, Question] = {}
    given: dict[str, dict[str, list[float]]] = {}
    for found, line in _matches(answers, lines, _ANSWER, 2):
        name, numbers = (
            found[2].strip(),
            [float(piece) for piece in found[4].split()][: len(levels)],
        )
        if len(numbers) < len(levels):
            raise answers.error(f"expected {len(levels)} quantiles", line)
        questions[name] = Question(name, truths.get(name), found[3].upper() == "LOG")
        if not any(number in _MISSING for number in numbers):
            given.setdefault(found[1].strip(), {})[name] = numbers
    if not given:
        raise answers.error("there are no answers")
    return Panel(levels, list(questions.values()), given)


def _matches(
    source: Source, lines: list[str], pattern: re.Pattern[str], start: int
) -> list[tuple[re.Match[str], int]]:
    matches = []
    for number, line in enumerate(lines, start):
        if found := pattern.match(line):
            matches.append((found, number))
        elif line.strip():
            raise source.error("this line is not in Excalibur's layout", number)
    return matches
