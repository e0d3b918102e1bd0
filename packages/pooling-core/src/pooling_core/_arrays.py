"""Array types, and the checks that turn users' values into read-only columns."""

from datetime import date, time, timedelta
from decimal import Decimal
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
_NOT_PLAIN = (bool, np.timedelta64)  # both pass for integers


def as_numbers(name: str, values: object, *, flags: bool = False) -> Floats:
    """A new array of any shape. Durations become seconds, where the name ends in `_s`.

    NumPy would also read dates, text, masks and masked values as numbers, and these are refused.
    With `flags`, true and false stand for 1 and 0.
    """
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise InputError(f"{name} has masked values; fill them, or leave their rows out")
    try:
        array = np.asarray(values)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers") from error
    if array.dtype.kind in "iuf" or array.size == 0:
        return np.empty(array.shape) if array.size == 0 else array.astype(np.float64)
    if array.dtype.kind in "bm" and not isinstance(values, list | tuple):
        _number(name, array.flat[0], flags)
        return np.asarray(array / (np.timedelta64(1, "s") if array.dtype.kind == "m" else 1.0))
    # In a list, NumPy would give plain numbers the unit of the durations beside them.
    items = values if isinstance(values, list | tuple) and array.ndim == 1 else array.flat
    return np.array([_number(name, item, flags) for item in items]).reshape(array.shape)


def _number(name: str, value: object, flags: bool) -> float:
    if isinstance(value, timedelta | np.timedelta64):
        return _seconds(name, value)
    if isinstance(value, date | time | np.datetime64):
        raise InputError(
            f"{name} must hold numbers, not dates or clock times; for a time, pass the seconds or"
            " the timedelta since one start, such as midnight"
        )
    if isinstance(value, bool | np.bool_):
        if flags:
            return float(value)
        raise InputError(
            f"{name} must hold numbers, not true and false; for rows, pass np.flatnonzero(mask)"
        )
    if isinstance(value, str | bytes):
        raise InputError(f"{name} must hold numbers, not text; convert it first")
    if not isinstance(value, Real | Decimal):
        raise InputError(f"{name} must hold numbers, not {type(value).__name__}")
    return float(value)


def _seconds(name: str, value: timedelta | np.timedelta64) -> float:
    if not name.endswith("_s"):
        raise InputError(f"{name} must hold plain numbers, not durations")
    if isinstance(value, timedelta):
        return value.total_seconds()
    if np.datetime_data(value.dtype)[0] in ("generic", "M", "Y"):
        raise InputError(f"{name} has a duration of no fixed length; pass seconds")
    return float(value / np.timedelta64(1, "s"))


def check_same_index(**columns: object) -> None:
    """Columns are read by position, so those that have labels must have the same ones."""
    indexes = {name: getattr(column, "index", None) for name, column in columns.items()}
    labelled: list[Any] = [item for item in indexes.items() if hasattr(item[1], "equals")]
    for name, index in labelled[1:]:
        if not index.equals(labelled[0][1]):
            raise InputError(
                f"{name} and {labelled[0][0]} have different indexes; align them with reindex, or"
                " pass .to_numpy() to match rows by position"
            )


def real_column(
    name: str, values: ArrayLike, size: int | None, low: float, high: float, *, flags: bool = False
) -> Floats:
    """Check that every value lies in [low, high]. A scalar stands for `size` equal values."""
    column = as_numbers(name, values, flags=flags)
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
    name: str,
    values: ArrayLike,
    size: int | None,
    low: int = 0,
    high: int = LARGEST_INT,
    *,
    flags: bool = False,
) -> Ints:
    """As `real_column`, for whole numbers."""
    real = real_column(name, values, size, low, high, flags=flags)
    column = real.astype(np.int64)
    if (column != real).any():
        row = int((column != real).argmax())
        raise InputError(f"{name}[{row}] is {real[row]:g}; it must be a whole number")
    column.flags.writeable = False
    return column


def check_types(**values: tuple[object, type]) -> None:
    """Each keyword is a value and the class that it must be of."""
    for name, (value, kind) in values.items():
        if not isinstance(value, kind):
            given = type(value).__name__
            raise InputError(f"{name} is a {given}; pass a pooling_core.{kind.__name__}")


def check_count(name: str, value: object, low: int, *, optional: bool = False) -> None:
    if value is None and optional:
        return
    if isinstance(value, _NOT_PLAIN) or not isinstance(value, Integral) or int(value) < low:
        raise InputError(f"{name} is {value!r}; it must be a whole number, {low} or more")


def check_real(name: str, value: object, low: float, high: float) -> None:
    if isinstance(value, _NOT_PLAIN) or not isinstance(value, Real):
        unit = " of seconds" if name.endswith("_s") else ""
        raise InputError(
            f"{name} is {value!r}; it must be from {low:.12g} to {high:.12g}, as a number{unit}"
        )
    if not low <= float(value) <= high:
        raise InputError(f"{name} is {value!r}; it must be from {low:.12g} to {high:.12g}")


def offsets(counts: NDArray[np.integer[Any]] | Bools) -> Ints:
    """Where each of a run of lists starts, and where the last ends."""
    first = np.zeros(len(counts) + 1, dtype=np.int64)
    np.cumsum(counts, out=first[1:])
    return first


def spans(begin: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Join the ranges [begin, end). Returns their offsets in the result, and the result."""
    first = offsets(end - begin)
    return first, np.arange(first[-1]) + np.repeat(begin - first[:-1], end - begin)


def copy_records(records: Records) -> Records:
    """As bytes. NumPy would copy field by field, which is ten times slower; so is its indexing."""
    return records.view(np.uint8).copy().view(records.dtype)


def owners(first: Ints) -> Ints:
    """The list that each item belongs to, given the lists' offsets."""
    return np.repeat(np.arange(len(first) - 1), np.diff(first))
