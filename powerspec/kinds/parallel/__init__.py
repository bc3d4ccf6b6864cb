"""Independent groups and a contrast of their linked means (Newson 2004, eq. 14 to 19)."""

from powerspec.kinds.parallel.build import build
from powerspec.kinds.parallel.facts import facts
from powerspec.kinds.parallel.tests import TESTS
from powerspec.model.kind import Kind

KIND = Kind("parallel", build, TESTS, facts=facts)
