"""Friedman's test, against scipy, enumeration and the definition of Skillings and Mack's."""

import itertools
import math
import pickle
from collections import Counter

import dask.array as da
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import sparse, stats
from support.groups import heard

from rankstats import Counts, RankstatsError, friedman
from rankstats._laws import blocks

BLOCKS = np.array([[1, 2, 2, 4], [1, 1, 3, 2], [2, 3, 5, 5], [3, 1, 4, 4], [2, 2, 2, 2]], float)
SHEET = pd.DataFrame(BLOCKS, columns=list("abcd"))
LONG = SHEET.reset_index().melt("index").sample(frac=1, random_state=0)
ROLES = {"groups": "variable", "subject": "index"}


@pytest.mark.parametrize("shape", [(4, 3), (300, 5), (20, 60), (1, 3)])
@pytest.mark.parametrize("levels", [4, 10**6])
def test_complete_blocks_are_scipys(shape, levels):
    values = np.random.default_rng(0).integers(0, levels, shape)
    result = friedman(*values.T)
    assert_allclose(tuple(result), stats.friedmanchisquare(*values.T), rtol=1e-10)
    assert_allclose(result.mean_ranks, stats.rankdata(values, axis=1).mean(axis=0), rtol=1e-14)
    assert result.kendall_w == pytest.approx(result.statistic / (shape[0] * (shape[1] - 1)))
    assert (type(result.pvalue), result.df, result.n) == (float, shape[1] - 1, shape[0])
    for offset in 2**62, 10**30:
        assert friedman(*(values.T.astype(object) + offset).tolist()) == result


def skillings_mack(values):
    k = values.shape[1]
    sums, covariance = np.zeros(k), np.zeros((k, k))
    for block in values:
        if (size := len(own := np.flatnonzero(~np.isnan(block)))) > 1:
            scores = (stats.rankdata(block[own]) - (size + 1) / 2) * (12 / (size + 1)) ** 0.5
            sums[own] += scores
            covariance[np.ix_(own, own)] += scores @ scores / (size - 1) * (np.eye(size) - 1 / size)
    return sums @ np.linalg.pinv(covariance, 1e-10) @ sums, np.linalg.matrix_rank(covariance, 1e-9)


@given(seed=st.integers(0, 10**6), shape=st.sampled_from([(3, 5), (40, 4), (6, 50)]))
def test_incomplete_blocks(seed, shape):
    rng = np.random.default_rng(seed)
    values = np.where(rng.random(shape) < 0.35, np.nan, rng.integers(0, 4, shape))
    result, _ = heard(friedman, values, nan_policy="omit")
    if result.n:
        assert (result.statistic, result.df) == pytest.approx(skillings_mack(values), abs=1e-9)
    assert np.isnan(heard(friedman, values)[0].pvalue) == np.isnan(values).any()


def test_the_worked_examples():
    """R's friedman.test, enumeration, and coin's quadratic test of Skillings and Mack's scores."""
    assert tuple(friedman(SHEET)) == pytest.approx((9.58333333333, 0.0224611609199), rel=1e-10)
    assert friedman(SHEET, method="exact").pvalue == pytest.approx(0.00810185185185, rel=1e-10)
    absent = LONG.drop([5, 17])
    result = friedman("value", data=absent, nan_policy="omit", **ROLES)
    assert tuple(result) == pytest.approx((8.33624920738, 0.0395503257508), rel=1e-10)
    assert np.isnan([result.kendall_w, *result.mean_ranks]).all() and "Skillings" in str(result)
    assert "nan_policy='omit'" in str(friedman("value", data=absent, **ROLES))


def chances_of_sums(values):
    """Return the chance of each vector of rank sums, adding one block at a time."""
    law = Counter({(0,) * values.shape[1]: 1.0})
    for ranks in stats.rankdata(values, axis=1):
        orders, after = set(itertools.permutations(ranks)), Counter()
        for (sums, chance), order in itertools.product(law.items(), orders):
            after[tuple(map(sum, zip(sums, order, strict=True)))] += chance / len(orders)
        law = after
    return law


@given(
    seed=st.integers(0, 10**6),
    shape=st.sampled_from([(1, 3), (12, 2), (9, 3), (4, 4), (2, 5)]),
    levels=st.sampled_from([2, 3, 100]),
)
def test_the_exact_law(seed, shape, levels):
    values = np.random.default_rng(seed).integers(0, levels, shape)
    observed = (stats.rankdata(values, axis=1).sum(axis=0) ** 2).sum()
    law = chances_of_sums(values)
    wanted = sum(chance for sums, chance in law.items() if np.square(sums).sum() >= observed)
    assert heard(friedman, values, method="exact")[0].pvalue == pytest.approx(wanted, rel=1e-10)


def test_the_exact_law_of_many_treatments_with_few_winners():
    values = np.eye(12)[[0, 0, 0, 5]]
    assert friedman(values, method="exact").pvalue == pytest.approx((4 * 11 + 1) / 12**3, rel=1e-12)


