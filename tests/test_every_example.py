"""Every template, case study and example goes through every command, from fresh module state.

A test suite runs in one process, where a cache or a scratch array that an earlier test filled can
hide a fault. So each command here gets a process in which nothing of the package has run yet.
"""

import contextlib
import io
import multiprocessing
import re
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import pytest

from tests.support import ROOT, command_line
from uncertain_sdf.analysis.kinds import MODELS

QUICKLY = ["--samples", "64", "--workers", "1"]
ALL_OPTIONS = ["--importance", "--sensitivity", "--cut-sets", "3", "--curve", "3", "--advice"]
COMMANDS = {
    "analyze": ["analyze", *ALL_OPTIONS, "--effort", "0.01"],
    "verify": ["verify"],
    "page": ["report", "--effort", "0.01", "-o", "report.html"],
    "workbook": ["report", "--effort", "0.01", "-o", "report.xlsx"],
}
IMPORTED_BEFORE = [
    "uncertain_sdf.cli.reporting",
    "uncertain_sdf.cli.commands",
    "uncertain_sdf.report.output.page",
    "uncertain_sdf.report.output.workbook",
    "uncertain_sdf.analysis.sensitivity",
    "scipy.stats",
    "ruamel.yaml",
    "pytest",
]
FILES = [
    *sorted(ROOT.glob("models/*")),
    *sorted(ROOT.glob("case_studies/*/*.yaml")),
    *ROOT.glob("case_studies/*/*.xlsx"),
    *ROOT.glob("case_studies/*/fmea.csv"),
]
BLOCKS = {
    f"{page.stem}-{number}.{'dft' if language == 'text' else 'yaml'}": block
    for page in sorted(ROOT.glob("docs/*.md"))
    for number, (language, block) in enumerate(
        re.findall(r"```(yaml|text)\n(.*?)```", page.read_text("utf-8"), re.DOTALL), 1
    )
}
EXAMPLES = [*(str(own.relative_to(ROOT)) for own in FILES), *BLOCKS, "template.xlsx"]

VALVE = "{vote: 1oo1, lambda_du: 1500 FIT, test_interval: 1 y}"
SMALLEST = {
    "sifs": f"{{target: 2, subsystems: {{valve: {VALVE}}}}}",
    "fault_trees": "{top: a, events: {a: {probability: 0.1}}}",
    "lopas": "{initiating_frequency: 0.1 /y, tolerable_frequency: 1e-4 /y}",
    "networks": "{nodes: {a: {probabilities: {fails: 0.1}}}}",
    "event_trees": "{fork: a, branches: {works: {sequence: A}, fails: {probability: 0.1, sequence: B}}}",
    "human_tasks": "{steps: {act: {error: 0.01}}}",
    "missions": "{phases: {a: {frequency: 1 /y, hazards: {drop: 0.01}}}, accidents: {fire: {objective: 1e-4 /y, after: {drop: 0.1}}}}",
    "failure_logic": "{feared: a.out is lost, components: {a: {operators: {out: {source: correct}}}}}",
    "syntheses": "{cut_sets: [[a.lost]], rule: '{component}.*'}",
    "block_diagrams": "{top: a, blocks: {a: {rate: 1e-5}}}",
    "statecharts": "{down: down, states: {up: {transitions: {to: down, rate: 1e-5}}, down: {}}}",
    "fmeas": "{modes: {leak: {detection: 1, occurrence: 1, severity: 1}}}",
    "hazard_tables": "{severities: [low], frequencies: [rare], hazards: {a: {severity: low, frequency: rare}}}",
    "designs": "{target: 1, subsystems: {a: {devices: v, votes: 1oo1, test_intervals: 1 y}}}",
}  # fmt: skip
LIBRARY = "devices: {v: {lambda_du: 1500 FIT, cost: 1}}"


def run(arguments, folder):
    from uncertain_sdf.cli.main import main

    sys.argv, printed = ["usdf", *arguments], io.StringIO()
    sys.stdout = sys.stderr = printed
    with contextlib.chdir(folder), pytest.raises(SystemExit) as raised:
        main()
    return raised.value.code, printed.getvalue()


@pytest.fixture(scope="module")
def fresh():
    """Runs each task in a process of its own, forked where possible from one that only imported."""
    can_fork = "forkserver" in multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if can_fork else "spawn")
    if can_fork:
        context.set_forkserver_preload(IMPORTED_BEFORE)
    with ProcessPoolExecutor(2, context, max_tasks_per_child=1) as pool:
        yield pool


@pytest.mark.parametrize("example", EXAMPLES)
def test_an_example_through_every_command(example, fresh, write, cli, tmp_path):
    path = write(BLOCKS[example], example) if example in BLOCKS else ROOT / example
    if example == "template.xlsx":
        cli("new", "sif_list", "-o", path := tmp_path / example)
    only = ["--model", "SIF-101"] * (path.name == "plant.xlsx")  # the others are more of the same
    runs = {
        name: fresh.submit(run, [*arguments, str(path), *QUICKLY, *only], tmp_path)
        for name, arguments in COMMANDS.items()
    }
    for name, own in runs.items():
        code, printed = own.result()
        has_verdict = name == "verify" and "nothing to verify" not in printed
        assert code in ((0, 1, 3) if has_verdict else (2,) if name == "verify" else (0,)), printed
    assert "<h1>" in (tmp_path / "report.html").read_text("utf-8")
    assert (tmp_path / "report.xlsx").stat().st_size


@pytest.mark.parametrize("section", MODELS)
def test_the_smallest_model_of_each_kind_in_a_process_of_its_own(section, write, tmp_path):
    path = write(f"{section}:\n  least: {SMALLEST[section]}\n{LIBRARY}")
    command = command_line("report", path, "-o", tmp_path / "report.html")
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert "least" in (tmp_path / "report.html").read_text("utf-8")
