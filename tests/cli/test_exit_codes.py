"""Exit 1 means "not met", whatever else goes wrong around a run."""

import os
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import uncertain_sdf as usdf
from tests.support import ROOT, command_line
from uncertain_sdf.cli.main import expanded

STUDY = "fault_trees: {t: {top: a, target: 1, events: {a: {probability: 0.01}}}}"
KERNEL = """
from uncertain_sdf.jit import kernel

@kernel("i8")
def twice(x):
    return 2 * x

print(twice(21), len(twice.stats.cache_hits))
"""


@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")
def test_a_closed_pipe_or_stream(write):
    command = command_line("verify", write(STUDY))
    reading, writing = os.pipe()
    os.close(reading)
    assert subprocess.run(command, stdout=writing, check=False).returncode == 141
    os.close(writing)
    assert subprocess.run(["sh", "-c", '"$@" 2>&-', "sh", *command], check=False).returncode == 0


def test_a_spoiled_cache_costs_one_compilation(write, tmp_path):
    script, cache = write(KERNEL, "kernels.py"), tmp_path / "cache"

    def run(before=""):
        code = f"{before}\nimport {script.stem}"
        environment = os.environ | {
            "NUMBA_CACHE_DIR": str(cache),
            "PYTHONPATH": f"{script.parent}{os.pathsep}{ROOT}",
        }
        done = subprocess.run(
            [sys.executable, "-c", code],
            env=environment,
            capture_output=True,
            text=True,
            check=True,
        )
        return done.stdout.split()

    assert [run(), run()] == [["42", "0"], ["42", "1"]]
    for suffix, spoil in (
        ("nbi", lambda own: own[:40]),
        ("nbc", lambda own: own.replace(b"ELF", b"ELG", 1)[:-1] + b"."),
        ("nbc", lambda own: b""),
    ):
        (path,) = cache.rglob(f"*.{suffix}")
        if (spoiled := spoil(path.read_bytes())) != path.read_bytes():
            path.write_bytes(spoiled)
            assert [run(), run()] == [["42", "0"], ["42", "1"]]
    changed = "from numba.core.caching import Cache; del Cache._load_overload, Cache._save_overload"
    assert run(changed) == ["42", "0"]


def test_patterns_on_windows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("plant[1].xlsx", "plant1.xlsx"):
        (tmp_path / name).touch()
    assert expanded(["plant[1].xlsx", "--json", "*[1].xlsx"]) == [
        "plant[1].xlsx",
        "--json",
        "plant[1].xlsx",
    ]
    assert expanded(["*.xlsx", "none*"]) == ["plant1.xlsx", "plant[1].xlsx", "none*"]


def test_a_lock_file_among_others_is_skipped(write):
    assert list(usdf.load(write(STUDY), write("owner", "~$plant.xlsx")).models) == ["t"]


def test_loading_in_threads_leaves_the_warning_filters_alone():
    path = ROOT / "case_studies" / "plant" / "plant.xlsx"
    usdf.load(path)
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert all(own.models for own in pool.map(usdf.load, [path] * 8))
    assert warnings.filters == before
