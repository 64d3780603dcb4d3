"""String removal and greedy reinsertion under annealing, after Christiaens and Vanden Berghe."""

import math
from typing import Annotated, NamedTuple

import numpy as np
from numpy.random import Generator
from pydantic import Field

from mga.plugin import (
    HUB,
    Floats,
    Genome,
    Ints,
    Run,
    inlined,
    kernel,
    operator,
    part_of,
    random_below,
    wide,
)
from mga_plugins.annealing.insertion_order import put_in_order
from mga_plugins.draws import shuffle
from mga_plugins.encodings import PORT_RULES
from mga_plugins.hybrid.genomes import read_genome, write_genome
from mga_plugins.hybrid.insertion import cheapest_place, removal_price
from mga_plugins.hybrid.journal import (
    Journal,
    insert,
    new_journal,
    remove,
    reprice_touched,
    trade,
    undo,
)
from mga_plugins.hybrid.linked_plan import (
    NOWHERE,
    LinkedPlan,
    clear,
    count_prizes,
    is_end,
    new_plan,
    prize_of,
    provide_blanks,
    take_aim,
    total_price,
)
from mga_plugins.hybrid.prices import sailing_price
from mga_plugins.hybrid.trips import cheapest_new_trip, ends_an_empty_trip, is_at_a_hub
from mga_plugins.hybrid.vessels import may_sail

LAST_HEAT = 0.03  # as a share of the first round's

_MEAN_REMOVED = 10
_LONGEST_STRING = 10
_FAR_FIRST = 4  # the rivals that a port must be farther from the hub than, to be inserted next
_TRADING_SHARE = 0.15  # of rounds, in which a ruined tour gets a vessel of another class
_ROOM = 12 * _MEAN_REMOVED


class Ruin(NamedTuple):
    plan: LinkedPlan
    journal: Journal
    waiting: Ints  # the ports that one round is to insert
    keys: Floats  # by which they are sorted


def new_ruin(run: Run) -> Ruin:
    waiting = np.zeros(max(_ROOM, run.instance.rules.calls), np.int32)
    return Ruin(new_plan(run), new_journal(), waiting, np.zeros(_ROOM))


@operator("ruin-recreate", rules=PORT_RULES, state=new_ruin)
@kernel
def ruin_recreate(
    genome: Genome,
    rng: Generator,
    state: Ruin,
    rounds: Annotated[int, Field(ge=1)] = 20,
    heat: Annotated[float, Field(ge=0)] = 0.1,
) -> None:
    """Take out a few strings of neighbouring calls and put them back, round after round.

    A worse plan is accepted as in annealing, from `heat` times the mean leg's price downwards.
    """
    ruin_and_recreate(genome, rng, state, rounds, heat, LAST_HEAT, False)


@kernel
def ruin_and_recreate(
    genome: Genome,
    rng: Generator,
    ruin: Ruin,
    rounds: int,
    heat: float,
    last_heat: float,
    afresh: bool,
) -> None:
    """From the genome's plan or, `afresh`, from one that is built by insertion."""
    plan, journal, rules = ruin.plan, ruin.journal, ruin.plan.instance.rules
    building = _start_afresh(ruin, rng, genome) if afresh else 0
    if not afresh:
        read_genome(plan, genome)
    # Tours are dropped more easily than opened, so a new plan overrates prizes by a random factor.
    boldness = (1 - rng.random()) ** -2 if plan.sailing is not None and afresh else 0.0
    temperature, cooling = 0.0, last_heat ** (1 / max(rounds, 1))
    for round_ in range(-building, rounds):
        journal.counts.entries = 0
        if round_ == 0:
            temperature = heat * _mean_leg_price(plan)
        if round_ >= 0 and plan.status.halt:
            break
        if rules.longest and (round_ < 0 or round_ % 64 == 0):
            take_aim(plan, rng, math.inf)
        before, first, last, shortfalls = total_price(plan), 0, 0, False
        if round_ < 0:
            first, last = building + round_, building + round_ + 1
            opens = first < (rules.max_vessels if rules.longest else rules.min_vessels)
        else:
            last = _ruin(ruin, rng)
            shortfalls, opens = rng.random() < 0.2, rng.random() < 0.02
        ports = part_of(ruin.waiting, first, last)
        _recreate(ruin, rng, ports, shortfalls, opens, boldness if round_ < 0 else 0.0)
        if round_ >= 0 and total_price(plan) > before - temperature * math.log(1 - rng.random()):
            undo(plan, journal)
        temperature *= cooling
    write_genome(plan, genome)


