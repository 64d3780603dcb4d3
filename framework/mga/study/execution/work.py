"""What a worker does: run units of a study."""

import json
import math
import pickle
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import astuple, replace
from functools import cache, lru_cache, partial
from importlib.metadata import version
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mga.compiling import search_clock
from mga.compiling.clock import own_clock
from mga.errors import InputError
from mga.extension.registry import Registry
from mga.model.plan import Plan
from mga.model.problem import Problem
from mga.report.plan_json import plan_data
from mga.search.base import Outcome
from mga.search.chain import Chain
from mga.search.checkpoint import Checkpoint
from mga.search.job import Control, run_here
from mga.storage import cache_folder
from mga.study.definition.identity import digest
from mga.study.definition.plugin_files import PluginFile
from mga.study.definition.study import Cell, Equipment, Source, Study, Unit
from mga.study.results.store import ANNEALING, FIGURES, BestPlan, Finished, Run
from mga.study.results.traces import packed, packed_curve
from mga.toolbox.prepared import PreparedProblem, prepare


class Parcel(NamedTuple):
    """A study, with its data and plugins, as it is sent to workers."""

    label: str  # new for each sending
    release: str
    plugins: tuple[PluginFile, ...]  # loaded first, since the problems may hold their rules
    content: NDArray[np.uint8]  # an array, which joblib shares among processes if it is large
    checkpoints: Path | None  # the folder for those of long runs; by default in the worker's cache


def pack(study: Study, checkpoints: Path | None = None) -> Parcel:
    content = np.frombuffer(pickle.dumps(study), np.uint8)
    label, folder = f"{study.name} {time.time_ns()}", checkpoints and checkpoints.absolute()
    return Parcel(label, version("mga"), study.plugins, content, folder)


_figures_of = attrgetter(*FIGURES[: FIGURES.index("settings")])
_UNPACKING = threading.Lock()
_copies: dict[str, "_StudyCopy"] = {}


def run_units(parcel: Parcel, units: Sequence[Unit]) -> list[Finished]:
    with _UNPACKING:
        if parcel.label not in _copies:
            if (release := version("mga")) != parcel.release:
                raise InputError(f"a worker has mga {release}: install {parcel.release} there")
            _copies.clear()
            _copies[parcel.label] = _StudyCopy(parcel)
        study = _copies[parcel.label]
    with own_clock():  # A worker may have several threads.
        return study.run(units)


class _Found(NamedTuple):
    rank: BestPlan  # with an empty `json`, which `written` fills
    problem: Problem
    plan: Plan

    def written(self) -> BestPlan:
        return self.rank._replace(json=json.dumps(plan_data(self.problem, self.plan)) + "\n")


