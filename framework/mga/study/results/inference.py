"""Means with confidence intervals, and a paired test."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from mga.model.problem import Floats
from mga.study.results.trials import EQUAL_WITHIN

LEVEL = 0.05
_EXACT_UP_TO = 50


class Estimate(NamedTuple):
    """A figure from `n` observations. NaN stands for what they cannot tell."""

    n: int
    value: float
    low: float = math.nan
    high: float = math.nan


def mean(values: Floats) -> Estimate:
    """Of the finite values, with Student's 95% interval."""
    values = values[np.isfinite(values)]
    if (n := len(values)) < 2:
        return Estimate(n, float(values[0]) if n else math.nan)
    centre = float(values.mean())
    reach = float(stats.t.ppf(1 - LEVEL / 2, n - 1) * values.std(ddof=1)) / math.sqrt(n)
    return Estimate(n, centre, centre - reach, centre + reach)


def share(hits: float, n: float) -> Estimate:
    return Estimate(int(n), 100 * float(hits) / float(n) if n else math.nan)


def gaps(ours: Floats, theirs: Floats) -> Floats:
    """Differences as shares of each pair's mean, so that large problems do not drown small ones.

    They lie between -2 and 2. Those ends are for a finite result against an infinite one.
    """
    with np.errstate(invalid="ignore"):
        gap = 2 * (ours - theirs) / (abs(ours) + abs(theirs))
    gap[np.isinf(ours)], gap[np.isinf(theirs)] = 2, -2
    gap[(ours == theirs) | (abs(gap) <= EQUAL_WITHIN)] = 0
    return gap


def percent_gap(losses: Floats, best: Floats | float) -> Floats:
    """How far behind the best: infinite for an infinite loss, and NaN behind a best of 0."""
    with np.errstate(invalid="ignore"):
        gap = 100 * (losses - best) / np.where(best, np.abs(best), math.nan)
    return np.where(losses == math.inf, math.inf, np.where(abs(gap) <= 100 * EQUAL_WITHIN, 0, gap))


def signed_rank_test(differences: Floats) -> tuple[float, float]:
    """Wilcoxon's two-sided p, and the rank-biserial effect: -1 if all differences are negative."""
    unequal = differences[differences != 0]
    if not len(unequal):
        return 1.0, 0.0
    ranks = stats.rankdata(abs(unequal))
    test = stats.wilcoxon(unequal, method="exact" if len(unequal) <= _EXACT_UP_TO else "approx")
    return float(test.pvalue), float((ranks * np.sign(unequal)).sum() / ranks.sum())


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjusted so that the chance of any false finding among them stays under the level."""
    adjusted, highest = [1.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, (len(p_values) - rank) * p_values[index])
        adjusted[index] = min(highest, 1.0)
    return adjusted
