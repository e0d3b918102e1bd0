"""A run folder, read back for drawing. A fault in it is an error that names the file."""

import codecs
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from ridelab.errors import InputError
from ridelab.inputs.arrays import Bools, Floats, Ints
from ridelab.spreadsheet import as_written_cells

_ADVICE = "a report needs the file as ridelab wrote it"


@dataclass(frozen=True, eq=False)
class Columns:
    """One table of a run."""

    path: Path
    frame: pl.DataFrame

    def __len__(self) -> int:
        return self.frame.height

    def __contains__(self, name: str) -> bool:
        return name in self.frame.columns

    def text(self, name: str) -> pl.Series:
        return as_written_cells(self._column(name).cast(pl.String).fill_null(""))

    def numbers(self, name: str) -> Floats:
        """NaN for an empty cell."""
        cells = self._column(name)
        values = cells.cast(pl.Float64, strict=False)
        self._refuse(name, cells.is_not_null() & values.is_null(), "which is not a number")
        return values.to_numpy()

    def flags(self, name: str) -> Bools:
        cells = self._column(name)
        if cells.dtype != pl.Boolean:
            words = cells.str.to_lowercase()
            self._refuse(name, ~words.is_in(["true", "false"]), "which is not true or false")
            cells = words == "true"
        return cells.fill_null(False).to_numpy()

    def rows_in(self, name: str, other: "Columns", key: str) -> Ints:
        """For each id of a column, the row of `other` that has it."""
        known = other.text(key)
        other._refuse(key, ~known.is_first_distinct(), "which is there twice")
        ids = self._column(name) if self.path.suffix == ".parquet" else self.text(name)
        rows = ids.cast(pl.Enum(known), strict=False).to_physical()
        self._refuse(name, rows.is_null(), f"which is not in {other.path.name}")
        return rows.to_numpy().astype(np.int64)

    def _column(self, name: str) -> pl.Series:
        if name not in self:
            raise InputError(f"{self.path} has no column {name}; {_ADVICE}")
        return self.frame[name]

    def _refuse(self, name: str, is_bad: pl.Series, why: str) -> None:
        if is_bad.any():
            row = is_bad.arg_true()[0]
            value = self.frame[name][row]
            raise InputError(f"{self.path}, row {row + 1}: {name} is {value!r}, {why}; {_ADVICE}")


@dataclass(frozen=True, eq=False)
class Run:
    name: str
    folder: Path
    summary: Mapping[str, Any]
    _tables: dict[str, Columns] = field(default_factory=dict, init=False, repr=False)

    def has(self, file_name: str) -> bool:
        return (self.folder / file_name).is_file()

    def table(self, file_name: str) -> Columns:
        if file_name not in self._tables:
            path = self.folder / file_name
            self._tables[file_name] = Columns(path, _read(path))
        return self._tables[file_name]

    def figure(self, *keys: str | int) -> Any:
        """A value nested in the summary, or None."""
        value: Any = self.summary
        for key in keys:
            try:
                value = value[key]
            except (LookupError, TypeError):
                return None
        return value

    @cached_property
    def settings(self) -> dict[str, Any]:
        """By dotted name. `sota` and `reproduce` have a question in place of a scenario."""
        path = self.folder / "scenario.toml"
        if "question" in self.summary:
            return dict(self.summary["question"])
        try:
            return dict(_flatten(tomllib.loads(path.read_text(encoding="utf-8-sig"))))
        except ValueError as error:
            raise InputError(f"{path} cannot be read ({error}); {_ADVICE}") from error


def _read(path: Path) -> pl.DataFrame:
    if not path.is_file():
        raise InputError(f"{path} is missing; {_ADVICE}")
    try:
        data = path.read_bytes()
        if path.suffix == ".parquet":
            return pl.read_parquet(data)
        is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = data.decode("utf-16" if is_utf16 else "utf-8-sig")
        frame = pl.read_csv(text.encode(), infer_schema=False)
    except (UnicodeError, pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        reason = str(error).partition("\n")[0]
        raise InputError(f"{path} cannot be read ({reason}); {_ADVICE}") from error
    frame.columns = as_written_cells(pl.Series(frame.columns)).to_list()
    return frame


def _flatten(tables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in tables.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
