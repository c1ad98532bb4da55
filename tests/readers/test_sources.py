"""Every source is evaluated once, whatever the roles and kinds of its columns.

The expected table is that of the same columns as plain lists, which other tests hold to the
two-sample functions.
"""

import datetime
import zoneinfo
from decimal import Decimal

import dask
import dask.array as da
import dask.dataframe as dd
import duckdb
import narwhals as nw
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_array_equal
from support.groups import assert_same_table, heard
from support.sources import LAZY, SOURCES, WHOLE, Rows, as_arrow, as_polars, spark_session

from rankstats import (
    RankstatsError,
    compare_groups,
    hodges_lehmann,
    hodges_lehmann_2samp,
    kruskal,
    wilcoxon,
)
from rankstats._readers.tables.opening import open_table

RNG = np.random.default_rng(0)
CODES, WHOLES = np.arange(60) % 3, RNG.integers(1, 12, 60)
# The clocks in Berlin went back between the first two of these.
HOURS = pd.date_range("2023-10-29 00:00", periods=3, freq="60min", tz="UTC").tz_convert(
    "Europe/Berlin"
)
FRAME = pd.DataFrame(
    {
        "text": np.where(np.arange(60) % 17, np.array(["b", "a", "é"], object)[CODES], None),
        "number": 10 * CODES,
        "flag": CODES > 0,
        "float32": (np.array([0.1, 0.2, 0.7])[CODES]).astype(np.float32),
        "hour": HOURS[CODES],
        "lag": pd.to_timedelta(CODES, "D"),
        "level": pd.Categorical.from_codes(CODES, ["low", "mid", "high", "unused"], ordered=True),
        "whole": WHOLES + 3 * CODES,
        "gaps": np.where(RNG.random(60) < 0.1, np.nan, WHOLES / 4),
        "single": (WHOLES / 10).astype(np.float32),
        "long": 2**60 + WHOLES,
        "money": [Decimal(int(each)) / 100 for each in WHOLES],
        "wait": pd.to_timedelta(WHOLES, "s"),
        "grade": pd.Categorical.from_codes(WHOLES % 3, ["poor", "fair", "good"], ordered=True),
        "times": RNG.integers(0, 4, 60),
        "id": np.arange(60) // 3,
    }
)
# The kinds of column that an engine does not have.
LACKING = {
    "ibis": {"level", "grade"},
    "spark": {"level", "grade"},
    "ibis on sqlite": {"level", "grade", "hour", "lag", "wait", "money", "float32", "single"},
}
CALLS = {
    **{f"groups: {name}": ("whole", name, {}) for name in FRAME.columns[:7]},
    **{f"values: {name}": (name, "text", {}) for name in FRAME.columns[8:13]},
    "values: grade": ("grade", "text", {"effect": "superiority"}),
    "features of one kind": (["whole", "times", "long"], "text", {"rest": True}),
    "features of each kind": (["gaps", "whole", "wait", "money", "single", "flag"], "text", {}),
    "features that are categories": (["grade", "level", "whole"], "text", {"effect": None}),
    "counts": (["gaps", "whole"], "text", {"counts": "times", "control": "b"}),
    "one column in two roles": (["times", "times"], "number", {"counts": "times"}),
    "decimals": (["gaps", "whole"], "text", {"decimals": 0}),
    "subject": (["gaps", "whole"], "text", {"subject": "id"}),
    "control: float32": ("whole", "float32", {"control": 0.1}),
    "control: duration": ("whole", "lag", {"control": datetime.timedelta(0)}),
    "control: hour": ("whole", "hour", {"control": HOURS[1].to_pydatetime()}),
}


@pytest.fixture(autouse=True)
def in_this_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


