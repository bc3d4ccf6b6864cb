import numpy as np
import pytest
from scipy import stats

import powerspec
from tests.report.arithmetic import check_equalities
from tests.report.reading import appendix, assert_cites_what_it_lists, assert_reads_cleanly, number, statement, tables
from tests.specs import changed, plan_of, solved, spec_of, with_design

MEANS = spec_of({"family": "normal", "sd": 2}, effect=0.4, test="t")

FIGURES = """
Interim analyses:
  - what: Pocock, four looks, two-sided
    source: R rpact 3.3.4 `getDesignGroupSequential`
    spec: {design: {kind: influence, sdinf: 1}, effect: 0.1, power: 0.8, round: false, solve: n,
           interim: {at: [0.25, 0.5, 0.75], spending: pocock},
           derive: {expected_share: expected_n_total*inflation/n_total}}
    figures: {look2.z: 2.36752, look4.z: 2.35003, inflation: 1.1963, expected_share: 0.8041}
  - what: Kim–DeMets with binding futility
    source: R rpact 3.3.4 `getDesignGroupSequential`
    spec: {design: {kind: influence, sdinf: 1}, effect: 0.1, alpha: 0.025, sides: 1, power: 0.8, round: false,
           solve: n, interim: {at: [0.3, 0.6], spending: kim_demets, rho: 2,
           futility: {spending: kim_demets, rho: 1.5, binding: true}},
           derive: {expected_share: expected_n_total*inflation/n_total}}
    figures: {look3.z: 1.99956, look1.futility_z: -0.24452, inflation: 1.08146, expected_share: 0.80513}
  - what: Hwang–Shih–DeCani with futility
    source: R rpact 3.3.4 `getDesignGroupSequential`
    spec: {design: {kind: influence, sdinf: 1}, effect: 0.1, alpha: 0.01, sides: 1, power: 0.9, solve: n,
           interim: {at: [0.2, 0.9], spending: hwang_shih_decani, gamma: -2,
           futility: {spending: hwang_shih_decani, gamma: 1}}}
    figures: {look3.z: 2.47668, look2.futility_z: 2.30025, inflation: 1.19172}
  - what: O'Brien and Fleming's classical boundary, two-sided
    source: R rpact 3.3.4 `getDesignGroupSequential`
    spec: {design: {kind: influence, sdinf: 1}, effect: 0.1, power: 0.9, solve: n,
           interim: {at: [0.3, 0.6], boundary: obrien_fleming}}
    figures: {look1.z: 3.63831, look3.z: 1.99279, inflation: 1.01264}
  - what: Pocock's classical boundary with given, binding futility bounds
    source: R rpact 3.3.4 `getDesignGroupSequential`
    spec: &three {design: {kind: influence, sdinf: 1}, effect: 0.1, alpha: 0.025, sides: 1, power: 0.9, round: false,
           solve: n, derive: {expected_share: expected_n_total*inflation/n_total},
           interim: {at: [0.3, 0.6], boundary: pocock, futility: {z: [0, 0.5], binding: true}}}
    figures: {look1.z: 2.28936, look3.z: 2.28936, inflation: 1.21152, expected_share: 0.71124}
  - what: Haybittle–Peto
    source: R rpact 3.3.4 `getDesignGroupSequential`
    spec: {<<: *three, interim: {at: [0.3, 0.6], z: [3, 3]}}
    figures: {look3.z: 1.97764, inflation: 1.00784, expected_share: 0.8390}
  - what: Haybittle–Peto with binding futility
    source: R rpact 3.3.4 `getDesignGroupSequential`
    spec: {<<: *three, interim: {at: [0.3, 0.6], z: [3, 3], futility: {z: [0, 0.5], binding: true}}}
    figures: {look3.z: 1.93886, inflation: 1.07052, expected_share: 0.84671}
  - what: Futility alone, by spending
    source: R rpact 3.3.4 `getDesignGroupSequential`
    spec: {<<: *three, interim: {at: [0.3, 0.6], spending: none, futility: {spending: obrien_fleming}}}
    figures: {look1.futility_z: -0.9774, look2.futility_z: 0.7165, inflation: 1.0370, expected_share: 1.0222}
  - what: Futility alone, binding
    source: R rpact 3.3.4 `getDesignGroupSequential`
    spec: {<<: *three, interim: {at: [0.3, 0.6], spending: none, futility: {z: [0, 0.8], binding: true}}}
    figures: {look3.z: 1.90272, inflation: 1.0809, expected_share: 1.04642}
  - what: Futility at the first look, and efficacy from the second
    source: R rpact 3.3.4 `getDesignGroupSequential`
    spec: {<<: *three, interim: {at: [0.3, 0.6], spending: obrien_fleming, efficacy_at: [0.6],
           futility: {at: [0.3], z: [0]}}}
    figures: {look2.z: 2.66863, look3.z: 1.98097, inflation: 1.08049, expected_share: 0.85012}
  - what: Beta spent from the second look
    source: R rpact 3.3.4 `getDesignGroupSequential`
    spec: {<<: *three, interim: {at: [0.3, 0.6], spending: obrien_fleming, futility: {at: [0.6], spending: pocock}}}
    figures: {look2.futility_z: 1.24961, inflation: 1.17274, expected_share: 0.88777}
  - what: Futility below a conditional power of 20%
    source: R rpact 3.3.4 `getDesignGroupSequential`, given the bounds
    spec: {<<: *three, interim: {at: [0.3, 0.6], spending: obrien_fleming, futility: {conditional_power: 20%}}}
    figures: {inflation: 1.4382, expected_share: 0.97850}
"""


