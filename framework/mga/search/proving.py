"""The order of search and proof within one job, and how their findings make one result."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from mga.compiling import search_clock
from mga.errors import StoppedError
from mga.model.plan import Plan, turned
from mga.model.result import Engine, Result
from mga.plan_notes import plan_notes
from mga.proving import Proof, not_varied, prove
from mga.scenario.scenario import Scenario
from mga.scenario.settings.scenario import Stop, Variant
from mga.scenario.solver_choice import ProofChoice
from mga.search.job import Control
from mga.search.ranking import with_cheapest_vessels
from mga.search.watching import EFFORT, Watch

Searcher = Callable[[Scenario, Watch | None], Result]

_QUICK_GENERATIONS = 12  # for each port
# The search that precedes a proof, and the proof, have to end by these shares of a time limit.
_SEARCH_SHARE, _PROOF_SHARE = 0.5, 0.85
_BY_THE_PROOF = "this plan comes from the proof, and is better than any that the runs found"


class SearchAndProof:
    """Carries out a `ProofChoice`. `search` runs all variants and reruns of a scenario."""

    def __init__(
        self,
        scenario: Scenario,
        choice: ProofChoice,
        search: Searcher,
        control: Control,
        watch: Watch | None = None,
    ) -> None:
        self._scenario, self._choice, self._search = scenario, choice, search
        self._control, self._watch = control, watch
        configurations = scenario.configurations
        self._began, self._target = search_clock(), configurations[0].target
        self._ends = self._began + max(one.stop.seconds or math.inf for one in configurations)

    def result(self) -> Result:
        scenario, choice, is_asked_for = self._scenario, self._choice, self._scenario.solver.prove
        if not choice.is_made:
            result = self._search(scenario, self._watch)
            return _noting(result, f"nothing is proved: {choice.reason}" if is_asked_for else "")
        if choice.comes_early:
            result, proof = self._with_an_early_proof()
        else:
            with self._control.taking(_SEARCH_SHARE):
                first = _stopping(scenario, _sooner) if is_asked_for else scenario
                result = self._search(first, self._watch)
            result, proof = self._proved(result, self._ends)
        if proof.plan and (not result.plan.feasible or proof.plan.loss < result.plan.loss):
            result = _with_plan(result, with_cheapest_vessels(scenario.problem, proof.plan))
            # A user who chose a method wants to see how it did alone, so its records stay.
            is_default = choice.is_default_solver
            result = _ending_its_run(result) if is_default else _noting(result, _BY_THE_PROOF)
        return replace(
            _noting(result, _no_plan(scenario) if proof.lower_bound == math.inf else ""),
            seconds=search_clock() - self._began,
            scenario=scenario.as_data(),
            lower_bound=result.plan.value if proof.optimal else proof.lower_bound,
            optimal=proof.optimal,
            not_varied=() if proof.lower_bound is None else not_varied(scenario.problem),
        )

    @property
    def _was_stopped_by_callback(self) -> bool:
        return self._watch is not None and self._watch.has_stopped_a_run

    def _with_an_early_proof(self) -> tuple[Result, Proof]:
        """Search briefly and prove. Search in full only if the proof leaves a gap."""
        scenario, target, ends = self._scenario, self._target, self._ends
        generations = {"generations": _QUICK_GENERATIONS * len(scenario.problem.ports)}
        # Stating `reruns` rules out islands, and stating `prove` has the proof compiled meanwhile.
        once = scenario.solver.under(Variant.model_validate({"reruns": 1}))
        brief = replace(scenario, solver=once.model_copy(update={"prove": True}))
        brief = _stopping(brief, lambda stop: _sooner(stop) | generations)
        with self._control.taking(0.1):
            result = self._search(brief, self._watch)
        with self._control.taking(_PROOF_SHARE):
            result, proof = self._proved(result, self._began + _PROOF_SHARE * (ends - self._began))
        goes_on = not (result.interrupted or self._was_stopped_by_callback)
        if goes_on and not (proof.is_final or _meets(proof.plan, target)):
            enough = max(target, proof.lower_bound or -math.inf)
            result = self._searched_on(_until(scenario, ends, enough), self._watch, result)
            proof = proof.with_plan(result.plan)
        elif goes_on and proof.optimal and proof.plan and proof.plan is not result.plan:
            # Only the search breaks ties, as by fewer vessels or a shorter total. This search is
            # none of the result's runs, so no callback sees it.
            start = tuple(tour.route for tour in proof.plan.tours)
            tidying = replace(_until(brief, ends, target), start=start)
            tidied = self._searched_on(tidying, None, result)
            as_good = Proof(proof.lower_bound).with_plan(tidied.plan)
            proof = as_good if as_good.optimal else proof
            result = replace(result, interrupted=tidied.interrupted)
        reasons = {
            "target": _meets(proof.plan, target),
            "callback": self._was_stopped_by_callback,
            "proof": proof.is_final,
            "interrupt": result.interrupted,
        }
        if reason := next(filter(reasons.get, reasons), None):
            result = replace(result, runs=tuple(replace(r, stopped_by=reason) for r in result.runs))
        return result, proof

    def _proved(self, result: Result, deadline: float) -> tuple[Result, Proof]:
        """A reached target or a callback's stop ends the job, unless `prove` asks for a proof."""
        control, scenario, began = self._control, self._scenario, search_clock()
        proof = Proof().with_plan(result.plan)
        is_enough = _meets(result.plan, self._target) or self._was_stopped_by_callback
        if result.interrupted or (is_enough and not scenario.solver.prove):
            return result, proof

        def work() -> None:
            nonlocal proof
            proof = prove(scenario.problem, result.plan, deadline, control.halt)

        def time_used() -> float:
            return min((search_clock() - began) / max(deadline - began, 1e-9), 1.0)

        control.supervise([work], "Proving", time_used)
        control.offer(proof.plan)
        control.account([Engine("proof", "proof", self._choice.reason)], search_clock() - began)
        return replace(result, interrupted=control.halt.is_set()), proof

    def _searched_on(self, scenario: Scenario, watch: Watch | None, so_far: Result) -> Result:
        """If the job is stopped before this search has a plan, the earlier result stands."""
        try:
            return self._search(scenario, watch)
        except StoppedError:
            return replace(so_far, interrupted=True)


