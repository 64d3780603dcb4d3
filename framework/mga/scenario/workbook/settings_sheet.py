"""Reading the sheet of settings, whose rows are a scenario's keys in a planner's words."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from mga.errors import InputError, suggest
from mga.foundation.zones import zone_named
from mga.model.problem import GROUP_KEYS
from mga.readers.calendars import start_in, start_text
from mga.readers.columns import EMPTY, Columns, find_columns
from mga.readers.headings import BRACKETS
from mga.readers.names import clean_name
from mga.readers.numbers import is_number
from mga.readers.quantities import amount_in
from mga.readers.rows import Row
from mga.readers.source import Addresses, Source
from mga.readers.units import MONEY, Measure, Unit, length_unit, parse_unit, tokens_of
from mga.readers.vocabulary import MEASURES
from mga.scenario.safe_yaml import Keys, parse_yaml
from mga.scenario.settings.problem import FILE_KEYS, ProblemSettings, method_in
from mga.scenario.settings.scenario import ScenarioSettings, Solver

LISTS = ("hub", "transshipment_ports", "avoid", "use", "rules")
DECIMAL_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}

_TEXTS = ("name", "end", "unit", "sheet", "encoding", "decimal")
_WORDS = {"yes": True, "true": True, "no": False, "false": False, "unlimited": "unlimited"}
_MEASURES: dict[str, Measure | None] = {
    **MEASURES,
    **dict.fromkeys(("port_hours", "service_every", "transfer_hours", "seconds", "now"), "time"),
    **{"move_cost": "money", "slip_cost": "delay"},
    **dict.fromkeys(("fuel_price", "rejection_cost"), "tariff"),
    "tour_length": "length",
    "canal_drafts": "depth",
    "canal_fees": "money",
}

_HEADINGS = {
    "setting": "setting settings key name parameter option pengaturan",
    "value": "value values nilai",
    "meaning": "meaning help description explanation",
}
_RANGES = {"vessels": "vessels", "tour_length": "tour_length", "length": "tour_length"}
_RANGES |= {"calls_per_tour": "calls_per_tour", "calls": "calls_per_tour"}
_ENDS = {"": "max", "most_": "max", "max_": "max", "fewest_": "min", "min_": "min"}
_OTHER_NAMES = {
    **{
        f"{word}{name}": f"{key}.{end}"
        for name, key in _RANGES.items()
        for word, end in _ENDS.items()
    },
    "hubs": "hub",
    "hours_in_port": "port_hours",
    "closed_passages": "avoid",
    "time_limit": "stop.seconds",
}


class Setting(NamedTuple):
    keys: Keys
    unit: str  # This is the text in brackets after the setting's name.
    text: str
    row: Row

    @property
    def key(self) -> str:
        """The key that decides what kind of value the setting has."""
        return str(self.keys[1 if self.keys[0] == "problem" and self.keys[1:] else -1])


class Values:
    """Converts the cells of settings to the values and the units that a scenario uses."""

    def __init__(self, columns: Columns, settings: list[Setting], folder: Path) -> None:
        self.columns, self.source, self.folder = columns, columns.source, folder
        texts = {setting.key: setting.text for setting in settings}
        mark = DECIMAL_MARKS.get(texts.get("decimal", "").casefold())
        self.source.decimal = self.source.decimal or mark
        self.states_unit, self.length = "unit" in texts, length_unit(texts.get("unit", ""))

    @property
    def implied_unit(self) -> str:
        """The unit of all lengths, if `unit` is not set but a limit is given in one, such as km."""
        return self.length.name if self.length and not self.states_unit else ""

    def of(self, setting: Setting) -> Any:
        try:
            return self._value(setting)
        except InputError as error:
            if error.file:
                raise
            raise self.columns.error(error.cause, setting.row, "value") from error

    def _value(self, setting: Setting) -> Any:
        key, text, measure = setting.key, setting.text, _MEASURES.get(setting.key)
        if measure and (amount := amount_in(text, measure)):
            return self._converted(setting, self._number(amount.number, setting), amount.unit)
        if key == "service_every" and len(several := _parted(text, ";")) > 1:
            return [self._value(setting._replace(text=one)) for one in several]
        if key == "schedule_starts":
            return self._start(text, setting)
        if setting.unit:
            self._note_idle_unit(setting)
        if text.startswith(("[", "{")):
            value = parse_yaml(text, None)[0]
            return [value] if key in LISTS and isinstance(value, dict) else value
        if key in _TEXTS or key == "columns":
            return clean_name(text)
        if key in GROUP_KEYS:
            if len(group := _parted(text, ";" if ";" in text else ",")) < 2:
                raise InputError(f"{text[:60]!r} is no group of ports. Write it as A; B")
            return [group]
        if key == "objective" and len(both := _parted(text.replace(",", ";"), ";")) > 1:
            return both
        if key in LISTS or (key in ("only", "ports") and ";" in text):  # a name may hold a comma
            return _parted(text.replace(",", ";") if key in LISTS[2:] else text, ";")
        if key in (*FILE_KEYS, "start") and len(setting.keys) == 2 and not method_in(text):
            return str(self.folder / text)
        if is_number(text):
            return self._number(text, setting)
        return _WORDS.get(text.casefold(), text)

    def _number(self, number: str | float, setting: Setting) -> float:
        if isinstance(number, str):
            label = repr(self.columns.cell(setting.row, "setting"))
            number = self.source.number(number, label, setting.row.line)
        return int(number) if float(number).is_integer() else number

    def _converted(self, setting: Setting, value: float, in_cell: Unit | None) -> float:
        measure = _MEASURES[setting.key]
        assert measure
        unit = in_cell or parse_unit(tokens_of(setting.unit), measure)
        if unit is None or measure in (*MONEY, "cargo"):
            if (unit and unit.size != 1) or (setting.unit and measure not in (*MONEY, "cargo")):
                raise InputError(
                    f"{unit.name if unit else setting.unit} is no unit for this setting"
                )
            if unit or setting.unit:
                self._note_idle_unit(setting._replace(unit=unit.name if unit else setting.unit))
            return value
        if measure in ("length", "speed"):
            own = self._length_for(unit)
            return value if own.size == unit.size else value * unit.size / own.size
        if setting.key == "seconds":
            return value * unit.size
        return self.source.ledger.convert(value, unit, measure, "")

    def _length_for(self, unit: Unit) -> Unit:
        if not self.length and not self.states_unit:
            own = (length_unit(name) for name in ("nm", "km", "miles", "metres"))
            self.length = next((one for one in own if one and one.size == unit.size), None)
        if self.length is None:
            raise InputError(f"{unit.name} cannot be converted to the unit of the distances")
        return self.length

    def _note_idle_unit(self, setting: Setting) -> None:
        cell = self.source.addresses.cell(setting.row.line, self.columns.places["value"])
        words = f"{cell} is read as it is: its {setting.unit!r} converts nothing"
        is_money = _MEASURES.get(setting.key) in MONEY
        self.source.note(words + ", so it must be in the currency of the other costs" * is_money)

    def _start(self, text: str, setting: Setting) -> str:
        """Read `schedule_starts`. Brackets after the setting's name may give its time zone."""
        if (start := start_in(text)) is None:
            raise InputError(f"{text[:60]!r} is no clear date. Write it as 2027-01-31 08:00")
        if not start.tzinfo and (zone := zone_named(setting.unit)):
            start = start.replace(tzinfo=zone)
        elif setting.unit:
            self._note_idle_unit(setting)
        return start_text(start)


