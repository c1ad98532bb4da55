"""Ways in which one engine or another could hand us the wrong rows, or an error of its own."""

import sqlite3

import dask.dataframe as dd
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest
from support.groups import assert_same_table, heard

from rankstats import RankstatsError, compare_groups, wilcoxon

RNG = np.random.default_rng(0)
LEFT = pd.DataFrame({"id": range(60), "g": [0, 1] * 30, "u": RNG.normal(size=60) * 10})
RIGHT = pd.DataFrame({"id": range(60), "v": LEFT.u + 5, "w": RNG.normal(size=60)})


@pytest.mark.parametrize("column", ["u", "v", "w"])
def test_the_columns_of_a_duckdb_join_are_not_counted_with_its_hidden_key(column):
    connection = duckdb.connect()
    joined = connection.from_df(LEFT).set_alias("a").join(connection.from_df(RIGHT), "id")
    wanted = heard(compare_groups, column, "g", data=LEFT.merge(RIGHT))
    assert_same_table(heard(compare_groups, column, "g", data=joined), wanted)


@pytest.mark.parametrize("backend", ["duckdb", "sqlite"])
def test_a_random_filter_in_ibis_chooses_the_same_rows_for_every_feature(backend):
    ibis = pytest.importorskip("ibis")
    frame = pd.DataFrame({"g": [0, 1] * 500, "a": np.arange(1000.0), "b": np.arange(1000.0)})
    if backend == "sqlite":
        frame.to_sql("t", connection := sqlite3.connect(":memory:"))
    else:
        (connection := duckdb.connect()).from_df(frame).create("t")
    table = getattr(ibis, backend).from_connection(connection).table("t")
    half = "select * from t where random() > 0"
    chosen = (
        table.filter(ibis.random() < 0.5)
        if backend == "duckdb"
        else ibis.get_backend(table).sql(half)
    )
    for _ in range(3):
        result = compare_groups(["a", "b"], "g", data=chosen)
        assert result.n_x[0, 0] == result.n_x[0, 1] < 500
        assert result.statistic[0, 0] == result.statistic[0, 1]


@pytest.mark.parametrize(("kind", "decimals"), [("REAL", None), ("REAL", 1), ("INTEGER", -1)])
def test_text_among_sqlites_numbers_is_refused(kind, decimals):
    ibis = pytest.importorskip("ibis")
    connection = sqlite3.connect(":memory:")
    connection.execute(f"create table t (v {kind}, g INTEGER)")
    connection.executemany("insert into t values (?, ?)", [(10, 0), ("<5", 0), (30, 1), (40, 1)])
    table = ibis.sqlite.from_connection(connection).table("t")
    with pytest.raises(RankstatsError, match="<5"):
        compare_groups("v", "g", data=table, decimals=decimals)
    with pytest.raises(RankstatsError, match="<5"):
        wilcoxon(table.v)


def test_an_ibis_table_without_data_is_refused():
    table = pytest.importorskip("ibis").table({"v": "float64", "g": "int64"})
    with pytest.raises(RankstatsError, match="unbound"):
        compare_groups("v", "g", data=table)
    with pytest.raises(RankstatsError, match="unbound"):
        wilcoxon(table.v)


def test_a_label_beyond_pythons_dates_is_refused():
    table = duckdb.sql("from (values (1, 'infinity'::date), (2, '2020-01-01'::date)) t(v, g)")
    with pytest.raises(RankstatsError, match="cast it to text"):
        compare_groups("v", "g", data=table)


def test_a_lazy_column_is_refused_under_its_own_name():
    table = pl.LazyFrame({"mass": [b"1", b"x"], "g": [0, 1]})
    with pytest.raises(RankstatsError, match="'mass'") as caught:
        compare_groups("mass", "g", data=table)
    assert "v0" not in caught.value.msg


def test_arrays_made_from_a_shuffled_dask_frame_are_doubted_and_its_columns_are_not():
    left = dd.from_pandas(LEFT, 3)
    joined = left.merge(dd.from_pandas(RIGHT, 4), on="id")
    assert 15 in heard(wilcoxon, joined.v.values, joined.u.values)[1]
    assert 15 in heard(compare_groups, joined.v.values, joined.g)[1]
    result, codes = heard(wilcoxon, joined.v, joined.u, conf=0.95, decimals=6)
    assert result.hodges_lehmann.estimate == 5 and 15 not in codes
    assert 15 not in heard(wilcoxon, left.u.values, left.id.values)[1]


def test_paired_dask_frames_that_lost_different_rows_are_doubted():
    before = pd.DataFrame({"a": [50, None, 70, 80, 90, 100, 110, 120.0]})
    after = pd.DataFrame({"a": [52, 63, 74, 85, 96, 107, 118, None]})
    x, y = dd.from_pandas(after, 2), dd.from_pandas(before, 2)
    assert 15 in heard(wilcoxon, x.dropna(), y.dropna())[1]
    assert 15 not in heard(wilcoxon, x, y, nan_policy="omit")[1]
