"""Which columns hold the answer."""

from powerspec.model.model import Model


def answer_columns(model: Model) -> list[str]:
    """The unknown first, then what a reader wants beside it."""
    names = [model.calculation.solve]
    if model.solves_size:
        names.append(f"{model.unknown}_stable")
        if len(model.groups) > 1 or model.people_in_unit:
            names.append("n_total")
        if model.has("dropout"):
            names.append("recruit_total")
        names += ["achieved_power", "achieved_half_width"]
    names += [*model.headline, *model.calculation.derive]
    return [name for name in dict.fromkeys(names) if name in model.columns or name in model.calculation.derive]


def main_answer(model: Model) -> str:
    return "n_total" if model.unknown == "n" and model.groups else model.calculation.solve
