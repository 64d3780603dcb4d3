"""Building a Problem from a scenario's settings and the files that they name."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mga.errors import InputError
from mga.extension.components import Component, Configured
from mga.liner.problem import LinerProblem
from mga.model.carbon import fuel_of
from mga.model.delays import commitments_of
from mga.model.foundations import cargo_of
from mga.model.lots import lots_of
from mga.model.needs import MONEY
from mga.model.problem import GROUP_KEYS, TARIFF_KEYS, Limits, PortNeeds, Problem, objectives_in
from mga.model.validation import is_stated
from mga.model.wording import listed, time_in_words
from mga.progress import Progress
from mga.readers.contents import Contents
from mga.readers.ledger import CargoMeasures
from mga.scenario.assembly.calendar import with_calendar, with_clock_changes
from mga.scenario.assembly.cargo import ports_of, read_flows, with_flows
from mga.scenario.assembly.cargo_book import CargoBook
from mga.scenario.assembly.distances import goes_by_sea, measure, settle_unit
from mga.scenario.assembly.files import Files
from mga.scenario.assembly.fleet import gather_fleet
from mga.scenario.assembly.liner import (
    LINER_KEYS,
    Demand,
    demand_in_words,
    liner_rules,
    on_demand,
    with_demand,
)
from mga.scenario.assembly.locks import with_locks
from mga.scenario.assembly.matching import other_names
from mga.scenario.assembly.own_rules import groups_in, on_missing_columns, with_known_classes
from mga.scenario.assembly.ports import gather_ports
from mga.scenario.assembly.remarks import (
    on_carbon_and_delays,
    on_distances,
    on_idle_settings,
    on_tariffs,
)
from mga.scenario.assembly.splitting import split_by_hub, split_cargo, with_transshipment_hubs
from mga.scenario.assembly.tramp import cargo_in_words, on_cargoes, tramp_rules, with_cargoes
from mga.scenario.settings.problem import ProblemSettings
from mga.sea.passages import find_passage
from mga.tramp.problem import TrampProblem

_RANGES = ("vessels", "tour_length", "calls_per_tour")
_GROUPS = (*GROUP_KEYS, "own_rules", "locks")
_VALUES = ("objective", "max_round_trip", "fuel_price", "co2_per_tonne")
_SERVICES = ("service_every", "rejection_cost")
_TARIFFS = (*TARIFF_KEYS, "revenue", "late_cost")


def load_problem(
    settings: ProblemSettings,
    *,
    name: str,
    folder: Path,
    readers: Sequence[Component],
    base: Problem | None = None,
    progress: Progress | None = None,
    frame: Any = None,
    meanwhile: Callable[[Problem], None] | None = None,
    rules: Sequence[Configured] = (),
) -> Problem:
    """Read the files, or start from a generated `base`, and apply the rules that are stated.

    `ports` or `distances` alone may name a file of any kind, so a caller need not know which.
    A `frame` is a labelled table in memory, which takes that file's place. Sea distances take a
    while to measure, so `meanwhile` is first called with a copy of the problem that has dummy
    distances, for which the caller can start compiling.
    """
    files = Files(settings, folder, readers, list(base.notes if base else ()), frame, rules)
    try:
        problem = _assemble(files, name, base, progress, meanwhile)
    except InputError as error:
        # The missing data may be in a column whose heading was not understood, so list those.
        if not error.line and "`columns`" not in error.cause and (unused := files.ledger.unused):
            note = files.ledger.unused_note(most=max(12, sum(bool(one.near) for one in unused)))
            error.cause = f"{error.cause.rstrip('.')}. {note[0].upper()}{note[1:]}"
        raise
    if not problem.hubs:
        return with_locks(problem, settings, folder)
    if settings.cargo and problem.hubs > 1:
        problem = with_transshipment_hubs(problem)
        problem = problem if problem.decides_quantities else split_by_hub(problem)
    if settings.split_cargo and not problem.decides_quantities:
        largest = None if settings.split_cargo is True else settings.split_cargo
        problem = split_cargo(problem, largest)
    return with_locks(problem, settings, folder)


def _assemble(
    files: Files,
    name: str,
    base: Problem | None,
    progress: Progress | None,
    meanwhile: Callable[[Problem], None] | None,
) -> Problem:
    settings, ledger = files.settings, files.ledger
    ports = _ports_and_cargo(files, _as_contents(base) if base else None)
    kind = TrampProblem if "cargoes" in ports.rules else Problem
    ports = with_calendar(ports, files)
    unit = settle_unit(ports, files)
    rules = _rules(ports, files)
    ledger.refuse_unknown_meanings()
    with_distances = partial(
        LinerProblem if settings.trade == "liner" else kind,
        ports=tuple(ports.names),
        name=name,
        needs=tuple(_needs(ports, settings.port_hours)),
        positions=ports.positions,
        geographic=ports.geographic,
        unit=unit,
        **rules,
    )
    if meanwhile and goes_by_sea(ports, files):
        meanwhile(with_distances(distances=np.ones((len(ports.names),) * 2)))
    problem = with_distances(**measure(ports, unit, files, progress, rules["class_columns"]))
    problem = with_clock_changes(problem, files.notes)
    _refuse_unlimited_measures(problem, ledger.cargo)
    _refuse_contradictions(problem, settings)
    notes = [ledger.unused_note(), *ledger.idle_entries(), *files.notes]
    notes += () if base else on_distances(problem.distances, ports, settings)
    notes += on_idle_settings(problem, settings, ledger)
    notes += on_missing_columns(problem)
    notes += on_tariffs(problem, settings)
    notes += on_carbon_and_delays(problem)
    notes += on_cargoes(problem) if isinstance(problem, TrampProblem) else ()
    notes += on_demand(problem) if isinstance(problem, LinerProblem) else ()
    return replace(
        problem,
        notes=tuple(filter(None, notes)),
        conversions=tuple(ledger.conversions),
        cargo_unit=ledger.unit_name("cargo"),
        currency=ledger.unit_name("money"),
        aliases=other_names(ports),
    )


def _ports_and_cargo(files: Files, generated: Contents | None) -> Contents:
    """A feeder's cargo becomes needs of the ports. Other trades get theirs as `cargoes`."""
    settings = files.settings
    if settings.trade == "liner":
        if not settings.cargo:
            raise InputError(
                "`trade: liner` needs `cargo`, a table of origin, destination and quantity"
            )
        demand = Demand(files, settings.cargo)
        return with_demand(gather_ports(files, (), generated, demand), files, demand)
    if idle := [f"`{key}`" for key in LINER_KEYS if getattr(settings, key) is not None]:
        files.notes.append(f"not used without `trade: liner`: {', '.join(idle)}")
    book = (
        CargoBook(files, settings.cargo) if settings.cargo and settings.trade == "tramp" else None
    )
    flows = read_flows(files.open(settings.cargo)) if settings.cargo and not book else []
    ports = gather_ports(files, ports_of(flows), generated, book)
    if book or "cargoes" in ports.rules:
        return with_cargoes(ports, files, book)
    if settings.trade == "tramp":
        raise InputError(
            "`trade: tramp` needs `cargo`, a table of load port, discharge port and quantity"
        )
    if settings.class_legs:
        files.notes.append("`class_legs` is not used, since it is for `trade: tramp`")
    if flows:
        return with_flows(ports, flows, settings, files.notes, files.ledger.unit_name("cargo"))
    return ports


