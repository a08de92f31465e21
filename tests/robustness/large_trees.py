"""Very deep and very wide trees with closed forms.

`python -m tests.robustness.large_trees` checks and times every command on them at full size.
"""

import math
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from tests.robustness.capped import run_capped
from tests.support import close

RARE, LIKELY = 1e-5, 0.9999


class Tree(NamedTuple):
    """The top is `g0`. Its first input is `e0`, which alone is the most probable cut set."""

    gates: dict[str, tuple[str, list[str]]]
    events: dict[str, float]
    probability: float
    cut_sets: int

    def check(self, result):
        assert result["measures"]["probability"]["nominal"] == close(self.probability)
        low, high = result["measures"]["probability"]["bounds"]
        assert low <= self.probability * (1 + 1e-12)
        assert high >= self.probability * (1 - 1e-12)
        if "importance" in result:
            without = (1 - self.probability) / (1 - RARE)
            assert result["importance"]["e0"]["birnbaum"]["nominal"] == close(without)
        if "cut_sets" in result:
            assert result["cut_sets"]["count"] == self.cut_sets
            assert result["cut_sets"]["top"][0]["probability"]["nominal"] == close(RARE)


def chain(length):
    """OR and AND take turns, so that no gate merges with the next."""
    gates = {f"g{n}": ("and" if n % 2 else "or", [f"e{n}", f"g{n + 1}"]) for n in range(length)}
    events = {f"e{n}": LIKELY if n % 2 else RARE for n in range(length)} | {f"g{length}": RARE}
    ratio, pairs = (1 - RARE) * LIKELY, length // 2
    return Tree(gates, events, RARE * (1 - ratio ** (pairs + 1)) / (1 - ratio), pairs + 1)


def wide_or(width):
    events = {f"e{n}": RARE for n in range(width)}
    probability = -math.expm1(width * math.log1p(-RARE))
    return Tree({"g0": ("or", list(events))}, events, probability, width)


def _formulas(tree, levels, leaf, gate):
    """Each run of so many gates is nested in place, under the name of its first."""
    written = {}
    for number, (name, (connective, inputs)) in reversed(list(enumerate(tree.gates.items()))):
        nested = f"g{number + 1}" if (number + 1) % levels else None
        parts = [
            written.pop(own) if own == nested and own in written else leaf(own) for own in inputs
        ]
        written[name] = gate(connective, parts)
    return reversed(written.items())


def as_study(tree, levels=1):
    gates = _formulas(tree, levels, str, lambda word, parts: f"{{{word}: [{', '.join(parts)}]}}")
    return (
        "fault_trees:\n g0:\n  top: g0\n  gates:\n"
        + "".join(f"   {name}: {formula}\n" for name, formula in gates)
        + "  events:\n"
        + "".join(f"   {name}: {{probability: {p}}}\n" for name, p in tree.events.items())
    )


def as_open_psa(tree, levels=1):
    gates = _formulas(
        tree,
        levels,
        '<event name="{}"/>'.format,
        lambda word, parts: f"<{word}>{''.join(parts)}</{word}>",
    )
    return in_open_psa(
        *(f'<define-gate name="{name}">{formula}</define-gate>' for name, formula in gates),
        *(basic_event(name, f'<float value="{p}"/>') for name, p in tree.events.items()),
    )


def basic_event(name, expression):
    return f'<define-basic-event name="{name}">{expression}</define-basic-event>'


def in_open_psa(*definitions):
    lines = "\n".join(definitions)
    return f'<opsa-mef><define-fault-tree name="t">\n{lines}\n</define-fault-tree></opsa-mef>'


def _measure(folder):
    deep, wide = chain(10_000), wide_or(100_000)
    files = {
        "chain.yaml": (deep, as_study(deep)),
        "nested.yaml": (deep, as_study(deep, 48)),
        "chain.xml": (deep, as_open_psa(deep)),
        "nested.xml": (deep, as_open_psa(deep, 252)),
        "or.yaml": (wide, as_study(wide)),
        "or.xml": (wide, as_open_psa(wide)),
    }
    commands = {
        "analyze": ["analyze", "--json"],
        "--importance": ["analyze", "--json", "--importance"],
        "--cut-sets": ["analyze", "--json", "--cut-sets", "5"],
        "HTML": ["report", "-o", folder / "report.html"],
        "XLSX": ["report", "-o", folder / "report.xlsx"],
    }
    for name, (tree, text) in files.items():
        (folder / name).write_text(text)
        for title, command in commands.items():
            started = time.monotonic()
            (run,) = run_capped([[*command, folder / name]], gib=4, seconds=900)
            seconds = time.monotonic() - started
            assert run.code == 0, run.err
            if run.out:
                tree.check(run.results["g0"])
            print(f"{name:12} {title:12} {seconds:4.0f} s", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        _measure(Path(temporary))
