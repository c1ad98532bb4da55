"""NAG's chapter G08: the Mann–Whitney, Mood and David tests."""

from __future__ import annotations

import math as _math
import numbers as _numbers
import typing as _typing

import numpy as _np

from rankstats import _errors, _options, _types
from rankstats._engine.answers import warn as _warn
from rankstats._engine.samples import SortedSamples as _Samples
from rankstats._inference import rank_test_results as _codes
from rankstats._inference import spread as _spread
from rankstats._kernels.interface import david_sums as _david_sums
from rankstats._kernels.sorted import Sorted as _Sorted
from rankstats._laws import rank_sum as _rank_sum
from rankstats._laws.tails import Tails as _Tails
from rankstats._procedures.david import David as _David
from rankstats._procedures.mannwhitneyu import MannWhitney as _Test
from rankstats._procedures.mannwhitneyu import MannWhitneyResult as _Result
from rankstats._readers.counts import Data as _Data
from rankstats.nag import _ranking

__all__ = ["prob_mwu_noties", "prob_mwu_ties", "test_mooddavid", "test_mwu"]

_BAD_U = 3
_ALTERNATIVES: dict[str, _types.Alternative] = {"T": "two-sided", "U": "greater", "L": "less"}


class _MannWhitney(_typing.NamedTuple):
    u: float
    unor: float
    p: float
    ties: bool
    ranks: _types.Floats


class _MoodDavid(_typing.NamedTuple):
    r: _types.Floats
    w: float
    v: float
    pw: float
    pv: float


def _alternative(tail: object) -> _types.Alternative:
    return _ALTERNATIVES[_options.first_letter("tail", tail, "TUL", _codes.BAD_OPTION)]


def _integer(name: str, value: object, least: int, most: float, errno: int) -> int:
    if isinstance(value, (int, _np.integer)) and least <= int(value) <= most:
        return int(value)
    allowed = f"at least {least}" if most == _math.inf else f"from {least} to {most}"
    raise _errors.RankstatsValueError(f"{name} must be an integer, {allowed}, got {value!r}", errno)


def _sizes(n1: object, n2: object) -> tuple[int, int]:
    return (
        _integer("n1", n1, 1, _math.inf, _codes.TOO_FEW),
        _integer("n2", n2, 1, _math.inf, _codes.TOO_FEW),
    )


def _statistic(u: object) -> float:
    """Check u. All values past the largest U have the same tails, so one stands for the huge."""
    if isinstance(u, (float, _numbers.Real)) and u == u and not u < 0:
        return float(u) if u < 2**53 else 2.0**53
    raise _errors.RankstatsValueError(f"u must be a number, zero or more, got {u!r}", _BAD_U)


def _probability(tails_at: _typing.Callable[[int], _Tails], at: float, alternative: str) -> float:
    """Return the p-value of a law on the integers, at a point that may lie between two of them."""
    try:
        below = tails_at(_math.floor(at))
        above = below if at.is_integer() else tails_at(_math.ceil(at))
    except _errors.RankstatsValueError as error:
        raise _errors.advised(error, "use the p that test_mwu returns") from None
    tails = _Tails(below.less, above.greater, below.log_less, above.log_greater)
    return float(tails.pvalue(alternative)[0])


def test_mwu(x: _Data, y: _Data, tail: str) -> _MannWhitney:
    """Perform the Mann–Whitney test by the normal approximation (g08ah).

    Parameters
    ----------
    x, y : array_like
        Two independent samples, whose values are not all equal.
    tail : str
        'T' for two tails, 'U' for the upper (x is larger), 'L' for the lower.

    Returns
    -------
    u : float
        U of x.
    unor, p : float
        U standardised with a continuity correction, and its tail probability.
    ties : bool
        Whether any two values are equal. If so, `prob_mwu_ties` gives the exact p-value.
    ranks : ndarray
        The mid-ranks of x, then of y, in input order.

    Examples
    --------
    >>> from rankstats.nag import nonpar
    >>> u, unor, p, ties, ranks = nonpar.test_mwu([1, 3, 2], [3, 5, 4], "L")
    >>> u, round(p, 4), ties, ranks.tolist()
    (0.5, 0.0606, True, [1.0, 3.5, 2.0, 3.5, 6.0, 5.0])
    """
    (first, n), (second, m) = _ranking.vector(x, "x"), _ranking.vector(y, "y")
    test = _Test(continuity=True, alternative=_alternative(tail))
    test.check_sizes([n, m])
    ranks, sizes = _ranking.midranks(first, second)
    if len(sizes) == 1:
        raise _errors.RankstatsValueError(
            "all values of x and y are equal, so there is nothing to test", _codes.ALL_EQUAL
        )
    result: _Result = test.compute(_Samples([_Sorted.of(ranks[:n]), _Sorted.of(ranks[n:])])).result
    return _MannWhitney(result.statistic, result.zstatistic, result.pvalue, result.ties, ranks)


