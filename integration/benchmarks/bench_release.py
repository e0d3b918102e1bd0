"""Whole commands beside an earlier release: `nox -s bench -- release [PART...]`.

RIDELAB_BASELINE names the Python of an environment that holds that release. The two take turns,
so that a drift in the machine's speed meets both.
"""

import json
import os
import sys
import tempfile
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import polars as pl
from bench_transit import BUDGET, MORNING_S, morning
from harness import ROOT, measure, print_table, real_data, run_parts

import transit_sota as sota
from ridelab.studies.reproduce.commutes import chicago_case, draw_commutes

SCENARIO = ROOT / "data" / "scenarios" / "manhattan.toml"
END_S = 9 * 3600
PYTHONS = {"Baseline": os.environ.get("RIDELAB_BASELINE"), "This checkout": sys.executable}
HOUR_FORMS = {"Served": ".2%", "Wait, s": ".0f", "Delay, s": ".0f", "Gap": ".2%"}
HOUR_FORMS |= {"Graph, s": ".4f", "Assignment, s": ".4f", "Batch, s": ".4f", "Command, s": ".1f"}
QUERIES = """
import datetime, json, sys, transit_sota as sota
feed, date, window_s, budget, pairs = json.loads(sys.argv[1])
schedule = sota.read_gtfs(feed).schedule(datetime.date.fromisoformat(date), *window_s)
network = sota.build_network(schedule)
print([sota.solve(network, *pair, budget).solve_seconds for pair in pairs])
"""


def compare(title, forms, runs, average=np.median):
    """Print the average of each figure. A run is called with a Python and a folder."""
    found = {name: [] for name, python in PYTHONS.items() if python}
    for figures_of in runs:
        for name, own in found.items():
            with tempfile.TemporaryDirectory() as folder:
                own.append(figures_of(PYTHONS[name], Path(folder)))
    rows = [
        [name, *map(format, average(own, axis=0), forms.values())] for name, own in found.items()
    ]
    print_table(f"{title}: {average.__name__}s of {len(runs)}", ["", *forms], rows)


def figures_of_hour(python, folder, flags=(), end_s=END_S):
    flags = *flags, "--data", real_data(), "--out", folder
    cost = measure("-m", "ridelab", "simulate", SCENARIO, *flags, python=python)
    summary = json.loads((folder / "summary.json").read_text())
    batches = pl.read_csv(folder / "batches.csv").filter(pl.col("time_s") <= end_s)
    names = "service_rate", "mean_wait_s", "mean_delay_s", "mean_relative_gap"
    seconds = (batches[f"{n}_seconds"].mean() for n in ("graph", "assignment", "dispatch"))
    return *(summary[name] for name in names), *seconds, cost.seconds


def hour():
    compare("The Manhattan hour", HOUR_FORMS, [figures_of_hour] * 7)


def hours():
    """One hour's service and gap turn on a few batches, so these are means over twelve."""
    runs = []
    for day, minute in product(("01", "08", "15", "29"), (-10, 10, 30)):
        trips = real_data() / "manhattan" / "trips" / f"2016-02-{day}.csv.gz"
        start, end = (f"{hour + minute // 60:02}:{minute % 60}" for hour in (8, 9))
        flags, end_s = ("--requests", trips, "--start", start, "--end", end), END_S + 60 * minute
        runs.append(partial(figures_of_hour, flags=flags, end_s=end_s))
    compare("Manhattan hours", HOUR_FORMS, runs, np.mean)


def start():
    def figures_of(python, folder):
        fresh = {"python": python, "NUMBA_CACHE_DIR": str(folder), "RIDELAB_CACHE": str(folder)}
        demos = [measure("-m", "ridelab", "demo", **fresh).seconds for _ in range(2)]
        helps = [measure("-m", "ridelab", "--help", python=python).seconds for _ in range(5)]
        return np.median(helps), *demos

    forms = {"`--help`, s": ".2f", "The first demo, s": ".1f", "The next, s": ".1f"}
    compare("Starting", forms, [figures_of] * 3)


def chicago():
    """The frequency model's query, on every third pair of `bench_transit.py`."""
    case = chicago_case()
    schedule = morning(case.feed, case.date)
    pairs = draw_commutes(case, schedule.stops, sota.build_network(schedule), 100)[::3]
    given = json.dumps([str(real_data() / case.feed), str(case.date), MORNING_S, BUDGET, pairs])

    def figures_of(python, _):
        seconds = json.loads(measure("-c", QUERIES, given, python=python).out)[1:]
        return 1000 * np.percentile(seconds, [50, 95])

    compare("Chicago", {"Median, ms": ".0f", "95th percentile, ms": ".0f"}, [figures_of] * 5)


if __name__ == "__main__":
    run_parts({"hour": hour, "hours": hours, "start": start, "chicago": chicago})
