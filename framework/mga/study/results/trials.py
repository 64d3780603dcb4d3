"""A cell's runs, boiled down to a row for each trial."""

import json
import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from statistics import fmean
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from mga.study.results.store import Run

# Results this close are equal: one plan's length depends on the order in which its legs are added.
EQUAL_WITHIN = 1e-9


class _Trial(NamedTuple):
    runs: int
    failed: int
    feasible: int = 0
    on_target: int = 0
    evaluations: int = 0
    offspring: int = 0
    seconds: float = 0
    loss: float = math.nan  # the lowest: NaN if every run failed, and infinite if none counts
    run_mean: float = math.nan
    spread: float = math.nan
    generations_spread: float = math.nan


@dataclass(frozen=True)
class Trials:
    table: NDArray[Any]  # the fields of a _Trial, then `needed`: the reruns for each tolerance
    winners: Counter[str]  # for each setting that a schedule tries, the trials that it won

    @classmethod
    def of(
        cls,
        runs: Iterable[tuple[int, Run]],
        count: int,
        loss_of: Callable[[Run], float],
        tolerances: Sequence[float],
    ) -> Self:
        fields: list[Any] = [(name, float) for name in _Trial._fields]
        table = np.zeros(count, [*fields, ("needed", float, (len(tolerances),))])
        winners = Counter[str]()
        for trial, numbered in groupby(runs, key=lambda pair: pair[0]):
            tried = [run for _, run in numbered]
            sound = [run for run in tried if not run.error]
            losses = [loss_of(run) for run in sound]
            needed = [_reruns_within(losses, tolerance) for tolerance in tolerances]
            table[trial] = (*_boiled_down(len(tried), sound, losses), needed)
            winners.update({_in_words(run.settings): 0 for run in sound if run.settings})
            first = _reruns_within(losses, 0)
            if not math.isnan(first) and (setting := sound[int(first) - 1].settings):
                winners[_in_words(setting)] += 1
        return cls(table, winners)

    @classmethod
    def pooled(cls, parts: Sequence[Self]) -> Self:
        winners = Counter[str]()
        for part in parts:
            winners.update(part.winners)
        return cls(np.concatenate([part.table for part in parts]), winners)


def _boiled_down(tried: int, runs: Sequence[Run], losses: Sequence[float]) -> _Trial:
    def total(field: str) -> Any:
        return sum(getattr(run, field) for run in runs)

    counting = [loss for loss in losses if loss < math.inf]
    return _Trial(
        tried,
        tried - len(runs),
        total("feasible"),
        sum(run.stopped_by == "target" for run in runs),
        total("evaluations"),
        total("offspring"),
        total("seconds"),
        min(losses, default=math.nan),
        fmean(counting) if counting else math.nan,
        _spread(counting),
        _spread([run.generations or 0 for run in runs]),
    )


def _spread(values: Sequence[float]) -> float:
    """How far the highest lies from the lowest, in percent."""
    return 100 * abs(max(values) / min(values) - 1) if values and min(values) else math.nan


def _reruns_within(losses: Sequence[float], percent: float) -> float:
    """How many runs it took until one came within so much of the best of them all."""
    best = min(losses, default=math.inf)
    enough = best * (1 + math.copysign(percent / 100, best) + math.copysign(EQUAL_WITHIN, best))
    if enough == math.inf:
        return math.nan
    return next(count for count, loss in enumerate(losses, 1) if loss <= enough)


def _in_words(settings: str) -> str:
    """Such as `increasing alpha=1.01`."""
    words = []
    for choice in json.loads(settings).values():
        for key, value in ({"name": choice} if isinstance(choice, str) else choice).items():
            shown = f"{value:.7g}" if isinstance(value, float) else value
            words.append(shown if key == "name" else f"{key}={shown}")
    return " ".join(words)
