import importlib
import shutil
import statistics
import subprocess
import time

import numpy as np


class MissingPeer(Exception):
    pass


def timed(work, repeats=7):
    """The median seconds after one warm-up, and the result."""
    result, seconds = work(), []
    for _ in range(repeats):
        del result
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), result


def peer(module):
    try:
        return importlib.import_module(module)
    except ImportError:
        raise MissingPeer(f"{module} is not installed") from None


def timed_in_r(setup, work):
    """Seconds by R's own clock, without its start-up, and the numbers that `work` gives."""
    if not shutil.which("Rscript"):
        raise MissingPeer("R is not installed")
    script = (
        f"{setup}\nseconds <- system.time(result <- {work})[['elapsed']]\ncat(sprintf('%.12g', c(seconds, result)))"
    )
    done = subprocess.run(["Rscript", "-"], input=script, capture_output=True, text=True)
    if done.returncode:
        raise MissingPeer(f"R failed: {done.stderr.strip()[-200:]}")
    seconds, *values = map(float, done.stdout.split())
    return seconds, np.array(values)


def r_vector(values):
    """Of evenly spaced values."""
    return f"seq({values[0]}, {values[-1]}, length.out = {len(values)})"


def speed(ours, theirs, name):
    return f"{theirs / ours:,.1f} times as fast as {name} ({ours:.3g} s against {theirs:.3g} s)"
