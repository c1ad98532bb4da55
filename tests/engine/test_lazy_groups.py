"""Lazy tables, Dask arrays and threads. Expected results are those for data in memory."""

import datetime
import sys
from decimal import Decimal

import dask
import dask.array as da
import dask.dataframe as dd
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest
from distributed import Client, LocalCluster
from scipy import sparse
from support.groups import assert_same_table, heard

from rankstats import RankstatsError, RankstatsValueError, compare_groups, kruskal

RNG = np.random.default_rng(0)
CODES, WHOLES = RNG.integers(0, 3, 120), RNG.integers(1, 12, 120)
FRAME = pd.DataFrame(
    {
        "text": np.array(["b", "a", "c"], object)[CODES],
        "number": 10 * CODES,
        "flag": CODES > 0,
        "day": pd.Timestamp("2020-01-01") + pd.to_timedelta(CODES, "D"),
        "level": pd.Categorical.from_codes(CODES, ["low", "mid", "high", "unused"], ordered=True),
        "value": WHOLES + CODES,
        "rows": np.where(RNG.random(120) < 0.1, np.nan, WHOLES / 4),
        "wide": 2**60 + WHOLES,
        "wait": pd.to_timedelta(WHOLES, "s"),
        "grade": pd.Categorical.from_codes(WHOLES % 3, ["poor", "fair", "good"], ordered=True),
        "times": RNG.integers(0, 4, 120),
    }
)
FRAME.loc[::17, ["text", "level"]] = None


def as_polars(frame):
    ordered = frame.select_dtypes("category")
    enums = {name: pl.Enum(list(column.cat.categories)) for name, column in ordered.items()}
    return pl.from_pandas(frame).cast(enums).lazy()


ENGINES = {
    "duckdb": lambda frame: duckdb.connect(config={"threads": 1}).from_df(frame),
    "polars": as_polars,
    "dask": lambda frame: dd.from_pandas(frame, npartitions=3),
}


@pytest.fixture(autouse=True)
def in_this_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.fixture(params=ENGINES)
def lazy(request):
    return ENGINES[request.param]


def assert_same_as_in_memory(table, frame, values, groups, **options):
    found = heard(compare_groups, values, groups, data=table, **options)
    expected = heard(compare_groups, values, groups, data=frame, **options)
    assert_same_table(found, expected)
    assert found[0].labels == expected[0].labels


@pytest.mark.parametrize("groups", ["text", "number", "flag", "day", "level"])
def test_every_kind_of_label(lazy, groups):
    assert_same_as_in_memory(lazy(FRAME), FRAME, "value", groups)


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (["value", "rows", "wide"], {"rest": True}),
        (["rows"], {"nan_policy": "propagate"}),
        ("rows", {"counts": "times", "control": "b", "effect": "ratio"}),
        ("times", {"counts": "times", "test": "dunn"}),
        ("wait", {}),
        ("flag", {"effect": "superiority"}),
        ("grade", {"effect": "superiority"}),
    ],
    ids=str,
)
def test_every_kind_of_value(lazy, values, options):
    assert_same_as_in_memory(lazy(FRAME), FRAME, values, "text", **options)


def test_nulls_leave_integers_exact(lazy):
    frame = FRAME[["wide", "number", "flag"]].convert_dtypes()
    frame.iloc[:3, 0] = frame.iloc[2:6, 1] = frame.iloc[5:8, 2] = pd.NA
    for groups in "number", "flag":
        assert_same_as_in_memory(lazy(frame), frame, "wide", groups)


def test_decimals_and_dates_from_sql():
    rows = "select (i % 7 / 10)::decimal(9, 2) v, date '2020-01-01' + (i % 2)::int g"
    table = duckdb.connect().sql(f"{rows} from range(40) t(i)")
    days = [datetime.date(2020, 1, 1 + i % 2) for i in range(40)]
    columns = {"v": [Decimal(i % 7) / 10 for i in range(40)], "g": days}
    assert_same_as_in_memory(table, columns, "v", "g")


def test_intervals_from_sql_are_durations_unless_they_hold_months():
    rows = "select case when i > 0 then to_days(i) + to_hours(i) end d, to_months(i) m, i % 2 g"
    table = duckdb.connect().sql(f"{rows} from (select range::int i from range(20))")
    waits = [datetime.timedelta(hours=25 * i) if i else None for i in range(20)]
    assert_same_as_in_memory(table, {"d": waits, "g": np.arange(20) % 2}, "d", "g")
    with pytest.raises(RankstatsError, match="months, whose length varies"):
        compare_groups("m", "g", data=table)


