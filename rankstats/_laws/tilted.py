"""Lower tails of a large tie-free law, by Fourier inversion of its tilted generating function.

The distribution function F has the generating function G(q)/(1 − q). Inverting that on the unit
circle would give F to an absolute error, and lose the tails. On the circle of radius exp(−t) it
gives F(s)·exp(−ts), a bell whose peak moves down as the tilt t grows, so every s near the peak
has a small relative error. A fixed ladder of tilts covers the lower half of the law, which makes
the answer for one s independent of what else was asked.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankstats._laws.cache import kept
from rankstats._numbers import arange
from rankstats._types import Floats, Ints

# Terms below exp(−_NEGLIGIBLE) of the largest are dropped.
_NEGLIGIBLE = 40.0
# Each tilt serves the values within this many standard deviations of its peak.
_REACH = 1.5
_TERMS_AT_ONCE = 2**18
_FACTORS_AT_ONCE = 4096  # more would leave the cache


class Product(NamedTuple):
    """The law with generating function G(q) ∝ ∏ (1 − q^(step·i + shift))/(1 − q^i), i = 1…n."""

    n: int
    step: int
    shift: int

    def exponents(self) -> tuple[Ints, Ints]:
        """Return the exponents of the numerator and of the denominator."""
        i = np.arange(1, self.n + 1, dtype=np.int64)
        return self.step * i + self.shift, i

    @property
    def largest(self) -> int:
        return (self.step - 1) * self.n * (self.n + 1) // 2 + self.shift * self.n

    @property
    def deviation(self) -> float:
        n, step, shift = self
        squares = (step**2 - 1) * n * (n + 1) * (2 * n + 1) // 6
        return math.sqrt((squares + step * shift * n * (n + 1) + n * shift**2) / 12)


class _Rung(NamedTuple):
    tilt: float
    deviation: float  # of the bell
    first: int  # the lowest value served


class _Spectrum(NamedTuple):
    period: int
    frequencies: Ints
    amplitudes: NDArray[np.complex128]
    log_scale: float


def log_cdf(law: Product, values: Ints) -> Floats:
    """Return log P(S ≤ s) for ascending values s from 0 up to the mean."""
    logs = np.empty(len(values))
    tilt, stop = 2 / law.deviation, len(values)
    while stop:
        rung = _rung(law, tilt)
        start = int(np.searchsorted(values[:stop], rung.first))
        if start < stop:
            served = values[start:stop]
            logs[start:stop] = _invert(_spectrum(law, rung), served) + tilt * served
        tilt, stop = tilt + 2 * _REACH / rung.deviation, start
    return logs


@lru_cache(maxsize=4096)
def _rung(law: Product, tilt: float) -> _Rung:
    # The bell is a signed sum of geometric laws, one for each factor and one for 1/(1 − q).
    above, below = law.exponents()
    exponents = np.concatenate([above, below, [1]])
    signs = np.where(arange(len(exponents)) < law.n, -1.0, 1.0)
    means = exponents / np.expm1(np.minimum(tilt * exponents, 200.0))
    deviation = math.sqrt((signs * means * (means + exponents)).sum())
    return _Rung(tilt, deviation, math.ceil((signs * means).sum() - _REACH * deviation))


@kept
def _spectrum(law: Product, rung: _Rung) -> _Spectrum:
    tilt = rung.tilt
    # The bell's tails are no heavier than a gamma law's, so nothing visible wraps round.
    period = smooth_length(_NEGLIGIBLE / tilt + math.sqrt(2 * _NEGLIGIBLE) * rung.deviation)
    transform = _main_lobe if _has_one_lobe(law, tilt) else _every_frequency
    frequencies, amplitudes = transform(law, tilt, period)
    amplitudes[(frequencies > 0) & (2 * frequencies < period)] *= 2  # for their conjugates

    above, below = law.exponents()
    factors = np.expm1(-tilt * above) * below / (np.expm1(-tilt * below) * above)
    log_scale = math.fsum(np.log(factors).tolist()) - math.log(-math.expm1(-tilt) * period)
    return _Spectrum(period, frequencies, amplitudes, log_scale)


def smooth_length(least: float) -> int:
    """Return a length that is quick to transform."""
    return min(odd << max(1, math.ceil(math.log2(least / odd))) for odd in (1, 3, 5))


def _has_one_lobe(law: Product, tilt: float) -> bool:
    """Tell whether the transform is negligible away from frequency zero.

    Its other peaks are at the roots of unity, where at least half of the factors with i < 1/tilt
    shrink, each to about tilt·i/2. They vanish if such factors are many, or if each shrinks a
    great deal.
    """
    return tilt <= 0.01 if law.n >= 200 else tilt * law.n <= 2 * 1e-32 ** (1 / min(law.n, 40))


def _main_lobe(law: Product, tilt: float, period: int) -> tuple[Ints, NDArray[np.complex128]]:
    """Multiply the factors out at the few dozen lowest frequencies."""
    exponents = np.concatenate(law.exponents())
    odds = 2 / np.expm1(np.minimum(tilt * exponents, 200.0))
    turn = np.exp(exponents * (-1j * math.pi / period))
    # Each factor is (1 − r·exp(−2ia))/(1 − r) = 1 + odds·sin a·(sin a + i cos a). In that form
    # nothing cancels when r is near 1.
    frequencies = min(32, max(1, _FACTORS_AT_ONCE // len(turn)))
    turns = np.repeat(turn[None], frequencies, axis=0).cumprod(axis=0)
    rotors, amplitudes = 1j * turns, np.ones(1, np.complex128)
    while not (negligible := abs(amplitudes) <= math.exp(-_NEGLIGIBLE)).any():
        factors = 1 + odds * rotors.real * rotors
        above, below = factors[:, : law.n], factors[:, law.n :]
        with np.errstate(under="ignore"):
            amplitudes = np.append(amplitudes, (above / below).prod(axis=1) / below[:, 0])
        rotors = rotors[-1] * turns
    count = int(negligible.argmax()) + 1
    return np.arange(count, dtype=np.int64), amplitudes[:count]


def _every_frequency(law: Product, tilt: float, period: int) -> tuple[Ints, NDArray[np.complex128]]:
    """Transform the power series of the logarithm: −log(1 − q^d) = Σ d·q^k/k over multiples k."""
    above, below = law.exponents()
    powers = np.zeros(period, dtype=np.int64)
    powers[below[below < period]] += 1
    powers[above[above < period]] -= 1
    powers[1] += 1
    series = np.zeros(period)
    for d in np.flatnonzero(powers).tolist():
        series[d::d] += d * powers[d]
    k = arange(1, period)
    series[1:] *= np.exp(-tilt * k) / k

    logs = np.fft.rfft(series)
    logs -= logs[0].real
    frequencies = np.flatnonzero(logs.real > -_NEGLIGIBLE).astype(np.int64)
    return frequencies, np.exp(logs[frequencies])


def _invert(spectrum: _Spectrum, values: Ints) -> Floats:
    period, frequencies, amplitudes, log_scale = spectrum
    heights = np.empty(len(values))
    step = max(1, _TERMS_AT_ONCE // len(frequencies))
    for start in range(0, len(values), step):
        turns = np.multiply.outer(values[start : start + step], frequencies) % period
        angles = turns * (2 * math.pi / period)
        terms = amplitudes.real * np.cos(angles) - amplitudes.imag * np.sin(angles)
        heights[start : start + step] = terms.sum(axis=1)
    logs: Floats = np.log(heights) + log_scale
    return logs
