"""Marking functions as compilable, and compiling entry points once, into the user's cache.

A marked function stays an ordinary Python function. It is compiled as part of each entry point
that reaches it, so nothing is compiled on import and a run compiles only what it uses.
"""

import importlib.util
import inspect
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any, ParamSpec, TypeVar, cast

import numba
from filelock import FileLock
from numba.core import event
from numba.extending import register_jitable

from mga.components import Component
from mga.kernel.fingerprint import fingerprint
from mga.storage import cache_folder, write_atomically

F = TypeVar("F", bound=Callable[..., Any])
P = ParamSpec("P")
R = TypeVar("R")

NO_WRAPPERS = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
# Counting references to arrays costs more than most moves do, and `_nrt` turns it off.
_UNCHECKED = {"_nrt": False, "boundscheck": False, "error_model": "numpy"}
_CHECKED = {"_nrt": True, "boundscheck": True, "error_model": "python"}


def compiled(function: F) -> F:
    """Let numba compile a function. An index out of range still raises an error."""
    return _marked(function, "compiled", **_CHECKED, forceinline=False)


def kernel(function: F) -> F:
    """Like `compiled`, without the guards: nothing is checked, and nothing can be allocated.

    A kernel must not return an array that it was given, unless as part of a genome.
    """
    return _marked(function, "kernel", **_UNCHECKED, forceinline=False)


def inlined(function: F) -> F:
    """A `kernel` that is copied into its callers: for small functions of large named tuples."""
    return _marked(function, "inlined", **_UNCHECKED, forceinline=True)


def _marked(function: F, mode: str, **options: object) -> F:
    inner = function.function if isinstance(function, Component) else function
    vars(inner)["mga_mode"] = mode
    register_jitable(**options, **NO_WRAPPERS)(inner)
    return function


def for_inlining(function: Callable[..., Any]) -> Any:
    """A marked function, to be merged with its one caller so that no arguments are copied."""
    options = _CHECKED if is_guarded(function) else _UNCHECKED
    return numba.njit(**options, **NO_WRAPPERS, forceinline=True)(function)


def is_compiled(function: object) -> bool:
    return hasattr(function, "mga_mode")


def is_guarded(function: object) -> bool:
    """Whether the author wants mistakes caught: true of all but kernels."""
    return getattr(function, "mga_mode", "compiled") == "compiled"


class _Clock:
    """Seconds of wall time, standing still while code is compiled or loaded."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._state: tuple[float, float | None] = (0.0, None)  # seconds left out; stopped at

    def __call__(self) -> float:
        left_out, stopped_at = self._state
        return (stopped_at or time.perf_counter()) - left_out

    @contextmanager
    def stopped(self) -> Iterator[None]:
        with self._lock:
            left_out, now = self._state[0], time.perf_counter()
            self._state = left_out, now
            try:
                yield
            finally:
                self._state = left_out + time.perf_counter() - now, None


search_clock = _Clock()


@contextmanager
def on_compiling(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` whenever something is not in the cache."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            announce()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


def compile_entry(
    name: str, source: str, scope: Mapping[str, Any], types: tuple[Any, ...], **options: object
) -> Any:
    """Compile, or load, the function `entry` that `source` defines with the globals in `scope`.

    The source becomes a file in the cache folder, named after all that it depends on. numba
    caches beside that file, so an edit anywhere is noticed and the install may be read-only.
    """
    with search_clock.stopped():
        key = fingerprint(source, types, *scope.values(), *options.items(), sys.version)
        module_name = "mga_" + re.sub(r"\W", "_", name, flags=re.ASCII)[:30] + "_" + key
        if module_name not in sys.modules:
            path = cache_folder() / "kernels" / f"{module_name}.py"
            path.parent.mkdir(exist_ok=True)
            with FileLock(path.with_suffix(".lock")):
                if not path.exists():
                    write_atomically(path, source)
                jit = numba.njit(types, cache=True, nogil=True, no_cfunc_wrapper=True, **options)
                _load(module_name, str(path), scope, jit)
        return next(iter(sys.modules[module_name].entry.overloads.values()))


def _load(name: str, path: str, scope: Mapping[str, Any], jit: Callable[[Any], Any]) -> None:
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec and spec.loader
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        vars(module).update(scope)
        spec.loader.exec_module(module)
        vars(module)["entry"] = jit(module.entry)
    except BaseException:
        del sys.modules[name]
        raise


def native(function: Callable[P, R]) -> Callable[P, R]:
    """The machine code of a marked function, to call from Python. It releases the GIL."""

    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        values = inspect.signature(function).bind(*args, **kwargs).args if kwargs else args
        return cast(R, _specialised(function, tuple(map(numba.typeof, values)))(*values))

    return call


@cache
def _specialised(function: Callable[..., R], types: tuple[Any, ...]) -> Callable[..., R]:
    names = ", ".join(f"a{index}" for index in range(len(types)))
    source = f"def entry({names}):\n    return function({names})\n"
    entry = compile_entry(function.__name__, source, {"function": function}, types)
    return cast(Callable[..., R], entry.entry_point)
