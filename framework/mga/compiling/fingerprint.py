"""A hash of everything that compiled code depends on.

numba's own cache looks only at the file of the outer function, so it misses an edited helper.
"""

import dis
import hashlib
import sys
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from functools import cache
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite import binding
from numba.core.codegen import get_host_cpu_features
from numba.core.dispatcher import Dispatcher
from numba.core.typing.templates import builtin_registry

# The code of these packages changes only with their version, or with the files of this folder.
_SETTLED: tuple[str, ...] = (
    "builtins",
    "cmath",
    "collections",
    "heapq",
    "llvmlite",
    "math",
    "numba",
    "numpy",
)
_SETTLED += ("operator", "_operator", "_heapq", "random", "typing", "mga.compiling")
# The settings of numba that change the machine code. Most come from a variable NUMBA_<name>.
_CODE_SETTINGS = (
    "BOUNDSCHECK",
    "CPU_FEATURES",
    "CPU_NAME",
    "DEBUGINFO_DEFAULT",
    "DEBUG_JIT",
    "DEBUG_NRT",
    "DISABLE_INTEL_SVML",
    "ENABLE_AVX",
    "ENABLE_PROFILING",
    "EXTEND_VARIABLE_LIFETIMES",
    "LLVM_REFPRUNE_FLAGS",
    "LLVM_REFPRUNE_PASS",
    "LOOP_VECTORIZE",
    "OPT",
    "SLP_VECTORIZE",
    "USING_SVML",
)
_LOAD_GLOBAL = dis.opmap["LOAD_GLOBAL"]
_OURS = ("mga", "mga_plugins")
_PLAIN = (int, float, complex, str, bytes, slice, range, np.generic, np.dtype, np.ufunc)


class _UnknownError(Exception):
    """A value cannot be described, so a change in it would go unnoticed."""


def fingerprint(*roots: object) -> str | None:
    """Hash the roots and all that they reach. None means that the code must not be cached."""
    digest, walk = hashlib.sha256(_toolchain()), _Walk()
    try:
        facts = list(walk.facts(roots, ()))
        facts += walk.facts(tuple(_foreign_overloads()), ()) if walk.is_foreign else ()
    except _UnknownError:
        return None
    for fact in facts:
        written = fact if isinstance(fact, bytes) else repr(fact).encode()
        digest.update(len(written).to_bytes(8) + written)  # or (1, 23) would hash as (12, 3)
    return digest.hexdigest()[:20]


@cache
def _toolchain() -> bytes:
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    processor = binding.get_host_cpu_name(), get_host_cpu_features()
    settings = [getattr(numba.config, key, None) for key in _CODE_SETTINGS]
    sources = b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(repr((versions, processor, settings)).encode() + sources).digest()


def _is_within(module: object, packages: tuple[str, ...]) -> bool:
    return f"{module}.".startswith(tuple(f"{package}." for package in packages))


def _foreign_overloads() -> Iterator[FunctionType]:
    """What `@overload` and its kin have registered, which no name in the code leads to."""
    for template in (*builtin_registry.functions, *builtin_registry.attributes):
        function = getattr(template, "_overload_func", None)
        if function and not _is_within(function.__module__, _SETTLED + _OURS):
            yield function


class _Walk:
    def __init__(self) -> None:
        self.is_foreign = False  # code other than mga's own was reached
        self._seen: dict[object, int] = {}

    def facts(self, value: Any, names: tuple[str, ...]) -> Iterator[object]:
        """Describe a value and all it reaches. `names` are those that the code in hand uses."""
        yield type(value).__name__
        if isinstance(value, Enum):
            yield from self.facts((value.name, type(value)), names)
        elif value is None or value is ... or isinstance(value, _PLAIN):
            yield value
        elif isinstance(value, tuple | list):
            yield len(value), getattr(value, "_fields", None)
            for item in value:
                yield from self.facts(item, names)
        elif isinstance(value, dict):
            yield from self.facts(tuple(value.items()), names)
        elif isinstance(value, set | frozenset):
            yield sorted(repr(list(self.facts(item, names))) for item in value)
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            yield from ((value.dtype, value.shape, value.flags.f_contiguous), value.tobytes())
        elif isinstance(value, numba.types.Type | numba.core.typing.Signature):
            yield str(value)
        elif isinstance(value, CodeType):
            yield value.co_code + value.co_exceptiontable
            yield value.co_names, value.co_varnames, value.co_argcount
            yield from self.facts(value.co_consts, names)
        elif isinstance(value, FunctionType | BuiltinFunctionType | ModuleType | type):
            yield from self._named(value, names)
        else:
            yield from self.facts(_wrapped(value), names)

    def _named(self, value: Any, names: tuple[str, ...]) -> Iterator[object]:
        is_module = isinstance(value, ModuleType)
        home = value.__name__ if is_module else value.__module__
        yield home, getattr(value, "__qualname__", "")
        if _is_within(home, _SETTLED) or isinstance(value, BuiltinFunctionType):
            return
        key = (value, names) if is_module else value
        if key in self._seen:
            yield self._seen[key]
            return
        self._seen[key] = len(self._seen)
        self.is_foreign |= not _is_within(home, _OURS)
        if is_module:
            yield from self.facts([vars(value).get(name) for name in names], names)
        elif isinstance(value, type):
            yield from self.facts(_class_parts(value), names)
        elif "twin" in vars(value):
            yield from self.facts(value.twin, names)
        else:
            own_names, read = _names(value.__code__)
            reached = [value.__code__, value.__defaults__, value.__kwdefaults__, vars(value)]
            reached += (value.__globals__.get(name) for name in read)
            for cell in value.__closure__ or ():
                with suppress(ValueError):  # an empty cell
                    reached.append(cell.cell_contents)
            yield from self.facts(reached, own_names)


def _wrapped(value: Any) -> object:
    """The Python function and the options behind one of numba's callables."""
    if isinstance(value, Dispatcher):
        signatures = () if value._can_compile else value.nopython_signatures
        return value.py_func, value.targetoptions, value.locals, signatures
    if isinstance(value, numba.np.ufunc.dufunc.DUFunc):
        inner = value._dispatcher
        return inner.py_func, inner.targetoptions, value.types if value._frozen else ()
    if isinstance(value, numba.core.extending._Intrinsic):
        return value._defn
    raise _UnknownError


def _class_parts(kind: type) -> object:
    if issubclass(kind, Enum):
        return [(name, member.value) for name, member in kind.__members__.items()]
    if issubclass(kind, tuple):
        return [getattr(kind, key, None) for key in ("_fields", "_field_defaults", "records")]
    if issubclass(kind, BaseException):
        return ()
    raise _UnknownError


@cache
def _names(code: CodeType) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """All the names that some code uses, and those of them that it reads as globals."""
    # Stepping through the bytes is many times quicker than `dis.get_instructions`.
    raw, read, high = code.co_code, [], 0
    for operation, argument in zip(raw[::2], raw[1::2], strict=True):
        if operation == _LOAD_GLOBAL:
            read.append(code.co_names[(high | argument) >> 1])
        high = (high | argument) << 8 if operation == dis.EXTENDED_ARG else 0
    inner = [_names(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    names = (*code.co_names, *(name for used, _ in inner for name in used))
    return names, tuple(dict.fromkeys((*read, *(name for _, used in inner for name in used))))
