"""Dropout: sizes are those analysed, and more are recruited."""

from powerspec.model.model import Model
from powerspec.model.quantities import PEOPLE, Quantity, Unit
from powerspec.model.rules import Names, Rule, alias, each, total
from powerspec.stats import Values
from powerspec.stats.ranges import SHARE_LOST
from powerspec.stats.rounding import round_up


def _by_five_points(dropout: float, step: float) -> float:
    return dropout + step / 20 if dropout else dropout


def add_recruitment(model: Model, named_groups: bool) -> None:
    model.take("dropout", SHARE_LOST, 0, about=Quantity(Unit.SHARE, shift=_by_five_points))
    model.allows_for_loss |= model.has("dropout")
    # Then the recruitment columns are the size columns, and share their memory.
    all_analysed = model.unknown == "n" and not model.has("dropout")

    def recruit(group: str) -> Rule:
        def rule(s: Names) -> Values:
            needed = s[f"{group}.n"] / (1 - s["dropout"])
            return round_up(needed) if model.choices["round"] else needed

        return alias(f"{group}.n") if all_analysed else rule

    for group in model.groups:
        model.define(f"{group}.recruit", recruit(group), count=named_groups, about=PEOPLE)
    recruited: Rule = alias("n_total") if all_analysed else lambda s: total(s, each(model.groups, "recruit"))
    model.define("recruit_total", recruited, count=True, about=PEOPLE)
