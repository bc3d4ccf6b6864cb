"""Arrays in, arrays out. Nothing here knows of specs, files or terminals."""

from typing import Any, TypeAlias

# A float or a NumPy array of floats. Arguments broadcast, and NaN means blank.
Values: TypeAlias = Any
