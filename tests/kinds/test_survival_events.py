"""Designs that rest on their events, what is refused, and what the appendix says."""

import re

import numpy as np
import pytest
from scipy import stats

import powerspec
from tests.kinds.test_survival import HISTORICAL, POINTS, SURVIVAL
from tests.report.arithmetic import check_equalities
from tests.report.reading import appendix, assert_cites_what_it_lists, assert_reads_cleanly
from tests.specs import changed, plan_of, solved, spec_of, with_design

ALONE = spec_of({"kind": "survival"}, effect=0.7, solve="events")
DATED = spec_of(SURVIVAL, effect=0.7, time_unit="month")
TIMED = changed(with_design(DATED, follow_up=None), n_total=600, events=300, power=None, solve="power")
VACCINE = changed(ALONE, test="exact", effect=None, reduction=0.7, effect_label="vaccine efficacy", alpha=0.025)
VACCINE |= {"hypothesis": "superiority", "better": "lower", "margin": 0.7}
LOOK = {"at": [0.5], "spending": "pocock"}


def test_events_alone_leave_the_sizes_blank_and_give_back_the_effect():
    plan = plan_of(changed(ALONE, round=False))
    assert plan["events"] == pytest.approx(4 * ((stats.norm.isf(0.025) + stats.norm.ppf(0.8)) / np.log(0.7)) ** 2)
    assert plan["n"] is plan["n_total"] is None
    assert plan_of(changed(ALONE, events=plan["events"], effect=None, solve="reduction"))["reduction"] == pytest.approx(
        0.3
    )


@pytest.mark.parametrize("test", ["schoenfeld", "freedman", "lachin_foulkes", "lakatos"])
@pytest.mark.parametrize("interim", [None, LOOK], ids=["fixed", "a look"])
def test_any_two_of_size_events_and_follow_up_give_the_third(test, interim):
    spec = changed(with_design(DATED, allocation="3:2"), test=test, interim=interim, round=False)
    plan = plan_of(spec)
    for_size = plan_of(changed(spec, solve="events"))
    for_date = plan_of(changed(with_design(spec, follow_up=None), n=plan["n"], solve="events"))
    assert (for_size["events"], for_date["events"]) == pytest.approx([plan["events_exact"]] * 2)
    assert (for_size["n_total"], for_date["follow_up"]) == pytest.approx((plan["n_total"], 9))


def test_event_probability_links_size_and_events_both_ways():
    spec = changed(with_design(ALONE, event_probability=0.4), events=247, power=None, solve="power")
    assert plan_of(spec)["n_total"] == 618
    assert plan_of(changed(with_design(spec, event_probability=None), n_total=494))["event_probability"] == 0.5


def test_rates_recruit_those_who_will_drop_out_too():
    plan = plan_of(changed(with_design(DATED, accrual=None, accrual_rates={0: 5, 4: 20}), dropout=0.2))
    assert 20 + 20 * (plan["accrual"] - 4) == pytest.approx(plan["recruit_total"])


def test_the_advice_on_events_out_of_reach_gives_the_limits():
    design = {"kind": "survival", "groups": {"a": {}, "b": {"hazard": 0.06}}, "accrual": 12, "loss_hazard": 0.02}
    spec = changed(spec_of(design, effect=0.5), n_total=300, events=280, power=None, solve="power")
    chance = (0.03 / 0.05 + 0.06 / 0.08) / 2  # that the event comes before the loss
    most, fewest = int(300 * chance), int(280 / chance)
    with pytest.raises(powerspec.SpecError, match=f"The most is about {most},.* `n_total` well above {fewest}"):
        powerspec.run(spec)
    assert plan_of(changed(spec, events=most))["status"] == plan_of(changed(spec, n_total=fewest + 2))["status"] == "ok"


@pytest.mark.parametrize("size", [{"recruit_total": 400, "dropout": 0.2}, {"n": 150}, {"n_total": 300, "dropout": 0.2}])
def test_that_advice_is_in_the_terms_of_the_size_given(size):
    spec, key = changed(with_design(TIMED, loss_hazard=0.02), **{"n_total": None} | size), next(iter(size))
    with pytest.raises(powerspec.SpecError) as error:
        powerspec.run(spec)
    least = int(re.search(rf"raise `{key}` well above (\d+)", str(error.value))[1])
    assert plan_of(changed(spec, **{key: least + 2}))["status"] == "ok"
    with pytest.raises(powerspec.SpecError):
        powerspec.run(changed(spec, **{key: least - 2}))


