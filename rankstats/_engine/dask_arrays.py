"""Dask arrays. The workers do all the work, and only the results reach the client."""

from __future__ import annotations

import itertools
import math
import threading
import uuid
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import attrs
import numpy as np

from rankstats._engine import batch, tallies
from rankstats._engine.answers import Answer, Collector
from rankstats._engine.layout import Layout, lay_out
from rankstats._engine.task import Task
from rankstats._numbers import arange
from rankstats._optional import require
from rankstats._readers.arrays import read_array
from rankstats._readers.dask import FAN_IN
from rankstats._readers.dispatch import check_size
from rankstats._readers.libraries import is_dask
from rankstats._readers.sample import Sample
from rankstats._records import R
from rankstats._threads import stoppable
from rankstats._types import Shape

dask = require("dask", "dask")
da = require("dask.array", "dask")

# Blocks of our own making may hold this many values, however small the caller's chunks are.
_BLOCK_SIZE = 2**20

# Ctrl-C does not stop Dask's threads, so the tasks of each running graph watch an event.
_STOPS: dict[str, threading.Event] = {}

_Key = tuple[Any, ...]
_Cuts = Sequence[Shape]  # the lengths of the blocks along each axis


class _Graph:
    """Tasks that form one layer, since a `dask.delayed` for each costs time quadratic in them."""

    def __init__(self) -> None:
        self.arrays: list[Any] = []
        self._tasks: dict[Any, Any] = {}
        self._token = uuid.uuid4().hex

    def add(self, label: str, function: Callable[..., Any], *keys: _Key) -> _Key:
        """Add a call on the results of some keys. Progress displays show the label."""
        key = (f"{label}-{self._token}", len(self._tasks))
        self._tasks[key] = (partial(_call, self._token, function), *keys)
        return key

    def tree(self, merge: Callable[..., Any], nodes: list[_Key]) -> _Key:
        while len(nodes) > 1:
            starts = range(0, len(nodes), FAN_IN)
            nodes = [self.add("merge", merge, *nodes[i : i + FAN_IN]) for i in starts]
        return nodes[0]

    def compute(self, keys: list[_Key]) -> list[Any]:
        """Run on the scheduler that the arrays' own `compute` would use."""
        layers = dask.highlevelgraph.HighLevelGraph
        graph = layers.from_collections(keys[0][0], self._tasks, self.arrays)
        _STOPS[self._token] = threading.Event()
        try:
            return list(dask.base.compute_as_if_collection(da.Array, graph, keys))
        finally:
            _STOPS.pop(self._token).set()


def _call(token: str, function: Callable[..., Any], *arguments: Any) -> Any:
    return stoppable(_STOPS.get(token), partial(function, *arguments))


class _Blocks:
    """One sample, lazy or not, cut into blocks that tasks can name."""

    def __init__(self, graph: _Graph, sample: Sample, cuts: _Cuts) -> None:
        self._graph, self._sample, self._cuts = graph, sample, cuts
        self.grid = tuple(map(len, cuts))
        self._keys: dict[Shape, _Key] = {}
        if is_dask(sample.values):
            self._array = sample.values.rechunk(tuple(cuts))
            graph.arrays.append(self._array)

    def place(self, place: Shape) -> Shape:
        """Broadcast a place in the grid."""
        return tuple(i if n > 1 else 0 for i, n in zip(place, self.grid, strict=True))

    def key(self, place: Shape) -> _Key:
        """Name the task that gives a block as a `Sample`."""
        if (place := self.place(place)) not in self._keys:
            sample = self._sample
            if is_dask(sample.values):
                read: Any = partial(read_array, name=sample.name), (self._array.name, *place)
            elif sample.weights is None:
                read = (partial(_given, sample.moved(lambda a: a[_slices(self._cuts, place)])),)
            else:
                read = (partial(_given, sample),)
            self._keys[place] = self._graph.add("read", *read)
        return self._keys[place]


def _given(value: object) -> object:
    return value


def answer_each(
    task: Task[R], samples: Sequence[Sample], layout: Layout, deliver: batch.Deliver[R]
) -> None:
    """Deliver what `batch.answer_each` would for the computed samples."""
    ndim, paired = len(layout.kept), task.procedure.preparation.paired
    samples = [
        each.moved(lambda a: a[(None,) * (ndim - a.ndim)]) if each.weights is None else each
        for each in samples
    ]
    arrays = sorted((s.values for s in samples if is_dask(s.values)), key=lambda a: -a.size)
    longest = max(map(layout.length, range(len(samples))))
    check_size(longest)
    by_tally = not task.procedure.preparation.needs_rows() and _needs_tallies(
        arrays, layout, longest
    )
    cuts = [(1,) * n for n in layout.kept] if by_tally else _batch_cuts(arrays, layout, longest)
    tiles = list(np.ndindex(*map(len, cuts)))
    if task.workers is None and len(tiles) > 1:
        task = attrs.evolve(task, workers=1)  # Dask already has a task on each core

    graph, blocks = _Graph(), []
    for sample in samples:
        guides = [a for a in arrays if by_tally and (paired or a is sample.values)]
        shape = sample.shape if sample.weights is None else (1,) * ndim
        own = [
            cuts[axis] if axis not in layout.axes and n > 1 else _given_cuts(guides, axis, n)
            for axis, n in enumerate(shape)
        ]
        blocks.append(_Blocks(graph, sample, own))

    if not by_tally:
        finish: Any = partial(_answer_blocks, task, layout.axes)
        inputs = [[each.key(tile) for tile in tiles] for each in blocks]
    elif paired:
        finish = partial(batch.answer_one, task)
        inputs = [[_tally_pairs(graph, blocks, layout, tile) for tile in tiles]]
    else:
        finish = partial(_answer_tallies, task)
        inputs = [_tally_values(graph, each, layout, tiles) for each in blocks]
    keys = [graph.add("rankstats", finish, *row) for row in zip(*inputs, strict=True)]
    rows = arange(math.prod(layout.kept)).reshape(layout.kept)
    for tile, answer in zip(tiles, graph.compute(keys), strict=True):
        deliver(rows[_slices(cuts, tile)].ravel(), answer)


