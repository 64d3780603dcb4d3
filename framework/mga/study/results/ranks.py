"""Comparing variants with the instance as the unit, after Demšar (2006), JMLR 7, pages 1 to 30."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy import stats

from mga.model.problem import Floats
from mga.study.results.inference import LEVEL, gaps
from mga.study.results.trials import Trials


class Standing(NamedTuple):
    """How a variant did on each of some instances."""

    missed: Floats  # the share of its trials that gave no feasible plan
    loss: Floats  # the mean of the others, or infinity

    @classmethod
    def of(cls, trials: Trials, varies: bool) -> Self:
        """On a problem: one instance or, if it varies, one for each trial."""
        losses = trials.table["loss"].reshape((-1, 1) if varies else (1, -1))
        found = np.isfinite(losses) & (trials.table["feasible"] > 0).reshape(losses.shape)
        count, total = found.sum(axis=1), np.where(found, losses, 0).sum(axis=1)
        means = np.where(count, total / np.maximum(count, 1), math.inf)
        return cls(1 - count / losses.shape[1], means)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def behind(self, other: Self) -> Floats:
        """On the scale of `gaps`. The variant with more infeasible trials loses outright."""
        more = np.sign(self.missed - other.missed)
        return np.where(more, 2 * more, gaps(self.loss, other.loss))


def ranks_of(standings: Sequence[Standing]) -> Floats:
    """By instance and variant, from 1 for the best. Equals share the mean of their places."""
    leads = [np.sum([np.sign(one.behind(other)) for other in standings], 0) for one in standings]
    return np.array([(lead + len(standings) + 1) / 2 for lead in leads]).T


def friedman_test(ranks: Floats) -> tuple[float, float]:
    """χ², corrected for ties, and its p. Unlike SciPy's, it takes two variants, and all ties."""
    variants = ranks.shape[1]
    centred = ranks - (variants + 1) / 2
    if not centred.any():
        return 0.0, 1.0
    statistic = (variants - 1) * (centred.sum(axis=0) ** 2).sum() / (centred**2).sum()
    return float(statistic), float(stats.chi2.sf(statistic, variants - 1))


def rank_test(difference: float, instances: int, variants: int) -> float:
    """The two-sided p of a difference between two mean ranks, before any correction."""
    return float(2 * stats.norm.sf(abs(difference) / _standard_error(instances, variants)))


def critical_difference(instances: int, variants: int, level: float = LEVEL) -> float:
    """Nemenyi's: the least difference of mean ranks that is significant among all pairs."""
    quantile = stats.studentized_range.ppf(1 - level, variants, math.inf) / math.sqrt(2)
    return float(quantile) * _standard_error(instances, variants)


def _standard_error(instances: int, variants: int) -> float:
    return math.sqrt(variants * (variants + 1) / (6 * instances))
