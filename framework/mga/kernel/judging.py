"""The part of a score that stretches cannot give: the rules, and the unassigned ports."""

import math

from mga.compiling import inlined, kernel
from mga.compiling.memory import part_of
from mga.compiling.records import Ints, Record, wide
from mga.kernel.calls import call_part
from mga.kernel.fitness import fitness
from mga.kernel.genome import Genome, tour_bounds, tour_count
from mga.kernel.instance import COUNT, EXCESSES, RULE_KINDS
from mga.kernel.run import Run


@inlined
def _judge(run: Run, vessel: Record, calls: int, rule: int) -> float:
    """The weighted breach of the tour in `run.stops`. Its cost is added to `status.charged`."""
    places = run.instance.places
    run.stops[0], run.stops[calls + 1] = places[vessel.start], places[vessel.end]
    stops = calls + 1 + int(places[vessel.end] >= 0)
    return judge_stops(run, stops, calls + 1, vessel.pool, 1, rule)


@inlined
def judge_stops(run: Run, stops: int, end: int, vessel: int, ships: int, rule: int) -> float:
    """Return a rule's weighted breach for the first `stops` entries of `run.stops`.

    The calls end before position `end`, and `vessel` is a class number of the `Problem`.
    """
    status = run.status
    status.judged_stops, status.judged_class, status.judged_ships = stops, vessel, ships
    breach = call_part(run, status.first_rule + rule, stops, end, vessel, ships)
    return float(breach * run.instance.rule_weights[rule])


@inlined
def put_call(run: Run, calls: int, port: int) -> int:
    """Append a port to the tour that `owed` will price. Take and return its number of calls."""
    run.stops[calls + 1] = run.instance.places[port]
    return calls + 1


@kernel
def owed(run: Run, vessel: Record, calls: int) -> float:
    """The rules' charges and penalties, at the current rates, for the tour built by `put_call`."""
    run.status.added = penalty = 0.0
    for rule in range(len(run.instance.rule_weights)):
        rate = run.rates[EXCESSES + min(rule, RULE_KINDS - 1)]
        penalty += rate * _judge(run, vessel, calls, rule)
    return float(penalty + run.status.added)


@kernel
def verdict(run: Run, vessel: Record, calls: int, first_rule: int) -> tuple[float, float]:
    """The charges and the breaches, at rates of 1, of the tour built by `put_call`."""
    run.status.added = breach = 0.0
    for rule in range(first_rule, len(run.instance.rule_weights)):
        breach += _judge(run, vessel, calls, rule)
    return float(run.status.added), breach


@kernel
def full_fitness(genome: Genome, run: Run, laden: bool | None) -> None:
    instance, score = run.instance, genome.score
    fitness(genome, instance, laden)
    run.status.charged = run.status.added = score.breach = 0.0
    for kind in range(RULE_KINDS):
        score.breaches[kind] = 0.0
    for tour in range(tour_count(genome)):
        start, end = tour_bounds(genome, tour)
        vessel, ports = instance.classes[genome.classes[tour]], part_of(genome.ports, start, end)
        if vessel.ashore:
            _score_unassigned(run, ports, score)
        elif start < end and len(instance.rule_weights):
            _score_rules(run, vessel, ports, score)
    score.bill += run.status.charged
    score.value += 0.0 if instance.rules.longest else run.status.added
    if instance.rules.hubs > 1 or instance.rules.open_ends:
        score.excess[COUNT] += _vessels_lacking(run, genome) * instance.rules.weights[COUNT]


@inlined
def _score_unassigned(run: Run, ports: Ints, score: Record) -> None:
    for index in range(len(ports)):
        prize = run.instance.prizes[ports[index]]
        if prize < math.inf:
            score.value += prize
        else:
            score.excess[COUNT] += 2 * run.instance.rules.weights[COUNT]


@inlined
def _score_rules(run: Run, vessel: Record, ports: Ints, score: Record) -> None:
    calls = 0
    for index in range(len(ports)):
        if run.instance.places[ports[index]] >= 0:  # skip OPEN_SEA, which is penalised as barred
            calls = put_call(run, calls, wide(ports[index]))
    for rule in range(len(run.instance.rule_weights) if calls else 0):
        breach = _judge(run, vessel, calls, rule)
        score.breaches[min(rule, RULE_KINDS - 1)] += breach
        score.breach += breach


@inlined
def _vessels_lacking(run: Run, genome: Genome) -> int:
    """How many more vessels sail than their classes have.

    This can happen because each posting of a class has the class's whole count in the genome.
    """
    classes, sailing, lacking = run.instance.classes, run.sailing, 0
    for pool in range(len(sailing)):
        sailing[pool] = 0
    for tour in range(tour_count(genome)):
        start, end = tour_bounds(genome, tour)
        vessel = classes[genome.classes[tour]]
        if start < end and not vessel.ashore:
            sailing[vessel.pool] += 1
            lacking += sailing[vessel.pool] > vessel.count
    return lacking
