"""Tables whose columns are found by their headings, which may be in any order and below a title."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, tzinfo
from functools import cached_property
from typing import Self

from mga.errors import InputError
from mga.foundation.openings import DAY
from mga.foundation.zones import AMBIGUOUS_ZONES, HOW_TO_NAME_A_ZONE, zone_named
from mga.readers.calendars import Calendar
from mga.readers.dates import split_zone, time_in
from mga.readers.headings import (
    BRACKETS,
    LIKELY,
    Meaning,
    Vocabulary,
    expand,
    full_key,
    heading_key,
    vocabulary_of,
)
from mga.readers.ledger import measure_named
from mga.readers.names import clean_name
from mga.readers.numbers import is_number
from mga.readers.quantities import amount_in, written_hours
from mga.readers.ranges import ranges_in
from mga.readers.rows import Row, column_letters
from mga.readers.source import Source
from mga.readers.units import HOURS, MONEY, Measure, Unit, find_unit, is_unit, parse_unit, tokens_of
from mga.readers.vocabulary import BOOK_WINDOWS, FUEL_HEADINGS, MEASURES, WINDOWS, ZERO_IS_UNKNOWN

EMPTY = ("", "-", "–")
_ZERO_IS_UNKNOWN = frozenset(expand(ZERO_IS_UNKNOWN))
_MOST_COLUMNS = 400
_UNIT_ROW_LABELS = ("", "unit", "units", "satuan", "text")
_MOMENTS = (
    *("cargo_ready", "available_from", "available_until"),
    *(field for fields in WINDOWS for field in fields),
    *BOOK_WINDOWS,
)
# Over dates, one of these headings alone may be about a contract or a service, and not a call.
_VAGUE_ENDS = (
    "start",
    "begin",
    "from",
    "mulai",
    "end",
    "finish",
    "to",
    "until",
    "selesai",
    "sampai",
)
# Over words, these headings mean something else: a service's name, a kind of fuel, or yes and no.
_ALSO_OVER_WORDS = (
    *_VAGUE_ENDS,
    *("service", "inbound", "outbound", "ready", "early", "late", "collect", "cargo", "muatan"),
    *("containers", "fuel", "number", "vessels", "ships", "units", "available"),
)
_LIKE_AN_AMOUNT = re.compile(r"(?:[~≈<>=±]|about|approx\.?|ca\.?|max\.?|\s)*\d", re.IGNORECASE)

_SWITCHES = dict.fromkeys(("yes", "y", "true", "x", "ya", "✓"), 1.0)
_SWITCHES |= dict.fromkeys(("no", "n", "false", "tidak"), 0.0)
_SWITCHES |= dict.fromkeys(("inf", "unlimited"), math.inf)


@dataclass(frozen=True)
class Columns:
    """The row of headings, and the column of each field that it has.

    Calling `rows` records the other columns as unused.
    """

    source: Source
    header: Row
    places: Mapping[str, int]
    # These are further columns whose headings mean the same field.
    rivals: Mapping[str, list[int]] = field(default_factory=dict)
    vocabulary: Vocabulary = field(default_factory=lambda: vocabulary_of({}))

    def __contains__(self, field: str) -> bool:
        return field in self.places

    def only(self, fields: Collection[str], **more: int) -> Self:
        """Keep only these fields, and add the columns in `more`, which the reader has located."""
        kept = {field: place for field, place in self.places.items() if field in fields}
        return replace(self, places=kept | more)

    def by_measure(self, *fields: str) -> Self:
        """Add a field such as `delivery (tonnes)` for each further measure of these fields."""
        places, rivals, measures = dict(self.places), dict(self.rivals), self.source.ledger.cargo
        found = {name: self._measures_of(name) for name in fields if name in places}
        for units in sorted(found.values(), key=len, reverse=True):
            measures.meet(list(units.values()))
        for name, units in found.items():
            del places[name]
            rivals[name] = [place for place in rivals.get(name, ()) if place not in units]
            for place, unit in units.items():
                if places.setdefault(column := measures.column_for(name, unit), place) != place:
                    rivals.setdefault(column, []).append(place)
        return replace(self, places=places, rivals=rivals)

    def _measures_of(self, name: str) -> dict[int, Unit]:
        """The measure of each column of a field. A doubtful heading counts only if it is first."""
        found: dict[int, Unit] = {}
        for place in (self.places[name], *self.rivals.get(name, ())):
            heading = self.header.cell(place)
            certainty = _certainty(self.source, self.vocabulary, heading)
            if not found or certainty != LIKELY:
                remarks = self._remarks(place)
                named = find_unit(tokens_of(heading), "cargo")[0] or Unit("", "")
                found[place] = measure_named(remarks[0]) if remarks else named
        return found

    def rows(self) -> Iterator[Row]:
        """The rows below the headings."""
        self.account()
        first = self.first_line
        yield from self.screened(row for row in self.source.rows() if row.line >= first)

    def screened(self, rows: Iterable[Row]) -> Iterator[Row]:
        """Skip repeated headings, as on each page of a printout, and refuse a row of totals."""
        headings = self.header.cells
        has_gaps = not all(headings)
        for row in rows:
            if row.cells != headings:
                if has_gaps or len(row.cells) > len(headings):
                    self.account_for_strays(row)
                self.source.refuse_total(row.cells[0] or row.cell(1), row.line)
                yield row

    @property
    def first_line(self) -> int:
        return (self._unit_row or self.header).line + 1

    def sample(self, place: int) -> list[str]:
        """The first cells of a column that are not empty."""
        below = (row.cell(place) for row in self.source.head if row.line >= self.first_line)
        return [cell for cell in below if cell not in EMPTY]

    def cell(self, row: Row, field: str) -> str:
        return row.cell(self.places[field]) if field in self.places else ""

    def heading(self, field: str) -> str:
        return self.cell(self.header, field)

    def words_over(self, place: int) -> tuple[str, ...]:
        """The words of a column's heading, followed by those in its row of units."""
        below = self._unit_row.cell(place) if self._unit_row else ""
        return tokens_of(f"{self.header.cell(place)} {below}")

    def is_doubtful(self, field: str) -> bool:
        """Whether a field's heading is a word that may also mean something else."""
        return _certainty(self.source, self.vocabulary, self.heading(field)) == LIKELY

    def zone(self, field: str) -> tzinfo | None:
        """The time zone that `columns`, a row of units or the heading states for a field."""
        heading, remarks = self.heading(field), self._remarks(self.places[field])
        for unclear in (remark for remark in remarks if remark.upper() in AMBIGUOUS_ZONES):
            self.source.note(
                f"{unclear} can mean several zones, so the times under {heading!r} are not "
                f"converted. {HOW_TO_NAME_A_ZONE}"
            )
        zones = (split_zone(text)[1] for text in (*(f"({one})" for one in remarks), heading))
        return next(filter(None, zones), None)

    def error(self, cause: str, row: Row, field: str) -> InputError:
        return self.source.error(cause, row.line, self.places.get(field))

    def address(self, row: Row, field: str) -> str:
        """Where a cell is, in words, for a fault that shows only later."""
        source, addresses = self.source, self.source.addresses
        if addresses.rows:
            return f"{source.path}, {addresses.cell(row.line, self.places[field])}"
        kind = "record" if source.is_json else "line"
        return f"{source.path}, {kind} {row.line}, column {self.heading(field)!r}"

    def rate(self, row: Row, field: str, owner: str) -> float:
        """A rate of handling, in cargo an hour. Without a period, the cell is for a day."""
        if math.isnan(amount := self.quantity(row, field, owner)):
            return amount
        what, heading = f"the {self.heading(field)!r} of {owner}", self.heading(field)
        texts = [
            *map(tokens_of, (self.cell(row, field), *self._remarks(self.places[field]), heading))
        ]
        unit = next(filter(None, (find_unit(tokens, "cargo")[0] for tokens in texts)), None)
        if not amount or (unit and unit.family in self.source.ledger.cargo.others):
            raise self.error(f"{what} must be over 0, in the cargo's first measure", row, field)
        for tokens in (tokens for tokens in texts if "/" in tokens):
            if period := find_unit(tokens[tokens.index("/") + 1 :], "time")[0]:
                return amount * HOURS.size / period.size
        self.source.note(f"{heading!r} is read as cargo a day. If it is for an hour, add `(/h)`")
        return amount / DAY

    def quantity(self, row: Row, field: str, owner: str, *, hours: bool = False) -> float:
        """A number from 0 in the problem's unit, or NaN for an empty cell.

        `hours` says that a field of the reader's own is a time.
        """
        return self.amount(self.cell(row, field), row, field, owner, "time" if hours else None)

    def is_amount(self, cell: str, field: str) -> bool:
        return amount_in(cell, _measure_of(field)) is not None

    def amount(
        self, cell: str, row: Row, field: str, owner: str, measure: Measure | None = None
    ) -> float:
        """Like `quantity`, but read the text `cell` in place of the field's own cell."""
        if cell in EMPTY:
            return math.nan
        measure, what = measure or _measure_of(field), f"the {self.heading(field)!r} of {owner}"
        if (amount := amount_in(cell, measure)) is None:
            kind = "a number or a time" if measure == "time" else "a number"
            cause = f"{what} is {cell[:60]!r}, not {kind}. Correct it, or leave the cell empty"
            if field in self and self.is_doubtful(field):
                other = f"`columns: {{{self.heading(field)}: ignore}}`"
                cause += f". If the column means something else, set {other}"
            raise self.error(cause, row, field)
        value = amount.number
        if isinstance(value, str):
            value = self.source.number(value, what, row.line)
        if value < 0:
            advice = ". Cargo that a vessel loads goes in a pickup column" * (field == "delivery")
            raise self.error(f"{what} is negative: {cell}{advice}", row, field)
        if value == 0 and heading_key(self.heading(field)) in _ZERO_IS_UNKNOWN:
            self.source.note(f"0 under {self.heading(field)!r} means unknown, and limits nothing")
            return math.nan
        if measure is None:
            return value
        units = [amount.unit or self.unit(field, measure)]
        if measure in MONEY and amount.unit and amount.unit.size == 1:
            # A currency sign in the cell does not cancel a period in the heading, such as /month.
            units.append(self.unit(field, measure))
        subject = f"{self.heading(field)!r} of {self.source.path.name}"
        try:
            for unit in filter(None, units):
                value = self.source.ledger.convert(value, unit, measure, subject)
            if measure == "tariff" and field not in FUEL_HEADINGS:  # Those are for a tonne.
                value /= self._cargo_priced(cell, field, subject)
        except InputError as error:
            raise self.error(error.cause, row, field) from error
        return value

    def _cargo_priced(self, cell: str, field: str, subject: str) -> float:
        """How many of the problem's units of cargo a tariff is for. A `/TEU` in the cell wins."""
        ledger, remarks = self.source.ledger, self._remarks(self.places[field])
        for tokens in map(tokens_of, (cell, *remarks, self.heading(field))):
            after = tokens[tokens.index("/") + 1 :] if "/" in tokens else ()
            if unit := find_unit(after, "cargo")[0]:
                if unit.family in ledger.cargo.others:
                    raise InputError(f"{subject} must be for the cargo's first measure")
                return ledger.convert(1, unit, "cargo", f"the cargo in {subject}")
        return 1

    def unit(self, field: str, measure: Measure | None = None) -> Unit | None:
        """The unit that `columns`, a row of units or the heading states for a field."""
        if field not in self._units:
            measure = measure or _measure_of(field)
            self._units[field] = measure and self._stated_unit(field, measure)
        return self._units[field]

    def account(self) -> None:
        """Refuse two columns for one value, and tell the ledger which columns are used."""
        for name in self.places.keys() & self.rivals.keys():
            self._refuse_rivals(name)
        source, used = self.source, set(self.places.values())
        for place, heading in enumerate(self.header.cells):
            source.ledger.meet(heading, self._is_stated(heading), self.vocabulary.fields)
            if place in used:
                source.use_column(heading, place)
            elif heading:
                known = self.vocabulary.meaning(heading)
                near = None if known else self.vocabulary.nearest(heading, self.places)
                source.leave_column(place, heading, near)

    def note_near_misses(self, headings: Mapping[str, str]) -> None:
        """Name the columns that are not used, each with the heading that it may be meant for."""
        replace(self, vocabulary=vocabulary_of(self.source.ledger.counting(headings))).account()

    @cached_property
    def _units(self) -> dict[str, Unit | None]:
        return {}

    @cached_property
    def _unit_row(self) -> Row | None:
        """The row below the headings, if it has units where the others have names and numbers."""
        row = next((row for row in self.source.head if row.line > self.header.line), None)
        if row is None or any(map(is_number, row.cells)):
            return None
        has_unit = all(cell in EMPTY for cell in row.cells)
        for name, place in self.places.items():
            cell, measure = row.cell(place), _measure_of(name)
            if (measure and parse_unit(tokens_of(cell), measure)) or _is_zone_of(name, cell):
                has_unit = True
            elif measure or name in MEASURES:
                if amount_in(cell, measure):
                    return None
            elif full_key(cell) not in (*_UNIT_ROW_LABELS, full_key(self.header.cell(place))):
                return None
        return row if has_unit else None

    def _stated_unit(self, field: str, measure: Measure) -> Unit | None:
        heading, cargo = self.heading(field), self.source.ledger.cargo
        for remark in self._remarks(self.places[field]) if field in self else ():
            if _is_zone_of(field, remark):
                continue
            if cargo.others and measure == "cargo" and not parse_unit(tokens_of(remark), measure):
                return None  # The remark names a measure, such as reefer plugs, and is no unit.
            tokens = tokens_of(remark)
            unit, rest = find_unit(tokens, measure)
            if unit and "/" not in rest:
                return unit
            is_foreign = is_unit(tokens) or "/" in tokens[1:]
            if is_foreign and measure not in ("cargo", "angle", "length"):
                raise self.error(
                    f"{heading!r} is in {remark}, which cannot be converted for `{field}`. "
                    f"Give another unit, or set `columns: {{{heading}: ignore}}`",
                    self.header,
                    field,
                )
            self.source.note(f"{remark!r} is no known unit for {heading!r}, so it is read as it is")
        return find_unit(tokens_of(heading), measure)[0]

    def _remarks(self, place: int) -> list[str]:
        """What `columns`, a row of units and a heading's brackets add to a column's meaning."""
        heading, ledger = self.header.cell(place), self.source.ledger
        entry = ledger.entry_for(heading)
        meaning = ledger.columns[entry] if entry and self._is_stated(heading) else ""
        below = self._unit_row.cell(place) if self._unit_row else ""
        remarks = [*_bracketed(meaning), below if below not in (*EMPTY, heading) else ""]
        if full_key(heading) not in self.vocabulary:
            remarks += _bracketed(heading)
        return list(filter(None, remarks))

    def _is_stated(self, heading: str) -> bool:
        entry = self.source.ledger.entry_for(heading)
        return entry is not None and bool(self.vocabulary.stated(self.source.ledger.columns[entry]))

    def _refuse_rivals(self, field: str) -> None:
        place, heading = self.places[field], self.heading(field)
        certainty = _certainty(self.source, self.vocabulary, heading)
        for rival in self.rivals[field]:
            other = self.header.cell(rival)
            is_equal = _certainty(self.source, self.vocabulary, other) == certainty
            is_twin = heading_key(other) == heading_key(heading)
            if rival in self.places.values() or not is_equal:
                continue
            if not (is_twin or (field in MEASURES and certainty != LIKELY)):
                continue
            below = (row for row in self.source.rows() if row.line > self.header.line)
            if any(row.cell(place) != row.cell(rival) for row in below):
                advice = f"Choose one, as with `columns: {{{other}: ignore}}`"
                cause = f"two columns mean {field}: {heading!r} and {other!r}. {advice}"
                if other == heading:
                    cause = f"two columns are headed {heading!r}. Rename one"
                raise self.source.error(cause, self.header.line, rival)

    def account_for_strays(self, row: Row) -> None:
        """Record cells under no heading as unused, or refuse them if the row looks shifted."""
        width, source = len(self.header.cells), self.source
        # In a comma-separated file, an unquoted 1,651 shifts all that follows it.
        if len(row.cells) > width and source.separator in ", ":
            raise source.error(
                f"this row has {len(row.cells)} cells under {width} headings. "
                f"Put quotation marks round a cell that holds {source.separator!r}",
                row.line,
            )
        for place, cell in enumerate(row.cells):
            if cell and not self.header.cell(place) and place not in self.places.values():
                source.leave_column(place, f"column {column_letters(place)}")


