"""Choosing a problem's ports, and gathering all that its files say about them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from mga.errors import InputError, some_of
from mga.model.problem import MAX_PORTS
from mga.readers.contents import Contents
from mga.readers.names import name_key, places_by_key
from mga.scenario.assembly.cargo_book import CargoTable
from mga.scenario.assembly.files import Files
from mga.scenario.assembly.matching import (
    hubs_first,
    named_like,
    pick,
    port_named,
    refuse_namesakes,
)
from mga.scenario.assembly.placing import with_gazetteer

_RENUMBERING = ("only", "cargo", "skip_incomplete")
_ADVICE = " Choose ports with `only`, or leave such ports out with `skip_incomplete: true`."


def gather_ports(
    files: Files,
    with_cargo: Sequence[str],
    generated: Contents | None,
    book: CargoTable | None = None,
) -> Contents:
    """Return the chosen ports with the hubs first, and with distances if a file states them.

    Tramps and liners have no hubs. Their ports are those that the `book` of cargoes names, or all
    of a tramp problem's own file.
    """
    settings = files.settings
    listed = settings.ports or settings.table
    unlisted = book.port_list() if book and not listed else None
    ports, file = generated or unlisted or files.read(listed or ()), files.path(listed)
    if "cargoes" in ports.rules:
        for key in (key for key in _RENUMBERING if getattr(settings, key)):
            raise InputError(f"holds a whole tramp problem, so it cannot go with `{key}`", file)
    table = files.read(settings.table) if settings.ports and settings.table else None
    table = table and named_like(table, ports.names)
    if settings.method and ports.distances is not None:
        ports = replace(ports, distances=None, ways=None, unit="", rounded_to=0)
    if table and ports.distances is not None and settings.ports != settings.table:
        files.notes.append(f"`distances` takes the place of those in {file and file.name}")
    if table and table.numbered and _lends_names(ports, table):
        table = replace(table, names=ports.names)
    if book and not settings.only:
        ports = pick(ports, book.ports_among(ports), file)
    elif (
        chosen := files.read_only_for(settings.only, "only").names if settings.only else with_cargo
    ):
        _refuse_repeats(chosen)
        if not settings.only:
            named = len(chosen)
            chosen = [*chosen, *_hubs_among_the_rest(ports, chosen, settings.hubs, file)]
            if len(chosen) < len(ports.names):
                planned = f"the {named} ports that the cargo names" + " and the hubs" * (
                    len(chosen) > named
                )
                files.notes.append(f"only {planned} are planned")
        ports = pick(ports, chosen, file)
    table = table or _known_in_full(ports, files)
    ports = named_like(ports, table.names if table else ())
    may_place = not table and _may_be_placed(ports, settings.method)
    if settings.skip_incomplete:
        # If the list has positions, a port without one is skipped and not looked up.
        if may_place and ports.positions is None:
            ports = with_gazetteer(ports, files.notes, must_place=False)
        ports = _complete_only(ports, table, files.notes)
    if not 2 <= len(ports.names) <= MAX_PORTS:
        size = len(ports.names)
        raise InputError(f"a problem has 2 to {MAX_PORTS:,} ports with the hub, not {size:,}", file)
    refuse_namesakes(ports)
    for fault in filter(None, ports.faults):
        raise fault
    if table:
        if twice := [repr(ports.headings.get(n, n)) for n in table.needs if n in ports.needs]:
            files.notes.append(f"the port list's {', '.join(twice)} replace those of `distances`")
        ports = _joined(ports, pick(table, ports.names, table.file, _ADVICE))
    if ports.distances is None:
        if may_place:
            ports = with_gazetteer(ports, files.notes, must_place=True)
        ports = _located(ports, on_earth=settings.method in ("sea", "great-circle"))
    elif not _have_positions(ports).all():
        if ports.positions is not None:
            files.notes.append("some ports have no valid position, so no position is used")
        ports = replace(ports, positions=None, geographic=False)
    if book or "cargoes" in ports.rules:
        return replace(ports, hub=None, hubs=())
    own_hubs = [hub for hub in ports.hubs or [ports.hub or ""] if hub in ports.names]
    ports = hubs_first(ports, settings.hubs or own_hubs)
    files.notes.extend(_on_empty_cargo(ports))
    return ports


def _hubs_among_the_rest(
    ports: Contents, chosen: Sequence[str], hubs: Sequence[str], file: Path | None
) -> list[str]:
    """The hubs that no cargo names. They are planned too, as vessels may start or reload there."""
    planned = pick(ports, chosen, file)
    names = (port_named(ports, hub) for hub in hubs if port_named(planned, hub) is None)
    return list(dict.fromkeys(filter(None, names)))


def _refuse_repeats(chosen: Sequence[str]) -> None:
    places = places_by_key(chosen)
    for place, name in enumerate(chosen):
        if name and places[name_key(name)] != place:
            raise InputError(f"`only` names {name} twice")


def _known_in_full(ports: Contents, files: Files) -> Contents | None:
    """Return `known_distances` as the table, if they cover every pair and positions are missing."""
    settings = files.settings
    if not settings.known_distances or settings.method:
        return None
    if ports.distances is not None or _have_positions(ports).all():
        return None
    known = files.read_only_for(settings.known_distances, "known_distances")
    known = named_like(known, ports.names)
    places = places_by_key(known.names)
    ours = [places.get(name_key(name), -1) for name in named_like(ports, known.names).names]
    if known.distances is None or known.numbered or -1 in ours:
        return None
    gaps = np.isnan(known.distances[np.ix_(ours, ours)])
    if np.triu(gaps & gaps.T, 1).any() and not settings.fill_missing:
        return None
    return Contents(known.names, known.distances, unit=known.unit, file=known.file)


def _may_be_placed(ports: Contents, method: str | None) -> bool:
    """Whether the gazetteer may be asked: the ports have names, and are not known to be planar."""
    is_on_earth = ports.geographic or (ports.positions is None and method != "euclidean")
    return is_on_earth and ports.distances is None and not ports.numbered


def _on_empty_cargo(ports: Contents) -> Iterator[str]:
    hubs, file = len(ports.hubs), f"{ports.file.name}: " if ports.file else ""
    for need in ("delivery", "pickup"):
        if len(empty := np.flatnonzero(np.isnan(ports.needs.get(need, np.zeros(0))[hubs:])) + hubs):
            more = f" and {len(empty) - 1} more" if len(empty) > 1 else ""
            yield f"{file}the {need} is empty, and read as 0, for {ports.names[empty[0]]}{more}"


def _lends_names(ports: Contents, table: Contents) -> bool:
    """Whether a table without names can take those of the port list, in the list's order."""
    return len(ports.names) == len(table.names) and set(ports.names) != set(table.names)


