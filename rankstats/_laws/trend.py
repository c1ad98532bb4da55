"""The exact law of Jonckheere's J, in terms of its lead 2J − M: the rising pairs less the falling.

Without ties its generating function is the Gaussian multinomial coefficient, which is worked in
exact integers. With ties, the tie groups are dealt out to the samples in ascending order, and the
leads are counted for each state: how many values each sample has so far.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rankstats._errors import RankstatsValueError
from rankstats._laws.cache import kept
from rankstats._laws.limits import past_limit
from rankstats._laws.tails import Tails, from_counts, mirrored
from rankstats._numbers import arange
from rankstats._threads import checkpoint
from rankstats._types import Floats, Ints

MAX_UNTIED_WORK = 63_000_000  # the pairs, times the values outside the largest sample
MAX_UNTIED_PAIRS = 2_000_000
MAX_STATES = 500_000
MAX_ADDITIONS = 1_200_000_000
MAX_CELLS = 20_000_000  # held at once


def refusal(sizes: Sequence[int]) -> RankstatsValueError:
    reach = "3 groups of 30, 4 of 10 or 5 of 6 with any ties, and of 10 groups of 50 without"
    got = f"{len(sizes):,} groups with {sum(sizes):,} values in all"
    return past_limit("Jonckheere's statistic", f"the work of {reach}, got {got}")


def count_pairs(sizes: Sequence[int]) -> int:
    return (sum(sizes) ** 2 - sum(size * size for size in sizes)) // 2


def untied_tails(sizes: Sequence[int], lead: int) -> Tails:
    pairs = count_pairs(sizes)
    if pairs > MAX_UNTIED_PAIRS or pairs * (sum(sizes) - max(sizes)) > MAX_UNTIED_WORK:
        raise refusal(sizes)
    if lead > 0:  # the law is symmetric
        return mirrored(untied_tails(sizes, -lead))
    cdf, log_cdf = _untied_cdf(tuple(sorted(sizes)))
    j = (pairs + lead) // 2
    below = float(cdf[j - 1]) if j else 0.0
    return Tails(float(cdf[j]), 1 - below, float(log_cdf[j]), math.log1p(0.0 - below))


@kept
def _untied_cdf(sizes: tuple[int, ...]) -> tuple[Floats, Floats]:
    """Return P(J ≤ j) and its logarithm, up to the middle. The sizes ascend."""
    counts, degree, pooled, total = np.ones(1, object), 0, sizes[-1], 1
    for size in sizes[:-1]:
        for step in range(1, size + 1):
            # Multiply by (1 − q^(pooled + step))/(1 − q^step). The coefficients are symmetric at
            # every stage, so only their first half is kept.
            checkpoint()
            length, power = (degree + pooled) // 2 + 1, pooled + step
            whole = np.append(counts, counts[: degree + 1 - len(counts)][::-1])
            counts = np.zeros(-(-length // step) * step, object)
            counts[: min(length, len(whole))] = whole[:length]
            counts[power:] = counts[power:] - counts[: max(0, len(counts) - power)]
            counts = np.cumsum(counts.reshape(-1, step), axis=0).ravel()[:length]
            degree += pooled
        pooled += size
        total *= math.comb(pooled, size)
    running = list(accumulate(counts.tolist()))
    cdf = np.array([each / total for each in running])
    far_logs = np.array(list(map(math.log, running))) - math.log(total)
    return cdf, np.where(cdf > 1e-300, np.log(np.maximum(cdf, 1e-300)), far_logs)


def tied_tails(sizes: Sequence[int], ties: Ints, lead: int) -> Tails:
    """Return the tails, given the sizes of the tie groups in ascending order of value."""
    counts = _tied_counts(tuple(sizes), ties)
    at = len(counts) // 2 + lead
    return from_counts(float(counts[:at].sum()), float(counts[at]), float(counts[at + 1 :].sum()))


@kept
def _tied_counts(sizes: tuple[int, ...], ties: Ints) -> Floats:
    """Count the arrangements by their lead, which is 0 in the middle."""
    shape, pooled = tuple(size + 1 for size in sizes), sum(sizes)
    is_countable = pooled < 10**6 and log_multinomial(sizes) < 690  # so that floats hold them
    if math.prod(shape) > MAX_STATES or not is_countable:
        raise refusal(sizes)
    states = np.indices(shape, np.int64).reshape(len(sizes), -1).T
    totals = states.sum(axis=1)
    by_total = np.split(np.argsort(totals, kind="stable"), np.cumsum(np.bincount(totals))[:-1])
    # A lead is at most the number of pairs across samples.
    reaches = [
        (total**2 - int((states[own] ** 2).sum(axis=1).min())) // 2
        for total, own in enumerate(by_total)
    ]
    _check_work(sizes, ties.tolist(), list(map(len, by_total)), reaches)

    row_of = np.empty(len(states), np.int64)
    for own in by_total:
        row_of[own] = arange(len(own))
    counts, done = np.ones((1, 1)), 0
    for tie in ties.tolist():
        before, margin = states[by_total[done]], reaches[done] + done * tie
        # What a new value of each sample gains: the values in earlier samples less those in later.
        gains = 2 * np.cumsum(before, axis=1) - before - done
        after = np.zeros((len(by_total[done + tie]), 2 * max(margin, reaches[done + tie]) + 1))
        windows = sliding_window_view(after, counts.shape[1], axis=1, writeable=True)
        for deal in by_total[tie]:
            checkpoint()
            rows = np.flatnonzero((before + states[deal] <= sizes).all(axis=1))
            starts = after.shape[1] // 2 - reaches[done] + gains[rows] @ states[deal]
            ways = float(_multinomial(states[deal].tolist()))
            windows[row_of[by_total[done][rows] + deal], starts] += ways * counts[rows]
        done, spare = done + tie, after.shape[1] // 2 - reaches[done + tie]
        counts = after[:, spare : after.shape[1] - spare]
    return counts.flatten()


def _check_work(
    sizes: Sequence[int], ties: list[int], n_states: list[int], reaches: list[int]
) -> None:
    additions = 0
    for tie, done in zip(ties, accumulate(ties, initial=0), strict=False):
        additions += step_work(n_states, reaches, done, tie)
        width = 2 * max(reaches[done] + done * tie, reaches[done + tie]) + 1
        if additions > MAX_ADDITIONS or n_states[done + tie] * width > MAX_CELLS:
            raise refusal(sizes)


def step_work(n_states: Sequence[int], reaches: Sequence[int], done: int, tie: int) -> int:
    """Bound the additions for one tie group. Trying a way to deal it costs as much as some do."""
    moves = min(n_states[done], n_states[done + tie]) * (2 * reaches[done] + 1)
    return n_states[tie] * (moves + 10 * n_states[done] + 10_000)


def _multinomial(counts: list[int]) -> int:
    return math.prod(map(math.comb, accumulate(counts), counts))


def log_multinomial(counts: Sequence[int]) -> float:
    return math.lgamma(sum(counts) + 1) - sum(math.lgamma(count + 1) for count in counts)