def added_to(spec):
    futility = {"spending": "kim_demets", "rho": 2}
    return changed(spec, interim={"at": [0.4, 0.7], "spending": "obrien_fleming", "futility": futility})


def test_degrees_of_freedom_written_out_follow_the_size_as_the_default_ones_do():
    spec = changed(added_to(MEANS), effect=2)
    assert plan_of(changed(spec, df="2*n - 2"))["n_exact"] == pytest.approx(plan_of(spec)["n_exact"])


def test_interim_looks_hold_the_overall_type_one_error():
    interim = {"at": [0.2, 0.4, 0.6, 0.8], "spending": "pocock", "futility": {"spending": "pocock", "binding": True}}
    plan = plan_of(changed(MEANS, interim=interim, sides=1, simulate={"runs": 200_000, "seed": 3}))
    assert plan["simulated_alpha"] == pytest.approx(0.05, abs=0.002)
    assert plan["simulated_power"] == pytest.approx(plan["achieved_power"], abs=0.005)


AT = {"at": [0.4, 0.7]}
POCOCK = AT | {"spending": "pocock"}
WAYS = {
    "on crossing the classical O'Brien–Fleming boundary": AT | {"boundary": "obrien_fleming"},
    "at least 3 (nominal two-sided p = 0.0027), which is a Haybittle–Peto rule": AT | {"z": [3, 3]},
    "at least 3.5 at the first analysis and 2.8 at the second": AT | {"z": [3.5, 2.8]},
    "will not stop early for efficacy": AT | {"spending": "none", "futility": {"z": [0, 0.5]}},
    "efficacy at the second interim analysis only": POCOCK | {"efficacy_at": [0.7]},
    "first interim analysis only, if the conditional power": POCOCK
    | {"futility": {"at": [0.4], "conditional_power": 0.1}},
    "this rule is binding": AT | {"boundary": "pocock", "futility": {"z": [0, 0], "binding": True}},
    "with no stopping rule": AT | {"spending": "none"},
}


@pytest.mark.parametrize("words", WAYS)
def test_each_way_to_set_bounds_is_simulated_and_stated(words):
    spec = changed(
        MEANS, interim=WAYS[words], simulate={"runs": 40_000, "seed": 5}, report={"figures": [], "tables": []}
    )
    plan, markdown = plan_of(spec), appendix(spec)
    assert plan["simulated_power"] == pytest.approx(plan["achieved_power"], abs=0.008)
    assert_reads_cleanly(markdown)
    assert_cites_what_it_lists(markdown)
    assert check_equalities(markdown) and words in statement(markdown)
    spent = [row[-1] for table in tables(markdown) for row in table if row[0].startswith("Cumulative alpha")]
    assert plan["simulated_alpha"] == pytest.approx(number(spent[0]) if spent else 0.05, abs=0.004)
    assert_reads_cleanly(appendix(changed(spec, effect=None, simulate=None, grid={"effect": [0.4, 0.5]})))


def random_interim(rng):
    at = sorted(rng.choice(np.arange(1, 10) / 10, rng.integers(1, 5), replace=False).tolist())
    efficacy, futility = (sorted(rng.choice(at, rng.integers(1, len(at) + 1), replace=False).tolist()) for _ in "ef")
    upper = [{"spending": "obrien_fleming"}, {"boundary": "pocock"}, {"boundary": "obrien_fleming"}]
    upper = [way | {"efficacy_at": efficacy} for way in (*upper, {"z": [3.2] * len(efficacy)})] + [{"spending": "none"}]
    lower = [{"spending": "pocock"}, {"z": rng.uniform(-1, 1, len(futility)).tolist()}]
    lower = [way | {"binding": bool(rng.integers(2))} for way in lower] + [{"conditional_power": 0.15}]
    return {"at": at, **rng.choice(upper), "futility": {"at": futility, **rng.choice(lower)}}


