"""Checks of the arguments that are not data. The code for a bad option differs by procedure."""

from __future__ import annotations

import numbers

import numpy as np

from rankstats._errors import RankstatsValueError

ALTERNATIVES = ("two-sided", "less", "greater")
NAN_POLICIES = ("propagate", "omit", "raise")


def described(value: object) -> str:
    """Quote an option. Data in its place is usually one sample too many."""
    if (isinstance(value, tuple) and len(value) < 3) or not _is_data(value):
        return repr(value)
    return (
        f"a {type(value).__name__}; if that is another sample, note that the function takes no "
        "more. hodges_lehmann_2samp takes two, and kruskal and compare_groups take several"
    )


def _is_data(value: object) -> bool:
    is_sized = hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0
    return (is_sized and not isinstance(value, (str, bytes))) or hasattr(value, "counts")


def choice(name: str, value: object, allowed: tuple[str, ...], errno: int) -> str:
    """Return one of the allowed words, read in any letter case as scipy does."""
    if type(value) is str and value in allowed:
        return value
    if isinstance(value, str) and (word := value.lower()) in allowed:
        return word
    listed = ", ".join(map(repr, allowed))
    raise RankstatsValueError(f"{name} must be one of {listed}, got {described(value)}", errno)


def alternative(value: object, errno: int) -> str:
    return choice("alternative", value, ALTERNATIVES, errno)


def first_letter(name: str, value: object, allowed: str, errno: int) -> str:
    """Return the capital letter by which NAG reads an option."""
    if isinstance(value, str) and value and (letter := value[0].upper()) in tuple(allowed):
        return letter
    listed = ", ".join(map(repr, allowed))
    raise RankstatsValueError(f"{name} must start with one of {listed}, got {value!r}", errno)


def flag(name: str, value: object, errno: int) -> bool:
    if value is True or value is False:
        return value
    if isinstance(value, (int, np.bool_, np.integer)) and value in (0, 1):
        return bool(value)
    raise RankstatsValueError(f"{name} must be True or False, got {described(value)}", errno)


def confidence(name: str, value: object, errno: int) -> float:
    hint = ""
    if isinstance(value, (float, numbers.Real)):
        if value < 1 and not value <= 0 and 0 < float(value) < 1:
            return float(value)
        if value < 100 and not value <= 1:
            hint = f"; did you mean {float(value) / 100:.10g}?"
    raise RankstatsValueError(
        f"{name} must be between 0 and 1, got {described(value)}{hint}", errno
    )


def decimals(value: object, errno: int) -> int | None:
    if value is None:
        return None
    if isinstance(value, (int, np.integer)) and not isinstance(value, bool):
        return max(-5000, min(int(value), 5000))  # no float has digits beyond these
    raise RankstatsValueError(f"decimals must be an integer or None, got {value!r}", errno)


def workers(value: object, errno: int) -> int | None:
    if value is None:
        return None
    if isinstance(value, (int, np.integer)) and (value >= 1 or value == -1):
        return int(value)
    raise RankstatsValueError(
        f"workers must be a positive integer, -1 for all cores, or None, got {value!r}", errno
    )
