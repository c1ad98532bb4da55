"""Results as pandas frames."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from rankstats._optional import require

if TYPE_CHECKING:
    import pandas

# Related columns stand together. A test's own come after its statistic.
_BEFORE = (
    "feature x y n n_x n_y n_zeros ties median_x median_y auc_x auc_y estimate low high "
    "low_included high_included unit achieved_confidence distribution prob_superiority "
    "rank_biserial statistic"
)
_AFTER = "zstatistic pvalue adjusted_pvalue log_pvalue mu alternative method errno"
COLUMNS = f"{_BEFORE} {_AFTER}".split()


def in_order(
    columns: dict[Any, NDArray[Any]], first: Sequence[Hashable] = ()
) -> dict[Any, NDArray[Any]]:
    before, after = _BEFORE.split(), _AFTER.split()
    order = [*first, *before, *(name for name in columns if name not in before + after), *after]
    return {name: columns[name] for name in order if name in columns}


def of_text(columns: dict[Any, list[str]], title: str, notes: Sequence[str]) -> pandas.DataFrame:
    frame: pandas.DataFrame = require("pandas", "pandas").DataFrame(columns)
    frame.attrs.update(title=title, notes=tuple(notes))
    return frame


def to_frame(
    columns: dict[Any, NDArray[Any]],
    shape: tuple[int, ...],
    labels: tuple[Hashable, ...] | None,
) -> pandas.DataFrame:
    """Make a frame with a row for each comparison in a batch of this shape.

    The index is the labels, or else the positions in the batch.
    """
    pd = require("pandas", "pandas")
    if labels is not None:
        index = pd.Index(list(labels))
    elif len(shape) > 1:
        index = pd.MultiIndex.from_product([range(size) for size in shape])
    else:
        index = pd.RangeIndex(shape[0] if shape else 1)
    # The result's arrays are read-only, and the caller may want to edit the frame.
    frame: pandas.DataFrame = pd.DataFrame(columns, index=index, copy=True)
    return frame
