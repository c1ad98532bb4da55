"""The labels of groups: when two are the same, when they only look so, and when they are data."""

from __future__ import annotations

import numbers
import unicodedata
from collections.abc import Hashable, Sequence
from decimal import Decimal

import numpy as np

from rankstats._errors import UNUSABLE_DATA, RankstatsValueError
from rankstats._readers.factors import comparable
from rankstats._readers.grouping import Grouping
from rankstats._readers.tables.names import listing

_PLURALS = {"groups": "groups", "subject": "subjects", "by": "levels", "strata": "strata"}


def find_label(labels: Sequence[Hashable], wanted: object, purpose: str) -> int:
    """Return the position of the group that the caller means."""
    for is_match in _is_equal, _is_written_as:
        for position, label in enumerate(labels):
            if is_match(comparable(label), comparable(wanted)):
                return position
    message = f"there is no group {wanted!r} {purpose}; {listing(wanted, labels)}"
    raise RankstatsValueError(message, UNUSABLE_DATA)


def _is_equal(label: Hashable, wanted: object) -> bool:
    try:
        same = label == wanted  # an array or pandas.NA does not answer yes or no
    except (TypeError, ValueError):
        return False
    return isinstance(same, (bool, np.bool_)) and bool(same)


def _is_written_as(label: Hashable, wanted: object) -> bool:
    """Say whether a float32 or a decimal is the number that was typed, such as 0.1."""
    if not isinstance(wanted, float) or not isinstance(label, (float, Decimal)):
        return False
    if isinstance(label, Decimal):
        return label == Decimal(repr(float(wanted)))
    with np.errstate(over="ignore"):
        narrow = np.float32(label), np.float16(label)
    return any(float(each) == label and float(str(each)) == wanted for each in narrow)


def lookalikes(column: Grouping) -> str:
    """Word the warning for labels that differ only in case, outer spaces, Unicode form or type."""
    labels, dialect = column.labels, column.dialect
    types = set(map(type, labels))
    if not any(issubclass(kind, (str, bytes)) for kind in types):
        return ""
    if types == {str} and (text := "\0".join(labels)).isascii():  # type: ignore[arg-type]
        keys = list(map(str.strip, text.lower().split("\0")))  # there can be millions of subjects
    if types != {str} or not text.isascii() or len(keys) != len(labels):
        keys = list(map(_appearance, labels))
    if (repeats := len(keys) - len(set(keys))) == 0:
        return ""

    seen: dict[str, Hashable] = {}
    first, second = next(
        (seen[key], label)
        for key, label in zip(keys, labels, strict=True)
        if seen.setdefault(key, label) is not label
    )
    shown, fix = f"{first!r} and {second!r}", f"tidy the labels with {dialect.to_tidy_labels()}"
    if not (isinstance(first, str) and isinstance(second, str)):
        how, fix = "type", "give all the labels one type"
    elif first.strip().lower() == second.strip().lower():
        how = "case or outer spaces"
    else:
        how, shown = "their Unicode form", f"{first!a} and {second!a}"
        fix = "tidy each label with unicodedata.normalize('NFKC', label).strip().casefold()"
    more = f" (as do {repeats - 1:,} more)" if repeats > 1 else ""
    return (
        f"the {_PLURALS[column.role]} {shown} differ only in {how}{more}, and are kept apart; "
        f"if they are one, {fix}"
    )


def _appearance(label: Hashable) -> str:
    if isinstance(label, bytes):
        label = label.decode(errors="backslashreplace")
    elif isinstance(label, float) and label.is_integer():
        label = int(label)
    return unicodedata.normalize("NFKC", str(label)).strip().casefold()


def refuse_measurements(column: Grouping, rows: int, wholes: bool) -> None:
    """Raise if the labels look like measurements. Whole numbers are judged only on request."""
    labels, count = column.labels, len(column.labels)
    if count <= 5 or not isinstance(labels[0], numbers.Number):
        return
    is_thin = 2 * count > rows
    has_floats = any(issubclass(kind, float) for kind in set(map(type, labels)))
    if has_floats and any(isinstance(each, float) and not each.is_integer() for each in labels):
        is_refused = count > 100 or is_thin
    else:
        is_refused = wholes and count > 20 and is_thin
    if is_refused:
        fix = f"{column.role}= takes labels, so cut it into a few ranges first"
        if column.role == "groups":
            fix = "the values come first and the groups second"
        raise RankstatsValueError(
            f"{column.name} has {count:,} distinct numbers in {rows:,} rows, such as "
            f"{labels[0]!r}, so it looks like a measurement; {fix}. If these are the "
            f"{_PLURALS[column.role]}, make them text or categories",
            UNUSABLE_DATA,
        )
