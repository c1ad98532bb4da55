"""The samples of comparisons within strata.

With strata a cell is one group within one stratum of one level, and a pool is one stratum. Each
comparison of the table is then several comparisons of cells, over which its sums add up.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from rankstats._engine import sorting
from rankstats._engine.samples import Samples, SortedSamples
from rankstats._kernels.sorted import Ends, Sorted
from rankstats._numbers import Fields, arange, as_array, gather_fields, ragged_range, take
from rankstats._readers.sparse import stretches
from rankstats._threads import checkpoint
from rankstats._types import Array, Condition, Floats, Ints, Number, Value

_VALUES_AT_ONCE = 2**20


class StratifiedSamples(Samples):
    """`strata` has a slice for each stratum that holds both groups, a comparison at a time.

    `n_strata` says how many belong to each comparison.
    """

    def __init__(self, strata: Samples, n_strata: Ints, is_missing: Condition = False) -> None:
        self._strata, self.n_strata, self.is_missing = strata, n_strata, is_missing
        self.unit, self.margin = strata.unit, strata.margin
        self.bounds = np.append(0, np.cumsum(n_strata))
        self.sizes = [self.total(size) for size in strata.sizes]

    @property
    def strata(self) -> Samples:
        return self._strata

    @cached_property
    def divisors(self) -> Ints:
        """Each pair of a stratum has the weight 1/(n + m + 1), as van Elteren (1960) chose."""
        n, m = self._strata.sizes
        return as_array(n + m + 1)

    @cached_property
    def pair_weights(self) -> Floats:
        """The weight of all the pairs of each stratum."""
        n, m = self._strata.sizes
        return np.asarray(n * m / self.divisors)

    @property
    def shares(self) -> Number:
        return self.pair_weights / self.repeated(self.total(self.pair_weights))

    def total(self, of_strata: Number) -> Array:
        terms = np.broadcast_to(as_array(of_strata), self.bounds[-1])
        return self._reduced(np.add, terms.astype(np.int64) if terms.dtype == bool else terms)

    def least(self, of_strata: Number) -> Array:
        return self._reduced(np.minimum, np.broadcast_to(as_array(of_strata), self.bounds[-1]))

    def _reduced(self, operation: np.ufunc, terms: Array) -> Array:
        if (is_used := self.n_strata > 0).all():
            return operation.reduceat(terms, self.bounds[:-1])
        found = np.zeros(len(is_used), terms.dtype)
        found[is_used] = operation.reduceat(terms, self.bounds[:-1][is_used])
        return found

    def repeated(self, of_comparisons: Value) -> Array:
        return np.repeat(
            np.broadcast_to(as_array(of_comparisons), len(self.n_strata)), self.n_strata
        )

    def take(self, rows: Array | int) -> StratifiedSamples:
        rows = np.atleast_1d(rows)
        own = ragged_range(self.bounds[rows], self.n_strata[rows])
        return StratifiedSamples(self._strata.take(own), self.n_strata[rows])

    def less_margin(self) -> StratifiedSamples:
        return StratifiedSamples(self._strata.less_margin(), self.n_strata) if self.margin else self

    def ends(self) -> Sequence[Ends]:
        return [
            Ends(self._reduced(np.minimum, np.asarray(a)), self._reduced(np.maximum, np.asarray(b)))
            for a, b in self._strata.ends()
        ]

    def apply_to_strata(self, formula: Callable[..., Fields], *arguments: object) -> Fields:
        """Return `formula(samples, x, y, *arguments)`, where x and y have a slice for each stratum.

        The formula gets a few whole comparisons at a time, since their samples may be copies.
        """
        count, places, parts = len(self.n_strata), [], []
        ends = np.append(0, np.cumsum(self.total(self._strata.lengths())))
        for run in stretches(ends, _VALUES_AT_ONCE):
            checkpoint()
            places.append(rows := arange(run.start, run.stop))
            own = self if len(rows) == count else self.take(rows)
            each = own.strata.sorted()
            samples = StratifiedSamples(SortedSamples(each), own.n_strata)
            parts.append(formula(samples, *each, *take(arguments, rows)))
        return gather_fields(count, places, parts)

    def apply(self, formula: Callable[..., Fields], *arguments: object) -> Fields:
        """Here the strata of each sample are merged, as its quartiles need."""

        def on_merged(samples: StratifiedSamples, x: Sorted, y: Sorted, *own: object) -> Fields:
            return formula(samples._merged(x), samples._merged(y), *own)

        return self.apply_to_strata(on_merged, *arguments)

    def _merged(self, strata: Sorted) -> Sorted:
        start, lengths = np.asarray(strata.start), np.asarray(strata.stop - strata.start)
        totals = self.total(lengths)
        stop = np.cumsum(totals)
        values, weights = sorting.joined(strata.values, start, lengths), None
        if strata.weights is None:
            sorting.sort_stretches(values[None], stop - totals, totals)
        else:
            order = sorting.order_within(values, np.append(0, stop))
            values, weights = (
                values[order],
                sorting.joined(strata.weights, start, lengths)[order],
            )
        return Sorted(values, stop - totals, stop, self.total(strata.size), weights, strata.unit)
