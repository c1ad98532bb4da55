"""Sort each feature once. A cell is one group's part of one feature, and comparisons share them."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from rankstats._engine import arithmetic, sorting
from rankstats._kernels import interface as kernels
from rankstats._kernels.sorted import Entries, Ranked, Sorted, Unit
from rankstats._numbers import take
from rankstats._readers.dispatch import check_size
from rankstats._readers.sample import MISSING, Sample
from rankstats._types import Array, Ints, Number


class Rows(NamedTuple):
    """What the rows of a table are."""

    codes: Ints  # each one's group, or −1
    counts: Ints | None
    sizes: Ints  # the observations in each group

    @classmethod
    def of(cls, codes: Ints, counts: Ints | None, groups: int) -> Rows:
        sizes = np.bincount(codes + 1, counts, groups + 1)[1:].astype(np.int64)
        check_size(int(sizes.max()))
        return cls(codes, counts, sizes)

    def by_group(self) -> Ints:
        """Return the labelled rows, a group at a time."""
        narrow = self.codes.astype(np.int16 if len(self.sizes) < 2**15 else np.int64)
        return np.argsort(narrow, kind="stable")[np.count_nonzero(self.codes < 0) :]


class Cells:
    """The cells of some features. Those of a feature stand together, in the order of the groups.

    Entries are only dealt into sorted samples if more than their pooled ranks is wanted.
    """

    def __init__(self, source: Sorted | Entries, unit: Unit, missing: Ints) -> None:
        self._source, self._unit = source, unit
        self.missing = missing  # (features, groups): how many values are missing
        self.origins: Ints | None = None  # sorts `unsorted` by feature, then by the caller's row

    @property
    def sizes(self) -> Ints:
        """The observations in each cell, as (features, groups)."""
        source = self._source
        sizes: Ints = source.sizes if isinstance(source, Entries) else source.size
        return sizes.reshape(self.missing.shape)

    @property
    def samples(self) -> Sorted:
        if isinstance(entries := self._source, Entries):
            values, weights, stop = kernels.sort_cells(entries)
            start = np.append(0, stop[:-1])
            self._source = Sorted(values, start, stop, entries.sizes, weights, self._unit)
        assert isinstance(self._source, Sorted)
        return self._source

    def places(self, groups: Ints) -> Number:
        """Return where these groups stand, for each feature in turn."""
        features, count = self.missing.shape
        return np.add.outer(count * np.arange(features), groups).ravel()

    def each(self) -> list[Sorted]:
        groups = np.arange(self.missing.shape[1])
        return [self.samples.take(self.places(group)) for group in groups[:, None]]

    def ranked(self) -> Ranked:
        """Return every cell as it stands among all those of its feature."""
        if isinstance(source := self._source, Entries):
            sizes, (leads, distinct, spread) = source.sizes, kernels.rank_entries(source)
        else:
            sizes, (leads, distinct, spread) = source.size, kernels.pooled_ranks(self.each())
        pooled = sizes.reshape(self.missing.shape).sum(axis=1), distinct, spread
        shared = (each.repeat(self.missing.shape[1]) for each in pooled)
        return Ranked(sizes, np.ravel(leads, "F"), *shared)

    def ranked_in_pairs(self, x: Ints, y: Ints) -> Ranked:
        """Return the cells of the groups x, each as it stands when pooled with one of y."""
        a, b = self.places(x), self.places(y)
        if isinstance(source := self._source, Entries) and (y == y[0]).all():
            sizes, sums = source.sizes, take(kernels.rank_with_control(source, int(y[0])), a)
        else:
            cells = self.samples
            sizes, sums = cells.size, list(kernels.rank_sums(cells.take(a), cells.take(b)))
        return Ranked(sizes[a], sums[0], sizes[a] + sizes[b], sums[1], sums[2])

    def rests(self) -> Iterator[Sorted]:
        """Yield all but the first group, then all but the second, and so on."""
        cells, (features, count) = self.samples, self.missing.shape
        lengths = cells.stop - cells.start
        ends = np.cumsum(lengths)
        places = np.arange(ends[-1]) + np.repeat(cells.stop - ends, lengths)
        groups = np.repeat(np.tile(np.arange(count), features), lengths)
        values, bounds = cells.values[places], np.append(0, ends[count - 1 :: count])
        # A feature is a few sorted runs, which a stable sort merges.
        spans = zip(bounds[:-1].tolist(), bounds[1:].tolist(), strict=True)
        order = np.concatenate([a + np.argsort(values[a:b], kind="stable") for a, b in spans])
        lengths, sizes = lengths.reshape(features, count), cells.size.reshape(features, count)
        check_size(int((sizes.sum(axis=1) - sizes.min(axis=1)).max()))
        for group in range(count):
            kept, stop = order[groups[order] != group], bounds[1:] - np.cumsum(lengths[:, group])
            size, start = sizes.sum(axis=1) - sizes[:, group], np.append(0, stop[:-1])
            weights = None if cells.weights is None else cells.weights[places[kept]]
            rest = Sorted(values[kept], start, stop, size, weights, cells.unit)
            if cells.unsorted is not None and self.origins is not None:
                others = places[groups != group]
                rest.unsorted = cells.unsorted[others[np.argsort(self.origins[others])]]
            yield rest


def _in_common(sample: Sample, decimals: int | None) -> tuple[Sample, DTypeLike]:
    """Return the sample, rounded if need be, and the dtype that loses nothing of it."""
    sample = arithmetic.narrowed(sample)
    if not arithmetic.wide_slices([sample.moved(np.ravel)]):
        with contextlib.suppress(FloatingPointError):  # values that overflow would tie
            if decimals is not None:
                (sample,) = arithmetic.rounded([sample], decimals, False)
            return sample, np.float64
    (sample,) = arithmetic.exactly([sample], False)
    if decimals is not None:
        (sample,) = arithmetic.rounded([sample], decimals, True)
    return sample, sample.values.dtype


def of_dense(
    sample: Sample, rows: Rows, order: Ints, keeps_order: bool, decimals: int | None
) -> Cells:
    """Sort a (rows, features) block, given the rows in the order of their groups."""
    if rows.counts is not None:
        length, features = sample.shape
        bounds = length * np.arange(features + 1)
        entries = sample.moved(lambda each: each.T.ravel())
        return of_entries(entries, np.tile(np.arange(length), features), bounds, rows, decimals)
    sample, dtype = _in_common(sample.moved(lambda each: each.T.take(order, axis=1)), decimals)
    values, gaps = np.ascontiguousarray(sample.values, dtype), sample.all_gaps()
    firsts = np.cumsum(rows.sizes) - rows.sizes
    sizes, missing = (
        np.tile(rows.sizes, (len(values), 1)),
        np.zeros((len(values), len(firsts)), np.int64),
    )
    if has_gaps := gaps.any():
        sizes -= np.add.reduceat(gaps > 0, firsts, axis=1, dtype=np.int64)
        missing = np.add.reduceat(gaps == MISSING, firsts, axis=1, dtype=np.int64)
    unsorted = values.copy() if keeps_order else None
    origins = np.add.outer(len(rows.codes) * np.arange(len(values)), order) if keeps_order else None
    if has_gaps:
        np.putmask(values, gaps, sorting.LAST[values.dtype.kind])
    for first, size in zip(firsts.tolist(), rows.sizes.tolist(), strict=True):
        part = np.s_[:, first : first + size]
        values[part].sort(axis=1)
        for each in unsorted, origins:
            if each is not None:
                each[part] = sorting.present_first(each[part], gaps[part])
    start = np.add.outer(len(order) * np.arange(len(values)), firsts).ravel()
    unit, sizes = sorting.unit(sample), sizes.ravel()
    cells = Sorted(values.ravel(), start, start + sizes, sizes, None, unit)
    cells.unsorted = None if unsorted is None else unsorted.ravel()
    found = Cells(cells, unit, missing)
    found.origins = None if origins is None else origins.ravel()
    return found


def of_entries(
    entries: Sample, places: Ints, bounds: Ints, rows: Rows, decimals: int | None
) -> Cells:
    """Sort columns given as their entries, each with its row. The other rows hold zeros."""
    entries, dtype = _in_common(entries, decimals)
    values: Array = np.require(entries.values, dtype, ["C", "A"])
    shape = len(bounds) - 1, len(rows.sizes)
    sizes, missing = np.tile(rows.sizes, shape[0]), np.zeros(shape, np.int64)
    gaps = entries.all_gaps()
    if len(gapped := np.flatnonzero(gaps)):
        values = np.where(gaps, np.zeros((), values.dtype), values)
        gapped = gapped[rows.codes[places[gapped]] >= 0]
        cells = (np.searchsorted(bounds, gapped, "right") - 1) * shape[1] + rows.codes[
            places[gapped]
        ]
        weights = 1 if rows.counts is None else rows.counts[places[gapped]]
        np.subtract.at(sizes, cells, weights)
        np.add.at(missing.reshape(-1), cells, weights * (gaps[gapped] == MISSING))
    source = Entries(values, places, bounds, rows.codes, rows.counts, sizes)
    return Cells(source, sorting.unit(entries), missing)
