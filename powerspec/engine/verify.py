"""No answer is trusted for the way in which it was found: the whole model is evaluated afresh at it."""

import numpy as np

from powerspec.engine.program import Scope
from powerspec.model import working as w
from powerspec.stats import Mask
from powerspec.stats.roots import NEAR_ZERO

# On the probit scale. A search stops at the last bit of the unknown, where a steep power can still be this far off.
_NEAR_A_ROOT = 1e-3


def is_root(at_answer: Scope) -> Mask:
    """Whether the target is met exactly, as it must be by a closed form."""
    return np.abs(at_answer[w.EXCESS]) < NEAR_ZERO


def is_answer(at_answer: Scope) -> Mask:
    """Whether the result of a search meets the target. It may exceed it only where power can jump."""
    program, model = at_answer.program, at_answer.program.model
    discrete = bool(model.enumeration) or model.inputs[model.unknown].whole
    may_jump = discrete or model.solves_size or program.has_moving_input
    excess = at_answer[w.EXCESS]
    return (excess > -NEAR_ZERO) & (may_jump | (excess < _NEAR_A_ROOT))


def falls_short(final: Scope) -> Mask:
    """Whether the study misses its target at the rounded sizes."""
    goal = final.program.model.goal
    assert goal
    if goal.is_minimum:
        return final[w.ACHIEVED] < final[goal.name] - NEAR_ZERO
    return final[w.ACHIEVED] > final[goal.name] * (1 + NEAR_ZERO)
