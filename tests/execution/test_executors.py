"""Whoever does the work, the results are the same."""

import os
import signal
import socket
import threading
import time
import warnings

import pytest

import uncertain_sdf as usdf
from tests.benchmarks.plant import write_list
from tests.support import ROOT
from uncertain_sdf.execution import cluster, local, processes
from uncertain_sdf.execution.executor import on_cores

# Dask is careless of sockets and files when a worker is killed.
pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")


def sampled():
    rate = {"lognormal": {"median": 1e-5, "error_factor": 3}}
    events = {
        "a": {"rate": rate, "test_interval": "3 months"},
        "b": {"rate": {"gamma": {"shape": 2, "rate": 1e5}}},
        "c": {"probability": [1e-3, 1e-2]},
    }
    return usdf.FaultTree(
        "tree", top="t", gates={"t": {"atleast": 2, "of": ["a", "b", "c"]}}, events=events
    )


CASES = {
    "draws": lambda folder: (usdf.Study(sampled()), {"samples": 256, "importance": True}),
    "network": lambda folder: (usdf.Study(usdf.Network("net", of=sampled())), {"samples": 64}),
    "simulation": lambda folder: (simulated(folder), {"samples": 16}),
    "models": lambda folder: (usdf.load(write_list(folder, 24)), {}),
}


def simulated(folder):
    text = (
        (ROOT / "models" / "statechart.yaml").read_text().replace("mean_time: 30 s", "delay: 30 s")
    )
    (folder / "chart.yaml").write_text(
        text.replace("    regions:", "    histories: 3000\n    regions:")
    )
    return usdf.load(folder / "chart.yaml")


@pytest.fixture(autouse=True)
def all_is_worth_sharing(monkeypatch):
    monkeypatch.setattr(local, "WORTH_A_THREAD", 0)
    monkeypatch.setattr(cluster, "WORTH_SENDING", 0)
    monkeypatch.setattr(processes, "WORTH_STARTING", 0)


@pytest.fixture(scope="module")
def client():
    from distributed import Client, LocalCluster

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        keys = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 60}
        with LocalCluster(n_workers=2, threads_per_worker=1, **keys) as own, Client(own) as client:
            yield client


def tasks_done(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@pytest.mark.parametrize("case", CASES)
def test_any_number_of_workers_gives_the_same_result(case, client, tmp_path):
    study, options = CASES[case](tmp_path)
    alone, before = study.analyze(workers=1, **options).to_json(), tasks_done(client)
    assert study.analyze(workers=3, **options).to_json() == alone
    assert study.analyze(scheduler=client.scheduler.address, **options).to_json() == alone
    assert tasks_done(client) > before + 2


@pytest.mark.parametrize("rate", [{"uniform": [1e-6, 4e-6]}, {"uniform": [[1e-6, 2e-6], 4e-6]}])
@pytest.mark.parametrize("kind", ["tree", "network", "blocks", "chain"])
def test_threads_that_overlap_share_no_scratch_space(kind, rate):
    """Enough draws that kernels run side by side, on points and on boxes."""
    parts = {name: {"rate": rate} for name in "abc"}
    tree = usdf.FaultTree("t", top="t", gates={"t": {"atleast": 2, "of": [*parts]}}, events=parts)
    states = {
        "up": {"transitions": {"to": "down", "rate": rate}},
        "down": {"transitions": {"to": "up", "mean_time": "100 h"}},
    }
    model, samples = {
        "tree": (tree, 8192),
        "network": (usdf.Network("n", of=tree), 256),
        "blocks": (
            usdf.BlockDiagram("b", top="s", structures={"s": {"parallel": [*parts]}}, blocks=parts),
            256,
        ),
        "chain": (usdf.Statechart("c", down="unit.down", regions={"unit": {"states": states}}), 64),
    }[kind]
    options = {"samples": samples, "importance": True, "effort": 0.01}
    alone, together = (usdf.Study(model).analyze(workers=n, **options).to_json() for n in (1, 4))
    assert alone == together


def test_a_fault_on_a_worker_is_reported_as_it_is_here(client):
    models = [sampled().renamed(f"tree{n}") for n in range(9)]
    messages = []
    for options in ({}, {"scheduler": client.scheduler.address}):
        with pytest.raises(usdf.InputError) as raised:
            usdf.Study(models).analyze(values={"tree5.c": "3 /h"}, samples=16, **options)
        messages.append(str(raised.value))
    assert "tree5" in messages[0]
    assert messages[0] == messages[1]


def test_a_worker_that_is_killed_midway_loses_nothing(client, tmp_path, cli):
    path, before, killed_at = write_list(tmp_path, 100), tasks_done(client), []
    victim = next(iter(client.run(os.getpid).values()))

    def kill():
        for _ in range(3000):
            if (done := tasks_done(client) - before) >= 10:
                os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
                return killed_at.append(done)
            time.sleep(0.01)
        return None

    killer = threading.Thread(target=kill)
    killer.start()
    run = cli("analyze", path, "--json", "--scheduler", client.scheduler.address)
    killer.join()
    assert 10 <= killed_at[0] < 100
    assert run.out == cli("analyze", path, "--json", "--workers", 1).out


def test_a_scheduler_that_does_not_answer_is_an_input_error(monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(usdf.InputError, match="no Dask scheduler answers"):
            usdf.Study(sampled()).analyze(scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")


def slow_square(number):
    """A helper dies at 95, which is among the first that it takes."""
    if number == 95 and os.environ["PARENT"] != str(os.getpid()):
        os._exit(1)
    time.sleep(0.05 if os.environ["PARENT"] == str(os.getpid()) and number < 90 else 0)
    return number**2, os.getpid()


def test_helper_processes_take_work_and_may_die(monkeypatch):
    monkeypatch.setenv("PARENT", str(os.getpid()))
    with on_cores(2):
        squares, ids = zip(*local.Local().map(slow_square, range(100), None), strict=True)
    assert squares == tuple(number**2 for number in range(100))
    assert [own != os.getpid() for own in ids[95:]] == [False, True, True, True, True]