@pytest.mark.parametrize(("k", "count"), blocks.PROMISED)
def test_the_promised_sizes_keep_the_farthest_tail(k, count):
    values = np.tile(np.arange(k), (count, 1))
    values[-1, 0] = 1  # one tie halves the steps, which is the most work
    wanted = 2 * float(math.factorial(k)) ** (1 - count)
    assert friedman(values, method="exact").pvalue == pytest.approx(wanted, rel=1e-10)


@pytest.mark.parametrize("shape", [(1000, 3), (10, 7), (3, 40), (5000, 2)])
def test_past_the_limit(shape):
    with pytest.raises(RankstatsError, match=r'limited to.*use method="asymptotic"') as caught:
        friedman(np.random.default_rng(0).random(shape), method="exact")
    assert caught.value.errno == 12


@pytest.mark.parametrize("has_gaps", [False, True])
def test_permutations_stay_within_the_blocks(has_gaps):
    values = np.array([[1, 2, 4], [1, 3, 3], [2, 1, 5], [0, 4, 3], [1, 2, 6.0]])
    values[[0, 3], [1, 2]] = np.nan if has_gaps else values[[0, 3], [1, 2]]

    def arrangements(block):
        for order in set(itertools.permutations(block[~np.isnan(block)])):
            moved = block.copy()
            moved[~np.isnan(block)] = order
            yield moved

    every = np.array(list(itertools.product(*map(arrangements, values))))
    statistics = friedman(*every.transpose(2, 0, 1), axis=1, nan_policy="omit").statistic
    wanted = np.mean(statistics >= skillings_mack(values)[0] - 1e-9)

    def pvalue(count, seed=None):
        method = stats.PermutationMethod(count, random_state=seed)
        return friedman(values, method=method, nan_policy="omit").pvalue

    assert pvalue(np.inf) == pytest.approx(wanted, rel=1e-10)
    count = len(every) - 1
    drawn = np.mean([pvalue(count, seed) for seed in range(30_000 // count)])
    assert drawn == pytest.approx((wanted * count + 1) / (count + 1), abs=0.006)


def test_every_form_of_the_data_agrees():
    wanted = friedman(SHEET)
    assert wanted.groups == tuple("abcd") and pickle.loads(pickle.dumps(wanted)) == wanted
    assert friedman(pl.from_pandas(SHEET)) == friedman(SHEET.to_dict("list")) == wanted
    assert friedman("value", data=LONG, **ROLES) == wanted
    assert friedman(*da.from_array(BLOCKS.T, 2)) == friedman(*BLOCKS.T) == friedman(BLOCKS)
    assert wanted.to_frame().mean_rank_c.item() == 3.2


@pytest.mark.parametrize("method", ["asymptotic", "exact"])
def test_a_batch_is_its_slices(method):
    values = np.random.default_rng(0).integers(0, 3, (4, 6, 7)).astype(float)
    values[1, 2, 3] = values[:, 0, 4] = np.nan
    values[:, :, 5] = 1
    policy = {"method": method, "nan_policy": "propagate" if method == "exact" else "omit"}
    batch, codes = heard(friedman, *values, **policy)
    assert codes == {3} and batch.mean_ranks.shape == (7, 4)
    for column in range(7):
        alone, _ = heard(friedman, *values[..., column], **policy)
        assert_allclose(batch.pvalue[column], alone.pvalue, rtol=1e-12)
        assert_allclose(batch.mean_ranks[column], alone.mean_ranks)
    groups, subject = np.divmod(np.arange(24), 6)
    for rows in values.reshape(24, 7), sparse.csr_matrix(values.reshape(24, 7)):
        assert heard(friedman, rows, groups=groups, subject=subject, **policy)[0] == batch
    assert heard(friedman, *values, keepdims=True)[0].mean_ranks.shape == (1, 7, 4)


def test_series_whose_labels_have_moved_are_doubted():
    assert 15 in heard(friedman, SHEET.a, SHEET.b, SHEET.c[::-1])[1]


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        (["value"], {"data": pd.concat([LONG, LONG[:1]]), **ROLES}, "stands twice"),
        (["value"], {"data": LONG, "groups": "variable"}, "never matched by the order"),
        (["value"], {"data": duckdb.from_df(LONG), **ROLES}, "needs every row"),
        ([SHEET.mask(SHEET == 5)], {"method": "exact", "nan_policy": "omit"}, "complete blocks"),
        ([SHEET.mask(SHEET == 5)], {"nan_policy": "raise"}, "contains NaN"),
        ([[1, 2, 3], [1, 2], [3, 4, 5]], {}, "same shape"),
        ([Counts([1], [2]), [1, 2]], {}, "no order by which to be paired"),
        ([[1, 2, 3]], {}, "two or more samples"),
        ([[], []], {}, "is empty"),
    ],
)
def test_refusals(arguments, options, words):
    with pytest.raises(RankstatsError, match=words):
        friedman(*arguments, **options)
