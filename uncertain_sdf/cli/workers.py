"""A long list of small models, shared among processes. The results are those of one process."""

from __future__ import annotations

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Mapping
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.analysis.study import Study

LEAST_EACH = 16
"""Models for each process, to be worth its start-up."""

MOST_PROCESSES = 8


def analyse_shared(study: Study, names: list[str], options: dict[str, Any]) -> Mapping[str, Result]:
    """As `study.analyze`. If any share fails, that is run instead, and names every fault."""
    count = min(_cores(), MOST_PROCESSES, len(names) // LEAST_EACH)
    if count > 1:
        with suppress(Exception):  # a fault, a value that cannot be sent, or a lost process
            found = _in_processes(study, [names[n::count] for n in range(count)], options)
            return {name: found[name] for name in names}
    return study.analyze(model=names, **options)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _in_processes(
    study: Study, shares: list[list[str]], options: dict[str, Any]
) -> dict[str, Result]:
    context, workers = multiprocessing.get_context("spawn"), []
    try:
        for _ in shares[1:]:
            ours, theirs = context.Pipe()
            with theirs:
                process = context.Process(target=_work, args=(theirs,), daemon=True)
                process.start()
            workers.append((process, ours))
        for (_, pipe), share in zip(workers, shares[1:], strict=True):
            pipe.send((study, share, options))
        found = dict(study.analyze(model=shares[0], **options))
        for _, pipe in workers:
            found |= pipe.recv()
        return found
    finally:
        for process, pipe in workers:
            process.kill()
            process.join()
            pipe.close()


def _work(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.set_threshold(200_000)
    with suppress(Exception):  # the parent meets the same fault again, and reports it
        study, names, options = pipe.recv()
        pipe.send(dict(study.analyze(model=names, **options)))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
