"""A follow-up of 100 functions, with ten times as many records."""

import datetime
import random
import tempfile
from pathlib import Path

from tests.benchmarks.timing import heading, row, usdf

TAGS = 2000


def write_study(path):
    tags = ", ".join(f"XV-{number}" for number in range(TAGS))
    lines = [f"devices: {{valve: {{lambda_du: [500 FIT, 1500 FIT], tags: [{tags}]}}}}", "sifs:"]
    valve = "vote: 1oo1, device: valve, test_interval: 1 y"
    lines += (
        f"  SIF-{n}: {{target: 2, subsystems: {{valve: {{{valve}, tags: [XV-{n}]}}}}}}"
        for n in range(100)
    )
    path.write_text("\n".join(lines))


def write_records(path, count):
    rng = random.Random(count)
    with path.open("w") as file:
        file.write("Order;Functional location;Equipment;Test date;Result;As found;Failure mode\n")
        for n in range(count):
            day = datetime.date(2000, 1, 1) + datetime.timedelta(30 * (n // TAGS) + n % 28)
            result = "Fail;Stuck;DU" if rng.random() < 7e-4 else "Pass;OK;"
            file.write(f"{n};XV-{n % TAGS};Ball valve;{day:%d.%m.%Y};{result}\n")


def main():
    heading("50,000 records (s)", "500,000 (s)", "Ratio", "GiB")
    with tempfile.TemporaryDirectory() as folder:
        study, records, runs = Path(folder, "study.yaml"), Path(folder, "records.csv"), []
        write_study(study)
        for count in (50_000, 500_000):
            write_records(records, count)
            runs.append(usdf("follow-up", study, records, "--json"))
        few, many = runs
        figures = few.seconds, many.seconds, many.seconds / few.seconds, many.gibibytes
        row(*(f"{figure:.2f}" for figure in figures))
