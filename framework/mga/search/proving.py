"""A search with a proof: a quick one first, and the whole one only if the proof leaves a doubt."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from mga.compiling import EntryPoint, search_clock
from mga.model.plan import Plan
from mga.model.result import Result
from mga.plan_notes import plan_notes
from mga.progress import Progress
from mga.proving import Proof, beyond_proof, covers, not_varied, proof_entries, prove
from mga.scenario.configuration import DEFAULT_ALGORITHM, Configuration
from mga.scenario.scenario import Scenario
from mga.scenario.settings.scenario import Solver, Stop, Variant
from mga.search.cheapest import with_cheapest_vessels
from mga.search.watching import EFFORT
from mga.trades import check

Searcher = Callable[[Scenario], Result]

_QUICK_GENERATIONS = 12  # for each port
_SEARCH_SHARE, _PROOF_SHARE = 0.5, 0.85  # of a time limit: by when each has to end
_NO_PLAN = "every plan that calls at no port twice breaks one of these limits"
_BY_THE_PROOF = "this plan comes from the proof, and is better than any that the runs found"


def entries_for_proof(scenario: Scenario) -> list[EntryPoint]:
    """What its proof is likely to need, if it has one."""
    has_proof = _proves(scenario, is_default=_is_default(scenario)) and not _obstacle(scenario)
    return proof_entries(scenario.problem) if has_proof else []


def search_and_prove(
    scenario: Scenario, search: Searcher, report: Progress, *, is_customised: bool
) -> Result:
    """`is_customised` says that a toolbox or a callback has a hand in the search."""
    began, is_default = search_clock(), not is_customised and _is_default(scenario)
    if not _proves(scenario, is_default=is_default):
        return search(scenario)
    if obstacle := _obstacle(scenario):
        result = search(scenario)
        return _noting(result, f"nothing is proved: {obstacle}" if scenario.solver.prove else "")
    ends = began + max(one.stop.seconds or math.inf for one in scenario.configurations)
    if is_default and not _states_its_effort(scenario):
        result, proof = _quickly(scenario, search, report, began, ends)
    else:
        result = search(_stopping(scenario, _sooner) if scenario.solver.prove else scenario)
        result, proof = _proved(scenario, result, report, ends)
    if proof.plan and (not result.plan.feasible or proof.plan.loss < result.plan.loss):
        result = _with_plan(result, with_cheapest_vessels(scenario.problem, proof.plan))
        # Whoever chose a method is told how that did by itself.
        result = _as_the_end_of_its_run(result) if is_default else _noting(result, _BY_THE_PROOF)
    return replace(
        _noting(result, _NO_PLAN if proof.lower_bound == math.inf else ""),
        seconds=search_clock() - began,
        scenario=scenario.as_data(),
        lower_bound=result.plan.value if proof.optimal else proof.lower_bound,
        optimal=proof.optimal,
        not_varied=() if proof.lower_bound is None else not_varied(scenario.problem),
    )


def _proves(scenario: Scenario, *, is_default: bool) -> bool:
    """Unasked, only where a user wants a plan, and is not looking at how a search behaves."""
    return is_default if scenario.solver.prove is None else scenario.solver.prove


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
    config = scenario.configurations[0]
    if scenario.solver.variants or config.algorithm.component.name != DEFAULT_ALGORITHM:
        return False
    stated, default = (one.as_settings() | {"stop": None} for one in (config, _default(scenario)))
    return stated == default


def _default(scenario: Scenario) -> Configuration:
    return replace(scenario, solver=Solver()).configurations[0]


def _states_its_effort(scenario: Scenario) -> bool:
    """Whether the user has said how much to search, other than by the clock."""
    stated, default = (
        config.stop.model_dump(exclude={"seconds", "target"}, exclude_none=True)
        for config in (scenario.configurations[0], _default(scenario))
    )
    return bool(stated) and stated != default


def _quickly(
    scenario: Scenario, search: Searcher, report: Progress, began: float, ends: float
) -> tuple[Result, Proof]:
    """A brief search and the proof; and if that leaves a gap, the whole search."""
    generations = {"generations": _QUICK_GENERATIONS * len(scenario.problem.ports)}
    once = scenario.solver.under(Variant.model_validate({"reruns": 1}))  # and so no islands
    # With `prove` stated, the proof is compiled beside the search.
    brief = replace(scenario, solver=once.model_copy(update={"prove": True}))
    brief = _stopping(brief, lambda stop: _sooner(stop) | generations)
    result = search(brief)
    result, proof = _proved(scenario, result, report, began + _PROOF_SHARE * (ends - began))
    target = scenario.configurations[0].target
    if not (proof.is_final or result.interrupted or _meets(proof.plan, target)):
        enough = max(target, proof.lower_bound or -math.inf)
        result = _searched_on(_until(scenario, ends, enough), search, result)
        proof = proof.with_plan(result.plan)
    elif proof.optimal and proof.plan and proof.plan is not result.plan and not result.interrupted:
        # Only the search breaks ties, as by fewer vessels or a shorter total.
        start = tuple(tour.route for tour in proof.plan.tours)
        tidied = _searched_on(replace(_until(brief, ends, target), start=start), search, result)
        as_good = Proof(proof.lower_bound).with_plan(tidied.plan)
        proof = as_good if as_good.optimal else proof
        result = replace(result, interrupted=tidied.interrupted)
    reasons = {
        "target": _meets(proof.plan, target),
        "proof": proof.is_final,
        "interrupt": result.interrupted,
    }
    if reason := next(filter(reasons.get, reasons), None):
        result = replace(result, runs=tuple(replace(r, stopped_by=reason) for r in result.runs))
    return result, proof


def _proved(
    scenario: Scenario, result: Result, report: Progress, deadline: float
) -> tuple[Result, Proof]:
    """Whoever states a target wants to stop there, unless they ask for a proof too."""
    proof, halt = Proof().with_plan(result.plan), threading.Event()
    is_enough = _meets(result.plan, scenario.configurations[0].target) and not scenario.solver.prove
    if result.interrupted or is_enough:
        return result, proof
    try:
        report("Proving", 0.0)
        proof = prove(scenario.problem, result.plan, deadline, halt)
    except KeyboardInterrupt:
        halt.set()
    return replace(result, interrupted=halt.is_set()), proof


def _until(scenario: Scenario, ends: float, target: float) -> Scenario:
    changes = {"target": target} if target > -math.inf else {}
    changes |= {"seconds": max(ends - search_clock(), 1e-3)} if ends < math.inf else {}
    return _stopping(scenario, lambda _: changes)


def _searched_on(scenario: Scenario, search: Searcher, so_far: Result) -> Result:
    """Ctrl-C before a later search has a plan does not lose that of the first."""
    try:
        return search(scenario)
    except KeyboardInterrupt:
        return replace(so_far, interrupted=True)


def _meets(plan: Plan | None, target: float) -> bool:
    return plan is not None and plan.feasible and plan.loss <= target


def _sooner(stop: Stop) -> dict[str, Any]:
    return {"seconds": stop.seconds and stop.seconds * _SEARCH_SHARE}


def _stopping(scenario: Scenario, changes: Callable[[Stop], dict[str, Any]]) -> Scenario:
    stops = {c.name: c.stop.model_copy(update=changes(c.stop)) for c in scenario.configurations}
    variants = scenario.solver.variants.items()
    changed = {name: one.model_copy(update={"stop": stops[name]}) for name, one in variants}
    update = {"variants": changed} if changed else {"stop": stops[""]}
    return replace(scenario, solver=scenario.solver.model_copy(update=update))


def _noting(result: Result, note: str) -> Result:
    return replace(result, notes=(*result.notes, note)) if note else result


def _with_plan(result: Result, plan: Plan) -> Result:
    """An algorithm's figures and some of the notes were about the plan that it replaces."""
    outdated = {*plan_notes(result.problem, result.plan)}
    notes = [note for note in result.notes if note not in outdated]
    return replace(result, plan=plan, figures={}, notes=(*notes, *plan_notes(result.problem, plan)))


def _as_the_end_of_its_run(result: Result) -> Result:
    """The proof is part of the default solver, so the run's record and logbook end on its plan."""
    plan, logbook = result.plan, result.logbook
    winner = min(result.runs, key=lambda run: (not run.feasible, run.value))
    ended = replace(winner, value=plan.value, feasible=True, vessels=len(plan.tours))
    if logbook and logbook[-1]["gen"] == winner.generations:
        del logbook[len(logbook) - 1]  # one row a generation
    effort = {EFFORT: {"evaluations": winner.evaluations, "seconds": winner.seconds}}
    spent = {"gen": winner.generations, "offspring": winner.offspring}
    logbook.record(**spent, best=plan.loss, feasible=True, **effort)
    return replace(result, runs=tuple(ended if run is winner else run for run in result.runs))
