"""Positions for the ports that have only a name or a code.

Each row is looked up alone. Then namesakes are settled by the rest of the list, and whatever was
in doubt is told in a note.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from mga.errors import InputError, some_of
from mga.model.problem import MAX_PORTS, Floats
from mga.readers.contents import Contents
from mga.readers.geometry import great_circle_table
from mga.sea import gazetteer
from mga.sea.place import Entry, distinct, key_of
from mga.sea.sphere import miles_between, to_points
from mga.sea.towns import towns_near

_MOST_EXPLAINED, _MOST_CANDIDATES = 10, 6
# A place is close to a list, or far from it, by its nautical miles from the list's nearest port.
_CLOSE, _FAR = 500, 1500
_MUCH_LARGER = 10  # times
_WELL_KNOWN = 50_000  # inhabitants


@dataclass(eq=False)
class _Row:
    """A port without a position, and what it may be."""

    place: int
    name: str
    country: str
    codes: list[str]
    candidates: list[Entry] = field(default_factory=list)
    match: Entry | None = None
    doubt: str = ""  # A note on how the match was chosen.
    is_coded: bool = False  # A listed code gave the candidates.

    @property
    def countries(self) -> list[str]:
        """Each must hold. A code tells the country even if it is not listed."""
        return [text for text in (self.country, *(code[:2] for code in self.codes)) if text]


def with_gazetteer(ports: Contents, notes: list[str], *, must_place: bool) -> Contents:
    """Place each port that has neither coordinate, if it is clear which place is meant."""
    size = len(ports.names)
    positions = np.full((size, 2), np.nan) if ports.positions is None else ports.positions.copy()
    unplaced = np.flatnonzero(np.isnan(positions).all(axis=1)).tolist()
    rows = [_looked_up(ports, place) for place in unplaced]
    _settle(rows, positions)
    if must_place and (unknown := [row for row in rows if not row.match]):
        raise _refusal(ports, unknown, positions)
    notes += [f"{row.name} is taken for {row.match}" for row in rows if row.match]
    notes += [row.doubt for row in rows if row.match and row.doubt]
    notes += _on_repeats(rows)
    notes += _on_strays(rows, positions)
    return replace(ports, positions=positions, geographic=True)


def _looked_up(ports: Contents, place: int) -> _Row:
    """A listed code in a column of its own decides, and otherwise the name does."""
    others = [column[place] for column in ports.aliases if column[place]]
    codes = [text for text in others if gazetteer.is_code(text) and text.isupper()]
    row = _Row(place, ports.names[place], ports.countries[place] if ports.countries else "", codes)
    if coded := [entry for code in codes for entry in gazetteer.with_code(code)]:
        row.is_coded = True
        found = _by_code(row, distinct(coded))
        row.candidates = gazetteer.within(found, row.country) if row.country else found
        return row
    for text in (row.name, *others):
        if found := gazetteer.named(text, *row.countries):
            row.candidates = found
            if gazetteer.is_code(text) and found[0].is_town and not gazetteer.towns_called(text):
                row.doubt = (
                    f"the code {text} is not listed, and was matched by the airport code of "
                    f"{found[0].name}. If you mean another place, give its position"
                )
            break
        if gazetteer.named(text):  # The name contradicts the country or the code.
            break
    return row


def _by_code(row: _Row, coded: list[Entry]) -> list[Entry]:
    """The ports with the row's code. The name chooses among them, or is noted if it fits none."""
    by_name = gazetteer.named(row.name)
    if same := [e for e in by_name if e.code == coded[0].code and any(map(e.is_at, coded))]:
        return same
    if beside := [entry for entry in coded if any(map(entry.is_at, by_name))]:
        return beside
    # A private name, such as Depot, may be that of some village abroad.
    meant = [e for e in by_name if e.size >= _WELL_KNOWN or not e.is_town or _in_one(e, coded)]
    if meant and not any(e.is_at(town) for town in gazetteer.towns_called(row.name) for e in coded):
        row.doubt = (
            f"{row.name} and its code {coded[0].code} disagree: the name means {_listed(meant)}. "
            "The code is followed"
        )
    return coded


def _in_one(entry: Entry, others: list[Entry]) -> bool:
    """Whether the entry lies in the country of one of the others."""
    return any(entry.code[:2] == other.code[:2] for other in others)


