"""A search with a proof: a quick one first, and the whole one only if the proof leaves a doubt."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from mga.checking.checker import check
from mga.checking.plan_notes import plan_notes
from mga.compiling import EntryPoint, search_clock
from mga.model.plan import Plan
from mga.model.result import Result
from mga.proving import Proof, beyond_proof, covers, proof_entries, prove
from mga.scenario.configuration import Configuration
from mga.scenario.scenario import Scenario
from mga.scenario.settings.scenario import Solver, Stop, Variant
from mga.search.cheapest import with_cheapest_vessels

_QUICK_GENERATIONS = 12  # for each port
_SEARCH_SHARE, _PROOF_SHARE = 0.5, 0.85  # of a time limit: by when each has to end
_NO_PLAN = "no plan can meet these limits: every way to share out the ports breaks one of them"


def entries_for_proof(scenario: Scenario) -> list[EntryPoint]:
    """What its proof is likely to need, if it has one."""
    return proof_entries(scenario.problem) if _proves(scenario) and not _obstacle(scenario) else []


def search_and_prove(
    scenario: Scenario,
    search: Callable[[Scenario], Result],
    announce: Callable[[str, float], None],
    *,
    is_customised: bool,
) -> Result:
    """`is_customised` says that a toolbox or a callback has a hand in the search."""
    if not _proves(scenario, is_customised=is_customised):
        return search(scenario)
    if obstacle := _obstacle(scenario):
        result, notes = search(scenario), [f"nothing is proved: {obstacle}"]
        return replace(result, notes=(*result.notes, *notes)) if scenario.solver.prove else result
    began, config = search_clock(), scenario.configurations[0]
    limit = max(one.stop.seconds or math.inf for one in scenario.configurations)
    is_quick = not is_customised and _is_default(scenario) and not _counts_generations(scenario)
    result = search(_first(scenario, is_quick=is_quick))
    proof, halt = Proof(), threading.Event()
    if not result.interrupted:
        announce("Proving", 0.0)
        deadline = began + limit * (_PROOF_SHARE if is_quick else 1)
        proof = prove(scenario.problem, result.plan, deadline, halt)
    is_settled = proof.optimal or proof.lower_bound == math.inf
    is_on_target = proof.plan is not None and proof.plan.loss <= config.target
    result = replace(result, interrupted=result.interrupted or halt.is_set())
    if is_quick and not (is_settled or is_on_target or result.interrupted):
        result = _searched_on(scenario, search, proof, began + limit - search_clock(), result)
        proof = proof.with_plan(result.plan)
        is_on_target = result.plan.feasible and result.plan.loss <= config.target
    if is_quick and (reason := _reason(result, proof, is_on_target=is_on_target)):
        result = replace(result, runs=tuple(replace(r, stopped_by=reason) for r in result.runs))
    if proof.plan and (not result.plan.feasible or proof.plan.loss < result.plan.loss):
        result = _with_plan(result, with_cheapest_vessels(scenario.problem, proof.plan), config)
    return replace(
        result,
        seconds=search_clock() - began,
        scenario=scenario.as_data(),
        notes=(*result.notes, *[_NO_PLAN] * (proof.lower_bound == math.inf)),
        lower_bound=result.plan.value if proof.optimal else proof.lower_bound,
        optimal=proof.optimal,
    )


def _proves(scenario: Scenario, *, is_customised: bool = False) -> bool:
    """Unasked, only where a user wants a plan, and is not looking at how a search behaves."""
    if scenario.solver.prove is None:
        return not is_customised and _is_default(scenario)
    return scenario.solver.prove


def _obstacle(scenario: Scenario) -> str:
    problem = scenario.problem
    if reason := beyond_proof(problem):
        return reason
    start = check(problem, scenario.start) if scenario.start else None
    if start and start.feasible and not covers(problem, start):
        return "the starting plan calls at a port twice, or has a tour with no call"
    return ""


def _is_default(scenario: Scenario) -> bool:
    """Whether it is one run of the default solver, even if that is written out in full."""
    if scenario.solver.variants:
        return False
    (config,), (default,) = scenario.configurations, _with_defaults(scenario).configurations
    return config.as_settings() | {"stop": None} == default.as_settings() | {"stop": None}


def _with_defaults(scenario: Scenario) -> Scenario:
    return replace(scenario, solver=Solver())


def _counts_generations(scenario: Scenario) -> bool:
    """Whether the user has said how much to search, other than by the clock."""
    stated, default = (
        one.configurations[0].stop.model_dump(exclude={"seconds", "target"}, exclude_none=True)
        for one in (scenario, _with_defaults(scenario))
    )
    return bool(stated) and stated != default


def _first(scenario: Scenario, *, is_quick: bool) -> Scenario:
    """The search that comes before the proof."""

    def sooner(stop: Stop) -> dict[str, Any]:
        return {"seconds": stop.seconds and stop.seconds * _SEARCH_SHARE}

    if not is_quick:
        return _stopping(scenario, sooner) if scenario.solver.prove else scenario
    generations = {"generations": _QUICK_GENERATIONS * len(scenario.problem.ports)}
    once = scenario.solver.under(Variant.model_validate({"reruns": 1}))  # and so no islands
    return _stopping(replace(scenario, solver=once), lambda stop: sooner(stop) | generations)


def _stopping(scenario: Scenario, changes: Callable[[Stop], dict[str, Any]]) -> Scenario:
    stops = {c.name: c.stop.model_copy(update=changes(c.stop)) for c in scenario.configurations}
    variants = scenario.solver.variants.items()
    changed = {name: one.model_copy(update={"stop": stops[name]}) for name, one in variants}
    update = {"variants": changed} if changed else {"stop": stops[""]}
    return replace(scenario, solver=scenario.solver.model_copy(update=update))


def _searched_on(
    scenario: Scenario,
    search: Callable[[Scenario], Result],
    proof: Proof,
    seconds: float,
    so_far: Result,
) -> Result:
    """The whole search, which ends if it meets the bound."""
    target = max(scenario.configurations[0].target, proof.lower_bound or -math.inf)
    changes = {"target": target} if target > -math.inf else {}
    changes |= {"seconds": max(seconds, 1e-3)} if seconds < math.inf else {}
    try:
        return search(_stopping(scenario, lambda _: changes))
    except KeyboardInterrupt:
        return replace(so_far, interrupted=True)


def _reason(result: Result, proof: Proof, *, is_on_target: bool) -> str | None:
    if is_on_target:
        return "target"
    if proof.optimal or proof.lower_bound == math.inf:
        return "proof"
    return "interrupt" if result.interrupted else None


def _with_plan(result: Result, plan: Plan, config: Configuration) -> Result:
    """The best run ends on this plan, so that its record and logbook agree with the result."""
    problem, logbook = result.problem, result.logbook
    winner = min(result.runs, key=lambda run: (not run.feasible, run.value))
    ended = replace(winner, value=plan.value, feasible=True, vessels=len(plan.tours))
    if logbook and logbook[-1]["gen"] < winner.generations:
        chapters = {name: dict(chapter[-1]) for name, chapter in logbook.chapters.items()}
        spent = {"gen": winner.generations, "offspring": winner.offspring}
        logbook.record(**logbook[-1] | spent | chapters)
    for row in logbook[-1:]:
        row.update(best=plan.loss, feasible=True)
    outdated, figures = {*plan_notes(problem, result.plan)}, config.algorithm.component.traits
    notes = [note for note in result.notes if note not in outdated]
    return replace(
        result,
        plan=plan,
        runs=tuple(ended if run is winner else run for run in result.runs),
        figures=figures["figures"](plan) if figures["figures"] else {},
        notes=(*notes, *plan_notes(problem, plan)),
    )
