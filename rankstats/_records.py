"""Frozen results, and what can be done to any of them without knowing its fields.

A field typed `Real`, `Whole`, `Text` or `Flag` has a value for each slice: a Python scalar for one
comparison, and an array for a batch. Other fields are shared by the whole batch.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar, get_args

import attrs
import numpy as np

from rankstats._numbers import gather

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

# What a slice holds when it has no answer.
_BLANKS: dict[object, object] = {Real: np.nan, Whole: 0, Text: "none", Flag: False}


@attrs.frozen(eq=False, slots=False, repr=False)
class Record:
    """Frozen fields that compare by value, with NaN equal to NaN."""

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return all(same(value, vars(other)[name]) for name, value in vars(self).items())

    def __hash__(self) -> int:
        values = attrs.astuple(self, recurse=False)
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
                value = np.full(shape, value)
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
            object.__setattr__(self, field.name, value)


def added(default: Any, per_slice: bool = False, in_repr: bool = True) -> Any:
    """Declare a field that older pickles lack. If every result has it, keep it out of `repr`."""
    return attrs.field(
        default=default, repr=in_repr, metadata={"added": True, "per_slice": per_slice}
    )


def _fields_per_slice(cls: Any) -> dict[str, object]:
    """Return the fields that have a value for each slice, with their blanks."""
    found = {}
    for field in attrs.fields(cls):
        if field.metadata.get("per_slice"):
            found[field.name] = field.default
        is_optional = type(None) in get_args(field.type)
        for kind in get_args(field.type) if is_optional else [field.type]:
            if kind in _BLANKS:
                found[field.name] = _BLANKS[kind]
    return found


_per_slice: Callable[[Any], dict[str, object]] = cache(_fields_per_slice)


def blank(cls: Callable[..., R], **given: Any) -> R:
    """Return the record of a slice that has no answer."""
    return cls(**(_per_slice(cls) | given))


def spread_over(shape: tuple[int, ...], places: Sequence[Any], values: Sequence[Any]) -> Any:
    """Return a read-only array in which each value has some rows, or a scalar for no shape."""
    whole = gather(math.prod(shape), places, values).reshape(shape)
    whole.flags.writeable = False
    return whole if shape else whole.item()


def joined(shape: tuple[int, ...], places: Sequence[Any], parts: Sequence[R]) -> R:
    """Return the record of a batch, in which each part has some rows, counted in C order."""
    fields = {}
    for name, first in vars(parts[0]).items():
        values = [vars(part)[name] for part in parts]
        if isinstance(first, Record):
            fields[name] = joined(shape, places, values)
            continue
        is_sliced = name in _per_slice(type(parts[0])) and first is not None
        if is_sliced or not all(same(value, first) for value in values):  # as units can differ
            first = spread_over(shape, places, values)
        fields[name] = first
    return type(parts[0])(**fields)


def changed(record: R, name: str, change: Callable[[Any], Any], nested: bool = True) -> R:
    """Change a field of a record, and of those within it."""
    fields = {
        key: changed(value, name, change) if nested and isinstance(value, Record) else value
        for key, value in vars(record).items()
    }
    if name in fields:
        fields[name] = value = change(fields[name])
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
    return type(record)(**fields)


def transposed(record: R) -> R:
    fields = {
        key: transposed(value) if isinstance(value, Record) else getattr(value, "T", value)
        for key, value in vars(record).items()
    }
    return type(record)(**fields)


def same(a: Any, b: Any) -> bool:
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return np.shape(a) == np.shape(b) and bool(np.all((a == b) | ((a != a) & (b != b))))
    return bool(a == b or (a != a and b != b))
