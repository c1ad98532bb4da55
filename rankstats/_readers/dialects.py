"""Advice about a column of text, written as code for the library that holds it."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from typing import NamedTuple

import attrs

from rankstats._readers.libraries import is_dask_frame, library_of

_LEVELS = "[lowest, ..., highest]"


class Repair(NamedTuple):
    """The steps that turn text into numbers, in order. No step turns a number into a gap."""

    cells: Mapping[str, str | None]  # whole cells to replace; None is a missing value
    pieces: Mapping[str, str]  # text to replace within every cell
    is_padded: bool = False  # some numbers then have spaces around them
    floor: float | None = None  # lower numbers are raised to this
    ceiling: float | None = None


@attrs.frozen
class Dialect:
    """Lists and numpy's arrays. Each subclass speaks for another library."""

    column: str = "values"  # code for the caller's column

    def to_numbers(self, repair: Repair) -> str:
        cells = {old: "nan" if new is None else new for old, new in repair.cells.items()}
        text = f"{cells!r}.get(v, v)" if cells else "v"
        text += "".join(f".replace({old!r}, {new!r})" for old, new in repair.pieces.items())
        numbers = f"[float({text}) if isinstance(v, str) else v for v in {self.items()}]"
        if repair.floor is None and repair.ceiling is None:
            return numbers
        return f"numpy.array({numbers}, float){_clip(repair)}"

    def to_order(self) -> str:
        return f"pandas.Categorical({self.items()}, categories={_LEVELS}, ordered=True)"

    def to_tidy_labels(self) -> str:
        """Return code that makes text of labels, in lower case and without outer spaces."""
        return f"[v if v is None or v != v else str(v).strip().lower() for v in {self.items()}]"

    def items(self) -> str:
        return self.column

    def decoded(self) -> Dialect:
        """Return the dialect of this column once its bytes have been made text."""
        return Dialect(f"[v.decode() if isinstance(v, bytes) else v for v in {self.items()}]")


class Matrix(Dialect):
    """An array or nested lists of more than one dimension, which must keep their shape."""

    def to_numbers(self, repair: Repair) -> str:
        return f"numpy.reshape({super().to_numbers(repair)}, numpy.shape({self.column}))"

    def to_order(self) -> str:
        return f"numpy.vectorize({_LEVELS}.index)({self.column})"

    def items(self) -> str:
        return f"numpy.array({self.column}, object).flat"

    def decoded(self) -> Dialect:
        return Matrix(f"numpy.char.decode({self.column})")


def _clip(repair: Repair) -> str:
    is_clipped = repair.floor is not None or repair.ceiling is not None
    return f".clip({repair.floor}, {repair.ceiling})" if is_clipped else ""


class Pandas(Dialect):
    def to_numbers(self, repair: Repair) -> str:
        # Unlike those of `.str`, these replacements leave alone a cell that is a number already.
        steps = f".replace({dict(repair.cells)!r})" if repair.cells else ""
        for old, new in repair.pieces.items():
            steps += f".replace({re.escape(old)!r}, {new!r}, regex=True)"
        return f"pd.to_numeric(pd.Series({self.column}, dtype=object){steps}){_clip(repair)}"

    def to_order(self) -> str:
        return f"pd.Categorical({self.column}, categories={_LEVELS}, ordered=True)"

    def to_tidy_labels(self) -> str:
        return f"pd.Series({self.column}).astype('string').str.strip().str.lower()"


class Dask(Dialect):
    def to_numbers(self, repair: Repair) -> str:
        each = Pandas("part").to_numbers(repair)
        return f"{self.column}.map_partitions(lambda part: {each}.astype(float), meta=(0, float))"

    def to_order(self) -> str:
        return f"{self.column}.astype(object).astype(pd.CategoricalDtype({_LEVELS}, ordered=True))"

    def to_tidy_labels(self) -> str:
        return f"{self.column}.astype('string').str.strip().str.lower()"


class Arrow(Dialect):
    def to_numbers(self, repair: Repair) -> str:
        if repair == Repair({}, {}):
            return f"{self.column}.cast(pyarrow.float64())"
        return f"pyarrow.array({super().to_numbers(repair)})"

    def items(self) -> str:
        return f"{self.column}.to_pylist()"


class Polars(Dialect):
    def to_numbers(self, repair: Repair) -> str:
        steps = f".replace({dict(repair.cells)!r})" if repair.cells else ""
        for old, new in repair.pieces.items():
            steps += f".str.replace_all({old!r}, {new!r}, literal=True)"
        steps += ".str.strip_chars()" if repair.is_padded else ""
        return f"{self.column}.cast(polars.String){steps}.cast(polars.Float64){_clip(repair)}"

    def to_order(self) -> str:
        return f"{self.column}.cast(polars.String).cast(polars.Enum({_LEVELS}))"

    def to_tidy_labels(self) -> str:
        return f"{self.column}.cast(polars.String).str.strip_chars().str.to_lowercase()"


