"""A clock that compiled code reads in a few nanoseconds."""

import time
from functools import cache
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from mga.compiling.entries import native
from mga.compiling.marks import kernel

_CALIBRATION_SECONDS = 0.02


@intrinsic  # type: ignore[untyped-decorator]
def ticks(_: Any) -> Any:
    """The processor's counter of time. For compiled code alone."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        layout = ir.FunctionType(ir.IntType(64), [])
        read = cgutils.get_or_insert_function(builder.module, layout, "llvm.readcyclecounter")
        return builder.call(read, [])

    return types.int64(), generate


@kernel
def _ticks_now() -> int:
    return int(ticks())


@cache
def seconds_per_tick() -> float:
    """Measured once. 0 on a processor without such a counter."""
    read = native(_ticks_now)

    def reading() -> tuple[float, float, int]:
        before, count, after = time.perf_counter(), read(), time.perf_counter()
        return after - before, after, count

    def undisturbed() -> tuple[float, float, int]:
        return min(reading() for _ in range(20))

    _, began, first = undisturbed()
    time.sleep(_CALIBRATION_SECONDS)
    _, ended, last = undisturbed()
    return (ended - began) / (last - first) if last > first else 0.0
