"""Stratified estimates and ratios with zeros, straight from their definitions over all the pairs.

Weights and scores are exact fractions. Only a normal quantile and a square root are floats.
"""

import math
from collections import Counter
from fractions import Fraction
from statistics import NormalDist

HALF = Fraction(1, 2)


def quantile(conf, alternative):
    return NormalDist().inv_cdf(1 - (1 - conf) / (2 if alternative == "two-sided" else 1))


def difference(a, b):
    return a - b


def quotient(a, b):
    """Return None for 0/0."""
    return a / b if b else math.inf if a else None


def weight(x, y):
    return Fraction(1, len(x) + len(y) + 1)


def total_weight(strata):
    return sum(weight(x, y) * len(x) * len(y) for x, y in strata)


def null_variance(strata, tie_sizes):
    """Return Σw²σ², where `tie_sizes(x, y)` lists the ties that count."""
    total = 0
    for x, y in strata:
        size, ties = len(x) + len(y), sum(t**3 - t for t in tie_sizes(x, y))
        variance = Fraction(len(x) * len(y), 12) * (size + 1 - Fraction(ties, size * (size - 1)))
        total += weight(x, y) ** 2 * variance
    return total


def score(a, b):
    return (a > b) + HALF * (a == b)


def van_elteren(strata, alternative="two-sided", mu=0):
    """Return the statistic, z and p."""
    strata = [([a - mu for a in x], y) for x, y in strata]
    statistic = sum(weight(x, y) * score(a, b) for x, y in strata for a in x for b in y)
    if not (variance := null_variance(strata, lambda x, y: Counter(x + y).values())):
        return statistic, 0, 1
    z = float(statistic - total_weight(strata) / 2) / math.sqrt(variance)
    less, greater = math.erfc(-z / 2**0.5) / 2, math.erfc(z / 2**0.5) / 2
    p = {"less": less, "greater": greater, "two-sided": 2 * min(less, greater)}
    return statistic, z, p[alternative]


def theta_and_q(strata, score):
    """Return the weighted mean score, and the adjusted q."""
    shares = [weight(x, y) * len(x) * len(y) / total_weight(strata) for x, y in strata]
    tables = [[[score(a, b) for b in y] for a in x] for x, y in strata]
    thetas = [Fraction(sum(map(sum, t)), len(t) * len(t[0])) for t in tables]
    theta = sum(c * own for c, own in zip(shares, thetas, strict=True))
    variance = inverse = 0
    for c, own, table in zip(shares, thetas, tables, strict=True):
        n, m = len(table), len(table[0])
        v = (own - theta) ** 2
        if min(n, m) > 1:
            tau = Fraction(sum(row.count(HALF) for row in table), n * m)
            rows = sum((sum(row) - m * own) ** 2 for row in table)
            columns = sum((sum(column) - n * own) ** 2 for column in zip(*table, strict=True))
            v = (rows + columns - n * m * (own * (1 - own) - tau / 4)) / (n * m * (n - 1) * (m - 1))
        variance, inverse = variance + c * c * v, inverse + c * c / min(n, m)
    return theta, (variance + inverse**2 / 4) / (theta * (1 - theta) + inverse / 4)


def robust_q(strata, combine, below, above):
    """Return the q of the lower limit and that of the upper."""

    def scoring(wins):
        return lambda a, b: HALF if (value := combine(a, b)) is None else int(wins(value))

    rules = scoring(lambda value: value >= above), scoring(lambda value: value > below)
    return [theta_and_q(strata, rule)[1] for rule in rules]


def first_past(weighted, k):
    """Return the first value at which the cumulative weight exceeds k, or else the last."""
    total = 0
    for value, own in weighted:
        if (total := total + own) > k:
            return value
    return value


def stratified_estimate(strata, combine, kind, conf, alternative):
    """Return the lower limit, the two middle values and the upper limit, and whether a k is < 0."""
    pairs = [(combine(a, b), weight(x, y)) for x, y in strata for a in x for b in y]
    undefined = sum((own for value, own in pairs if value is None), Fraction())
    rising = sorted(pair for pair in pairs if pair[0] is not None)
    whole, z = total_weight(strata), quantile(conf, alternative)
    below, above = (first_past(each, (whole - undefined) / 2) for each in (rising[::-1], rising))

    if kind == "robust":
        sigmas = [whole / 2 * math.sqrt(q) for q in robust_q(strata, combine, below, above)]
    elif kind == "classical":
        sigmas = [math.sqrt(null_variance(strata, lambda x, y: []))] * 2
    else:
        own_ties = null_variance(strata, lambda x, y: [*Counter(x).values(), *Counter(y).values()])
        sigmas = [math.sqrt(own_ties)] * 2

    limits, is_short = [], False
    ends = 0 if combine is quotient else -math.inf, math.inf
    sides = zip((rising, rising[::-1]), sigmas, ends, ("less", "greater"), strict=True)
    for ordered, sigma, end, open_for in sides:
        k = whole / 2 - Fraction(z * sigma)
        is_short |= k < 0 and alternative != open_for
        is_endless = (k < 0 and kind == "tie-corrected") or (undefined and k < undefined / 2)
        is_open = is_endless or alternative == open_for
        limits.append(end if is_open else first_past(ordered, k - undefined / 2))
    return limits[0], below, above, limits[1], is_short
