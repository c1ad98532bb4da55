"""Few distinct values, and one tiny sample, at sizes past any table."""

import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support.exact_laws import assert_share, assert_tails, grouped, rank_sum_counts, sample_sums

from rankstats import Counts, mannwhitneyu, mood
from rankstats._laws import few_values, power_sums, rank_sum, windows
from rankstats._laws.pool import Pool
from rankstats._numbers import as_array

G = 1_500_000_000


def exact(test, x, y, alternative):
    levels = range(len(x))
    with np.errstate(all="raise"):
        return test(Counts(levels, x), Counts(levels, y), alternative=alternative, method="exact")


@st.composite
def pools(draw, largest_score):
    count = draw(st.integers(2, 5))
    size = st.sampled_from([1, 1, 2, 3, 7, 40, 1000, 10**6, 10**9])
    sizes = [draw(size) for _ in range(count)]
    scores = st.sets(st.integers(1, largest_score), min_size=count - 1, max_size=count - 1)
    n = draw(st.integers(1, min(sum(sizes) // 2, {2: 150, 3: 30, 4: 12, 5: 7}[count])))
    return Pool(as_array(sizes), as_array([0, *sorted(draw(scores))]), n)


@pytest.mark.parametrize(("module", "largest_score"), [(few_values, 10**10), (power_sums, 40)])
@given(data=st.data())
def test_each_way_matches_the_hypergeometric_law_in_integers(module, largest_score, data):
    pool = data.draw(pools(largest_score))
    law = grouped(pool.scores.tolist(), pool.sizes.tolist(), pool.n, sum)
    values = sorted(law)
    mode, drawn = max(law, key=law.get), data.draw(st.sampled_from(values))
    for target in values[0], values[-1], mode, drawn, max(drawn - 1, values[0]):
        way = module.way(pool, target)
        assume(way or module is few_values)
        assert_tails(way.tails(), law, target)


def test_windows_that_are_too_narrow_are_widened(monkeypatch):
    # Without a tilt the windows lie about the mean, far from the tail that is asked for.
    def untilted(pool, _):
        half = pool.sizes / 2
        return windows.Tilt(half, half / 2, pool.pooled * math.log(2))

    monkeypatch.setattr(windows, "tilt", untilted)
    pool = Pool(as_array([400, 400]), as_array([0, 1]), 400)
    law = {k: math.comb(400, k) ** 2 for k in range(401)}
    for target in 145, 141, 139:
        assert_tails(few_values.way(pool, target).tails(), law, target)


# log p from R 4's phyper(x[0], x[0] + y[0], x[1] + y[1], sum(x), log.p = TRUE).
@pytest.mark.parametrize(
    ("x", "y", "log_p"),
    [
        ([130, 20], [9500, 500], -9.4686296556649623),
        ([700, 999_300], [3 * 10**6, 2997 * 10**6], -53.35600667752),
        ([G - 10**5, G + 10**5], [G, G], -5.3160731296986086),
        ([G - 10**6, G + 10**6], [G, G], -337.50428696993845),
        ([G - 10**9, G + 10**9], [G, G], -387959851.82213837),
    ],
)
def test_two_values_match_r(x, y, log_p):
    for result in exact(mannwhitneyu, x, y, "greater"), exact(mannwhitneyu, y, x, "less"):
        assert result.pvalue == pytest.approx(math.exp(log_p), rel=1e-10, abs=0)
        assert result.log_pvalue == pytest.approx(log_p, rel=1e-12)


def test_moods_test_of_two_values_matches_r():
    # The rarer value has the greater score, so W falls as U rises.
    result = exact(mood, [G - 10**6, G + 10**6], [G, G], "less")
    assert result.pvalue == pytest.approx(math.exp(-337.50428696993845), rel=1e-10, abs=0)


def test_billions_wholly_apart():
    # One split in C(4G, 2G), which is 2^4G/√(2πG) to a relative 1/(16G).
    log_p = math.log(2 * math.pi * G) / 2 - 4 * G * math.log(2)
    result = exact(mannwhitneyu, [0, 2 * G], [2 * G, 0], "greater")
    assert (result.pvalue, result.log_pvalue) == (0, pytest.approx(log_p, rel=1e-14))
    assert exact(mannwhitneyu, [0, 2 * G], [2 * G, 0], "less").pvalue == 1


def test_five_values_match_the_figure_in_the_specification():
    result = exact(mannwhitneyu, [10, 30, 70, 80, 60], [150, 350, 600, 550, 350], "greater")
    assert result.pvalue == pytest.approx(6.0275798556e-5, rel=1e-10, abs=0)


def test_five_values_in_narrow_windows_match_big_integers():
    pool = Pool(as_array([100, 90, 110, 95, 105]), as_array([0, 1, 2, 4, 5]), 200)
    law = sample_sums(np.repeat(pool.scores, pool.sizes).tolist(), 200)
    for target in 110, 111, 200, 400, 484, 485, 700, 904:
        assert_tails(few_values.way(pool, target).tails(), law, target)


def test_five_of_a_hundred_thousand_match_big_integers():
    # With one tie at the very top, the lower tail is that of the Gaussian binomial coefficient.
    sizes = as_array([1] * 100_003 + [2])
    counts, splits = np.cumsum(rank_sum_counts(5, 100_000, 99_000)), math.comb(100_005, 5)
    for u in 0, 1, 37, 99_000:
        tails = rank_sum.tied_tails_at(sizes, 5, 2 * u)
        assert_share(tails.less, tails.log_less, counts[u], splits)
        tails = rank_sum.tied_tails_at(sizes[::-1], 5, 2 * (500_000 - u))
        assert_share(tails.greater, tails.log_greater, counts[u], splits)


def test_a_tiny_sample_where_one_value_holds_nearly_all():
    # This leaves the transforms the least room for round-off.
    pool = Pool(as_array([2, 1, 100_000, 1, 1]), as_array([0, 3, 20_004, 40_005, 40_007]), 5)
    law = grouped(pool.scores.tolist(), pool.sizes.tolist(), 5, sum)
    for target in law:
        assert_tails(power_sums.way(pool, target).tails(), law, target)
