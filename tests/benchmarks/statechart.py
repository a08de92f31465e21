"""Markov chains of more than 100,000 states, with interval rates, against their closed form."""

import json
import math
import tempfile
from pathlib import Path

from tests.benchmarks.timing import heading, row, usdf


def ring(size):
    """A unit that goes through its states in turn: one long time up, and short times down."""
    times = [[5e4, 1e5]] + [4 / (size - 1)] * (size - 1)
    states = {
        f"s{n}": {"transitions": {"to": f"s{(n + 1) % size}", "mean_time": own}}
        for n, own in enumerate(times)
    }
    return {"states": states}


def main():
    heading(
        "Regions", "States", "Seconds", "GiB", "Unavailability", "Relative excess of the bounds"
    )
    for count, size in ((17, 2), (5, 10)):
        regions = {f"u{n}": ring(size) for n in range(count)}
        down = f"at_least(2, {', '.join(f'not {name}.s0' for name in regions)})"
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "chart.json")
            path.write_text(json.dumps({"statecharts": {"s": {"regions": regions, "down": down}}}))
            run = usdf("analyze", path, "--json", runs=1)
        result = json.loads(run.output)["results"]["s"]
        low, high = result["measures"]["unavailability"]["bounds"]
        least, most = (
            sum(math.comb(count, k) * q**k * (1 - q) ** (count - k) for k in range(2, count + 1))
            for q in (4 / 100_004, 4 / 50_004)
        )
        assert low <= least
        assert high >= most
        excess = max(least / low, high / most) - 1
        row(
            count,
            result["findings"]["states"],
            f"{run.seconds:.0f}",
            f"{run.gibibytes:.2f}",
            f"{high:.2e}",
            f"{excess:.0e}",
        )
