"""The mean ranks of matched groups, over the subjects that have every group of their level."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from rankstats._engine import arithmetic
from rankstats._engine.design import Cells
from rankstats._engine.matching import Matching
from rankstats._kernels.blocks import rank_blocks
from rankstats._numbers import arange
from rankstats._readers.sample import Sample
from rankstats._types import Array, Floats


class MeanRanks:
    def __init__(self, cells: Cells, matching: Matching, decimals: int | None) -> None:
        self._cells, self._decimals = cells, decimals
        self._rows, pool_of_block = matching.complete_blocks(cells.pools)
        self._pools, self._firsts = np.unique(pool_of_block, return_index=True)

    def __call__(self, sample: Sample, gaps: Array | None) -> Floats:
        """Take (features, rows), and return (features, cells), with NaN where no subject counts."""
        cells, rows = self._cells, self._rows
        values, sizes = sample.values, np.diff(cells.pools)
        if self._decimals is not None:
            values = self._rounded(sample, self._decimals)
        leads = np.full((len(rows), len(values), len(sizes)), np.nan)
        if rows.size:
            is_present = np.repeat(rows[:, None] >= 0, len(values), axis=1)
            if gaps is not None:
                values = np.where(gaps, np.zeros((), values.dtype), values)
                lacks_one = (gaps[:, rows].swapaxes(0, 1).astype(bool) & is_present).any(axis=0)
                is_present &= ~lacks_one
            blocks = np.ascontiguousarray(values[:, rows].swapaxes(0, 1))
            ranks = rank_blocks(blocks, None if is_present.all() else is_present)
            totals, counts = (
                np.add.reduceat(each, self._firsts, axis=-1, dtype=np.int64)
                for each in (ranks, is_present[0])
            )
            leads[..., self._pools] = totals / np.where(counts, counts, np.nan)
        places = arange(len(cells.pool)) - cells.pools[cells.pool]
        return np.asarray((leads[places, :, cells.pool].T + sizes[cells.pool] + 1) / 2)

    @staticmethod
    def _rounded(sample: Sample, decimals: int) -> Array:
        with suppress(FloatingPointError):  # floats that would overflow are rounded exactly
            if sample.values.dtype.kind == "f":
                return np.asarray(arithmetic.rounded([sample], decimals, False)[0].values)
        exact = arithmetic.exactly([sample], False)
        return np.asarray(arithmetic.rounded(exact, decimals, True)[0].values)
