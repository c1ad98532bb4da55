"""P-values adjusted for the number of tests."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, ValuesView
from typing import Any

import numpy as np

from rankstats import _options as options
from rankstats._engine.answers import warn
from rankstats._engine.calls import floats_along, read_floats
from rankstats._errors import (
    MISALIGNED,
    UNUSABLE_DATA,
    RankstatsValueError,
)
from rankstats._inference.adjustment import NAMES, Adjustment, adjusted
from rankstats._readers.counts import Data
from rankstats._types import Axis, Floats

_BAD_OPTION = 2


def adjust_pvalues(pvalues: Data, method: Adjustment = "holm", *, axis: Axis = None) -> Any:
    """Adjust p-values for the number of tests, as R's ``p.adjust`` does.

    Parameters
    ----------
    pvalues : array_like
        Numbers between 0 and 1, or the results of tests. A missing one stays NaN, and is not
        counted as a test.
    method : {"holm", "bonferroni", "bh", "by"}
        The first two bound the chance of any false rejection. Benjamini and Hochberg's "bh" bounds
        the expected share of them, and Benjamini and Yekutieli's "by" does so under any dependence.
    axis : int, tuple of int or None, default None
        The axis that holds one family of tests. None makes all the p-values one family.

    Returns
    -------
    ndarray
        The adjusted p-values, in the same shape.

    Examples
    --------
    >>> from rankstats import adjust_pvalues
    >>> adjust_pvalues([0.01, 0.04, None, 0.03]).tolist()
    [0.03, 0.06, nan, 0.06]
    """
    name = options.choice("method", method, tuple(NAMES), _BAD_OPTION)
    p = read_floats(_pvalues_of(pvalues), "pvalues")
    if (outside := (p < 0) | (p > 1)).any():
        raise RankstatsValueError(
            f"p-values must be between 0 and 1, got {p[outside][0]:g}", UNUSABLE_DATA
        )
    result = floats_along(lambda rows: adjusted(rows, name), p, axis)
    if (axis is None or np.size(axis) == 2) and _is_symmetric(p):
        message = (
            "pvalues is a symmetric square table, which holds each p-value twice, and each was "
            "counted as two tests; pass each once, as "
            f"numpy.asarray(pvalues)[numpy.triu_indices({len(p)}, 1)]"
        )
        warn(MISALIGNED, message, result)
    return result


def _pvalues_of(given: Any) -> object:
    """Replace test results with their p-values. Most would be read as pairs, statistic and all."""
    if hasattr(type(given), "__array__") or hasattr(type(given), "__dask_graph__"):
        holds_objects = (
            isinstance(dtype := getattr(given, "dtype", None), np.dtype) and dtype.hasobject
        )
        return _pvalues_of(np.asanyarray(given).tolist()) if holds_objects else given
    if hasattr(type(given), "pvalue") or "pvalue" in getattr(given, "__dict__", ()):
        return given.pvalue
    if isinstance(given, (list, tuple, Iterator, ValuesView, deque)):
        found = [each if type(each) is float else _pvalues_of(each) for each in given]
        if len({each.shape for each in found if isinstance(each, np.ndarray)}) > 1:
            raise RankstatsValueError(
                "the entries of pvalues hold different numbers of p-values; join them, as "
                "numpy.concatenate([numpy.ravel(result.pvalue) for result in results]) does",
                UNUSABLE_DATA,
            )
        return found
    return given


def _is_symmetric(p: Floats) -> bool:
    if p.ndim != 2 or p.shape[0] != p.shape[1] or not np.array_equal(p, p.T, equal_nan=True):
        return False
    is_constant = (p == p[:1, :1]).all()  # and so symmetric by accident
    return not is_constant and not np.isnan(p[np.triu_indices(len(p), 1)]).all()
