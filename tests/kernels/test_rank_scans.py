"""The scans against their definitions, computed in exact fractions."""

from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import rankdata
from support.rank_definitions import midranks, mood_scores

from rankstats._kernels.sorted import Sorted
from rankstats._numbers import as_array

rng = np.random.default_rng(1)
MIXED = rng.normal(size=36)
SAMPLES = [
    *[(rng.normal(size=n), rng.normal(size=m)) for n in range(5) for m in range(5)],
    *[(rng.integers(-9, 9, n), rng.integers(-9, 9, m)) for n in range(7) for m in range(7)],
    (rng.normal(size=700), rng.normal(size=600)),
    (rng.normal(size=600), rng.normal(size=3)),
    (rng.normal(size=300).round(1), rng.normal(size=200).round(1)),
    (rng.normal(size=5) + 100, rng.normal(size=900)),
    ([-np.inf, -np.inf, 1, np.inf], [0, 2, np.inf]),
    ([-np.inf, 1], [0, np.inf]),
    ([-1.7e308], [1.7e308]),
    ([-0.0, 5e-324], [0.0, 1e-323]),
    ([3, 3, 3], [3, 3]),
    # One tie, at each place in turn: the quick walk must notice it wherever it is.
    *[(np.arange(-14, 14, 2), [*range(-13, 14, 2), tie]) for tie in range(-14, 14)],
    *[([*MIXED[:16], tie], MIXED[16:]) for tie in MIXED],
    *[(MIXED[:16], [*MIXED[16:], tie]) for tie in MIXED],
    *[(rng.normal(size=n), rng.normal(size=40 - n) * 3) for n in range(40)],
]
XS, YS = ([sorted(map(float, pair[side])) for pair in SAMPLES] for side in (0, 1))


def batch(samples, weighted=False, dtype=float):
    parts = [np.unique(s, return_counts=True) if weighted else (np.array(s), ()) for s in samples]
    values = np.concatenate([part[0] for part in parts]).astype(dtype)
    weights = np.concatenate([part[1] for part in parts]).astype(np.int64) if weighted else None
    lengths = np.array([len(part[0]) for part in parts], np.int64)
    values.flags.writeable = False
    stop = np.cumsum(lengths)
    return Sorted(
        values, stop - lengths, stop, np.array(list(map(len, samples)), np.int64), weights
    )


def centred_ranks(values):
    return [2 * r - len(values) - 1 for r in midranks(values)]


def least_gap(values):
    distinct = sorted(set(values))
    return min((distinct[i] - distinct[i - 1] for i in range(1, len(distinct))), default=np.inf)


def rank_sums(x, y):
    c = centred_ranks(x + y)
    return sum(c[: len(x)]), len(set(x + y)), sum(v * v for v in c), least_gap(x + y)


def signed_rank_sums(x, y):
    positive, negative = [v for v in x + y if v > 0], [-v for v in x + y if v < 0]
    ranks, groups, spread, _ = rank_sums(positive, negative)
    gap = least_gap([0, *positive, *negative])
    return ranks, groups, spread, gap, len(positive), len(negative)


def mood_sums(x, y):
    scores = [12 * s for s in mood_scores(x + y)]
    centred = [s - (len(scores) ** 2 - 1) for s in scores]
    return sum(scores[: len(x)]), sum(centred[: len(x)]), sum(e * e for e in centred)


def david_sums(x, y):
    c, n, total = centred_ranks(x + y), len(x), max(len(x + y), 1)
    mean, centre = sum(v * v for v in c) / total, sum(c[:n]) / max(n, 1)
    centred = [v * v - mean for v in c]
    scatter = sum((v - centre) ** 2 for v in c[:n])
    return sum(c[:n]), scatter, sum(centred[:n]), mean, sum(v * v for v in centred) / total


def placement_sums(x, y):
    twice = np.greater.outer(x, y).astype(int) + np.greater_equal.outer(x, y)

    def scatter(sums):
        mean = Fraction(sum(sums), max(len(sums), 1))
        return sum((each - mean) ** 2 for each in sums) / 4

    rows, columns = twice.sum(axis=1).tolist(), twice.sum(axis=0).tolist()
    return (twice == 2).sum(), (twice == 1).sum(), scatter(rows), scatter(columns)


