"""Noticing values that would tie but for round-off, as 0.3 − 0.1 and 0.5 − 0.3 do."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from rankstats._engine.answers import Caution
from rankstats._engine.arithmetic import largest
from rankstats._engine.preparation import Prepared
from rankstats._engine.samples import Samples
from rankstats._errors import ROUND_OFF
from rankstats._kernels.sorted import Sorted
from rankstats._numbers import anywhere, arange, for_each_slice
from rankstats._readers.sample import Sample, Scale
from rankstats._types import Array, Bools, Condition, Floats, Number

# Long rows of rounded data show their broken ties in this many stretches of this length.
_STRETCHES, _STRETCH = 8, 1024


BROKEN_TIES = Caution(
    ROUND_OFF,
    "some differences would be tied or zero but for round-off, which changes their ranks; pass "
    "decimals= with the number of decimals in the data",
)


def in_slices(prepared: Prepared, paired: bool, min_distance: Number) -> Condition:
    """Mark the slices with such ties, given the least distance between the values ranked."""
    assert prepared.terms is not None
    bound = _bound(prepared)
    is_suspect = min_distance <= bound
    if is_suspect is False or not anywhere(is_suspect) or _is_exact(prepared):
        return False
    return _search(prepared.terms, _margin(prepared), paired, bound, is_suspect)


def in_cells(prepared: Prepared, samples: Samples, min_distance: Number) -> Condition:
    """Do the same for the comparisons of a table, whose cells have been sorted."""
    bound, scale = _bound(prepared), Scale(epsilon=prepared.samples[0].epsilon())
    is_broken = np.zeros(np.shape(samples.sizes[0]), bool)
    rows = np.flatnonzero(np.broadcast_to(min_distance <= bound, is_broken.shape))
    if not len(rows) or _is_exact(prepared):
        return False

    def search_one(*pair: Sorted) -> tuple[Condition]:
        terms = [Sample("", np.unique(each.stretch()[0]), scale=scale) for each in pair]
        return (_search(terms, _margin(prepared), False, bound, True),)

    (is_broken[rows],) = samples.take(rows).apply(
        lambda x, y: for_each_slice(search_one, x.size, x, y)
    )
    return is_broken


def _margin(prepared: Prepared) -> float:
    assert isinstance(prepared.margin, (int, float))  # round-off is a matter of floats alone
    return prepared.margin


def greatest_error(magnitude: float, margin: float = 0.0, epsilon: float = 2**-52) -> float:
    """Return the greatest distance that round-off can put between two equal differences."""
    return epsilon * (4 * magnitude + 2 * abs(margin))


def _bound(prepared: Prepared) -> float:
    terms, size = prepared.terms or (), prepared.magnitude
    if not size < np.inf:
        size = max(largest(np.nan_to_num(each.values, posinf=0, neginf=0)) for each in terms)
    return greatest_error(size, _margin(prepared), max(terms[0].epsilon(), terms[-1].epsilon()))


def _is_exact(prepared: Prepared) -> bool:
    are_whole = all(each.values.dtype.kind != "f" for each in prepared.terms or ())
    return are_whole and _margin(prepared) % 1 == 0


def _search(
    samples: Sequence[Sample], mu: float, paired: bool, bound: float, suspect: Condition
) -> Condition:
    epsilon = max(samples[0].epsilon(), samples[-1].epsilon())

    def ranked(rows: Array, columns: Callable[[int], Array | slice]) -> tuple[Floats, Floats]:
        return _ranked([_terms(s, rows, columns(s.shape[-1])) for s in samples], mu, paired)

    rows, width = np.flatnonzero(suspect), max(each.shape[-1] for each in samples)
    broken = np.zeros(np.size(suspect), bool)
    if width > 4 * _STRETCHES * _STRETCH:
        values, errors = ranked(rows, _glance)
        broken[rows] = _has_clusters(values, errors, epsilon)
        # Where chance alone could well make so near a gap, reading it all would prove nothing.
        spread = np.ptp(np.where(np.isfinite(values), values, 0), axis=1)
        rows = rows[~broken[rows] & ((width * width * bound < spread / 100) | (spread == 0))]
    if len(rows):
        broken[rows] = _has_clusters(*ranked(rows, lambda _: slice(None)), epsilon)
    return broken if np.ndim(suspect) else bool(broken[0])


def _glance(width: int) -> Array | slice:
    if width <= _STRETCHES * _STRETCH:
        return slice(None)
    starts = arange(_STRETCHES) * (width // _STRETCHES)
    return np.add.outer(starts, arange(_STRETCH)).ravel()


def _terms(sample: Sample, rows: Array, columns: Array | slice) -> tuple[Floats, Floats]:
    """Return some values, with NaN in the gaps, and the round-off in each."""
    part = sample.moved(lambda a: np.atleast_2d(a)[:, columns][rows if a.ndim > 1 else 0 * rows])
    values = np.where(part.all_gaps(), np.nan, part.values.astype(np.float64))
    return values, _errors(values, sample.epsilon())


def _errors(values: Floats, epsilon: float) -> Floats:
    is_exact = (values == np.rint(values)) & (abs(values) <= 2 / epsilon)
    with np.errstate(under="ignore"):
        return np.where(is_exact, 0.0, epsilon * abs(values))


def _ranked(terms: list[tuple[Floats, Floats]], mu: float, paired: bool) -> tuple[Floats, Floats]:
    """Return the values that a test ranks, and the round-off in each."""
    (x, x_errors), (y, y_errors) = terms[0], terms[-1]
    x_errors = x_errors + _errors(np.array(mu, float), 2**-52)
    with np.errstate(all="ignore"):
        if len(terms) == 2 and not paired:
            return np.hstack([x - mu, y]), np.hstack([x_errors, y_errors])
        d, errors = (x - y - mu, x_errors + y_errors) if paired else (x - mu, x_errors)
    zero = np.zeros((len(d), 1))  # which round-off can miss too
    return np.hstack([zero, abs(d)]), np.hstack([zero, errors])


def _has_clusters(values: Floats, errors: Floats, epsilon: float) -> Bools:
    """Tell broken ties from the near misses that any large continuous sample has by chance.

    Broken ties form clusters no wider than the round-off, with empty space around them or at the
    points of a decimal grid. Chance makes many loose gaps for each near one, or long chains.
    """
    order = np.argsort(values, axis=1)
    values, errors = (np.take_along_axis(each, order, axis=1) for each in (values, errors))
    with np.errstate(all="ignore"):
        gaps = np.diff(values) / (errors[:, 1:] + errors[:, :-1])  # NaN beside NaN or inf
    near, wide = (gaps > 0) & (gaps <= 1), gaps > epsilon**-0.25
    loose = (gaps > 1) & ~wide
    narrow = np.where(near, gaps, 0.0).sum(axis=1) <= wide.sum(axis=1) + 1
    stand_clear = (near.sum(axis=1) > loose.sum(axis=1)) & narrow
    if len(rows := np.flatnonzero(near.any(axis=1) & ~stand_clear)):
        stand_clear[rows] = _are_on_a_grid(values[rows], errors[rows])
    return np.asarray(stand_clear)


def _are_on_a_grid(values: Floats, errors: Floats) -> Bools:
    with np.errstate(all="ignore"):
        worst = np.where(np.isfinite(values), errors, 0).max(axis=1, keepdims=True)
        step = 10 ** np.ceil(np.log10(4 * worst))
        off = abs(values - step * np.rint(values / step)) > 1.5 * errors + 1e-15 * abs(values)
    return np.asarray(~off.any(axis=1))
