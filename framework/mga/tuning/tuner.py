"""Tuning: rounds of candidates on the training instances, and then one comparison on the others.

Only the runs are stored. Optuna is seeded, so when it is told the stored results again it proposes
the same candidates again, and that is all that resuming takes.
"""

import csv
import io
import json
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mga.errors import InputError
from mga.extension.registry import load_registry
from mga.model.problem import Floats
from mga.model.wording import counted
from mga.progress import Progress, silent
from mga.readers.names import as_text
from mga.report.scenario_yaml import scenario_text
from mga.scenario.document import Document, Overrides, read_document
from mga.scenario.loading import placing_errors
from mga.scenario.settings.scenario import Variant
from mga.storage import recording_inputs, refuse_to_overwrite, write_atomically
from mga.study.api import StudyResult, carry_out
from mga.study.definition.loading import Loader
from mga.study.definition.settings import ExperimentSettings
from mga.study.definition.study import Study
from mga.study.execution.running import complete
from mga.study.folder import CHECKPOINTS, protect_inputs
from mga.study.results.analysis import losses_of
from mga.study.results.inference import gaps
from mga.study.results.store import open_store
from mga.tuning.settings import TuningSettings, drawn, extremes, named_by_role

try:
    import optuna
except ImportError as error:
    raise InputError("tuning needs Optuna: install mga with its extra, [tune]") from error

BEST, CANDIDATES, TRAINING, TEST = "best.yaml", "candidates.csv", "training.sqlite", "test"
_DEFAULT = "default"
_TRIES_OF_AN_OPTION = 20  # with random values for all else, before it counts as a mistake


class Candidate(NamedTuple):
    name: str
    changes: Mapping[str, Any]
    gap: float = math.nan  # to the default on the training instances, in percent; lower is better
    error: str = ""


@dataclass(frozen=True)
class TuningResult:
    solver: Mapping[str, Any]  # the best `solver` block
    best: Candidate
    candidates: tuple[Candidate, ...]
    test: StudyResult  # the best against the default


