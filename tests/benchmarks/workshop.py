"""From the facilitator's change to the new verdicts, beside `usdf analyze` of the same study."""

import random
import shutil
import tempfile
import time
from pathlib import Path

from tests.benchmarks.timing import heading, row, usdf
from tests.workshop.serving import STUDY, as_a_command


def answered(facilitator, count):
    """Every parameter, by `count` experts who use each form in turn."""
    rng = random.Random(1)
    facilitator.asks("valve_rate", "switch_rate", "LT-201.switches.beta")
    for seat, expert in enumerate(facilitator.invites(*(f"Seat {n}" for n in range(count)))):
        form = ("interval", "estimate", "quantiles")[seat % 3]
        for question, (usual, unit) in enumerate([(2000, "FIT"), (700, "FIT"), (5, "%")], 1):
            factors = (0.4, 2.5) if form == "interval" else (0.4, 1, 2.5)
            middle = usual * rng.uniform(0.7, 1.4)
            expert.answers(question, *(f"{middle * f:.3g}" for f in factors), form=form, unit=unit)


def seconds(facilitator, path, **body):
    start = time.perf_counter()
    facilitator.posts(path, **body)
    assert facilitator.outcome["error"] is None
    return time.perf_counter() - start


def main():
    heading("Experts", "Change", "Update (s)", "Over analyze of the study", "Of the export")
    for count in (3, 12, 50):
        with tempfile.TemporaryDirectory() as folder:
            study = shutil.copy(STUDY, Path(folder, "study.yaml"))
            with as_a_command(study) as facilitator:
                answered(facilitator, count)
                times = {"Reveal": seconds(facilitator, "rounds/1/reveal")}
                alias = facilitator.outcome["weights"][0]["alias"]
                times["Weight"] = seconds(
                    facilitator, "settings", weighting="chosen", weights={alias: 2}
                )
                exported = facilitator.posts("export")["files"][0]["path"]
                times["Rule"] = seconds(facilitator, "settings", rule="envelope")
            whole = [usdf("analyze", own).seconds for own in (study, exported)]
            for change, own in times.items():
                row(count, change, *(f"{n:.2f}" for n in (own, own / whole[0], own / whole[1])))
