"""Properties that every design and layer must have."""

import numpy as np
import pytest

import powerspec
from tests.catalogue import COMBINATIONS, DESIGNS, changed, kind_of, plan_of, solved, spec_of, two, without

NUISANCE = ["margin", "sd", "cv", "sdinf", "cluster.icc", "r_squared", "follow_up", "accrual", "exposure", "discordant"]
SMOOTH = [name for name, spec in COMBINATIONS.items() if spec["test"] != "exact"]


@pytest.mark.parametrize("name", SMOOTH)
def test_solving_for_the_size_and_back_recovers_each_input(name):
    spec = changed(COMBINATIONS[name], round=False)
    plan = plan_of(spec)
    sized = changed(spec, n=plan["n"])
    unknowns = ["half_width"] if "half_width" in spec else ["power", "effect"]
    for unknown in [*unknowns, *(["alpha"] if "interim" not in spec or name == "t + interim" else []), *NUISANCE]:
        if (question := without(sized, unknown)) != sized:
            if unknown == "effect" and "better" not in spec:
                question["direction"] = "increase" if plan["delta"] > 0 else "decrease"
            assert plan_of(question | {"solve": unknown})[unknown] == pytest.approx(plan[unknown], rel=1e-6), unknown


@pytest.mark.parametrize("name", [name for name, spec in COMBINATIONS.items() if kind_of(spec) != "influence"])
def test_simulation_agrees_with_the_formula_and_holds_its_type_one_error(name):
    """The bounds are four Monte Carlo standard errors, and a point for the large-sample approximation."""
    spec, runs = COMBINATIONS[name], 3000
    plan = plan_of(changed(spec, simulate={"runs": runs, "seed": 1}))
    if "half_width" in spec:
        assert plan["simulated_coverage"] == pytest.approx(0.95, abs=0.017)
        assert plan["simulated_half_width"] == pytest.approx(plan["achieved_half_width"], rel=0.01)
        return
    allowance = 0.04 if name == "welch + r_squared" else 0.01  # see the next test
    assert plan["simulated_power"] == pytest.approx(plan["achieved_power"], abs=4 * plan["simulated_se"] + allowance)
    assert (0.02 if spec["test"] in ("exact", "score_cc") else 0.034) < plan["simulated_alpha"] < 0.066


def test_adjustment_with_unequal_spreads_is_flagged():
    assert "different slopes" in solved(COMBINATIONS["welch + r_squared"]).warnings[0]


@pytest.mark.parametrize("test", ["wald", "score", "score_cc", "exact"])
@pytest.mark.parametrize("link", ["identity", "log", "logit", "probit", "inverse"])
def test_swapping_the_groups_changes_only_the_sign(link, test):
    rng = np.random.default_rng(8)
    groups = {name: {"mean": rng.uniform(0.1, 0.9), "n": int(rng.integers(20, 90))} for name in "ab"}
    first, second = (
        plan_of(
            changed(
                spec_of({"family": "bernoulli", "link": link, "groups": order}), test=test, solve="power", power=None
            )
        )
        for order in (groups, dict(reversed(groups.items())))
    )
    assert (first["power"], first["delta"]) == pytest.approx((second["power"], -second["delta"]))


@pytest.mark.parametrize(
    ("family", "link", "keys", "sigma"),
    [
        ("normal", "identity", {"sd": 3}, 3),
        ("normal", "log", {"sd": 3}, 3 / 0.2),
        ("gamma", "identity", {"cv": 0.6}, 0.2 * 0.6),
        ("gamma", "log", {"cv": 0.6}, 0.6),
        ("poisson", "identity", {"dispersion": 1.5}, np.sqrt(1.5 * 0.2)),
        ("poisson", "log", {"dispersion": 1.5}, np.sqrt(1.5 / 0.2)),
        ("bernoulli", "identity", {}, np.sqrt(0.2 * 0.8)),
        ("bernoulli", "log", {}, np.sqrt(0.8 / 0.2)),
        ("bernoulli", "logit", {}, np.sqrt(1 / 0.2 + 1 / 0.8)),
    ],
)
def test_newsons_table_3(family, link, keys, sigma):
    design = {"family": family, "link": link, "groups": {"only": {"mean": 0.2}}, **keys}
    assert plan_of(spec_of(design))["sdinf"] == pytest.approx(sigma)


