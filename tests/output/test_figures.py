import os
import subprocess
import sys

import pytest

from tests.conftest import ROOT

HOST = """
import logging, os
from powerspec.cli import main
try:
    main(["report", "study.yaml"])
except SystemExit as end:
    assert not end.code
import matplotlib
print(os.environ["MPLBACKEND"], dict.get(matplotlib.rcParams, "backend") == "pdf")
print(matplotlib.rcParams["font.size"], logging.getLogger("matplotlib").level)
"""


@pytest.mark.parametrize("backend", ["module://matplotlib_inline.backend_inline", "no_such_backend", "pdf"])
def test_any_backend_will_do_and_the_host_keeps_its_settings(write, backend):
    write()
    environment = os.environ | {"PYTHONPATH": str(ROOT), "MPLBACKEND": backend}
    done = subprocess.run([sys.executable, "-c", HOST], env=environment, capture_output=True, text=True)
    assert done.stdout.splitlines()[1:] == [f"{backend} {backend == 'pdf'}", "10.0 0"], done.stderr
