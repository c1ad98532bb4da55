"""Rounding inside an engine, so that continuous values shrink to a few counts.

The counts are rounded again in memory. So the engine's job is only to move each value to a number
that rounds as the value itself would, and to leave it alone where that is in any doubt.
"""

from __future__ import annotations

from typing import Protocol, TypeVar

# Floats of this size have no fraction, so adding it rounds halves to even, as `numpy.rint` does.
# The engines' own functions send halves away from zero, or work on a float's decimal digits.
_NO_FRACTION = 1.5 * 2.0**52
_MOST_DECIMALS = 300  # beyond this, 10 to that power is no float

_Self = TypeVar("_Self")


class _Arithmetic(Protocol):
    def __add__(self: _Self, other: float, /) -> _Self: ...
    def __sub__(self: _Self, other: float, /) -> _Self: ...
    def __mul__(self: _Self, other: float, /) -> _Self: ...
    def __truediv__(self: _Self, other: float, /) -> _Self: ...


Column = TypeVar("Column", bound=_Arithmetic)


def is_possible(decimals: int) -> bool:
    return abs(decimals) < _MOST_DECIMALS - 16


def largest(decimals: int) -> float:
    """Return the magnitude below which `rounded` holds."""
    return float(2**50 * 10.0**-decimals)


def rounded(floats: Column, decimals: int) -> Column:
    """Round a column of float64, by the same steps as in memory."""
    factor = float(10 ** abs(decimals))
    units = floats * factor if decimals >= 0 else floats / factor
    whole = units + _NO_FRACTION - _NO_FRACTION
    return whole / factor if decimals >= 0 else whole * factor
