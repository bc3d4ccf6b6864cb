import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.timing import timed
from tests.catalogue import COMBINATIONS, changed, solved, spec_of
from tests.conftest import ROOT


def _process(*arguments):
    """Seconds and peak gigabytes of a Python process."""
    start = time.perf_counter()
    _, status, usage = os.wait4(
        subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL, cwd=ROOT).pid, 0
    )
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def ten_million_rows():
    with tempfile.TemporaryDirectory() as folder:
        specs = []
        for points in (1000, 10_000):
            grid = {"effect": {"from": 0.1, "to": 1, "points": points}, "sd": {"from": 1, "to": 2, "points": 1000}}
            specs.append(Path(folder, f"{points}.yaml"))
            specs[-1].write_text(json.dumps(spec_of({"family": "normal", "allocation": "2:1"}, dropout=0.1, grid=grid)))
        small, large = (timed(lambda spec=spec: len(solved(spec).columns["n"]), 2)[0] for spec in specs)
        yield f"t sizes take {large / small:.1f} times as long as a million ({large:.3g} s against {small:.3g} s)"
        (small, _), (large, memory) = (_process("-m", "powerspec", "run", spec, "-f", "csv") for spec in specs)
        yield f"as CSV, {large / small:.1f} times as long ({large:.3g} s against {small:.3g} s), in {memory:.2f} GB"


def simulation_on_all_cores():
    spec = changed(COMBINATIONS["schoenfeld"], simulate={"runs": 20_000, "seed": 1})
    (one, first), (every, second) = (timed(lambda jobs=jobs: solved(spec, jobs=jobs).plan, 3) for jobs in (1, None))
    assert first == second
    yield f"{one / every:.2f} times as fast on {os.cpu_count()} cores as on one"
