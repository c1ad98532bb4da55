"""Putting samples on one scale, joining them, and counting their distinct values."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import attrs
import numpy as np

from rankstats._errors import UNUSABLE_DATA, RankstatsError, RankstatsTypeError, RankstatsValueError
from rankstats._numbers import arange, as_array
from rankstats._readers.categories import merge_orders
from rankstats._readers.objects import exact
from rankstats._readers.sample import (
    CATEGORIES,
    MISSING,
    NUMBERS,
    Sample,
    are_within,
    is_wide,
    largest_integer,
)
from rankstats._types import Array, Ints


def on_one_scale(samples: Sequence[Sample]) -> list[Sample]:
    """Count time in the same ticks and categories in the same order, or refuse to compare."""
    if len({sample.scale[:3] for sample in samples}) == 1:
        return list(samples)
    # A sample of nothing but gaps has no kind of its own.
    known = [each for each in samples if not each.all_gaps().all()] or [samples[0]]
    first = known[0]
    for other in known:
        if other.scale.kind != first.scale.kind:
            raise _clash(first, other)
    order = merge_orders(each.scale.categories for each in known)
    if order is None:
        raise _clash(first, next(each for each in known if each.scale != first.scale))
    ticks, places = max(each.scale.ticks for each in known), {c: i for i, c in enumerate(order)}

    def converted(sample: Sample) -> Sample:
        scale = sample.scale._replace(kind=first.scale.kind, ticks=ticks, categories=order)
        if sample not in known:
            blank = np.zeros(sample.shape, np.int64)
            return attrs.evolve(sample, values=blank, gaps=sample.all_gaps(), scale=scale)
        if order:
            values = as_array([places[each] for each in sample.scale.categories])[sample.values]
        else:
            values = multiplied(sample.values, ticks // sample.scale.ticks)
        return attrs.evolve(sample, values=values, scale=scale)

    return [converted(sample) for sample in samples]


def _clash(a: Sample, b: Sample) -> RankstatsError:
    kinds = {a.scale.kind, b.scale.kind}
    if CATEGORIES in kinds:
        held = [list(each.scale.categories[:8]) or each.scale.kind for each in (a, b)]
        return RankstatsValueError(
            f"values that are ranked together must have the same ordered categories, but {a.name} "
            f"has {held[0]} and {b.name} has {held[1]}; give them one list of categories, in order",
            UNUSABLE_DATA,
        )
    fix = "convert them to one kind"
    if NUMBERS in kinds:
        fix = (
            "give the numbers a unit, as in numpy.multiply(values, numpy.timedelta64(10**9, 'ns'))"
        )
        fix += "" if "durations" in kinds else ", and add the date that they count from"
    elif "durations" not in kinds:
        fix = "give both a time zone, as with pandas' .dt.tz_localize('UTC')"
    return RankstatsTypeError(
        f"{a.name} holds {a.scale.kind} and {b.name} holds {b.scale.kind}; {fix}", UNUSABLE_DATA
    )


def multiplied(integers: Array, factor: int) -> Array:
    if factor == 1:
        return integers
    fits = integers.dtype != object and max(1, largest_integer(integers)) * factor < 2**63
    return np.asarray(integers.astype(np.int64 if fits else object) * factor)


def concatenate(samples: Sequence[Sample], name: str, axis: int = 0) -> Sample:
    """Join samples in a dtype that holds all their values."""
    samples = on_one_scale(samples)
    arrays, scale = [sample.values for sample in samples], samples[0].scale
    dtypes = {array.dtype for array in arrays}
    if len(dtypes) > 1:
        if all(d.kind in "biu" for d in dtypes) and max(map(largest_integer, arrays)) < 2**63:
            arrays = [array.astype(np.int64) for array in arrays]
        elif any(map(is_wide, arrays)):
            arrays = [as_objects(array) for array in arrays]
        else:
            arrays = [array.astype(np.float64) for array in arrays]
    if (epsilon := max(sample.epsilon() for sample in samples)) > 2**-52:
        scale = scale._replace(epsilon=epsilon)
    joined = Sample(name, np.concatenate(arrays, axis), scale=scale)
    if joined.values.dtype == object or any(sample.gaps is not None for sample in samples):
        joined.gaps = np.concatenate([sample.all_gaps() for sample in samples], axis)
    if any(sample.weights is not None for sample in samples):
        joined.weights = np.concatenate([weights_of(sample) for sample in samples])
    return joined


def as_objects(values: Array) -> Array:
    is_long_double = values.dtype.kind == "f" and values.itemsize > 8
    with np.errstate(invalid="ignore"):
        return np.frompyfunc(exact, 1, 1)(values) if is_long_double else values.astype(object)


def weights_of(sample: Sample) -> Ints:
    return np.ones(len(sample.values), np.int64) if sample.weights is None else sample.weights


def tally(sample: Sample) -> Sample:
    """Reduce a 1-D sample to its distinct values in order, then one entry for any missing ones."""
    values, weights, gaps = sample.values, sample.weights, sample.all_gaps()
    missing = 0
    if gaps.any() or (weights is not None and not weights.all()):
        weights = weights_of(sample)
        missing, kept = weights[gaps == MISSING].sum(), (gaps == 0) & (weights > 0)
        values, weights = values[kept], None if sample.weights is None else weights[kept]
    values, totals = _distinct(values, weights)
    if not missing:
        return sample.holding(values, None, totals)
    gaps = np.append(np.zeros(len(values), np.uint8), np.uint8(MISSING))
    values = np.append(values, np.zeros(1, values.dtype))
    return sample.holding(values, gaps, np.append(totals, missing))


def _distinct(values: Array, weights: Ints | None) -> tuple[Array, Ints]:
    if weights is None:
        return counted(values) or np.unique(values, return_counts=True)
    # The first order is quick, and leaves the second little to do, if anything.
    for find_order in _rough_order, partial(np.argsort, kind="stable"):
        if (values[1:] < values[:-1]).any():
            order = find_order(values)
            values, weights = values[order], weights[order]
    if (values[1:] != values[:-1]).all():
        return values, weights
    starts = run_starts(values)
    return values[starts], totalled(weights, starts)


def _rough_order(values: Array) -> Array:
    """Sort floats whose last bits are replaced by their places, which beats numpy's argsort."""
    if values.dtype.kind == "O" or values.itemsize > 8:
        return np.argsort(values)
    keys = values.astype(np.float64)
    keys.clip(-1e308, 1e308, keys)  # an infinity would become NaN
    bits, last = keys.view(np.int64), (1 << len(values).bit_length()) - 1
    bits &= ~last
    bits |= arange(len(values))
    keys.sort()
    return np.bitwise_and(bits, last, out=bits)


def counted(values: Array) -> tuple[Array, Ints] | None:
    """Return the distinct values and their counts, if they are many integers in a narrow range."""
    widest = len(values) // 8
    if widest < 256 or values.dtype.kind not in "biu":
        return None
    glance, origin = values[:: len(values) // 64], 0  # it spares most other data a full pass
    if int(glance.max()) - int(glance.min()) > widest:
        return None
    if not are_within(values, widest):
        origin, high = int(values.min()), int(values.max())
        if high - origin > widest or high >= 2**63:
            return None
    offsets = values.astype(np.int64, copy=False)
    counts = np.bincount(offsets - origin if origin else offsets)
    present = np.flatnonzero(counts)
    return (present + origin).astype(values.dtype), counts[present]


def run_starts(*keys: Array) -> Ints:
    """Return where each run of equal keys starts."""
    is_first = np.zeros(len(keys[0]), bool)
    is_first[:1] = True
    for key in keys:
        is_first[1:] |= key[1:] != key[:-1]
    return np.flatnonzero(is_first)


def totalled(weights: Ints, starts: Ints) -> Ints:
    return weights.copy() if len(starts) == len(weights) else np.add.reduceat(weights, starts)
