"""The rows of the table, in groups."""

from __future__ import annotations

from itertools import product

import cluster
import contenders
import long_tables
import numpy as np
import references
import samples
import stored
from intervals import intervals
from jobs import (
    Row,
    job,
    matches,
    outcome,
    rank_test,
    recount,
    same_as,
    shift,
    versus_peer,
    versus_sort,
    within_width,
)
from laws import laws
from studies import studies
from tables import tables

SHIFT = "hodges_lehmann_2samp"

# By brute force over all 297 million pairs.
DIAMONDS = {"estimate": 532, "low": 478, "high": 591, "k": 146771167, "confidence": 0.95000003762}


def estimates(scale):
    n = 10**6 // scale
    data, size = (samples.normal, n), f"{n:,} v {n:,}"
    plain, threaded = shift(data), shift(data, workers=None)
    pragmastat = job(contenders.pragmastat, data)
    yield versus_sort(f"{size}, one core", plain, 1.5)

    one = job(contenders.ours, (samples.one_normal, n), function="hodges_lehmann", workers=1)
    work = f"one sample of {n:,}, one core"
    yield versus_sort(work, one, 1.7)
    yield versus_peer(work, one, "pragmastat.center", job(contenders.pragmastat, one.data))

    yield versus_sort(f"{size}, all cores", threaded, 2)
    yield versus_peer(f"{size}, all cores", threaded, "pragmastat.shift", pragmastat, 30)

    for name, make in [
        ("Cauchy", samples.cauchy),
        ("prices in cents", samples.cents),
        ("two far clusters", samples.far_clusters),
    ]:
        yield Row(f"{size}, {name}", shift((make, n)), "normal data", plain, recount, 3)

    approx = shift(data, method="approx")
    yield Row(f'{size}, "approx"', approx, '"exact"', plain, within_width(plain, 1e-5), 1.1)

    portable = shift(data, kernels="portable")
    yield versus_peer(f"{size}, portable kernels", portable, "pragmastat.shift", pragmastat, 1)

    huge, work = shift((samples.normal, 10 * n)), f"{10 * n:,} v {10 * n:,}"
    yield versus_sort(f"{work}, one core", huge, 1.5)
    yield Row(f"{work}, peak extra memory", huge, "the input", "memory", recount, 1.5)

    slices = 10_000 // scale
    batch = shift((samples.normal, slices, 200), axis=1)
    check = same_as(job(contenders.numpy_one_liner, batch.data))
    yield versus_sort(f"{slices:,} slices of 200 v 200, one core", batch, 4, check)

    n = 5000 // scale
    medium, work = shift((samples.normal, n)), f"{n:,} v {n:,}"
    yield versus_peer(work, medium, "numpy one-liner", job(contenders.numpy_one_liner, medium.data))
    r = job(contenders.r, medium.data, peer="wilcox.test")
    yield Row(work, medium, "R wilcox.test", r, within_width(r, 0.01))


def diamonds(scale):
    work, ours = "prices, 13,791 Premium v 21,551 Ideal", shift((samples.diamonds,))
    yield versus_sort(work, ours, check=lambda ours: matches(outcome(ours), DIAMONDS, 1e-11))
    yield versus_peer(work, ours, "pragmastat.shift", job(contenders.pragmastat, ours.data))
    r = job(contenders.r, ours.data, peer="wilcox.test")
    yield Row(work, ours, "R wilcox.test", r, within_width(r, 0.01))


