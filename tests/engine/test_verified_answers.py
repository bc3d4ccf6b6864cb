"""Specs that tempt a solver into a wrong answer."""

import numpy as np
import pytest
from scipy import optimize, stats

from powerspec.engine import solve
from powerspec.engine.closed_forms import Start
from powerspec.stats import distributions, roots
from tests.catalogue import COMBINATIONS, DESIGNS, RANK_TESTS, changed, plan_of, solved, spec_of, two

Z = stats.norm.isf(0.025) + stats.norm.ppf(0.8)


@pytest.mark.parametrize("size", [2, 2.5, 3, 4, 5, 6, 7, 9])
def test_alpha_on_few_degrees_of_freedom(size):
    alpha = plan_of(changed(DESIGNS["t"], effect=4, n=size, alpha=None, solve="alpha"))["alpha"]
    df = 2 * size - 2
    assert stats.nct.sf(stats.t.isf(alpha / 2, df), df, np.sqrt(2 * size)) == pytest.approx(0.8) and alpha > 1e-4


@pytest.mark.parametrize("df", [0.5, 1, 3, 5, 12, 30])
@pytest.mark.parametrize("tail", [1e-15, 1e-40, 1e-150])
def test_the_t_quantile_in_the_far_tail(df, tail):
    import mpmath

    for chance in (tail, tail**2 if df > 1 else tail):
        t = mpmath.mpf(float(distributions.upper_quantile(np.float64(chance), np.float64(df))))
        assert float(mpmath.betainc(df / 2, 0.5, 0, df / (df + t * t), regularized=True) / 2 / chance) == pytest.approx(
            1
        )


@pytest.mark.parametrize("size", [240, 266, 268])
def test_a_dip_between_two_rungs_is_found(size):
    design = {"family": "bernoulli", "link": "identity", "groups": {"a": {}, "b": {}}}
    plan = plan_of(spec_of(design, effect=0.12, n=size, solve="b.mean"))
    lower = optimize.brentq(lambda p: p * (1 - p) + (p + 0.12) * (0.88 - p) - size * (0.12 / Z) ** 2, 0.01, 0.44)
    assert plan["b.mean"] == pytest.approx(lower)


def test_the_first_of_several_narrow_crossings_is_found():
    centres = np.random.default_rng(1).uniform(0.2, 4, 200)
    for sign in (1, -1):

        def f(x, rows, sign=sign):
            return sign * np.minimum((x - centres[rows]) ** 2 - 1e-4, 8.5 - x)

        assert roots.first_crossing(f, np.arange(200), np.arange(11.0)).root == pytest.approx(centres - 0.01)


def test_a_narrow_step_in_an_expression_is_found():
    spec = spec_of({"family": "normal", "sd": "cond(abs(x - 51) < 0.3, 1, 10)"}, effect=1, n=30)
    assert plan_of(changed(spec, solve="x", between=[0, 100]))["x"] == pytest.approx(50.7)


def test_a_detectable_effect_beyond_the_range_of_the_mean_is_unreachable():
    spec = spec_of(two("bernoulli", "arcsine", 0.01), n=100, direction="decrease", solve="effect")
    assert plan_of(spec)["status"] == "unreachable"


@pytest.mark.parametrize("factor", [0.7, 3])
def test_a_wrong_closed_form_is_caught_and_the_search_takes_over(monkeypatch, factor):
    right = solve.closed_form
    monkeypatch.setattr(solve, "closed_form", lambda scope: Start(right(scope).value * factor, True))
    assert plan_of(DESIGNS["z"])["n_exact"] == pytest.approx(8 * (Z / 0.4) ** 2)


@pytest.mark.parametrize("found", [0.01, 0.9])
def test_a_wrong_search_is_never_ok(monkeypatch, found):
    monkeypatch.setattr(solve, "search", lambda scope, rows: (found, 0))
    plan = plan_of(changed(DESIGNS["t"], n=300, alpha=None, solve="alpha"))
    assert (plan["status"], plan["alpha"]) == ("invalid", None)


def test_a_size_is_ok_only_if_it_is_enough_after_rounding():
    exact = 8 * (Z / 0.4) ** 2  # 392.4
    spec = changed(DESIGNS["z"], design={"family": "normal", "sd": "cond(n > 392.9 and n < 395, 3, 2)"})
    plan = plan_of(changed(spec, between=[1, 392.8]))
    assert (plan["status"], plan["n"]) == ("unreachable", None)
    plan = plan_of(changed(spec, design={"family": "normal", "sd": "cond(n == 393 or n == 394, 3, 2)"}))
    assert (plan["n_exact"], plan["n"]) == (pytest.approx(exact), 395)
    falling = plan_of(changed(DESIGNS["z"], effect="100/n"))
    assert falling["status"] != "ok" or falling["achieved_power"] >= 0.8


ONE_SIDED = ["t", "z", "score", "score, ratio", "exact binomial", "fisher", "dupont", "freedman", "t + interim"]


def both_ways(name):
    """A one-sided spec with rows for its effect and for the mirror image of it."""
    spec = changed((COMBINATIONS | RANK_TESTS)[name], sides=1)
    plan = plan_of(spec)
    is_ratio = plan["delta"] == pytest.approx(np.log(abs(plan["effect"])))
    mirrored = 1 / plan["effect"] if is_ratio else plan["effect"] - 2 * plan["delta"]
    return changed(spec, grid={"effect": [plan["effect"], mirrored]}), plan


@pytest.mark.parametrize("name", [*ONE_SIDED, "mann_whitney"])
def test_a_one_sided_test_keeps_the_plans_direction(name):
    spec, plan = both_ways(name)
    assert list(solved(spec).columns["status"]) == ["ok", "unreachable"]
    simulate = {"runs": 400, "seed": 1, "rows": "all"}
    rows = solved(changed(spec, n=plan["n"], power=None, solve="power", simulate=simulate)).columns
    for column in ("power", "simulated_power"):
        assert rows[column][0] > 0.7 and rows[column][1] < 0.005


def test_a_written_direction_comes_before_the_plans():
    spec = changed(both_ways("z")[0], direction="increase", n=100, power=None, solve="power")
    result = solved(spec)
    expected = stats.norm.cdf(np.array([-0.4, 0.4]) / np.sqrt(8 / 100) - stats.norm.isf(0.05))
    assert result.columns["power"] == pytest.approx(expected) and result.plan["power"] == pytest.approx(expected[0])


def test_rows_on_both_sides_without_a_plan_ask_for_a_direction():
    spec = both_ways("z")[0]
    assert not solved(spec).warnings and not solved(changed(spec, effect=None, direction="decrease")).warnings
    assert "`direction: increase`" in solved(changed(spec, effect=None)).warnings[0]