def tune(
    path: Path | str,
    out: Path | str,
    *,
    overrides: Overrides = (),
    plugins: Iterable[Path | str] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> TuningResult:
    """Tune as a file says, or go on from the runs in `out`. The keywords are `run_study`'s."""
    folder, report = Path(out), progress or silent
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    with recording_inputs() as inputs:
        tuner = _Tuner(Path(path), overrides, plugins, report)
    refuse_to_overwrite((folder / name for name in (BEST, CANDIDATES, TRAINING)), inputs)
    protect_inputs(folder / TEST, inputs)
    candidates = [Candidate(_DEFAULT, {}, 0.0)]
    for batch in tuner.rounds(folder, jobs, scheduler):
        candidates += batch
        write_atomically(folder / CANDIDATES, _table(candidates))
    if all(one.error for one in candidates[1:]):
        raise InputError(f"every candidate failed: {candidates[1].error}", Path(path))
    best = min((one for one in candidates if not one.error), key=lambda one: one.gap)
    solver = tuner.solver_with(best.changes).model_dump(mode="json", exclude_unset=True)
    write_atomically(folder / BEST, scenario_text({"solver": solver}))
    study = tuner.study("test", [best])
    test = carry_out(study, folder / TEST, jobs, scheduler, report, may_shrink=True)
    return TuningResult(solver, best, tuple(candidates), test)


class _Tuner:
    def __init__(
        self, file: Path, overrides: Overrides, plugins: Iterable[Path | str], report: Progress
    ) -> None:
        self._document, self._report = read_document(file, overrides), report
        self._settings = settings = self._document.validate(TuningSettings)
        self._name = settings.name or file.stem
        self._loader = Loader(self._document, file, load_registry(plugins), settings.seed)
        self._scale: Floats | None = None  # by training trial: what gaps are measured from
        self._refuse_shared_instances()
        with placing_errors(self._document, "vary"):
            self._refuse_impossible_options()

    def solver_with(self, changes: Mapping[str, Any]) -> Variant:
        base = {"solver": self._settings.solver.model_dump(mode="json", exclude_unset=True)}
        paths = {path.removeprefix("solver."): value for path, value in changes.items()}
        try:
            changed = Document.from_data(base, {"solver": paths} if paths else {})
            return Document.from_data(changed.data["solver"]).validate(Variant)
        except InputError as error:
            raise InputError(error.cause.replace("--set ", "", 1)) from error

    def study(self, role: str, candidates: Iterable[Candidate]) -> Study:
        """The default and these candidates, on the instances of `train` or of `test`."""
        settings = self._settings
        variants = {one.name: self.solver_with(one.changes) for one in candidates}
        experiment = ExperimentSettings(
            problems=named_by_role(getattr(settings, role), role),
            variants=variants | {_DEFAULT: settings.solver},
            baseline=_DEFAULT,
            trials=settings.trials if role == "train" else settings.test_trials,
            measure=settings.measure,
            reference_point=settings.reference_point,
        )
        return self._loader.study(self._name, "", {role: experiment})

    def _refuse_shared_instances(self) -> None:
        train, test = (self.study(role, ()).experiments[0].sources for role in ("train", "test"))
        with placing_errors(self._document, "test"):
            for name, source in test.items():
                if not source.varies and any(
                    source.contents == one.contents for one in train.values()
                ):
                    raise InputError(f"{name!r} is both a training and a test instance")

    def _refuse_impossible_options(self) -> None:
        """Some options fit only some others, but one that fits none is most likely misspelt."""
        sampler = optuna.samplers.RandomSampler(seed=0)
        for fixed in extremes(self._settings.vary):
            search, faults = optuna.create_study(sampler=sampler), list[str]()
            while len(faults) < _TRIES_OF_AN_OPTION and all(faults):
                search.enqueue_trial(fixed)
                faults.append(self._proposed("", search.ask()).error)
            if all(faults):
                raise InputError(f"`vary` has a value that cannot be used: {min(faults, key=len)}")

    def _proposed(self, name: str, trial: optuna.Trial) -> Candidate:
        candidate = Candidate(name or "candidate", drawn(self._settings.vary, trial))
        try:
            self.study("train", [candidate])
        except InputError as error:
            return candidate._replace(error=error.cause)
        return candidate

    def rounds(
        self, folder: Path, jobs: int | None, scheduler: str | None
    ) -> Iterator[list[Candidate]]:
        budget, size = self._settings.budget, self._settings.batch
        sampler = optuna.samplers.TPESampler(seed=self._settings.seed % 2**32)
        search, known = optuna.create_study(sampler=sampler), dict[str, Candidate]()
        for first in range(0, budget, size):
            trials = [search.ask() for _ in range(min(size, budget - first))]
            batch = [self._proposed(f"candidate {one.number + 1}", one) for one in trials]
            keys = [json.dumps(one.changes, sort_keys=True) for one in batch]
            # A candidate that is proposed again is not run again.
            new = {
                key: one
                for key, one in reversed([*zip(keys, batch, strict=True)])
                if key not in known
            }

            def report(stage: str, done: float, first: int = first) -> None:
                self._report(
                    f"Tuning {counted(budget, 'candidate')}", (first + done * size) / budget
                )

            valued = self._valued([*new.values()], folder, jobs, scheduler, report)
            known |= zip(new, valued, strict=True)
            batch = [
                known[key]._replace(name=one.name) for key, one in zip(keys, batch, strict=True)
            ]
            for trial, candidate in zip(trials, batch, strict=True):
                search.tell(trial, math.inf if candidate.error else candidate.gap)
            yield batch

    def _valued(
        self,
        batch: list[Candidate],
        folder: Path,
        jobs: int | None,
        scheduler: str | None,
        report: Progress,
    ) -> Iterator[Candidate]:
        study = self.study("train", (one for one in batch if not one.error))
        with open_store(folder / TRAINING, study, may_shrink=True) as store:
            complete(study, store, jobs, scheduler, report, folder / CHECKPOINTS)
            losses = losses_of(study.experiments[0], store)
            errors = {
                cell.variant: run.error
                for cell in study.cells
                for _, run in store.runs(cell)
                if run.error
            }
        if _DEFAULT in errors:
            raise InputError(f"the default solver failed: {errors[_DEFAULT]}")
        # Where the default has no feasible plan, the first candidates that have one set the scale.
        scale = losses[_DEFAULT] if self._scale is None else self._scale
        self._scale = np.where(np.isfinite(scale), scale, np.fmin.reduce([*losses.values()]))
        for one in batch:
            if error := one.error or errors.get(one.name, ""):
                yield one._replace(error=error)
            else:
                yield one._replace(gap=self._gap(losses[one.name]) - self._gap(losses[_DEFAULT]))

    def _gap(self, losses: Floats) -> float:
        """In percent. A trial with no feasible plan has the greatest gap that there is."""
        assert self._scale is not None
        return 100 * float(np.mean(np.where(np.isfinite(losses), gaps(losses, self._scale), 2)))


def _table(candidates: list[Candidate]) -> bytes:
    paths, text = list(candidates[-1].changes), io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["candidate", *map(as_text, paths), "gap_%", "error"])
    for one in candidates:
        values = (one.changes.get(path, "") for path in paths)
        cells = [as_text(own) if isinstance(own, str) else json.dumps(own) for own in values]
        writer.writerow([one.name, *cells, "" if one.error else f"{one.gap:.6g}", one.error])
    return text.getvalue().encode("utf-8-sig", "replace")
