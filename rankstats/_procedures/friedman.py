"""Friedman's test of treatments within blocks, and Skillings and Mack's for incomplete blocks."""

import math
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias, overload

import attrs
import numpy as np

from rankstats._engine.answers import Answer, Caution
from rankstats._engine.blocks import BlockSamples
from rankstats._engine.many_sample_calls import is_table, run_on_samples, run_on_table
from rankstats._engine.procedure import Preparation
from rankstats._engine.samples import Samples
from rankstats._errors import RankstatsValueError, advised
from rankstats._inference.many_samples import ManySamplesTest
from rankstats._inference.rank_test import ExactOnRequest, PValue, read_method
from rankstats._inference.rank_test_results import ALL_EQUAL, BAD_OPTION, RankTestResult
from rankstats._inference.resampling import (
    Arrangements,
    Resampling,
    check_observations,
    listed_pvalue,
)
from rankstats._laws import blocks, chi_square, normal
from rankstats._numbers import divide, first_that_applies, for_each_slice, no
from rankstats._pickles import public
from rankstats._readers.counts import Data, OneSample
from rankstats._readers.roles import Arguments
from rankstats._records import Real, Text, Whole, blank, for_each_group
from rankstats._types import Axis, Bools, Condition, Count, Floats, NanPolicy, Number, Word


@public
@attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
class FriedmanResult(RankTestResult[Real, Whole, Text]):
    """The result of `friedman`. It unpacks as ``(statistic, pvalue)``.

    Attributes
    ----------
    statistic : float
        Q, corrected for ties.
    pvalue, log_pvalue : float
        The p-value, and its logarithm, which stays finite where p underflows.
    zstatistic : float
        The size of a normal z that has the same two-sided p-value.
    alternative, method : str
        "two-sided", and the method used for each slice.
    df : int
        The degrees of freedom: one less than the treatments, if the blocks connect them all.
    kendall_w : float
        How far the blocks agree on an order, from 0 to 1. It is NaN for incomplete blocks.
    n : int
        The blocks that have two values or more.
    groups : tuple
        The treatments' labels, or the samples' positions.
    mean_ranks : ndarray
        Each treatment's mean rank, where 1 is the smallest, along the last axis. They are NaN for
        incomplete blocks.
    errno, labels
        0 or the lowest code among the slice's warnings, and a data frame's column names.
    """

    _name, _symbol, _effect = "Friedman test", "Q", "kendall_w"
    _claims = ("some treatments tend to rank higher than others",) * 3

    df: Whole
    kendall_w: Real
    n: Whole
    groups: tuple[Any, ...]
    mean_ranks: Floats = for_each_group()

    def _flat_fields(self) -> dict[str, Any]:
        fields = super()._flat_fields()
        ranks = zip(fields.pop("groups"), np.moveaxis(fields.pop("mean_ranks"), -1, 0), strict=True)
        return fields | {f"mean_rank_{group}": each for group, each in ranks}

    def _lines(self) -> list[str]:
        return [line.replace(" kendall-w = nan,", "") for line in super()._lines()]

    def _sizes(self) -> str:
        return f"df = {self.df}, n = {self.n} blocks"

    def _notes(self) -> list[str]:
        if np.isnan(self.mean_ranks).any():
            return ["Some blocks are incomplete, so this is Skillings and Mack's test"]
        ranks = [f"{g} {rank:.2f}" for g, rank in zip(self.groups, self.mean_ranks, strict=True)]
        if self.groups == tuple(range(len(self.groups))):
            ranks = [f"{rank:.2f}" for rank in self.mean_ranks]
        return [
            f"Mean ranks, with 1 the smallest: {', '.join(ranks[:12])}{', ...' * (len(ranks) > 12)}"
        ]


_Result: TypeAlias = FriedmanResult[Number, Count, Word]

_ALL_EQUAL = Caution(
    ALL_EQUAL, "all values are equal within each block, so there is nothing to test; Q = 0, p = 1"
)


class _Statistic(NamedTuple):
    q: Number
    df: Count
    can_vary: Condition


