"""One hour out of a generated month of trips: `nox -s bench -- reading [ROWS]`.

Each figure is for a whole `ridelab check` process: starting, reading the network, scanning the
month and placing the riders. The baseline only loads the file with polars and filters it.
"""

import json
import sys
import tempfile
from pathlib import Path

from harness import measure, print_table, real_data

BASELINE = """
import sys, datetime, polars as pl
path, start = sys.argv[1], datetime.datetime(2016, 2, 17, 8)
rows = pl.read_csv(path, try_parse_dates=True) if path.endswith("csv") else pl.read_parquet(path)
end = start + datetime.timedelta(hours=1)
print(len(rows.filter(pl.col("tpep_pickup_datetime").is_between(start, end, closed="left"))))
"""
FILES = {
    "coordinates.parquet": "Parquet, coordinates",
    "zones.parquet": "Parquet, zones",
    "coordinates.csv": "CSV, coordinates",
}


def write_month(folder, n_rows):
    """TLC's columns, in no order of time, so that no part of the file can be skipped."""
    import numpy as np
    import polars as pl

    random, city = np.random.default_rng(0), real_data() / "manhattan"
    nodes = pl.read_csv(city / "nodes.csv").join(pl.read_csv(city / "node-zones.csv"), "node_id")
    start = np.datetime64("2016-02-01", "us") + random.integers(0, 29 * 86_400, n_rows) * 10**6
    shared = pl.DataFrame(
        {
            "VendorID": random.integers(1, 3, n_rows),
            "tpep_pickup_datetime": start,
            "tpep_dropoff_datetime": start + random.integers(60, 1800, n_rows) * 10**6,
            "passenger_count": random.integers(1, 7, n_rows),
            **{
                name: random.exponential(5, n_rows).round(2)
                for name in ("trip_distance", "fare_amount", "tip_amount", "total_amount")
            },
        }
    )
    coordinates, zones = {}, {}
    for end, short in (("pickup", "PU"), ("dropoff", "DO")):
        rows = random.integers(len(nodes), size=n_rows)
        zones[f"{short}LocationID"] = nodes["zone_id"].to_numpy()[rows]
        for axis, name in (("lon", "longitude"), ("lat", "latitude")):
            place = nodes[axis].to_numpy()[rows] + random.normal(0, 3e-4, n_rows)
            coordinates[f"{end}_{name}"] = place.round(6)
    shared.with_columns(**zones).write_parquet(folder / "zones.parquet")
    month = shared.with_columns(**coordinates)
    month.write_parquet(folder / "coordinates.parquet")
    month.write_csv(folder / "coordinates.csv", datetime_format="%Y-%m-%d %H:%M:%S")


def compare(path, n_rows):
    window = "--date", "2016-02-17", "--start", "08:00", "--end", "09:00"
    inputs = "--network", real_data() / "manhattan", "--requests", path
    ours = measure("-m", "ridelab", "check", *inputs, *window, "--json")
    baseline = measure("-c", BASELINE, path)
    rows = json.loads(ours.out)["requests"]["rows"]
    assert sum(rows.values()) == n_rows
    assert n_rows - rows["other_date"] - rows["outside_window"] == int(baseline.out)
    figures = (f"{cost.seconds:.1f} s, {cost.peak_gb:.2f} GB" for cost in (ours, baseline))
    return FILES[path.name], f"{path.stat().st_size / 1e6:,.0f}", f"{rows['used']:,}", *figures


def main(n_rows=12_000_000):
    with tempfile.TemporaryDirectory() as scratch:
        # A child's peak memory starts from its parent's, so the parent stays small.
        measure(__file__, n_rows, scratch)
        print_table(
            f"One hour of {n_rows:,} trips",
            ["File", "MB", "Requests", "ridelab check", "Loading the whole file"],
            [compare(Path(scratch, name), n_rows) for name in FILES],
        )


if __name__ == "__main__":
    if len(sys.argv) == 3:
        write_month(Path(sys.argv[2]), int(sys.argv[1]))
    else:
        main(*map(int, sys.argv[1:]))
