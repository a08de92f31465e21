"""What several test files share."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import uncertain_sdf as usdf

ROOT = Path(__file__).parent.parent
PRESSURE_VESSEL = ROOT / "case_studies" / "pressure_vessel" / "study.yaml"


def close(expected, rel=1e-9):
    """Relative comparison only: `pytest.approx` alone accepts any two numbers below 1e-12."""
    return pytest.approx(expected, rel=rel, abs=0)


def unavailable(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def reference_folder():
    return Path(os.environ.get("USDF_REFERENCE_DATA", ROOT.parent / "shared" / "data"))


def reference(*parts):
    """A file of other people's data with known answers."""
    path = reference_folder().joinpath(*parts)
    if not path.exists():
        unavailable(f"{path} is absent; point USDF_REFERENCE_DATA at the reference data")
    return path


def scram(path, *options):
    """SCRAM's XML report on a file."""
    from lxml import etree

    if shutil.which("scram") is None:
        unavailable("SCRAM is not installed")
    command = ["scram", "--bdd", "--probability", "true", "--ccf", "true", *options, str(path)]
    return etree.fromstring(subprocess.run(command, capture_output=True, check=True).stdout)


def command_line(*arguments):
    return [sys.executable, "-m", "uncertain_sdf", *map(str, arguments)]


def tree_result(gates, events, options=None, **keys):
    """The result of a fault tree whose top is `t`."""
    tree = usdf.FaultTree("tree", top="t", gates=gates, events=events, **keys)
    return usdf.Study(tree).analyze(**options or {})["tree"]


def event_result(options=None, mission_time=None, **event):
    """The result of a tree that is one event."""
    return tree_result({}, {"t": event}, options, mission_time=mission_time)


def sif_result(subsystems, options=None, **keys):
    return usdf.Study(usdf.SIF("sif", subsystems=subsystems, **keys)).analyze(**options or {})[
        "sif"
    ]


def faults(path):
    """The faults of a file, as (line, message) pairs."""
    with pytest.raises(usdf.InputError) as raised:
        usdf.load(path).check()
    assert all(problem.file == str(path) for problem in raised.value.problems)
    return [(problem.line, str(problem)) for problem in raised.value.problems]