class Friedman(ManySamplesTest[_Result]):
    function = "friedman"

    @cached_property
    def preparation(self) -> Preparation:
        return Preparation(in_blocks=True)

    def compute(self, samples: Samples) -> Answer[_Result]:
        assert isinstance(samples, BlockSamples)
        k, n = len(samples.ranks), np.asarray(samples.sizes[0], np.int64)
        is_complete = np.ones(len(n), bool)
        if samples.is_present is not None:
            is_complete = samples.is_present.sum(axis=(0, 2)) == n * k
        if self.method == "exact" and not is_complete.all():
            raise RankstatsValueError(
                'method="exact" needs complete blocks; pass '
                "method=scipy.stats.PermutationMethod(), "
                "or leave out the blocks that lack a value",
                BAD_OPTION,
            )
        q, df, can_vary = first_that_applies(
            [(is_complete, _of_complete_blocks), (True, _of_incomplete_blocks)], samples
        )
        laws: list[tuple[Condition, Callable[..., PValue]]] = [
            (no(can_vary), self._by_constancy),
            (self.method == "asymptotic", _by_chi_square),
            (True, self._by_permutations),
        ]
        p = first_that_applies(laws, samples, q, df)
        mean_ranks = (samples.ranks.sum(axis=2, dtype=np.int64) / n + k + 1) / 2
        result: _Result = FriedmanResult(
            statistic=q,
            pvalue=p.pvalue,
            log_pvalue=p.log_pvalue,
            zstatistic=normal.above(p.log_pvalue - math.log(2)),
            alternative=self.alternative,
            method=p.method,
            df=df,
            kendall_w=np.where(is_complete, q / (n * (k - 1)), math.nan),
            n=n,
            groups=tuple(range(k)),
            mean_ranks=np.where(is_complete, mean_ranks, math.nan).T,
        )
        return Answer(result).warning(_ALL_EQUAL, no(can_vary))

    def blank(self, samples: Samples) -> _Result:
        k = len(samples.sizes)
        shared = {"alternative": self.alternative, "groups": tuple(range(k))}
        return blank(FriedmanResult, mean_ranks=np.full(k, math.nan), **shared)

    def _by_constancy(self, samples: BlockSamples, *_: object) -> PValue:
        return self.by_certainty(samples, 0.0, 0.0, self.method != "asymptotic")

    def _by_permutations(self, samples: BlockSamples, q: Number, _: object) -> PValue:
        formula = self._exactly_one if self.method == "exact" else self._permuted
        try:
            return for_each_slice(formula, samples.sizes[0], samples)
        except RankstatsValueError as error:
            raise advised(error, 'use method="asymptotic"') from None

    def _exactly_one(self, one: BlockSamples) -> PValue:
        return PValue(*blocks.tails(one.ranks[:, 0].T).pvalue("greater"), "exact")

    def _permuted(self, one: BlockSamples) -> PValue:
        assert isinstance(self.method, Resampling)
        check_observations(one.ranks.size)
        scores, is_present = (each[:, 0].T for each in _scores(one))
        inverse = _inverse_covariance(*_scores(one))[0][0]
        # Blocks that have the same treatments are permuted together.
        patterns, kinds = np.unique(is_present, axis=0, return_inverse=True)

        def statistic(sums: Floats) -> Floats:
            return np.asarray(((sums @ inverse) * sums).sum(axis=-1))

        def drawn(rng: np.random.Generator, count: int) -> Floats:
            sums = np.zeros((count, scores.shape[1]))
            for kind, treatments in enumerate(patterns):
                own = np.sort(scores[kinds.ravel() == kind][:, treatments])
                own = own[np.lexsort(own.T)] if own.size else own  # whatever order the rows had
                sums[:, treatments] += rng.permuted(np.tile(own, (count, 1, 1)), axis=2).sum(axis=1)
            return statistic(sums)

        observed, number = float(statistic(scores.sum(axis=0))), 1
        ranks = [
            own[used].tolist() for own, used in zip(one.ranks[:, 0].T, is_present, strict=True)
        ]
        for block in ranks:
            if (number := number * blocks.count_orders(block)) > 10**300:
                break
        if not self.method.lists_all(number):
            law = Arrangements(drawn, scores.size)
            p = self.method.drawn_pvalue(law, observed, 1e-10 * (observed + 1), "greater")
        elif (is_present.all(axis=1) | ~is_present.any(axis=1)).all():
            p = float(self._exactly_one(one).pvalue)
        else:
            check_observations(number * scores.shape[1])
            sums = np.zeros((1, scores.shape[1]))
            for block, used in zip(ranks, is_present, strict=True):
                moves = np.zeros((blocks.count_orders(block), len(used)))
                moves[:, used] = blocks.orders_of(block) * _scale(len(block))
                sums = (sums[:, None] + moves).reshape(-1, len(used))
            p = listed_pvalue(statistic(sums), observed, 1e-10 * (observed + 1), "greater")
        return PValue(p, math.log(p), "permutation")


def _by_chi_square(_: BlockSamples, q: Number, df: Count) -> PValue:
    return PValue(*chi_square.pvalue(q, df), "asymptotic")


def _of_complete_blocks(samples: BlockSamples) -> _Statistic:
    ranks, df = samples.ranks, len(samples.ranks) - 1
    leads = ranks.sum(axis=2, dtype=np.int64)
    spread = np.einsum("tsb,tsb->s", ranks, ranks, dtype=np.float64)
    return _Statistic(divide(df * (1.0 * leads * leads).sum(axis=0), spread, 0.0), df, spread > 0)