def _parted(text: str, separator: str) -> list[str]:
    return list(filter(None, map(clean_name, text.replace("\n", separator).split(separator))))


class Entry(NamedTuple):
    """A key of a scenario with its value, and the cell that states it."""

    keys: Keys
    value: Any
    text: str | None = None
    addresses: Addresses | None = None
    line: int = 0
    column: int = 0

    def error(self, cause: str) -> InputError:
        return (self.addresses or Addresses()).error(cause, self.line, self.column)


def read_settings(source: Source, folder: Path) -> list[Entry]:
    """Read the rows that have a value. File names are taken relative to `folder`."""
    with source.being_read():
        if not source.head:
            return []
        columns = _columns_of(source).only(_HEADINGS)
        if "meaning" in columns:
            source.idle_columns.add(columns.places["meaning"])
        settings = list(_stated(columns))
        values, entries = Values(columns, settings, folder), dict[Keys, Entry]()
        for setting in settings:
            place = source.addresses, setting.row.line, columns.places["value"]
            _add(entries, Entry(setting.keys, values.of(setting), setting.text, *place))
        # A rule's columns may stand as keys too, and are known only once the rule is loaded.
        if "rules" not in (setting.key for setting in settings):
            _refuse_unknown(columns, settings)
    source.ledger.use_sheets()
    unit = [Entry(("problem", "unit"), values.implied_unit)] if values.implied_unit else []
    return [*entries.values(), *unit]


