"""Rows of integer scores, one for each slice, and one table for the slices whose rows agree."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from rankstats._laws import cache
from rankstats._numbers import arange
from rankstats._threads import checkpoint
from rankstats._types import Floats, Ints

_CELLS_AT_ONCE = 2**17
_WORTH_KEEPING = 2**11  # cells; a smaller table is built faster than it is stored


def reduced(scores: Ints) -> Ints:
    """Divide each row by its greatest common divisor."""
    quotients: Ints = scores // np.maximum(np.gcd.reduce(scores, axis=1, keepdims=True), 1)
    return quotients


def expanded(scores: Ints, sizes: Ints, width: int) -> Ints:
    """Repeat each group's score for each of its values. Rows that fall short start with zeros."""
    items = scores.repeat(sizes.ravel())
    if len(items) == len(scores) * width:
        return items.reshape(len(scores), width)
    padded = np.zeros((len(scores), width), np.int64)
    padded[arange(width, 0, -1) <= sizes.sum(axis=1, keepdims=True)] = items
    return padded


def tables(
    tabulate: Callable[[Ints, int], Floats], items: Ints, option: int, cells: int
) -> Iterator[tuple[Any, Ints, Ints, Floats]]:
    """Tabulate each distinct row once, in about this many cells.

    Yield some rows, which pattern each has, those patterns, and `tabulate(patterns, option)`.
    Small patterns are tabulated many at a time. One that is tabulated alone is kept for later.
    """

    def table(some: Ints) -> Floats:
        is_kept = len(some) == 1 and cells >= _WORTH_KEEPING
        return (cache.kept(tabulate) if is_kept else tabulate)(some, option)

    if len(items) == 1 or not items.size:
        which = np.zeros(len(items), np.int64)
        yield slice(None), which, items[:1], table(items[:1])
        return
    numbers: dict[bytes, int] = {}
    keys = items.view(f"V{items[0].nbytes}").ravel().tolist()
    which = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)
    distinct = np.frombuffer(b"".join(numbers), np.int64).reshape(len(numbers), -1)
    step = max(1, _CELLS_AT_ONCE // cells)
    for start in range(0, len(distinct), step):
        checkpoint()
        some = distinct[start : start + step]
        rows = np.flatnonzero((start <= which) & (which < start + step))
        yield rows, which[rows] - start, some, table(some)
