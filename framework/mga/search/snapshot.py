"""A copy of a run's state as plain data, and the way back.

`restore` does not build a run. It is given one that was set up afresh, and pours the copy into it:
arrays are overwritten in place, because compiled code holds their addresses. Functions are never
stored, only the values that they close over, and reading a snapshot calls nothing that it names.
"""

import ast
import builtins
import gc
import json
import random
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from enum import Enum
from functools import cache, partial
from types import (
    BuiltinFunctionType,
    FunctionType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any, NamedTuple

import numpy as np
from deap.base import Toolbox
from numpy.lib.format import descr_to_dtype, dtype_to_descr

from mga.compiling.references import Pinned
from mga.extension.components import Component, Configured
from mga.kernel.calls import Loop

Node = Any  # a number, a text or None; or else a list that begins with its kind

_PLAIN = {bool, int, float, str, type(None)}
_BASES: tuple[Any, ...] = (list, tuple, dict, set, frozenset, deque, str, SimpleNamespace, object)
_STATELESS = type, ModuleType, BuiltinFunctionType, np.ufunc, Component, Configured, Toolbox
_RANDOM = np.random.Generator, random.Random
_MISSING = object()


class Snapshot(NamedTuple):
    tree: bytes  # JSON
    arrays: bytes


class UnsavableError(Exception):
    """The message is the name of a type that is no data, such as a file or a generator."""


def take(value: Any, shared: Sequence[Any] = ()) -> Snapshot:
    """`shared` are objects that never change, such as the distances. They are only referred to."""
    writer, collects = _Writer(shared), gc.isenabled()
    gc.disable()  # So many new lists would set off collections, which take longer than the copy.
    try:
        tree = json.dumps(writer.node_of(value), check_circular=False)
    finally:
        if collects:
            gc.enable()
    return Snapshot(tree.encode(), b"".join(writer.arrays))


def restore(snapshot: Snapshot, fresh: Any = _MISSING, shared: Sequence[Any] = ()) -> Any:
    """The saved value, made of the parts of the `fresh` one as far as they fit."""
    survey = _Writer(shared)
    survey.node_of(None if fresh is _MISSING else fresh)
    reader = _Reader(snapshot.arrays, shared, survey.code)
    return reader.value_of(json.loads(snapshot.tree), fresh)


def _name(thing: Any) -> str:
    named = thing if hasattr(thing, "__qualname__") else type(thing)
    own = getattr(thing, "name", "") if isinstance(thing, Component) else ""
    return f"{getattr(named, '__module__', '')}:{named.__qualname__}{own}"


def _held_by(code: Any) -> list[Any] | None:
    """The values that a piece of code holds, or None if this is not code."""
    if isinstance(code, FunctionType):
        return [_content(cell) for cell in code.__closure__ or ()]
    if isinstance(code, MethodType):
        return [code.__self__]
    if isinstance(code, partial):
        return [code.func, code.args, code.keywords]
    if isinstance(code, Loop | Pinned):
        return [code.arguments if isinstance(code, Loop) else code.value]
    return [] if isinstance(code, _STATELESS) or hasattr(code, "py_func") else None


def _content(cell: Any) -> Any:
    with suppress(ValueError):  # The variable has no value yet.
        return cell.cell_contents
    return None


@cache
def _slots_of(kind: type) -> list[str]:
    return [
        name
        for base in kind.__mro__
        if "__slots__" in vars(base)
        for name, member in vars(base).items()
        if isinstance(member, MemberDescriptorType)
    ]


def _fields(value: Any) -> dict[str, Any]:
    kind: type = type(value)
    slots = (name for name in _slots_of(kind) if hasattr(value, name))
    fields = {**getattr(value, "__dict__", {}), **{name: getattr(value, name) for name in slots}}
    return fields | {key: getattr(value, key) for key in ["default_factory"] if hasattr(value, key)}


def _items(value: Any) -> list[Any]:
    if isinstance(value, dict):
        return [part for pair in value.items() for part in pair]
    return list(value) if isinstance(value, list | tuple | set | frozenset | deque) else []


def _base_of(kind: type) -> Any:
    return next(base for base in _BASES if issubclass(kind, base))


def _has_only_fields(kind: type) -> bool:
    """Whether an object holds nothing but its items and attributes. A file or a lock holds more."""
    try:
        if kind.__module__ != "collections":
            _base_of(kind).__new__(kind)
    except TypeError:
        return False
    return not hasattr(kind, "__del__") and (kind.__module__ != "builtins" or kind in _BASES)


class _Writer:
    def __init__(self, shared: Sequence[Any]) -> None:
        self.arrays: list[bytes] = []
        self.code: dict[str, Any] = {}  # the functions and classes that were met, by name
        self._tuples: dict[type, str] = {}  # A large plan is mostly these, so they go a short way.
        self._size = 0
        self._seen = list(shared)  # This also keeps their ids from being used again.
        self._places = {id(one): place for place, one in enumerate(shared)}
        self._spans = [
            (one.ctypes.data, one.nbytes, place)
            for place, one in enumerate(shared)
            if isinstance(one, np.ndarray) and one.flags.c_contiguous
        ]

    def node_of(self, value: Any) -> Node:
        if (kind := type(value)) in _PLAIN:
            return value
        if id(value) in self._places:
            return ["same", self._places[id(value)]]
        self._places[id(value)] = len(self._seen)
        self._seen.append(value)
        if name := self._tuples.get(kind):
            items = [item if type(item) in _PLAIN else self.node_of(item) for item in value]
            return ["object", name, None, items, {}]
        if isinstance(value, np.ndarray | np.generic):
            return self._array(np.asarray(value), isinstance(value, np.generic))
        if isinstance(value, bytes):
            return ["bytes", self._stored(value), len(value)]
        if isinstance(value, _RANDOM):
            is_numpy = isinstance(value, np.random.Generator)
            state = value.bit_generator.state if is_numpy else value.getstate()  # type: ignore[union-attr]
            return ["random", self.node_of(state)]
        if isinstance(value, Enum):
            return ["member", _name(kind), value.name]
        if (held := _held_by(value)) is not None:
            self.code.setdefault(_name(value), value)
            return ["code", _name(value), [self.node_of(one) for one in held]]
        if (name := _name(kind)) not in self.code:
            if not _has_only_fields(kind):
                raise UnsavableError(kind.__name__)
            self.code[name] = kind
        if isinstance(value, tuple) and not hasattr(value, "__dict__"):
            self._tuples[kind] = name
        extra = str(value) if isinstance(value, str) else getattr(value, "maxlen", None)
        items = [self.node_of(item) for item in _items(value)]
        fields = {key: self.node_of(field) for key, field in _fields(value).items()}
        return ["object", name, extra, items, fields]

    def _array(self, array: Any, is_scalar: bool) -> Node:
        if array.dtype.hasobject:
            raise UnsavableError("array of objects")
        form, start = [repr(dtype_to_descr(array.dtype)), array.shape, is_scalar], array.ctypes.data
        # A view stays a view, so that a member of a population is still its row afterwards.
        for first, size, place in self._spans if array.base is not None else ():
            if first <= start < first + size and array.nbytes <= size and array.size:
                return ["view", *form, place, start - first, array.strides]
        if array.flags.c_contiguous and array.ndim:
            self._spans.append((start, array.nbytes, len(self._seen) - 1))
        return ["array", *form, self._stored(array.tobytes())]

    def _stored(self, content: bytes) -> int:
        self.arrays.append(content)
        self._size += len(content)
        return self._size - len(content)


class _Reader:
    """It numbers the objects as the writer did, which is how `same` and `view` find theirs."""

    def __init__(self, arrays: bytes, shared: Sequence[Any], code: dict[str, Any]) -> None:
        self._arrays, self._seen, self._code = arrays, list(shared), code
        self._taken = {id(one) for one in shared}

    def value_of(self, node: Node, fresh: Any = _MISSING) -> Any:
        if not isinstance(node, list):
            return node
        kind, *parts = node
        if kind == "same":
            return self._seen[parts[0]]
        # Two objects that began as one may have parted since, so each is poured into only once.
        fresh = _MISSING if id(fresh) in self._taken else fresh
        readers: dict[str, Callable[..., Any]] = {
            "array": self._array,
            "view": self._view,
            "bytes": lambda _, start, size: self._arrays[start : start + size],
            "random": self._random,
            "member": lambda _, name, member: self._named(name).__members__[member],
            "code": self._piece_of_code,
            "object": self._object,
        }
        place = len(self._seen)
        self._seen.append(fresh)
        self._seen[place] = value = readers[kind](fresh, *parts)
        self._taken.add(id(value))
        return value

    def _array(self, fresh: Any, descr: str, shape: list[int], is_scalar: bool, start: int) -> Any:
        saved = np.ndarray(shape, _dtype(descr), self._arrays, start)
        if isinstance(fresh, np.ndarray | np.void):
            target = np.asarray(fresh)
            if (target.shape, repr(dtype_to_descr(target.dtype))) == (saved.shape, descr):
                if target.flags.writeable:
                    target[...] = saved
                    return fresh
                if np.array_equal(target, saved):
                    return fresh
        return saved.copy()[()] if is_scalar else saved.copy()

    def _view(self, _: Any, descr: str, shape: list[int], is_scalar: bool, *where: Any) -> Any:
        place, offset, strides = where
        view = np.ndarray(shape, _dtype(descr), self._seen[place], offset, strides)
        return view[()] if is_scalar else view

    def _random(self, fresh: Any, node: Node) -> Any:
        if not isinstance(state := self.value_of(node), dict):
            fresh = fresh if isinstance(fresh, random.Random) else random.Random()
            fresh.setstate(state)
            return fresh
        if not isinstance(fresh, np.random.Generator):
            kinds = {kind.__name__: kind for kind in np.random.BitGenerator.__subclasses__()}
            fresh = np.random.Generator(kinds[state["bit_generator"]]())
        fresh.bit_generator.state = state
        return fresh

    def _piece_of_code(self, fresh: Any, name: str, nodes: list[Node]) -> Any:
        module, _, short = name.partition(":")
        if fresh is _MISSING or _name(fresh) != name:
            is_a_container = module == "builtins" and short in (
                "int",
                "float",
                "list",
                "set",
                "dict",
            )
            fresh = getattr(builtins, short) if is_a_container else self._code[name]
        self._seen[-1] = fresh
        pairs = zip(nodes, _held_by(fresh) or (), strict=True)
        values = [self.value_of(node, held) for node, held in pairs]
        for cell, value in zip(getattr(fresh, "__closure__", None) or (), values, strict=False):
            if isinstance(fresh, FunctionType):
                cell.cell_contents = value
        return fresh

    def _object(self, fresh: Any, name: str, extra: Any, items: list[Node], fields: Any) -> Any:
        fits = _name(type(fresh)) == name and fresh is not _MISSING
        kind = type(fresh) if fits else self._named(name)
        base, old_fields = _base_of(kind), _fields(fresh) if fits else {}
        if not _has_only_fields(kind):
            raise TypeError(name)
        values = self._values(items, fresh if fits else ())
        if base in (tuple, frozenset, str):
            value = base.__new__(kind, extra if base is str else list(values))
        else:
            value = fresh if fits else _blank(kind, base, extra)
            self._seen[-1] = value  # Its own items may refer to it.
            self._taken.add(id(value))
            _fill(value, list(values))
        for key, node in fields.items():
            object.__setattr__(value, key, self.value_of(node, old_fields.get(key, _MISSING)))
        return value

    def _values(self, nodes: list[Node], fresh: Any) -> Iterator[Any]:
        """The items of a dictionary are matched by key, and all others by position."""
        old, last = _items(fresh), None
        for at, node in enumerate(nodes):
            if isinstance(fresh, dict):
                last = self.value_of(node, fresh.get(last, _MISSING) if at % 2 else _MISSING)
            else:
                last = self.value_of(node, old[at] if at < len(old) else _MISSING)
            yield last

    def _named(self, name: str) -> Any:
        """A class that is loaded already. Nothing is imported."""
        module, _, path = name.partition(":")
        found: Any = self._code.get(name)
        if found is None:
            found = sys.modules[module]
            for word in path.split("."):
                found = vars(found)[word]
        if not isinstance(found, type):
            raise TypeError(name)
        return found


def _blank(kind: type, base: Any, longest: int | None) -> Any:
    if kind.__module__ == "collections" and base in (dict, deque):
        return deque(maxlen=longest) if base is deque else kind()
    return base.__new__(kind)


def _fill(container: Any, items: list[Any]) -> None:
    if isinstance(container, dict | list | deque | set):
        container.clear()
    if isinstance(container, dict):
        for key, value in zip(items[::2], items[1::2], strict=True):
            container[key] = value
    elif isinstance(container, set):
        container.update(items)
    elif items:
        container.extend(items)


def _dtype(descr: str) -> np.dtype[Any]:
    dtype = descr_to_dtype(ast.literal_eval(descr))
    if dtype.hasobject:
        raise TypeError(descr)
    return np.dtype((np.record, dtype)) if dtype.names else dtype