def map_columns(
    function: Callable[[Sample], Any], matrix: Sample, least: int
) -> list[tuple[slice, Any]]:
    """Call a function on runs of whole columns, and return each run with its result."""
    (rows, count), graph = matrix.shape, _Graph()
    runs = batch.cut(count, max(least, math.prod(matrix.values.chunksize) // rows))
    blocks = _Blocks(graph, matrix, [(rows,), tuple(run.stop - run.start for run in runs)])
    shared = graph.add("groups", partial(_given, function))  # so that it is sent once
    keys = [graph.add("rankstats", _apply, shared, blocks.key((0, i))) for i in range(len(runs))]
    return list(zip(runs, graph.compute(keys), strict=True))


def _apply(function: Callable[[Sample], Any], sample: Sample) -> Any:
    return function(sample)


def _needs_tallies(arrays: list[Any], layout: Layout, longest: int) -> bool:
    """Say whether slices span several chunks, and are alone or too long to put in one."""
    if all(array.numblocks[axis] == 1 for array in arrays for axis in layout.axes):
        return False
    chunk_bytes = dask.utils.parse_bytes(dask.config.get("array.chunk-size"))
    return math.prod(layout.batch) == 1 or bool(8 * longest > chunk_bytes)


def _batch_cuts(arrays: list[Any], layout: Layout, longest: int) -> _Cuts:
    """Cut the batch, in its keepdims shape, into the tiles that each get a task."""
    slices = max(_BLOCK_SIZE, *(math.prod(a.chunksize) for a in arrays)) // max(1, longest)
    found = []
    for axis, size in reversed(list(enumerate(layout.kept))):
        # The caller's cuts are kept, so an array chunked along the batch alone never moves.
        step, given = max(1, slices), _given_cuts(arrays, axis, size)
        found.append(tuple(min(step, n - start) for n in given for start in range(0, n, step)))
        slices //= max(found[-1])
    return found[::-1]


def _given_cuts(arrays: list[Any], axis: int, size: int) -> Shape:
    return next((a.chunks[axis] for a in arrays if a.shape[axis] == size > 1), (size,))


def _slices(cuts: _Cuts, place: Shape) -> tuple[slice, ...]:
    return tuple(slice(sum(c[:i]), sum(c[: i + 1])) for c, i in zip(cuts, place, strict=True))


def _answer_blocks(task: Task[R], axes: Shape, *samples: Sample) -> Answer[R]:
    shapes = [each.shape if each.weights is None else (1,) for each in samples]
    layout = lay_out(shapes, axes, task.procedure.preparation.is_matched())
    collector: Collector[R] = Collector(count := math.prod(layout.batch))
    batch.answer_each(task, samples, layout, collector.add)
    return collector.finish((count,))


def _answer_tallies(task: Task[R], *samples: Sample) -> Answer[R]:
    return batch.answer_one(task, samples)


def _tally_values(graph: _Graph, blocks: _Blocks, layout: Layout, tiles: list[Shape]) -> list[_Key]:
    trees = {}
    for tile in set(map(blocks.place, tiles)):  # a sample that broadcasts is tallied once
        keys = map(blocks.key, _places(tile, layout.axes, blocks.grid))
        leaves = [graph.add("tally", tallies.of_values, key) for key in keys]
        trees[tile] = graph.tree(tallies.of_values, leaves)
    return [trees[blocks.place(tile)] for tile in tiles]


def _tally_pairs(graph: _Graph, blocks: list[_Blocks], layout: Layout, tile: Shape) -> _Key:
    x, y = blocks
    places = _places(tile, layout.axes, np.broadcast_shapes(x.grid, y.grid))
    leaves = [graph.add("tally", tallies.of_pairs, x.key(place), y.key(place)) for place in places]
    return graph.tree(tallies.merge_pairs, leaves)


def _places(tile: Shape, axes: Shape, grid: Shape) -> Iterator[Shape]:
    """List the places of the blocks that make up one slice."""
    return itertools.product(*(range(grid[a]) if a in axes else [i] for a, i in enumerate(tile)))
