"""A proved optimum beside the analysis of one SIF. Start-up is included."""

import json
import random
import tempfile
from pathlib import Path

from tests.benchmarks.timing import heading, row, usdf
from tests.support import PRESSURE_VESSEL


def write_problem(folder, detected):
    """Three subsystems, each with 6 devices, every vote of up to 4 channels, and 4 intervals."""
    rng, devices, subsystems = random.Random(1), {}, {}
    for name in ("sensors", "logic", "valves"):
        for number in range(6):
            rate = 10 ** rng.uniform(-7.3, -5.8)
            more = (
                {"lambda_dd": [rate, 4 * rate], "lambda_s": 2 * rate, "mttr": 8} if detected else {}
            )
            costs = {
                "cost": round(rng.uniform(0.5, 2) * rate**-0.5),
                "test_cost": rng.randint(20, 200),
            }
            devices[f"{name}{number}"] = {"lambda_du": [rate, 3 * rate], **more, **costs}
        intervals = ["3 months", "6 months", "1 y", "2 y"]
        subsystems[name] = {
            "devices": list(devices)[-6:],
            "max_channels": 4,
            "test_intervals": intervals,
            "beta": [0.02, 0.1],
        }
    design = {"target": 3, "subsystems": subsystems} | (
        {"max_spurious_trip_rate": "0.02 /y"} if detected else {}
    )
    path = Path(folder, "design.json")
    path.write_text(json.dumps({"devices": devices, "designs": {"trip": design}}))
    return path


def main():
    one = usdf("analyze", PRESSURE_VESSEL).seconds
    heading("Devices", "One SIF (s)", "Design (s)", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        for detected, label in enumerate(
            ["Undetected failures", "With repairs and a limit on trips"]
        ):
            run = usdf("design", write_problem(folder, detected), runs=1)
            assert "proved the cheapest of 13,824,000" in run.output
            row(label, *(f"{n:.1f}" for n in (one, run.seconds, run.seconds / one)))
