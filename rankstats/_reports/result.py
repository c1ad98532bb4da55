"""What every result can do."""

from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from rankstats._errors import SLICE_IS_NAN
from rankstats._records import Record
from rankstats._reports import frames, plot, text
from rankstats._reports.plot import Picture

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

__all__ = ["IntervalResult", "Picture", "Result"]


@attrs.frozen(eq=False, slots=False, repr=False)
class Result(Record):
    """The answer to one comparison, or to a batch of them."""

    if TYPE_CHECKING:

        @property
        def errno(self) -> Any: ...

        @property
        def labels(self) -> tuple[Any, ...] | None: ...

    def _title(self) -> str:
        """Say what was done, above a batch's table."""
        raise NotImplementedError

    def _summary(self) -> str:
        """Word one comparison."""
        raise NotImplementedError

    def _shown(self) -> tuple[str, ...]:
        """Name the columns of a batch's table."""
        raise NotImplementedError

    def _flat_fields(self) -> dict[str, Any]:
        """Return the columns of `to_frame`."""
        raise NotImplementedError

    def _columns(self) -> dict[str, Any]:
        shape, fields = np.shape(self.errno), self._flat_fields()
        return {k: np.broadcast_to(v, shape).flatten() for k, v in fields.items() if v is not None}

    def _row_names(self, limit: int | None = None) -> list[str]:
        if self.labels is not None:
            return [str(label) for label in self.labels[:limit]]
        shape, rows = np.shape(self.errno), range(np.size(self.errno))[:limit]
        return [", ".join(map(str, np.unravel_index(row, shape))) if shape else "" for row in rows]

    def _sizes(self) -> str:
        fields = self._flat_fields()
        sizes = [fields[name] for name in ("n", "n_x", "n_y") if fields.get(name) is not None]
        return "n = " + " and ".join(map(str, sizes))

    def _table(self, cells: text.Cells = text.cells) -> text.Table:
        columns, is_batch = self._columns(), np.ndim(self.errno) > 0
        shown = {"": self._row_names(text.TABLE_ROWS)} if is_batch else {}
        names = self._shown() if is_batch else (*self._shown(), "n", "n_x", "n_y")
        first = {name: column[: text.TABLE_ROWS].tolist() for name, column in columns.items()}
        for name in filter(columns.__contains__, names):
            shown[name] = cells(name, first)
        if is_batch:
            notes = text.more(np.size(self.errno), text.TABLE_ROWS)
        else:
            notes = [why] if (why := self._why_nan()) else self._notes()
        return text.Table(self._title(), shown, int(is_batch), notes)

    def _notes(self) -> list[str]:
        """Return the sentences of one comparison's summary that its numbers do not tell."""
        return []

    def _why_nan(self) -> str:
        """Say why one comparison has no answer, if it has none."""
        columns = self._columns()
        is_undefined = self.errno == SLICE_IS_NAN and "pvalue" not in columns
        if columns["n" if "n" in columns else "n_x"].item() and not is_undefined:
            return ""
        cause = "a value is missing; pass nan_policy='omit' to leave such values out"
        if self.errno == SLICE_IS_NAN:
            cause = "too few values were left, or a pair had no value, like inf - inf or 0/0"
        return f"The result is NaN, because {cause}"

    def _repr_html_(self) -> str:
        return self._table().html()

    def __str__(self) -> str:
        if np.ndim(self.errno):
            return self._table(text.plain_cells).text()  # as doctests have it
        return f"{self._title()}\n{why}" if (why := self._why_nan()) else self._summary()

    def to_frame(self) -> "pandas.DataFrame":
        """Return a pandas frame with a row for each comparison, indexed by the labels."""
        return frames.to_frame(self._columns(), np.shape(self.errno), self.labels)


@attrs.frozen(eq=False, slots=False, repr=False)
class IntervalResult(Result):
    """A result whose columns include an estimate and its limits."""

    def _picture(self) -> Picture:
        raise NotImplementedError

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw a forest plot of the estimates and their intervals.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. The default is a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on.
        """
        return plot.forest_plot(self._picture(), self._columns(), self._row_names(), ax)
