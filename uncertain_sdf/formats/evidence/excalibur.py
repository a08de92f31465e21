"""The answers (.dtt) and realisations (.rls) that the program Excalibur writes."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from uncertain_sdf.evidence.cooke import Panel, Question
from uncertain_sdf.formats.files import Source

_NUMBER = r"-?\d+\.\d+E[+-]\d+"
_HEADER = re.compile(r"NQ=\s*(\d{1,9})\s+QU=((?:\s*\d+(?:\.\d*)?(?![\d.]))+)")
_ANSWER = re.compile(  # in fixed columns: the expert's number and name, then the question's
    rf"([ \d]{{4}}\d) (.{{8}})([ \d]{{4}}\d) (.{{0,200}}?)\s+(UNI|LOG)((?:\s+{_NUMBER})+)",
    re.IGNORECASE,
)
_WITH_TABS = re.compile(
    rf"\s*(\d+)\s+(.{{0,99}}?)\s+(\d+)\s+(.{{0,200}}?)\s+(UNI|LOG)((?:\s+{_NUMBER})+)",
    re.IGNORECASE,
)
_REALISATION = re.compile(rf"\s*(\d+)\s(.{{0,200}}?)\s+({_NUMBER})\s+(?:UNI|LOG)", re.IGNORECASE)
_MISSING = (-999.5, -999.6)


def read_excalibur(answers: Source, realisations: Source) -> Panel:
    """A number of -999.5 means that there is none."""
    first, *lines = answers.text().split("\n")
    header = _HEADER.search(first)
    if header is None or len(header[2].split()) != int(header[1]):
        raise answers.error("expected Excalibur's header, with NQ= and QU=", 1)
    levels = [float(level) / 100 for level in header[2].split()]
    rows = _matches(answers, lines, 2, _ANSWER, _WITH_TABS)
    experts, items = (_names((row[n], row[n + 1]) for row, _ in rows) for n in (1, 3))
    truths = _truths(realisations, {int(row[3]): row[4].strip() for row, _ in rows})
    questions: dict[int, Question] = {}
    given: dict[str, dict[str, list[float]]] = {}
    answered = set()
    for row, line in rows:
        expert, item = int(row[1]), int(row[3])
        numbers = [float(piece) for piece in row[6].split()][: len(levels)]
        if len(numbers) < len(levels):
            raise answers.error(f"expected {len(levels)} quantiles", line)
        if (expert, item) in answered:
            raise answers.error(f"expert {expert} has answered item {item} already", line)
        answered.add((expert, item))
        questions[item] = Question(items[item], truths.get(item), row[5].upper() == "LOG")
        if not any(number in _MISSING for number in numbers):
            given.setdefault(experts[expert], {})[items[item]] = numbers
    if not given:
        raise answers.error("there are no answers")
    return Panel(levels, list(questions.values()), given)


def _names(pairs: Iterable[tuple[str, str]]) -> dict[int, str]:
    """By number. The format cuts names short, so those that are alike get their numbers too."""
    names = {int(number): name.strip() for number, name in pairs}
    uses = Counter(names.values())
    return {
        n: name if name and uses[name] == 1 else f"{name} {n}".strip() for n, name in names.items()
    }


def _truths(source: Source, items: dict[int, str]) -> dict[int, float]:
    """By the item's number; or by its name, where the two files number their items differently."""
    truths = {}
    for row, _ in _matches(source, source.text().split("\n"), 1, _REALISATION):
        named = [number for number, name in items.items() if name == row[2].strip()]
        if float(row[3]) not in _MISSING:
            truths[named[0] if len(named) == 1 else int(row[1])] = float(row[3])
    return truths


def _matches(
    source: Source, lines: list[str], start: int, *patterns: re.Pattern[str]
) -> list[tuple[re.Match[str], int]]:
    matches = []
    for number, line in enumerate(lines, start):
        if found := next(filter(None, (pattern.match(line) for pattern in patterns)), None):
            matches.append((found, number))
        elif line.strip():
            raise source.error("this line is not in Excalibur's layout", number)
    return matches


def excalibur_texts(
    levels: Sequence[float],
    questions: Sequence[Question],
    answers: Mapping[str, Mapping[str, Sequence[float]]],
) -> tuple[str, str]:
    """The .dtt and the .rls of a panel, in ASCII. A question's full name follows its figures."""

    def plain(text: str) -> str:
        return (
            unicodedata.normalize("NFKD", " ".join(text.split())).encode("ascii", "ignore").decode()
        )

    def line(number: int, figures: Sequence[float], *, is_truth: bool) -> str:
        question = questions[number - 1]
        parts = (f"{figure: .5E}".split("E") for figure in figures)
        written = " ".join(f"{digits}E{int(power):+05d}" for digits, power in parts)
        scale = "LOG" if question.is_log else "UNI"
        middle = f"{written} {scale}" if is_truth else f"{scale} {written}"
        return f"{number:5d} {f'Q{number}':>14} {middle} {plain(question.name)[:173]:>173} "

    percents = "".join(f"{100 * level:4g}" for level in levels)
    given = [f"* CLASS ASCII OUTPUT FILE. NQ={len(levels):4d}   QU={percents}"]
    for seat, (expert, own) in enumerate(answers.items(), 1):
        given += (
            f"{seat:5d} {plain(expert).replace('Expert ', 'Exp').replace(' ', '')[:8]:>8}"
            + line(number, own.get(question.name, _MISSING[:1] * len(levels)), is_truth=False)
            for number, question in enumerate(questions, 1)
        )
    truths = [
        line(number, [_MISSING[0] if own.realisation is None else own.realisation], is_truth=True)
        for number, own in enumerate(questions, 1)
    ]
    return "\r\n".join([*given, ""]), "\r\n".join([*truths, ""])
