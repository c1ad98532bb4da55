"""The simulation of studies: strata, zeros, exact intervals, blocks, trends, AUCs and sample sizes.

    PYTHONPATH=tests python -m evidence.study_simulation > docs/study_simulation.txt

prints its tables for the manual's evidence page. test_study_simulation.py runs a quick version.
"""

import warnings

import numpy as np
from evidence.simulation import REPLICATES, cell, generator, print_table, run, versus
from scipy import stats

import rankstats

SHIFT, RATIO = 2.0, 1.5

# The sizes of x and y in each stratum.
STRATA = {
    "3 of 10 v 10": [(10, 10)] * 3,
    "3 of 5 v 20": [(5, 20)] * 3,
    "3 of 20 v 5": [(20, 5)] * 3,
    "30 of 1 v 1": [(1, 1)] * 30,
    "15 of 1 v 4": [(1, 4)] * 15,
    "2 v 3, 6 v 4, 40 v 30": [(2, 3), (6, 4), (40, 30)],
}
SPREADS = [1, 4]
ZERO_SHARES = [0.2, 0.5, 0.8]
ZERO_SIZES = [(20, 20), (10, 40), (200, 200)]


def quietly(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rankstats.AlgorithmicWarning)
        return function(*arguments, **options)


def stratified(name, spread, replicates, shift=SHIFT, **options):
    """Compare normal data whose strata lie far apart. Each replicate is a feature."""
    sizes = np.ravel(STRATA[name])
    strata, groups = np.divmod(np.repeat(np.arange(len(sizes)), sizes), 2)
    noise = generator(name, spread).standard_normal((len(groups), replicates))
    values = np.where(groups[:, None] == 0, shift + spread * noise, noise) + 10 * strata[:, None]
    return quietly(rankstats.compare_groups, values, groups, strata=strata, adjust=None, **options)


def stratified_coverage(name, spread, replicates, alternative="two-sided"):
    """Return the coverage of the robust interval and of the classical one."""
    results = (
        stratified(name, spread, replicates, interval=kind, alternative=alternative)
        for kind in ("robust", "classical")
    )
    return [np.mean(result.interval.contains(SHIFT)) for result in results]


def stratified_superiority_coverage(name, spread, theta, replicates):
    shift = np.hypot(1, spread) * stats.norm.ppf(theta)
    result = stratified(name, spread, replicates, shift, effect="superiority")
    return np.mean(result.interval.contains(theta))


def ratio_with_zeros(share, sizes, spread, replicates, **options):
    """Return the coverage of a lognormal ratio, and the share of intervals that are [0, inf].

    Both populations have the same share of zeros, so the median of the quotients is RATIO.
    """
    rng = generator(share, sizes, spread)
    samples = [
        scale * rng.lognormal(0, sigma, (replicates, n)) * (rng.random((replicates, n)) > share)
        for scale, sigma, n in zip((RATIO, 1), (0.5 * spread, 0.5), sizes, strict=True)
    ]
    result = run(rankstats.hodges_lehmann_ratio, samples, **options)
    low, high = (each[~np.isnan(result.estimate)] for each in result.interval)
    return np.mean((low <= RATIO) & (high >= RATIO)), np.mean((low == 0) & (high == np.inf))


def exact_coverage(sizes, replicates):
    """Return the coverage of a whole shift of ratings: exact, and then asymptotic."""
    rng = generator(sizes, "exact")
    x, *y = (rng.binomial(4, 0.5, (replicates, n)) - 2.0 for n in sizes)
    function = rankstats.hodges_lehmann_2samp if y else rankstats.hodges_lehmann
    results = (
        run(function, [x + SHIFT, *y], interval="tie-corrected", distribution=law)
        for law in ("exact", "asymptotic")
    )
    return [np.mean(result.interval.contains(SHIFT)) for result in results]


def print_intervals():
    print_table(
        "Coverage within strata, by the ratio of the SDs: robust / classical shift, and θ",
        ["Strata", "1", "4", "4, one-sided", "θ = 0.5, 4", "θ = 0.9, 1"],
        [
            [
                name,
                *(cell(stratified_coverage(name, spread, REPLICATES)) for spread in SPREADS),
                cell(stratified_coverage(name, 4, REPLICATES, "greater")),
                cell([stratified_superiority_coverage(name, 4, 0.5, REPLICATES)]),
                cell([stratified_superiority_coverage(name, 1, 0.9, REPLICATES)]),
            ]
            for name in STRATA
        ],
    )

    def both(share, sizes, spread, **options):
        return cell(
            ratio_with_zeros(share, sizes, spread, REPLICATES, interval=kind, **options)[0]
            for kind in ("robust", "classical")
        )

    print_table(
        "Coverage of a ratio with zeros, by the ratio of the SDs of the logs: robust / classical",
        ["Zeros", "Sizes", "1", "4", "1, one-sided", "Classical is [0, inf]"],
        [
            [
                f"{share:.0%}",
                versus(sizes),
                *(both(share, sizes, spread) for spread in SPREADS),
                both(share, sizes, 1, alternative="greater"),
                cell(ratio_with_zeros(share, sizes, 1, REPLICATES)[1:]),
            ]
            for share in ZERO_SHARES
            for sizes in ZERO_SIZES
        ],
    )
    all_sizes = [(8,), (20,), (6, 9), (15, 15)]
    print_table(
        "Coverage of the tie-corrected interval on five ratings: exact / asymptotic",
        list(map(versus, all_sizes)),
        [[cell(exact_coverage(sizes, REPLICATES)) for sizes in all_sizes]],
    )


if __name__ == "__main__":
    print_intervals()
