"""The inputs and the contenders for tables of many groups."""

import os

import numpy as np
from contenders import SLICES_CHECKED
from measure import peak_memory, timed


def cells_by_genes(rows, genes, groups, kind, layout):
    """A float32 matrix that is a tenth filled, and a group for each row."""
    from scipy import sparse

    rng = np.random.default_rng(1963)
    blocks = []
    for _ in range(rows // 200):
        block = (rng.random((200, genes)) < 0.1) * (1.0 + rng.poisson(1, (200, genes)))
        if kind == "log-normalised":
            block = np.log1p(block * (1e4 / block.sum(axis=1, keepdims=True)))
        blocks.append(sparse.csr_matrix(block.astype(np.float32)))
    labels = np.array([f"g{group:03}" for group in range(groups)], object)
    return sparse.vstack(blocks, layout.lower()), labels[rng.permutation(rows) % groups]


def capped(pvalues):
    """Where U is at its mean, scipy's p is 1, but illico's continuity correction overshoots."""
    return np.minimum(np.ravel(pvalues), 0.99)


def markers(matrix, groups, *, control):
    import pandas as pd

    import rankstats

    groups, options = pd.Categorical(groups), {"control": control, "rest": control is None}

    def call():
        return rankstats.compare_groups(matrix, groups, effect=None, workers=1, **options)

    result, seconds = timed(call)
    return {"seconds": seconds, "pvalue": capped(result.pvalue), "memory": _memory(call, matrix)}


def _memory(call, matrix):
    """The peak beyond the result, traced, since making the matrix took more than the call does."""
    import tracemalloc

    tracemalloc.start()
    result = call()
    kept, peak = tracemalloc.get_traced_memory()
    del result
    return peak - kept, matrix.data.nbytes + matrix.indices.nbytes + matrix.indptr.nbytes


def illico(matrix, groups, *, control):
    os.environ["TQDM_DISABLE"] = "1"
    import anndata
    import pandas as pd
    from illico import asymptotic_wilcoxon
    from loguru import logger

    logger.remove()
    cells = pd.DataFrame({"group": pd.Categorical(groups)}).rename(index=str)
    table = anndata.AnnData(matrix, cells)
    is_log = bool(np.any(matrix.data % 1))

    def call():
        return asymptotic_wilcoxon(table, is_log, "group", control, n_threads=1)

    call()  # Compiling is not timed.
    found, seconds = timed(call)
    pvalues = found["p_value"].unstack().sort_index()[table.var_names]
    return {"seconds": seconds, "pvalue": capped(pvalues.drop(control or []))}


def scipy_on_first_genes(matrix, groups, *, control):
    from scipy.stats import mannwhitneyu

    genes, is_x = matrix[:, :SLICES_CHECKED].toarray().astype(float), groups == min(groups)
    return {"pvalue": capped(mannwhitneyu(genes[is_x], genes[~is_x]).pvalue)}


def diamonds():
    from plotnine.data import diamonds

    return (diamonds,)


def price_by_cut(table):
    import rankstats

    result, seconds = timed(lambda: rankstats.compare_groups("price", "cut", data=table, workers=1))
    return {"seconds": seconds, "pvalue": result.adjusted_pvalue}


def scikit_posthocs(table):
    from scikit_posthocs import posthoc_mannwhitney

    found, seconds = timed(lambda: posthoc_mannwhitney(table, "price", "cut", p_adjust="holm"))
    cuts = list(table["cut"].cat.categories)
    return {"seconds": seconds, "pvalue": found.loc[cuts, cuts].to_numpy()[np.triu_indices(5, 1)]}


def normal_groups(count, size):
    return tuple(np.random.default_rng(1963).normal(size=(count, size)))


def _requests(rows, decimals):
    import duckdb

    engine = duckdb.connect(config={"threads": 1})
    engine.execute("SET enable_progress_bar = false")
    whole = "(-40 * ln((hash(i) % 1000000 + 1) / 1e6))::INTEGER"
    engine.execute(
        "CREATE TABLE requests AS SELECT (['a', 'b', 'c', 'd'])[i % 4 + 1] AS arm, "
        f"{whole if decimals is None else 'hash(i) / 2 ** 64'} AS ms FROM range(?) AS each(i)",
        [rows],
    )
    return engine


def _timed_on_requests(call, rows, decimals):
    # So long a call is timed only once, which must not include imports.
    call(_requests(1000, decimals))
    engine = _requests(rows, decimals)
    before = peak_memory()
    return *timed(lambda: call(engine)), peak_memory() - before


def in_duckdb(rows, decimals=None):
    import rankstats

    def call(engine):
        table = engine.table("requests")
        return rankstats.compare_groups("ms", "arm", data=table, decimals=decimals, workers=1)

    result, seconds, memory = _timed_on_requests(call, rows, decimals)
    return {"seconds": seconds, "statistic": result.statistic, "memory": (memory, 5e8)}


def group_by(rows, decimals=None):
    from references import u_from_counts

    value = "ms" if decimals is None else f"round(ms, {decimals})"
    query = f"SELECT arm, {value} AS value, count(*) AS n FROM requests GROUP BY ALL"
    found, seconds, _ = _timed_on_requests(lambda e: e.sql(query).fetchnumpy(), rows, decimals)
    a, b = (found["arm"] == arm for arm in "ab")
    ms, n = found["value"], found["n"]
    return {"seconds": seconds, **u_from_counts(ms[a], ms[b], n[a], n[b])}
