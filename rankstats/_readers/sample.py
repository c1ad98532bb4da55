"""What every container becomes."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple

import attrs
import numpy as np

from rankstats._errors import UNUSABLE_DATA, RankstatsTypeError
from rankstats._readers.labels import Labels
from rankstats._types import Array, Ints, Shape

# The entries of `Sample.gaps`. A missing value follows nan_policy, and a masked one is left out.
MISSING, MASKED = 1, 2

# Up to here float64 holds every integer, and the differences and averages that we take of them.
SAFE_INTEGER = 2**50

_EPSILONS = {"e": 2**-10, "f": 2**-23}

NUMBERS, CATEGORIES = "numbers", "ordered categories"
DURATIONS, DATES, ZONED_DATES = "durations", "dates", "dates with a time zone"


class Scale(NamedTuple):
    """What a sample's values stand for."""

    kind: str = NUMBERS
    ticks: int = 1  # how many make one unit, which for time is a second
    categories: tuple[Hashable, ...] = ()  # the values are positions among these
    epsilon: float = 0.0  # the precision that they once had, if coarser than their dtype's


PLAIN = Scale()


@attrs.define(eq=False)
class Sample:
    """One argument's data. It may share memory with the caller's, so it is never written to."""

    name: str
    values: Any  # real numbers in a numpy or Dask array; objects are int, float or Fraction
    gaps: Array | None = None  # 0, MISSING or MASKED for each value; NaN in floats is missing too
    weights: Ints | None = None  # how often each value of a 1-D sample occurs
    scale: Scale = PLAIN
    labels: tuple[Labels | None, ...] = ()  # for each axis, if any has them

    @property
    def shape(self) -> Shape:
        return tuple(self.values.shape)

    def holding(self, values: Array, gaps: Array | None, weights: Ints | None = None) -> Sample:
        """Return other data of the same name and scale."""
        return Sample(self.name, values, gaps, weights, self.scale)

    def moved(self, move: Callable[[Any], Any]) -> Sample:
        """Cut or reshape the values and the gaps alike."""
        gaps = None if self.gaps is None else move(self.gaps)
        return self.holding(move(self.values), gaps, self.weights)

    def rows(self, rows: Any) -> Sample:
        """Return some rows of a run. A sample of one dimension serves every row."""
        return self.moved(lambda each: each[rows]) if self.values.ndim > 1 else self

    def all_gaps(self) -> Array:
        """Return `gaps` in full, with NaN marked as missing."""
        if self.values.dtype.kind != "f":
            return np.zeros(self.shape, np.uint8) if self.gaps is None else self.gaps
        is_nan = np.asarray(np.isnan(self.values), np.uint8)
        return is_nan if self.gaps is None else np.maximum(is_nan, self.gaps)

    def has_gaps(self) -> bool:
        """Say, in one pass and without a copy, whether `all_gaps` marks anything."""
        if self.gaps is not None:
            return True
        # The least of some floats is NaN if any is.
        return self.values.dtype.kind == "f" and bool(np.isnan(self.values.min(initial=0)))

    def epsilon(self) -> float:
        """Return the relative round-off in a value."""
        own = _EPSILONS.get(self.values.dtype.char, 2**-52)
        return own if self.scale is PLAIN else max(own, self.scale.epsilon)


def marking(where: Array, gap: int = MISSING) -> Array | None:
    """Return `Sample.gaps` for these places."""
    return np.asarray(where * np.uint8(gap)) if where.any() else None


def largest_integer(values: Array) -> int:
    return max(int(values.max(initial=0)), -int(values.min(initial=0)))


def are_within(integers: Array, bound: int) -> bool:
    """Say, in one pass where min and max take two, whether all surely lie from 0 to the bound."""
    return 0 <= int(np.bitwise_or.reduce(integers, axis=None)) <= bound


def is_wide(values: Array) -> bool:
    """Say whether float64 might tie two of these values, or two of their differences."""
    kind = values.dtype.kind
    if kind == "O":
        return not all(isinstance(v, float) or _is_safe_integer(v) for v in values.flat)
    if kind == "f" and values.itemsize > 8:
        with np.errstate(over="ignore"):
            return not np.array_equal(values, values.astype(np.float64), equal_nan=True)
    if kind == "f" or values.itemsize < 8 or are_within(values, SAFE_INTEGER):
        return False
    return largest_integer(values) > SAFE_INTEGER


def _is_safe_integer(value: object) -> bool:
    return isinstance(value, int) and abs(value) <= SAFE_INTEGER


def column_name(name: str, label: Hashable) -> str:
    column = f"column {label!r} of "
    return name if label is None or name.startswith(column) else column + name


def quoted(cell: object) -> str:
    text = repr(cell)
    return text if len(text) <= 40 else text[:37] + "..."


def refusal(name: str, held: str, fix: str) -> RankstatsTypeError:
    return RankstatsTypeError(f"{name} holds {held}; {fix}", UNUSABLE_DATA)


def not_a_sample(data: object, name: str, fix: str) -> RankstatsTypeError:
    return RankstatsTypeError(
        f"{name} is a {type(data).__name__}, which is not a sample; {fix}", UNUSABLE_DATA
    )


def months_refusal(name: str) -> RankstatsTypeError:
    return refusal(name, "intervals of months, whose length varies", "convert them to days")


@contextlib.contextmanager
def refusing_mixed_types(name: str) -> Iterator[None]:
    """Reword Arrow's refusal of a cell that is not of its column's type, as SQLite allows."""
    try:
        yield
    except (TypeError, ValueError) as error:
        if type(error).__name__ not in ("ArrowInvalid", "ArrowTypeError"):
            raise
        fix = "correct that cell, or declare the column as text to be told how to convert it"
        raise refusal(name, f"a cell that is not of its column's type ({error})", fix) from error
