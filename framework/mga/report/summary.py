"""The headline figures and sentences of a result, for the terminal and the page alike."""

import math
from collections import Counter
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import partial

from mga.foundation.limits import exceeds
from mga.model.carbon import fuel_of
from mga.model.clock import dated
from mga.model.delays import commitments_of
from mga.model.foundations import foundation_of
from mga.model.plan import Plan
from mga.model.problem import Problem
from mga.model.result import NAMED, Result
from mga.model.wording import (
    counted,
    listed,
    number,
    objective_name,
    quantity,
    rounded,
    span,
    value_unit,
    with_unit,
)
from mga.report.cargo_figures import unit_facts
from mga.report.legs import has_several_zones, zone_of
from mga.rules import rules_of
from mga.sheets import Fact
from mga.trades import trade_of

_ENDINGS = {
    "generations": "at the limit on generations",
    "evaluations": "at the limit on evaluations",
    "stall": "for lack of improvement",
    "rule_work": "at the limit on the rules' work",
    "target": "on reaching the target",
    "time": "at the time limit",
    "proof": "on being proved optimal",
    "callback": "at the callback's request",
    "interrupt": "on being interrupted",
}
_DATE = "%a %d %b %Y %H:%M"


def was_searched(result: Result) -> bool:
    """False for a result without runs, which holds a user's own plan that was only checked."""
    return bool(result.runs)


def all_notes(result: Result) -> list[str]:
    return list(dict.fromkeys((*foundation_of(result.problem).notes, *result.notes)))


def scope(problem: Problem) -> str:
    return trade_of(problem).scope(problem)


def verdict(problem: Problem, plan: Plan) -> str:
    words = f"Not feasible: {counted(len(plan.violations), 'broken rule')}"
    if plan.feasible:
        words = f"Feasible: checked {listed(list(_checked(problem, plan)))}"
    if stranded := sum(one.quantity for tour in plan.tours for one in tour.stranded):
        words += f". Stranded on ships that drop out: {quantity(stranded, problem.cargo_unit)}"
    if amount := plan.cargo_balance.not_weighed:
        cargo = quantity(amount, problem.cargo_unit)
        words += f". The plan leaves out {cargo} of the cargo, which it could not weigh, "
        words += "since no feeder tour can carry it"
    return words


def cargo_line(plan: Plan, unit: str = "") -> str:
    """A line on the cargo that is carried and left, or an empty string if there is no cargo."""
    total, carried, left, not_weighed = plan.cargo_balance
    words = f"Cargo: {number(carried)} of {quantity(total, unit)} carried, {number(left)} left"
    return (words + f", of which {number(not_weighed)} not weighed" * bool(not_weighed)) * (
        total > 0
    )


def _checked(problem: Problem, plan: Plan) -> Iterator[str]:
    """Name each rule in force, so that users can see if one of theirs was not read."""
    rules, fleet = problem.rules, problem.fleet
    yield from trade_of(problem).checked(problem, plan)
    in_force = {
        "the number of vessels": "min-vessels" in rules or problem.vessels.max < math.inf,
        "the size of the fleet": any(vessel.count < math.inf for vessel in fleet),
        "where tours start and end": "several-hubs" in rules,
        "trips": "trips" in rules,
        "tour lengths": bool(rules & {"min-length", "max-length"}),
        "forbidden legs": "forbidden-legs" in rules,
        "capacity": "cargo" in rules,
        "time windows": problem.has_windows,
        "when cargo is ready": bool(problem.cargo_ready.any()),
        "when vessels are available": not all(vessel.is_always_available for vessel in fleet),
        "the longest round trip": any(problem.longest_time_of(one) < math.inf for one in fleet),
    }
    yield from (rule for rule, holds in in_force.items() if holds)
    for rule in rules_of(problem):
        if (title := rule.traits["title"]) != "":
            yield title or f"the rule {rule.name}"


