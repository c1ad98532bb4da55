"""The `Samples` of each kind of comparison among cells, with the short ways to their sums."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from rankstats._engine import batch
from rankstats._engine.cells import SortedCells
from rankstats._engine.design import Design, Pairs, Together
from rankstats._engine.samples import PoolRanks, Samples
from rankstats._engine.strata import StratifiedSamples
from rankstats._kernels import mixtures
from rankstats._kernels.sorted import Ends, Quartiles, Sorted, interleaved
from rankstats._kernels.sums import RankSums
from rankstats._numbers import Fields, arange, as_array, gather_fields, take
from rankstats._readers.dispatch import check_size
from rankstats._threads import checkpoint
from rankstats._types import Array, Bools, Condition, Count, Ints, Value

# Where a pool is this many times as long as a cell, it is searched and the rest is not copied.
_MANY_CELLS = 24


class _CellSamples(Samples):
    """`places` has the cells of each sample, one for each slice.

    `propagated` marks the cells that `nan_policy` makes NaN, if there are any.
    """

    def __init__(
        self, cells: SortedCells, places: Sequence[Ints], propagated: Bools | None, shift: Value = 0
    ) -> None:
        self._cells, self._places, self._propagated, self._shift = cells, places, propagated, shift
        self.unit, self.margin = cells.unit, cells.margin
        self.sizes = [cells.sizes[each] for each in places]
        if propagated is not None:
            self.is_missing = np.logical_or.reduce([propagated[each] for each in places])

    @cached_property
    def _each(self) -> list[Sorted]:
        each = [self._cells.samples.take(places) for places in self._places]
        each[0].shift = self._shift
        return each

    def apply(self, formula: Callable[..., Fields], *arguments: object) -> Fields:
        return formula(*self._each, *arguments)

    def sorted(self) -> Sequence[Sorted]:
        return self._each

    def take(self, rows: Array | int) -> Samples:
        return type(self)(self._cells, [each[rows] for each in self._places], None, self._shift)

    def less_margin(self) -> Samples:
        return type(self)(self._cells, self._places, None, self.margin) if self.margin else self

    @property
    def is_pool_missing(self) -> Condition:
        if self._propagated is None:
            return False
        cells = self._cells
        of_pool = np.logical_or.reduceat(self._propagated, cells.pool_bounds[:-1])
        return np.asarray(of_pool[cells.pool[self._places[0]]])

    def pool_ranks(self) -> PoolRanks:
        cells, sums, pool = self._cells, self._cells.pool_sums, self._cells.pool[self._places[0]]
        leads = [sums.leads[each] for each in self._places]
        return PoolRanks(leads, cells.pool_sizes[pool], sums.spread[pool])

    def ends(self) -> Sequence[Ends]:
        return [sample.ends() for sample in self._each]


class _CellPairs(_CellSamples):
    def quartiles(self) -> Sequence[Quartiles]:
        return [Quartiles(*self._cells.quartiles[:, places]) for places in self._places]

    def rank_sums(self) -> RankSums:
        cells, (x, y) = self._cells, self._places
        if cells.is_unsorted and not self._shift:
            controls = y % (len(cells.sizes) // cells.n_features)
            if (controls == controls[0]).all():
                return RankSums(*take(cells.ranked_with_control(int(controls[0])), x))
        return super().rank_sums()


class _CellsAgainstRest(_CellSamples):
    """Copying each cell's rest takes time quadratic in the groups, so most sums avoid it."""

    def __init__(
        self, cells: SortedCells, places: Sequence[Ints], propagated: Bools | None, shift: Value = 0
    ) -> None:
        super().__init__(cells, places, propagated, shift)
        self._x, self._pool = places[0], cells.pool[places[0]]
        self.sizes = [self.sizes[0], cells.pool_sizes[self._pool] - self.sizes[0]]
        self.is_missing = self.is_pool_missing

    def apply(self, formula: Callable[..., Fields], *arguments: object) -> Fields:
        check_size(int(np.max(self.sizes[1])))
        pools = self._cells.pools
        longest = int(np.max(pools.merged.stop - pools.merged.start))
        runs, parts = batch.cut(len(self._x), batch.RUN_SIZE // longest), []
        for run in runs:
            checkpoint()
            x, *own = take([self._each[0], *arguments], arange(run.start, run.stop))
            parts.append(formula(x, pools.rests(self._x[run]), *own))
        return parts[0] if len(parts) == 1 else gather_fields(len(self._x), runs, parts)

    def sorted(self) -> Sequence[Sorted]:
        check_size(int(np.max(self.sizes[1])))
        return self._each[0], self._cells.pools.rests(self._x)

    def lengths(self) -> Count:
        pools = self._cells.pools.merged
        return np.asarray(pools.stop - pools.start)[self._pool]

    def rank_sums(self) -> RankSums:
        if self._shift:
            return super().rank_sums()
        leads, n_distinct, spread = self._cells.pool_sums
        return RankSums(leads[self._x], n_distinct[self._pool], spread[self._pool], np.inf)

    def _in_rest(self, ranks: Count) -> Array:
        return self._cells.pools.value_in_rest(
            self._x, np.broadcast_to(as_array(ranks), self._x.shape)
        )

    def ends(self) -> Sequence[Ends]:
        return self._each[0].ends(), Ends(self._in_rest(0), self._in_rest(self.sizes[1] - 1))

    def quartiles(self) -> Sequence[Quartiles]:
        in_rest = partial(self._cells.pools.value_in_rest, self._x)
        return self._each[0].quartiles(), self.unit.quartiles(self.sizes[1], in_rest)

    def select(self, ranks: tuple[Count, ...], quotients: bool = False) -> tuple[Value, ...]:
        x, pool = self._each[0], self._cells.pools.merged.take(self._pool)
        least, greatest = pool.ends()
        # A cell paired with itself must not give inf − inf or 0/0, and its counts must be floats.
        is_searchable = (
            x.values.dtype == float
            and np.sum(pool.stop - pool.start) > _MANY_CELLS * np.sum(x.stop - x.start)
            and np.asarray(least).min() > (0 if quotients else -np.inf)
            and np.asarray(greatest).max() < np.inf
            and np.max(1.0 * x.size * pool.size) < 2**40
        )
        if not is_searchable:
            return super().select(ranks, quotients)

        # The pairs with the rest are those with the whole pool, less those with the cell itself.
        count = len(self._x)
        twice = arange(count).repeat(2)
        mixture = mixtures.Mixture(
            x.take(twice),
            interleaved(pool, x),
            np.tile(as_array([1, -1]), count),
            2 * arange(count + 1),
        )
        order = [1, 2, 0, 3] if len(ranks) == 4 else [0, 1]
        targets = [mixtures.Target(0.0, ranks[index] - 0.5) for index in order]
        found = dict(zip(order, mixtures.select(mixture, targets, quotients), strict=True))
        return tuple(found[index] for index in range(len(ranks)))


def samples_of(cells: SortedCells, design: Design, run: slice, propagated: Bools | None) -> Samples:
    """Return the samples of a run of comparisons, for each feature in turn."""
    comparisons, strata = design.comparisons, design.strata
    if isinstance(comparisons, Together):
        places = arange(len(cells.sizes)).reshape(cells.n_features, -1).T
        return _CellSamples(cells, list(places), propagated)
    kind = _CellPairs if isinstance(comparisons, Pairs) else _CellsAgainstRest
    sides = [side[run] for side in comparisons]
    if strata is None:
        return kind(cells, [cells.places(side) for side in sides], propagated)

    within, n_strata = strata.within(sides)
    samples: Samples = kind(cells, [cells.places(side) for side in within], None)
    n_strata = np.tile(n_strata, cells.n_features)
    # A stratum can have rows of both groups, and yet lack the values of one.
    if not (has_both := (samples.sizes[0] > 0) & (samples.sizes[1] > 0)).all():  # type: ignore[union-attr]
        n_strata = StratifiedSamples(samples, n_strata).total(has_both)
        samples = samples.take(np.flatnonzero(has_both))
    is_missing: Condition = False
    if propagated is not None:
        is_missing = strata.involves(propagated.reshape(cells.n_features, -1), sides).ravel()
    return StratifiedSamples(samples, n_strata, is_missing)
