"""Where the worker runs. Each host gives a queue of its messages, and leaves nothing running on the way out."""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from threading import Event, Thread
from typing import Any

from toolkit.engines.mip import worker
from toolkit.engines.mip.worker import FAILURE, GREETING, Message


@contextmanager
def on_a_thread(job: Any) -> Iterator[SimpleQueue[Message]]:
    """It starts at once, but ends only when HiGHS next checks in."""
    messages, stop = SimpleQueue[Message](), Event()
    thread = Thread(target=worker.work, args=[job, messages.put, stop], name="railweek-highs")
    thread.start()
    try:
        yield messages
    finally:
        stop.set()
        thread.join()


@contextmanager
def in_a_process(job: Any) -> Iterator[SimpleQueue[Message]]:
    """It takes a moment to start, and can be killed.

    multiprocessing will not do: it runs an unguarded script again, and refuses in a pool's worker.
    """
    messages = SimpleQueue[Message]()
    process = subprocess.Popen(
        [sys.executable, "-P", worker.__file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, filter(None, sys.path)))},
        # Each keeps Ctrl-C from the child, on its own system. The parent decides what that means.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    relay = Thread(target=_relay, args=[job, process, messages], name="railweek-highs", daemon=True)
    relay.start()
    try:
        yield messages
    finally:
        process.kill()
        relay.join()
        with suppress(OSError), process:  # closing its input flushes what it never read
            process.wait()


def _relay(job: Any, process: Any, messages: SimpleQueue[Message]) -> None:
    try:
        pickle.dump(job, process.stdin)
        process.stdin.flush()
        next(line for line in process.stdout if line.endswith(GREETING))
        while True:
            messages.put(pickle.load(process.stdout))
    except Exception as error:
        failure = RuntimeError("The process that runs HiGHS ended early. It may have run out of memory.")
        failure.__cause__ = error
        messages.put((FAILURE, failure))
