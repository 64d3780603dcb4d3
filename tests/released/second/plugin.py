"""A plugin of the second release: rules of each form, genes of its own, and an operator's state."""

import math

import numpy as np

from mga import plugin as p


@p.rule("reefers", ports={"reefers": 0}, classes={"plugs": math.inf})
@p.compiled
def reefers(tour, ports, vessel, spare: int = 0):
    """No more refrigerated boxes than the vessel has plugs."""
    return p.excess(ports.reefers[tour].sum() + spare - vessel.plugs)


@p.rule("overtime", figures=lambda arrivals: {"Nights": (arrivals % 24 < 6).sum()})
@p.compiled
def overtime(arrivals):
    return p.charge(40 * (arrivals % 24 < 6).sum())


def by_keys(genome, genes):
    genome.ports[:] = np.argsort(genes) + 1


@p.encoding("keys", decode=by_keys, genes=lambda instance: instance.rules.calls)
def keys(genes, rng):
    genes[:] = rng.random(len(genes))


@p.operator("in-turn", state=lambda: np.zeros(1, np.int64))
def in_turn(genes, rng, state):
    state[0] += 1
    genes[state[0] % len(genes)] = rng.random()


@p.operator("blend")
def blend(genes, other_genes):
    genes[:] = (genes + other_genes) / 2


@p.hookimpl
def mga_rules():
    return [reefers, overtime]


@p.hookimpl
def mga_encodings():
    return [keys]


@p.hookimpl
def mga_operators():
    return [in_turn, blend]
