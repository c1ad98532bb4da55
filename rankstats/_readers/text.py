"""Refusing text where numbers should be, with the likely cause and a fix that loses nothing.

Text is never converted here. Whether "1,234" is a thousand, and whether "ND" is low or missing, is
for the caller to say.
"""

from __future__ import annotations

import numbers
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from rankstats._errors import RankstatsTypeError
from rankstats._readers.dialects import Dialect, Repair
from rankstats._readers.sample import quoted, refusal

_MISSING_WORDS = {
    *("", "-", "--", "---", "–", "—", ".", "..", "?", "na", "n/a", "n.a.", "<na>", "nan"),
    *("null", "none", "missing", "unknown", "#n/a", "#na", "#value!", "#div/0!", "#num!", "#null!"),
}
_NOT_DETECTED = re.compile(
    r"n\.?d\.?|not detected|undetect(ed|able)|b[dq]l|blq|(<|below )\s*(l?lo[dq]|m?dl)|blo[dq]"
)
_CELL = re.compile(
    r"(?P<bound>[<>]=?|[≤≥])?\s*(?P<sign>[-+−]?)(?P<currency>[$€£¥₹]?)\s*"
    r"(?P<digits>[-+−]?[.,]?[0-9](?:[0-9.,'’ \u00a0\u202f]*[0-9])?\.?(?:[eE][-+]?[0-9]+)?)"
    r"\s*(?P<unit>(?:[^\W\d_]|[%‰°$€£¥])\S*)?"
)
# A unit may have a power, as m3 has. Other digits, as in "x10^3" or "h30", belong to the number.
_HOLDS_A_NUMBER = re.compile(r"[0-9]{2}|[014-9]")
_PLAIN = re.compile(r"[-+]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?|inf|infinity)", re.IGNORECASE)
_DATE_OR_TIME = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}.*|[0-9]+:[0-9]{2}.*")
# Beside plain numbers, these multiply a number rather than name its unit.
_MULTIPLIERS = {"k", "K", "m", "M", "B", "bn", "%", "‰"}
_MAY_MEAN_ZERO = {"-", "--", "---", "–", "—", "none"}
_MOST_QUOTED = 12


class _Cell(NamedTuple):
    """A cell that holds a number in some notation."""

    bound: str  # "<" or ">" if the number is a limit of detection, with "=" if it can be reached
    digits: str
    unit: str  # or a currency


class _Notation(NamedTuple):
    decimal_mark: str
    separator: str  # between thousands

    def read(self, digits: str) -> float | None:
        """Return the number that some digits stand for, if they can be in this notation."""
        if self.separator and self.separator in digits:
            whole = digits.partition(self.decimal_mark)[0]
            groups = rf"[-+]?[1-9][0-9]{{0,2}}({re.escape(self.separator)}[0-9]{{2,3}})+"
            if not re.fullmatch(groups, whole) or not whole[-3:].isdigit():
                return None
        plain = _replaced(digits, self.pieces())
        return float(plain) if _PLAIN.fullmatch(plain) else None

    def pieces(self) -> dict[str, str]:
        pieces = {self.separator: ""} if self.separator else {}
        return pieces | ({",": "."} if self.decimal_mark == "," else {})


_NOTATIONS = [
    _Notation(mark, separator)
    for separator in ("", ",", ".", " ", "\u00a0", "\u202f", "'", "’")
    for mark in ".,"
    if mark != separator
]


def text_refusal(cells: Mapping[Any, int], name: str, dialect: Dialect) -> RankstatsTypeError:
    """Word the refusal of a column, given how often each of its cells occurs."""
    if any(isinstance(cell, bytes) for cell in cells):
        dialect = dialect.decoded()
    texts: dict[str, int] = {}
    for cell, count in cells.items():
        if isinstance(cell, (str, bytes)):
            text = cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)
            texts[text] = texts.get(text, 0) + count
    measured = [float(c) for c in cells if isinstance(c, numbers.Real) and c == c]
    faulty = [text for text in texts if not _PLAIN.fullmatch(text.strip())]
    if not faulty:
        repair = Repair({}, _spaces(texts), any(text != text.strip() for text in texts))
        return refusal(
            name,
            f"text such as {quoted(next(iter(texts)))}, though every cell reads as a number",
            f"convert the numbers with {dialect.to_numbers(repair)}, or list the levels in order "
            f"with {dialect.to_order()}",
        )

    count = sum(texts[text] for text in faulty)
    counted = f"{count:,} cell{' that is not a number' if count == 1 else 's that are not numbers'}"
    parsed = {text: cell for text in texts if (cell := _parse(text))}
    if parsed or measured:
        culprits, fix = _advice_on_numbers(faulty, parsed, measured, dialect)
    else:
        culprits, fix = faulty, _advice_on_words(faulty, dialect)
    return refusal(name, f"text such as {quoted(culprits[0])}, in {counted}", fix)


