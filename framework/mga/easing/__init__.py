"""The limits of a problem that can be eased. Advice tries them, and the key `ease` applies them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from mga.easing.cargo_levers import cargo_levers, demand_levers
from mga.easing.fleet_levers import fleet_levers
from mga.easing.lever import Lever
from mga.easing.port_levers import port_levers, rule_levers
from mga.errors import InputError, suggest
from mga.liner.problem import LinerProblem
from mga.model.problem import Problem
from mga.tramp.problem import TrampProblem


def eased(problem: Problem, amounts: Mapping[str, float]) -> Problem:
    """Loosen each limit, which goes by its title in advice. A note tells each change."""
    for title, amount in amounts.items():
        levers = {lever.title: lever for lever in _levers_named_in(problem, title)}
        if (lever := levers.get(title)) is None:
            raise InputError(f"`ease` names {title!r}, which is no limit.{suggest(title, levers)}")
        problem = lever.loosen(problem, amount)
        problem = replace(problem, notes=(*problem.notes, f"eased: {lever.words(amount)}"))
    return problem


def _levers_named_in(problem: Problem, title: str) -> Iterator[Lever]:
    yield from (*rule_levers(problem), *fleet_levers(problem), *port_levers(problem, ()))
    for port, name in enumerate(problem.ports):
        yield from port_levers(problem, [port]) if name in title else ()
    if isinstance(problem, TrampProblem):
        yield from cargo_levers(problem, [one for one in problem.cargoes if one.name in title])
    if isinstance(problem, LinerProblem):
        yield from demand_levers(problem)
