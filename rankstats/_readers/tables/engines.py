"""What is peculiar to each engine: how it names columns, compares text, and exports its types."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import narwhals as nw

from rankstats._optional import require
from rankstats._readers import ibis
from rankstats._readers.dialects import dialect_in
from rankstats._readers.libraries import library_of
from rankstats._readers.sample import column_name, months_refusal
from rankstats._readers.tables.lazy import Kinds, LazyTable


class PolarsTable(LazyTable):
    def __init__(self, data: Any) -> None:
        self._polars, self._types = require("polars", "lazy"), data.collect_schema().dtypes()
        super().__init__(data)

    def column_names(self) -> list[str]:
        return list(self.data.collect_schema().names())

    def select(self, positions: Mapping[str, int]) -> Any:
        # polars reads a name such as "*" or "^a.*$" as a pattern, but not when it renames it.
        plain = self.data.rename({name: f"c{position}" for position, name in enumerate(self.names)})
        columns = {}
        for new, position in positions.items():
            column = self._polars.col(f"c{position}")
            # Older versions cannot stack enums, so their codes travel in their place.
            is_enum = self._types[position] == self._polars.Enum
            columns[new] = column.to_physical().cast(self._polars.UInt32) if is_enum else column
        return plain.select(**columns)

    def restored(self, column: Any, position: int) -> object:
        kind = self._types[position]
        column = kind.categories.gather(column).cast(kind) if kind == self._polars.Enum else column
        return column.alias(self.names[position])


class DuckDBTable(LazyTable):
    # Arrow would get these as signed or as bytes, so they travel as text.
    _LONG_INTEGERS = "UHUGEINT", "BIGNUM", "VARINT"

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self._types = data.types

    def column_names(self) -> list[str]:
        return list(self.data.columns)

    def select(self, positions: Mapping[str, int]) -> Any:
        columns = []
        for new, position in positions.items():
            # A name would match others that differ in case, so columns are taken by position.
            column, kind = f"#{position + 1}", str(self._types[position])
            if kind.startswith("VARCHAR"):
                column += ' COLLATE "binary"'
            elif kind in self._LONG_INTEGERS:
                column += "::VARCHAR"
            columns.append(f"{column} AS {new}")
        # The positions of a join count the key that USING hides, unless it is projected first.
        return self.data.project("*").project(", ".join(columns))

    def unpivot(
        self, frame: nw.LazyFrame[Any], keys: list[str], columns: list[str]
    ) -> nw.LazyFrame[Any]:
        # Before 2.30, narwhals can unpivot only a relation of DuckDB's default connection.
        value = f'unnest([{", ".join(columns)}]) AS "value"'
        long: nw.LazyFrame[Any] = nw.from_native(
            frame.to_native().project(", ".join([*keys, value]))
        )
        return long

    def restored(self, column: Any, position: int) -> object:
        if str(self._types[position]) in self._LONG_INTEGERS:
            return [None if text is None else int(text) for text in column.to_pylist()]
        if self._levels(position):  # an enum has an order, which DuckDB does not declare to Arrow
            arrow = require("pyarrow", "lazy")
            return column.cast(arrow.dictionary("int64", column.type.value_type, ordered=True))
        return column

    def doubt(self, position: int) -> str:
        levels, name = self._levels(position), self.names[position]
        is_counting = all(map(str.isdecimal, levels)) and len(set(map(len, levels))) == 1
        if len(levels) < 2 or levels != sorted(levels) or is_counting:
            return ""
        shown = ", ".join(map(repr, levels[:8])) + ", ..." * (len(levels) > 8)
        return (
            f"column {name!r} of data is an enum whose order is merely alphabetical ({shown}), "
            "which is what an unordered category becomes in DuckDB, and it was ranked in that "
            f"order; to say which order you mean, pass {dialect_in(self.data, name).to_order()}"
        )

    def _levels(self, position: int) -> list[str]:
        kind = self._types[position]
        return list(dict(kind.children)["values"]) if kind.id == "enum" else []


class SparkTable(LazyTable):
    def column_names(self) -> list[str]:
        return list(self.data.columns)

    def select(self, positions: Mapping[str, int]) -> Any:
        # A name would match others that differ in case, and a dot in it would look for a field.
        plain = self.data.toDF(*(f"c{position}" for position in range(len(self.names))))
        fields, columns = plain.schema.fields, []
        for new, position in positions.items():
            column = plain[f"c{position}"]
            is_text = type(fields[position].dataType).__name__ == "StringType"
            if type(fields[position].dataType).__name__ == "YearMonthIntervalType":
                raise months_refusal(column_name("data", self.names[position]))
            # The cast drops any collation.
            columns.append((column.cast("string") if is_text else column).alias(new))
        return plain.select(*columns)


class IbisTable(LazyTable):
    def __init__(self, data: Any) -> None:
        ibis.backend_of(data)  # a table that has no data is refused here
        super().__init__(data)

    def column_names(self) -> list[str]:
        return list(self.data.columns)

    def select(self, positions: Mapping[str, int]) -> Any:
        columns = {}
        for new, position in positions.items():
            column = self.data[self.names[position]]
            columns[new] = ibis.exportable(column)
            if new.startswith("k") and (spelling := ibis.as_bytes(column)) is not None:
                columns[f"bytes_of_{new}"] = spelling
        return self.data.select(**columns)

    def restored(self, column: Any, position: int) -> object:
        return ibis.restored(column, self.data[self.names[position]])

    def stack(self, frame: nw.LazyFrame[Any], keys: list[str], kinds: Kinds) -> nw.LazyFrame[Any]:
        if ibis.has_records(self.data):
            return super().stack(frame, keys, kinds)
        # Every database can join. The limit keeps it from moving a filter past the join, where a
        # random one would choose other rows for each feature.
        count = sum(map(len, kinds.values()))
        places = require("ibis", "lazy").memtable({"feature": list(range(count))})
        table = frame.to_native().limit(2**62).cross_join(places)
        values = {
            kind: table["feature"].cases(*((place, table[f"v{place}"]) for place in own))
            for kind, own in kinds.items()
        }
        stacked: nw.LazyFrame[Any] = nw.from_native(table.select(*keys, "feature", **values))
        return stacked


_TABLES = {"polars": PolarsTable, "duckdb": DuckDBTable, "pyspark": SparkTable, "ibis": IbisTable}


def open_lazy_table(data: object) -> LazyTable:
    # pip enforces this bound only for those who name the extra when they upgrade.
    if tuple(map(int, nw.__version__.split(".")[:2])) < (2, 20):
        raise ImportError(
            f"a lazy table needs narwhals 2.20 or later, but {nw.__version__} is installed; "
            "upgrade it with `pip install --upgrade narwhals`",
            name="narwhals",
        )
    return _TABLES.get(library_of(data), LazyTable)(data)
