"""A design: which cell each row of a table belongs to, and which cells are compared.

A cell is one group within one level of `by`. The cells of a level are its pool, within which Dunn's
ranks and "the rest" stay. A table without `by` has one level. `Strata` cut each cell and each pool
into one for each stratum.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import attrs
import numpy as np

from rankstats._engine.matching import Matching
from rankstats._numbers import arange, as_array, ragged_range
from rankstats._readers.codes import Codes, combined
from rankstats._types import Array, Bools, Ints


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
            return cls(*groups, arange(count), level, level, np.array([0, count], np.int64))
        cells, (level, group) = combined([levels, groups])
        opens = np.diff(level, prepend=-1) != 0
        pools = np.append(np.flatnonzero(opens), len(level))
        return cls(*cells, group, level, np.cumsum(opens, dtype=np.int64) - 1, pools)

    def find(self, groups: Ints) -> Ints:
        """Return the cells of some groups, as (pools, groups), with −1 where a pool has none."""
        return self.find_in(arange(len(self.pools) - 1)[:, None], groups)

    def find_in(self, pools: Ints, groups: Ints) -> Ints:
        """Return the cell of each group in the pool that goes with it, or −1."""
        width = max(int(self.group.max(initial=0)), int(groups.max(initial=0))) + 1
        keys, wanted = np.append(self.pool * width + self.group, -1), pools * width + groups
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


class Strata:
    """The comparisons are of `whole` cells. Here each is cut into `cells`, one for each stratum."""

    def __init__(self, whole: Cells, groups: Codes, levels: Codes | None, strata: Codes) -> None:
        level = np.zeros(len(strata.n_rows), np.int64)
        if levels is not None:
            strata, (level, _) = combined([levels, strata])
        self._whole, self.cells = whole, Cells.of(groups, strata)
        pool_of_level = np.zeros(whole.level[-1] + 1, np.int64)
        pool_of_level[whole.level] = whole.pool
        self._pool = pool_of_level[level[self.cells.level]]  # among the whole cells
        self._owner = whole.find_in(self._pool, self.cells.group)
        self._parts = np.argsort(self._owner, kind="stable")
        #: How many strata each whole cell has rows in, and how many its level has.
        self.n_parts = np.bincount(self._owner, minlength=len(whole.group))
        of_pool = np.bincount(self._pool[self.cells.pools[:-1]], minlength=len(whole.pools))
        self.n_in_level = of_pool[whole.pool]

    def within(self, sides: Sequence[Array]) -> tuple[list[Ints], Ints]:
        """Return the cells that some comparisons have in each stratum, and how many strata that is.

        `sides` has the whole cells of x and of y, or only those of x against the rest.
        """
        cells, lengths = self.cells, self.n_parts[sides[0]]
        x = self._parts[ragged_range((np.cumsum(self.n_parts) - self.n_parts)[sides[0]], lengths)]
        if len(sides) == 1:
            found, has_both = [x], np.diff(cells.pools)[cells.pool[x]] > 1
        else:
            y = cells.find_in(cells.pool[x], np.repeat(self._whole.group[sides[1]], lengths))
            found, has_both = [x, y], y >= 0
        owners = np.repeat(arange(len(lengths)), lengths)[has_both]
        return [each[has_both] for each in found], np.bincount(owners, minlength=len(lengths))

    def involves(self, is_marked: Bools, sides: Sequence[Array]) -> Bools:
        """Given marks on (features, cells), say which comparisons have a marked cell in a group."""
        whole, (features, cells) = self._whole, np.nonzero(is_marked)
        marks = np.zeros((len(is_marked), len(whole.group)), bool)
        if len(sides) == 1:
            marks[features, self._pool[cells]] = True
            return marks[:, whole.pool[sides[0]]]
        marks[features, self._owner[cells]] = True
        return marks[:, sides[0]] | marks[:, sides[1]]


@attrs.frozen(eq=False)
class Design:
    cells: Cells  # those that are sorted
    comparisons: Pairs | Rest | Together
    matching: Matching | None = None  # of the rows of each pair, by their subjects
    strata: Strata | None = None

    @property
    def n_comparisons(self) -> int:
        return 1 if isinstance(self.comparisons, Together) else len(self.comparisons.x)

    @property
    def depth(self) -> int:
        """The most strata that one comparison has."""
        return 1 if self.strata is None else max(1, int(self.strata.n_parts.max()))


def count_every_pair(cells: Cells) -> int:
    return sum(math.comb(stop - start, 2) for start, stop in pairwise(cells.pools.tolist()))


def every_pair(cells: Cells) -> Pairs:
    """Compare each cell with the later ones of its pool."""
    own = arange(len(cells.group))
    later = cells.pools[cells.pool + 1] - own - 1
    # There can be millions of pairs, whose indexes would be a fair part of the result's memory.
    dtype = np.int32 if len(own) < 2**31 else np.int64
    return Pairs(np.repeat(own.astype(dtype), later), ragged_range(own + 1, later).astype(dtype))


def against_control(cells: Cells, control: int) -> Pairs:
    controls = cells.find(as_array([control]))[cells.pool, 0]
    x = np.flatnonzero((controls >= 0) & (cells.group != control))
    return Pairs(x, controls[x])


def chosen_pairs(cells: Cells, groups: Sequence[tuple[int, int]]) -> Pairs:
    """Compare these pairs of groups, in each pool that has both."""
    x, y = (cells.find(as_array(side)).ravel() for side in zip(*groups, strict=True))
    are_present = (x >= 0) & (y >= 0)
    return Pairs(x[are_present], y[are_present])


def against_rest(cells: Cells) -> Rest:
    return Rest(np.flatnonzero(np.diff(cells.pools)[cells.pool] > 1))
