"""Sharing a short time among the limits that might bind."""

from collections import Counter, deque
from contextlib import suppress
from dataclasses import replace

from mga.advice.combination import combinations
from mga.advice.probe import Probe
from mga.advice.trials import OutOfTime, Trials
from mga.easing.cargo_levers import cargo_levers, demand_levers, suspect_cargoes
from mga.easing.fleet_levers import fleet_levers
from mga.easing.lever import Lever
from mga.easing.port_levers import port_levers, rule_levers
from mga.errors import ImpossibleError, StoppedError
from mga.liner.problem import LinerProblem
from mga.model.advice import Advice, Ending, Suggestion
from mga.model.plan import Plan
from mga.model.problem import Problem
from mga.trades import refusal_of
from mga.tramp.problem import TrampProblem

_MOST_SUGGESTIONS, _MOST_OF_A_KIND = 5, 2
_MOST_SUSPECTS = 12
_SEARCHING, _SURVEYING = 0.9, 0.5  # shares of the time; the last tenth improves the plans


class Inquiry:
    """It finds the levers that give a plan when pulled all the way, and then how little will do.

    `closest` is the best plan that is known, which breaks some limit.
    """

    def __init__(self, problem: Problem, closest: Plan | None, trials: Trials) -> None:
        # One plan is wanted of each search, not a front.
        self._problem = problem = replace(problem, second_objective=None)
        self._closest, self._trials, self._refusal = closest, trials, refusal_of(problem)
        ports = port_levers(problem, _suspects(problem, closest, self._refusal))
        # Rules first: a lock is the likeliest thing to have changed since a plan last fitted.
        self._levers = list(rule_levers(problem))
        if isinstance(problem, TrampProblem):
            self._levers += cargo_levers(problem, suspect_cargoes(problem, closest, self._refusal))
        if isinstance(problem, LinerProblem):
            self._levers += demand_levers(problem)
        self._levers += *fleet_levers(problem), *ports
        self._waiting, self._in_vain = deque(self._levers), list[Lever]()
        self._doubted: list[Lever] = []  # in vain, but perhaps only for lack of time
        self._probes: list[Probe] = []  # of the levers that gave a plan
        self._whole: Suggestion | None = None  # of no change, or of several
        self._improved: dict[Problem, Plan] = {}

    def advice(self, is_impossible: bool) -> Advice:
        ended: Ending = "done"
        try:
            self._trials.until = _SEARCHING
            try:
                self._search(is_impossible)
            except OutOfTime:
                ended = "time"
            self._trials.until = 1
            with suppress(OutOfTime):
                self._improve_plans()
        except StoppedError:
            ended = "interrupt"
        return self._summed_up(ended)

    def _search(self, is_impossible: bool) -> None:
        trials, problem = self._trials, self._problem
        trials.share_out(1 / 10, 1)
        if not is_impossible and (plan := trials.found(problem, self._closest)):
            self._whole = Suggestion((), problem, plan)
            return
        self._sift()
        self._survey(until=_SURVEYING)
        if not self._probes:
            for suggestion in combinations(problem, self._levers, self._closest, trials):
                self._whole = suggestion
        self._narrow()
        self._survey()
        self._narrow()
        with suppress(OutOfTime):  # everything has had its turn
            self._look_again()

    def _sift(self) -> None:
        """Without a search: drop the levers that cannot help, and put first those that must."""
        for lever in self._levers if self._closest or self._refusal else ():
            if self._trials.spent > _SURVEYING / 2:
                break
            loosest = lever.loosest(self._problem)
            if loosest is None or self._trials.is_refused(loosest):
                self._waiting.remove(lever)
                self._in_vain.append(lever)
            elif self._trials.fitted(loosest, self._closest):
                self._waiting.remove(lever)
                self._waiting.appendleft(lever)

    def _survey(self, until: float = 1) -> None:
        """Find out which levers give a plan at all."""
        self._trials.share_out(_SURVEYING / 2, len(self._waiting))
        while self._waiting and self._trials.spent < until and not self._needs_no_change:
            if not self._gives_a_plan(lever := self._waiting[0]):
                self._in_vain.append(lever)
                self._doubted += [lever] * self._trials.was_hurried
            self._waiting.popleft()

    def _gives_a_plan(self, lever: Lever) -> bool:
        probe = Probe(lever, self._problem, self._trials)
        if suggestion := probe.begin(self._closest):
            self._probes.append(probe)
            if self._closest is None and suggestion.problem.ports == self._problem.ports:
                self._closest = suggestion.plan
        return suggestion is not None

    def _narrow(self) -> None:
        """By turns, so that each has had its share if the time runs out."""
        while unsettled := [probe for probe in self._probes if not probe.is_settled]:
            smallest = sorted(unsettled, key=lambda probe: probe.share)[:_MOST_SUGGESTIONS]
            self._trials.share_out(1 / 5, len(smallest))
            for probe in smallest:
                if self._needs_no_change:
                    return
                probe.narrow()

    def _look_again(self) -> None:
        """Spend the time that is left on the searches that it cut short, and on the last steps."""
        for lever in self._doubted[:_MOST_SUGGESTIONS]:
            self._trials.share_out(1 / 2, len(self._doubted[:_MOST_SUGGESTIONS]))
            if not self._needs_no_change and self._gives_a_plan(lever):
                self._in_vain.remove(lever)
        for probe in self._leading():
            probe.reopen()
            probe.tolerance = 0
        self._narrow()

    @property
    def _needs_no_change(self) -> bool:
        return any(probe.steps == 0 for probe in self._probes)

    def _leading(self) -> list[Probe]:
        """The smallest changes. Leaving out a port is the last resort."""
        kinds, leading = Counter[str](), []
        for probe in sorted(self._probes, key=lambda one: (one.lever.limit == "only", one.share)):
            if any(other.makes_needless(probe) for other in self._probes):
                continue
            kinds[probe.lever.limit] += 1
            leading += [probe] * (kinds[probe.lever.limit] <= _MOST_OF_A_KIND)
        return leading[:_MOST_SUGGESTIONS]

    def _suggestions(self) -> list[Suggestion]:
        single = [probe.suggestion for probe in self._leading() if probe.suggestion]
        unchanged = [one.suggestion for one in self._probes if one.suggestion and not one.steps]
        return unchanged[:1] or single or ([self._whole] if self._whole else [])

    def _improve_plans(self) -> None:
        """The first plan to pass says little about what a change is worth."""
        suggestions = self._suggestions()
        self._trials.effort = (1 - _SEARCHING) / (len(suggestions) + 1)
        for one in suggestions:
            self._improved[one.problem] = self._trials.improved(one.problem, one.plan)

    def _summed_up(self, ended: Ending) -> Advice:
        found = [
            replace(one, plan=self._improved.get(one.problem, one.plan))
            for one in self._suggestions()
        ]
        is_needed = not found or bool(found[0].changes)
        tried, untried = (
            tuple(lever.title for lever in self._levers if is_needed and lever in levers)
            for levers in (self._in_vain, self._waiting)
        )
        seconds = self._trials.seconds_spent
        refusal = self._refusal.cause if self._refusal else ""
        return Advice(tuple(found), tried, untried, refusal, seconds, ended)


def _suspects(problem: Problem, closest: Plan | None, refusal: ImpossibleError | None) -> list[int]:
    """The ports that are at fault, the hubs, those on tours that break a rule, and then any."""
    violations = closest.violations if closest else ()
    ports = [*(refusal.ports if refusal else ()), *(at for one in violations for at in one.ports)]
    ports += range(problem.hubs)
    for tour in dict.fromkeys(fault.tour for fault in violations):
        ports += closest.tours[tour].stops if closest and tour is not None else ()
    return list(dict.fromkeys((*ports, *range(len(problem.ports)))))[:_MOST_SUSPECTS]
