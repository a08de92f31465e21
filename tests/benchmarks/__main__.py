"""Runs the benchmarks and prints Markdown: `python -m tests.benchmarks [NAME...]`."""

import os
import platform
import subprocess
import sys

NAMES = [
    "aralia",
    "draws",
    "truncation",
    "dynamic",
    "start",
    "plant",
    "proofs",
    "importance",
    "records",
    "network",
    "synthesis",
    "design",
    "statechart",
    "workshop",
    "workbench",
]

if __name__ == "__main__":
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")
    for name in sys.argv[1:] or NAMES:
        print(f"\n## {name}\n", flush=True)
        # In a process of its own, since what a parent has used counts in its children's peaks.
        code = f"from tests.benchmarks.{name} import main; main()"
        subprocess.run([sys.executable, "-c", code], check=True)
