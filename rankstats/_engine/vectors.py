"""The short way for small vectors of floats, where reading them would cost more than the work.

It takes only data that need no reading, converting or rounding, and gives up at anything else, so
that `calls` starts again in the usual way. The two ways give the same answer.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from rankstats._engine import round_off
from rankstats._engine.answers import Answer
from rankstats._engine.arithmetic import largest
from rankstats._engine.procedure import Procedure
from rankstats._engine.samples import SortedSamples
from rankstats._kernels.sorted import Sorted
from rankstats._records import R

_FLOAT = np.dtype(np.float64)
_LONG = 2**14  # values


def answer_vectors(procedure: Procedure[R], data: Iterable[object]) -> Answer[R] | None:
    """Return the answer for one comparison, or None if the data are not of the plainest kind."""
    vectors = []
    for each in data:
        if type(each) is not np.ndarray or each.dtype is not _FLOAT or each.ndim != 1:
            return None
        if not 1 < len(each) < _LONG:
            return None
        vectors.append(each)

    round_off_bound = -1.0
    if procedure.preparation.paired:
        x, y = vectors
        if len(x) != len(y) or not (magnitude := largest(x) + largest(y)) < 1e300:
            return None
        vectors, round_off_bound = [x - y], round_off.greatest_error(magnitude)

    ordered = []
    for vector in vectors:
        values, size = vector.copy(), len(vector)
        values.sort()
        if (last := values.item(-1)) != last:  # NaN sorts last
            return None
        ordered.append(Sorted(values, 0, size, size))
    procedure.check_sizes(list(map(len, vectors)))
    answer = procedure.compute(SortedSamples(ordered))
    return answer if answer.min_distance > round_off_bound else None