@cache
def expected(definition):
    return np.array([definition(x, y) for x, y in zip(XS, YS, strict=True)], dtype=float).T


TWO_SAMPLE = [rank_sums, mood_sums, david_sums, placement_sums]


@pytest.mark.parametrize("weighted", [(False, False), (True, False), (False, True), (True, True)])
@pytest.mark.parametrize("definition", TWO_SAMPLE)
def test_two_samples(kernels, definition, weighted):
    found = getattr(kernels, definition.__name__)(*map(batch, (XS, YS), weighted))
    if definition is rank_sums:
        assert np.array_equal(found, expected(definition))
    assert_allclose(found, expected(definition), rtol=1e-13, atol=1e-12)


@pytest.mark.parametrize("weighted", [False, True])
def test_signed_rank_sums(kernels, weighted):
    pooled = [sorted(x + y) for x, y in zip(XS, YS, strict=True)]
    assert np.array_equal(
        kernels.signed_rank_sums(batch(pooled, weighted)), expected(signed_rank_sums)
    )


@pytest.mark.parametrize("definition", TWO_SAMPLE)
def test_integers_from_one_end_of_their_range_to_the_other(kernels, definition):
    for x, y in zip(XS, YS, strict=True):
        levels = sorted({*x, *y})
        step = (2**64 - 2) // max(len(levels) - 1, 1)
        integers = {value: 1 - 2**63 + index * step for index, value in enumerate(levels)}
        samples = (Sorted.of(np.array([integers[v] for v in s], np.int64)) for s in (x, y))
        found, wanted = getattr(kernels, definition.__name__)(*samples), definition(x, y)
        fields = 3 if definition is rank_sums else None  # integers have no least gap
        assert_allclose(found[:fields], np.array(wanted[:fields], float), rtol=1e-13, atol=1e-12)


@pytest.mark.parametrize("dtype", [float, np.int64])
def test_a_shift_is_subtracted_first(kernels, dtype):
    x, y = (
        np.sort(each) for each in np.random.default_rng(2).integers(-9, 9, (2, 30)).astype(dtype)
    )
    shifted, moved, y = Sorted(x, 0, 30, 30), Sorted.of(x - 3), Sorted.of(y)
    shifted.shift = np.array(3, dtype).item()
    assert kernels.rank_sums(shifted, y) == kernels.rank_sums(moved, y)
    assert kernels.signed_rank_sums(shifted) == kernels.signed_rank_sums(moved)
    for other in y, None:
        np.testing.assert_equal(
            kernels.tie_groups(shifted, other), kernels.tie_groups(moved, other)
        )


def test_placements_do_not_cancel_among_billions(kernels):
    # One pair overlaps, so one placement on each side is 1 short of all the others.
    n, values = 3 * 10**9, np.array([[1.0, 5.0], [0.0, 2.0]])
    x = Sorted(values[0], 0, 2, n, as_array([1, n - 1]))
    y = Sorted(values[1], 0, 2, n, as_array([n - 1, 1]))
    wins, ties, *scatters = kernels.placement_sums(x, y)
    assert (wins, ties) == (n * n - 1, 0)
    assert_allclose(scatters, 1 - 1 / n, rtol=1e-14)


@pytest.mark.parametrize("levels", [3, 5000, 10**8])
@pytest.mark.parametrize("shift", [0, 0.9])
@pytest.mark.parametrize("weighted", [False, True])
def test_long_samples_are_ranked_in_stretches(kernels, levels, shift, weighted):
    rng = np.random.default_rng(3)
    x, y = (np.sort(rng.integers(-levels, levels, n)) for n in (30_000, 41_000))
    x += int(shift * levels)
    c = (2 * rankdata(np.append(x, y)) - 71_001).astype(np.int64)
    distinct = np.unique(np.append(x, y))
    found = kernels.rank_sums(batch([x], weighted), batch([y], weighted))
    assert np.ravel(found).tolist() == [
        c[:30_000].sum(),
        len(distinct),
        c @ c,
        min(np.diff(distinct)),
    ]
    d = x[x != 0]
    c = 2 * rankdata(abs(d)) - len(d) - 1
    assert kernels.signed_rank_sums(batch([x], weighted))[0] == c[d > 0].sum()
