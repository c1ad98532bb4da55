"""Jonckheere's test, against all its pairs, enumeration, and scipy's Kendall's tau."""

import datetime
import itertools
import math
import pickle

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import sparse, stats
from support.groups import heard

from rankstats import Counts, RankstatsError, jonckheere, mannwhitneyu
from rankstats._laws import trend

GROUPS = [[1, 1, 2, 3], [2, 2, 3], [3, 4, 4, 2]]
DOSES = ["low", "medium", "high"]
TABLE = pd.DataFrame({"v": np.concatenate(GROUPS), "dose": np.repeat(DOSES, [4, 3, 4])})


def count_rising(values, doses):
    signs = np.sign(values[..., None] - values[..., None, :])
    return ((signs + 1) / 2 * np.greater.outer(doses, doses)).sum(axis=(-2, -1))


@pytest.mark.parametrize("sizes", [(1, 1, 1), (5, 9), (300, 1, 40, 700, 2), (3,) * 37])
@pytest.mark.parametrize("levels", [3, 10**6])
def test_the_statistic_and_its_variance(kernels, sizes, levels):
    doses = np.repeat(np.arange(len(sizes)), sizes)
    values = np.random.default_rng(1).integers(0, levels, len(doses))
    samples = np.split(values, np.cumsum(sizes)[:-1])
    result = jonckheere(*samples)
    assert result.statistic == count_rising(values, doses)
    assert result.prob_superiority == result.statistic / trend.count_pairs(sizes)
    wanted = stats.kendalltau(doses, values, method="asymptotic").pvalue
    assert result.pvalue == pytest.approx(wanted, rel=1e-10)
    counted = (Counts(*np.unique(each, return_counts=True)) for each in samples)
    long = ([int(value) + 10**30 for value in each] for each in samples)
    assert jonckheere(*counted) == jonckheere(*long) == result


@given(
    seed=st.integers(0, 10**6),
    sizes=st.sampled_from([(2, 3, 2), (1, 1, 2, 3), (3, 4), (4, 1, 2), (1,) * 6]),
    levels=st.sampled_from([2, 4, 10**6]),
)
def test_the_exact_law(seed, sizes, levels):
    doses = np.repeat(np.arange(len(sizes)), sizes)
    values = np.random.default_rng(seed).integers(0, levels, len(doses))
    every = count_rising(np.array(list(itertools.permutations(values))), doses)
    less, greater = np.mean(every <= every[0]), np.mean(every >= every[0])
    wanted = {
        "decreasing": less,
        "increasing": greater,
        "two-sided": min(1, 2 * min(less, greater)),
    }
    for alternative, p in wanted.items():
        result, _ = heard(jonckheere, values, groups=doses, method="exact", alternative=alternative)
        assert_allclose([result.pvalue, math.exp(result.log_pvalue)], p, rtol=1e-10)


def test_the_worked_example():
    """statsmodels and kSamples agree with these."""
    result = jonckheere(*GROUPS)
    assert (result.statistic, result.prob_superiority, result.n) == (32, 0.8, 11)
    assert_allclose([result.zstatistic, result.pvalue], [2.08225032678, 0.0373196105323], 1e-10)
    exact = jonckheere(*GROUPS, method="exact", alternative="increasing")
    assert exact.pvalue == pytest.approx(0.0245887445887, rel=1e-10)
    assert pickle.loads(pickle.dumps(exact)) == exact and exact.alternative == "increasing"
    for count, tolerance in (np.inf, 1e-12), (11_000, 0.005):
        method = stats.PermutationMethod(count, random_state=0)
        drawn = jonckheere(*GROUPS, method=method, alternative="increasing")
        assert drawn.pvalue == pytest.approx(exact.pvalue, abs=tolerance)


def test_two_groups_have_the_reach_of_mann_whitney():
    x, y = np.random.default_rng(0).integers(0, 40, (2, 150))
    wanted = mannwhitneyu(y, x, alternative="greater", method="exact")
    assert jonckheere(x, y, alternative="increasing", method="exact") == tuple(wanted)


