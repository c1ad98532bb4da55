"""Samples are matched by position, with a word where their labels disagree."""

import re

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from support.containers import MyFrame

from rankstats import (
    AlgorithmicWarning,
    RankstatsValueError,
    hodges_lehmann_2samp,
    mannwhitneyu,
    wilcoxon,
)

AGE, KG = np.arange(30.0, 39), np.arange(70.0, 79)


def labelled(columns):
    values = np.transpose(list(columns.values()))
    return xr.DataArray(values, dims=["row", "what"], coords={"what": list(columns)})


FRAMES = [pd.DataFrame, MyFrame, pl.DataFrame, pa.table, labelled]


def warned(function, *samples, **options):
    with pytest.warns(AlgorithmicWarning) as caught:
        result = function(*samples, **options)
    (warning,) = caught
    assert warning.message.errno == 15
    assert np.all(result.errno == 15)
    return result, warning.message.msg


def follow(message, x, y):
    return eval(re.search("pass (.*?)( \\(in .*)?$", message)[1], {"x": x, "y": y, "numpy": np})


@pytest.mark.parametrize("make_x", FRAMES)
@pytest.mark.parametrize("make_y", FRAMES)
def test_columns_in_another_order_are_refused_with_advice_that_works(make_x, make_y):
    x, y = make_x({"age": AGE + 1, "kg": KG + 2}), make_y({"kg": KG, "age": AGE})
    with pytest.raises(RankstatsValueError, match="another order") as caught:
        hodges_lehmann_2samp(x, y)
    assert caught.value.errno == 10
    assert hodges_lehmann_2samp(x, follow(caught.value.msg, x, y)).estimate.tolist() == [1, 2]


@pytest.mark.parametrize("make", FRAMES)
def test_shared_columns_at_other_positions_warn(make):
    x = make({"age": AGE, "kg": KG, "u": AGE})
    result, message = warned(mannwhitneyu, x, make({"kg": KG, "age": AGE, "v": AGE}), conf=0.9)
    assert result.hodges_lehmann.estimate.tolist() == [-40, 40, 0]
    assert "'age'" in message
    assert not mannwhitneyu(x, make({"age": AGE, "mass": KG, "v": AGE})).errno.any()


def test_row_labels_matter_only_where_they_label_the_slices():
    x = pd.DataFrame([AGE + 1, KG + 2], index=["age", "kg"])
    y = pd.DataFrame([KG, AGE], index=["kg", "age"])
    with pytest.raises(RankstatsValueError, match="another order") as caught:
        hodges_lehmann_2samp(x, y, axis=1)
    fixed = follow(caught.value.msg, x, y)
    assert hodges_lehmann_2samp(x, fixed, axis=1).estimate.tolist() == [1, 2]
    assert not mannwhitneyu(x, y).errno.any()


@pytest.mark.parametrize(
    "ids",
    [list(range(9)), list("abcdefghi"), [np.nan, *range(8)], pd.date_range("2020", periods=9)],
)
@pytest.mark.parametrize("make", [pd.Series, pd.DataFrame, lambda s: xr.DataArray(s, dims="id")])
def test_pairs_with_the_same_ids_in_another_order_warn(ids, make):
    before = pd.Series(AGE, ids)
    x, y = make(before + 1), make(before[::-1])
    result, message = warned(wilcoxon, x, y)
    assert np.all(result.w_plus == wilcoxon(AGE + 1, AGE[::-1]).w_plus)
    assert np.all(wilcoxon(x, follow(message, x, y)).w_minus == 0)
    assert not np.any(wilcoxon(make(before.iloc[5:]), make(before.iloc[:4])).errno)
    warned(wilcoxon, make(before.iloc[1:]), make(before.iloc[:-1]))


def test_a_vector_spread_over_the_slices_warns():
    frame = pd.DataFrame({"a": AGE, "b": KG})
    x, y = frame[["a"]], frame["b"]
    result, message = warned(mannwhitneyu, x, y)
    assert result.pvalue.tolist() == [mannwhitneyu(AGE, [kg]).pvalue for kg in KG]
    fixed = eval(re.search(r"and (numpy.*) do,", message)[1], {"y": y, "numpy": np})
    assert mannwhitneyu(x, fixed).pvalue.tolist() == [mannwhitneyu(AGE, KG).pvalue]
    assert mannwhitneyu(x, y.to_frame()).pvalue == mannwhitneyu(x, fixed).pvalue
    assert not mannwhitneyu(frame.T, y, axis=1).errno.any()


def test_dimensions_in_another_order_warn():
    x = xr.DataArray(np.arange(81).reshape(9, 9), dims=["row", "metric"])
    _, message = warned(hodges_lehmann_2samp, x + 1, x.T)
    assert (hodges_lehmann_2samp(x + 1, follow(message, x, x.T)).estimate == 1).all()


@pytest.mark.parametrize(
    "index",
    [lambda k: pd.Index([k, None], dtype="Int64"), lambda k: pd.Index([{k}, {0}], dtype=object)],
)
@pytest.mark.parametrize(("test", "axis"), [(mannwhitneyu, 1), (wilcoxon, 0)])
def test_labels_that_are_hard_to_compare_do_no_harm(index, test, axis):
    x, y = pd.DataFrame([[1, 2], [3, 4]], index(1)), pd.DataFrame([[0, 7], [9, 8]], index(2))
    assert not test(x, y, axis=axis).errno.any()