def test_events_that_can_never_be_reached():
    rows = solved(changed(TIMED, grid={"events": [300, 550]})).columns
    assert list(rows["status"]) == ["ok", "invalid"] and "can never be reached" in rows["note"][1]
    for spec in (TIMED, changed(TIMED, test="exact"), with_design(TIMED, delay=2)):
        plan = plan_of(changed(spec, n_total=200, events=None, power=0.8, solve="events"))
        assert plan["status"] == "unreachable" and "can never be reached" in plan["note"]


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (changed(TIMED, events=50), "before recruitment ends"),
        (with_design(DATED, accrual_rates={0: 1, 14: 2}), "the rate from 14 on is never reached"),
        (with_design(VACCINE, event_probability=0.3), "needs rare events"),
        (changed(ALONE, effect=None, events=300, solve="effect"), "`direction: decrease`"),
        (changed(DATED, time_unit=None, unit="months"), "`time_unit: month`"),
    ],
)
def test_cautions(spec, words):
    assert any(words in warning for warning in solved(spec).warnings)


@pytest.mark.parametrize("seed", range(3))
def test_the_case_split_by_enumeration(seed):
    rng = np.random.default_rng(seed)
    ratio, effect, margin = rng.integers(1, 4), rng.uniform(0.1, 0.35), rng.uniform(0.7, 1)
    events = np.arange(1, 400)
    null, planned = (ratio * x / (1 + ratio * x) for x in (margin, effect))
    most = stats.binom.ppf(0.025, events, null) - 1
    enough = stats.binom.cdf(most, events, planned) >= 0.8
    plan = plan_of(changed(with_design(VACCINE, allocation=f"{ratio}:1"), reduction=1 - effect, margin=margin))
    assert (plan["events"], plan["events_stable"]) == (events[enough][0], events[~enough][-1] + 1)
    assert plan["critical_events"] == most[enough][0]


@pytest.mark.parametrize(
    "spec",
    [
        changed(ALONE, interim=LOOK),
        with_design(ALONE, nonadherence=0.2),
        with_design(ALONE, event_probability=0.6),
        changed(with_design(DATED, groups={"a": {}, "b": {"median": 400}}), test="exact", effect=0.3, solve="events"),
    ],
    ids=["events alone", "non-adherence", "event_probability", "exact, with times"],
)
def test_simulation_of_event_driven_designs(spec):
    plan = plan_of(changed(spec, simulate={"runs": 3000, "seed": 3}))
    assert plan["simulated_power"] == pytest.approx(plan["achieved_power"], abs=0.03)
    assert plan["simulated_alpha"] == pytest.approx(plan.get("achieved_alpha", 0.05), abs=0.014)


def curve(**keys):
    return with_design(DATED, groups={"a": {}, "b": keys})


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (curve(hazard={0: 0.1, 9: 0.2, 6: 0.1}), "out of order: 6 follows 9"),
        (curve(hazard={"six": 0.1}), "is a time, and `six` is not"),
        (curve(hazard={3: 0.1}), "starts at the time 3"),
        (curve(hazard={0: 0.1, 6: -0.1}), "Give a rate of 0 or more"),
        (curve(hazard={0: 0}), "is 0 at all times"),
        (curve(survival={6: 0.5, 12: 0.6}), "cannot rise"),
        (curve(risk={6: 0.5, 12: 0.4}), "cannot fall"),
        (curve(survival={6: 73}), "Write 73% or 0.73"),
        (curve(survival={0: 0.9, 6: 0.5}), "when nobody has had the event"),
        (curve(survival={6: 1}), "nobody ever has the event"),
        (changed(curve(hazard={0: 0.1}), grid={"b.hazard": [0.1, 0.2]}), "is a table, which is fixed"),
        (with_design(curve(hazard=0.1), shape=2), "a Weibull hazard is not constant"),
        (with_design(curve(risk={6: 0.3}), shape=2), "which has its own"),
        (with_design(DATED, accrual_rates={0: 5, 3: -1}), "Give a rate of 0 or more"),
        (with_design(DATED, accrual=None, accrual_rates={0: 5, 3: 0}), "The last of the `accrual_rates` is 0"),
        (with_design(DATED, accrual_rates={0: 0, 20: 1}), "ends before any of the accrual_rates"),
        (with_design(DATED, loss={"share": 0.1, "at": 12}), "both give the loss"),
        (with_design(DATED, loss_hazard=None, loss={"share": 0.1}), "`loss.at` is missing"),
        (with_design(DATED, event_probability=0.5), "cannot be combined with dates"),
        (changed(DATED, events=300), "does not depend on `n`"),
        (with_design(TIMED, follow_up=9), "fix each other"),
        (changed(TIMED, events=550), "can never be reached"),
        (changed(ALONE, solve="n"), "For events alone, write `solve: events`"),
        (changed(ALONE, dropout=0.1), "It goes with a size"),
        (with_design(ALONE, delay=3), "depends on when the events occur"),
        (changed(with_design(DATED, delay=3), test="schoenfeld"), "cannot be combined with `delay`"),
        (
            with_design(changed(TIMED, interim={"events": [99], "z": [3]}), fleming_harrington={"rho": 1}),
            "`interim.at`",
        ),
        (with_design(DATED, delay=21), "must be over before the study ends"),
        (with_design(DATED, loss_hazard=None, loss="5%"), "`loss: {share: 5%, at: T}`"),
        (changed(VACCINE, better="higher", margin="30%"), "`better: lower` and `margin: 0.7`"),
        (changed(with_design(DATED, accrual=None, accrual_rates={0: 9}), solve="accrual"), "Write `solve: n`"),
        (spec_of(HISTORICAL, effect=0.7, interim=LOOK), "historical control cannot be combined with `interim`"),
        (spec_of(HISTORICAL | {"allocation": "2:1"}, effect=0.7), "has no members"),
        (with_design(DATED, groups={"a": {"historical": True, "median": 9}, "b": {}}), "first group cannot be"),
        (changed(DATED, test="wu"), "Write `historical: true`"),
        (changed(DATED, test="exact"), "Write `solve: events`"),
        (changed(VACCINE, events=40.5, power=None, solve="power"), "whole number of events"),
    ],
)
def test_what_is_refused(spec, words):
    with pytest.raises(powerspec.SpecError) as refusal:
        powerspec.run(spec)
    assert len(refusal.value.errors) == 1 and words in str(refusal.value)


