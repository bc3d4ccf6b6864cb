import numpy as np
import openpyxl
import pandas
import pytest

import powerspec
from powerspec.spec.tables import read_table
from tests.conftest import SPEC

PILOT = """\
powerspec: 1
design:
  kind: influence
  link: {link}
  pilot: {{file: pilot.csv, outcome: Y, group: arm, first: {first}, statistic: {statistic}}}
effect: {effect}
alpha: 0.05
power: 0.9
solve: n
"""


def contents(path):
    table = read_table(path)
    return table.texts(table.find("scenario")), *(
        table.numbers(table.find(name)).tolist() for name in ("sd", "dropout")
    )


CLEAN = (["üblich", "a, b"], [30, 1250.5], [0.1, 0.125])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ('scenario,sd,dropout\nüblich,30,0.1\n"a, b",1250.5,0.125\n', "utf-8-sig"),
        ("Scenario\tSD\tDropout\r\nüblich\t30\t10%\r\na, b\t1,250.5\t12.5 %\r\n", "utf-16"),
        ("scenario;sd;dropout\r\nüblich;30,0;0,1\r\n;;\r\na, b;1.250,5;0,125\r\n", "cp1252"),
        ('Our scenarios,,\n\n scenario , sd , dropout ,\n üblich , 30 , 1e-1,\n "a, b" ,"1,250.5", .125,\n\n', "utf-8"),
        ("sep=;\nScenarios, May\nscenario;sd;dropout\nüblich;30;10%\na, b;1\u00a0250,5;12,5%\n", "utf-8"),
        ('"","scenario","sd","dropout"\n"1","üblich",30,0.1\n"2","a, b","1250,5",0.125\n', "utf-8"),
    ],
)
def test_files_as_people_save_them(write, text, encoding):
    assert contents(write(text, "data.csv", encoding)) == CLEAN


def test_a_workbook(write):
    book = openpyxl.Workbook()
    for row in (
        ["Our scenarios"],
        [],
        [None, "Scenario", "SD", "dropout"],
        [None, "üblich", 30, "10%"],
        [None, "a, b", 1250.5, 0.125],
    ):
        book.active.append(row)
    book.save(path := write(b"", "data.xlsx"))
    assert contents(path) == CLEAN
    book.active["C4"] = "=10*3"
    book.save(path)
    with pytest.raises(powerspec.SpecError, match=r"4:3: .*formula with no saved value"):
        contents(path)


def test_a_stata_file(write):
    pytest.importorskip("pyreadstat", reason="needs the stata extra")
    frame = pandas.DataFrame(
        {"scenario": pandas.Categorical(CLEAN[0]), "sd": CLEAN[1], "dropout": np.float32(CLEAN[2])}
    )
    frame.to_stata(path := write(b"", "data.dta"), write_index=False, version=118)
    assert contents(path) == CLEAN


@pytest.mark.parametrize(
    ("text", "where", "words"),
    [
        ("scenario;sd\na;1,250\n", "2:2", "could mean 1250 or 1.250"),
        ("scenario,sd\na,30\nb,12,5\n", "3:3", "no name"),
        ("scenario,sd,effect\na,30,15\nb,12\n", "3:3", "2 of the 3 columns"),
        ("scenario,sd\na,30 mg\n", "2:2", "column `sd`"),
        ("scenario,sd\na,NA\n", "2:2", "missing value"),
        ("scenario,sd\na,30\na,20\n", "3:1", "twice"),
        ("sd,SD\n1,2\n", "1:2", "Two columns"),
        ("scenario,sdd\na,30\n", "1:2", "Did you mean `sd`?"),
        ('scenario,sd\n"a,30\nb,20\n', "2:1", "quotation mark"),
    ],
)
def test_what_is_in_doubt_names_the_file_row_and_column(cli, write, text, where, words):
    write(text, "rows.csv")
    message = cli("run", write(SPEC + "scenarios: rows.csv\n"), status=2).stderr
    assert message.startswith(f"rows.csv:{where}: ") and words in message


def test_scenarios_are_relative_to_the_spec_and_blank_cells_keep_the_plan(write):
    write("SD,Effect\n12.5,12.5\n,15\n", "study/rows.csv")
    columns = powerspec.run(write(SPEC + "scenarios: rows.csv\n", "study/a.yaml")).calculations["main"].columns
    assert columns["n"].tolist() == [23, 86] and list(columns["scenario"]) == ["1", "2"]


@pytest.mark.parametrize(
    ("statistic", "link", "estimate"),
    [("mean_difference", "identity", 14 / 3 - 7 / 3), ("geometric_mean_ratio", "log", 2), ("somers_d", "atanh", 5 / 9)],
)
def test_a_pilot_leaves_out_and_counts_incomplete_rows(write, statistic, link, estimate):
    write("arm,y\nNew,2\nnew,4\nNEW ,8\nold,1\nold,2\nold,4\nold,NA\n,3\n", "pilot.csv")
    result = powerspec.run(write(PILOT.format(link=link, first="new", statistic=statistic, effect=0.5))).calculations[
        "main"
    ]
    assert (result.plan["pilot.estimate"], result.plan["pilot.n"]) == pytest.approx((estimate, 6))
    assert result.plan["sdinf"] == pytest.approx(result.plan["pilot.se"] * np.sqrt(6))
    assert "2 rows" in result.warnings[0]


def test_a_pilot_needs_two_levels_and_names_them(write):
    write("arm,y\nnew,2\nnew,4\nold,1\nold,3\n", "pilot.csv")
    with pytest.raises(powerspec.SpecError, match="Did you mean `new`"):
        powerspec.run(write(PILOT.format(link="identity", first="neww", statistic="somers_d", effect=0.5)))
