"""Ranking and sorting many groups. Expected values come from scipy's rankdata and np.unique."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import rankdata

from rankstats._kernels import interface
from rankstats._kernels.sorted import Entries, Sorted
from rankstats._numbers import arange, as_array

FLOAT_ENDS = [-np.inf, -1.7e308, -1.0, -5e-324, -0.0, 0.0, 5e-324, 1.0, 1.7e308, np.inf]
INTEGER_ENDS = [-(2**63), 1 - 2**63, -1, 0, 1, 2**53, 2**53 + 1, 2**63 - 2, 2**63 - 1]

# Each makes a radix sort look at other bits.
VALUES = {
    "normal": lambda rng, n: rng.normal(size=n),
    "negative": lambda rng, n: -rng.lognormal(size=n),
    "last bits": lambda rng, n: 1 + rng.integers(0, 3000, n) * 2.0**-52,
    "clusters": lambda rng, n: (
        rng.choice([-1e200, -3, 1e-200, 7], n) * (1 + rng.integers(0, n + 1, n) * 2.0**-52)
    ),
    "huge range": lambda rng, n: rng.normal(size=n) * 10.0 ** rng.integers(-320, 300, n),
    "float ends": lambda rng, n: rng.choice(FLOAT_ENDS, n),
    "mostly tied": lambda rng, n: np.where(rng.random(n) < 0.9, 2.0, rng.normal(2, size=n)),
    "constant": lambda rng, n: np.full(n, 3.0),
    "falling": lambda rng, n: np.arange(n, 0.0, -1),
    "small counts": lambda rng, n: rng.poisson(1, n).astype(np.int64),
    "any integers": lambda rng, n: rng.integers(-(2**63), 2**63, n),
    "nested integers": lambda rng, n: rng.integers(-(2**63), 2**63, n) >> rng.integers(0, 64, n),
    "integer ends": lambda rng, n: rng.choice(INTEGER_ENDS, n),
}
SHAPES = [(3, 2), (40, 3), (300, 70), (6000, 4)]  # rows and groups


def assert_ranks(found, values, codes, groups):
    leads, distinct, spread = found
    dense = np.unique(values, return_inverse=True)[1]  # keeps integers from becoming floats
    centred = 2 * rankdata(dense) - (len(values) + 1)
    assert_array_equal(leads, np.bincount(codes, centred, groups))
    assert distinct == len(set(values.tolist()))
    assert_allclose(spread, centred @ centred, rtol=1e-13)


def tallied(values):
    distinct, weights = np.unique(values, return_counts=True)
    return Sorted(distinct, 0, len(distinct), len(values), weights.astype(np.int64))


@pytest.mark.parametrize("kind", VALUES)
def test_pooled_ranks(kernels, kind):
    rng = np.random.default_rng(0)
    for rows, groups in SHAPES:
        values, shares = VALUES[kind](rng, rows), rng.dirichlet(np.ones(groups))
        mixed = rng.choice(groups, rows, p=shares)
        for codes, make in (mixed, Sorted.of), (mixed, tallied), (np.sort(mixed), Sorted.of):
            samples = [make(values[codes == group]) for group in range(groups)]
            assert_ranks(interface.pooled_ranks(samples), values, codes, groups)


@pytest.mark.parametrize("has_counts", [False, True])
@pytest.mark.parametrize("kind", VALUES)
def test_entries_are_ranked_and_dealt_into_cells(kernels, kind, has_counts):
    rng = np.random.default_rng(1)
    for rows, groups in SHAPES:
        codes = np.append(0, rng.integers(-1, groups, rows - 1))
        counts = rng.integers(1, 4, rows) if has_counts else np.ones(rows, np.int64)
        stored = [rng.permutation(arange(rows))[: int(share * rows)] for share in (0.5, 0, 1, 0.02)]
        data = [VALUES[kind](rng, len(each)) for each in stored]
        expanded = np.repeat(np.arange(rows), counts * (codes >= 0))
        entries = Entries(
            np.concatenate(data),
            np.concatenate(stored),
            np.cumsum([0, *map(len, stored)], dtype=np.int64),
            codes,
            counts if has_counts else None,
            np.tile(np.bincount(codes[expanded], minlength=groups), 4),
        )
        leads, distinct, spread = interface.rank_entries(entries, as_array([0, groups]))
        cells = []
        for i in range(4):
            column = np.zeros(rows, data[i].dtype)
            column[stored[i]] = data[i]
            column, own = column[expanded], codes[expanded]
            assert_ranks((leads.reshape(4, -1)[i], distinct[i], spread[i]), column, own, groups)
            cells += [np.unique(column[own == g], return_counts=True) for g in range(groups)]
        values, weights, stops = interface.sort_cells(entries)
        assert_array_equal(stops, np.cumsum([len(each) for each, _ in cells]))
        assert_array_equal(values[: stops[-1]], np.concatenate([each for each, _ in cells]))
        assert_array_equal(weights[: stops[-1]], np.concatenate([each for _, each in cells]))


@pytest.mark.parametrize("dtype", [np.float64, np.int64])
@pytest.mark.parametrize(
    ("rows", "size", "levels"), [(0, 1, 2), (200, 1, 3), (130, 77, 9), (65, 500, 10**9)]
)
def test_the_leads_of_rows(kernels, dtype, rows, size, levels):
    values, y = (
        np.random.default_rng(n).integers(0, levels, n).astype(dtype) for n in (rows, size)
    )
    wanted = np.sign(np.subtract.outer(values, y)).sum(axis=1)
    assert interface.row_leads(values, Sorted.of(y)).tolist() == wanted.tolist()


@pytest.mark.parametrize(
    "ends", [(-np.inf, 1), (0, np.inf), (-np.inf, np.inf), (-1e308, 1e308), (0, 5e-324), (0, 0)]
)
def test_the_leads_of_rows_among_extreme_values(kernels, ends):
    values, y = (
        np.array([-np.inf, -1e308, -1, 0, 5e-324, 1, 1e308, np.inf]),
        np.repeat([ends[0], 0, ends[1]], 5),
    )
    wanted = np.greater.outer(values, y).sum(axis=1) - np.less.outer(values, y).sum(axis=1)
    assert interface.row_leads(values, Sorted.of(1.0 * y)).tolist() == wanted.tolist()
