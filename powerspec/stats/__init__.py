"""Arrays in, arrays out. Nothing here knows of specs, files or terminals."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# Of numbers, indices or truths. It has a shape, and can be indexed.
Array: TypeAlias = NDArray[Any]
# One number or an array of them. Arguments broadcast, and NaN means blank.
Values: TypeAlias = Array | float
# True or false, for all rows or for each.
Mask: TypeAlias = NDArray[np.bool] | bool
