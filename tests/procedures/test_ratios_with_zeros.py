"""Ratios of samples that both hold zeros, against all their quotients."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from support import interval_definitions as defined
from support.groups import assert_rows_are_two_sample_calls, assert_same_table, heard

from rankstats import Counts, compare_groups, hodges_lehmann_2samp, hodges_lehmann_ratio

SAMPLE = st.lists(st.sampled_from([0, 0, 0, 1, 2, 3, 7, 10]), min_size=2, max_size=14)


@pytest.mark.parametrize("kind", ["classical", "robust"])
@given(
    x=SAMPLE,
    y=SAMPLE,
    conf=st.sampled_from([0.3, 0.6, 0.9]),
    alternative=st.sampled_from(["two-sided", "less", "greater"]),
)
def test_the_definition(kernels, kind, x, y, conf, alternative):
    options = {"conf": conf, "alternative": alternative, "interval": kind}
    result, codes = heard(hodges_lehmann_ratio, x, y, **options)
    every = [defined.quotient(a, b) for a in x for b in y]
    values, half = sorted(v for v in every if v is not None), math.ceil(every.count(None) / 2)
    if not values:
        assert math.isnan(result.estimate) and 13 in codes
        return
    below, above = values[(len(values) - 1) // 2], values[len(values) // 2]
    assert result.estimate == (below if below == above else math.sqrt(below * above))

    ks = [heard(hodges_lehmann_2samp, x, y, **options)[0].statistics.lower] * 2
    if kind == "robust":
        z, qs = (
            defined.quantile(conf, alternative),
            defined.robust_q([(x, y)], defined.quotient, below, above),
        )
        ks = [max(0, math.floor(len(every) / 2 * (1 - z * math.sqrt(q)))) for q in qs]
    low, high = (min(k - half, len(values) - 1) for k in ks)
    assert result.interval.low == (0 if low < 0 or alternative == "less" else values[low])
    assert result.interval.high == (
        math.inf if high < 0 or alternative == "greater" else values[~high]
    )

    counted = (Counts(*np.unique(each, return_counts=True)) for each in (x, y))
    assert heard(hodges_lehmann_ratio, *counted, **options)[0] == result
    long = ([value * 2**60 for value in each] for each in (x, y))
    assert heard(hodges_lehmann_ratio, *long, **options)[0].interval == result.interval


def test_one_pair_of_zeros_in_a_million_changes_nothing():
    assert hodges_lehmann_ratio(2 * np.arange(1000), np.arange(1000)).estimate == 2


def test_the_worked_example():
    x, y = [0, 0, 3, 4, 6, 6, 8, 10, 12, 14, 18, 20], [0, 1, 2, 2, 3, 3, 4, 5, 6, 7, 9]
    result = hodges_lehmann_ratio(x, y)
    assert (result.estimate, *result.interval) == (2, 6 / 7, 5)
    assert hodges_lehmann_ratio(np.array([-0.0, *x[1:]]), np.array([-0.0, *y[1:]])) == result


@pytest.mark.parametrize("design", [{}, {"rest": True}, {"control": 0, "interval": "robust"}])
def test_tables_and_batches_mix_slices_with_and_without_zeros(kernels, design):
    rng = np.random.default_rng(0)
    values, groups = rng.poisson([0.01, 0.3, 1, 3, 30], (90, 5)) * 1.0, np.arange(90) % 3
    assert_rows_are_two_sample_calls(values, groups, effect="ratio", **design)
    dense, thin = (
        heard(compare_groups, v, groups, effect="ratio", **design)
        for v in (values, sparse.csr_matrix(values))
    )
    assert_same_table(thin, dense)


def test_where_zeros_dominate_the_summary_points_to_superiority():
    x, y = [0] * 18 + [3, 5], [0] * 19 + [2]
    result = hodges_lehmann_ratio(x, y)
    assert tuple(result.interval) == (0, math.inf)
    assert "prob_superiority" in str(result) and "prob_superiority" in result._repr_html_()
    assert 'effect="superiority"' in str(compare_groups({"x": x, "y": y}, effect="ratio"))
