"""The pair kernels against brute force: build every pair, sort, and index."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from rankstats._kernels import interface, portable
from rankstats._kernels.portable import pair_search
from rankstats._kernels.sorted import Sorted
from rankstats._numbers import arange, as_array

LARGEST = np.finfo(np.float64).max
TOLERANCE = 1e-5
MAX_STEPS = 400

SHAPES = {
    "normal": lambda rng, n: rng.normal(size=n),
    "cauchy": lambda rng, n: rng.standard_cauchy(n),
    "cents": lambda rng, n: rng.lognormal(0, 0.5, n).round(2),
    "three values": lambda rng, n: rng.integers(0, 3, n) * 1.0,
    "mostly zero": lambda rng, n: rng.normal(size=n) * (rng.random(n) < 0.3),
    "constant": lambda rng, n: np.full(n, 0.1),
    "evenly spaced": lambda rng, n: np.arange(n) * 0.1,
    "far clusters": lambda rng, n: rng.normal(size=n) + 1e12 * rng.integers(0, 2, n),
    "large offset": lambda rng, n: 1e15 + rng.normal(size=n) * 10,
    "all magnitudes": lambda rng, n: rng.normal(size=n) * 10 ** rng.uniform(-200, 200, n),
    "subnormal": lambda rng, n: rng.integers(-99, 99, n) * 5e-324,
    "near the limit": lambda rng, n: rng.uniform(-1, 1, n) * LARGEST,
    "at the limit": lambda rng, n: rng.choice([5e-324, 0.7 * LARGEST, LARGEST], n),
    "infinite": lambda rng, n: np.where(rng.random(n) < 0.3, np.inf, rng.normal(size=n)),
}
SIZES = [(1, 1), (2, 3), (1, 700), (700, 1), (30, 30), (9, 2500), (260, 190)]
SIZES += [(n, None) for n in (1, 2, 7, 45, 300)]

every_shape = pytest.mark.parametrize("shape", SHAPES)


@pytest.fixture(autouse=True, scope="module")
def few_pairs_are_built():
    """Have the portable search run on these sizes too."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pair_search, "_TINY", 1100)
        yield


def all_pairs(x, y):
    with np.errstate(over="ignore"):
        if y is not None:
            return np.sort(np.subtract.outer(x, y), axis=None)
        a, b = (x[index] for index in np.triu_indices(len(x)))
        return np.sort(np.where(np.isfinite(a + b), (a + b) / 2, a / 2 + b / 2))


def comparisons(shape, sizes=SIZES):
    rng = np.random.default_rng(1)
    for n, m in sizes:
        sign = rng.choice([-1, 1])
        x = np.sort(sign * SHAPES[shape](rng, n))
        y = None if m is None else np.sort(sign * SHAPES[shape](rng, m))
        if y is not None and shape == "infinite":
            y = -y[::-1]
        yield x, y


def sample(values, weights=None):
    if values is None:
        return None
    size = len(values) if weights is None else int(weights.sum())
    return Sorted(np.ascontiguousarray(values), 0, len(values), size, weights)


def select(kernels, x, y, ranks, x_weights=None, y_weights=None):
    return list(kernels.select(sample(x, x_weights), sample(y, y_weights), tuple(ranks.tolist())))


def approximate(kernels, x, y, ranks, tolerance=TOLERANCE, steps=MAX_STEPS):
    found = kernels.approximate(sample(x), sample(y), tuple(ranks.tolist()), tolerance, steps)
    return np.array(found[:4]), np.array(found[4:])


