"""`usdf synthesize` on seeded lists of cut sets, which hardly group. Start-up is included."""

import random
import tempfile
from pathlib import Path

from tests.benchmarks.timing import heading, row, usdf

COMPONENTS = [f"unit{n}" for n in range(200)]
FAILURES = [f"op{n}.corruption" for n in range(5)] + ["total_loss"]


def write_study(folder, count):
    """Each component has an uncertain rate of its own."""
    rng = random.Random(count)
    with Path(folder, "sets.seq").open("w") as stream:
        print("products(MCS('top')) =", file=stream)
        for _ in range(count):
            members = rng.sample(COMPONENTS, rng.randint(3, 7))
            print(
                "{" + ", ".join(f"'{own}.{rng.choice(FAILURES)}'" for own in members) + "}",
                file=stream,
            )
        print("end", file=stream)
    rates = "".join(
        f"\n      {own}: {{rate: [1e-5, {rng.uniform(2, 9):.2f}e-5]}}" for own in COMPONENTS
    )
    path = Path(folder, "study.yaml")
    path.write_text(f"syntheses:\n  top:\n    cut_sets: sets.seq\n    components:{rates}")
    return path


def main():
    heading("50,000 sets (s)", "500,000 sets (s)", "Ratio", "GiB")
    with tempfile.TemporaryDirectory() as folder:
        few, many = (
            usdf("synthesize", write_study(folder, n), runs=runs)
            for n, runs in ((50_000, 3), (500_000, 1))
        )
        row(
            *(
                f"{n:.2f}"
                for n in (few.seconds, many.seconds, many.seconds / few.seconds, many.gibibytes)
            )
        )
