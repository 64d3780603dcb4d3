"""The values of a sheet of settings, as a scenario writes them and in its units."""

from pathlib import Path
from typing import Any, NamedTuple

from mga.errors import InputError
from mga.foundation.zones import zone_named
from mga.model.problem import GROUP_KEYS
from mga.readers.calendars import start_in, start_text
from mga.readers.columns import Columns
from mga.readers.names import clean_name
from mga.readers.numbers import is_number
from mga.readers.quantities import amount_in
from mga.readers.rows import Row
from mga.readers.units import MONEY, Measure, Unit, length_unit, parse_unit, tokens_of
from mga.readers.vocabulary import MEASURES
from mga.scenario.safe_yaml import Keys, parse_yaml
from mga.scenario.settings.problem import FILE_KEYS, method_in

LISTS = ("hub", "avoid", "use", "rules")
DECIMAL_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}

_TEXTS = ("name", "end", "unit", "sheet", "encoding", "decimal")
_WORDS = {"yes": True, "true": True, "no": False, "false": False, "unlimited": "unlimited"}
_MEASURES: dict[str, Measure | None] = {
    **MEASURES,
    **dict.fromkeys(("port_hours", "service_every", "seconds"), "time"),
    **dict.fromkeys(("fuel_price", "rejection_cost"), "tariff"),
    "tour_length": "length",
    "canal_drafts": "depth",
    "canal_fees": "money",
}


class Setting(NamedTuple):
    keys: Keys
    unit: str  # in brackets after its name
    text: str
    row: Row

    @property
    def key(self) -> str:
        """The one that tells what kind of value it has."""
        return str(self.keys[1 if self.keys[0] == "problem" and self.keys[1:] else -1])


class Values:
    def __init__(self, columns: Columns, settings: list[Setting], folder: Path) -> None:
        self.columns, self.source, self.folder = columns, columns.source, folder
        texts = {setting.key: setting.text for setting in settings}
        mark = DECIMAL_MARKS.get(texts.get("decimal", "").casefold())
        self.source.decimal = self.source.decimal or mark
        self.states_unit, self.length = "unit" in texts, length_unit(texts.get("unit", ""))

    @property
    def implied_unit(self) -> str:
        """A limit in km must hold in km, so it settles the unit of all lengths."""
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
            return _parted(text.replace(",", ";") if key in LISTS and key != "hub" else text, ";")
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
        """The unit of a date is its zone."""
        if (start := start_in(text)) is None:
            raise InputError(f"{text[:60]!r} is no clear date. Write it as 2027-01-31 08:00")
        if not start.tzinfo and (zone := zone_named(setting.unit)):
            start = start.replace(tzinfo=zone)
        elif setting.unit:
            self._note_idle_unit(setting)
        return start_text(start)


def _parted(text: str, separator: str) -> list[str]:
    return list(filter(None, map(clean_name, text.replace("\n", separator).split(separator))))
