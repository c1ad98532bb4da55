"""The rows for blocks, trends, two AUCs and sample sizes."""

import contenders
import long_tables
import numpy as np
import samples
from jobs import Row, job, outcome, rank_test, same_as, versus_peer
from measure import timed


def kendall(*groups):
    """Jonckheere's p-value is that of Kendall's tau between the groups and the values."""
    from scipy.stats import kendalltau

    doses = np.repeat(np.arange(len(groups)), [len(each) for each in groups])
    return {"pvalue": kendalltau(doses, np.concatenate(groups), method="asymptotic").pvalue}


def statsmodels(*groups):
    from statsmodels.stats import nonparametric

    if not hasattr(nonparametric, "jonckheere_terpstra"):
        raise ModuleNotFoundError(name="a statsmodels that has jonckheere_terpstra")
    found, seconds = timed(
        lambda: nonparametric.jonckheere_terpstra(groups, alternative="two-sided")
    )
    return {"seconds": seconds, "pvalue": found.pvalue}


def scored_rows(rows):
    rng = np.random.default_rng(1963)
    truth = rng.integers(0, 2, rows)
    return 1.0 * truth, rng.normal(size=(2, rows)) + truth


def two_aucs(truth, scores):
    import rankstats

    classes, columns = truth.astype(np.int64), {"a": scores[0], "b": scores[1]}
    result, seconds = timed(lambda: rankstats.compare_auc(classes, columns, workers=1))
    return {"seconds": seconds, "pvalue": result.pvalue, "estimate": result.estimate}


def argsort(truth, scores):
    from sklearn.metrics import roc_auc_score

    first, second = (roc_auc_score(truth, each) for each in scores)
    seconds = timed(lambda: [np.argsort(each) for each in scores])[1]
    return {"seconds": seconds, "estimate": first - second}


def planned(pilot):
    import rankstats

    moved = pilot + 0.5
    result, seconds = timed(lambda: rankstats.sample_size(moved, pilot))
    # For normal data, the t test needs 64 a side, and Mann–Whitney a twentieth more.
    return {"seconds": seconds, "agree": 65 <= result.n_x <= 69}


def studies(scale):
    data = (long_tables.normal_groups, 10, 10**5 // scale)
    ours = rank_test("friedman", data, workers=1)
    scipy = job(contenders.scipy, data, function="friedmanchisquare")
    yield versus_peer(f"friedman, {data[2]:,} blocks of 10", ours, "scipy", scipy, 4, rtol=1e-7)

    for count, size, target in (10, 200_000 // scale, 2.5), (1000, 2000 // scale, 5):
        data = (long_tables.normal_groups, count, size)
        ours, kruskal = (rank_test(name, data, workers=1) for name in ("jonckheere", "kruskal"))
        work = f"jonckheere, {count:,} groups of {size:,}"
        yield Row(work, ours, "kruskal", kruskal, same_as(job(kendall, data)), target)
        yield versus_peer(work, ours, "statsmodels", job(statsmodels, data))

    data = (scored_rows, 10**6 // scale)
    ours, floor, work = job(two_aucs, data), job(argsort, data), f"compare_auc, {data[1]:,} rows"
    yield Row(work, ours, "argsort of both", floor, same_as(floor, atol=1e-12), 1.5)
    yield versus_peer(work, ours, "pROC", job(contenders.r, data, peer="pROC"), rtol=1e-6)

    data = (samples.one_normal, 10**6 // scale)
    work, floor = f"sample_size, a pilot of {data[1]:,}", job(contenders.sort, data)
    yield Row(work, job(planned, data), "its sort", floor, lambda ours: outcome(ours)["agree"], 5)