def instants(labels):
    return labels and [
        each.timestamp() if isinstance(each, datetime.datetime) else each for each in labels
    ]


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("source", SOURCES)
def test_one_evaluation_gives_the_answer_of_plain_columns(source, call):
    values, groups, options = CALLS[call]
    roles = [options[role] for role in ("counts", "subject") if role in options]
    used = list(dict.fromkeys([groups, *np.atleast_1d(values).tolist(), *roles]))
    if LACKING.get(source, set()) & set(used):
        pytest.skip("the engine has no such type")
    rows = Rows(FRAME[used])
    table = SOURCES[source](rows)
    if "subject" in options and source in LAZY:
        with pytest.raises(RankstatsError, match="subject= needs every row"):
            compare_groups(values, groups, data=table, **options)
        assert rows.evaluations == 0
        return

    found = heard(compare_groups, values, groups, data=table, **options)
    assert rows.evaluations == 1
    plain = {name: FRAME[name].array for name in used}
    expected = heard(compare_groups, values, groups, data=plain, **options)
    for field in "x", "y", "groups":
        assert instants(getattr(found[0], field)) == instants(getattr(expected[0], field))
    assert found[0].labels == expected[0].labels
    shown_in_a_zone = {"x", "y", "groups", "notes"} if groups == "hour" else set()
    assert_same_table(found, expected, skipped=shown_in_a_zone)


@pytest.mark.parametrize("source", SOURCES)
def test_kruskal_evaluates_once(source):
    rows = Rows(FRAME[["text", "whole", "times"]])
    found = heard(kruskal, ["whole", "times"], groups="text", data=SOURCES[source](rows))
    assert_same_table(found, heard(kruskal, FRAME[["whole", "times"]], groups=FRAME["text"]))
    assert rows.evaluations == 1


@pytest.mark.parametrize("source", [*LAZY, *list(WHOLE)[:3]])
def test_a_wrong_name_is_found_before_any_evaluation(source):
    rows = Rows(FRAME[["text", "whole"]])
    with pytest.raises(RankstatsError, match=r"no column 'Whole' for values.*only in case"):
        compare_groups("Whole", "text", data=SOURCES[source](rows))
    assert rows.evaluations == (source == "foreign stream")  # it has no other way to its names


PAIRS = pd.DataFrame({"v": 100.0 * RNG.permutation(60), "g": CODES % 2, "u": WHOLES})
PAIRS = PAIRS.assign(v=PAIRS["v"] % 300 - 5 * PAIRS["g"], w=lambda table: table["v"] + 5)
SEPARATE = {
    "pairs": lambda t: wilcoxon(t["w"], t["v"], conf=0.95),
    "pairs, worked on": lambda t: wilcoxon(t["w"] * 2, t["v"] + t["u"], conf=0.95),
    "paired frames": lambda t: wilcoxon(t[["w"]], t[["v"]], conf=0.95),
    "samples": lambda t: hodges_lehmann_2samp(t["w"], t["v"]),
    "one sample": lambda t: hodges_lehmann(t["w"]),
    "groups": lambda t: compare_groups(t["v"], t["g"]),
    "features and counts": lambda t: compare_groups(t[["v", "w"]], t["g"], counts=t["u"]),
}


@pytest.mark.parametrize("call", SEPARATE)
@pytest.mark.parametrize("source", ["dask", "ibis", "ibis on sqlite"])
def test_columns_passed_separately_are_evaluated_together(source, call):
    rows = Rows(PAIRS)
    assert heard(SEPARATE[call], SOURCES[source](rows)) == heard(SEPARATE[call], PAIRS)
    assert rows.evaluations == 1


