"""Count the subsets of integer scores by their sums (Streitberg and Röhmel's shift algorithm).

Scores are int64, ascending and not negative. Counts are floats that are only ever added and
multiplied, so each has a small relative error however far out in a tail it lies.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import accumulate

import numpy as np

from rankstats._numbers import arange
from rankstats._types import Floats, Ints

# As in the native kernels, which gain by it, so that both round alike.
_SCORES_PER_SWEEP = 16


def tabulate_subsets(scores: Ints, length: int, checkpoint: Callable[[], None]) -> Floats:
    cells = np.zeros((len(scores), length))
    cells[:, 1] = np.ldexp(1.0, -((scores > 0).sum(axis=1, dtype=np.intc) // 2))
    for counts, own in zip(cells[:, 1:], scores.tolist(), strict=True):
        largest = 0
        for score in own:
            if 0 < score < len(counts):
                checkpoint()
                largest = min(largest + score, len(counts) - 1)
                counts[score : largest + 1] += counts[: largest + 1 - score]
    return np.cumsum(cells, axis=1, out=cells).ravel()


def tabulate_samples(scores: Ints, size: int, checkpoint: Callable[[], None]) -> Floats:
    """Tabulate each half of the scores alone, which takes an eighth of the work of one table."""
    tables = _lay_out(scores, size)
    cells = np.zeros(tables[-1].end)
    for table in tables:
        table.fill(cells, checkpoint)
    return cells


def count_samples(
    scores: Ints,
    size: int,
    cells: Floats,
    which: Ints,
    observed: Ints,
    checkpoint: Callable[[], None],
) -> Sequence[Floats]:
    """Join the halves only at each observed sum."""
    tables = _lay_out(scores, size)

    @cache
    def count(number: int, total: int) -> tuple[float, float, float]:
        left, right = tables[2 * number : 2 * number + 2]
        below = at = above = 0.0
        for k in range(max(0, size - right.items), min(size, left.items) + 1):
            checkpoint()
            first, second = left.row(cells, k), right.row(cells, size - k)
            target = total - left.least(k) - right.least(size - k)
            fewer, equal = _join(first, second, target)
            more, _ = _join(first[::-1], second[::-1], len(first) + len(second) - 2 - target)
            below, at, above = below + fewer, at + equal, above + more
        return below, at, above

    return tuple(np.array(list(map(count, which.tolist(), observed.tolist()))).T)


def _lay_out(scores: Ints, size: int) -> list[_Table]:
    """Return the tables of each row's lower and upper half, in the order of their cells."""
    tables: list[_Table] = []
    for own in scores.tolist():
        for half in own[: len(own) // 2], own[len(own) // 2 :]:
            tables.append(_Table(half, size, tables[-1].end if tables else 0))
    return tables


class _Table:
    """Row k counts the subsets of k scores by their sum, from the least such sum to the greatest.

    A subset's complement has the remaining sum, so rows past the middle are mirror images. The
    others lie end to end from cell `first` of an array that the caller holds.
    """

    def __init__(self, scores: list[int], size: int, first: int) -> None:
        self.items, self._last = len(scores), min(size, len(scores) // 2)
        self._sums = [0, *accumulate(scores)]
        lengths = (self._length(k, self.items) for k in range(self._last + 1))
        self._starts = list(accumulate(lengths, initial=first))
        self.end = self._starts[-1]

    def fill(self, cells: Floats, checkpoint: Callable[[], None]) -> None:
        rows = [self.row(cells, k) for k in range(self._last + 1)]
        rows[0][0] = 1
        for start in range(0, self.items, _SCORES_PER_SWEEP):
            stop = min(start + _SCORES_PER_SWEEP, self.items)
            top = min(self._last, stop // 2)
            # The rows that this sweep brings into the lower half were mirror images until now.
            for k in range(start // 2 + 1, min(top, start) + 1):
                length = self._length(k, start)
                rows[k][:length] = rows[start - k][:length][::-1]
            for item in range(start, stop):
                checkpoint()
                for k in range(min(top, item + 1), 0, -1):
                    length, end = self._length(k - 1, item), self._length(k, item + 1)
                    rows[k][end - length : end] += rows[k - 1][:length]

    def least(self, k: int) -> int:
        return self._sums[k]

    def row(self, cells: Floats, k: int) -> Floats:
        if 2 * k > self.items:
            return self.row(cells, self.items - k)[::-1]
        return cells[self._starts[k] : self._starts[k + 1]]

    def _length(self, k: int, items: int) -> int:
        return self._sums[items] - self._sums[items - k] - self._sums[k] + 1


def _join(first: Floats, second: Floats, target: int) -> tuple[float, float]:
    """Return Σ first[i]·second[j] over i + j < target, and over i + j = target."""
    if target < 0:
        return 0.0, 0.0
    i = arange(min(target, len(first) - 1), -1, -1)
    j = np.minimum(target - i, len(second))
    before = np.concatenate([[0.0], np.cumsum(second)])
    return _total(first[i] * before[j]), _total(first[i] * np.append(second, 0.0)[j])


def _total(terms: Floats) -> float:
    # In order, as the native kernels add: `sum` would pair the terms and round differently.
    return float(np.cumsum(terms)[-1]) if len(terms) else 0.0
