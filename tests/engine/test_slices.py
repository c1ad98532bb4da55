"""Axes, broadcasting and NaN: each slice gets the answer that it would get alone."""

import numpy as np
import pytest
from scipy import stats
from support.groups import heard

import rankstats
from rankstats import RankstatsValueError, hodges_lehmann, hodges_lehmann_2samp

pytestmark = pytest.mark.filterwarnings("ignore::rankstats.AlgorithmicWarning")


@pytest.mark.parametrize("keepdims", [False, True])
@pytest.mark.parametrize(
    ("x_shape", "y_shape", "axis"),
    [
        ((6,), (5,), -1),
        ((6, 3), (5, 3), 0),
        ((3, 6), (5,), 1),
        ((2, 6, 1), (1, 5, 3), 1),
        ((2, 3, 4), (5, 3, 2), (0, 2)),
        ((2, 3), (4,), None),
        ((4, 0), (5, 0), 0),
    ],
)
def test_shapes_are_scipys(x_shape, y_shape, axis, keepdims):
    # For constant y, the estimate's interval at the widest level ends at max(x) - y.
    x, y = np.random.default_rng(0).normal(size=x_shape), np.ones(y_shape)
    r = hodges_lehmann_2samp(x, y, 1 - 1e-12, axis=axis, keepdims=keepdims)
    shape = stats.mannwhitneyu(x, y, axis=axis, keepdims=keepdims).pvalue.shape
    assert np.shape(r.estimate) == np.shape(r.errno) == shape
    assert np.all(r.interval.high == x.max(axis=axis, keepdims=keepdims) - 1)


@pytest.mark.parametrize("method", ["exact", "approx"])
@pytest.mark.parametrize("nan_policy", ["propagate", "omit"])
def test_each_slice_as_if_alone(kernels, nan_policy, method):
    rng = np.random.default_rng(1)
    x, y = rng.normal(size=(2, 12, 85)).round(1)
    x[rng.random(x.shape) < np.linspace(-0.5, 1, 12)[:, None]] = np.nan
    x[0, :2], y[0, 0], x[1], y[1], y[2, 0] = (np.inf, -np.inf), np.inf, 1, 2, np.inf
    for function, samples in [(hodges_lehmann, [x]), (hodges_lehmann_2samp, [x, y])]:
        together = function(*samples, method=method, axis=1, nan_policy=nan_policy)._columns()
        for row in range(12):
            alone = function(*(s[row] for s in samples), method=method, nan_policy=nan_policy)
            np.testing.assert_equal({k: v[[row]] for k, v in together.items()}, alone._columns())


def test_nan_propagates_quietly_or_is_omitted():
    x = [1, 2, 4, 8, 16, 32, 64]
    spoilt = hodges_lehmann([*x, np.nan])
    assert np.isnan([spoilt.estimate, *spoilt.interval, spoilt.achieved_confidence]).all()
    assert spoilt.errno == 0
    assert hodges_lehmann([*x, np.nan], nan_policy="omit") == hodges_lehmann(x)


@pytest.mark.parametrize("axis", [2, -3, (0, 0), 1.0, "0", 0])
def test_bad_axis_or_shapes(axis):
    with pytest.raises(RankstatsValueError, match="axis") as caught:
        hodges_lehmann_2samp(np.ones((4, 3)), np.ones((4, 2)), axis=axis)
    assert caught.value.errno == 10


def test_long_integers_in_one_slice_leave_the_others_alone():
    x = np.random.default_rng(2).integers(0, 10**9, (2, 300))
    x[1] += 2**60
    together = hodges_lehmann(x, method="approx", axis=1)
    assert together.estimate.tolist() == [hodges_lehmann(r, method="approx").estimate for r in x]


@pytest.mark.parametrize(
    "function",
    [
        rankstats.mannwhitneyu,
        rankstats.wilcoxon,
        rankstats.hodges_lehmann_2samp,
        rankstats.hodges_lehmann_ratio,
        rankstats.brunnermunzel,
        rankstats.david,
    ],
)
@pytest.mark.parametrize("odd", [0.5, 0.1 + 0.2, np.nan, np.inf, 1.7e308])
def test_small_vectors_of_floats_get_what_lists_get(function, odd):
    x, y = np.array([0.3, 0.5, 0.9, odd, 1.1]), np.array([0.1, 0.3, 0.2, 0.3, np.abs(odd)])
    assert heard(function, x, y) == heard(function, x.tolist(), y.tolist())
    assert x.tolist()[:3] == [0.3, 0.5, 0.9] and y.tolist()[:3] == [0.1, 0.3, 0.2]
