"""Arithmetic and control flow on a `Number`, so that each formula is written once.

One comparison is worked in Python numbers, which cost far less than arrays of one, and a batch in
arrays. Both round alike. Negate a condition with `no`, since `~True` is −2.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, TypeVar, overload

import numpy as np
from numpy import ndarray

from rankstats._threads import checkpoint
from rankstats._types import Array, Condition, Count, Ints, Number, Value

_Scalar = TypeVar("_Scalar", int, float)
_Any = TypeVar("_Any")
#: What a formula returns: a tuple, best a named one, with a number or a word in each field.
Fields = TypeVar("Fields", bound=tuple[object, ...])


def arange(*bounds: int | np.integer[Any]) -> Ints:
    """Return a range of 64-bit integers. On Windows, numpy 1's own would have 32 bits."""
    return np.arange(*bounds, dtype=np.int64)


def as_array(numbers: object) -> Array:
    """Return Python's or numpy's numbers as an array. As in `arange`, integers get 64 bits."""
    array = np.asarray(numbers)
    return array.astype(np.int64) if array.dtype == np.int32 else array


def no(condition: Condition) -> Condition:
    return condition ^ True


def anywhere(condition: Condition) -> bool:
    return bool(np.count_nonzero(condition) if isinstance(condition, ndarray) else condition)


def where(condition: Condition, yes: _Any | Array, otherwise: _Any | Array) -> _Any | Array:
    if isinstance(condition, ndarray):
        return as_array(np.where(condition, yes, otherwise))  # type: ignore[arg-type]
    return yes if condition else otherwise


def minimum(a: _Scalar | Array, b: _Scalar | Array) -> _Scalar | Array:
    if isinstance(a, ndarray) or isinstance(b, ndarray):
        return np.minimum(a, b)
    return b if b < a else a


def maximum(a: _Scalar | Array, b: _Scalar | Array) -> _Scalar | Array:
    if isinstance(a, ndarray) or isinstance(b, ndarray):
        return np.maximum(a, b)
    return b if b > a else a


def sign(a: Number) -> Number:
    return np.sign(a) if isinstance(a, ndarray) else 1 * (a > 0) - 1 * (a < 0)


def absolute(a: Number) -> Number:
    return np.abs(a) if isinstance(a, ndarray) else abs(a)


def sqrt(a: Number) -> Number:
    return np.sqrt(a) if isinstance(a, ndarray) else math.sqrt(a)


def divide(a: Number, b: Number, by_zero: Number) -> Number:
    """Return a/b, or `by_zero` where b is 0."""
    if not isinstance(b, ndarray):
        return a / b if b else by_zero
    if np.count_nonzero(b) == b.size:
        return a / b
    return np.where(b == 0, by_zero, a / np.where(b == 0, 1, b))


def standardised(deviation: Number, variance: Number) -> Number:
    """Return deviation/√variance, which is 0 or ±inf where the variance is 0."""
    extreme = where(deviation == 0, 0.0, where(deviation > 0, math.inf, -math.inf))
    return divide(deviation, sqrt(variance), extreme)


@overload
def half_less(count: int, amount: float) -> int: ...
@overload
def half_less(count: Count, amount: Number) -> Count: ...
def half_less(count: Count, amount: Number) -> Count:
    """Return ⌊count/2 − amount⌋. Half the count stays an integer, since it can pass 2⁵³."""
    rest = count % 2 / 2 - amount
    if not isinstance(rest, ndarray):
        return count // 2 + math.floor(rest)
    return count // 2 + np.floor(np.clip(rest, -4.6e18, 4.6e18)).astype(np.int64)


def midpoint(a: Value, b: Value) -> Value:
    """Return (a + b)/2, without overflow for floats and exactly for other numbers."""
    if isinstance(a, float) and isinstance(b, float):
        return (a + b) / 2 if math.isfinite(a + b) else a / 2 + b / 2
    if isinstance(a, ndarray) or isinstance(b, ndarray):
        a, b = np.asarray(a), np.asarray(b)
        if a.dtype != float or b.dtype != float:
            return np.array(list(map(midpoint, a.tolist(), b.tolist())), object)
        with np.errstate(all="ignore"):
            total = a + b
            return (
                total / 2
                if np.isfinite(total).all()
                else np.where(np.isfinite(total), total / 2, a / 2 + b / 2)
            )
    if isinstance(a, float) or isinstance(b, float):  # beside exact numbers, only ±inf is a float
        return a if isinstance(a, float) else b
    return halved(a + b)


def halved(exact: int | Fraction) -> int | Fraction:
    """Halve a number. An integer costs far less than a fraction, so it stays one if it can."""
    return Fraction(exact, 2) if exact % 2 else exact // 2


def pairwise(x: Array, y: Array, quotients: bool) -> Array:
    """Return x − y or x/y: rounded for floats, and else exactly, as Python's own numbers."""
    with np.errstate(all="ignore"):
        if x.dtype == float:
            return x / abs(y) if quotients else x - y  # −0.0 would turn a quotient over
        exactly = np.frompyfunc(_quotient if quotients else difference, 2, 1)
        return np.asarray(exactly(x.astype(object), y.astype(object)))


