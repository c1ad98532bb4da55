"""Type names shared across the package."""

from __future__ import annotations

from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Shape: TypeAlias = tuple[int, ...]

# Each of these is a Python scalar for one comparison, and for a batch a 1-D array with an entry for
# each slice. A scalar in a batch holds for all its slices.
Number: TypeAlias = float | Array
Count: TypeAlias = int | Array
Condition: TypeAlias = bool | Array
Word: TypeAlias = str | Array
#: An observation or a pairwise value, in the numbers that hold it exactly.
Value: TypeAlias = float | Fraction | Array

Alternative: TypeAlias = Literal["two-sided", "less", "greater"]
Axis: TypeAlias = int | tuple[int, ...] | None
Margin: TypeAlias = float | Decimal | Fraction | timedelta | np.number[Any] | np.timedelta64
NanPolicy: TypeAlias = Literal["propagate", "omit", "raise"]