def tests(scale):
    n = 10**6 // scale
    data = (samples.normal, n)
    for name in ("mannwhitneyu", "wilcoxon", "mood"):
        ours, scipy = rank_test(name, data, workers=1), job(contenders.scipy, data, function=name)
        yield versus_peer(f"{name}, {n:,} a sample, one core", ours, "scipy", scipy, 10, rtol=1e-8)

    for name in ("mannwhitneyu", "wilcoxon", "mood", "kruskal", "brunnermunzel"):
        ours, scipy = (job(f, data, function=name) for f in (contenders.drop_in, contenders.scipy))
        yield versus_peer(
            f"rankstats.scipy's {name}, one core", ours, "scipy", scipy, 10, rtol=1e-8
        )

    ours = rank_test("mannwhitneyu", data, workers=1)
    for name, peer in ("polars-ds", contenders.polars_ds), ("ClickHouse", contenders.clickhouse):
        yield versus_peer(f"mannwhitneyu, {n:,} a sample, one core", ours, name, job(peer, data))

    # "As fast as", with a tenth allowed for the noise in two timings of the same work.
    david, mood = rank_test("david", data, workers=1), rank_test("mood", data, workers=1)
    check = same_as(job(references.david_v, data))
    yield Row(f"david, {n:,} a sample, one core", david, "mood", mood, check, 1.1)

    columns = 10_000 // scale
    full = rank_test("mannwhitneyu", (samples.normal, 200, columns))
    work = f"mannwhitneyu, {columns:,} columns of 200 v 200"
    yield versus_peer(work, full, "numba-mwu", job(contenders.numba_mwu, full.data), 4)

    gaps = rank_test("mannwhitneyu", (samples.with_gaps, 200, columns), nan_policy="omit")
    check = same_as(job(contenders.scipy, gaps.data, function="mannwhitneyu", nan_policy="omit"))
    yield Row("the same, NaNs in a tenth of them", gaps, "no NaNs", full, check, 2)


def effects(scale):
    n = 10**6 // scale
    data, size = (samples.normal, n), f"{n:,} v {n:,}"
    classical, close = shift(data), within_width(shift(data), 0.01)
    ratio = job(contenders.ours, (samples.lognormal, n), function="hodges_lehmann_ratio", workers=1)

    def is_the_shift_of_the_logs(ours):
        logs = {name: np.exp(outcome(classical)[name]) for name in ("estimate", "low", "high")}
        return matches(outcome(ours), logs)

    superiority = rank_test("prob_superiority", data, workers=1)
    auc = job(contenders.roc_auc_score, data)
    brunner = rank_test("brunnermunzel", data, workers=1)
    scipy = job(contenders.scipy, data, function="brunnermunzel")
    estimators = [
        ("robust interval", shift(data, interval="robust"), close),
        ("tie-corrected interval", shift(data, interval="tie-corrected"), close),
        ("ratio", ratio, is_the_shift_of_the_logs),
    ]
    for name, ours, check in estimators:
        yield Row(f"{name}, {size}, one core", ours, "classical shift", classical, check, 1.6)
    work = f"prob_superiority, {size}, one core"
    yield versus_sort(work, superiority, 1.5, same_as(auc))
    yield versus_peer(work, superiority, "roc_auc_score", auc)
    yield versus_peer(f"brunnermunzel, {size}, one core", brunner, "scipy", scipy, 15)
    for name, ours, check in [*estimators, ("prob_superiority", superiority, same_as(auc))]:
        yield Row(f"{name}, peak extra memory", ours, "the input", "memory", check, 1.5)


def groups(scale):
    rows, genes = (20_000, 2_000) if scale == 1 else (2_000, 200)

    def markers(contender, count, kind, layout, rows=rows):
        data = (long_tables.cells_by_genes, rows, genes, count, kind, layout)
        return job(contender, data, control=None if count == 10 else "g000")

    for count, others, target in [(10, "the rest", 2.5), (200, "a control", 2)]:
        for matrix in product(("counts", "log-normalised"), ("CSR", "CSC")):
            ours = markers(long_tables.markers, count, *matrix)
            illico = markers(long_tables.illico, count, *matrix)
            work = f"{count} v {others}, {' '.join(matrix)}"
            yield versus_peer(work, ours, "illico", illico, target)
            yield Row(f"{work}, memory", ours, "the matrix", "memory", same_as(illico), 2)
    short, long = (markers(long_tables.markers, 10, "counts", "CSR", n) for n in (rows, 10 * rows))
    check = same_as(markers(long_tables.scipy_on_first_genes, 10, "counts", "CSR", 10 * rows))
    yield Row(f"{10 * rows:,} rows", long, f"{rows:,} rows", short, check, 13)

    ours = job(long_tables.price_by_cut, (long_tables.diamonds,))
    posthocs = job(long_tables.scikit_posthocs, ours.data)
    yield versus_peer("diamonds, ten pairs with intervals", ours, "scikit-posthocs", posthocs, 15)

    n = 200_000 // scale
    ours = rank_test("kruskal", (long_tables.normal_groups, 10, n), workers=1)
    scipy = job(contenders.scipy, ours.data, function="kruskal")
    yield versus_peer(f"kruskal, 10 groups of {n:,}", ours, "scipy", scipy, 10, rtol=1e-8)


