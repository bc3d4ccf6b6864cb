"""Where a survival design could mislead, its warnings and its appendix say so."""

import re

import numpy as np
import pytest
from scipy import integrate, stats

from tests.report.reading import appendix, number, sections, statement, tables
from tests.specs import changed, plan_of, solved, spec_of, with_design

GROUPS = {"drug": {}, "control": {"median": 12}}
TRIAL = {"kind": "survival", "groups": GROUPS, "accrual": 18, "follow_up": 18}
LOOKS = {"at": [0.4, 0.7], "spending": "obrien_fleming"}
DELAYED = spec_of(TRIAL | {"delay": 6}, effect=0.6, alpha=0.025, sides=1, power=0.9, round=False, time_unit="month")
BY_SPENDING = LOOKS | {"futility": {"spending": "kim_demets", "rho": 2}}


def test_the_advised_futility_bounds_spend_the_type_two_error_as_planned():
    warning = " ".join(solved(changed(DELAYED, interim=BY_SPENDING)).warnings)
    lower = [float(z) for z in re.search(r"`z: \[(.*?)\]`", warning)[1].split(",")]
    advised = changed(DELAYED, interim=LOOKS | {"futility": {"z": lower}})
    plan, row = plan_of(advised), re.search(r"Mean of z, as planned \| (\S+) \| (\S+)", appendix(advised))
    means, correlation = [float(row[1]), float(row[2])], np.sqrt(0.4 / 0.7)
    both = stats.multivariate_normal(means, [[1, correlation], [correlation, 1]], seed=1)
    first = stats.norm.cdf(lower[0] - means[0])
    second = both.cdf([plan["look1.z"], lower[1]], lower_limit=[lower[0], -np.inf])
    assert [first, first + second] == pytest.approx([0.1 * 0.4**2, 0.1 * 0.7**2], abs=2e-4)


def test_a_constant_effect_needs_no_other_futility_bounds():
    assert not solved(changed(DELAYED, design=TRIAL, test="lakatos", interim=BY_SPENDING)).warnings


def test_a_weighted_test_gives_no_hazard_ratio_at_its_bounds():
    spec = changed(DELAYED, interim=LOOKS | {"futility": {"conditional_power": 0.1}})
    assert "bound: approximate" in appendix(spec)
    weighted = appendix(with_design(spec, fleming_harrington={"gamma": 1}))
    assert "bound: approximate" not in weighted and "an observed average" not in weighted


def test_a_one_sided_test_of_crossing_curves_says_when_it_would_show_a_harm():
    groups = {"drug": {"hazard": {0: 0.08, 3: 0.03}}, "control": {"hazard": 0.035}}
    spec = spec_of(TRIAL | {"groups": groups, "accrual": 12, "follow_up": 12}, alpha=0.025, sides=1)
    assert "sized to show a higher hazard" in " ".join(solved(spec).warnings)
    assert "the higher hazard overall in the drug group" in statement(appendix(spec))
    assert not solved(changed(spec, direction="increase")).warnings


def test_an_outdated_historical_curve_leaves_the_study_arm_as_it_is():
    def against(median, **keys):
        groups = {"drug": {"median": 9}, "past": {"median": median, "historical": True}}
        return spec_of(TRIAL | {"groups": groups}, **keys)

    needed = plan_of(against(7.2))["n_total"]
    assert re.search(rf"\| \| \| 7\.2 \| \d+ \| {needed:.0f} \|", appendix(against(6)))


def test_a_study_of_fixed_length_is_described_by_its_length():
    design = {"kind": "survival", "groups": GROUPS, "accrual_rates": {0: 20}, "follow_up": "60 - accrual"}
    said = statement(appendix(spec_of(design, effect=0.7, time_unit="month")))
    assert "an end to the study 60 months after recruitment starts" in said and "=" not in said


def test_the_power_curve_of_a_small_exact_trial_has_every_number_of_events():
    spec = spec_of({"kind": "survival"}, reduction=0.7, test="exact", solve="events")
    events = plan_of(spec)["events"]
    assert re.search(rf"runs from \S+ at {np.ceil(events / 3):.0f} to", appendix(spec))


@pytest.mark.parametrize("recruitment", [{}, {"accrual": None, "accrual_rates": {0: 30}, "follow_up": "40 - accrual"}])
def test_with_looks_the_what_ifs_hold_the_events(recruitment):
    design = changed(DELAYED["design"], **recruitment)
    spec = changed(DELAYED, design=design, interim=LOOKS, round=None, dropout=0.1)
    plan = plan_of(spec)
    faster = changed(design, groups={"drug": {}, "control": {"median": 9.6}}, follow_up=None)
    as_run = changed(spec, design=faster, n=plan["n"], events=plan["events"], power=None, solve="power")
    power = np.floor(1000 * plan_of(as_run)["power"]) / 10
    assert power < 86 and re.search(rf"\| 12 \| 9\.6 \|.*\| {power:.1f}% \|", appendix(spec))


