"""The work of a job that solves a scenario: its runs, its proof, and the result of them all."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial, reduce

from deap import base
from numpy.random import SeedSequence

from mga.checking.plans import calls_twice
from mga.compiling import is_compiled, search_clock
from mga.errors import StoppedError
from mga.kernel.fitness import outranks
from mga.model.plan import Plan
from mga.model.problem import Problem
from mga.model.result import Result
from mga.plan_notes import plan_notes
from mga.scenario.configuration import PART_KEYS, Configuration
from mga.scenario.scenario import Scenario, proof_for
from mga.scenario.solver_choice import runs_islands
from mga.search.ahead import entries_of, join_in, start_compiling
from mga.search.base import Outcome
from mga.search.chain import Chain, chains_of
from mga.search.checkpoint import Checkpoint, identity_of
from mga.search.job import Control
from mga.search.portfolio import SEARCHING, Portfolio
from mga.search.proving import SearchAndProof
from mga.search.ranking import beats, first_choice, front_of
from mga.search.resuming import obstacle_to_saving
from mga.search.watching import Watch, logbook_of
from mga.toolbox.builder import parts_for, replacements_in
from mga.toolbox.prepared import PreparedProblem, prepare
from mga.toolbox.wiring import Part, is_plain_python, label
from mga.trades import check, refuse_the_impossible


def solve_scenario(
    scenario: Scenario,
    control: Control,
    toolbox: base.Toolbox | None = None,
    jobs: int | None = None,
    watch: Watch | None = None,
    checkpoint: Checkpoint | None = None,
) -> Result:
    """Raise StoppedError if the job is stopped before it has any plan, even one to start from."""
    problem = scenario.problem
    start = check(problem, scenario.start) if scenario.start else None
    control.offer(start)
    searcher = _Searcher(control, toolbox, jobs or usable_cores(), start, checkpoint)
    proof = proof_for(scenario, has_own_parts=bool(toolbox and replacements_in(toolbox)))
    try:
        with _keeping(checkpoint, scenario, control):
            result = SearchAndProof(scenario, proof, searcher.search, control, watch).result()
    except StoppedError:
        if start is None:
            raise
        notes = (*problem.notes, "this is the starting plan, since the search was stopped at once")
        result = Result(problem, start, scenario.seed, 0.0, (), logbook_of([]), scenario.as_data())
        result = replace(result, notes=notes, interrupted=True)
    control.offer(result.plan)
    return replace(result, solver=control.engines)


@contextmanager
def _keeping(checkpoint: Checkpoint | None, scenario: Scenario, control: Control) -> Iterator[None]:
    if checkpoint:
        checkpoint.open(identity_of(scenario))
    is_complete = False
    try:
        yield
        is_complete = not control.halt.is_set()
    finally:
        if checkpoint:
            checkpoint.close(is_complete)


def usable_cores() -> int:
    """How many cores this process may use, which a container's quota may limit."""
    from joblib import cpu_count

    return int(cpu_count())


@dataclass(frozen=True)
class _Searcher:
    """What the searches of one job share. A job with a proof may search more than once."""

    control: Control
    toolbox: base.Toolbox | None
    jobs: int
    start: Plan | None  # the user's own, which the result is compared with
    checkpoint: Checkpoint | None = None

    def search(self, scenario: Scenario, watch: Watch | None) -> Result:
        """Run every variant and rerun, and return the best plan of them all."""
        control, jobs, checkpoint = self.control, self.jobs, self.checkpoint
        began = checkpoint.begin_search() if checkpoint else search_clock()
        refuse_the_impossible(scenario.problem)
        islands = jobs > 1 and runs_islands(scenario.configurations)
        chains: list[Chain] = []
        for index, config in enumerate(scenario.configurations):
            seed = SeedSequence(scenario.seed, spawn_key=(index,))
            reruns = jobs if islands else len(config.penalties)
            parts = parts_for(scenario, index, self.toolbox)
            chains += chains_of(config, parts, seed, reruns, watch, checkpoint)
        prepared = prepare(scenario.problem)
        control.supervise([partial(self._prepare, scenario, prepared)], SEARCHING)
        self._refuse_the_unsavable(scenario, prepared)
        outcomes = Portfolio(control, chains, prepared, scenario.start, jobs, islands).run(began)
        if not outcomes:
            raise StoppedError("the job was stopped before it had any plan")
        seconds = search_clock() - began
        control.account((engine for outcome in outcomes for engine in outcome.engines), seconds)
        notes = [note for chain in chains for note in _speed_notes(chain.config, chain.parts)]
        notes += (
            note
            for config in scenario.configurations
            for note in _skipped_notes(config, scenario.problem)
        )
        notes += (
            f"in the variant {config.name!r}, {note}" if config.name else note
            for config in scenario.configurations
            for note in config.notes
        )
        notes += (note for outcome in outcomes for note in outcome.notes)
        notes += _unused_notes(scenario, self.toolbox) if self.toolbox else ()
        return self._result(scenario, outcomes, seconds, [*notes, *_rule_notes(prepared)])

    def _prepare(self, scenario: Scenario, prepared: PreparedProblem) -> None:
        """Build the tables that all runs share, and compile on all cores what is missing."""
        _ = prepared.instance
        if self.jobs > 1 and self.toolbox is None and not self.control.halt.is_set():
            entries = entries_of(scenario, prepared)
            missing = start_compiling(entries, scenario.registry.files, self.jobs - 1)
            join_in(missing, self.control.halt.is_set)

    def _refuse_the_unsavable(self, scenario: Scenario, prepared: PreparedProblem) -> None:
        for index, config in enumerate(scenario.configurations):
            if self.checkpoint and (self.toolbox or config.has_plugins(scenario.registry)):
                parts = parts_for(scenario, index, self.toolbox)
                if obstacle := obstacle_to_saving(config, parts, prepared):
                    self.checkpoint.refuse(obstacle)

    def _result(
        self, scenario: Scenario, outcomes: Sequence[Outcome], seconds: float, notes: list[str]
    ) -> Result:
        problem, start, winner = scenario.problem, self.start, reduce(_better, outcomes)
        config = next(one for one in scenario.configurations if one.name == winner.record.variant)
        figures, plan = config.algorithm.component.traits["figures"], winner.plan
        if (
            start
            and start.feasible
            and problem.hubs
            and calls_twice(problem, start)
            and beats(start, plan)
        ):
            plan = start
            why = "no plan with one call at each port was as good"
            notes.append(f"the starting plan is kept: {why}")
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
            self.control.halt.is_set(),
            front=front,
            about=scenario.about,
            references=scenario.references,
        )


def _better(one: Outcome, other: Outcome) -> Outcome:
    if one.plan.feasible != other.plan.feasible:
        return one if one.plan.feasible else other
    if one.best is None or other.best is None:
        return other if beats(other.plan, one.plan) else one
    return other if outranks(other.best.score, one.best.score) else one


def _rule_notes(prepared: PreparedProblem) -> Iterator[str]:
    for rule in prepared.judged:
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


def _skipped_notes(config: Configuration, problem: Problem) -> Iterator[str]:
    defaults = config.algorithm.component.traits["parts"]
    for key, (alias, _) in PART_KEYS.items():
        part, default = config.parts.get(alias), defaults.get(key)
        default = default(problem) if callable(default) else default
        if part and alias in _skipped(config) and part.component.name != default:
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
