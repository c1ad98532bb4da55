"""Frozen results, and what can be done to any of them without knowing its fields.

A field typed `Real`, `Whole`, `Text` or `Flag` has a value for each slice: a Python scalar for one
comparison, and an array for a batch. It may also be optional. Other fields are shared by the batch.
"""

import re
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

import attrs
import numpy as np

from rankstats._numbers import as_array, gather
from rankstats._types import Array, Ints, Shape

if TYPE_CHECKING:
    import typing_extensions

    # The defaults let an application name a result's class without parameters.
    Real = typing_extensions.TypeVar("Real", default=Any, covariant=True)
    Whole = typing_extensions.TypeVar("Whole", default=Any, covariant=True)
    Text = typing_extensions.TypeVar("Text", default=Any, covariant=True)
    Flag = typing_extensions.TypeVar("Flag", default=Any, covariant=True)
else:
    Real, Whole, Text, Flag = map(TypeVar, ("Real", "Whole", "Text", "Flag"))

R = TypeVar("R", bound="Record")
_Value = TypeVar("_Value")
Order = Literal["C", "F"]

# What a slice holds when it has no answer.
_BLANKS = {"Real": np.nan, "Whole": 0, "Text": "none", "Flag": False}
# An annotation may be an object or, under `from __future__ import annotations`, its source text.
_PER_SLICE_TYPE = re.compile(r"(?:typing\.Optional\[)?~?(Real|Whole|Text|Flag)(?:\]| \| None)?")

#: Some rows of a batch, counted in C order.
Place = Ints | slice | int


@attrs.frozen(eq=False, slots=False, repr=False)
class Record:
    """Frozen fields that compare by value, with NaN equal to NaN."""

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return all(map(same, self._compared(), other._compared()))

    def _compared(self) -> list[Any]:
        return [getattr(self, field.name) for field in attrs.fields(type(self)) if field.eq]

    def __hash__(self) -> int:
        values = self._compared()
        return hash(tuple(v for v in values if not isinstance(v, np.ndarray) and v == v))

    def __repr__(self) -> str:
        # A field that a later version added shows only when it has something to say.
        shown = [
            f"{field.name}={value!r}"
            for field in attrs.fields(type(self))
            for value in [getattr(self, field.name)]
            if field.repr and not (field.metadata.get("added") and np.all(value == field.default))
        ]
        return f"{type(self).__name__}({', '.join(shown)})"

    def __setstate__(self, state: dict[str, Any]) -> None:
        shape = np.shape(next(iter(state.values())))
        for field in attrs.fields(type(self)):
            value = state.get(field.name, field.default)
            if field.name not in state and shape and field.name in _per_slice(type(self)):
                value = np.full(shape, as_array(value))
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
            object.__setattr__(self, field.name, value)


def no_warning() -> Any:
    """Declare `errno`, which is 0 until `Answer.warning` lowers it to a code."""
    return attrs.field(default=0)


def added(default: Any, per_slice: bool = False, in_repr: bool = True) -> Any:
    """Declare a field that older pickles lack.

    If every result has it, keep it out of `repr`, and thereby out of `==`: results that were equal
    in an earlier version, stored or fresh, must stay so.
    """
    metadata = {"added": True, "per_slice": per_slice}
    return attrs.field(default=default, repr=in_repr, eq=in_repr, metadata=metadata)


def for_each_group() -> Any:
    """Declare a field that has a vector for each slice, along the last axis of its array."""
    return attrs.field(metadata={"per_slice": True, "is_vector": True})


def _fields_per_slice(cls: Any) -> dict[str, object]:
    """Return the fields that have a value for each slice, with their blanks."""
    found = {}
    for field in attrs.fields(cls):
        if field.metadata.get("per_slice"):
            found[field.name] = field.default
        if kind := _PER_SLICE_TYPE.fullmatch(str(field.type)):
            found[field.name] = _BLANKS[kind[1]]
    return found


_per_slice: Callable[[Any], dict[str, object]] = cache(_fields_per_slice)


def _fields_of_fixed_dtype(cls: Any) -> dict[str, str]:
    return {f.name: f.metadata["dtype"] for f in attrs.fields(cls) if "dtype" in f.metadata}


