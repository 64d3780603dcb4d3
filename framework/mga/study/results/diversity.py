"""How diverse the variants' populations were as their runs went on."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from mga.model.problem import Floats
from mga.study.definition.study import ALL, Experiment
from mga.study.results.store import Store
from mga.study.results.traces import unpacked

COLUMNS = ("generation", "runs", "evaluations", "q1", "median", "q3")

Diversity = dict[tuple[str, str], Floats]  # by problem and variant: rows of COLUMNS


def diversity_of(experiment: Experiment, store: Store) -> Diversity:
    """A run that has ended has no population, so later rows are of fewer runs."""
    runs = defaultdict[tuple[str, str], list[Floats]](list)
    for cell in experiment.cells:
        for problem in (cell.source.name, *[ALL] * (len(experiment.problems) > 1)):
            runs[problem, cell.variant] += (unpacked(one, 3) for one in store.diversity(cell))
    return {key: np.array([*_rows(np.concatenate(own))]) for key, own in runs.items() if own}


def _rows(points: Floats) -> Iterator[tuple[float, ...]]:
    for generation in np.unique(points[:, 0]):
        _, evaluations, values = points[points[:, 0] == generation].T
        quartiles = np.quantile(values, (0.25, 0.5, 0.75))
        yield generation, len(values), float(np.median(evaluations)), *quartiles