def find_columns(
    source: Source, headings: Mapping[str, str], suffice: Callable[[Collection[str]], bool]
) -> Columns | None:
    """Find the early row that heads the most fields, among those whose fields `suffice`.

    `headings` gives each field's headings, best first, as lower-case words without spaces.
    """
    rows = source.head[:1] if source.is_json else source.head
    candidates = (columns_under(source, row, headings) for row in rows)
    sufficient = (columns for columns in candidates if suffice(columns.places))
    return max(sufficient, key=lambda columns: len(columns.places), default=None)


def columns_under(source: Source, header: Row, headings: Mapping[str, str]) -> Columns:
    """The fields that a row heads."""
    vocabulary = vocabulary_of(source.ledger.counting(headings))
    found = sorted(
        (meaning, place)
        for place, cell in enumerate(header.cells[:_MOST_COLUMNS])
        if cell and (meaning := _meaning(source, vocabulary, cell))
    )
    places: dict[str, int] = {}
    rivals: dict[str, list[int]] = {}
    unreadable: dict[str, int] = {}
    has_both_ends = {"earliest", "latest"} <= {meaning.field for meaning, _ in found}
    for (certainty, _, name), place in found:
        heading, cells = header.cell(place), _first_cells(source, header, place)
        if certainty != LIKELY or _holds(name, heading, cells, has_both_ends):
            if places.setdefault(name, place) != place:
                rivals.setdefault(name, []).append(place)
        elif not _means_something_else(name, heading, cells):
            unreadable.setdefault(name, place)
    # An unreadable column keeps a field that no other has, so that its cells are refused.
    places = unreadable | places
    ordered = {name: places[name] for name in headings if name in places}
    return Columns(source, header, ordered, rivals, vocabulary)


