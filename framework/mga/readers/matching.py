"""Finding the ports of one file in another."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from mga.errors import InputError, suggest
from mga.readers.contents import Contents
from mga.readers.names import name_key, places_by_key, some_of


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
    return replace(ports, names=best, aliases=[other for other in columns if other is not best])


def refuse_namesakes(ports: Contents, file: Path | None) -> None:
    first_places: dict[str, int] = {}
    for place, name in enumerate(ports.names):
        if not name:
            raise InputError("a port has no name", file, ports.line_of(place))
        first = first_places.setdefault(name_key(name), place)
        if first != place:
            rows = f", in rows {ports.line_of(first)} and {ports.line_of(place)}" * bool(
                ports.lines
            )
            raise InputError(f"two ports are named {name!r}{rows}", file, ports.line_of(place))


def pick(ports: Contents, names: Sequence[str], file: Path | None, advice: str = "") -> Contents:
    """The named ports, in that order. Namesakes among the others do no harm."""
    ports = named_like(ports, names)
    places = places_by_key(ports.names)
    if absent := [name for name in names if name_key(name) not in places]:
        others = f" Nor has it {some_of(absent[1:])}." if absent[1:] else ""
        hint = suggest(absent[0], ports.names)
        raise InputError(
            f"{'has' if file else 'there is'} no port {absent[0]!r}.{hint}{others}{advice}", file
        )
    wanted = set(map(name_key, names))
    listed = replace(ports, distances=None)
    matches = [place for place, name in enumerate(ports.names) if name_key(name) in wanted]
    refuse_namesakes(listed.take(matches), file)
    return ports.take([places[name_key(name)] for name in names])


def hub_first(ports: Contents, hub: str | None) -> Contents:
    if hub is None:
        return ports
    columns = [ports.names, *ports.aliases]
    for column in columns:
        found = [place for place, name in enumerate(column) if name_key(name) == name_key(hub)]
        if len(found) == 1:
            return ports.take(found + [place for place in range(len(column)) if place != found[0]])
    hint = suggest(hub, (name for column in columns for name in column if name))
    raise InputError(f"the hub {hub!r} is not one of the ports.{hint}")
