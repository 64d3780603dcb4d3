"""The headline figures and sentences of a result, for the terminal and the page alike."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from mga.checking.checker import calls_twice
from mga.model.plan import Plan
from mga.model.problem import Problem
from mga.model.result import Result
from mga.report.wording import counted, listed, number, objective_name, span, with_unit
from mga.rules import rules_of


class Fact(NamedTuple):
    name: str
    value: str
    remark: str = ""


def scope(problem: Problem) -> str:
    hubs = f"hub{'s' * (problem.hubs > 1)} {listed(problem.hub_names)}"
    return f"{counted(len(problem.ports), 'port')}, {hubs}"


def verdict(problem: Problem, plan: Plan) -> str:
    if plan.feasible:
        return f"Feasible: checked {listed(list(_checked(problem, plan)))}"
    return f"Not feasible: {counted(len(plan.violations), 'broken rule')}"


def _checked(problem: Problem, plan: Plan) -> Iterator[str]:
    """Named one by one, so that a rule which was not read is missed here."""
    rules, fleet, is_shared = problem.rules, problem.fleet, problem.decides_quantities
    each = "each port without a prize" if "optional-calls" in rules else "each port"
    in_force = {
        f"one {'tour for' if calls_twice(problem, plan) else 'call at'} {each}": not is_shared,
        "that all cargo is carried": is_shared and not problem.may_reject,
        "that no more is carried than there is": problem.may_reject,
        "that each service keeps its frequency": problem.service_every > 0,
        "the number of vessels": "min-vessels" in rules or problem.vessels.max < math.inf,
        "the size of the fleet": any(vessel.count < math.inf for vessel in fleet),
        "where tours start and end": "several-hubs" in rules,
        "trips": "trips" in rules,
        "tour lengths": bool(rules & {"min-length", "max-length"}),
        "forbidden legs": "forbidden-legs" in rules,
        "capacity": "cargo" in rules,
        "time windows": problem.has_windows,
        "when cargo is ready": bool(problem.cargo_ready.any()),
        "the longest round trip": any(problem.longest_time_of(one) < math.inf for one in fleet),
    }
    yield from (rule for rule, holds in in_force.items() if holds)
    for rule in rules_of(problem):
        if (title := rule.traits["title"]) != "":
            yield title or f"the rule {rule.name}"


def plan_facts(problem: Problem, plan: Plan) -> list[Fact]:
    facts = [
        Fact("Vessels", number(plan.vessels), span(problem.vessels)),
        Fact("Total length", with_unit(plan.total_length, problem)),
        Fact("Longest tour", with_unit(plan.longest_length, problem)),
    ]
    if cost := plan.cost:
        facts.append(Fact("Cost", number(cost.total)))
    if cost and (cost.fuel_tonnes or not cost.other):
        factor = f"{problem.co2_per_tonne:g} t per tonne of fuel"
        facts += [
            Fact(
                "Fuel",
                f"{number(cost.fuel_tonnes, 1)} t",
                f"at {number(problem.fuel_price)} a tonne",
            ),
            Fact("CO2", f"{number(cost.co2_tonnes, 1)} t", factor),
        ]
    remark = "the objective"
    if problem.optimum is not None:
        remark += f"; the best known is {number(problem.optimum)}"
    objective = objective_name(problem)
    if problem.may_reject:
        left = sum(row.delivery_left + row.pickup_left for row in plan.cargo)
        ashore = f"{number(left)} {problem.cargo_unit}".rstrip()
        facts += [Fact("Left ashore", ashore, f"at a cost of {number(plan.rejection)}")]
    if plan.objective == "profit":
        facts += [Fact("Revenue", number(plan.revenue)), Fact(objective, number(plan.value))]
    elif problem.may_reject:
        objective += " with what is left ashore"
        facts += [Fact(objective, number(plan.value))]
    elif "optional-calls" in problem.rules:
        objective += " with prizes"
        forgone = f"prizes of {number(plan.forgone)} forgone"
        facts += [Fact("Left out", counted(len(plan.left_out), "port"), forgone)]
        facts += [Fact(objective, number(plan.value))]
    return [fact._replace(remark=remark) if fact.name == objective else fact for fact in facts]


def result_facts(result: Result) -> list[Fact]:
    figures = [Fact(name, number(value)) for name, value in result.figures.items()]
    saving = [_saving(result, result.start)] if result.start else []
    return [*plan_facts(result.problem, result.plan), *_proof(result), *saving, *figures]


def _proof(result: Result) -> list[Fact]:
    plan, bound = result.plan, result.lower_bound
    if result.optimal:
        return [Fact("Optimal", "yes", "proved: this is the best possible")]
    if bound is None:
        return [Fact("Optimal", "not proved", "no lower bound is known")] * plan.feasible
    gap = f", a gap of {1 - bound / plan.value:.2%}" if plan.feasible and plan.value else ""
    return [Fact("Optimal", "not proved", f"no plan is under {number(bound)}{gap}")]


def _saving(result: Result, start: Plan) -> Fact:
    saved = start.loss - result.plan.loss
    remark = f"against the starting plan's {number(start.value)}"
    if not start.feasible:
        remark += f", which has {counted(len(start.violations), 'broken rule')}"
    if not math.isfinite(saved):
        return Fact("Saving", "unknown", remark)
    amount = number(saved) if result.problem.counts_money else with_unit(saved, result.problem)
    return Fact(
        "Saving", amount, f"{saved / abs(start.value):.1%} {remark}" if start.value else remark
    )


def effort(result: Result) -> str:
    line = f"Seed {result.seed}, {result.offspring:,} offspring in {result.seconds:.2f} s"
    return f"{line}. Interrupted: this is the best plan so far." if result.interrupted else line
