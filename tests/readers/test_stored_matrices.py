"""Sparse matrices on disk, in Dask, in pandas and in an AnnData. Dense arrays give the answers."""

import tempfile
import tracemalloc

import dask
import dask.array as da
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support.groups import assert_same_table, heard

from rankstats import RankstatsError, compare_groups, kruskal, mannwhitneyu

anndata = pytest.importorskip("anndata")

RNG = np.random.default_rng(0)
DENSE = (RNG.poisson(0.6, (90, 14)) / 2).astype(np.float32)
DENSE[:, 3], DENSE[40:60], DENSE[5, 5] = 0, 0, np.nan
GENES = tuple(f"gene{i}" for i in range(14))
CELLS = pd.DataFrame(
    {"kind": np.array(["T", "B", "NK"])[np.arange(90) % 3], "donor": np.arange(90) // 3},
    index=[f"cell{i}" for i in range(90)],
)
ROUTES = [{"rest": True}, {"control": "B", "counts": CELLS["donor"]}, {"subject": CELLS["donor"]}]


@pytest.fixture(autouse=True)
def small_bands(monkeypatch):
    monkeypatch.setattr("rankstats._readers.sparse.BAND_SIZE", 100)
    with dask.config.set(scheduler="synchronous"):
        yield


def annotated(matrix):
    return anndata.AnnData(matrix, CELLS.copy(), pd.DataFrame(index=list(GENES)))


def backed(matrix, folder):
    annotated(matrix).write_h5ad(folder / "cells.h5ad")
    return anndata.read_h5ad(folder / "cells.h5ad", backed="r")


def blocks(chunks):
    return lambda _: da.from_array(DENSE, chunks).map_blocks(sparse.csr_matrix)


def sparse_frame(fill):
    return lambda _: pd.DataFrame(DENSE).astype(pd.SparseDtype(np.float32, fill))


FORMS = {
    "AnnData, dense": lambda _: annotated(DENSE),
    "AnnData, sparse": lambda _: annotated(sparse.csr_matrix(DENSE)),
    "AnnData, a view": lambda _: annotated(sparse.csr_matrix(DENSE))[:, list(GENES)],
    "AnnData, a dense view": lambda _: annotated(DENSE)[:, list(GENES)],
    "AnnData of Dask": lambda _: annotated(blocks((25, 14))(None)),
    "AnnData on disk, dense": lambda folder: backed(DENSE, folder),
    "AnnData on disk": lambda folder: backed(sparse.csr_matrix(DENSE), folder),
    "X on disk by rows": lambda folder: backed(sparse.csr_matrix(DENSE), folder).X,
    "X on disk by columns": lambda folder: backed(sparse.csc_matrix(DENSE), folder).X,
    "Dask by rows": blocks((7, 14)),
    "Dask by columns": blocks((90, 3)),
    "Dask by both": blocks((40, 5)),
    "pandas": sparse_frame(0),
    "pandas, filled with NaN": sparse_frame(np.nan),
    "pandas, filled with 1": sparse_frame(1),
    "pandas, in part": lambda _: pd.DataFrame(DENSE).astype(
        {1: pd.SparseDtype(float, 0), 7: "Sparse"}
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_dense_answer(form, tmp_path):
    values = FORMS[form](tmp_path)
    for options in ROUTES:
        found = heard(compare_groups, values, CELLS["kind"], **options)
        assert_same_table(found, heard(compare_groups, DENSE, CELLS["kind"], **options), {"notes"})
        assert found[0].labels == GENES or not form.startswith("AnnData")
    assert_same_table(*(heard(kruskal, each, groups=CELLS["kind"]) for each in (values, DENSE)))


def test_roles_may_name_columns_of_obs():
    cells = annotated(sparse.csr_matrix(DENSE))
    named = heard(compare_groups, cells, "kind", subject="donor")
    assert named == heard(compare_groups, cells, CELLS["kind"], subject=CELLS["donor"])
    assert 15 in heard(compare_groups, cells, CELLS["kind"][::-1])[1]
    with pytest.raises(RankstatsError, match=r"values\.obs has no column 'Kind'"):
        compare_groups(cells, "Kind")
    with pytest.raises(RankstatsError, match="pass it as the values"):
        compare_groups("gene1", "kind", data=cells)


def test_two_anndata_as_samples():
    cells, is_b = annotated(DENSE), (CELLS["kind"] == "B").to_numpy()
    found, _ = heard(mannwhitneyu, cells[is_b], cells[~is_b])
    assert found.labels == GENES
    np.testing.assert_array_equal(found, heard(mannwhitneyu, DENSE[is_b], DENSE[~is_b])[0])
    with pytest.raises(RankstatsError, match=r"pass x\.X\.toarray\(\)"):
        mannwhitneyu(annotated(sparse.csr_matrix(DENSE)), [1])


def test_each_dask_block_is_computed_once():
    seen = []

    def convert(block, block_id=None):
        seen.append(block_id)
        return sparse.csr_matrix(block)

    values = da.from_array(DENSE, (7, 5)).map_blocks(convert, meta=sparse.csr_matrix(DENSE[:0]))
    heard(compare_groups, values, CELLS["kind"])
    assert sorted(seen) == list(np.ndindex(13, 3))


@pytest.mark.parametrize("form", ["csr", "csc", "dask", "pandas"])
def test_the_matrix_is_never_whole_or_dense(form, tmp_path, monkeypatch):
    monkeypatch.setattr("rankstats._readers.sparse.BAND_SIZE", 2**15)
    shape = 20_000, 400
    matrix = sparse.csr_matrix((RNG.random(shape) < 0.25).astype(np.float32))
    if form == "dask":
        rows = [dask.delayed(matrix.__getitem__)(slice(i, i + 400)) for i in range(0, 20_000, 400)]
        values = da.concatenate([da.from_delayed(r, (400, 400), meta=matrix[:0]) for r in rows])
    elif form == "pandas":
        columns = enumerate(matrix.T.toarray())
        values = pd.DataFrame({i: pd.arrays.SparseArray(v, fill_value=0) for i, v in columns})
    else:
        anndata.AnnData(matrix.asformat(form)).write_h5ad(tmp_path / "large.h5ad")
        values = anndata.read_h5ad(tmp_path / "large.h5ad", backed="r").X
    groups = np.arange(shape[0]) % 2
    expected = compare_groups(matrix, groups, effect=None)
    tracemalloc.start()
    found = compare_groups(values, groups, effect=None, workers=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_array_equal(found.pvalue, expected.pvalue)
    assert peak < (matrix.data.nbytes + matrix.indices.nbytes) / 3


def test_a_full_disk_is_named(tmp_path, monkeypatch):
    class Full(tempfile.SpooledTemporaryFile):
        def write(self, _):
            raise OSError("No space left on device")

    monkeypatch.setattr(tempfile, "TemporaryFile", Full)
    with pytest.raises(RankstatsError, match=r"No space left.*TMPDIR"):
        compare_groups(backed(sparse.csr_matrix(DENSE), tmp_path), "kind")
