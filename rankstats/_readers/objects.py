"""Python's own numbers, times and missing values."""

from __future__ import annotations

import contextlib
import datetime
import math
import numbers
import sys
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from rankstats._errors import RankstatsTypeError
from rankstats._readers.dialects import PYTHON, Dialect
from rankstats._readers.sample import (
    DATES,
    DURATIONS,
    MASKED,
    MISSING,
    NUMBERS,
    PLAIN,
    SAFE_INTEGER,
    ZONED_DATES,
    Sample,
    Scale,
    is_wide,
    marking,
    quoted,
    refusal,
)
from rankstats._readers.text import text_refusal
from rankstats._types import Array

TICKS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9, "ps": 10**12, "fs": 10**15, "as": 10**18}
_INTEGERS = {int, bool, np.bool_, *(np.dtype(code).type for code in "bhilqBH"), np.uint32}
_EPOCH, _MICROSECOND = datetime.datetime(1970, 1, 1), datetime.timedelta(microseconds=1)


def read_objects(items: Sequence[Any], name: str, dialect: Dialect = PYTHON) -> Sample:
    """Read a flat sequence of scalars."""
    types = set(map(type, items))
    epsilon = max((float(np.finfo(t).eps) for t in types & {np.float16, np.float32}), default=0.0)
    if len(types) == 1 and issubclass(*types, (bool, np.bool_, np.floating, np.unsignedinteger)):  # type: ignore[call-arg]
        return Sample(name, np.array(items))
    if types and types <= _INTEGERS:
        return Sample(name, whole_numbers(items))
    if types <= {*_INTEGERS, float, type(None), np.float16, np.float32, np.float64}:
        with contextlib.suppress(OverflowError):
            floats = np.array(items, np.float64)
            long = np.flatnonzero(abs(floats) > SAFE_INTEGER) if types & _INTEGERS else ()
            if not any(type(items[i]) in _INTEGERS for i in map(int, long)):
                return Sample(name, floats, scale=Scale(epsilon=epsilon) if epsilon else PLAIN)
    if any(issubclass(kind, (str, bytes)) for kind in types):
        cells = Counter(item for item in items if isinstance(item, (str, bytes, numbers.Real)))
        raise text_refusal(cells, name, dialect)
    return _one_by_one(items, epsilon, name)


def whole_numbers(integers: Sequence[Any]) -> Array:
    try:
        return np.array(integers, np.int64)
    except OverflowError:
        return np.array(integers, object)


def read_times(times: Array, name: str) -> Sample:
    """Read numpy's dates or durations as whole ticks."""
    kind, (unit, step) = times.dtype.kind, np.datetime_data(times.dtype)
    if kind == "m" and unit in ("Y", "M"):
        raise refusal(name, "months or years, which vary in length", "pass values.astype(int)")
    unit = unit if unit in TICKS else "s"
    if times.dtype != (dtype := np.dtype(f"{kind}8[{unit}]")) or step != 1:
        times = times.astype(dtype)
    ticks, gaps = times.view(np.int64), marking(np.isnat(times))
    scale = Scale(DURATIONS if kind == "m" else DATES, TICKS[unit])
    return Sample(name, ticks if gaps is None else np.where(gaps, 0, ticks), gaps, scale=scale)


def exact(value: Any) -> int | Fraction | float:
    """Return a real number as an integer or a fraction. Only NaN and infinities stay floats."""
    if type(value) is Fraction:
        return value
    if type(value) is not Decimal and isinstance(value, (int, np.integer, np.bool_)):
        return int(value)
    try:
        top, bottom = value.as_integer_ratio()
    except (OverflowError, ValueError):
        return math.nan if isinstance(value, Decimal) and value.is_nan() else float(value)
    except AttributeError:
        return int(value) if isinstance(value, numbers.Integral) else exact(float(value))
    return int(top) if bottom == 1 else Fraction(top, bottom)


