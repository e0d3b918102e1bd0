"""`ridelab fetch`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument

from ridelab.errors import InputError
from ridelab.flags import flag
from ridelab.terminal import say


def fetch(
    city: Annotated[str, Argument(help="manhattan")],
    *,
    month: Annotated[str, flag("YYYY-MM", "The month of yellow-taxi trips.")] = "2016-02",
    out: Annotated[Path, flag("DIR", "Where the files go.")] = Path("manhattan"),
    mirror: Annotated[
        str | None, flag("URL", "A server that has all the files in one folder.")
    ] = None,
) -> None:
    """Download a city's public data, and write a scenario that runs on it."""
    from ridelab.intake.manhattan import fetch_manhattan

    if city.lower() != "manhattan":
        raise InputError(f"there is no data to fetch for {city!r}; the one city is manhattan")
    scenario = fetch_manhattan(month, out, mirror, say)
    say(f"Ready. Run: ridelab simulate {shlex.quote(str(scenario))} --out run")
