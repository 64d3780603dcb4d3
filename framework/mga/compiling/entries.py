"""Entry points: the functions that are turned into machine code, each once."""

import inspect
import re
import sys
import threading
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache, cached_property, wraps
from types import ModuleType
from typing import Any, ParamSpec, TypeVar, cast

import numba

from mga.compiling import store
from mga.compiling.clock import clock_stopped
from mga.compiling.fingerprint import fingerprint
from mga.compiling.speedups import deferring, quick_flags
from mga.storage import locked

P = ParamSpec("P")
R = TypeVar("R")

_COMPILER = threading.Lock()  # One thread at a time compiles or loads code.
_listener = ContextVar[Callable[[str], None] | None]("listener", default=None)
_loaded: dict[str, Any] = {}


@contextmanager
def on_compiling(announce: Callable[[str], None]) -> Iterator[None]:
    """Call `announce` with the name of each entry point that this block has to wait for."""
    outer = _listener.set(announce)
    try:
        yield
    finally:
        _listener.reset(outer)


class EntryPoint:
    """The function `entry` that `source` defines, with the globals in `scope`.

    Its file in the cache is named after all that it depends on, so an edit anywhere is noticed.
    """

    def __init__(
        self,
        name: str,
        source: str,
        scope: Mapping[str, Any],
        types: tuple[Any, ...],
        **options: object,
    ) -> None:
        self.name, self._source, self._scope = name, source, scope
        self._types, self._options = types, options
        self.recipe: tuple[Callable[..., EntryPoint], tuple[Any, ...]] | None = None

    def __reduce__(self) -> Any:
        """An entry point is pickled for a helper process as the call that made it."""
        return self.recipe

    @cached_property
    def _key(self) -> str | None:
        return fingerprint(self._source, self._types, dict(self._scope), self._options)

    @cached_property
    def _module_name(self) -> str:
        word = re.sub(r"\W", "_", self.name, flags=re.ASCII)[:30]
        return f"mga_{word}_{self._key or uuid.uuid4().hex}"

    @property
    def is_missing(self) -> bool:
        """Whether the code can be cached but is not yet, so a helper process could compile it."""
        is_kept = self._key is not None and self._module_name not in _loaded
        return is_kept and store.read(store.path_of(self._module_name)) is None

    def result(self) -> Any:
        """numba's record of the machine code, which is loaded or else compiled."""
        if self._module_name not in _loaded:
            with clock_stopped(), _COMPILER:
                self._obtain(timeout=-1)
        return _loaded[self._module_name]

    def prepare_unless_taken(self) -> None:
        """Compile it, unless it is in the cache or another process is at it."""
        # A failure recurs when the code is needed, and that caller can name the plugin at fault.
        with suppress(Exception):
            if self.is_missing:
                with clock_stopped(), _COMPILER:
                    self._obtain(timeout=0)

    def _obtain(self, timeout: float) -> None:
        name = self._module_name
        if name in _loaded:  # Another thread loaded it while this one waited.
            return
        module = sys.modules[name] = ModuleType(name)
        vars(module).update(self._scope)
        exec(compile(self._source, f"<{name}>", "exec"), vars(module))
        path = store.path_of(name)
        if (result := store.load(path)) is None:
            if announce := _listener.get():
                announce(self.name.strip("_").replace("_", " "))
            if self._key is None:
                result = self._compile(module.entry)
            else:
                with locked(path.with_suffix(".lock"), timeout):
                    if (result := store.load(path)) is None:
                        store.save(path, result := self._compile(module.entry))
        _loaded[name] = result

    def _compile(self, entry: Callable[..., Any]) -> Any:
        with deferring(), quick_flags():
            jit = numba.njit(self._types, nogil=True, no_cfunc_wrapper=True, **self._options)
            (result,) = jit(entry).overloads.values()
            result.library.emit()
        return result


def made_once(make: Callable[..., EntryPoint]) -> Callable[..., EntryPoint]:
    """Memoise a function that makes entry points, and record each call for pickling."""

    @cache
    @wraps(make)
    def remembered(*arguments: Any) -> EntryPoint:
        entry = make(*arguments)
        entry.recipe = remembered, arguments
        return entry

    return remembered


def compile_entry(
    name: str, source: str, scope: Mapping[str, Any], types: tuple[Any, ...], **options: object
) -> Any:
    return EntryPoint(name, source, scope, types, **options).result()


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
