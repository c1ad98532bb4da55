"""Rows numbered by their labels, in integers as narrow as will do, since there can be billions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rankstats._numbers import arange
from rankstats._types import Array, Ints

_LONG = 4096  # rows, from which the quicker ways pay for their extra calls


class Codes(NamedTuple):
    of_row: Array  # the position of each row's label, or −1 where it has none
    n_rows: Ints  # for each label


def narrowest(count: int) -> np.dtype[Any]:
    """Return a signed type that holds the numbers up to this one."""
    return np.dtype(
        np.int8
        if count < 2**7
        else np.int16
        if count < 2**15
        else np.int32
        if count < 2**31
        else np.int64
    )


def counted(of_row: Array, count: int) -> Codes:
    """Count the rows of each of so many labels."""
    of_row = np.ascontiguousarray(of_row, narrowest(count))
    if count <= 16 and len(of_row) > _LONG:
        n_rows = np.array([np.count_nonzero(of_row == code) for code in range(count)], np.int64)
    else:
        n_rows = np.bincount(of_row + 1, minlength=count + 1)[1:].astype(np.int64, copy=False)
    return Codes(of_row, n_rows)


def renumbered(codes: Codes, kept: Sequence[int] | Ints) -> Codes:
    """Keep these labels, in this order. The rows of the others then have none."""
    places = np.full(len(codes.n_rows) + 1, -1, narrowest(len(kept)))
    places[kept] = arange(len(kept))
    return Codes(translated(codes.of_row, places), codes.n_rows[kept])


def translated(of_row: Array, places: Array) -> Array:
    """Return `places[of_row]`."""
    if of_row.itemsize == places.itemsize == 1 and len(of_row) > _LONG:
        table = np.full(256, places[-1])
        table[: len(places)] = places
        return np.frombuffer(of_row.tobytes().translate(table.tobytes()), np.int8)
    return places.take(of_row)


def combined(columns: Sequence[Codes]) -> tuple[Codes, list[Ints]]:
    """Number the combinations of labels that occur, sorted by one column after another.

    Also return each combination's label in each column.
    """
    codes, parts = columns[0], [arange(len(columns[0].n_rows))]
    for column in columns[1:]:
        width = max(1, len(column.n_rows))
        count, height = len(codes.n_rows) * width, len(codes.of_row)
        keys = codes.of_row.astype(narrowest(count)) * narrowest(count).type(min(width, count))
        keys += column.of_row
        if codes.n_rows.sum() < height or column.n_rows.sum() < height:
            keys[(codes.of_row < 0) | (column.of_row < 0)] = -1
        if count <= max(_LONG, 4 * height):
            codes = counted(keys, count)
            used = np.flatnonzero(codes.n_rows)
            codes = codes if len(used) == count else renumbered(codes, used)
        else:  # too many are possible to give each a counter
            used, of_row = np.unique(np.append(-1, keys), return_inverse=True)
            used, codes = used[1:], counted(of_row[1:] - 1, len(used) - 1)
        parts = [*(each[used // width] for each in parts), used % width]
    return codes, parts
