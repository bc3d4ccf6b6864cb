import datetime
import json
import zipfile

import pytest
import xlsxwriter
import xlwt

from powerspec import SpecError
from tests.conftest import SPEC
from tests.spec.saved import CLEAN, POWERCAL, ROWS, pilot, scenarios, workbook

pytestmark = pytest.mark.usefixtures("write")
DATA = [["arm", "pain"], *ROWS]
CODEBOOK = [["variable", "meaning"], ["arm", "Allocation"], ["pain", "Pain score"]]


def test_a_value_merged_over_rows_or_columns_is_that_of_each(cli):
    path = workbook(["B2:B3", "B4:C4"], S=[["scenario", "sd", "effect"], ["a", 50, 10], ["b", None, 20], ["c", 12]])
    assert scenarios(path) == ({"a": 50, "b": 50, "c": 12}, "")
    assert scenarios(path, "effect")[0]["c"] == 12
    assert cli(*POWERCAL, "--sdinf", "sd", "--data", path).stdout.splitlines()[2] == "b,50,20,26269"


def test_a_group_merged_over_its_rows():
    rows = [["arm", "pain"], ["a", 3], [None, 4], [None, 2], ["b", 5], [None, 7], [None, 9]]
    assert pilot(workbook(["A2:A4", "A5:A7"], S=rows)) == (CLEAN, "")


def test_a_merged_outcome_counts_once():
    assert pilot(workbook(["A7:A8", "B7:B8"], S=DATA)) == (CLEAN, "")
    found, warnings = pilot(workbook(["B7:B8"], S=[*DATA, ["b"]]))
    assert found == (-4, 6, 1) and "Row 8, column `pain` (a merged cell)" in warnings


def test_merged_titles_headings_and_notes_are_not_data():
    rows = [["Our pilot"], ["arm", "pain"], *ROWS[:2], ["Second site"], *ROWS[2:], ["Scores at six weeks"]]
    found, warnings = pilot(workbook(["A1:B1", "A5:B5", "A10:B10"], S=rows))
    assert found == CLEAN and "`Second site` is taken for a note" in warnings


def test_a_header_of_two_rows():
    rows = [["arm", "Pain", None], [None, "before", "after"], *([arm, 1, pain] for arm, pain in ROWS)]
    for merged in (["A1:A2", "B1:C1"], ["B1:C1"]):
        path = workbook(merged, S=rows)
        assert pilot(path, outcome="after") == pilot(path, outcome="Pain after") == (CLEAN, "")
        with pytest.raises(SpecError, match="merged cells"):
            pilot(path)


def test_a_group_merged_above_its_inputs():
    rows = [["scenario", "control", None], [None, "sd", "allocation"], ["a", 20, 2]]
    assert scenarios(workbook(["A1:A2", "B1:C1"], S=rows), "control.allocation")[0] == {"a": 2}


@pytest.mark.parametrize("merged", [["A1:A2", "B1:C1"], ["B1:C1"]])
def test_an_input_merged_above_its_groups(merged):
    path = workbook(merged, S=[["scenario", "SD", None], [None, "Treatment", "control"], ["a", 20, 25]])
    design = {"family": "normal", "groups": {"treatment": {"sd": 30}, "control": {"sd": 30}}}
    assert scenarios(path, "treatment.sd", design=design)[0] == {"a": 20}
    assert scenarios(path, "control.sd", design=design)[0] == {"a": 25}


def test_a_name_merged_over_two_columns():
    assert scenarios(workbook(["B1:C1", "B2:C2"], S=[["scenario", "sd", None, "effect"], ["a", 50, None, 9]])) == (
        {"a": 50},
        "",
    )
    with pytest.raises(SpecError, match="merged cells"):
        scenarios(workbook(["B1:C1"], S=[["scenario", "sd"], ["a", 50, 60]]))
    with pytest.raises(SpecError, match=r"merged cell.*used twice"):
        scenarios(workbook(["A2:A3"], S=[["scenario", "sd"], ["a", 50], [None, 60]]))