def _joined(ports: Contents, table: Contents) -> Contents:
    located = table if ports.positions is None else ports
    return replace(
        ports,
        distances=table.distances,
        ways=table.ways,
        unit=table.unit,
        rounded_to=table.rounded_to,
        positions=located.positions,
        geographic=located.geographic,
        needs={**table.needs, **ports.needs},
        rules={**table.rules, **ports.rules},
        hub=ports.hub or table.hub,
        hubs=ports.hubs if ports.hub else table.hubs,
        columns={**table.columns, **ports.columns},
    )


def _have_positions(ports: Contents) -> np.ndarray:
    if ports.positions is None:
        return np.zeros(len(ports.names), bool)
    bounds = (360, 90) if ports.geographic else 1e100
    return np.asarray((np.abs(ports.positions) <= bounds).all(axis=1))


def _complete_only(ports: Contents, table: Contents | None, notes: list[str]) -> Contents:
    if table:
        known = set(map(name_key, table.names))
        complete = [name_key(name) in known for name in ports.names]
    else:
        complete = list(_have_positions(ports) | (ports.distances is not None))
    if left_out := [name for name, keep in zip(ports.names, complete, strict=True) if not keep]:
        notes.append(
            f"left out for want of {'distances' if table else 'a position'}: {some_of(left_out)}"
        )
    return ports.take([place for place, keep in enumerate(complete) if keep])


def _located(ports: Contents, *, on_earth: bool) -> Contents:
    """Refuse ports without a valid position. With `on_earth`, x is longitude and y is latitude."""
    if ports.positions is None:
        raise InputError(
            "the ports have no positions. Add the columns latitude and longitude, or x and y, "
            "or name a table in `distances`",
            ports.file,
        )
    positions = ports.positions
    ports = replace(ports, geographic=ports.geographic or on_earth)
    if lost := np.flatnonzero(~_have_positions(ports)).tolist():
        x, y = positions[lost[0]]
        fault = f"is out of range at x {x:g}, y {y:g}."
        if np.isnan([x, y]).all():
            fault = "has no position."
        elif np.isnan([x, y]).any():
            axes = ("longitude", "latitude") if ports.geographic else ("x", "y")
            fault = f"has no position: its {axes[int(np.isnan(y))]} is missing."
        elif ports.geographic:
            fault = f"cannot lie at latitude {y:g}, longitude {x:g}. Are the two swapped?"
        others = some_of([ports.names[place] for place in lost[1:]])
        also = f" Also without a valid position: {others}." if others else ""
        cause = f"{ports.names[lost[0]]} {fault}{also}{_ADVICE}"
        raise ports.error(cause, lost[0])
    return ports
