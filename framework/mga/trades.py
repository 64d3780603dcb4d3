"""The interface of a trade. Shared code calls it, and never tests which trade it has."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from mga.errors import ImpossibleError
from mga.feeder import checker as feeder
from mga.feeder import refusals as feeder_refusals
from mga.liner import checker as liner
from mga.liner import tables as liner_tables
from mga.model.plan import Plan, Route, Tour
from mga.model.problem import Problem
from mga.model.violations import Violation
from mga.sheets import Sheet


def _nothing(*_: object) -> dict[str, Any]:
    return {}


class Trade(NamedTuple):
    # Measures routes, chooses what they leave open, and lists every rule that they break.
    check: Callable[[Problem, Iterable[Route]], Plan]
    # Yields the reasons for infeasibility that can be found without a search.
    refusals: Callable[[Problem], Iterator[Violation]]
    # The fields of `Sailing` that a plan may state: some of vessels, speed and cargo.
    choices: Callable[[Problem], tuple[str, ...]]
    # Describes the trade's own checks, for the line that begins "Feasible: checked".
    checked: Callable[[Problem, Plan], Iterator[str]]
    # The trade's own tables by title, and its extra keys in plan.json and in each tour there.
    sheets: Callable[[Problem, Plan], Mapping[str, Sheet]] = _nothing
    plan_keys: Callable[[Problem, Plan], dict[str, Any]] = _nothing
    tour_keys: Callable[[Problem, Tour], dict[str, Any]] = _nothing
    # Why the prover cannot handle this trade, or empty if it can.
    beyond_proof: str = ""


FEEDER = Trade(
    check=feeder.check,
    refusals=feeder_refusals.refusals,
    choices=feeder.choices,
    checked=feeder.checked,
)
LINER = Trade(
    check=liner.check,
    refusals=liner.refusals,
    choices=liner.choices,
    checked=liner_tables.checked,
    sheets=liner_tables.sheets,
    plan_keys=liner_tables.plan_keys,
    tour_keys=liner_tables.tour_keys,
    beyond_proof="a proof does not cover services, or cargo that may stay ashore",
)


def trade_of(problem: Problem) -> Trade:
    return LINER if problem.decides_quantities else FEEDER


def check(problem: Problem, routes: Iterable[Route]) -> Plan:
    """Measure the routes and list every rule that they break. An empty route does not sail.

    Where a route leaves them open, the best ships, speeds and quantities are chosen for it.
    """
    return trade_of(problem).check(problem, routes)


def refusal_of(problem: Problem) -> ImpossibleError | None:
    """Why no plan can exist, if that shows without a search. None proves nothing."""
    if (reason := next(trade_of(problem).refusals(problem), None)) is None:
        return None
    refusal = ImpossibleError(f"no plan can meet these limits: {reason}")
    refusal.rule, refusal.ports = reason.rule, reason.ports
    return refusal


def refuse_the_impossible(problem: Problem) -> None:
    if refusal := refusal_of(problem):
        raise refusal
