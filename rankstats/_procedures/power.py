"""The power of a study of a given size."""

import numbers

from rankstats._errors import RankstatsValueError
from rankstats._inference.planning import Plan, PowerResult
from rankstats._inference.rank_test_results import BAD_OPTION
from rankstats._readers.counts import Data
from rankstats._types import Alternative


def power(
    x: Data | None = None,
    y: Data | None = None,
    *,
    n: int,
    prob_superiority: float | None = None,
    alpha: float = 0.05,
    ratio: float = 1,
    alternative: Alternative = "two-sided",
) -> PowerResult:
    """Find the chance that `mannwhitneyu`, or for pairs `wilcoxon`, will detect an effect.

    Parameters
    ----------
    x, y, prob_superiority, alpha, ratio, alternative
        As in `sample_size`.
    n : int
        The size of x, or the number of pairs. It is at least 2.

    Returns
    -------
    PowerResult
        The sizes and their power.

    Examples
    --------
    >>> from rankstats import power
    >>> print(power(prob_superiority=0.65, n=40))
    Power of the Mann-Whitney test, two-sided at alpha = 0.05
    64.27% with n = 40 and 40, if the probability that x exceeds y is 0.65
    """
    if not isinstance(n, numbers.Real) or not 2 <= n <= 10**15 or n % 1:
        raise RankstatsValueError(f"n must be a whole number, 2 or more, got {n!r}", BAD_OPTION)
    return Plan.read(x, y, prob_superiority, alpha, ratio, alternative).at(int(n))
