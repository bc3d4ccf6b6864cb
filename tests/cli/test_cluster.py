"""Runs on a Dask cluster of the test's own, which fails in the ways that real ones do."""

import asyncio
import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from powerspec.engine import cluster as dask_cluster
from tests.conftest import ROOT, SPEC

SIMULATED = SPEC + "simulate: {seed: 1, runs: 2000}\n"
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}
OPTIONS = {
    "processes": False,
    "threads_per_worker": 1,
    "protocol": "tcp://",
    "host": "127.0.0.1",
    "dashboard_address": None,
    "worker_dashboard_address": "127.0.0.1:0",
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
}


@pytest.fixture
def start(write):
    distributed = pytest.importorskip("distributed", reason="needs the dask extra")
    started = []

    def start_cluster(workers):
        started.append(distributed.LocalCluster(n_workers=workers, **OPTIONS))
        return started[-1]

    yield start_cluster
    for cluster in started:
        cluster.close()


def on_first_result(scheduler, mishap):
    """The mishap comes after the scheduler has a result, and before it passes it on."""
    gather, happened = scheduler.handlers["gather"], []

    async def troubled(keys, serializers=None):
        reply = await gather(keys=keys, serializers=serializers)
        if not happened:
            happened.append(keys[0])
            await mishap(scheduler.tasks[keys[0]])
        return reply

    scheduler.handlers["gather"] = troubled
    return happened


def test_a_worker_dies_while_its_result_is_on_the_way(cli, write, start):
    cluster = start(2)

    async def lose_the_holder(task):
        for holder in list(task.who_has):
            await cluster.scheduler.remove_worker(holder.address, stimulus_id="test")
        await asyncio.sleep(0.015)  # so that news of the loss overtakes the result

    happened = on_first_result(cluster.scheduler, lose_the_holder)
    arguments = ("run", write(SIMULATED), "--format", "json")
    assert cli(*arguments, "--scheduler", cluster.scheduler_address).stdout == cli(*arguments).stdout and happened


def test_every_worker_is_lost(cli, write, start, monkeypatch):
    cluster = start(1)

    async def lose_all(task):
        for address in list(cluster.scheduler.workers):
            await cluster.scheduler.remove_worker(address, stimulus_id="test")

    monkeypatch.setattr(dask_cluster, "_WORKER_POLLS", 1)
    on_first_result(cluster.scheduler, lose_all)
    paths = write(SIMULATED.replace("2000", "200000"), "a.yaml"), write(SIMULATED, "b.yaml")
    result = cli("run", *paths, "--format", "json", "--scheduler", cluster.scheduler_address, status=2)
    assert result.stderr.count("The scheduler has no workers") == 1
    assert [len(study["errors"]) for study in json.loads(result.stdout)["studies"]] == [1, 1]


# The process ends as the first result is asked for, and takes its worker with it.
DOOMED = """
import os, sys
from distributed import LocalCluster

cluster = LocalCluster(n_workers=1, **OPTIONS)
cluster.scheduler.handlers["gather"] = lambda **_: os._exit(0)
print(cluster.scheduler_address, flush=True)
sys.stdin.read()
"""


def test_the_scheduler_is_lost(write, start):
    script = [sys.executable, "-c", f"OPTIONS = {OPTIONS}{DOOMED}"]
    with subprocess.Popen(script, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=ENVIRONMENT) as doomed:
        address = doomed.stdout.readline().strip()
        command = [sys.executable, "-m", "powerspec", "run", write(SIMULATED), "--scheduler", address]
        done = subprocess.run(command, capture_output=True, text=True, env=ENVIRONMENT, timeout=120)
    assert done.returncode == 2 and re.fullmatch(r"--scheduler.*: The scheduler was lost.*\n", done.stderr)


def test_the_advice_to_start_a_worker(cli, write, start, monkeypatch):
    arguments = ("run", write(SIMULATED), "--scheduler", start(0).scheduler_address)
    with monkeypatch.context() as impatient:
        impatient.setattr(dask_cluster, "_WORKER_POLLS", 1)
        program, *advised = shlex.split(re.search("`(.*)`", cli(*arguments, status=2).stderr)[1])
    local_only = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--no-nanny"]
    command = [Path(sys.executable).with_name(program), *advised, *local_only]
    with subprocess.Popen(command, env=ENVIRONMENT, stderr=subprocess.DEVNULL) as worker:
        try:
            assert "n = 86" in cli(*arguments).stdout
        finally:
            worker.kill()


def test_the_advice_to_install_dask_names_the_library_and_this_python(cli, write, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    message = cli("run", write(), "--scheduler", "tcp://127.0.0.1:1", status=2).stderr
    assert shlex.split(re.search("`(.*)`", message)[1]) == [sys.executable, "-m", "pip", "install", "distributed"]
