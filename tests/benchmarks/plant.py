"""A plant's list of safety functions, beside a single one. Start-up is included."""

import random
import tempfile
from pathlib import Path

from tests.benchmarks.timing import heading, row, usdf

HEADER = (
    "sif,target,subsystem,vote,lambda_du_low [FIT],lambda_du_high [FIT],beta [%],"
    "test_interval [months],test_coverage [%],mission_time [y]"
)
SUBSYSTEMS = {
    "sensors": (["1oo1", "1oo2", "2oo3"], 300),
    "logic": (["1oo1", "1oo2"], 30),
    "valves": (["1oo1", "1oo2", "2oo2"], 1000),
}


def write_list(folder, count, *, detected=False):
    """Three subsystems each, with seeded votes, rates, test intervals and coverages."""
    rng = random.Random(count)
    lines = [HEADER + ",lambda_dd [FIT],lambda_s [FIT],mttr [h]" * detected]
    for number in range(count):
        target = rng.randint(1, 3)
        for name, (votes, typical) in SUBSYSTEMS.items():
            low = typical * rng.uniform(0.3, 2)
            cells = [f"SIF-{number}", target, name, rng.choice(votes)]
            cells += [f"{low:.1f}", f"{low * rng.uniform(2, 4):.1f}", rng.choice([2, 5, 10])]
            cells += [rng.choice([6, 12, 24]), rng.choice([90, 95, 100]), 10]
            cells += [3 * typical, typical, rng.choice([8, 24])] * detected
            lines.append(",".join(map(str, cells)))
    path = Path(folder, f"{count}.csv")
    path.write_text("\n".join(lines))
    return path


def main():
    heading("List", "Output", "1 SIF (s)", "1,000 (s)", "Ratio", "GiB", "10,000 (s)", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        for detected in (False, True):
            for options in ([], ["--json"]):
                one, thousand, many = (
                    usdf(
                        "analyze", write_list(folder, count, detected=detected), *options, runs=runs
                    )
                    for count, runs in ((1, 5), (1000, 3), (10_000, 1))
                )
                figures = one.seconds, thousand.seconds, thousand.seconds / one.seconds
                figures += thousand.gibibytes, many.seconds, many.seconds / thousand.seconds
                name = "With detected failures and repairs" if detected else "Undetected failures"
                row(name, "JSON" if options else "Table", *(f"{figure:.2f}" for figure in figures))
