"""Checks that an operator has left a genome valid."""

from collections import Counter

from mga.compiling import inlined, kernel
from mga.compiling.records import Ints, wide
from mga.kernel.genome import Genome
from mga.kernel.instance import Instance


@inlined
def _digest(values: Ints) -> int:
    """A hash that ignores order. It vectorises, so it is far faster than marking each port."""
    total = 0
    for index in range(len(values)):
        mixed = (wide(values[index]) * 0x2C1B3C6D) & 0xFFFFFFFF
        mixed = ((mixed ^ (mixed >> 15)) * 0x297A2D39) & 0xFFFFFFFF
        total += mixed ^ (mixed >> 13)
    return total & 0xFFFFFFFF


@inlined
def contents(genome: Genome) -> int:
    """A checksum of the ports and classes, which is equal for all valid genomes of a problem."""
    return _digest(genome.ports) + 3 * _digest(genome.classes)


@kernel
def is_whole(genome: Genome, expected: int) -> bool:
    ordered = genome.ends[0] >= 0
    for tour in range(1, len(genome.ends)):
        ordered &= genome.ends[tour - 1] <= genome.ends[tour]
    return ordered and genome.ends[-1] == len(genome.ports) and contents(genome) == expected


def describe_damage(instance: Instance, genome: Genome) -> str | None:
    """Say what is wrong with a genome, or return None if it is valid."""
    wanted, held = set(range(1, len(genome.ports) + 1)), genome.ports.tolist()
    if strays := set(held) - wanted:
        return f"port number {min(strays)} is not between 1 and {len(wanted)}"
    if missing := wanted - set(held):
        repeated = Counter(held).most_common(1)[0][0]
        return f"port {min(missing)} is dropped and port {repeated} is repeated"
    ends = genome.ends.tolist()
    if ends != sorted(ends) or ends[0] < 0 or ends[-1] != len(held):
        return f"the tours' ends must rise to {len(held)}, but begin {ends[:20]}"
    if Counter(genome.classes.tolist()) != Counter(dict(enumerate(instance.classes["count"]))):
        return "the classes are no longer a rearrangement of the fleet"
    return None
