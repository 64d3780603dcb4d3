"""The area that a front of two objectives dominates."""

from collections.abc import Iterable, Sequence

import numpy as np

from mga.model.problem import Floats

_BEYOND_THE_WORST = 1.1  # so that the ends of every front count too


def hypervolume(front: Floats, reference: Sequence[float]) -> float:
    """Both objectives are minimised. A point that is not within the reference adds nothing."""
    inside = front[(front < reference).all(axis=1)]
    first, second = inside[np.argsort(inside[:, 0])].T
    widths = np.diff(first, append=reference[0])
    return float(widths @ (reference[1] - np.minimum.accumulate(second)))


def reference_beyond(fronts: Iterable[Floats]) -> list[float]:
    """NaN if there is no point at all."""
    worst = np.full(2, np.nan)
    for front in filter(len, fronts):
        worst = np.fmax(worst, front.max(axis=0))
    return [float(one * (_BEYOND_THE_WORST if one > 0 else 2 - _BEYOND_THE_WORST)) for one in worst]
