"""Which columns hold the answer."""

from powerspec.designs.model import Model


def answer_columns(model: Model) -> list[str]:
    """The unknown first, then what a reader wants beside it."""
    names = [model.calculation.solve]
    if model.solves_size:
        several = len(model.groups) > 1 or "cluster.size" in model.inputs
        names += [f"{model.unknown}_stable", *["n_total"] * several, *["recruit_total"] * model.has("dropout")]
        names += ["achieved_power", "achieved_half_width"]
    names += ["events", *model.calculation.derive]
    return [name for name in dict.fromkeys(names) if name in model.columns or name in model.calculation.derive]


def main_answer(model: Model) -> str:
    return "n_total" if model.unknown == "n" else model.calculation.solve
