"""The rule of thumb for a large-sample formula that rests on counts."""

from powerspec.model.declarations import Caution
from powerspec.stats import Values

FEW_EVENTS = 10


def few_events(expected: Values, least: float = FEW_EVENTS) -> Caution:
    return Caution("warnings.few_events", "design", {"events": expected}, expected < least)
