"""Usage with pandas and polars, which must both run and pass `mypy --strict` with their types."""

from typing import Any

import pandas as pd
import polars as pl
from typing_extensions import assert_type

import rankstats as rs

X = [1.1, 2.3, 0.7, 4.2, 3.6, 5.9, 2.8]
Y = [0.4, 1.9, -0.3, 2.2, 1.0, 0.1, 3.0]


def series_give_floats(frame: pd.DataFrame, untyped: Any) -> list[float]:
    assert_type(rs.mannwhitneyu(frame, frame).pvalue, Any)
    assert_type(rs.mannwhitneyu(untyped, Y).pvalue, Any)
    assert_type(rs.hodges_lehmann(untyped, axis=-1).estimate, Any)
    assert_type(rs.hodges_lehmann(pl.DataFrame({"x": X})).estimate, Any)
    return [
        assert_type(rs.mood(pl.Series(X), pl.Series(Y)).pvalue, float),
        assert_type(rs.hodges_lehmann(pd.Series(X)).estimate, float),
        assert_type(rs.hodges_lehmann_2samp(frame["x"], frame["y"]).estimate, float),
        assert_type(rs.prob_superiority(frame["x"], Y).interval.low, float),
        assert_type(rs.wilcoxon(frame["x"], frame["y"], decimals=1).pvalue, float),
        assert_type(
            rs.mannwhitneyu(frame["x"], frame["y"], conf=0.9).hodges_lehmann.estimate, float
        ),
    ]
