"""Exact probability of the Aralia trees, beside SCRAM. Each tree gets a fresh process."""

import csv
import json
import os
import sys
import time

from tests.benchmarks.timing import heading, row, timed, usdf
from tests.support import PRESSURE_VESSEL, reference

SCRAM_SECONDS = 60
SCRAM_OPTIONS = ["--bdd", "--probability", "true", "-l", "1"]
SLOWEST = "das9701"
"""SCRAM finishes this one in time on some machines and not on others, so it is summed apart."""


def solve(path):
    """Runs in the child: start-up ends once a small model has loaded the kernels."""
    import uncertain_sdf

    uncertain_sdf.load(reference("aralia", "chinese.xml")).analyze()
    start = time.perf_counter()
    (result,) = uncertain_sdf.load(path).analyze().values()
    print(json.dumps([time.perf_counter() - start, result.measures["probability"].nominal]))


def main():
    usdf("analyze", PRESSURE_VESSEL, runs=1)  # compiles the kernels
    heading("Tree", "SCRAM (s)", "usdf (s)", "Peak GiB", "With --spread 3: s", "GiB", "Gap")
    times = {}
    for known in csv.DictReader(reference("aralia", "expected.csv").read_text().splitlines()):
        if not known["probability"]:
            continue
        path = reference("aralia", f"{known['tree']}.xml")
        theirs = timed(["scram", *SCRAM_OPTIONS, "-o", os.devnull, path], SCRAM_SECONDS)
        ours = timed([sys.executable, "-m", __name__, path])
        seconds, probability = json.loads(ours.output)
        assert f"{probability:.5E}" == known["probability"], known["tree"]
        if theirs.code == 0:
            whole = usdf("analyze", path, runs=1).seconds
            times[known["tree"]] = theirs.seconds, seconds, whole
        wide = usdf("analyze", path, "--spread", 3, "--json", runs=1)
        (result,) = json.loads(wide.output)["results"].values()
        found = result["measures"]["probability"]
        gap = max(abs(b / a - 1) for a, b in zip(found["attained"], found["bounds"], strict=True))
        shown = f"{theirs.seconds:.2f}" if theirs.code == 0 else "unfinished"
        figures = seconds, ours.gibibytes, wide.seconds, wide.gibibytes
        row(known["tree"], shown, *(f"{figure:.2f}" for figure in figures), f"{gap:.2g}")
    for trees in (times.keys() - {SLOWEST}, times.keys()):
        theirs, ours, whole = map(sum, zip(*(times[tree] for tree in trees), strict=True))
        quicker = sum(times[tree][0] < times[tree][2] for tree in trees)
        print(f"\n{len(trees)} trees: SCRAM {theirs:.1f} s, and the quicker on {quicker}")
        print(f"Whole commands {whole:.1f} s; without start-up {ours:.1f} s")


if __name__ == "__main__":
    solve(sys.argv[1])
