"""The entry point: runs a command, and turns what goes wrong into a message and an exit code."""

import errno
import glob
import os
import signal
import sys
import traceback
from contextlib import suppress
from pathlib import Path
from types import FrameType

from uncertain_sdf.budget import collect_garbage_seldom
from uncertain_sdf.errors import InputError, TooLargeError
from uncertain_sdf.formats.files import discard_unfinished

NO_RESULT = 2
BUG = 70
INTERRUPTED = 130
CLOSED_PIPE = 141


def main() -> None:
    """Run `usdf` with the process's arguments."""
    signal.signal(signal.SIGINT, _stop)
    collect_garbage_seldom()
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # it was closed by the caller
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    try:
        _run()
    except BrokenPipeError:
        os._exit(CLOSED_PIPE)  # the usual way out would write to it again
    except Exception as error:  # Python's own exit code, 1, would read as "not met" in a pipeline
        with suppress(OSError):
            if getattr(error, "errno", None) == errno.ENOSPC:
                print("error: the disk is full", file=sys.stderr, flush=True)
                os._exit(NO_RESULT)
            traceback.print_exc()
            sys.stderr.write("error: this is a fault in uncertain-sdf, not in your input\n")
        sys.exit(BUG)


def expanded(arguments: list[str]) -> list[str]:
    """With patterns replaced by files, which no Windows shell does. Brackets are no pattern."""
    found = []
    for argument in arguments:
        path = os.path.expandvars(os.path.expanduser(argument))  # noqa: PTH111
        found += sorted(glob.glob(path.replace("[", "[[]"), recursive=True)) or [argument]  # noqa: PTH207
    return found


def _run() -> None:
    from uncertain_sdf.cli import console
    from uncertain_sdf.cli.commands import app

    console.tolerate_any_text()
    try:
        arguments = expanded(sys.argv[1:]) if os.name == "nt" else sys.argv[1:]
        app(arguments, prog_name="usdf", windows_expand_args=False)
    except SystemExit as ended:
        if ended.code != 1 or isinstance(ended, console.Decided):
            raise
        sys.exit(CLOSED_PIPE if isinstance(ended.__context__, BrokenPipeError) else BUG)
    except InputError as error:
        console.list_problems("error", error.problems)
        sys.exit(NO_RESULT)
    except (TooLargeError, MemoryError) as error:
        console.say(f"error: {str(error) or 'out of memory'}", error=True)
        sys.exit(NO_RESULT)


def _stop(signal_number: int, frame: FrameType | None) -> None:
    """End at once. An exception could be swallowed by a library, or wait for native threads."""
    discard_unfinished()
    clear_line_and_show_cursor = b"\r\x1b[K\x1b[?25h" if sys.stderr.isatty() else b""
    os.write(sys.stderr.fileno(), clear_line_and_show_cursor + b"Interrupted.\n")
    for line in getattr(sys.modules.get("uncertain_sdf.cli.console"), "found_so_far", ()):
        os.write(sys.stderr.fileno(), f"So far, {line}.\n".encode())
    os._exit(INTERRUPTED)
