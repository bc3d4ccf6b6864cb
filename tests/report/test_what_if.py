"""The default sensitivity table, against SciPy and against the specs that its rows describe."""

import math

import pytest
from scipy import stats

from tests.catalogue import changed, one, plan_of, spec_of, two
from tests.report.reading import appendix, number, sections, tables


def what_if(spec):
    """Assumption → its rows, as heading → number."""
    header, _, *rows = tables(sections(appendix(spec), "Sensitivity")[0])[0]
    found, name = {}, ""
    for row in rows:
        name = row[0] or name
        found.setdefault(name, []).append(dict(zip(header[2:], map(number, row[2:]), strict=True)))
    return found


def t_power(n, effect, sd):
    df = 2 * n - 2
    return stats.nct.sf(stats.t.isf(0.025, df), df, effect / sd * math.sqrt(n / 2))


def test_each_row_gives_the_size_then_needed_and_the_power_of_the_planned_size():
    rows = what_if(spec_of({"family": "normal", "sd": 30}, effect=15, power=0.9, dropout=0.1))
    cases = [(row, 86, row["If instead"], 30) for row in rows["Difference in means"]]
    cases += [(row, 86, 15, row["If instead"]) for row in rows["Standard deviation"]]
    cases += [(row, math.floor(96 * (1 - row["If instead"] / 100)), 15, 30) for row in rows["Dropout"]]
    assert len(cases) == 6
    for row, left, effect, sd in cases:
        n = row["Participants analysed"] / 2
        assert t_power(n - 1, effect, sd) < 0.9 <= t_power(n, effect, sd)
        assert row["Power at the planned size"] == pytest.approx(100 * t_power(left, effect, sd) - 0.05, abs=0.15)


def test_it_neither_crosses_the_null_nor_leaves_the_range():
    rows = what_if(spec_of(one("bernoulli", "identity"), effect=0.98, null_effect=0.85, sides=1, test="exact"))
    assert [85 < row["If instead"] < 100 for row in rows["Proportion"]] == [True, True]


def test_noninferiority_with_equal_rates_moves_the_rate_and_the_ratio():
    spec = spec_of(two("bernoulli", "log", 0.08), effect=1, hypothesis="noninferiority", better="lower", margin=1.4)
    rows = what_if(spec)
    assert [len(rows[name]) for name in ("Risk ratio", "Proportion in the b group")] == [2, 2]
    for row in rows["Risk ratio"]:
        assert row["Participants analysed"] == plan_of(changed(spec, effect=row["If instead"]))["n_total"]


def test_equivalence_is_moved_by_a_share_of_the_distance_to_its_limit():
    spec = spec_of(two("bernoulli", "identity", 0.6), effect=0.02, hypothesis="equivalence", margin=0.15)
    rows = what_if(spec)["Difference in proportions (percentage points)"]
    assert [row["If instead"] for row in rows] == [-0.6, 4.6]


def test_survival_moves_the_risk_of_the_event():
    design = {"kind": "survival", "groups": {"a": {}, "b": {"survival": 0.9, "at": 3}}, "accrual": 2, "follow_up": 3}
    rows = what_if(spec_of(design, effect=0.75))["Proportion free of the event in the b group"]
    assert [row["If instead"] for row in rows] == [88, 92]


def test_another_dropout_leaves_a_whole_number_of_the_planned_recruits():
    spec = spec_of(one("bernoulli", "identity"), effect=0.4, null_effect=0.2, sides=1, test="exact", dropout=0.07)
    for row in what_if(spec)["Dropout"]:
        left = math.floor(38 * (1 - row["If instead"] / 100))  # 35/0.93, rounded up
        power = stats.binom.sf(stats.binom.isf(0.05, left, 0.2), left, 0.4)
        assert row["Power at the planned size"] == pytest.approx(100 * power - 0.05, abs=0.05)


def test_another_dropout_does_not_change_how_long_recruitment_takes():
    design = {"kind": "survival", "groups": {"a": {}, "b": {"median": 20}}, "accrual": "n_total/15", "follow_up": 12}
    plan = plan_of(spec := spec_of(design, effect=0.7, dropout=0.05))
    for row in what_if(spec)["Dropout"]:
        left = 2 * math.floor(plan["a.recruit"] * (1 - row["If instead"] / 100))
        same = changed(spec, design=design | {"accrual": plan["accrual"]}, n_total=left, power=None, solve="power")
        assert row["Power at the planned size"] == pytest.approx(100 * plan_of(same)["power"] - 0.05, abs=0.06)


def test_a_parameter_as_the_unknown_has_a_table():
    spec = spec_of(two("bernoulli", "identity", 0.35), effect="-0.1*(1 - switch)", n=750, between=[0, 0.5])
    assert "Proportion in the b group" in what_if(spec | {"solve": "switch"})


def test_a_value_that_every_stratum_replaces_is_not_moved():
    strata = {"x": {"share": 0.5, "b.mean": 0.1}, "y": {"share": 0.5, "b.mean": 0.3}}
    rows = what_if(spec_of(two("bernoulli", "logit", 0.2, strata=strata), effect=2))
    assert "Proportion in the b group (x stratum)" in rows and "Proportion in the b group" not in rows
