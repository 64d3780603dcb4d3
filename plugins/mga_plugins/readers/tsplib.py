"""TSPLIB and VRPLIB problems."""

import math
import re
from typing import Any

import numpy as np

from mga.plugin import OPEN, Contents, Floats, Limits, Source, VesselClass, reader
from mga_plugins.readers.tsplib_distances import computed_table, decimal_degrees, explicit_table
from mga_plugins.readers.tsplib_file import TsplibFile
from mga_plugins.readers.vrplib_fleet import read_fleet

_SIGNATURE = re.compile(r"^[ \t]*(DIMENSION[ \t]*:|EDGE_WEIGHT_TYPE\b|TOUR_SECTION)", re.I | re.M)
_ONE_VESSEL = ("TSP", "ATSP", "TSPTW")
_TYPES = ("", *_ONE_VESSEL, "VRP", "CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW", "VRPSPD", "MTSP")
# Mixed fleets, several depots, several trips, prizes, and sites that take only some vehicles.
_VARIANT = re.compile(r"(HF|MD|MT|PC|SD)+C?VRP(TWR?)?|OVRP")
_REMARKS = ("NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE")
_NEEDS = {
    "DEMAND_SECTION": ("delivery",),
    "LINEHAUL_SECTION": ("delivery",),
    "BACKHAUL_SECTION": ("pickup",),
    "SERVICE_TIME_SECTION": ("hours",),
    "TIME_WINDOW_SECTION": ("earliest", "latest"),
}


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
    """A section states a rule for each node or leg, so a plan without it would be of no use."""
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
    if file.states("PRIZE_SECTION"):  # in these files, a node without a prize must be visited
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
    if salesmen := file.count("SALESMEN"):  # in LKH, each of them has a tour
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
    if longest < math.inf:  # as the problem's, which a scenario can then change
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
