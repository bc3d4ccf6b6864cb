"""Newson's general case: any estimate whose standard error is sdinf/√n."""

import numpy as np

from powerspec.designs.effects import add_effect
from powerspec.designs.hypotheses import Test
from powerspec.designs.model import Model, constant
from powerspec.designs.sizes import WHOLE, add_se_from_sdinf, add_sizes
from powerspec.designs.support import choose_test
from powerspec.stats.ranges import NOT_NEGATIVE, POSITIVE, REAL


def build(model: Model) -> Test:
    link = model.choose("link", "identity")
    if link not in ("identity", "log", "logit", "atanh"):
        model.refuse("`kind: influence` takes the link `identity`, `log`, `logit` or `atanh`.", "link")
    choose_test(model, "wald")
    if model.has("pilot.se", "pilot.n"):
        if model.has("sdinf"):
            model.refuse("`sdinf` and `pilot` both set the spread. Keep one.", "sdinf", "pilot")
        if model.choose("pilot.statistic"):
            for key in ("file", "sheet", "outcome", "group", "first"):
                model.choose(f"pilot.{key}")
            model.take("pilot.estimate", REAL)
            model.take("pilot.excluded", NOT_NEGATIVE)
            model.descriptive |= {"pilot.estimate", "pilot.excluded"}
            if model.choices["pilot.statistic"] == "somers_d" and link == "identity":
                model.define("@contrast_range", lambda s: (-1.0, 1.0))
        model.take("pilot.se", POSITIVE)
        model.take("pilot.n", POSITIVE)
        model.counts |= {"pilot.n", "pilot.excluded"}
        model.define("sdinf", lambda s: s["pilot.se"] * np.sqrt(s["pilot.n"]), show=True)
    else:
        model.take("sdinf", POSITIVE, missing="Give it under `design`, or give a `pilot` there.")
    add_effect(model, link)
    add_sizes(model, [WHOLE], {WHOLE: constant(1)})
    add_se_from_sdinf(model)
    model.no_sampler = "`kind: influence` does not say how data arise, so it cannot be simulated. Remove `simulate`."
    return Test()
