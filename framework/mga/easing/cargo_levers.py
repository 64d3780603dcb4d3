"""The limits of a tramp's or a liner's cargoes, and when a tramp's ships are free."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from mga.easing.lever import FAR, Lever
from mga.easing.port_levers import hours_scale, in_hours, switch
from mga.errors import ImpossibleError, InputError
from mga.foundation.cargo import Cargo
from mga.foundation.limits import Limits
from mga.foundation.openings import DAY
from mga.liner.problem import LinerProblem
from mga.model.plan import Plan
from mga.tramp.obstacles import obstacle_to
from mga.tramp.problem import TrampProblem

_MOST_SUSPECTS = 6
_WINDOWS = {"load_window": "the laycan", "discharge_window": "the discharge window"}


def cargo_levers(problem: TrampProblem, suspects: Sequence[Cargo]) -> Iterator[Lever]:
    for cargo in suspects:
        for key, what in _WINDOWS.items():
            if (closes := getattr(cargo, key).max) < math.inf:
                yield _ending_later([cargo.number], key, f"{what} of {cargo.name}", closes)
        if cargo.classes is not None:
            opened = partial(_changed, [cargo.number], {"classes": None})
            words = f"let any ship take {cargo.name}"
            yield switch("classes", f"the ships for {cargo.name}", words, opened)
        if not cargo.aboard:
            optional = partial(_made_optional, cargo.number)
            words = f"let {cargo.name} be left, or relet"
            yield replace(
                switch("only", f"the duty to carry {cargo.name}", words, optional), combines=False
            )
    for key, what in _WINDOWS.items():
        limited = {
            one.number: end for one in problem.cargoes if (end := getattr(one, key).max) < math.inf
        }
        if len(limited) > 1:
            lever = _ending_later(
                list(limited), key, f"{what} of every cargo", min(limited.values())
            )
            yield replace(lever, is_broad=True)
    yield from _ship_levers(problem)


def suspect_cargoes(
    problem: TrampProblem, closest: Plan | None, refusal: ImpossibleError | None
) -> list[Cargo]:
    """First required cargoes that no ship can take, then those left or late, then any."""
    required = list(filter(problem.is_required, problem.cargoes))
    suspects = [cargo for cargo in required if refusal and obstacle_to(problem, cargo)]
    if closest:
        carried = {abs(activity) for tour in closest.tours for activity in tour.route.calls}
        suspects += (cargo for cargo in required if cargo.number not in carried)
        at_fault = dict.fromkeys(one.tour for one in closest.violations if one.tour is not None)
        suspects += (
            problem.cargo_in(one) for at in at_fault for one in closest.tours[at].route.calls
        )
    return list(dict.fromkeys((*suspects, *required)))[:_MOST_SUSPECTS]


def _ending_later(numbers: list[int], key: str, title: str, closes: float) -> Lever:
    def loosen(problem: Any, hours: float) -> TrampProblem:
        cargoes = list(problem.cargoes)
        for at in numbers:
            opens, closes = getattr(cargoes[at - 1], key)
            cargoes[at - 1] = cargoes[at - 1]._replace(**{key: Limits(opens, closes + hours)})
        return replace(problem, cargoes=tuple(cargoes))  # type: ignore[no-any-return]

    scale = hours_scale(closes, FAR * max(closes, DAY))
    return Lever(key, title, loosen, in_hours(f"{title} ends", "later"), *scale)


def _changed(numbers: list[int], changes: dict[str, Any], problem: TrampProblem) -> TrampProblem:
    cargoes = (one._replace(**changes) if one.number in numbers else one for one in problem.cargoes)
    return replace(problem, cargoes=tuple(cargoes))


def _made_optional(number: int, problem: TrampProblem) -> TrampProblem:
    changed = _changed([number], {"required": False}, problem)
    if changed.is_required(changed.cargo_in(number)):
        raise InputError("a lock holds the cargo")
    return changed


def _ship_levers(problem: TrampProblem) -> Iterator[Lever]:
    def moved(number: int, key: str, sign: int, own: Any, hours: float) -> Any:
        fleet = list(own.fleet)
        hour = max(getattr(fleet[number], key) + sign * hours, 0)
        fleet[number] = fleet[number]._replace(**{key: hour})
        return replace(own, fleet=tuple(fleet))

    for number, vessel in enumerate(problem.fleet):
        name = vessel.name or "the ships"
        if vessel.count and (hour := vessel.available_from):
            sooner, words = (
                partial(moved, number, "available_from", -1),
                in_hours(f"{name} comes free", "earlier"),
            )
            yield Lever(
                "available_from",
                f"the open date of {name}",
                sooner,
                words,
                *hours_scale(hour, hour),
            )
        if vessel.count and (hour := vessel.available_until) < math.inf:
            later, words = (
                partial(moved, number, "available_until", 1),
                in_hours(f"{name} drops out", "later"),
            )
            yield Lever(
                "available_until",
                f"the last day of {name}",
                later,
                words,
                *hours_scale(hour, FAR * max(hour, DAY)),
            )


def demand_levers(problem: LinerProblem) -> Iterator[Lever]:
    """A liner's required cargo may take longer, change ship more freely, or stay ashore."""

    def changed(key: str, value: object, own: LinerProblem) -> LinerProblem:
        change: dict[str, Any] = {key: value}
        cargoes = (one._replace(**change) if own.is_required(one) else one for one in own.cargoes)
        return replace(own, cargoes=tuple(cargoes))

    if any(one.max_transit < math.inf for one in problem.cargoes if problem.is_required(one)):
        title = "the transit times of required cargo"
        yield switch(
            "max_transit", title, f"drop {title}", partial(changed, "max_transit", math.inf)
        )
    if problem.must_carry.any():
        if problem.max_transshipments is not None:
            title, freed = "the limit on changes of ship", partial(replace, max_transshipments=None)
            yield switch("max_transshipments", title, f"drop {title}", freed)
        words, optional = "let required cargo stay ashore", partial(changed, "required", False)
        yield replace(switch("required", "the required cargo", words, optional), combines=False)
