"""Laws that slices share: the store, and that neither it nor a batch changes an answer."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from rankstats import david, mannwhitneyu, mood, wilcoxon
from rankstats._kernels import interface
from rankstats._laws import cache

pytestmark = pytest.mark.filterwarnings("ignore::rankstats.AlgorithmicWarning")


@pytest.fixture(autouse=True)
def _nothing_kept():
    cache.store.reset()


def assert_each_as_alone(test, *samples, **options):
    options |= {"method": "exact", "nan_policy": "omit", "alternative": "less"}
    batch = test(*samples, axis=1, **options)
    for row, each in enumerate(zip(*samples, strict=True)):
        if row % 2:
            cache.store.reset()
        alone = test(*each, **options)
        assert (batch.pvalue[row], batch.log_pvalue[row]) == (alone.pvalue, alone.log_pvalue)


def ragged(rows, width, seed):
    """Rows with from two values to no ties, and from two observations to `width`."""
    rng = np.random.default_rng(seed)
    levels = np.resize([2, 3, 5, 20, 10**6], (rows, 1))
    values = 1.0 * (rng.integers(levels, size=(rows, width)) - levels // 2)
    values[np.arange(width) >= rng.integers(2, width + 1, (rows, 1))] = np.nan
    return np.vstack([values, values[:3]])


@pytest.mark.parametrize(("test", "width"), [(mannwhitneyu, 6), (mood, 6), (david, 6), (mood, 30)])
def test_a_slice_of_two_samples_gets_what_it_gets_alone(kernels, test, width):
    assert_each_as_alone(test, ragged(20, width, 0), ragged(20, width, 1))


@pytest.mark.parametrize("zero_method", ["wilcox", "pratt", "zsplit"])
@pytest.mark.parametrize("width", [4, 150])
def test_a_slice_of_differences_gets_what_it_gets_alone(kernels, zero_method, width):
    d = np.vstack([ragged(20, width, 2), np.zeros(width)])
    assert_each_as_alone(wilcoxon, d, zero_method=zero_method)


def test_a_batch_in_parts_that_takes_every_way(monkeypatch):
    monkeypatch.setattr("rankstats._inference.rank_test._GROUPS_AT_ONCE", 8000)
    x, y = ragged(10, 4, 3), ragged(10, 3000, 4)
    x[-1], y[-1] = [5, 5, 900, 2000], np.arange(3000)
    assert_each_as_alone(mannwhitneyu, x, y)


@pytest.mark.parametrize(
    ("kernel", "call"),
    [
        (
            "tabulate_samples",
            lambda d: mannwhitneyu(d[..., :60], d[..., 60:], axis=-1, method="exact"),
        ),
        (
            "tabulate_subsets",
            lambda d: wilcoxon(d * np.resize([1, -1], 120), axis=-1, method="exact"),
        ),
    ],
)
def test_one_tie_pattern_is_tabulated_once(monkeypatch, kernel, call):
    calls, tabulate = [], getattr(interface, kernel)
    monkeypatch.setattr(interface, kernel, lambda *given: calls.append(1) or tabulate(*given))
    rng = np.random.default_rng(5)
    data = rng.permuted(np.tile(rng.integers(1, 40, 120), (9, 1)), axis=1)
    assert len(set(call(data[:8]).pvalue)) > 5
    call(data[8])
    assert len(calls) == 1


def test_the_store_drops_what_was_unused_for_longest_and_never_keeps_a_giant():
    store, built = cache.Store(3_500_000), []
    for key in "abcadbGGa":
        length = 10**7 if key == "G" else 10**6
        value = store.get(key, lambda k=key, n=length: built.append(k) or np.zeros(n, np.uint8))
        assert not value.flags.writeable
    assert "".join(built) == "abcdbGG"
    assert 3_000_000 < store.held <= store.capacity


def test_keys_and_tiny_values_count_against_the_store():
    store = cache.Store(10_000)
    for key in range(1000):
        store.get((key, bytes(3000)), lambda: 0.5)
    assert store.get((996, bytes(3000)), lambda: "dropped") == "dropped"


def test_threads_that_evict_each_others_laws_get_the_same_answers(monkeypatch):
    x, y = np.random.default_rng(6).integers(30, size=(2, 12, 30))

    def pvalue(row):
        return mannwhitneyu(x[row % 12], y[row % 12], method="exact").pvalue

    expected = list(map(pvalue, range(12)))
    monkeypatch.setattr(cache, "store", cache.Store(300_000))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(pvalue, range(240))) == expected * 20
    assert 0 < cache.store.held <= 300_000
    assert cache.store.held == sum(size for _, size in cache.store._entries.values())