def test_kruskal(lazy):
    options = {"groups": "text", "nan_policy": "omit"}
    tables = [heard(kruskal, ["value", "rows"], data=t, **options) for t in (lazy(FRAME), FRAME)]
    assert_same_table(*tables)
    assert tables[0][0].labels == ("value", "rows")


@pytest.mark.parametrize(
    ("values", "options", "words"),
    [
        ("valeu", {}, "no column 'valeu'.*'value'"),
        ("value", {"subject": "times"}, r"\.collect\(\) in polars, \.df\(\) in DuckDB"),
        ("value", {"counts": "rows"}, "counts"),
        ("rows", {"nan_policy": "raise"}, "column 'rows' of data contains NaN"),
        ("text", {}, "column 'text' of data holds"),
    ],
)
def test_refusals(lazy, values, options, words):
    with pytest.raises(RankstatsError, match=words):
        compare_groups(values, "number", data=lazy(FRAME), **options)


def test_a_table_with_no_rows_has_no_groups(lazy):
    with pytest.raises(RankstatsValueError, match="at least two groups"):
        compare_groups("value", "number", data=lazy(FRAME[["value", "number"]][:0]))


def test_a_missing_narwhals_says_what_to_install(monkeypatch):
    table = pytest.importorskip("duckdb").from_df(FRAME)
    monkeypatch.setitem(sys.modules, "narwhals", None)
    with pytest.raises(ImportError, match=r"pip install narwhals.*rankstats\[lazy\]"):
        compare_groups("value", "text", data=table)
    assert compare_groups("value", "text", data=FRAME).x == ("a", "a", "b")


def test_an_old_narwhals_is_named(monkeypatch):
    monkeypatch.setattr("narwhals.__version__", "2.9.0")
    table = pl.LazyFrame({"v": [1, 2, 3, 4], "g": list("aabb")})
    with pytest.raises(ImportError, match=r"narwhals 2\.20 or later, but 2\.9\.0 is installed"):
        compare_groups("v", "g", data=table)


MATRIX = FRAME[["value", "rows", "times"]].to_numpy()
ROUTES = [
    {},
    {"rest": True, "effect": None},
    {"counts": WHOLES, "control": 1},
    {"subject": FRAME.groupby("number").cumcount().to_numpy()},
]


@pytest.mark.parametrize("options", ROUTES, ids=lambda each: "-".join(each))
def test_dask_arrays(options):
    for values in MATRIX, MATRIX[:, 1], np.ma.masked_equal(MATRIX, 2), FRAME["wait"].to_numpy():
        chunked = da.from_array(values, (50, 2)[: values.ndim]), da.from_array(CODES, 70)
        expected = heard(compare_groups, values, CODES, **options)
        assert_same_table(heard(compare_groups, *chunked, **options), expected)


def test_dask_columns_without_data():
    table, names = ENGINES["dask"](FRAME), ["value", "times"]
    found = heard(compare_groups, table[names], table["level"], counts=table["value"])
    assert_same_table(found, heard(compare_groups, names, "level", data=FRAME, counts="value"))
    assert found[0].labels == ("value", "times")


def test_a_real_cluster():
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster) as client,
        dask.config.set(scheduler=client),
    ):
        assert_same_as_in_memory(ENGINES["dask"](FRAME), FRAME, ["value", "rows"], "level")
        for options in ROUTES:
            found = heard(compare_groups, da.from_array(MATRIX, (50, 2)), CODES, **options)
            assert_same_table(found, heard(compare_groups, MATRIX, CODES, **options))


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix, da.from_array])
def test_workers_never_change_a_result(form):
    rng = np.random.default_rng(1)
    values, groups = form(rng.poisson(1, (3000, 200)) / 4), np.arange(3000) % 3
    for options in [*ROUTES[:2], {"subject": np.arange(3000) // 3, "effect": None}]:
        one, three = (compare_groups(values, groups, workers=n, **options) for n in (1, 3))
        assert one == three
    assert kruskal(values, groups=groups, workers=1) == kruskal(values, groups=groups, workers=3)


def test_a_dask_arrays_key_is_not_the_measurements_name():
    assert compare_groups(da.arange(20), [0, 1] * 10).name is None