def _settle(rows: list[_Row], positions: Floats) -> None:
    """Give a match and a position to each row that has one likeliest candidate."""

    def place(row: _Row, entry: Entry | None) -> None:
        row.match = entry
        positions[row.place] = (entry.longitude, entry.latitude) if entry else np.nan

    for row in rows:
        if len(row.candidates) == 1:
            place(row, row.candidates[0])
    # Rows are judged against the same positions and placed together, so their order is immaterial.
    for row in [row for row in rows if _is_unlikely(row, positions)]:
        place(row, None)
    waiting = [row for row in rows if row.candidates and not row.match]
    for row in waiting:
        row.candidates = distinct([*row.candidates, *_local_towns(row, _others(positions, row))])
    for choose in (_nearest, _likeliest, _nearest):
        while chosen := [
            (row, entry)
            for row in waiting
            if not row.match and (entry := choose(row, _others(positions, row)))
        ]:
            for row, entry in chosen:
                place(row, entry)
    for row in waiting:
        if row.match and (rest := [entry for entry in row.candidates if entry != row.match]):
            row.doubt = row.doubt or (
                f"{row.name} has namesakes, and the likeliest for this list was chosen. If you "
                f"mean {_listed(rest)}, give its code, country or position"
            )


def _others(positions: Floats, row: _Row) -> Floats:
    """The positions of the list's other ports, as far as they are known."""
    is_known = np.isfinite(positions.sum(axis=1))
    is_known[row.place] = False
    return np.asarray(positions[is_known])


def _distances(entries: Sequence[Entry], others: Floats) -> Floats:
    positions = np.reshape([(entry.longitude, entry.latitude) for entry in entries], (-1, 2))
    return miles_between(to_points(positions), to_points(others))


def _gaps(entries: Sequence[Entry], others: Floats) -> Floats:
    """The distance from each entry to the nearest of the other ports."""
    return np.asarray(_distances(entries, others).min(axis=1, initial=np.inf))


def _near(entries: Sequence[Entry], others: Floats, miles: float) -> list[Entry]:
    return list(compress(entries, _gaps(entries, others) <= miles))


def _reach(others: Floats) -> float:
    """How near a place must be to belong with the list. A single port says little of its region."""
    return _FAR if len(others) > 1 else _CLOSE


def _is_unlikely(row: _Row, positions: Floats) -> bool:
    """Whether the only candidate is so small and so far away that a namesake may be meant."""
    if not row.match or row.match.size >= _WELL_KNOWN or row.countries:
        return False
    return bool(_FAR < _gaps([row.match], _others(positions, row))[0] < np.inf)


def _local_towns(row: _Row, others: Floats) -> list[Entry]:
    """The towns of the row's name amid the list, if only minor ports far away have that name."""
    if row.is_coded or any(e.is_town or e.size >= gazetteer.MAJOR for e in row.candidates):
        return []
    if len(others) < 2 or _gaps(row.candidates, others).min() <= _FAR:
        return []
    towns = gazetteer.towns_called(row.name, *row.countries)
    towns = [t for t in towns if t.size >= _WELL_KNOWN or key_of(t.name) == key_of(row.name)]
    towns = _near(towns, others, _CLOSE)
    return list(compress(towns, (_distances(towns, others) <= _FAR).mean(axis=1) > 0.5))


def _contenders(row: _Row, others: Floats) -> list[Entry]:
    """The candidates that are about as near to the list as the nearest; none if all are far."""
    gaps = _gaps(row.candidates, others)
    largest = max(entry.size for entry in row.candidates)
    reaches = [
        _CLOSE if _MUCH_LARGER * entry.size <= largest else _reach(others)
        for entry in row.candidates
    ]
    if not (near := gaps[gaps <= reaches]).size:
        return []
    # Within a small region, a difference of some tens of miles says nothing.
    return _near(row.candidates, others, 3 * near.min() + 150)


def _nearest(row: _Row, others: Floats) -> Entry | None:
    contenders = _contenders(row, others)
    return contenders[0] if len(contenders) == 1 else None


