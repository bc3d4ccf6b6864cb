"""Which way to round each result, so that a printed figure never flatters the study."""

import numpy as np

from powerspec.engine.solve import Solution, solve
from powerspec.engine.study import Solved
from powerspec.model import working as w


def cautious_directions(solved: Solved) -> dict[str, int]:
    """Column → the way to round it (+1 up, −1 down) that does not flatter the study."""
    model = solved.model
    directions = dict.fromkeys(("achieved_power", "simulated_power"), -1)
    directions |= dict.fromkeys(("achieved_half_width", "simulated_half_width", "simulated_alpha"), 1)
    if model.direct or model.solves_size:
        is_achieved = model.goal and model.goal.name == model.unknown and model.goal.is_minimum
        return directions | {model.unknown: -1 if is_achieved else 1}
    with np.errstate(all="ignore"):
        if (solution := _any_solution(solved)) is None:
            return directions
        root, value = solution.root, solution.root[model.unknown]
        step = 1 if model.inputs[model.unknown].whole else 1e-6 * (np.abs(value) or 1)
        up, down = (root.vary({model.unknown: value + way * step}) for way in (1, -1))
        if np.nan_to_num(up[w.EXCESS], nan=-np.inf) < np.nan_to_num(down[w.EXCESS], nan=-np.inf):
            up, down = down, up
        moving = [name for name in model.columns if solved.program.moves(name)]
        return directions | {name: int(np.nan_to_num(np.sign(up[name] - down[name]))) for name in moving}


def _any_solution(solved: Solved) -> Solution | None:
    if solved.plan_is_solved:
        return solved.working
    answered = solved.rows.positions()[solved.rows.columns["status"] == "ok"]
    if not answered.size:
        return None
    return solve(solved.program.scope(np.unravel_index(answered[0], solved.rows.shape), solved.references))
