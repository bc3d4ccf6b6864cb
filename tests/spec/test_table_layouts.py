"""What people put around and inside a table, and how they write its cells."""

import pytest

from powerspec import SpecError
from tests.spec.saved import CLEAN, PILOT_CSV, POWERCAL, ROWS, WITH_IDS, pilot, scenarios

LOW_HIGH = {"low": 20, "high": 40}


@pytest.fixture
def csv(write):
    return lambda text, encoding="utf-8": write(text, "data.csv", encoding)


@pytest.mark.parametrize(
    "cell",
    [
        *("02/05/2026", "2/5/26", "5/22/2026", "2026-05-02", "2026/5/2", "02.05.2026", "02/05", "2026-05"),
        *("2-May", "May-26", "2-May-26", "02. Mai", "12:30", "2026-05-02T09:30:00Z", "5/2/2026 9:30 AM", "5月2日"),
    ],
)
def test_a_date_is_not_arithmetic(csv, cell):
    with pytest.raises(SpecError, match=r"2:2: .* is a date or a time"):
        scenarios(csv(f"scenario,sd\na,{cell}\n"))
    with pytest.raises(SpecError, match=r"8:2: .* is a date or a time"):
        pilot(csv(f"{PILOT_CSV}a,{cell}\n"))


def test_arithmetic_is_not_a_date(csv):
    path = csv("sd\n10/4\n25-5\n100/5/2\n1/2000\n21-dec\n")
    assert list(scenarios(path, parameters={"dec": 1})[0].values()) == [2.5, 20, 10, 0.0005, 20]


@pytest.mark.parametrize("mark", ["#NULL!", ".a", ".z", ".A", "._"])
def test_the_missing_values_of_spss_stata_and_sas(csv, mark):
    assert pilot(csv(f"{PILOT_CSV}a,{mark}\n{mark},3\n"))[0] == (-4, 6, 2)


def test_percentages_among_plain_numbers(cli, csv):
    path = csv("scenario,sd\na,3.5\nb,5%\n")
    found, warnings = scenarios(path)
    assert found == {"a": 3.5, "b": 0.05} and "`3.5` has no %" in warnings
    assert "`3.5` has no %" in cli(*POWERCAL, "--sdinf", "sd", "--data", path).stderr
    assert "`0.8` has no %" in scenarios(csv("dropout\n0.8\n1.2%\n"))[1]
    assert scenarios(csv("dropout\n0\n0.125\n10%\n"))[1] == ""


@pytest.mark.parametrize(
    "text",
    [
        WITH_IDS + ",,\nTotal,a,9\nTotal,b,21\n",
        WITH_IDS + "Mean,a,3\n,b,7\nSD,a,1\n,b,2\n",
        WITH_IDS + "Mean (SD),a,3.0 (1.0)\nMean (SD),b,7.0 (2.0)\n",
        WITH_IDS.replace("4,b", "Subtotal,a,7\n4,b"),
        WITH_IDS + "Total,,30\n",
        "arm,id,pain\na,1,3\na,2,4\na,3,2\na,SD,1\nb,4,5\nb,5,7\nb,6,9\nb,SD,2\n",
        PILOT_CSV + "Total,30\nMean,5\n",
        "site,arm,pain\n" + "".join(f"North,{arm},{pain}\n" for arm, pain in ROWS) + "Arm A mean,a,3\nArm B mean,b,7\n",
        "arm,pain,\n" + "".join(f"{arm},{pain},\n" for arm, pain in ROWS) + "a,9,total\nb,21,total\n",
    ],
)
def test_summary_rows_are_not_participants(csv, text):
    found, warnings = pilot(csv(text))
    assert found == CLEAN and "labels a summary" in warnings


@pytest.mark.parametrize("text", [WITH_IDS + ",a,9\n", PILOT_CSV + "\na,3\n", PILOT_CSV + "Totals,\na,9\n"])
def test_a_row_that_may_be_a_summary_is_kept_with_a_warning(csv, text):
    found, warnings = pilot(csv(text))
    assert found[1] == 7 and "counted as a participant" in warnings


@pytest.mark.parametrize(
    "words",
    [
        "PR SD PD PR PD SD",
        "Y N N Y Y N",
        "1 2 3 4 n/a 6",
        "Total Partial Total Partial Total Partial",
        "Ann Max Bo Cy Di Ed",
    ],
)
def test_answers_and_names_are_not_summaries(csv, words):
    lines = (f"{word},{arm},{pain}\n" for word, (arm, pain) in zip(words.split(), ROWS, strict=True))
    assert pilot(csv("other,arm,pain\n" + "".join(lines))) == (CLEAN, "")


