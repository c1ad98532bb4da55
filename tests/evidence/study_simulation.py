"""The simulation of studies: strata, zeros, exact intervals, blocks, trends, AUCs and sample sizes.

    PYTHONPATH=tests python -m evidence.study_simulation > docs/study_simulation.txt

prints its tables for the manual's evidence page. test_study_simulation.py runs a quick version.
"""

import warnings

import numpy as np
from evidence.simulation import LEVEL, REPLICATES, cell, generator, print_table, run, versus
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


def friedman_size(shape, levels, missing, replicates):
    """Return the size of the test on blocks of ratings that lack this share of their values."""
    rng = generator(shape, levels, missing)
    values = rng.integers(0, levels, (shape[1], replicates, shape[0])).astype(float)
    values[rng.random(values.shape) < missing] = np.nan
    return np.mean(run(rankstats.friedman, values, nan_policy="omit").pvalue <= LEVEL)


def jonckheere_size(sizes, levels, spreads, replicates):
    """Return the size of the test on ratings or, without levels, on normal data."""
    rng = generator(sizes, levels, spreads)
    samples = [
        rng.integers(0, levels, (replicates, n)) if levels else rng.normal(0, sd, (replicates, n))
        for n, sd in zip(sizes, spreads, strict=True)
    ]
    return np.mean(run(rankstats.jonckheere, samples).pvalue <= LEVEL)


def auc_coverage(positives, areas, replicates):
    """Return the coverage of the difference of two binormal scores, against 200 negatives."""
    rng, truth = generator(positives, areas), np.arange(positives + 200) < positives
    means, covered = np.multiply.outer(truth, 2**0.5 * stats.norm.ppf(areas)), 0
    for _ in range(replicates):
        noise = rng.multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]], len(truth))
        interval = quietly(rankstats.compare_auc, truth, means + noise).interval
        covered += interval.contains(areas[0] - areas[1]).item()
    return covered / replicates


def _grid(law):
    return law.ppf((np.arange(4000) + 0.5) / 4000)


NORMAL, LOGNORMAL = _grid(stats.norm()), _grid(stats.lognorm(1))
# The two populations, or the paired differences, and the ratio of the sizes.
PLANS = {
    "normal, shift 0.5": (NORMAL + 0.5, NORMAL, 1),
    "normal, shift 1.5": (NORMAL + 1.5, NORMAL, 1),
    "lognormal, shift 0.4, 1 : 3": (LOGNORMAL + 0.4, LOGNORMAL, 3),
    "normal, SD 3 v 1, 1 : 3": (3 * NORMAL + 1.5, NORMAL, 3),
    "normal, SD 3 v 1, 3 : 1": (3 * NORMAL + 1.5, NORMAL, 1 / 3),
    "five ratings, 1 : 2": (
        np.repeat(range(5), [2, 4, 6, 5, 3]),
        np.repeat(range(5), [5, 6, 5, 3, 1]),
        2,
    ),
    "binary, 30% v 10%, 1 : 4": (np.arange(10) < 3, np.arange(10) < 1, 4),
    "binary, 30% v 10%, 4 : 1": (np.arange(10) < 3, np.arange(10) < 1, 1 / 4),
    "pairs, normal, shift 0.4": (NORMAL + 0.4, None, 1),
    "pairs, ratings with zeros": (np.repeat(range(-2, 3), [1, 2, 3, 4, 2]), None, 1),
}


def planned_power(name, replicates):
    """Return the plan for a power of 0.8, and how often our own test rejects at its sizes."""
    x, y, ratio = PLANS[name]
    plan, rng = rankstats.sample_size(x, y, ratio=ratio), generator(name)
    samples = [rng.choice(x, (replicates, plan.n_x))]
    samples += [] if y is None else [rng.choice(y, (replicates, plan.n_y))]
    test = rankstats.wilcoxon if y is None else rankstats.mannwhitneyu
    return plan, np.mean(run(test, samples).pvalue <= LEVEL)


def print_tests_and_plans():
    designs = [(2, 0), (3, 0), (3, 0.2), (1000, 0), (1000, 0.2)]
    print_table(
        "Size of friedman at 0.05, by the levels of the ratings and the share missing",
        ["Blocks × treatments", *(f"{levels}, {missing:.0%}" for levels, missing in designs)],
        [
            [f"{b} × {k}", *(cell([friedman_size((b, k), *d, REPLICATES)]) for d in designs)]
            for b, k in [(8, 3), (30, 4), (15, 8)]
        ],
    )
    designs = {
        "binary": (2, (1, 1, 1)),
        "three levels": (3, (1, 1, 1)),
        "normal": (0, (1, 1, 1)),
        "SDs 1, 2, 4": (0, (1, 2, 4)),
        "SDs 4, 1, 4": (0, (4, 1, 4)),
    }
    print_table(
        "Size of jonckheere at 0.05",
        ["Sizes", *designs],
        [
            [
                versus(sizes),
                *(cell([jonckheere_size(sizes, *d, REPLICATES)]) for d in designs.values()),
            ]
            for sizes in [(6, 6, 6), (20, 20, 20), (40, 20, 10)]
        ],
    )
    pairs = [(0.75, 0.7), (0.9, 0.85), (0.98, 0.95)]
    print_table(
        "Coverage of a difference of two AUCs, against 200 negatives",
        ["Positives", *map(versus, pairs)],
        [
            [str(n), *(cell([auc_coverage(n, areas, REPLICATES)]) for areas in pairs)]
            for n in (10, 20, 50)
        ],
    )
    rows = []
    for name in PLANS:
        plan, rejected = planned_power(name, REPLICATES)
        rows.append(
            [name, versus(filter(None, (plan.n_x, plan.n_y))), cell([plan.power, rejected])]
        )
    print_table("Plans for a power of 0.8", ["Populations", "Sizes", "Planned / simulated"], rows)


if __name__ == "__main__":
    print_intervals()
    print_tests_and_plans()
