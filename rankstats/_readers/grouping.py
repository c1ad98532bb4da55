"""A column of labels, as a number for each row."""

from __future__ import annotations

import sys
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from rankstats._readers.dialects import Dialect
from rankstats._readers.dispatch import Fetched
from rankstats._readers.factors import factorise
from rankstats._types import Bools, Ints


class Grouping(NamedTuple):
    codes: Ints  # the position of each row's label, or −1 where it has none
    labels: tuple[Hashable, ...]  # those that occur, in their categories' order or else sorted
    is_categorical: bool
    name: str  # for messages
    dialect: Dialect


def read_grouping(column: Fetched, name: str, kept: Bools | None = None) -> Grouping:
    """Read labels. Rows that are not `kept` count as having none."""
    codes, labels, is_categorical = factorise(column.data, name)
    if kept is not None and len(kept) == len(codes):
        codes = np.where(kept, codes, -1)

    used = np.zeros(len(labels) + 1, bool)
    used[codes] = True
    order = [i for i in np.flatnonzero(used[:-1]).tolist() if not _is_null(labels[i])]
    if not is_categorical:
        try:
            order.sort(key=labels.__getitem__)
        except TypeError:  # of several kinds
            order.sort(key=lambda i: (type(labels[i]).__name__, str(labels[i])))
    places = np.full(len(labels) + 1, -1, np.int64)
    places[order] = range(len(order))
    return Grouping(
        places[codes], tuple(labels[i] for i in order), is_categorical, name, column.dialect
    )


def _is_null(label: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return label is None or (pandas is not None and label is pandas.NA) or bool(label != label)