def prob_mwu_noties(n1: int, n2: int, tail: str, u: float) -> float:
    """Return the exact tail probability of U, for samples without ties (g08aj).

    Parameters
    ----------
    n1, n2 : int
        The sizes of x and y.
    tail : str
        'T' for twice the smaller tail, 'U' for P(U ≥ u), 'L' for P(U ≤ u).
    u : float
        U of x, from `test_mwu`.

    Returns
    -------
    p : float
        The probability.

    Examples
    --------
    >>> from rankstats.nag import nonpar
    >>> round(nonpar.prob_mwu_noties(16, 23, "L", 86), 4)
    0.0022
    """
    n, m = _sizes(n1, n2)
    alternative = _alternative(tail)
    return _probability(lambda at: _rank_sum.untied_tails(n, m, at), _statistic(u), alternative)


def prob_mwu_ties(n1: int, n2: int, tail: str, ranks: _Data, u: float) -> float:
    """Return the exact tail probability of U, given the ties (g08ak).

    Parameters
    ----------
    n1, n2 : int
        The sizes of x and y.
    tail : str
        'T' for twice the smaller tail, 'U' for P(U ≥ u), 'L' for P(U ≤ u).
    ranks : array_like
        The n1 + n2 mid-ranks, from `test_mwu`.
    u : float
        U of x, from `test_mwu`.

    Returns
    -------
    p : float
        The probability.

    Examples
    --------
    >>> from rankstats.nag import nonpar
    >>> result = nonpar.test_mwu([1, 3, 2], [3, 5, 4], "L")
    >>> round(nonpar.prob_mwu_ties(3, 3, "L", result.ranks, result.u), 4)
    0.1
    """
    n, m = _sizes(n1, n2)
    alternative = _alternative(tail)
    twice_u = 2 * _statistic(u)
    sizes = _ranking.tie_sizes(ranks, n + m)
    return _probability(lambda at: _rank_sum.tied_tails_at(sizes, n, at), twice_u, alternative)


def test_mooddavid(x: _Data, n1: int, itest: int) -> _MoodDavid:
    """Perform Mood's and David's tests of equal spread (g08ba).

    Both use mid-ranks, with their permutation moments. With ties, W therefore differs from that of
    `rankstats.mood`, which averages the scores instead.

    Parameters
    ----------
    x : array_like
        The first sample, followed by the second.
    n1 : int
        The size of the first sample, with 1 < n1 < len(x).
    itest : int
        0 for both tests, 1 for David's alone, 2 for Mood's alone.

    Returns
    -------
    r : ndarray
        The mid-ranks of x, in input order.
    w, v : float
        Mood's and David's statistics; NaN if not asked for.
    pw, pv : float
        Their lower tail probabilities, by the normal approximation; NaN if not asked for.

    Examples
    --------
    >>> from rankstats.nag import nonpar
    >>> r, w, v, pw, pv = nonpar.test_mooddavid([6, 9, 12, 4, 10, 11, 8, 1, 3, 7, 2, 5], 6, 0)
    >>> w, round(pw, 4), round(v, 3), round(pv, 4)
    (75.5, 0.583, 9.467, 0.1986)
    """
    values, total = _ranking.vector(x, "x")
    _spread.check_total(total)
    n = _integer("n1", n1, 2, total - 1, _spread.SAMPLE_TOO_SMALL)
    itest = _integer("itest", itest, 0, 2, _spread.BAD_OPTION)
    ranks, _ = _ranking.midranks(values)
    samples = _Samples([_Sorted.of(ranks[:n]), _Sorted.of(ranks[n:])])
    test = _David(alternative="less")
    w = v = pw = pv = _math.nan
    cannot_vary = False
    if itest != 1:
        sums = samples.apply(_david_sums)
        w = float(_np.sum((ranks[:n] - (total + 1) / 2) ** 2))
        variance = n * (total - n) / (total - 1) * sums.square_variance
        pw = float(test.significance(samples, sums.excess, variance)[1].pvalue)
        cannot_vary = bool(variance == 0)
    if itest != 2:
        answer = test.compute(samples)
        v, pv = float(answer.result.v), float(answer.result.pvalue)
        cannot_vary |= _spread.CANNOT_VARY in answer.cautions

    output = _MoodDavid(ranks, w, v, pw, pv)
    if cannot_vary:
        _warn(_spread.CANNOT_VARY.code, str(_spread.CANNOT_VARY.message), output)
    return output


# NAG's names look like tests to pytest, which would collect them from a module that imports them.
test_mwu.__test__ = False  # type: ignore[attr-defined]
test_mooddavid.__test__ = False  # type: ignore[attr-defined]