def _columns_of(source: Source) -> Columns:
    """The columns of the settings and their values. Without headings, they are the first two."""
    headed = find_columns(source, _HEADINGS, lambda found: {"setting", "value"} <= {*found})
    if headed:
        return headed
    first = min(next(at for at, cell in enumerate(row.cells) if cell) for row in source.head)
    header = Row(0, [*[""] * first, "setting", "value"])
    return Columns(source, header, {"setting": first, "value": first + 1})


def _stated(columns: Columns) -> Iterator[Setting]:
    columns.account()
    rows = (row for row in columns.source.rows() if row.line > columns.header.line)
    for row in columns.screened(rows):
        label, text = (columns.cell(row, field) for field in ("setting", "value"))
        if text in EMPTY:
            columns.source.idle_lines.add(row.line)
            continue
        if not label:
            raise columns.error(f"the value {text[:60]!r} has no setting", row, "setting")
        keys, unit = keys_and_unit(label)
        is_a_range = text.startswith("{") and keys[-1] == "max"
        yield Setting(keys[:-1] if is_a_range else keys, unit, text, row)


def keys_and_unit(label: str) -> tuple[Keys, str]:
    """Read `Max round trip (days)` as `problem.max_round_trip` in days. Dotted keys work too."""
    unit = ""
    if "columns." not in label.casefold() and (brackets := BRACKETS.search(label)):
        label, unit = BRACKETS.sub("", label), brackets[1] or brackets[2] or ""
    first, *rest = (word.strip() for word in label.rstrip(": ").split("."))
    name = re.sub(r"[\s-]+", "_", first.casefold())
    name = re.sub("^(max|min)imum_", r"\1_", name)
    first, *rest = (name, *rest) if rest else _OTHER_NAMES.get(name, name).split(".")
    if first in ScenarioSettings.model_fields:
        return (first, *rest), unit
    is_solvers = first in Solver.model_fields and first not in ProblemSettings.model_fields
    return ("solver" if is_solvers else "problem", first, *rest), unit


def _add(entries: dict[Keys, Entry], entry: Entry) -> None:
    """Add an entry. A repeated setting extends a list, and is refused for any other value."""
    for keys, other in entries.items():
        shared = min(len(keys), len(entry.keys))
        if (
            keys == entry.keys
            and keys[-1] in (*LISTS, *GROUP_KEYS)
            and isinstance(entry.value, list)
        ):
            entries[keys] = other._replace(value=[*other.value, *entry.value], text=None)
            return
        if keys[:shared] == entry.keys[:shared]:
            raise entry.error(f"this setting is already given in row {other.line}")
    entries[entry.keys] = entry


def _refuse_unknown(columns: Columns, settings: list[Setting]) -> None:
    for setting in settings:
        block, *names = setting.keys
        if block == "problem" and names and names[0] not in ProblemSettings.model_fields:
            known = (*_OTHER_NAMES, *ProblemSettings.model_fields, *Solver.model_fields, "seed")
            label = columns.cell(setting.row, "setting")
            words = [name.replace("_", " ") for name in known]
            hint = suggest(str(names[0]).replace("_", " "), words)
            raise columns.error(f"{label!r} is not a setting.{hint}", setting.row, "setting")
