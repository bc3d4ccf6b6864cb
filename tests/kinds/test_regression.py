import numpy as np
import pytest

import powerspec
from powerspec.stats import fits
from tests.report.reading import appendix, assert_cites_what_it_lists, assert_reads_cleanly
from tests.specs import changed, plan_of, solved, spec_of, with_design

_EXPOSURE = {"kind": "regression", "event_probability": 0.4, "exposure_sd": 4, "per": 2}
DESIGNS = {
    "linear regression": spec_of(
        {"kind": "regression", "model": "linear", "predictors": 2, "covariates": 2}, cohens_f2=0.06, test="f"
    ),
    "logistic regression": spec_of(_EXPOSURE | {"model": "logistic"}, effect=1.15, test="wald"),
    "Cox regression": spec_of(_EXPOSURE | {"model": "cox", "collinearity": 0.1}, effect=0.86, test="wald"),
}
LINEAR, LOGISTIC, COX = DESIGNS.values()
_YES_OR_NO = {"kind": "regression", "model": "logistic", "event_probability": 0.3, "exposed": 0.3}
BINARY = spec_of(_YES_OR_NO | {"collinearity": 0.2}, effect=0.55)
ROUGH = {"linear regression": 0.02}  # its predictors are drawn, and not fixed
ROUGH |= dict.fromkeys(("logistic regression + equivalence", "Cox regression + equivalence"), 0.03)

FIGURES = """
Regression:
  - what: Linear regression, five predictors
    source: R pwr `pwr.f2.test`
    spec: {design: {kind: regression, model: linear, predictors: 5}, cohens_f2: 0.1/0.9, n: 95, solve: power}
    figures: {power: 0.673586}
  - what: Logistic regression
    source: Hsieh, Bloch and Larsen (1998), table II, as quoted by R powerMediation
    spec: {design: {kind: regression, model: logistic, event_probability: 0.5, exposure_sd: 1}, effect: exp(0.405),
           power: 0.95, solve: n}
    figures: {n: 317}
  - what: Cox regression, with covariates
    source: R powerSurvEpi
    spec: {design: {kind: regression, model: cox, event_probability: 0.33, exposure_sd: 0.6, collinearity: 0.16},
           effect: 1.66, power: 0.9, solve: n}
    figures: {n: 410}
"""


@pytest.fixture(scope="module")
def data():
    """Three data sets, each with two covariates and a time that depends on them."""
    rng = np.random.default_rng(1)
    covariates = rng.standard_normal((3, 2, 60))
    return covariates, rng.standard_exponential((3, 60)) * np.exp(-0.8 * covariates[:, 0] + 0.3 * covariates[:, 1])


def test_the_fits_agree_with_statsmodels(data):
    sm = pytest.importorskip("statsmodels.api", reason="needs the dev extra")
    covariates, time = data
    logistic, cox = (
        np.transpose(fits.logistic(covariates, time < 1)),
        np.transpose(fits.cox(covariates, time, time < 1)),
    )
    squares = fits.residual_parts(np.concatenate([covariates, time[:, None]], 1))[:, -1] ** 2
    for run, (x, t) in enumerate(zip(covariates.mT, time, strict=True)):
        fit = sm.Logit(t < 1, sm.add_constant(x, prepend=False)).fit(disp=False)
        assert logistic[run] == pytest.approx([fit.params[0], fit.bse[0]], rel=1e-4)
        fit = sm.PHReg(np.minimum(t, 1), x, t < 1).fit()
        assert cox[run] == pytest.approx([fit.params[0], fit.bse[0]], rel=1e-4)
        fit = sm.OLS(t, sm.add_constant(x)).fit()
        assert squares[run, 1] / (squares[run, 2] / 57) == pytest.approx(fit.tvalues[2] ** 2)


def test_a_fit_with_no_maximum_is_blank_and_spoils_no_other(data):
    covariates, time = data
    outcome = np.stack([covariates[0, 0] > 0, np.zeros(60, dtype=bool), time[2] < 1])
    with np.errstate(all="ignore"):
        estimates = fits.logistic(covariates, outcome)[0]
        assert np.isnan(fits.cox(covariates, time, outcome)[0][1])
    assert np.isnan(estimates[:2]).all() and estimates[2] == pytest.approx(fits.logistic(covariates, time < 1)[0][2])


