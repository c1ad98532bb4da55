"""Pairing the rows of two cells by their subjects, for many comparisons at once."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rankstats._engine import batch
from rankstats._numbers import arange, ragged_range
from rankstats._readers.codes import Codes
from rankstats._types import Array, Bools, Ints


class Matching:
    """The rows that have a cell and a subject, a cell at a time and in the subjects' order."""

    def __init__(self, cells: Codes, subjects: Codes) -> None:
        rows = np.flatnonzero((cells.of_row >= 0) & (subjects.of_row >= 0))
        self._n_subjects, n_cells = len(subjects.n_rows), len(cells.n_rows)
        keys = cells.of_row[rows].astype(np.int64) * self._n_subjects + subjects.of_row[rows]
        order = np.argsort(keys, kind="stable")
        self.rows, self._keys = rows[order], keys[order]
        #: Where each cell's rows start among `rows`, and the last one's stop.
        self.bounds = np.searchsorted(self._keys, self._n_subjects * arange(n_cells + 1))
        self._row_of_key: Ints | None = None
        if n_cells * self._n_subjects <= 4 * len(rows):  # as when most subjects have every cell
            self._row_of_key = np.full(n_cells * self._n_subjects, -1, np.int64)
            self._row_of_key[self._keys] = self.rows

    def repeated_row(self) -> int | None:
        """Return a row whose subject stands twice in its cell, if there is one."""
        repeats = self.rows[1:][self._keys[1:] == self._keys[:-1]]
        return int(repeats[0]) if len(repeats) else None

    def table(self) -> Ints:
        """Return the row of each (cell, subject), or −1. Subjects that have no row are left out."""
        rows = np.full((len(self.bounds) - 1, self._n_subjects), -1, np.int64)
        rows.reshape(-1)[self._keys] = self.rows
        return rows if len(self.rows) == rows.size else rows[:, (rows >= 0).any(axis=0)]

    def complete_blocks(self, pools: Ints) -> tuple[Ints, Ints]:
        """Return the rows of the subjects that have every cell of a pool, and each one's pool.

        The rows have a line for each cell of the largest pool, and −1 where a pool has no more.
        """
        cells, subjects = np.divmod(self._keys, max(self._n_subjects, 1))
        pool = np.searchsorted(pools, cells, "right") - 1
        keys, block, counts = np.unique(
            pool * self._n_subjects + subjects, return_inverse=True, return_counts=True
        )
        of_block = keys // max(self._n_subjects, 1)
        is_complete = counts == np.diff(pools)[of_block]
        rows = np.full((np.diff(pools).max(), is_complete.sum()), -1, np.int64)
        used, places = is_complete[block], np.cumsum(is_complete, dtype=np.int64) - 1
        rows[(cells - pools[pool])[used], places[block[used]]] = self.rows[used]
        return rows, of_block[is_complete]

    def runs(self, x: Array, n_features: int) -> Iterator[Ints]:
        """Yield comparisons whose x have about as many rows, so that little padding is needed."""
        lengths = np.diff(self.bounds)
        octaves = np.frexp(lengths)[1].astype(np.int8)[x]
        for octave in np.unique(octaves).tolist():
            alike = np.flatnonzero(octaves == octave)
            for run in batch.cut(len(alike), batch.RUN_SIZE // (2**octave * n_features)):
                yield alike[run]

    def rows_in(self, cells: Ints) -> Ints:
        """Return the rows of some cells, one cell after another."""
        return self.rows[ragged_range(self.bounds[cells], np.diff(self.bounds)[cells])]

    def rows_of(self, x: Ints, y: Ints) -> tuple[Ints, Ints, Bools]:
        """Return the rows of x, their partners in y, and which are real: a line for each pair."""
        start, lengths = self.bounds[x], self.bounds[x + 1] - self.bounds[x]
        steps = arange(max(1, lengths.max()))
        places = np.add.outer(start, steps)
        if not len(self.rows):
            return 0 * places, 0 * places, np.zeros(places.shape, bool)
        wanted = self._keys.take(places, mode="clip") + ((y - x) * self._n_subjects)[:, None]
        if self._row_of_key is not None:
            partners = self._row_of_key.take(wanted, mode="clip")
        else:
            found = np.searchsorted(self._keys, wanted).clip(max=len(self._keys) - 1)
            partners = np.where(self._keys[found] == wanted, self.rows[found], -1)
        is_real = (partners >= 0) & (steps < lengths[:, None])
        return self.rows.take(places, mode="clip"), partners, is_real
