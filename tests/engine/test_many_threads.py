"""What threads share gives the answers of one thread. Without the GIL, they really do collide."""

import os
import subprocess
import sys
import sysconfig
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from scipy.stats import PermutationMethod

import rankstats as rs
from rankstats import _threads
from rankstats._engine import batch
from rankstats._laws import cache

THREADS = 16


@pytest.fixture(autouse=True)
def frequent_switches():
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(before)


def all_at_once(work):
    """Return work(0), work(1) and so on, each from its own thread."""
    barrier = threading.Barrier(THREADS)

    def start(number):
        barrier.wait()
        return work(number)

    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(start, range(THREADS)))


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="Python has a GIL")
def test_first_calls_from_many_threads_leave_the_gil_off():
    code = (
        "import sys, rankstats; from concurrent.futures import ThreadPoolExecutor\n"
        "found = ThreadPoolExecutor(16).map(rankstats.hodges_lehmann, [range(21)] * 64)\n"
        "print({each.estimate for each in found}, sys._is_gil_enabled())"
    )
    env = {name: value for name, value in os.environ.items() if name != "PYTHON_GIL"}
    command = [sys.executable, "-P", "-c", code]
    done = subprocess.run(command, env=env, capture_output=True, text=True, timeout=120)
    assert done.stdout == "{10.0} False\n", done.stderr


def test_a_map_gives_each_item_to_one_thread():
    seen, items = [], range(100_000)
    with _threads.allowing(THREADS):
        found = _threads.thread_map(lambda item: seen.append(item) or -item, items)
    assert found == [-item for item in items]
    assert Counter(seen) == Counter(items)


def test_each_thread_has_its_own_allowance():
    barrier = threading.Barrier(THREADS)

    def work(number):
        with _threads.allowing(number + 2):
            barrier.wait()
            within = _threads.state.threads
        return within, _threads.state.threads

    assert all_at_once(work) == [(number + 2, 1) for number in range(THREADS)]


def test_a_store_that_keeps_evicting_keeps_its_accounts():
    store = cache.Store(20_000)

    def work(number):
        keys = np.random.default_rng(number).integers(60, size=1000).tolist()
        return all(store.get(key, partial(np.full, key + 1, key))[key] == key for key in keys)

    assert all(all_at_once(work))
    assert 0 < store.held == sum(size for _, size in store._entries.values()) <= store.capacity


def test_calls_that_share_their_data_and_their_laws(kernels, monkeypatch):
    x, y, z = np.random.default_rng(0).normal(size=(3, 4, 14))
    tied = (2 * x).round(), (2 * y).round()
    wide = (x * 2.0**60).astype(np.int64)
    calls = [
        partial(rs.hodges_lehmann, x, axis=1),
        partial(rs.hodges_lehmann_2samp, wide[0], wide[1]),
        partial(rs.mannwhitneyu, x, y, axis=1, method="exact"),
        partial(rs.mannwhitneyu, *tied, axis=1, method="exact"),
        partial(rs.wilcoxon, *tied, axis=1, method="exact"),
        partial(rs.mood, *tied, axis=1, method="exact"),
        partial(rs.mood, x[0], y[0], method=PermutationMethod(99, random_state=1)),
        partial(rs.kruskal, x, y, z, axis=1),
        partial(rs.jonckheere, x[0], y[0], z[0], method="exact"),
        partial(rs.friedman, x[0], y[0], z[0], method="exact"),
        partial(rs.compare_groups, x.ravel(), np.arange(x.size) % 4),
    ]
    expected = [call() for call in calls]
    monkeypatch.setattr(cache, "store", cache.Store(20_000))

    def work(number):
        order = np.random.default_rng(number).permutation(len(calls))
        return [each for each in order if calls[each]() != expected[each]]

    assert all_at_once(work) == [[]] * THREADS


def test_parts_of_a_batch_are_collected_with_their_warnings(monkeypatch):
    monkeypatch.setattr(batch, "RUN_SIZE", 500)
    x = np.random.default_rng(0).normal(size=(1200, 100))
    x[::7] = 1
    found = []
    for workers in 1, THREADS:
        with pytest.warns(rs.AlgorithmicWarning) as caught:
            result = rs.hodges_lehmann(x, axis=1, workers=workers)
        found.append((result, [str(each.message) for each in caught]))
    assert found[0] == found[1]


def test_resampling_leaves_the_generator_where_one_thread_would():
    x, y = np.random.default_rng(0).normal(size=(2, 200, 300))
    x[np.arange(300) < np.arange(200)[:, None] % 5] = np.nan
    found = []
    for workers in 1, THREADS:
        rng = np.random.default_rng(1)
        method = PermutationMethod(9, random_state=rng)
        result = rs.mannwhitneyu(x, y, axis=1, nan_policy="omit", method=method, workers=workers)
        found.append((result, rng.random()))
    assert found[0] == found[1]
