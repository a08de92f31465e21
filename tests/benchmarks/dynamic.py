"""The 56 public dynamic trees beside Storm, within one process, and large models with no option."""

import json
import sys
import time

import uncertain_sdf as usdf
from tests.benchmarks.timing import heading, median_run, row
from tests.benchmarks.timing import usdf as command
from tests.dynamic_trees import by_storm
from tests.support import reference
from uncertain_sdf.systems.fault_tree.dynamic.exploration import explore

LARGE = [
    "aralia/nus9601.xml",
    "open_psa_more/plants/pwr_EQK-BIN3.xml",
    "open_psa_more/plants/pwr_FRI-SWS-BLD.xml",
]


def ours(path, **options):
    explore.cache_clear()
    usdf.load(path).analyze(mission_time=1, **options)


def summed(solve, **options):
    """The least of three rounds, of which the first loads the kernels."""
    names = reference("dynamic", "expected.csv").read_text().split()[1:]
    paths, rounds = [reference("dynamic", name.partition(",")[0]) for name in names], []
    for _ in range(3):
        start = time.perf_counter()
        for path in paths:
            solve(path, **options)
        rounds.append(time.perf_counter() - start)
    return min(rounds)


def main():
    storm, precise, spread = summed(by_storm, reduced=True), summed(ours), summed(ours, spread=2)
    heading("Storm", "Precise", "Over Storm (2)", "--spread 2", "Over precise (10)")
    row(
        *(f"{figure:.2f}" for figure in (storm, precise, precise / storm, spread, spread / precise))
    )
    unit = median_run([sys.executable, "-c", "import numpy, numba"], 9).seconds
    heading("Model", "Seconds", "Over imports (60)", "GiB (4)", "Widest above 1e-12 (1.05)")
    for name in LARGE:
        run = command("analyze", reference(name), "--json", runs=1)
        results = json.loads(run.output)["results"].values()
        bounds = (
            measure["bounds"] for result in results for measure in result["measures"].values()
        )
        widest = max(high / low for low, high in bounds if high > 1e-12)
        figures = f"{run.seconds:.1f}", f"{run.seconds / unit:.0f}", f"{run.gibibytes:.2f}"
        row(name, *figures, f"{widest:.5f}")
