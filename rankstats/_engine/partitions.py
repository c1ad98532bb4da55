"""Long Dask series, tallied a partition at a time so that they need never be in memory whole."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

from rankstats._engine import tallies
from rankstats._engine.procedure import Preparation
from rankstats._readers import dask
from rankstats._readers.dispatch import read_whole
from rankstats._readers.libraries import is_dask, is_dask_frame
from rankstats._readers.sample import Sample


def tallied(data: Mapping[str, Any], wanted: Preparation) -> list[Sample] | None:
    """Return the samples of one comparison, or None if the data must be read in another way.

    Whatever is not lazy has been read already.
    """
    lazy = {name: each for name, each in data.items() if not isinstance(each, Sample)}
    paired = wanted.paired
    if wanted.needs_rows() or not all(map(_is_series_of_numbers, lazy.values())):
        return None
    held = [each for each in data.values() if isinstance(each, Sample)]
    if any(len(each.shape) != 1 or is_dask(each.values) for each in held) or (paired and held):
        return None
    parts = dask.partitions(list(lazy.values()))
    if paired:
        if len(parts[0]) != len(parts[1]):
            return None
        pairs = list(zip(*parts, strict=True))
        found: list[Sample] | None = dask.reduce([(_of_pairs, pairs, _merge_pairs)])[0]
        return found
    reductions = [
        (partial(_of_values, name), own, tallies.of_values)
        for name, own in zip(lazy, parts, strict=True)
    ]
    return list({**data, **dict(zip(lazy, dask.reduce(reductions), strict=True))}.values())


def _is_series_of_numbers(data: Any) -> bool:
    return is_dask_frame(data) and data.ndim == 1 and data.dtype.kind in "biufmM"


def _of_values(name: str, partition: object) -> Sample:
    return tallies.of_values(read_whole(partition, name))


def _of_pairs(partitions: tuple[Any, Any]) -> list[Sample] | None:
    """Tally the pairs, unless the two partitions hold different rows."""
    x, y = partitions
    if not getattr(x, "index", x).equals(getattr(y, "index", y)):
        return None
    return tallies.of_pairs(read_whole(x, "x"), read_whole(y, "y"))


def _merge_pairs(*parts: list[Sample] | None) -> list[Sample] | None:
    aligned = [part for part in parts if part is not None]
    return tallies.merge_pairs(*aligned) if len(aligned) == len(parts) else None
