"""TSPLIB and VRPLIB problems: their sections, TSPLIB95's distances, and the vehicles."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from mga.plugin import (
    MAX_PORTS,
    OPEN,
    Contents,
    Floats,
    Limits,
    Source,
    VesselClass,
    planar_table,
    reader,
    round_table,
    suggest,
)

_KEYWORD = re.compile(r"^[ \t]*([A-Za-z][A-Za-z_0-9]*)[ \t]*:?(.*)", re.MULTILINE)
_COMMENT = re.compile(r"^[ \t]*(?:#|//|%).*|(?<=\d)[ \t]+#.*", re.MULTILINE)

_SIGNATURE = re.compile(r"^[ \t]*(DIMENSION[ \t]*:|EDGE_WEIGHT_TYPE\b|TOUR_SECTION)", re.I | re.M)
_ONE_VESSEL = ("TSP", "ATSP", "TSPTW")
_TYPES = ("", *_ONE_VESSEL, "VRP", "CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW", "VRPSPD", "MTSP")
# The prefixes mean mixed fleets, several depots, several trips, prizes, and site dependence.
_VARIANT = re.compile(r"(HF|MD|MT|PC|SD)+C?VRP(TWR?)?|OVRP")
_REMARKS = ("NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE")
_NEEDS = {
    "DEMAND_SECTION": ("delivery",),
    "LINEHAUL_SECTION": ("delivery",),
    "BACKHAUL_SECTION": ("pickup",),
    "SERVICE_TIME_SECTION": ("hours",),
    "TIME_WINDOW_SECTION": ("earliest", "latest"),
}

_METRICS: tuple[str, ...] = (
    "EUC_2D",
    "EUC_3D",
    "CEIL_2D",
    "MAN_2D",
    "MAN_3D",
    "MAX_2D",
    "MAX_3D",
    "ATT",
    "GEO",
)
_METRICS += ("CEIL_3D", "FLOOR_2D", "FLOOR_3D", "EXACT_2D", "EXACT_3D")  # LKH adds these.
# Whether each is the upper triangle by rows, and whether it has the diagonal. In a symmetric
# table, one triangle by columns is the other by rows.
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_COL": (True, True),
    "LOWER_ROW": (False, False),
    "UPPER_COL": (False, False),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_COL": (False, True),
}

_AMOUNTS = {
    "capacity": "CAPACITY",
    "fixed_cost": "VEHICLES_FIXED_COST",
    "cost_per_mile": "VEHICLES_UNIT_DISTANCE_COST",
    "max_round_trip": "VEHICLES_MAX_DURATION",
    "max_length": "VEHICLES_MAX_DISTANCE",
    "reloads": "VEHICLES_MAX_RELOADS",
}
_LISTS = {
    "hub": "VEHICLES_DEPOT_SECTION",
    "reload_at": "VEHICLES_RELOAD_DEPOT_SECTION",
    "clients": "VEHICLES_ALLOWED_CLIENTS_SECTION",
}

Vehicle = dict[str, Any]


def _without_comments(text: str) -> str:
    return _COMMENT.sub("", text) if any(sign in text for sign in ("#", "//", "%")) else text


class TsplibFile:
    """A file's keywords and sections. Reading removes an entry, so those left are the unused."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.entries: dict[str, str] = {}
        self.lines: dict[str, int] = {}
        text, line, counted = _without_comments(source.text), 1, 0
        found = list(_KEYWORD.finditer(text))
        for match, end in zip(found, [*(later.start() for later in found[1:]), None], strict=True):
            key = match[1].upper()
            line, counted = line + text.count("\n", counted, match.start()), match.start()
            if key == "EOF":
                break
            if key in self.entries and key != "COMMENT":
                raise source.error(f"{key} is given twice", line)
            self.entries[key], self.lines[key] = text[match.start(2) : end], line
        size = self.amount("DIMENSION") or 0
        if size % 1 or not 2 <= size <= MAX_PORTS:
            cause = f"DIMENSION must be a whole number from 2 to {MAX_PORTS:,}, not {size:,.10g}"
            raise source.error(cause, self.lines.get("DIMENSION"))
        self.size = int(size)
        self.nodes: list[str] = []

    def states(self, key: str) -> bool:
        return key in self.entries and not self.source.ledger.ignores(key)

    def word(self, key: str) -> str:
        """The first word of a value; a remark may follow it."""
        return next(iter(self.entries.pop(key, "").upper().split()), "")

    def amount(self, key: str) -> float | None:
        if key not in self.entries:
            return None
        value = self.source.number(self.word(key), key, self.lines[key], ".")
        if value < 0:
            raise self.source.error(f"{key} is negative", self.lines[key])
        return value

    def count(self, key: str) -> float | None:
        if (value := self.amount(key)) and value % 1:
            raise self.source.error(f"{key} must be a whole number, not {value:g}", self.lines[key])
        return value

    def numbers(self, key: str, count: int | None = None, *, signed: bool = False) -> Floats:
        """A section's numbers, wrapped at any width."""
        values = np.concatenate(self._rows(key, signed))
        if count not in (None, len(values)):
            cause = f"{key} has {len(values):,} numbers, but DIMENSION asks for {count:,}"
            raise self.source.error(cause, self.lines[key])
        return values

    def by_vehicle(self, key: str, count: int) -> list[Floats]:
        """A section with a line of any length for each vehicle."""
        rows = sorted((row for row in self._rows(key, False) if len(row)), key=lambda row: row[0])
        if [row[0] for row in rows] != list(range(1, count + 1)):
            raise self.source.error(f"{key} must list each vehicle once", self.lines[key])
        return [row[1:] for row in rows]

    def _rows(self, key: str, signed: bool) -> list[Floats]:
        if key not in self.entries:
            raise self.source.error(f"has no {key}")
        rows = []
        for line, text in enumerate(self.entries.pop(key).split("\n"), self.lines[key]):
            try:
                rows.append(np.array(text.split(), float))
            except ValueError as error:
                raise self.source.error(f"{key} holds text: {error}", line) from error
            if not ((np.abs(rows[-1]) < 1e100) & (signed | (rows[-1] >= 0))).all():
                advice = ". Pickups go in a BACKHAUL_SECTION" * (key == "DEMAND_SECTION")
                raise self.source.error(
                    f"{key} holds a negative or impossible number{advice}", line
                )
        return rows

    def by_node(self, key: str, width: int, *, signed: bool = False) -> Floats:
        """A section with a row a node, in the order of the nodes' numbers."""
        rows = self.numbers(key, self.size * (width + 1), signed=signed).reshape(self.size, -1)
        rows = rows[rows[:, 0].argsort()]
        nodes = [f"{node:.10g}" for node in rows[:, 0]]
        self.nodes = self.nodes or nodes
        if nodes != self.nodes or len(set(nodes)) < self.size:
            raise self.source.error(f"{key} must list each node once", self.lines[key])
        return rows[:, 1:]