@pytest.mark.parametrize(
    "text",
    [
        WITH_IDS + "SDs,a,1\nSDs,b,2\n",
        WITH_IDS + "Ave,a,3\nAve,b,7\nRange,a,2-4\nRange,b,5-9\n",
        WITH_IDS + "Mean,a,3\nMean,b,7\nIQR,a,1.5\nIQR,b,2.5\n",
        WITH_IDS + "Summary,,\n,a,3\n,b,7\n",
        "id,arm,pain\nP1,a,3\nP2,a,4\nP3,a,2\n,a,9\nP4,b,5\nP5,b,7\nP6,b,9\n,b,21\n",
        "name,arm,pain\nAnn,a,3\nBo,a,4\nCy,a,2\nDi,b,5\nEd,b,7\nFay,b,9\nSnitt,a,3\nSnitt,b,7\n",
    ],
)
def test_summaries_under_any_label_are_left_out(csv, text):
    found, warnings = pilot(csv(text))
    assert found == CLEAN and "taken for a summary" in warnings and "is counted" not in warnings


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        (WITH_IDS + "CV%,a,33\nCV%,b,29\n", "has `CV%` where the other rows have an id"),
        (WITH_IDS + "Q1,a,2.5\nQ1,b,6\n", "has `Q1` where"),
        (WITH_IDS + ",a,3\n,b,7\n", "no id and is the mean"),
        (WITH_IDS + "Mean,a,3\nMean,b,7\n7,a,1.5\n8,b,2.5\n", "follows a summary"),
        (PILOT_CSV + "a,9\nb,21\n", "is the sum of the rows"),
        (PILOT_CSV.replace("b,7", "b,4") + "a,3\nb,6\n", "is the mean of the rows"),
    ],
)
def test_one_sign_of_a_summary_keeps_the_row_with_a_warning(csv, text, sign):
    found, warnings = pilot(csv(text))
    assert found[1] == 8 and sign in warnings and warnings.count("counted as a participant") == 1


def test_a_gap_in_a_measurement_and_a_value_at_the_mean_are_no_signs(csv):
    lines = (f"{age},{arm},{pain}\n" for age, (arm, pain) in zip([61, 45, "", 70, 52, 38], ROWS, strict=True))
    assert pilot(csv("age,arm,pain\n" + "".join(lines))) == (CLEAN, "")
    assert pilot(csv(WITH_IDS + "7,a,3\n8,b,7\n"))[1] == ""


def test_a_level_may_be_called_total(csv):
    with pytest.raises(SpecError, match="must have two levels"):
        pilot(csv(PILOT_CSV + "Total knee,4\n" * 3))
    assert pilot(csv(PILOT_CSV.replace("a,", "Total,")), first="total") == (CLEAN, "")


@pytest.mark.parametrize(
    "note", ["Note: SDs from Smith 2020,", "Source:,2020", "* as in Smith, adjusted", "Notes,\nfirst,"]
)
def test_a_note_under_a_table(csv, note):
    assert scenarios(csv(f"scenario,sd\nlow,20\nhigh,40\n{note}\n"))[0] == LOW_HIGH
    assert pilot(csv(f"{PILOT_CSV}{note}\n"))[0] == CLEAN


def test_a_label_without_values(csv):
    start = "scenario,sd\nlow,20\nhigh,40\n"
    assert scenarios(csv(start + "Base case,\n")) == (LOW_HIGH | {"Base case": 30}, "")
    found, warnings = scenarios(csv(start + "Checked by AB,\n"))
    assert found["Checked by AB"] == 30 and "`Checked by AB` has no values" in warnings
    found, warnings = scenarios(csv(start + ",\nChecked by AB,\n"))
    assert found == LOW_HIGH and "`Checked by AB` is taken for a note" in warnings


def test_a_total_under_scenarios(csv):
    assert "`Total` is read as a scenario" in scenarios(csv("scenario,sd\nlow,20\nhigh,40\nTotal,60\n"))[1]


def test_a_blank_corner_cell(cli, csv):
    assert scenarios(path := csv(",sd\nlow,20\nhigh,40\n")) == (LOW_HIGH, "")
    assert cli(*POWERCAL, "--sdinf", "sd", "--data", path).stdout.splitlines()[:2] == [",sd,n", "low,20,4203"]
    for first in (0, 1):
        assert scenarios(path := csv(f",sd\n{first},20\n{first + 1},40\n")) == ({"1": 20, "2": 40}, "")
        assert cli(*POWERCAL, "--sdinf", "sd", "--data", path).stdout.startswith("sd,n\n20,")
    assert "`50` is passed over" in scenarios(csv(",sd\n50,20\n100,40\n"))[1]


