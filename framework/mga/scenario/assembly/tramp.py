"""What only a tramp problem needs in its assembly, and the notes on what it has no use for."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mga.errors import InputError, some_of, suggest
from mga.foundation.cargo import Cargo
from mga.foundation.fleet import Fleet, VesselClass
from mga.model.cargo_problem import FEEDER_COLUMNS
from mga.model.problem import GROUP_KEYS
from mga.model.wording import counted_as
from mga.readers.columns import find_columns
from mga.readers.contents import Contents
from mga.readers.names import clean_name, name_key
from mga.readers.vocabulary import CLASS_LEG_HEADINGS, HANDLING_RATES
from mga.scenario.assembly.cargo_book import CargoBook
from mga.scenario.assembly.files import Files
from mga.scenario.assembly.matching import port_named
from mga.tramp.problem import ClassTables, TrampProblem

_FEEDER_RULES = ("trips", *GROUP_KEYS, "service_every", "rejection_cost")
_FEEDER_KEYS = ("hub", *_FEEDER_RULES, "split_cargo")


def with_cargoes(ports: Contents, files: Files, book: CargoBook | None) -> Contents:
    """Add the book's cargoes to the ports' rules, and drop the columns that only feeders have."""
    if files.settings.trade == "feeder":
        raise InputError("holds a tramp problem, so it cannot have `trade: feeder`", ports.file)
    rules = dict(ports.rules)
    if book:
        rules["cargoes"], rules["cargo_columns"] = book.cargoes(ports)
    idle = [
        key
        for key in ("delivery", "pickup", *FEEDER_COLUMNS)
        if key in {*ports.needs, *ports.columns}
    ]
    idle += (key for key in ports.columns if key.startswith(("delivery (", "pickup (")))
    if idle:
        headings = some_of([repr(ports.headings.get(key) or key) for key in idle], 12)
        files.notes.append(f"not used: {headings} of the ports, since a tramp has only its cargoes")
    dropped = {*idle, *HANDLING_RATES}
    needs = {key: values for key, values in ports.needs.items() if key not in dropped}
    columns = {key: values for key, values in ports.columns.items() if key not in dropped}
    return replace(ports, needs=needs, columns=columns, rules=rules)


def tramp_rules(
    rules: dict[str, Any], ports: Contents, files: Files, known: set[str]
) -> dict[str, Any]:
    """The arguments of `TrampProblem`, from those that a feeder would have.

    `known` has the name keys of all the classes that are stated, even those that are not at hand.
    """
    settings, fleet = files.settings, rules["fleet"]
    if idle := [f"`{key}`" for key in _FEEDER_KEYS if getattr(settings, key) not in (None, False)]:
        hint = " A cargo's `spot_cost` lets it be left." * (settings.rejection_cost is not None)
        files.notes.append(
            f"not used under `trade: tramp`: {', '.join(idle)}.{hint}".removesuffix(".")
        )
    if any(vessel.trips for vessel in fleet):
        files.notes.append("the fleet's `trips` are not used, since a tramp makes any number")
    rules = {key: value for key, value in rules.items() if key not in _FEEDER_RULES}
    rules["port_columns"].pop("revenue", None)
    rules["cargoes"] = tuple(_with_known_ships(one, fleet, known) for one in rules["cargoes"])
    if settings.class_legs:
        own = rules.get("class_tables") or [ClassTables()] * len(fleet)
        rules["class_tables"] = _with_class_legs(own, fleet, ports, files, settings.class_legs)
    return rules


def _with_known_ships(cargo: Cargo, fleet: Sequence[VesselClass], known: set[str]) -> Cargo:
    """Spell the ships as the fleet does. `TrampProblem` refuses a name that it lacks."""
    if not (cargo.aboard or cargo.classes):
        return cargo
    spelt = {name_key(name): name for one in fleet for name in (one.kind, one.name)}
    at_hand = (
        one for one in cargo.classes or () if name_key(one) in spelt or name_key(one) not in known
    )
    classes = cargo.classes and tuple(spelt.get(name_key(name), name) for name in at_hand)
    aboard = cargo.aboard and spelt.get(name_key(cargo.aboard), cargo.aboard)
    return cargo._replace(classes=classes, aboard=aboard)


def _with_class_legs(
    tables: Sequence[ClassTables],
    fleet: Sequence[VesselClass],
    ports: Contents,
    files: Files,
    name: str,
) -> tuple[ClassTables, ...]:
    """Read the legs of single classes. A leg holds both ways, unless its return is listed too."""
    source, size, stated = files.open(name), len(ports.names), dict[tuple[str, int, int], Any]()
    spelt = {name_key(name): name for one in fleet for name in (one.kind, one.name) if name}
    with source.being_read():
        columns = find_columns(
            source,
            CLASS_LEG_HEADINGS,
            lambda found: len(found) > 3 and {"class", "from", "to"} <= {*found},
        )
        if columns is None:
            raise source.unrecognised("needs the headings class, from, to, and distance or cost")
        places, unplanned = dict[str, str | None](), dict[str, None]()
        for row in columns.rows():
            vessel, *ends = (clean_name(columns.cell(row, key)) for key in ("class", "from", "to"))
            if name_key(vessel) not in spelt:
                cause = f"{vessel!r} is not a vessel class.{suggest(vessel, spelt.values())}"
                raise columns.error(cause, row, "class")
            places |= {end: port_named(ports, end) for end in ends if end not in places}
            unplanned |= dict.fromkeys(end for end in ends if not places[end])
            if all(places[end] for end in ends):
                leg = (ports.names.index(places[end]) for end in ends)
                owner, is_forbidden = (
                    " to ".join(ends),
                    columns.cell(row, "distance").casefold() == "x",
                )
                length = math.inf if is_forbidden else columns.quantity(row, "distance", owner)
                key: Any = spelt[name_key(vessel)], *leg
                if key in stated:
                    raise columns.error(f"{vessel} has the leg from {owner} twice", row, "from")
                stated[key] = length, columns.quantity(row, "cost", owner)
    if unplanned:
        source.note(f"legs are not used for other ports: {some_of([*unplanned])}")
    changed, classes = list(tables), Fleet(tuple(fleet), (), np.zeros(0))
    for vessel in dict.fromkeys(key[0] for key in stated):
        own = np.full((2, size, size), math.nan)
        for (_, origin, port), values in (pair for pair in stated.items() if pair[0][0] == vessel):
            own[:, origin, port], own[:, port, origin] = (
                values,
                stated.get((vessel, port, origin), values),
            )
        for number in classes.numbers_of(vessel):
            old = (math.nan if table is None else table for table in changed[number][:2])
            lengths, costs = (
                np.where(np.isnan(new), table, new) for new, table in zip(own, old, strict=True)
            )
            changed[number] = changed[number]._replace(lengths=lengths, leg_costs=costs)
    return tuple(changed)


def on_cargoes(problem: TrampProblem) -> Iterator[str]:
    """Name what is unlikely to be meant."""
    if lost := [one.name or "the ships" for one in problem.fleet if problem.start_of(one) is None]:
        yield f"with no `start_port`, these start wherever they first load: {some_of(lost)}"
    for key, words in (("daily_cost", "cost no hire"), ("fuel_at_sea", "burn no fuel")):
        free = [one.name for one in problem.fleet if not getattr(one, key)]
        if 0 < len(free) < len(problem.fleet):
            yield f"unlike the others, these ships {words}: {some_of(free)}"
    instant = [one.name for one in problem.cargoes if not (one.load_hours or one.discharge_hours)]
    if 0 < len(instant) < len(problem.cargoes):
        yield f"unlike the others, these cargoes take no time to handle: {some_of(instant)}"
    is_profit = problem.objective == "profit"
    optional = [cargo for cargo in problem.cargoes if not problem.is_required(cargo)]
    if worthless := [
        one.name for one in optional if not (one.spot_cost or is_profit * one.freight)
    ]:
        lacking = "freight or `spot_cost`" if is_profit else "`spot_cost`"
        cargoes = f"these optional cargoes, which have no {lacking}"
        yield f"nothing is gained by carrying {cargoes}: {some_of(worthless)}"
    if relet := [one.name for one in optional if one.required]:
        yield f"these required cargoes may be left, since they have a `spot_cost`: {some_of(relet)}"
    if not is_profit and any(cargo.freight for cargo in problem.cargoes):
        yield "freight is shown, but counts only under `objective: profit`"
    if (unit := counted_as(problem)) and any(cargo.spot_cost for cargo in optional):
        yield f"spot costs count as {unit}, since the objective is not `cost` or `profit`"


def cargo_in_words(problem: TrampProblem) -> Iterator[str]:
    """The book in a few phrases, for the line that sums up what was read."""
    required = sum(map(problem.is_required, problem.cargoes))
    total = f"{problem.amounts[:, 0].sum():,.10g} {problem.cargo_unit}".rstrip()
    cargoes = f"{len(problem.cargoes):,} cargo{'es' * (len(problem.cargoes) > 1)}"
    yield f"{cargoes} of {total} in all, {required:,} of them required"
    if aboard := sum(bool(cargo.aboard) for cargo in problem.cargoes):
        yield f"{aboard:,} aboard"
