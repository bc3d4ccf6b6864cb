"""Why a row has no answer. Rows carry a small code; the words are looked up at the end."""

from enum import IntEnum

from powerspec.model.model import Model


class Code(IntEnum):
    OK = 0
    NO_EFFECT = 1
    WRONG_SIDE = 2
    NEVER = 3
    ALWAYS = 4
    NOWHERE_VALID = 5
    NOT_FINITE = 6
    NOT_SIMULATED = 7
    TOO_LARGE = 8
    NOT_CONFIRMED = 9
    LOST_BY_ROUNDING = 10
    FIRST_CHECK = 11  # the model's checks follow, in order


def status_table(model: Model) -> list[tuple[str, str]]:
    """Code → (status, note)."""
    unknown, hypothesis = model.calculation.solve, model.hypothesis
    target = f"target {model.goal.words}" if model.goal else "target"
    between = model.choices.get("between")
    values = f"value of {unknown}" + (f" between {between[0]:g} and {between[1]:g}" if between else "")
    no_value = f"no {values} reaches the {target}"
    wrong_side = {
        "equivalence": "outside the equivalence limits, or on one",
        "difference": "against the direction of the one-sided test",
    }.get(hypothesis, "on the wrong side of the margin, or on it")
    table = {
        Code.OK: ("ok", ""),
        Code.NO_EFFECT: (
            "unreachable",
            "the effect equals its value under the null hypothesis, so it cannot be detected",
        ),
        Code.WRONG_SIDE: ("unreachable", f"the effect is {wrong_side}, so {no_value}"),
        Code.NEVER: ("unreachable", model.never or no_value),
        Code.ALWAYS: ("trivial", f"every {values} reaches the {target}, so there is no bound"),
        Code.NOWHERE_VALID: ("invalid", f"no {values} keeps every input within its range"),
        Code.NOT_FINITE: ("invalid", "the inputs are too extreme, or the study too small, to compute"),
        Code.NOT_SIMULATED: ("ok" if model.has_formula else "invalid", "no data can be drawn with these inputs"),
        Code.TOO_LARGE: ("unreachable", "the size needed is past the limit of a million million"),
        Code.NOT_CONFIRMED: ("invalid", f"the inputs are too extreme for any {values} to be confirmed"),
        Code.LOST_BY_ROUNDING: (
            "unreachable",
            f"the {target} is met only before the size is rounded up, since a larger study does worse here",
        ),
    }
    return [*table.values(), *(("invalid", check.message) for check in model.checks)]
