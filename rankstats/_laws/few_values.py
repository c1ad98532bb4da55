"""Tails of a sum of scores with few distinct values, at sizes whose counts no float holds.

A sample is told by how many it takes from each group, which is multivariate hypergeometric. Only
the counts within `windows` matter to a tail. The groups are cut into two runs, the ways to draw
from each are listed with their log weights, and the lists are joined at the observed sum. The lists
depend on that sum, so only their tails can be kept for later calls.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rankstats._laws import binomials, enumeration, midranks, windows
from rankstats._laws.pool import Pool, Way
from rankstats._laws.tails import Tails, mirrored
from rankstats._numbers import arange
from rankstats._threads import checkpoint
from rankstats._types import Array, Floats, Ints

MAX_GROUPS = 2_000
MAX_DRAWS = 40_000_000  # listed in all
MAX_HELD = 2_500_000  # listed at once

_MAX_PLAN_CELLS = 4_000_000
_ADDITIONS_PER_DRAW = 200
_DRAWS_PER_STEP = 1_000  # what a step of a Python loop costs
_LOG_TOLERANCE = -25.0  # the share of a tail that the windows may leave out


class _Plan(NamedTuple):
    low: Ints  # each group gives from low to low + width values
    widths: Ints
    runs: tuple[Ints, Ints]  # each starts with the group that is added last
    shares: list[int]  # how many values above `low` the first run may give
    draws: float


class _Group(NamedTuple):
    score: int
    log_weights: Floats  # of giving 0, 1, … values above the least


class _Draws(NamedTuple):
    taken: Ints
    totals: Ints
    log_weights: Floats


def way(pool: Pool, target: int) -> Way | None:
    if len(pool.sizes) > MAX_GROUPS:
        return None
    # Sum the tail that lies away from the mean.
    is_upper = target * pool.pooled > pool.n * midranks.total(pool.sizes, pool.scores)
    if is_upper:
        pool, target = pool.reflected(), pool.reflect(target)
    lower = _LowerTail(pool, target)
    if lower.plan is None:
        return None

    def tails() -> Tails | None:
        if (near := lower.logs()) is None:
            return None
        far: Sequence[float] | None
        if near[1] < -0.01:
            far = [math.log(-math.expm1(log)) for log in near[::-1]]
        elif (far := _LowerTail(pool.reflected(), pool.reflect(target)).logs()) is None:
            return None
        # A tail near 1 is best known by what it leaves out.
        logs = [
            log if log < rest else math.log1p(0.0 - math.exp(rest))
            for log, rest in [(near[1], far[0]), (far[1], near[0])]
        ]
        found = Tails(*map(math.exp, logs), *logs)
        return mirrored(found) if is_upper else found

    return Way(lower.plan.draws * _ADDITIONS_PER_DRAW, tails)


class _LowerTail:
    def __init__(self, pool: Pool, target: int) -> None:
        self.pool, self.target, self.tilt = pool, target, windows.tilt(pool, target)
        # Chernoff's bound overstates a tail by about the variance of the counts.
        self.depth = 8 - _LOG_TOLERANCE + math.log1p(self.tilt.variances.sum())
        self.plan = self._planned()

    def _planned(self) -> _Plan | None:
        return _plan(self.pool, *windows.windows(self.pool, self.target, self.tilt, self.depth))

    def logs(self) -> Sequence[float] | None:
        """Return log P(S < target) and log P(S ≤ target), widening the windows if need be."""
        sizes, _, n = self.pool
        log_splits = binomials.log_ratio([(self.pool.pooled, n)], [])
        log_bound = self.tilt.exponent - log_splits + math.log(2 * len(sizes))
        while self.plan is not None:
            logs = self._sum(self.plan)
            needed = log_bound - logs[1] - _LOG_TOLERANCE
            if needed <= self.depth:
                return logs
            self.depth = min(needed + 1, 2 * self.depth)
            self.plan = self._planned()
        return None

    def _sum(self, plan: _Plan) -> list[float]:
        (sizes, scores, n), (low, widths, runs, shares, _) = self.pool, plan
        # Weights are relative to the counts in the middle of the tail, and each value drawn is
        # weighed by the odds of being drawn. So the logs that matter are small, and precise.
        middles = np.clip(np.rint(self.tilt.means).astype(np.int64), low, low + widths).tolist()
        odds = n / (self.pool.pooled - n)
        groups = []
        for i, (size, middle) in enumerate(zip(sizes.tolist(), middles, strict=True)):
            k = np.arange(low[i], low[i] + widths[i], dtype=np.float64)
            logs = np.append(0.0, np.log((size - k) / (k + 1) * odds).cumsum())
            groups.append(_Group(int(scores[i]), logs - logs[middle - low[i]]))
        scale = binomials.log_ratio(
            zip(sizes.tolist(), middles, strict=True), [(self.pool.pooled, n)]
        )
        scale += (sum(middles) - n) * math.log(odds)

        spare = n - int(low.sum())
        target = min(max(self.target - midranks.total(low, scores), -1), 2**62)
        first, second = (_Run([groups[i] for i in run], spare) for run in runs)
        parts = [_join(first.giving(k), second.giving(spare - k), target) for k in shares]
        return [scale + _log_sum(each) for each in np.array(parts).T]


def _plan(pool: Pool, low: Ints, high: Ints) -> _Plan | None:
    """Cut the groups where the lists are shortest; return None if they are still too long."""
    spare, widths = pool.n - int(low.sum()), high - low
    if min(spare, widths.min()) < 0 or spare * len(low) > _MAX_PLAN_CELLS:
        return None
    if spare * int(pool.scores[-1]) >= 2**62:
        return None
    order = np.argsort(widths, kind="stable")
    firsts = _count_draws(widths[order[:-1]], spare)
    seconds = _count_draws(widths[order[::-1]], spare)
    best = None
    for cut in range(len(order)):
        rest = len(order) - cut
        held = firsts[max(cut - 1, 0)].sum() + seconds[rest - 1].sum()
        if held > MAX_HELD:
            continue
        first, second = firsts[cut], seconds[rest][::-1]
        shares = np.flatnonzero((first > 0) & (second > 0))
        each = first[shares] + second[shares]
        draws = held + each.sum() + _DRAWS_PER_STEP * (len(shares) + len(order))
        if len(shares) and each.max() <= MAX_HELD and draws <= (best[0] if best else MAX_DRAWS):
            best = draws, cut, shares
    if best is None:
        return None
    draws, cut, shares = best
    return _Plan(low, widths, (order[:cut][::-1], order[cut:]), shares.tolist(), draws)


def _count_draws(widths: Ints, most: int) -> list[Floats]:
    """Count the ways to draw 0, 1, …, most values from no groups, the first, the first two, …"""
    ways = [np.eye(1, most + 1)[0]]
    for width in widths.tolist():
        ways.append(np.minimum(enumeration.widen(ways[-1], width), MAX_DRAWS))
    return ways


class _Run:
    """The ways to draw from some groups. Only those from all but the first group are held."""

    def __init__(self, groups: list[_Group], most: int) -> None:
        self._open = groups[0] if groups else _Group(0, np.zeros(1))
        draws, full = _Draws(np.zeros(1, np.int64), np.zeros(1, np.int64), np.zeros(1)), []
        nothing = np.cumsum([group.log_weights[0] for group in groups[:0:-1]])[::-1]
        for group, rest in zip(groups[1:], nothing, strict=True):
            checkpoint()
            # A full draw takes nothing from the remaining groups, so it need not be copied again.
            taken, totals, log_weights = _chosen(draws, draws.taken == most)
            full.append(_Draws(taken, totals, log_weights + rest))
            draws = _chosen(draws, draws.taken < most)
            choices = np.minimum(len(group.log_weights), most + 1 - draws.taken)
            more = arange(choices.sum()) - np.repeat(choices.cumsum() - choices, choices)
            draws = _extended(_chosen(draws, np.repeat(arange(len(choices)), choices)), group, more)
        draws = _Draws(*map(np.concatenate, zip(draws, *full, strict=True)))
        self._held = _chosen(draws, np.argsort(draws.taken, kind="stable"))

    def giving(self, count: int) -> _Draws:
        """Return the ways to draw just so many values."""
        ends = count - len(self._open.log_weights), count
        draws = _chosen(self._held, slice(*np.searchsorted(self._held.taken, ends, "right")))
        return _extended(draws, self._open, count - draws.taken)


def _chosen(draws: _Draws, which: Array | slice) -> _Draws:
    return _Draws(draws.taken[which], draws.totals[which], draws.log_weights[which])


def _extended(draws: _Draws, group: _Group, more: Ints) -> _Draws:
    taken, totals, log_weights = draws
    return _Draws(taken + more, totals + more * group.score, log_weights + group.log_weights[more])


def _join(first: _Draws, second: _Draws, target: int) -> list[float]:
    """Return the log weights of the pairs that sum to less than the target, and to no more."""
    checkpoint()
    few, many = sorted([first, second], key=lambda draws: len(draws.totals))
    order, top = np.argsort(few.totals), few.log_weights.max()
    totals, rests = few.totals[order], target - many.totals
    before = np.append(-np.inf, np.logaddexp.accumulate(few.log_weights[order] - top)) + top
    places = totals.searchsorted(rests, "left"), totals.searchsorted(rests, "right")
    return [_log_sum(many.log_weights + before[each]) for each in places]


def _log_sum(logs: Floats) -> float:
    top = float(logs.max())
    if top == -math.inf:
        return top
    # The floor changes no sum, and spares exp its slow way with underflow.
    terms = np.maximum(logs, top - 100)
    terms -= top
    return top + math.log(np.exp(terms, out=terms).sum())
