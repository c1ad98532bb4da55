"""What the tests share: their options, and the way from a statistic to its p-value."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import ClassVar, Literal, NamedTuple, Protocol, TypeAlias, TypeVar

import attrs
import numpy as np

from rankstats import _options as options
from rankstats._engine.procedure import Preparation, Procedure
from rankstats._engine.samples import Samples
from rankstats._errors import RankstatsValueError, advised
from rankstats._inference.rank_test_results import BAD_OPTION, RankTestResult
from rankstats._inference.resampling import Resampling, read_resampling
from rankstats._kernels import interface as kernels
from rankstats._kernels.sorted import Sorted
from rankstats._kernels.sums import TieGroups
from rankstats._laws import normal
from rankstats._laws.tails import Tails
from rankstats._numbers import (
    arange,
    divide,
    first_that_applies,
    for_each_size,
    for_each_slice,
    gather_fields,
    no,
    sqrt,
    take,
    where,
)
from rankstats._records import blank
from rankstats._types import Array, Condition, Count, Ints, Number, Word


class PermutationMethod(Protocol):
    """scipy's class, by its shape. Without scipy-stubs it would be Any, which any word matches."""

    n_resamples: int
    batch: int | None


Method: TypeAlias = Literal["auto", "exact", "asymptotic"] | PermutationMethod
ExactOnRequest: TypeAlias = Literal["exact", "asymptotic"] | PermutationMethod

T = TypeVar("T", bound=RankTestResult)

_GROUPS_AT_ONCE = 2**19


def read_method(
    method: object, errno: int, allowed: tuple[str, ...] = ("auto", "exact", "asymptotic")
) -> str | Resampling:
    """Check a test's `method`, which is one of some words or a `PermutationMethod`."""
    if not isinstance(method, str) and (resampling := read_resampling(method, errno)):
        return resampling
    return options.choice("method", method, allowed, errno)


class PValue(NamedTuple):
    pvalue: Number
    log_pvalue: Number
    method: Word  # the one that was used


class Untied(NamedTuple):
    """What a test knows of its law without ties, which is far cheaper than the law with them."""

    statistic: Number  # as `untied_tails` takes it
    applies: Condition  # the slices that have no ties
    is_auto_exact: Condition  # those for which method="auto" means "exact"


@attrs.frozen(slots=False, kw_only=True)
class RankTest(Procedure[T]):
    """A test. Its subclass writes `compute`, and the laws that its methods call for.

    "exact" needs `tied_tails`, and a `PermutationMethod` needs that and `scores`.
    """

    result_class: ClassVar[type[RankTestResult]]
    bad_option = BAD_OPTION

    alternative: str = "two-sided"
    method: str | Resampling = "asymptotic"

    @cached_property
    def preparation(self) -> Preparation:
        return Preparation(keeps_order=isinstance(self.method, Resampling))

    def untied_tails(self, sizes: Sequence[int], statistic: Number) -> Tails:
        """Return the tails of the statistic's law for samples of these sizes without ties."""
        raise NotImplementedError

    def tied_tails(self, groups: TieGroups, n_x: Count) -> Tails:
        """Return the tails of the statistic's permutation law, given the ties."""
        raise NotImplementedError

    def scores(self, tie_sizes: Ints, n_x: int) -> Array:
        """Score each tie group of one comparison, for resampling."""
        raise NotImplementedError

    def statistic_of_scores(self, scores: Array, axis: int) -> Array:
        """Reduce x's scores to the statistic, or to something that rises with it."""
        return np.asarray(np.sum(scores, axis))

    def significance(
        self, samples: Samples, deviation: Number, variance: Number, untied: Untied | None = None
    ) -> tuple[Number, PValue]:
        """Return z and the p-value, given the statistic's distance from its null mean."""
        z = divide(deviation, sqrt(variance), 0.0)
        is_exact: Condition = self.method != "asymptotic"
        if self.method == "auto":
            is_exact = untied is not None and untied.is_auto_exact
        statistic, is_untied, _ = untied or (0, False, False)
        laws: list[tuple[Condition, Callable[..., PValue]]] = [
            (variance == 0, self.by_certainty),
            (no(is_exact), self._by_normal_law),
            (isinstance(self.method, Resampling), self.by_resampling),
            (is_untied, self._by_untied_law),
            (True, self.by_tied_law),
        ]
        try:
            return z, first_that_applies(laws, samples, z, statistic, is_exact)
        except RankstatsValueError as error:
            raise advised(error, 'use method="asymptotic"') from None

    def by_certainty(self, samples: Samples, z: Number, _: Number, is_exact: Condition) -> PValue:
        """A statistic that cannot vary has p = 1 by any method."""
        exact = "permutation" if isinstance(self.method, Resampling) else "exact"
        return PValue(1.0, 0.0, where(is_exact, exact, "asymptotic"))

    def _by_normal_law(self, samples: Samples, z: Number, *_: object) -> PValue:
        return PValue(*normal.pvalue(z, self.alternative), "asymptotic")

    def _by_untied_law(self, samples: Samples, z: Number, statistic: Number, _: object) -> PValue:
        def tails(*sizes_and_statistic: int) -> Tails:
            return self.untied_tails(sizes_and_statistic[:-1], sizes_and_statistic[-1])

        found = for_each_size(tails, samples.sizes, statistic)
        return PValue(*found.pvalue(self.alternative), "exact")

    def by_tied_law(self, samples: Samples, *_: object) -> PValue:
        return samples.apply(self._exactly_in_parts)

    def by_resampling(self, samples: Samples, *_: object) -> PValue:
        return samples.apply(lambda *each: for_each_slice(self._resampled, each[0].size, *each))

    def _exactly_in_parts(self, *samples: Sorted) -> PValue:
        # Slices can share a long sample, and each then has as many tie groups.
        groups = sum(each.stop - each.start for each in samples)
        if not isinstance(groups, np.ndarray):
            return self._exactly(*samples)
        step, count = max(1, _GROUPS_AT_ONCE // groups.max()), len(groups)
        parts = [arange(start, min(start + step, count)) for start in range(0, count, step)]
        return gather_fields(count, parts, [self._exactly(*take(samples, rows)) for rows in parts])

    def _exactly(self, x: Sorted, y: Sorted | None = None) -> PValue:
        tails = self.tied_tails(kernels.tie_groups(x, y), x.size)
        return PValue(*tails.pvalue(self.alternative), "exact")

    def _resampled(self, x: Sorted, y: Sorted | None = None) -> PValue:
        resampling = self.method
        assert isinstance(resampling, Resampling)
        n_x = int(x.size)
        # scipy will not resample a lone observation, whose exact law is easy.
        if n_x == 1 or (y is not None and y.size == 1):
            return self._exactly(x, y)
        data = resampling.scored(x, y, lambda: self.scores(kernels.tie_groups(x, y).sizes, n_x))
        p = resampling.pvalue(data, self.statistic_of_scores, self.alternative)
        return PValue(p, math.log(p), "permutation")

    def blank(self, samples: Samples) -> T:
        return blank(self.result_class, alternative=self.alternative)  # type: ignore[return-value]

    def finish(self) -> None:
        if isinstance(self.method, Resampling):
            self.method.move_on()
