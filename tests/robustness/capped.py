"""Runs `usdf` in a process of its own, with a cap on its memory and its time."""

import contextlib
import io
import json
import os
import subprocess
import sys

import pytest

from tests.conftest import Run
from tests.support import ROOT

FEW_STACKS = {"OPENBLAS_NUM_THREADS": "1", "NUMBA_NUM_THREADS": "2"}
"""The cap counts the whole stack of each thread, however little of it is used."""


def run_capped(commands, *, gib, seconds):
    """The commands share one process, which saves the time that imports take."""
    pytest.importorskip("resource")
    process = subprocess.run(
        [sys.executable, "-m", "tests.robustness.capped", str(gib)],
        input=json.dumps(commands, default=str),
        capture_output=True,
        text=True,
        timeout=seconds,
        cwd=ROOT,
        env=os.environ | FEW_STACKS,
    )
    assert process.returncode == 0, process.stderr
    return [Run(*own) for own in json.loads(process.stdout)]


def _run(arguments):
    from uncertain_sdf.cli.main import main

    sys.argv, out, err = ["usdf", *arguments], io.StringIO(), io.StringIO()
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as raised,
    ):
        main()
    return raised.value.code, out.getvalue(), err.getvalue()


if __name__ == "__main__":
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (int(sys.argv[1]) << 30,) * 2)
    json.dump([_run(own) for own in json.load(sys.stdin)], sys.stdout)
