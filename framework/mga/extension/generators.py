"""The generator of random numbers that a `@prng` gives, checked before compiled code uses it."""

from ctypes import c_void_p, cast

from numpy.random import BitGenerator, Generator, SeedSequence

from mga.errors import PluginError, blaming
from mga.extension.components import Configured


def new_generator(prng: Configured, seed: SeedSequence) -> Generator:
    with blaming(prng.component):
        bits = prng(seed=seed)
    wanted = f"{prng.component} must return a NumPy bit generator, such as `np.random.PCG64(seed)`"
    if not isinstance(bits, BitGenerator):
        hint = ": return its `bit_generator`" * isinstance(bits, Generator)
        raise PluginError(f"{wanted}, not {type(bits).__name__}{hint}")
    # Numbers are drawn through a function in C, and calling one that is missing would crash.
    if not (bits.capsule and cast(bits.ctypes.next_double, c_void_p).value):
        raise PluginError(f"{wanted}. A subclass of BitGenerator in Python cannot be drawn from")
    return Generator(bits)
