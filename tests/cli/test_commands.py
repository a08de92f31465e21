import json
import os
import signal
import subprocess
import sys

import pytest

from tests.support import PRESSURE_VESSEL, ROOT, close, command_line, reference


def study(**rates):
    valve = "{{vote: 1oo1, lambda_du: {}, test_interval: 1 y}}".format
    rows = (f"  {name}: {{target: 2, subsystems: {{v: {valve(r)}}}}}" for name, r in rates.items())
    return "\n".join(["sifs:", *rows])


MET, NOT_MET, UNDECIDED = "1e-6", "1e-5", "[1e-6, 1e-5]"


def test_the_output_leads_with_the_verdict(cli):
    run = cli("analyze", PRESSURE_VESSEL)
    assert run.code == 0
    assert run.out.startswith(
        "SIF-101: The target SIL 2 is undecided: SIL 1 is guaranteed and SIL 3"
    )
    assert "|   SIL 3   |" in run.out
    assert "6.93e-4 to 1.30e-2" in run.out


def test_the_json_result(cli, write):
    values = {"a": "{fuzzy: [1e-7, 2e-7, 4e-7]}", "b": "{loguniform: [1e-7, 1e-6]}"}
    run = cli(
        "analyze", PRESSURE_VESSEL, write(study(**values)), "--json", "--samples", 64, "--seed", 3
    )
    vessel, fuzzy, drawn = (run.results[name] for name in ("SIF-101", "a", "b"))
    assert json.loads(run.out)["format"] == 1
    assert vessel["kind"] == "sif"
    assert vessel["measures"]["pfd_avg"]["bounds"] == close([6.934552e-4, 1.296069e-2], 1e-6)
    assert "sampling" not in vessel["measures"]["pfd_avg"]
    stated = {"target": 2, "decision": "undecided", "target_met": [0, 1], "confidence": 0.9}
    assert vessel["verdict"].items() >= (stated | {"sil_guaranteed": 1, "sil_possible": 3}).items()
    assert {"0.0", "0.5", "1.0"} <= fuzzy["measures"]["pfd_avg"]["alpha_cuts"].keys()
    assert list(drawn["measures"]["pfd_avg"]["quantiles"]) == ["0.05", "0.5", "0.9", "0.95"]
    assert drawn["measures"]["pfd_avg"]["sampling"].items() >= {"draws": 64, "seed": 3}.items()


@pytest.mark.parametrize(
    ("rates", "code"), [([MET, MET], 0), ([MET, UNDECIDED], 3), ([UNDECIDED, NOT_MET], 1)]
)
def test_the_exit_code_of_verify(cli, write, rates, code):
    assert cli("verify", write(study(a=rates[0], b=rates[1]))).code == code


def test_verify_never_passes_what_it_did_not_judge(cli, write):
    forgotten = study(a=MET, b=MET).replace("b: {target: 2, ", "b: {")
    assert cli("verify", write(forgotten)).code == 3
    assert cli("verify", ROOT / "models" / "fault_tree.yaml").code == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--model", "SIF-110"], "did you mean 'SIF-101'"),
        (["--spread", "0.5"], "--spread: expected a number from 1"),
        (["--spread", "nan"], "not a finite number"),
        (["--mission-time", "5 FIT"], "--mission-time: wrong unit"),
        (["--samples", "0"], "--samples"),
        (["--seed", "-1"], "--seed"),
        (["absent.yaml"], "absent.yaml: cannot be read"),
    ],
)
def test_bad_input_exits_2_with_a_message(cli, arguments, cause):
    run = cli("analyze", PRESSURE_VESSEL, *arguments)
    assert (run.code, run.out) == (2, "")
    assert cause in run.err
    assert "Traceback" not in run.err


def test_two_files_cannot_hide_each_others_models(cli, write):
    run = cli("analyze", write(study(a=MET), "one.yaml"), write(study(a=NOT_MET), "two.yaml"))
    assert run.code == 2
    assert "two.yaml" in run.err


def test_warnings_go_to_standard_error_with_their_line(cli, write):
    path = write(study(a=MET).replace("1oo1", "1oo2"))
    for command in ("analyze", "check"):
        run = cli(command, path)
        assert run.code == 0
        assert f"warning: {path}:2: " in run.err
        assert "warning" not in run.out


@pytest.mark.parametrize("kind", [path.stem for path in ROOT.glob("models/*.yaml")])
def test_a_template_runs_and_is_never_overwritten(cli, tmp_path, kind):
    path = tmp_path / "new.yaml"
    assert cli("new", kind, "-o", path).code == 0
    assert cli("new", kind).out == path.read_text()
    assert cli("analyze", path, "--curve", 3).code == 0
    path.write_text("mine")
    assert cli("new", kind, "-o", path).code == 2
    assert path.read_text() == "mine"


def test_the_schema(cli):
    assert "sifs" in json.loads(cli("schema").out)["properties"]


def test_names_survive_a_legacy_console(write):
    path = write(study(**{'"[red]ポンプ"': MET}))
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    run = subprocess.run(command_line("analyze", path), capture_output=True, env=environment)
    assert (run.returncode, run.stdout[:5]) == (0, b"[red]")


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_long_work_shows_progress_and_stops_on_ctrl_c():
    command = command_line("analyze", reference("aralia", "nus9601.xml"))
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as run:
        first = next(line for line in run.stderr if not line.endswith("happens once\n"))
        run.send_signal(signal.SIGINT)
        out, err = run.communicate(timeout=60)
    assert first.endswith(" s)\n")
    assert (run.returncode, out) == (130, "")
    assert "Interrupted." in err.splitlines()[-2:]