def test_a_large_effect_is_a_reason_to_simulate():
    spec = spec_of({"kind": "survival"}, effect=0.4, solve="events", alpha=0.001)
    assert "can overstate the power" in " ".join(solved(spec).warnings)
    checked = plan_of(changed(spec, simulate={"runs": 20000, "seed": 1}))
    assert checked["simulated_power"] < checked["achieved_power"] - 0.02
    assert not solved(changed(spec, effect=0.5)).warnings


def what_if_rows(spec):
    section = sections(appendix(spec), "Sensitivity")[0]
    header, *rows = tables(section)[0]
    return [dict(zip(header, row, strict=True)) for row in rows], section


@pytest.mark.parametrize("delay", [None, 2])
def test_a_what_if_in_which_the_trial_cannot_finish_is_kept_and_marked(delay):
    design = TRIAL | {"follow_up": 48, "loss": {"share": 0.15, "at": 12}, "delay": delay}
    spec = changed(DELAYED, design=changed(design), effect=0.72, interim=LOOKS, round=True)
    plan, (rows, section) = plan_of(spec), what_if_rows(spec)
    hazard, loss = np.log(2) / 12, -np.log(1 - 0.3) / 12
    assert plan["n_total"] * hazard / (hazard + loss) < plan["events"]  # even if all had the higher hazard
    assert rows[-1]["If instead"] == "30%" and rows[-1]["Power at the planned size"] == "— (1)"
    assert number(rows[-1]["Participants analysed"]) > plan["n_total"]
    assert "(1) No answer: events can never be reached" in section


def test_a_what_if_says_how_long_the_planned_events_would_take():
    spec = changed(DELAYED, design=TRIAL, interim=LOOKS, round=True)
    plan, row = plan_of(spec), next(row for row in what_if_rows(spec)[0] if row["If instead"] == "14.4")

    def events_by(date):
        hazards = np.log(2) / 14.4 * np.array([1, 0.6])
        return (
            plan["n_total"] / 18 * integrate.quad(lambda entry: 1 - np.exp(-hazards * (date - entry)).mean(), 0, 18)[0]
        )

    date = number(row["Duration at the planned size (months)"])
    assert events_by(date - 0.1) < plan["events"] < events_by(date + 0.1)


WITH_LOSS = {"kind": "survival", "groups": {"a": {}, "b": {"hazard": 0.06}}, "accrual": 12, "loss_hazard": 0.02}
EVENTUALLY = (0.03 / 0.05, 0.06 / 0.08)  # the chance that the event comes before the loss, at a hazard ratio of 0.5


@pytest.mark.parametrize("events", [170, 190, 200])
def test_events_near_the_most_that_can_occur_get_the_chance_of_never_coming(events):
    spec = changed(spec_of(WITH_LOSS, effect=0.5), n=150, events=events, power=None, solve="power")
    never = np.convolve(*(stats.binom.pmf(range(151), 150, chance) for chance in EVENTUALLY))[:events].sum()
    said = re.findall(r"chance of about (\d+)% that the participants never", " ".join(solved(spec).warnings))
    assert list(map(int, said)) == ([pytest.approx(100 * never, abs=1)] if never > 0.01 else [])


def test_a_grid_of_powers_with_looks_shows_that_each_row_has_its_own_events():
    spec = changed(DELAYED, design=TRIAL, interim=BY_SPENDING, n=100, power=None, solve="power", round=True)
    spec["grid"] = {"effect": [0.6, 0.7], "control.median": [12, 18]}
    section = sections(appendix(spec), "Sensitivity")[0]
    assert "need not be the plan's" in section and "futility bounds are set afresh" in section
    hazards = np.log(2) / 18 * np.array([1, 0.7])
    events = 100 * np.sum(1 - (np.exp(-18 * hazards) - np.exp(-36 * hazards)) / (18 * hazards))
    assert number(tables(section)[1][-1][-1]) == pytest.approx(events, abs=1)


def test_a_test_against_a_margin_is_not_called_the_plain_log_rank_test():
    spec = spec_of(TRIAL, effect=1, hypothesis="noninferiority", better="lower", margin=1.3, alpha=0.025)
    assert "taking the margin as the null hazard ratio (the score test of a Cox model)" in statement(appendix(spec))


def test_advice_to_simulate_is_for_the_author_alone():
    spec = spec_of(TRIAL, effect=0.3)
    assert "would check it" in " ".join(solved(spec).warnings)
    assert "overstate the power" in appendix(spec) and "would check it" not in appendix(spec)


def test_a_margin_with_a_delay_is_about_the_whole_study():
    spec = spec_of(TRIAL | {"delay": 6}, effect=1.35, hypothesis="noninferiority", better="lower", margin=1.3)
    spec |= {"alpha": 0.025, "round": True}
    plan = plan_of(spec | {"simulate": {"runs": 300, "seed": 1}})
    assert plan["status"] == "ok" and plan["simulated_power"] == pytest.approx(0.8, abs=0.07)
    text = appendix(spec)
    assert "the hazard ratio is 1.3 at all times" in text and "equal hazards during the delay pull" in text


