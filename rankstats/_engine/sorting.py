"""From a run of raw slices to the sorted samples that the kernels take."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rankstats._kernels.sorted import Sorted, Unit
from rankstats._numbers import arange, ragged_range
from rankstats._readers.merging import counted, tally
from rankstats._readers.sample import CATEGORIES, MASKED, MISSING, NUMBERS, PLAIN, Sample
from rankstats._types import Array, Condition, Ints

_NO_UNIT = Unit()
_FEW_STRETCHES, _SHORT_STRETCH = 200, 512
LAST = {"f": math.nan, "i": 2**63 - 1, "O": math.inf}  # what sorts after every value


def sort(
    dtype: np.dtype[Any], may_overwrite: bool, keeps_order: bool, count: int | None, sample: Sample
) -> tuple[Sorted, Condition]:
    """Sort each of `count` rows, or one comparison. Also say which have missing values."""
    if count and sample.values.ndim == 1:
        shared, has_missing = sort(dtype, may_overwrite, keeps_order, None, sample)
        shared.start, shared.stop, shared.size = (
            np.full(count, each, np.int64) for each in (shared.start, shared.stop, shared.size)
        )
        return shared, has_missing

    gaps, own_unit = sample.gaps, _NO_UNIT if sample.scale is PLAIN else unit(sample)
    if sample.weights is None and sample.values.dtype.kind != "f" and not keeps_order:
        sample = _counted_if_narrow(sample)
    if sample.weights is not None:
        # Arrays that came over a network may not be aligned.
        values = np.require(sample.values, dtype, ("C", "A"))
        table = tally(
            sample.holding(values, sample.gaps, np.require(sample.weights, None, ("C", "A")))
        )
        weights, stop = table.weights, len(table.values) - (table.gaps is not None)
        assert weights is not None
        size = int(weights[:stop].sum())
        return Sorted(table.values, 0, stop, size, weights, own_unit), table.gaps is not None

    values = sample.values.astype(dtype, "C", copy=not may_overwrite)
    unsorted = present_first(values, sample.all_gaps()).ravel() if keeps_order else None
    if gaps is not None:
        np.putmask(values, gaps, LAST[values.dtype.kind])
    values.sort()
    width = values.shape[-1]
    if values.ndim == 1:
        if gaps is None and (not width or (last := values.item(-1)) == last):
            return Sorted(values, 0, width, width, None, own_unit, 0, unsorted), False
        size, missing = (each.item() for each in _count(values[None], gaps))
        return Sorted(values, 0, size, size, None, own_unit, 0, unsorted), missing
    sizes, missing = _count(values, gaps)
    start = np.arange(len(values), dtype=np.int64) * width
    return Sorted(values.ravel(), start, start + sizes, sizes, None, own_unit, 0, unsorted), missing


def sort_stretches(rows: Array, starts: Ints, lengths: Ints) -> None:
    """Sort the same stretches of each row, in place."""
    is_short = lengths < _SHORT_STRETCH // len(rows)
    if len(lengths) > _FEW_STRETCHES and is_short.any():
        # A call for each would cost more than the sorting, so those of one length go together.
        short = np.flatnonzero(is_short & (lengths > 1))
        short = short[np.argsort(lengths[short].astype(np.int16), kind="stable")]
        for alike in (
            np.split(short, np.flatnonzero(np.diff(lengths[short])) + 1) if len(short) else ()
        ):
            windows = sliding_window_view(rows, int(lengths[alike[0]]), axis=1, writeable=True)
            block = windows[:, starts[alike]]
            block.sort()
            windows[:, starts[alike]] = block
        starts, lengths = starts[~is_short], lengths[~is_short]
    for start, length in zip(starts.tolist(), lengths.tolist(), strict=True):
        rows[:, start : start + length].sort()


def order_within(keys: Array, ends: Ints) -> Ints:
    """Return the order that sorts each stretch, and keeps equal keys as they are."""
    if len(keys) < _FEW_STRETCHES * (len(ends) - 1):
        return np.lexsort((keys, np.repeat(arange(len(ends) - 1), np.diff(ends))))
    # A stretch is a few sorted runs, which a stable sort merges.
    spans = pairwise(ends.tolist())
    return np.concatenate([a + np.argsort(keys[a:b], kind="stable") for a, b in spans])


def joined(array: Array, starts: Ints, lengths: Ints) -> Array:
    """Copy out some stretches, one after another."""
    if lengths.sum() < _SHORT_STRETCH * len(lengths):
        return array[ragged_range(starts, lengths)]
    spans = zip(starts.tolist(), lengths.tolist(), strict=True)
    return np.concatenate([array[start : start + length] for start, length in spans])


def side_by_side(samples: Sequence[Sample]) -> list[Sample] | None:
    """Copy samples of floats into one block, in which they can be sorted.

    The allocator keeps one large block for the next call, where it would hand several smaller ones
    back to the system and have each of their pages cleared again.
    """
    if any(each.values.dtype.kind != "f" or each.weights is not None for each in samples):
        return None
    ends = np.cumsum([each.values.size for each in samples], dtype=np.int64)
    copies = []
    for each, room in zip(samples, np.split(np.empty(ends[-1]), ends[:-1]), strict=True):
        copies.append(each.holding(room.reshape(each.shape), each.gaps))
        copies[-1].values[...] = each.values
    return copies


def _counted_if_narrow(sample: Sample) -> Sample:
    values, gaps = sample.values, sample.gaps
    found = values.ndim == 1 and counted(values if gaps is None else values[gaps == 0])
    if not found:
        return sample
    if gaps is None:
        return sample.holding(found[0], None, found[1])
    marks = np.append(np.zeros(len(found[0]), np.uint8), np.uint8(MISSING))
    weights = np.append(found[1], np.count_nonzero(gaps == MISSING))
    return sample.holding(np.append(found[0], found[0][:1]), marks, weights)


def _count(rows: Array, gaps: Array | None) -> tuple[Array, Array]:
    """Return how many values each sorted row has, and whether any is missing."""
    count, width = rows.shape
    sizes = np.full(count, width, np.int64)
    if rows.dtype == float:
        gapped = np.isnan(rows[:, -1:]).any(axis=1)
        sizes[gapped] -= np.isnan(rows if gapped.all() else rows[gapped]).sum(1, np.int64)
    elif gaps is not None:
        sizes -= np.count_nonzero(gaps, axis=-1)
    return sizes, sizes < width - (0 if gaps is None else (gaps == MASKED).sum(-1, np.int64))


def present_first(values: Array, gaps: Array) -> Array:
    return np.take_along_axis(values, np.argsort(gaps > 0, axis=-1, kind="stable"), axis=-1)


def unit(sample: Sample) -> Unit:
    kind = sample.scale.kind
    return Unit(
        None if kind in (NUMBERS, CATEGORIES) else "s", sample.scale.ticks, kind == CATEGORIES
    )