def with_formula(rows, cell, value):
    with xlsxwriter.Workbook("book.xlsx") as book:
        sheet = book.add_worksheet()
        for index, row in enumerate(rows):
            sheet.write_row(index, 0, row)
        sheet.write_formula(cell, "=4+5", None, value)
    return "book.xlsx"


@pytest.mark.parametrize("placeholder", [0, ""])
def test_a_placeholder_for_a_formula_is_an_error_only_where_it_is_used(placeholder):
    with pytest.raises(SpecError, match=r"7:2: Row 7, column `pain`: `=4\+5` is a formula with no saved value"):
        pilot(with_formula(DATA, "B7", placeholder))
    assert pilot(with_formula(DATA, "C7", placeholder)) == (CLEAN, "")


def test_a_result_that_no_spreadsheet_computed_is_kept_with_a_warning():
    found, warnings = pilot(with_formula(DATA, "B7", 9))
    assert found == CLEAN and "`9` is the stored result of a formula" in warnings


def test_a_computed_zero_is_a_number():
    with zipfile.ZipFile(with_formula(DATA, "B7", 0)) as old, zipfile.ZipFile("saved.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b' fullCalcOnLoad="1"', b""))
    assert pilot("saved.xlsx") == ((-1, 6, 0), "")


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (datetime.date(2026, 5, 2), "date or a time"),
        (datetime.datetime(2026, 5, 2, 9, 30), "date or a time"),
        (datetime.time(2, 5), "date or a time"),
        (datetime.timedelta(hours=30), "date or a time"),
        ("#DIV/0!", "`#DIV/0!`"),
    ],
)
def test_dates_and_errors_are_not_numbers_or_blanks(value, words):
    with pytest.raises(SpecError, match=words):
        scenarios(workbook(S=[["effect", "sd"], [10, 20], [None, value]]))
    with pytest.raises(SpecError, match=words):
        pilot(workbook(S=[*DATA, ["a", value]]))


def test_a_cell_formatted_as_a_percentage_among_plain_ones():
    found, warnings = pilot(workbook(formats={"B8": "0.0%"}, S=[*DATA, ["a", 0.05]]))
    assert found[1] == 7 and "`3` has no %" in warnings and "`5%` in row 8" in warnings


def test_the_sheet_with_the_columns_is_found(cli):
    path = workbook(Cover=[["Our pilot"]], Codebook=CODEBOOK, Data=DATA)
    assert pilot(path) == (CLEAN, "")
    assert cli(*POWERCAL, "--sdinf", "pain", "--data", path).stdout.splitlines()[1] == "a,3,95"
    path = workbook(Cover=[["alpha", 0.05], ["power", 0.9]], Data=[["scenario", "sd"], ["a", 20]])
    assert scenarios(path) == ({"a": 20}, "")


def test_several_sheets_with_the_columns(cli):
    other = [*DATA, ["a", 7]]
    found, warnings = pilot(workbook(Old=DATA, New=other))
    assert found == CLEAN and "`Old` and `New`" in warnings
    path = workbook(Codebook=CODEBOOK, Old=other, New=DATA)
    with pytest.raises(SpecError, match=r'`Old` and `New`.*`sheet: "Old"`'):
        pilot(path)
    assert pilot(path, sheet="new") == (CLEAN, "")
    assert '--sheet "Old"' in cli(*POWERCAL, "--sdinf", "pain", "--data", path, status=2).stderr
    assert len(cli(*POWERCAL, "--sdinf", "pain", "--data", path, "--sheet", "New").stdout.splitlines()) == 7


def test_a_sheet_that_is_not_there(write):
    path = workbook(Codebook=CODEBOOK, Data=DATA)
    with pytest.raises(SpecError, match=r"no sheet `Dta`. Did you mean `Data`"):
        pilot(path, sheet="Dta")
    with pytest.raises(SpecError, match=r"sheet `Data` of book.xlsx has no column `score`.*No visible sheet"):
        pilot(workbook(Cover=[["x"]], Data=DATA), outcome="score")
    with pytest.raises(SpecError, match="not a workbook"):
        pilot(write("arm,pain\na,1\n", "a.csv"), sheet="Data")


