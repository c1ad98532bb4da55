"""Tables, whose columns need not share a dtype or a scale."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from rankstats._numbers import arange
from rankstats._readers.labels import Labels
from rankstats._readers.merging import concatenate
from rankstats._readers.sample import NUMBERS, Sample, is_wide
from rankstats._types import Ints, Shape


@attrs.define(eq=False)
class Frame:
    """A table as blocks of like columns, so that no column changes how another is read."""

    name: str
    blocks: list[Sample]
    block_of: Ints  # for each column
    place_in: Ints  # for each column, within its block
    labels: tuple[Labels | None, ...]
    weights = None

    @property
    def shape(self) -> Shape:
        return self.blocks[0].shape[0], len(self.block_of)

    def columns(self, positions: Ints) -> Sample:
        """Return some columns of one block."""
        block, places = self.blocks[int(self.block_of[positions[0]])], self.place_in[positions]
        return block.moved(lambda each: each[:, places])

    def merged(self) -> Sample:
        """Return the whole table on one scale, for slices that run across its columns."""
        firsts = np.cumsum([0] + [block.shape[1] for block in self.blocks])
        places = firsts[self.block_of] + self.place_in
        return concatenate(self.blocks, self.name, 1).moved(lambda each: each[:, places])


def read_frame(
    name: str, parts: Iterable[tuple[Sequence[int], Sample]], rows: Labels | None, columns: Labels
) -> Sample | Frame:
    """Put together parts of a table, each given with the positions of its columns."""
    alike: dict[Any, tuple[list[int], list[Sample]]] = {}
    for positions, part in parts:
        storage = part.values.dtype.char if is_wide(part.values) else part.epsilon()
        places, samples = alike.setdefault((part.scale, storage), ([], []))
        places += positions
        samples.append(part.moved(lambda each: each.reshape(len(each), len(positions))))  # noqa: B023
    count, labels = len(columns.names), (rows, columns)
    frame = Frame(name, [], np.zeros(count, np.int64), np.zeros(count, np.int64), labels)
    for places, samples in alike.values():
        frame.block_of[places], frame.place_in[places] = len(frame.blocks), range(len(places))
        block = samples[0] if len(samples) == 1 else concatenate(samples, samples[0].name, 1)
        # A block of numbers is never at fault alone, so its first column need not be named.
        block.name = name if block.scale.kind == NUMBERS else block.name
        frame.blocks.append(block)
    if len(frame.blocks) > 1:
        return frame
    whole = (
        frame.blocks[0]
        if count
        else Sample(name, np.empty((0 if rows is None else len(rows.names), 0)))
    )
    if (frame.place_in != arange(count)).any():
        whole = frame.columns(arange(count))
    return attrs.evolve(whole, labels=labels)
