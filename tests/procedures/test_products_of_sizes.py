"""Sizes whose products pass 2³², which is twice numpy 1's default integer on Windows.

One comparison is worked in Python's integers, which cannot overflow, so it checks a batch.
"""

import attrs
import numpy as np
import pytest
from numpy.testing import assert_allclose

import rankstats as rs

N = 70_000
ARITIES = {
    rs.hodges_lehmann: 1,
    rs.wilcoxon: 1,
    rs.hodges_lehmann_2samp: 2,
    rs.hodges_lehmann_ratio: 2,
    rs.mannwhitneyu: 2,
    rs.brunnermunzel: 2,
    rs.prob_superiority: 2,
    rs.mood: 2,
    rs.david: 2,
    rs.kruskal: 3,
    rs.jonckheere: 3,
    rs.friedman: 3,
}


@pytest.mark.parametrize("n_missing", [0, 5])
@pytest.mark.parametrize("function", ARITIES, ids=lambda function: function.__name__)
def test_a_batch_agrees_with_its_slices(function, n_missing):
    samples = np.random.default_rng(0).lognormal(size=(ARITIES[function], 2, N))
    samples[:, 1, :n_missing] = np.nan
    batch = function(*samples, axis=1, nan_policy="omit")
    checked = 0
    for row in range(2):
        alone = function(*samples[:, row], nan_policy="omit")
        for field in attrs.fields(type(batch)):
            found, wanted = getattr(batch, field.name), getattr(alone, field.name)
            if isinstance(found, np.ndarray) and found.dtype.kind in "if":
                assert found.itemsize == 8, field.name
                assert_allclose(found[row], wanted, rtol=1e-9, err_msg=field.name)
                checked += 1
    assert checked >= 6


def test_one_stratum_changes_no_comparison_of_long_groups():
    values, groups = np.random.default_rng(0).normal(size=2 * N), np.arange(2 * N) % 2
    alone = rs.mannwhitneyu(values[::2], values[1::2], use_continuity=False)
    table = rs.compare_groups(values, groups, strata=np.zeros(2 * N, int))
    assert_allclose(table.pvalue, alone.pvalue, rtol=1e-3)