class Ibis(Dialect):
    def to_numbers(self, repair: Repair) -> str:
        steps = ""
        for old, new in repair.cells.items():
            steps += f".nullif({old!r})" if new is None else f".substitute({{{old!r}: {new!r}}})"
        steps += "".join(f".replace({old!r}, {new!r})" for old, new in repair.pieces.items())
        steps += ".strip()" if repair.is_padded else ""
        return f"{self.column}{steps}.cast('float64'){_clip(repair)}"

    def to_order(self) -> str:
        places = f"{{level: place for place, level in enumerate({_LEVELS})}}"
        return f"{self.column}.cases(*{places}.items())"

    def to_tidy_labels(self) -> str:
        return f"{self.column}.strip().lower()"


class Sql(Dialect):
    """DuckDB's SQL. Here `column` is a quoted name."""

    def to_numbers(self, repair: Repair) -> str:
        text = f"CAST({self.column} AS STRING)"
        if repair.cells:
            cases = " ".join(
                f"WHEN {self.literal(old)} THEN {self.literal(new)}"
                for old, new in repair.cells.items()
            )
            text = f"CASE {text} {cases} ELSE {text} END"
        for old, new in repair.pieces.items():
            text = f"replace({text}, {self.literal(old)}, {self.literal(new)})"
        number = f"CAST({text} AS DOUBLE)"
        # LEAST and GREATEST would turn a missing value into the limit.
        limits = [
            f"WHEN {number} {sign} {limit} THEN {limit}"
            for sign, limit in (("<", repair.floor), (">", repair.ceiling))
            if limit is not None
        ]
        return f"CASE {' '.join(limits)} ELSE {number} END" if limits else number

    def to_order(self) -> str:
        return f"list_position({_LEVELS}, CAST({self.column} AS STRING))"

    def to_tidy_labels(self) -> str:
        return f"lower(trim(CAST({self.column} AS STRING)))"

    def literal(self, text: str | None) -> str:
        return "NULL" if text is None else "'" + text.replace("'", "''") + "'"


class SparkSql(Sql):
    def to_order(self) -> str:
        return f"array_position(array({_LEVELS[1:-1]}), {self.column})"

    def literal(self, text: str | None) -> str:
        return "NULL" if text is None else repr(text)


@attrs.frozen
class InTable(Dialect):
    """A column of a lazy table, which can be changed only by making another table."""

    inner: Dialect = Dialect()
    before: str = ""  # the code on each side of the new column
    after: str = ""
    is_quoted: bool = False  # the new column's code is passed as a string

    def to_numbers(self, repair: Repair) -> str:
        return self._table(self.inner.to_numbers(repair))

    def to_order(self) -> str:
        return self._table(self.inner.to_order())

    def to_tidy_labels(self) -> str:
        return self._table(self.inner.to_tidy_labels())

    def decoded(self) -> Dialect:
        return self  # the engine's cast reads bytes as text

    def _table(self, code: str) -> str:
        code = code.replace("\\", "\\\\") if self.is_quoted else code
        return f"{self.before}{code}{self.after}"


PYTHON, MATRIX = Dialect(), Matrix()
_OF_COLUMNS = {"pandas": Pandas, "polars": Polars, "pyarrow": Arrow, "ibis": Ibis}


def dialect_of(column: object, code: str = "values") -> Dialect:
    """Return the dialect of a column that the caller holds, and calls by this code."""
    return (Dask if is_dask_frame(column) else _OF_COLUMNS.get(library_of(column), Dialect))(code)


def dialect_in(table: object, name: Hashable) -> Dialect:
    """Return the dialect of a column of the lazy table that the caller passed as `data`."""
    library, column = library_of(table), f"data[{name!r}]"
    if library == "duckdb":
        quoted = '"' + str(name).replace('"', '""') + '"'
        return InTable(
            column, Sql(quoted), 'data.select("""* REPLACE (', f' AS {quoted})""")', True
        )
    if library == "pyspark":
        quoted = "`" + str(name).replace("`", "``") + "`"
        before = f'data.withColumn({name!r}, pyspark.sql.functions.expr("""('
        return InTable(column, SparkSql(quoted), before, ')"""))', True)
    if library == "polars":
        return InTable(column, Polars(f"polars.col({name!r})"), "data.with_columns(", ")")
    if library == "ibis":
        return InTable(column, Ibis(column), f"data.mutate({{{name!r}: ", "})")
    if is_dask_frame(table):
        return InTable(column, Dask(column), f"data.assign(**{{{name!r}: ", "})")
    return Dialect(column)
