import csv
import io
import json

import openpyxl
import pytest

import powerspec
from tests.conftest import SPEC

LABELS = ["=1+1", "+cmd", "-2", "@SUM(A1)", 'a "b", c']
SCENARIOS = json.dumps({label: {"effect": -15 * i} for i, label in enumerate(LABELS)})
RISKY = SPEC + f"scenarios: {SCENARIOS}\nderive: {{'=x': n/2}}\n"


def test_csv_keeps_text_as_text_and_numbers_whole(cli, write):
    rows = list(csv.DictReader(io.StringIO(cli("run", write(RISKY), "-f", "csv").stdout)))
    assert [row["scenario"] for row in rows] == ["'=1+1", "'+cmd", "'-2", "'@SUM(A1)", 'a "b", c']
    assert (rows[0]["n"], rows[1]["n"], rows[1]["effect"], rows[1]["'=x"]) == ("", "86", "-15", "43")
    assert float(rows[1]["n_exact"]) == powerspec.run("study.yaml").calculations["main"].columns["n_exact"][1]


def test_a_workbook_holds_no_formula(cli, write):
    cli("run", write(RISKY), "-o", "out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    assert [cell.value for cell in book["main"]["A"]][1:] == LABELS
    assert all(cell.data_type != "f" for sheet in book for row in sheet.rows for cell in row)
    assert ("study.yaml", "main", "n_total", 172) in book["plans"].values


def test_json_is_printed_also_when_some_specs_fail(cli, write):
    write(SPEC.replace("0.9", "90"), "batch/a.yaml")
    write(RISKY, "batch/b.yaml")
    write("on: push\njobs: {}\n", "batch/workflow.yml")
    result = cli("run", "batch", "--format", "json", status=2)
    bad, good = json.loads(result.stdout)["studies"]
    assert (bad["errors"][0]["line"], bad["errors"][0]["column"], bad["calculations"]) == (8, 8, {})
    main = good["calculations"]["main"]
    assert repr(main["plan"]["n"]) == "86" and [row["n"] for row in main["rows"][:2]] == [None, 86]
    assert "Passed over 1 YAML file" in result.stderr


def test_a_batch_in_csv_says_whose_each_row_is(cli, write):
    rows = list(
        csv.DictReader(io.StringIO(cli("run", write(), write(SPEC.replace("30", "25"), "b.yaml"), "-f", "csv").stdout))
    )
    assert [(row["file"], row["n_total"]) for row in rows] == [("study.yaml", "172"), ("b.yaml", "120")]


def test_the_columns_make_a_data_frame(write):
    pandas = pytest.importorskip("pandas", reason="needs the stata extra")
    frame = pandas.DataFrame(powerspec.run(write(RISKY)).calculations["main"].columns)
    assert frame.loc[frame["status"] == "ok", "n"].iloc[0] == 86
