"""Records: named fields that compiled code and Python both read and write in place."""

from collections.abc import Callable
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int32]
Record: TypeAlias = Any
Records: TypeAlias = NDArray[Any]

# numba compiles a function again for each width of integer that it is given, and its `int`
# keeps the width. So what is read from an array of `Ints` is widened before it is passed on.
wide = cast(Callable[[Any], int], np.int64)


def record_type(**fields: Any) -> np.dtype[Any]:
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


def record_of(**values: Any) -> Record:
    """A record with these fields, each a number or an array, of the types of their values."""
    if taken := [field for field in values if hasattr(np.void, field)]:
        raise ValueError(f"NumPy's records have their own {taken[0]!r}: rename that field")
    arrays = {field: np.asarray(value) for field, value in values.items()}
    types = {field: (array.dtype, array.shape) for field, array in arrays.items()}
    return new_record(record_type(**types), **arrays)


def new_record(dtype: np.dtype[Any], **values: Any) -> Record:
    record = np.zeros(1, dtype)[0]
    for field, value in values.items():
        record[field] = value
    return record
