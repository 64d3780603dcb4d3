"""Sorts the rules into those that become lookup tables and those that judge whole tours."""

import math
from typing import Any, NamedTuple

import numpy as np

from mga.extension.arguments import AS_SAILED, CARGO, STEAMING, TIMES
from mga.extension.bound_rule import BoundRule, Verdict
from mga.extension.voyage import Voyage, new_voyage, with_room, write_loads
from mga.kernel import voyage as voyages
from mga.model.problem import HUB, Floats, Problem
from mga.model.validation import is_stated
from mga.rules import barred_by_rules, rules_of
from mga.rules.handling import handling

_TRIALS, _LONGEST_TRIAL = 40, 200


class Nature(NamedTuple):
    """The properties of a rule that guide the search. A wrong guess only slows it down."""

    order_matters: bool
    eases: bool  # adding a call can reduce a tour's cost or breach
    unit: float  # the typical breach that one call causes


class RuleState(NamedTuple):
    """What a rule's compiled code reads."""

    ports: Any
    classes: Any
    distances: Floats
    data: Any
    voyage: Voyage
    weight: float = 1.0
    limit: float = math.inf


class Rulebook:
    def __init__(self, problem: Problem) -> None:
        rules, counts_reloads = rules_of(problem), "trips" in problem.rules
        own = [one for one in (voyages.trips, voyages.calendar) if one.traits["applies"](problem)]
        counted = [rule for rule in rules if rule.judges_a_count and not counts_reloads]
        self.barred = barred_by_rules(problem)
        self.by_count, charging = _by_count(problem, counted)
        self.judged = [BoundRule(one, problem) for one in own]
        only_ready = all(vessel.is_always_available for vessel in problem.fleet)
        only_ready &= not any(vessel.start_port for vessel in problem.fleet)
        only_ready &= not any(map(is_stated, problem.port_columns.get("openings", ())))
        self.trip_rules = (len(own) if only_ready else 1) if voyages.trips in own else 0
        self.judged += (
            r for r in rules if not r.judges_a_port and (r in charging or r not in counted)
        )
        if problem.decides_quantities:
            # The planner charges handling itself. Rules on cargo go last, as cargo is loaded last.
            others = (rule for rule in self.judged if rule.component is not handling)
            self.judged = sorted(others, key=lambda rule: rule.reads_cargo)
        self._voyage = new_voyage(problem) if self.judged else None
        self.natures = [self._nature(problem, rule) for rule in self.judged]

    def state_of(self, rule: BoundRule, stops: int) -> RuleState:
        """The rule's state for one run, with private buffers for a tour of this many stops."""
        assert self._voyage
        voyage = with_room(self._voyage, stops)
        return RuleState(rule.ports, rule.classes, rule.distances, rule.data, voyage, *rule.terms)

    def _nature(self, problem: Problem, rule: BoundRule) -> Nature:
        order_matters, eases, unit = (rule.traits[key] for key in Nature._fields)
        if None in (order_matters, eases, unit):
            found = _by_trials(problem, rule, self.state_of(rule, _LONGEST_TRIAL + 3).voyage)
            order_matters = found.order_matters if order_matters is None else order_matters
            eases = found.eases if eases is None else eases
        return Nature(order_matters, eases, unit(problem) if unit else found.unit)


def _by_count(problem: Problem, rules: list[BoundRule]) -> tuple[Floats, list[BoundRule]]:
    """Tabulate the breach by class and number of calls. Also return the rules that charge a cost.

    Those are left out of the table. It has only one row if no rule depends on the class.
    """
    classes = len(problem.fleet) if any("vessel" in rule.asked for rule in rules) else 1
    table, charging = np.zeros((classes, len(problem.ports))), []
    for rule in rules:
        counts = range(1, len(problem.ports))
        verdicts = np.array([[rule.judge(v, calls=n) for n in counts] for v in range(classes)])
        if verdicts[..., 0].any():
            charging.append(rule)
        else:
            table[:, 1:] += verdicts[..., 1]
    return table, charging


def judge_plainly(
    rule: BoundRule, voyage: Voyage, stops: Any, vessel: int, ships: int = 1, cargo: Any = None
) -> Verdict:
    """Judge a tour as the search would, but in Python. By default a call handles all its cargo."""
    end = len(stops) - int(stops[-1] < voyage.hubs)
    if rule.asked & TIMES:
        voyages.write_times(voyage, stops, vessel, ships)
    if rule.asked & AS_SAILED:
        voyages.write_as_sailed(voyage, stops, rule.classes[vessel], ships)
    if rule.reads_cargo:
        whole = np.column_stack([voyage.delivery[stops], voyage.pickup[stops]])
        write_loads(voyage, stops, whole if cargo is None else cargo)
    told = {key: getattr(voyage, key)[1:end] for key in (TIMES | CARGO) - {*STEAMING}}
    told |= dict(zip(STEAMING, voyage.steaming.tolist(), strict=False))
    told |= {"stops": stops, "tour": stops[1:end], "calls": int((stops >= voyage.hubs).sum())}
    if "length" in rule.asked:
        told["length"] = float(min(voyages.sailed_length(voyage, stops, vessel, ships), 1e100))
    return rule.judge(vessel, ships=ships, **told)


def _by_trials(problem: Problem, rule: BoundRule, voyage: Voyage) -> Nature:
    """Estimate a rule's nature on random tours, each also shuffled and with one call removed."""
    rng, ports = np.random.default_rng(0), np.arange(problem.hubs, len(problem.ports))
    steps, order_matters, eases, ever_owed = [], False, False, False
    for size in np.geomspace(1, min(len(ports), _LONGEST_TRIAL), _TRIALS).round().astype(int):
        calls, vessel = (
            rng.choice(ports, size, replace=False),
            int(rng.integers(len(problem.fleet))),
        )
        shorter = np.delete(calls, rng.integers(size)) if size > 1 else calls
        whole, shuffled, less = (
            np.array(judge_plainly(rule, voyage, np.array([HUB, *tour, HUB], np.int32), vessel))
            for tour in (calls, rng.permutation(calls), shorter)
        )
        order_matters |= not np.allclose(whole, shuffled, rtol=1e-9, atol=0)
        eases |= bool((whole < less * (1 - 1e-9)).any())
        ever_owed |= bool(whole.any())
        if 0 < (step := abs(whole[1] - less[1]) if size > 1 else whole[1]) < 1e50:
            steps.append(step)
    unit = math.fsum(steps) / len(steps) if steps else 1.0
    return Nature(order_matters or not ever_owed, eases or not ever_owed, unit)