@reader("tsplib", priority=-2)
def tsplib(source: Source) -> Contents | None:
    """TSPLIB and VRPLIB files, with their capacities, windows, service times and limits."""
    if not _SIGNATURE.search(source.text[:10_000]):
        return None
    file = TsplibFile(source)
    kind, metric, layout = map(file.word, ("TYPE", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"))
    if kind not in _TYPES and not _VARIANT.fullmatch(kind):
        variants = "HFVRP, MDVRPTW, MTVRPTWR, PCVRPTW, SDVRPTW, OVRP"
        cause = f"TYPE {kind} is not one of the problems {', '.join(_TYPES[1:])}, {variants}"
        raise source.error(cause, file.lines["TYPE"])
    if metric == "EXPLICIT":
        drawn = [
            key for key in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION") if key in file.entries
        ]
        points = file.by_node(drawn[0], 2, signed=True) if drawn else None
        table = explicit_table(file, layout)
    else:
        points = file.by_node("NODE_COORD_SECTION", 3 if "3D" in metric else 2, signed=True)
        table = computed_table(file, metric, points)
        points = decimal_degrees(points)[:, ::-1] if metric == "GEO" else points[:, :2]
    if metric == "EUC_2D" and kind not in _ONE_VESSEL and source.rounding is None:
        source.note("legs are rounded to whole numbers; CMT and Golden need `rounding: none`")
    needs = _needs(file)
    names = file.nodes or [str(node) for node in range(1, file.size + 1)]
    hubs = _depots(file, names)
    if "hours" not in needs and (hours := file.amount("SERVICE_TIME")):
        needs["hours"] = np.array([0 if name in hubs else hours for name in names])
    columns = _columns(file)
    count = file.count("VEHICLES")
    rules, classes = read_fleet(file, count, names, hubs)
    if len(hubs) > 1 and not any(vessel.hub for vessel in rules["fleet"]):
        source.note(
            "no vehicle is given a depot, so each may start at any depot and returns to it. "
            f"PyVRP starts them all at the first, node {hubs[0]}. To give each vehicle its depot, "
            "add a VEHICLES_DEPOT_SECTION"
        )
    if classes:
        columns["classes"] = classes
    elif kind.startswith("SD") and not source.ledger.ignores("VEHICLES_ALLOWED_CLIENTS_SECTION"):
        cause = f"TYPE {kind} is site-dependent, and needs a VEHICLES_ALLOWED_CLIENTS_SECTION"
        raise source.error(cause, file.lines["TYPE"])
    rules |= _rules(file, kind, count, rules["fleet"], needs | columns)
    _account_for_the_rest(file)
    is_geo = metric == "GEO"
    return Contents(
        names,
        table,
        points,
        is_geo,
        needs,
        unit="km" * is_geo,
        hub=hubs[0],
        hubs=hubs,
        columns=columns,
        rules=rules,
        rounded_to=0 if metric.startswith(("EXPLICIT", "EXACT")) else 1,
    )


def _account_for_the_rest(file: TsplibFile) -> None:
    """Name unread keywords as unused. Refuse unread sections, since they state constraints."""
    for key in file.entries:
        is_rule = key.endswith("_SECTION") and key != "DISPLAY_DATA_SECTION"
        if is_rule and not file.source.ledger.ignores(key):
            advice = f"To plan without it, set `columns: {{{key}: ignore}}`"
            raise file.source.error(f"{key} is not supported. {advice}", file.lines[key])
        if key not in _REMARKS:
            file.source.leave_key(key)


def _needs(file: TsplibFile) -> dict[str, Floats]:
    needs: dict[str, Floats] = {}
    for section, fields in _NEEDS.items():
        if file.states(section):
            if fields[0] in needs:
                advice = f"Choose one, as with `columns: {{{section}: ignore}}`"
                cause = f"DEMAND_SECTION and {section} both mean delivery. {advice}"
                raise file.source.error(cause, file.lines[section])
            needs |= zip(fields, file.by_node(section, len(fields)).T, strict=True)
    return needs


def _columns(file: TsplibFile) -> dict[str, Any]:
    columns = {}
    if file.states("RELEASE_TIME_SECTION"):
        columns["cargo_ready"] = file.by_node("RELEASE_TIME_SECTION", 1)[:, 0]
    if file.states("PRIZE_SECTION"):  # In these files, a node without a prize must be visited.
        prizes = file.by_node("PRIZE_SECTION", 1)[:, 0]
        columns["prize"] = np.where(prizes > 0, prizes, np.nan)
    return columns


def _depots(file: TsplibFile, names: list[str]) -> list[str]:
    if "DEPOT_SECTION" not in file.entries:
        return names[:1]
    depots = [f"{node:.10g}" for node in file.numbers("DEPOT_SECTION", signed=True) if node != -1]
    if not depots or len(set(depots) & set(names)) < len(depots):
        cause = "DEPOT_SECTION must name one or more of the nodes, each once"
        raise file.source.error(cause, file.lines["DEPOT_SECTION"])
    return depots


def _rules(
    file: TsplibFile,
    kind: str,
    count: float | None,
    fleet: tuple[VesselClass, ...],
    needs: dict[str, Floats],
) -> dict[str, Any]:
    if salesmen := file.count("SALESMEN"):  # In LKH, every salesman must have a tour.
        vessels = Limits(salesmen, salesmen)
    else:
        vessels = Limits(max=count or (1 if kind in _ONE_VESSEL else math.inf))
    if "delivery" in needs and fleet[0].capacity == math.inf:
        raise file.source.error("demands need a CAPACITY over 0", file.lines.get("CAPACITY"))
    longest = max(vessel.max_round_trip for vessel in fleet)
    has_service = "hours" in needs and needs["hours"].any()
    is_timed = has_service or needs.keys() & {"latest", "cargo_ready"}
    speed = 1 if is_timed or any(one.max_round_trip < math.inf for one in fleet) else None
    rules: dict[str, Any] = {"vessels": vessels}
    if limit := file.amount("DISTANCE"):
        # By the convention of the CMT set, the limit includes the service times.
        rules |= {"max_round_trip": limit} if has_service else {"tour_length": Limits(max=limit)}
    # The longest limit becomes the problem's, so that a scenario can change it.
    if longest < math.inf:
        rules["max_round_trip"] = min(longest, rules.get("max_round_trip", math.inf))
    rules["fleet"] = tuple(
        one._replace(
            speed=speed,
            end=OPEN * (kind == "OVRP"),
            max_round_trip=math.inf if one.max_round_trip == longest else one.max_round_trip,
        )
        for one in fleet
    )
    return rules


def explicit_table(file: TsplibFile, layout: str) -> Floats:
    size = file.size
    if layout == "FULL_MATRIX":
        return file.numbers("EDGE_WEIGHT_SECTION", size * size).reshape(size, size)
    if layout not in _TRIANGLES:
        hint = suggest(layout, ["FULL_MATRIX", *_TRIANGLES])
        raise file.source.error(f"EDGE_WEIGHT_FORMAT {layout!r} is not known.{hint}")
    upper, diagonal = _TRIANGLES[layout]
    values = file.numbers("EDGE_WEIGHT_SECTION", size * (size - 1) // 2 + size * diagonal)
    lower = np.tri(size, k=0 if diagonal else -1, dtype=bool)
    half = lower.T if upper else lower
    table = np.zeros((size, size))
    table[half] = table.T[half] = values
    return table


def computed_table(file: TsplibFile, metric: str, points: Floats) -> Floats:
    """The user's `rounding` replaces the file's own, except where it is part of a formula."""
    if metric not in _METRICS:
        hint = suggest(metric, ["EXPLICIT", *_METRICS])
        raise file.source.error(f"EDGE_WEIGHT_TYPE {metric!r} is not known.{hint}")
    if metric == "GEO":
        return _geographical(points)
    if metric.startswith(("MAN", "MAX")):
        combine = np.sum if metric.startswith("MAN") else np.max
        table = np.array([combine(np.abs(points - point), axis=1) for point in points])
    elif metric == "ATT":
        return np.array([np.ceil(np.sqrt(((points - at) ** 2).sum(axis=1) / 10)) for at in points])
    else:
        table = planar_table(points)
    if file.source.rounding or metric.startswith("EXACT"):
        return table
    if metric.startswith("FLOOR"):
        np.floor(table, out=table)
    return np.ceil(table, out=table) if metric.startswith("CEIL") else round_table(table, "nearest")


def decimal_degrees(points: Floats) -> Floats:
    """GEO writes 38°24′ as 38.24."""
    whole = np.trunc(points)
    return whole + 5 * (points - whole) / 3


def _geographical(points: Floats) -> Floats:
    # The published optima depend on this short π and this radius.
    latitudes, longitudes = (3.141592 * decimal_degrees(points) / 180).T
    table = np.empty((len(points),) * 2)
    for row, latitude, longitude in zip(table, latitudes, longitudes, strict=True):
        q1 = np.cos(longitude - longitudes)
        q2, q3 = np.cos(latitude - latitudes), np.cos(latitude + latitudes)
        cosine = np.clip(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1, 1)
        row[:] = np.floor(6378.388 * np.arccos(cosine) + 1)
    return table


def read_fleet(
    file: TsplibFile, count: float | None, names: Sequence[str], hubs: Sequence[str]
) -> tuple[dict[str, Any], list[tuple[str, ...] | None] | None]:
    """Return the problem's fields for the fleet, and the classes allowed at each node, or None."""
    common = {field: file.amount(key) for field, key in _AMOUNTS.items() if file.states(key)}
    vehicles: list[Vehicle] = [common | own for own in _vehicles(file, count, names)]
    alike = Counter(tuple(vehicle.items()) for vehicle in vehicles)
    if not alike:
        return _costed([_vessel(file, common, hubs)], [common]), None
    fleet = [
        _vessel(file, dict(stated), hubs)._replace(name=f"class {number}", count=sailing)
        for number, (stated, sailing) in enumerate(alike.items(), 1)
    ]
    numbers = {stated: number for number, stated in enumerate(alike)}
    fields = _costed(fleet, vehicles)
    fields["numbered_vessels"] = tuple(numbers[tuple(vehicle.items())] for vehicle in vehicles)
    if "clients" not in vehicles[0]:
        return fields, None
    numbered = zip(fields["numbered_vessels"], vehicles, strict=True)
    allowed = {fleet[number].name: vehicle["clients"] for number, vehicle in numbered}
    classes = [tuple(one for one, nodes in allowed.items() if name in nodes) for name in names]
    is_free = [
        name in hubs or len(own) == len(fleet) for name, own in zip(names, classes, strict=True)
    ]
    return fields, [None if free else own for own, free in zip(classes, is_free, strict=True)]


def _costed(fleet: list[VesselClass], vehicles: list[Vehicle]) -> dict[str, Any]:
    if not vehicles[0].keys() & {"fixed_cost", "cost_per_mile"}:
        return {"fleet": tuple(fleet)}
    if "cost_per_mile" not in vehicles[0]:
        fleet = [vessel._replace(cost_per_mile=1) for vessel in fleet]
    return {"fleet": tuple(fleet), "objective": "cost"}


def _vehicles(file: TsplibFile, count: float | None, names: Sequence[str]) -> list[Vehicle]:
    """The values that sections give each vehicle. The list is empty without such a section."""
    sections = {field: f"{key}_SECTION" for field, key in _AMOUNTS.items()} | _LISTS
    stated = {field: key for field, key in sections.items() if file.states(key)}
    if not stated:
        return []
    if not count or count > 10 * MAX_PORTS:
        key = next(iter(stated.values()))
        raise file.source.error(f"{key} needs a number of VEHICLES", file.lines[key])
    vehicles: list[Vehicle] = [{} for _ in range(int(count))]
    for field, key in stated.items():
        for vehicle, row in zip(vehicles, file.by_vehicle(key, int(count)), strict=True):
            if field in (*_AMOUNTS, "hub") and len(row) != 1:
                raise file.source.error(f"{key} needs one number a vehicle", file.lines[key])
            nodes = frozenset(f"{node:.10g}" for node in row)
            if field in _LISTS and (strays := sorted(nodes.difference(names))):
                raise file.source.error(f"{key} names no node with {strays[0]}", file.lines[key])
            vehicle[field] = nodes if field in _LISTS else float(row[0])
    return vehicles


def _vessel(file: TsplibFile, stated: Vehicle, hubs: Sequence[str]) -> VesselClass:
    if stated.get("capacity") == 0:
        raise file.source.error("demands need a CAPACITY over 0", file.lines.get("CAPACITY"))
    if (reload_at := stated.get("reload_at")) and reload_at != set(hubs):
        cause = "a vessel that reloads may do so at every hub, so each row must list every depot"
        raise file.source.error(cause, file.lines[_LISTS["reload_at"]])
    return VesselClass(
        capacity=stated.get("capacity", math.inf),
        tour_length=Limits(max=stated.get("max_length") or math.inf),
        fixed_cost=stated.get("fixed_cost", 0),
        cost_per_mile=stated.get("cost_per_mile", 0),
        max_round_trip=stated.get("max_round_trip") or math.inf,
        hub="".join(stated.get("hub", ())),
        trips=stated.get("reloads", math.inf) + 1 if reload_at else None,
    )
