"""Calling the part in a slot, from compiled code or from Python."""

from collections.abc import Callable
from typing import Any

import numba

from mga.compiling import EntryPoint, inlined
from mga.compiling.entries import made_once
from mga.compiling.memory import call_at, compiled_as
from mga.compiling.references import Pinned, Reference, reference_at
from mga.kernel.run import Run, run_type


class PartFailedError(Exception):
    """Unwinds compiled code after a Python part raised, or an operator broke a genome."""


class HaltedError(Exception):
    """Unwinds compiled code when a run is to end in the middle of a generation."""


@inlined
def _through_pointer(run: Run, slot: int, first: int, second: int, size: int, count: int) -> float:
    status = run.status
    outer, status.active = status.active, slot
    result = call_at(run.parts[slot].address, (status.address, slot, first, second, size, count))
    if status.failed:
        raise PartFailedError
    status.active = outer
    return float(result)


@compiled_as(_through_pointer, counted=False)
def call_part(run: Run, slot: int, first: int, second: int, size: int, count: int) -> float:
    """Call the part in a slot. `mga.extension.arguments` shows what the four numbers mean."""
    entry = loop_entry(_through_pointer, (numba.intp,) * 5).result().entry_point
    return float(entry(int(run.status.address), slot, first, second, size, count))


@made_once
def loop_entry(function: Callable[..., Any], types: tuple[Any, ...]) -> EntryPoint:
    """The entry point that calls `function` with a run and with arguments of these types."""
    pinned = {f"T{index}": kind for index, kind in enumerate(types) if isinstance(kind, Reference)}
    names = "".join(f", a{index}" for index in range(len(types)))
    passed = "".join(
        f", reference_at(a{index}, T{index})" if f"T{index}" in pinned else f", a{index}"
        for index in range(len(types))
    )
    source = f"def entry(run{names}):\n    return function(reference_at(run, RUN){passed})\n"
    scope = {"function": function, "reference_at": reference_at, "RUN": run_type(), **pinned}
    taken = (numba.intp if isinstance(kind, Reference) else kind for kind in types)
    return EntryPoint(function.__name__.strip("_"), source, scope, (numba.intp, *taken))


class Loop:
    """Calls `function(run, *arguments)` without arguments, compiled by the first call."""

    def __init__(self, function: Callable[..., Any], run: Run, arguments: tuple[Any, ...]) -> None:
        types = (one.type if isinstance(one, Pinned) else numba.typeof(one) for one in arguments)
        self.entry = loop_entry(function, tuple(types))
        self._run, self.arguments = run, arguments
        self._passed = [one.address if isinstance(one, Pinned) else one for one in arguments]

    def __call__(self) -> Any:
        return self.entry.result().entry_point(int(self._run.status.address), *self._passed)


def loop(function: Callable[..., Any], run: Run, *arguments: Any) -> Callable[[], Any]:
    """Return a callable without arguments that runs the `@compiled` `function(run, *arguments)`."""
    return Loop(function, run, arguments)
