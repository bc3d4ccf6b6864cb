"""Time to an event: exponential times, uniform accrual and the log-rank test. `effect` is the hazard ratio."""

from powerspec.kinds.survival.build import TESTS, build
from powerspec.kinds.survival.facts import facts
from powerspec.model.kind import Kind

KIND = Kind("survival", build, TESTS, facts=facts)
