"""frequencies.txt."""

from collections import defaultdict

import numpy as np

from transit_sota.errors import LimitError
from transit_sota.gtfs.stop_times import DAY_S
from transit_sota.gtfs.table import Table, Tally

MAX_RUNS = 20_000_000


def read_frequencies(
    table: Table, trip_ids: list[str], tally: Tally
) -> dict[int, list[tuple[float, float, int]]]:
    """(start, end, headway) rows by trip."""
    table = table.distinct(["trip_id", "start_time"], tally)
    table = table.drop(table.lookup("trip_id", trip_ids) < 0, "rows of an unknown trip", tally)
    start_s, end_s = (table.seconds(f"{end}_time", required=True) for end in ("start", "end"))
    wraps = (end_s < start_s) & (end_s + DAY_S / 2 <= start_s)
    tally.repaired["frequencies.txt: periods whose clock restarts at midnight"] += int(wraps.sum())
    end_s += DAY_S * wraps
    table.refuse(end_s < start_s, "end_time", "after start_time")
    # A period of no length stands for the one departure at its start.
    end_s = np.maximum(end_s, start_s + 1)
    headway_s = table.whole("headway_secs", 1, 7 * DAY_S)
    if ((end_s - start_s) / headway_s).sum() > MAX_RUNS:
        raise LimitError(f"frequencies.txt makes more than {MAX_RUNS:,} runs: check headway_secs")
    rows = defaultdict(list)
    for k, trip in enumerate(table.lookup("trip_id", trip_ids).tolist()):
        rows[trip].append((start_s[k], end_s[k], headway_s[k]))
    return dict(rows)
