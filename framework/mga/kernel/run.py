"""The state of one run, which compiled code and Python share."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from mga.compiling.records import Ints, Record, Records, new_record, record_type
from mga.compiling.references import Pinned, pin
from mga.kernel.instance import EXCESSES, RULE_KINDS, Instance, build_instance
from mga.model.problem import Floats, Problem

# The toolbox's aliases, in the order of their slots. Operators named in recipes follow them.
# The slot `fitness` keeps the built-in function even if `evaluate` is replaced.
ALIASES = (
    "individual",
    "decode",
    "evaluate",
    "fitness",
    "penalty",
    "select",
    "mate",
    "mutate",
    "improve",
    "anneal",
)
CREATE, DECODE, EVALUATE, FITNESS, PENALTY, SELECT, MATE, MUTATE, IMPROVE, ANNEAL = range(10)
END_OF_RECIPE = -1

# The rows of `Run.kept`. BEST is the answer so far, and LEADER has the lowest penalised cost. SPARE
# is scratch space, and GUEST is a starting plan or a migrant from another island.
KEPT_ROWS = 4
BEST, LEADER, SPARE, GUEST = range(KEPT_ROWS)

MAX_SETTINGS = 16
_HISTORY_ROWS = 256
PART = record_type(
    address=int,  # 0: the slot is empty
    guarded=bool,  # if set, each genome that the part changes is checked for validity
    state=int,  # the address of what the part keeps through the run
    settings=(float, MAX_SETTINGS),
)
STATUS = record_type(
    generation=int,
    offspring=int,
    evaluations=int,
    improved_at=int,  # the generation of the last improvement, from which a stall is counted
    current=float,  # the lowest cost at the last selection
    to_beat=float,  # a plan of a higher value can be neither the best nor the leader
    max_generations=int,
    max_stall=int,
    target=float,
    pause_at=int,  # the generation after which Python takes over for a moment
    halt=bool,  # set by another thread: end the run as soon as it has a plan
    time_used=float,  # the share of the time limit, as of the last pause; NaN without one
    cooled=float,  # the progress of the current annealing run, from 0 to 1
    will_anneal=bool,  # initial solutions are annealed, so they need not be good
    can_refine=bool,  # set by an annealing that can improve a good plan piece by piece
    refines=bool,  # set by the algorithm while it asks for that
    guest_waiting=bool,  # the GUEST row holds a plan from outside the run
    history_size=int,
    adaptive=bool,  # the penalty follows the share of feasible offspring
    samples=int,  # the evaluations since the rates were last updated
    feasible=(int, EXCESSES + RULE_KINDS),  # by kind: the samples without that excess
    possible=(int, EXCESSES + RULE_KINDS),  # 1 for each kind of excess that the problem has
    first_rule=int,  # the slot of the first rule that judges whole tours
    judged_stops=int,  # these three describe the tour last given to a rule, for error messages
    judged_class=int,
    judged_ships=int,
    charged=float,  # the sum of the rules' costs
    added=float,  # what the rules add to the objective: their costs, or else their detours
    contents=int,  # what `validity.contents` gives for a valid genome
    address=int,  # of the run itself
    active=int,  # the slot that is being called, or -1
    failed=bool,  # a Python part raised an error
    damaged=int,  # the address of a genome that an operator broke
    max_evaluations=int,
    rule_work=int,  # the stops that rules have judged or timed, a measure of time that repeats
    max_rule_work=int,
    peak=float,  # These three serve an objective that is the greatest of the tours' values.
    peak_to_beat=float,  # 0 until a feasible plan is known
    is_scoring=bool,
    candidates=int,  # while a selection is called, the address of the first member
    candidate_bytes=int,  # the bytes from one member to the next
)
IMPROVEMENT = record_type(gen=int, offspring=int, best=float, feasible=bool, evaluations=int)


class Run(NamedTuple):
    instance: Instance
    rng: Generator
    status: Record
    rates: Floats  # the penalty rate for each kind of excess, and then for each rule
    parts: Records
    recipes: Ints  # rows of slots
    kept: Ints
    history: Records
    scratch: Ints  # an entry for each port, for operators to use as they like
    stops: Ints  # the tour that rules are to judge, in the problem's port numbers
    cargo: Floats  # by stop: the delivery and the pickup, if quantities are decided
    sailing: Ints  # scratch space to count the vessels of each class


def new_run(
    instance: Instance, rng: Generator, status: Record, slots: int, recipes: Ints, kept: Ints
) -> Pinned:
    """A run, pinned so that compiled code finds it at `status.address`."""
    stops = instance.rules.most_stops
    pinned = pin(
        Run(
            instance,
            rng,
            status,
            np.zeros(EXCESSES + min(len(instance.rule_weights), RULE_KINDS)),
            np.zeros(slots, PART),
            recipes,
            kept,
            np.zeros(_HISTORY_ROWS, IMPROVEMENT),
            np.zeros(len(instance.distances), np.int32),
            np.zeros(stops, np.int32),
            np.zeros((stops, 2)),
            np.zeros(len(instance.classes), np.int32),
        )
    )
    status.address = pinned.address
    return pinned


@cache
def run_type() -> Any:
    """The numba type that all runs share."""
    instance, table = build_instance(Problem(np.zeros((3, 3)))), np.zeros((2, 2), np.int32)
    return new_run(instance, np.random.default_rng(0), new_record(STATUS), 1, table, table).type
