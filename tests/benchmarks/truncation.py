"""Brackets of nus9601, which no exact diagram fits, and of trees that are given too little room."""

import json

from tests.benchmarks.timing import heading, row, usdf
from tests.support import reference

RUNS = [
    ("nus9601", "--time-limit", 0),
    ("nus9601", "--memory-limit", 4),
    ("nus9601", "--memory-limit", 8, "--time-limit", 540),
    ("das9701", "--memory-limit", 0.1),
    ("cea9601", "--memory-limit", 0.03),
]


def main():
    heading("Tree", "Options", "Seconds", "Peak GiB", "Low", "High", "High over low")
    for tree, *options in RUNS:
        run = usdf("analyze", reference("aralia", f"{tree}.xml"), "--json", *options, runs=1)
        (result,) = json.loads(run.output)["results"].values()
        low, high = result["measures"]["probability"]["bounds"]
        figures = f"{run.seconds:.0f}", f"{run.gibibytes:.2f}", f"{low:.6g}", f"{high:.6g}"
        row(tree, " ".join(map(str, options)), *figures, f"{high / low:.5f}")
