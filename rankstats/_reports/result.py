"""What every result can do."""

from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from numpy.typing import NDArray

from rankstats._errors import CONFIDENCE_NOT_REACHED, MISALIGNED, ROUND_OFF, SLICE_IS_NAN
from rankstats._numbers import as_array
from rankstats._records import Record
from rankstats._reports import frames, plot, text
from rankstats._reports.text import Picture

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

__all__ = ["IntervalResult", "Picture", "Result"]

_WARNINGS = {
    CONFIDENCE_NOT_REACHED: "too few values",
    SLICE_IS_NAN: "no answer",
    ROUND_OFF: "round-off",
    MISALIGNED: "check the data",
}


def _warned(code: int) -> str:
    return f"{_WARNINGS.get(code, 'degenerate case')} (code {code})"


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
        given = {name: as_array(value) for name, value in fields.items() if value is not None}
        return {name: np.broadcast_to(value, shape).flatten() for name, value in given.items()}

    def _row_names(self, limit: int | None = None) -> list[str]:
        if self.labels is not None:
            return [str(label) for label in self.labels[:limit]]
        shape, rows = np.shape(self.errno), range(np.size(self.errno))[:limit]
        return [", ".join(map(str, np.unravel_index(row, shape))) if shape else "" for row in rows]

    def _sizes(self) -> str:
        fields = self._flat_fields()
        sizes = [fields[name] for name in ("n", "n_x", "n_y") if fields.get(name) is not None]
        return "n = " + " and ".join(map(str, sizes))

    def _first_rows(self, count: int) -> dict[str, list[Any]]:
        return {name: column[:count].tolist() for name, column in self._columns().items()}

    def _printed_batch(self) -> text.Table:
        """People have this table in doctests, so it keeps the fields' own names and digits."""
        first, shown = self._first_rows(text.TABLE_ROWS), {"": self._row_names(text.TABLE_ROWS)}
        shown |= {name: text.plain_cells(first[name]) for name in self._shown() if name in first}
        return text.Table(self._title(), shown, 1, text.more(np.size(self.errno), text.TABLE_ROWS))

    def _view(self) -> text.Table:
        """Return the table that a notebook shows."""
        first, is_batch = self._first_rows(text.TABLE_ROWS), np.ndim(self.errno) > 0
        shown = {"": self._row_names(text.TABLE_ROWS)} if is_batch else {}
        shown |= {"n": text.sizes(first)} | self._cells(first) | text.pvalues(first)
        if "method" in first:
            shown["method"] = first["method"]
        if any(first["errno"]):
            shown["warning"] = [_warned(code) if code else "" for code in first["errno"]]
        notes = text.more(np.size(self.errno), text.TABLE_ROWS)
        if not is_batch:
            notes = [why] if (why := self._why_nan()) else self._notes()
        return text.Table(self._title(), shown, int(is_batch), notes)

    def _cells(self, rows: text.Columns) -> dict[str, list[str]]:
        """Show what a notebook has between the sizes and the p-value, under readable headings."""
        return {}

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
        return self._view().html()

    def __str__(self) -> str:
        if np.ndim(self.errno):
            return self._printed_batch().text()
        return f"{self._title()}\n{why}" if (why := self._why_nan()) else self._summary()

    def to_dict(self) -> dict[Any, NDArray[Any]]:
        """Return the columns of `to_frame` as arrays. This needs no pandas."""
        return frames.in_order(self._columns())

    def to_frame(self) -> "pandas.DataFrame":
        """Return a pandas frame with a row for each comparison, indexed by the labels."""
        return frames.to_frame(self.to_dict(), np.shape(self.errno), self.labels)


@attrs.frozen(eq=False, slots=False, repr=False)
class IntervalResult(Result):
    """A result whose columns include an estimate and its limits."""

    def _picture(self) -> Picture:
        raise NotImplementedError

    def _cells(self, rows: text.Columns) -> dict[str, list[str]]:
        shown = super()._cells(rows)
        if "estimate" not in rows:
            return shown
        picture = self._picture()
        shown[picture.heading()] = [" ".join(each).strip() for each in text.effects(rows, picture)]
        if (achieved := rows.get("achieved_confidence")) is not None:
            shown["achieved confidence"] = [text.percent(a) if a == a else "" for a in achieved]
        return shown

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
        picture = self._picture()
        panel = plot.Panel(picture.caption, self._columns(), self._row_names())
        return plot.forest_plot(picture, [panel], ax)