class _StudyCopy:
    """A worker's copy of a study. Neighbouring units share what they can."""

    def __init__(self, parcel: Parcel) -> None:
        self.registry = Registry(plugin.unpack() for plugin in parcel.plugins)
        self.study: Study = pickle.loads(parcel.content.data)
        self.release, self.checkpoints = (
            parcel.release,
            parcel.checkpoints or cache_folder() / "runs",
        )
        self.first = cache(lambda source: prepare(source.first))
        self.generated = lru_cache(maxsize=2)(self._generated)
        self.first_equipment = cache(lambda cell: cell.equip(cell.source.first, self.registry))
        self.equipment = lru_cache(maxsize=64)(self._equipment)
        self.chains = lru_cache(maxsize=4)(self._chains)

    def run(self, units: Sequence[Unit]) -> list[Finished]:
        """Only the batch's best plan for each cell and instance is worth writing out."""
        finished, best = [], dict[tuple[int, int], tuple[int, _Found]]()
        for place, unit in enumerate(units):
            began, cell = search_clock(), self.study.cells[unit.cell]
            key, runs = (unit.cell, cell.source.instance(unit.trial)), list[Run]()
            diversity, notes = dict[int, bytes](), list[str]()
            for run, outcome, problem in self._runs_of_unit(cell, unit, notes):
                runs.append(run)
                if outcome:
                    plan, notes[:] = outcome.plan, {*notes, *outcome.notes}
                    rank = BestPlan(not plan.feasible, plan.loss, unit.trial, run.rerun)
                    if key not in best or rank < best[key][1].rank:
                        best[key] = place, _Found(rank, problem, plan)
                    if outcome.record.diversity:
                        diversity[run.rerun] = packed(outcome.record.diversity)
            finished.append(Finished(unit, runs, search_clock() - began, None, diversity, notes))
        for place, found in best.values():
            finished[place] = finished[place]._replace(plan=found.written())
        return finished

    def _runs_of_unit(
        self, cell: Cell, unit: Unit, notes: list[str]
    ) -> Iterator[tuple[Run, Outcome | None, Problem]]:
        try:
            source, trial = cell.source, unit.trial
            is_generated = source.settings.generate
            prepared = self.generated(source, trial) if is_generated else self.first(source)
            chains = self.chains(cell, prepared, trial)
        except Exception as error:
            yield Run(unit.lane, error=_error_text(error)), None, cell.source.first
            return
        for chain in chains[unit.lane :: cell.lanes]:
            # A file's name is a digest of all that its runs depend on, so no other run opens it.
            name = digest([self.release, cell.names, cell.identity, trial, min(chain.seeds)])
            path = self.checkpoints / f"{name[:32]}.zip"
            is_saved = path.exists()
            with own_clock() if is_saved else nullcontext():  # Resuming sets the clock.
                checkpoint = _opened(path, is_saved, name, notes)
                runs = run_here(
                    partial(_runs_of_chain, replace(chain, checkpoint=checkpoint), prepared)
                )
            yield from ((run, outcome, prepared.problem) for run, outcome in runs)

    def _generated(self, source: Source, trial: int) -> PreparedProblem:
        return prepare(source.generate(self.registry, self.study.seed, trial))

    def _equipment(self, cell: Cell, prepared: PreparedProblem) -> Equipment:
        usual: Equipment = self.first_equipment(cell)
        if prepared.problem is cell.source.first or cell.can_keep(usual, prepared.problem):
            return usual
        return cell.equip(prepared.problem, self.registry)

    def _chains(self, cell: Cell, prepared: PreparedProblem, trial: int) -> list[Chain]:
        return cell.chains(self.equipment(cell, prepared), self.study.seed, trial)


def _opened(path: Path, is_saved: bool, identity: str, notes: list[str]) -> Checkpoint:
    checkpoint = Checkpoint(path, is_saved, notes.append)
    try:
        checkpoint.open(identity)
    except InputError:
        notes.append(f"the checkpoint {path.name} is damaged, so its run began again")
        path.unlink(missing_ok=True)
        return _opened(path, False, identity, notes)
    return checkpoint


def _runs_of_chain(
    chain: Chain, prepared: PreparedProblem, control: Control
) -> list[tuple[Run, Outcome | None]]:
    """A failure ends its chain, since the later runs depend on the one that failed."""
    config, reruns, runs = chain.config, sorted(chain.seeds), list[tuple[Run, Outcome | None]]()
    seconds = (config.stop.seconds or math.inf) * len(reruns) / len(config.penalties)
    assert chain.checkpoint
    try:
        for outcome in chain.run(
            control, prepared, deadline=chain.checkpoint.begin_search() + seconds
        ):
            runs.append((_as_run(outcome), outcome))
    except Exception as error:
        runs.append((Run(reruns[len(runs)], error=_error_text(error)), None))
    chain.checkpoint.close(is_complete=True)
    return runs


def _as_run(outcome: Outcome) -> Run:
    record, sign = outcome.record, -1 if outcome.plan.objective == "profit" else 1
    settings = json.dumps(record.settings) if record.settings else ""
    front = packed(record.front) if record.front else None
    curve = packed_curve(outcome.history if record.feasible else (), sign)
    counts = [*map(astuple, record.operators_and_the_rest)]
    counts += ((ANNEALING, 0, 0, one.seconds) for one in outcome.engines if one.role == "annealing")
    operators = json.dumps(counts) if counts else None
    return Run._make((*_figures_of(record), settings, "", front, curve, operators))


def _error_text(error: Exception) -> str:
    """An error's message, without the folder of its file, which differs between workers."""
    if not isinstance(error, InputError):
        return f"the run raised {type(error).__name__}: {error}"
    return str(InputError(error.cause, error.file and Path(error.file).name, error.line))
