"""The functions of `import mga` that solve: `start`, `run`, and `solve` for arrays."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

from deap.base import Toolbox
from deap.tools import Statistics
from numpy.typing import ArrayLike

from mga.advice.advising import solve_with_advice
from mga.errors import InputError
from mga.extension.components import Component, Configured
from mga.extension.registry import Files, Registry, load_registry
from mga.model.labels import is_labelled, is_square
from mga.model.problem import Floats, Limits, Objective, Problem
from mga.model.result import Result
from mga.model.validation import as_rule
from mga.progress import Progress
from mga.scenario.assembly.loading import load_problem
from mga.scenario.assembly.locks import read_start
from mga.scenario.document import Document, plain
from mga.scenario.loading import objectives_named
from mga.scenario.scenario import Scenario, expect_scenario
from mga.scenario.settings.problem import ProblemSettings
from mga.scenario.settings.scenario import DEFAULT_SEED, Solver
from mga.search.checkpoint import Checkpoint
from mga.search.job import Control, Job, run_and_wait
from mga.search.solving import solve_scenario
from mga.search.watching import Generation, Watch


def run(
    scenario: Scenario,
    toolbox: Toolbox | None = None,
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
    on_generation: Callable[[Generation], object] | None = None,
    statistics: Statistics | None = None,
    advice: bool = False,
    checkpoint: Checkpoint | None = None,
) -> Result:
    """Search with every variant and rerun of a scenario, and return the best plan, checked.

    What is registered in `toolbox` replaces the scenario's own parts. `jobs` is the number of
    threads, by default one for each core. After Ctrl-C, the best plan so far is returned.

    `progress` is given the stage in words, and the share of that stage that is done.
    `on_generation` is called after each generation of each run, and may stop that run. With
    `statistics`, the logbook has a row for each generation, with those of its population.

    With `advice`, a result that is not feasible says what to change, and so does the
    ImpossibleError that refuses limits which cannot be met. With a `checkpoint`, the run saves its
    state every few seconds, and can go on from it later.
    """
    work = _work(scenario, toolbox, jobs, on_generation, statistics, advice, checkpoint)
    return run_and_wait(work, progress)


def start(
    scenario: Scenario,
    toolbox: Toolbox | None = None,
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
    on_generation: Callable[[Generation], object] | None = None,
    statistics: Statistics | None = None,
    advice: bool = False,
    checkpoint: Checkpoint | None = None,
) -> Job[Result]:
    """Begin what `run` does in the background, and return its Job at once.

    The arguments are those of `run`, but `progress` is called from the job's threads.
    """
    return Job(
        _work(scenario, toolbox, jobs, on_generation, statistics, advice, checkpoint), progress
    )


def _work(
    scenario: Scenario,
    toolbox: Toolbox | None,
    jobs: int | None,
    on_generation: Callable[[Generation], object] | None,
    statistics: Statistics | None,
    advice: bool,
    checkpoint: Checkpoint | None,
) -> Callable[[Control], Result]:
    """Check the arguments of a run, and return the work of its job."""
    expect_scenario(scenario)
    if scenario.seed < 0 or (jobs is not None and jobs < 1):
        raise InputError("a seed is a whole number from 0, and jobs one from 1")
    if checkpoint and statistics is not None:
        raise InputError("a checkpoint cannot hold `statistics`: give only one of the two")
    is_watched = on_generation is not None or statistics is not None
    watch = Watch(on_generation, statistics) if is_watched else None
    work = partial(
        solve_scenario, scenario, toolbox=toolbox, jobs=jobs, watch=watch, checkpoint=checkpoint
    )
    return partial(solve_with_advice, scenario, work, watch) if advice else work


def solve(
    problem: Problem | ArrayLike,
    *,
    ports: Sequence[str] | None = None,
    hub: str | int | Sequence[str | int] | None = None,
    vessels: int | None = None,
    min_vessels: int | None = None,
    min_length: float | None = None,
    max_length: float | None = None,
    objective: Objective | Component | Sequence[Objective | Component] | None = None,
    rules: Sequence[Component | Configured | str] = (),
    solver: Mapping[str, Any] | None = None,
    plugins: Files = (),
    seed: int = DEFAULT_SEED,
    time_limit: float | None = None,
    jobs: int | None = None,
    on_generation: Callable[[Generation], object] | None = None,
    statistics: Statistics | None = None,
    advice: bool = False,
) -> Result:
    """Solve a Problem, or a square table of distances, with the options of `mga solve`.

    A labelled table, such as a pandas DataFrame, is read by its labels, and may also be a list of
    ports or of legs. `ports` names the table's rows, `hub` is a name or a row number, or a list of
    them. `rules` are made with `@rule`, or are names. `solver` is what a scenario has under that
    key, where a component may stand for its name, as it may in `objective`. `plugins` are Python
    files. The arguments from `jobs` on are as for `run`.
    """
    registry = load_registry(plugins)
    own = [_configured(rule, registry) for rule in rules]
    goals = [*objective] if isinstance(objective, list | tuple) else [objective] * bool(objective)
    names = [one if isinstance(one, str) else as_rule(one).component.name for one in goals]
    own += (as_rule(one) for one in goals if not isinstance(one, str))
    own += objectives_named(names, registry, [*own, *getattr(problem, "own_rules", ())])
    if is_labelled(problem) and not is_square(problem):
        readers, listed = registry.of_kind("reader"), ProblemSettings(ports="the table")
        problem = load_problem(
            listed, name="problem", folder=Path(), readers=readers, frame=problem, rules=own
        )
        own = []
    elif not isinstance(problem, Problem):
        problem = Problem(cast(Floats, problem), () if ports is None else tuple(ports))
    problem = replace(
        problem,
        ports=problem.ports if ports is None else tuple(ports),
        vessels=_changed(problem.vessels, min_vessels, vessels),
        tour_length=_changed(problem.tour_length, min_length, max_length),
        own_rules=(*problem.own_rules, *own),
    )
    if objective:
        problem = replace(problem, objective=cast(Objective, names), second_objective=None)
    if hub is not None:
        hubs = hub if isinstance(hub, list | tuple) else [hub]
        if not hubs:
            raise InputError("`hub` is an empty list: name at least one hub")
        problem = problem.with_hub(*(_name_of(one, problem) for one in hubs))
    overrides = [] if time_limit is None else [f"stop.seconds={time_limit}"]
    document = Document.from_data(dict(solver or {}), overrides)
    settings, registry = document.validate(Solver), registry.with_own(document.components)
    problem, routes = read_start(Path(settings.start), problem) if settings.start else (problem, ())
    scenario = Scenario(problem, settings, registry, plain(seed), routes)
    return run(
        scenario, jobs=jobs, on_generation=on_generation, statistics=statistics, advice=advice
    )


def _configured(rule: Component | Configured | str, registry: Registry) -> Configured:
    return registry.configure("rule", rule, {}) if isinstance(rule, str) else as_rule(rule)


def _name_of(hub: Any, problem: Problem) -> str:
    is_row = not isinstance(hub, str) and 0 <= hub < len(problem.ports)
    return problem.ports[int(hub)] if is_row else str(hub)


def _changed(limits: Limits, low: float | None, high: float | None) -> Limits:
    return Limits(limits.min if low is None else low, limits.max if high is None else high)
