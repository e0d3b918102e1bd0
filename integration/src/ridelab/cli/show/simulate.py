"""A simulation in the terminal."""

from collections.abc import Mapping

from ridelab.api.run import Run
from ridelab.cli.terminal import show, show_table
from ridelab.report.words.left_out import share_left_out
from ridelab.scenario.units import Units

# Written in miles, which become km where the units are metric. A row that no run has is left out.
_FIGURES = (
    ("Requests", "{requests:,}"),
    ("Served", "{service_rate:.1%}"),
    ("Trips left out before that", "{left_out:.0%}"),
    ("Served, of riders who came", "{net:.1%}"),
    ("Cancelled", "{outcomes[cancelled]:,}"),
    ("Failed to appear", "{outcomes[no_show]:,}"),
    ("Wait, mean", "{mean_wait_s:,.0f} s"),
    ("Wait, 90th percentile", "{p90_wait_s:,.0f} s"),
    ("Wait, 95th percentile", "{p95_wait_s:,.0f} s"),
    ("Delay with wait, mean", "{mean_delay_s:,.0f} s"),
    ("Delay with wait, 95th percentile", "{p95_delay_s:,.0f} s"),
    ("Walk to and from stops, mean", "{mean_walk_m:,.0f} m, {mean_walk_s:,.0f} s"),
    ("Journey door to door, mean", "{mean_journey_s:,.0f} s"),
    ("Rides pooled", "{share_pooled:.1%}"),
    ("Riders aboard, mean over miles", "{mean_occupancy:.2f}"),
    ("Vehicle-miles loaded", "{vehicle_miles_loaded:,.0f}"),
    ("Vehicle-miles empty", "{vehicle_miles_empty:,.0f}"),
    ("Vehicle-miles rebalancing", "{vehicle_miles_rebalancing:,.0f}"),
    ("Direct passenger-miles over vehicle-miles", "{distance_efficiency:.2f}"),
    ("Vehicle-hours", "{vehicle_hours:,.1f}"),
    ("Riders a vehicle-hour", "{riders_per_vehicle_hour:.1f}"),
    ("Cost a trip", "{cost_per_trip:z,.2f}{currency}"),
    ("Subsidy a trip", "{subsidy:z,.2f}{currency}"),
    ("Surplus a trip", "{surplus:,.2f}{currency}"),
    ("Cost recovery", "{cost_recovery:,.0%}"),
    ("Promises broken", "{promises_broken}"),
    ("Certified gap, mean", "{mean_relative_gap:.2%}"),
    ("Batches searched, gap unknown", "{batches_by_method[search]:,} of {batches:,}"),
    ("Batches in which a cap bound", "{batches_capped:,} of {batches:,}"),
    ("Dispatch time a batch", "{dispatch_seconds_mean:.3f} s"),
)
_PRICED = ("Cost a trip", "Subsidy a trip", "Surplus a trip", "Cost recovery")
_ABSENT = "-"


def show_simulation(run: Run) -> None:
    assert run.scenario is not None
    demand, method = run.scenario.demand, run.scenario.dispatch.method
    vehicles = f"{run.summary['vehicles']:,} vehicle{'s' * (run.summary['vehicles'] != 1)}"
    show_results(f"{vehicles}, {demand.start}-{demand.end}", {method: run})


def show_results(title: str, runs: Mapping[str, Run]) -> None:
    """The runs share their units."""
    scenario = next(iter(runs.values())).scenario
    units = Units() if scenario is None else scenario.units
    currency = {"currency": f" {units.currency}" if units.currency else ""}
    columns = [run.summary | currency | _derived(run) for run in runs.values()]
    rows, is_assumed = [], any(each.get("new_york_defaults") for each in columns)
    for each in _FIGURES:
        label, form = (text.replace("miles", units.distance_name) for text in each)
        cells = [_cell(form, figures) for figures in columns]
        if is_assumed and label in _PRICED:
            label += ", with New York's defaults"
        if set(cells) != {_ABSENT}:
            rows.append([label, *cells])
    show_table(title, ["", *runs], rows)
    for line in dict.fromkeys(line for run in runs.values() for line in run.notes):
        names = [name for name, run in runs.items() if line in run.notes]
        show(line if len(names) == len(runs) else f"With {' or '.join(names)}: {line}")


def _derived(run: Run) -> dict[str, object]:
    net, subsidy = map(run.summary.get, ("service_rate_net", "subsidy_per_trip"))
    is_other = net != run.summary["service_rate"]
    balance = {"surplus": -subsidy} if subsidy and subsidy < 0 else {"subsidy": subsidy}
    return {"net": net if is_other else None, "left_out": share_left_out(run._data), **balance}


def _cell(form: str, figures: Mapping[str, object]) -> str:
    try:
        return form.format_map(
            {name: value for name, value in figures.items() if value is not None}
        )
    except KeyError:
        return _ABSENT
