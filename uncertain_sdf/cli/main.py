"""The entry point: runs a command, and turns what goes wrong into a message and an exit code."""

import os
import signal
import sys
import traceback
from types import FrameType

from uncertain_sdf.budget import collect_garbage_seldom
from uncertain_sdf.formats.files import discard_unfinished

NO_RESULT = 2
BUG = 70
INTERRUPTED = 130


def main() -> None:
    """Run `usdf` with the process's arguments."""
    signal.signal(signal.SIGINT, _stop)
    collect_garbage_seldom()

    from uncertain_sdf.cli import console
    from uncertain_sdf.cli.commands import app
    from uncertain_sdf.errors import InputError, TooLargeError

    console.tolerate_any_text()
    try:
        app(prog_name="usdf")
    except InputError as error:
        console.list_problems("error", error.problems)
        sys.exit(NO_RESULT)
    except (TooLargeError, MemoryError) as error:
        console.say(f"error: {str(error) or 'out of memory'}", error=True)
        sys.exit(NO_RESULT)
    except Exception:  # Python's own exit code, 1, would read as "not met" in a pipeline
        traceback.print_exc()
        console.say("error: this is a fault in uncertain-sdf, not in your input", error=True)
        sys.exit(BUG)


def _stop(signal_number: int, frame: FrameType | None) -> None:
    """End at once. An exception could be swallowed by a library, or wait for native threads."""
    discard_unfinished()
    clear_line_and_show_cursor = b"\r\x1b[K\x1b[?25h" if sys.stderr.isatty() else b""
    os.write(sys.stderr.fileno(), clear_line_and_show_cursor + b"Interrupted.\n")
    os._exit(INTERRUPTED)
