"""Plans and results as data for strict JSON, in which infinity and NaN become null."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from mga.foundation.cargo import Shipment
from mga.model.advice import Advice
from mga.model.clock import dated
from mga.model.delays import commitments_of
from mga.model.foundations import foundation_of
from mga.model.plan import Call, Cost, Plan, Tour
from mga.model.problem import Problem
from mga.model.result import Result, RunRecord
from mga.report.cargo_figures import per_unit
from mga.report.legs import all_passages, passages_of, zone_of
from mga.report.summary import all_notes, gap_of, was_searched
from mga.trades import trade_of

FORMAT = 1


def plan_data(problem: Problem, plan: Plan) -> dict[str, Any]:
    cargo = {"cargo_balance": plan.cargo_balance._asdict(), "cargo_unit": problem.cargo_unit}
    data = {
        "format": FORMAT,
        "name": problem.name,
        "hub": problem.hub,
        "unit": problem.unit,
        "currency": problem.currency,
        "feasible": plan.feasible,
        **(cargo if plan.shipments else {}),
        "objective": plan.objective,
        "value": plan.value,
        "total_length": plan.total_length,
        "longest_length": plan.longest_length,
        "tours": [_tour_data(problem, tour) for tour in plan.tours],
        "left_out": plan.left_out,
        "optimal": False,
        "lower_bound": None,
        "gap": None,
        "violations": plan.violations,
        "notes": problem.notes,
        "conversions": foundation_of(problem).conversions,
    }
    if problem.second_objective:
        data["second_objective"] = problem.second_objective
    if plan.own_values:
        data["own_objectives"] = plan.own_values
    if problem.hubs > 1:
        data["hubs"] = problem.hub_names
    if "optional-calls" in problem.rules:
        data["forgone"] = plan.forgone
    data |= trade_of(problem).plan_keys(problem, plan)
    if rows := [_shipment_data(one) for one in plan.shipments if one.cargo.number]:
        data.setdefault("shipments", rows)
    if problem.schedule_starts:
        data["schedule_starts"] = dated(problem, 0)
    if zone := zone_of(problem):
        data["time_zone"] = zone
    if plan.cost:
        prices = {"fuel_price": problem.fuel_price, "co2_per_tonne": problem.co2_per_tonne}
        data["cost"] = _cost_data(plan.cost) | prices
        data |= {key: value for key, value in per_unit(problem, plan)._asdict().items() if value}
    for now in {one.now for _, one in commitments_of(problem)} - {0}:
        data["now"] = now
    return strict_mapping(data)


def result_data(result: Result) -> dict[str, Any]:
    data = plan_data(result.problem, result.plan) | {"notes": all_notes(result)}
    return data | strict_mapping(_search_data(result)) if was_searched(result) else data


def _search_data(result: Result) -> dict[str, Any]:
    search: dict[str, Any] = {
        "optimal": result.optimal,
        "lower_bound": result.lower_bound,
        "gap": gap_of(result),
        "seed": result.seed,
        "offspring": result.offspring,
        "seconds": result.seconds,
        "interrupted": result.interrupted,
        "figures": result.figures,
        "solver": [engine._asdict() for engine in result.solver],
        "runs": [_run_data(run) for run in result.runs],
    }
    if result.lower_bound == math.inf:
        search["impossible"] = True
    if result.not_varied:
        search["not_varied"] = result.not_varied
    if result.advice:
        search["advice"] = advice_data(result.advice)
    if result.problem.second_objective:
        search["front"] = [plan_data(result.problem, plan) for plan in result.front]
    if start := result.start:
        saving = start.loss - result.plan.loss
        search["start"] = {"value": start.value, "feasible": start.feasible, "saving": saving}
    return search


def advice_data(advice: Advice) -> dict[str, Any]:
    suggestions = [
        {
            "changes": [change._asdict() for change in one.changes],
            "proved_least": one.proved_least,
            "plan": plan_data(one.problem, one.plan),
        }
        for one in advice.suggestions
    ]
    effort = {key: getattr(advice, key) for key in ("tried", "untried", "seconds", "ended")}
    return strict_mapping({"suggestions": suggestions, **effort})


def _run_data(run: RunRecord) -> dict[str, Any]:
    optional = ("operators", "front", "diversity")
    return {key: value for key, value in asdict(run).items() if value or key not in optional}


def json_text(data: Mapping[str, Any] | list[Any]) -> str:
    """The data as JSON in plain ASCII, which every console and program can read."""
    return json.dumps(data, indent=2, allow_nan=False) + "\n"


def _tour_data(problem: Problem, tour: Tour) -> dict[str, Any]:
    data: dict[str, Any] = {"ports": tour.ports, "length": tour.length}
    if tour.number:
        data["number"] = tour.number
    if tour.stranded:
        data["stranded"] = [
            {"port" if problem.hubs else "cargo": call if isinstance(call, str) else -call}
            | {"what": words, "quantity": amount, "picked_up": is_pickup}
            for call, words, amount, is_pickup in tour.stranded
        ]
    if tour.vessel_class:
        data["vessel_class"] = tour.vessel_class
    if tour.hours is not None:
        data["hours"] = tour.hours
    if tour.speed:
        data["speed"] = tour.speed
    data |= trade_of(problem).tour_keys(problem, tour)
    if tour.cost:
        data["cost"] = _cost_data(tour.cost)
    if tour.figures:
        data["figures"] = tour.figures
    if problem.passages is not None or problem.ways is not None:
        data["passages"] = all_passages(problem, tour)
    if problem.has_cargo or tour.hours is not None or data.get("passages"):
        stops = zip(tour.stops, tour.calls, passages_of(problem, tour), strict=True)
        data["calls"] = [_call_data(problem, *stop) for stop in stops]
        for call, cargo in zip(data["calls"], tour.cargo, strict=False):
            call |= cargo._asdict()
    return data


def _call_data(problem: Problem, port: int, call: Call, passages: list[str]) -> dict[str, Any]:
    more = {
        "arrives": dated(problem, call.arrival, port=port),
        "departs": dated(problem, call.departure, port=port),
        "time_zone": zone_of(problem, port) if call.arrival is not None else "",
        "passages": passages,
    }
    data = {key: value for key, value in call._asdict().items() if value is not None}
    return data | {key: value for key, value in more.items() if value}


def _shipment_data(shipment: Shipment) -> dict[str, Any]:
    cargo, carried, left, is_weighed = shipment
    ends = {"cargo": cargo.number, "origin": cargo.origin, "destination": cargo.destination}
    return ends | {"carried": carried, "left": left, "weighed": is_weighed}


def _cost_data(cost: Cost) -> dict[str, Any]:
    return {"total": cost.total, **cost._asdict()} | ({"other": cost.other} if cost.other else {})


def strict_mapping(data: Mapping[str, Any]) -> dict[str, Any]:
    return {str(key): _strict(value) for key, value in data.items()}


def _strict(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return strict_mapping(value)
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