def interval_ranks(total, share):
    k = int(share * (total - 1))
    return as_array([k + 1, (total + 1) // 2, total // 2 + 1, total - k])


def assert_same_bits(actual, expected):
    assert [value.hex() for value in actual] == [(value + 0.0).hex() for value in expected]


def assert_within_tolerance(values, exact, tolerance=TOLERANCE):
    assert values.tolist() == sorted(values)
    if not math.isfinite(float(exact[3]) - float(exact[0])):
        assert_same_bits(values, exact)
        return
    allowed = Fraction(tolerance) * (Fraction(exact[3]) - Fraction(exact[0]))
    for value, target in zip(values, exact, strict=True):
        assert abs(Fraction(value) - Fraction(target)) <= allowed


@every_shape
def test_select_equals_sorting_all_pairs(kernels, shape):
    rng = np.random.default_rng(2)
    for x, y in comparisons(shape):
        pairs = all_pairs(x, y)
        choices = [interval_ranks(len(pairs), share) for share in (0, 0.47)]
        choices += [rng.integers(1, len(pairs) + 1, count) for count in (2, 2, 4, 4)]
        for ranks in choices:
            assert_same_bits(select(kernels, x, y, ranks), pairs[ranks - 1])


@every_shape
def test_approximate_is_within_its_tolerance(kernels, shape):
    for x, y in comparisons(shape):
        pairs = all_pairs(x, y)
        for share, tolerance in [(0.01, TOLERANCE), (0.45, TOLERANCE), (0.3, 0.05), (0.4, 0.0)]:
            ranks = interval_ranks(len(pairs), share)
            values, converged = approximate(kernels, x, y, ranks, tolerance)
            assert converged.all()
            assert_within_tolerance(values, pairs[ranks - 1], tolerance)


@every_shape
def test_approximate_takes_the_same_steps_as_its_twin(kernels, shape):
    if kernels is portable:
        pytest.skip("this is the twin")
    for x, y in comparisons(shape):
        total = len(x) * (len(x) + 1) // 2 if y is None else len(x) * len(y)
        for steps in (5, MAX_STEPS):
            arguments = x, y, interval_ranks(total, 0.4), 1e-3, steps
            actual = approximate(kernels, *arguments)
            np.testing.assert_equal(actual, approximate(portable, *arguments))


@pytest.mark.parametrize("shape", ["normal", "near the limit", "infinite"])
def test_approximate_out_of_steps_gives_ordered_finite_guesses(kernels, shape):
    for x, y in comparisons(shape, [(200, 300), (200, None)]):
        ranks = interval_ranks(len(all_pairs(x, y)), 0.45)
        values, converged = approximate(kernels, x, y, ranks, steps=1)
        assert not converged.all()
        assert np.isfinite(values[~converged]).all()
        assert values.tolist() == sorted(values)


@every_shape
def test_select_weighted_equals_sorting_the_expanded_pairs(kernels, shape):
    rng = np.random.default_rng(3)
    for x, y in comparisons(shape, [(1, 1), (3, 70), (90, 40), (1, None), (120, None)]):
        x, y = np.unique(x), None if y is None else np.unique(y)
        x_weights = rng.geometric(0.3, len(x))
        y_weights = None if y is None else rng.geometric(0.3, len(y))
        pairs = all_pairs(x.repeat(x_weights), None if y is None else y.repeat(y_weights))
        for ranks in (interval_ranks(len(pairs), 0.4), rng.integers(1, len(pairs) + 1, 2)):
            assert_same_bits(select(kernels, x, y, ranks, x_weights, y_weights), pairs[ranks - 1])
            mixed = select(kernels, x.repeat(x_weights), y, ranks, None, y_weights)
            assert_same_bits(mixed, pairs[ranks - 1])


def weighted_cells(x, x_weights, y, y_weights):
    """Each exact pairwise value in order, with the first and last ranks that it holds."""
    xs = list(zip(x, x_weights.tolist(), strict=True))
    if y is None:
        cells = [(a, v * (v + 1) // 2) for a, v in xs]
        cells += [
            ((a + b) * Fraction(1, 2), v * w) for (a, v), (b, w) in itertools.combinations(xs, 2)
        ]
    else:
        cells = [(a - b, v * w) for a, v in xs for b, w in zip(y, y_weights.tolist(), strict=True)]
    last = 0
    for value, weight in sorted(cells):
        yield value, as_array([last + 1, last + weight])
        last += weight


@pytest.mark.parametrize("walsh", [False, True])
def test_select_weighted_counts_to_the_largest_total(kernels, walsh):
    x, x_weights = np.array([-1.5, 0.25, 3, 7]), as_array([1, 2_999_999_000, 2, 997])
    y, y_weights = np.array([0, 0.5, 11]), as_array([1_500_000_000, 1, 1_499_999_999])
    samples = (x, x_weights, None, None) if walsh else (x, x_weights, y, y_weights)
    for value, ranks in weighted_cells(*samples):
        assert select(kernels, x, samples[2], ranks, x_weights, samples[3]) == [value, value]


any_sample = st.lists(st.floats(allow_nan=False), min_size=1, max_size=40).map(np.sort)


@given(x=any_sample, y=st.none() | any_sample, share=st.floats(0, 0.5))
def test_any_floats(kernels, x, y, share):
    other = -x if y is None else y
    assume(not np.isin(x[np.isinf(x)], other).any())
    pairs = all_pairs(x, y)
    ranks = interval_ranks(len(pairs), share)
    exact = pairs[ranks - 1]
    assert_same_bits(select(kernels, x, y, ranks), exact)
    values, converged = approximate(kernels, x, y, ranks)
    assert converged.all()
    assert_within_tolerance(values, exact)


@every_shape
def test_forecasts_for_long_samples_change_no_exact_value(kernels, shape):
    # Weights switch the forecast off, and that search is checked against all pairs above.
    for x, y in comparisons(shape, [(66_001, None), (150_007, 66_000)]):
        total = len(x) * (len(x) + 1) // 2 if y is None else len(x) * len(y)
        ranks = interval_ranks(total, 0.497)
        y_weights = None if y is None else np.ones(len(y), np.int64)
        exact = select(kernels, x, y, ranks, np.ones(len(x), np.int64), y_weights)
        arguments = x, y, ranks
        assert_same_bits(select(kernels, *arguments), exact)
        values, converged = approximate(kernels, *arguments)
        assert converged.all()
        assert_within_tolerance(values, exact)
        if shape in ("normal", "cauchy", "far clusters"):  # the twin turns heavy ties into weights
            twin, _ = approximate(portable, *arguments)
            assert_same_bits(values, twin)


@pytest.mark.parametrize("spread", [300, 2**40], ids=["tied", "distinct"])
@pytest.mark.parametrize("gap", [0, 2**50], ids=["one cluster", "two"])
@pytest.mark.parametrize("walsh", [False, True])
def test_long_samples_have_the_right_count_on_each_side(kernels, spread, gap, walsh):
    # These integers add exactly, so a plain binary search counts the pairs.
    rng = np.random.default_rng(4)
    x, y = (
        np.sort(rng.integers(0, spread, n) + gap * rng.integers(0, 2, n)).astype(float)
        for n in (70_000, 80_000)
    )

    def count(value, side):
        if not walsh:
            return np.searchsorted(x, y + value, side).sum()
        return (
            np.searchsorted(x, 2 * value - x, side).sum() + np.searchsorted(x, value, side)
        ) // 2

    ranks = interval_ranks(int(count(np.inf, "right")), 0.497)
    arguments = x, None if walsh else y, ranks
    exact = select(kernels, *arguments)
    for value, rank in zip(exact, ranks, strict=True):
        assert count(value, "left") < rank <= count(value, "right")
    values, converged = approximate(kernels, *arguments)
    assert converged.all()
    assert_within_tolerance(values, exact)


@pytest.mark.parametrize("walsh", [False, True])
def test_each_row_of_a_read_only_batch_has_its_own_stretch(kernels, walsh):
    values = np.sort(np.random.default_rng(5).normal(size=100))
    values.flags.writeable = False
    start, stop = (
        as_array([[0, 10, 97, 10], [30, 0, 5, 99]]),
        as_array([[90, 11, 100, 27], [99] * 3 + [100]]),
    )
    x, y = (Sorted(values, a, b, b - a) for a, b in zip(start, stop, strict=True))
    y, ranks, expected = None if walsh else y, [], []
    for row in range(4):
        pairs = all_pairs(x.take(row).stretch()[0], y and y.take(row).stretch()[0])
        ranks.append(interval_ranks(len(pairs), 0.3))
        expected.append(pairs[ranks[-1] - 1])
    ranks, expected = tuple(np.transpose(ranks).copy()), np.transpose(expected)
    np.testing.assert_array_equal(kernels.select(x, y, ranks), expected)
    found = kernels.approximate(x, y, ranks, 0.0, MAX_STEPS)
    np.testing.assert_array_equal(found[:4], expected)
    assert np.all(found[4:])


ROW = np.array([1.0, 2.0])
GOOD, INFINITE = sample(ROW), sample(np.array([-np.inf, np.inf]))


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        ("select", (Sorted(ROW, 0, 3, 3), None, (1, 1)), "does not fit"),
        ("select", (GOOD, Sorted(ROW, -1, 1, 2), (1, 1)), "does not fit"),
        ("select", (Sorted(ROW, 0, 2, 3), None, (1, 1)), "size is wrong"),
        ("select", (Sorted(ROW, 1, 1, 0), None, (1, 1)), "empty"),
        ("select", (GOOD, None, (0, 1)), "not that of any pair"),
        ("select", (GOOD, None, (1, 4)), "not that of any pair"),
        ("select", (GOOD, None, (1,) * 5), "number of ranks"),
        ("select", (GOOD, None, (np.ones(2, np.int64), np.ones(3, np.int64))), "numbers of rows"),
        ("select", (sample(-ROW), None, (1, 1)), "sorted"),
        ("select", (GOOD, sample(ROW[:1] * np.nan), (1, 1)), "NaN"),
        ("select", (GOOD, sample(arange(2)), (1, 1)), "dtype"),
        ("select", (INFINITE, None, (1, 1)), "inf - inf"),
        ("select", (INFINITE, INFINITE, (1, 1)), "inf - inf"),
        ("approximate", (GOOD, None, (1, 1), 0.0, 9), "number of ranks"),
        ("select", (sample(ROW, as_array([2])), None, (1, 1)), "one weight"),
        ("select", (sample(ROW, as_array([1, 0])), None, (1, 1)), "positive"),
        ("select", (sample(ROW, as_array([2**31] * 2)), None, (1, 1)), "too large"),
        ("rank_sums", (GOOD, Sorted(ROW, 0, 3, 3)), "does not fit"),
    ],
)
def test_native_code_refuses_what_would_take_it_out_of_bounds(
    kernels, function, arguments, message
):
    if kernels is portable:
        pytest.skip("numpy checks its own bounds")
    with pytest.raises(ValueError, match=message):
        getattr(kernels, function)(*arguments)


WIDE = {
    "timestamps": lambda k: 2**62 + k,
    "far apart": lambda k: k**13 + 1,
    "decimals": lambda k: Fraction(10**20 + k, 100),
    "unrelated denominators": lambda k: Fraction(k, 2**4100 + 1) if k < -35 else k,
    "infinite": lambda k: math.inf if k > 20 else 2**60 + k,
    "minus infinite": lambda k: -math.inf if k > 20 else 2**60 + k,
}


@pytest.mark.parametrize("kind", WIDE)
@pytest.mark.parametrize("walsh", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_select_wide_equals_exact_arithmetic(kind, walsh, weighted):
    rng = np.random.default_rng(6)
    x, y = ([WIDE[kind](k) for k in rng.integers(-50, 50, n).tolist()] for n in (24, 15))
    y = [-value if isinstance(value, float) else value for value in y]
    x, y = np.array(sorted(x), dtype=object), np.array(sorted(y), dtype=object)
    x_weights, y_weights = (rng.integers(1, 10**8 if weighted else 2, n) for n in (24, 15))
    if walsh:
        y = y_weights = None
    for value, ranks in list(weighted_cells(x, x_weights, y, y_weights))[::41]:
        weights = (x_weights, y_weights) if weighted else ()
        assert select(portable, x, y, ranks, *weights) == [value] * 2


def test_select_wide_does_not_overflow():
    x = np.array([-(10**400), 10**400 + 6], dtype=object)
    assert select(portable, x, None, np.array([1, 2, 2, 3])) == [x[0], 3, 3, x[1]]


near_the_ends = st.integers(-9, 9).map(lambda k: k - (2**63 - 1) * (k > 0) + (2**63 - 1) * (k < 0))
any_integers = (
    st.lists(
        st.integers(-9, 9) | near_the_ends | st.integers(-(2**63), 2**63 - 1),
        min_size=1,
        max_size=12,
    )
    .map(as_array)
    .map(np.unique)
)


@given(x=any_integers, y=st.none() | any_integers, heaviest=st.sampled_from([1, 3, 10**8]))
def test_any_64_bit_integers(kernels, x, y, heaviest):
    rng = np.random.default_rng(7)
    weights = [None if v is None else rng.integers(heaviest, size=len(v)) + 1 for v in (x, y)]
    for value, ranks in weighted_cells(
        x.tolist(), weights[0], (y is not None and y.tolist()) or None, weights[1]
    ):
        assert select(interface, x, y, ranks, *(weights if heaviest > 1 else ())) == [value] * 2
