import json
import os
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from powerspec.kinds import KINDS
from tests.conftest import ROOT, SPEC

GRID = SPEC + "grid:\n  effect: [10, 15]\n  alpha: [0.05, 0.01]\nscenarios: {low: {sd: 20}, high: {sd: 2*20}}\n"
LOCK = Path("study.lock.json")


def edit_lock(change):
    lock = json.loads(LOCK.read_text(encoding="utf-8"))
    change(lock, lock["calculations"]["main"])
    LOCK.write_text(json.dumps(lock), encoding="utf-8")


@pytest.mark.parametrize(
    ("expect", "status"),
    [
        ("n_total: 172", 0),
        ("achieved_power: 0.9", 0),
        ("achieved_power: 90.3%", 0),
        ("achieved_power: 0.900", 1),
        ("n: 85", 1),
    ],
)
def test_expect_holds_to_the_digits_written(cli, write, expect, status):
    path = write(f"{SPEC}expect: {{{expect}}}\n")
    cli("lock", path)
    for command in ("run", "report", "check"):
        message = cli(command, path, status=status).stderr
        assert bool(
            re.search(r"study.yaml:10:\d+: Expected `\w+` to be [\d.]+, but found (86|0.9032)", message)
        ) == bool(status)


def test_a_lock_has_a_row_to_a_line_and_is_left_alone(cli, write):
    cli("lock", write(GRID))
    text, stamp = LOCK.read_text(encoding="utf-8"), LOCK.stat().st_mtime_ns
    assert len(re.findall(r'(?m)^ +\["(low|high)", ', text)) == 8 and '"test": "t"' in text and '"dropout": 0' in text
    assert "unchanged" in cli("lock", "study.yaml").stdout and LOCK.stat().st_mtime_ns == stamp


def test_comments_order_line_ends_and_prose_do_not_matter(cli, write):
    simulate = "simulate: {seed: 1, runs: 500}\n"
    cli("lock", write(GRID + simulate))
    before = LOCK.read_bytes()
    rows = "scenarios: {high: {sd: 2 * 20}, low: {sd: 20.0}}\n"
    rows += "grid:\n  alpha: [5%, 1%]\n  effect: {from: 10, to: 15, step: 5}\n"
    text = f"# A comment\n{simulate}{rows}{SPEC.replace('0.9', '90%').replace('Étude', 'Autre')}"
    text += "sides: 2\nrationale: {sd: x}\n"
    cli("check", write(text.replace("\n", "\r\n")))
    LOCK.unlink()
    cli("lock", "study.yaml")
    assert LOCK.read_bytes() == before


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("sd: 30", "sd: 25", 5, "sd 30 → 25. Answers: n 86 → 60; n_total 172 → 120"),
        ("sd: 30", "sd: 30.001", 5, "sd 30 → 30.001"),
        ("solve: n", "solve: n\ntest: wald", 10, "test t → wald"),
        ("[10, 15]", "[10, 15, 20]", 11, "rows 8 → 12"),
        ("{sd: 20}", "{sd: 21}", 13, "scenarios.low"),
    ],
)
def test_a_changed_assumption_fails_on_its_line(cli, write, old, new, line, words):
    cli("lock", write(GRID))
    result = cli("check", write(GRID.replace(old, new)), "--format", "github", "--junit", "junit.xml", status=1)
    assert "The spec changed" in result.stderr and words in result.stderr
    assert result.stdout.startswith(f"::error file=study.yaml,line={line},")
    assert words in ElementTree.parse("junit.xml").find(".//failure").text
    assert sorted(os.listdir()) == ["junit.xml", "study.lock.json", "study.yaml"]


def test_a_changed_data_file_fails_but_its_line_ends_do_not(cli, write):
    write("scenario,sd\na,30\n", "rows.csv")
    cli("lock", path := write(SPEC + "scenarios: rows.csv\n"))
    write("scenario;SD\r\na;30,0\r\n", "rows.csv")
    cli("check", path)
    write("scenario,sd\na,31\n", "rows.csv")
    assert "scenarios file's data" in cli("check", path, status=1).stderr


@pytest.mark.parametrize(
    ("change", "status"),
    [
        (lambda lock, main: main["plan"].update(n=85), 1),
        (lambda lock, main: main["plan"].update(se=main["plan"]["se"] * (1 + 1e-5)), 1),
        (lambda lock, main: main["plan"].update(se=main["plan"]["se"] * (1 + 1e-9)), 0),
        (lambda lock, main: main["rows"][3].__setitem__(main["columns"].index("n"), 1), 1),
        (lambda lock, main: main["plan"].pop("se"), 0),  # a later release may add columns
    ],
)
def test_the_same_spec_with_another_answer(cli, write, change, status):
    cli("lock", write(GRID))
    edit_lock(change)
    assert ("The same spec now gives another answer" in cli("check", "study.yaml", status=status).stderr) == bool(
        status
    )