def _likeliest(row: _Row, others: Floats) -> Entry | None:
    """Choose among the contenders by size, then by the ports around each, then by spelling."""
    near = _contenders(row, others)
    if not near and _are_obscure(row):
        return None
    contenders = near or row.candidates
    largest = max(entry.size for entry in contenders)
    contenders = [e for e in contenders if e.size == largest or _MUCH_LARGER * e.size > largest]
    if len(contenders) == 1:
        return contenders[0]
    neighbours = (_distances(contenders, others) <= _FAR).sum(axis=1)
    *_, second, most = np.sort(neighbours)
    if most >= 3 * max(second, 1):
        return contenders[int(neighbours.argmax())]
    exact = gazetteer.spelt_exactly(row.name)
    spelt = [entry for entry in contenders if any(map(entry.is_at, exact))]
    return spelt[0] if len(spelt) == 1 else None


def _are_obscure(row: _Row) -> bool:
    """Whether all candidates are small towns. Almost any word is the name of one somewhere."""
    return not row.countries and all(e.is_town and e.size < _WELL_KNOWN for e in row.candidates)


def _refusal(ports: Contents, rows: list[_Row], positions: Floats) -> InputError:
    sentences = [_why(row, _others(positions, row)) for row in rows[:_MOST_EXPLAINED]]
    if others := [row.name for row in rows[_MOST_EXPLAINED:]]:
        sentences.append(f"Nor can it place {some_of(others)}.")
    lacking = "the ports have no positions" if ports.positions is None else ""
    cause = lacking or f"{rows[0].name} has no position"
    error = ports.error(
        f"{cause}, and the gazetteer cannot tell. {' '.join(sentences)} Give each a latitude and "
        "a longitude, or write the UN/LOCODE or add the country of the one that you mean. "
        "Otherwise name a table in `distances`, or set `skip_incomplete: true` to leave them out",
        rows[0].place,
    )
    error.line = None if lacking else error.line  # The fault may be in a heading.
    return error


def _why(row: _Row, others: Floats) -> str:
    if _are_obscure(row) and row.candidates and len(others):
        if near := _near(row.candidates, others, _FAR):
            return f"{row.name!r} may be {_listed(near)}."
        return f"{row.name!r} is not listed near the other ports."
    if row.candidates:
        return f"{row.name!r} may be {_listed(row.candidates)}."
    if row.country and not gazetteer.is_country(row.country):
        return f"The country of {row.name!r}, {row.country!r}, is not known."
    if namesakes := [entry for entry in gazetteer.named(row.name) if not entry.is_town]:
        return f"{row.name!r} is listed only under another country or code: {_listed(namesakes)}."
    near = _suggestions(row, others)
    where = f" in {row.countries[0]}" if row.countries else ""
    return f"{row.name!r} is not listed{where}" + (
        f"; did you mean {_listed(near)}?" if near else "."
    )


def _suggestions(row: _Row, others: Floats) -> list[Entry]:
    """Places with a like name, in the row's country if it has one, and else near the list."""
    towns = towns_near(to_points(others), _CLOSE) if len(others) else ()
    alike = gazetteer.resembling(row.name, (town for town in towns if town.size >= _WELL_KNOWN))
    if row.countries or not len(others):
        return gazetteer.within(alike, *row.countries)
    return _near(alike, others, _CLOSE)


def _listed(entries: list[Entry]) -> str:
    more = len(entries) - _MOST_CANDIDATES
    return " or ".join(map(str, entries[:_MOST_CANDIDATES])) + f" or {more} more" * (more > 0)


def _on_repeats(rows: Iterable[_Row]) -> Iterator[str]:
    """A list may have one port twice, under its town's name and under its harbour's."""
    first_with: dict[str, tuple[str, Entry]] = {}
    for row in rows:
        if entry := row.match:
            identity = entry.code if entry.code[2:] else str(entry)
            name, first = first_with.setdefault(identity, (row.name, entry))
            if name != row.name and first.is_at(entry):
                yield f"{name} and {row.name} are taken for the same port"


def _on_strays(rows: list[_Row], positions: Floats) -> Iterator[str]:
    """A small port that is not listed may have a namesake that is."""
    if not rows or not 3 <= len(positions) <= MAX_PORTS:
        return
    table = great_circle_table(positions)
    np.fill_diagonal(table, np.nan)
    nearest = np.fmin.reduce(table, axis=1)
    usual = np.median(np.nan_to_num(nearest))
    for row in rows:
        if row.match and nearest[row.place] > max(_CLOSE if row.match.is_town else _FAR, 4 * usual):
            yield (
                f"{row.name} in {row.match.country} is {nearest[row.place]:,.0f} nm from every "
                "other port. If you mean a namesake, give its position"
            )
