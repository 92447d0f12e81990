"""The railweek command: it turns every outcome into a message and an exit code."""

import io
import os
import signal
import sys
import threading
from collections.abc import Sequence

from toolkit.cli import commands, editing, studies, unattended, workspace
from toolkit.cli.console import FAILED, INTERRUPTED, REFUSED, Console
from toolkit.cli.parser import parse_arguments
from toolkit.io.files import WriteError
from toolkit.model.findings import InputError


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a scheduler's console may not know Thai
    if threading.current_thread() is threading.main_thread():
        # Exiting, rather than dying, lets drafts be cleared away.
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    arguments = parse_arguments(argv)
    home = next(
        module
        for module in (commands, editing, studies, unattended, workspace)
        if hasattr(module, arguments.command)
    )
    command = getattr(home, arguments.command)
    with Console(quiet=getattr(arguments, "quiet", False)) as console:
        try:
            return int(command(arguments, console))
        except InputError as error:
            console.fail(str(error))
            if hasattr(arguments, "skip_bad_rows") and error.can_skip:
                console.fail("Correct these rows, or go on without them with --skip-bad-rows.")
            return REFUSED
        except WriteError as error:
            console.fail(str(error))
            return FAILED
        except KeyboardInterrupt:
            console.fail("Stopped. Nothing was written." if home is studies else "Stopped.")
            return INTERRUPTED
        except Exception as error:
            if os.environ.get("RAILWEEK_TRACEBACK"):
                raise
            console.fail(
                f"railweek failed: {type(error).__name__}: {error}\nSet RAILWEEK_TRACEBACK=1 to see where."
            )
            return FAILED
