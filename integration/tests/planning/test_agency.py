"""Hours, costs and units, on a road where they can be worked out by hand."""

import warnings

import pytest

import ridelab
from planning.village import PRICES, city, road, text
from ridelab.studies.assumptions import AssumptionWarning, new_york_defaults

TRIPS = {
    "request_time_s": [28_800, 28_800],
    "origin": ["a", "b"],
    "destination": "c",
    "party_size": [2, 1],
}
BUS = {"vehicle_id": ["bus"], "start_node": "a"}
MILE_KM = 1.609344


def figures(run, *names):
    return pytest.approx([run.summary[name] for name in names])


def test_the_figures_of_one_shared_run(tmp_path):
    run = ridelab.simulate(road(tmp_path, TRIPS, BUS, **PRICES), party_sizes=True)
    cost, fares = 2 * 30 + 100 * 0.5 + 4 * 0.25, (1 + 4 * 0.5) + (1 + 2 * 0.5)
    assert figures(run, "vehicle_hours", "riders_per_vehicle_hour") == [2, 1.5]
    assert figures(run, "cost_per_trip", "subsidy_per_trip", "cost_recovery") == [
        cost / 2,
        (cost - fares) / 2,
        fares / cost,
    ]
    assert figures(run, "direct_passenger_miles", "distance_efficiency") == [10 / MILE_KM, 2.5]
    assert (run.summary["new_york_defaults"], run.notes) == ([], [])


def test_a_detour_earns_no_direct_distance():
    summary = ridelab.simulate(city(), fleet=3).summary
    assert summary["direct_passenger_miles"] < 0.95 * summary["passenger_miles"]
    taxis = ridelab.simulate(city(), fleet=3, capacity=1).summary
    assert taxis["direct_passenger_miles"] == pytest.approx(taxis["passenger_miles"], rel=0.01)


def test_wages_follow_the_shifts_and_a_vehicle_has_one_lease(tmp_path):
    vehicles = {
        "vehicle_id": ["split", "split", "evening", "short"],
        "start_node": "a",
        "shift_start": ["06:00", "09:30", "17:00", "08:00"],
        "shift_end": ["08:45", "12:00", "22:00", "10:00"],
        "max_duration_s": [None, None, None, 1800],
    }
    run = ridelab.simulate(road(tmp_path, TRIPS, vehicles, **PRICES))
    hours, km = 0.75 + 0.5 + 0.5, run.summary["vehicle_miles"] * MILE_KM
    assert figures(run, "vehicle_hours", "cost") == [hours, 30 * hours + 2 * 50 + 0.25 * km]


def test_a_fleet_that_serves_nobody_has_no_cost_a_trip(tmp_path):
    far = {"request_time_s": [28_800], "origin": "c", "destination": "a"}
    run = ridelab.simulate(road(tmp_path, far, BUS, **PRICES), max_wait=100, rebalance="none")
    assert figures(run, "cost", "cost_per_trip", "cost_recovery") == [110, None, 0]
    assert "Cost a trip | \N{EN DASH}" in text(run.report())


def test_metric_units_reach_the_terminal_and_the_page_and_no_released_field(tmp_path, ridelab):
    road(tmp_path, TRIPS, BUS, **PRICES).save(tmp_path / "road.toml")
    flags = "--units", "metric", "--currency", "zł", "--out", tmp_path / "run"
    printed = ridelab("simulate", tmp_path / "road.toml", *flags).out
    page = text((tmp_path / "run" / "report.html").read_text(encoding="utf-8"))
    assert "mile" not in printed + page
    assert "55.50 zł" in printed
    for words in ("Driven in all | 4 km", "Cost a trip | 55.50 zł", "costs.per_km | 0.25"):
        assert words in page
    stored = (tmp_path / "run" / "summary.json").read_text()
    assert '"vehicle_miles": 2.48' in stored
    assert '"vehicle_km": 4.0' in stored


@pytest.mark.parametrize(
    ("fare", "shown", "hidden"),
    [(50, "Subsidy a trip 5.50", "Surplus"), (60, "Surplus a trip 4.50", "Subsidy")],
)
def test_fares_above_the_cost_are_shown_as_a_surplus(tmp_path, ridelab, fare, shown, hidden):
    fares = {"base": fare, "per_minute": 0, "per_km": 0, "minimum": 0}
    road(tmp_path, TRIPS, BUS, **PRICES | {"fares": fares}).save(tmp_path / "road.toml")
    done = ridelab("simulate", tmp_path / "road.toml", "--out", tmp_path / "run")
    printed = " ".join(done.out.split())
    assert shown in printed
    assert hidden not in printed


def test_new_yorks_values_are_named_and_are_not_passed_off_as_euros(tmp_path):
    scenario = road(tmp_path, TRIPS, BUS, fares=PRICES["fares"], costs={"lease_per_day": 0})
    with pytest.warns(
        AssumptionWarning, match="as EUR; set them: costs.wage_per_hour, costs.per_km"
    ):
        run = ridelab.simulate(scenario, units="metric", currency="EUR")
    assert run.summary["new_york_defaults"] == ["costs.wage_per_hour", "costs.per_mile"]
    assert run.notes[0] in text(run.report())
    assert "EUR with New York's defaults" in text(run.report())
    with warnings.catch_warnings(action="error"):
        assert new_york_defaults(scenario.replace(currency="USD"))


def test_a_default_that_every_service_replaces_is_not_named():
    own = {"capacity": 8, "fleet": 1, "lease_per_day": 0, "driverless": True}
    named = new_york_defaults(city(services={"bus": own}), ["costs", "choice"])
    assert [name for name in named if name.startswith("costs")] == ["costs.per_mile"]
