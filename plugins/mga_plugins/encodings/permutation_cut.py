"""The encoding of papers 2 and 4: only the order is inherited, and it is cut afresh each time."""

from typing import Annotated

from numpy.random import Generator
from pydantic import Field

from mga.plugin import (
    Genome,
    Instance,
    encoding,
    inlined,
    kernel,
)
from mga_plugins.draws import shuffle
from mga_plugins.encodings import ONE_HUB_RULES

Tours = Annotated[int, Field(ge=0)]


@kernel
def _cut_equally(genome: Genome, instance: Instance, tours: int) -> None:
    """When the ports do not divide evenly, the first tours take one more."""
    most = instance.rules.max_vessels
    count = min(tours, most) if tours else most
    size, longer = len(genome.ports) // count, len(genome.ports) % count
    for tour in range(len(genome.ends)):
        genome.ends[tour] = min((tour + 1) * size + min(tour + 1, longer), len(genome.ports))


@encoding("permutation-cut", decode=_cut_equally, rules=ONE_HUB_RULES)
@kernel
def permutation_cut(genome: Genome, rng: Generator, instance: Instance, tours: Tours = 0) -> None:
    """An order of the ports, cut into equal tours (paper 4); by default, the most allowed."""
    shuffle_all(genome, rng, instance)
    _cut_equally(genome, instance, tours)


@inlined
def shuffle_all(genome: Genome, rng: Generator, instance: Instance) -> None:
    shuffle(genome.ports, rng)
    if len(instance.classes) > 1:
        shuffle(genome.classes, rng)
