"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

Out = Annotated[Path, Option(metavar="DIR", help="A new or empty folder, or an earlier run's.")]
Data = Annotated[
    Path | None,
    Option(metavar="DIR", help="Where the scenario's relative paths start (default: its folder)."),
]
Seed = Annotated[int | None, Option(metavar="N", help="Fixes every random draw (default: 0).")]
Threads = Annotated[int | None, Option(metavar="N", min=1, max=1024, help="Default: every core.")]
ScenarioFile = Annotated[Path, Argument(help="A scenario file. Flags override it.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="A Dask scheduler (default: local processes).")
]
Workers = Annotated[
    int | None,
    Option(metavar="N", min=1, max=1024, help="Evaluations at once (default: one a core)."),
]


def flag(metavar: str, description: str) -> Any:
    return Option(metavar=metavar, help=description)
