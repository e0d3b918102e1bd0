import math
from pathlib import Path

import pytest
from town import CARS, POOLED, rows, summary, write_road, write_town

from ridelab.scenario.model import load_scenario
from ridelab.studies.design.combinations import combinations
from ridelab.studies.design.optimize import replicates

SCENARIOS = Path(__file__).parents[2] / "data" / "scenarios"


@pytest.fixture
def settle(ridelab, tmp_path):
    def run(settings=None, *flags):
        done = ridelab(
            "equilibrium", write_town(tmp_path, settings), *flags, "--out", tmp_path / "out"
        )
        assert done.code == 0, done.err
        return summary(tmp_path / "out") | {"err": done.err, "out": done.out}

    return run


def test_the_demo_settles_and_repeats_from_its_resolved_scenario(ridelab, tmp_path):
    done = ridelab("equilibrium", SCENARIOS / "demo.toml", "--out", tmp_path / "a")
    first = summary(tmp_path / "a")
    assert "left" in done.err
    assert "tax_per_ride" not in done.out  # only the demo's sweep has a tax
    assert first["converged"] is True
    assert list(first["mode_shares"]) == ["ride_hailing", "ridepooling", "micro_transit", "transit"]
    assert sum(first["mode_shares"].values()) == pytest.approx(1)
    assert first["promises_broken"] == 0
    assert 0 < first["travellers_who_would_walk"] < 0.6 * first["travellers"]
    assert len(rows(tmp_path / "a/shares.csv")) == 4 * first["days"]
    ridelab("equilibrium", tmp_path / "a/scenario.toml", "--out", tmp_path / "b")
    for name in ("days.csv", "travellers.csv"):
        assert rows(tmp_path / "a" / name) == rows(tmp_path / "b" / name)


def test_one_road_agrees_with_the_formulas_worked_by_hand(settle, tmp_path):
    policy = {"tax_per_ride": 2, "rider_share": 0.25, "taxed_services": ["cars"]}
    fleets = {CARS: 40, POOLED: 40, "equilibrium.average_days": 1}
    found = settle(write_road(tmp_path) | fleets | {"policy": policy})

    miles = 4000 / 1609.344
    fare = 2.55 + 0.35 * 10 + 1.75 * miles
    utilities = {
        "cars": -0.821 - 0.032 * 0.30 * 5 - 0.023 * 10 - 0.074 * (fare + 0.5),
        "pooled": -1.266 - 0.032 * 0.36 * 5 - 0.023 * 12 - 0.074 * 0.8 * fare,
        "transit": -0.232 - 0.032 * 2.5 - 0.023 * 7 - 0.074 * 2.75,
    }
    total = sum(map(math.exp, utilities.values()))
    first_day = {
        r["mode"]: float(r["expected_share"]) for r in rows(tmp_path / "out/shares.csv")[:3]
    }
    assert first_day == pytest.approx({mode: math.exp(u) / total for mode, u in utilities.items()})
    without = found["consumer_surplus"] - found["consumer_surplus_change"]
    assert without == pytest.approx(40 * utilities["transit"] / 0.074)

    went = [row["travelled"] for row in rows(tmp_path / "out/travellers.csv")]
    cars, pooled = went.count("cars"), went.count("pooled")
    assert min(cars, pooled) > 0
    assert found["passenger_miles"] == pytest.approx((cars + pooled) * miles)
    fixed = 80 * 0.25 * (17 + 11.97 * 0.0594)
    revenue = fare * (cars + 0.8 * pooled)
    running = 0.1473 * found["vehicle_miles"]
    assert found["profit"] == pytest.approx(revenue - fixed - running - 1.5 * cars)
    others = found["profit"] + 2 * cars
    welfare = others + found["consumer_surplus"] + found["transit_fares"]
    assert found["welfare"] == pytest.approx(welfare)
    change = others + found["consumer_surplus_change"] - 2.75 * (cars + pooled)
    assert found["welfare_change"] == pytest.approx(change)
    assert found["vehicle_hours"] == 80 * 0.25
    assert found["cost_per_trip"] == pytest.approx((fixed + running) / (cars + pooled))
    assert found["cost"] == pytest.approx(fixed + running + 1.5 * cars)
    assert "cost recovery leave it out" in found["out"]
    assert found["transit_fares"] == pytest.approx(2.75 * went.count("transit"))
    by_service = [float(row["profit"]) for row in rows(tmp_path / "out/services.csv")]
    assert sum(by_service) == pytest.approx(found["profit"])


def test_hourly_traffic_sets_the_fare_and_the_ride(settle, tmp_path):
    road = write_road(tmp_path)
    header = ",".join(f"travel_time_s_{hour:02}" for hour in range(24))
    times = ",".join("450" if hour == 8 else "300" for hour in range(24))
    lines = [f"{tail},{head},{times}" for tail, head in ("ab", "ba", "bc", "cb")]
    (tmp_path / "hours.csv").write_text("\n".join([f"from_node,to_node,{header}", *lines]))
    settle(road | {"network.hourly": "hours.csv"})
    ride = next(row for row in rows(tmp_path / "out/travellers.csv") if row["travelled"] == "cars")
    assert float(ride["ride_s"]) == 900
    assert float(ride["fare"]) == pytest.approx(2.55 + 0.35 * 15 + 1.75 * 4000 / 1609.344, abs=1e-4)


def test_what_the_feed_loses_is_told(settle, tmp_path):
    road = write_road(tmp_path)
    with (tmp_path / "rail/stop_times.txt").open("a") as file:
        file.write("T,nowhere,3,06:09:00,06:09:00\n")
    assert "calls at a stop that stops.txt lacks (1)" in settle(road)["err"]


