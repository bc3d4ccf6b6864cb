import pytest

import powerspec
from tests.specs import changed, spec_of

DESIGNS = {
    "influence": spec_of({"kind": "influence", "link": "atanh", "sdinf": 1.2}, effect=0.2, test="wald"),
    **{
        f"influence, {test}": spec_of({"kind": "influence", "sdinf": 2}, effect=0.3, df="n - 1", test=test)
        for test in ("t", "shifted_t")
    },
}

FIGURES = """
Any estimate:
  - what: Somers' D from a pilot's standard error
    source: Newson 2004, Example 3
    spec: {design: {kind: influence, link: atanh, pilot: {se: 0.11078202, n: 120}}, effect: 0.29916667, n: 120,
           solve: power}
    figures: {sdinf: 1.213556, delta: 0.3086041}
"""


def test_it_has_no_data_to_simulate():
    with pytest.raises(powerspec.SpecError, match="cannot be simulated"):
        powerspec.run(changed(DESIGNS["influence"], simulate={"seed": 1}))


def test_solving_for_sdinf_in_another_kind_leads_here():
    with pytest.raises(powerspec.SpecError, match=r"cannot be the unknown.*`kind: influence`"):
        powerspec.run(spec_of({"family": "normal", "sd": 1}, effect=1, n=20, solve="sdinf"))
