import json
import math
from pathlib import Path

import pytest

CASES = json.loads((Path(__file__).parent / "cases" / "pricing.json").read_text())
SINGLE, PAIR = CASES["one_request"][0], CASES["two_request"][0]


@pytest.fixture
def quote(ridelab, tmp_path):
    def run(case, *flags, encoding="utf-8"):
        path = tmp_path / "case.json"
        path.write_text(case if isinstance(case, str) else json.dumps(case), encoding=encoding)
        return ridelab("quote", path, *flags)

    return run


def without(case, *keys):
    return {key: value for key, value in case.items() if key not in keys}


def assert_matches(outcome, expected):
    assert (outcome.code, outcome.err) == (0, "")
    result = json.loads(outcome.out)
    assert result.keys() == expected.keys()
    found, wanted = (
        [without(answer, "requests"), *answer.get("requests", [])] for answer in (result, expected)
    )
    assert found == [pytest.approx(part, rel=1e-8, abs=0) for part in wanted]


@pytest.mark.parametrize(
    "case", CASES["one_request"] + CASES["two_request"], ids=lambda case: case["name"]
)
def test_reference_cases(quote, case):
    assert_matches(quote(without(case, "expected"), "--json"), case["expected"])


@pytest.mark.parametrize("left_out", ["C", "c_ss"])
def test_either_form_of_the_saving_is_enough(quote, left_out):
    assert_matches(quote(without(PAIR, left_out), "--json"), PAIR["expected"])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows(quote, encoding):
    assert_matches(quote(SINGLE, "--json", encoding=encoding), SINGLE["expected"])


def test_bounds_reach_the_right_prices(quote):
    result = json.loads(quote(SINGLE | {"cap_e": 15, "floor_s": 30}, "--json").out)
    assert (result["p_e"], result["p_s"]) == (15, 30)
    requests = [PAIR["requests"][0], PAIR["requests"][1] | {"cap_s": 9}]
    first, second = json.loads(quote(PAIR | {"requests": requests}, "--json").out)["requests"]
    assert first["p_s"] > second["p_s"] == 9


def test_tables(quote):
    assert all(text in quote(SINGLE).out for text in ("24.25", "23.4%", "56.8%", "profit: 10.29"))
    assert "is concave" in quote(PAIR).out
    assert "is not concave" in quote(CASES["two_request"][5]).out


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (SINGLE | {"beta": 0}, "beta is the price coefficient and must be negative"),
        (SINGLE | {"d_e": math.nan}, "d_e must be a finite number"),
        (SINGLE | {"c_e": "1,5"}, "c_e must be a number"),
        (SINGLE | {"c_e": True}, "c_e must be a number"),
        (SINGLE | {"floor_s": 5, "cap_s": 4}, "floor_s (5.0) is above cap_s (4.0)"),
        (SINGLE | {"cap": 4}, "cap is not a known key"),
        (SINGLE | {"d_e": 1e308}, "beyond the range"),
        (without(SINGLE, "u_taxi"), "u_taxi is missing"),
        (without(PAIR, "C", "c_ss"), "a pair needs c_ss"),
        (PAIR | {"C": 3}, "give only one of C and c_ss"),
        (PAIR | {"requests": PAIR["requests"][:1]}, "exactly two"),
        (PAIR | {"requests": [PAIR["requests"][0], {}]}, "requests[1].d_e is missing"),
        (CASES, "one case"),
        ([SINGLE], "one case"),
        ('{"beta": -1, "beta": -2}', "'beta' is given twice"),
        ("", "not valid JSON"),
    ],
)
def test_bad_input_gets_one_message(quote, case, message):
    outcome = quote(case, "--json")
    assert (outcome.code, outcome.out) == (2, "")
    assert "case.json" in outcome.err
    assert message in outcome.err
    assert outcome.err.count("\n") == 1


def test_missing_file(ridelab, tmp_path):
    outcome = ridelab("quote", tmp_path / "absent.json")
    assert outcome.code == 2
    assert "absent.json" in outcome.err
