import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.conftest import SPEC

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="git is not on PATH")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs symbolic links and tr")
ROWS, OTHER_ROWS = "scenario,sd\na,30\n", "scenario,sd\na,25\n"
WITH_ROWS = SPEC + "scenarios: rows.csv\n"
SAME = "No assumption or answer changed.\n"
ROT13 = "tr a-zA-Z n-za-mN-ZA-M"


def git(*arguments):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    return subprocess.run(["git", *identity, *arguments], check=True, capture_output=True).stdout


def commit():
    git("init")
    git("add", ".")
    git("commit", "-m", "A revision")


def test_a_revision_is_read_with_its_own_data(cli, write):
    write(ROWS, "trial/rows.csv")
    cli("lock", path := write(WITH_ROWS, "trial/study.yaml"))
    commit()
    write(OTHER_ROWS, "trial/rows.csv")
    status = git("status", "--porcelain")
    for old in ("HEAD:trial/study.yaml", ":trial/study.yaml", "HEAD:trial/study.lock.json"):
        assert "n 86 → 60" in cli("diff", old, path).stdout
    for old in ("HEAD:absent.yaml", "HEAD:trial", "absent:trial/study.yaml", "--help:x"):
        assert "neither a file" in cli("diff", "--", old, path, status=2).stderr
    assert git("status", "--porcelain") == status


def test_a_namesake_at_the_top_is_never_read_in_silence(cli, write, monkeypatch):
    for name in ("study.yaml", "new.yaml", "only.yaml"):
        write(SPEC.replace("30", "25"), name)
    write(SPEC, "trial/study.yaml")
    commit()
    write(SPEC, "trial/new.yaml")
    monkeypatch.chdir("trial")
    both = cli("diff", "HEAD:study.yaml", "study.yaml")
    assert both.stdout == SAME and cli("diff", "HEAD:./study.yaml", "study.yaml").output == SAME
    for result in (both, cli("diff", "HEAD:new.yaml", "new.yaml", status=2)):
        assert "sd 25 → 30" in cli("diff", re.search("`(.*)`", result.stderr)[1], "study.yaml").stdout
    assert "from the top" in cli("diff", "HEAD:only.yaml", "study.yaml").stderr
    assert cli("diff", "HEAD:trial/study.yaml", "study.yaml").stdout == SAME


@posix_only
@pytest.mark.parametrize("attributes_today", [None, ""])
@pytest.mark.parametrize("attributes", ["filter=turned", "text eol=crlf", "working-tree-encoding=UTF-16LE"])
def test_files_behind_filters(cli, write, monkeypatch, attributes, attributes_today):
    git("init")
    for key in ("clean", "smudge"):
        git("config", f"filter.turned.{key}", ROT13)
    write(f"trial/* {attributes}\n", ".gitattributes")
    encoding = "utf-16-le" if "UTF" in attributes else "utf-8"
    write(ROWS, "trial/rows.csv", encoding)
    write(WITH_ROWS, "trial/study.yaml", encoding)
    commit()
    if attributes_today is not None:
        write(attributes_today, ".gitattributes")
    monkeypatch.chdir("trial")
    write(OTHER_ROWS, "rows.csv")
    assert "n 86 → 60" in cli("diff", "HEAD:study.yaml", "study.yaml").stdout


@posix_only
def test_data_that_git_cannot_give(cli, write):
    write(WITH_ROWS)
    write("version https://git-lfs.github.com/spec/v1\n", "rows.csv")
    commit()
    assert "HEAD:rows.csv is only a pointer" in cli("diff", "HEAD:study.yaml", "study.yaml", status=2).stderr
    write("scenario,sd\na,3 0 x\n", "rows.csv")
    write("*.csv filter=broken\n", ".gitattributes")
    commit()
    assert cli("diff", "HEAD:study.yaml", "study.yaml", status=2).stderr.startswith("HEAD:rows.csv:2:")
    git("config", "filter.broken.smudge", "false")
    assert "cannot check out HEAD:rows.csv" in cli("diff", "HEAD:study.yaml", "study.yaml", status=2).stderr


@posix_only
@pytest.mark.parametrize(
    ("written", "links"),
    [
        ("rows.csv", {"trial/rows.csv": "../store/real.csv"}),
        ("rows.csv", {"trial/rows.csv": "next.csv", "trial/next.csv": "{top}/store/real.csv"}),
        ("data/real.csv", {"trial/data": "../store"}),
        ("data/../real.csv", {"trial/data": "../store/deep"}),
    ],
)
def test_links_are_followed_as_they_were(cli, write, written, links):
    write(ROWS, "store/real.csv")
    write(SPEC + f"scenarios: {written}\n", "store/deep/spec.yaml")
    Path("trial").mkdir()
    for link, target in (links | {"trial/study.yaml": "../store/deep/spec.yaml", "latest": "trial"}).items():
        Path(link).symlink_to(target.format(top=Path.cwd()))
    commit()
    assert cli("diff", "HEAD:latest/study.yaml", "trial/study.yaml").output == SAME
    write(OTHER_ROWS, "store/real.csv")
    assert "n 86 → 60" in cli("diff", "HEAD:trial/study.yaml", "trial/study.yaml").stdout


@posix_only
def test_links_that_leave_the_repository_or_loop(cli, write, monkeypatch):
    write(ROWS, "outside.csv")
    write(WITH_ROWS, "top/study.yaml")
    monkeypatch.chdir("top")
    Path("rows.csv").symlink_to("../outside.csv")
    Path("loop.yaml").symlink_to("loop.yaml")
    commit()
    result = cli("diff", "HEAD:study.yaml", "study.yaml")
    assert result.stdout == SAME and "outside.csv is not kept in git" in result.stderr
    assert "leads back to itself" in cli("diff", "HEAD:loop.yaml", "study.yaml", status=2).stderr
