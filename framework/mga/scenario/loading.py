"""From a scenario file to a Scenario."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from mga.easing import eased
from mga.errors import InputError, PluginError, blaming, suggest
from mga.extension.components import Configured
from mga.extension.registry import Files, Registry, load_registry
from mga.model.needs import OBJECTIVES
from mga.model.plan import Route
from mga.model.problem import Problem
from mga.progress import Progress
from mga.scenario.assembly.from_now import without_a_plan
from mga.scenario.assembly.loading import load_problem
from mga.scenario.assembly.locks import read_start, stating_locks
from mga.scenario.configuration import SettingError
from mga.scenario.document import Document, Overrides, read_document
from mga.scenario.scenario import Scenario
from mga.scenario.settings.base import Choice
from mga.scenario.settings.problem import ProblemSettings
from mga.scenario.settings.scenario import ScenarioSettings

_PACKAGE = Path(__file__).parents[1]
# In a checkout, the scenarios stand beside the source; a wheel carries them inside the package.
BUNDLED = (
    _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1] / "scenarios"
)


def locate(name: Path | str, bundled: Path = BUNDLED) -> Path:
    """The file at this path, or else the bundled one of this name."""
    path = Path(name)
    if path.is_file():
        return path
    offered = {file.stem: file for file in sorted(bundled.glob("*.yaml"))}
    is_in_place = path.parts[:-1] in ((), ("scenarios",), ("scenarios", bundled.name))
    if is_in_place and path.stem in offered and path.suffix.casefold() in ("", ".yaml", ".yml"):
        return offered[path.stem]
    if path.exists():
        return path  # a folder or a pipe, which the reader deals with
    hint = "" if path.suffix else suggest(path.name, offered)
    raise InputError(f"there is no such file, and none of this name is bundled.{hint}", path)


def load_scenario(
    path: Path | str,
    overrides: Overrides = (),
    *,
    plugins: Files = (),
    progress: Progress | None = None,
) -> Scenario:
    """Read a scenario or a planner's workbook by its path, or a bundled one by its name.

    `overrides` are `key.path=value` texts, or a dictionary by such paths in which a component may
    stand for its name. `plugins` are Python files.
    """
    file = locate(path)
    document = read_document(file, overrides)
    return scenario_from(document, file.stem, file.parent, load_registry(plugins), progress)


def scenario_from(
    document: Document,
    name: str,
    folder: Path,
    registry: Registry,
    progress: Progress | None,
    meanwhile: Callable[[Scenario], None] | None = None,
) -> Scenario:
    """`meanwhile` is given a likeness of the scenario, if its distances will take long."""
    settings, registry = document.validate(ScenarioSettings), registry.with_own(document.components)

    def foresee(likeness: Problem) -> None:
        with suppress(InputError):  # the scenario itself will have the same fault
            if meanwhile:
                meanwhile(Scenario(likeness, settings.solver, registry))

    with placing_errors(document, "problem"):
        name, told = settings.name or name, foresee if meanwhile else None
        problem = make_problem(
            settings.problem, name, folder, registry, settings.seed, progress, told, is_dated=False
        )
    if remarks := [*document.notes, *_unchosen_rules(problem, registry)]:
        problem = replace(problem, notes=(*problem.notes, *remarks))
    solver, start, booked = settings.solver, tuple[Route, ...](), problem
    if solver.start:
        solver = solver.model_copy(update={"start": str((folder / solver.start).resolve())})
    with placing_errors(document, "problem"):
        if given := settings.solver.start:
            problem, start = read_start(folder / given, problem, settings.problem)
        else:
            problem = without_a_plan(problem, settings.problem)
    source = stating_locks(settings.problem.resolved(folder), problem)
    scenario = Scenario(problem, solver, registry, settings.seed, start, source, booked)
    # What a file says of its run no longer holds once the problem or the method is changed.
    changed = {keys[0] for keys in document.overrides if keys[1:2] not in [("stop",), ("start",)]}
    if "problem" not in changed:
        about = "" if "solver" in changed else settings.about
        scenario = replace(scenario, about=about, references=settings.references)
    with placing_errors(document, "solver"):
        _ = scenario.configurations
    return scenario


def _unchosen_rules(problem: Problem, registry: Registry) -> Iterator[str]:
    chosen = {rule.component for rule in problem.own_rules}
    files = {file.name for file in registry.files}
    for rule in registry.of_kind("rule"):
        if registry.origins[rule] in files and rule not in chosen and rule.title == "rule":
            yield f"{rule} is not in force. Choose it with `rules: [{rule.name}]`, or with --rule"


def make_problem(
    settings: ProblemSettings,
    name: str,
    folder: Path,
    registry: Registry,
    seed: int | Sequence[int],
    progress: Progress | None = None,
    meanwhile: Callable[[Problem], None] | None = None,
    is_dated: bool = True,
) -> Problem:
    """Unless `is_dated`, the setting `now` is left to the caller, who may have a starting plan."""
    base = _generate(settings.generate, registry, seed) if settings.generate else None
    readers = registry.of_kind("reader")
    rules = [registry.configure("rule", one.name, one.parameters) for one in settings.rules or ()]
    problem = load_problem(
        settings,
        name=name,
        folder=folder,
        readers=readers,
        base=base,
        progress=progress,
        meanwhile=meanwhile,
        rules=[*rules, *objectives_named(settings.objectives, registry, rules)],
    )
    problem = eased(problem, settings.ease or {})
    return without_a_plan(problem, settings) if is_dated else problem


def objectives_named(
    names: Sequence[str], registry: Registry, known: Sequence[Configured]
) -> list[Configured]:
    """The plugins' objectives of these names, other than those that are `known` already."""
    offered = [one.name for one in registry.of_kind("rule") if one.title == "objective"]
    present = {*OBJECTIVES, *(one.component.name for one in known)}
    wanted = [name for name in names if name not in present]
    for name in (name for name in wanted if name not in offered):
        hint = suggest(str(name), [*OBJECTIVES, *offered])
        raise InputError(f"`objective` is {name!r}, which is not an objective.{hint}")
    return [registry.configure("rule", name, {}) for name in wanted]


def _generate(choice: Choice, registry: Registry, seed: int | Sequence[int]) -> Problem:
    """A generator's own `seed` keeps the ports in place while the search's seed varies."""
    parameters = dict(choice.parameters)
    own_seed = parameters.pop("seed", None)
    if own_seed is not None and not (isinstance(own_seed, int) and own_seed >= 0):
        raise InputError(f"a generator's seed is a whole number from 0, not {own_seed!r}")
    generator = registry.configure("instance", choice.name, parameters)
    with blaming(generator.component):
        problem = generator(rng=np.random.default_rng(seed if own_seed is None else own_seed))
    if not isinstance(problem, Problem):
        raise PluginError(f"{generator.component} must return a Problem")
    return problem


@contextmanager
def placing_errors(document: Document, *block: str | int) -> Iterator[None]:
    """Give an error that names no file the place in the document that caused it."""
    try:
        yield
    except InputError as error:
        if error.file is None:
            places: list[tuple[str | int, ...]] = [block]
            if isinstance(error, SettingError):
                places[:0] = [(*block, "variants", error.variant, error.key), (*block, error.key)]
            if override := next(filter(None, map(document.override_at, places[:-1])), None):
                error.cause = f"--set {override}: {error.cause}"
                raise
            if cell := document.cell_named_in(error.cause, block):
                raise cell.error(error.cause) from error
            lines = (document.line_of(*place) for place in places)
            error.file, error.line = document.path, next(filter(None, lines), None)
        raise
