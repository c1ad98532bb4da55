"""Categorical columns: numbers count by their value, and other categories by their order."""

from __future__ import annotations

import contextlib
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise

import numpy as np

from rankstats._errors import RankstatsTypeError
from rankstats._readers.dialects import Dialect
from rankstats._readers.objects import read_objects
from rankstats._readers.sample import CATEGORIES, Sample, Scale, marking, refusal
from rankstats._readers.text import text_refusal
from rankstats._types import Array


def read_categories(
    codes: Array, categories: Sequence[Hashable], ordered: bool, name: str, dialect: Dialect
) -> Sample:
    """Read positions among some categories, with −1 for a missing value."""
    with contextlib.suppress(RankstatsTypeError):
        levels = read_objects([*categories, None], name)
        known = levels.values[levels.all_gaps() == 0]
        if not ordered or (known[1:] > known[:-1]).all():
            return levels.moved(lambda each: each[codes])
    if not ordered:
        used, firsts, counts = np.unique(codes[codes >= 0], True, return_counts=True)
        cells = {categories[used[i]]: int(counts[i]) for i in np.argsort(firsts)}
        first = next(iter(cells), categories[0])
        if any(isinstance(cell, str) for cell in cells):
            raise text_refusal(cells, name, dialect)
        held = f"unordered categories such as {first!r}"
        raise refusal(name, held, f"list them in order with {dialect.to_order()}")
    scale = Scale(CATEGORIES, categories=tuple(categories))
    return Sample(name, np.maximum(codes, 0), marking(codes < 0), scale=scale)


def merge_orders(orders: Iterable[tuple[Hashable, ...]]) -> tuple[Hashable, ...] | None:
    """Return the one order that holds all of these, or None if there is none or more than one."""
    if len(distinct := set(orders)) == 1:
        return distinct.pop()
    after: dict[Hashable, set[Hashable]] = {each: set() for order in distinct for each in order}
    waits = dict.fromkeys(after, 0)  # how many must come just before each
    for low, high in {pair for order in distinct for pair in pairwise(order)}:
        after[low].add(high)
        waits[high] += 1
    merged, ready = [], [each for each, count in waits.items() if not count]
    while len(ready) == 1:
        merged.append(ready[0])
        for high in after[merged[-1]]:
            waits[high] -= 1
        ready = [high for high in after[merged[-1]] if not waits[high]]
    return tuple(merged) if len(merged) == len(after) else None
