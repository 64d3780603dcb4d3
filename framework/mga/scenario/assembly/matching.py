"""Finding the ports of one file in another."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from mga.errors import InputError, some_of, suggest
from mga.readers.contents import Contents
from mga.readers.names import name_key, places_by_key


def named_like(ports: Contents, others: Collection[str]) -> Contents:
    """Name the ports by the column that best matches the others, or else best tells them apart."""
    if not ports.aliases:
        return ports
    wanted = set(map(name_key, others))

    def merit(column: Sequence[str]) -> tuple[int, bool, bool]:
        keys = set(map(name_key, column))
        return len(keys & wanted), "" not in keys, len(keys) == len(column)

    columns = [ports.names, *ports.aliases]
    best = max(columns, key=merit)
    ports = replace(ports, names=best, aliases=[other for other in columns if other is not best])
    missing = wanted - set(map(name_key, best))
    return _renamed(ports, missing, wanted) if missing else ports


def _renamed(ports: Contents, missing: set[str], wanted: set[str]) -> Contents:
    """People mix names and codes, so each port that is asked for by another name takes that."""
    names = list(ports.names)
    for column in ports.aliases:
        found = set()
        for place, cell in enumerate(column):
            for alias in _parts(cell):
                if name_key(alias) in missing and name_key(names[place]) not in wanted:
                    names[place] = alias
                    found.add(name_key(alias))
        missing = missing - found
    return replace(ports, names=names, aliases=[ports.names, *ports.aliases])


def _parts(cell: str) -> list[str]:
    """The World Port Index puts several alternate names in one cell."""
    return [part.strip() for part in cell.split(";")] if ";" in cell else [cell]


def other_names(ports: Contents) -> dict[str, str]:
    """The port for each alias that only one port has."""
    owners: dict[str, set[str]] = {}
    for column in ports.aliases:
        for name, cell in zip(ports.names, column, strict=True):
            for alias in filter(None, _parts(cell)):
                owners.setdefault(alias, set()).add(name)
    return {alias: next(iter(names)) for alias, names in owners.items() if len(names) == 1}


def refuse_namesakes(ports: Contents) -> None:
    first_places: dict[str, int] = {}
    for place, name in enumerate(ports.names):
        if not name:
            raise ports.error("a port has no name", place)
        first = first_places.setdefault(name_key(name), place)
        if first != place:
            rows = f", in rows {ports.line_of(first)} and {ports.line_of(place)}"
            cause = f"two ports are named {name!r}{rows if ports.lines else ''}"
            raise ports.error(cause + _how_to_tell(ports, first, place), place)


def _how_to_tell(ports: Contents, one: int, other: int) -> str:
    apart = [
        repr(column[place])
        for column in ports.aliases
        for place in (one, other)
        if column[place] and name_key(column[one]) != name_key(column[other])
    ]
    if not apart:
        return ". Rename one"
    return f". Pick one by its code or another of its names: {', '.join(apart[:4])}"


def pick(ports: Contents, names: Sequence[str], file: Path | None, advice: str = "") -> Contents:
    """The named ports, in that order. Namesakes among the others do no harm."""
    ports = named_like(ports, names)
    places = places_by_key(ports.names)
    if absent := [name for name in names if name_key(name) not in places]:
        if owner := other_names(ports).get(absent[0]):
            raise InputError(f"{absent[0]!r} and {owner!r} are one port. Name it once", file)
        others = f" Nor has it {some_of(absent[1:])}." if absent[1:] else ""
        hint = suggest(absent[0], ports.names)
        raise InputError(
            f"{'has' if file else 'there is'} no port {absent[0]!r}.{hint}{others}{advice}", file
        )
    wanted = set(map(name_key, names))
    listed = replace(ports, distances=None)
    matches = [place for place, name in enumerate(ports.names) if name_key(name) in wanted]
    refuse_namesakes(listed.take(matches))
    return ports.take([places[name_key(name)] for name in names])


def port_named(ports: Contents, name: str) -> str | None:
    """The problem's name for the one port that goes by this name or code."""
    for column in (ports.names, *ports.aliases):
        found = [
            at for at, cell in enumerate(column) if name_key(name) in map(name_key, _parts(cell))
        ]
        if len(found) == 1:
            return ports.names[found[0]]
    return None


def hubs_first(ports: Contents, hubs: Sequence[str]) -> Contents:
    names: list[str] = []
    for hub in hubs:
        if (name := port_named(ports, hub)) is None:
            known = (name for column in (ports.names, *ports.aliases) for name in column if name)
            raise InputError(f"the hub {hub!r} is not one of the ports.{suggest(hub, known)}")
        if name in names:
            raise InputError(f"`hub` names {name} twice")
        names.append(name)
    order = dict.fromkeys([*map(ports.names.index, names), *range(len(ports.names))])
    return replace(ports.take(list(order)), hubs=names or ports.names[:1])
