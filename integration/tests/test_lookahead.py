import json

import pytest

CITY = """
[city]
blocks = 14
requests_per_hour = 1500
[demand]
start = "08:00"
end = "08:20"
[fleet]
size = 20
[dispatch]
method = "matching"
"""


@pytest.fixture
def simulate(ridelab, tmp_path):
    def run(name, *flags, scenario=CITY):
        (tmp_path / "city.toml").write_text(scenario)
        return ridelab("simulate", tmp_path / "city.toml", "--out", tmp_path / name, *flags)

    return run


def test_learned_values_serve_more_and_can_be_reused(simulate, tmp_path):
    assert simulate("myopic").code == simulate("learned", "--lookahead").code == 0
    values = tmp_path / "learned" / "values.json"
    assert simulate("reused", "--values", values).code == 0
    myopic, learned = (
        json.loads((tmp_path / name / "summary.json").read_text()) for name in ("myopic", "learned")
    )
    assert learned["served"] > myopic["served"]
    assert len(learned["input_rows"]["past_days"]) == 4
    stops = [(tmp_path / name / "stops.csv").read_bytes() for name in ("learned", "reused")]
    assert stops[0] == stops[1]

    other = simulate("other", "--values", values, scenario=CITY.replace("14", "15"))
    assert other.code == 2
    assert "values.json was learned on a network with other nodes" in other.err


def test_each_other_date_of_a_file_is_a_past_day(simulate, ridelab, tmp_path):
    rows = [
        f"2016-02-{day:02} 08:{minute:02}:00,0.005,0.005,0.02,0.02\n"
        for day in (1, 8, 29)
        for minute in range(day % 20)
    ]
    trips = tmp_path / "trips.csv"
    header = "pickup_datetime,pickup_latitude,pickup_longitude,dropoff_latitude,dropoff_longitude\n"
    trips.write_text(header + "".join(rows))
    flags = "--requests", trips, "--history", trips, "--date", "2016-02-29", "--lookahead"
    assert simulate("run", *flags).code == 0
    account = json.loads((tmp_path / "run" / "summary.json").read_text())["input_rows"]
    assert [day["used"] for day in (*account["past_days"], account["requests"])] == [1, 8, 9]
    checked = json.loads(ridelab("check", tmp_path / "city.toml", *flags, "--json").out)
    assert checked["past_days"] == account["past_days"]


def test_what_cannot_look_ahead_says_why(simulate, ridelab, tmp_path):
    day = tmp_path / "day.csv"
    day.write_text("request_id,request_time_s,origin,destination\n1,28800,0,5\n")
    for flags, words in [
        (["--method", "insertion"], "not insertion"),
        (["--requests", day], "--history"),
        (["--requests", day, "--history", day], "cannot be history too"),
        (["--values", day], "day.csv: a value model must be JSON"),
    ]:
        outcome = simulate("run", "--lookahead", *flags)
        assert (outcome.code, words in outcome.err) == (2, True), outcome.err
        checked = ridelab("check", tmp_path / "city.toml", "--lookahead", *flags)
        assert (checked.code, words in checked.err) == (2, True), checked.err
    pruned = CITY.replace('method = "matching"', "price_pruning = true")
    assert "dispatch.price_pruning" in simulate("run", "--lookahead", scenario=pruned).err
    assert not (tmp_path / "run").exists()
