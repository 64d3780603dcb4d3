"""The trades, and what each supplies. Shared code asks the trade, and never which one it is."""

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
    # The reasons, if any show without a search, why no plan can exist.
    refusals: Callable[[Problem], Iterator[Violation]]
    # The fields of `Sailing` that a plan may state: some of vessels, speed and cargo.
    choices: Callable[[Problem], tuple[str, ...]]
    # The words for its own checks, which follow "Feasible: checked".
    checked: Callable[[Problem, Plan], Iterator[str]]
    # The tables that only it shows, by title, and its own keys of plan.json and of each tour there.
    sheets: Callable[[Problem, Plan], Mapping[str, Sheet]] = _nothing
    plan_keys: Callable[[Problem, Plan], dict[str, Any]] = _nothing
    tour_keys: Callable[[Problem, Tour], dict[str, Any]] = _nothing
    # Why the proof cannot take its problems, if it cannot.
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


def refuse_the_impossible(problem: Problem) -> None:
    """Raise an ImpossibleError if no plan can exist. If it raises none, that proves nothing."""
    for reason in trade_of(problem).refusals(problem):
        refusal = ImpossibleError(f"no plan can meet these limits: {reason}")
        refusal.rule, refusal.ports = reason.rule, reason.ports
        raise refusal
