import re

import numpy as np
import pytest
from scipy import stats

import powerspec
from tests.report.reading import appendix, statement
from tests.specs import changed, one, plan_of, solved, spec_of, with_design

_BOTH = {"kind": "diagnostic", "sensitivity": 0.8, "specificity": 0.7, "prevalence": 0.3}
_WIDTH = {"hypothesis": "precision", "half_width": 0.03, "power": None}
_FLOORS = {"null_sensitivity": 0.72, "null_specificity": 0.62}
DESIGNS = {
    "accuracy, Wald": changed(spec_of(_BOTH, test="wald"), **_WIDTH),
    "accuracy, Wilson": changed(with_design(spec_of(_BOTH, test="score"), specificity=None), **_WIDTH),
    "accuracy, Clopper–Pearson": changed(with_design(spec_of(_BOTH, test="exact"), sensitivity=None), **_WIDTH),
    "accuracy, score tests": spec_of(_BOTH | _FLOORS, test="score"),
}
ESTIMATE, TESTED = DESIGNS["accuracy, Wald"], DESIGNS["accuracy, score tests"]
REFUSED = {"accuracy, score tests + precision": "tests nothing"}
# The other measure sets the size.
IDLE = {
    design + layer: ("specificity", "null_specificity")
    for design in ("accuracy, Wald", "accuracy, score tests")
    for layer in ("", " + precision", " + design_effect")
}
NO_ONE_SOLUTION = IDLE

FIGURES = """
Diagnostic accuracy:
  - what: Sensitivity by Wilson's interval
    source: R presize 0.3.9 `prec_sens`
    spec: {design: {kind: diagnostic, sensitivity: 0.79, prevalence: 0.7}, test: score, hypothesis: precision,
           half_width: 0.04, solve: n}
    figures: {n_exact: 566.30}
  - what: Specificity by the exact interval
    source: R `binom.test`, for 40 of 100
    spec: {design: {kind: diagnostic, specificity: 0.4, prevalence: 0.6}, test: exact, hypothesis: precision, n: 250,
           solve: half_width}
    figures: {half_width: 0.099748}
"""


def test_buderers_two_sizes_and_the_larger_is_the_answer():
    columns = solved(ESTIMATE | {"grid": {"prevalence": [0.1, 0.9]}}).columns
    needs = (stats.norm.isf(0.025) / 0.03) ** 2 * np.array([0.16 / np.array([0.1, 0.9]), 0.21 / np.array([0.9, 0.1])])
    assert np.stack([columns["n_sensitivity"], columns["n_specificity"]]) == pytest.approx(needs)
    assert columns["n_exact"] == pytest.approx(needs.max(0))


@pytest.mark.parametrize("test", ["wald", "score", "exact"])
@pytest.mark.parametrize("both_tails", [False, True])
def test_each_measure_is_tested_as_one_proportion(test, both_tails):
    question = {"test": test, "both_tails": both_tails, "power": None, "solve": "power"}
    plan = plan_of(changed(TESTED, n=100, **question))
    for name, value, null, size in (("sensitivity", 0.8, 0.72, 30), ("specificity", 0.7, 0.62, 70)):
        alone = changed(spec_of(one("bernoulli", "identity"), effect=value, null_effect=null, n=size), **question)
        assert plan[f"power_{name}"] == pytest.approx(plan_of(alone)["power"])
    assert plan["power"] == plan["power_sensitivity"]
    assert plan["power_both"] == pytest.approx(plan["power_sensitivity"] * plan["power_specificity"])


@pytest.mark.parametrize("seed", range(4))
def test_the_exact_size_is_the_first_at_which_both_tests_have_the_power(seed):
    rng = np.random.default_rng(seed)
    nulls = rng.uniform(0.6, 0.85, 2)
    values = dict(zip(("sensitivity", "specificity", *_FLOORS), map(float, [*(nulls + 0.12), *nulls]), strict=True))
    spec = changed(with_design(TESTED, **values, prevalence=rng.uniform(0.1, 0.6)), test="exact")
    plan = plan_of(spec)
    sizes = {"n": {"from": 10, "to": 2 * plan["n"], "step": 1}}
    rows = solved(changed(spec, power=None, solve="power", grid=sizes)).columns
    assert (plan["n"], plan["n_stable"]) == (rows["n"][rows["power"] >= 0.8][0], rows["n"][rows["power"] < 0.8][-1] + 1)


def test_a_perfect_test_needs_as_many_as_would_all_be_right_by_chance_at_the_null():
    spec = with_design(
        TESTED, sensitivity=1, null_sensitivity=0.9, specificity=None, null_specificity=None, prevalence=1
    )
    assert plan_of(changed(spec, test="exact", sides=1))["n"] == np.ceil(np.log(0.05) / np.log(0.9))