def _meaning(source: Source, vocabulary: Vocabulary, heading: str) -> Meaning | None:
    """What a heading means. `columns` decides, unless it gives a field of another kind of table."""
    ledger = source.ledger
    if (entry := ledger.entry_for(heading)) is not None:
        if ledger.ignores(heading):
            return None
        if stated := vocabulary.stated(ledger.columns[entry]):
            return stated
    if heading[0].isdigit():
        return None
    if meaning := vocabulary.meaning(heading):
        return meaning
    before_zone = vocabulary.meaning(split_zone(heading)[0])
    return before_zone if before_zone and before_zone.field in _MOMENTS else None


def _certainty(source: Source, vocabulary: Vocabulary, heading: str) -> int:
    meaning = _meaning(source, vocabulary, heading)
    return meaning.certainty if meaning else LIKELY


def _first_cells(source: Source, header: Row, place: int) -> list[str]:
    cells = (row.cell(place) for row in source.head if row.line > header.line)
    return [cell for cell in cells if cell not in EMPTY]


def _holds(field: str, heading: str, cells: list[str], has_both_ends: bool) -> bool:
    """Whether cells under a doubtful heading are mostly of the field's kind.

    Only amounts, times and zones are judged here. Readers judge other fields themselves.
    """
    measure = MEASURES.get(field)
    if field == "time_zone":
        # A zone may also be a region with a number or a name.
        is_offset = heading_key(heading) in ("utc", "gmt")
        return _mostly(cells, lambda cell: zone_named(cell) and (is_offset or _is_zone(cell)))
    if field not in MEASURES or field.startswith(("window", "distance")) or measure == "angle":
        return True
    takes_dates = field in _MOMENTS and (has_both_ends or heading_key(heading) not in _VAGUE_ENDS)
    cells = [cell for cell in cells if not is_unit(tokens_of(cell))]
    return _mostly(cells, lambda cell: amount_in(cell, measure) or (takes_dates and _is_time(cell)))


