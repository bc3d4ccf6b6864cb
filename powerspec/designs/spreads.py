"""A family's own inputs, set for the design or for single groups."""

from collections.abc import Sequence

from powerspec.designs.model import Model, Names, alias
from powerspec.errors import listing
from powerspec.stats import Values, families
from powerspec.stats.families import FAMILIES
from powerspec.stats.ranges import POSITIVE, Range

_LOGNORMAL = {"cv": POSITIVE, "sd_log": POSITIVE, "tail_ratio": Range(1)}


def choose_family(model: Model, allowed: Sequence[str]) -> str:
    family = model.choose("family")
    if family is None:
        model.refuse(f"`family` is missing under `design`. Use {listing(allowed)}.", "design")
    if family not in allowed:
        model.refuse(f"`kind: {model.choices['kind']}` needs the family {listing(allowed)}.", "family")
    return family


def take_for_group(model: Model, group: str, key: str, allowed: Range, default: float | None = None) -> str:
    """The name that holds this group's value. It is the group's own even if inherited, since a stratum may set it."""
    name = f"{group}.{key}" if model.has(f"{group}.{key}") else key
    if name not in model.inputs:
        model.take(name, allowed, default if name == key else None)
    if group.startswith("@"):
        return key
    if name == key:
        model.define(f"{group}.{key}", alias(key))
    return f"{group}.{key}"


def add_spread(model: Model, group: str) -> None:
    """Defines `@key.group` for each key that the family's variance takes."""
    family = FAMILIES[model.choices["family"]]
    if model.choices["family"] != "lognormal":
        for key, allowed in family.keys.items():
            model.define(f"@{key}.{group}", alias(take_for_group(model, group, key, allowed, family.defaults.get(key))))
        return
    names = [f"{group}.{key}" for key in _LOGNORMAL if model.has(f"{group}.{key}")]
    names = names or [key for key in _LOGNORMAL if model.written(key)]
    if len(names) != 1:
        cause = f"{listing(names, 'and')} each set the spread" if names else "The spread is missing"
        model.refuse(f"{cause}. Give one of `cv`, `sd_log`, or `tail_ratio` with `tail`.", *names[1:], "design")
    key = names[0].rpartition(".")[2]
    name = take_for_group(model, group, key, _LOGNORMAL[key])
    if key == "tail_ratio":
        tail = take_for_group(model, group, "tail", Range(0, 0.5))
        model.define(f"@sd_log.{group}", lambda s: families.sd_log_from_tail_ratio(s[name], s[tail]))
    else:
        model.define(f"@sd_log.{group}", alias(name) if key == "sd_log" else lambda s: families.sd_log_from_cv(s[name]))


def spread_of(s: Names, family: str, group: str) -> dict[str, Values]:
    return {key: s[f"@{key}.{group}"] for key in FAMILIES[family].keys}


def spread_names(model: Model) -> list[str]:
    """The family's keys that measure spread, as users write them."""
    family = model.choices["family"]
    return [*_LOGNORMAL, "tail"] if family == "lognormal" else [k for k in FAMILIES[family].keys if k != "exposure"]


def differs_by_group(model: Model, groups: Sequence[str]) -> bool:
    names = tuple(f"{group}.{key}" for group in groups for key in spread_names(model))
    return model.has(*names) or any(name.startswith("strata.") and name.endswith(names) for name in model.supplied)
