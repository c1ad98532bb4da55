"""P-values by `scipy.stats.PermutationMethod`, which resamples a slice's scores."""

from __future__ import annotations

import copy
import sys
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy.special import comb

from rankstats._errors import PAST_LIMIT, RankstatsValueError
from rankstats._kernels.sorted import Sorted
from rankstats._threads import checkpoint
from rankstats._types import Array, Floats, Ints

MAX_OBSERVATIONS = 10**7
_VALUES_AT_ONCE = 2**21


class Stratum(NamedTuple):
    """The groups of equal values in one stratum."""

    scores: Floats
    sizes: Ints
    chosen: Ints  # how many of each are x's


class Arrangements(NamedTuple):
    """The equally likely arrangements of a design that scipy cannot permute."""

    drawn: Callable[[np.random.Generator, int], Floats]  # the statistics of so many, at random
    width: int  # the numbers that it takes to draw one


class Resampling:
    """A PermutationMethod's settings.

    Every slice starts from the same random state, as in scipy. So it gets the answer that it would
    get alone, on whichever thread or machine it runs.
    """

    def __init__(self, count: Any, batch: int | None, keyword: str, source: Any) -> None:
        self._count, self._batch, self._keyword = count, batch, keyword
        if source is None or source is np.random:
            source = np.random.mtrand._rand
        elif isinstance(source, np.random.BitGenerator):
            source = np.random.Generator(source)
        elif not isinstance(source, (np.random.RandomState, np.random.Generator)):
            np.random.default_rng(source)  # raises unless it is a seed
        self._source, self._start = source, copy.deepcopy(source)
        self._ends: dict[tuple[int, ...], Any] = {}  # the state left by slices of each size

    @staticmethod
    def scored(x: Sorted, y: Sorted | None, scores: Callable[[], Array]) -> tuple[Floats, ...]:
        """Replace the observations with their tie groups' scores, signed for one sample.

        They keep the caller's order, so that a seed draws the resamples that it draws in scipy.
        """
        samples = [x] if y is None else [x, y]
        check_observations(sum(int(each.size) for each in samples))
        data = [_observations(each) for each in samples]
        table = scores().astype(np.float64)
        if y is not None:
            distinct = np.unique(np.concatenate(data))
            return tuple(table[np.searchsorted(distinct, values)] for values in data)
        (d,) = data
        return (
            (1 * (d > 0) - (d < 0)) * table[np.searchsorted(np.unique(abs(d[d != 0])), abs(d))],
        )

    def pvalue(
        self, samples: tuple[Floats, ...], statistic: Callable[..., Any], alternative: Any
    ) -> float:
        """Relabel two samples, or flip the signs of one. `statistic(x, axis)` sees the first."""
        from scipy.stats import permutation_test

        def of_first(*resampled: Floats, axis: int) -> Any:
            checkpoint()
            return statistic(resampled[0], axis)

        source, sizes = copy.deepcopy(self._start), tuple(map(len, samples))
        result = permutation_test(
            samples,
            of_first,
            permutation_type="independent" if len(samples) == 2 else "samples",
            vectorized=True,
            n_resamples=self._count,
            batch=self._batch or max(1, _VALUES_AT_ONCE // sum(sizes)),
            alternative=alternative,
            **{self._keyword: source},
        )
        self._ends[sizes] = source
        return float(result.pvalue)

    def pvalue_within(self, strata: Sequence[Stratum], alternative: str) -> float:
        """Permute the labels within each stratum. The statistic is the sum of x's scores."""
        check_observations(sum(int(each.sizes.sum()) for each in strata))
        n_splits = 1.0
        for _, sizes, chosen in strata:
            n_splits *= float(comb(sizes.sum(), chosen.sum()))

        def drawn(rng: np.random.Generator, count: int) -> Floats:
            sums = np.zeros(count)
            for scores, sizes, chosen in strata:
                checkpoint()
                sums += rng.multivariate_hypergeometric(sizes, chosen.sum(), count) @ scores
            return sums

        observed = sum(float(each.chosen @ each.scores) for each in strata)
        round_off = 1e-13 * sum(float(each.sizes @ abs(each.scores)) for each in strata)
        if not self.lists_all(n_splits):
            law = Arrangements(drawn, max(len(each.sizes) for each in strata))
            return self.drawn_pvalue(law, observed, round_off, alternative)
        check_observations(n_splits)
        every = np.zeros(1)
        for scores, sizes, chosen in strata:
            samples = combinations(np.repeat(scores, sizes).tolist(), chosen.sum())
            every = np.add.outer(every, np.fromiter(map(sum, samples), float)).ravel()
        return listed_pvalue(every, observed, round_off, alternative)

    def lists_all(self, n_arrangements: float) -> bool:
        """As in scipy, nothing is drawn if there are no more arrangements than resamples."""
        return bool(n_arrangements <= self._count)

    def drawn_pvalue(
        self, law: Arrangements, observed: float, round_off: float, alternative: str
    ) -> float:
        """As in scipy, the observed arrangement counts as one more."""
        statistics = np.concatenate([[observed], *self._draws(law)])
        return listed_pvalue(statistics, observed, round_off, alternative)

    def _draws(self, law: Arrangements) -> Iterator[Floats]:
        source = copy.deepcopy(self._start)
        if not isinstance(source, (np.random.RandomState, np.random.Generator)):
            source = np.random.default_rng(source)
        rng = np.random.default_rng(int.from_bytes(source.bytes(16), "little"))
        self._ends[()] = source
        count, step = int(self._count), max(1, _VALUES_AT_ONCE // law.width)
        for done in range(0, count, step):
            checkpoint()
            yield law.drawn(rng, min(step, count - done))

    def move_on(self) -> None:
        """Leave the caller's generator past the draws, so that the next call draws afresh."""
        source = self._source
        if not isinstance(source, (np.random.RandomState, np.random.Generator)):
            return
        state = _state(self._ends[max(self._ends)] if self._ends else source)
        if not self._ends:  # other machines drew, and a short step would repeat most of that
            seed = int.from_bytes(source.bytes(16), "little")
            state |= getattr(np.random, state["bit_generator"])(seed).state
        if isinstance(source, np.random.Generator):
            source.bit_generator.state = state
        else:
            source.set_state(state)


def listed_pvalue(statistics: Floats, observed: float, round_off: float, alternative: str) -> float:
    less = np.mean(statistics <= observed + round_off)
    greater = np.mean(statistics >= observed - round_off)
    tails = {"less": less, "greater": greater, "two-sided": 2 * min(less, greater)}
    return min(1.0, float(tails[alternative]))


def check_observations(total: float) -> None:
    if total > MAX_OBSERVATIONS:
        message = f"a PermutationMethod is limited to {MAX_OBSERVATIONS:,} values, got {total:,.0f}"
        raise RankstatsValueError(message, PAST_LIMIT)


def _observations(sample: Sorted) -> Array:
    values, weights = sample.stretch()
    if weights is not None:
        values = np.repeat(values, weights)
    elif sample.unsorted is not None:
        values = sample.unsorted[sample.start : sample.stop]
    return np.asarray(values - sample.shift)


def _state(source: Any) -> Any:
    is_legacy = isinstance(source, np.random.RandomState)
    return source.get_state(legacy=False) if is_legacy else source.bit_generator.state


def read_resampling(method: Any, errno: int) -> Resampling | None:
    """Return the settings, or None if the method is not a PermutationMethod."""
    # Whoever holds one has imported scipy.stats, which is too slow to import just to check.
    stats = sys.modules.get("scipy.stats")
    if stats is None or not isinstance(method, stats.PermutationMethod):
        return None
    count, batch = method.n_resamples, method.batch
    if not (_is_count(count) or count == np.inf) or not (batch is None or _is_count(batch)):
        raise RankstatsValueError(
            f"n_resamples and batch must be positive integers, got {count!r} and {batch!r}", errno
        )
    keyword = "random_state" if getattr(method, "rng", None) is None else "rng"
    source = getattr(method, keyword)
    try:
        return Resampling(count, batch and int(batch), keyword, source)
    except (TypeError, ValueError) as error:
        raise RankstatsValueError(
            f"the method's rng must be a seed or a numpy generator, got {source!r}", errno
        ) from error


def _is_count(value: object) -> bool:
    return isinstance(value, (int, float, np.integer, np.floating)) and bool(
        value >= 1 and float(value).is_integer()
    )
