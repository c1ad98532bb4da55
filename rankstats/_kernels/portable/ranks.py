"""The sums behind each rank test, from the groups of equal values in the pooled samples."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from rankstats._kernels.portable.ties import TieTable
from rankstats._kernels.sorted import Sorted
from rankstats._types import Array, Floats, Ints, Number


def tie_groups(x: Sorted, y: Sorted | None) -> Sequence[Number]:
    g = TieTable.of(x, y)
    return g.sizes, g.chosen, *g.answer(g.lengths)


def rank_sums(x: Sorted, y: Sorted) -> Sequence[Number]:
    g = TieTable.of(x, y)
    return g.answer(g.total(g.chosen * g.ranks), g.lengths, spread(g), _least_gaps(g, np.inf))


def signed_rank_sums(d: Sorted) -> Sequence[Number]:
    g = TieTable.of(d, None)
    lead, gaps = g.total(g.chosen * g.ranks), _least_gaps(g, g.values)
    return g.answer(lead, g.lengths, spread(g), gaps, g.n, g.m)


def own_spread(x: Sorted) -> Sequence[Number]:
    g = TieTable.of(attrs.evolve(x, shift=0), attrs.evolve(x, stop=x.start))
    return g.answer(spread(g))


def mood_sums(x: Sorted, y: Sorted) -> Sequence[Number]:
    g = TieTable.of(x, y)
    size, below, above = (a.astype(np.float64) for a in (g.sizes, g.below, g.below - g.ranks))
    scores = 3 * (below - above) ** 2 + (size * size - 1)
    # Equal to scores − (N² − 1), but without the cancellation when one group holds nearly all.
    centred = 2 * (below * (below - size) + above * (above - size) - 4 * below * above)
    squares = g.total(size * centred * centred)
    return g.answer(g.total(g.chosen * scores), _excess(g, centred), squares)


def david_sums(x: Sorted, y: Sorted) -> Sequence[Number]:
    g = TieTable.of(x, y)
    total, ranks = np.maximum(g.n + g.m, 1), g.ranks.astype(np.float64)
    lead, mean_square = 1.0 * g.total(g.chosen * g.ranks), spread(g) / total
    scatter = g.total(g.chosen * (ranks - g.spread_out(lead / np.maximum(g.n, 1))) ** 2)
    centred = ranks * ranks - g.spread_out(mean_square)
    square_variance = g.total(g.sizes * centred * centred) / total
    return g.answer(lead, scatter, _excess(g, centred), mean_square, square_variance)


def placement_sums(x: Sorted, y: Sorted) -> Sequence[Number]:
    g = TieTable.of(x, y)
    others, x_below = g.sizes - g.chosen, g.before(g.chosen)
    y_below = g.below - x_below
    return g.answer(
        g.total(g.chosen * y_below),
        g.total(g.chosen * others),
        _scatter(g, 2 * y_below + others, g.chosen) / 4,
        _scatter(g, 2 * x_below + g.chosen, others) / 4,
    )


def row_leads(values: Array, y: Sorted) -> Ints:
    others, order = y.stretch()[0], np.argsort(values)  # searching in order stays in cache
    leads, rising = np.empty(len(values), np.int64), values[order]
    leads[order] = np.searchsorted(others, rising) + np.searchsorted(others, rising, "right")
    return leads - len(others)


def _scatter(g: TieTable, counts: Ints, weights: Ints) -> Floats:
    """Return Σw(count − mean)², measured from the integer nearest the mean so as not to cancel."""
    size = np.maximum(g.total(weights), 1)
    offsets = counts - g.spread_out(np.rint(g.total(1.0 * weights * counts) / size))
    found: Floats = g.total(weights * offsets**2) - g.total(weights * offsets) ** 2 / size
    return found


def _excess(g: TieTable, centred: Floats) -> Floats:
    """Sum centred scores over x, in a form that does not cancel when x is most of the data."""
    surplus = g.chosen * g.spread_out(g.m) - (g.sizes - g.chosen) * g.spread_out(g.n)
    excess: Floats = g.total(surplus * centred) / np.maximum(g.n + g.m, 1)
    return excess


def spread(g: TieTable) -> Floats:
    return g.total(g.sizes * g.ranks.astype(np.float64) ** 2)


def _least_gaps(g: TieTable, before_first: Floats | float) -> Floats:
    if g.values.dtype != float:
        return np.full(len(g.lengths), np.inf)
    with np.errstate(over="ignore", invalid="ignore"):
        gaps = np.where(g.below == 0, before_first, np.diff(g.values, prepend=0.0))
    return g.total(gaps, np.minimum, np.inf)
