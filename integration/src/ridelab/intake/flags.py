"""The flags with which `simulate` and `check` name their inputs."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ridelab.errors import InputError
from ridelab.flags import flag


def _switch(name: str, description: str) -> Any:
    return Option(f"--{name}/--no-{name}", help=description, show_default=False)


ScenarioFile = Annotated[Path | None, Argument(help="A scenario file. Flags override it.")]
Network = Annotated[Path | None, flag("PATH", "A folder of CSV files, GraphML or .osm.pbf.")]
Requests = Annotated[Path | None, flag("FILE", "Requests or trip records: CSV, gzip or Parquet.")]
Vehicles = Annotated[Path | None, flag("FILE", "Where vehicles start (default: by seed).")]
Fleet = Annotated[int | None, flag("N", "Vehicles; with a file, its first N rows.")]
Capacity = Annotated[int | None, flag("N", "Seats a vehicle (default: 4).")]
MaxWait = Annotated[float | None, flag("S", "The longest wait (default: 300).")]
MaxDelay = Annotated[float | None, flag("S", "The longest delay (default: 600).")]
Start = Annotated[str | None, flag("HH:MM", "The start of the window.")]
End = Annotated[str | None, flag("HH:MM", "The end of the window.")]
Date = Annotated[str | None, flag("YYYY-MM-DD", "The day to take from dated records.")]
Batch = Annotated[float | None, flag("S", "Seconds between batches (default: 30).")]
Method = Annotated[str | None, flag("NAME", "rtv (default), matching or insertion.")]
Rebalance = Annotated[str | None, flag("NAME", "none, baseline, reactive (default) or proactive.")]
History = Annotated[list[Path] | None, flag("FILE", "Past days' trips. Repeatable.")]
Lookahead = Annotated[
    bool | None, _switch("lookahead", "Dispatch by learned values (default: no).")
]
Values = Annotated[Path | None, flag("FILE", "Look ahead with an earlier run's values.json.")]
Zones = Annotated[Path | None, flag("FILE", "A node-to-zone table, GeoJSON or a shapefile.")]
Column = Annotated[list[str] | None, flag("ROLE=NAME", "Name a column of the trips. Repeatable.")]
DateOrder = Annotated[str | None, flag("ORDER", "day-first or month-first, for 01/02/2016.")]
TimeZone = Annotated[str | None, flag("NAME", "The city's time zone, for times in UTC.")]
Hourly = Annotated[bool | None, _switch("hourly", "Travel times by hour (default: no).")]
PartySizes = Annotated[bool | None, _switch("party-sizes", "A seat a passenger (default: no).")]

_SETTING_OF_FLAG = {
    "network": "network.path",
    "hourly": "network.hourly",
    "requests": "demand.requests",
    "zones": "demand.zones",
    "max_wait": "demand.max_wait_s",
    "max_delay": "demand.max_delay_s",
    "start": "demand.start",
    "end": "demand.end",
    "date": "demand.date",
    "party_sizes": "demand.party_sizes",
    "date_order": "files.date_order",
    "time_zone": "files.time_zone",
    "vehicles": "fleet.vehicles",
    "fleet": "fleet.size",
    "capacity": "fleet.capacity",
    "batch": "dispatch.batch_s",
    "method": "dispatch.method",
    "rebalance": "rebalance.method",
    "history": "rebalance.history",
    "lookahead": "lookahead.enabled",
    "values": "lookahead.values",
    "seed": "seed",
}


def as_settings(arguments: Mapping[str, Any]) -> dict[str, tuple[str, object]]:
    """A command's arguments, by name, in the form that `load_scenario` takes."""
    flags: dict[str, tuple[str, object]] = {
        setting: (f"--{name.replace('_', '-')}", arguments[name])
        for name, setting in _SETTING_OF_FLAG.items()
        if arguments.get(name) not in (None, [])
    }
    for pair in arguments.get("column") or ():
        role, _, name = pair.partition("=")
        if not role or not name:
            raise InputError(f"--column is {pair!r}; write it as ROLE=NAME, as in time=started_at")
        flags[f"demand.columns.{role.strip().lower()}"] = (f"--column {role}", name)
    return flags
