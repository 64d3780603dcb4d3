"""The units that are still to run, dealt out in batches."""

from collections.abc import Iterable, Iterator, Sequence
from operator import mul

from mga.study.definition.study import Cell, Unit
from mga.study.results.store import Finished

# Long enough to hide the cost of sending a batch, and short enough not to be missed if it is lost.
_BATCH_SECONDS = 0.3
_WAITING, _OUT, _DONE = range(3)


class UnitQueue:
    def __init__(self, cells: Sequence[Cell], completed: Iterable[Unit]) -> None:
        self._cells = cells
        self._states = [bytearray(cell.units) for cell in cells]
        for unit in completed:
            self._mark(unit, _DONE)
        self._due = [states.count(_WAITING) for states in self._states]
        self._done, self._seconds = [0] * len(cells), [0.0] * len(cells)

    def __bool__(self) -> bool:
        return self._done != self._due

    def batches(self) -> Iterator[list[Unit]]:
        batch, seconds = [], 0.0
        for unit in self._units(_WAITING):
            self._mark(unit, _OUT)
            batch.append(unit)
            seconds += self._pace(unit.cell, unknown=_BATCH_SECONDS)
            if seconds >= _BATCH_SECONDS:
                yield batch
                batch, seconds = [], 0.0
        if batch:
            yield batch

    def outstanding(self) -> list[Unit]:
        """The units that were dealt out and have not come back."""
        return list(self._units(_OUT))

    def tick_off(self, batch: Iterable[Finished]) -> None:
        for unit, _, seconds, *_ in batch:
            self._mark(unit, _DONE)
            self._seconds[unit.cell] += seconds
            self._done[unit.cell] += 1

    def share_done(self) -> float:
        """Of the time that the work due at the start is expected to take."""
        usual = sum(self._seconds) / max(sum(self._done), 1)
        paces = [self._pace(cell, usual) for cell in range(len(self._cells))]
        spent, whole = (sum(map(mul, units, paces)) for units in (self._done, self._due))
        return spent / whole if whole else 0.0

    def _units(self, state: int) -> Iterator[Unit]:
        """Trial by trial, so that the pace of every cell is known early."""
        for trial in range(max(cell.trials for cell in self._cells)):
            for cell, states in zip(self._cells, self._states, strict=True):
                for lane in range(cell.lanes if trial < cell.trials else 0):
                    if states[trial * cell.lanes + lane] == state:
                        yield Unit(cell.number, trial, lane)

    def _mark(self, unit: Unit, state: int) -> None:
        self._states[unit.cell][unit.trial * self._cells[unit.cell].lanes + unit.lane] = state

    def _pace(self, cell: int, unknown: float) -> float:
        done = self._done[cell]
        return max(self._seconds[cell] / done, 1e-3) if done else unknown
