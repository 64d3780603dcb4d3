"""Generators of random numbers, and the ways in which reruns are seeded."""

import numpy as np
from numpy.random import BitGenerator, SeedSequence

from mga.plugin import prng, seeding


@prng("mersenne-twister")
def mersenne_twister(seed: SeedSequence) -> BitGenerator:
    """MT19937, as in papers 1 and 3."""
    return np.random.MT19937(seed)


@prng("pcg64")
def pcg64(seed: SeedSequence) -> BitGenerator:
    """PCG64, NumPy's default."""
    return np.random.PCG64(seed)


@prng("philox")
def philox(seed: SeedSequence) -> BitGenerator:
    """Philox, a counter-based generator."""
    return np.random.Philox(seed)


@prng("sfc64")
def sfc64(seed: SeedSequence) -> BitGenerator:
    """SFC64, a small and fast chaotic generator."""
    return np.random.SFC64(seed)


@seeding("independent")
def independent(seed: SeedSequence, rerun: int) -> SeedSequence:
    """Each rerun has a stream of its own, so reruns can go in parallel."""
    return SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, rerun))


@seeding("continuing")
def continuing(seed: SeedSequence, rerun: int) -> SeedSequence | None:
    """Each rerun goes on where the last one left the stream, as in paper 3."""
    return None if rerun else independent(seed, 0)


@seeding("same")
def same(seed: SeedSequence) -> SeedSequence:
    """Every rerun starts from the same state, so that only its settings differ."""
    first: SeedSequence = independent(seed, 0)
    return first
