"""Raw memory and function pointers.

Components are called through plain addresses, so that a loop compiles once for any mix of them,
and a call passes a few integers rather than dozens of array fields.
"""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload_attribute
from numpy.typing import NDArray

from mga.compiling.marks import give_body

F = TypeVar("F", bound=Callable[..., Any])

PART_ARGUMENTS = (types.intp,) * 6
# The same, in numba's calling convention: a status is returned and the result is written out.
PartCallback = ctypes.CFUNCTYPE(
    ctypes.c_int32, ctypes.POINTER(ctypes.c_double), ctypes.c_void_p, *(ctypes.c_ssize_t,) * 6
)


def compiled_as(twin: Callable[..., Any], *, counted: bool = True) -> Callable[[F], F]:
    """Give a Python function another body for compiled code.

    Only a body that has its references `counted` may return an array.
    """

    def register(function: F) -> F:
        give_body(function, twin, _nrt=counted, forceinline=True)
        vars(function)["twin"] = twin  # for the fingerprint
        return function

    return register


@intrinsic  # type: ignore[untyped-decorator]
def _pointer(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.inttoptr(args[0], cgutils.voidptr_t)

    return types.voidptr(types.intp), generate


@compiled_as(lambda address, size, dtype: numba.carray(_pointer(address), size, dtype))
def array_at(address: int, size: int, dtype: np.dtype[Any]) -> NDArray[Any]:
    """A view of memory that something else keeps alive."""
    memory = (ctypes.c_char * (size * dtype.itemsize)).from_address(address)
    return np.frombuffer(memoryview(memory), dtype)


def _view(array: Any, start: int, end: int) -> Any:
    address = np.intp(array.ctypes.data) + start * array.itemsize
    return numba.carray(_pointer(address), end - start, array.dtype)


@compiled_as(_view)
def part_of(array: NDArray[Any], start: int, end: int) -> NDArray[Any]:
    """`array[start:end]` without clamping or counting references, which cost more than a flip."""
    return array[start:end]


@intrinsic  # type: ignore[untyped-decorator]
def _memmove(_: Any, target: Any, source: Any, size: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        layout = ir.FunctionType(cgutils.voidptr_t, [arg.type for arg in args])
        return builder.call(cgutils.get_or_insert_function(builder.module, layout, "memmove"), args)

    return types.voidptr(types.voidptr, types.voidptr, types.intp), generate


@compiled_as(
    lambda source, target: _memmove(
        _pointer(target.ctypes.data), _pointer(source.ctypes.data), source.nbytes
    ),
    counted=False,
)
def copy_array(source: NDArray[Any], target: NDArray[Any]) -> None:
    """Copy to the start of `target`. numba's `target[:] = source` is ten times slower."""
    target[: len(source)] = source


def add_record_attribute(owner: type, name: str, field: str, dtype: np.dtype[Any]) -> None:
    """Let compiled code see the first bytes of a named tuple's array as a record.

    As a field of the tuple, the record would be copied each time that a function returned it.
    """
    record = numba.from_dtype(dtype)
    owner.records = {name: dtype}  # type: ignore[attr-defined]  # for the fingerprint

    @intrinsic  # type: ignore[untyped-decorator]
    def view(_: Any, array: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            data = context.make_array(array)(context, builder, args[0]).data
            return builder.bitcast(data, context.get_value_type(record))

        return record(array), generate

    place = owner._fields.index(field)  # type: ignore[attr-defined]

    # LLVM inlines this. If numba did, it would then remove dead code from the caller, and take for
    # dead a write to a pinned tuple's array that goes by a second name.
    options = {"_nrt": False, "forceinline": True}
    overload_attribute(types.BaseNamedTuple, name, jit_options=options)(
        lambda value: (lambda value: view(value[place])) if value.instance_class is owner else None
    )


@intrinsic  # type: ignore[untyped-decorator]
def call_at(_: Any, address: Any, arguments: Any) -> Any:
    """Call the function at an address with PART_ARGUMENTS. What it raises is passed on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        convention = context.call_conv
        layout = convention.get_function_type(types.float64, PART_ARGUMENTS)
        function = builder.inttoptr(args[0], layout.as_pointer())
        values = cgutils.unpack_tuple(builder, args[1])
        status, result = convention.call_function(
            builder, function, types.float64, PART_ARGUMENTS, values
        )
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result

    return types.float64(types.intp, types.Tuple(PART_ARGUMENTS)), generate


def address_of(entry: Any) -> int:
    """Where the machine code of a compiled entry point starts."""
    return _address_in(entry.library, entry.fndesc.llvm_func_name)


@cache  # each run asks again for each of its parts
def _address_in(library: Any, name: str) -> int:
    return int(library.get_pointer_to_function(name))