def test_a_binary_exposure_without_covariates_is_the_comparison_of_two_groups():
    plan = plan_of(changed(BINARY, design=_YES_OR_NO))
    groups = {"a": {"allocation": 0.3}, "b": {"allocation": 0.7}}
    two_groups = spec_of({"family": "bernoulli", "link": "logit", "groups": groups, "overall_mean": 0.3}, effect=0.55)
    assert plan["n_exact"] == pytest.approx(plan_of(two_groups)["n_exact"])


@pytest.mark.parametrize("model", ["logistic", "cox"])
def test_a_binary_exposure_is_simulated_and_stated(model):
    spec = with_design(BINARY, model=model) | {"simulate": {"seed": 1, "runs": 1500}}
    assert plan_of(spec)["simulated_power"] == pytest.approx(0.81, abs=0.04)
    markdown = appendix(changed(spec, simulate=None, report={"figures": []}))
    assert_reads_cleanly(markdown)
    assert_cites_what_it_lists(markdown)
    assert "30% are exposed" in markdown


def test_the_warning_of_a_small_exposed_group_gives_about_the_simulated_power():
    spec = changed(BINARY, design=_YES_OR_NO | {"event_probability": 0.1, "exposed": 0.1}, effect=2.5, power=0.9)
    assert any("only about 86%" in warning for warning in solved(spec).warnings)
    assert plan_of(spec | {"simulate": {"seed": 1, "runs": 1500}})["simulated_power"] == pytest.approx(0.855, abs=0.025)


@pytest.mark.parametrize(("model", "risk_exposed"), [("logistic", 2 / 21), ("cox", 1 - 0.95**2)])
def test_the_risk_of_the_unexposed_may_stand_for_the_overall_one(model, risk_exposed):
    spec = spec_of({"kind": "regression", "model": model, "exposed": 0.2, "risk_unexposed": 0.05}, effect=2)
    overall = with_design(spec, risk_unexposed=None, event_probability=0.2 * risk_exposed + 0.8 * 0.05)
    assert plan_of(spec) == pytest.approx(plan_of(overall))
    assert_reads_cleanly(markdown := appendix(spec))
    assert "that 5% of the unexposed have" in markdown and "| Risk without exposure" in markdown


def test_the_deviation_of_a_yes_or_no_exposure_is_warned_of_with_the_size_that_it_needs():
    binary = changed(BINARY, design=_YES_OR_NO | {"event_probability": 0.1, "exposed": 0.1}, effect=0.4)
    spec = with_design(binary, exposed=None, exposure_sd="sqrt(0.1*0.9)")
    factor = plan_of(binary)["n"] / plan_of(spec)["n"]
    assert f"with 10% exposed, the study needs {factor:.1f} times as many" in solved(spec).warnings[0]
    assert not solved(spec | {"unit": "mmol/L"}).warnings


def test_the_most_predictors_that_a_size_allows():
    sized = changed(LINEAR, n=250)
    most = plan_of(with_design(sized, predictors=None) | {"solve": "predictors"})["predictors"]
    powers = solved(changed(sized, power=None, solve="power", grid={"predictors": [most, most + 1]})).columns["power"]
    assert powers[0] >= 0.8 > powers[1]


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (changed(LOGISTIC, effect=1.6), "The effect is strong"),
        (changed(with_design(COX, event_probability=0.02), n=500, power=None, solve="power"), "only about 10"),
        (changed(with_design(LINEAR, covariates=12), cohens_f2=0.3), "only observed"),
    ],
)
def test_what_is_doubted(spec, words):
    assert any(words in warning for warning in solved(spec).warnings)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (with_design(LINEAR, model=None), "`model` is missing"),
        (changed(LINEAR, test="wald"), "has one test, `f`"),
        (changed(LINEAR, effect=0.3), "has no `effect`"),
        (with_design(LINEAR, r_squared=0.2), "cohens_f2: 0.2/\\(1 - 0.2\\)"),
        (with_design(LINEAR, exposure_sd=2), "goes with `model: logistic`"),
        (with_design(BINARY, per=2), "Keep one"),
        (with_design(BINARY, risk_unexposed=0.1), "Keep one"),
        (with_design(COX, event_probability=None, risk_unexposed=0.1), "is for a yes-or-no exposure"),
        (changed(COX, events=100), "100/event_probability"),
        (with_design(COX, covariates=3), "Give `collinearity` instead"),
        (changed(LINEAR, n=5, power=None, solve="power"), "too small"),
    ],
)
def test_what_is_refused(spec, message):
    with pytest.raises(powerspec.SpecError, match=message):
        powerspec.run(spec)