def describe(problem: Problem) -> str:
    """Sum up in one line what was read, so that the user can spot a misreading."""
    parts = [
        f"{len(problem.ports):,} ports",
        f"hub{'s' * (problem.hubs > 1)} {listed(problem.hub_names)}"
        if problem.hubs
        else "a liner network"
        if isinstance(problem, LinerProblem)
        else "tramp ships",
        f"{'symmetric' if problem.symmetric else 'asymmetric'} distances"
        + (f" in {problem.unit}" if problem.unit else " with no unit stated"),
    ]
    if "forbidden-legs" in problem.rules:
        parts.append(f"forbidden legs: {sum(np.isinf(row).sum() for row in problem.distances):,}")
    if isinstance(problem, TrampProblem):
        parts += cargo_in_words(problem)
    elif isinstance(problem, LinerProblem):
        parts += demand_in_words(problem)
    elif problem.has_cargo:
        delivery, pickup = np.sum([needs[:2] for needs in problem.needs[problem.hubs :]], axis=0)
        unit = f" {problem.cargo_unit}".rstrip()
        parts.append(f"{delivery:.10g}{unit} to deliver and {pickup:.10g}{unit} to pick up")
    if (classes := len({one.name or at for at, one in enumerate(problem.fleet)})) > 1:
        parts.append(f"{classes} vessel classes")
    if problem.other_measures:
        parts.append(f"cargo also in {' and '.join(problem.other_measures)}")
    if problem.has_windows:
        parts.append("time windows")
    if optional := int(np.isfinite(problem.prizes).sum()):
        parts.append(f"optional calls: {optional:,}")
    if "trips" in problem.rules:
        parts.append("several trips")
    if problem.service_every:
        intervals = getattr(problem, "intervals", [problem.service_every])
        parts.append(f"services every {' or '.join(f'{one:g}' for one in intervals)} hours")
    if ships := [one for _, one in commitments_of(problem)]:
        under_way = sum(bool(one.log) for one in ships)
        parts += [
            f"{under_way} of {len(ships)} tours begun {time_in_words(problem, ships[0].now)}"
        ] * bool(ships[0].now)
    if problem.locks:
        parts.append(f"locked vessels: {len(problem.locks)}")
    parts += (f"the rule {getattr(rule, 'component', rule).name}" for rule in problem.own_rules)
    converted = f"; converted {', '.join(problem.conversions)}" if problem.conversions else ""
    return ", ".join(parts) + converted


