"""A plan with its figures, as plan.json holds it.

An earlier plan is compared as it was stored, because its input files may have changed since.
"""

import math
import re
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, Field, ValidationError

from mga.model.plan import Plan
from mga.model.problem import Problem
from mga.readers.source import Source
from mga.report.plan_json import FORMAT, plan_data

Figure = Annotated[float, BeforeValidator(lambda given: math.inf if given is None else given)]


class StoredCost(BaseModel):
    total: Figure
    fixed: Figure = 0
    charter: Figure = 0
    fuel: Figure = 0
    other: dict[str, Figure] = {}
    fuel_tonnes: Figure = 0
    co2_tonnes: Figure = 0


class StoredCargo(BaseModel):
    total: Figure
    carried: Figure
    left: Figure
    not_weighed: Figure


class StoredActivity(BaseModel):
    cargo: Annotated[int, Field(ge=1)]
    action: str


class StoredShipment(BaseModel):
    cargo: int
    name: str = ""


class StoredCall(BaseModel):
    port: str = ""
    arrival: float | None = None
    arrives: str = ""


class StoredTour(BaseModel):
    number: int = 0
    calls: list[StoredCall] = []
    ports: Annotated[list[str], Field(min_length=1)]
    length: Figure
    vessel_class: str = ""
    hours: float | None = None
    vessels: int = 1
    speed: float | None = None
    every: float | None = None
    activities: list[StoredActivity] = []


class StoredPlan(BaseModel):
    name: str
    trade: str = "feeder"
    hub: str
    hubs: list[str] = []
    unit: str
    currency: str | None = None  # the first release did not store it
    feasible: bool
    violations: list[str] = []
    objective: str
    value: Figure
    total_length: Figure
    longest_length: Figure
    tours: list[StoredTour]
    left_out: list[str] = []
    cargo_balance: StoredCargo | None = None
    cargo_unit: str = ""
    cost: StoredCost | None = None
    revenue: float | None = None
    rejection: float | None = None
    forgone: float | None = None
    spot_cost: float | None = None
    shipments: list[StoredShipment] = []
    service_every: float = 0
    time_zone: str | None = None

    @property
    def hub_names(self) -> list[str]:
        return self.hubs or [self.hub] * (self.trade == "feeder")

    @property
    def ports(self) -> list[str]:
        """All the ports of the plan's problem: the hubs, those called at, and those left out."""
        called = (port for tour in self.tours for port in tour.ports)
        return list(dict.fromkeys((*self.hub_names, *called, *self.left_out)))

    @property
    def work(self) -> list[str]:
        """All that the plan's problem has to be done: its ports, or a tramp's activities."""
        if self.trade == "tramp":
            return [
                f"{action} {one.name}" for one in self.shipments for action in ("load", "discharge")
            ]
        return self.ports

    @property
    def places(self) -> set[str]:
        """Its `work`, where a second call at a port counts as that port."""
        return set(map(place_of, self.work))

    def calls_of(self, tour: StoredTour) -> list[str]:
        if self.trade == "tramp":
            names = {one.cargo: one.name for one in self.shipments}
            return [f"{one.action} {names.get(one.cargo, one.cargo)}" for one in tour.activities]
        if self.trade == "liner":
            return tour.ports[:-1]
        hubs = self.hub_names
        return [port for port in tour.ports if port not in hubs]


def as_stored(problem: Problem, plan: Plan) -> StoredPlan:
    return StoredPlan.model_validate(plan_data(problem, plan))


def read_stored(path: Path) -> StoredPlan | None:
    """Read a plan.json. Return None for a file without figures, which needs a scenario."""
    source = Source(path)
    if path.suffix.lower() != ".json" or not source.is_json:
        return None
    data = source.json
    if not isinstance(data, dict) or "total_length" not in data:
        return None
    if data.get("format") != FORMAT:
        cause = f"has format {data.get('format')!r}, but this version reads {FORMAT}. Upgrade mga"
        raise source.error(cause)
    try:
        return StoredPlan.model_validate(data)
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(map(str, fault["loc"]))
        cause = f"{key}: {fault['msg'].lower()}. To measure the plan anew, give --scenario"
        raise source.error(cause) from error


def place_of(call: str) -> str:
    """The port of a call, which may be a second one there in a plan that was made again."""
    return re.sub(r" \(\d+\)$", "", call)
