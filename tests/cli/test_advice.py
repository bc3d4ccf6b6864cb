"""Each command that a message advises is run as printed, and must mend what the message is about."""

import os
import re
import shlex
from pathlib import Path

import pytest

from tests.conftest import SPEC

pytestmark = pytest.mark.skipif(os.name != "posix", reason="splits commands as a POSIX shell does")
NAMES = ["study.yaml", "my trial/Ann's $1 study.yml", "./-study.yaml"]


def follow(cli, message):
    commands = set(re.findall(r"`powerspec ([^`]*)`", message))
    assert len(commands) == 1, message
    cli(*shlex.split(commands.pop()))


@pytest.mark.parametrize("name", NAMES)
def test_the_advice_to_lock(cli, write, name):
    lock = write(SPEC, name).with_suffix(".lock.json")
    several = SPEC + "calculations: {a: {}, b: {effect: a.effect/2}}\n"
    changes = [(SPEC, name), ("<<<", lock), (SPEC.replace("30", "25"), name), (several, name)]
    for content, file in [*changes, (several.replace("15", "10"), name)]:
        write(content, file)
        follow(cli, cli("check", name, status=1).stderr)
        cli("check", name)


def test_diff_advises_locking_only_a_spec_that_is_there(cli, write):
    write(SPEC, "my study.yml")
    follow(cli, cli("diff", "my study.lock.json", "my study.yml", status=2).stderr)
    cli("diff", "my study.lock.json", "my study.yml")
    write("{", "other.lock.json")
    for lock in ("other.lock.json", "absent.lock.json"):
        assert "`powerspec" not in cli("diff", lock, "my study.yml", status=2).stderr


@pytest.mark.parametrize(
    "arguments", [["my trial/a.yaml"], ["my trial", "b/a.yaml", "-f", "md", "--format=html", "-o", "the reports"]]
)
def test_the_advice_to_write_reports_again(cli, write, arguments):
    write(SPEC, "my trial/a.yaml")
    write(SPEC, "b/a.yaml")
    follow(cli, cli("report", "--check", *arguments, status=1).stderr)
    cli("report", "--check", *arguments)


@pytest.mark.parametrize("name", NAMES)
def test_the_advice_after_init(cli, name):
    advice = cli("init", "-o", name).stdout.partition("run: powerspec ")[2]
    assert Path(name).exists() and "n = " in cli(*shlex.split(advice)).stdout
