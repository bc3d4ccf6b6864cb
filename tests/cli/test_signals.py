import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.conftest import ROOT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

# The signal comes while the temporary file is open, and again while it is being removed.
SIGNALLED = """
import os, pathlib, signal, sys
from powerspec.cli import main

number = int(sys.argv[1])
signal.signal(number, getattr(signal, sys.argv[2]))
os.fsync = lambda _: signal.raise_signal(number)
pathlib.Path.unlink = lambda path: (signal.raise_signal(number), os.unlink(path))
main(["run", "study.yaml", "-o", "rows.csv"])
"""


@pytest.mark.parametrize(
    ("name", "disposition", "status"),
    [("SIGTERM", "SIG_DFL", 143), ("SIGHUP", "SIG_DFL", 129), ("SIGHUP", "SIG_IGN", 0)],
)
def test_a_signal_during_a_write_leaves_no_temporary_file(write, name, disposition, status):
    write()
    write("earlier", "rows.csv")
    command = [sys.executable, "-c", SIGNALLED, str(int(getattr(signal, name))), disposition]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONPATH": str(ROOT)})
    assert done.returncode == status and b"Traceback" not in done.stderr
    assert sorted(os.listdir()) == ["rows.csv", "study.yaml"]
    assert (Path("rows.csv").read_text() == "earlier") == bool(status)