def _as_contents(problem: Problem) -> Contents:
    kept = (
        *_RANGES,
        *_VALUES,
        *_SERVICES,
        *_GROUPS,
        "fleet",
        "class_columns",
        "trips",
        "avoid",
        "optimum",
        *("cargoes", "cargo_columns", "class_tables") * isinstance(problem, TrampProblem),
    )
    columns = zip(PortNeeds._fields, np.array(problem.needs, float).T, PortNeeds(), strict=True)
    return Contents(
        problem.ports,
        problem.distances.copy(),
        problem.positions,
        problem.geographic,
        needs={need: values for need, values, default in columns if (values != default).any()},
        unit=problem.unit,
        rules={key: getattr(problem, key) for key in kept},
        columns=problem.port_columns,
        ways=problem.ways,
        hubs=problem.hub_names,
    )


def _rules(ports: Contents, files: Files) -> dict[str, Any]:
    """The remaining arguments of `Problem`. A setting overrides what the ports' file states."""
    settings = files.settings
    rules = {
        **ports.rules,
        **settings.model_dump(include={*_VALUES, *_SERVICES}, exclude_none=True),
    }
    for key in _RANGES:
        if stated := getattr(settings, key):
            rules[key] = stated.over(rules.get(key, Limits()))
    fleet, known_classes = gather_fleet(files, ports)
    rules |= fleet | groups_in(settings, ports)
    rules["own_rules"] = (*rules.get("own_rules", ()), *files.rules)
    rules["hubs"], rules["port_columns"] = len(ports.hubs), dict(ports.columns)
    for key in _TARIFFS:
        if (common := getattr(settings, key)) is not None:
            own = ports.columns.get(key, [None] * len(ports.names))
            rules["port_columns"][key] = [value if is_stated(value) else common for value in own]
    if "classes" in ports.columns:
        rules["port_columns"]["classes"] = with_known_classes(ports, fleet["fleet"], known_classes)
    if settings.trips:
        rules["trips"] = math.inf if settings.trips == "unlimited" else settings.trips
    if settings.fleet:
        rules.pop("numbered_vessels", None)
    if starts := files.ledger.calendar.starts:
        rules["schedule_starts"] = starts
    if settings.avoid:
        rules["avoid"] = tuple(filter(find_passage, settings.avoid))
    if settings.only or settings.cargo or settings.rounding or settings.known_distances:
        rules.pop("optimum", None)
    if settings.trade == "liner":
        return liner_rules(rules, ports, files)
    return tramp_rules(rules, ports, files, known_classes) if "cargoes" in rules else rules


def _needs(ports: Contents, port_hours: float | None) -> Iterator[PortNeeds]:
    default = PortNeeds(hours=port_hours or 0)
    for place in range(len(ports.names)):
        stated = {need: float(values[place]) for need, values in ports.needs.items()}
        yield default._replace(**{k: value for k, value in stated.items() if not math.isnan(value)})


def _refuse_unlimited_measures(problem: Problem, measures: CargoMeasures) -> None:
    """Refuse cargo in several measures if the vessels have a capacity in only some of them."""
    limited = [f"capacity ({name})" in problem.class_columns for name in problem.other_measures]
    limited.append(any(vessel.capacity < math.inf for vessel in problem.fleet))
    if problem.other_measures and any(limited) and not all(limited):
        names = [(measures.first and measures.first.name) or "cargo", *problem.other_measures]
        raise InputError(
            f"the cargo is in {' and '.join(names)}, so the vessels need a capacity in each, as "
            f"in `capacity: {{{', '.join(f'{name}: 100' for name in names)}}}` or a fleet's column "
            f"'Capacity ({names[-1]})'. To plan by one measure, `columns` can ignore the others"
        )


def _refuse_contradictions(problem: Problem, settings: ProblemSettings) -> None:
    burning = [one for one in problem.fleet if one.fuel_at_sea or one.fuel_in_port]
    if "co2" in objectives_in(problem) and not burning:
        raise InputError("the objective co2 needs vessels with a `fuel_at_sea` or a `fuel_in_port`")
    if not (money := {*objectives_in(problem)} & {*MONEY}):
        return
    objective, is_unpriced = f"the objective {min(money)}", settings.fuel_price is None
    if any(one.fuel_price is None for one in burning) and not problem.fuel_price and is_unpriced:
        raise InputError(f"{objective} needs a `fuel_price`, since the vessels burn fuel")
    if problem.objective == "profit":
        is_paid = any(lot.revenue for lot in lots_of(problem))
        is_paid |= any(cargo.freight for cargo in cargo_of(problem))
        if not is_paid and settings.revenue is None:
            raise InputError(f"{objective} needs cargo with a `revenue`, as a column or as a key")
        return
    charged = any(one.fixed_cost or one.daily_cost or one.cost_per_mile for one in problem.fleet)
    charged |= any(fuel.price or fuel.carbon for fuel in map(partial(fuel_of, problem), burning))
    if not (charged or problem.own_rules or problem.has_tariffs):
        raise InputError(
            f"{objective} needs a fixed_cost, a daily_cost, a cost_per_mile or priced fuel"
        )
