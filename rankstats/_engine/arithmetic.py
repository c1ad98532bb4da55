"""Converting, subtracting and rounding a run of slices, in numbers that lose nothing.

Floats are worked in float64. Values that it would tie falsely are worked as whole numbers of
ticks, in int64 if they fit and else as Python's own numbers.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from rankstats._numbers import difference
from rankstats._readers.merging import as_objects
from rankstats._readers.objects import are_short, exact
from rankstats._readers.sample import MASKED, SAFE_INTEGER, Sample, is_wide, largest_integer
from rankstats._types import Array, Condition

_FLOAT = np.dtype(np.float64)


def wide_slices(samples: Sequence[Sample]) -> Condition:
    """Say which slices float64 cannot take: True or False if they all agree."""
    wide = [
        each.values for each in samples if each.values.dtype is not _FLOAT and is_wide(each.values)
    ]
    if not wide:
        return False
    if any(values.ndim == 1 for values in wide):
        return True
    rows = reduce(np.logical_or, map(_wide_rows, wide))
    return bool(rows.all()) or rows


def _wide_rows(values: Array) -> Array:
    if values.dtype.kind not in "iu":
        return np.array([is_wide(row) for row in values])
    return np.asarray(((values > SAFE_INTEGER) | (values < -SAFE_INTEGER)).any(axis=1))


def are_fixed_width(samples: Sequence[Sample]) -> bool:
    return all(each.values.dtype.kind != "O" for each in samples)


def narrowed(sample: Sample) -> Sample:
    """Leave Python's objects behind, if float64 can hold these."""
    if sample.values.dtype.kind != "O" or is_wide(sample.values):
        return sample
    return sample.holding(sample.values.astype(_FLOAT), sample.gaps, sample.weights)


def beside_floats(samples: Sequence[Sample], data: int) -> Sequence[Sample]:
    """Make floats of short decimals, if one of the first `data` samples is inexact anyway."""
    if all(
        s.values.dtype.kind != "f" or _is_whole(np.nan_to_num(s.values)) for s in samples[:data]
    ):
        return samples
    if not all(s.values.dtype.kind != "O" or are_short(s.values) for s in samples):
        return samples
    return [
        s.holding(s.values.astype(_FLOAT), s.gaps, s.weights) if s.values.dtype.kind == "O" else s
        for s in samples
    ]


def exactly(samples: Sequence[Sample], subtracts: bool) -> list[Sample]:
    """Return the samples in the narrowest dtype that holds them all, with NaN among the gaps."""
    gaps: list[Any] = [
        each.gaps if each.values.dtype.kind in "biu" else each.all_gaps() for each in samples
    ]
    arrays = [
        each.values if each.values.dtype.kind in "biu" else np.where(gap, 0, each.values)
        for each, gap in zip(samples, gaps, strict=True)
    ]
    factor = 1
    if not all(map(_is_whole, arrays)):
        arrays, factor = _as_fractions(arrays)
    dtype: Any = object
    if factor:
        sizes = [largest_integer(values) for values in arrays]
        if max(sizes) <= SAFE_INTEGER:
            dtype = _FLOAT
        elif max(sizes) < 2**63 and (not subtracts or _can_subtract(arrays, sizes)):
            dtype = np.int64
        elif factor == 1:
            arrays = [
                _each(exact, values) if values.dtype.kind == "f" else values for values in arrays
            ]
    scale = samples[0].scale._replace(ticks=samples[0].scale.ticks * (factor or 1))
    return [
        Sample(each.name, values.astype(dtype, copy=False), gap, each.weights, scale)
        for each, values, gap in zip(samples, arrays, gaps, strict=True)
    ]


def _can_subtract(arrays: list[Array], sizes: list[int]) -> bool:
    """Say whether the first less the others stays within int64."""
    if sum(sizes) < 2**63:
        return True
    return len(arrays) == 2 and all(each.min(initial=0) >= 0 for each in arrays)


def signed(samples: Sequence[Sample], data: int) -> Sequence[Sample]:
    """Take 2⁶³ from the first `data` samples, if they are unsigned and need their last bit."""
    arrays = [each.values for each in samples[:data]]
    if any(each.dtype.kind != "u" for each in arrays) or max(map(largest_integer, arrays)) < 2**63:
        return samples
    moved = [(each.astype(np.uint64) ^ np.uint64(2**63)).view(np.int64) for each in arrays]
    held = [s.holding(a, s.gaps, s.weights) for s, a in zip(samples, moved, strict=False)]
    return [*held, *samples[data:]]


