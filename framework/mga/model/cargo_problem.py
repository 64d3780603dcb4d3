"""What the trades without hubs share: a problem that lists cargoes from any port to any other."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from mga.errors import InputError, suggest
from mga.foundation.cargo import Cargo
from mga.foundation.limits import Floats
from mga.model import validation
from mga.model.foundations import cargo_of, foundation_of
from mga.model.problem import Problem

# These columns of the ports mean nothing without hubs.
FEEDER_COLUMNS = ("prize", "cargo_ready", "revenue", "delivery_revenue", "pickup_revenue")


@dataclass(frozen=True, eq=False)
class CargoProblem(Problem):
    hubs: int = 0
    cargoes: tuple[Cargo, ...] = ()

    trade: ClassVar[str]
    _MOST_CARGOES: ClassVar[int]
    _IDLE_FIELDS: ClassVar[tuple[str, ...]]  # those of `Problem` that the trade has no use for
    _IDLE_CARGO_FIELDS: ClassVar[tuple[str, ...]]

    def _check_parts(self) -> None:
        super()._check_parts()
        count, most = len(self.cargoes), self._MOST_CARGOES
        if not 0 < count <= most:
            raise InputError(f"a {self.trade} problem has 1 to {most:,} cargoes, not {count:,}")
        if not all(vessel.speed for vessel in self.fleet):
            raise InputError(f"a {self.trade} problem needs a `speed` for every vessel class")
        for cargo in (cargo for cargo in self.cargoes if not isinstance(cargo, Cargo)):
            raise InputError(f"`cargoes` holds {cargo!r:.60}, which is not a Cargo")
        numbered = (
            cargo._replace(number=number, name=str(cargo.name or number))
            for number, cargo in enumerate(self.cargoes, 1)
        )
        self._set(cargoes=tuple(map(self._checked_cargo, numbered)))
        if stated := list(dict.fromkeys(self._idle_values())):
            raise InputError(f"a {self.trade} problem cannot have {', '.join(stated)}")

    def _checked_cargo(self, cargo: Cargo) -> Cargo:
        for key in ("origin", "destination"):
            if not isinstance(port := getattr(cargo, key), str) or port not in self._numbers:
                hint = suggest(str(port), self.ports)
                raise cargo.error(key, f"has the {key} {port!r}, which is not a port.{hint}")
        keys = "quantity", "revenue", "lump_sum", "spot_cost", "load_hours", "discharge_hours"
        amounts = {key: getattr(cargo, key) or 0 for key in (*keys, "late_cost")} | dict(
            cargo.others
        )
        amounts["max_transit"] = cargo.max_transit
        validation.check_amounts(amounts, f"cargo {cargo.name}", unlimited=("max_transit",))
        return cargo

    def _idle_values(self) -> Iterable[str]:
        """Name what is stated, although the trade has no use for it."""
        yield from (key for key in self._IDLE_FIELDS if getattr(self, key) != getattr(Problem, key))
        yield from (key for key in FEEDER_COLUMNS if key in self.port_columns)
        yield from ["delivery or pickup"] * any(one.delivery or one.pickup for one in self.needs)
        for key in self._IDLE_CARGO_FIELDS:
            if any(getattr(cargo, key) != Cargo._field_defaults[key] for cargo in self.cargoes):
                yield f"a cargo's {key}"

    def with_hub(self, hub: str, *others: str) -> Self:
        raise InputError(f"a {self.trade} problem has no hub")

    @property
    def hub(self) -> str:
        return ""

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: port for port, name in enumerate(self.ports)}

    @cached_property
    def cargo_ports(self) -> Any:
        """By cargo, the numbers of its origin and its destination."""
        return np.array([[self._numbers[end] for end in one[:2]] for one in self.cargoes])

    @cached_property
    def amounts(self) -> Floats:
        """By cargo and measure. The first measure is that of `quantity`."""
        others = self.other_measures
        rows = [
            (one.quantity, *(dict(one.others).get(m, 0) for m in others)) for one in self.cargoes
        ]
        return np.array(rows, float)

    @cached_property
    def dues(self) -> Floats:
        """By class and port, the dues of one call."""
        return foundation_of(self).tariffs.dues_of(foundation_of(self).fleet)

    @cached_property
    def other_measures(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for cargo in self.cargoes for name, _ in cargo.others))

    @cached_property
    def has_cargo(self) -> bool:
        return True

    @cached_property
    def timed(self) -> bool:
        return True


@cargo_of.register
def _(problem: CargoProblem) -> tuple[Cargo, ...]:
    return problem.cargoes
