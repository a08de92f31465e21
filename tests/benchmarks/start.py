"""A warm `usdf analyze` of the pressure vessel, beside importing NumPy and Numba."""

import statistics
import sys
import tempfile

from tests.benchmarks.timing import ENVIRONMENT, heading, median_run, row, usdf
from tests.support import PRESSURE_VESSEL


def main():
    usdf("analyze", PRESSURE_VESSEL, runs=1)
    imports = [sys.executable, "-c", "import numpy, numba"]
    pairs = [
        (median_run(imports, 1).seconds, usdf("analyze", PRESSURE_VESSEL, runs=1).seconds)
        for _ in range(15)
    ]
    theirs, ours = map(statistics.median, zip(*pairs, strict=True))
    heading("Imports (s)", "usdf analyze (s)", "Ratio")
    row(f"{theirs:.2f}", f"{ours:.2f}", f"{ours / theirs:.2f}")
    with tempfile.TemporaryDirectory() as folder:
        ENVIRONMENT["NUMBA_CACHE_DIR"] = folder
        first = usdf("analyze", PRESSURE_VESSEL, runs=1).seconds
    print(f"\nWith nothing compiled: {first:.1f} s, which is {first / ours:.0f} warm runs")