def are_short(values: Array) -> bool:
    """Say whether each of these objects is the shortest decimal of a float, so that none tie."""
    return all(
        isinstance(v, float)
        or (
            -(10**15) < v.numerator < 10**15
            and Decimal(repr(float(v))).as_integer_ratio() == v.as_integer_ratio()
        )
        for v in values.flat
    )


def unreadable(item: object, name: str) -> RankstatsTypeError:
    """Say what was found in place of a number, and how to mend it."""
    if isinstance(item, numbers.Complex):
        held = f"complex numbers such as {quoted(item)}, which have no order"
        return refusal(name, held, "convert them with numpy.real or numpy.abs")
    if isinstance(item, np.dtype):
        return refusal(name, f"records with the fields {item.names}", "pass one, as values[field]")
    fix = "convert it to real numbers, durations or dates, or leave it out"
    return refusal(name, f"{type(item).__name__} values such as {quoted(item)}", fix)


def _one_by_one(items: Sequence[Any], epsilon: float, name: str) -> Sample:
    pandas = sys.modules.get("pandas")
    nulls = {id(null): MISSING for null in (None, *((pandas.NA, pandas.NaT) if pandas else ()))}
    nulls[id(np.ma.masked)] = MASKED
    gaps, values = np.zeros(len(items), np.uint8), [0] * len(items)
    scales: dict[Scale, list[int]] = {}
    for index, item in enumerate(items):
        if id(item) not in nulls:
            value, scale = _read_item(item, name)
            if type(value) is not float or value == value:
                values[index] = value
                scales.setdefault(scale, []).append(index)
                continue
        gaps[index] = nulls.get(id(item), MISSING)

    firsts = {scale.kind: items[places[0]] for scale, places in scales.items()}
    if len(firsts) > 1:
        held = " and ".join(f"{kind} such as {first!r}" for kind, first in firsts.items())
        raise refusal(name, f"both {held}", "convert them to one kind")
    ticks = max((scale.ticks for scale in scales), default=1)
    for scale, places in scales.items():
        for index in places if scale.ticks < ticks else ():
            values[index] *= ticks // scale.ticks
    is_whole = set(map(type, values)) == {int}
    array = whole_numbers(values) if is_whole else np.array(values, object)
    if not is_whole and not is_wide(array):
        array = array.astype(np.float64)
    scale = Scale(next(iter(firsts), NUMBERS), ticks, epsilon=epsilon)
    return Sample(name, array, gaps if gaps.any() else None, scale=scale)


def _read_item(item: Any, name: str) -> tuple[Any, Scale]:
    if isinstance(item, Decimal):
        return exact(item), PLAIN
    if isinstance(item, (float, np.float32, np.float16)):
        return float(item), PLAIN
    if isinstance(item, (datetime.date, datetime.timedelta, np.datetime64, np.timedelta64)):
        return _read_time(item, name)
    if isinstance(item, (int, numbers.Real, np.bool_)):
        return exact(item), PLAIN
    if getattr(item, "ndim", None) == 0 and not isinstance(item, np.generic):
        return _read_item(np.asarray(item)[()], name)
    raise unreadable(item, name)


def _read_time(item: Any, name: str) -> tuple[Any, Scale]:
    zone = getattr(item, "tzinfo", None)
    item = getattr(item, "asm8", item)  # pandas' scalars have nanoseconds
    if isinstance(item, np.generic):
        one = read_times(np.array([item]), name)
        scale = one.scale._replace(kind=ZONED_DATES) if zone else one.scale
        return one.values.item() if one.gaps is None else math.nan, scale
    if isinstance(item, datetime.timedelta):
        return item // _MICROSECOND, Scale(DURATIONS, 10**6)
    if not isinstance(item, datetime.datetime):
        return (item - _EPOCH.date()).days * 86_400, Scale(DATES)
    epoch = _EPOCH.replace(tzinfo=datetime.timezone.utc) if zone else _EPOCH
    return (item - epoch) // _MICROSECOND, Scale(ZONED_DATES if zone else DATES, 10**6)
