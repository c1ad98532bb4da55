"""The robust and tie-corrected intervals, the ratio and the probability of superiority.

Expected values are by brute force over all pairs in exact fractions, or as published.
"""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import norm
from support.outcomes import assert_same_outcome, procedure

from rankstats import (
    AlgorithmicWarning,
    Counts,
    RankstatsError,
    hodges_lehmann,
    hodges_lehmann_2samp,
    hodges_lehmann_ratio,
    mannwhitneyu,
    prob_superiority,
    wilcoxon,
)

pytestmark = pytest.mark.filterwarnings("ignore::rankstats.AlgorithmicWarning")

INF = math.inf
scores = st.lists(st.integers(-3, 4), min_size=2, max_size=25)
samples = scores | st.lists(st.integers(-999, 999).map(lambda v: v / 10), min_size=2, max_size=25)
levels = st.sampled_from([0.5, 0.8, 0.95, 0.99])
sides = st.sampled_from(["two-sided", "less", "greater"])


def quantile(conf, alternative):
    return norm.isf((1 - conf) / (2 if alternative == "two-sided" else 1))


def moments(h):
    """θ, V, the published and the adjusted q, and DeLong's variance, of a table of scores."""
    h = np.array([[Fraction(score) for score in row] for row in h])
    n, m = h.shape
    theta, tau, s = h.sum() / h.size, Fraction(int((h == 0.5).sum()), h.size), min(n, m)
    a, b = (((sums - sums.sum() / len(sums)) ** 2).sum() for sums in (h.sum(1), h.sum(0)))
    spread = theta * (1 - theta)
    v = (a + b - h.size * (spread - tau / 4)) / (h.size * (n - 1) * (m - 1))
    adjusted = (v + Fraction(1, 4 * s * s)) / (spread + Fraction(1, 4 * s))
    delong = a / m**2 / (n - 1) / n + b / n**2 / (m - 1) / m
    return theta, {
        "c2": v / spread if v else Fraction(1, s),
        "adjusted": adjusted,
        "delong": delong,
    }


