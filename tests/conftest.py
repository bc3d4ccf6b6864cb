import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from powerspec.cli import main

ROOT = Path(__file__).parents[1]
SPEC = """\
powerspec: 1
title: Étude pilote
design:
  family: normal
  sd: 30
effect: 15
alpha: 0.05
power: 0.9
solve: n
"""

# Seeded, so that every run tries the same inputs. FUZZ_EXAMPLES=20000 makes a longer hunt.
examples = int(os.environ.get("FUZZ_EXAMPLES", 150))
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=examples,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a file in an empty working directory, and gives its path."""
    monkeypatch.chdir(tmp_path)

    def write_file(content=SPEC, name="study.yaml", encoding="utf-8"):
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write_file


@pytest.fixture
def cli(write, monkeypatch):
    """Runs a command in that directory, and checks its exit status."""
    monkeypatch.setenv("POWERSPEC_DEBUG", "1")

    def invoke(*arguments, status=0):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke
