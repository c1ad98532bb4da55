"""Sparse matrices, a band of columns at a time. Absent entries are zeros."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from rankstats._readers.arrays import read_array
from rankstats._readers.sample import Sample
from rankstats._types import Array, Ints, Shape

# Entries that are held at once, of a matrix that is not in memory as scipy's.
BAND_SIZE = 2**22


class SparseBand:
    """Some columns in scipy's CSC form. They may be the caller's own, so they are only read."""

    def __init__(self, matrix: Any, name: str) -> None:
        self.name, self._matrix = name, matrix
        self.shape: Shape = tuple(matrix.shape)

    def count_stored(self) -> int:
        return int(self._matrix.nnz)

    def stored(self, columns: slice) -> tuple[Sample, Ints, Ints]:
        """Return some columns' entries, the row of each, and where each column's entries start."""
        whole = self._matrix
        bounds = whole.indptr[columns.start : columns.stop + 1].astype(np.int64)
        part = slice(bounds[0], bounds[-1])
        data, rows, bounds = whole.data[part], whole.indices[part], bounds - bounds[0]
        is_rising = rows[1:] > rows[:-1]
        is_rising[bounds[(bounds > 0) & (bounds < len(rows))] - 1] = True
        if not is_rising.all():  # a row may stand twice, and then its entries add up
            shape = self.shape[0], len(bounds) - 1
            own = type(whole)((data, rows, bounds), shape, copy=True)
            own.sum_duplicates()
            data, rows, bounds = own.data, own.indices, own.indptr.astype(np.int64)
        return read_array(data, self.name), rows.astype(np.int64), bounds

    def dense(self, columns: slice) -> Sample:
        return read_array(self._matrix[:, columns].toarray(), self.name)


class Banded(NamedTuple):
    """A matrix that is read from left to right, so that it need never be whole or dense."""

    shape: Shape
    bands: Callable[[], Iterator[SparseBand | Sample]]

    @classmethod
    def of(cls, shape: Shape, name: str, matrices: Callable[[], Iterator[Any]]) -> Banded:
        """Read bands that are sparse matrices in any form."""
        return cls(tuple(shape), lambda: (SparseBand(each.tocsc(), name) for each in matrices()))


def read_scipy(matrix: Any, name: str) -> Banded:
    columns = matrix.reshape((-1, 1)) if len(matrix.shape) == 1 else matrix
    return Banded.of(matrix.shape, name, lambda: iter([columns]))


def stretches(bounds: Array, size: int = 0) -> Iterator[slice]:
    """Cut rows or columns, given where each one's entries start, into stretches of about a band."""
    start, count = 0, len(bounds) - 1
    while start < count:
        fitting = np.searchsorted(bounds, int(bounds[start]) + (size or BAND_SIZE), "right") - 1
        stop = max(start + 1, int(fitting))
        yield slice(start, stop)
        start = stop
