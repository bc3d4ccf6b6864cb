"""What the appendix says of dropout."""

import math
from dataclasses import dataclass

from powerspec.appendix.plan import SolvedPlan
from powerspec.layers.losses import recruits_for_one, stages
from powerspec.model import working as w
from powerspec.model.facts import ByGroup, Shown
from powerspec.model.rules import each
from powerspec.stats.rounding import round_down


@dataclass(frozen=True)
class Losses:
    stages: list[tuple[str, Shown]]  # each one's label and share
    by_group: ByGroup
    is_added_on: bool  # by `dropout_rule: multiply`
    recruits_are_given: bool
    factors: dict[str, float]  # group → what its size is multiplied by if dropout is added on, or else divided by
    left: Shown  # how many of those recruited really remain, where that is fewer than the number to analyse
    achieved_by_those_left: Shown  # their power, or half-width


def stage_label(name: str) -> str:
    return name.removeprefix("dropout.").replace("_", " ")


def losses_of(plan: SolvedPlan) -> Losses | None:
    model, s = plan.model, plan.final
    lost = {group: float(s[w.LOST.of(group)]) for group in model.groups if model.losses}
    if not any(share > 0 for share in lost.values()):
        return None
    is_added_on = model.choices.get("dropout_rule") == "multiply"
    for_one = {group: float(recruits_for_one(model, s, group)) for group in model.groups}
    shares = [(group, group["dropout"] or plan.shown("dropout")) for group in plan.groups]
    is_common = len(set(lost.values())) == 1
    common = shares[0][1] if shares else plan.shown("dropout")
    left, achieved = _those_left(plan, lost) if is_added_on and plan.is_solved else (Shown(), Shown())
    return Losses(
        stages=[(plan.escape(stage_label(name)), plan.shown(name)) for name in stages(model)],
        by_group=ByGroup(shares, common if is_common else Shown()),
        is_added_on=is_added_on,
        recruits_are_given="recruit_total" in model.inputs,
        factors=for_one if is_added_on else {group: 1 - share for group, share in lost.items()},
        left=left,
        achieved_by_those_left=achieved,
    )


def _those_left(plan: SolvedPlan, lost: dict[str, float]) -> tuple[Shown, Shown]:
    model, s = plan.model, plan.final
    left = {group: float(s[f"{group}.recruit"]) * (1 - share) for group, share in lost.items()}
    in_all = sum(left.values())
    if in_all >= s["n_total"]:
        return Shown(), Shown()
    shown = plan.spell("n_total", float(round_down(in_all)) if model.counts_people else in_all)
    if not (model.goal and model.has_formula) or model.enumeration or model.fixed or model.people_in_unit:
        return shown, Shown()
    sizes = {name: s[name] * in_all / s["n_total"] for name in model.sizes}
    for key in ("n", w.UNITS):
        sizes |= dict(zip(each(model.groups, key), left.values(), strict=True))
    # What the spec writes in terms of the size, such as the time to recruit, stays as planned.
    planned = {name: s[name] for name in model.supplied if name in model.as_written and name != "df"}
    achieved = float(plan.scope.vary(planned | sizes)[w.ACHIEVED])
    way = model.goal.cautious_direction
    return shown, plan.speller.spell(model.goal.name, achieved if achieved > 0 else math.nan, direction=way)
