"""The report for a plant, beside that for one function. Start-up is included."""

import tempfile
from pathlib import Path

from tests.benchmarks.plant import write_list
from tests.benchmarks.timing import heading, row, usdf


def main():
    heading("Format", "1 SIF (s)", "200 SIFs (s)", "Ratio", "MB")
    with tempfile.TemporaryDirectory() as folder:
        for ending in ("html", "xlsx"):
            output = Path(folder, f"report.{ending}")
            one, many = (
                usdf("report", write_list(folder, count), "-o", output, runs=runs).seconds
                for count, runs in ((1, 3), (200, 1))
            )
            row(ending, *(f"{n:.1f}" for n in (one, many, many / one, output.stat().st_size / 1e6)))
