"""Past a limit, and when output fails, in a real process with its memory capped."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.conftest import ROOT, SPEC

resource = pytest.importorskip("resource", reason="needs POSIX resource limits")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these limits and devices are Linux's")

COMMAND = [sys.executable, "-m", "powerspec", "run"]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT), "OPENBLAS_NUM_THREADS": "1"}
ALIASES = "".join(f"k{i}: &k{i} [{', '.join([f'*k{i - 1}' if i else 'x'] * 10)}]\n" for i in range(12))
FISHER = "powerspec: 1\ndesign: {family: bernoulli, link: identity, groups: {a: {mean: 0.5}, b: {mean: 0.501}}}\n"
FISHER += "test: exact\nalpha: 0.05\n"
RANKS = SPEC.replace("power: 0.9\nsolve: n", "solve: power\ntest: mann_whitney")
RANGE = "{from: 1, to: 4400, step: 1}"
MANY_ROWS = SPEC + "test: wald\ngrid: {effect: {from: 1, to: 2, points: 50000}}\n"
PAST_A_LIMIT = {
    "file size": SPEC + "#" * 2_000_000,
    "nesting": SPEC + "grid: " + "[" * 100_000,
    "aliases expanded": SPEC + ALIASES,
    "characters in an expression": SPEC.replace("15", "1+" * 5000 + "1"),
    "its depth": SPEC.replace("15", "(" * 900 + "1" + ")" * 900),
    "depth of names": SPEC.replace("15", "p0")
    + "parameters:\n"
    + "".join(f"  p{i}: p{i + 1} + 1\n" for i in range(900))
    + "  p900: 1\n",
    "rows": SPEC + "grid: {effect: {from: 1, to: 1e12, step: 1}}\n",
    "comes to 85,184": SPEC + f"grid: {{effect: {RANGE}, sd: {RANGE}, n_total: {RANGE}}}\n",
    "rows × columns": SPEC
    + f"grid: {{effect: {RANGE}, sd: {RANGE}}}\nderive: {json.dumps({f'c{i}': 'n' for i in range(9)})}\n",
    "Fisher": FISHER + "n: 1e7\nsolve: power\n",
    "participants in Fisher": FISHER + "power: 0.9\nsolve: n\n",
    "tables to enumerate": FISHER + "solve: power\ngrid: {n: {from: 1000, to: 40000, step: 1}}\n",
    "simulated runs": SPEC + "simulate: {runs: 1000000000000, seed: 1}\n",
    "simulated draws": RANKS + "n: 100000\nsimulate: {runs: 1000000, seed: 1}\n",
    "one simulated study": RANKS + "n: 1e9\nsimulate: {runs: 100, seed: 1}\n",
    "simulated rows": SPEC
    + f"simulate: {{seed: 1, rows: all}}\ngrid: {{effect: {RANGE}, sd: [1, 2]}}\n".replace("4400", "90000"),
}


def run(*arguments, limit=(resource.RLIMIT_AS, 1_500_000_000), **options):
    def cap():
        resource.setrlimit(limit[0], (limit[1], limit[1]))

    options = {
        "stdout": subprocess.PIPE,
        "stderr": subprocess.PIPE,
        "env": ENVIRONMENT,
        "text": True,
        "timeout": 120,
    } | options
    return subprocess.run([*COMMAND, *arguments, "--jobs", "2"], preexec_fn=cap, **options)


def test_each_limit_refuses_by_name_under_a_memory_cap(write):
    paths = [write(text, f"{number}.yaml") for number, text in enumerate(PAST_A_LIMIT.values())]
    done = run(*paths, "--format", "json")
    assert done.returncode == 2
    for name, study in zip(PAST_A_LIMIT, json.loads(done.stdout)["studies"], strict=True):
        assert any(name in error["message"] and "limit" in error["message"] for error in study["errors"]), (
            name,
            study["errors"],
        )


def test_a_closed_pipe_ends_quietly(write):
    command = [*COMMAND, write(MANY_ROWS), "-f", "csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=ENVIRONMENT) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_a_full_disk_on_standard_output(write):
    with open("/dev/full", "w") as full:
        done = run(write(), "-f", "csv", stdout=full)
    assert done.returncode == 2 and done.stderr == "powerspec: the output cannot be written: No space left on device.\n"


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_a_write_that_fails_midway_leaves_the_earlier_output_whole(write, name):
    write("earlier", name)
    done = run(write(MANY_ROWS), "-o", name, limit=(resource.RLIMIT_FSIZE, 100_000))
    assert done.returncode == 2 and "cannot be written" in done.stderr and "Traceback" not in done.stderr
    assert Path(name).read_text() == "earlier" and sorted(os.listdir()) == [name, "study.yaml"]


def test_a_folder_that_cannot_be_made(cli, write):
    assert "cannot be written" in cli("report", write(), "-o", "study.yaml/reports", status=2).stderr