def _no_plan(scenario: Scenario) -> str:
    covered = " that calls at no port twice" * ("cargo-pairs" not in scenario.problem.rules)
    return f"every plan{covered} breaks one of these limits"


def _until(scenario: Scenario, ends: float, target: float) -> Scenario:
    """The scenario, changed to stop at this time on the search's clock or at this loss."""
    changes = {"target": turned(target, scenario.problem.objective)} if target > -math.inf else {}
    changes |= {"seconds": max(ends - search_clock(), 1e-3)} if ends < math.inf else {}
    return _stopping(scenario, lambda _: changes)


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
    """Replace the plan, and drop the algorithm's figures and the notes that were about it."""
    outdated = {*plan_notes(result.problem, result.plan)}
    notes = [note for note in result.notes if note not in outdated]
    return replace(result, plan=plan, figures={}, notes=(*notes, *plan_notes(result.problem, plan)))


def _ending_its_run(result: Result) -> Result:
    """The proof is part of the default solver, so the run's record and logbook end on its plan."""
    plan, logbook = result.plan, result.logbook
    winner = min(result.runs, key=lambda run: (not run.feasible, turned(run.value, plan.objective)))
    ended = replace(winner, value=plan.value, feasible=True, vessels=len(plan.tours))
    spent = {"gen": winner.generations, "offspring": winner.offspring}
    row = spent | {"best": plan.value, "feasible": True}
    effort = {"evaluations": winner.evaluations, "seconds": winner.seconds}
    if logbook and logbook[-1]["gen"] == winner.generations:
        # A generation has one row, which may also hold the user's statistics.
        for book in (logbook, *logbook.chapters.values()):
            book[-1].update(row)
        logbook.chapters[EFFORT][-1].update(effort)
    else:
        logbook.record(**row, **{EFFORT: effort})
    return replace(result, runs=tuple(ended if run is winner else run for run in result.runs))
