"""Finding a column by its name, or saying why it may be missing."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Hashable, Sequence

from rankstats._errors import UNUSABLE_DATA, RankstatsTypeError, RankstatsValueError
from rankstats._readers.libraries import is_dask, library_of

_MOST_LISTED = 30
# What pandas, polars, DuckDB, Arrow and Spark call a column that has no heading.
_MADE_UP = re.compile(r"|Unnamed: \d+.*|__UNNAMED__\d+|_duplicated_\d+|column_?\d+|_c\d+|f\d+|_\d+")
_NUMBER = re.compile(r"-?\d+([.,]\d+)*")


class ColumnNames:
    """The names of a table's columns. `table` is what the caller calls it."""

    def __init__(self, names: Sequence[Hashable], table: str) -> None:
        self._names, self._table = names, table
        self._positions = dict(zip(names, range(len(names)), strict=True))

    def __contains__(self, name: object) -> bool:
        return is_name(name) and name in self._positions

    def position(self, name: object, role: str) -> int:
        """Return the position of the one column that has this name."""
        first, *others = self.positions([name], role)
        if others:
            raise RankstatsValueError(
                f"{self._table} has {1 + len(others)} columns named {name!r}, so it is not clear "
                f"which is meant for {role}; give them different names",
                UNUSABLE_DATA,
            )
        return first

    def positions(self, names: Sequence[object], role: str) -> list[int]:
        """Return the positions of all the columns that have these names."""
        try:
            found = list(map(self._positions.__getitem__, names))
        except (KeyError, TypeError, ValueError):
            raise self._not_found(next(name for name in names if name not in self), role) from None
        if len(self._positions) == len(self._names):
            return found
        namesakes: dict[int, list[int]] = {}
        for position, name in enumerate(self._names):
            namesakes.setdefault(self._positions[name], []).append(position)
        return [position for last in found for position in namesakes[last]]

    def _not_found(self, name: object, role: str) -> Exception:
        if not is_name(name):
            message = f"with data=, {role} must be a column name, got a {type(name).__name__}"
            return RankstatsTypeError(message, UNUSABLE_DATA)
        parts = [f"{self._table} has no column {name!r} for {role}", listing(name, self._names)]
        parts += filter(None, [_likely_cause(name, self._names)])
        return RankstatsValueError("; ".join(parts), UNUSABLE_DATA)


def is_name(name: object) -> bool:
    """Say whether this could be a name, and not the column itself."""
    if library_of(name) and not hasattr(name, "isoformat") or is_dask(name):  # noqa: RUF021
        return False
    try:
        hash(name)
    except TypeError:
        return False
    return True


def listing(wanted: object, names: Sequence[Hashable]) -> str:
    """List the names that exist. Among many, the closest come first."""
    by_text = {str(name): name for name in names}
    close = difflib.get_close_matches(str(wanted), by_text, 5) if len(names) > _MOST_LISTED else []
    shown = list(dict.fromkeys([*map(by_text.get, close), *names[:_MOST_LISTED]]))[:_MOST_LISTED]
    more = f" and {len(by_text) - len(shown):,} more" if len(by_text) > len(shown) else ""
    return f"there are {', '.join(map(repr, shown)) or 'none'}{more}"


def _likely_cause(wanted: object, names: Sequence[Hashable]) -> str:
    key = _squeezed(wanted)
    for name in names:
        if _squeezed(name) == key:
            how = "case or spaces" if type(name) is type(wanted) else "type"
            return f"{name!r} differs from it only in {how}, so pass that name"
    texts = list(map(str, names))
    if texts and texts[0].lower().startswith("sep="):
        return (
            f"the file seems to begin with the line {texts[0]!r}, so read it again with that "
            "separator, and skip that line, as pandas does with sep= and skiprows=1"
        )
    for separator in ",;\t|" + " " * (len(names) == 1):
        if any(key in map(_squeezed, text.split(separator)) for text in texts):
            return (
                "the file seems to have been read with the wrong separator, so read it again with "
                f"{separator!r}, as pandas does with sep={separator!r}"
            )
    # One nameless column at the start is an index that was saved with the table.
    nameless = sum(bool(_MADE_UP.fullmatch(text)) for text in texts[1:])
    numeric = sum(bool(_NUMBER.fullmatch(text)) for text in texts)
    if isinstance(wanted, str) and (
        len(names) == 1 or 2 * max(nameless, numeric) >= len(names) > 0
    ):
        return (
            "the file seems to have been read with the wrong header row, so skip any lines above "
            "the headings or, if it has none, name the columns, as pandas does with skiprows= and "
            "names="
        )
    return ""


def _squeezed(name: object) -> str:
    """Drop what is hard to see in a name: case, spaces or underscores, quotes and a BOM."""
    text = unicodedata.normalize("NFKC", str(name).removeprefix("ï»¿")).casefold()
    return re.sub(r"[\s_\ufeff\u200b\"']", "", text)
