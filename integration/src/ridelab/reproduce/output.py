"""The run folder of `reproduce`: the latest command's tables, beside all the finished steps."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from ridelab.reproduce.shipped import Row
from ridelab.reproduce.table import Table
from ridelab.run_folder import STEPS, write_run


def write_tables(folder: Path, question: Row, tables: Sequence[Table], *, synthetic: bool) -> None:
    files: dict[str, pl.DataFrame | str] = {
        f"{table.name}.csv": pl.DataFrame(table.rows, infer_schema_length=None) for table in tables
    }
    files["tables.md"] = "\n".join(table.markdown() for table in tables)
    summary = {
        "question": question,
        "synthetic": synthetic,
        "tables": {table.name: table.rows for table in tables},
        "layouts": {table.name: [table.title, table.columns] for table in tables},
    }
    write_run(folder, "reproduce", None, summary, files, resumes=STEPS)