def test_price_pruning_settles_with_a_certified_gap(settle):
    found = settle({"dispatch.method": "rtv", "dispatch.price_pruning": True})
    assert (found["batches_capped"], found["promises_broken"]) == (0, 0)
    assert 0 <= found["mean_relative_gap"] < 1
    assert settle({})["mean_relative_gap"] is None


def test_without_a_feed_people_walk_and_the_command_says_so(settle, tmp_path):
    found = settle(write_road(tmp_path) | {"transit": {}, CARS: 0, POOLED: 0})
    assert "give transit.feed" in found["err"]
    assert (found["mode_shares"]["transit"], found["profit"], found["mean_wait_s"]) == (1, 0, None)
    walks = {row["wait_and_walk_s"] for row in rows(tmp_path / "out/travellers.csv")}
    assert walks == {f"{4000 / 1.4:.1f}"}


def test_travellers_learn_to_avoid_a_fleet_that_turns_them_away(settle, tmp_path):
    found = settle({CARS: 2, "choice.constants.transit": -2, "equilibrium.unserved_penalty": 2})
    days = rows(tmp_path / "out/days.csv")
    assert found["requested_shares"]["cars"] < 0.6 * float(days[0]["requested_share_cars"])
    assert found["mode_shares"]["transit"] > found["requested_shares"]["transit"]


@pytest.mark.parametrize(
    ("change", "mode"),
    [
        ({"choice.discount_scenario": 3}, "pooled"),
        ({"services.pooled.perception": {"offset": 0, "scale": -2, "decay": 1}}, "pooled"),
        ({"fares.discount_multiplier": 0}, "pooled"),
        ({"services.cars.driverless": True}, "cars"),
        ({"services.cars.mode": "ridepooling"}, "cars"),
        ({"choice.constants.cars": -2}, "cars"),
        ({"transit.headway_factor": 0.1}, "cars"),
    ],
)
def test_a_setting_turns_travellers_away_from_a_mode(settle, tmp_path, change, mode):
    shares = []
    for settings in ({}, change):
        settle({"equilibrium.max_days": 1} | settings)
        shares += [
            float(r["expected_share"])
            for r in rows(tmp_path / "out/shares.csv")
            if r["mode"] == mode
        ]
    assert shares[1] < shares[0]


def test_costs_go_by_service(settle, tmp_path):
    own = {"services.cars.driverless": True, "services.pooled.lease_per_day": 50}
    settle(own | {"costs": {"wage_per_hour": 20, "share_of_day": 0.1}})
    found = [(float(r["wages"]), float(r["lease"])) for r in rows(tmp_path / "out/services.csv")]
    assert found == [(0, pytest.approx(20 * 1.197)), (10 * 20 / 4, 10 * 5)]


def test_a_service_keeps_its_own_wait_limit(settle, tmp_path):
    settle({"services.cars.max_wait_s": 90})
    travellers = rows(tmp_path / "out/travellers.csv")
    cars, pooled = (
        max(float(row["wait_and_walk_s"]) for row in travellers if row["travelled"] == name)
        for name in ("cars", "pooled")
    )
    assert cars <= 90 < pooled <= 300


def test_a_run_that_does_not_settle_says_so(settle):
    found = settle({"equilibrium.tolerance": 0, "equilibrium.max_days": 3})
    assert (found["converged"], found["days"]) == (False, 3)
    assert "no equilibrium after 3 days" in found["err"]
    assert "No equilibrium" in found["out"]


def test_the_transit_constant_is_fitted_and_kept(settle, tmp_path):
    found = settle({}, "--transit-share", 0.3)
    assert found["requested_shares"]["transit"] == pytest.approx(0.3, abs=0.004)
    assert load_scenario(tmp_path / "out/scenario.toml").choice.constants["transit"] < -0.232


def test_a_services_name_stays_text(settle, tmp_path):
    found = settle({"services": {"=[red]x": {"capacity": 1, "fleet": 5}}})
    assert "=[red]x" in found["mode_shares"]
    assert "=[red]x" in found["out"]
    assert rows(tmp_path / "out/services.csv")[0]["service"] == "'=[red]x"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"services.cars.discont": 0.1}, "Did you mean services.cars.discount?"),
        ({"services.cars.discount": 20}, "services.cars.discount is 20"),
        ({"services": {}}, "has no services"),
        ({"services.transit": {"capacity": 1, "fleet": 1}}, "cannot name a service"),
        ({"choice.constants.tranist": -1}, "Did you mean transit?"),
        ({"choice.coefficients.cost": 0.1}, "choice.coefficients.cost is 0.1"),
        ({"policy.taxed_services": ["car"]}, "Did you mean cars?"),
        ({"equilibrium.min_days": 40}, "max_days must be at least min_days"),
        ({"transit.feed": "rail"}, "give transit.date"),
    ],
)
def test_bad_settings_get_one_plain_message(ridelab, tmp_path, settings, message):
    done = ridelab("equilibrium", write_town(tmp_path, settings), "--out", tmp_path / "out")
    assert done.code == 2
    assert message in done.err
    assert not (tmp_path / "out").exists()


def test_every_shipped_scenario_with_services_can_be_searched_and_swept():
    loaded = [load_scenario(path) for path in SCENARIOS.glob("*.toml")]
    with_services = [scenario for scenario in loaded if scenario.search.variables]
    assert len(with_services) >= 7
    for scenario in with_services:
        assert replicates(scenario)
        assert combinations(scenario)
