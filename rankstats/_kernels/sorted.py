"""What the kernels work on."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import attrs
import numpy as np

from rankstats._numbers import anywhere, as_array, midpoint, minimum, no, take, where
from rankstats._types import Array, Condition, Count, Ints, Number, Value

_QUARTERS = np.array([1, 2, 3], np.int64)


class Quartiles(NamedTuple):
    first: Number
    median: Number
    third: Number


class Unit(NamedTuple):
    """What the stored numbers count. Times and decimals are worked as whole numbers of ticks."""

    name: str | None = None
    ticks: int = 1  # in one unit
    is_ordinal: bool = False  # they are only positions in a list of categories

    def of(self, stored: Value) -> Number:
        """Return the floats nearest to what some stored numbers stand for."""
        if isinstance(stored, float) and self.ticks <= 2**53:
            return stored / self.ticks
        if isinstance(stored, np.ndarray):
            if stored.dtype == float and self.ticks <= 2**53:
                return stored if self.ticks == 1 else stored / self.ticks
            return np.array([self.of(each) for each in stored.tolist()], float)
        try:
            if type(stored) is float and math.isinf(stored):
                return stored
            top, bottom = stored.as_integer_ratio()
            return top / (bottom * self.ticks)  # Python rounds this once
        except ValueError:
            return math.nan
        except OverflowError:
            return math.inf if stored > 0 else -math.inf

    def quartiles(self, size: Count, at_ranks: Callable[[Ints], Array]) -> Quartiles:
        """Return the quartiles by numpy's default rule, given the values at any ranks."""
        if self.is_ordinal:  # categories have none
            return Quartiles(math.nan, math.nan, math.nan)
        ranks, quarters = np.divmod(np.multiply.outer(_QUARTERS, size - 1), 4)
        below, above = at_ranks(np.stack([ranks, ranks + (quarters > 0)]))
        median = self.of(
            midpoint(*(each[1] if each.ndim > 1 else each.item(1) for each in (below, above)))
        )
        a, b = (np.reshape(self.of(each[::2].ravel()), each[::2].shape) for each in (below, above))
        share = quarters[::2] / 4
        with np.errstate(all="ignore"):
            found = np.where(share < 0.5, a + (b - a) * share, b - (b - a) * (1 - share))
            if not np.isfinite(found).all():  # an infinite value, or a distance that overflows
                found = np.where(np.isfinite(found), found, a * (1 - share) + b * share)
                found = np.where(a == b, a, found)
        return Quartiles(found[0], median, found[1])


class Ends(NamedTuple):
    least: Value
    greatest: Value


