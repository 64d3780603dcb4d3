"""The wording of each violation and each refusal, in a planner's terms.

A sentence about a tour has no subject, since "tour 2" is put in front of it later. The rules in
`rules/` and in plugins word their own violations.
"""

import string
from itertools import combinations
from typing import Any, NamedTuple

from mga.model.problem import Problem
from mga.model.violations import Violation
from mga.model.wording import duration_in_words, number, quantity, time_in_words


class Words(NamedTuple):
    rule: str  # the value of `Violation.rule`; if empty, the fact `name` is used
    sentence: str
    brief: str = ""  # a short label for the table row of the call at fault


# A field's format spec says how to show it: `length`, `cargo`, `hours`, `time`, `port`, `number`.
WORDS = {
    # What one tour breaks.
    "start": Words("start", "starts at {port:port}, but its class starts at {hub}"),
    "end": Words("end", "ends at {port:port}, but must end at {hub:port}"),
    "trips": Words(
        "trips",
        "calls at the hub {port:port} in the middle, which makes {value} trips "
        "where `trips` allows {limit:number}",
    ),
    "forbidden leg": Words(
        "forbidden-legs",
        "sails the forbidden leg from {origin:port} to {port:port}",
        "forbidden leg",
    ),
    "too short": Words(
        "min-length", "has a length of {value:length}, under the minimum of {limit:length}"
    ),
    "too long": Words(
        "max-length", "has a length of {value:length}, over the maximum of {limit:length}"
    ),
    "too slow": Words(
        "speed", "has a speed of {value:number}, under the minimum of {limit:number}"
    ),
    "too fast": Words("speed", "has a speed of {value:number}, over the maximum of {limit:number}"),
    "round trip": Words(
        "round-trip", "takes {value:hours}, which is {amount:hours} over the {limit:hours} allowed"
    ),
    "frequency": Words(
        "frequency",
        "takes {value:hours}, but with {ships} of its class it must be back in {limit:hours} "
        "to leave every {period:hours}",
    ),
    "overload": Words(
        "capacity",
        "leaves {port:port} with a load of {value:cargo}, over the maximum of {limit:cargo}",
        "{amount:number} over capacity",
    ),
    "other overload": Words(
        "capacities",
        "has a load of {value:number} {measure}, over the maximum of {limit:number}",
    ),
    "late": Words(
        "window", "reaches {port:port} {value:time}, {amount:hours} late", "{amount:hours} late"
    ),
    "late start": Words(
        "window", "starts at {port:port} {value:time}, {amount:hours} late", "{amount:hours} late"
    ),
    "unavailable": Words(
        "availability",
        "ends at {port:port} {value:time}, {amount:hours} after its vessel drops out",
        "no longer available",
    ),
    "canal draft": Words(
        "canal-draft", "draws {value:number}, but the way to {port:port} allows {limit:number}"
    ),
    "rule": Words("", "breaks the rule {name!r} by {amount:number}{summary}"),
    "rule at port": Words("", "breaks the rule {name!r} at {port:port}{summary}"),
    # What a whole plan breaks.
    "dropped out": Words(
        "availability", "the ship of tour {tour} drops out, and makes no more calls"
    ),
    "left out": Words("coverage", "{port:port} is left out", "must be called at"),
    "repeated call": Words(
        "coverage", "{port:port} is called at {calls} times", "also on another tour"
    ),
    "locked port": Words(
        "lock",
        "{port:port} is locked to one vessel, but {tours} tours call there",
        "also on another tour",
    ),
    "too few vessels": Words(
        "vessels",
        "the number of vessels that sail is {value:number}, under the minimum of {limit:number}",
    ),
    "too many vessels": Words(
        "vessels",
        "the number of vessels that sail is {value:number}, over the maximum of {limit:number}",
    ),
    "fleet": Words("fleet", "{value} vessels of class {name} sail, but there are {limit:number}"),
    "not landed": Words(
        "quantities", "{amount:cargo} of the {way} of {port:port} is picked up, but reaches no hub"
    ),
    "too much cargo": Words(
        "quantities", "{value:cargo} is carried, but the {way} of {port:port}{via} is {limit:cargo}"
    ),
    "half carried": Words(
        "quantities",
        "{amount:cargo} of the {way} of {port:port} changes ship at the hub, "
        "but sails only one of its two legs",
    ),
    "left ashore": Words("quantities", "{amount:cargo} of the {way} of {port:port} stays ashore"),
    # What a tramp's tour or plan breaks.
    "late work": Words(
        "window",
        "begins to {action} {cargo} at {port:port} {value:time}, {amount:hours} late",
        "{amount:hours} late",
    ),
    "loaded again": Words("cargo", "loads {cargo}, which is already loaded", "already loaded"),
    "not aboard": Words("cargo", "discharges {cargo}, which it has not on board", "not on board"),
    "not discharged": Words("cargo", "never discharges {cargo}", "{cargo} stays on board"),
    "cargo of another class": Words(
        "classes", "carries {cargo}, which its class may not take", "not for this class"
    ),
    "number of calls": Words("calls-per-tour", "makes {value} calls, against a limit of {limit:g}"),
    "cargo left": Words("coverage", "cargo {cargo} must be carried, but is left"),
    "cargo twice": Words("coverage", "cargo {cargo} is discharged by {tours} tours"),
    "lock divided": Words("lock", "{lock} is for one ship, but {tours} tours share its cargo"),
    "lock on another": Words("lock", "carries the cargo of {lock}, which is for {vessel}"),
    "past changed": Words(
        "under-way", "does not begin with what its ship has done, or is bound to"
    ),
    "ship withdrawn": Words("under-way", "the ship of tour {tour} is under way, but has no tour"),
    "lock reordered": Words("lock", "does not keep to the order of {lock}"),
    "two locks": Words("lock", "serves {other} and {lock}, which are for different ships"),
    # What a liner's service or flow breaks, and why a required cargo cannot be carried.
    "repeated calls": Words(
        "repeated-calls", "repeats {value} of its calls, where `repeated_calls` allows {limit}"
    ),
    "service lost": Words("lock", "no service keeps {lock}"),
    "broken path": Words("flows", "the rides of {cargo} do not join its two ports"),
    "no transshipment": Words(
        "transshipment", "{cargo} changes ship at {port:port}, where that is not allowed"
    ),
    "transshipments": Words(
        "transshipment", "{cargo} has {value} changes of ship, over the maximum of {limit}"
    ),
    "transit": Words("transit", "{cargo} takes {value:hours}, over the {limit:hours} allowed"),
    "more than there is": Words(
        "quantities", "{value:cargo} of {cargo} is carried, but there is only {limit:cargo}"
    ),
    "stays ashore": Words("coverage", "{amount:cargo} of {cargo} must be carried, but is left"),
    "no class calls": Words(
        "coverage", "{cargo} must be carried, but no vessel class may call at {port:port}"
    ),
    "no legs": Words("forbidden-legs", "{cargo} must be carried, but no allowed legs lead there"),
    "too far to go": Words(
        "transit", "{cargo} must be carried in {limit:hours}, but needs {value:hours} at full speed"
    ),
    # Why no vessel can serve a port. The port's name is put before these.
    "no way": Words("forbidden-legs", "has no way to it"),
    "out of range": Words(
        "max-length", "needs a tour of {value:length}, over the maximum length of {limit:length}"
    ),
    "cargo too large": Words(
        "capacity",
        "has a cargo of {value:cargo}, over the capacity of {limit:cargo} "
        "(split_cargo would share it among several calls)",
    ),
    "barred": Words("", "cannot be called at under the rule {name!r}"),
    "closes too soon": Words(
        "window",
        "can first be reached {value:time}, {amount:hours} after it closes {limit:time}{hint}",
    ),
    "hub closes": Words(
        "window", "lets a vessel be back only {value:time}, but the hub closes {limit:time}{hint}"
    ),
    "drops out": Words(
        "availability", "lets a tour end only {value:time}, but the vessel drops out {limit:time}"
    ),
    "too far": Words(
        "round-trip", "needs a round trip of {value:hours}, over the {limit:hours} allowed"
    ),
    # Why no plan can exist.
    "no vessel": Words("fleet", "{port:port} must be called at, but the fleet has no vessel"),
    "unreachable": Words(
        "forbidden-legs", "no allowed legs lead from the hub to {port:port} and back"
    ),
    "too few ports": Words(
        "vessels", "{value} vessels must sail, but there are only {limit} ports to call at"
    ),
    "fleet too small": Words("fleet", "{value} vessels must sail, but there are only {limit}"),
    "calls": Words(
        "calls-per-tour",
        "{count} ports cannot be shared among {vessels} vessels with {calls} calls each",
    ),
    "total cargo": Words(
        "capacity", "the total {way} is {value:cargo}, but the whole fleet carries {limit:cargo}"
    ),
    "total length": Words(
        "max-length",
        "the tours add up to at least {value:length}, "
        "but at most {tours} of them may sail, for {limit:length} together",
    ),
    "total minimum": Words(
        "min-length",
        "the minimum length asks for {value:length} in all, "
        "but no plan with one call at each port can exceed {limit:length}",
    ),
    "locks on vessels": Words("lock", "the locks are on {value} vessels, but {limit} may sail"),
    "locks on a class": Words(
        "lock", "the locks need {value} of {name}, but the fleet has {limit:number}"
    ),
    "locked apart": Words(
        "lock", "{one} and {other} go together, but are locked to different vessels"
    ),
    "locked together": Words("lock", "{one} and {other} must be apart, but {lock} joins them"),
    "locked order": Words(
        "lock", "{one} must come before {other}, but the call at {other} is already made"
    ),
    # What a locked vessel breaks, whatever else is planned.
    "locked calls": Words(
        "calls-per-tour", "makes {value} calls, over the maximum of {limit:number}"
    ),
    "locked trips": Words("trips", "makes {value} trips, where `trips` allows {limit:number}"),
    "locked length": Words(
        "max-length", "has sailed {value:length} by {port:port}, over the maximum of {limit:length}"
    ),
    "locked cargo": Words(
        "capacity", "has a {way} of {value:cargo} for {calls}, but takes {limit:cargo}"
    ),
    "locked and barred": Words("", "cannot call at {port:port} under the rule {name!r}"),
}


