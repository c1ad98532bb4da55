"""The chi-square law."""

from __future__ import annotations

import numpy as np
from scipy.special import chdtr, chdtrc, gammaln

from rankstats._numbers import first_that_applies, plain
from rankstats._types import Number


def pvalue(statistic: Number, df: Number) -> tuple[Number, Number]:
    """Return the upper tail, and its logarithm."""
    p = plain(chdtrc(df, statistic))
    with np.errstate(all="ignore"):
        return p, first_that_applies(
            [(p < 1e-300, _far_tail), (True, _near_tail)], p, statistic, df
        )[0]


def _near_tail(p: Number, statistic: Number, df: Number) -> tuple[Number]:
    return (plain(np.where(p > 0.5, np.log1p(-chdtr(df, statistic)), np.log(p))),)


def _far_tail(p: Number, statistic: Number, df: Number) -> tuple[Number]:
    """Return log Γ(a, x)/Γ(a) by its asymptotic series, whose terms fall by (a − k)/x."""
    a, x = df / 2, statistic / 2
    term: Number = 1.0
    series: Number = 1.0
    for k in range(1, 500):
        term = term * (a - k) / x
        series = series + term
    return (plain((a - 1) * np.log(x) - x - gammaln(a) + np.log(series)),)
