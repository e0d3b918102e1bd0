"""Array types, and the checks that turn users' values into read-only columns."""

from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pooling_core.errors import InputError

Ints: TypeAlias = NDArray[np.int64]
SmallInts: TypeAlias = NDArray[np.int32]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]
Records: TypeAlias = Any  # a structured array, whose fields kernels read as attributes
Row: TypeAlias = Any  # one of its entries

LARGEST_INT = 2**31 - 1


def real_column(name: str, values: ArrayLike, size: int | None, low: float, high: float) -> Floats:
    """Check that every value lies in [low, high]. A scalar stands for `size` equal values."""
    try:
        column = np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers") from error
    if column.ndim == 0:
        column = np.full(1 if size is None else size, column)
    if column.ndim != 1 or size not in (None, len(column)):
        wanted = "be a flat list" if size is None else f"be one value or {size} values"
        raise InputError(f"{name} must {wanted}, but has shape {column.shape}")
    inside = (column >= low) & (column <= high)
    if not inside.all():
        row = int(inside.argmin())
        raise InputError(
            f"{name}[{row}] is {column[row]:.12g}; it must be from {low:.12g} to {high:.12g}"
        )
    column.flags.writeable = False
    return column


def whole_column(
    name: str, values: ArrayLike, size: int | None, low: int = 0, high: int = LARGEST_INT
) -> Ints:
    """As `real_column`, for whole numbers."""
    real = real_column(name, values, size, low, high)
    column = real.astype(np.int64)
    if (column != real).any():
        row = int((column != real).argmax())
        raise InputError(f"{name}[{row}] is {real[row]:g}; it must be a whole number")
    column.flags.writeable = False
    return column


def check_count(name: str, value: object, low: int, *, optional: bool = False) -> None:
    if value is None and optional:
        return
    if not isinstance(value, Integral) or int(value) < low:
        raise InputError(f"{name} is {value!r}; it must be a whole number, {low} or more")


def check_real(name: str, value: object, low: float, high: float) -> None:
    if not isinstance(value, Real) or not low <= float(value) <= high:
        raise InputError(f"{name} is {value!r}; it must be from {low:.12g} to {high:.12g}")


def offsets(counts: NDArray[np.integer[Any]]) -> Ints:
    """Where each of a run of lists starts, and where the last ends."""
    first = np.zeros(len(counts) + 1, dtype=np.int64)
    np.cumsum(counts, out=first[1:])
    return first


def spans(begin: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Join the ranges [begin, end). Returns their offsets in the result, and the result."""
    first = offsets(end - begin)
    return first, np.arange(first[-1]) + np.repeat(begin - first[:-1], end - begin)


def owners(first: Ints) -> Ints:
    """The list that each item belongs to, given the lists' offsets."""
    return np.repeat(np.arange(len(first) - 1), np.diff(first))
