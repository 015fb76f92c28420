"""A real scheduler and workers on loopback, each in a folder of its own."""

import json
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pytest
import yaml
from boxes import box
from distributed import Client
from running import (
    DUFFING,
    LINEAR,
    assert_same,
    faulty_python_problem,
    paused,
    python,
    released,
    run_json,
    solver,
    wait_until,
)
from support import fpa

from fpa import ClusterError, open_result
from fpa.study.execution import cluster as dask_pool
from fpa.study.execution.memory import explaining_memory

pytestmark = pytest.mark.usefixtures("in_tmp")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, stack, folder):
        self._stack, self._folder = stack, folder
        notice = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", 0, "--scheduler-file", notice)
        wait_until(lambda: notice.exists() and notice.read_text().endswith("}"))
        self.address = json.loads(notice.read_text())["address"]
        self.workers = []

    def scale(self, count):
        """Start workers, or kill the oldest, until there are this many."""
        while len(self.workers) > count:
            self.workers.pop(0).kill()
        while len(self.workers) < count:
            self.workers.append(self._start("worker", self.address, "--nthreads", 1, "--no-nanny"))
        with Client(self.address, set_as_default=False) as client:
            wait_until(lambda: len(client.nthreads()) == count)

    def _start(self, role, *arguments):
        home = tempfile.mkdtemp(dir=self._folder)
        options = {"cwd": home, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = python("-m", f"distributed.cli.dask_{role}", *arguments, *LOOPBACK, **options)
        return self._stack.enter_context(process)


@contextmanager
def started(folder):
    with ExitStack() as stack:
        yield Cluster(stack, folder)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with started(tmp_path_factory.mktemp("cluster")) as running:
        yield running


def assert_same_as_locally(*command, status=0):
    run_json(*command, "-o", "local.h5", "--workers", 1, status=status)
    assert_same(open_result("run.h5"), open_result("local.h5"))


def test_a_killed_worker_loses_and_changes_nothing(cluster):
    cluster.scale(1)  # this one holds the problem and every batch ahead, and is the one to die
    command = [DUFFING, *solver(method="feedback_is", samples=12_000, seed=1)]
    with paused(3, "run", *command, "-o", "run.h5", "--scheduler", cluster.address) as process:
        cluster.scale(2)
        cluster.scale(1)
        status, messages = released(process)
    assert status == 0, messages
    assert_same_as_locally(*command)


@pytest.mark.parametrize("config", [LINEAR, DUFFING], ids=["linear", "compiled"])
def test_two_workers_give_the_local_numbers(cluster, config):
    cluster.scale(2)
    run_json(config, *solver(seed=1), "-o", "run.h5", "--scheduler", cluster.address)
    assert_same_as_locally(config, *solver(seed=1))


def test_a_python_model_travels_to_the_workers_and_its_faults_come_back(cluster):
    cluster.scale(2)
    config = faulty_python_problem()
    assert run_json(config, "-o", "run.h5", "--scheduler", cluster.address, status=3)["warnings"]
    assert_same_as_locally(config, status=3)


def test_a_guided_run_gives_the_local_numbers(cluster):
    cluster.scale(2)
    Path("box.yaml").write_text(yaml.safe_dump(box(4.5)))
    assert (
        run_json("box.yaml", "-o", "run.h5", "--scheduler", cluster.address)["method"] == "guided"
    )
    assert_same_as_locally("box.yaml")


def test_a_worker_with_another_version_is_refused(cluster, monkeypatch):
    cluster.scale(2)
    monkeypatch.setattr(dask_pool, "__version__", "99")
    outcome = fpa("run", LINEAR, "--scheduler", cluster.address)
    assert outcome.exit_code == 2
    assert "this is fpa 99" in outcome.stderr


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="it needs a device that is always full")
def test_a_full_disk_on_a_worker_is_named_and_the_pool_lives_on(cluster):
    cluster.scale(1)
    with dask_pool.cluster_pool(cluster.address, None, print) as pool:
        with pytest.raises(ClusterError, match=r"on the worker .+ \(No space left.*--resume"):
            list(pool.map(Path.write_text, Path("/dev/full"), ["a batch"]))
        with pytest.raises(ClusterError, match=r"\(No such file or directory: gone/model.py\)"):
            list(pool.map(Path.write_text, Path("gone/model.py"), ["a batch"]))
        assert list(pool.map(pow, 2, range(3))) == [1, 2, 4]


def test_a_worker_out_of_memory_is_named(cluster):
    cluster.scale(1)
    with (
        pytest.raises(MemoryError, match=r"^out of memory on the worker .+ \(unable to allocate"),
        explaining_memory(),
        dask_pool.cluster_pool(cluster.address, None, print) as pool,
    ):
        list(pool.map(np.empty, 2**58, [float]))


def test_a_pool_waits_for_workers_and_reports_a_lost_scheduler(tmp_path, monkeypatch):
    monkeypatch.setattr(dask_pool, "CONNECT_SECONDS", 2)
    with started(tmp_path) as empty:
        messages = []

        def notify(message):
            messages.append(message)
            empty.scheduler.kill()

        with (
            pytest.raises(ClusterError, match=r"scheduler was lost.*--resume"),
            dask_pool.cluster_pool(empty.address, None, notify) as pool,
        ):
            list(pool.map(pow, 2, range(3)))
    assert "no workers" in messages[0]


def test_an_unreachable_scheduler_is_a_clear_error(in_tmp, monkeypatch):
    monkeypatch.setattr(dask_pool, "CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))  # ours, and not listening
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        outcome = fpa("run", LINEAR, "-o", "run.h5", "--scheduler", address)
    assert outcome.exit_code == 2
    assert f"cannot reach {address}" in outcome.stderr
    assert list(in_tmp.iterdir()) == []


@pytest.mark.parametrize("address", ["", "tcp://127.0.0.1:port", "127.0.0.1:99999", "127.0.0.1"])
def test_a_malformed_address_is_refused_without_connecting(address, monkeypatch):
    monkeypatch.setattr("distributed.Client", lambda *_, **__: pytest.fail("it connected"))
    assert "is not an address" in fpa("run", LINEAR, "--scheduler", address).stderr


def test_a_missing_extra_is_a_clear_error(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "`cluster` extra" in fpa("run", LINEAR, "--scheduler", "").stderr