def _parse(text: str) -> _Cell | None:
    if _PLAIN.fullmatch(text := text.strip()):
        return _Cell("", text, "")
    if _DATE_OR_TIME.fullmatch(text) and not _Notation(",", ".").read(text):
        return None
    if not (match := _CELL.fullmatch(text)) or _HOLDS_A_NUMBER.search(match["unit"] or ""):
        return None
    bound = (match["bound"] or "").replace("≤", "<=").replace("≥", ">=")
    digits = (match["sign"] + match["digits"]).replace("−", "-")
    return _Cell(bound, digits, match["currency"] + (match["unit"] or ""))


def _advice_on_words(words: Sequence[str], dialect: Dialect) -> str:
    if all(_DATE_OR_TIME.fullmatch(word.strip()) for word in words):
        advice = "they look like dates or times, so parse them as dates or as durations"
        are_titres = all(word.strip().startswith("1:") for word in words)
        return advice + ". If they are titres, keep the number after '1:'" * are_titres
    return (
        "if they name groups, pass them as groups= to compare_groups or kruskal. If they are "
        f"levels of a scale, list every one ({_listed(words)}) in order with {dialect.to_order()}"
    )


def _advice_on_numbers(
    faulty: list[str],
    parsed: Mapping[str, _Cell],
    measured: list[float],
    dialect: Dialect,
) -> tuple[list[str], str]:
    """Return the cells that are most at fault, and the advice."""
    missing = [text for text in faulty if text.strip().casefold() in _MISSING_WORDS]
    undetected = [text for text in faulty if _NOT_DETECTED.fullmatch(text.strip().casefold())]
    readings = _best_readings(parsed)
    understood = {*next(iter(readings.values())), *missing, *undetected}
    if unknown := [text for text in faulty if text not in understood]:
        return unknown, (
            f"correct {_listed(unknown)} by hand, since only you know what that stands for. If it "
            "is a heading, a total or a remark, drop its row. Then convert the column to numbers"
        )
    units = list(dict.fromkeys(cell.unit for cell in parsed.values()))
    if len(named := list(filter(None, units))) > 1 or ("" in units and _MULTIPLIERS & set(units)):
        return [text for text, cell in parsed.items() if cell.unit], (
            f"the likely cause is a unit ({_listed(named)}) that is not the same in every cell, so "
            "convert the cells to numbers in one unit; removing the units alone would mix them up"
        )

    fixes = []
    for notation, values in readings.items():
        limits = _at_limits(parsed, values, measured, undetected)
        cells: dict[str, str | None] = {
            text: f"{value:.15g}".replace(".", notation.decimal_mark)
            for text, value in limits.stand_ins.items()
        }
        pieces = dict.fromkeys(named, "") | notation.pieces() | _spaces(parsed)
        pieces |= {"−": "-"} if any("−" in text for text in parsed) else {}
        remains = [_replaced(text, pieces) for text in parsed if text not in cells]
        is_padded = any(text != text.strip() for text in remains)
        repair = Repair(cells | dict.fromkeys(missing), pieces, is_padded, *limits[1:])
        if len(cells) > _MOST_QUOTED or not all(_PLAIN.fullmatch(t.strip()) for t in remains):
            fixes.append("convert each cell to the number that it stands for")
        else:
            fixes.append(f"convert the numbers with {dialect.to_numbers(repair)}")
    if len(readings) > 1:
        first, second = list(readings.values())[:2]
        example = next(text for text in first if first[text] != second[text])
        fixes = [
            f"if {quoted(example)} means {values[example]:.15g}, {fix}"
            for values, fix in zip(readings.values(), fixes, strict=True)
        ]
    explanation = _explained(parsed, readings, missing, undetected, units)
    return faulty, f"{explanation} To keep every value, {'; or '.join(fixes)}"


