import json
import subprocess
import sys

import polars as pl
import pytest
from polars.testing import assert_frame_equal

FILES = {
    "nodes.csv": "node_id,lat,lon\nA,1,1\nB,1,1.01\n007,1,1.02\n",
    "edges.csv": "from_node,to_node,length_m,travel_time_s\n"
    "A,B,1000,60\nB,A,1000,60\nB,007,1000,60\n007,B,1000,60\n",
    "requests.csv": "request_id,request_time_s,origin,destination\n"
    "r1,28800,A,007\nr2,28810,B,007\nlate,32400,A,B\n",
    "vehicles.csv": "vehicle_id,start_node\ncab,A\nspare,007\n",
}
SMALL_CITY = """
[city]
blocks = 12
requests_per_hour = 900
[demand]
start = "08:00"
end = "08:10"
[fleet]
size = 25
"""


@pytest.fixture
def simulate(ridelab, tmp_path):
    """Simulate the three-node town above, with some files or flags changed."""

    def run(*flags, **files):
        for name, text in FILES.items():
            (tmp_path / name).write_text(files.get(name.removesuffix(".csv"), text))
        inputs = ["--network", tmp_path, "--requests", tmp_path / "requests.csv"]
        fleet = ["--vehicles", tmp_path / "vehicles.csv", "--fleet", 1]
        rest = ["--start", "08:00", "--end", "09:00", "--out", tmp_path / "run"]
        return ridelab("simulate", *inputs, *fleet, *rest, *flags)

    return run


@pytest.fixture
def in_city(ridelab, tmp_path):
    (tmp_path / "city.toml").write_text(SMALL_CITY)

    def run(name, *flags):
        outcome = ridelab("simulate", tmp_path / "city.toml", "--out", tmp_path / name, *flags)
        assert outcome.code == 0, outcome.err
        return pl.read_csv(tmp_path / name / "stops.csv")

    return run


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text())


def test_a_run_worked_by_hand_keeps_the_users_ids(simulate, tmp_path):
    assert simulate().code == 0
    stops = (tmp_path / "run" / "stops.csv").read_text().splitlines()
    assert stops[:3] == [
        "vehicle_id,time_s,node,event,request_id",
        "cab,28800,A,pickup,r1",
        "cab,28860,B,pickup,r2",
    ]
    assert sorted(stops[3:]) == ["cab,28920,007,dropoff,r1", "cab,28920,007,dropoff,r2"]
    summary = summary_of(tmp_path / "run")
    expected = {"format_version": 1, "requests": 2, "served": 2, "mean_wait_s": 25}
    assert {name: summary[name] for name in expected} == expected
    assert pl.read_csv(tmp_path / "run" / "batches.csv").height == summary["batches"]


def test_rows_may_have_their_own_limits_seats_and_services(simulate, tmp_path):
    requests = (
        "request_id,request_time_s,origin,destination,max_wait_s,service\n"
        "hurried,28800,B,A,10,van\npatient,28800,A,B,,van\nbus,28800,A,B,,bus\n"
    )
    vehicles = "vehicle_id,start_node,capacity,service\ncab,A,,taxi\nvan,007,10,van\n"
    assert simulate("--fleet", 2, requests=requests, vehicles=vehicles).code == 0
    table = pl.read_csv(tmp_path / "run" / "requests.csv").select(
        "request_id", "vehicle_id", "reason"
    )
    assert sorted(table.rows()) == [
        ("bus", None, "no_suitable_vehicle"),
        ("hurried", None, "no_vehicle_in_reach"),
        ("patient", "van", None),
    ]
    assert pl.read_csv(tmp_path / "run" / "vehicles.csv")["capacity"].to_list() == [4, 10]


def test_an_id_that_looks_like_a_formula_stays_text(simulate, tmp_path):
    requests = FILES["requests.csv"].replace("r1", "=1+1").replace("r2", "-7")
    assert simulate(requests=requests).code == 0
    ids = pl.read_csv(tmp_path / "run" / "requests.csv", infer_schema=False)["request_id"]
    assert ids.to_list() == ["'=1+1", "-7"]


