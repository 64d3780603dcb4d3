"""From a study file to a Study, with every fault in it found before the first run."""

import json
import pickle
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import islice, product
from pathlib import Path

from mga.errors import InputError, some_of, suggest
from mga.extension.registry import Registry, load_registry
from mga.model.problem import Problem
from mga.progress import Progress
from mga.scenario.configuration import Configuration, SettingError
from mga.scenario.document import Document, Overrides, read_document
from mga.scenario.loading import BUNDLED, locate, make_problem
from mga.scenario.settings.base import Choice
from mga.scenario.settings.problem import ProblemSettings, locate_file
from mga.scenario.settings.scenario import Variant
from mga.search.resuming import obstacle_to_saving
from mga.study.definition.best_known import best_known_values
from mga.study.definition.grid import expand
from mga.study.definition.identity import (
    installed_identity,
    own_identity,
    plugins_identity,
    problem_contents,
)
from mga.study.definition.instances import instances_of
from mga.study.definition.plugin_files import PluginFile
from mga.study.definition.settings import ExperimentSettings, Measure, StudySettings
from mga.study.definition.study import (
    ALL,
    INSTANCES,
    QUICK_PROBLEMS,
    QUICK_TRIALS,
    Cell,
    Experiment,
    Source,
    Study,
    instance_seed,
)
from mga.toolbox.prepared import prepare

# By its name, the title of a problem's block in the file, and its settings.
_Problems = dict[str, tuple[str, ProblemSettings]]


def load_study(
    path: Path | str,
    overrides: Overrides = (),
    plugins: Iterable[Path | str] = (),
    quick: bool = False,
    progress: Progress | None = None,
) -> Study:
    file = locate(path, BUNDLED / "studies")
    document, registry = read_document(file, overrides), load_registry(plugins)
    settings = document.validate(StudySettings)
    name = settings.name or file.stem
    own = settings.experiments or {name: ExperimentSettings()}
    experiments = {title: settings.under(changes) for title, changes in own.items()}
    loader = Loader(document, file, registry, settings.seed, quick, progress)
    return loader.study(name, settings.about, experiments)


