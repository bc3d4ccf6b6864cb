"""Specs as people save and type them."""

import pytest

import powerspec
from tests.conftest import SPEC


def size_of(path):
    return powerspec.run(path).calculations["main"].plan["n"]


def errors_of(path):
    with pytest.raises(powerspec.SpecError) as caught:
        powerspec.run(path)
    return caught.value.errors


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end(cli, write, encoding, line_end):
    output = cli("run", write(SPEC.replace("\n", line_end), encoding=encoding)).stdout
    assert "Étude pilote" in output and "n = 86" in output


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("0.9", "90%"),
        ("0.9", "90\u00a0%"),
        ("0.9", '"0.90"'),
        ("0.05", "5e-2"),
        ("0.05", ".1/2  # Bonferroni"),
        ("sd: 30", "SD: 030"),
        ("sd: 30", "sd:\u00a030"),
        ("sd: 30", "sd:\t30\t"),
        ("  sd", "\u00a0\u00a0sd"),
        ("15", "−15"),
        ("15", "SD ÷ 2"),
        ("normal", "Normal"),
        ("solve: n", "Solve: N\n---"),
        ("solve: n", "solve: n_total"),
        ("sd: 30", "sd: 30\n  groups:\n    yes:\n    no:"),
        ("sd: 30", "sd: 30\n  groups: {High dose: &arm {allocation: 1}, 1.5 mg: {<<: *arm}}"),
    ],
)
def test_other_ways_of_typing_give_the_clean_result(write, clean, typed):
    assert size_of(write(SPEC.replace(clean, typed))) == 86


def test_another_code_page_is_not_guessed_at(write):
    assert "Save it as UTF-8" in errors_of(write(SPEC.replace("Étude", "Исследование"), encoding="cp1251"))[0].message


@pytest.mark.parametrize("ratio", ["2:1", '"2:1"', "2 : 1", "“2:1”"])
def test_an_allocation_ratio(write, ratio):
    path = write(
        SPEC.replace("sd: 30", f"sd: 30\n  allocation: '{ratio}'" if " " in ratio else f"sd: 30\n  allocation: {ratio}")
    )
    assert powerspec.run(path).calculations["main"].plan["treatment.n"] == 128


@pytest.mark.parametrize(
    ("clean", "typed", "line", "words"),
    [
        ("0.9", "90", 8, "write 90% or 0.9"),
        ("0.9", "0,9", 8, "decimal comma: 0.9"),
        ("0.9", "[0.8, 0.9]", 8, "grid: {power: [0.8, 0.9]}"),
        ("0.9", "", 8, "no value"),
        ("15", "1,500", 6, "thousands"),
        ("15", "15 mg", 6, "leave out units"),
        ("15", "2*efect", 6, "Did you mean `effect`?"),
        ("15", "delta", 6, "cycle"),
        ("15", "__import__('os')", 6, "no function"),
        ("15", "!!python/object:os.system {}", 6, "tag"),
        ("normal", "normall", 4, "Did you mean `normal`?"),
        ("  sd", "\tsd", 5, "tab"),
        ("  sd", "sd", 5, "belongs under `design`"),
        ("sd: 30", "sd: -30", 5, "above 0"),
        ("sd: 30", "sd: 30\n  cv: 0.3", 6, "not used by this design"),
        ("sd: 30", "sd: 30\n  groups: {a: {mean: 0,5}, b: }", 6, "decimal comma"),
        ("sd: 30", "sd: 30\n  groups: {a: {mean: 15}, b: {mean: 0}}", 7, "fixed twice"),
        ("alpha: 0.05", "alpha:0.05", 7, "space after"),
        ("Étude pilote", "Trial: phase 2", 2, "quotes"),
        ("powerspec: 1", "powerspec: 2", 1, "Upgrade"),
        ("solve: n", "solve: n\nAlpha: 0.01", 10, "twice, here and on line 7"),
        ("solve: n", "solve: n\nn_total: 50", 10, "makes it the unknown"),
        ("solve: n", "solve: n\nmargin: 3", 10, "noninferiority"),
        ("solve: n", "solve: n\nsides: 3", 10, "`1` or `2`"),
        ("solve: n", "solve: n\ngrid:\n  effect: [1,05, 2,5]", 11, "decimal comma"),
        ("solve: n", "solve: n\ngrid:\n  alpha: [0,05,0,01]", 11, "decimal comma"),
        ("solve: n", "solve: n\ngrid:\n  efect: [1, 2]", 11, "Did you mean `effect`?"),
        ("solve: n", "solve: n\ngrid:\n  sd: [1, 2", 11, "not closed"),
        ("solve: n", "solve: n\nsimulate: {runs: 1000}", 10, "needs `seed`"),
        ("solve: n", "solve: n\nrationale: {ds: a pilot}", 10, "not an assumption"),
        ("solve: n", "solve: dropout\nn: 50", 9, "does not depend"),
    ],
)
def test_a_mistake_names_its_line_and_cause(write, clean, typed, line, words):
    errors = errors_of(write(SPEC.replace(clean, typed)))
    assert any(error.line == line and words in error.message for error in errors), errors
    assert len(errors) == 1 or "belongs" in words


def test_every_error_is_reported_at_once(cli, write):
    path = write(
        SPEC.replace("normal", "gausian").replace("0.9", "90").replace("15", "2 +") + "dropuot: 0.1\nalpha: 0.01\n"
    )
    lines = cli("validate", path, status=2).stderr.splitlines()
    assert [line.split(": ")[0] for line in lines] == [
        f"study.yaml:{at}" for at in ("4:11", "6:9", "8:8", "10:1", "11:1")
    ]


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ("[15,30]", [15, 30]),
        ("{from: 0.1, to: 0.3, step: 0.1}", [0.1, 0.2, 0.3]),
        ("{from: 0.7, to: -0.7, step: 0.7}", [0.7, 0, -0.7]),
        ("{from: 1, to: 10, step: 4}", [1, 5, 9, 10]),
        ("{from: 0.1, to: 0.5, points: 5}", [0.1, 0.2, 0.3, 0.4, 0.5]),
        ("{from: 1e-3, to: 10, points: 5, spacing: log}", [0.001, 0.01, 0.1, 1, 10]),
    ],
)
def test_ranges_include_both_ends_without_drift(write, written, values):
    path = write(f"{SPEC}grid:\n  effect: {written}\n")
    assert powerspec.run(path).calculations["main"].columns["effect"].tolist() == values
