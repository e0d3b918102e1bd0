"""A GTFS feed: its trips by date, and its lines in a time window."""

import datetime as dt
import logging
import os
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from transit_sota._arrays import Floats, group_starts
from transit_sota._checks import check_range
from transit_sota.errors import FeedError, InputError, NoServiceError
from transit_sota.gtfs.calendar import WEEKDAYS, Calendar, day_number
from transit_sota.gtfs.frequencies import read_frequencies
from transit_sota.gtfs.parse import parse_table
from transit_sota.gtfs.patterns import Pattern
from transit_sota.gtfs.source import decode, read_files
from transit_sota.gtfs.stop_times import DAY_S, Calls, read_calls
from transit_sota.gtfs.stops import QUALIFIERS, read_stops, read_transfers
from transit_sota.gtfs.table import Table, Tally
from transit_sota.schedule import Line, Schedule

logger = logging.getLogger(__name__)

# Each table's required columns, and the optional ones that are read.
_COLUMNS = {
    "stops.txt": (["stop_id", "stop_lat", "stop_lon"], ["stop_name", "parent_station"]),
    "routes.txt": (["route_id"], ["route_short_name", "route_long_name"]),
    "trips.txt": (["trip_id", "route_id", "service_id"], []),
    "stop_times.txt": (
        ["trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time"],
        ["pickup_type", "drop_off_type", "shape_dist_traveled", "location_id", "location_group_id"],
    ),
    "calendar.txt": (["service_id", *WEEKDAYS, "start_date", "end_date"], []),
    "calendar_dates.txt": (["service_id", "date", "exception_type"], []),
    "frequencies.txt": (["trip_id", "start_time", "end_time", "headway_secs"], []),
    "transfers.txt": (
        ["from_stop_id", "to_stop_id"],
        ["transfer_type", "min_transfer_time", *QUALIFIERS],
    ),
}


def read_gtfs(
    path: str | os.PathLike[str], *, max_megabytes: float = 500, encoding: str | None = None
) -> "Feed":
    """Read a feed from a zip or a folder.

    A feed whose tables unpack to more than `max_megabytes` is refused unread. `encoding` is for
    tables that are not Unicode; without it they are read as Windows-1252, and `repaired` says so.
    """
    check_range("max_megabytes", max_megabytes, 0, 1e6)
    files = read_files(Path(path), max_megabytes)
    tally = Tally()
    tables = {}
    try:
        for name, (required, optional) in _COLUMNS.items():
            tally.dropped[f"{name}: file that is empty"] += files.get(name) == b""
            text, assumed = decode(name, files.pop(name, b""), encoding)
            tally.repaired[f"{name}: table that is not UTF-8, read as Windows-1252"] += assumed
            tables[name] = parse_table(name, text, required, optional)
        feed = Feed(tables, tally)
    except FeedError as error:
        raise FeedError(f"{path}: {error}") from error
    for reason, count in feed.dropped.items():
        logger.info("Dropped from %s (%d)", reason, count)
    return feed


