"""Where the ranks of a long comparison probably lie, judged from every fifteenth value.

Thinned sorted samples count pairs almost as the whole ones do, since their errors cancel along
the staircase of edges. A forecast only chooses the first pivots, so a bad one costs time alone.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from rankstats._kernels.portable.pair_matrix import PairMatrix, Sample
from rankstats._kernels.portable.pair_search import Forecast, Search
from rankstats._numbers import arange
from rankstats._types import Floats

_THINNING = 15


def forecast(x: Sample, y: Sample | None, ranks: Sequence[int], quotients: bool) -> list[Forecast]:
    """Return two pivots round each rank, or none where that would not pay."""
    samples = [x.values] if y is None else [x.values, y.values]
    n, m = len(samples[0]), len(samples[-1])
    finite = all(math.isfinite(values[-1] - values[0]) for values in samples)
    if x.weights is not None or min(n, m) < 1 << 16 or m > 16 * n or not finite:
        return []
    matrix = PairMatrix(
        Sample(_thin(x.values)), None if y is None else Sample(_thin(y.values)), quotients
    )
    search = Search(matrix)

    def value_at(rank: float) -> float:
        return search.select([int(min(max(rank, 1.0), float(matrix.pairs)))])[0]

    scale = matrix.n / n * (matrix.m / m)
    # About 3.5 standard deviations of the error in a count, from rounding each edge to a kept
    # column and from letting one row stand for its neighbours.
    margin = _THINNING * math.sqrt(n * (_THINNING + (m / n) * (m / n)))
    forecasts: list[Forecast] = []
    for target in sorted(ranks):
        if forecasts and target - forecasts[-1].rank <= 1:
            continue
        rank = target * scale
        if y is None:  # the diagonal thins in one direction only
            diagonal = int(np.searchsorted(x.values, value_at(rank) / 2, "right"))
            rank += diagonal * (matrix.n / n - scale) / 2
        low, high = value_at(rank - margin * scale), value_at(rank + margin * scale)
        forecasts.append(Forecast(target, low, high))
    return forecasts


def _thin(values: Floats) -> Floats:
    """Return the values at the centres of equal stretches."""
    n, kept = len(values), len(values) // _THINNING
    centres = (arange(kept) + 0.5) * (n / kept) - 0.5
    at = centres.astype(np.intp)
    low, high = values[at], values[at + 1]
    thinned: Floats = np.minimum(low + (centres - at) * (high - low), high)
    return thinned
