"""However a run of HiGHS ends, nothing of it goes on. Large models run in a child process."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import highspy
import psutil
import pytest

import toolkit
from tests.support import sample
from toolkit.engines.control import Control
from toolkit.engines.mip import highs, hosts
from toolkit.engines.mip.corridor import formulate
from toolkit.engines.presolve import preprocess

PATIENCE = 60  # seconds, after which something that should end at once is taken to hang
OTHERS = set()  # children that other tests have left
posix_only = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")


def model_of(name):
    problem = preprocess(sample(name)).problem
    return formulate(problem, problem.unavoidably_stranded)


def workers():
    return [child for child in psutil.Process().children() if child not in OTHERS]


@pytest.fixture(autouse=True)
def nothing_is_left_running():
    OTHERS.update(psutil.Process().children())
    yield
    assert not workers()
    assert "railweek-highs" not in [thread.name for thread in threading.enumerate()]


@pytest.fixture(params=["on a thread", "in a process"])
def host(request, monkeypatch):
    monkeypatch.setattr(highs, "_is_small", lambda model: request.param == "on a thread")


def test_either_host_finds_the_optimum_and_calls_back_on_the_callers_thread(host):
    model, found = model_of("six"), []
    bound = highs.minimise(model, None, Control(), None, lambda x: found.append((x, threading.get_ident())))
    alone = highs.load_highs(model)
    alone.run()
    assert bound == round(model.cost @ found[-1][0]) == round(alone.getInfo().objective_function_value)
    assert {thread for _, thread in found} == {threading.get_ident()}


def test_an_error_in_the_caller_ends_highs(host):
    def interrupt(bound):
        raise KeyboardInterrupt

    model = formulate(preprocess(toolkit.generate_week(25, hours=48)).problem, 0)
    with pytest.raises(KeyboardInterrupt):
        highs.minimise(model, None, Control(), None, lambda values: None, interrupt)


def test_an_error_in_highs_reaches_the_caller(host):
    with pytest.raises(AttributeError, match="astype"):
        highs.minimise(model_of("six"), [0.0], Control(), None, lambda values: None)


def test_a_tiny_week_starts_no_process(monkeypatch):
    monkeypatch.delattr(hosts, "in_a_process")
    assert toolkit.solve(sample("nine"), engine="mip").status == "optimal"


@pytest.mark.parametrize("name", ["medium", "shuttle"])
@pytest.mark.parametrize("seconds", [None, 0.5])
def test_a_stop_and_a_time_limit_hold_though_highs_is_deaf(name, seconds, monkeypatch, tmp_path):
    (tmp_path / "deaf.py").write_text(f"import time; time.sleep({PATIENCE}); open(__file__ + '.woke', 'w')")
    monkeypatch.setattr(hosts.worker, "__file__", str(tmp_path / "deaf.py"))
    stop = threading.Event()
    progress = None if seconds else lambda _: workers() and stop.set()
    result = toolkit.solve(sample(name), engine="mip", seconds=seconds, stop=stop, progress=progress)
    assert result.stopped == (seconds is None)
    assert not result.verdict.faults and not (tmp_path / "deaf.py.woke").exists()


def test_a_child_that_dies_is_an_error_and_no_proof():
    def kill(bound):
        for child in workers():
            child.kill()

    with pytest.raises(RuntimeError, match="ended early"):
        highs.minimise(model_of("small"), None, Control(), None, lambda values: None, kill)


@pytest.mark.parametrize(("seconds", "threads"), [(None, 1), (PATIENCE, 3)])
def test_highs_gets_the_threads_only_under_a_time_limit(seconds, threads, monkeypatch):
    told, set_option = {}, highspy.Highs.setOptionValue
    monkeypatch.setattr(highs, "_is_small", lambda model: False)
    monkeypatch.setattr(hosts, "in_a_process", hosts.on_a_thread)
    monkeypatch.setattr(
        highspy.Highs, "setOptionValue", lambda self, *pair: (told.update([pair]), set_option(self, *pair))
    )
    toolkit.solve(sample("six"), engine="mip", seconds=seconds, threads=3)
    assert told["threads"] == threads


def test_highs_runs_on_a_thread_where_someone_has_run_it_with_other_helpers():
    def statuses():
        theirs, ours = highspy.Highs(), highs.load_highs(model_of("six"))
        theirs.setOptionValue("threads", 2)
        theirs.run()
        ours.run()
        return ours.getModelStatus()

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(statuses).result() == highspy.HighsModelStatus.kOptimal


UNGUARDED = """
import os, pickle, sys, time
from toolkit.engines.control import Control
from toolkit.engines.mip.highs import minimise

def announce(bound):
    if FORKS and not (fork := os.fork()):
        time.sleep(10 * PATIENCE)
    print(fork if FORKS else 0, flush=True)
    time.sleep(PATIENCE)

with open(sys.argv[1], "rb") as file:
    minimise(pickle.load(file), None, Control(), None, lambda values: None, announce)
"""


@pytest.mark.parametrize("forks", [False, pytest.param(True, marks=posix_only)])
def test_the_child_of_an_unguarded_script_dies_with_it(forks, tmp_path):
    (script := tmp_path / "script.py").write_text(f"FORKS, PATIENCE = {forks}, {PATIENCE}\n{UNGUARDED}")
    (model := tmp_path / "model").write_bytes(pickle.dumps(model_of("small")))
    with subprocess.Popen([sys.executable, script, model], stdout=subprocess.PIPE) as parent:
        fork = int(parent.stdout.readline())
        children = [each for each in psutil.Process(parent.pid).children(recursive=True) if each.pid != fork]
        parent.kill()
    try:
        give_up = time.monotonic() + PATIENCE
        while any(map(is_alive, children)) and time.monotonic() < give_up:
            time.sleep(0.05)
        assert children and not any(map(is_alive, children))
    finally:
        for pid in [child.pid for child in children if is_alive(child)] + ([fork] if forks else []):
            os.kill(pid, signal.SIGTERM)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
