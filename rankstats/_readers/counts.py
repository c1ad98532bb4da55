"""A sample given as its distinct values and how often each occurs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Protocol, TypeAlias, TypeVar, Union

import attrs
import numpy as np
from numpy.typing import ArrayLike

from rankstats._errors import UNUSABLE_DATA, RankstatsTypeError
from rankstats._pickles import public
from rankstats._readers.arrays import read_array
from rankstats._readers.categories import read_categories
from rankstats._readers.dialects import PYTHON
from rankstats._readers.dispatch import read_counted
from rankstats._readers.libraries import library_of
from rankstats._readers.objects import TICKS, are_short
from rankstats._readers.sample import CATEGORIES, DURATIONS, NUMBERS, Sample, Scale, is_wide
from rankstats._types import Array, Ints


@public
@attrs.frozen(init=False, eq=False, slots=False)
class Counts:
    """A sample given as values and how often each occurs.

    It is accepted wherever a 1-D sample is, and gives the results of the expanded data. Time and
    memory depend on the number of distinct values alone.

    Parameters
    ----------
    values : array_like or mapping
        The values, in one dimension and any order, repeated or not. A missing one follows
        ``nan_policy``. Without `counts`, a mapping from values to counts, or a ``value_counts()``.
    counts : array_like, optional
        How often each value occurs: whole numbers, zero or more, up to 3·10⁹ in all.

    Attributes
    ----------
    values : ndarray
        The distinct values that occur, in ascending order with NaN last.
    counts : ndarray
        How often each occurs.

    Examples
    --------
    >>> from rankstats import Counts, hodges_lehmann_2samp
    >>> new = Counts([3, 4, 5], [100_000, 300_000, 600_000])
    >>> old = Counts({3: 500_000, 4: 400_000, 5: 100_000})
    >>> hodges_lehmann_2samp(new, old).estimate
    1.0
    """

    values: Array
    counts: Ints

    def __init__(self, values: Data, counts: Data | None = None) -> None:
        self._hold(
            read_counted(*(_split(values) if counts is None else (values, counts)), "values")
        )

    def _hold(self, sample: Sample) -> None:
        vars(self).update(values=_shown(sample), counts=sample.weights, _sample=sample)
        self.values.flags.writeable = self.counts.flags.writeable = False

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Counts):
            return NotImplemented
        a, b = self.values, other.values
        return (
            vars(self)["_sample"].scale[::2] == vars(other)["_sample"].scale[::2]
            and np.array_equal(self.counts, other.counts)
            and bool(np.all((a == b) | ((a != a) & (b != b))))
        )

    def __hash__(self) -> int:
        return hash(self.counts.tobytes())

    def __getstate__(self) -> dict[str, Any]:
        held = vars(self)["_sample"]
        scale = tuple(held.scale)
        return {"values": held.values, "counts": self.counts, "gaps": held.gaps, "scale": scale}

    def __setstate__(self, state: dict[str, Any]) -> None:
        values, counts = state["values"], state["counts"]
        if "scale" in state:
            self._hold(Sample("values", values, state["gaps"], counts, Scale(*state["scale"])))
            return
        # 0.1.0 kept the positions of any ordered categories, with NaN for a missing one.
        sample = read_array(values, "values")
        if state["_categories"]:
            codes = np.nan_to_num(values, nan=-1).astype(np.int64)
            sample = read_categories(codes, state["_categories"][0], True, "values", PYTHON)
        self._hold(read_counted(sample, counts, "values"))


class _Series(Protocol):
    """A series of pandas or polars, by its shape. Their frames lack some of this."""

    def __abs__(self) -> object: ...
    def __iter__(self) -> Iterator[object]: ...
    def to_list(self) -> Sequence[object]: ...


#: Data that is known to be one sample, so that the result holds scalars.
PlainSample: TypeAlias = Sequence[float] | Counts
OneSample: TypeAlias = PlainSample | _Series
Data: TypeAlias = Union[ArrayLike, Iterable[Any], Counts]  # noqa: UP007

# A frame's column is typed `Series[Any]`. Where an argument has `Any` in its type, mypy trusts the
# first overload that fits only if the others that fit give that argument the same type, as these
# variables do. An argument of which nothing is known also fits the overload for a `PlainSample`,
# and so is not taken for one sample.
OneX = TypeVar("OneX", bound=OneSample)
OneY = TypeVar("OneY", bound=OneSample)
AnyX = TypeVar("AnyX", bound=Data)
AnyY = TypeVar("AnyY", bound=Data)


def _split(table: Any) -> tuple[object, object]:
    """Return the values and the counts of a frequency table."""
    library = library_of(table)
    if isinstance(table, Mapping):
        return list(table), list(table.values())
    if library == "pandas" and hasattr(table, "index") and table.ndim == 1:
        # A column of data has a name of its own or the default index, and must not pass for counts.
        is_default = np.array_equal(table.index, range(len(table))) and table.index.name is None
        if table.name == "count" or (table.name is None and not is_default):
            is_nested = hasattr(table.index, "levels") and table.index.nlevels == 1
            return table.index.get_level_values(0) if is_nested else table.index, table
    elif library in ("pandas", "polars") and list(getattr(table, "columns", ()))[1:] == ["count"]:
        return table[table.columns[0]], table["count"]
    elif library == "pyarrow" and getattr(getattr(table, "type", None), "num_fields", 0) == 2:
        return table.flatten()[0], table.flatten()[1]
    raise RankstatsTypeError(
        f"this {type(table).__name__} is not a table of counts; pass Counts(values, counts), a "
        "mapping from values to counts, or the result of value_counts()",
        UNUSABLE_DATA,
    )


def _shown(sample: Sample) -> Array:
    """Return the values as a user would write them: with NaN, times, and short decimals."""
    values, (kind, ticks, *_) = sample.values, sample.scale
    if kind not in (NUMBERS, CATEGORIES) and values.dtype != object:
        unit = next(unit for unit, count in TICKS.items() if count == ticks)
        values = values.astype(f"{'m' if kind == DURATIONS else 'M'}8[{unit}]")
    elif kind == CATEGORIES or (values.dtype == object and are_short(values)):
        values = values.astype(np.float64)
    if sample.gaps is not None:
        if values.dtype.kind in "biu":
            values = values.astype(object if is_wide(values) else np.float64)
        values = values.copy()
        values[-1] = "NaT" if values.dtype.kind in "mM" else np.nan
    return values  # type: ignore[no-any-return]
