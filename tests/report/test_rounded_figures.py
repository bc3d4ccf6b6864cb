"""What the appendix says where a figure that it prints is not the one that was used."""

import re

from scipy import stats

from tests.report.reading import appendix, statement
from tests.specs import changed, one, spec_of


def test_a_total_that_makes_no_whole_number_of_clusters_is_not_given_as_a_product():
    design = {"family": "normal", "sd": 15, "cluster": {"icc": 0.05}}
    spec = spec_of(design, effect=5, power=0.9, n_total=1200, solve="cluster.size")
    text = appendix(spec)
    assert re.search(r"about \d+ clusters", statement(text)) and "each, making" not in statement(text)
    assert "The number of clusters in the group" in text
    assert "about" not in statement(appendix(changed(spec, n_total=None, n=20)))


def curve_ends(text):
    first, last = re.findall(r"([\d.]+)%? at (\d+)", re.search(r"The curve runs from .*?\]", text)[0])
    return first, last


def test_the_power_at_a_curve_s_end_rounds_down():
    text = appendix(spec_of({"family": "normal", "sd": 1}, effect=0.5, test="wald"))
    for power, total in curve_ends(text):
        exact = 100 * stats.norm.cdf(0.5 * (int(total) / 4) ** 0.5 - stats.norm.isf(0.025))
        assert exact - 0.1 < float(power) <= exact


def test_the_half_width_at_a_curve_s_end_rounds_up():
    spec = spec_of(one("normal", "identity", sd=10), hypothesis="precision", half_width=2, test="wald")
    for half_width, size in curve_ends(appendix(changed(spec, power=None))):
        exact = stats.norm.isf(0.025) * 10 / int(size) ** 0.5
        assert exact <= float(half_width) < exact + 0.01
