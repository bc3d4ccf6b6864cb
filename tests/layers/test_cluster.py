import numpy as np
from scipy import stats

from tests.specs import solved, spec_of, with_design

Z = stats.norm.isf(0.025) + stats.norm.ppf(0.8)

FIGURES = """
Clusters:
  - what: A prevalence to within 5 points, in clusters of 20
    source: R epiR 2.0.57 `epi.ssclus1estb`
    spec: {design: {family: bernoulli, link: identity, cluster: {size: 20, icc: 0.05}, groups: {a: {mean: 0.3}}},
           hypothesis: precision, half_width: 0.05, round: false, solve: n}
    figures: {n_total: 629.2310}
"""


def added_to(spec):
    return with_design(spec, cluster={"size": 5, "icc": 0.1, "size_cv": 0.3})


def test_cluster_size_for_a_fixed_number_of_clusters():
    spec = spec_of(
        {"family": "normal", "sd": 1, "cluster": {"icc": 0.05}}, test="wald", effect=0.3, solve="cluster.size"
    )
    columns = solved(spec | {"grid": {"n": [5, 20, 500]}}).columns
    people = 2 * (Z / 0.3) ** 2
    assert columns["cluster.size"][1:].tolist() == [np.ceil(people * 0.95 / (20 - people * 0.05)), 1]
    assert "no cluster size" in columns["note"][0]