def _is_whole(values: Array) -> bool:
    if values.dtype.kind == "f":
        return bool(np.isfinite(values).all() and (values == np.rint(values)).all())
    return values.dtype.kind != "O"


def _as_fractions(arrays: list[Array]) -> tuple[list[Array], int]:
    """Multiply by the common denominator and return it, or return fractions and 0."""
    objects = [values if values.dtype.kind == "O" else as_objects(values) for values in arrays]
    # Beside decimals a float stands for its shortest decimal, so that 0.1 ties with 0.1.
    if any(type(v) is Fraction and v.denominator % 5 == 0 for each in objects for v in each.flat):
        objects = [
            _each(_shortest_decimal, each if each.dtype.kind == "O" else _scalars(each))
            for each in arrays
        ]
    else:
        objects = [_each(exact, each) for each in objects]
    factor = 1
    for denominator in {getattr(v, "denominator", 0) for each in objects for v in each.flat}:
        if not 0 < (factor := math.lcm(factor, denominator)) < 2**63:
            return objects, 0  # an infinity, or too little in common
    return [_each(lambda v: v.numerator * (factor // v.denominator), a) for a in objects], factor


def _scalars(values: Array) -> Array:
    """Return numpy's own scalars, which know their precision."""
    return np.fromiter(values.flat, object, values.size).reshape(values.shape)


def _shortest_decimal(value: Any) -> Any:
    if type(value) is Fraction:
        return value
    is_fractional = isinstance(value, (float, np.floating)) and math.isfinite(value) and value % 1
    return Fraction(str(value)) if is_fractional else exact(value)


def _each(function: Any, *arrays: Array) -> Array:
    with np.errstate(invalid="ignore", over="ignore"):
        return np.frompyfunc(function, len(arrays), 1)(*arrays)  # type: ignore[no-any-return]


def largest(values: Array) -> float:
    """Return the greatest magnitude, or NaN if there is one."""
    if values.ndim == 1 and len(values):
        high: float = values.item(values.argmax())
        low: float = values.item(values.argmin())
        return high if high >= -low else -low
    return max(float(values.max(initial=0)), -float(values.min(initial=0)))


def subtract(x: Sample, y: Sample, is_tame: bool) -> tuple[Sample, Condition]:
    """Return x − y, and which slices hold inf − inf. Tame floats are finite and cannot overflow."""
    a, b = x.values, y.values
    gaps = x.gaps if y.gaps is None else y.gaps if x.gaps is None else np.maximum(x.gaps, y.gaps)
    undefined: Condition = False
    if a.dtype.kind == b.dtype.kind == "i":
        values = np.subtract(a, b, dtype=np.int64, order="C")
    elif is_tame:
        values = np.subtract(a, b, dtype=_FLOAT, order="C")
    else:
        with np.errstate(invalid="ignore", over="raise"):
            values = (
                _each(difference, a, b) if a.dtype.kind == "O" else np.subtract(a, b, dtype=_FLOAT)
            )
        values = np.ascontiguousarray(values)
        clash = (values != values) & (a == b)
        if clash.any():
            present = clash if gaps is None else clash & (gaps == 0)
            undefined = present.any(axis=-1) if values.ndim > 1 else bool(present.any())
            gaps = np.where(present, np.uint8(MASKED), np.uint8(0) if gaps is None else gaps)
    return Sample("x or y", values, gaps, x.weights, x.scale), undefined


def rounded(samples: Sequence[Sample], decimals: int, is_exact: bool) -> list[Sample]:
    """Round to some places, and count in units of the last one, so that sums are exact."""
    kind, scale = samples[0].values.dtype.kind if is_exact else "f", samples[0].scale
    factor, step = Fraction(10) ** decimals / scale.ticks, 10 ** max(0, -decimals)
    if factor.denominator == 1 and (kind == "i" or (kind == "f" and scale.ticks > 1)):
        return list(samples)  # they are whole numbers of coarser ticks

    def whole(values: Array) -> Array:
        if kind != "f":
            each = values.astype(object)
            return _each(lambda v: v if isinstance(v, float) else round(v * factor) * step, each)
        if max(factor.numerator, factor.denominator) > 1e308:
            raise FloatingPointError
        with np.errstate(over="raise", under="ignore"):
            scaled = np.multiply(values, float(factor.numerator), dtype=_FLOAT, order="C")
            if factor.denominator > 1:
                scaled /= float(factor.denominator)
            np.rint(scaled, out=scaled)
            return scaled * float(step) if step > 1 else scaled

    scale = scale._replace(ticks=10 ** max(0, decimals))
    return [Sample(s.name, whole(s.values), s.gaps, s.weights, scale) for s in samples]