@pytest.mark.parametrize(("k", "n", "tie"), [(3, 30, 15), (4, 10, 5), (5, 6, 2), (10, 50, 1)])
def test_the_promised_sizes_keep_the_farthest_tail(k, n, tie):
    result = jonckheere(
        *(np.arange(k * n) // tie).reshape(k, n), method="exact", alternative="increasing"
    )
    assert result.log_pvalue == pytest.approx(
        k * math.lgamma(n + 1) - math.lgamma(k * n + 1), rel=1e-12
    )


@pytest.mark.parametrize(("k", "n"), [(3, 30), (4, 10), (5, 6)])
def test_no_ties_at_the_promised_sizes_pass_the_limit(k, n):
    n_states = np.bincount(np.indices((n + 1,) * k).sum(axis=0).ravel()).tolist()
    reaches, worst = [total * total // 2 for total in range(k * n + 1)], [0]
    for end in range(1, k * n + 1):
        steps = (trend.step_work(n_states, reaches, done, end - done) for done in range(end))
        worst.append(max(map(sum, zip(worst, steps, strict=True))))
    assert worst[-1] < trend.MAX_ADDITIONS


@pytest.mark.parametrize(("shape", "levels"), [((3, 70), 20), ((6, 10), 5), ((20, 50), 10**12)])
def test_past_the_limit(shape, levels):
    with pytest.raises(RankstatsError, match=r'limited to.*use method="asymptotic"') as caught:
        jonckheere(*np.random.default_rng(0).integers(0, levels, shape), method="exact")
    assert caught.value.errno == 12


ORDERED = TABLE.astype({"dose": pd.CategoricalDtype(DOSES, ordered=True)})
SOURCES = {
    "pandas": lambda table: table,
    "arrow": pa.Table.from_pandas,
    "polars": lambda table: pl.from_pandas(table).lazy(),
    "duckdb": duckdb.from_df,
}


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("kind", [object, "category"])
def test_the_alphabet_is_no_dose(source, kind):
    data = SOURCES[source](TABLE.astype({"dose": kind}))
    with pytest.raises(RankstatsError, match=r"alphabet.*order="):
        jonckheere("v", groups="dose", data=data)
    result = jonckheere("v", groups="dose", data=data, order=["none", *DOSES])
    assert (result.statistic, result.groups) == (32, tuple(DOSES))
    assert str(result).endswith("in the order low, medium, high")


@pytest.mark.parametrize(
    "data",
    [
        ORDERED,
        pa.Table.from_pandas(ORDERED),
        duckdb.from_df(ORDERED),
        pl.from_pandas(TABLE).cast({"dose": pl.Enum(DOSES)}).lazy(),
        TABLE.assign(dose=np.repeat([0.5, 2, 10], [4, 3, 4])),
        TABLE.assign(dose=pd.Categorical(np.repeat([1, 2, 3], [4, 3, 4]), [3, 1, 2])),
        TABLE.assign(dose=np.repeat([datetime.date(2020, m, 1) for m in (1, 2, 10)], [4, 3, 4])),
    ],
)
def test_labels_that_have_an_order(data):
    assert jonckheere("v", groups="dose", data=data).statistic == 32


def test_wide_and_counted_tables():
    wide = dict(zip(DOSES, GROUPS, strict=True))
    assert jonckheere(wide).statistic == 32 == 40 - jonckheere(wide, order=DOSES[::-1]).statistic
    counted = ORDERED.value_counts().reset_index()
    assert jonckheere("v", groups="dose", counts="count", data=counted) == jonckheere(wide)


@pytest.mark.parametrize("method", ["asymptotic", "exact"])
def test_a_batch_is_its_slices(kernels, method):
    values = np.random.default_rng(0).poisson([0.01, 1, 1, 50], (3, 5, 4)).astype(float)
    values[0, :2, 2] = np.nan
    options = {"method": method, "nan_policy": "omit"}
    batch, codes = heard(jonckheere, *values, **options)
    alone = [heard(jonckheere, *values[..., column], **options)[0].pvalue for column in range(4)]
    assert batch.pvalue.tolist() == alone and codes == {3}
    rows = sparse.csc_matrix(values.reshape(15, 4))
    assert heard(jonckheere, rows, groups=np.arange(15) // 5, **options)[0] == batch


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"order": ["low", "medium", "hihg"]}, "'high' nowhere"),
        ({"order": [*DOSES, "low"]}, "'low' more than once"),
        ({"order": set(DOSES)}, "must list"),
        ({"alternative": "greater"}, "'increasing'"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(RankstatsError, match=words):
        jonckheere("v", groups="dose", data=ORDERED, **options)


def test_doses_passed_as_a_sample_are_doubted():
    with pytest.warns(RuntimeWarning, match=r"jonckheere\(samples\[0\], groups=samples\[1\]\)"):
        jonckheere(np.linspace(3, 9, 30), np.arange(30) % 3)