def _of_incomplete_blocks(samples: BlockSamples) -> _Statistic:
    scores, is_present = _scores(samples)
    inverse, df = _inverse_covariance(scores, is_present)
    sums = scores.sum(axis=2).T
    return _Statistic(np.maximum(np.einsum("si,sij,sj->s", sums, inverse, sums), 0.0), df, df > 0)


def _scale(n_values: Count) -> Number:
    """Return what turns the centred ranks of a block into Skillings and Mack's scores."""
    return np.sqrt(3 / (np.asarray(n_values) + 1))  # type: ignore[no-any-return]


def _scores(samples: BlockSamples) -> tuple[Floats, Bools]:
    is_present = samples.is_present
    is_present = np.ones(samples.ranks.shape, bool) if is_present is None else is_present
    return samples.ranks * _scale(is_present.sum(axis=0)), is_present


def _inverse_covariance(scores: Floats, is_present: Bools) -> tuple[Floats, Count]:
    """Return the pseudoinverse of the covariance of the treatments' sums, and its rank."""
    n_values, marks = np.maximum(is_present.sum(axis=0), 2), np.moveaxis(1.0 * is_present, 0, 1)
    variances = (scores * scores).sum(axis=0) / (n_values - 1)
    covariance = -(marks * (variances / n_values)[:, None]) @ marks.transpose(0, 2, 1)
    diagonal = np.arange(len(scores), dtype=np.int64)
    covariance[:, diagonal, diagonal] += (marks * variances[:, None]).sum(axis=2)
    values, vectors = np.linalg.eigh(covariance)
    is_used = values > 1e-11 * values[:, -1:]
    factors = np.divide(1, values, np.zeros(values.shape), where=is_used)
    return (vectors * factors[:, None]) @ vectors.transpose(0, 2, 1), is_used.sum(
        axis=1, dtype=np.int64
    )


@overload
def friedman(
    *samples: OneSample,
    groups: Data | None = ...,
    subject: Data | None = ...,
    data: None = ...,
    method: ExactOnRequest = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> FriedmanResult[float, int, str]: ...


@overload
def friedman(
    *samples: object,
    groups: Data | Hashable = ...,
    subject: Data | Hashable = ...,
    data: object = ...,
    method: ExactOnRequest = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: bool = ...,
    workers: int | None = ...,
) -> FriedmanResult: ...


def friedman(
    *samples: object,
    groups: Data | Hashable = None,
    subject: Data | Hashable = None,
    data: object = None,
    method: ExactOnRequest = "asymptotic",
    axis: Axis = 0,
    nan_policy: NanPolicy = "propagate",
    keepdims: bool = False,
    workers: int | None = None,
) -> FriedmanResult:
    """Test whether some treatments tend to rank higher than others, within blocks or subjects.

    On complete blocks the numbers are those of `scipy.stats.friedmanchisquare`. With
    ``nan_policy="omit"``, incomplete blocks give Skillings and Mack's test, corrected for ties.

    Parameters
    ----------
    *samples : array_like
        Two or more samples that are matched by position, or one wide table with a row for each
        block, or with `groups` and `subject` the values of a long table.
    groups, subject, data : optional
        As in `compare_groups`. A row that a subject lacks is a missing value.
    method : {"asymptotic", "exact"} or scipy.stats.PermutationMethod
        "exact" is the permutation law given the ties, and needs complete blocks.
    axis, nan_policy, keepdims, workers
        As for :ref:`every function <batches>`.

    Returns
    -------
    FriedmanResult
        Q, the p-value, Kendall's W and the mean ranks. It unpacks as ``(statistic, pvalue)``.

    See Also
    --------
    compare_groups : Which treatments differ, with ``subject=`` or ``paired=True``.

    Examples
    --------
    >>> from rankstats import friedman
    >>> print(friedman({"a": [1, 1, 2, 3, 2], "b": [2, 1, 3, 1, 2], "c": [4, 2, 5, 4, 2]}))
    Friedman test; alternative: some treatments tend to rank higher than others
    Q = 6.533, p = 0.03813 (asymptotic), kendall-w = 0.6533, df = 2, n = 5 blocks
    Mean ranks, with 1 the smallest: a 1.50, b 1.70, c 2.80
    """
    test = Friedman(method=read_method(method, BAD_OPTION, ("asymptotic", "exact")))
    table = Arguments(samples[0] if samples else None, groups, data, subject=subject)
    usage = 'friedman("value", groups="treatment", subject="patient", data=table)'
    if not is_table(samples, table, axis, usage, BAD_OPTION):
        return run_on_samples(test, samples, axis, nan_policy, keepdims, workers)
    if (groups is None) != (subject is None):
        raise RankstatsValueError(
            f"a long table needs both groups= and subject=, as in {usage}, since blocks are never "
            "matched by the order of the rows. A wide table needs neither",
            BAD_OPTION,
        )
    return run_on_table(test, table._replace(paired=groups is None), nan_policy, keepdims, workers)