def test_names_that_came_later_keep_their_meaning_as_a_specs_own():
    spec = changed(with_design(DATED, follow_up="12 - delay"), interim=LOOK, derive={"expected_events": "events/2"})
    rows = solved(changed(spec, parameters={"shape": 2}, where="shape > 1", grid={"delay": [3]})).columns
    assert rows["n"] == [plan_of(changed(DATED, interim=LOOK))["n"]] and rows["expected_events"] == rows["events"] / 2


CROSSING = with_design(DATED, groups={"a": {"hazard": {0: 0.07, 3: 0.03}}, "b": {"median": 12}})
RAMPED = with_design(DATED, delay=3, accrual=None, accrual_rates={0: 10, 6: 30})


@pytest.mark.parametrize(
    ("spec", "said", "unsaid"),
    [
        (
            changed(ALONE, interim=LOOK),
            ["It is event-driven", "assumes proportional hazards."],
            ["articipants", "ecruit"],
        ),
        (TIMED, ["With 300 events, the study has", "after recruitment starts"], ["of follow-up after it ends"]),
        (
            VACCINE,
            ["events occur in the treatment group: a split of", "vaccine efficacy of more than 30%"],
            ["log-rank"],
        ),
        (changed(RAMPED, interim=LOOK), ["10 per month at first and 30 from 6", "average hazard ratio |"], ["uniform"]),
        (changed(TIMED, events=50), ["of the planned 600 participants", "ends sooner"], ["in the analysis,"]),
        (changed(CROSSING, effect=None), ["hazard overall in the"], ["proportional hazards;", "constant hazards"]),
        (spec_of(POINTS, effect=0.7), ["60% at 6 time units and 45% at 12", "Expected recruitment and events"], []),
        (spec_of(HISTORICAL, effect=0.7), ["a one-sample log-rank test", "with shape 1.3"], ["in each group"]),
        (with_design(RAMPED, fleming_harrington={"gamma": 1}), ["with ρ = 0 and γ = 1", "Harrington DP"], []),
        (with_design(DATED, loss_hazard=None, loss={"share": "5%", "at": 12}), ["follow-up of 5% by 12 months"], []),
    ],
)
def test_the_appendix(spec, said, unsaid):
    markdown = appendix(spec)
    assert_reads_cleanly(markdown)
    assert_cites_what_it_lists(markdown)
    assert check_equalities(markdown)
    text = markdown.partition("## Provenance")[0]
    assert [words for words in said if words not in text] == [words for words in unsaid if words in text] == []


@pytest.mark.parametrize("shape", [None, 1.5])
def test_an_event_from_every_participant_has_no_expected_date(shape):
    design = {"kind": "survival", "groups": {"a": {}, "b": {"median": 18}}, "accrual": 12}
    spec = changed(TIMED, design=changed(design, shape=shape), grid={"events": [599, 600]})
    assert list(solved(spec).columns["status"]) == ["ok", "invalid"]
