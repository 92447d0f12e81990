"""Many solves at once. Scenarios, seeds and weeks all come through here."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from threading import Event
from typing import Any

from toolkit.engines.settings import Settings
from toolkit.model.findings import refusal
from toolkit.model.plan import Plan
from toolkit.model.week import Week
from toolkit.solving.result import Result
from toolkit.solving.solve import available_cores, solve

Tick = Callable[[int, int], None]  # takes how many runs are done, and how many there are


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

    The default executor uses threads: the kernels release the GIL, and threads need no start-up or pickling.
    """
    cores = min(
        (Settings.parse(job.settings, "settings").threads or available_cores() for job in jobs), default=1
    )
    stop, pool = stop or Event(), executor or ThreadPoolExecutor(cores, "railweek-job")
    futures = [pool.submit(_run, job, None if executor else stop) for job in jobs]  # an Event cannot be pickled
    try:
        for done, _ in enumerate(as_completed(futures), start=1):
            if progress:
                progress(done, len(jobs))
    except BaseException:
        stop.set()
        for future in futures:
            future.cancel()
        raise
    finally:
        if executor is None:
            pool.shutdown()
    outcomes: list[Result | Exception] = []
    for future in futures:
        try:
            outcomes.append(future.result())
        except (Exception, CancelledError) as error:
            outcomes.append(error)
    return outcomes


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
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise refusal("--scheduler", f"No Dask scheduler answers at {address!r} ({error}).") from None
    with client:
        yield client.get_executor(pure=False)