def test_scenarios_name_a_sheet_and_a_scenario_may_still_be_called_file():
    path = workbook(A=[["sd"], [10]], B=[["sd"], [20]])
    assert scenarios({"File": path, "sheet": "B"}) == ({"1": 20}, "")
    assert scenarios({"File": {"sd": 10}, "sheet": {"sd": 20}})[0] == {"File": 10, "sheet": 20}
    for keys in ({"sheet": "B"}, {"file": path, "low": {"sd": 1}}):
        with pytest.raises(SpecError, match="either labels"):
            scenarios(keys)


def test_a_lock_has_a_sheet_only_if_the_spec_does(cli, write):
    workbook(Codebook=CODEBOOK, Data=DATA)
    locks = []
    for sheet in ("", ", sheet: Data"):
        keys = f"file: book.xlsx, outcome: pain, group: arm, first: a, statistic: mean_difference{sheet}"
        design = f"kind: influence\n  pilot: {{{keys}}}"
        cli("lock", write(SPEC.replace("family: normal\n  sd: 30", design)))
        with open("study.lock.json", encoding="utf-8") as file:
            locks.append(json.load(file)["calculations"]["main"])
    assert locks[0]["settings"] | {"pilot.sheet": "Data"} == locks[1]["settings"] != locks[0]["settings"]
    assert locks[0]["data"] == locks[1]["data"]


def test_an_xls_file():
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for line, row in enumerate([["scenario", "effect", "sd"], ["a", 10], ["b", 20]]):
        for position, value in enumerate(row):
            sheet.write(line, position, value)
    sheet.write_merge(1, 2, 2, 2, 50)
    book.save("book.xls")
    assert scenarios("book.xls") == ({"a": 50, "b": 50}, "")
    sheet.write(3, 0, "c")
    sheet.row(3).set_cell_error(2, "#DIV/0!")
    sheet.write(3, 1, datetime.date(2026, 5, 2), xlwt.easyxf(num_format_str="d-mmm"))
    book.save("book.xls")
    with pytest.raises(SpecError, match="date or a time"):
        scenarios("book.xls")
    with pytest.raises(SpecError, match="`#DIV/0!` is not a number"):
        pilot("book.xls", outcome="sd", group="scenario")


def ods(*rows):
    def cell(value):
        if isinstance(value, str) and value.startswith("<"):
            return value
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    names = ("office", "table", "text", "manifest")
    spaces = " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in names)
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile("book.ods", "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}/>")
        file.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="S">{body}'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return "book.ods"


def test_an_ods_file():
    assert pilot(ods(*DATA)) == (CLEAN, "")
    merged = '<table:table-cell office:value-type="float" office:value="50" table:number-rows-spanned="2"/>'
    rows = [["scenario", "sd"], ["a", merged], ["b", "<table:covered-table-cell/>"]]
    assert scenarios(ods(*rows)) == ({"a": 50, "b": 50}, "")
    error = (
        '<table:table-cell table:formula="of:=1/0" office:value-type="string" office:string-value="">'
        "<text:p>#DIV/0!</text:p></table:table-cell>"
    )
    with pytest.raises(SpecError, match="`#DIV/0!` is a spreadsheet's error"):
        scenarios(ods(*rows, ["c", error]))


@pytest.mark.parametrize("content", [b"PK\x03\x04 cut short", b"\xd0\xcf\x11\xe0" + bytes(600)])
def test_a_damaged_workbook(write, content):
    with pytest.raises(SpecError, match="workbook cannot be read"):
        pilot(write(content, "book.xlsx"))


def test_a_stray_cell_far_away_meets_the_limit():
    with xlsxwriter.Workbook("book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "sd")
        sheet.write("XFD1048576", 1)
    with pytest.raises(SpecError, match="limit of 20,000,000 cells"):
        scenarios("book.xlsx")