class Loader:
    """Lays out studies. Each problem is read once, however many of them use it."""

    def __init__(
        self,
        document: Document,
        file: Path,
        registry: Registry,
        seed: int,
        quick: bool = False,
        progress: Progress | None = None,
    ) -> None:
        for component in document.components:
            raise InputError(f"a study's workers need {component} in a file: give that as a plugin")
        self.document, self.file, self.folder = document, file, file.parent
        self.registry, self.plugins = registry, tuple(map(PluginFile.pack, registry.files))
        self.seed, self.quick, self.progress = seed, quick, progress
        self.cells: list[Cell] = []
        self.notes: list[str] = []
        self._sources: dict[tuple[str, str], Source] = {}

    def study(self, name: str, about: str, experiments: Mapping[str, ExperimentSettings]) -> Study:
        self.cells, self.notes = [], []
        laid_out = tuple(self.experiment(*pair) for pair in experiments.items())
        notes = tuple(dict.fromkeys(self.notes))
        return Study(name, about, self.seed, self.quick, laid_out, self.plugins, notes)

    def experiment(self, name: str, settings: ExperimentSettings) -> Experiment:
        given = {"": settings.problem} if settings.problem else settings.problems
        if not given:
            raise InputError(f"{name!r} needs `problem` or `problems`", self.document.path)
        solvers = {title: settings.solver.under(own) for title, own in settings.variants.items()}
        for title, own in settings.variants.items():
            self.notes += (
                f"in the variant {title!r}, {one}" for one in _lost(settings.solver, own)
            )
        with self._placing(name, ("grid",)):
            problems = expand(given, settings.grid, "problem")
            variants = expand(solvers or {"": settings.solver}, settings.grid, "solver")
        if settings.baseline not in (None, *variants):
            with self._placing(name, ("baseline",)):
                hint = suggest(str(settings.baseline), variants)
                raise InputError(f"the baseline {settings.baseline!r} is not a variant.{hint}")
        listed, sources = self._one_for_each_file(name, problems, settings), []
        for label, (title, problem) in islice(
            listed.items(), QUICK_PROBLEMS if self.quick else None
        ):
            with self._placing(name, ("problems", title), ("problem",), ("problems",)):
                sources.append(self._source(label, problem))
        with self._placing(name, ("measure",), ("problems",), ("grid",)):
            measure = _measure_for(sources, settings.measure)
        with self._placing(name, ("best_known",)):
            best_known = best_known_values(
                settings.best_known, measure, sources, self.folder, self.notes
            )
        with self._placing(name, ("reference_point",)):
            points = _reference_points(settings, measure, list(listed))
        trials = min(settings.trials, QUICK_TRIALS) if self.quick else settings.trials
        first, shared = len(self.cells), settings.seeds == "shared"
        solvers_seen, twins = dict[str, str](), dict[tuple[str, str], list[str]]()
        for source, (label, (title, solver)) in product(sources, variants.items()):
            number, variant = len(self.cells), label or "solver"
            with self._placing(name, ("variants", title), ("solver",), ("grid",)):
                cell = Cell(number, name, source, variant, solver, trials, shared, self.quick)
                config = self._add(cell, is_first=source is sources[0])
            self.notes += (f"in the variant {variant!r}, {note}" for note in config.notes)
            resolved = json.dumps([source.name, config.as_settings()], sort_keys=True, default=str)
            if (twin := solvers_seen.setdefault(resolved, variant)) != variant:
                twins.setdefault((twin, variant), []).append(source.name)
        for (one, other), where in twins.items():
            on = f" on {some_of(where)}" * (len(where) < len(sources))
            self.notes.append(f"the variants {one!r} and {other!r} are the same solver{on}")
        return Experiment(name, settings, tuple(self.cells[first:]), measure, best_known, points)

    def _one_for_each_file(
        self, name: str, problems: _Problems, settings: ExperimentSettings
    ) -> _Problems:
        """A problem's name, and so its seeds, never depend on which other files there are."""
        other_files, listed = [self.file], _Problems()
        if isinstance(settings.best_known, str):
            other_files.append(locate_file(self.folder, settings.best_known)[0])
        for label, (title, given) in problems.items():
            with self._placing(name, ("problems", title), ("problem",), ("problems",)):
                for stem, problem in instances_of(given, self.folder, other_files, self.notes):
                    full = ", ".join(filter(None, (stem, label))) or _name_of(problem)
                    if full in (ALL, INSTANCES):
                        raise InputError(f"{full} names all problems together: choose another name")
                    if full in listed:
                        cause = f"two problems are named {full!r}: rename a file, or give each "
                        raise InputError(cause + "folder or pattern a name under `problems`")
                    listed[full] = title, problem
        return listed

    def _source(self, name: str, settings: ProblemSettings) -> Source:
        key = name, settings.model_dump_json()
        if key not in self._sources:
            make = partial(make_problem, settings, name, self.folder, self.registry)
            first = make(instance_seed(self.seed, name, 0), self.progress)
            second = partial(make, instance_seed(self.seed, name, 1))
            varies = bool(settings.generate) and _differs(first, second)
            resolved = settings.resolved(self.folder)
            self._sources[key] = Source(name, resolved, problem_contents(resolved), first, varies)
        return self._sources[key]

    def _add(self, cell: Cell, is_first: bool) -> Configuration:
        equipment = cell.equip(cell.source.first, self.registry)
        identity = own_identity(cell, self.seed) | plugins_identity(self.plugins)
        identity |= installed_identity(equipment.config, cell.source.settings, self.registry)
        lanes = len(cell.chains(equipment, self.seed, 0))
        self.cells.append(replace(cell, lanes=lanes, identity=identity))
        if is_first and equipment.config.has_plugins(self.registry):
            with suppress(InputError):  # A plugin that fails will do so in its runs.
                if obstacle := obstacle_to_saving(*equipment, prepare(cell.source.first)):
                    self.notes.append(f"runs of {cell.variant!r} save no checkpoints: {obstacle}")
        return equipment.config

    @contextmanager
    def _placing(self, experiment: str, *blocks: tuple[str, ...]) -> Iterator[None]:
        """Give an error that names no file the line of the first of these blocks that fits."""
        try:
            yield
        except InputError as error:
            if error.file is None:
                keys = [(error.key,), ()] if isinstance(error, SettingError) else [()]
                places = product(keys, blocks, [("experiments", experiment), ()])
                lines = (self.document.line_of(*top, *block, *key) for key, block, top in places)
                error.file, error.line = self.document.path, next(filter(None, lines), None)
            raise


def _differs(first: Problem, make_second: Callable[[], Problem]) -> bool:
    """Some generators draw nothing, or have a seed of their own."""
    try:
        return pickle.dumps(first) != pickle.dumps(make_second())
    except InputError:  # which is for that trial to record
        return True


def _measure_for(sources: Sequence[Source], stated: Measure | None) -> Measure:
    if len({source.first.objective == "profit" for source in sources}) > 1:
        raise InputError("a profit is better high and all else low: give each its own experiment")
    single = [source.name for source in sources if not source.first.second_objective]
    if stated == "hypervolume" and single:
        raise InputError(
            f"a hypervolume needs two objectives, as in `[cost, co2]`, which {single[0]} lacks"
        )
    return stated or ("value" if single else "hypervolume")


def _lost(shared: Variant, own: Variant) -> Iterator[str]:
    """A variant replaces a component whole, which is easily missed if it is the same component."""
    for key in sorted(own.model_fields_set):
        old, new = getattr(shared, key), getattr(own, key)
        is_same = isinstance(old, Choice) and isinstance(new, Choice) and old.name == new.name
        if is_same and (lost := [one for one in old.parameters if one not in new.parameters]):
            yield f"`{key}` does not keep {some_of(lost)} from `solver`, and takes the default"


def _reference_points(
    settings: ExperimentSettings, measure: Measure, problems: Sequence[str]
) -> Mapping[str, Sequence[float]]:
    if not (given := settings.reference_point):
        return {}
    if measure != "hypervolume":
        raise InputError(f"a reference point is for `measure: hypervolume`, not {measure}")
    if not isinstance(given, dict):
        return dict.fromkeys(problems, given)
    if stranger := next((name for name in given if name not in problems), None):
        raise InputError(f"{stranger!r} is not a problem.{suggest(stranger, problems)}")
    return given


def _name_of(problem: ProblemSettings) -> str:
    if problem.generate:
        return problem.generate.name
    return Path(problem.table or str(problem.ports)).stem
