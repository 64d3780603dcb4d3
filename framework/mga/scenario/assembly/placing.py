"""Positions for the ports that have only a name or a code."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from mga.errors import InputError, some_of
from mga.model.problem import MAX_PORTS, Floats
from mga.readers.contents import Contents
from mga.readers.geometry import great_circle_table
from mga.sea import gazetteer
from mga.sea.gazetteer import Entry

_MOST_EXPLAINED, _MOST_CANDIDATES = 10, 6
_FAR = 1500  # nautical miles from every other port, at which a namesake is likely


def with_gazetteer(ports: Contents, notes: list[str], *, must_place: bool) -> Contents:
    """Place each port that has neither coordinate, if just one entry can be meant."""
    size = len(ports.names)
    positions = np.full((size, 2), np.nan) if ports.positions is None else ports.positions.copy()
    unplaced = np.flatnonzero(np.isnan(positions).all(axis=1)).tolist()
    found = {place: _candidates(ports, place) for place in unplaced}
    matches = {place: entries[0] for place, entries in found.items() if len(entries) == 1}
    if must_place and len(matches) < len(found):
        raise _refusal(ports, {place: found[place] for place in found if place not in matches})
    for place, entry in matches.items():
        positions[place] = entry.longitude, entry.latitude
        notes.append(f"{ports.names[place]} is taken for {entry}")
    notes += _on_strays(ports, positions, matches)
    return replace(ports, positions=positions, geographic=True)


def _candidates(ports: Contents, place: int) -> list[Entry]:
    """A code in a column of its own decides. One that is not listed still tells the country."""
    name, country = ports.names[place], ports.countries[place] if ports.countries else ""
    others = [column[place] for column in ports.aliases if column[place]]
    codes = [text for text in others if gazetteer.is_code(text) and text.isupper()]
    coded = [entry for code in codes for entry in gazetteer.with_code(code)]
    by_name = gazetteer.named(name)
    if coded:
        found = [entry for entry in by_name if entry.code == coded[0].code] or coded
    else:
        found = [entry for entry in by_name if all(entry.lies_in(code[:2]) for code in codes)]
    return [entry for entry in found if not country or entry.lies_in(country)]


def _refusal(ports: Contents, found: Mapping[int, list[Entry]]) -> InputError:
    first, places = next(iter(found)), list(found)
    sentences = [_why(ports, place, found[place]) for place in places[:_MOST_EXPLAINED]]
    if others := [ports.names[place] for place in places[_MOST_EXPLAINED:]]:
        sentences.append(f"Nor can it place {some_of(others)}.")
    lacking = "the ports have no positions" if ports.positions is None else ""
    cause = lacking or f"{ports.names[first]} has no position"
    error = ports.error(
        f"{cause}, and the gazetteer cannot tell. {' '.join(sentences)} Give each a latitude and "
        "a longitude, or write the UN/LOCODE or add the country of the one that you mean. "
        "Otherwise name a table in `distances`, or set `skip_incomplete: true` to leave them out",
        first,
    )
    error.line = None if lacking else error.line  # it may be a heading that is at fault
    return error


def _why(ports: Contents, place: int, entries: list[Entry]) -> str:
    name = ports.names[place]
    if entries:
        return f"{name!r} may be {_listed(entries)}."
    if namesakes := gazetteer.named(name):
        return f"{name!r} is listed only under another country or code: {_listed(namesakes)}."
    near = gazetteer.resembling(name)
    return f"{name!r} is not listed" + (f"; did you mean {_listed(near)}?" if near else ".")


def _listed(entries: list[Entry]) -> str:
    more = len(entries) - _MOST_CANDIDATES
    return " or ".join(map(str, entries[:_MOST_CANDIDATES])) + f" or {more} more" * (more > 0)


def _on_strays(ports: Contents, positions: Floats, matches: Mapping[int, Entry]) -> Iterator[str]:
    """A small port that is not listed may have a namesake that is."""
    if not matches or not 3 <= len(positions) <= MAX_PORTS:
        return
    table = great_circle_table(positions)
    np.fill_diagonal(table, np.nan)
    nearest = np.fmin.reduce(table, axis=1)
    usual = np.median(np.nan_to_num(nearest))
    for place, entry in matches.items():
        if nearest[place] > max(_FAR, 4 * usual):
            yield (
                f"{ports.names[place]} in {entry.country} is {nearest[place]:,.0f} nm from every "
                "other port. If you mean a namesake, give its position"
            )
