"""The keys of a scenario's `problem` block. A key that is left out leaves a file's own rule."""

import math
from datetime import date, datetime, timezone
from numbers import Real
from os.path import lexists
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    StrictBool,
    WithJsonSchema,
    model_validator,
)

from mga.foundation.zones import HOW_TO_NAME_A_ZONE, zone_name, zone_named
from mga.model.needs import OBJECTIVES
from mga.model.problem import Limits, Objective
from mga.readers.calendars import start_in, start_text
from mga.scenario.settings.base import Choice, Settings, with_short_form

METHODS = ("euclidean", "great-circle", "sea")
FILE_KEYS = (
    "ports",
    "only",
    "distances",
    "known_distances",
    "cargo",
    "fleet",
    "fleet_counts",
    "locks",
    "class_legs",
)


def _not_a_switch(given: Any) -> Any:
    if isinstance(given, bool):
        raise ValueError(f"should be a number, not {str(given).lower()}")
    return given


def _keyword(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    word = given.strip().casefold().replace("_", "-").replace(" ", "-")
    return {".": "point", ",": "comma"}.get(word, word)


def _one_word(given: Any) -> Any:
    return _keyword(given).replace("-", "_") if isinstance(given, str) else given


def _listed(given: Any) -> Any:
    return [word.strip() for word in given.split(",")] if isinstance(given, str) else given


def _known_encoding(name: str) -> str:
    try:
        b"mga ".decode(name, "ignore")
    except (LookupError, ValueError) as error:
        raise ValueError(f"{name!r} is not an encoding, such as cp1250 or shift_jis") from error
    return name


def _start(given: Any) -> Any:
    if not isinstance(given, str | int | float):
        return given
    if start := start_in(str(given)):
        return start
    raise ValueError(
        f"should be a date, such as 2027-01-31 08:00, not {given!s:.60}. "
        f"A zone may follow. {HOW_TO_NAME_A_ZONE}"
    )


def _moment(given: Any) -> float | str:
    """Texts are read later, with the calendar that the problem's files share."""
    if isinstance(given, date):
        return start_text(given) if isinstance(given, datetime) else given.isoformat()
    if isinstance(given, str) and given.strip():
        return given.strip()
    if isinstance(given, Real) and not isinstance(given, bool) and float(given) >= 0:
        return float(given)
    raise ValueError(f"should be hours from 0, a date or a weekday, not {given!r:.60}")


def _in_a_known_zone(start: datetime) -> datetime:
    """Replace another library's zone object by the zone of that name, or else by its offset."""
    if (offset := start.utcoffset()) is None:
        return start
    return start.astimezone(zone_named(zone_name(start.tzinfo)) or timezone(offset))


Text = Annotated[str, Field(min_length=1)]
Names = Annotated[list[Text], Field(min_length=1)]
Amount = Annotated[float, Field(ge=0), BeforeValidator(_not_a_switch)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_not_a_switch)]
Whole = Annotated[int, Field(ge=0, le=10**9), BeforeValidator(_not_a_switch)]
AnyCase = BeforeValidator(_keyword)


def _only_a_name(given: Any) -> Any:
    if isinstance(given, dict):
        raise ValueError("is a name. Its parameters go under `rules`, as {name: NAME, KEY: VALUE}")
    return _keyword(given) if _keyword(given) in OBJECTIVES else given


ObjectiveName = Annotated[
    Text,
    BeforeValidator(_only_a_name),
    Field(examples=[*OBJECTIVES]),
]
FromText = BeforeValidator(_listed, json_schema_input_type=list[str] | str)
Trips = Annotated[int, Field(gt=0, le=10**9), BeforeValidator(_not_a_switch)] | Literal["unlimited"]
Moment = Annotated[float | Text, PlainValidator(_moment, json_schema_input_type=Amount | Text)]
Use = Literal["speeds", "dues", "handling", "canal_fees"]
Groups = list[Annotated[list[Text], Field(min_length=2)]]
Start = Annotated[
    datetime,
    BeforeValidator(_start),
    AfterValidator(_in_a_known_zone),
    PlainSerializer(start_text, when_used="json"),
    WithJsonSchema({"type": ["string", "number"]}),
]