_fixed_dtypes: Callable[[Any], dict[str, str]] = cache(_fields_of_fixed_dtype)


def _vector_fields(cls: Any) -> set[str]:
    return {field.name for field in attrs.fields(cls) if field.metadata.get("is_vector")}


_vectors: Callable[[Any], set[str]] = cache(_vector_fields)


def blank(cls: Callable[..., R], **given: Any) -> R:
    """Return the record of a slice that has no answer."""
    return cls(**(_per_slice(cls) | given))


def replaced(record: R, **changes: object) -> R:
    """Return a copy with some fields changed, at far less cost than `attrs.evolve`."""
    copy = object.__new__(type(record))
    vars(copy).update(vars(record), **changes)
    return copy


def changed(record: R, name: str, change: Callable[[Any], object], nested: bool = True) -> R:
    """Change a field of a record, and of those within it."""
    fields = vars(record)
    changes: dict[str, object] = {
        key: changed(value, name, change)
        for key, value in fields.items()
        if nested and isinstance(value, Record)
    }
    if name in fields:
        changes[name] = read_only(change(fields[name]))
    return replaced(record, **changes)


def read_only(value: _Value) -> _Value:
    if isinstance(value, np.ndarray):
        value.setflags(write=False)
    return value


class Column:
    """An array that is filled a part at a time, so that the parts need not be kept."""

    def __init__(self, count: int, place: Place, value: object, is_vector: bool = False) -> None:
        first = as_array(value)
        shape = (count, first.shape[-1]) if is_vector else (count,)
        if first.shape == shape and type(place) is slice:
            self.array: Array = first  # it is the whole already
        else:
            self.array = np.empty(shape, first.dtype)
            self.array[place] = first

    def put(self, place: Place, value: object) -> None:
        dtype = np.promote_types(self.array.dtype, as_array(value).dtype)
        self.array = self.array.astype(dtype, copy=False)
        self.array[place] = value


class Assembly(Generic[R]):
    """The record of a batch, put together from the records of its parts."""

    def __init__(self, count: int, place: Place, first: R) -> None:
        self._count, self._first = count, first
        self._columns: dict[str, Column] = {}
        self._nested: dict[str, Assembly[Record]] = {}
        self._shared: dict[str, list[tuple[Place, object]]] = {}
        per_slice, vectors = _per_slice(type(first)), _vectors(type(first))
        for name, value in vars(first).items():
            if value is not None and name in per_slice:
                self._columns[name] = Column(count, place, value, name in vectors)
            elif isinstance(value, Record):
                self._nested[name] = Assembly(count, place, value)
            else:
                self._shared[name] = [(place, value)]

    def add(self, place: Place, part: R) -> None:
        """Put a part in its rows. It overwrites any earlier one."""
        fields = vars(part)
        for name, column in self._columns.items():
            column.put(place, fields[name])
        for name, nested in self._nested.items():
            nested.add(place, fields[name])
        for name, values in self._shared.items():
            values.append((place, fields[name]))

    def finish(self, shape: Shape, order: Order = "C") -> R:
        """Return the record, with read-only arrays of this shape, or scalars for no shape."""
        arrays = {name: column.array for name, column in self._columns.items()}
        for name, parts in self._shared.items():
            if len(parts) > 1 and not all(same(value, parts[0][1]) for _, value in parts):
                arrays[name] = gather(self._count, *zip(*parts, strict=True))  # as units can differ
        for name, dtype in _fixed_dtypes(type(self._first)).items():
            arrays[name] = arrays[name].astype(dtype, copy=False)
        fields: dict[str, object] = {}
        for name, array in arrays.items():
            own = shape + array.shape[1:]
            fields[name] = read_only(array.reshape(own, order=order)) if own else array.item()
        for name, nested in self._nested.items():
            fields[name] = nested.finish(shape, order)
        return replaced(self._first, **fields)


def same(a: Any, b: Any) -> bool:
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return np.shape(a) == np.shape(b) and bool(np.all((a == b) | ((a != a) & (b != b))))
    return bool(a == b or (a != a and b != b))
