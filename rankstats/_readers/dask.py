"""Dask's collections, which stay lazy where their blocks can be read one by one."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from rankstats._errors import UNUSABLE_DATA, RankstatsValueError
from rankstats._optional import require
from rankstats._readers.labels import Labels
from rankstats._readers.libraries import is_dask_frame
from rankstats._readers.sample import Sample, not_a_sample, refusal

# Results merged by one task.
FAN_IN = 8
# In the names of the tasks by which Dask joins, groups and shuffles frames.
_SHUFFLE = re.compile("diskshuffle|taskshuffle|simpleshuffle|hashjoin|p2pshuffle|shuffle-barrier")

#: A function for each partition, the partitions, and a function that merges any number of results.
Reduction = tuple[Callable[..., object], Sequence[object], Callable[..., object]]


def is_array(data: object) -> bool:
    return hasattr(type(data), "numblocks")


def has_sparse_blocks(data: Any) -> bool:
    return is_array(data) and hasattr(data._meta, "tocsc")


def read(data: Any, name: str) -> object:
    """Return a lazy sample, or else the computed data."""
    if is_dask_frame(data):
        return evaluate({name: data}, stay_lazy=True)[name]
    if hasattr(type(data), "to_dask_array"):  # one number, such as a mean
        return data.compute()
    if not is_array(data):
        raise not_a_sample(data, name, f"pass {name}.compute()")
    if has_sparse_blocks(data):
        fix = f"pass it to compare_groups with a label for each row, or pass {name}.compute()"
        raise refusal(name, "sparse blocks", f"{fix}.toarray()")
    data = with_known_shape(data)
    return Sample(name, data) if data.size else np.empty(data.shape, data.dtype)


def with_known_shape(array: Any) -> Any:
    # This takes a pass over the data, and would change the caller's array in place.
    return array.copy().compute_chunk_sizes() if math.isnan(array.size) else array


def partitions(frames: Sequence[Any]) -> list[list[Any]]:
    """Return the delayed partitions of frames and series, which share all the work that they can.

    Dask optimises each collection by itself. It would turn two columns of one merge into two
    merges, whose rows come out in different orders.
    """
    if len(frames) == 1:
        return [frames[0].to_delayed()]
    expressions: list[Any] = [getattr(frame, "expr", None) for frame in frames]
    if all(type(each).__name__ == "Projection" for each in expressions) and (
        len({each.frame._name for each in expressions}) == 1
    ):
        # These are columns of one frame, so Dask can still leave its other columns unread.
        whole = require("dask.dataframe", "dask").DataFrame(expressions[0].frame)
        used = list(dict.fromkeys(name for each in expressions for name in each.columns))
        parts = whole[used].to_delayed()
        return [[part[each.operand("columns")] for part in parts] for each in expressions]
    return [frame.to_delayed(optimize_graph=False) for frame in frames]


def evaluate(
    frames: Mapping[str, Any], stay_lazy: bool, are_rows: bool = False
) -> dict[str, object]:
    """Evaluate frames and series once, together.

    They become pandas', except that frames of one numpy dtype may stay with the workers, as arrays.
    Arrays have no index, so frames that are matched row by row stay only if their indexes agree.
    """
    dask, parts = require("dask", "dask"), partitions(list(frames.values()))
    if not (stay_lazy and all(map(_is_matrix, frames.values()))):
        return dict(zip(frames, map(concatenate, dask.compute(*parts)), strict=True))
    da, kept = require("dask.array", "dask"), dask.persist(*parts)
    if are_rows and not _have_one_index(kept):
        return dict(zip(frames, map(concatenate, dask.compute(*kept)), strict=True))
    heights = dask.compute(*([dask.delayed(len)(part) for part in own] for own in kept))
    found: dict[str, object] = {}
    for (name, frame), own, own_heights in zip(frames.items(), kept, heights, strict=True):
        width, dtype = len(frame.columns), frame.dtypes.iloc[0]
        blocks = [
            da.from_delayed(part.to_numpy(), (height, width), dtype)
            for part, height in zip(own, own_heights, strict=True)
            if height
        ]
        values = da.concatenate(blocks) if blocks else np.empty((0, width), dtype)
        labels = None, Labels(frame.columns, "list({0}.columns)", "{0}[{1}]")
        found[name] = Sample(name, values, labels=labels)
    return found


def _have_one_index(frames: Sequence[Sequence[Any]]) -> bool:
    """Say whether the partitions of some frames have the same row labels."""
    if len(set(map(len, frames))) > 1:
        return False
    matches = [
        first.index.equals(other.index)
        for first, *rest in zip(*frames, strict=True)
        for other in rest
    ]
    return all(require("dask", "dask").compute(*matches))


def is_shuffled(array: Any) -> bool:
    """Say whether an array was made from a frame whose rows come in no fixed order."""
    return any(_SHUFFLE.search(str(key)) for layer in array.dask.layers.values() for key in layer)


def _is_matrix(frame: Any) -> bool:
    """Say whether one array can hold these columns, with all their digits and their meaning."""
    dtypes = set(frame.dtypes) if frame.ndim == 2 else set()
    return len(dtypes) == 1 and all(isinstance(t, np.dtype) and t.kind in "biufmM" for t in dtypes)


def persist_if_related(arrays: Mapping[str, Any]) -> dict[str, object]:
    """Evaluate arrays together if they come from one source, such as two columns of a matrix."""
    layers = [set(array.dask.layers) for array in arrays.values()]
    if not any(a & b for a, b in combinations(layers, 2)):
        return {}
    return dict(zip(arrays, require("dask", "dask").persist(*arrays.values()), strict=True))


def concatenate(parts: list[Any]) -> Any:
    """Join pandas' objects as `compute` does, which unites their categories."""
    try:
        return require("dask.dataframe.dispatch", "dask").concat(parts)
    except TypeError as error:
        raise RankstatsValueError(
            f"the partitions of a Dask column cannot be joined ({error}); give them one dtype, "
            "with one list of categories if they have any",
            UNUSABLE_DATA,
        ) from None


def reduce(reductions: Sequence[Reduction]) -> list[Any]:
    """Run reductions in one evaluation. Only their results reach the client."""
    dask, roots = require("dask", "dask"), []
    for of_partition, parts, merge in reductions:
        nodes = [dask.delayed(of_partition)(part) for part in parts]
        while len(nodes) > 1:
            starts = range(0, len(nodes), FAN_IN)
            nodes = [dask.delayed(merge)(*nodes[i : i + FAN_IN]) for i in starts]
        roots.append(nodes[0])
    return list(dask.compute(*roots))