def test_the_exact_test_is_simulated_and_stated():
    spec = changed(TESTED, test="exact", simulate={"seed": 1, "runs": 4000})
    plan = plan_of(spec)
    assert plan["simulated_power"] == pytest.approx(0.8, abs=0.03) and plan["simulated_alpha"] < 0.056
    words = statement(appendix(spec | {"report": {"figures": [], "tables": []}}))
    assert "an exact binomial test" in words and "These results hold at the expected numbers." in words


def test_an_exact_tests_power_on_average_is_the_simulated_one():
    design = {"kind": "diagnostic", "sensitivity": 0.95, "null_sensitivity": 0.85, "prevalence": 0.1}
    result = solved(spec_of(design, test="exact", power=0.9, simulate={"seed": 1, "runs": 20000}))
    assert any("on average the power is 86.4%" in warning for warning in result.warnings)
    assert result.plan["simulated_power"] == pytest.approx(0.864, abs=0.008)
    enough = int(re.search(r"With ([\d,]+) analysed", " ".join(result.warnings))[1].replace(",", ""))
    larger = changed(spec_of(design, test="exact", simulate={"seed": 1}), n=enough, power=None, solve="power")
    assert plan_of(larger)["simulated_power"] == pytest.approx(0.9, abs=0.008)


def test_two_exact_tests_are_averaged_together_over_the_number_with_the_condition():
    floors = dict.fromkeys(_FLOORS, 0.85)
    design = {"kind": "diagnostic", "sensitivity": 0.95, "specificity": 0.9, "prevalence": 0.25, **floors}
    spec = spec_of(design, test="exact", sides=1, alpha=0.025, power=0.9)
    total = int(plan_of(spec)["n"])
    ill = np.arange(total + 1)
    first, second = (
        stats.binom.sf(stats.binom.isf(0.025, sizes, 0.85), sizes, value)
        for sizes, value in ((ill, 0.95), (total - ill, 0.9))
    )
    found = [np.floor(1000 * stats.binom.pmf(ill, total, 0.25) @ x) / 10 for x in (first, second, first * second)]
    words = "{}% for the sensitivity and {}% for the specificity, and the chance that both tests succeed is {}%."
    markdown = appendix(spec)
    assert words.format(*found) in statement(markdown) and statement(markdown).count("both tests succeed") == 1
    assert f"on average the power is {found[1]}%" in markdown and "## Sensitivity" not in markdown


def test_solving_for_the_prevalence_states_both_ends():
    text = statement(appendix(with_design(ESTIMATE, prevalence=None) | {"n": 3000, "solve": "prevalence"}))
    needs = (stats.norm.isf(0.025) / 0.03) ** 2 * np.array([0.16, 0.21]) / 3000
    assert f"at least {needs[0]:.1%}" in text and f"at most {1 - needs[1]:.1%}" in text


def test_the_simulation_reports_the_worse_measure_even_if_it_does_not_set_the_size():
    plan = plan_of(with_design(ESTIMATE, specificity=0.998) | {"simulate": {"seed": 1}})
    assert plan["simulated_coverage"] < 0.93 and plan["simulated_half_width"] == pytest.approx(0.03, rel=0.01)


def test_the_statement_gives_everyone_those_with_the_condition_and_what_sets_the_size():
    text = statement(appendix(ESTIMATE))
    assert "2,277 participants" in text and "about 683 are expected to have the condition" in text
    assert "The sensitivity sets this size; the specificity alone would need 1,281" in text


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (changed(with_design(ESTIMATE, sensitivity=1, specificity=None), test="exact"), "far from symmetric"),
        (with_design(TESTED, prevalence=0.45), "needs both tests to succeed"),
        (with_design(ESTIMATE, sensitivity=0.99), "false negatives are expected. The Wald interval"),
        (
            with_design(TESTED, specificity=0.9999, null_specificity=0.995, prevalence=0.9, sensitivity=0.9),
            "`test: exact`",
        ),
    ],
)
def test_what_is_doubted(spec, words):
    assert any(words in warning for warning in solved(spec).warnings)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (with_design(ESTIMATE, sensitivity=None, specificity=None), "or both"),
        (with_design(ESTIMATE, sensitivity=1), "use test: exact"),
        (with_design(ESTIMATE, prevalence=1), "above 0 and below 1"),
        (with_design(TESTED, null_specificity=None), "`null_specificity` is missing"),
        (with_design(TESTED, sensitivity=None), "needs the `sensitivity`"),
        (with_design(TESTED, null_sensitivity=0.85), "must be above null_sensitivity"),
        (changed(ESTIMATE, half_width=5), "write 5%"),
        (changed(TESTED, hypothesis="noninferiority", margin=0.1, better="higher"), "write `null_sensitivity`"),
    ],
)
def test_what_is_refused(spec, message):
    with pytest.raises(powerspec.SpecError, match=message):
        powerspec.run(spec)
