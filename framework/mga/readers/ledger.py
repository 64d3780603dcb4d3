"""The record that a problem's files share: their units, and what was converted or not used."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Literal, NamedTuple

from mga.errors import InputError, suggest
from mga.readers.calendars import Calendar
from mga.readers.headings import SURE, full_key, heading_key, is_like_a_rule, vocabulary_of
from mga.readers.units import (
    HOURS,
    METRES,
    MONEY,
    SHARED_SIGNS,
    TONNES,
    Measure,
    Unit,
    parse_unit,
    per_hour,
    tokens_of,
)
from mga.readers.vocabulary import HANDLING_RATES, ON_REQUEST, REQUEST_HEADINGS, TRANSSHIPMENT

IGNORE = "ignore"
# Messages name this as the origin of the unit of length, if the distances have a unit.
THE_DISTANCES = "the distances"

_FIXED = {"time": HOURS, "depth": METRES, "fuel": TONNES._replace(name="tonnes/day")}
_SHARED_WITH: dict[Measure, Measure] = {
    "speed": "length",
    "hire": "money",
    "delay": "money",
    "tariff": "money",
}


def measure_named(label: str) -> Unit:
    """The unit of cargo that a label names. An unknown label is a measure that never converts."""
    return parse_unit(tokens_of(label), "cargo") or Unit(label.strip(), full_key(label))


def is_cargo_unit(unit: Unit) -> bool:
    """Whether `measure_named` found a unit that converts, such as TEU, and not reefer plugs."""
    return unit.family != full_key(unit.name) or bool(parse_unit(tokens_of(unit.name), "cargo"))


@dataclass
class CargoMeasures:
    """The measures of cargo, such as TEU, tonnes and reefer plugs.

    The first that a problem's files state is the measure of `delivery` and `capacity`.
    """

    first: Unit | None = None  # Its family is empty if its column states no unit.
    others: dict[str, Unit] = field(default_factory=dict)  # The keys are families of units.

    def meet(self, side_by_side: list[Unit]) -> None:
        """Record the measures of the columns that one table has for one field."""
        if self.first is None or not self.first.family:
            is_settled = self.first is not None
            free = [unit for unit in side_by_side if unit.family not in self.others]
            unlabelled = [unit for unit in free if not unit.family]
            if not (is_settled and unlabelled):
                self.first = next(iter(unlabelled or free), self.first)
        if len({unit.family for unit in side_by_side}) > 1 and self.first:
            for unit in side_by_side:
                if unit.family not in ("", self.first.family):
                    self.others.setdefault(unit.family, unit)

    def column_for(self, name: str, unit: Unit) -> str:
        """`delivery` for the first measure, and `delivery (tonnes)` for another."""
        return f"{name} ({self.others[unit.family].name})" if unit.family in self.others else name


class Unused(NamedTuple):
    file: Path
    kind: Literal["column", "sheet", "key"]
    name: str
    near: str | None = None  # This is a known heading with a similar spelling.
    within: str = ""  # For a column, this is its sheet.

    @property
    def address(self) -> str:
        """The name by which `columns` can ignore this. A sheet's differs from any column's."""
        return f"{self.file.name}#{self.name}" if self.kind == "sheet" else self.name

    def __str__(self) -> str:
        return repr(self.name) if self.kind == "column" else f"the {self.kind} {self.name!r}"


@dataclass(eq=False)
class Ledger:
    """Shared by the files of one problem, so that their units agree and one note covers them."""

    # These are the meanings that the user gives to headings.
    columns: Mapping[str, str] = field(default_factory=dict)
    # These two map the columns that the problem's own rules read to their defaults.
    port_columns: Mapping[str, object] = field(default_factory=dict)
    class_columns: Mapping[str, object] = field(default_factory=dict)
    calendar: Calendar = field(default_factory=Calendar)
    # These are the fields of `ON_REQUEST` that the scenario asks for.
    used_fields: frozenset[str] = frozenset()
    trade: str = "feeder"
    cargo: CargoMeasures = field(default_factory=CargoMeasures)
    # Each unit is kept with the column or key that stated it.
    units: dict[Measure, tuple[Unit, str]] = field(default_factory=dict)
    stated: set[Measure] = field(default_factory=set)  # the measures that came with a unit
    conversions: dict[str, None] = field(default_factory=dict)
    _unused: dict[Unused, None] = field(default_factory=dict)
    _used: set[Unused] = field(default_factory=set)
    # For each entry of `columns` whose heading was found, this says whether its meaning suited.
    _met: dict[str, bool] = field(default_factory=dict)
    _fields: set[str] = field(default_factory=set)

    @property
    def is_tramp(self) -> bool:
        return self.trade == "tramp"

    def counting(self, headings: Mapping[str, str]) -> Mapping[str, str]:
        """Drop from `headings` the fields that count only on request and are not requested."""
        asked = {*self.used_fields, *self.port_columns, *self.class_columns}
        asked |= {meaning.partition(" (")[0] for meaning in self.columns.values()}
        of_other_trades = {"feeder": HANDLING_RATES | TRANSSHIPMENT, "tramp": TRANSSHIPMENT}
        idle = {*ON_REQUEST, *of_other_trades.get(self.trade, ())} - asked
        return {field: words for field, words in headings.items() if field not in idle}

    def entry_for(self, heading: str) -> str | None:
        """The key of `columns` that names a heading, with or without its brackets."""
        for key in (full_key(heading), heading_key(heading)) if self.columns else ():
            for entry in self.columns:
                if entry == heading or (key and full_key(entry) == key):
                    return entry
        return None

    def ignores(self, heading: str) -> bool:
        entry = self.entry_for(heading)
        return entry is not None and self.columns[entry].casefold() == IGNORE

    def meet(self, heading: str, fits: bool, fields: list[str]) -> None:
        """Record that a file has this heading, and whether its stated meaning is of use there."""
        if (entry := self.entry_for(heading)) is not None:
            self._met[entry] = self._met.get(entry, False) or fits or self.ignores(heading)
            self._fields.update(fields)

    def use(self, thing: Unused) -> None:
        """One file may be read for two purposes, and what either uses is used."""
        self._used.add(thing)
        if thing.kind == "sheet":
            self.meet(thing.address, True, [])

    def use_sheets(self, chosen: Callable[[str], bool] = bool) -> None:
        """Count sheets as used, by default all, since they are accounted for elsewhere."""
        self._used |= {one for one in self._unused if one.kind == "sheet" and chosen(one.name)}

    @property
    def has_sheets(self) -> bool:
        """Whether a file that was read is a workbook or JSON, in which `sheet` can choose."""
        return any(thing.kind == "sheet" for thing in self._used)

    def leave(self, thing: Unused) -> None:
        if ignored := next(filter(self.ignores, (thing.address, thing.name)), None):
            self.meet(ignored, True, [])
        else:
            self._unused[thing] = None

    def convert(self, value: float, unit: Unit, measure: Measure, subject: str) -> float:
        """The value in the problem's unit: for cargo and money, the first that a file states."""
        self.stated.add(measure)
        if measure in MONEY:
            if unit.family:
                self._agreed(Unit(unit.family, unit.family), "money", subject)
            name = unit.family or "money"
            target = Unit(f"{name}/day" if measure == "hire" else name, unit.family)
        elif measure == "cargo" and unit.family in self.cargo.others:
            target = self.cargo.others[unit.family]
        else:
            target = _FIXED.get(measure) or self._agreed(unit, measure, subject)
        if unit.size == target.size:
            return value
        self.converted(
            subject, unit.name, (per_hour(target) if measure == "speed" else target).name
        )
        return value * unit.size / target.size

    def converted(self, subject: str, old: str, new: str) -> None:
        old, new = (name.replace("miles", "statute miles") for name in (old, new))
        self.conversions[f"{subject} from {old} to {new}"] = None

    def _agreed(self, unit: Unit, measure: Measure, subject: str) -> Unit:
        """The problem's unit for a measure. The first one stated holds, but USD refines a $."""
        shared = _SHARED_WITH.get(measure, measure)
        target, stated_by = self.units.setdefault(shared, (unit, subject))
        if unit.family in SHARED_SIGNS.get(target.family, "").split():
            self.units[shared] = unit, subject
        elif target.family not in (unit.family, *SHARED_SIGNS.get(unit.family, "").split()):
            raise InputError(
                f"{subject} is in {unit.name}, but {stated_by} in {target.name}, and the two "
                "cannot be converted. State both in one unit, or leave one out with `columns`"
            )
        elif shared == "length" and unit.size != target.size and stated_by != THE_DISTANCES:
            raise InputError(
                f"{subject} is in {unit.name} and {stated_by} in {target.name}, but the distances "
                "have no unit to convert them to. State it in `unit`"
            )
        return target

    def fix_length(self, unit: Unit) -> None:
        self.units["length"] = unit, THE_DISTANCES

    def fix_currency(self, name: str) -> None:
        unit = parse_unit(tokens_of(name), "money") or Unit(name, name)
        if unit.size != 1:
            raise InputError(f"`currency` is {name!r}, but it cannot scale numbers. Give a code")
        self.units["money"] = Unit(unit.family, unit.family), "`currency`"

    def unit_name(self, measure: Measure) -> str:
        return self.units[measure][0].name if measure in self.units else ""

    def refuse_unknown_meanings(self) -> None:
        for entry, fitted in self._met.items():
            if not fitted:
                meaning = self.columns[entry]
                raise InputError(
                    f"`columns` calls {entry!r} {meaning!r}, which that table cannot have."
                    + suggest(meaning, [*sorted(self._fields), IGNORE])
                )

    @property
    def unused(self) -> list[Unused]:
        """The unused columns, sheets and keys. Those that look like a rule or a cost come first."""
        left = [thing for thing in self._unused if thing._replace(near=None) not in self._used]
        return sorted(left, key=lambda thing: not (thing.near or is_like_a_rule(thing.name)))

    def unused_note(self, most: int | None = None) -> str:
        """One note that names all that is unused in all files, or an empty text."""
        if not (unused := self.unused):
            return ""
        groups = groupby(unused[:most], lambda thing: thing.file.name)
        listed = "; ".join(f"{', '.join(map(str, things))} in {file}" for file, things in groups)
        more = f" and {len(unused) - most} more" if most and len(unused) > most else ""
        return " ".join([f"not used: {listed}{more}.", *_advice(unused, self.trade)])

    def idle_entries(self) -> Iterator[str]:
        if absent := [entry for entry in self.columns if entry not in self._met]:
            yield f"no file has these headings of `columns`: {', '.join(map(repr, absent))}"


def _advice(unused: list[Unused], trade: str) -> Iterator[str]:
    yield from (
        f"Did you mean {thing.near!r} for {thing.name!r}?" for thing in unused if thing.near
    )
    meanings = (vocabulary_of(REQUEST_HEADINGS).meaning(thing.name) for thing in unused)
    uses = dict.fromkeys(ON_REQUEST[one.field] for one in meanings if one and one.certainty <= SURE)
    if named := [use for use in uses if use]:
        yield f"Some count only under `objective: profit`, or with `use: [{', '.join(named)}]`."
    elif uses:
        yield "Revenue counts only under `objective: profit`."
    first = {thing.kind: thing for thing in reversed(unused)}
    if "sheet" in first:
        yield f"To use a sheet, name it as a file: {first['sheet'].address}."
    if "key" in first:
        yield "To apply what a key states, set it in the scenario's `problem`."
    if "column" in first:
        meaning = "delivery" if trade == "feeder" else "quantity"
        yield (
            f"To use a column, give its meaning, as in `columns: {{HEADING: {meaning}}}`; "
            "the meaning `ignore` leaves it out of this note."
        )