def _best_readings(parsed: Mapping[str, _Cell]) -> dict[_Notation, dict[str, float]]:
    """Return the notations that fit the most cells and differ, with the cells' values in each."""
    digits = "".join(cell.digits for cell in parsed.values())
    best: dict[_Notation, dict[str, float]] = {}
    most = -1
    for notation in _NOTATIONS:
        if not all(piece in digits for piece in notation.pieces()):
            continue
        found = {text: notation.read(cell.digits) for text, cell in parsed.items()}
        values = {text: value for text, value in found.items() if value is not None}
        if len(values) > most:
            best, most = {}, len(values)
        if len(values) == most and values not in best.values():
            best[notation] = values
    first = next(iter(best.values()))
    return {notation: values for notation, values in best.items() if values.keys() == first.keys()}


class _Limits(NamedTuple):
    stand_ins: dict[str, float]  # for the cells that lie beyond a limit of detection
    floor: float | None
    ceiling: float | None


def _at_limits(
    parsed: Mapping[str, _Cell],
    values: Mapping[str, float],
    measured: list[float],
    undetected: list[str],
) -> _Limits:
    """Make one tie of all that lies below the highest lower limit, and likewise at the top.

    A measured value below that limit joins the tie, since its order among the others is unknown.
    """
    measured = measured + [values[text] for text, cell in parsed.items() if not cell.bound]
    stand_ins: dict[str, float] = {}
    clips: list[float | None] = [None, None]
    for side, (bound, sign) in enumerate([("<", 1), (">", -1)]):  # the top is the bottom, negated
        limits = {t: sign * values[t] for t, cell in parsed.items() if cell.bound[:1] == bound}
        if not (censored := [*limits, *(undetected if bound == "<" else ())]):
            continue
        limit = max(limits.values(), default=min(measured, default=0.0))
        is_reached = any("=" in parsed[text].bound for text in limits if limits[text] == limit)
        beyond = [
            sign * v for v in measured if sign * v < limit or (is_reached and sign * v == limit)
        ]
        tie = (max(beyond) + limit) / 2 if beyond else limit - (abs(limit) / 2 or 1)
        tie = float(f"{sign * tie:.15g}")
        stand_ins |= dict.fromkeys(censored, tie)
        clips[side] = tie if beyond else None
    return _Limits(stand_ins, *clips)


def _explained(
    parsed: Mapping[str, _Cell],
    notations: Collection[_Notation],
    missing: list[str],
    undetected: list[str],
    units: list[str],
) -> str:
    """Name the causes, and say what the fix assumes."""
    censored = [*(text for text, cell in parsed.items() if cell.bound), *undetected]
    marks = [
        " with ".join(
            ["a decimal comma"] * (notation.decimal_mark == ",")
            + ["thousands separators"] * bool(notation.separator)
        )
        for notation in notations
    ]
    causes = [
        " or ".join(marks),
        f"a unit ({quoted(max(units))})" if any(units) else "",
        f"a detection limit ({_listed(censored)})" if censored else "",
        f'a word for "missing" ({_listed(missing)})' if missing else "",
        "a typeset minus sign" if any("−" in text for text in parsed) else "",
    ]
    sentences = [f"the likely cause is {', and '.join(filter(None, causes)) or 'stray spaces'}."]
    if any(units) and "" in units:
        sentences.append("Check that the cells without the unit are in the same one.")
    if nothings := [text for text in missing if text.strip().casefold() in _MAY_MEAN_ZERO]:
        sentences.append(f"If {quoted(nothings[0])} means zero, make it '0' instead.")
    if undetected:
        sentences.append(f"If {quoted(undetected[0])} means not measured, make it missing instead.")
    if censored:
        sentences.append(
            "Values beyond a limit are not missing: they can be ranked as one tie at the bottom, "
            "or at the top for an upper limit. The test and prob_superiority then hold, but a "
            "shift or a ratio may not, since it can depend on the number that stands for the tie. "
            "If other samples or columns are compared with this one, use one limit and one number "
            "for the tie in all of them."
        )
    return " ".join(sentences)


def _spaces(texts: Collection[str]) -> dict[str, str]:
    """Remove the no-break spaces, which few libraries take for spaces."""
    return {space: "" for space in "\u00a0\u202f" if any(space in text for text in texts)}


def _replaced(text: str, pieces: Mapping[str, str]) -> str:
    for old, new in pieces.items():
        text = text.replace(old, new)
    return text


def _listed(texts: Sequence[str]) -> str:
    more = f" and {len(texts) - _MOST_QUOTED:,} more" if len(texts) > _MOST_QUOTED else ""
    return ", ".join(map(quoted, texts[:_MOST_QUOTED])) + more
