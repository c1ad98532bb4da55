"""Every code that the estimates raise or warn."""

import pickle

import numpy as np
import pytest

import rankstats
from rankstats import AlgorithmicWarning, RankstatsValueError, hodges_lehmann, hodges_lehmann_2samp
from rankstats._inference import limits

X = np.random.default_rng(0).normal(size=200)


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"conf": 95}, r"did you mean 0\.95\?"),
        *[({"conf": conf}, "conf") for conf in (0, 1, np.nan, "0.9", None, 10**400, [0.9])],
        ({"method": "fast"}, "method"),
        ({"alternative": None}, "alternative"),
        ({"distribution": "normal"}, "distribution"),
        ({"nan_policy": "drop"}, "nan_policy"),
        ({"keepdims": "yes"}, "keepdims"),
        *[({"workers": workers}, "workers") for workers in (0, -2, 1.5)],
    ],
)
def test_bad_option(options, text):
    with pytest.raises(RankstatsValueError, match=text) as caught:
        hodges_lehmann(X, **options)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.errno, copy.msg) == (1, str(caught.value))


@pytest.mark.parametrize(
    "samples", [([],), ([1],), (5,), ([], [1]), (np.ones((3, 2)), np.ones((0, 2)))]
)
def test_too_few_observations(samples):
    with pytest.raises(RankstatsValueError, match="at least") as caught:
        (hodges_lehmann if len(samples) == 1 else hodges_lehmann_2samp)(*samples)
    assert caught.value.errno == 1


@pytest.mark.parametrize(
    ("call", "errno", "value"),
    [
        (lambda: hodges_lehmann([3] * 9), 2, 3),
        (lambda: hodges_lehmann_2samp([3] * 9, [5] * 9), 2, -2),
        (lambda: hodges_lehmann([2, 3, 5, 7, 11], 0.99), 11, 5),
        (lambda: hodges_lehmann([-np.inf, 1, np.inf]), 13, np.nan),
        (lambda: hodges_lehmann_2samp([1, np.inf], [2, np.inf]), 13, np.nan),
        (lambda: hodges_lehmann_2samp([0], [-np.inf, np.inf]), 13, np.nan),
        (lambda: hodges_lehmann([1, np.nan], nan_policy="omit"), 13, np.nan),
    ],
)
def test_warning_carries_the_result_and_points_at_the_caller(call, errno, value):
    with pytest.warns(AlgorithmicWarning) as caught:
        result = call()
    (warning,) = caught
    assert warning.message.errno == result.errno == errno
    assert warning.message.return_data is result
    assert warning.filename == __file__
    np.testing.assert_equal(result.estimate, value)


def test_non_convergence_names_the_value(kernels, monkeypatch):
    monkeypatch.setattr(limits, "_MAX_STEPS", 1)
    with pytest.warns(AlgorithmicWarning, match="did not converge for .*the upper limit"):
        assert hodges_lehmann(X, method="approx").errno == 3


def test_a_batch_warns_once_for_each_code_and_keeps_the_lowest():
    nan = np.nan
    x = [[1, 2, 3, 4, 5, 6], [1, 1, 1, nan, nan, nan], [1, 2, 3, nan, nan, nan], [nan] * 6] * 2
    with pytest.warns(AlgorithmicWarning) as caught:
        result = hodges_lehmann(x, axis=1, nan_policy="omit")
    assert [w.message.errno for w in caught] == [2, 11, 13]
    assert result.errno.tolist() == [0, 2, 11, 13] * 2


def test_exact_law_past_its_limit():
    with pytest.raises(RankstatsValueError, match="asymptotic") as caught:
        hodges_lehmann(np.arange(10**5), distribution="exact")
    assert caught.value.errno == 12


def test_out_of_memory():
    with pytest.raises(rankstats.RankstatsMemoryError) as caught:
        hodges_lehmann(np.broadcast_to(1.0, 2**56))
    assert caught.value.errno == -999
