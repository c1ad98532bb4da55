"""Ibis's expressions. Each evaluation may give the rows in another order."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from typing import Any

from rankstats._errors import UNUSABLE_DATA, RankstatsValueError
from rankstats._optional import require
from rankstats._readers.sample import months_refusal, not_a_sample, refusal, refusing_mixed_types

# These take names that differ in case for one, and can be told to do the same with text.
_IGNORING_CASE = "duckdb", "mssql", "mysql", "pyspark", "sqlite"
_EPOCH = datetime.datetime(1970, 1, 1)


def backend_of(expression: Any) -> Any:
    ibis = require("ibis", "lazy")
    if expression.op().find(ibis.expr.operations.UnboundTable):
        raise RankstatsValueError(
            "the Ibis table is unbound, so it has no data; take it from a connection, as "
            "connection.table(name) does",
            UNUSABLE_DATA,
        )
    return ibis.get_backend(expression)


def has_records(table: Any) -> bool:
    """Say whether a table's database can put fields into records, and lists of them into rows."""
    operations, backend = require("ibis.expr.operations", "lazy"), backend_of(table)
    return all(map(backend.has_operation, (operations.StructColumn, operations.Array)))


def as_bytes(column: Any) -> Any | None:
    """Return what keeps apart the text that a collation would merge, if one could."""
    if not column.type().is_string() or (backend := backend_of(column).name) not in _IGNORING_CASE:
        return None
    if backend != "duckdb":
        return column.cast("binary")

    def encode(text: str) -> bytes:  # DuckDB's cast takes only ASCII
        raise NotImplementedError

    return require("ibis", "lazy").udf.scalar.builtin(encode, signature=(("string",), "binary"))(
        column
    )


def _refuse_case_twins(column: Any) -> None:
    for field in column.op().find(require("ibis.expr.operations", "lazy").Field):
        twins = [name for name in field.rel.schema if name.lower() == field.name.lower()]
        twins.remove(field.name)
        if twins and backend_of(column).name in _IGNORING_CASE:
            raise RankstatsValueError(
                f"the table has columns named {field.name!r} and {twins[0]!r}, which its database "
                "does not tell apart; rename one of them before the data reach Ibis",
                UNUSABLE_DATA,
            )


def exportable(column: Any) -> Any:
    """Return a column in a type that reaches Arrow whole. `restored` undoes this."""
    _refuse_case_twins(column)
    kind, name = column.type(), f"column {column.get_name()!r}"
    if kind.is_unknown():
        fix = "cast it in the database to text, for labels, or to a type of number that Ibis has"
        raise refusal(name, "a type that Ibis cannot read", fix)
    if not kind.is_interval():
        return column
    if kind.unit.short in "YQM":
        raise months_refusal(name)
    return require("ibis", "lazy").timestamp(_EPOCH) + column


def restored(column: Any, original: Any) -> object:
    if not original.type().is_interval():
        return column
    return column.cast("int64").cast(require("pyarrow", "lazy").duration(column.type.unit))


def evaluate(expressions: Mapping[str, Any]) -> tuple[dict[str, object], int]:
    """Fetch columns and tables as Arrow's, and say how many queries that took.

    All that come from one table come from one query.
    """
    by_source: dict[tuple[Any, int], dict[str, dict[str, Any]]] = {}
    for name, expression in expressions.items():
        source, columns = _columns(expression, name)
        # Ibis takes the tables of one name in two databases in memory for equal.
        by_source.setdefault((source, id(backend_of(expression))), {})[name] = columns

    found: dict[str, object] = {}
    for (source, _), arguments in by_source.items():
        every = [column for own in arguments.values() for column in own.values()]
        query = source.to_expr().select(**{f"c{i}": exportable(c) for i, c in enumerate(every)})
        with refusing_mixed_types(" or ".join(arguments)):
            fetched = map(restored, query.to_pyarrow().columns, every)
        for name, own in arguments.items():
            table = require("pyarrow", "lazy").table({label: next(fetched) for label in own})
            found[name] = table if hasattr(expressions[name], "schema") else table.column(0)
    return found, len(by_source)


def _columns(expression: Any, name: str) -> tuple[object, dict[str, Any]]:
    """Return the table that an expression takes its rows from, and its columns over that table."""
    ibis = require("ibis", "lazy")
    if isinstance(expression, ibis.Table):
        source = expression.op()
        columns = {label: expression[label].op() for label in expression.columns}
    elif isinstance(expression, ibis.Column) and len(expression.op().relations) == 1:
        (source,), columns = expression.op().relations, {expression.get_name(): expression.op()}
    else:
        raise not_a_sample(expression, name, "pass a column of one table")
    # Choosing or adding columns keeps the rows, so `t.select("v")` and `t.g` share their source.
    operations = ibis.expr.operations
    while isinstance(source, (operations.Project, operations.DropColumns)):
        if any(value.find(operations.Impure) for value in source.values.values()):
            break  # a random number would be drawn afresh at each use
        inner = {source.fields[label]: value for label, value in source.values.items()}
        columns = {label: column.replace(inner) for label, column in columns.items()}
        source = source.parent
    return source, {label: column.to_expr().name(label) for label, column in columns.items()}