@attrs.define(eq=False)
class Sorted:
    """One sample in each slice of a batch: a stretch of `values`, ascending and without NaN.

    Slices may share a stretch, so choosing or repeating them copies no data.
    """

    values: Array  # 1-D: float64, int64, or Python's integers, fractions and infinities
    start: Count
    stop: Count
    size: Count  # the number of observations
    weights: Ints | None = None  # how often each of `values` was observed, if not once
    unit: Unit = Unit()
    shift: Value = 0  # the rank sums and tie groups are those of the values less this
    unsorted: Array | None = None  # `values` with each stretch in the caller's order, on request

    @classmethod
    def of(cls, values: Array) -> Sorted:
        """Sort one sample."""
        return cls(np.sort(values), 0, len(values), len(values))

    @classmethod
    def of_rows(cls, rows: Array) -> Sorted:
        """Sort each row of a matrix."""
        start = rows.shape[1] * np.arange(len(rows), dtype=np.int64)
        return cls(np.sort(rows).ravel(), start, start + rows.shape[1], 0 * start + rows.shape[1])

    def take(self, rows: Array | int) -> Sorted:
        start, stop, size, shift = take((self.start, self.stop, self.size, self.shift), rows)
        return Sorted(self.values, start, stop, size, self.weights, self.unit, shift, self.unsorted)

    def at(self, places: Count) -> Value:
        if isinstance(places, np.ndarray):
            return self.values[places]
        return self.values.item(places)  # type: ignore[no-any-return]

    def ends(self) -> Ends:
        return Ends(self.at(self.start), self.at(self.stop - 1))

    def at_ranks(self, ranks: Ints) -> Array:
        """Return the observations at some ranks of each slice, counted from 0."""
        if self.weights is None:
            return self.values[self.start + ranks]
        before = np.append(0, np.cumsum(self.weights))
        return self.values[np.searchsorted(before, before[self.start] + ranks, "right") - 1]  # type: ignore[no-any-return]

    def quartiles(self) -> Quartiles:
        return self.unit.quartiles(self.size, self.at_ranks)

    def positive(self, is_wanted: Condition = True) -> Sorted:
        """Return the values above zero, in the slices where that is wanted. Some may have none."""
        start, stop = self.start, where(is_wanted, self.stop, self.start)
        while anywhere(is_open := start < stop):
            middle = (start + stop) // 2
            is_past = self.at(minimum(middle, len(self.values) - 1)) > 0
            start, stop = (
                where(is_open & no(is_past), middle + 1, start),
                where(is_past, middle, stop),
            )
        dropped = start - self.start
        if self.weights is not None:
            before = np.append(0, np.cumsum(self.weights))
            dropped = before[start] - before[self.start]
            dropped = dropped if isinstance(dropped, np.ndarray) else int(dropped)
        return attrs.evolve(self, start=start, size=self.size - dropped)

    def alone(self) -> Sorted:
        """Return one comparison's sample, without the values of the batch that it came from."""
        values, weights = self.stretch()
        return Sorted(values, 0, len(values), self.size, weights, self.unit)

    def less(self, shift: Value, other: Sorted | None) -> list[Sorted]:
        """Return this sample less a pairwise value, and the other in the same numbers."""
        samples = [attrs.evolve(self, shift=shift), *([] if other is None else [other])]
        if self.values.dtype == np.int64:
            # Multiplying both sides, which changes no rank, makes the shift whole.
            given = list(map(Fraction, np.ravel(np.array(shift, object))))
            factor = math.lcm(*(each.denominator for each in given))
            shifts = [int(factor * each) for each in given]
            ends = [np.array(end, object) for each in samples for end in each.ends()]
            largest = max(int(np.max(np.abs(end))) for end in ends)
            dtype = np.int64 if factor * largest + max(map(abs, shifts)) < 2**63 else object
            samples = [attrs.evolve(s, values=s.values.astype(dtype) * factor) for s in samples]
            samples[0].shift = (
                np.array(shifts, dtype) if isinstance(shift, np.ndarray) else shifts[0]
            )
        return samples

    def stretch(self) -> tuple[Array, Ints | None]:
        """Return the values and the weights of one comparison."""
        part = slice(self.start, self.stop)
        return self.values[part], None if self.weights is None else self.weights[part]


def interleaved(first: Sorted, second: Sorted) -> Sorted:
    """Return a batch that takes its slices from two others in turn."""
    values, weights, offset = first.values, first.weights, 0
    if second.values is not values:
        values, offset = np.append(values, second.values), len(values)
        if weights is not None and second.weights is not None:
            weights = np.append(weights, second.weights)
    start, stop, size = (
        as_array(pair).ravel("F")
        for pair in (
            [first.start, second.start + offset],
            [first.stop, second.stop + offset],
            [first.size, second.size],
        )
    )
    return Sorted(values, start, stop, size, weights, first.unit)


class Entries(NamedTuple):
    """Some columns of a table, whose rows are in groups. A row with no entry holds zero."""

    values: Array  # of the kinds that `Sorted` holds, a column at a time
    rows: Ints  # of each value
    bounds: Ints  # where each column's values start, and the last one's stop
    codes: Ints  # each row's group, or −1 to be left out
    counts: Ints | None  # how often each row was observed, if not once
    sizes: Ints  # the observations in each column's groups, which zeros fill up