class Range(Settings):
    """Limits. A number alone is the maximum."""

    min: Amount | None = None
    """At least this."""
    max: Amount | None = None
    """At most this."""

    __get_pydantic_json_schema__ = with_short_form("number")

    @model_validator(mode="before")
    @classmethod
    def _from_maximum(cls, given: Any) -> Any:
        return {"max": given} if isinstance(given, int | float | str) else given

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"the minimum {self.min:g} is over the maximum {self.max:g}")
        return self

    def over(self, other: Limits) -> Limits:
        """These limits, with the other's where one is left out and they do not conflict."""
        low = other.min if self.min is None else self.min
        high = other.max if self.max is None else self.max
        if low > high:
            return Limits(low, math.inf) if self.max is None else Limits(0, high)
        return Limits(low, high)


class CountRange(Range):
    """Limits on a count. A number alone is the maximum."""

    min: Whole | None = None
    """At least this many."""
    max: Annotated[int, Field(gt=0, le=10**9), BeforeValidator(_not_a_switch)] | None = None
    """At most this many."""


class Vessel(Settings):
    """What can be said of one class, or of all vessels at once."""

    capacity: Positive | Annotated[dict[Text, Amount], Field(min_length=1)] | None = None
    """The most cargo on board, in the unit of the ports' cargo, or by measure: {TEU: 9, t: 90}."""
    speed: Positive | None = None
    """Distance units an hour: knots, if distances are in nautical miles."""
    min_speed: Positive | None = None
    """The slowest that a vessel may steam; `speed` is then the one for `fuel_at_sea`."""
    max_speed: Positive | None = None
    """The fastest that a vessel may steam."""
    draft: Amount | None = None
    """A vessel cannot call where the port's draft is less."""
    fixed_cost: Amount | None = None
    """The cost of each vessel that sails."""
    daily_cost: Amount | None = None
    """The charter for each 24 hours of a round trip."""
    fuel_at_sea: Amount | None = None
    """Tonnes a day under way."""
    fuel_in_port: Amount | None = None
    """Tonnes a day in port or waiting."""
    cost_per_mile: Amount | None = None
    """The cost of each unit of length."""
    canal_fees: dict[Text, Amount] | None = None
    """By passage, the fee for each transit: {suez: 175000}."""
    end: Text | None = None
    """A hub or a tramp's port, or `open` for the last call. By default a feeder returns."""
    co2_price: Amount | None = None
    """The charge for a tonne of CO2. The ports' column `carbon_zone` limits where it is due."""
    rule_values: dict[str, float | str] | None = None
    """Values of the columns that `rules` read from the fleet. They may also stand as keys."""


class VesselClassSettings(Vessel):
    """Vessels that are alike."""

    name: Text | None = None
    """What plans call the class."""
    count: Whole | None = None
    """How many there are; by default as many as are needed."""
    tour_length: Range | None = None
    """Limits on the tours of this class, on top of the problem's."""
    max_round_trip: Positive | None = None
    """The most hours of a tour of this class, on top of the problem's limit."""
    hub: Text | None = None
    """Where its tours start; by default at any hub."""
    trips: Trips | None = None
    """The most times that it leaves a hub on one tour; by default the problem's."""
    start_port: Text | None = None
    """Where its vessels come free. A feeder sails from there to its hub, or the nearest."""
    available_from: Moment | None = None
    """When its vessels come free: hours from the start of the schedule, a date or a weekday."""
    available_until: Moment | None = None
    """When they drop out. A day without a time counts to its end."""
    fuel_price: Amount | None = None
    """The price of a tonne of its fuel; by default the problem's."""
    co2_per_tonne: Amount | None = None
    """Tonnes of CO2 from a tonne of its fuel; by default the problem's."""


class LockSettings(Settings):
    """What is settled for one vessel. Each lock is another vessel. A tramp's lists name cargoes."""

    vessel: Text | None = None
    """Its class, or a ship's name; by default any."""
    tour: Names | None = None
    """All of its calls, in order."""
    made: Names | None = None
    """The calls that it has made, in order. More may follow."""
    pin: Names | None = None
    """Ports that it calls at, anywhere on its tour."""