def plan_facts(problem: Problem, plan: Plan) -> list[Fact]:
    money = partial(rounded, unit=problem.currency)
    valued = partial(rounded, unit=value_unit(problem))
    facts = [
        Fact("Vessels", number(plan.vessels), span(problem.vessels)),
        Fact("Total length", with_unit(plan.total_length, problem)),
        Fact("Longest tour", with_unit(plan.longest_length, problem)),
        *trade_of(problem).facts(problem, plan),
    ]
    facts += _dates(problem, plan)
    if cost := plan.cost:
        facts.append(Fact("Cost", money(cost.total)))
    if cost and (cost.fuel_tonnes or not cost.other):
        fuels = [fuel_of(problem, problem.fleet[tour.route.vessel_class]) for tour in plan.tours]
        prices, factors = ({one[at] for one in fuels} for at in (0, 1))
        price = f"at {quantity(min(prices), problem.currency)} a tonne" * (len(prices) == 1)
        factor = f"{min(factors):g} t per tonne of fuel" * (len(factors) == 1)
        facts += [
            Fact("Fuel", f"{number(cost.fuel_tonnes, 1)} t", price),
            Fact("CO2", f"{number(cost.co2_tonnes, 1)} t", factor),
        ]
    facts += unit_facts(problem, plan)
    facts += (Fact(objective_name(name), number(value)) for name, value in plan.own_values.items())
    remark = "the first objective" if problem.second_objective else "the objective"
    if problem.optimum is not None:
        remark += f"; the best known is {number(problem.optimum)}"
    objective = objective_name(problem.objective)
    if problem.may_reject:
        ashore = quantity(plan.cargo_balance.left, problem.cargo_unit)
        facts += [Fact("Left ashore", ashore, f"at a cost of {valued(plan.rejection)}")]
    if plan.objective == "profit":
        facts += [Fact("Revenue", money(plan.revenue)), Fact(objective, valued(plan.value))]
    elif problem.may_reject:
        objective += " with what is left ashore"
        facts += [Fact(objective, valued(plan.value))]
    elif "optional-calls" in problem.rules:
        objective += " with prizes"
        forgone = f"prizes of {valued(plan.forgone)} forgone"
        facts += [Fact("Left out", counted(len(plan.left_out), "port"), forgone)]
        facts += [Fact(objective, valued(plan.value))]
    elif plan.forgone:
        objective += " with the spot cost"
        facts += [Fact(objective, valued(plan.value))]
    remarks = {objective: remark}
    if problem.second_objective:
        remarks[objective_name(problem.second_objective)] = "the second objective"
    return [fact._replace(remark=remarks.get(fact.name, fact.remark)) for fact in facts]


def _dates(problem: Problem, plan: Plan) -> list[Fact]:
    timed = [tour.calls for tour in plan.tours if tour.hours is not None]
    first = dated(problem, min((calls[0].arrival or 0 for calls in timed), default=None), _DATE)
    last = max((calls[-1].departure or 0 for calls in timed), default=None)
    facts = [Fact("Starts", first, f"ends {dated(problem, last, _DATE)}")] if first else []
    for now in {one.now for _, one in commitments_of(problem)} - {0}:
        facts.append(
            Fact(
                "Now",
                dated(problem, now, _DATE) or f"hour {number(now)}",
                "what came before is kept",
            )
        )
    if facts and (zone := zone_of(problem)):
        remark = "but each call is in its port's local time" * has_several_zones(problem)
        facts.append(Fact("Time zone", zone, remark))
    return facts


def result_facts(result: Result) -> list[Fact]:
    figures = [Fact(name, number(value)) for name, value in result.figures.items()]
    reservations = "".join(f"; but {words}" for words in result.not_varied)
    proof = [fact._replace(remark=fact.remark + reservations) for fact in _proof(result)]
    saving = [_saving(result, result.start)] if result.start else []
    return [
        *plan_facts(result.problem, result.plan),
        *proof,
        *saving,
        *figures,
        *_references(result),
    ]


def _references(result: Result) -> Iterator[Fact]:
    value, unit = result.plan.value, value_unit(result.problem)
    for name, other in result.references.items():
        remark = ""
        if other and result.plan.feasible:
            share = (value - other) / abs(other)
            side = f"{abs(share):.1%} {'above' if share > 0 else 'below'} it"
            remark = f"this plan is {side if abs(share) >= 5e-4 else 'level with it'}"
        yield Fact(name, rounded(other, unit), remark)


