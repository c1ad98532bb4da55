"""Sizes and powers. The moments behind them are checked against every possible study."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rankstats import Counts, RankstatsError, power, sample_size
from rankstats._inference.planning import Plan

NEW, OLD = Counts(range(5), [10, 20, 30, 25, 15]), Counts(range(5), [25, 30, 25, 15, 5])
CHANGES = [-2, -1, -1, 0, 0, 0, 1, 1, 1, 1, 2, 2]


def test_the_worked_examples():
    result = sample_size(NEW, OLD, ratio=2)
    assert (result.n_x, result.n_y, result.prob_superiority) == (36, 72, 0.66)
    assert result.power == pytest.approx(0.810115882317, rel=1e-10)
    assert power(NEW, OLD, n=36, ratio=2) == result == pickle.loads(pickle.dumps(result))
    pairs = sample_size(CHANGES)
    assert (pairs.n_x, pairs.n_y, pairs.prob_superiority) == (111, None, None)
    assert pairs.power == pytest.approx(0.801912564325, rel=1e-10)
    assert pairs.to_frame().n_x.item() == 111 and "111 pairs" in str(pairs)


def test_the_moments_of_u_are_those_of_every_study(kernels):
    x, y, n, m = [1, 2, 2, 4], [0, 2, 3], 2, 3
    studies = itertools.product(itertools.product(x, repeat=n), itertools.product(y, repeat=m))
    leads = [np.sign(np.subtract.outer(a, b)).sum() / 2 for a, b in studies]
    moments = Plan.read(x, y, None, 0.05, 1, "less").populations.moments(n, m)
    assert (moments.distance, moments.variance) == pytest.approx((np.mean(leads), np.var(leads)))

    # Under the null hypothesis both samples come from the mixture at the planned sizes.
    mixture = x * 3 * n + y * 4 * m
    values, counts = np.unique(mixture, return_counts=True)
    rows = np.array(list(itertools.product(range(len(values)), repeat=n + m)))
    leads = np.sign(rows[:, :n, None] - rows[:, None, n:]).sum(axis=(1, 2)) / 2
    assert moments.null_variance == pytest.approx(
        (counts / len(mixture))[rows].prod(axis=1) @ leads**2
    )


def test_the_moments_of_w_are_those_of_every_study(kernels):
    d, n = [-3, -1, 1, 1, 2, 3], 4
    studies = np.array(list(itertools.product(d, repeat=n)))
    ranks = stats.rankdata(abs(studies), axis=1)
    sums = (ranks * (studies > 0)).sum(axis=1) - n * (n + 1) / 4
    moments = Plan.read(d, None, None, 0.05, 1, "less").populations.moments(n, n)
    assert moments[:3] == pytest.approx(
        (sums.mean(), (ranks**2).sum(axis=1).mean() / 4, sums.var())
    )


def test_a_probability_alone_stands_for_normal_populations():
    grid = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    wanted = power(grid + 2**0.5 * stats.norm.ppf(0.7), grid, n=20, ratio=1.5)
    assert power(prob_superiority=0.7, n=20, ratio=1.5).power == pytest.approx(
        wanted.power, abs=1e-4
    )


@pytest.mark.parametrize("theta", [0.01, 0.4, 0.501, 0.75])
@pytest.mark.parametrize("ratio", [0.1, 1, 1.1])
def test_the_size_is_the_least_that_has_the_power(theta, ratio):
    options = {"prob_superiority": theta, "ratio": ratio, "alpha": 0.01}
    result = sample_size(power=0.9, **options)
    assert power(n=result.n_x - 1, **options).power < 0.9 <= result.power
    assert result.n_y == -(-result.n_x * round(10 * ratio) // 10)


def test_one_side_is_for_one_direction():
    greater = sample_size(NEW, OLD, alternative="greater")
    assert greater.n_x == sample_size(OLD, NEW, alternative="less").n_x < sample_size(NEW, OLD).n_x
    assert power(NEW, OLD, n=50, alternative="less").power < 0.001


def test_a_pilot_is_read_as_any_sample_is():
    wanted = sample_size(CHANGES)
    assert (
        sample_size(pd.Series([*CHANGES, None]))
        == sample_size(pd.to_timedelta(CHANGES, "s"))
        == wanted
    )
    assert sample_size(Counts(*np.unique(CHANGES, return_counts=True))) == wanted


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        ((NEW, NEW), {}, "effect is zero"),
        (([-1, 1, 0],), {}, "effect is zero"),
        (([0, 0],), {}, "every difference is zero"),
        ((), {"prob_superiority": 0.5}, "effect is zero"),
        ((), {"prob_superiority": 0.5 + 1e-12}, "so small"),
        ((), {"prob_superiority": 1}, "between 0 and 1"),
        ((NEW, OLD), {"alternative": "less"}, "against alternative"),
        ((NEW, OLD), {"power": 80}, "did you mean 0.8"),
        ((NEW, OLD), {"alpha": 0}, "alpha must be between"),
        ((NEW, OLD), {"ratio": 0}, "ratio must be"),
        ((NEW, OLD), {"prob_superiority": 0.6}, "in one way"),
        ((), {}, "in one way"),
        ((0.6,), {}, "pass it as prob_superiority="),
        ((CHANGES,), {"ratio": 2}, "no ratio"),
        ((np.eye(3), np.eye(3)), {}, "one column"),
        (([np.nan], [1]), {}, "at least one value"),
    ],
)
def test_refusals(arguments, options, words):
    with pytest.raises(RankstatsError, match=words):
        sample_size(*arguments, **options)


@pytest.mark.parametrize("n", [1, 2.5, "9", np.nan])
def test_a_size_is_a_whole_number(n):
    with pytest.raises(RankstatsError, match="n must be a whole number"):
        power(NEW, OLD, n=n)


@pytest.mark.parametrize("data", [[[1, 2, 3, 4]], [Counts([0, 1], [70, 30])], [[5, 6], [1, 2]]])
def test_a_plan_too_small_for_the_approximation_says_so(data):
    # Five pairs cannot reject at 0.05 at all, since their least two-sided p-value is 2/32.
    result = sample_size(*data)
    assert result.power == 1
    assert "can be far lower" in str(result)
    assert "can be far lower" in result._repr_html_()
    assert "can be far lower" not in str(power(*data, n=40))


@pytest.mark.parametrize("ratio", [10**400, float("nan"), 0])
def test_a_ratio_out_of_all_range_is_refused(ratio):
    with pytest.raises(RankstatsError, match="ratio must be"):
        sample_size(prob_superiority=0.7, ratio=ratio)
