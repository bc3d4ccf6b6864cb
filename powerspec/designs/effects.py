"""The effect on its two scales: `effect`, as people state it, and `delta`, on the link scale from the null."""

from powerspec.designs.model import Model, Rule, alias, constant
from powerspec.stats.links import effect_scale
from powerspec.stats.ranges import REAL


def has_effect(model: Model) -> bool:
    return model.has("effect", "delta")


def add_effect(model: Model, link: str, implied: Rule | None = None) -> None:
    """Defines `@contrast` and `@null`. `implied` gives the contrast where other inputs fix it."""
    scale = effect_scale(link)
    model.choices["@link"] = link
    if model.has("null_effect"):
        model.take("null_effect", scale.domain)
        model.define("@null", lambda s: scale.apply(s["null_effect"]))
    else:
        model.define("@null", constant(0))
    if model.has("effect") and model.has("delta"):
        model.refuse("`effect` and `delta` state the same thing on two scales. Give one of them.", "delta", "effect")
    if implied:
        model.define("@contrast", implied)
    elif model.has("delta"):
        model.take("delta", REAL)
        model.define("@contrast", lambda s: s["delta"] + s["@null"])
    elif model.has("effect") or model.choices["hypothesis"] != "precision":
        model.take("effect", scale.domain, missing="Give the difference or ratio that the study should detect.")
        model.define("@contrast", lambda s: scale.apply(s["effect"]))
    else:
        model.define("@contrast", constant(0))  # the interval's width does not depend on it
        return
    if "effect" not in model.inputs:
        model.define("effect", lambda s: scale.invert(s["@contrast"]), show=True)
        model.limit("effect", scale.domain, "delta")
    if "delta" not in model.inputs:
        shifted = model.has("null_effect")
        model.define("delta", (lambda s: s["@contrast"] - s["@null"]) if shifted else alias("@contrast"), show=True)
