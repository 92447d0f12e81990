"""One run of HiGHS, told as a series of messages. As a script, it serves the process that started it.

It imports nothing of the toolkit, so that it starts quickly.
"""

import os
import pickle
import time
from collections.abc import Callable
from threading import Event, Lock, Thread
from typing import Any

import highspy
import numpy as np

SOLUTION, BOUND, END, FAILURE = range(4)  # with the columns' values, a bound, the last bound or the error
Message = tuple[int, Any]
GREETING = b"railweek worker\n"  # what Python's start-up printed before it is no message
SECONDS_BETWEEN_LOOKS_AT_PARENT = 0.5
FEW_COLUMNS = 200  # such a model is often solved in less time than the feasibility jump takes


class Highs(highspy.Highs):
    def run(self) -> Any:
        """A thread's first run fixes its number of helpers, and HiGHS refuses any other number there."""
        if (status := super().run()) != highspy.HighsStatus.kError:
            return status
        self.setOptionValue("threads", 0)  # as many as there are already
        return super().run()


def load(model: Any, **options: Any) -> Highs:
    """`model` has the fields of a Model."""
    highs, columns = Highs(), len(model.cost)
    for name, value in ({"output_flag": False, "mip_rel_gap": 0.0, "threads": 1} | options).items():
        highs.setOptionValue(name, value)
    highs.setOptionValue("mip_heuristic_run_feasibility_jump", columns > FEW_COLUMNS)
    highs.addVars(columns, model.lower, model.upper)
    highs.changeColsCost(columns, np.arange(columns), model.cost)
    highs.changeColsIntegrality(columns, np.arange(columns), np.ones(columns, np.uint8))
    rows = len(model.row_lower), model.row_lower, model.row_upper
    highs.addRows(*rows, len(model.value), model.row_start[:-1], model.column, model.value)
    return highs


def work(job: Any, send: Callable[[Message], None], stop: Event) -> None:
    """`job` has a `model`, a `start` or None, `options` and a `deadline` by time.monotonic."""
    try:
        send((END, _search(job, send, stop)))
    except Exception as error:
        send((FAILURE, error))


def _search(job: Any, send: Callable[[Message], None], stop: Event) -> float:
    highs, bound = load(job.model, **job.options), -np.inf
    if job.start is not None:
        highs.setSolution(len(job.start), np.arange(len(job.start), dtype=np.int32), job.start.astype(float))

    def check_in(event: Any) -> None:
        nonlocal bound
        if event.data_out.mip_dual_bound > bound:
            send((BOUND, bound := event.data_out.mip_dual_bound))
        event.interrupt(stop.is_set())

    highs.cbMipImprovingSolution += lambda event: send((SOLUTION, np.array(event.data_out.mip_solution)))
    highs.cbMipInterrupt += check_in
    highs.setOptionValue("time_limit", max(0.0, job.deadline - time.monotonic()))
    highs.run()
    if highs.getSolution().value_valid:
        send((SOLUTION, np.array(highs.getSolution().col_value)))
    return float(highs.getInfo().mip_dual_bound)


def _serve(parent: int) -> None:
    """Reads a job from standard input, writes messages to standard output, and ends when the parent does."""
    requests, replies, lock = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"), Lock()
    for standard in (0, 1):  # HiGHS may print, and Windows cannot load a library while input is awaited
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)

    def send(message: Message) -> None:
        with lock:
            pickle.dump(message, replies)
            replies.flush()

    if os.name == "posix":
        Thread(target=_end_when_orphaned, args=[parent]).start()
    try:
        replies.write(GREETING)
        Thread(target=work, args=[pickle.load(requests), send, Event()]).start()
        requests.read()
    finally:
        os._exit(0)


def _end_when_orphaned(parent: int) -> None:
    """Standard input outlives a parent that has forked."""
    while os.getppid() == parent:
        time.sleep(SECONDS_BETWEEN_LOOKS_AT_PARENT)
    os._exit(0)


if __name__ == "__main__":
    _serve(os.getppid())
