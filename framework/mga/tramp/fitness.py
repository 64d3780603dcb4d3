"""A tramp's genome: how its genes are paired up, and its score.

The genome is a feeder's, with activities in place of ports. Its last class is the dummy one, whose
tour holds the cargoes that are left. Any permutation stands for a plan, once it has been paired up.
"""

import math

from mga.compiling import inlined, kernel
from mga.compiling.records import Record, wide
from mga.extension.voyage import clock_offset_at
from mga.foundation.openings import DAY, WEEK
from mga.kernel.genome import Genome, tour_bounds
from mga.kernel.instance import COUNT, LENGTH, LOAD, RULE_KINDS, TIME
from mga.kernel.judging import judge_stops
from mga.kernel.run import Run
from mga.tramp.book import Book, cargo_of_gene, is_load
from mga.tramp.sailing import Sailed, sail


@kernel
def pair_up(book: Book, genome: Genome) -> None:
    """Bring each discharge into the tour of its load, and after that load.

    A cargo that is aboard is not loaded, so that gene goes to the dummy tour.
    """
    old, tour_of, is_loaded = book.scratch[0], book.scratch[1], book.scratch[2]
    for tour in range(len(genome.ends)):
        start, end = tour_bounds(genome, tour)
        for place in range(start, end):
            gene = old[place] = genome.ports[place]
            tour_of[gene], is_loaded[gene] = tour, 0
    start = written = 0
    for tour in range(len(genome.ends)):
        for place in range(start, genome.ends[tour]):
            cargo = cargo_of_gene(wide(old[place]))
            load, discharge = 2 * cargo + 1, 2 * cargo + 2
            is_aboard = book.cargoes[cargo].is_aboard
            if old[place] != discharge if is_aboard else tour_of[load] != tour:
                continue
            if not (is_aboard or is_loaded[load]):
                genome.ports[written], written, is_loaded[load] = load, written + 1, 1
                if tour_of[discharge] == tour:
                    continue
            genome.ports[written], written = discharge, written + 1
        for cargo in range(len(book.cargoes) if genome.classes[tour] == len(book.ships) else 0):
            if book.cargoes[cargo].is_aboard:
                genome.ports[written], written = 2 * cargo + 1, written + 1
        start, genome.ends[tour] = wide(genome.ends[tour]), written


@kernel
def fitness(genome: Genome, run: Run, state: Book) -> None:
    """Write the genome's score. Under `profit`, its value is the negative of the profit."""
    book, score, rules = state, genome.score, run.instance.rules
    pair_up(book, genome)
    score.value = score.total = score.shortest = score.breach = score.bill = 0.0
    score.vessels, run.status.added = 0, 0.0
    for kind in range(len(score.excess)):
        score.excess[kind] = 0.0
    for kind in range(RULE_KINDS):
        score.breaches[kind] = 0.0
    for tour in range(len(genome.ends)):
        start, end = tour_bounds(genome, tour)
        is_dummy = genome.classes[tour] == len(book.ships)
        for place in range(start, end):
            gene = book.log.genes[place - start + 1] = genome.ports[place]
            if not is_load(wide(gene)):
                _score_cargo(book.cargoes[cargo_of_gene(wide(gene))], not is_dummy, score)
        if start < end and not is_dummy:
            _score_tour(run, book, book.ships[genome.classes[tour]], end - start, score)
    score.value += run.status.added
    score.excess[COUNT] += max(score.vessels - rules.max_vessels, 0)
    for kind in range(len(score.excess)):
        score.excess[kind] *= rules.weights[kind]


@inlined
def _score_cargo(cargo: Record, is_carried: bool, score: Record) -> None:
    if is_carried:
        score.value -= cargo.revenue
    elif cargo.spot_cost < math.inf:
        score.value += cargo.spot_cost
    else:
        score.excess[COUNT] += 1


@inlined
def _score_tour(run: Run, book: Book, ship: Record, count: int, score: Record) -> None:
    sailed = sail(book, ship, count)
    score.value, score.total = score.value + sailed.cost, score.total + sailed.passage.length
    score.bill, score.vessels = score.bill + sailed.passage.money, score.vessels + 1
    score.excess[LENGTH] += sailed.off_length
    score.excess[COUNT] += sailed.miscount
    score.excess[LOAD] += sailed.overload
    score.excess[TIME] += sailed.passage.late
    if len(run.instance.rule_weights):
        stops = show_to_rules(run, book, ship, count, sailed)
        for rule in range(len(run.instance.rule_weights)):
            breach = judge_stops(run, stops, count + 1, ship.pool, 1, rule)
            score.breaches[min(rule, RULE_KINDS - 1)] += breach
            score.breach += breach


@kernel
def judged_cost(run: Run, book: Book, ship: Record, count: int) -> tuple[float, float]:
    """The cost of the tour in the log with what rules charge, and its weighted excess."""
    sailed, weights = sail(book, ship, count), run.instance.rules.weights
    excess = weights[LENGTH] * sailed.off_length + weights[COUNT] * sailed.miscount
    excess += weights[LOAD] * sailed.overload + weights[TIME] * sailed.passage.late
    run.status.added = 0.0
    if len(run.instance.rule_weights):
        stops = show_to_rules(run, book, ship, count, sailed)
        for rule in range(len(run.instance.rule_weights)):
            excess += judge_stops(run, stops, count + 1, ship.pool, 1, rule)
    return sailed.cost + run.status.added, float(excess)


@kernel
def show_to_rules(run: Run, book: Book, ship: Record, count: int, sailed: Sailed) -> int:
    """Complete the log of the tour that was just sailed, and return the number of its stops."""
    log, engine, (pace, _, length, _, _, _) = book.log, book.engines[ship.pool], sailed.passage
    for stop in range(1, count + 1):
        gene, done = wide(log.genes[stop]), log.activities[stop]
        port, change = book.activities[gene].port, book.activities[gene].change
        done.cargo, done.is_load, done.port = cargo_of_gene(gene), is_load(gene), port
        run.stops[stop], log.loads[stop] = port, done.load
        log.arrivals[stop], log.departures[stop] = done.arrival, done.departure
        log.delivered[stop], log.picked_up[stop] = max(-change, 0.0), max(change, 0.0)
        if len(book.clocks):
            local = done.arrival + clock_offset_at(book.clocks, port, done.arrival)
            log.times_of_day[stop], log.weekdays[stop] = local % DAY, local % WEEK // DAY
    run.stops[0] = ship.start_port if ship.start_port >= 0 else run.stops[1]
    run.stops[count + 1] = ship.end_port
    at_sea, hours = length * pace, log.activities[count + 1].arrival - ship.free_from
    log.steaming[2] = engine.fuel_at_sea / (pace * engine.speed) ** 3 * at_sea / DAY
    log.steaming[1] = log.steaming[2] + engine.fuel_in_port * (hours - at_sea) / DAY
    log.steaming[0], log.steaming[3], log.steaming[4] = 1 / pace, sailed.calls, length
    return count + 1 + int(ship.end_port >= 0)