@pytest.mark.parametrize("correlation", [-0.1, 0.15, 0.5])
def test_a_matched_pair_has_the_odds_ratio_asked_for(correlation):
    plan = plan_of(spec_of({"kind": "matched", "exposed": 0.25, "correlation": correlation}, effect=2.2))
    p1, p0 = plan["cases.mean"], 0.25
    both = p1 * p0 + correlation * np.sqrt(p1 * (1 - p1) * p0 * (1 - p0))
    assert (p1 - both) / (p0 - both) == pytest.approx(2.2)


def _wide_values(rng, name, count):
    if name.rpartition(".")[2] in ("alpha", "power", "exposed", "discordant", "icc", "r_squared", "dropout"):
        return np.concatenate([10 ** rng.uniform(-12, 0.1, count // 2), 1 - 10 ** rng.uniform(-12, 0, count // 2)])
    return 10 ** rng.uniform(-3, 3, count) ** rng.choice([1, 1, 1, 3], count) * rng.choice(
        [1, 1, 1, 1, 1, -1, 0], count
    )


@pytest.mark.parametrize(
    "name", [*DESIGNS, *(name for name in COMBINATIONS if name.startswith(("t +", "score +", "schoenfeld +")))]
)
@pytest.mark.parametrize("unknown", ["n", "power", "effect", "alpha"])
def test_wide_inputs_give_a_finite_answer_or_a_reason(name, unknown):
    """NumPy's warnings are errors in these tests."""
    spec, rng = COMBINATIONS[name], np.random.default_rng(9)
    if unknown not in spec or (unknown, name) == ("effect", "t + precision"):
        unknown = "n"
    plan = plan_of(spec)
    spec = changed(spec, **{"n": plan["n"], unknown: None, "solve": unknown})
    names = [key for key in plan if key != unknown and without(spec, key) != spec and key != "covariates"]
    if spec["test"] == "exact":
        names = [key for key in names if key in ("alpha", "power")]
    scenarios = {str(row): {} for row in range(6 if spec["test"] == "exact" else 40)}
    for key in names:
        for scenario, value in zip(
            scenarios.values(), rng.permutation(_wide_values(rng, key, len(scenarios))), strict=True
        ):
            if rng.random() < 0.4:
                scenario[key] = value
    columns = solved(spec | {"scenarios": scenarios}).columns
    ok = columns["status"] == "ok"
    assert ok.any()
    assert all(np.isfinite(column[ok]).all() for column in columns.values() if column.dtype != object)
    assert np.isnan(columns[unknown][~ok]).all() and all(columns["note"][~ok])


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (
            changed(COMBINATIONS["t + equivalence"], interim={"at": [0.5], "spending": "pocock"}),
            "`interim` cannot be combined",
        ),
        (changed(COMBINATIONS["score + margin"], test="exact"), "Fisher"),
        (changed(COMBINATIONS["odds ratio + margin"], test="score"), "logit link"),
        (spec_of(two("bernoulli", "log", 0.2, r_squared=0.3), effect=2), "bernoulli family"),
        (changed(DESIGNS["influence"], simulate={"seed": 1}), "cannot be simulated"),
        (changed(DESIGNS["t"], test="mann_whitney"), "simulate"),
        (changed(DESIGNS["t"], interim={"at": [0.6, 0.5], "spending": "pocock"}), "out of order"),
        (changed(DESIGNS["t"], interim={"at": [0.5, 1], "spending": "pocock"}), "below 1"),
        (changed(DESIGNS["t"], interim={"at": [0.5, 0.501], "spending": "pocock"}), "too close"),
        (changed(COMBINATIONS["risk ratio + margin"], margin=0.8), "wrong side"),
        (changed(COMBINATIONS["z + margin"], margin=-1), "wrong side"),
    ],
)
def test_what_cannot_be_done_right_is_refused_by_name(spec, words):
    with pytest.raises(powerspec.SpecError, match=words):
        powerspec.run(spec)
