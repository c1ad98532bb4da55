"""The exact tie-corrected interval, against a scan of every shift with tests by enumeration."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import rankdata
from support.groups import heard

from rankstats import (
    Counts,
    RankstatsError,
    hodges_lehmann,
    hodges_lehmann_2samp,
    mannwhitneyu,
    wilcoxon,
)

EXACT = {"interval": "tie-corrected", "distribution": "exact"}
SAMPLE = st.lists(st.integers(0, 7), min_size=2, max_size=6)
OPTIONS = {
    "conf": st.sampled_from([0.6, 0.8, 0.9, 0.95]),
    "alternative": st.sampled_from(["two-sided", "less", "greater"]),
}


def tails(x, y, shift):
    """Return P(S ≥ observed) and P(S ≤ observed), with Pratt's zeros for one sample."""
    x = np.subtract(x, shift)
    if y is None:
        ranks = rankdata(abs(x)) * (x != 0)
        observed, sums = (
            ranks[x > 0].sum(),
            np.array([*itertools.product([0, 1], repeat=len(x))]) @ ranks,
        )
    else:
        ranks = rankdata([*x, *y])
        observed, sums = ranks[: len(x)].sum(), np.sum([*itertools.combinations(ranks, len(x))], 1)
    return [Fraction(int(each.sum()), len(sums)) for each in (sums >= observed, sums <= observed)]


def assert_is_the_scan(result, x, y, conf, alternative):
    shifts = np.arange(-8, 8.25, 0.25)
    level = (1 - Fraction(str(conf))) / (2 if alternative == "two-sided" else 1)
    found = np.array([tails(x, y, shift) for shift in shifts])
    is_rejected = (found <= level) & [alternative != "less", alternative != "greater"]
    assert result.interval.contains(shifts).tolist() == (~is_rejected.any(axis=1)).tolist()
    nearest = np.where(is_rejected, found, 0).max(axis=0)
    assert result.achieved_confidence == pytest.approx(float(1 - nearest.sum()), rel=1e-12)

    pairs = np.subtract.outer(x, y) if y else np.add.outer(x, x)[np.triu_indices(len(x))] / 2
    low, high = result.interval
    assert tuple(result.statistics) == ((pairs < low).sum(), (pairs <= high).sum())
    assert {low, high} <= {*pairs.flat, -math.inf, math.inf}
    assert (result.estimate, result.distribution) == (np.median(pairs), "exact")
    return np.isinf([low, high]).sum() > (alternative != "two-sided")


@given(x=SAMPLE, y=SAMPLE, **OPTIONS)
def test_two_samples(kernels, x, y, conf, alternative):
    result, codes = heard(hodges_lehmann_2samp, x, y, conf, alternative=alternative, **EXACT)
    assert assert_is_the_scan(result, x, y, conf, alternative) == (11 in codes)


@given(x=st.lists(st.integers(-4, 7), min_size=2, max_size=9), **OPTIONS)
def test_one_sample(kernels, x, conf, alternative):
    result, codes = heard(hodges_lehmann, x, conf, alternative=alternative, **EXACT)
    assert assert_is_the_scan(result, x, None, conf, alternative) == (11 in codes)


X, Y = [1, 1, 2, 2, 2, 3, 5, 5, 6], [0, 0, 0, 1, 1, 1, 1, 2, 4, 4]


def test_the_worked_example_however_it_is_asked_for():
    """R 4.6.1's wilcox.test gives these limits and this level."""
    result = hodges_lehmann_2samp(X, Y, **EXACT)
    assert str(result).splitlines()[1].startswith("95% tie-corrected interval (0, 4), achieved")
    assert result.achieved_confidence == pytest.approx(0.972893979086, rel=1e-11)
    test = mannwhitneyu(X, Y, method="exact", conf=0.95, interval="tie-corrected")
    assert test.hodges_lehmann == result and "disagree" not in str(test)
    counted = (Counts(*np.unique(each, return_counts=True)) for each in (X, Y))
    assert hodges_lehmann_2samp(*counted, **EXACT) == result
    for offset in 2**62, 10**30:
        assert hodges_lehmann_2samp(*([v + offset for v in s] for s in (X, Y)), **EXACT) == result
    tenths = hodges_lehmann_2samp(np.divide(X, 10), np.divide(Y, 10), decimals=1, **EXACT)
    assert (*tenths.interval, tenths.achieved_confidence) == (0, 0.4, result.achieved_confidence)


def test_a_batch_is_its_slices():
    x, y = np.random.default_rng(0).integers(0, 6, (2, 12, 8))
    batch = hodges_lehmann_2samp(x, y, **EXACT).to_frame()
    for row, (a, b) in enumerate(zip(x.T, y.T, strict=True)):
        assert (
            batch.iloc[row].tolist()
            == hodges_lehmann_2samp(a, b, **EXACT).to_frame().iloc[0].tolist()
        )


@pytest.mark.parametrize("digits", [0, 2])
def test_larger_samples_end_where_the_test_changes_its_mind(digits):
    x, y = (np.random.default_rng(0).normal(0, 3, (2, 60)) * 10**digits).round()
    interval = hodges_lehmann_2samp(x, y, **EXACT).interval
    for mu in np.add.outer(list(interval), [-0.5, 0, 0.5]).flat:
        assert interval.contains(mu) == (mannwhitneyu(x, y, method="exact", mu=mu).pvalue > 0.05)
    centre = wilcoxon(
        x, method="exact", conf=0.95, interval="tie-corrected"
    ).hodges_lehmann.interval
    for mu in np.add.outer(list(centre), [-0.25, 0, 0.25]).flat:
        test = wilcoxon(x, zero_method="pratt", method="exact", mu=mu)
        assert centre.contains(mu) == (test.pvalue > 0.05)


def test_an_infinite_value_is_only_an_extreme_one():
    with_inf, with_large = (hodges_lehmann_2samp([*X, top], Y, **EXACT) for top in (np.inf, 99))
    assert with_inf == with_large


def test_past_the_tests_limit_the_advice_is_the_estimates_own():
    x = np.random.default_rng(0).integers(0, 500, (2, 3000))
    with pytest.raises(RankstatsError, match=r'; use distribution="asymptotic"$') as caught:
        hodges_lehmann_2samp(*x, **EXACT)
    assert caught.value.errno == 12 and "method=" not in caught.value.msg
