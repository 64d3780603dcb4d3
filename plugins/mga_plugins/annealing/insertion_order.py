"""The order in which removed ports are put back, after Christiaens and Vanden Berghe."""

from numpy.random import Generator

from mga.plugin import HUB, Floats, Instance, Ints, inlined, random_below


@inlined
def put_in_order(instance: Instance, rng: Generator, ports: Ints, keys: Floats) -> None:
    """At random; the largest cargo first; the farthest from the hub first; or the nearest."""
    order = random_below(rng, 11)
    for index in range(len(ports)):
        port, needs = ports[index], instance.needs[ports[index]]
        key = rng.random()
        if order >= 8:
            key = instance.distances[HUB, port] * (1 if order == 10 else -1)
        elif order >= 4:
            key = 1e-6 * key - max(needs.delivery, needs.pickup)
        place = index
        while place and keys[place - 1] > key:
            keys[place], ports[place] = keys[place - 1], ports[place - 1]
            place -= 1
        keys[place], ports[place] = key, port
