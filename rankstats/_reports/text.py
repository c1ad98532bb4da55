"""Numbers and short tables as text."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from html import escape
from typing import Any, NamedTuple
from unicodedata import combining, east_asian_width

from rankstats._types import Bools, Floats

#: Some rows of a result, by the names that its frame gives their columns.
Columns = Mapping[str, list[Any]]

TABLE_ROWS = 10
_ESCAPES = {code: repr(chr(code))[1:-1] for code in range(32)}  # a label stays on its line


class Picture(NamedTuple):
    """What the views of a result need to know of its effect."""

    caption: str
    null: float = 0.0  # where there is no effect
    logarithmic: bool = False
    conf: float = 0.0  # the level that each interval should have
    name: str = "estimate"
    level: str = ""  # as the headings give it

    def heading(self) -> str:
        return f"{self.name} [{self.level or percent(self.conf)} CI]"


def separated(*values: float, least: int = 6) -> list[str]:
    """Show values with enough significant digits to tell them apart."""
    finite = [value for value in values if math.isfinite(value)]
    spread, digits = max(finite) - min(finite) if finite else 0.0, least
    if 0 < spread < math.inf:
        digits = min(
            17, max(least, least // 2 + math.ceil(math.log10(max(map(abs, finite)) / spread)))
        )
    if 10**digits <= (size := max(map(abs, finite), default=0)) < 1e6:
        digits = len(str(round(size)))  # shorter than an exponent
    return [f"{value:.{digits}g}" for value in values]


def interval(low: str, high: str, low_included: bool = True, high_included: bool = True) -> str:
    return f"{'[' if low_included else '('}{low}, {high}{']' if high_included else ')'}"


def effect(estimate: float, low: float, high: float, *included: bool) -> tuple[str, str]:
    """Show an estimate and its interval in few digits."""
    if math.isnan(estimate):
        return "no estimate", ""
    middle, first, last = separated(estimate, low, high, least=4)
    is_empty = low == high and not all(included)
    return middle, "no shift fits" if is_empty else interval(first, last, *included)


def places(estimate: float, low: float, high: float, marks: Sequence[float] = (0.0,)) -> int:
    """Return the decimals that give an interval's width two digits, or else the estimate three.

    Up to three more keep a limit from being rounded to one of the `marks`, such as no effect.
    """
    finite = [value for value in (estimate, low, high) if math.isfinite(value)]
    if not any(finite):
        return 0
    width = max(finite) - min(finite)
    size = width if 0 < width < math.inf else max(map(abs, finite)) / 10 or 5e-324
    least = max(0, 1 - math.floor(math.log10(size) + 1e-9))
    for decimals in range(least, least + 3):
        if not any(end != mark == round(end, decimals) for end in (low, high) for mark in marks):
            return decimals
    return least + 3


def fixed(values: Sequence[float], decimals: int) -> list[str]:
    """Show values with the same decimals. Very small or very large ones share a power of ten."""
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0.0)
    power = math.floor(math.log10(largest)) if largest and not 1e-5 <= largest < 1e15 else 0
    if power:
        decimals = min(decimals + power, 15) if power < 0 else 3
    shown = []
    for value in values:
        digits = f"{Decimal(value).scaleb(-power):.{max(decimals, 0)}f}"
        digits = digits if digits.strip("-0.") else digits.lstrip("-")  # zero has no sign
        shown.append(digits + f"e{power}" * bool(power) if math.isfinite(value) else str(value))
    return shown


def effects(columns: Columns, picture: Picture) -> list[tuple[str, str]]:
    """Show each estimate and its interval with the same decimals, and mark one that falls short."""
    count, shown = len(columns["estimate"]), []
    included = (columns.get(name, [True] * count) for name in ("low_included", "high_included"))
    rows = zip(columns["estimate"], columns["low"], columns["high"], *included, strict=True)
    marks = (picture.null, 0.0) if picture.logarithmic else (picture.null,)
    for row, achieved in zip(rows, columns.get("achieved_confidence", [1] * count), strict=True):
        if math.isnan(row[0]):
            shown.append(("no estimate", ""))
            continue
        decimals = places(row[0], row[1], row[2], marks)
        if picture.logarithmic and row[0] < 10:  # a ratio is read in whole percent
            decimals = max(decimals, 2)
        middle, low, high = fixed(row[:3], decimals)
        is_empty = row[1] == row[2] and not all(row[3:])
        limits = "no shift fits" if is_empty else interval(low, high, *row[3:])
        is_short = falls_short(achieved, picture.conf)
        shown.append((middle, f"{limits} (only {percent(achieved)})" if is_short else limits))
    return shown


def sizes(columns: Columns) -> list[str]:
    own = [columns[name] for name in ("n", "n_x", "n_y") if name in columns]
    return [" v ".join(f"{size:,}" for size in row) for row in zip(*own, strict=True)]


def pvalue(p: float, log_p: float = -math.inf) -> str:
    """Show a p-value with three decimals and at least two digits."""
    if math.isnan(p):
        return ""
    if p < 1e-300:
        exponent, fraction = divmod(log_p / math.log(10), 1) if log_p > -math.inf else (0, 0)
        return f"{min(10**fraction, 9.9):.1f}e{exponent:.0f}" if exponent else "<1e-300"
    if p < 1e-4:
        return f"{p:.1e}"
    # One more digit shows on which side of 0.05 a value lies.
    decimals = max(3, 1 - math.floor(math.log10(p))) + (p != 0.05 == round(p, 3))
    return f"{p:.{decimals}f}"


def pvalues(columns: Columns, unadjusted: bool = True) -> dict[str, list[str]]:
    """Show the p-values that there are. The plain ones can give way to adjusted ones."""
    shown = {}
    if "pvalue" in columns and (unadjusted or "adjusted_pvalue" not in columns):
        shown["p"] = list(map(pvalue, columns["pvalue"], columns["log_pvalue"]))
    if "adjusted_pvalue" in columns:
        shown["adjusted p"] = list(map(pvalue, columns["adjusted_pvalue"]))
    return shown


def change(ratio: float) -> str:
    """Show a ratio as a change in percent."""
    amount = 100 * (ratio - 1)
    return f"{amount:+,.0f}%" if 1000 <= amount < 1e9 else f"{amount:+.4g}%"


def percent(level: float) -> str:
    """Show a confidence level, never rounding it up to 100%."""
    places = 2 if not level < 1 else max(2, math.ceil(-math.log10(1 - level)))
    return f"{100 * level:.{places}f}".rstrip("0").rstrip(".") + "%"


def falls_short(achieved: Floats, conf: float) -> Bools:
    """Mark the intervals that did not reach their level, allowing for round-off."""
    return achieved < conf - 1e-12


def probability(p: float, log_p: float) -> str:
    """Show a p-value, from its logarithm where it underflows."""
    if p > 1e-300 or not math.isfinite(log_p):
        return f"{p:.4g}"
    exponent, fraction = divmod(log_p / math.log(10), 1)
    return f"{10**fraction:.3g}e{exponent:.0f}"


class Table(NamedTuple):
    """A short table of text, for a terminal or a notebook."""

    title: str
    columns: dict[str, list[str]]
    names: int  # how many leading columns name the rows
    notes: list[str]

    def _rows(self) -> list[tuple[str, ...]]:
        return [tuple(self.columns), *zip(*self.columns.values(), strict=True)]

    def text(self) -> str:
        rows = [[cell.translate(_ESCAPES) for cell in row] for row in self._rows()]
        widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]

        def padded(place: int, cell: str) -> str:
            gap = " " * (widths[place] - _width(cell))
            return cell + gap if place < self.names else gap + cell

        lines = ["  ".join(padded(*each) for each in enumerate(row)) for row in rows]
        return "\n".join([self.title, *lines, *(note.translate(_ESCAPES) for note in self.notes)])

    def html(self) -> str:
        def cells(row: tuple[str, ...], tag: str) -> str:
            sides = ["left"] * self.names + ["right"] * (len(row) - self.names)
            return "".join(
                f'<{tag} style="text-align: {side}; white-space: pre">{escape(cell)}</{tag}>'
                for cell, side in zip(row, sides, strict=True)
            )

        head, *body = self._rows()
        # The classes keep a notebook from typesetting a label such as "$5 to $9".
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(self.title)}</p>'
            f'<table style="color: inherit"><thead>'
            f"<tr>{cells(head, 'th')}</tr></thead><tbody>"
            + "".join(f"<tr>{cells(row, 'td')}</tr>" for row in body)
            + "</tbody></table>"
            + "".join(f"<p>{escape(note)}</p>" for note in self.notes)
            + "</div>"
        )


def more(count: int, shown: int) -> list[str]:
    return [f"and {count - shown:,} more; to_frame() has them all"] if count > shown else []


def plain_cells(column: list[Any], digits: int = 6) -> list[str]:
    return [f"{each:.{digits}g}" if isinstance(each, float) else str(each) for each in column]


def _width(cell: str) -> int:
    """Count the terminal's columns: two for a wide character, and none for an accent."""
    return sum(0 if combining(c) else 1 + (east_asian_width(c) in ("W", "F")) for c in cell)