@pytest.mark.parametrize("seed", range(16))
def test_any_bounds_have_their_level_power_and_size_in_a_random_walk(seed):
    rng = np.random.default_rng(seed)
    interim = random_interim(rng)
    spec = spec_of({"kind": "influence", "sdinf": 1}, effect=0.1, sides=1, round=False, interim=interim)
    plan, times = plan_of(spec), np.array([*interim["at"], 1])
    upper, lower = (
        np.array([plan.get(f"look{k + 1}.{key}") for k in range(len(times))], float) for key in ("z", "futility_z")
    )
    noise = (rng.standard_normal((200_000, len(times))) * np.sqrt(np.diff(times, prepend=0))).cumsum(1) / np.sqrt(times)

    def stopped(z, lower):
        look = ((z >= upper) | (z < lower) | (times == 1)).argmax(1)
        return np.mean(z[np.arange(len(z)), look] >= upper[look]), times[look].mean() * plan["n"]

    assert stopped(noise, lower if interim["futility"].get("binding") else np.nan)[0] == pytest.approx(0.05, abs=0.002)
    power, size = stopped(noise + 0.1 * np.sqrt(plan["n"] * times), lower)
    assert (power, size) == pytest.approx((0.8, plan["expected_n_total"]), rel=0.005)
    assert plan_of(changed(spec, n=plan["n"], power=None, solve="power"))["power"] == pytest.approx(0.8)


def test_a_look_without_a_bound_is_blank_in_a_row_that_is_ok():
    interim = POCOCK | {"efficacy_at": [0.7], "futility": {"at": [0.4], "z": [0]}}
    result = solved(changed(MEANS, interim=interim, grid={"effect": [0.4, 0.5]}))
    assert [result.plan[name] for name in ("look1.z", "look1.alpha", "look2.futility_z")] == [None] * 3
    assert list(result.columns["status"]) == ["ok", "ok"] and np.isnan(result.columns["look1.z"]).all()


def test_the_conditional_power_is_a_name_like_any_other():
    name, spec = "interim.futility.conditional_power", changed(MEANS, round=False)
    rows = solved(changed(spec, interim=POCOCK | {"futility": {}}, grid={name: [0.1, 0.3, 0.999]})).columns
    assert list(rows["status"]) == ["ok", "ok", "invalid"]
    trend = rows["look1.futility_z"][:2] / np.sqrt(0.4)  # the final z that it points to
    assert stats.norm.cdf((trend - rows["look3.z"][:2]) / np.sqrt(0.6)) == pytest.approx([0.1, 0.3])
    found = plan_of(changed(spec, interim=POCOCK | {"futility": {}}, n=rows["n"][1], solve=name))
    assert found[name] == pytest.approx(0.3)


def test_looks_stay_at_their_events_when_the_final_number_varies():
    interim = {"events": [170, 336], "spending": "pocock", "futility": {"at": [170], "z": [0]}}
    spec = spec_of({"kind": "survival"}, effect=0.75, events=500, interim=interim)
    spec = changed(spec, power=None, solve="power")
    rows = solved(spec | {"grid": {"events": [300, 337, 420, 500]}}).columns
    assert list(rows["status"]) == ["invalid", "invalid", "ok", "ok"] and list(rows["look2.events"][2:]) == [336, 336]
    by_shares = {"at": [170 / 420, 0.8], "spending": "pocock", "futility": {"at": [170 / 420], "z": [0]}}
    assert rows["power"][2] == pytest.approx(plan_of(changed(spec, events=420, interim=by_shares))["power"])
    assert "after 170 and 336 events (34% and 67.2% of the final number)" in statement(appendix(spec))
    for changes, words in [
        ({"events": 336}, "must come before the final number of events. List only"),
        ({"events": None, "power": 0.8, "solve": "events"}, "needs the final number"),
        ({"interim": interim | {"events": [0.3, 0.6]}}, "whole number of events"),
        ({"interim": {"at": [170], "spending": "pocock"}}, "go in `interim.events`"),
    ]:
        with pytest.raises(powerspec.SpecError, match=words):
            powerspec.run(changed(spec, **changes))


def test_a_look_is_picked_by_its_rounded_fraction():
    interim = {"at": ["1/3", "2/3"], "spending": "pocock", "efficacy_at": [0.67]}
    plan = plan_of(changed(MEANS, interim=interim))
    assert plan["look1.z"] is None and plan["look2.z"] > 2


