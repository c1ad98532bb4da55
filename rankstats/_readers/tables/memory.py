"""Tables that are in memory, or that come into it whole."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Sequence
from typing import Any

from rankstats._errors import UNUSABLE_DATA, RankstatsValueError
from rankstats._optional import require
from rankstats._readers.dialects import dialect_of
from rankstats._readers.dispatch import Fetched
from rankstats._readers.tables.table import Evaluation, Part
from rankstats._readers.together import evaluate_together


class Columns:
    """Anything that gives a column for a name. The columns need not belong to one another."""

    is_lazy = False

    def __init__(self, data: Any, name: str, names: Sequence[Hashable]) -> None:
        self._data, self._name, self.names, self.width = data, name, names, len(names)

    def evaluate(
        self, features: Sequence[int], keys: Sequence[int], decimals: int | None
    ) -> Evaluation:
        # A column that has two roles is fetched once, since it may be an iterator.
        used = {self._code(p): self._data[self.names[p]] for p in dict.fromkeys([*features, *keys])}
        columns, doubts = evaluate_together(used)
        fetched = {code: Fetched.of(column, code) for code, column in columns.items()}
        parts = [Part([place], fetched[self._code(p)]) for place, p in enumerate(features)]
        return Evaluation(parts, [fetched[self._code(p)] for p in keys], doubts=doubts)

    def _code(self, position: int) -> str:
        return f"{self._name}[{self.names[position]!r}]"


class Dataset(Columns):
    """xarray's, whose coordinates follow its variables."""

    def __init__(self, data: Any, name: str) -> None:
        super().__init__(data, name, [*data, *data.coords])
        self.width = len(data)


class _Frame(Columns):
    """A data frame, from which thousands of columns are best taken in one step."""

    def column(self, position: int) -> object:
        raise NotImplementedError

    def select(self, positions: Sequence[int]) -> object:
        raise NotImplementedError

    def evaluate(
        self, features: Sequence[int], keys: Sequence[int], decimals: int | None
    ) -> Evaluation:
        values = self._fetched(features[0]) if len(features) == 1 else self.select(features)
        return Evaluation([Part(range(len(features)), values)], list(map(self._fetched, keys)))

    def _fetched(self, position: int) -> Fetched:
        column = self.column(position)
        return Fetched(column, dialect_of(column, self._code(position)))


class PandasTable(_Frame):
    """The named levels of the index follow the columns."""

    def __init__(self, data: Any, name: str) -> None:
        levels = enumerate(data.index.names)
        self._levels = [i for i, level in levels if level is not None and level not in data.columns]
        names = data.columns.tolist() + [data.index.names[level] for level in self._levels]
        super().__init__(data, name, names)
        self.width = data.shape[1]

    def column(self, position: int) -> object:
        if position < self.width:
            is_unique = self._data.columns.is_unique and self._data.columns.nlevels == 1
            return self._data[self.names[position]] if is_unique else self._data.iloc[:, position]
        level = self._data.index.get_level_values(self._levels[position - self.width])
        return level.to_series(index=self._data.index)

    def select(self, positions: Sequence[int]) -> object:
        if max(positions) >= self.width:
            return sys.modules["pandas"].concat(map(self.column, positions), axis=1)
        first, count = positions[0], len(positions)
        is_run = list(positions) == list(range(first, first + count))  # which needs no copy
        return self._data.iloc[:, slice(first, first + count) if is_run else positions]

    def _code(self, position: int) -> str:
        if position < self.width:
            return super()._code(position)
        return f"{self._name}.index.get_level_values({self.names[position]!r})"


class PolarsTable(_Frame):
    """Columns are taken by position, because polars reads a name such as "*" as a pattern."""

    def __init__(self, data: Any, name: str) -> None:
        super().__init__(data, name, data.columns)

    def column(self, position: int) -> object:
        return self._data.to_series(position)

    def select(self, positions: Sequence[int]) -> object:
        every = self._data.get_columns()
        columns = [every[position] for position in positions]
        if len(set(positions)) < len(positions):  # polars wants distinct names
            columns = [column.alias(f"{column.name} ({i})") for i, column in enumerate(columns)]
        return sys.modules["polars"].DataFrame(columns)


class ArrowTable(_Frame):
    def __init__(self, data: Any, name: str) -> None:
        super().__init__(data, name, data.schema.names)

    def column(self, position: int) -> object:
        return self._data.column(position)

    def select(self, positions: Sequence[int]) -> object:
        return self._data.select(list(positions))


class ArrowStream:
    """Batches of rows that can be read only once."""

    is_lazy = False

    def __init__(self, data: Any, name: str) -> None:
        self._arrow, self._name = require("pyarrow", "lazy"), name
        if isinstance(data, reader := self._arrow.RecordBatchReader):
            self._reader = data
        elif hasattr(reader, "from_stream"):
            self._reader = reader.from_stream(data)
        else:  # pyarrow 14
            self._reader = self._arrow.table(data).to_reader()
        self.names = self._reader.schema.names
        self.width = len(self.names)

    def evaluate(
        self, features: Sequence[int], keys: Sequence[int], decimals: int | None
    ) -> Evaluation:
        batches = [batch.select([*features, *keys]) for batch in self._reader]
        if not batches:
            raise RankstatsValueError(
                f"{self._name} is a stream with no rows left; if it has been read before, open it "
                "again, or keep its rows with read_all()",
                UNUSABLE_DATA,
            )
        table, count = self._arrow.Table.from_batches(batches), len(features)
        own = range(table.num_columns)
        return ArrowTable(table, self._name).evaluate(own[:count], own[count:], decimals)
