"""Samples whose values are matched into blocks, and ranked within each block."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rankstats._engine import sorting
from rankstats._engine.preparation import Prepared
from rankstats._engine.samples import Samples
from rankstats._engine.task import Task
from rankstats._kernels import blocks
from rankstats._readers.sample import MISSING, Sample
from rankstats._records import R
from rankstats._types import Array, Bools, Condition


class BlockSamples(Samples):
    """`ranks` are centred, and `is_present` marks the values that count, if not all do.

    Both have the shape (treatments, slices, blocks), even for one comparison. Each sample's size is
    the number of blocks that have two values or more.
    """

    def __init__(
        self, ranks: Array, is_present: Bools | None, is_missing: Condition = False
    ) -> None:
        self.ranks, self.is_present, self.is_missing = ranks, is_present, is_missing
        counts = np.full(ranks.shape[1], ranks.shape[2], np.int64)
        if is_present is not None:
            counts = is_present.any(axis=0).sum(axis=1, dtype=np.int64)
        self.sizes = [counts] * len(ranks)

    def take(self, rows: Array | int) -> BlockSamples:
        rows = np.atleast_1d(rows)
        is_present = None if self.is_present is None else self.is_present[:, rows]
        return BlockSamples(self.ranks[:, rows], is_present)


def rank_blocks(task: Task[R], prepared: Prepared, count: int) -> BlockSamples:
    """Rank `count` slices of samples that are matched by position."""
    samples: Sequence[Sample] = prepared.samples
    values = np.empty((len(samples), count, samples[0].shape[-1]), prepared.dtype)
    is_present: Bools | None = None
    is_missing: Condition = False
    for place, sample in enumerate(samples):
        values[place] = sample.values
        if sample.has_gaps():
            gaps = np.broadcast_to(sample.all_gaps(), values.shape[1:])
            is_present = np.ones(values.shape, bool) if is_present is None else is_present
            is_present[place], values[place][gaps > 0] = gaps == 0, 0
            is_missing = is_missing | task.propagated(sample.name, (gaps == MISSING).any(axis=1))
    if is_present is not None:  # a lone value has nothing to be ranked against
        is_present &= is_present.sum(axis=0) > 1
    found = BlockSamples(blocks.rank_blocks(values, is_present), is_present, is_missing)
    found.unit = sorting.unit(samples[0])
    return found