@pytest.mark.parametrize("title", ["Study:,ABC trial\n", "Our study,May 2026\n\n", "Version,2\nAuthor,AB\n"])
def test_a_title_in_two_cells(cli, csv, title):
    assert scenarios(csv(f"{title}scenario,sd\nlow,20\nhigh,40\n")) == (LOW_HIGH, "")
    assert pilot(path := csv(title + PILOT_CSV)) == (CLEAN, "")
    assert cli(*POWERCAL, "--sdinf", "pain", "--data", path).stdout.startswith("arm,pain,n\n")


@pytest.mark.parametrize("name", ["notes", "Note", "Comments", "source", "SD source", "why", ""])
def test_a_column_of_notes(csv, name):
    assert scenarios(csv(f"scenario,sd,{name}\nlow,20,from Smith 2020\nhigh,40,\n")) == (LOW_HIGH, "")


def test_other_columns_of_scenarios_are_never_passed_over_in_silence(csv):
    assert "is a sentence" in scenarios(csv("sd,basis\n20,as in the pilot study\n"))[1]
    for text, words in [
        ("sd,test\n20,welch\n", "cannot vary"),
        ("sd,\n20,5\n", "no name"),
        ("sd,why\n20,5\n", "not an input"),
    ]:
        with pytest.raises(SpecError, match=words):
            scenarios(csv(text))


@pytest.mark.parametrize(
    ("title", "cell", "advice"),
    [
        ("Allocation ratio", "3:1", "3 under `treatment.allocation`"),
        ("ratio", "2:1", "`treatment.allocation`"),
        ("allocation", "3:2", "2 under `control.allocation`"),
        ("Split", "2:1", "`treatment.allocation`"),
        ("Randomisation scheme", "two to one for the new drug", "`treatment.allocation`"),
        ("tails", "one-sided", "`sides: 1`"),
        ("st dev", "12 mmHg", "If it is `sd`"),
        ("SD (mmHg)", "about 12", "If it is `sd`"),
        ("attrition", "20 pct", "If it is `dropout`"),
        ("Reference rate", "20 pct", "`mean`"),
        ("Streuung", "12 mmHg", "Name it for an input"),
        ("", "12 mmHg", "no name"),
    ],
)
def test_an_input_under_another_name_is_not_taken_for_notes(csv, title, cell, advice):
    with pytest.raises(SpecError, match=advice):
        scenarios(csv(f"scenario,effect,{title}\na,5,{cell}\n"))


def test_a_parameter_may_have_the_name_of_a_notes_column(csv):
    assert scenarios(csv("sd,reference\n2*reference,10\n"))[0] == {"1": 20}


def test_unused_columns_with_a_repeated_name_or_none(cli, csv):
    path = csv("arm,date,,pain,date,\n" + "".join(f"{arm},x,7,{pain},y,withdrew\n" for arm, pain in ROWS))
    assert pilot(path) == (CLEAN, "")
    assert cli(*POWERCAL, "--sdinf", "pain", "--data", path).stdout.splitlines()[1] == "a,x,7,3,y,withdrew,95"
    with pytest.raises(SpecError, match="Two columns are named `date`"):
        pilot(path, outcome="date")


def test_a_decimal_comma_does_not_pass_for_an_unnamed_column(csv):
    with pytest.raises(SpecError, match=r"8:3: .*no name"):
        pilot(csv(PILOT_CSV.replace("pain", "pain,") + "a,3,5\n"))


@pytest.mark.parametrize(
    ("label", "encoding"),
    [
        *((label, "cp932") for label in ("艇館表ェサオゲ", "対照群", "低い", "男", "ﾃｽﾄ", "A群")),
        *[("对照组", "gbk"), ("低", "gbk"), ("對照組", "big5"), ("대조군", "cp949"), ("контроль", "cp1251")],
        *[("да", "cp1251"), ("έλεγχος", "cp1253"), ("mały", "cp1250"), ("élevé", "mac_roman"), ("élevé", "cp850")],
    ],
)
def test_another_code_page_is_never_garbled_in_silence(csv, label, encoding):
    try:
        found, message = scenarios(csv(f"scenario,sd\n{label},20\n", encoding))
        assert list(found.values()) == [20]
    except SpecError as error:
        message = str(error)
    assert "encoding" in message and "UTF-8" in message


@pytest.mark.parametrize(
    "label",
    [
        "Größe",
        "élevé à l’été",
        "ação",
        "„üblich“",
        "“a”",
        "« été »",
        "37 °C ± 2",
        "µg/m³",
        "£5 – €6",
        "¿Él?",
        "Œuvre…",
        "low†",
    ],
)
def test_western_text_needs_no_warning(csv, label):
    assert scenarios(csv(f"scenario,sd\n{label},20\n", "cp1252")) == ({label: 20}, "")