def robust_by_definition(cells, conf, alternative, bottom=-INF):
    d, z, achieved, ks = sorted(cells.flat), quantile(conf, alternative), 1, []
    size = len(d)
    for h, unused in (cells >= d[size // 2], "less"), (cells > d[(size + 1) // 2 - 1], "greater"):
        root = math.sqrt(moments(h.tolist())[1]["adjusted"])
        ks.append(max(0, math.floor(size / 2 * (1 - z * root))))
        achieved -= (alternative != unused) * norm.cdf(-(1 - 2 * ks[-1] / size) / root)
    low = bottom if alternative == "less" else float(d[ks[0]])
    high = INF if alternative == "greater" else float(d[size - ks[1] - 1])
    return (low, high), (ks[0], size - ks[1]), approx(achieved, rel=1e-12)


def found(result):
    return tuple(result.interval), tuple(result.statistics), result.achieved_confidence


@given(samples, samples, levels, sides)
def test_the_robust_interval(kernels, x, y, conf, alternative):
    result = hodges_lehmann_2samp(x, y, conf, alternative=alternative, interval="robust")
    assert found(result) == robust_by_definition(np.subtract.outer(x, y), conf, alternative)
    assert result.estimate == hodges_lehmann_2samp(x, y).estimate


amounts = st.sampled_from([0.1, 0.3, 1, 2, 3, 7, 1e-300, 1e300]) | st.floats(0.01, 100)


@given(
    st.lists(amounts | st.sampled_from([0.0, -0.0, INF]), min_size=2, max_size=30),
    st.lists(amounts, min_size=2, max_size=30),
    st.booleans(),
    levels,
    sides,
)
def test_the_ratio(kernels, x, y, swap, conf, alternative):
    x, y = (y, x) if swap else (x, y)
    with np.errstate(all="ignore"):
        cells = np.divide.outer(np.abs(x), np.abs(y))
    d = sorted(cells.ravel().tolist())
    middle = math.sqrt(d[(len(d) - 1) // 2]) * math.sqrt(d[len(d) // 2])
    result = hodges_lehmann_ratio(x, y, conf, alternative=alternative)
    assert result.estimate == approx(middle, rel=1e-15, abs=1e-320, nan_ok=True)
    assume(middle == middle)
    k = hodges_lehmann_2samp(
        range(len(x)), range(len(y)), conf, alternative=alternative
    ).statistics[0]
    ends = 0 if alternative == "less" else d[k], INF if alternative == "greater" else d[-1 - k]
    assert tuple(result.interval) == ends
    robust = hodges_lehmann_ratio(x, y, conf, alternative=alternative, interval="robust")
    assert found(robust) == robust_by_definition(cells, conf, alternative, 0)


@settings(max_examples=15)
@given(scores, scores, st.sampled_from([2**58 + 1, 10**30, Decimal("0.1")]))
def test_exact_numbers(x, y, unit):
    x, y = [(v + 3) * unit for v in x], [(v + 4) * unit + 1 for v in y]
    exact = [np.array(list(map(Fraction, each))) for each in (x, y)]
    shift, ratio = (
        f(x, y, interval="robust") for f in (hodges_lehmann_2samp, hodges_lehmann_ratio)
    )
    assert found(shift) == robust_by_definition(np.subtract.outer(*exact), 0.95, "two-sided")
    assert found(ratio) == robust_by_definition(np.divide.outer(*exact), 0.95, "two-sided")


@pytest.mark.parametrize("sizes", [(70_000, 80_000), (90_000, 300), (300, 90_000)])
def test_long_samples_agree_with_their_counts(kernels, sizes):
    x, y = (np.random.default_rng(n).lognormal(size=n).round(4) + 0.01 for n in sizes)
    counted = [Counts(*np.unique(each, return_counts=True)) for each in (x, y)]
    assert_same_outcome("hodges_lehmann_ratio", counted, (x, y), interval="robust")
    assert_same_outcome("robust", counted, (x, y))
    logs = hodges_lehmann_2samp(np.log(x), np.log(y)).interval
    assert tuple(hodges_lehmann_ratio(x, y).interval) == approx(np.exp(tuple(logs)), rel=1e-14)


@pytest.mark.parametrize("method", ["adjusted", "c2", "delong"])
@given(samples, samples, levels, sides)
def test_prob_superiority(kernels, method, x, y, conf, alternative):
    theta, variances = moments((np.sign(np.subtract.outer(x, y)) + 1) / 2)
    theta, q, z = float(theta), float(variances[method]), quantile(conf, alternative)
    assume(q > 0)
    if method == "delong":
        ends = np.clip([theta - z * q**0.5, theta + z * q**0.5], 0, 1)
        statistic = (theta - 0.5) / q**0.5
    else:
        c, statistic = q * z * z, (2 * theta - 1) / q**0.5
        root = math.sqrt(c * c + 4 * c * theta * (1 - theta))
        ends = [(2 * theta + c + each) / (2 * (1 + c)) for each in (-root, root)]
    ends = 0 if alternative == "less" else ends[0], 1 if alternative == "greater" else ends[1]
    tails = {"less": norm.cdf(statistic), "greater": norm.sf(statistic)}
    result = prob_superiority(x, y, conf, method, alternative=alternative)
    assert (result.estimate, *result.interval) == approx((theta, *ends), rel=1e-12, abs=1e-15)
    assert result.pvalue == approx(tails.get(alternative, 2 * min(tails.values())), rel=1e-9, abs=0)
    assert (result.pvalue < 1 - conf) != result.interval.contains(0.5)


def cubes(values):
    return sum(t**3 - t for t in np.unique(values, return_counts=True)[1].tolist())


@given(samples, st.none() | samples, levels, sides)
def test_the_tie_corrected_limits(kernels, x, y, conf, alternative):
    n, options = len(x), {"alternative": alternative, "interval": "tie-corrected"}
    if y is None:
        result = hodges_lehmann(x, conf, **options)
        d = sorted((a + b) / 2 for i, a in enumerate(x) for b in x[i:])
        variance = Fraction(n * (n + 1) * (2 * n + 1), 24) - Fraction(cubes(x), 48)
    else:
        result = hodges_lehmann_2samp(x, y, conf, **options)
        d, total = sorted(np.subtract.outer(x, y).flat), n + len(y)
        variance = len(d) * (total + 1 - Fraction(cubes(x) + cubes(y), total * (total - 1))) / 12
    k = math.floor(len(d) / 2 - 0.5 - quantile(conf, alternative) * math.sqrt(variance))
    low = -INF if k < 0 or alternative == "less" else d[k]
    high = INF if k < 0 or alternative == "greater" else d[-1 - k]
    assert tuple(result.interval) == (low, high)
    assert (result.errno == 11) == (k < 0) or result.errno == 2


@settings(max_examples=120)
@given(scores, scores, levels, sides, st.booleans(), st.booleans(), st.sampled_from([1, 10, 2**55]))
def test_the_tie_corrected_interval_holds_what_the_test_accepts(
    x, y, conf, side, paired, step, unit
):
    options = {"alternative": side, "method": "asymptotic", "decimals": 1 if unit == 10 else None}

    def scaled(whole):
        return np.divide(whole, 10) if unit == 10 else np.multiply(whole, unit)

    def test(mu, **more):
        if paired:
            return wilcoxon(scaled(x), None, "pratt", step, mu=scaled(mu), **options, **more)
        return mannwhitneyu(scaled(x), scaled(y), step, mu=scaled(mu), **options, **more)

    interval = test(2, conf=conf, interval="tie-corrected").hodges_lehmann.interval
    for mu in range(-8, 9):
        assert interval.contains(scaled(mu)) == (test(mu).pvalue > 1 - conf), mu


@pytest.mark.parametrize(
    "name", ["robust", "tie-corrected", "tie-corrected centre", "prob_superiority"]
)
@pytest.mark.parametrize("unit", [1.0, 2**55])
def test_each_slice_as_if_alone(kernels, name, unit):
    x, y = np.random.default_rng(1).integers(-3, 5, (2, 8, 14)) * unit
    x = np.ma.masked_where(np.arange(14) > 2 * np.arange(8)[:, None], x)
    together = procedure(name)(x, y, axis=1)._columns()
    for row in range(8):
        alone = procedure(name)(x[row], y[row])._columns()
        np.testing.assert_equal({key: each[[row]] for key, each in together.items()}, alone)


def test_billions_of_observations(kernels):
    # Two values: θ = (1 + p − r)/2 for the shares p and r of ones, and each pair's score is
    # (1 + xᵢ − yⱼ)/2, so that V is DeLong's variance and has a closed form.
    n, a, b = 3 * 10**9, 1_500_060_000, 1_500_000_000
    x, y = Counts([0, 1], [n - a, a]), Counts([0, 1], [n - b, b])
    variance = Fraction(a * (n - a) + b * (n - b), 4 * n * n * (n - 1))
    z = float(Fraction(a - b, 2 * n)) / math.sqrt(variance)
    for method in "delong", "c2":
        assert prob_superiority(x, y, method=method).zstatistic == approx(z, rel=1e-9)
    robust = hodges_lehmann_2samp(x, y, interval="robust")
    # The lower limit's scores are 0 only for x = 0 against y = 1: a product of two shares.
    p, r = (n - a) / n, b / n
    q = (r * r * p * (1 - p) + p * p * r * (1 - r)) / n / (p * r * (1 - p * r))
    assert n * n / 2 - robust.statistics.lower == approx(n * n / 2 * 1.959963985 * q**0.5, rel=1e-8)
    assert tuple(hodges_lehmann_2samp(x, y, interval="tie-corrected").interval) == (0, 0)


def test_published_examples():
    # Stata's auto data (Newson, Stata Technical Bulletin 58); the robust limits by brute force.
    domestic = """
    2930 3350 2640 3250 4080 3670 2230 3280 3880 3400 4330 3900 4290 2110 3690 3180 3220 2750
    3430 2120 3600 3600 3740 1800 2650 4840 4720 3830 2580 4060 3720 3370 4130 2830 4060 3310
    3300 3690 3370 2730 4030 3260 1800 2200 2520 3330 3700 3470 3210 3200 3420 2690
    """
    foreign = """
    2830 2070 2650 2370 2020 2280 2750 2130 2240 1760 1980 3420 1830 2050 2410 2200 2670 2160
    2040 1930 1990 3170
    """
    x, y = (list(map(int, weights.split())) for weights in (domestic, foreign))
    assert tuple(hodges_lehmann_2samp(x, y).interval) == (720, 1350)
    assert tuple(hodges_lehmann_2samp(x, y, interval="robust").interval) == (730, 1350)
    # Shoulder pain, from the program of Schüürhuis, Konietschke and Brunner (2025)
    x, y = Counts({1: 4, 2: 1, 3: 5, 4: 7, 5: 2}), Counts({1: 16, 2: 5, 4: 1})
    r = prob_superiority(x, y, method="c2")
    expected = 0.8373205742, 0.6769343045, 0.926704285, 0.0001155280917
    assert (r.estimate, *r.interval, r.pvalue) == approx(expected, rel=1e-9)
    # SAS NPAR1WAY on Hollander and Wolfe's depression scores, taken as unpaired
    x = [1.83, 0.5, 1.62, 2.48, 1.68, 1.88, 1.55, 3.06, 1.3]
    y = [0.878, 0.647, 0.598, 2.05, 1.06, 1.29, 1.06, 3.14, 1.29]
    r = hodges_lehmann_2samp(x, y, interval="tie-corrected", decimals=3)
    assert (r.estimate, *r.interval) == (0.56, -0.37, 1.183)


@pytest.mark.parametrize(
    ("call", "errno"),
    [
        (lambda: prob_superiority([1], [1, 2]), 1),
        (lambda: prob_superiority([1, 2], [1, 2], method="wald"), 1),
        (lambda: hodges_lehmann_2samp([1], [1, 2], interval="robust"), 1),
        (lambda: mannwhitneyu([1], [1, 2], conf=0.9, interval="robust"), 1),
        (lambda: hodges_lehmann([1, 2], interval="robust"), 1),
        (lambda: hodges_lehmann_2samp([1, 2], [1, 2], interval="robust", distribution="exact"), 1),
        (lambda: hodges_lehmann_ratio([1], [2], interval="tie-corrected"), 1),
        (lambda: mannwhitneyu([1, 3], [1, 2], method="exact", conf=0.9, interval="robust"), 2),
        (lambda: wilcoxon([1, 2], interval="robust"), 2),
        (lambda: hodges_lehmann_ratio([1, 2], [[3, 4], [5, -6]], axis=-1), 10),
        (lambda: hodges_lehmann_ratio(*np.array([[1], [2]], "M8[s]")), 10),
    ],
)
def test_errors(call, errno):
    with pytest.raises(RankstatsError) as caught:
        call()
    assert caught.value.errno == errno


@pytest.mark.parametrize(
    ("call", "errno", "numbers", "words"),
    [
        (lambda: hodges_lehmann_ratio([0, 0], [0, 0]), 13, [np.nan] * 3, "0/0"),
        (lambda: hodges_lehmann_ratio([INF, 1], [INF, 2]), 13, [np.nan] * 3, "inf/inf"),
        (lambda: hodges_lehmann_ratio([3] * 9, [2] * 9), 2, [1.5] * 3, "constant"),
        (lambda: prob_superiority([3, 4], [1, 2], method="delong"), 2, [1] * 3, '"adjusted"'),
        (
            lambda: hodges_lehmann_2samp([3, 5], [1, 2], interval="robust"),
            11,
            [2.5, 1, 4],
            "widest",
        ),
        (lambda: hodges_lehmann([1, 3], interval="tie-corrected"), 11, [2, -INF, INF], "infinite"),
    ],
)
def test_warnings(call, errno, numbers, words):
    with pytest.warns(AlgorithmicWarning, match=words):
        result = call()
    np.testing.assert_equal([result.errno, result.estimate, *result.interval], [errno, *numbers])


def test_a_ratio_of_durations_has_no_unit():
    result = hodges_lehmann_ratio(np.array([3, 6, 9], "m8[s]"), np.array([2000], "m8[ms]"), 0.5)
    assert (result.estimate, result.unit) == (3, None)