def _means_something_else(field: str, heading: str, cells: list[str]) -> bool:
    """Whether a column that does not hold the field has another meaning, and not just mistakes."""
    if field == "time_zone":
        return True
    is_attempt = _mostly(cells, lambda cell: _LIKE_AN_AMOUNT.match(cell) and not _is_time(cell))
    return heading_key(heading) in _ALSO_OVER_WORDS and not is_attempt


def _mostly(cells: list[str], test: Callable[[str], object]) -> bool:
    return 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)


def _is_time(cell: str) -> bool:
    calendar = Calendar(datetime(2028, 4, 1))  # With any start, dates need no year.
    has_day = any(time_in(cell, day_first) for day_first in (True, False))
    ends = (end for one in ranges_in(cell, calendar) or () for end in one)
    return len(cell) > 2 and (has_day or any(not isinstance(end, str) for end in ends))


def _is_zone(text: str) -> bool:
    return not split_zone(f"({text})")[0] or text.upper() in AMBIGUOUS_ZONES


def _is_zone_of(field: str, remark: str) -> bool:
    return field in _MOMENTS and _is_zone(remark)


def _measure_of(field: str) -> Measure | None:
    return MEASURES.get(field.partition(" (")[0])


def _bracketed(text: str) -> list[str]:
    return [round_ or square for round_, square in BRACKETS.findall(text[:200])]


def with_rule_columns(headings: Mapping[str, str], wanted: Mapping[str, object]) -> dict[str, str]:
    """Add the columns that rules read. Their names win over other meanings of the same word."""
    return {name: full_key(name) for name in wanted if name not in headings} | dict(headings)


def rule_value(columns: Columns, row: Row, name: str, owner: str, default: object) -> float | str:
    """Read a cell for a rule: as text if its default is text, else as a number, yes/no or time."""
    cell = columns.cell(row, name)
    if cell in EMPTY:
        return math.nan
    if isinstance(default, str):
        return clean_name(cell)
    if cell.casefold() in _SWITCHES:
        return _SWITCHES[cell.casefold()]
    if (hours := written_hours(cell)) is not None:
        return hours
    return columns.source.number(cell, f"the {columns.heading(name)!r} of {owner}", row.line)
