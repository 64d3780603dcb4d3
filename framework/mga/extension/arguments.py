"""The arguments that a component may ask for, each with the expression that computes it.

The expressions are pasted into the component's adapter (see `kernel/adapters.py`). They can use
`run`, `state` and four numbers, `first`, `second`, `size` and `count`, whose meaning depends on the
kind of component.
"""

GENOME_ARGUMENTS = {
    "genome": "genome_at(run, first)",
    "other": "genome_at(run, second)",
    "parent": "genome_at(run, second)",
    "rng": "run.rng",
    "instance": "run.instance",
    "rates": "run.rates",
    "scratch": "run.scratch",
    "spare": "genome_in(run.instance, run.kept[SPARE])",
    "laden": "LADEN",
    "run": "run",
    "genes": "genes_of(run.instance, genome_at(run, first))",
    "other_genes": "genes_of(run.instance, genome_at(run, second))",
    "generation": "max(run.status.generation, 1)",
    "budget_spent": "budget_spent(run)",
    "cooled": "run.status.cooled",
}
MOVE_ARGUMENTS = {"network": "state", "rng": "run.rng"}
GENES = {"genes", "other_genes"}
SELECTION_ARGUMENTS = {
    "costs": "array_at(first, size, FLOAT)",
    "chosen": "array_at(second, count, INT)",
    "rng": "run.rng",
    "population": "candidates_of(run, size)",
    **{name: GENOME_ARGUMENTS[name] for name in ("instance", "run", "scratch")},
    **{name: GENOME_ARGUMENTS[name] for name in ("generation", "budget_spent")},
}
PENALTY_ARGUMENTS = {
    "generation": GENOME_ARGUMENTS["generation"],
    "last_rate": "run.rates[first]",
    "feasible_share": "run.status.feasible[first] / max(run.status.samples, 1)",
    "kind": "first",
    **{name: GENOME_ARGUMENTS[name] for name in ("budget_spent", "rng", "instance", "run")},
}
# For a rule, `first` is the number of stops, `second` is the position after the last call, `size`
# is the vessel class, and `count` is the number of ships.
RULE_ARGUMENTS = {
    "tour": "part_of(run.stops, 1, second)",
    "stops": "part_of(run.stops, 0, first)",
    "port": "",  # a rule that asks for this is tabulated for every port before the search
    "calls": "calls_among(state.voyage, part_of(run.stops, 1, second))",
    "ports": "state.ports",
    "vessel": "state.classes[size]",
    "distances": "state.distances",
    "data": "state.data",
    "length": "sailed_length(state.voyage, part_of(run.stops, 0, first), size, count)",
    "arrivals": "part_of(state.voyage.arrivals, 1, second)",
    "departures": "part_of(state.voyage.departures, 1, second)",
    "loads": "part_of(state.voyage.loads, 1, second)",
    "delivered": "part_of(state.voyage.delivered, 1, second)",
    "picked_up": "part_of(state.voyage.picked_up, 1, second)",
    "ships": "count",
    "times_of_day": "part_of(state.voyage.times_of_day, 1, second)",
    "weekdays": "part_of(state.voyage.weekdays, 1, second)",
    "sailed_speed": "state.voyage.steaming[0]",
    "fuel_burnt": "state.voyage.steaming[1]",
    "fuel_burnt_at_sea": "state.voyage.steaming[2]",
    "voyage": "state.voyage",  # for the built-in rules that work out times by themselves
    "activities": "part_of(state.voyage.activities, 1, second)",
    "cargo": "state.cargo",
}
# Without hubs, a tour is in a log before its rules are called, so they need not work out these.
LOGGED_ARGUMENTS = {"calls": "int(state.voyage.steaming[3])", "length": "state.voyage.steaming[4]"}
CLOCK, STEAMING = {"times_of_day", "weekdays"}, ("sailed_speed", "fuel_burnt", "fuel_burnt_at_sea")
AS_SAILED = {*CLOCK, *STEAMING}
TIMES = {"arrivals", "departures", *AS_SAILED}  # the arguments that need a tour's timetable
CARGO = {"loads", "delivered", "picked_up"}
# These arguments were added after the first release. An older plugin may have a parameter of the
# same name, which then stays a parameter.
LATER_ARGUMENTS = {*GENES, "generation", "budget_spent", "cooled", *AS_SAILED, "activities"}
LATER_ARGUMENTS |= {"designer", "pause"}
_LATER_BY_KIND = {
    "penalty": PENALTY_ARGUMENTS.keys() - {"generation", "last_rate", "feasible_share"},
    "selection": SELECTION_ARGUMENTS.keys() - {"costs", "chosen", "rng"},
}


def later_arguments(kind: str) -> set[str]:
    return _LATER_BY_KIND.get(kind, LATER_ARGUMENTS)