def engines(scale):
    n = 10**8 // scale
    for work, decimals in (f"{n:,} rows in DuckDB", None), ("the same, floats, decimals=3", 3):
        calls = long_tables.in_duckdb, long_tables.group_by
        ours, bare = (job(call, (tuple,), rows=n, decimals=decimals) for call in calls)
        yield Row(work, ours, "GROUP BY", bare, same_as(bare), 1.3)
    yield Row("the same, extra memory", ours, "500 MB", "memory", same_as(bare), 1)


def on_disk(scale):
    for layout, control in product(("csc", "csr"), (None, "g000")):
        data = (stored.matrix_file, 250_000 // scale, layout)
        ours, illico = (job(call, data, control=control) for call in (stored.ours, stored.illico))
        check = same_as(job(stored.scipy_on_first_genes, data, control=control))
        work = (
            f"{2 / scale:.2g} GB as {layout.upper()}, 10 v {'a control' if control else 'the rest'}"
        )
        yield Row(f"{work}, memory", ours, "a cap of 1 GB", "memory", check, 1)
        if layout == "csc" or control:  # illico refuses the other
            yield versus_peer(work, ours, "illico", illico, 1)
    ours = job(stored.sparse_frame, (tuple,), rows=10**5 // scale)
    work = f"{10**5 // scale:,} × 2,000 pandas sparse columns at 1%"
    yield Row(
        f"{work}, memory", ours, "their dense size", "memory", lambda j: outcome(j)["agree"], 0.1
    )


def cliffs(scale):
    n, slices = 10**6 // scale, 10_000 // scale

    def beside(work, function, data, easy, name, rtol=1e-9, reference=None, **options):
        """Unless a reference is given, the easy data have the same answers."""
        ours, neighbour = (rank_test(function, d, workers=1, **options) for d in (data, easy))
        check = same_as(reference or neighbour, rtol=rtol, atol=1e-9 * (function == SHIFT))
        return Row(work, ours, name, neighbour, check, 3)

    for size in n // 10, n:
        data, easy = (samples.with_largest_integer, size), (samples.integers, 0, 10**9, size)
        reference = shift((samples.with_large_integer, size))
        yield beside(
            f"shift, {size:,}, one of 2⁶³ − 1", SHIFT, data, easy, "without it", 0, reference
        )
    for function in SHIFT, "wilcoxon", "mannwhitneyu":
        data, easy = (samples.timestamps, n), (samples.seconds, n)
        yield beside(f"{function}, {n:,} timestamps", function, data, easy, "floats", 1e-6)
    data, easy = (samples.timestamps, 200, slices), (samples.seconds, 200, slices)
    for function in SHIFT, "mannwhitneyu":
        yield beside(f"{function}, {slices:,} slices of timestamps", function, data, easy, "floats")

    for seed in range(3):
        ours = rank_test("wilcoxon", (samples.seeded_normal, 10 * n, seed), workers=1)
        one = rank_test("wilcoxon", (samples.differences, *ours.data), workers=1)
        work = f"wilcoxon, {10 * n:,} pairs, seed {seed}"
        yield Row(work, ours, "their differences", one, same_as(one), 3)
    yield Row(f"{work}, memory", ours, "the input", "memory", same_as(one), 1.5)
    data, easy = (samples.float32, n), (samples.normal, n)
    yield beside(f"wilcoxon, {n:,} float32 pairs", "wilcoxon", data, easy, "float64", 1e-4)
    data, easy = ((samples.lists, n, greatest) for greatest in (np.inf, 99.0))
    yield beside(f"mannwhitneyu, lists of {n:,} with inf", "mannwhitneyu", data, easy, "without it")

    data, easy = ((samples.slices_and_scores, slices // 5, each) for each in (True, False))
    for function in "mannwhitneyu", SHIFT:
        work = f"{function}, {slices // 5:,} slices v Counts"
        yield beside(work, function, data, easy, "expanded", axis=-1)

    data = (samples.normal, slices, 200)
    portable, native = shift(data, axis=1, kernels="portable"), shift(data, axis=1)
    work = f"portable shift, {slices:,} slices of 200 v 200"
    yield Row(work, portable, "native", native, same_as(native, rtol=0), 25)

    for name, top in ("scores", 6), ("milliseconds", 5000):
        data = (samples.integers, 1, top, n)
        scipy = job(contenders.scipy, data, function="mannwhitneyu")
        for function, check in ("mannwhitneyu", same_as(scipy)), (SHIFT, recount):
            ours, floor = rank_test(function, data, workers=1), job(contenders.bincount, data)
            yield Row(f"{function}, {n:,} {name}", ours, "bincount", floor, check, 2)


def small(scale):
    data = (samples.normal, 30)
    scipy = job(contenders.scipy, data, function="mannwhitneyu")
    for name, given, check in [
        ("mannwhitneyu", data, same_as(scipy)),
        ("wilcoxon", data, same_as(job(contenders.scipy, data, function="wilcoxon"))),
        ("hodges_lehmann_2samp", data, recount),
        ("hodges_lehmann", (samples.one_normal, 30), recount),
    ]:
        ours = job(contenders.ours, given, function=name)
        yield Row(f"{name}, 30 a sample", ours, "scipy mannwhitneyu", scipy, check, at_least=20)


def exact(scale):
    shrink = 1 if scale == 1 else 4
    options = {"method": "exact", "first_call": True}
    for name, n, target in [("mannwhitneyu", 400 // shrink, 50), ("wilcoxon", 1000 // shrink, 20)]:
        ours = rank_test(name, (samples.normal, n), **options)
        scipy = job(contenders.scipy, ours.data, function=name, **options)
        yield versus_peer(f"{name}, {n:,} a sample, first call", ours, "scipy", scipy, target)

    # With samples of one size the law is symmetric, so coin's two-sided rule is also ours.
    n = 200 // shrink
    ours = rank_test("mannwhitneyu", (samples.tied, n), **options)
    coin = job(contenders.r, ours.data, peer="coin")
    yield versus_peer(f"mannwhitneyu, {n} v {n} with ties, first call", ours, "R coin", coin, 25)


def counts(scale):
    n = 10**6 // scale
    counted, plain = (samples.tables_of_one_scale, n // 10, 10**9), (samples.normal, n)
    for name, check, target in [
        (SHIFT, recount, 1),
        ("mannwhitneyu", same_as(job(references.u_from_counts, counted), rtol=1e-15), 0.25),
    ]:
        yield Row(
            f"{name}, 10⁹ a side on {n // 10:,} values",
            job(contenders.ours_on_counts, counted, function=name),
            f"{n:,} plain",
            job(contenders.ours, plain, function=name, workers=1),
            check,
            target,
        )


def dask(scale):
    blocks, (slices, n) = 200 // scale, cluster.BLOCK
    ours = job(cluster.larger_than_memory, (tuple,), blocks=blocks)
    check = same_as(shift((cluster.first_block,), axis=1))
    work = f"{blocks * slices:,} slices of {n:,} v {n:,}"
    yield Row(work, ours, "all workers' memory", "input", check, at_least=3)
    yield Row("the same, a worker's peak memory", ours, "its limit", "worker", check, 1)
    yield Row("the same, the client's extra memory", ours, "the input", "client", check, 0.1)


GROUPS = (
    estimates,
    diamonds,
    tests,
    effects,
    groups,
    tables,
    intervals,
    studies,
    engines,
    on_disk,
    cliffs,
    small,
    exact,
    laws,
    counts,
    dask,
)
