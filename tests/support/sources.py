"""Tables in every engine, which count their evaluations and shuffle their rows each time."""

import functools
import itertools
import os
import sqlite3
import sys
import types

import dask
import dask.dataframe as dd
import duckdb
import narwhals as nw
import numpy as np
import polars as pl
import pyarrow as pa
import pytest


class Rows:
    """The rows of a pandas frame, in another order at each evaluation."""

    def __init__(self, frame):
        self.frame, self.counter = frame, types.SimpleNamespace(value=0)

    @property
    def evaluations(self):
        return self.counter.value

    def order(self):
        self.counter.value += 1
        return np.random.default_rng(self.evaluations).permutation(len(self.frame))

    def shuffled(self):
        return self.frame.iloc[self.order()].reset_index(drop=True)

    def __dask_tokenize__(self):
        return id(self)


def as_arrow(frame):
    return pa.Table.from_pandas(frame, preserve_index=False)


def as_polars(frame):
    """Convert a frame, with an enum for each ordered category."""
    enums = {
        name: pl.Enum(list(column.cat.categories))
        for name, column in frame.select_dtypes("category").items()
        if column.cat.ordered
    }
    plain = frame.astype(dict.fromkeys(enums, object))
    return pl.from_arrow(as_arrow(plain)).cast(enums)


class _Subclass(pl.LazyFrame):
    pass


def _polars(rows):
    def shuffle(table):
        return table[rows.order()]

    whole = {"projection_pushdown": False, "predicate_pushdown": False}
    return as_polars(rows.frame).lazy().map_batches(shuffle, **whole)


def _polars_subclass(rows):
    table = _polars(rows)
    table.__class__ = _Subclass
    return table


def _shuffling_view(rows):
    """Return a DuckDB connection with the view "source". A scan is seen by its first row."""
    connection, order = duckdb.connect(config={"threads": 1}), []

    def place(row):
        if row == 0:
            order[:] = rows.order().tolist()
        return order[row]

    connection.create_function("place", place, ["BIGINT"], "BIGINT", side_effects=True)
    connection.from_df(rows.frame.assign(_row=np.arange(len(rows.frame)))).to_table("stored")
    connection.sql("create view source as select * exclude _row from stored order by place(_row)")
    return connection


def _ibis(rows):
    return pytest.importorskip("ibis").duckdb.from_connection(_shuffling_view(rows)).table("source")


def _ibis_sqlite(rows):
    ibis, connection, order = pytest.importorskip("ibis"), sqlite3.connect(":memory:"), []

    def place(row):
        if row == 1:
            order[:] = rows.order().tolist()
        return order[row - 1]

    connection.create_function("place", 1, place)
    names = {"b": "BOOLEAN", "i": "BIGINT", "f": "DOUBLE", "O": "TEXT"}
    declared = {name: names[dtype.kind] for name, dtype in rows.frame.dtypes.items()}
    rows.frame.to_sql("stored", connection, index=False, dtype=declared)
    connection.execute("create view source as select * from stored order by place(rowid) limit 999")
    return ibis.sqlite.from_connection(connection).table("source")


def _dask(rows):
    whole, cuts = dask.delayed(rows.shuffled)(), np.linspace(0, len(rows.frame), 4).astype(int)
    parts = [whole.iloc[start:stop] for start, stop in itertools.pairwise(cuts.tolist())]
    with dask.config.set({"dataframe.convert-string": False}):  # it makes text of decimals
        return dd.from_delayed(parts, meta=rows.frame.iloc[:0], verify_meta=False)


@functools.cache
def spark_session():
    sql = pytest.importorskip("pyspark.sql")
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    os.environ["PYSPARK_PYTHON"] = sys.executable
    settings = {
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.session.timeZone": "UTC",
    }
    return sql.SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()


def _spark(rows):
    spark = spark_session()
    zoned = rows.frame.select_dtypes("datetimetz")
    in_utc = rows.frame.assign(**{name: zoned[name].dt.tz_convert("UTC") for name in zoned})
    table = spark.createDataFrame(as_arrow(in_utc)).coalesce(1)
    counter = spark.sparkContext.accumulator(0)

    def shuffle(batches):
        counter.add(1)
        whole = pa.Table.from_batches(list(batches))
        yield from whole.take(np.random.default_rng().permutation(len(whole))).to_batches()

    rows.counter = counter
    return table.mapInArrow(shuffle, table.schema)


def _stream(rows):
    def batches():
        yield from as_arrow(rows.shuffled()).to_batches(max_chunksize=16)

    return pa.RecordBatchReader.from_batches(as_arrow(rows.frame).schema, batches())


class _ForeignStream:
    def __init__(self, rows):
        self._rows = rows

    def __arrow_c_stream__(self, requested_schema=None):
        return as_arrow(self._rows.shuffled()).__arrow_c_stream__(requested_schema)


def _mapping_of_dask(rows):
    table = _dask(rows)
    return {name: table[name] for name in table.columns}


#: Those whose engine returns counts.
LAZY = {
    "duckdb": lambda rows: _shuffling_view(rows).table("source"),
    "polars": _polars,
    "polars subclass": _polars_subclass,
    "dask": _dask,
    "ibis": _ibis,
    "ibis on sqlite": _ibis_sqlite,
    "spark": _spark,
    "narwhals of duckdb": lambda rows: nw.from_native(_shuffling_view(rows).table("source")),
}
#: Those whose rows all come into memory.
WHOLE = {
    "arrow stream": _stream,
    "foreign stream": _ForeignStream,
    "mapping of dask": _mapping_of_dask,
    "pandas": lambda rows: rows.shuffled(),
    "pandas index": lambda rows: rows.shuffled().set_index(list(rows.frame.columns[:2])),
    "polars frame": lambda rows: as_polars(rows.shuffled()),
    "arrow": lambda rows: as_arrow(rows.shuffled()),
    "narwhals of pandas": lambda rows: nw.from_native(rows.shuffled()),
}
SOURCES = LAZY | WHOLE
