"""The Jonckheere–Terpstra test for a trend along ordered groups."""

import math
from collections.abc import Hashable, Iterable
from functools import partial
from itertools import accumulate
from typing import Any, Literal, TypeAlias, overload

import attrs
import numpy as np

from rankstats import _options as options
from rankstats._engine.answers import Answer, Caution
from rankstats._engine.many_sample_calls import is_table, run_on_samples, run_on_table
from rankstats._engine.samples import Samples
from rankstats._errors import RankstatsValueError
from rankstats._inference.many_samples import ManySamplesTest
from rankstats._inference.rank_test import ExactOnRequest, PValue, read_method
from rankstats._inference.rank_test_results import ALL_EQUAL, BAD_OPTION, RankTestResult
from rankstats._inference.resampling import Arrangements, Resampling, check_observations
from rankstats._kernels import interface as kernels
from rankstats._kernels.sorted import Sorted
from rankstats._laws import rank_sum, trend
from rankstats._laws.tails import Tails
from rankstats._numbers import divide, for_each_slice
from rankstats._pickles import public
from rankstats._readers.counts import Data, OneSample
from rankstats._readers.group_order import in_order
from rankstats._readers.roles import Arguments
from rankstats._records import Real, Text, Whole, blank
from rankstats._types import Axis, Count, Floats, Ints, NanPolicy, Number, Word

Direction = Literal["two-sided", "increasing", "decreasing"]
_DIRECTIONS = "two-sided", "decreasing", "increasing"  # in the order of `options.ALTERNATIVES`


@public
@attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
class JonckheereResult(RankTestResult[Real, Whole, Text]):
    """The result of `jonckheere`. It unpacks as ``(statistic, pvalue)``.

    Attributes
    ----------
    statistic : float
        J: the pairs in which the later group has the larger value, plus half of the tied pairs.
    pvalue, log_pvalue : float
        The p-value, and its logarithm, which stays finite where p underflows.
    zstatistic : float
        J standardised; positive when the values rise.
    alternative, method : str
        The alternative, and the method used for each slice.
    prob_superiority : float
        J as a share of the pairs across groups.
    groups : tuple
        The groups' labels in the order that was used, or the samples' positions.
    n : int
        The observations used.
    errno, labels
        0 or the lowest code among the slice's warnings, and a data frame's column names.
    """

    _name, _symbol, _effect = "Jonckheere-Terpstra test", "J", "prob_superiority"
    _claims = tuple(f"values {verb} along the groups" for verb in ("rise or fall", "fall", "rise"))
    _alternatives, _statistic_format = _DIRECTIONS, ".15g"

    prob_superiority: Real
    groups: tuple[Any, ...]
    n: Whole

    def _flat_fields(self) -> dict[str, Any]:
        return {name: value for name, value in super()._flat_fields().items() if name != "groups"}

    def _notes(self) -> list[str]:
        if self.groups == tuple(range(len(self.groups))):
            return []
        shown = ", ".join(map(str, self.groups[:12])) + ", ..." * (len(self.groups) > 12)
        return [f"The groups were taken in the order {shown}"]


_Result: TypeAlias = JonckheereResult[Number, Count, Word]

_ALL_EQUAL = Caution(ALL_EQUAL, "all values are equal, so there is nothing to test; z = 0, p = 1")


class Jonckheere(ManySamplesTest[_Result]):
    function = "jonckheere"

    def compute(self, samples: Samples) -> Answer[_Result]:
        sums = samples.apply(lambda *each: kernels.trend_sums(each))
        # The ordered pairs and triples that are not all in one group, as `sums` has them for ties.
        total: Count = 0
        pairs: Number = 0.0
        triples: Number = 0.0
        for size in samples.sizes:
            across, total = 1.0 * total * size, total + size
            pairs, triples = pairs + 2 * across, triples + 3 * across * (total - 2)
        all_pairs = total * (total - 1.0)
        variance = pairs * sums.untied_pairs / (8 * all_pairs)
        variance += divide(triples * sums.untied_triples, 36 * all_pairs * (total - 2), 0.0)

        z, p = self.significance(samples, sums.lead / 2, variance)
        statistic = (pairs / 2 + sums.lead) / 2
        result: _Result = JonckheereResult(
            statistic=statistic,
            pvalue=p.pvalue,
            log_pvalue=p.log_pvalue,
            zstatistic=z,
            method=p.method,
            prob_superiority=statistic / (pairs / 2),
            n=total,
            **self._shared(samples),
        )
        return Answer(result).warning(_ALL_EQUAL, variance == 0)

    def blank(self, samples: Samples) -> _Result:
        return blank(JonckheereResult, **self._shared(samples))

    def _shared(self, samples: Samples) -> dict[str, Any]:
        direction = _DIRECTIONS[options.ALTERNATIVES.index(self.alternative)]
        return {"alternative": direction, "groups": tuple(range(len(samples.sizes)))}

    def by_tied_law(self, samples: Samples, *_: object) -> PValue:
        def exactly(*each: Sorted) -> PValue:
            return PValue(*_exact_tails(each).pvalue(self.alternative), "exact")

        return samples.apply(lambda *each: for_each_slice(exactly, each[0].size, *each))

    def by_resampling(self, samples: Samples, *_: object) -> PValue:
        return samples.apply(lambda *each: for_each_slice(self._permuted, each[0].size, *each))

    def _permuted(self, *samples: Sorted) -> PValue:
        assert isinstance(self.method, Resampling)
        sizes = [int(each.size) for each in samples if each.size]
        check_observations(sum(sizes))
        ties = _tie_sizes(samples)
        ranks = np.repeat(np.arange(len(ties), dtype=np.int64), ties)

        def drawn(rng: np.random.Generator, count: int) -> Floats:
            shuffled = rng.permuted(np.tile(ranks, (count, 1)), axis=1)
            groups = np.split(shuffled, list(accumulate(sizes[:-1])), axis=1)
            return np.asarray(kernels.trend_sums([Sorted.of_rows(each) for each in groups]).lead)

        number = math.exp(min(700, trend.log_multinomial(sizes)))
        if self.method.lists_all(round(number)):
            p, _ = _exact_tails(samples).pvalue(self.alternative)
        else:
            law, observed = Arrangements(drawn, len(ranks)), kernels.trend_sums(samples).lead
            p = self.method.drawn_pvalue(law, float(observed), 0.0, self.alternative)
        return PValue(p, math.log(p), "permutation")