def _proof(result: Result) -> list[Fact]:
    plan, bound = result.plan, result.lower_bound
    if result.optimal:
        return [Fact("Optimal", "yes", "proved: this is the best possible")]
    if bound == math.inf:
        return [Fact("Possible", "no", "proved: no plan meets these limits")]
    if bound is None or not math.isfinite(bound):
        is_open = plan.feasible and was_searched(result)
        return [Fact("Optimal", "not proved", "no bound is known")] * is_open
    side, rounding = (
        ("over", ROUND_CEILING) if plan.objective == "profit" else ("under", ROUND_FLOOR)
    )
    remark = f"no plan is {side} {quantity(_rounded(bound, rounding), value_unit(result.problem))}"
    if (gap := gap_of(result)) is not None:
        remark += f", a gap of {gap:.2%}" if gap >= 1e-4 else ", a gap of under 0.01%"
    return [Fact("Optimal", "not proved", remark)]


def gap_of(result: Result) -> float | None:
    """How far the bound is from a feasible plan's value, as a share of that value."""
    plan, bound = result.plan, result.lower_bound
    if result.optimal:
        return 0.0
    if bound is None or not (plan.feasible and plan.value and math.isfinite(bound)):
        return None
    return abs(1 - bound / plan.value)


def _rounded(bound: float, rounding: str) -> float:
    """Round a bound to the digits that are shown, in the direction that keeps it valid."""
    exact = Decimal(f"{bound:.12g}")
    places = 1 if abs(bound) >= 1000 else 2 if abs(bound) >= 1 else 3 - exact.adjusted()
    scaled = exact.scaleb(places).to_integral_value(rounding)
    return float(scaled.scaleb(-places))


def _saving(result: Result, start: Plan) -> Fact:
    saved = start.loss - result.plan.loss
    remark = f"against the starting plan's {rounded(start.value, value_unit(result.problem))}"
    if not start.feasible:
        remark += f", which has {counted(len(start.violations), 'broken rule')}"
    if not math.isfinite(saved):
        return Fact("Saving", "unknown", remark)
    amount = rounded(saved, value_unit(result.problem))
    return Fact(
        "Saving", amount, f"{saved / abs(start.value):.1%} {remark}" if start.value else remark
    )


def tried(result: Result) -> str:
    """Whoever compares variants is studying a search, and knows its words."""
    return "Offspring" if any(run.variant for run in result.runs) else "Plans tried"


def effort(result: Result) -> str:
    if not was_searched(result):
        return ""
    plans = f"{result.offspring:,} {tried(result).lower()}"
    line = f"Seed {result.seed}, {plans} in {result.seconds:.2f} s"
    return f"{line}. Interrupted: this is the best plan so far." if result.interrupted else line


def ending(result: Result) -> str:
    """Why the runs stopped. It is told only to whoever has chosen the algorithm."""
    if not any(one.role == "algorithm" and one.reason == NAMED for one in result.solver):
        return ""
    runs, reasons = result.runs, Counter(run.stopped_by for run in result.runs)
    least, most = (extreme(run.generations for run in runs) for extreme in (min, max))
    after = f"after {f'{least:,} to ' * (least < most)}{counted(most, 'generation')}"
    is_optimum = all(
        result.problem.optimum is not None and not exceeds(run.value, result.problem.optimum)
        for run in runs
        if run.stopped_by == "target"
    )
    words = _ENDINGS | ({"target": "on reaching the known optimum"} if is_optimum else {})
    why = [f"{count} " * (len(reasons) > 1) + words[stop] for stop, count in reasons.items()]
    subject = "The run" if len(runs) == 1 else f"The {len(runs):,} runs"
    return f"{subject} stopped {after}, {listed(why)}"


def solver_line(result: Result) -> str:
    """Each engine that ran, with its share of the time and the reason for choosing it."""
    return "; ".join(
        f"{one.name}{f' {one.share:.0%}' * (len(result.solver) > 1)} ({one.reason})"
        for one in result.solver
    )
