"""A table with a column for each group gives what its long form gives."""

import dask.dataframe as dd
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import stats
from support.groups import assert_same_table, heard

from rankstats import Counts, RankstatsError, compare_groups, friedman, kruskal

SHEET = pd.DataFrame(
    {
        "wild": [4.0, 6.5, 5, 7, 5, 3, 8],
        "knock-out": [9.0, 7, None, 12, 8.5, None, None],
        "double": [11, 14, 9, 15, 12, 13, 10],
    }
)
LONG = SHEET.reset_index().melt("index")
LONG["variable"] = pd.Categorical(LONG.variable, SHEET.columns)
IN_MEMORY = {
    "pandas": lambda sheet: sheet,
    "polars": pl.from_pandas,
    "arrow": lambda sheet: pa.Table.from_pandas(sheet, preserve_index=False),
    "mapping": lambda sheet: sheet.to_dict("list"),
}
LAZY = {
    "polars lazy": lambda sheet: pl.from_pandas(sheet).lazy(),
    "duckdb": duckdb.connect().from_df,
    "dask": lambda sheet: dd.from_pandas(sheet, 2),
}
RAGGED = {
    "ragged": lambda sheet: {name: column.dropna() for name, column in sheet.items()},
    "counts": lambda sheet: {
        name: Counts(*np.unique(column.dropna(), return_counts=True))
        for name, column in sheet.items()
    },
}
FORMS = IN_MEMORY | LAZY | RAGGED


@pytest.mark.parametrize("options", [{}, {"control": "wild"}, {"rest": True}, {"test": "dunn"}])
@pytest.mark.parametrize("form", FORMS)
def test_each_column_is_a_group_in_the_tables_order(form, options):
    wanted = heard(compare_groups, "value", "variable", data=LONG, **options)
    found = heard(compare_groups, FORMS[form](SHEET), **options)
    assert_same_table(found, wanted, ["notes", "name"])


@pytest.mark.parametrize("form", IN_MEMORY)
def test_each_row_is_a_subject_if_paired(form):
    wanted = heard(compare_groups, "value", "variable", subject="index", data=LONG)
    found = heard(compare_groups, FORMS[form](SHEET), paired=True)
    assert_same_table(found, wanted, ["name"])


@pytest.mark.parametrize("form", IN_MEMORY | LAZY)
def test_some_columns_can_be_named_within_levels(form):
    sheet = SHEET.assign(plate=list("pqpqpqp"), remark="text")
    long = LONG.assign(plate=list("pqpqpqp") * 3).query("variable != 'knock-out'")
    wanted = heard(compare_groups, "value", "variable", by="plate", data=long)
    found = heard(compare_groups, ["wild", "double"], by="plate", data=FORMS[form](sheet))
    assert_same_table(found, wanted, ["name"])
    assert found[0].to_frame().plate.tolist() == ["p", "q"]


@pytest.mark.parametrize("form", FORMS)
def test_kruskal_follows_its_own_nan_policy(form):
    wanted = stats.kruskal(*(column.dropna() for _, column in SHEET.items()))
    assert tuple(kruskal(FORMS[form](SHEET), nan_policy="omit")) == pytest.approx(wanted, rel=1e-12)
    assert np.isnan(kruskal(FORMS[form](SHEET)).pvalue) == (form not in RAGGED)


def test_the_columns_of_a_matrix_are_numbered():
    result, _ = heard(compare_groups, SHEET.to_numpy())
    assert (result.x, result.y, result.n_y.tolist()) == ((0, 0, 1), (1, 2, 2), [4, 7, 7])


def test_an_empty_column_is_a_group_without_an_answer():
    result, codes = heard(compare_groups, {"a": [1, 2, 3], "b": [], "c": [2, 5, 7]})
    assert np.isnan(result.pvalue).tolist() == [True, False, True] and 13 in codes


def test_paired_series_whose_labels_have_moved_are_doubted():
    sheet = {"a": SHEET.wild, "b": SHEET.double[::-1]}
    assert 15 in heard(compare_groups, sheet, paired=True)[1]


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        ((SHEET, SHEET.columns), {}, "if each column is a group, leave out groups$"),
        ((SHEET.wild,), {}, "groups is missing"),
        ((SHEET[["wild"]],), {}, "at least two different columns"),
        ((SHEET.assign(mouse="m"),), {}, "column 'mouse' of values holds text"),
        ((RAGGED["ragged"](SHEET),), {"paired": True}, "must line up"),
        ((LAZY["duckdb"](SHEET),), {"paired": True}, r"needs every row.*\.df\(\)"),
        ((SHEET,), {"subject": SHEET.index}, "paired=True"),
        ((SHEET,), {"paired": True, "rest": True}, "independent groups"),
    ],
)
def test_refusals(arguments, options, words):
    with pytest.raises(RankstatsError, match=words):
        compare_groups(*arguments, **options)


@pytest.mark.parametrize("table", [{"a": [], "b": []}, np.zeros((0, 3))])
def test_matched_groups_without_a_row_are_refused(table):
    with pytest.raises(RankstatsError, match="has no rows"):
        compare_groups(table, paired=True)
    with pytest.raises(RankstatsError, match="has no rows"):
        friedman(pd.DataFrame(table))
