"""What every kind of table can do."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple, Protocol

from rankstats._readers.dispatch import Fetched
from rankstats._types import Ints


class Part(NamedTuple):
    """Some features that were fetched together."""

    features: Sequence[int]  # their places among those that were asked for
    values: object  # a column or a frame
    rows: slice = slice(None)  # the stretch of the keys that describes them


class Evaluation(NamedTuple):
    """All that one call takes from a table."""

    parts: list[Part]
    keys: list[Fetched]
    weights: Ints | None = None  # how many rows each row stands for, if the table was counted
    doubts: tuple[str, ...] = ()  # the words of any warning 15


class Table(Protocol):
    @property
    def names(self) -> Sequence[Hashable]:
        """The columns' names, which may repeat. Asking for them evaluates nothing."""

    @property
    def width(self) -> int:
        """How many of them are columns proper. The rest are levels of an index, or coordinates."""

    @property
    def is_lazy(self) -> bool:
        """Whether only the counts of its distinct rows come back."""

    def evaluate(
        self, features: Sequence[int], keys: Sequence[int], decimals: int | None
    ) -> Evaluation:
        """Fetch the columns at these positions. Keys are the labels, and any frequencies.

        A lazy table may move a value, if it still rounds to the same number at these `decimals`.
        """
