import shlex
import sys

import pandas
import pytest

from powerspec import SpecError
from tests.spec.saved import CLEAN, POWERCAL, ROWS, pilot

pyreadstat = pytest.importorskip("pyreadstat", reason="needs the stata, spss or sas extra")
pytestmark = pytest.mark.usefixtures("write")
FRAME = pandas.DataFrame({"arm": [int(arm == "b") for arm, _ in ROWS], "pain": [pain for _, pain in ROWS]})
ARMS = {"arm": {0: "advice", 1: "exercise"}}


@pytest.fixture(params=["dta", "sav"])
def labelled(request):
    def save(labels):
        path = f"pilot.{request.param}"
        getattr(pyreadstat, f"write_{request.param}")(FRAME, path, variable_value_labels=labels)
        return path

    return save


@pytest.mark.parametrize(
    "labels",
    [{}, {2: "No pain", 9: "Worst pain"}, {2: "Mild", 3: "Mild", 9: "Severe"}, {x: str(10 * x) for x in range(10)}],
)
def test_value_labels_change_no_number(cli, labelled, labels):
    path = labelled({"pain": labels} if labels else {})
    assert pilot(path, first=0) == (CLEAN, "")
    assert cli(*POWERCAL, "--sdinf", "pain", "--data", path).stdout.splitlines()[1] == "0,3,95"


def test_a_level_is_given_by_code_or_by_label(cli, labelled):
    path = labelled(ARMS)
    assert pilot(path, first=0) == pilot(path, first="Advice") == (CLEAN, "")
    for condition in ("arm == 1", 'arm == "exercise"'):
        lines = cli(*POWERCAL, "--sdinf", "pain", "--data", path, "--if", condition).stdout.splitlines()
        assert lines[1:3] == ["advice,3,", "exercise,5,263"]


def test_a_label_that_is_the_other_code(labelled):
    found, warnings = pilot(labelled({"arm": {0: "1", 1: "2"}}), first=1)
    assert found == CLEAN and "label of one level" in warnings


def test_a_code_labelled_as_missing(labelled):
    found, warnings = pilot(labelled({"pain": {9: "Refused"}}), first=0)
    assert found == CLEAN and "`9` has the label `Refused`" in warnings


def coded(values, labels):
    frame = pandas.DataFrame({"arm": [row % 2 for row in range(len(values))], "pain": values})
    pyreadstat.write_dta(frame, "pilot.dta", variable_value_labels={"pain": labels})
    found, warnings = pilot("pilot.dta", first=0)
    assert found[1] == len(values)
    return {code for code, label in labels.items() if f"`{code}` has the label `{label}`" in warnings}


@pytest.mark.parametrize(
    ("values", "labels", "doubted"),
    [
        ([3, 5, 4, 7, 2, 99], {99: "Lost to follow-up"}, {99}),
        ([3, 5, 4, 7, 2, 8], {8: "keine Angabe"}, {8}),
        ([3, 5, 4, 7, 2, 0], {0: "Died"}, {0}),
        ([3, 5, 4, 7, 98, 99], {98: "Died", 99: "Withdrew"}, {98, 99}),
        ([3, 5, 4, 70, -1, 99], {-1: "Died", 99: "Withdrew"}, {-1, 99}),
        ([0, 5, 40, 70, 85, 99], {0: "None", 99: "Withdrew"}, {0, 99}),
        ([0, 5, 4, 7, 10, 99], {0: "None", 10: "Worst", 99: "Withdrew"}, {99}),
        ([1, 2, 4, 3, 5, 9], {1: "None", 9: "Withdrew"}, {9}),
        ([1, 2, 3, 1, 2, 9], {1: "Mild", 2: "Moderate", 3: "Severe", 9: "Perdu de vue"}, {9}),
        ([0, 2, 5, 7, 8, 10], {0: "None", 5: "Moderate", 10: "Worst"}, set()),
        ([-3, 0, 1, 2, 1, 3], {-3: "Much worse", 3: "Much better"}, set()),
        ([0, 25, 50, 0, 25, 100], {0: "None", 25: "Some", 50: "Half", 100: "All"}, set()),
    ],
)
def test_a_labelled_code_is_doubted_unless_it_anchors_a_scale(values, labels, doubted):
    assert coded(values, labels) == doubted


def test_values_that_spss_declares_missing():
    pyreadstat.write_sav(FRAME, "pilot.sav", missing_ranges={"pain": [9]})
    assert pilot("pilot.sav", first=0)[0] == (-3, 5, 1)


@pytest.mark.parametrize(("name", "writer"), [("a.xpt", "write_xport"), ("a.por", "write_por"), ("a.dat", "write_sav")])
def test_other_formats(name, writer):
    getattr(pyreadstat, writer)(FRAME, name)
    assert pilot(name, first=0) == (CLEAN, "")


@pytest.mark.parametrize(("name", "program"), [("a.dta", "Stata"), ("a.sav", "SPSS"), ("a.sas7bdat", "SAS")])
def test_a_damaged_file_and_a_missing_library(write, monkeypatch, name, program):
    with pytest.raises(SpecError, match=f"The {program} file cannot be read"):
        pilot(write(b"\x02\x00 cut short", name))
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(SpecError) as raised:
        pilot(name)
    assert shlex.split(str(raised.value).split("`")[3]) == [sys.executable, "-m", "pip", "install", "pyreadstat"]
