"""Founders that are already good plans."""

from typing import Annotated

from numpy.random import Generator
from pydantic import Field

from mga.plugin import Floats, Genome, Instance, compiled, encoding
from mga_plugins.hybrid.ruin_recreate import anneal
from mga_plugins.hybrid.savings import merge_by_savings


@encoding("constructed", family="split-vector")
@compiled
def constructed(
    genome: Genome,
    rng: Generator,
    instance: Instance,
    rates: Floats,
    laden: bool | None,
    effort: Annotated[float, Field(ge=0)] = 5.0,
    heat: Annotated[float, Field(ge=0)] = 0.3,
    noise: float = 4.0,
    savings: float = 0.8,
) -> None:
    """Split vectors made by cheapest insertion, then `effort` rounds of `ruin-recreate` a port."""
    rules = instance.rules
    suits = len(instance.classes) == 1 and not (rules.longest or rules.directed)
    merged = suits and rng.random() < savings and merge_by_savings(genome, rng, instance)
    rounds = min(int(effort * len(genome.ports)), 20_000)
    anneal(genome, rng, instance, rates, laden, rounds, heat, not merged, noise)
