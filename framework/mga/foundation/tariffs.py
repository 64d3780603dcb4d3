"""Tariffs: what ports and canals charge."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from mga.errors import InputError
from mga.foundation.fleet import Fleet
from mga.foundation.limits import Floats


@dataclass(frozen=True, eq=False)
class Tariffs:
    """The prices. `dues`, `dues_per_capacity` and `handling` are by port, and 0 where unstated."""

    dues: Floats  # for each call
    dues_per_capacity: Floats  # for each call, times the vessel's capacity
    handling: Floats  # for each unit that is loaded or landed
    canal_fees: Mapping[str, Floats]  # by canal, the fee of each class for one transit
    currency: str

    def dues_of(self, fleet: Fleet) -> Floats:
        """The dues for one call, by class and port. `dues` may be negative, but not the total."""
        sizes = (
            fleet.capacities[:, 0] if self.dues_per_capacity.any() else np.zeros(len(fleet.classes))
        )
        if math.isinf(sizes.max()):
            raise InputError("`dues_per_capacity` needs a `capacity` for every vessel class")
        dues: Floats = self.dues + sizes[:, None] * self.dues_per_capacity
        return dues.clip(min=0)

    def fees_for(self, passages: Iterable[str], vessel_class: int) -> float:
        charging = (name for name in passages if name in self.canal_fees)
        return float(sum(self.canal_fees[name][vessel_class] for name in charging))
