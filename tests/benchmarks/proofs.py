"""What proving the error of time averages costs, beside release 10aca1e, which estimated it."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.plant import write_list
from tests.benchmarks.timing import heading, row
from tests.support import PRESSURE_VESSEL, ROOT

RELEASE, RUNS = "10aca1e", 7
ANALYSE = """
import json, sys, time
start = time.process_time()
import uncertain_sdf as usdf
results = usdf.load(sys.argv[1]).analyze(workers=1, advice=False)
seconds = time.process_time() - start
sifs = {name: own for name, own in results.items() if own.kind == "sif"}
bounds = {name: own.measures[own.main_measure].bounds for name, own in sifs.items()}
print(json.dumps([seconds, bounds]))
"""


def run(folder, study):
    """The processor time of a whole run, and each SIF's bounds."""
    done = subprocess.run(
        [sys.executable, "-c", ANALYSE, study], cwd=folder, capture_output=True, check=True
    )
    return json.loads(done.stdout)


def main(*studies):
    heading("Study", "Release (s)", "Now (s)", "Ratio", "Most relative width added")
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True
        )
        subprocess.run(["tar", "x"], cwd=folder, input=archive.stdout, check=True)
        for study in studies or (PRESSURE_VESSEL, write_list(folder, 100)):
            pairs = [[run(own, study) for own in (folder, ROOT)] for _ in range(RUNS)]
            (then, old), (now, new) = (
                min(own, key=lambda found: found[0]) for own in zip(*pairs, strict=True)
            )
            added = max(
                (new[name][1] - new[name][0] - (high - low)) / high
                for name, (low, high) in old.items()
            )
            row(Path(study).name, f"{then:.2f}", f"{now:.2f}", f"{now / then:.2f}", f"{added:.1e}")