def _tie_sizes(samples: Iterable[Sorted]) -> Ints:
    stretches = [each.stretch() for each in samples]
    _, places = np.unique(np.concatenate([values for values, _ in stretches]), return_inverse=True)
    weights = np.concatenate([np.ones(len(v)) if w is None else w for v, w in stretches])
    return np.bincount(places, weights).astype(np.int64)


def _exact_tails(samples: Iterable[Sorted]) -> Tails:
    used = [each for each in samples if each.size]
    sizes, ties = [int(each.size) for each in used], _tie_sizes(used)
    lead = round(float(kernels.trend_sums(used).lead))
    if len(used) == 2:  # J is then U, whose laws reach further
        if len(ties) == sum(sizes):
            return rank_sum.untied_tails(sizes[0], sizes[1], (sizes[0] * sizes[1] + lead) / 2)
        return rank_sum.tied_tails(*kernels.tie_groups(used[1], used[0]))
    if len(ties) == sum(sizes):
        return trend.untied_tails(sizes, lead)
    return trend.tied_tails(sizes, ties, lead)


@overload
def jonckheere(
    *samples: OneSample,
    groups: Data | None = ...,
    data: None = ...,
    counts: Data | None = ...,
    order: Iterable[Hashable] | None = ...,
    alternative: Direction = ...,
    method: ExactOnRequest = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> JonckheereResult[float, int, str]: ...


@overload
def jonckheere(
    *samples: object,
    groups: Data | Hashable = ...,
    data: object = ...,
    counts: Data | Hashable = ...,
    order: Iterable[Hashable] | None = ...,
    alternative: Direction = ...,
    method: ExactOnRequest = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: bool = ...,
    workers: int | None = ...,
) -> JonckheereResult: ...


def jonckheere(
    *samples: object,
    groups: Data | Hashable = None,
    data: object = None,
    counts: Data | Hashable = None,
    order: Iterable[Hashable] | None = None,
    alternative: Direction = "two-sided",
    method: ExactOnRequest = "asymptotic",
    axis: Axis = 0,
    nan_policy: NanPolicy = "propagate",
    keepdims: bool = False,
    workers: int | None = None,
) -> JonckheereResult:
    """Test whether values rise or fall along ordered groups, such as doses.

    Parameters
    ----------
    *samples : array_like or Counts
        Two or more independent samples in order, or one wide table whose columns are in order, or
        with `groups` the values of a long table.
    groups, data, counts : optional
        As in `compare_groups`. Labels that are numbers, dates or ordered categories give the order.
    order : list of labels, optional
        A table's groups from the lowest to the highest. Other text labels need it.
    alternative : {"two-sided", "increasing", "decreasing"}
        The direction of the values along the groups.
    method : {"asymptotic", "exact"} or scipy.stats.PermutationMethod
        "exact" is the permutation law given the ties. The normal law allows for ties too, and has
        no continuity correction.
    axis, nan_policy, keepdims, workers
        As for :ref:`every function <batches>`.

    Returns
    -------
    JonckheereResult
        J, the p-value and the effect size. It unpacks as ``(statistic, pvalue)``.

    See Also
    --------
    kruskal : The test for groups that have no order.

    Examples
    --------
    >>> from rankstats import jonckheere
    >>> print(jonckheere([1, 1, 2, 3], [2, 2, 3], [3, 4, 4, 2], method="exact"))
    Jonckheere-Terpstra test; alternative: values rise or fall along the groups
    J = 32, p = 0.04918 (exact), prob-superiority = 0.8, n = 11
    """
    direction = options.choice("alternative", alternative, _DIRECTIONS, BAD_OPTION)
    test = partial(
        Jonckheere,
        alternative=options.ALTERNATIVES[_DIRECTIONS.index(direction)],
        method=read_method(method, BAD_OPTION, ("asymptotic", "exact")),
    )
    table = Arguments(samples[0] if samples else None, groups, data, counts)
    if counts is not None and groups is None:
        raise RankstatsValueError(
            "counts= needs groups=; or pass each sample as Counts", BAD_OPTION
        )
    if is_table(samples, table, axis, 'jonckheere("value", groups="dose", data=table)', BAD_OPTION):
        arrange = partial(in_order, order=order)
        return run_on_table(test(skips_empty=True), table, nan_policy, keepdims, workers, arrange)
    if order is not None:
        message = "order= lists the labels of a table; pass separate samples in their order instead"
        raise RankstatsValueError(message, BAD_OPTION)
    return run_on_samples(test(), samples, axis, nan_policy, keepdims, workers)
