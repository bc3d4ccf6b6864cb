"""A plan with no solution says how near it comes, against the limit worked by hand."""

import re

import numpy as np
import pytest
from scipy import stats

from tests.specs import solved, spec_of

Z = stats.norm.isf(0.025)
WITH_LOSS = {"kind": "survival", "groups": {"a": {}, "b": {"hazard": 0.06}}, "accrual": 12, "loss_hazard": 0.02}


def highest_power(spec):
    [failure] = solved(spec).failures
    found = re.search(r"highest power that any value gives is about ([\d.]+)%", str(failure))
    return found and float(found[1]) / 100


@pytest.mark.parametrize("unknown", ["follow_up", "events"])
def test_endless_follow_up_gives_only_so_many_events(unknown):
    events = 100 * (0.042 / 0.062 + 0.06 / 0.08)
    limit = stats.norm.cdf(-np.log(0.7) * np.sqrt(events / 4) - Z)
    assert highest_power(spec_of(WITH_LOSS, effect=0.7, n=100, solve=unknown)) == pytest.approx(limit, abs=0.001)


def test_an_endless_group_leaves_the_other_group_s_error():
    design = {"family": "normal", "sd": 1, "groups": {"a": {}, "b": {"n": 20}}}
    limit = stats.norm.cdf(0.5 * np.sqrt(20) - Z)
    assert highest_power(spec_of(design, effect=0.5, test="wald", solve="a.n")) == pytest.approx(limit, abs=0.001)


def test_no_figure_is_given_where_there_is_no_effect():
    assert highest_power(spec_of({"family": "normal", "sd": 1}, effect=0)) is None


def test_more_clusters_are_not_advised_for_an_effect_past_the_margin():
    design = {"family": "normal", "sd": 10, "cluster": {"icc": 0.1}}
    spec = spec_of(design, n=6, solve="cluster.size", hypothesis="noninferiority", better="higher", margin=3)
    assert "more clusters" in solved(spec | {"effect": 0}).plan["note"]
    assert "more clusters" not in solved(spec | {"effect": -4}).plan["note"]


def test_more_clusters_are_not_promised_to_help_an_arm_with_no_effect():
    groups = {"a": {"mean": 5}, "b": {"mean": 0}, "c": {"mean": 0}}
    comparisons = {"against": "c", "adjust": "bonferroni"}
    design = {"family": "normal", "sd": 10, "cluster": {"icc": 0.1}, "groups": groups, "comparisons": comparisons}
    result = solved(spec_of(design, n=20, solve="cluster.size"))
    assert "unless a comparison has no effect" in result.plan["note"]
    assert any('"b" against "c"' in warning for warning in result.warnings)