class ProblemSettings(Vessel):
    """The ports, the distances, the fleet and the rules."""

    trade: Annotated[Literal["feeder", "tramp", "liner"], AnyCase] | None = None
    """Feeders (the default) sail from hubs, tramps follow their cargo, and liners run services."""
    ports: Text | Names | None = None
    """A port list or any other file with ports, or a list of names from the distance table."""
    distances: Text | None = None
    """A file, or euclidean, great-circle or sea; by default sea for latitudes, else euclidean."""
    generate: Choice | None = None
    """An instance generator, in place of ports and distances."""
    only: Text | Names | None = None
    """Plan only these of the ports: a list of names, or a file of them."""
    hub: Text | Names | None = None
    """Where tours start and end: a port or several; by default the first port."""
    vessels: CountRange | None = None
    """How many vessels sail; by default as many as are needed, but one for a TSP file."""
    tour_length: Range | None = None
    """Limits on the length of each tour."""
    calls_per_tour: CountRange | None = None
    """Limits on the calls of each tour, without the hub."""
    objective: ObjectiveName | list[ObjectiveName] | None = None
    """The least total length (the default), longest tour, cost or co2; the most profit; or a
    plugin's. Two, such as `[cost, co2]`, ask for the front between them."""
    trips: Trips | None = None
    """The most times that a vessel leaves a hub on one tour; by default 1."""
    together: Groups | None = None
    """Lists of ports. One tour calls at all of a list."""
    apart: Groups | None = None
    """Lists of ports. No tour calls at two of a list."""
    before: Groups | None = None
    """Lists of ports. One tour calls at all of a list, in its order."""
    locks: Text | list[LockSettings] | None = None
    """Tours to keep, calls already made and pinned ports; or a plan with a column `lock`."""
    rules: list[Choice] | None = None
    """Rules from plugins."""

    sheet: Text | None = None
    """The sheet of a workbook, by name or number; `book.xlsx#Sheet` chooses for one file."""
    encoding: Annotated[Text, AfterValidator(_known_encoding)] | None = None
    """The code page of files that are not Unicode."""
    decimal: Annotated[Literal["point", "comma"], AnyCase] | None = None
    """The decimal mark, for files in which 1.651 could be read in two ways."""
    rounding: Annotated[Literal["none", "nearest", "truncate"], AnyCase] | None = None
    """Each leg as it is, to a whole number, or cut to one decimal; by default as the file says."""
    fill_missing: Annotated[Literal["shortest-path", "forbid"], AnyCase] | None = None
    """What to do for pairs that a table has in neither direction; by default, refuse."""
    skip_incomplete: bool | None = None
    """Leave out, with a note, ports that have no position or are not in the distance table."""
    unit: Text | None = None
    """The unit of lengths: nm, km or miles. Distances in another are converted to it."""
    currency: Text | None = None
    """Of all money, such as USD. It is shown with costs, and a file in another is refused."""
    columns: dict[str, Text] | None = None
    """What a heading means, in any file: a column that mga knows, or `ignore`."""
    avoid: Annotated[list[Annotated[Text, AnyCase]], FromText] | None = None
    """Sea passages that are closed, such as suez."""
    known_distances: Text | None = None
    """A table or a list of legs, possibly partial, that overrides other distances."""

    cargo: Text | None = None
    """A table of origin, destination and quantity. Without `only`, it chooses the ports."""
    split_cargo: StrictBool | Positive | None = None
    """True splits a cargo that fits no vessel among several calls; a number is the most a call."""
    fleet: Text | Annotated[list[VesselClassSettings], Field(min_length=1)] | None = None
    """A fleet table, or a list of vessel classes."""
    fleet_counts: Text | dict[str, Whole] | None = None
    """Which of the fleet's classes are at hand, and how many: a file, or counts by name."""
    class_legs: Text | None = None
    """For tramps: a table of class, from, to, and that class's own distance or cost."""
    port_hours: Amount | None = None
    """The hours of each call, and at the hub before sailing, where the port list has none."""
    max_round_trip: Positive | None = None
    """The most hours from the start of loading to the return."""
    schedule_starts: Start | None = None
    """The date, time and any zone of hour 0; by default the midnight before the first date."""
    windows_repeat: Annotated[Literal["daily", "weekly"], AnyCase] | None = None
    """Whether the ports' windows come again; by default each holds once."""
    fuel_price: Amount | None = None
    """The price of a tonne of fuel."""
    co2_per_tonne: Amount | None = None
    """Tonnes of CO2 from a tonne of fuel; by default 3.114, that of heavy fuel oil."""
    late_cost: Amount | None = None
    """Makes windows soft, at this cost for each hour late, where a port or a cargo has no own."""

    ease: dict[str, Positive] | None = None
    """Limits to loosen, as advice names them, each by an amount; or by 1 to drop a rule."""
    now: Moment | None = None
    """The time of planning. What the starting plan did before stays, and nothing starts sooner."""
    move_cost: Amount | None = None
    """The cost of each call of the starting plan that another ship makes."""
    slip_cost: Amount | None = None
    """The cost of each hour by which a call of the starting plan comes later."""

    use: Annotated[list[Annotated[Use, BeforeValidator(_one_word)]], FromText] | None = None
    """Which of the files' speed ranges and tariffs count. Under `profit`, all do."""
    dues: Amount | None = None
    """The cost of each call, where the port list has none."""
    dues_per_capacity: Amount | None = None
    """What a call costs for each unit of the vessel's capacity, where the port list has none."""
    handling: Amount | None = None
    """The cost of loading or landing a unit of cargo, where the port list has none."""
    revenue: Amount | None = None
    """What a unit of cargo earns under `profit`, where the files have none."""
    canal_drafts: dict[Text, Amount] | None = None
    """By passage, the deepest vessel that may take it: {kiel: 9.5}."""
    service_every: Positive | Annotated[list[Positive], Field(min_length=1)] | None = None
    """Makes each tour a service that leaves every so many hours; 168 for a weekly one.
    A liner's services may choose among several, as in [168, 336]."""
    rejection_cost: Amount | None = None
    """Lets cargo stay ashore, at this cost a unit."""

    transshipment: Amount | None = None
    """For liners: what a change of ship costs for each unit, where the port list has none."""
    transshipment_ports: Annotated[list[Text], FromText] | None = None
    """For liners: the only ports at which cargo may change ship."""
    max_transshipments: Whole | None = None
    """For liners: how often one unit of cargo may change ship."""
    transfer_hours: Amount | None = None
    """For liners: the time that is allowed for each change of ship; by default 48."""
    max_transit: Positive | None = None
    """For liners: the most hours from origin to destination, where the cargo has no own limit."""
    repeated_calls: Whole | None = None
    """For liners: the most calls of a service at ports where it has already called."""

    @model_validator(mode="before")
    @classmethod
    def _gather_rule_values(cls, given: Any) -> Any:
        """Only the rules know their columns, so with `rules` unknown keys are checked later."""
        if not isinstance(given, dict) or not given.get("rules"):
            return given
        if isinstance(fleet := given.get("fleet"), list):
            given = given | {
                "fleet": [_with_rule_values(one, VesselClassSettings) for one in fleet]
            }
        return _with_rule_values(given, cls)

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if self.generate and (self.ports or self.table):
            raise ValueError("`generate` makes the ports, so it cannot go with files of them")
        if isinstance(self.service_every, list) and self.trade != "liner":
            raise ValueError("`service_every` is one number, except under `trade: liner`")
        names_ports = self.trade in ("tramp", "liner") and self.cargo
        if not (self.generate or self.ports or self.table or names_ports):
            raise ValueError("needs `ports`, a file in `distances`, or `generate`")
        if self.fleet_counts and not self.fleet:
            raise ValueError("`fleet_counts` needs a `fleet` to choose from")
        return self

    @property
    def hubs(self) -> list[str]:
        return [self.hub] if isinstance(self.hub, str) else self.hub or []

    @property
    def objectives(self) -> list[Objective]:
        return [self.objective] if isinstance(self.objective, str) else self.objective or []

    @property
    def states_canals(self) -> bool:
        classes = self.fleet if isinstance(self.fleet, list) else ()
        return bool(self.canal_drafts or any(one.canal_fees for one in (self, *classes)))

    @property
    def method(self) -> str | None:
        """How distances are to be computed, if that is stated."""
        return method_in(self.distances)

    @property
    def table(self) -> str | None:
        """The file of distances, if there is one."""
        return None if self.method else self.distances

    def resolved(self, folder: Path) -> Self:
        """The same settings with absolute paths."""
        paths = {}
        for key in FILE_KEYS:
            if isinstance(name := self.table if key == "distances" else getattr(self, key), str):
                path, sheet = locate_file(folder, name)
                paths[key] = f"{path.resolve()}#{sheet}" if sheet else str(path.resolve())
        return self.model_copy(update=paths)


def method_in(distances: str | None) -> str | None:
    return word if (word := _keyword(distances)) in METHODS else None


def _with_rule_values(given: Any, block: type[Vessel]) -> Any:
    if not isinstance(given, dict) or not isinstance(given.get("rule_values", {}), dict):
        return given
    plain = (key for key, value in given.items() if isinstance(value, int | float | str))
    values = {key: given[key] for key in plain if key not in block.model_fields}
    rest = {key: value for key, value in given.items() if key not in values}
    return rest | {"rule_values": given.get("rule_values", {}) | values} if values else given


def locate_file(folder: Path, name: str) -> tuple[Path, str | None]:
    """The file and the sheet that `book.xlsx#Sheet` names, with either kind of slash."""
    if lexists(folder / name):
        return folder / name, None
    file, _, sheet = name.replace("\\", "/").rpartition("#")
    if file and lexists(folder / file):
        return folder / file, sheet or None
    return folder / name.replace("\\", "/"), None
