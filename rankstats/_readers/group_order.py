"""Putting groups in the order of a dose, which the alphabet never gives."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any

from rankstats._errors import UNUSABLE_DATA, RankstatsValueError
from rankstats._readers import codes
from rankstats._readers.group_labels import find_label
from rankstats._readers.grouping import Grouping


def in_order(groups: Grouping, order: object) -> Grouping:
    """Return the groups from the lowest up: as `order` lists them, or else by their labels."""
    places = _by_labels(groups) if order is None else _as_listed(groups, order)
    labels = tuple(groups.labels[place] for place in places)
    return groups._replace(codes=codes.renumbered(groups.codes, places), labels=labels)


def _by_labels(groups: Grouping) -> list[int]:
    labels: tuple[Any, ...] = groups.labels
    if groups.is_ordered:
        return list(range(len(labels)))
    if not any(isinstance(label, (str, bytes)) for label in labels):
        try:
            return sorted(range(len(labels)), key=labels.__getitem__)
        except TypeError:
            pass
    shown = ", ".join(map(repr, labels[:12])) + ", ..." * (len(labels) > 12)
    raise RankstatsValueError(
        f"the labels of {groups.name} ({shown}) have no order but the alphabet's, which is no "
        "dose; list them from the lowest to the highest in order=",
        UNUSABLE_DATA,
    )


def _as_listed(groups: Grouping, order: object) -> list[int]:
    if not isinstance(order, Iterable) or isinstance(order, (str, bytes, Set, Mapping)):
        message = f"order must list the groups from the lowest to the highest, got {order!r}"
        raise RankstatsValueError(message, UNUSABLE_DATA)
    places = []
    for label in order:
        try:
            places.append(find_label(groups.labels, label, "in order"))
        except RankstatsValueError:
            continue  # a level that this table lacks. A misspelt one leaves its group unlisted.
    for place, label in enumerate(groups.labels):
        if places.count(place) != 1:
            fault = "more than once" if place in places else "nowhere"
            raise RankstatsValueError(
                f"order lists the group {label!r} {fault}; list each group once, or drop its rows",
                UNUSABLE_DATA,
            )
    return places
