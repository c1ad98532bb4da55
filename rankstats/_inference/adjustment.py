"""P-values adjusted for the number of tests, a family in each row."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Literal

import numpy as np

from rankstats._numbers import arange
from rankstats._types import Floats, Ints

Adjustment = Literal["holm", "bonferroni", "bh", "by"]

NAMES = {
    "holm": "Holm",
    "bonferroni": "Bonferroni",
    "bh": "Benjamini-Hochberg",
    "by": "Benjamini-Yekutieli",
}
_AT_ONCE = 2**17  # p-values. A family can have so many that a few copies of it would matter.


def adjusted(p: Floats, method: str) -> Floats:
    """Adjust each row, neither changing nor counting NaN."""
    if len(p) > 1 and p.size > _AT_ONCE:
        result, step = np.empty(p.shape), max(1, _AT_ONCE // p.shape[1])
        for start in range(0, len(p), step):
            result[start : start + step] = _adjusted(p[start : start + step], method)
        return result
    return _adjusted(p, method)


def _adjusted(p: Floats, method: str) -> Floats:
    count = (p == p).sum(axis=1, dtype=np.int64, keepdims=True)
    if method == "bonferroni":
        result: Floats = count * p
        return np.minimum(result, 1.0, out=result)
    if method == "holm" and len(p) == 1 and p.size > 100:
        # The first half of the steps multiply by count/2 or more, and so reach 1 unless p is small.
        small = p < 2.001 / max(1, count.item())
        if 2 * np.count_nonzero(small) < count:
            result = np.where(p == p, 1.0, p)
            result[small] = _stepwise(p[small][None], count, method)[0]
            return result
    return _stepwise(p, count, method)


def _stepwise(p: Floats, count: Ints, method: str) -> Floats:
    """Step through the p-values in order: up from the least for Holm, and else down to it."""
    result = np.fmin(p, 2.0, order="C")  # NaN would keep numpy from its fast sort
    order, families, width = result.argsort(), arange(len(p))[:, None], p.shape[1]
    starts = range(0, width, _AT_ONCE)
    factor = count * _harmonic_numbers(count) if method == "by" else count
    bound: Floats | float = 0.0 if method == "holm" else 1.0  # carried from one stretch to the next
    for start in starts if method == "holm" else reversed(starts):
        own = order[:, start : start + _AT_ONCE]
        rising, rank = p[families, own], arange(start + 1, start + 1 + own.shape[1])
        if method == "holm":
            steps = np.maximum(np.maximum.accumulate((count + 1 - rank) * rising, axis=1), bound)
            steps, bound = np.minimum(steps, 1.0), steps[:, -1:]
        else:
            steps = np.fmin.accumulate((factor / rank * rising)[:, ::-1], axis=1)[:, ::-1]
            steps = np.minimum(steps, bound)
            bound = np.fmin(steps[:, :1], 1.0)
        result[families, own] = steps
    return result


def _harmonic_numbers(count: Ints) -> Floats:
    terms = np.arange(count.max(initial=0) + 1.0)
    np.divide(1, terms[1:], out=terms[1:])
    return np.cumsum(terms, out=terms)[count]


def adjusted_table(p: Floats, method: str, within: str | None, level_sizes: Ints) -> Floats:
    """Adjust a table of (comparisons, features), whose levels follow one another."""
    by_feature = p.T.reshape(-1, len(p))  # as the table is stored
    if within is None:
        result = adjusted(by_feature.reshape(1, -1), method)
    elif within == "feature":
        result = adjusted(by_feature, method)
    elif within == "comparison":
        result = adjusted(by_feature.T, method).T
    else:  # levels with as many comparisons make families of one size, and so one batch
        result, starts = np.empty(by_feature.shape), np.cumsum(level_sizes) - level_sizes
        for size in np.unique(level_sizes[level_sizes > 0]).tolist():
            places = np.add.outer(starts[level_sizes == size], arange(size))
            families = by_feature.T[places]
            found = adjusted(families.reshape(len(places), -1), method)
            result.T[places] = found.reshape(families.shape)
    return result.reshape(p.T.shape).T


def conf_of_each(conf: float, count: int) -> float:
    """Return the level at which so many intervals hold together, by Bonferroni's rule."""
    if count <= 1:
        return conf
    return min(float(1 - (1 - Fraction(repr(conf))) / count), math.nextafter(1, 0))
