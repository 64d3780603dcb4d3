"""Parameters that are arrays."""

from functools import partial
from typing import Annotated, Any, get_args, get_origin

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator


def array_type(hint: Any) -> np.dtype[Any] | None:
    """The dtype of a NumPy array annotation, by default float. It is None for any other type."""
    origin = get_origin(hint) or hint
    if origin is not np.ndarray and origin is not NDArray:
        return None
    stated = (one for part in get_args(hint) for one in (part, *get_args(part)))
    kinds = (np.dtype(one) for one in stated if one in np.sctypeDict.values())
    return next(kinds, np.dtype(float))


def numeric_array(value: Any) -> NDArray[Any] | None:
    """The value as an array, or None unless it is a list or a rectangular table of numbers."""
    try:
        array = np.array(value)
    except ValueError:
        return None
    return array if array.ndim and array.dtype.kind in "biuf" else None


def as_lists(dtype: np.dtype[Any]) -> Any:
    """The type with which pydantic validates an array parameter, as nested lists."""
    return Annotated[list[Any], BeforeValidator(partial(_checked, dtype))]


def _checked(dtype: np.dtype[Any], value: Any) -> Any:
    if (array := numeric_array(value)) is None or not np.isfinite(array).all():
        raise ValueError("it must be a list of finite numbers, or a list of equally long ones")
    with np.errstate(invalid="ignore"):
        converted = array.astype(dtype)
    if dtype.kind != "f" and (converted != array).any():
        raise ValueError(f"its entries must be whole numbers that fit in {dtype}")
    return converted.tolist()
