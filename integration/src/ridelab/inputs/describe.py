"""What was understood of the inputs, in words."""

from collections.abc import Iterator

from ridelab.inputs.fleet.vehicles import Vehicles
from ridelab.inputs.records.tally import rows_text
from ridelab.inputs.streets import Streets
from ridelab.inputs.trips import History, Trips

_CHANGES = {
    "edges_closed": "{:,} edges are footways, steps or otherwise closed to taxis, and are left out",
    "barriers": "{:,} barriers close a street",
    "edges_clipped": "{:,} edges reach outside the clip, and are left out",
    "nodes_added": "{:,} nodes are added along long streets",
    "nodes_left_out": "{:,} nodes outside the largest strongly connected part are left out",
    "edges_left_out": "{:,} edges go with them",
    "self_loops": "{:,} self-loops are left out",
    "parallel_edges": "{:,} edges are parallel to another, and the fastest is driven",
    "lengths_from_coordinates": "{:,} edges have no length, and take the straight line",
    "times_from_speeds": "{:,} edges take their time from their speed or speed limit",
    "times_guessed": "{:,} edges have no time or speed, and take a typical speed",
    "edges_with_hours_filled": "{:,} edges lack a time for some hour, and keep their usual one",
    "links_closed_to_cars": "{:,} links are closed to cars, and are left out",
    "turn_bans_not_kept": "{:,} links ban a turn, and vehicles make it all the same",
    "stop_only_nodes": "{:,} stop-only nodes may be driven through",
}


def network_lines(streets: Streets) -> Iterator[str]:
    by_hour = "" if streets.hourly_time_s is None else ", with travel times by hour"
    yield (
        f"Network: {len(streets):,} nodes and {len(streets.from_node):,} edges, from"
        f" {streets.kind}{by_hour}."
    )
    for name, sentence in _CHANGES.items():
        if streets.account.get(name):
            yield f"  {sentence.format(streets.account[name])}."
    if guessed_m := streets.account.get("length_guessed_m"):
        share = guessed_m / streets.account["length_m"]
        yield f"  The speed is a guess on {share:.1%} of the length."
    if streets.speed_factors is not None:
        factors = streets.speed_factors
        ends = dict.fromkeys([f"{factors.min():.2f}", f"{factors.max():.2f}"])
        yield f"  Speeds are multiplied by {' to '.join(ends)}."
    yield from (f"  {note}" for note in streets.notes)


def trip_lines(trips: Trips) -> Iterator[str]:
    yield f"Requests: {rows_text(trips.rows)}."
    yield from (f"  {note}" for note in trips.notes)
    if "zones" in trips.understood:
        yield f"  Riders are placed by seed in the zones of {trips.understood['zones']}."


def vehicle_lines(vehicles: Vehicles) -> Iterator[str]:
    fewest, most = vehicles.fleet.capacity.min(), vehicles.fleet.capacity.max()
    seats = f"{fewest} to {most}" if fewest < most else str(most)
    shifts = f", in {len(vehicles.ids):,} shifts" * (len(vehicles.ids) > vehicles.count)
    yield f"Vehicles: {vehicles.count:,}, of capacity {seats}{shifts}."
    if (is_accessible := vehicles.fleet.wheelchair_places > 0).any():
        yield f"  With wheelchair places: {vehicles.ids.filter(is_accessible).n_unique():,}."
    yield from (f"  {note}" for note in vehicles.notes)


def history_line(history: History) -> str:
    return f"History: {rows_text(history.rows)}. Days: {len(history.days)}."
