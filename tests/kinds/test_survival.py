import pytest

from tests.specs import changed, plan_of, spec_of

SURVIVAL = {
    "kind": "survival",
    "groups": {"a": {}, "b": {"median": 12}},
    "accrual": 12,
    "follow_up": 9,
    "loss_hazard": 0.01,
}
DESIGNS = {
    "schoenfeld": spec_of(SURVIVAL, effect=0.75, test="schoenfeld"),
    "freedman": spec_of(SURVIVAL, effect=1.3, test="freedman"),
}
STACKED = ["schoenfeld + margin + interim"]

FIGURES = """
Survival:
  - what: Schoenfeld, 2:1, with loss to follow-up
    source: R rpact 3.3.4 `getSampleSizeSurvival`
    spec: &trial {design: {kind: survival, allocation: "2:1", groups: {a: , b: {median: 18}}, accrual: 24,
           follow_up: 18, loss_hazard: 0.004}, effect: 0.7, alpha: 0.025, sides: 1, power: 0.9, round: false, solve: n}
    figures: {events_exact: 371.6752, n_total: 663.9881}
  - what: The same, by Freedman
    source: R rpact 3.3.4 `getSampleSizeSurvival`
    spec: {<<: *trial, test: freedman}
    figures: {events_exact: 336.2375, n_total: 600.6797}
  - what: The same, non-inferiority at 1.3
    source: R rpact 3.3.4 `getSampleSizeSurvival`
    spec: {<<: *trial, effect: 1, hypothesis: noninferiority, better: lower, margin: 1.3}
    figures: {events_exact: 686.9093, n_total: 1070.440}
  - what: The same, O'Brien–Fleming with non-binding futility
    source: R rpact 3.3.4, whose looks are at fractional events
    spec: {<<: *trial, interim: {at: [0.5, 0.75], spending: obrien_fleming, futility: {spending: obrien_fleming}}}
    figures: {look1.z: 2.96259, look3.z: 2.01408, look2.futility_z: 1.29166, inflation: 1.08282, events_exact: 402.458,
           look2.time: [31.48, 0.12]}
"""


def recruiting(follow_up, **keys):
    """Twenty participants a month, and one look."""
    design = {"kind": "survival", "groups": {"a": {}, "b": {"median": 24}}, "accrual": "n_total/20"}
    interim = {"at": [0.5], "spending": "pocock"}
    spec = spec_of(design | {"follow_up": follow_up}, effect=0.7, alpha=0.025, sides=1, power=0.9, interim=interim)
    return changed(spec, **keys)


def test_looks_leave_an_input_that_depends_on_the_size_at_its_value():
    """The figures are rpact 3.3.4's, from getSampleSizeSurvival and getPowerSurvival with accrualIntensity = 20."""
    assert plan_of(recruiting(6))["n_exact"] == pytest.approx(407.045, abs=0.005)
    assert plan_of(recruiting("48 - accrual"))["n_exact"] == pytest.approx(372.33, abs=0.005)
    assert plan_of(recruiting(6, n_total=700, power=None, solve="power"))["power"] == pytest.approx(0.8218, abs=0.001)
