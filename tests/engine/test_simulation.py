import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from scipy import stats

from powerspec.assemble import prepare
from powerspec.engine.study import solve_study
from powerspec.engine.workers import Workers
from tests.catalogue import COMBINATIONS, DESIGNS, RANK_TESTS, changed, plan_of, solved, spec_of, two
from tests.conftest import ROOT, SPEC

RARE = spec_of(two("bernoulli", "log", 0.02, allocation="1:4"), effect=3, power=0.9)


def test_the_wald_test_is_simulated_as_enumeration_says():
    result = solved(changed(RARE, n=60, power=None, solve="power", simulate={"runs": 100_000, "seed": 1}))
    a, b = np.meshgrid(np.arange(61), np.arange(241), indexing="ij")
    chance = stats.binom.pmf(a, 60, 0.06) * stats.binom.pmf(b, 240, 0.02)
    with np.errstate(all="ignore"):
        z = np.log(4 * a / b) / np.sqrt(1 / a - 1 / 60 + 1 / b - 1 / 240)
    assert result.plan["simulated_power"] == pytest.approx(chance[z > 1.959964].sum(), abs=0.006)
    assert result.plan["simulated_undefined"] == pytest.approx(chance[(a == 0) | (b == 0)].sum(), abs=0.002)
    assert any("undefined" in warning for warning in result.warnings)


def test_users_are_told_when_the_formula_misleads():
    assert "events, is only about 15" in solved(RARE).warnings[0]
    assert "less power than the formula" in solved(changed(RARE, simulate={"seed": 1})).warnings[0]
    tiny = changed(DESIGNS["z"], effect=5, simulate={"seed": 1})
    assert any("type I error is inflated" in warning for warning in solved(tiny).warnings)
    assert solved(changed(tiny, test="t")).warnings == []


def test_draws_depend_on_the_seed_and_the_row_alone():
    spec = changed(
        COMBINATIONS["t + cluster"], simulate={"runs": 3000, "seed": 4, "rows": "all"}, grid={"effect": [0.4, 0.5, 0.6]}
    )
    first = solved(spec, jobs=1)
    second = solved(changed(spec, grid={"effect": [0.6, 0.4]}), jobs=4)
    powers = first.columns["simulated_power"]
    assert (
        second.columns["simulated_power"].tolist() == [powers[2], powers[0]]
        and first.plan["simulated_power"] == powers[0]
    )
    assert (
        solved(changed(spec, simulate=spec["simulate"] | {"seed": 5})).columns["simulated_power"].tolist()
        != powers.tolist()
    )


def test_a_size_by_simulation_has_the_efficiency_that_theory_gives():
    spec = changed(RANK_TESTS["mann_whitney"], effect=0.5, power=0.9, simulate={"runs": 8000, "seed": 1})
    plan = plan_of(spec)
    assert plan["n"] == pytest.approx(85.03 * np.pi / 3, abs=4) and plan["achieved_power"] >= 0.9
    assert plan_of(changed(spec, n=plan["n"] - 1, power=None, solve="power"))["power"] < 0.9
    assert plan_of(changed(spec, effect=0))["status"] == "unreachable"


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_ends_the_run(write):
    import pty
    import select

    path = write(
        SPEC.replace(
            "power: 0.9\nsolve: n", "n: 200\nsolve: power\ntest: mann_whitney\nsimulate: {runs: 20000000, seed: 1}"
        )
    )
    terminal, child = pty.openpty()
    command = [sys.executable, "-m", "powerspec", "run", path, "-o", "out.csv"]
    process = subprocess.Popen(
        command,
        stderr=child,
        env=os.environ | {"TERM": "xterm", "PYTHONPATH": str(ROOT)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )

    def read_until(words):
        seen, deadline = b"", time.monotonic() + 60
        while words not in seen and time.monotonic() < deadline:
            seen += os.read(terminal, 4096) if select.select([terminal], [], [], 1)[0] else b""
        return seen

    try:
        assert b"Simulating" in read_until(b"Simulating")
        process.send_signal(signal.SIGINT)
        last = read_until(b"Interrupted")
        assert process.wait(60) == 130 and b"Traceback" not in last and os.listdir() == [path.name]
    finally:
        process.kill()


def test_a_dask_cluster_gives_the_local_numbers_even_when_a_worker_dies(cli, write):
    distributed = pytest.importorskip("distributed", reason="needs the dask extra")
    grid = {"effect": np.linspace(0.2, 1, 400), "sd": np.linspace(1, 3, 300)}
    spec = changed(COMBINATIONS["t + cluster"], simulate={"runs": 3000, "seed": 1}, grid=grid)
    local = solve_study(*prepare(spec), Workers()).calculations["main"]
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options) as cluster,
        cluster.get_client() as client,
    ):
        path = write(SPEC + "simulate: {seed: 1}\ngrid: {sd: [20, 30]}\n")
        arguments = ("run", path, "--format", "json")
        assert cli(*arguments, "--scheduler", cluster.scheduler_address).stdout == cli(*arguments).stdout
        victims = list(client.run(os.getpid).values())[:1]

        def kill_midway(what, done, total):
            if done == 3 and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        remote = solve_study(*prepare(spec), Workers(client=client, progress=kill_midway)).calculations["main"]
    assert not victims and remote.plan == local.plan
    for name, column in local.rows.columns.items():
        np.testing.assert_array_equal(remote.rows.columns[name], column)
