"""A design: which cell each row of a table belongs to, and which cells are compared.

A cell is one group within one level of `by`. The cells of a level are its pool, within which Dunn's
ranks and "the rest" stay. A table without `by` has one level.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import attrs
import numpy as np

from rankstats._engine.matching import Matching
from rankstats._numbers import ragged_range
from rankstats._readers.codes import Codes, combined
from rankstats._types import Array, Ints


@attrs.frozen(eq=False)
class Cells:
    """The cells that have rows, in the order of their levels and then of their groups."""

    of_row: Array  # each row's cell, or −1 if it lacks a label
    n_rows: Ints
    group: Ints
    level: Ints
    pool: Ints
    pools: Ints  # where each pool's cells start, and the last one's stop

    @classmethod
    def of(cls, groups: Codes, levels: Codes | None = None) -> Cells:
        if levels is None:
            count = len(groups.n_rows)
            level = np.zeros(count, np.int64)
            return cls(*groups, np.arange(count), level, level, np.array([0, count], np.int64))
        cells, (level, group) = combined([levels, groups])
        opens = np.diff(level, prepend=-1) != 0
        pools = np.append(np.flatnonzero(opens), len(level))
        return cls(*cells, group, level, np.cumsum(opens) - 1, pools)

    def find(self, groups: Ints) -> Ints:
        """Return the cells of some groups, as (pools, groups), with −1 where a pool has none."""
        width = max(int(self.group.max()), int(groups.max())) + 1
        keys = np.append(self.pool * width + self.group, -1)
        wanted = np.add.outer(np.arange(len(self.pools) - 1) * width, groups)
        places = np.searchsorted(keys[:-1], wanted)
        return np.where(keys[places] == wanted, places, -1)


class Pairs(NamedTuple):
    """Some cells, each against one other of its pool."""

    x: Array
    y: Array


class Rest(NamedTuple):
    """Some cells, each against all the others of its pool."""

    x: Array


class Together(NamedTuple):
    """The cells of a single pool, all in one comparison."""


@attrs.frozen(eq=False)
class Design:
    cells: Cells
    comparisons: Pairs | Rest | Together
    matching: Matching | None = None  # of the rows of each pair, by their subjects

    @property
    def n_comparisons(self) -> int:
        return 1 if isinstance(self.comparisons, Together) else len(self.comparisons.x)


def count_every_pair(cells: Cells) -> int:
    return sum(math.comb(stop - start, 2) for start, stop in pairwise(cells.pools.tolist()))


def every_pair(cells: Cells) -> Pairs:
    """Compare each cell with the later ones of its pool."""
    own = np.arange(len(cells.group))
    later = cells.pools[cells.pool + 1] - own - 1
    # There can be millions of pairs, whose indexes would be a fair part of the result's memory.
    dtype = np.int32 if len(own) < 2**31 else np.int64
    return Pairs(np.repeat(own.astype(dtype), later), ragged_range(own + 1, later).astype(dtype))


def against_control(cells: Cells, control: int) -> Pairs:
    controls = cells.find(np.array([control]))[cells.pool, 0]
    x = np.flatnonzero((controls >= 0) & (cells.group != control))
    return Pairs(x, controls[x])


def chosen_pairs(cells: Cells, groups: Sequence[tuple[int, int]]) -> Pairs:
    """Compare these pairs of groups, in each pool that has both."""
    x, y = (cells.find(np.array(side)).ravel() for side in zip(*groups, strict=True))
    are_present = (x >= 0) & (y >= 0)
    return Pairs(x[are_present], y[are_present])


def against_rest(cells: Cells) -> Rest:
    return Rest(np.flatnonzero(np.diff(cells.pools)[cells.pool] > 1))
