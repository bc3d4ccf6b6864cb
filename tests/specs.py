"""Ways to write, change and solve a small spec."""

from copy import deepcopy

import powerspec
from powerspec.assemble import prepare
from powerspec.kinds import KINDS


def spec_of(design, **keys):
    return {"powerspec": 1, "design": design, "alpha": 0.05, "power": 0.8, "solve": "n", **keys}


def solved(spec, **options):
    return powerspec.run(spec, **options).calculations["main"]


def plan_of(spec):
    return solved(spec).plan


def changed(spec, **keys):
    """A copy with these top-level keys replaced; None removes one."""
    return {key: value for key, value in deepcopy(spec | keys).items() if value is not None}


def two(family, link, mean, **keys):
    return {"family": family, "link": link, "groups": {"a": {}, "b": {"mean": mean}}, **keys}


def one(family, link, **keys):
    return {"family": family, "link": link, "groups": {"a": {}}, **keys}


def kind_of(spec):
    return spec["design"].get("kind", KINDS[0])


def model_of(spec):
    return prepare(spec)[1]["main"].model


def with_design(spec, **keys):
    """A copy with these keys under `design` replaced; None removes one."""
    return changed(spec, design=changed(spec["design"], **keys))


def distance_from_null(spec):
    """(Whether the effect is a ratio, whether it is above the null, how far: as a difference, or a ratio above 1)."""
    is_ratio = bool((effect := model_of(spec).effect) and effect.is_ratio)
    null, effect = spec.get("null_effect", 1 if is_ratio else 0), spec.get("effect", 0.08)
    return is_ratio, effect > null, max(effect, 1 / effect) if is_ratio else abs(effect - null)


def without(spec, name):
    """The spec with one input, named as in the namespace, taken out."""
    spec = deepcopy(spec)
    design, (owner, _, key) = spec["design"], name.rpartition(".")
    holders = [spec, design] if not owner else [design.get(owner, {}), design.get("groups", {}).get(owner, {})]
    for holder in holders:
        if isinstance(holder, dict):
            holder.pop(key, None)
    return spec
