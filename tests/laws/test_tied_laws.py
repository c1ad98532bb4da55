"""The laws given the ties against enumeration and big-integer arithmetic."""

import itertools
import math
import statistics
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.exact_laws import (
    assert_share,
    assert_tails,
    enumerated,
    expand,
    grouped,
    mid_ranks,
    ranks_by_group,
    sample_sums,
)

from rankstats._kernels import portable
from rankstats._laws import cache, dispersion, rank_sum, signed_rank
from rankstats._numbers import as_array
from rankstats._threads import checkpoint


@pytest.fixture(autouse=True)
def _nothing_kept():
    """Or one set of kernels would be handed the laws that another built."""
    cache.store.reset()


def mood_scores(sizes):
    middle = Fraction(int(sum(sizes)) + 1, 2)
    return [statistics.mean((r - middle) ** 2 for r in ranks) for ranks in ranks_by_group(sizes)]


def spread(ranks):
    """n(n − 1) times the sample variance."""
    return len(ranks) * sum(r * r for r in ranks) - sum(ranks) ** 2


def integers(scores, factor):
    assert all((factor * score).denominator == 1 for score in scores)
    return [int(factor * score) for score in scores]


TWO_SAMPLE_LAWS = {
    "rank sum": (rank_sum.tied_tails, lambda sizes: integers(mid_ranks(sizes), 2), sum),
    "Mood": (dispersion.mood_tails, lambda sizes: integers(mood_scores(sizes), 12), sum),
    "David": (dispersion.david_tails, lambda sizes: integers(mid_ranks(sizes), 2), spread),
}


@st.composite
def tie_groups(draw):
    sizes = draw(st.lists(st.sampled_from([1, 1, 1, 2, 2, 3, 4, 6]), min_size=1, max_size=10))
    sizes = [size for i, size in enumerate(sizes) if sum(sizes[: i + 1]) <= 12]
    return as_array(sizes), as_array([draw(st.integers(0, size)) for size in sizes])


def random_groups(n, m, values, shift, seed=0):
    rng = np.random.default_rng(seed)
    pooled = np.append(rng.integers(values, size=n) + shift, rng.integers(values, size=m))
    _, groups, sizes = np.unique(pooled, return_inverse=True, return_counts=True)
    return sizes, np.bincount(groups[:n], minlength=len(sizes))


def assert_matches_enumeration(name, sizes, chosen):
    tails, score, statistic = TWO_SAMPLE_LAWS[name]
    scores = score(sizes)
    law = enumerated(scores, sizes, chosen.sum(), statistic)
    assert_tails(tails(sizes, chosen), law, statistic(expand(scores, chosen)))


@given(groups=tie_groups())
def test_rank_sum_and_mood_match_enumeration(kernels, groups):
    assert_matches_enumeration("rank sum", *groups)
    assert_matches_enumeration("Mood", *groups)


@given(groups=tie_groups())
def test_david_matches_enumeration(groups):
    assert_matches_enumeration("David", *groups)


@given(groups=tie_groups(), offset=st.sampled_from([0, 1, 2, 7, 36, 38, 3 * 10**9]))
def test_signed_rank_matches_enumeration(kernels, groups, offset):
    sizes, chosen = groups
    scores = integers(mid_ranks(sizes, offset), 2)
    law = Counter(map(sum, itertools.product(*((0, r) for r in expand(scores, sizes)))))
    assert_tails(signed_rank.tied_tails(sizes, chosen, offset), law, sum(expand(scores, chosen)))


@pytest.mark.parametrize("sizes", [[3, 3, 3], [1, 4, 2, 1], [8], [1] * 8])
@pytest.mark.parametrize("n", [2, 6])
def test_rank_sum_at_any_value(kernels, sizes, n):
    law = enumerated(mid_ranks(sizes), sizes, n, lambda x: 2 * sum(x) - n * (n + 1))
    for twice_u in [-(10**30), *range(-2, 40), 10**30]:
        assert_tails(rank_sum.tied_tails_at(as_array(sizes), n, twice_u), law, twice_u)