def test_costly_futility_is_warned_of_and_keeps_the_power_of_its_bounds():
    assert "very strict" in solved(changed(MEANS, interim=POCOCK | {"futility": {"z": [2, 2]}})).warnings[0]
    interim = {"at": [0.5], "spending": "obrien_fleming", "futility": {"spending": "obrien_fleming"}}
    spec = changed(MEANS, interim=interim, effect=0.1, alpha=0.025, sides=1, n=200, power=None, solve="power")
    result = solved(spec | {"simulate": {"runs": 100_000, "seed": 1}})
    assert result.plan["power"] == pytest.approx(result.plan["simulated_power"], abs=0.002)
    assert result.plan["power"] > 0.004 and "very strict" in result.warnings[0]


def test_the_default_curve_keeps_the_plans_futility_bounds():
    interim = {"at": [0.5], "spending": "obrien_fleming", "futility": {"spending": "obrien_fleming"}}
    spec = changed(MEANS, interim=interim, test="wald", n=420, power=None, solve="power")
    held = interim | {"futility": {"z": [plan_of(spec)["look1.futility_z"]]}}
    power = plan_of(changed(spec, interim=held, n=140))["power"]
    assert f"from {int(1000 * power) / 10}% at 280" in appendix(spec)
    assert "| Futility bound (z) at analysis 1 |" in appendix(changed(spec, grid={"effect": [0.3, 0.4]}))


def test_a_small_t_test_with_strict_futility_has_a_power():
    interim = {"at": [0.3], "spending": "none", "futility": {"conditional_power": 0.4}}
    spec = changed(MEANS, interim=interim, effect=2, n=20, power=None, solve="power")
    plan = plan_of(changed(spec, simulate={"runs": 20_000, "seed": 1}))
    assert plan["power"] == pytest.approx(plan["simulated_power"], abs=0.02)


def test_a_cluster_trials_looks_take_whole_clusters():
    spec = changed(
        with_design(MEANS, cluster={"size": 20, "icc": 0.05}), interim=POCOCK, n=33, power=None, solve="power"
    )
    plan = plan_of(spec)
    assert [plan[f"look{k}.clusters"] for k in (1, 2, 3)] == [28, 48, 66]
    assert "28 and 48 complete clusters, with 560 and 960 participants" in statement(appendix(spec))


@pytest.mark.parametrize(
    ("interim", "words"),
    [
        (POCOCK | {"at": [0.6, 0.5]}, "out of order"),
        (POCOCK | {"at": [0.5, 1]}, "below 1"),
        (POCOCK | {"at": [0.5, 0.501]}, "too close"),
        ({}, "needs `at` or `events`"),
        ({"spending": "pocock"}, "needs `at` or `events`"),
        (POCOCK | {"events": [100]}, "`at` and `events` each set"),
        (AT | {"futility": {"z": [0, 0]}}, "`spending: none` for no early stopping"),
        (POCOCK | {"boundary": "pocock"}, "`spending` and `boundary` each set"),
        (AT | {"spending": "haybittle_peto"}, r"write `z: \[3, 3\]`"),
        (AT | {"z": [3, 3, 1.96]}, "2, not 3. Leave out the final"),
        (AT | {"z": [3]}, "`interim.efficacy_at`"),
        (AT | {"z": [-3, -3]}, "above 0"),
        (AT | {"z": [0.001, 0.001]}, r"`qnorm\(1 - 0.001/2\)`"),
        (AT | {"z": [2, 2]}, "leave some of alpha"),
        (AT | {"z": [3, 30]}, "between -8 and 8"),
        (AT | {"spending": "none", "efficacy_at": [0.4]}, "leaves no bounds"),
        (AT | {"boundary": "pocock", "gamma": 1}, "It goes with `spending: hwang"),
        (POCOCK | {"efficacy_at": [2]}, "picks from the interim looks.*`0.4` and `0.7`"),
        (POCOCK | {"futility": {"at": [0.7, 0.4], "z": [0, 1]}}, "out of order"),
        (POCOCK | {"futility": {"binding": True}}, "needs `spending`, `z` or `conditional_power`"),
        (POCOCK | {"futility": {"z": [0, 0], "conditional_power": 0.1}}, "Keep one"),
        (POCOCK | {"futility": {"z": [0, 2.9]}}, "below that look's efficacy bound"),
        (POCOCK | {"futility": {"conditional_power": 10}}, "write 10%"),
        (POCOCK | {"futility": {"conditional_power": 0.1, "binding": True}}, "non-binding"),
    ],
)
def test_impossible_looks_are_refused(interim, words):
    with pytest.raises(powerspec.SpecError, match=words) as error:
        powerspec.run(changed(MEANS, interim=interim))
    assert len(error.value.errors) == 1


def test_a_parameter_may_be_called_interim():
    spec = spec_of({"family": "normal", "sd": 1}, effect="interim", parameters={"interim": 0.5})
    assert plan_of(spec)["n"] == 64
