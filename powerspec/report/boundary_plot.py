"""The curves and the labelled regions of the plot of stopping bounds."""

from typing import Any

import numpy as np

from powerspec.engine.study import Solved
from powerspec.layers.looks import look_times

View = dict[str, Any]


def boundaries(solved: Solved) -> View:
    plan, times = solved.plan or {}, list(look_times(solved.model))
    upper = [plan[f"look{number}.z"] for number in range(1, len(times) + 1)]
    bounds = {"efficacy": upper}
    if "look1.futility_z" in plan:
        bounds["futility"] = [*(plan[f"look{number}.futility_z"] for number in range(1, len(times))), upper[-1]]
    if solved.model.choices["sides"] == 2:
        bounds["opposite"] = [-z for z in upper]
    curves = [{"name": name, "x": times, "y": z, "style": int(name == "futility")} for name, z in bounds.items()]
    shape = {"x": "information", "y": ["z"], "x_scale": "linear", "y_scale": "linear", "joined": True}
    return shape | {"curves": curves, "regions": _regions(times, bounds), "lines": [0], "plan": None}


def _regions(times: list[float], bounds: dict[str, list[float]]) -> list[View]:
    """A point in each region between the bounds, clear of them for the width of a label."""
    lines = {name: np.array(z, dtype=float) for name, z in bounds.items()}
    drawn = np.isfinite(list(lines.values()))
    start = times[int(drawn.any(axis=0).argmax())]
    gap = 0.1 * np.ptp([0, *np.array(list(lines.values()))[drawn]])

    def heights(name: str, x: float) -> Any:
        known = np.isfinite(lines[name])
        near = x + (times[-1] - start) * np.linspace(-0.18, 0.18, 5)
        return np.interp(near, np.array(times)[known], lines[name][known])

    early, middle, late = (start + share * (times[-1] - start) for share in (0.15, 0.5, 0.72))
    floor = heights("futility", early)[2] if "futility" in lines else 0
    points = {
        "efficacy": (middle, heights("efficacy", middle).max() + gap),
        "continue": (early, (heights("efficacy", early)[2] + floor) / 2),
    }
    if "futility" in lines:
        ceiling = heights("futility", late).min()
        bottom = heights("opposite", late).max() if "opposite" in lines else ceiling - 2 * gap
        points["futility"] = (late, (ceiling + bottom) / 2)
    if "opposite" in lines:
        points["opposite"] = (middle, heights("opposite", middle).min() - gap)
    return [{"name": name, "x": float(x), "y": float(y)} for name, (x, y) in points.items()]
