"""What a procedure is given: the samples of one comparison or of a batch, and sums over them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import attrs

from rankstats._kernels import interface as kernels
from rankstats._kernels.sorted import Ends, Quartiles, Sorted, Unit
from rankstats._kernels.sums import RankSums
from rankstats._numbers import Fields, take
from rankstats._types import Array, Condition, Count, Number, Value


class PoolRanks(NamedTuple):
    """How the samples rank within their pool, which in a table is all the groups of a level."""

    leads: Sequence[Count]  # for each sample
    total: Count  # the observations in the pool
    spread: Number


class Samples:
    """A procedure asks for named sums, and so need not know how a design arrives at them.

    Here each sum comes from `apply`. The groups of a table have shorter ways to some.
    """

    sizes: Sequence[Count]  # of each sample
    unit: Unit
    margin: Value = 0  # a test's mu, in the numbers that are stored
    is_missing: Condition = False  # `nan_policy` makes these slices NaN
    is_undefined: Condition = False  # one of their paired differences is inf − inf

    def apply(self, formula: Callable[..., Fields], *arguments: object) -> Fields:
        """Return `formula(*sorted_samples, *arguments)`. An array holds an entry for each slice."""
        raise NotImplementedError

    def sorted(self) -> Sequence[Sorted]:
        """Return the samples all at once, which may take a copy of them."""
        raise NotImplementedError

    def lengths(self) -> Count:
        """Return how many values `sorted` would hold for each slice."""
        return sum(each.stop - each.start for each in self.sorted())

    def take(self, rows: Array | int) -> Samples:
        """Keep some slices of a batch, for a formula."""
        raise NotImplementedError

    def less_margin(self) -> Samples:
        """Return the samples that a test ranks: x − mu, and the others as they are."""
        raise NotImplementedError

    @property
    def is_pool_missing(self) -> Condition:
        """Like `is_missing`, for a statistic that ranks the whole pool."""
        return self.is_missing

    @property
    def strata(self) -> Samples:
        """The samples of each stratum in turn. A comparison without strata is its own only one."""
        return self

    @property
    def shares(self) -> Number:
        """Each stratum's share of the weight of its comparison's pairs."""
        return 1.0

    def total(self, of_strata: Number) -> Number:
        """Add up a number over the strata of each comparison."""
        return of_strata

    def repeated(self, of_comparisons: Number) -> Number:
        """Give each stratum the number of its comparison."""
        return of_comparisons

    def rank_sums(self) -> RankSums:
        return self.apply(kernels.rank_sums)

    def pool_ranks(self) -> PoolRanks:
        raise NotImplementedError

    def select(self, ranks: tuple[Count, ...], quotients: bool = False) -> tuple[Value, ...]:
        """Return the pairwise values at two or four ranks, counted from 1."""
        if len(self.sizes) == 1:
            return self.apply(lambda x, *own: kernels.select(x, None, own), *ranks)
        return self.apply(lambda x, y, *own: kernels.select(x, y, own, quotients), *ranks)

    def ends(self) -> Sequence[Ends]:
        """Return each sample's least and greatest value."""
        raise NotImplementedError

    def quartiles(self) -> Sequence[Quartiles]:
        """Return those of x and those of y."""
        found = self.apply(lambda x, y: (*x.quartiles(), *y.quartiles()))
        return Quartiles(*found[:3]), Quartiles(*found[3:])


class SortedSamples(Samples):
    """Samples that are at hand in ascending order."""

    def __init__(
        self,
        each: Sequence[Sorted],
        margin: Value = 0,
        is_missing: Condition = False,
        is_undefined: Condition = False,
    ) -> None:
        self.each, self.sizes, self.unit = each, [sample.size for sample in each], each[0].unit
        self.margin, self.is_missing, self.is_undefined = margin, is_missing, is_undefined

    def apply(self, formula: Callable[..., Fields], *arguments: object) -> Fields:
        return formula(*self.each, *arguments)

    def sorted(self) -> Sequence[Sorted]:
        return self.each

    def take(self, rows: Array | int) -> Samples:
        return SortedSamples(take(self.each, rows), self.margin)

    def less_margin(self) -> Samples:
        if not self.margin:
            return self
        return SortedSamples([attrs.evolve(self.each[0], shift=self.margin), *self.each[1:]])

    def pool_ranks(self) -> PoolRanks:
        leads, _, spread = kernels.pooled_ranks(self.each)
        return PoolRanks(leads, sum(self.sizes), spread)

    def select(self, ranks: tuple[Count, ...], quotients: bool = False) -> tuple[Value, ...]:
        each = self.each
        return kernels.select(each[0], each[1] if len(each) > 1 else None, ranks, quotients)

    def ends(self) -> Sequence[Ends]:
        return [sample.ends() for sample in self.each]
