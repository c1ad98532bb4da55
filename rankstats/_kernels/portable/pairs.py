"""Order statistics of pairwise values, without building the pairs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from rankstats._kernels.portable.pair_forecast import forecast
from rankstats._kernels.portable.pair_matrix import PairMatrix, Sample
from rankstats._kernels.portable.pair_search import Search
from rankstats._kernels.portable.wide_pairs import select_wide
from rankstats._kernels.sorted import Sorted
from rankstats._numbers import for_each_slice
from rankstats._types import Bools, Count, Floats, Number, Value

# Up to this many observations, a pass costs little more than its calls into numpy.
_SHORT = 1000


def select(
    x: Sorted, y: Sorted | None, ranks: Sequence[Count], quotients: bool = False
) -> Sequence[Value]:
    one: Callable[..., Any] = select_wide
    if x.values.dtype == float:
        one = partial(_one_comparison, None)
    return list(for_each_slice(one, x.size, quotients, x, y, *ranks)[: len(ranks)])


def approximate(
    x: Sorted, y: Sorted | None, ranks: Sequence[Count], tolerance: float, max_steps: int
) -> Sequence[Number]:
    one = partial(_one_comparison, (tolerance, max_steps))
    return list(for_each_slice(one, x.size, False, x, y, *ranks))


def _one_comparison(
    limits: tuple[float, int] | None, quotients: bool, x: Sorted, y: Sorted | None, *ranks: int
) -> tuple[Number, ...]:
    first, *others = _weigh([Sample(*each.stretch()) for each in (x, y) if each is not None])
    values, converged = _solve(first, others[0] if others else None, ranks, limits, quotients)
    return *values.tolist(), *converged.tolist()


def _weigh(samples: list[Sample]) -> list[Sample]:
    """Give weights to both samples or neither. Heavy ties become weights, to shorten each pass."""
    if any(weights is not None for _, weights in samples):
        return [Sample(v, np.ones(len(v), np.int64) if w is None else w) for v, w in samples]
    size = sum(len(values) for values, _ in samples)
    if size > _SHORT:
        starts = [np.flatnonzero(np.r_[True, values[1:] != values[:-1]]) for values, _ in samples]
        if 4 * sum(map(len, starts)) < size:
            return [
                Sample(values[start], np.diff(start, append=len(values)).astype(np.int64))
                for (values, _), start in zip(samples, starts, strict=True)
            ]
    return samples


def _solve(
    x: Sample,
    y: Sample | None,
    ranks: Sequence[int],
    limits: tuple[float, int] | None,
    quotients: bool = False,
) -> tuple[Floats, Bools]:
    """Find the ranks of one comparison: exactly, or within `limits` (tolerance, max_steps)."""
    if y is not None and x.size > y.size and not quotients:
        # A pass costs less with the smaller sample as rows, and x − y is exactly −(y − x).
        end = x.size * y.size + 1
        values, converged = _solve(y, x, [end - rank for rank in reversed(ranks)], limits)
        return 0.0 - values[::-1], converged[::-1]

    with np.errstate(all="ignore"):
        values, converged = _search(x, y, ranks, limits, quotients)
        if y is None:
            values /= 2
            overflowed = np.isinf(values)
            if overflowed.any():
                # Halving first rounds tiny values, so it serves only the sums that overflowed.
                halves = Sample(x.values / 2, x.weights)
                again, settled = _search(halves, None, ranks, limits and (0.0, limits[1]))
                values[overflowed], converged[overflowed] = again[overflowed], settled[overflowed]
        return values + 0.0, converged


def _search(
    x: Sample,
    y: Sample | None,
    ranks: Sequence[int],
    limits: tuple[float, int] | None,
    quotients: bool = False,
) -> tuple[Floats, Bools]:
    search = Search(PairMatrix(x, y, quotients), forecast(x, y, ranks, quotients))
    if limits is None:
        return np.array(search.select(ranks)), np.ones(len(ranks), dtype=np.bool_)
    values, converged = search.approximate(ranks, *limits)
    return np.array(values), np.array(converged)
