"""The size that a study needs."""

from bisect import bisect_left

from rankstats import _options as options
from rankstats._errors import PAST_LIMIT, UNUSABLE_DATA, RankstatsValueError
from rankstats._inference.planning import Plan, PowerResult
from rankstats._inference.rank_test_results import BAD_OPTION
from rankstats._readers.counts import Data
from rankstats._types import Alternative

_TRIED_IN_TURN = 64  # below this size, the power need not rise at every step
_LARGEST = 10**15


def sample_size(
    x: Data | None = None,
    y: Data | None = None,
    *,
    prob_superiority: float | None = None,
    power: float = 0.8,
    alpha: float = 0.05,
    ratio: float = 1,
    alternative: Alternative = "two-sided",
) -> PowerResult:
    """Find the least sizes at which `mannwhitneyu`, or for pairs `wilcoxon`, has some power.

    Take only the shape from a pilot study, and state the effect that matters, as in
    ``sample_size(pilot + 5, pilot)``. A small pilot's own effect is too noisy to plan with.

    Parameters
    ----------
    x, y : array_like or Counts, optional
        The two populations that you expect. Only the shares of their values count, and missing
        ones are left out. `x` alone stands for paired differences.
    prob_superiority : float, optional
        In place of `x` and `y`, the chance that x exceeds y in two normal populations.
    power : float, default 0.8
        The chance of rejecting that is wanted.
    alpha : float, default 0.05
        The test's level.
    ratio : float, default 1
        The size of y over that of x. The former is rounded up.
    alternative : {"two-sided", "less", "greater"}
        "greater" says that x is the larger.

    Returns
    -------
    PowerResult
        The sizes, and the power that they have.

    See Also
    --------
    power : The power at a given size.

    Examples
    --------
    Ratings on five levels, with twice as many controls:

    >>> from rankstats import Counts, sample_size
    >>> new, old = Counts(range(5), [10, 20, 30, 25, 15]), Counts(range(5), [25, 30, 25, 15, 5])
    >>> print(sample_size(new, old, ratio=2))
    Power of the Mann-Whitney test, two-sided at alpha = 0.05
    81.01% with n = 36 and 72, if the probability that x exceeds y is 0.66
    """
    wanted = options.confidence("power", power, BAD_OPTION)
    plan = Plan.read(x, y, prob_superiority, alpha, ratio, alternative)
    if not (effect := plan.populations.effect):
        raise RankstatsValueError(
            "the effect is zero, so no size gives any power; state the effect that matters, as "
            "sample_size(pilot + effect, pilot) does",
            UNUSABLE_DATA,
        )
    if plan.alternative == ("less" if effect > 0 else "greater"):
        raise RankstatsValueError(
            f"x tends to be the {'larger' if effect > 0 else 'smaller'}, which is against "
            f'alternative="{plan.alternative}"; the direction is always x minus y',
            UNUSABLE_DATA,
        )

    def is_enough(n: int) -> bool:
        return plan.at(n).power >= wanted

    larger = range(_TRIED_IN_TURN, _LARGEST)
    n = next(filter(is_enough, range(2, _TRIED_IN_TURN)), None)
    n = n or larger.start + bisect_left(larger, True, key=is_enough)
    if n == _LARGEST:
        raise RankstatsValueError(
            "the effect is so small that it needs over 1e15 values", PAST_LIMIT
        )
    return plan.at(n)
