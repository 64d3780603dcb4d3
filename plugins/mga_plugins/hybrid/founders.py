"""Founders that are already good plans."""

from typing import Annotated

from numpy.random import Generator
from pydantic import Field

from mga.plugin import Floats, Genome, Instance, compiled, encoding
from mga_plugins.hybrid.ruin_recreate import anneal
from mga_plugins.hybrid.savings import merge_by_savings

_SAVINGS_SHARE = 0.8
_HEAT = 0.3
_MOST_ROUNDS = 10_000  # keeps a generation short enough for Ctrl-C and time limits


@encoding("constructed", family="split-vector")
@compiled
def constructed(
    genome: Genome,
    rng: Generator,
    instance: Instance,
    rates: Floats,
    laden: bool | None,
    effort: Annotated[float, Field(ge=0)] = 5.0,
) -> None:
    """Split vectors made by savings or insertion, then `effort` rounds of ruin-recreate a port."""
    rules = instance.rules
    share = _SAVINGS_SHARE / 2 if rules.directed else _SAVINGS_SHARE
    if len(instance.classes) > 1 or rules.longest or (rules.directed and laden is not None):
        share = 0.0
    merged = rng.random() < share
    if merged:
        merge_by_savings(genome, rng, instance)
    rounds = int(min(effort * len(genome.ports), _MOST_ROUNDS))
    anneal(genome, rng, instance, rates, laden, rounds, _HEAT, not merged)