@inlined
def _start_afresh(ruin: Ruin, rng: Generator, genome: Genome) -> int:
    """Empty the plan, and list all ports to be inserted, far ones mostly first."""
    plan, from_hub = ruin.plan, ruin.plan.instance.distances[HUB]
    clear(plan)
    provide_blanks(plan)
    if plan.sailing is not None:
        count_prizes(plan)
    ports = part_of(ruin.waiting, 0, plan.instance.rules.ports_of_call)
    for index in range(len(ports)):
        ports[index] = index + 1
    shuffle(ports, rng)
    for index in range(len(ports)):
        for _ in range(_FAR_FIRST):
            rival = index + random_below(rng, len(ports) - index)
            if from_hub[ports[rival]] > from_hub[ports[index]]:
                ports[index], ports[rival] = ports[rival], ports[index]
    return len(ports)


@inlined
def _mean_leg_price(plan: LinkedPlan) -> float:
    price = 0.0
    for number in range(plan.totals.tours):
        tour = plan.tours[number]
        if tour.calls:
            price += tour.length * sailing_price(plan.instance.classes[tour.vessel])
    return float(price / max(plan.totals.calls + plan.totals.sailing, 1))


@inlined
def _ruin(ruin: Ruin, rng: Generator) -> int:
    """Take a string out of each of the first few tours around a port; give the number waiting."""
    plan, journal = ruin.plan, ruin.journal
    nodes, nearest = plan.nodes, plan.instance.nearest
    longest = min(_LONGEST_STRING, max(plan.totals.calls, 1) / max(plan.totals.sailing, 1))
    strings = 1 + int(rng.random() * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    centre = 1 + random_below(rng, plan.instance.rules.ports_of_call)
    waiting = _list_ashore(ruin, rng, centre) if plan.sailing is not None else 0
    for rank in range(-1, nearest.shape[1]):
        port = wide(nearest[centre, rank]) if rank >= 0 else centre
        if nodes[port].tour == NOWHERE:
            continue
        tour = plan.tours[nodes[port].tour]
        # A long tour may pass by twice, and is then as good as two. So is one of several trips.
        is_long = tour.calls >= 3 * _LONGEST_STRING or plan.instance.classes[tour.vessel].reloads
        if tour.mark and (not is_long or rng.random() < 0.7):
            continue
        size = 1 + int(rng.random() * min(tour.calls, longest))
        spared = 0
        if 1 < size < tour.calls and rng.random() < 0.5:
            spared = 1 + random_below(rng, min(tour.calls - size, _LONGEST_STRING))
        waiting = _remove_string(ruin, rng, waiting, port, size, spared)
        strings -= 1
        if strings == 0:
            break
    ruined = wide(journal.touched[0]) if journal.counts.touched else NOWHERE
    _drop_empty_trips(ruin)
    reprice_touched(plan, journal)
    if len(plan.fleet) > 1 and ruined != NOWHERE and rng.random() < _TRADING_SHARE:
        _change_vessel(ruin, rng, ruined)
    put_in_order(plan.instance, rng, part_of(ruin.waiting, 0, waiting), ruin.keys)
    return waiting


@inlined
def _list_ashore(ruin: Ruin, rng: Generator, centre: int) -> int:
    """The ports near another that are left out get a new chance."""
    nearest, waiting = ruin.plan.instance.nearest[centre], 0
    wanted = 1 + random_below(rng, _MEAN_REMOVED)
    for rank in range(-1, min(len(nearest), 2 * _MEAN_REMOVED)):
        port = wide(nearest[rank]) if rank >= 0 else centre
        if ruin.plan.nodes[port].tour == NOWHERE and waiting < wanted:
            ruin.waiting[waiting] = port
            waiting += 1
    return waiting


@inlined
def _remove_string(
    ruin: Ruin, rng: Generator, waiting: int, port: int, size: int, spared: int
) -> int:
    """Take out `size` calls around a port, leaving `spared` in their midst."""
    plan, nodes = ruin.plan, ruin.plan.nodes
    first = last = port
    behind = random_below(rng, size + spared)
    for step in range(size + spared - 1):
        at_start, at_end = is_end(plan, nodes[first].prev), is_end(plan, nodes[last].next)
        if at_end or (step < behind and not at_start):
            first = nodes[first].prev
        else:
            last = nodes[last].next
    gap = 1 + random_below(rng, size - 1) if spared else size
    for step in range(size + spared):
        port, first = first, nodes[first].next
        if gap <= step < gap + spared:
            continue
        if plan.sailing is not None and is_at_a_hub(plan, port):
            if rng.random() < 0.2:  # the two trips become one
                remove(plan, ruin.journal, port)
            continue
        remove(plan, ruin.journal, port)
        ruin.waiting[waiting] = port
        waiting += 1
    return waiting


@inlined
def _drop_empty_trips(ruin: Ruin) -> None:
    plan, rules = ruin.plan, ruin.plan.instance.rules
    if plan.sailing is not None:
        for reload in range(rules.ports_of_call + 1, rules.calls + 1):
            if ruin.journal.counts.entries < 3 * _ROOM and ends_an_empty_trip(plan, reload):
                remove(plan, ruin.journal, reload)


@inlined
def _change_vessel(ruin: Ruin, rng: Generator, number: int) -> None:
    """No single call pays for a larger vessel or another hub, so one is tried at random."""
    plan = ruin.plan
    other = plan.fleet[random_below(rng, len(plan.fleet))].blank
    if other == NOWHERE:
        other = random_below(rng, plan.totals.tours)
    ours, theirs = plan.tours[number], plan.tours[other]
    if (
        ours.vessel != theirs.vessel
        and may_sail(plan, ours, theirs)
        and may_sail(plan, theirs, ours)
    ):
        trade(plan, ruin.journal, number, other)


@inlined
def _recreate(
    ruin: Ruin, rng: Generator, ports: Ints, shortfalls: bool, open_tour: bool, boldness: float
) -> None:
    """No single port pays for a new tour, so `open_tour` starts one with the first regardless.

    Nor does the first of a cluster pay for its detour, so prizes are often overrated at first,
    and by `boldness` times more while an initial solution is built.
    """
    plan, journal, hope = ruin.plan, ruin.journal, 1.0
    if plan.sailing is not None and (boldness or rng.random() < 0.5):
        hope = max(boldness, 1.0) / (1 - rng.random())
    for index in range(len(ports)):
        port, after, least = wide(ports[index]), NOWHERE, math.inf
        if plan.sailing is not None:
            least = hope * prize_of(plan, port) if hope < 10 else math.inf
        if open_tour and index == 0:
            blank = plan.fleet[random_below(rng, len(plan.fleet))].blank
            after = NOWHERE if blank == NOWHERE else plan.tours[blank].start
        if after == NOWHERE:
            after, least = cheapest_place(plan, rng, port, shortfalls, least)
            if plan.sailing is not None and plan.judging:
                before, one, two = cheapest_new_trip(plan, port, least)
                if before != NOWHERE:
                    insert(plan, journal, one, before)
                    after, port = one, two
        if after != NOWHERE:
            insert(plan, journal, port, after)
    if plan.sailing is not None and hope > 1 and not boldness:
        _drop_what_does_not_pay(ruin, ports)


@inlined
def _drop_what_does_not_pay(ruin: Ruin, ports: Ints) -> None:
    plan = ruin.plan
    for index in range(len(ports)):
        port = wide(ports[index])
        prize = prize_of(plan, port)
        is_optional = plan.nodes[port].tour != NOWHERE and prize < math.inf
        if is_optional and removal_price(plan, port, -prize) < -prize:
            remove(plan, ruin.journal, port)
            reprice_touched(plan, ruin.journal)
