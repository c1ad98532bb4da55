"""The rows for strata, for the exact interval with ties, and for ratios with zeros."""

import tracemalloc

import contenders
import long_tables
import numpy as np
import samples
from jobs import Row, job, outcome, rank_test, versus_peer
from measure import timed


def stratified_table(rows, strata, equal):
    rng = np.random.default_rng(1963)
    stratum = rng.permutation(rows) % strata if equal else rng.integers(0, strata, rows)
    return rng.normal(size=rows), rng.integers(0, 2, rows), stratum


def compared(values, groups, strata, *, stratified):
    import rankstats

    def call():
        own = strata if stratified else None
        return rankstats.compare_groups(values, groups, strata=own, workers=1)

    result, seconds = timed(call)
    tracemalloc.start()
    call()
    memory = tracemalloc.get_traced_memory()[1], values.nbytes + groups.nbytes + strata.nbytes
    found = {"statistic": result.statistic, "estimate": result.estimate, "memory": memory}
    return found | {
        "seconds": seconds,
        "agree": _is_the_median(result.estimate, values, groups, strata),
    }


def _weighted_wins(values, groups, strata):
    """Return ΣwU and W, from ranks within the strata."""
    import pandas as pd

    ranks = pd.Series(values).groupby(strata).rank().to_numpy()
    n, size = np.bincount(strata, groups == 0), np.bincount(strata)
    wins = np.bincount(strata, ranks * (groups == 0)) - n * (n + 1) / 2
    return (wins / (size + 1)).sum(), (n * (size - n) / (size + 1)).sum()


def _is_the_median(estimate, values, groups, strata):
    below, above = (
        _weighted_wins(values - (estimate + step) * (groups == 0), groups, strata)
        for step in (-1e-12, 1e-12)
    )
    return below[0] >= below[1] / 2 * (1 - 1e-13) and above[0] <= above[1] / 2 * (1 + 1e-13)


def markers(matrix, groups, *, strata):
    import pandas as pd

    import rankstats

    batches, labels = np.arange(len(groups)) % 8, pd.Categorical(groups)
    options = {"strata": batches if strata else None, "rest": True, "effect": None, "workers": 1}
    result, seconds = timed(lambda: rankstats.compare_groups(matrix, labels, **options))
    wanted, _ = _weighted_wins(matrix[:, 0].toarray().ravel(), labels.codes, batches)
    return {"seconds": seconds, "agree": np.isclose(result.statistic[0, 0], wanted, 1e-12)}


def exact_interval(x, y):
    import rankstats

    options = {"interval": "tie-corrected", "distribution": "exact"}
    found, seconds = timed(lambda: rankstats.hodges_lehmann_2samp(x, y, **options), first_call=True)
    limits = np.add.outer(list(found.interval), [-0.25, 0, 0.25]).ravel()
    accepted = [rankstats.mannwhitneyu(x, y, method="exact", mu=mu).pvalue > 0.05 for mu in limits]
    agree = found.interval.contains(limits).tolist() == accepted
    return {"seconds": seconds, "agree": agree, **contenders.answers(found)}


def whole_numbers(n, spread):
    return tuple(np.random.default_rng(1963).normal(0, spread, (2, n)).round())


def with_zeros(n):
    x, y = samples.lognormal(n)
    x[::5] = y[::5] = 0
    return x, y


def ratio_with_zeros(x, y):
    found = contenders.ours(x, y, function="hodges_lehmann_ratio", workers=1)
    divisors = np.sort(y[y > 0])
    below = (len(divisors) - np.searchsorted(divisors, x / found["estimate"])).sum()
    defined = len(x) * len(y) - np.count_nonzero(x == 0) * np.count_nonzero(y == 0)
    return found | {"agree": abs(below - defined / 2) < 10}


def _agrees(ours):
    return bool(outcome(ours)["agree"])


def intervals(scale):
    rows = 10**6 // scale
    for strata, equal, target in (100, True, 2), (10**5 // scale, False, 8):
        data = (stratified_table, rows, strata, equal)
        ours, plain = (job(compared, data, stratified=each) for each in (True, False))
        yield Row(
            f"{rows:,} rows in {strata:,} strata", ours, "without strata", plain, _agrees, target
        )
        if equal:
            yield Row("the same, extra memory", ours, "the input", "memory", _agrees, 2)

    size = (20_000, 2_000) if scale == 1 else (2_000, 200)
    for kind, layout in ("counts", "CSR"), ("counts", "CSC"), ("log-normalised", "CSR"):
        data = (long_tables.cells_by_genes, *size, 10, kind, layout)
        ours, plain = (job(markers, data, strata=each) for each in (True, False))
        yield Row(
            f"10 v the rest in 8 strata, {kind} {layout}",
            ours,
            "without strata",
            plain,
            _agrees,
            1.5,
        )

    n = 200 if scale == 1 else 30
    for name, spread in ("many", 3), ("few", 300):
        data = (whole_numbers, n, spread)
        test = rank_test("mannwhitneyu", data, method="exact", first_call=True)
        work = f"exact interval, {n} v {n} with {name} ties"
        yield Row(work, job(exact_interval, data), "one exact test", test, _agrees, 15)
    data = (whole_numbers, min(n, 49), 3)
    r = job(contenders.r, data, peer="exact wilcox.test")
    yield versus_peer(
        f"exact interval, {data[1]} v {data[1]}", job(exact_interval, data), "R wilcox.test", r
    )

    plain = rank_test("hodges_lehmann_ratio", (samples.lognormal, rows), workers=1)
    ours = job(ratio_with_zeros, (with_zeros, rows))
    yield Row(f"ratio, {rows:,} a sample with 20% zeros", ours, "without", plain, _agrees, 1.5)
