"""The placements of pairs that score 1 above a threshold and 0 otherwise."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from rankstats._kernels.portable.pair_matrix import PairMatrix, Sample
from rankstats._kernels.sorted import Sorted
from rankstats._numbers import for_each_slice
from rankstats._threads import checkpoint
from rankstats._types import Array, Ints, Number


def score_pairs(
    x: Sorted, y: Sorted, threshold: Number, inclusive: bool, quotients: bool
) -> Sequence[Number]:
    return list(for_each_slice(_one_comparison, x.size, x, y, threshold, inclusive, quotients))


def _one_comparison(
    first: Sorted, second: Sorted, threshold: Any, inclusive: bool, quotients: bool
) -> tuple[int, float, float]:
    (x, x_weights), (y, y_weights) = first.stretch(), second.stretch()
    if inclusive and threshold == -math.inf:
        return int(first.size) * int(second.size), 0.0, 0.0
    if x.dtype == float:
        threshold = math.nextafter(threshold, -math.inf) if inclusive else threshold
        with np.errstate(all="ignore"):
            edges = PairMatrix(Sample(x), Sample(y), quotients).edges(threshold)
    elif (
        x.dtype != object and not quotients and max(-int(x[0]), int(x[-1])) + abs(threshold) < 2**63
    ):
        edges = np.searchsorted(y, x - int(threshold), "right" if inclusive else "left")
    else:
        edges = _exact_edges(x.tolist(), y.tolist(), threshold, inclusive, quotients)
    rows = edges if y_weights is None else np.append(0, np.cumsum(y_weights))[edges]
    x_weights = np.ones(len(x), np.int64) if x_weights is None else x_weights
    # The edges form a staircase. Each step passes columns that all the rows from there on beat.
    columns = first.size - np.append(0, np.cumsum(x_weights))
    steps = np.diff(rows, prepend=0, append=second.size)
    return int(x_weights @ rows), _scatter(rows, x_weights), _scatter(columns, steps)


def _exact_edges(
    x: list[Any], y: list[Any], threshold: Any, inclusive: bool, quotients: bool
) -> Array:
    def loses(a: Any, b: Any) -> bool:
        bottom = 0 if quotients else -math.inf
        if a == math.inf or b == bottom or a == bottom or b == math.inf:
            cell: Any = math.inf if a == math.inf or b == bottom else bottom
        else:
            cell = Fraction(a, b) if quotients else a - b
        return bool(cell < threshold if inclusive else cell <= threshold)

    edges, edge = [], 0
    for a in x:
        checkpoint()
        while edge < len(y) and not loses(a, y[edge]):
            edge += 1
        edges.append(edge)
    return np.array(edges, np.int64)


def _scatter(counts: Ints, weights: Ints) -> float:
    """Return Σw(count − mean)², measured from the integer nearest the mean so as not to cancel."""
    size = int(weights.sum())
    offsets = counts - float(round(int(weights @ counts) / size))
    return float(weights @ offsets**2 - (weights @ offsets) ** 2 / size)
