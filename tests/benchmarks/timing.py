"""Times whole processes."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from typing import NamedTuple

from tests.support import ROOT, command_line

# Installed packages have their bytecode compiled, so a checkout should not be timed without it.
ENVIRONMENT = {key: text for key, text in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}


class Timed(NamedTuple):
    seconds: float
    gibibytes: float
    code: int
    output: str


def timed(command, limit=3600):
    """One run: its wall time, peak memory, exit code and standard output."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)),
            stdout=output,
            stderr=subprocess.DEVNULL,
            env=ENVIRONMENT,
            cwd=ROOT,
        )
        killer = threading.Timer(limit, process.kill)
        killer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        killer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        return Timed(seconds, usage.ru_maxrss / 2**20, process.returncode, output.read())


def median_run(command, runs=3):
    """The run of median time. Every run has to succeed."""
    results = sorted(timed(command) for _ in range(runs))
    assert all(result.code == 0 for result in results), command
    return results[runs // 2]


def usdf(*arguments, runs=3):
    return median_run(command_line(*arguments), runs)


def unit():
    """The seconds of one start of Python with NumPy and Numba, just now."""
    return median_run([sys.executable, "-c", "import numpy, numba"], 5).seconds


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells):
    row(*cells)
    row(*["---"] * len(cells))
