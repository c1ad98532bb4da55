"""Counting and selecting among weighted matrices of pairs, against all pairs in exact fractions."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rankstats._kernels import interface, mixtures
from rankstats._kernels.sorted import Sorted
from rankstats._numbers import as_array

SAMPLE = st.lists(st.sampled_from([0.1, 0.3, 1, 2, 3, 4.5, 7, 1e9]), min_size=1, max_size=40)
MATRICES = st.lists(st.tuples(SAMPLE, SAMPLE), min_size=1, max_size=5)


def batch(samples, counted):
    parts = [np.unique(s, return_counts=True) if counted else (np.sort(s), 1) for s in samples]
    stop = np.cumsum([len(values) for values, _ in parts], dtype=np.int64)
    weights = np.concatenate([counts for _, counts in parts]) if counted else None
    values = np.concatenate([values for values, _ in parts]).astype(float)
    return Sorted(values, np.append(0, stop[:-1]), stop, as_array([*map(len, samples)]), weights)


def all_pairs(x, y, quotients):
    return (np.divide if quotients else np.subtract).outer(x, y).ravel().astype(float)


@pytest.mark.parametrize("quotients", [False, True])
@given(matrices=MATRICES, counted=st.booleans(), threshold=st.sampled_from([-5, 0, 1, 1.5, 1e10]))
def test_counts_and_neighbours(kernels, quotients, matrices, counted, threshold):
    x, y = (batch(side, counted) for side in zip(*matrices, strict=True))
    found = interface.count_pairs(x, y, np.full(len(matrices), float(threshold)), quotients)
    for index, pair in enumerate(matrices):
        pairs = all_pairs(*pair, quotients)
        assert found.pairs[index] == (pairs <= threshold).sum()
        assert found.below[index] == np.max(pairs[pairs <= threshold], initial=-np.inf)
        assert found.above[index] == np.min(pairs[pairs > threshold], initial=np.inf)


@pytest.mark.parametrize("quotients", [False, True])
@given(matrices=MATRICES, counted=st.booleans())
def test_weighted_medians(kernels, quotients, matrices, counted):
    x, y = (batch(side, counted) for side in zip(*matrices, strict=True))
    divisors = x.size + y.size + 1
    weighted = sorted(
        (value, Fraction(1, divisor))
        for pair, divisor in zip(matrices, divisors.tolist(), strict=True)
        for value in all_pairs(*pair, quotients)
    )
    totals = np.cumsum([weight for _, weight in weighted])
    wanted = [
        weighted[np.argmax(each)][0] for each in (totals >= totals[-1] / 2, totals > totals[-1] / 2)
    ]
    mixture = mixtures.Mixture(x, y, divisors, as_array([0, len(matrices)]))
    targets = [mixtures.Target(0.5), mixtures.Target(0.5, must_exceed=True)]
    assert [each.item() for each in mixtures.select(mixture, targets, quotients)] == wanted


@pytest.mark.parametrize("dtype", [np.int8, np.int16, np.int32, np.int64])
def test_dealing_keeps_each_cells_order(kernels, dtype):
    cells, values = np.random.default_rng(0).integers(-1, 9, 500).astype(dtype), np.arange(500.0)
    dealt = interface.deal(values, cells, np.bincount(cells + 1)[1:])
    assert dealt.tolist() == [value for cell in range(9) for value in values[cells == cell]]


@pytest.mark.parametrize("digits", [1, 9])
def test_long_matrices(kernels, digits):
    rng = np.random.default_rng(digits)
    sizes = [(2500, 300), (7, 9), (1100, 1700)]
    matrices = [[rng.normal(size=n).round(digits) for n in pair] for pair in sizes]
    x, y = (batch(side, False) for side in zip(*matrices, strict=True))
    mixture = mixtures.Mixture(x, y, np.ones(3, np.int64), as_array([0, 2, 3]))
    found = mixtures.select(mixture, [mixtures.Target(0.0, r) for r in (400_000, 17)], False)
    for row, own in enumerate([matrices[:2], matrices[2:]]):
        every = np.sort(np.concatenate([all_pairs(*pair, False) for pair in own]))
        assert [each[row] for each in found] == every[[399_999, 16]].tolist()