def difference(a: float | Fraction, b: float | Fraction) -> float | Fraction:
    # Only infinities are floats. Python would convert the other number, which can overflow.
    if isinstance(a, float) != isinstance(b, float):
        return a if isinstance(a, float) else -b
    return a - b


def _quotient(a: float | Fraction, b: float | Fraction) -> float | Fraction:
    if isinstance(a, float) or not b:
        return math.nan if a == b else math.inf
    return 0 if isinstance(b, float) else Fraction(a, b)


def plain(a: Number | np.generic) -> Number:
    """Undo what a numpy function does to a Python float."""
    return a if isinstance(a, ndarray) and a.ndim else float(a)


def first_that_applies(
    cases: Sequence[tuple[Condition, Callable[..., Fields]]], *arguments: object
) -> Fields:
    """Give each slice to the first formula whose condition it meets. The last one takes the rest.

    A formula gets the arguments for its own slices alone.
    """
    places: list[Ints] = []
    parts: list[Fields] = []
    is_left: Array | None = None
    for condition, formula in cases:
        if isinstance(condition, ndarray):
            condition = condition if is_left is None else condition & is_left
            count = np.count_nonzero(condition)
            if count == len(condition):
                return formula(*arguments)
            if not count:
                continue
            is_left = ~condition if is_left is None else is_left & ~condition
        elif not condition:
            continue
        elif is_left is None:
            return formula(*arguments)
        else:
            condition, is_left = is_left, np.zeros_like(is_left)
        places.append(np.flatnonzero(condition))
        parts.append(formula(*take(arguments, places[-1])))
        if not is_left.any():
            break
    return gather_fields(sum(map(len, places)), places, parts)


def for_each_size(
    formula: Callable[..., Fields], sizes: Sequence[Count], *arguments: object
) -> Fields:
    """Call `formula(*sizes, *arguments)` on the slices of each size, given as Python integers."""
    if not isinstance(sizes[0], ndarray):
        return formula(*sizes, *arguments)
    keys = _size_keys(sizes)
    order = np.argsort(keys, kind="stable")
    groups, parts = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1), []
    for rows in groups:
        checkpoint()
        parts.append(formula(*take(sizes, int(rows[0])), *take(arguments, rows)))
    return gather_fields(len(keys), groups, parts)


def of_sizes(formula: Callable[..., Fields], sizes: Sequence[Count]) -> Fields:
    """Call a formula of the sizes alone, once for each that occurs."""
    if not isinstance(sizes[0], ndarray):
        return formula(*sizes)
    keys = _size_keys(sizes)
    if not np.count_nonzero(keys != keys[0]):
        return formula(*take(sizes, 0))
    _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
    parts = []
    for own in zip(*(each.tolist() for each in take(sizes, firsts)), strict=True):
        checkpoint()
        parts.append(formula(*own))
    return _like(parts[0], [as_array(field)[places] for field in zip(*parts, strict=True)])


def _size_keys(sizes: Sequence[Count]) -> Array:
    """Number one or two sizes. Each is below 2³², so their bits do not overlap."""
    first, last = as_array(sizes[0]), as_array(sizes[-1])
    return np.asarray((first << 32) | last)


def for_each_slice(formula: Callable[..., Fields], size: Count, *arguments: object) -> Fields:
    """Call a formula that can only take one comparison. `size` tells one from a batch."""
    if not isinstance(size, ndarray):
        return formula(*arguments)
    parts = []
    for row in range(len(size)):
        checkpoint()
        parts.append(formula(*take(arguments, row)))
    return _like(parts[0], [as_array(field) for field in zip(*parts, strict=True)])


def take(arguments: Sequence[Any], rows: Array | int) -> list[Any]:
    """Keep some slices of each argument. One row, given as an integer, gives Python numbers."""
    taken = []
    for each in arguments:
        if isinstance(each, ndarray):
            taken.append(each.item(rows) if isinstance(rows, int) else each[rows])
        else:  # sorted samples know how, and anything else serves every slice
            taken.append(each.take(rows) if hasattr(each, "take") else each)
    return taken


def gather(count: int, places: Sequence[Ints | slice | int], parts: Sequence[object]) -> Array:
    """Put each part in its rows. A later part overwrites an earlier one."""
    whole = np.empty(count, np.result_type(*{as_array(part).dtype for part in parts}))
    for rows, part in zip(places, parts, strict=True):
        whole[rows] = part
    return whole


def gather_fields(count: int, places: Sequence[Ints | slice], parts: Sequence[Fields]) -> Fields:
    """Put each part of a formula's answer in its rows."""
    return _like(parts[0], [gather(count, places, field) for field in zip(*parts, strict=True)])


def _like(model: Fields, fields: list[Array]) -> Fields:
    return getattr(type(model), "_make", tuple)(fields)  # type: ignore[return-value]


def ragged_range(starts: Array, lengths: Array) -> Ints:
    """Return the ranges that have these starts and lengths, one after another."""
    ends = np.cumsum(lengths, dtype=np.int64)
    return arange(ends[-1] if len(ends) else 0) + np.repeat(starts - (ends - lengths), lengths)
