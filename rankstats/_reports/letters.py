"""A compact letter display. Each letter is a set of groups among which no pair differs."""

from __future__ import annotations

import string
import sys
from itertools import chain

import numpy as np

from rankstats._types import Bools


def letters(are_alike: Bools) -> list[str]:
    """Return each group's letters, such that two share one exactly where they are alike.

    The fewest letters would take exponential time to find. Here each pair that has no letter yet
    starts one, which then takes in every group that it can.
    """
    sharing, sets = np.zeros(are_alike.shape, np.int64), []
    for group in range(len(are_alike)):
        while len(waiting := np.flatnonzero(are_alike[group] & (sharing[group] == 0))):
            members, fits = [], are_alike[group] & are_alike[waiting[-1]]
            for other in np.flatnonzero(fits).tolist():
                if fits[other]:
                    members.append(other)
                    fits &= are_alike[other]
            sharing[np.ix_(members, members)] += 1
            sets.append(members)

    needed = []
    for members in sets:  # later letters can have made an earlier one needless
        if (sharing[np.ix_(members, members)] > 1).all():
            sharing[np.ix_(members, members)] -= 1
        else:
            needed.append(members)
    found = [""] * len(are_alike)
    alphabet = chain(
        string.ascii_letters, filter(str.isalpha, map(chr, range(0xC0, sys.maxunicode)))
    )
    for letter, members in zip(alphabet, sorted(needed), strict=False):
        for member in members:
            found[member] += letter
    return found