def test_columns_of_a_dask_merge():
    ids = RNG.permutation(2000)
    a = pd.DataFrame({"id": ids, "v": ids // 2 - 5.0 * (ids % 2)})
    b = a.assign(g=ids % 2, w=a["v"] + 5).drop(columns="v").sample(frac=1, random_state=0)
    with dask.config.set(scheduler="threads"):
        merged = dd.from_pandas(a, 7).merge(dd.from_pandas(b, 5), on="id")
        assert compare_groups(merged.v, merged.g).estimate.tolist() == [5]
        assert compare_groups(merged.v + 1, merged.g == 1).estimate.tolist() == [5]
        for before in merged.v, merged.v * 1:
            result, _ = heard(wilcoxon, merged.w, before, conf=0.9)
            assert tuple(result.hodges_lehmann.interval) == (5, 5)


def test_dask_arrays_cut_from_one_matrix_are_evaluated_together():
    rows = Rows(PAIRS)
    matrix = da.from_delayed(dask.delayed(rows.shuffled)().to_numpy(), PAIRS.shape, float)
    found = compare_groups(matrix[:, [0, 3]], matrix[:, 1])
    assert_array_equal(found.estimate, compare_groups(PAIRS[["v", "w"]], PAIRS["g"]).estimate)
    assert rows.evaluations == 1


def test_dask_pairs_from_different_rows_warn_as_pandas_does():
    table = dd.from_pandas(PAIRS.assign(v=PAIRS["v"][1:], w=PAIRS["w"][:-1]), 3)
    assert heard(wilcoxon, table["w"].dropna(), table["v"].dropna())[1] == {15}


def test_columns_of_two_ibis_tables_warn_if_they_are_paired():
    first, second = (SOURCES["ibis"](Rows(PAIRS)) for _ in range(2))
    assert heard(wilcoxon, first["w"], second["v"])[1] == {15}
    assert heard(hodges_lehmann_2samp, first["w"], second["v"])[1] == set()


def test_an_aggregated_ibis_table():
    ids = np.arange(40_000)
    table = pd.DataFrame({"id": ids, "g": ids % 2, "v": ids // 2 % 50 - 5.0 * (ids % 2)})
    table = pytest.importorskip("ibis").memtable(table)
    means = table.group_by("id", "g").agg(v=table.v.mean())
    assert compare_groups("v", "g", data=means).estimate.tolist() == [5]
    assert compare_groups(means.v, means.g).estimate.tolist() == [5]


def test_a_sample_serves_every_feature():
    connection = duckdb.connect()
    groups = "case when i < 3 then 0 else 1 + i % 2 end"
    connection.sql(f"create table t as select {groups} g, 10 * g v, v w from range(200) r(i)")
    for _ in range(20):
        sample = connection.sql("from t using sample 60 rows")
        result, _ = heard(compare_groups, ["v", "w"], "g", data=sample)
        assert_array_equal(result.n_x[:, 0], result.n_x[:, 1])
        assert result.estimate.T.tolist() == [list(10 * np.subtract(result.x, result.y))] * 2


@pytest.mark.parametrize("wrap", [lambda f: dd.from_pandas(f, 3), nw.from_native, as_arrow])
def test_numeric_categories_keep_their_order(wrap):
    scores = pd.Categorical([1, 1, 2, None, 2, 3, 3, 3], [3, 2, 1], ordered=True)
    table = wrap(pd.DataFrame({"v": scores, "g": list("aaaabbbb")}))
    # Of the twelve pairs, a wins eleven and ties one.
    result = compare_groups("v", "g", data=table, effect="superiority")
    assert result.estimate.tolist() == [11.5 / 12]
    assert "order 3 < 2 < 1" in result.notes[-1] + result.notes[-2]


@pytest.mark.parametrize("make", [list, lambda items: pd.Series(items, dtype=object)])
def test_an_hour_that_repeats_is_two_groups_of_python_dates(make):
    zone = zoneinfo.ZoneInfo("Europe/Berlin")
    hours = [datetime.datetime.fromtimestamp(each.timestamp(), zone) for each in HOURS]
    result = compare_groups(WHOLES, make([hours[code] for code in CODES]), control=hours[1])
    assert instants(result.x) == instants([hours[0], hours[2]])
    assert_array_equal(result.pvalue, compare_groups(WHOLES, CODES, control=1).pvalue)


@pytest.mark.parametrize("hour", [0, 1])
@pytest.mark.parametrize("column", ["timestamps", "dates", "both"])
def test_an_hour_that_repeats_is_found_however_it_is_written(column, hour):
    zone = zoneinfo.ZoneInfo("Europe/Berlin")
    stamps = list(HOURS.tz_convert(zone))
    dates = [datetime.datetime.fromtimestamp(each.timestamp(), zone) for each in HOURS]
    kinds = {"timestamps": [stamps], "dates": [dates], "both": [stamps, dates]}[column]
    labels = [kinds[row % len(kinds)][code] for row, code in enumerate(CODES)]
    expected = compare_groups(WHOLES, CODES, control=hour).pvalue
    for control in stamps[hour], dates[hour], HOURS[hour], HOURS[hour].tz_convert("UTC"):
        for make in list, lambda items: pd.Series(items, dtype=object):
            assert_array_equal(
                compare_groups(WHOLES, make(labels), control=control).pvalue, expected
            )


def test_an_hour_that_repeats_in_duckdbs_own_zone():
    connection = duckdb.connect()
    connection.sql("set timezone = 'Europe/Berlin'")
    result = compare_groups("whole", "hour", data=connection.from_df(FRAME), rest=True)
    assert instants(result.x) == instants(list(HOURS))


def _with_collation(engine):
    rows = ", ".join(
        f"('{'aAb'[code]}', {value})" for code, value in zip(CODES, WHOLES, strict=True)
    )
    if engine == "spark":
        query = f"select collate(g, 'UTF8_LCASE') g, v from values {rows} t(g, v)"
        return spark_session().sql(query)
    connection = duckdb.connect()
    connection.sql(f"create table t(g text collate nocase, v int); insert into t values {rows}")
    if engine == "ibis":
        connection = pytest.importorskip("ibis").duckdb.from_connection(connection)
    return connection.table("t")


@pytest.mark.parametrize("engine", ["duckdb", "ibis", "spark"])
def test_a_collation_merges_no_labels(engine):
    found = heard(compare_groups, "v", "g", data=_with_collation(engine))
    assert_same_table(found, heard(compare_groups, WHOLES, np.array(list("aAb"))[CODES]))
    assert found[1] == {15}


ODD_NAMES = ["ab", "*", "^a.*$", "v", "V", 'a "b".c', "rows", "value", "feature", "k0"]
ODD = {"g": CODES % 2} | {
    name: i * (1 - CODES % 2) + np.arange(60) // 6 for i, name in enumerate(ODD_NAMES)
}


def _odd_in_duckdb():
    plain = duckdb.connect().from_df(pd.DataFrame(dict(enumerate(ODD.values()))))
    names = [name.replace('"', '""') for name in ODD]
    return plain.project(", ".join(f'#{i + 1} as "{name}"' for i, name in enumerate(names)))


@pytest.mark.parametrize(
    "make",
    [
        _odd_in_duckdb,
        lambda: pl.DataFrame(ODD),
        lambda: pl.LazyFrame(ODD),
        lambda: dd.from_pandas(pd.DataFrame(ODD), 2),
        pytest.param(lambda: spark_session().createDataFrame(pa.table(ODD)), id="spark"),
    ],
)
def test_a_name_is_only_a_name(make):
    expected = compare_groups(ODD_NAMES, "g", data=ODD)
    assert len(set(expected.estimate[0])) == len(ODD_NAMES)
    assert compare_groups(ODD_NAMES, "g", data=make()) == expected
    for place, name in enumerate(ODD_NAMES[:5]):
        assert compare_groups(name, "g", data=make()).estimate == expected.estimate[:, place]


def test_ibis_refuses_names_that_its_database_confuses():
    table = pytest.importorskip("ibis").memtable(pa.table(ODD))
    for call in lambda: compare_groups("V", "g", data=table), lambda: hodges_lehmann(table["V"]):
        with pytest.raises(RankstatsError, match="'V' and 'v'"):
            call()


@pytest.mark.parametrize("kind", ["uhugeint", "varint"])
def test_duckdbs_longest_integers(kind):
    numbers = [2**127 - 6 + int(each) for each in WHOLES]
    rows = ", ".join(f"('{v}'::{kind}, {g})" for v, g in zip(numbers, CODES, strict=True))
    table = duckdb.connect().sql(f"from (values {rows}) t(v, g)")
    assert compare_groups("v", "g", data=table) == compare_groups(numbers, CODES)
    assert compare_groups("g", "v", data=table, rest=True, effect=None).x == tuple(
        sorted({*numbers})
    )


HALVES = np.array([0.5, 1.5, 2.5, -0.5, -2.5, 0.125, 0.375, 2.675, 1.005, 0.49999999999999994])
CONTINUOUS = pd.DataFrame(
    {
        "g": np.arange(600) % 2,
        "floats": np.r_[HALVES, HALVES * 10, 1e17, 1e300, np.inf, np.nan, 9 * RNG.random(576)],
        "single": np.r_[HALVES, 9 * RNG.random(590)].astype(np.float32),
        "whole": np.r_[5, 15, 25, -5, -15, 2**62 + 5, 2**63 - 1, RNG.integers(0, 900, 593)],
        "money": [Decimal(int(k)).scaleb(-3) for k in np.r_[125:9000:250, 9999, 1:9000:16]],
    }
)


@pytest.mark.parametrize("decimals", [-1, 0, 2, 17])
@pytest.mark.parametrize("source", ["duckdb", "polars", "dask", "ibis", "spark"])
def test_an_engine_rounds_each_value_as_memory_does(source, decimals):
    # Each row is a group of its own, so its median is its rounded value.
    frame = CONTINUOUS.assign(g=np.arange(600).astype(str))
    options = {"control": "40", "decimals": decimals}
    found = heard(
        compare_groups, list(frame)[1:], "g", data=SOURCES[source](Rows(frame)), **options
    )
    assert_same_table(found, heard(compare_groups, list(frame)[1:], "g", data=frame, **options))


@pytest.mark.parametrize("source", ["duckdb", "polars", "dask", "ibis", "ibis on sqlite", "spark"])
def test_only_the_counts_of_rounded_values_come_back(source):
    for name, decimals in ("floats", 0), ("whole", -2), ("money", 0):
        if name != "money" or source not in ("dask", "ibis on sqlite"):
            table = open_table(SOURCES[source](Rows(CONTINUOUS[[name, "g"]])))
            weights = table.evaluate([0], [1], decimals).weights
            assert len(weights) < 45
            assert weights.sum() == 600


def test_an_xarray_dataset_is_a_table():
    table = xr.Dataset({"v": ("row", WHOLES)}, {"g": ("row", CODES)})
    assert compare_groups("v", "g", data=table) == compare_groups(WHOLES, CODES)


def test_a_dask_index_is_a_column():
    table = dd.from_pandas(FRAME.set_index("number"), 2)
    assert compare_groups("whole", "number", data=table) == compare_groups(
        "whole", "number", data=FRAME
    )


def _used_up():
    stream = as_arrow(PAIRS).to_reader()
    stream.read_all()
    return stream


TWICE = pa.table([WHOLES, WHOLES, CODES], ["v", "v", "g"])
NESTED = pd.DataFrame({"v": [[1], [2]], "g": [[1], [2]], "u": [1, 2]})
RELATION = duckdb.connect().from_df(PAIRS)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: wilcoxon(RELATION["w"], RELATION["v"]), r"fetch its table with \.df\(\)"),
        (lambda: compare_groups(RELATION["v"], RELATION["g"]), "as data="),
        (lambda: compare_groups(PAIRS["v"], RELATION["g"]), "as data="),
        (lambda: compare_groups(RELATION["v"], "g", data=RELATION), "must be a column name"),
        (lambda: compare_groups(PAIRS["v"], as_polars(PAIRS).lazy()), "as data="),
        (lambda: compare_groups(pl.col("v"), "g", data=as_polars(PAIRS)), "must be a column name"),
        (lambda: compare_groups(PAIRS["v"], pl.col("g")), "a label for each row"),
        (lambda: hodges_lehmann(nw.from_native(RELATION)), "fetch its table"),
        (lambda: compare_groups("v", "g", data=TWICE), "2 columns named 'v'"),
        (lambda: compare_groups("g", "v", data=PAIRS[["v", "v", "g"]]), "2 columns named 'v'"),
        (lambda: compare_groups(["v"], "g", data=RELATION.project("v, v, g")), "2 columns named"),
        (lambda: compare_groups("v", "g", data=_used_up()), "no rows left"),
        (lambda: compare_groups("v", "g", data=duckdb.connect()), "not a table"),
        (lambda: compare_groups("v", "g", data=PAIRS["v"]), "not a table"),
        (lambda: compare_groups("v", "g", data=PAIRS.groupby("g")), "not a table"),
        (lambda: compare_groups("v", "u", data=as_polars(NESTED).lazy()), "lists or records"),
        (lambda: compare_groups("u", "g", data=as_polars(NESTED)), "one label in each row"),
        (lambda: compare_groups("u", "g", data=duckdb.from_df(NESTED)), "lists or records"),
        (lambda: compare_groups(xr.Dataset({"v": ("row", WHOLES)}), CODES), "one of its variables"),
    ],
)
def test_bad_input_gets_our_own_error(call, words):
    with pytest.raises(RankstatsError, match=words):
        call()
