"""Whole commands on a plant's list of safety functions, in units of one start of Python."""

import random
import tempfile
import time
from pathlib import Path

import uncertain_sdf
from tests.benchmarks.timing import heading, row, timed, unit
from tests.support import command_line

HEADER = (
    "sif,target,mission_time [y],subsystem,vote,lambda_du_low [FIT],lambda_du_high [FIT],"
    "lambda_dd [FIT],lambda_s [FIT],mttr [h],beta_low [%],beta_high [%],test_interval [months],"
    "test_coverage [%],partial_test_interval [months],partial_test_coverage [%]"
)
SUBSYSTEMS = {
    "sensors": (["1oo1", "1oo2", "2oo3"], 200),
    "logic": (["1oo1", "1oo2"], 20),
    "valves": (["1oo1", "1oo2"], 1200),
}


def write_list(folder, count):
    """Three subsystems each, with seeded votes, rates, test intervals and coverages."""
    rng, lines = random.Random(5), [HEADER]
    for number in range(count):
        for name, (votes, typical) in SUBSYSTEMS.items():
            rate = round(typical * rng.uniform(0.5, 1.5))
            partial = "3,60" if name == "valves" and rng.random() < 0.5 else ","
            target = rng.choice([1, 2, 2, 3]) if name == "sensors" else ""
            cells = [f"SIF-{number}", target, 15, name, rng.choice(votes)]
            cells += [rate, 3 * rate, 2 * rate, rate, rng.choice([8, 24]), 2, 10]
            cells += [rng.choice([12, 24, 36]), rng.choice([85, 90, 99]), partial]
            lines.append(",".join(map(str, cells)))
    path = Path(folder, f"{count}.csv")
    path.write_text("\n".join([*lines, ""]))
    return path


def after_one_change(path):
    """The median seconds from a new rate to the verdicts on the whole plant."""
    study, times = uncertain_sdf.load(path), []
    study.analyze(verdicts_only=True)
    for number in range(9):
        start = time.perf_counter()
        values = {f"SIF-{number}.valves.lambda_du": ["500 FIT", "900 FIT"]}
        study.analyze(values=values, verdicts_only=True)
        times.append(time.perf_counter() - start)
    return sorted(times)[4]


def main():
    heading("Work", "Functions", "Seconds", "Units", "GiB")
    with tempfile.TemporaryDirectory() as folder:
        page = "report", "-o", Path(folder, "report.html")
        for command, count, runs in (
            (["verify"], 1, 3),
            (["verify"], 1000, 3),
            (["verify"], 10_000, 1),
            (["verify", "--json"], 1000, 3),
            (["analyze", "--json"], 1000, 3),
            (page, 1, 3),
            (page, 100, 3),
            (["report", "-o", Path(folder, "report.xlsx")], 100, 1),
        ):
            before, line = unit(), command_line(*command, write_list(folder, count))
            run = sorted(timed(line) for _ in range(runs))[runs // 2]
            assert run.code in (0, 1, 3)
            figures = run.seconds, run.seconds / (before / 2 + unit() / 2), run.gibibytes
            name = " ".join(getattr(word, "name", word) for word in command)
            row(name, f"{count:,}", *(f"{figure:.2f}" for figure in figures))
        seconds = after_one_change(write_list(folder, 200))
        row("One input changed", 200, f"{seconds:.3f}", f"{seconds / unit():.3f}", "")
