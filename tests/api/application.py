"""Ordinary usage, which must both run and pass `mypy --strict` with no cast."""

import numpy as np
from numpy.typing import NDArray
from typing_extensions import assert_type

import rankstats as rs
from rankstats.nag import nonpar, univar

X = [1.1, 2.3, 0.7, 4.2, 3.6, 5.9, 2.8]
Y = [0.4, 1.9, -0.3, 2.2, 1.0, 0.1, 3.0]


def width(interval: rs.Interval[float]) -> float:
    return interval.high - interval.low


def lists_give_floats() -> list[float]:
    shift = rs.hodges_lehmann_2samp(X, Y, 0.9, "approx", alternative="less")
    low, high = shift.interval
    statistic, pvalue = rs.mannwhitneyu(X, Y, method="exact")
    paired = rs.wilcoxon(X, Y, zero_method="pratt", decimals=1, conf=0.9)
    return [
        assert_type(shift.estimate, float),
        assert_type(shift.interval.low, float),
        assert_type(shift.achieved_confidence, float),
        assert_type(low, float),
        assert_type(high, float),
        assert_type(statistic, float),
        assert_type(pvalue, float),
        assert_type(paired.rank_biserial, float),
        assert_type(paired.hodges_lehmann.estimate, float),
        assert_type(rs.hodges_lehmann([1, 2, 4, 8, 16, 32]).estimate, float),
        assert_type(rs.wilcoxon(X).pvalue, float),
        assert_type(rs.mannwhitneyu(X, Y)[1], float),
        assert_type(rs.mood(X, Y).pvalue, float),
        assert_type(rs.brunnermunzel(X, Y).df, float),
        assert_type(rs.prob_superiority(X, Y, method="delong").interval.low, float),
        assert_type(rs.hodges_lehmann_ratio(X, X[:4], 0.5, interval="robust").estimate, float),
        assert_type(rs.mannwhitneyu(X, Y, mu=0.3, decimals=1).pvalue, float),
        width(shift.interval),
        assert_type(rs.david(X, Y, alternative="greater").v, float),
    ]


def counts_give_floats() -> list[float]:
    counts = rs.Counts([1, 2, 3], [10, 20, 5])
    return [
        assert_type(rs.hodges_lehmann(counts).estimate, float),
        assert_type(rs.mannwhitneyu(counts, Y).pvalue, float),
    ]


def vectors_give_floats(x: NDArray[np.float64], y: NDArray[np.int64]) -> list[float]:
    statistic, pvalue = rs.mannwhitneyu(x, y)
    return [
        statistic,
        pvalue,
        rs.hodges_lehmann(x).interval.low,
        rs.hodges_lehmann_2samp(X, y).estimate,
        rs.wilcoxon(x, y, decimals=1).pvalue,
        rs.mood(x, y).statistic,
        rs.david(x, y).pvalue,
    ]


def batches_give_arrays(
    x: NDArray[np.float64], y: NDArray[np.float64]
) -> list[NDArray[np.float64]]:
    statistic, pvalue = rs.mannwhitneyu(x, y, axis=1, nan_policy="omit", workers=2)
    return [
        statistic[pvalue < 0.5],
        rs.hodges_lehmann_2samp(x, y, axis=1).interval.low,
        rs.hodges_lehmann([X, Y], axis=1).estimate,
        rs.hodges_lehmann(X, keepdims=True).estimate,
        rs.wilcoxon(X, keepdims=True).pvalue,
    ]


def groups_give_arrays() -> list[float]:
    table = rs.compare_groups(
        "kg", "diet", data={"kg": [*X, *Y], "diet": ["a"] * len(X) + ["b"] * len(Y)}, conf=0.5
    )
    widths = table.interval.high - table.estimate
    assert_type(
        rs.compare_groups({"x": X, "y": Y}, effect=None).estimate, NDArray[np.float64] | None
    )
    return [
        assert_type(rs.kruskal(X, Y).pvalue, float),
        assert_type(rs.friedman(X, Y).kendall_w, float),
        assert_type(rs.jonckheere(X, Y).pvalue, float),
        assert_type(rs.sample_size(X, Y).power, float),
        *widths.tolist(),
    ]


def nag_gives_floats() -> list[float]:
    theta, *_ = univar.robust_2var_ci("E", X, Y, 0.9)
    return [assert_type(theta, float), assert_type(nonpar.test_mwu(X, Y, "T").p, float)]


def error_code(error: rs.RankstatsError) -> int:
    return error.errno


def misspelt_options() -> None:
    """Never called. Strict mypy reports an `ignore` that silences nothing."""
    rs.hodges_lehmann(X, method="exakt")  # type: ignore[call-overload]
    rs.hodges_lehmann(X, distribution="normal")  # type: ignore[call-overload]
    rs.hodges_lehmann(X, confidence=0.9)  # type: ignore[call-overload]
    rs.hodges_lehmann_2samp(X, Y, alternative="two.sided")  # type: ignore[call-overload]
    rs.hodges_lehmann_2samp(np.array(X), Y, nan_policy="drop")  # type: ignore[call-overload]
    rs.mannwhitneyu(X, Y, alternative="larger")  # type: ignore[call-overload]
    rs.mannwhitneyu(X, Y, method="asymptotical")  # type: ignore[call-overload]
    rs.wilcoxon(X, interval="robust")  # type: ignore[call-overload]
    rs.wilcoxon(X, zero_method="prat")  # type: ignore[call-overload]
    rs.wilcoxon(X, method="exakt")  # type: ignore[call-overload]
    rs.mood(X, Y, method="exakt")  # type: ignore[call-overload]
    rs.david(X, Y, alternative="lesser")  # type: ignore[call-overload]


def a_scipy_script_keeps_its_types() -> float:
    from rankstats.scipy import stats
    from rankstats.scipy.stats import wilcoxon

    return float(stats.mannwhitneyu(X, X).pvalue + wilcoxon(X).pvalue + stats.norm.sf(1.0))