@pytest.mark.parametrize("name", TWO_SAMPLE_LAWS)
@pytest.mark.parametrize(
    ("sizes", "chosen"),
    [
        ([430, 370], [370, 30]),
        ([3000, 1000, 5000, 2001], [0, 1, 2, 5]),
        ([3000, 1000, 5000, 2001], [0, 8, 0, 0]),
        ([40, 90, 31], [39, 60, 2]),
    ],
)
def test_few_large_groups_match_the_hypergeometric_law(name, sizes, chosen):
    tails, score, statistic = TWO_SAMPLE_LAWS[name]
    scores = score(sizes)
    law = grouped(scores, sizes, sum(chosen), statistic)
    assert_tails(tails(as_array(sizes), as_array(chosen)), law, statistic(expand(scores, chosen)))


def test_a_few_values_against_billions():
    sizes, chosen = [10**9, 2 * 10**9 + 1, 3 * 10**9], [3, 1, 1]
    scores = mid_ranks(sizes)
    law, observed = grouped(scores, sizes, 5, sum), sum(expand(scores, chosen))
    assert_tails(rank_sum.tied_tails(as_array(sizes), as_array(chosen)), law, observed)
    swapped = rank_sum.tied_tails(as_array(sizes), np.subtract(sizes, chosen))
    assert_tails(swapped, {-value: count for value, count in law.items()}, -observed)


@pytest.mark.parametrize(("name", "n", "m"), [("rank sum", 50, 71), ("Mood", 20, 25)])
@pytest.mark.parametrize("shift", [0, 25, -38])
def test_moderate_samples_match_big_integers(kernels, name, n, m, shift):
    tails, score, _ = TWO_SAMPLE_LAWS[name]
    sizes, chosen = random_groups(n, m, 40, shift)
    scores = score(sizes)
    law = sample_sums(sorted(expand(scores, sizes)), n)
    assert_tails(tails(sizes, chosen), law, sum(expand(scores, chosen)))


@pytest.mark.parametrize("positives", [0, 3, 480, 1200])
def test_equal_magnitudes_give_the_binomial_law(kernels, positives):
    law = {k: math.comb(2000, k) for k in range(2001)}
    assert_tails(signed_rank.tied_tails(as_array([2000]), as_array([positives]), 5), law, positives)


def test_signed_rank_of_a_thousand_matches_two_binomial_laws():
    low, high = integers(mid_ranks([960, 40]), 2)
    law = Counter()
    for i in range(961):
        ways = math.comb(960, i)
        law.update({i * low + j * high: ways * math.comb(40, j) for j in range(41)})
    tails = signed_rank.tied_tails(as_array([960, 40]), as_array([100, 7]), 0)
    assert_tails(tails, law, 100 * low + 7 * high)


def test_the_one_most_extreme_sample_at_the_promised_sizes():
    sizes = as_array([2] + [1] * 798)
    tails = rank_sum.tied_tails(sizes, np.where(np.cumsum(sizes) <= 400, sizes, 0))
    assert_share(tails.less, tails.log_less, 1, math.comb(800, 400))
    assert tails.greater == 1

    tails = dispersion.mood_tails(np.ones(100, dtype=np.int64), np.repeat([1, 0, 1], [25, 50, 25]))
    assert_share(tails.greater, tails.log_greater, 1, math.comb(100, 50))

    # Any 15 consecutive ranks have the least variance.
    tails = dispersion.david_tails(np.ones(30, dtype=np.int64), np.repeat([1, 0], 15))
    assert_share(tails.less, tails.log_less, 16, math.comb(30, 15))


@given(items=st.integers(0, 70), rows=st.integers(1, 3), data=st.data())
def test_kernels_agree_to_the_last_bit(kernels, items, rows, data):
    row = st.lists(st.integers(0, 50), min_size=items, max_size=items)
    scores = np.sort(np.array([data.draw(row) for _ in range(rows)], dtype=np.int64))
    size, which = data.draw(st.integers(0, items)), np.arange(rows, dtype=np.int64)[::-1].copy()
    observed = data.draw(st.integers(0, int(scores.sum()) // rows + 2)) + which

    def answers(module):
        table = module.tabulate_samples(scores, size, checkpoint)
        counts = module.count_samples(scores, size, table, which, observed, checkpoint)
        return module.tabulate_subsets(scores, int(observed[0]) + 2, checkpoint), table, counts

    ours = answers(kernels)
    np.testing.assert_equal(ours, answers(portable))
    np.testing.assert_allclose(sum(ours[2]), float(math.comb(items, size)), rtol=1e-13)
