"""Equilibria, searches and sweeps in the terminal."""

import time
from collections.abc import Callable, Mapping, Sequence

import fleetbo
import modechoice
from ridelab.design.batch import duration, worked
from ridelab.design.combinations import Combination, command_of
from ridelab.design.figures import Figures, defined
from ridelab.design.intervals import interval
from ridelab.design.market import Market, prepare_markets
from ridelab.design.optimize import Optimum
from ridelab.intake.describe import network_lines, trip_lines
from ridelab.scenario.design import TRANSIT
from ridelab.scenario.files import with_settings
from ridelab.scenario.model import Scenario
from ridelab.terminal import progress_bar, say, say_preparing, show, show_table

_TOTALS = (
    ("Profit", "profit", ",.0f"),
    ("Revenue", "revenue", ",.0f"),
    ("Tax raised", "tax_revenue", ",.0f"),
    ("Welfare (compare only)", "welfare", ",.0f"),
    ("Requests served", "service_rate", ".1%"),
    ("Wait, mean, s", "mean_wait_s", ".0f"),
    ("Vehicle-miles", "vehicle_miles", ",.0f"),
    ("Riders aboard, mean over miles", "mean_occupancy", ".2f"),
)
_SWEPT = {
    "equilibrium": (
        ("Profit", "profit", ",.0f"),
        ("Served", "service_rate", ".1%"),
        ("Transit", f"share_{TRANSIT}", ".1%"),
    ),
    "simulate": (
        ("Served", "service_rate", ".1%"),
        ("Wait, s", "mean_wait_s", ".0f"),
        ("Delay, s", "mean_delay_s", ".0f"),
    ),
}


def prepare(scenarios: Sequence[Scenario], threads: int | None = None) -> list[Market]:
    say_preparing()
    if scenarios[0].lookahead.is_on:
        say("Warning: [lookahead] is for `simulate`; an equilibrium is dispatched without it.")
    with progress_bar("Transit paths") as progress:
        markets = prepare_markets(scenarios, threads=threads, progress=progress)
    for line in (*network_lines(markets[0].streets), *trip_lines(markets[0].trips)):
        say(line)
    return markets


def day_reporter(scenario: Scenario) -> Callable[[modechoice.Day], None]:
    began, table = time.perf_counter(), scenario.equilibrium

    def report(day: modechoice.Day) -> None:
        left_s = (table.max_days - day.number) * (time.perf_counter() - began) / day.number
        say(
            f"Day {day.number}: {day.service_rate:.1%} served; shares moved {day.change:.4f}"
            f" (settled below {table.tolerance:g}). At most {duration(left_s)} left."
        )

    return report


def show_figures(scenario: Scenario, figures: Figures) -> None:
    unused = [name for name in scenario.services if not figures[f"requested_share_{name}"]]
    shown = {**figures, **{f"service_rate_{name}": None for name in unused}}

    def cell(name: str, form: str) -> str:
        return interval(defined([shown], name)).text(form)

    fleets = {name: f"{service.fleet:,}" for name, service in scenario.services.items()}
    kinds = ("requested_share", "service_rate", "share")
    modes = [
        [mode, fleet, *(cell(f"{kind}_{mode}", ".1%") for kind in kinds)]
        for mode, fleet in (fleets | {TRANSIT: "-"}).items()
    ]
    state = "Equilibrium" if figures["converged"] else "No equilibrium"
    title = f"{state} after {figures['days']} days"
    show_table(title, ["Mode", "Fleet", "Asked for", "Served", "Travelled"], modes)
    totals = [[label, cell(name, form)] for label, name, form in _TOTALS]
    show_table("", ["", f"{scenario.demand.start}-{scenario.demand.end}"], totals)


def show_optimum(scenario: Scenario, optimum: Optimum) -> None:
    best = optimum.result.best
    if best is None:
        return
    title = f"The best of {len(optimum.result.evaluations)} designs"
    show_table(title, ["Setting", "Value"], [[k, f"{v:.6g}"] for k, v in best.point.items()])
    show_figures(with_settings(scenario, best.point), best.figures)
    if values := defined(worked(optimum.fresh), scenario.search.objective):
        kept = f", and within the limits on {optimum.fresh_within_limits}"
        show(
            f"On {len(values)} fresh seeds its {scenario.search.objective} is"
            f" {interval(values).text(',.0f')}{kept * bool(scenario.search.limits)}."
        )


def show_sweep(
    scenario: Scenario, groups: Mapping[Combination, Sequence[fleetbo.Evaluation]]
) -> None:
    columns, confidence = _SWEPT[command_of(scenario)], scenario.sweep.confidence
    rows = [
        [
            *combination.texts().values(),
            *(
                interval(defined(worked(group), name), confidence).text(form)
                for _, name, form in columns
            ),
        ]
        for combination, group in groups.items()
    ]
    header = [*next(iter(groups)).labels, *(label for label, _, _ in columns)]
    show_table(f"Means over seeds, with {confidence:.0%} intervals", header, rows)
