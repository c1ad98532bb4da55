"""Our tests, with scipy's arguments and in its types."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any

import attrs
import numpy as np
import scipy.stats

from rankstats._engine.answers import Answer, announce
from rankstats._engine.calls import answer_call
from rankstats._engine.task import Task
from rankstats._errors import RankstatsValueError
from rankstats._inference.rank_test import RankTest
from rankstats._inference.rank_test_results import TOO_FEW
from rankstats._procedures.brunnermunzel import build_brunner_munzel
from rankstats._procedures.kruskal import Kruskal
from rankstats._procedures.mannwhitneyu import ALL_VALUES_EQUAL, build_mann_whitney
from rankstats._procedures.mood import Mood
from rankstats._procedures.wilcoxon import ALL_ZERO, SignedRank, build_signed_rank

# Kept now, since a script may put our functions in their place.
_SCIPY = dict(vars(scipy.stats))
# For equal values these two tests of scipy's give no warning.
_SILENT = ALL_VALUES_EQUAL, ALL_ZERO


@cache
def _model(name: str, is_single: bool) -> Any:
    """Return a result of the installed scipy, whose private class and dtypes vary by version."""
    x, y = np.array([[1, 5, 9, 4], [2, 8, 3, 11]], np.float32 if is_single else np.float64)
    return _SCIPY[name](x, y)


def _is_single(data: Mapping[str, Any]) -> bool:
    """Say whether numpy would work these samples in float32. float16 could not hold a statistic."""
    try:
        dtypes = [
            dtype
            for each in data.values()
            for dtype in (each.dtypes if hasattr(each, "columns") else [each.dtype])
        ]
        return np.result_type(*dtypes) in (np.float16, np.float32)
    except (AttributeError, TypeError, ValueError):  # lists, and dtypes that are not numpy's
        return False


def _run(name: str, test: RankTest[Any], data: Mapping[str, Any], *options: object) -> Any:
    axis, nan_policy, keepdims = options
    task = attrs.evolve(Task.of(test, nan_policy, None), refuses_too_few=False)
    answer = answer_call(task, data, axis, keepdims)
    ours, cautions = answer.result, answer.cautions
    announce(Answer(ours, {each: cautions[each] for each in cautions if each not in _SILENT}))
    model = _model(name, _is_single(data))

    def converted(value: Any, like: Any) -> Any:
        with np.errstate(under="ignore"):
            return np.array(value, np.result_type(like))[()]

    result = type(model)(*map(converted, ours, model))
    if isinstance(test, SignedRank) and test.method == "asymptotic":
        result.zstatistic = converted(ours.zstatistic, model.pvalue)
    return result


def mannwhitneyu(
    x: Any,
    y: Any,
    use_continuity: object = True,
    alternative: object = "two-sided",
    axis: object = 0,
    method: object = "auto",
    *,
    nan_policy: object = "propagate",
    keepdims: object = False,
) -> Any:
    """`rankstats.mannwhitneyu`, called like `scipy.stats.mannwhitneyu` and returning its types."""
    test = build_mann_whitney(use_continuity, alternative, method)
    return _run("mannwhitneyu", test, {"x": x, "y": y}, axis, nan_policy, keepdims)


def wilcoxon(
    x: Any,
    y: Any = None,
    zero_method: object = "wilcox",
    correction: object = False,
    alternative: object = "two-sided",
    method: object = "auto",
    *,
    axis: object = 0,
    nan_policy: object = "propagate",
    keepdims: object = False,
    mode: object = None,
    decimals: object = None,
) -> Any:
    """`rankstats.wilcoxon`, called like `scipy.stats.wilcoxon` and returning its types.

    `mode` is scipy's older name for `method`. `decimals` is ours, and ends the round-off warning.
    """
    method = method if mode is None else mode
    test = build_signed_rank(y is not None, zero_method, correction, alternative, method, decimals)
    data = {"x": x} if y is None else {"x": x, "y": y}
    return _run("wilcoxon", test, data, axis, nan_policy, keepdims)


def mood(
    x: Any,
    y: Any,
    axis: object = 0,
    alternative: object = "two-sided",
    *,
    nan_policy: object = "propagate",
    keepdims: object = False,
) -> Any:
    """`rankstats.mood`, called like `scipy.stats.mood` and returning its types."""
    test = Mood.from_options(alternative, "asymptotic")
    return _run("mood", test, {"x": x, "y": y}, axis, nan_policy, keepdims)


def kruskal(
    *samples: Any, nan_policy: object = "propagate", axis: object = 0, keepdims: object = False
) -> Any:
    """`rankstats.kruskal`, called like `scipy.stats.kruskal` and returning its types."""
    if len(samples) < 2:
        raise RankstatsValueError(f"kruskal needs two or more samples, got {len(samples)}", TOO_FEW)
    data = {f"samples[{place}]": sample for place, sample in enumerate(samples)}
    return _run("kruskal", Kruskal(), data, axis, nan_policy, keepdims)


def brunnermunzel(
    x: Any,
    y: Any,
    alternative: object = "two-sided",
    distribution: object = "t",
    nan_policy: object = "propagate",
    *,
    axis: object = 0,
    keepdims: object = False,
) -> Any:
    """`rankstats.brunnermunzel`, called like scipy's and returning its types."""
    test = build_brunner_munzel(alternative, distribution)
    return _run("brunnermunzel", test, {"x": x, "y": y}, axis, nan_policy, keepdims)


# They pickle and print under their public names.
for _function in mannwhitneyu, wilcoxon, mood, kruskal, brunnermunzel:
    _function.__module__ = "rankstats.scipy.stats"