CURED = {"kind": "survival", "groups": {"a": {}, "b": {"hazard": {0: 0.03, 24: 0}}}, "accrual": 18, "follow_up": 36}


def events_of_the_cured(size, date):
    def chance(entry):
        return 1 - np.exp(-0.03 * np.array([1, 0.7]) * min(date - entry, 24)).mean()

    return size / 18 * integrate.quad(chance, 0, 18, points=[date - 24])[0]


def test_the_last_look_comes_when_its_events_do_though_follow_up_outlasts_them():
    spec = spec_of(CURED, effect=0.7, power=0.9, interim={"at": [0.6], "spending": "obrien_fleming"})
    plan = plan_of(spec)
    most = events_of_the_cured(plan["n_total"], 42)
    assert plan["look2.time"] <= 42
    assert events_of_the_cured(plan["n_total"], plan["look2.time"]) == pytest.approx(min(plan["events"], most))
    said = re.search(r"are expected ([\d.]+)", statement(appendix(spec)))[1]
    assert float(said) == pytest.approx(plan["look2.time"], abs=0.1)
    assert f"events are expected by {said}" in appendix(spec)
    given = plan_of(changed(spec, n=400, power=None, solve="power"))
    assert given["look2.time"] == pytest.approx(42, abs=0.01)


def test_the_chance_of_never_is_in_the_statement_and_its_advice_removes_it():
    spec = spec_of(CURED, effect=0.7, power=0.9, interim={"at": [0.6], "spending": "obrien_fleming"})
    assert "that so many events never occur" in statement(appendix(spec))
    events = int(re.search(r"`events: (\d+)` and a larger `n_total`", " ".join(solved(spec).warnings))[1])
    advised = changed(spec, design=changed(CURED, follow_up=None), events=events, n_total=900)
    advised = changed(advised, solve="power", power=None)
    assert plan_of(advised)["power"] == pytest.approx(0.9, abs=0.002)
    assert "never" not in appendix(advised).partition("## Sensitivity")[0] + " ".join(solved(advised).warnings)


WAITING = {"kind": "survival", "groups": {"a": {}, "b": {"median": 18}}, "accrual": 24}


def events_of_those_waiting(size, date):
    hazards = np.log(2) / 18 * np.array([1, 0.7])
    return size * np.mean(1 - (np.exp(-(date - 24) * hazards) - np.exp(-date * hazards)) / (24 * hazards))


@pytest.mark.parametrize("size", [{"recruit_total": 500}, {"n_total": 450}, {"n": 225}, {}])
@pytest.mark.parametrize("question", [{"events": 300, "power": None, "solve": "power"}, {"solve": "events"}])
def test_more_dropout_makes_a_study_wait_longer_for_its_events(size, question):
    own = {"groups": {"a": {"n": 225}, "b": {"n": 225, "median": 18}}}
    spec = spec_of(WAITING if size else WAITING | own, effect=0.7, dropout=0.1, time_unit="month", **size)
    row = what_if_rows(changed(spec, **question))[0][-1]
    left, date = 500 * (1 - number(row["If instead"].rstrip("%")) / 100), number(row["Study duration (months)"])
    assert left < 450
    assert events_of_those_waiting(left, date) == pytest.approx(number(row["Events"]), abs=1)


def test_a_grid_of_events_shows_how_long_each_would_take():
    spec = spec_of(WAITING, effect=0.7, recruit_total=500, dropout=0.1, events=300, solve="power")
    spec = changed(spec, power=None, grid={"events": [250, 300, 350], "dropout": [0, 0.2]})
    _powers, durations = tables(sections(appendix(spec), "Sensitivity")[0])
    assert events_of_those_waiting(400, number(durations[-1][-1])) == pytest.approx(350, abs=0.5)


@pytest.mark.parametrize(("effect", "is_past"), [(1.1, False), (1.3, True), (1.35, True)])
def test_power_for_a_late_effect_past_the_margin_is_called_what_it_is(effect, is_past):
    spec = spec_of(TRIAL | {"delay": 6}, effect=effect, hypothesis="noninferiority", better="lower", margin=1.3)
    assert ("meant to rule out" in appendix(spec | {"alpha": 0.025})) is is_past


def test_a_study_that_waits_has_the_same_power_curve_however_its_size_is_given():
    own = {"groups": {"a": {"n": 225}, "b": {"n": 225, "median": 18}}}
    spec = changed(spec_of(WAITING, effect=0.7, events=300, solve="power"), power=None)
    by_unit, by_group = (appendix(spec | keys) for keys in ({"n": 225}, {"design": WAITING | own}))
    assert re.search(r"The curve runs from .*?\]", by_unit)[0] in by_group
