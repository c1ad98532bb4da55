"""A result with its warnings. They are collected slice by slice, and given once for the call."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from operator import or_
from typing import Any, Generic

import attrs
import numpy as np

from rankstats._errors import MISALIGNED, UNUSABLE_DATA, AlgorithmicWarning, warn_caller
from rankstats._numbers import anywhere, where
from rankstats._records import Assembly, Column, Order, Place, R, changed
from rankstats._types import Bools, Condition, Count, Number, Shape


@attrs.frozen(cache_hash=True)
class Caution:
    """A reason to warn. Several may share a code."""

    code: int  # the public `errno`
    message: str | Callable[[Any], str]  # or a function that words it, given the whole result


def doubt(message: str) -> Caution:
    """Return warning 15, which says that the data may not be what the caller meant."""
    return Caution(MISALIGNED, message)


_NO_CAUTIONS: Mapping[Caution, Condition] = {}


@attrs.define(eq=False)
class Answer(Generic[R]):
    """The result of some slices, and the slices to which each caution applies."""

    result: R
    cautions: Mapping[Caution, Condition] = _NO_CAUTIONS
    min_distance: Number = math.inf  # between the values ranked, by which round-off is noticed

    def warning(
        self, caution: Caution, slices: Condition = True, nested: bool = False
    ) -> Answer[R]:
        """Add a caution where it applies, and lower `errno` to its code.

        With `nested`, an estimate within the result gets the code too.
        """
        if slices is False or not anywhere(slices):
            return self

        def lowered(errno: Count) -> Count:
            return where(slices & ((errno == 0) | (errno > caution.code)), caution.code, errno)

        result = changed(self.result, "errno", lowered, nested)
        return Answer(result, self._with(caution, slices), self.min_distance)

    def adopting(self, other: Answer[Any] | None) -> Answer[R]:
        """Add the cautions of another procedure's answer, such as the estimate beside a test.

        The low codes mean something else in each procedure, so they warn but stay out of `errno`.
        """
        answer = self
        for caution, slices in other.cautions.items() if other is not None else ():
            if caution.code >= UNUSABLE_DATA:
                answer = answer.warning(caution, slices)
            else:
                answer = Answer(answer.result, answer._with(caution, slices), answer.min_distance)
        return answer

    def doubted(self, messages: Iterable[str]) -> Answer[R]:
        """Give every slice warning 15, if any of these messages says something."""
        answer = self
        for message in filter(None, messages):
            answer = answer.warning(doubt(message), nested=True)
        return answer

    def _with(self, caution: Caution, slices: Condition) -> Mapping[Caution, Condition]:
        return {**self.cautions, caution: self.cautions.get(caution, False) | slices}


class Collector(Generic[R]):
    """The answer for a batch. Threads add parts as they finish, so that none need be kept."""

    def __init__(self, count: int) -> None:
        self._count, self._lock = count, threading.Lock()
        self._result: Assembly[R] | None = None
        self._cautions: dict[Caution, Bools] = {}
        self._distances: Column | None = None

    def add(self, place: Place, part: Answer[R], keeps_distances: bool = False) -> None:
        with self._lock:
            if self._result is None:
                self._result = Assembly(self._count, place, part.result)
            else:
                self._result.add(place, part.result)
            for caution, slices in part.cautions.items():
                if caution not in self._cautions:
                    self._cautions[caution] = np.zeros(self._count, bool)
                self._cautions[caution][place] = slices
            if keeps_distances:
                self._distances = self._distances or Column(self._count, slice(None), math.inf)
                self._distances.put(place, part.min_distance)

    def finish(self, shape: Shape, order: Order = "C") -> Answer[R]:
        assert self._result is not None
        cautions: dict[Caution, Condition] = {
            caution: slices.reshape(shape, order=order) if shape else bool(slices.item())
            for caution, slices in self._cautions.items()
        }
        distances = math.inf if self._distances is None else self._distances.array
        return Answer(self._result.finish(shape, order), cautions, distances)


def joined(count: int, parts: Iterable[tuple[Place, Answer[R]]]) -> Answer[R]:
    """Return the answer for one run of slices. A later part overwrites an earlier one's result."""
    collector: Collector[R] = Collector(count)
    for place, part in parts:
        collector.add(place, part, keeps_distances=True)
    return collector.finish((count,))


def _among_slices(slices: Bools) -> str:
    return f"in {np.count_nonzero(slices)} of {slices.size} slices; see errno"


def announce(
    answer: Answer[Any], return_data: object = None, locate: Callable[[Bools], str] = _among_slices
) -> None:
    """Warn once for each code. `locate` words where in a batch it applies."""
    for code in sorted({caution.code for caution in answer.cautions}):
        cautions = [caution for caution in answer.cautions if caution.code == code]
        messages = [
            each.message if isinstance(each.message, str) else each.message(answer.result)
            for each in cautions
        ]
        # Threads meet the cautions in no fixed order, but the doubts are in the order of the call.
        message = "; also, ".join(messages if code == MISALIGNED else sorted(messages))
        slices = reduce(or_, (answer.cautions[each] for each in cautions))
        if isinstance(slices, np.ndarray):
            message += f" ({locate(slices)})"
        warn(code, message, answer.result if return_data is None else return_data)


def warn(code: int, message: str, return_data: object) -> None:
    warn_caller(AlgorithmicWarning(message, code, return_data))