class Feed:
    """What `read_gtfs` returns.

    `dropped` counts what could not be used, by reason, and `repaired` what was filled in.
    """

    def __init__(self, tables: Mapping[str, Table], tally: Tally) -> None:
        for name in ("stops.txt", "routes.txt", "trips.txt", "stop_times.txt"):
            if not len(tables[name]):
                raise FeedError(f"{name} has no rows")
        trips = tables["trips.txt"].distinct(["trip_id"], tally)
        for column in ("trip_id", "route_id", "service_id"):
            trips.refuse(trips.blank(column), column, "an id")
        services = list(dict.fromkeys(trips.text("service_id")))
        self.stops = read_stops(tables["stops.txt"], tally)
        self._transfers = read_transfers(tables["transfers.txt"], self.stops, tally)
        self._trip_ids, self._routes = trips.text("trip_id"), trips.text("route_id")
        self._route_names = _route_names(tables["routes.txt"], self._routes, tally)
        self._service = trips.lookup("service_id", services)
        self._calendar = Calendar(
            tables["calendar.txt"], tables["calendar_dates.txt"], services, tally
        )
        self._calls = read_calls(tables["stop_times.txt"], self._trip_ids, self.stops, tally)
        self._first_call = group_starts(self._calls.trip, len(trips))
        self._usable = np.diff(self._first_call) > 0
        self._frequencies = read_frequencies(tables["frequencies.txt"], self._trip_ids, tally)
        undated = self._usable & ~self._calendar.defined()[self._service]
        tally.dropped["trips.txt: trips whose service_id is in no calendar"] += int(undated.sum())
        self.dropped: Mapping[str, int] = dict(+tally.dropped)
        self.repaired: Mapping[str, int] = dict(+tally.repaired)

    def trip_ids(self, date: dt.date, *, include_dropped: bool = False) -> list[str]:
        """The trips of that service day. One that frequencies.txt repeats is listed once."""
        runs = self._calendar.running(day_number(date))[self._service]
        return [self._trip_ids[k] for k in np.flatnonzero(runs & (self._usable | include_dropped))]

    def schedule(self, date: dt.date, start_s: float, end_s: float) -> Schedule:
        """The lines that run from `start_s` up to `end_s`, in seconds after the date's midnight.

        Trips of earlier service days count where they run past 24:00, and those of the next day
        where the window does.
        """
        check_range("start_s", start_s, 0, 2 * DAY_S)
        if not start_s < end_s <= start_s + DAY_S:
            raise InputError("the window must end after it starts, and last at most 24 hours")
        patterns: dict[tuple[str, bytes], Pattern] = {}
        for trip, calls, starts_s, offsets_s in self._runs(day_number(date), start_s, end_s):
            route = self._routes[trip]
            key = route, calls.stop.tobytes() + (calls.can_board * 2 + calls.can_alight).tobytes()
            if key not in patterns:
                patterns[key] = Pattern(route, self._route_names[route], calls, (start_s, end_s))
            patterns[key].add(starts_s, offsets_s)
        if not patterns:
            raise NoServiceError(self._explain_no_service(date, start_s, end_s))
        return Schedule(self.stops, _number_lines(patterns), self._transfers)

    def _runs(
        self, day: int, start_s: float, end_s: float
    ) -> Iterator[tuple[int, Calls, Floats, Floats]]:
        """(trip, calls, start times, offsets) of the trips that are under way in the window."""
        latest_s = self._calls.departure_s.max(initial=0) + max(
            (row[1] for rows in self._frequencies.values() for row in rows), default=0
        )
        for shift in range(-int(latest_s // DAY_S), int(end_s // DAY_S) + 1):
            running = self._calendar.running(day + shift)[self._service] & self._usable
            for trip in np.flatnonzero(running).tolist():
                first, end = self._first_call[trip : trip + 2]
                offsets_s = self._calls.departure_s[first:end] - self._calls.departure_s[first]
                offsets_s[-1] = self._calls.arrival_s[end - 1] - self._calls.departure_s[first]
                starts_s = self._starts_s(trip) + shift * DAY_S
                starts_s = starts_s[(starts_s < end_s) & (starts_s + offsets_s[-2] >= start_s)]
                if len(starts_s):
                    yield trip, self._calls.take(np.arange(first, end)), starts_s, offsets_s

    def _starts_s(self, trip: int) -> Floats:
        if trip in self._frequencies:
            return np.concatenate([np.arange(*row) for row in self._frequencies[trip]])
        return self._calls.departure_s[self._first_call[trip : trip + 1]]

    def _explain_no_service(self, date: dt.date, start_s: float, end_s: float) -> str:
        day = day_number(date)
        trips = np.flatnonzero(self._calendar.running(day)[self._service] & self._usable)
        if not len(trips):
            dates = self._calendar.describe_service(day, np.unique(self._service[self._usable]))
            losses = "".join(f" Dropped from {why} ({n:,})." for why, n in self.dropped.items())
            return f"Nothing runs on {date:%Y-%m-%d}. {dates}{losses}"
        starts_s = np.concatenate([self._starts_s(trip) for trip in trips.tolist()])
        return (
            f"Nothing runs from {_clock(start_s)} to {_clock(end_s)} on {date:%Y-%m-%d}. That "
            f"day's trips start from {_clock(starts_s.min())} to {_clock(starts_s.max())}."
        )


def _clock(seconds: float) -> str:
    return f"{int(seconds // 3600):02}:{int(seconds % 3600 // 60):02}"


def _number_lines(patterns: Mapping[tuple[str, bytes], Pattern]) -> tuple[Line, ...]:
    """Lines named ROUTE:1, ROUTE:2 and so on, in an order that the order of trips leaves alone."""
    numbers: Counter[str] = Counter()
    lines = []
    for (route, _), pattern in sorted(patterns.items()):
        numbers[route] += 1
        lines.append(pattern.to_line(f"{route}:{numbers[route]}"))
    return tuple(lines)


def _route_names(table: Table, route_of_trip: list[str], tally: Tally) -> dict[str, str]:
    table = table.distinct(["route_id"], tally)
    columns = map(table.text, ("route_id", "route_short_name", "route_long_name"))
    names = {id: short or long or id for id, short, long in zip(*columns, strict=True)}
    unnamed = {route: route for route in route_of_trip if route not in names}
    tally.repaired["routes.txt: routes that have no row, named by their id"] += len(unnamed)
    return names | unnamed
