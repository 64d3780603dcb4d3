"""Initial solutions that are already good plans."""

from typing import Annotated, NamedTuple

from numpy.random import Generator
from pydantic import Field

from mga.plugin import Genome, Instance, Run, encoding, kernel
from mga_plugins.hybrid.ruin_recreate import LAST_HEAT, Ruin, new_ruin, ruin_and_recreate
from mga_plugins.hybrid.savings import Savings, merge_by_savings, new_savings

_SAVINGS_SHARE = 0.8
_HEAT = 0.3
_MOST_ROUNDS = 10_000


class Founding(NamedTuple):
    ruin: Ruin
    savings: Savings | None  # where that method suits the problem


def _new_founding(run: Run) -> Founding:
    rules = run.instance.rules
    has_order = rules.one_way and rules.laden
    suits = len(run.instance.classes) == 1 and not rules.longest and not has_order
    return Founding(new_ruin(run), new_savings(run) if suits else None)


@encoding("constructed", family="split-vector", state=_new_founding)
@kernel
def constructed(
    genome: Genome,
    rng: Generator,
    instance: Instance,
    state: Founding,
    effort: Annotated[float, Field(ge=0)] = 5.0,
) -> None:
    """Split vectors made by savings or insertion, then `effort` rounds of ruin-recreate a port."""
    merged, effort = False, 0.0 if state.ruin.plan.status.will_anneal else effort
    if state.savings is not None and not instance.rules.order_matters:
        merged = rng.random() < (_SAVINGS_SHARE / 2 if instance.rules.directed else _SAVINGS_SHARE)
        if merged:
            merge_by_savings(genome, rng, instance, state.savings)
    rounds = int(min(effort * instance.rules.ports_of_call, _MOST_ROUNDS))
    ruin_and_recreate(genome, rng, state.ruin, rounds, _HEAT, LAST_HEAT, not merged)
