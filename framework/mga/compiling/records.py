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


def new_record(dtype: np.dtype[Any], **values: Any) -> Record:
    record = np.zeros(1, dtype)[0]
    for field, value in values.items():
        record[field] = value
    return record
