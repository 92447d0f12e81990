"""Many solves at once. Scenarios, seeds and weeks all come through here."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from threading import Event, Thread
from typing import Any

from toolkit.engines.settings import Settings
from toolkit.model.findings import refusal
from toolkit.model.plan import Plan
from toolkit.model.week import Week
from toolkit.solving.result import Result
from toolkit.solving.solve import available_cores, solve

Tick = Callable[[int, int], None]  # takes how many runs are done, and how many there are
SECONDS_BETWEEN_LOOKS = 0.2  # at `stop`
SECONDS_FOR_DASK = 10  # to answer, and then for a worker to join

log = logging.getLogger("railweek")


@dataclass(frozen=True)
class Job:
    week: Week
    settings: Mapping[str, Any]
    start: Plan | None = None


def run_jobs(
    jobs: Sequence[Job],
    executor: Executor | None = None,
    progress: Tick | None = None,
    stop: Event | None = None,
) -> list[Result | Exception]:
    """Each job's result, or the error that ended it. Each takes a core, and `threads` run at once.

    Given a `stop`, Ctrl-C sets it. Jobs under way then end with their best plan, and the others, like those
    under way on another's executor, with a CancelledError.
    The default executor uses threads: the kernels release the GIL, and threads need no start-up or pickling.
    """
    cores = min((cores_for(Settings.parse(job.settings, "settings")) for job in jobs), default=1)
    halt, pool = stop or Event(), executor or ThreadPoolExecutor(cores, "railweek-job")
    futures: list[Future[Result]] = []
    try:
        for job in [] if halt.is_set() else jobs:
            futures.append(pool.submit(_run, job, None if executor else halt))  # an Event cannot be pickled
        _await(futures, progress, halt)
    except BaseException as error:
        halt.set()
        if stop is None or not isinstance(error, KeyboardInterrupt):
            raise
    finally:
        for future in futures:
            future.cancel()
        if executor is None:
            pool.shutdown()
    return [*map(_outcome, futures), *(CancelledError() for _ in jobs[len(futures) :])]


def cores_for(settings: Settings) -> int:
    return settings.threads or available_cores()


def _await(futures: list[Future[Result]], progress: Tick | None, stop: Event) -> None:
    waiting = set(futures)
    while waiting and not stop.is_set():
        finished, waiting = wait(waiting, SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED)
        if progress and finished:
            progress(len(futures) - len(waiting), len(futures))


def _outcome(future: Future[Result]) -> Result | Exception:
    try:
        return future.result() if future.done() else CancelledError()
    except Exception as error:
        return error


def _run(job: Job, stop: Event | None) -> Result:
    return solve(job.week, start=job.start, stop=stop, **{**job.settings, "threads": 1})


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise refusal(
            "--scheduler", "Dask is not installed.", 'Install Railweek with its "dask" extra.'
        ) from None
    try:
        client = Client(address, timeout=SECONDS_FOR_DASK, set_as_default=False)
    except (OSError, ValueError) as error:
        raise refusal("--scheduler", f"No Dask scheduler answers at {address!r} ({error}).") from None
    with client:
        _require_a_worker(client)
        ended = Event()
        watch = Thread(target=_warn_while_workers_are_gone, args=[client, ended], daemon=True)
        watch.start()
        try:
            yield client.get_executor(pure=False)
        finally:
            ended.set()
            watch.join()


def _require_a_worker(client: Any) -> None:
    if client.nthreads():
        return
    log.warning(f"The Dask scheduler has no workers. Waiting {SECONDS_FOR_DASK} s for one.")
    try:
        client.wait_for_workers(1, timeout=SECONDS_FOR_DASK)
    except TimeoutError:
        fix = "Start one with: dask worker ADDRESS. Or leave the flag out, to use this machine's cores."
        raise refusal("--scheduler", "The Dask scheduler has no workers.", fix) from None


def _warn_while_workers_are_gone(client: Any, ended: Event) -> None:
    with suppress(OSError):  # the scheduler has gone too, which the runs will say
        while not ended.wait(SECONDS_FOR_DASK):
            if not client.nthreads():
                log.warning("The Dask scheduler has lost its workers. Start one, or press Ctrl-C to stop.")
