"""A column of labels, as a number for each row."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from rankstats._readers import codes
from rankstats._readers.codes import Codes
from rankstats._readers.dialects import Dialect
from rankstats._readers.dispatch import Fetched
from rankstats._readers.factors import factorise
from rankstats._types import Bools


class Grouping(NamedTuple):
    codes: Codes
    labels: tuple[Hashable, ...]  # those that occur, in their categories' order or else sorted
    is_categorical: bool
    role: str  # "groups", "subject", "by" or "strata"
    name: str  # what a message calls it
    dialect: Dialect
    headings: tuple[Hashable, ...] = ()  # the names of its columns, with None for one that has none
    is_compound: bool = False  # a list of columns was given, so each label is a tuple
    is_ordered: bool = False  # the labels' order was declared, as that of a scale

    def label_of(self, row: int) -> Hashable:
        return self.labels[self.codes.of_row[row]]  # type: ignore[no-any-return]


def read_grouping(
    column: Fetched, role: str, name: str, heading: Hashable, kept: Bools | None
) -> Grouping:
    """Read labels. Rows that are not `kept` count as having none."""
    of_row, labels, is_categorical, is_ordered = factorise(column.data, name)
    if kept is not None and len(kept) == len(of_row) and not kept.all():
        of_row = np.where(kept, of_row.astype(np.int64), -1)
    found = codes.counted(of_row, len(labels))

    occurring = found.n_rows.nonzero()[0]
    if isinstance(labels, range):  # whole numbers, which are in order and can be very many
        found = found if len(occurring) == len(labels) else codes.renumbered(found, occurring)
        numbers = tuple(map(labels.__getitem__, occurring.tolist()))
        return Grouping(found, numbers, is_categorical, role, name, column.dialect, (heading,))

    order = [place for place in occurring.tolist() if not _is_null(labels[place])]
    if not is_categorical:
        try:
            order.sort(key=labels.__getitem__)
        except TypeError:  # of several kinds
            order.sort(key=lambda i: (type(labels[i]).__name__, str(labels[i])))
    if len(order) < len(labels) or order != list(range(len(order))):
        found = codes.renumbered(found, order)
    used = tuple(map(labels.__getitem__, order))
    is_ordered = is_ordered and not column.is_order_doubtful
    return Grouping(
        found, used, is_categorical, role, name, column.dialect, (heading,), False, is_ordered
    )


def compound(columns: Sequence[Grouping]) -> Grouping:
    """Join columns into one, whose labels are the combinations that occur."""
    found, parts = codes.combined([column.codes for column in columns])
    labels = zip(
        *(map(c.labels.__getitem__, part.tolist()) for c, part in zip(columns, parts, strict=True)),
        strict=True,
    )
    headings = tuple(heading for column in columns for heading in column.headings)
    first = columns[0]
    return first._replace(
        codes=found, labels=tuple(labels), name=first.role, headings=headings, is_compound=True
    )


def _is_null(label: Any) -> bool:
    if type(label) is str:
        return False
    pandas = sys.modules.get("pandas")
    return label is None or (pandas is not None and label is pandas.NA) or bool(label != label)
