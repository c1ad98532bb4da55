"""Student's t law."""

from __future__ import annotations

import numpy as np
from scipy.special import betaln, stdtr

from rankstats._laws.tails import doubled
from rankstats._numbers import absolute, first_that_applies, plain
from rankstats._types import Number


def pvalue(t: Number, df: Number, alternative: str) -> tuple[Number, Number]:
    """Return the p-value of t, and its logarithm."""
    lower = -absolute(t) if alternative == "two-sided" else t if alternative == "less" else -t
    p = plain(stdtr(df, lower))
    with np.errstate(all="ignore"):
        (log_p,) = first_that_applies([(p < 1e-300, _far_tail), (True, _near_tail)], p, lower, df)
    return doubled(p, log_p) if alternative == "two-sided" else (p, log_p)


def _near_tail(p: Number, t: Number, df: Number) -> tuple[Number]:
    return (plain(np.where(t > 0, np.log1p(-stdtr(df, -t)), np.log(p))),)


def _far_tail(p: Number, t: Number, df: Number) -> tuple[Number]:
    """Return the log of ½·I(df/(df + t²); df/2, ½), by its hypergeometric series in −df/t².

    The tail underflows only where t² > 1,000, so each term is under a hundredth of the last.
    """
    a, odds = df / 2, df / (t * t)
    term: Number = 1.0
    series: Number = 1.0
    for k in range(8):
        term = -term * odds * (k + 0.5) / (a + 1 + k)
        series = series + term
    log_front = -a * np.log1p(1 / odds) + np.log1p(odds) / 2 - np.log(df) - betaln(a, 0.5)
    return (plain(log_front + np.log(series)),)