def violation(problem: Problem, case: str, *, stop: int | None = None, **facts: Any) -> Violation:
    """Build the violation `WORDS[case]`. Given a `value` and a `limit`, `amount` is their gap."""
    rule, sentence, brief = WORDS[case]
    if "limit" in facts:
        facts["amount"] = abs(facts["value"] - facts["limit"])
    formatter, ports = _Formatter(problem, facts), [facts["port"]] if "port" in facts else []
    sentence, brief = formatter.format(sentence, **facts), formatter.format(brief, **facts)
    return Violation(sentence, rule or facts["name"], None, stop, facts.get("amount"), ports, brief)


class _Formatter(string.Formatter):
    def __init__(self, problem: Problem, facts: dict[str, Any]) -> None:
        self._problem, self._port = problem, facts.get("port")
        # Rounding must not make a value look equal to the limit that it breaks.
        figures = [facts[key] for key in ("value", "limit") if key in facts]
        self._is_close = any(
            number(one) == number(other) for one, other in combinations(figures, 2)
        )

    def format_field(self, value: Any, format_spec: str) -> str:
        problem = self._problem
        units = {"length": problem.unit, "cargo": problem.cargo_unit, "number": ""}
        if (unit := units.get(format_spec)) is not None:
            return f"{value:,.12g} {unit}".rstrip() if self._is_close else quantity(value, unit)
        if format_spec == "time":
            return time_in_words(problem, value, self._port)
        if format_spec == "hours":
            return duration_in_words(value)
        return problem.ports[value] if format_spec == "port" else format(value, format_spec)
