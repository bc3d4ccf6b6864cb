"""powerspec's `refine` beside a drop-in on SciPy's `find_root`, in CPU time, which other load disturbs less."""

import inspect
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from powerspec.stats import roots, sequential
from tests.catalogue import DESIGNS, changed, solved, spec_of
from tests.conftest import ROOT
from tests.kinds.test_survival import SURVIVAL

# The drop-in's own source goes into the process, so that the test suite's imports are not timed.
PROCESS = """import numpy as np
from powerspec.cli import main
from powerspec.stats import roots
{swap}
main(prog_name="powerspec")
"""


def refine_on_scipy(f, rows, a, b, fa, fb):
    """`refine`'s contract and tolerances. SciPy is spared evaluating the ends, and is imported only when needed."""
    if not rows.size:
        return np.empty(0)
    from scipy.optimize.elementwise import find_root

    a, b, fa, fb = (np.array(np.broadcast_to(x, rows.shape), dtype=float) for x in (a, b, fa, fb))
    low, high = np.minimum(a, b), np.maximum(a, b)
    ends = [np.where(a < b, fa, fb), np.where(a < b, fb, fa)]

    def signed(x, at):
        value = ends.pop(0) if ends else f(x, at)  # find_root asks for the two ends first
        return np.where(np.isnan(value), -np.inf, value)

    tolerances = {"xatol": 2e-18 * np.min(high - low), "xrtol": 4e-15, "fatol": 1e-13}
    found = find_root(signed, (low, high), args=(rows,), tolerances=tolerances, maxiter=200)
    return np.where(np.abs(found.f_x) <= 1e-13, found.x, np.where(found.f_bracket[0] >= 0, *found.bracket))


def against_scipy_find_root():
    _check_contract()
    interim = {"at": [0.5, 0.75], "spending": "obrien_fleming", "futility": {"spending": "obrien_fleming"}}
    design = spec_of(SURVIVAL | {"loss_hazard": 0}, alpha=0.025, sides=1, interim=interim)
    yield f"one interim design, whole process: {_whole_process(changed(design, effect=0.7))}"
    grid = {"power": np.linspace(0.77, 0.95, 10), "effect": np.linspace(0.5, 0.85, 100)}
    yield f"1,000 survival designs with looks: {_grid(changed(design, grid=grid), 21)}"
    yield f"the same, with bounds cached: {_grid(changed(design, grid=grid), 21, cached=True)}"
    grid = {"n": np.arange(100, 1100), "power": np.linspace(0.7, 0.95, 100)}
    search = changed(DESIGNS["score"], effect=None, solve="effect", grid=grid)
    yield f"100,000 detectable effects by the general search: {_grid(search, 11)}"


def _check_contract():
    """A jump, and an edge beyond which f is NaN, each rising and falling, from either end."""
    rows, side = np.arange(4), np.array([1, 1, -1, -1])
    a = np.array([0.0, 1, 0, 1])
    for below in (-0.5, np.nan):

        def f(x, at, below=below):
            return np.where(side[at] * (x - 0.3) >= 0, 1.0, below)

        for refine in (roots.refine, refine_on_scipy):
            with np.errstate(all="ignore"):
                root = refine(f, rows, a, 1 - a, f(a, rows), f(1 - a, rows))
            assert_allclose(root, 0.3, rtol=1e-14)
            assert np.all(f(root, rows) >= 0)


def _whole_process(spec):
    swap = f"{inspect.getsource(refine_on_scipy)}\nroots.refine = refine_on_scipy"

    def run(refine):
        script = PROCESS.format(swap=swap if refine is refine_on_scipy else "")
        command = [sys.executable, "-c", script, "run", path]
        return subprocess.run(command, capture_output=True, check=True, cwd=ROOT).stdout

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "interim.yaml")
        path.write_text(json.dumps(spec))
        ours, theirs, ratio = _in_turns(run, lambda: os.times().children_user + os.times().children_system, 11)
    assert ours and ours == theirs
    return ratio


def _grid(spec, repeats, cached=False):
    def run(refine):
        if not cached:
            sequential._designs.cache_clear()
        calls = []

        def counted(f, rows, *bracket):
            calls.append(rows.size)
            return refine(f, rows, *bracket)

        with patch.object(roots, "refine", counted):
            columns = solved(spec).columns
        assert sum(calls) >= len(columns["n"]), "the grid does not need the root finder"
        return columns

    ours, theirs, ratio = _in_turns(run, time.process_time, repeats)
    assert ours.keys() == theirs.keys()
    for name in ours:
        if np.asarray(ours[name]).dtype.kind == "f":
            assert_allclose(theirs[name], ours[name], rtol=1e-10, err_msg=name)
        else:
            assert_array_equal(theirs[name], ours[name], err_msg=name)
    return ratio


def _in_turns(run, clock, repeats):
    """Both results, from a warm-up, and the ratio of median times. The two take turns, so they meet the same load."""
    seconds = {roots.refine: [], refine_on_scipy: []}
    results = [run(refine) for refine in seconds]
    for _ in range(repeats):
        for refine, times in seconds.items():
            start = clock()
            run(refine)
            times.append(clock() - start)
    ours, theirs = map(statistics.median, seconds.values())
    return *results, f"SciPy's takes {theirs / ours:.2f} times the CPU time ({theirs:.3g} s against {ours:.3g} s)"
