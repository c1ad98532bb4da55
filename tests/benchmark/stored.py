"""The inputs and the contenders for sparse matrices that stay on disk, or in pandas."""

import os
import resource
from pathlib import Path

import numpy as np
from long_tables import capped
from measure import peak_memory, timed

GENES, CHECKED = 10_000, 20


def matrix_file(cells, layout):
    """Write counts that fill a tenth of a matrix, a piece at a time, once for each run."""
    import anndata
    import h5py
    import pandas as pd
    from scipy import sparse

    path = Path(os.environ["BENCHMARK_FOLDER"], f"{layout}.h5ad")
    if path.exists():
        return (path,)
    rng = np.random.default_rng(1963)
    groups = pd.Categorical([f"g{group:03}" for group in rng.permutation(cells) % 10])
    rows, columns = (pd.DataFrame(index=np.arange(n).astype(str)) for n in (cells, GENES))
    anndata.AnnData(obs=rows.assign(group=groups), var=columns).write_h5ad(path)
    major, minor = (cells, GENES) if layout == "csr" else (GENES, cells)
    with h5py.File(path, "a") as file:
        for piece in range(100):
            shape = major // 100, minor // 10
            places = 10 * np.arange(shape[1]) + rng.integers(0, 10, shape)
            values = rng.geometric(0.5, shape).astype(np.float32)
            bounds = shape[1] * np.arange(shape[0] + 1)
            block = sparse.csr_matrix((values.ravel(), places.ravel(), bounds), (shape[0], minor))
            block = block if layout == "csr" else block.T
            if piece:
                anndata.io.sparse_dataset(file["X"]).append(block)
            else:
                anndata.io.write_elem(file, "X", block)
    return (path,)


def _backed(path):
    import anndata

    return anndata.read_h5ad(path, backed="r")


def ours(path, *, control):
    import rankstats

    resource.setrlimit(resource.RLIMIT_DATA, (10**9, 10**9))
    cells, options = _backed(path), {"control": control, "rest": control is None}
    result, seconds = timed(
        lambda: rankstats.compare_groups(cells, "group", effect=None, workers=1, **options)
    )
    return {"seconds": seconds, "pvalue": capped(result.pvalue), "memory": (peak_memory(), 1e9)}


def illico(path, *, control):
    os.environ["TQDM_DISABLE"] = "1"
    from illico import asymptotic_wilcoxon
    from loguru import logger

    logger.remove()
    cells = _backed(path)
    found, seconds = timed(lambda: asymptotic_wilcoxon(cells, False, "group", control, n_threads=1))
    pvalues = found["p_value"].unstack().sort_index()[cells.var_names]
    return {"seconds": seconds, "pvalue": capped(pvalues.drop(control or []))}


def scipy_on_first_genes(path, *, control):
    from scipy.stats import mannwhitneyu

    cells = _backed(path)
    genes, groups = cells.X[:, :CHECKED].toarray().astype(float), cells.obs["group"].to_numpy()
    is_x = groups == ("g001" if control else "g000")
    return {
        "pvalue": capped(
            mannwhitneyu(genes[is_x], genes[groups == control if control else ~is_x]).pvalue
        )
    }


def sparse_frame(*, rows):
    import tracemalloc

    import pandas as pd
    from scipy import sparse

    import rankstats

    matrix = sparse.random(rows, 2000, 0.01, "csc", random_state=np.random.default_rng(1963))
    columns = (
        pd.arrays.SparseArray(matrix[:, [i]].toarray()[:, 0], fill_value=0) for i in range(2000)
    )
    frame, groups = pd.DataFrame(dict(enumerate(columns))), np.arange(rows) % 4
    expected = rankstats.compare_groups(matrix, groups)
    tracemalloc.start()
    found = rankstats.compare_groups(frame, groups, workers=1)
    memory = tracemalloc.get_traced_memory()[1], 8 * rows * 2000
    return {"memory": memory, "agree": np.array_equal(found.pvalue, expected.pvalue)}
