"""Numbers and short tables as text."""

from __future__ import annotations

import math
from collections.abc import Callable
from html import escape
from typing import Any, NamedTuple
from unicodedata import combining, east_asian_width

from rankstats._types import Bools, Floats

Cells = Callable[[str, dict[str, list[Any]]], list[str]]

TABLE_ROWS = 10
_ESCAPES = {code: repr(chr(code))[1:-1] for code in range(32)}  # a label stays on its line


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


def places(estimate: float, low: float, high: float) -> int:
    """Return the decimals that give an interval's width two digits, or the estimate three."""
    finite = [value for value in (estimate, low, high) if math.isfinite(value)]
    if not finite or not any(finite):
        return 0
    width = max(finite) / 2 - min(finite) / 2
    size = 2 * width if 0 < width < 1e300 else max(map(abs, finite)) / 10
    return max(0, 1 - math.floor(math.log10(size) + 1e-9))


def aligned(estimate: float, low: float, high: float, *included: bool) -> tuple[str, str]:
    """Show an estimate and its interval with the same decimals."""
    if math.isnan(estimate):
        return "no estimate", ""
    decimals = places(estimate, low, high)
    middle, first, last = (f"{value:.{decimals}f}" for value in (estimate, low, high))
    is_empty = low == high and not all(included)
    return middle, "no shift fits" if is_empty else interval(first, last, *included)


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
            f"<table><thead><tr>{cells(head, 'th')}</tr></thead><tbody>"
            + "".join(f"<tr>{cells(row, 'td')}</tr>" for row in body)
            + "</tbody></table>"
            + "".join(f"<p>{escape(note)}</p>" for note in self.notes)
            + "</div>"
        )


def more(count: int, shown: int) -> list[str]:
    return [f"and {count - shown:,} more; to_frame() has them all"] if count > shown else []


def cells(name: str, columns: dict[str, list[Any]]) -> list[str]:
    """Show a column, keeping an estimate apart from its limits and a p-value above zero."""
    if name in (ends := ("estimate", "low", "high")):
        rows = zip(*(columns[end] for end in ends), strict=True)
        return [separated(*row)[ends.index(name)] for row in rows]
    if name == "pvalue":
        pairs = zip(columns[name], columns["log_pvalue"], strict=True)
        return [f"{p:.6g}" if p else probability(p, log_p) for p, log_p in pairs]
    return plain_cells(name, columns)


def plain_cells(name: str, columns: dict[str, list[Any]]) -> list[str]:
    return [f"{each:.6g}" if isinstance(each, float) else str(each) for each in columns[name]]


def _width(cell: str) -> int:
    """Count the terminal's columns: two for a wide character, and none for an accent."""
    return sum(0 if combining(c) else 1 + (east_asian_width(c) in ("W", "F")) for c in cell)
