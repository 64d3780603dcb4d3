"""The limits of single ports, and the rules that can only be dropped."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from mga.easing.lever import FAR, Lever, exactly, step_for
from mga.errors import some_of
from mga.foundation.openings import DAY, Openings
from mga.model.delays import commitments_of
from mga.model.foundations import classes_taken_at
from mga.model.locks import Lock
from mga.model.problem import GROUP_KEYS, Problem
from mga.model.validation import is_stated

_QUARTER_HOUR = 0.25
_MOST_LEFT_OUT = 4  # ports for which that is tried


def port_levers(problem: Problem, suspects: Sequence[int]) -> Iterator[Lever]:
    """For these ports, the likeliest first."""
    closing = [port for port in range(len(problem.ports)) if _closes(problem, port) < math.inf]
    for port in suspects:
        name = problem.ports[port]
        if port in closing:
            yield _closing_later(problem, [port], name)
        yield from _at_port(problem, port, name)
    if len(closing) > 1:
        yield replace(_closing_later(problem, closing, "every port"), is_broad=True)
    settled = {call for _, one in commitments_of(problem) for call in one.own}
    required = [port for port in suspects if problem.hubs and problem.required[port]]
    for port in [port for port in required if problem.ports[port] not in settled][:_MOST_LEFT_OUT]:
        name = problem.ports[port]
        lever = switch("only", f"the call at {name}", f"leave out {name}", partial(_without, port))
        yield replace(lever, combines=False)


def rule_levers(problem: Problem) -> Iterator[Lever]:
    for lock in problem.locks:
        # Calls that are made cannot be undone, so only the rest of a lock may be dropped.
        made = lock._replace(tour=(), pin=())
        if rest := [
            *dict.fromkeys(one for one in lock.calls(problem.hub_names) if one not in lock.made)
        ]:
            title = f"the lock on {some_of(rest)}" if lock.made else str(lock)
            yield switch("locks", title, f"drop {title}", partial(_unlocked, lock, made))
    titles = list[tuple[str, object, str]]()
    for key in GROUP_KEYS:
        titles += ((key, group, f"`{key}` for {some_of(group)}") for group in getattr(problem, key))
    for rule in problem.own_rules:
        titles.append(("own_rules", rule, f"the rule {rule.component.name!r}"))
    for key, entry, title in titles:
        limit = key.removeprefix("own_")
        yield switch(limit, title, f"drop {title}", partial(_dropped, key, entry))


def switch(limit: str, title: str, words: str, change: Callable[..., Problem]) -> Lever:
    return Lever(limit, title, lambda problem, _: change(problem), lambda _: words)


def _unlocked(lock: Lock, made: Lock, problem: Problem) -> Problem:
    locks = (made if one == lock else one for one in problem.locks)
    return replace(problem, locks=tuple(one for one in locks if one.ports))


def _dropped(key: str, entry: object, problem: Problem) -> Problem:
    kept: dict[str, Any] = {key: tuple(one for one in getattr(problem, key) if one != entry)}
    return replace(problem, **kept)


def _without(port: int, problem: Problem) -> Problem:
    name, groups = problem.ports[port], dict[str, Any]()
    for key in GROUP_KEYS:
        rest = ([one for one in group if one != name] for group in getattr(problem, key))
        groups[key] = tuple(tuple(group) for group in rest if group[1:])
    return problem.taking([other for other in range(len(problem.ports)) if other != port], **groups)


def _at_port(problem: Problem, port: int, name: str) -> Iterator[Lever]:
    needs, (windows, period, _) = problem.needs[port], problem.openings[port]
    if opens := period or windows[0][0]:
        earlier = partial(_widened, [port], later=False)
        words = in_hours(f"{name} opens", "earlier")
        yield Lever(
            "earliest", f"the opening of {name}", earlier, words, *hours_scale(opens, opens)
        )
    if ready := float(problem.cargo_ready[port]):

        def sooner(own: Problem, hours: float) -> Problem:
            return _with_cell("cargo_ready", port, max(ready - hours, 0), own)

        words = in_hours(f"the cargo for {name} is ready", "earlier")
        yield Lever(
            "cargo_ready", f"the cargo for {name}", sooner, words, *hours_scale(ready, ready)
        )
    if (lack := max(vessel.draft for vessel in problem.fleet) - needs.draft) > 0:
        step = step_for(needs.draft)

        def deeper(amount: float) -> str:
            depths = f"{exactly(needs.draft + amount)} in place of {exactly(needs.draft)}"
            return f"{exactly(amount)} more draft allowed at {name}: {depths}"

        title, deepen = f"the draft at {name}", partial(_deepened, port)
        yield Lever("draft", title, deepen, deeper, needs.draft or 1, step, lack + step)
    if port in classes_taken_at(problem):
        opened = partial(_with_cell, "classes", port, None)
        yield switch("classes", f"the classes at {name}", f"let any class call at {name}", opened)


def _deepened(port: int, problem: Problem, amount: float) -> Problem:
    needs = list(problem.needs)
    needs[port] = needs[port]._replace(draft=round(needs[port].draft + amount, 9))
    return replace(problem, needs=tuple(needs))


def _with_cell(column: str, port: int, value: object, problem: Problem) -> Problem:
    values = list(problem.port_columns[column])
    values[port] = value
    return replace(problem, port_columns={**problem.port_columns, column: values})


def _closes(problem: Problem, port: int) -> float:
    return max(closes for _, closes in problem.openings[port].windows)


def _closing_later(problem: Problem, ports: Sequence[int], name: str) -> Lever:
    periods = [problem.openings[port].period for port in ports]
    closes = min(_closes(problem, port) for port in ports)
    most = max(periods) if all(periods) else FAR * max(closes, DAY)
    later, words = partial(_widened, ports, later=True), in_hours(f"{name} closes", "later")
    return Lever("latest", f"the closing of {name}", later, words, *hours_scale(closes, most))


def in_hours(what: str, way: str) -> Callable[[float], str]:
    return lambda hours: f"{what} {exactly(hours, 'h')} {way}"


def hours_scale(hour: float, most: float) -> tuple[float, float, float]:
    """The size, step and most of a lever that moves this hour."""
    return max(hour, DAY), _QUARTER_HOUR, most + _QUARTER_HOUR


def _widened(ports: Sequence[int], problem: Problem, hours: float, later: bool) -> Problem:
    needs, (before, after) = list(problem.needs), (0, hours) if later else (hours, 0)
    for port in ports:
        own = needs[port]
        needs[port] = own._replace(
            earliest=max(own.earliest - before, 0), latest=own.latest + after
        )
    columns = dict(problem.port_columns)
    if "openings" in columns:
        stated = list(columns["openings"])
        for port in (port for port in ports if is_stated(stated[port])):
            windows, period, _ = stated[port]
            moved = [(opens - before, closes + after) for opens, closes in windows]
            stated[port] = stated[port]._replace(windows=Openings.of(moved, period).windows)
        columns["openings"] = stated
    return replace(problem, needs=tuple(needs), port_columns=columns)
