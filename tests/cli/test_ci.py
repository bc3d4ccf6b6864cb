"""What pre-commit and CI services need of the commands."""

import os
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
import yaml

from tests.conftest import ROOT, SPEC

JOB = "\n  image: python:3.12\n  script: [powerspec check .]\n"


@pytest.mark.parametrize(
    "text",
    [
        f"powerspec:{JOB}",
        f"stages: [test]\r\n'PowerSpec':  # sizes{JOB}",
        f"powerspec: &job{JOB}design: *job\nsolve:\n  extends: powerspec\n",
        f"design:{JOB}solve:{JOB}",
        "powerspec: {script: [make]}\n",
        "powerspec:\n- make\n",
        "powerspec:\n  enabled: true\n",
        "powerspec: powerspec check .\n",
        "powerspec: 0.1.0\nnumpy: 2.0.0\n",
        "services:\n  powerspec:\n    build: .\nx-scale: {powerspec: 2}\n",
        '{"powerspec": {"script": ["make"]}}',
    ],
)
def test_another_tools_file_is_passed_over(cli, write, text):
    write()
    write(text, ".gitlab-ci.yml")
    assert "Passed over 1 YAML file" in cli("validate", ".").stderr


@pytest.mark.parametrize(
    "text",
    [
        "powerspec: 1\n",
        "powerspec: '2'  # later\n",
        "powerspec:\n",
        "powerspec: one\n",
        "powerspec:1\ndesign: [\n",
        SPEC.replace("powerspec: 1\n", ""),
        SPEC.replace("powerspec: 1", "powerspec:\n  version: 1"),
        SPEC.replace("powerspec: 1", "powerspec: 0.1.0").replace("solve", "slove").replace("design", "desing"),
        SPEC + "script: make\n",
        "powerspec:\n" + textwrap.indent(SPEC.partition("\n")[2], "  "),
        textwrap.indent(SPEC.replace("30", "-1"), "  "),
        '# JSON\n{"title": "a",\n "powerspec": 1}',
    ],
)
def test_a_broken_spec_in_a_folder_is_reported(cli, write, text):
    write()
    write(text, "broken.yaml")
    assert "broken.yaml:" in cli("validate", ".", status=2).stderr


@pytest.mark.parametrize("marked_by", [".git", "GITHUB_WORKSPACE"])
def test_annotations_have_paths_from_the_top_of_the_repository(cli, write, monkeypatch, marked_by):
    spec = write(SPEC, "top/trial/specs/study.yaml").absolute()
    write(SPEC + "scenarios: ../../rows.csv\n", "top/trial/specs/rows.yaml")
    write("scenario,sd\na,3 0 x\n", "top/rows.csv")
    monkeypatch.setenv("GITHUB_WORKSPACE", str(Path("top" if marked_by != ".git" else ".").absolute()))
    if marked_by == ".git":
        Path("top/.git").mkdir()
    monkeypatch.chdir("top/trial")
    for path in ("specs", "../trial/specs", spec.parent):
        output = cli("check", path, "--format", "github", status=2).stdout
        assert "::error file=trial/specs/study.lock.json," in output and "::error file=rows.csv,line=2," in output


@pytest.mark.skipif(not shutil.which("git"), reason="git is not on PATH")
@pytest.mark.parametrize(("deleted", "words"), [("study.lock.json", "lock file is missing"), ("rows.txt", "no file")])
def test_pre_commit_stops_a_commit_that_only_deletes(cli, write, tmp_path_factory, deleted, words):
    pytest.importorskip("pre_commit", reason="needs the dev extra")
    hooks = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text(encoding="utf-8"))
    for hook in hooks:
        hook.update(language="system", entry=f"{shlex.quote(sys.executable)} -m {hook['entry']}")
    write(yaml.safe_dump({"repos": [{"repo": "local", "hooks": hooks}]}), ".pre-commit-config.yaml")
    write("scenario,sd\na,30\n", "rows.txt")
    cli("lock", write(SPEC + "scenarios: rows.txt\n"))
    commit = "-c user.name=test -c user.email=test@example.invalid commit -qm first"
    for command in ("init -q", "add .", commit, f"rm -q {deleted}"):
        subprocess.run(["git", *command.split()], check=True)
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PRE_COMMIT_HOME": str(tmp_path_factory.mktemp("hooks"))}
    done = subprocess.run([sys.executable, "-m", "pre_commit", "run"], capture_output=True, text=True, env=environment)
    assert done.returncode == 1 and words in done.stdout
