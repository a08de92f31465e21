"""Runs the benchmarks and prints Markdown: `python -m tests.benchmarks [NAME...]`."""

import importlib
import os
import platform
import sys

NAMES = [
    "aralia",
    "draws",
    "truncation",
    "start",
    "plant",
    "importance",
    "report",
    "network",
    "synthesis",
    "design",
    "statechart",
    "workshop",
]

if __name__ == "__main__":
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")
    for name in sys.argv[1:] or NAMES:
        print(f"\n## {name}\n", flush=True)
        importlib.import_module(f"tests.benchmarks.{name}").main()
