import csv
import io
import json
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator

import powerspec
from tests.conftest import ROOT, SPEC

STARTERS = sorted(path.stem for path in (ROOT / "templates/starters").glob("*.yaml"))


def test_the_table_leads_with_the_answer_and_says_what_n_counts(cli, write):
    lines = cli("run", write(SPEC + "grid: {effect: [0, 15]}\n")).stdout.splitlines()
    assert lines[1] == "n = 86; 172 in total" and "n counts participants in each group" in lines[2]
    assert any("unreachable [1]" in line for line in lines) and any(
        line.startswith("[1] the effect equals") for line in lines
    )


def test_exit_statuses(cli, write):
    assert "no solution" in cli("run", write(SPEC.replace("15", "0")), status=1).stderr
    assert "no such file" in cli("run", "absent.yaml", status=2).stderr
    write("on: push\n", "empty/ci.yml")
    assert "No spec was found" in cli("check", "empty", status=2).stderr
    cli("check", "--only-specs", "empty/ci.yml")
    assert "one of the specs" in cli("run", "study.yaml", "-o", "study.yaml", status=2).stderr


@pytest.mark.parametrize(
    ("settings", "size"), [(["sd=25"], 60), (["SD=25", "test=wald"], 59), (["delta=30", "power=90%"], 23)]
)
def test_set_overrides_the_plan_and_the_grid(cli, write, settings, size):
    result = cli(
        "run", write(SPEC + "grid: {effect: [15]}\n"), "-f", "json", *(f"--set={setting}" for setting in settings)
    )
    main = json.loads(result.stdout)["studies"][0]["calculations"]["main"]
    assert [main["plan"]["n"], *(row["n"] for row in main["rows"])] == [size, size]


@pytest.mark.parametrize("setting", ["sdd=3", "sd=x y", "test=z", "power=90", "sd"])
def test_a_bad_setting_is_refused(cli, write, setting):
    assert "--set" in cli("run", write(), "--set", setting, status=2).stderr


def test_validate_warns_of_what_delta2_asks_for(cli, write):
    warnings = cli("validate", write()).stderr
    assert "outcome" in warnings and "rationale: {effect" in warnings
    cli("validate", "--strict", "study.yaml", status=1)
    cli("validate", "--strict", ROOT / "specs/ldl.yaml")


@pytest.mark.parametrize("design", STARTERS)
def test_a_starter_solves_and_points_at_a_schema_that_it_passes(cli, design):
    cli("init", design, "-o", "new/study.yaml")
    cli("run", "new")
    text = Path("new/study.yaml").read_text(encoding="utf-8")
    schema = json.loads(Path("new", text.splitlines()[0].partition("$schema=")[2]).read_text(encoding="utf-8"))
    Draft7Validator(schema).validate(yaml.safe_load(text))
    assert "exists already" in cli("init", "-o", "new/study.yaml", status=2).stderr


def test_a_plain_run_imports_nothing_heavy_that_it_does_not_use(write):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "powerspec", "run", write().absolute()],
        capture_output=True,
        cwd=ROOT,
    )
    loaded = {line.rpartition(b"|")[2].strip().decode() for line in done.stderr.splitlines()}
    assert b"n = 86" in done.stdout and not loaded & {
        "matplotlib",
        "scipy.stats",
        "scipy.optimize",
        "pandas",
        "openpyxl",
        "numpy.f2py.f2py2e",
        "unittest",
    }


def test_the_parts_of_numpy_that_a_command_defers_still_work(write):
    script = """
import sys
from powerspec.cli import main
main(["validate", sys.argv[1]], standalone_mode=False)
import numpy.f2py
from numpy.testing import assert_allclose
assert_allclose(1, 1)
print(numpy.f2py.get_include.__name__, numpy.testing.assert_allclose is assert_allclose)
"""
    done = subprocess.run([sys.executable, "-c", script, write().absolute()], capture_output=True, cwd=ROOT)
    assert done.stdout.splitlines()[-1] == b"get_include True"


def test_the_public_interface(cli):
    assert dir(powerspec) == ["SpecError", "__version__", "audit", "powercal", "report", "run"]
    assert cli("--version").stdout == f"powerspec {powerspec.__version__}\n"


def powercal(cli, *arguments):
    return list(csv.DictReader(io.StringIO(cli("powercal", *arguments).stdout)))


def test_powercal_as_a_calculator(cli):
    arguments = ("size", "--power", "0.9", "--alpha", "5%", "--delta", "15", "--sdinf", "25*sqrt(2)")
    assert powercal(cli, *arguments) == [{"size": "59"}]  # Couper 2018
    assert float(powercal(cli, *arguments, "--noceiling")[0]["size"]) == pytest.approx(58.37457256)
    assert powercal(cli, *arguments, "--noceiling", "--float") == [{"size": "58.374573"}]
    assert "exactly four" in cli("powercal", *arguments, "--nunit", "3", status=2).stderr


def test_powercal_over_a_file(cli, write):
    path = write("Site;D\n=a;0,5\nb;-0,5\nc;\nb;0,25\ne;1\n", "data.csv")
    arguments = ("n", "--data", path, "-p", "0.9", "-a", "0.05", "-d", "d", "-s", "_N/5")
    rows = powercal(cli, *arguments)
    assert [list(row.values()) for row in rows[:3]] == [["'=a", "0.5", "43"], ["b", "-0.5", ""], ["c", "", ""]]
    assert [row["n"] for row in powercal(cli, *arguments, "--if", 'site == "b" | _n == 5')] == ["", "", "", "169", "11"]
    assert [row["n"] for row in powercal(cli, *arguments, "--in", "-1/l")] == ["", "", "", "", "11"]
    assert "not a range" in cli("powercal", *arguments, "--in", "2/9", status=2).stderr
    assert "already" in cli("powercal", "d", *arguments[1:], status=2).stderr
