"""From a scenario to its result."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial, reduce

from deap import base, tools
from numpy.random import SeedSequence

from mga.checking.plans import calls_twice
from mga.compiling import is_compiled, on_compiling, search_clock
from mga.errors import InputError
from mga.kernel.fitness import outranks
from mga.model.plan import Plan
from mga.model.result import Result
from mga.plan_notes import plan_notes
from mga.progress import Progress, silent
from mga.scenario.configuration import PART_KEYS, Configuration
from mga.scenario.scenario import Scenario, expect_scenario
from mga.search.ahead import entries_of, join_in, start_compiling
from mga.search.chain import Chain, chains_of
from mga.search.pareto import first_choice, front_of
from mga.search.planning import beats
from mga.search.portfolio import Portfolio
from mga.search.proving import search_and_prove
from mga.search.search import Outcome
from mga.search.watching import Generation, Watch, logbook_of
from mga.toolbox.builder import parts_for, replacements_in
from mga.toolbox.prepared import PreparedProblem
from mga.toolbox.wiring import Part, is_plain_python, label
from mga.trades import check, refuse_the_impossible


def compiling_stage(name: str) -> str:
    return f"Compiling {name}, once"


def run(
    scenario: Scenario,
    toolbox: base.Toolbox | None = None,
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
    on_generation: Callable[[Generation], object] | None = None,
    statistics: tools.Statistics | None = None,
) -> Result:
    """Search with every variant and rerun of a scenario, and return the best plan, checked.

    What is registered in `toolbox` replaces the scenario's own parts. `jobs` is the number of
    threads, by default one for each core. After Ctrl-C, the best plan so far is returned.

    `on_generation` is called after each generation of each run, and may stop that run. With
    `statistics`, the logbook has a row for each generation, with those of its population.
    """
    expect_scenario(scenario)
    if scenario.seed < 0 or (jobs is not None and jobs < 1):
        raise InputError("a seed is a whole number from 0, and jobs one from 1")
    is_watched = on_generation is not None or statistics is not None
    watch = Watch(on_generation, statistics) if is_watched else None
    report = progress or silent
    is_customised = is_watched or bool(toolbox and replacements_in(toolbox))
    search = partial(_search, toolbox=toolbox, jobs=jobs, report=report, watch=watch)
    with on_compiling(lambda name: report(compiling_stage(name), 0.0)):
        return search_and_prove(scenario, search, report, is_customised=is_customised)


def _search(
    scenario: Scenario,
    toolbox: base.Toolbox | None,
    jobs: int | None,
    report: Progress,
    watch: Watch | None,
) -> Result:
    began, problem = search_clock(), scenario.problem
    refuse_the_impossible(problem)
    jobs = jobs or usable_cores()
    islands = _sails_as_islands(scenario.configurations)
    chains: list[Chain] = []
    for index, config in enumerate(scenario.configurations):
        seed = SeedSequence(scenario.seed, spawn_key=(index,))
        reruns = jobs if islands else len(config.penalties)
        chains += chains_of(config, parts_for(scenario, index, toolbox), seed, reruns, watch)
    prepared = PreparedProblem(problem)
    portfolio = Portfolio(chains, prepared, scenario.start, jobs, islands and jobs > 1)
    _ = prepared.instance  # made once, here, where Ctrl-C is heard
    if jobs > 1 and toolbox is None:
        entries = entries_of(scenario, prepared)
        join_in(start_compiling(entries, scenario.registry.files, jobs - 1))
    outcomes = portfolio.run(began, lambda done: report("Searching", done))
    if not outcomes:
        raise KeyboardInterrupt
    seconds, winner = search_clock() - began, reduce(_better, outcomes)
    config = next(one for one in scenario.configurations if one.name == winner.record.variant)
    figures = config.algorithm.component.traits["figures"]
    notes = [note for chain in chains for note in _speed_notes(chain.config, chain.parts)]
    notes += (note for config in scenario.configurations for note in _skipped_notes(config))
    notes += _unused_notes(scenario, toolbox) if toolbox else ()
    notes += _rule_notes(prepared)
    plan, start = winner.plan, check(problem, scenario.start) if scenario.start else None
    if start and start.feasible and calls_twice(problem, start) and beats(start, plan):
        plan = start
        notes.append("the starting plan is kept: no plan with one call at each port was as good")
    front: tuple[Plan, ...] = ()
    if problem.second_objective:
        found = [one for outcome in outcomes for one in outcome.front]
        front = front_of([*found, *filter(None, [start])])
        plan = first_choice(front) if front else plan
    return Result(
        problem,
        plan,
        scenario.seed,
        seconds,
        tuple(outcome.record for outcome in outcomes),
        logbook_of(winner.statistics or [(row, {}) for row in winner.history]),
        scenario.as_data(),
        figures(plan) if figures else {},
        start,
        tuple(dict.fromkeys([*problem.notes, *notes, *plan_notes(problem, plan)])),
        portfolio.interrupted,
        front=front,
    )


def usable_cores() -> int:
    """Those of a container's quota, if it has one."""
    from joblib import cpu_count

    return int(cpu_count())


def _sails_as_islands(configurations: Sequence[Configuration]) -> bool:
    config, *others = configurations
    able = config.algorithm.component.traits["islands"]
    return bool(able and config.stop.seconds and not config.reruns and not others)


def _better(one: Outcome, other: Outcome) -> Outcome:
    if one.plan.feasible != other.plan.feasible:
        return one if one.plan.feasible else other
    if one.best is None or other.best is None:
        return other if beats(other.plan, one.plan) else one
    return other if outranks(other.best.score, one.best.score) else one


def _rule_notes(prepared: PreparedProblem) -> Iterator[str]:
    for rule in prepared.rulebook.judged:
        if not is_compiled(rule.component.function):
            yield f"{rule.component} is plain Python, which is slow: add `@compiled`"


def _speed_notes(config: Configuration, parts: Mapping[str, Part]) -> Iterator[str]:
    slow = [label(part) for part in parts.values() if is_plain_python(part)]
    if "toolbox" in config.algorithm.component.arguments:
        slow.insert(0, str(config.algorithm.component))
    return (f"{name} is plain Python, which keeps this run off the compiled path" for name in slow)


def _skipped(config: Configuration) -> set[str]:
    """The aliases of operators that no recipe calls."""
    return {"mate", "mutate"}.difference(*config.recipes) if config.recipes else set()


def _skipped_notes(config: Configuration) -> Iterator[str]:
    defaults = config.algorithm.component.traits["parts"]
    for key, (alias, _) in PART_KEYS.items():
        part = config.parts.get(alias)
        if part and alias in _skipped(config) and part.component.name != defaults[key]:
            yield f"{part.component} changes nothing: no recipe has the step {alias!r}"


def _unused_notes(scenario: Scenario, toolbox: base.Toolbox) -> Iterator[str]:
    used = {"evaluate", "population", "decode"}
    for config in scenario.configurations:
        keys = config.algorithm.component.traits["parts"]
        aliases = {*config.parts, *(PART_KEYS[key][0] for key in keys if key in PART_KEYS)}
        used |= aliases - _skipped(config)
    for alias in replacements_in(toolbox):
        if alias not in used:
            yield f"toolbox.{alias} changes nothing: this search never calls it"