@pytest.mark.parametrize(("numpy", "shift", "status"), [(None, 0.0001, 1), ("1.0", 0.005, 0), ("1.0", 0.05, 1)])
def test_simulated_figures_may_move_only_with_numpy(cli, write, numpy, shift, status):
    def change(lock, main):
        main["plan"]["simulated_power"] += shift
        lock["versions"]["numpy"] = numpy or lock["versions"]["numpy"]

    cli("lock", write(SPEC + "simulate: {seed: 1}\n"))
    edit_lock(change)
    cli("check", "study.yaml", status=status)


def test_a_large_grid_is_locked_compactly_and_still_checked(cli, write):
    cli("lock", write(SPEC + "test: wald\ngrid:\n  effect: {from: 1, to: 30, points: 50000}\n"))
    assert LOCK.stat().st_size < 50_000
    cli("check", "study.yaml")
    edit_lock(lambda lock, main: main["summary"].update(n="0" * 64))
    assert "some of the 50,000 rows" in cli("check", "study.yaml", status=1).stderr


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "missing"),
        ("<<<<<<< HEAD", "damaged"),
        ('{"powerspec_lock": 1}', "damaged"),
        ('{"powerspec_lock": 2}', "Upgrade"),
    ],
)
def test_a_lock_that_cannot_be_used(cli, write, content, words):
    if content:
        write(content, LOCK)
    assert words in cli("check", write(), status=1).stderr
    cli("lock", "study.yaml", status=2 if words == "Upgrade" else 0)


def test_an_interrupted_lock_leaves_the_old_file_whole(cli, write, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    cli("lock", write())
    before = LOCK.read_bytes()
    monkeypatch.setattr(os, "fsync", interrupt)
    cli("lock", write(SPEC.replace("30", "25")), status=130)
    assert LOCK.read_bytes() == before and sorted(os.listdir()) == ["study.lock.json", "study.yaml"]


def test_the_bundled_specs_still_hold(cli):
    cli("check", ROOT / "specs")


@pytest.mark.parametrize("path", sorted((ROOT / "tests/frozen").glob("*.yaml")), ids=lambda path: path.name)
def test_a_frozen_spec_still_holds(cli, path):
    """Its files are never edited or locked again. This copy leaves out unlisted kinds; .ci/run does not."""
    shutil.copytree(path.parent, ".", dirs_exist_ok=True)
    spec, lock = Path(path.name), Path(f"{path.stem}.lock.json")
    text, locked = spec.read_text(encoding="utf-8"), json.loads(lock.read_text(encoding="utf-8"))
    for name, calculation in list(locked["calculations"].items()):
        if calculation["settings"]["kind"] not in KINDS:
            del locked["calculations"][name]
            text = re.sub(rf"(?m)^  {name}:.*\n(?:   .*\n)*", "", text)
    spec.write_text(text, encoding="utf-8")
    lock.write_text(json.dumps(locked), encoding="utf-8")
    cli("check", spec)


def test_diff_says_what_each_change_does_alone(cli, write):
    cli("lock", write())
    new = write(SPEC.replace("30", "25").replace("0.9", "0.8"), "new.yaml")
    for old in ("study.yaml", LOCK):
        text = cli("diff", old, new).stdout
        assert (
            "total 172 → 90" in text
            and "sd 30 → 25: total 172 → 120" in text
            and "power 0.9 → 0.8: total 172 → 128" in text
        )
    assert "| sd | 30 | 25 | total 172 → 120 |" in cli("diff", LOCK, new, "--format", "md").stdout
    assert cli("diff", LOCK, "study.yaml").stdout == "No assumption or answer changed.\n"


@pytest.mark.parametrize(
    "name", ["survival", "three-doses", "stratified", "pilot-data", "matched", "cluster-noninferiority"]
)
def test_a_lock_holds_enough_to_solve_each_change_alone(cli, write, name):
    lock = json.loads((ROOT / f"specs/{name}.lock.json").read_text(encoding="utf-8"))
    next(iter(lock["calculations"].values()))["inputs"].update(alpha=0.001, power=0.99)
    text = cli("diff", ROOT / f"specs/{name}.lock.json", write(json.dumps(lock), LOCK)).stdout
    assert len(re.findall(r": total \d+ → \d+", text)) == 2


def test_a_note_under_a_pilots_table_fails_no_lock_that_counted_it_as_a_row(cli, write):
    write("arm,y\na,2\na,4\nb,1\nb,7\nSource: the pilot,\n", "pilot.csv")
    pilot = "kind: influence\n  pilot: {file: pilot.csv, outcome: y, group: arm, first: a, statistic: mean_difference}"
    cli("lock", write(SPEC.replace("family: normal\n  sd: 30", pilot)))
    edit_lock(lambda lock, main: [main[section].update({"pilot.excluded": 1}) for section in ("inputs", "plan")])
    cli("check", "study.yaml")