@pytest.mark.parametrize(
    ("flags", "edit", "words"),
    [
        (["--fleet", 0], None, ["--fleet is 0"]),
        (["--fleet", 3], None, ["vehicles.csv", "only 2"]),
        (["--capacity", 0], None, ["--capacity is 0"]),
        (["--max-wait", -1], None, ["--max-wait is -1"]),
        (["--method", "best"], None, ["--method", "'matching'"]),
        (["--end", "07:00"], None, ["must be after"]),
        (["--start", "10:00", "--end", "11:00"], None, ["no requests", "08:00"]),
        (["--rebalance", "proactive"], None, ["--history"]),
        ([], ("vehicles", "cab,A\nspare,007\n", ""), ["vehicles.csv", "no rows"]),
        ([], ("vehicles", "cab,A", "cab,Z"), ["vehicles.csv", "line 2", "'Z'"]),
        ([], ("requests", "B,007", "B,8"), ["requests.csv", "line 3", "'8'"]),
        ([], ("requests", "r2", "r1"), ["requests.csv", "line 3", "'r1'"]),
        ([], ("requests", "28810", "-5"), ["requests.csv", "line 3", "'-5'"]),
        ([], ("requests", ",destination", ",goal"), ["requests.csv", "destination"]),
        ([], ("edges", "A,B,1000,60", "A,B,1000,-60"), ["edges.csv", "line 2", "'-60'"]),
    ],
)
def test_bad_input_gets_one_message_and_no_output(simulate, tmp_path, flags, edit, words):
    files = {edit[0]: FILES[f"{edit[0]}.csv"].replace(*edit[1:])} if edit else {}
    outcome = simulate(*flags, **files)
    assert (outcome.code, outcome.out) == (2, "")
    (message,) = outcome.err.splitlines()
    assert all(word in message for word in words), message
    assert not (tmp_path / "run").exists()


def test_a_seed_fixes_the_stops_on_any_number_of_threads(in_city):
    one = in_city("one", "--threads", 1, "--rebalance", "proactive")
    assert_frame_equal(one, in_city("two", "--threads", 2, "--rebalance", "proactive"))
    assert not one.equals(in_city("other", "--seed", 1, "--rebalance", "proactive"))


@pytest.mark.parametrize("rebalance", ["baseline", "reactive", "proactive"])
def test_a_later_end_changes_nothing_before_the_earlier_one(in_city, rebalance):
    short = in_city("short", "--rebalance", rebalance, "--fleet", 60)
    long = in_city("long", "--rebalance", rebalance, "--fleet", 60, "--end", "08:20")
    is_before = pl.col("time_s") < 8 * 3600 + 600
    assert short.filter(is_before).height > 100
    assert_frame_equal(short.filter(is_before), long.filter(is_before))


def test_a_run_repeats_from_its_resolved_scenario(ridelab, in_city, tmp_path):
    first = in_city("first", "--method", "matching", "--seed", 5, "--capacity", 2)
    assert (
        ridelab("simulate", tmp_path / "first/scenario.toml", "--out", tmp_path / "again").code == 0
    )
    assert_frame_equal(first, pl.read_csv(tmp_path / "again" / "stops.csv"))


@pytest.mark.parametrize("setting", ['solver = "pulp"', "exact = true"])
def test_the_gap_can_be_closed(ridelab, tmp_path, setting):
    (tmp_path / "exact.toml").write_text(f"{SMALL_CITY}[dispatch]\n{setting}")
    flags = "--end", "08:03", "--out", tmp_path / "run"
    assert ridelab("simulate", tmp_path / "exact.toml", *flags).code == 0
    assert pl.read_csv(tmp_path / "run" / "batches.csv")["gap"].max() < 1e-4


def test_the_demo_says_that_it_is_synthetic_and_that_pooling_serves_more(ridelab, tmp_path):
    outcome = ridelab("demo", "--out", tmp_path / "run")
    assert outcome.code == 0
    assert all(word in outcome.err for word in ("synthetic", "100%"))
    assert outcome.err.count("compiles") == 1
    (served,) = (line for line in outcome.out.splitlines() if "Served" in line)
    taxis, pooled = (float(cell.strip("%")) for cell in served.split()[1:])
    assert taxis < pooled == round(100 * summary_of(tmp_path / "run")["service_rate"], 1)
    (cause,) = (line for line in outcome.out.splitlines() if "unserved" in line)
    assert cause.startswith("With 1 seat: ")


@pytest.mark.parametrize("method", ["rtv", "matching", "insertion"])
def test_the_independent_auditor_finds_no_fault_in_manhattan(ridelab, real_data, tmp_path, method):
    auditor, city = real_data.parent / "tools" / "audit-run", real_data / "manhattan"
    if not auditor.exists():
        pytest.skip("the auditor is not in tools/ beside the data")
    flags = [
        *("--network", city, "--requests", city / "requests-2016-02-29.csv"),
        *("--vehicles", city / "vehicles.csv", "--fleet", 1000, "--capacity", 4),
        *("--max-wait", 300, "--max-delay", 600, "--start", "08:00", "--end", "08:06"),
    ]
    history = ["--rebalance", "proactive", "--history", city / "trips" / "2016-02-08.csv.gz"]
    extra = history if method == "matching" else []
    assert ridelab("simulate", *flags, *extra, "--method", method, "--out", tmp_path).code == 0
    audit = subprocess.run(
        [sys.executable, auditor, tmp_path, *map(str, flags)], capture_output=True
    )
    figures = json.loads(audit.stdout.splitlines()[-1])
    assert figures["faults"] == 0, audit.stdout
    assert figures["served"] > 1000
