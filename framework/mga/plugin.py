"""All that a plugin author imports. docs/plugin-reference.md explains each name."""

from mga.components import Component
from mga.declarations import (
    Schedule,
    algorithm,
    deap_tool,
    encoding,
    instance,
    operator,
    penalty,
    prng,
    reruns,
    seeding,
    selection,
)
from mga.errors import InputError, suggest
from mga.hookspecs import hookimpl
from mga.kernel.calls import loop
from mga.kernel.compiler import compiled, inlined, kernel
from mga.kernel.fitness import (
    clearly_less,
    outside,
    overload,
    overtime,
    penalised,
    total_excess,
    tour_length,
)
from mga.kernel.genome import (
    Genome,
    copy_genome,
    new_population,
    same_plan,
    tour_bounds,
    tour_count,
)
from mga.kernel.instance import COUNT, LENGTH, LOAD, TIME, Instance
from mga.kernel.memory import copy_array, part_of
from mga.kernel.records import Ints, Record, Records, new_record, record_type, wide
from mga.kernel.run import Run
from mga.kernel.steps import (
    best_so_far,
    breed,
    cost,
    create,
    evaluate,
    follow_recipe,
    improve,
    mate,
    member,
    mutate,
    next_generation,
    random_below,
    select,
    welcome,
)
from mga.kernel.stretch import Stretch, call_at_port, extend, homecoming, join
from mga.plan import Plan
from mga.problem import HUB, MAX_PORTS, Floats, Limits, PortNeeds, Problem, VesselClass
from mga.readers import *  # noqa: F403
