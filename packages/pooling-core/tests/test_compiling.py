"""The helper process of a first run, and the start of the next."""

import os
import subprocess
import sys

import numba
import pytest

from pooling_core.assignment.column_generation import compile_solver
from pooling_core.dispatch import _helper

RUN = """
import sys, numba
from pooling_core import Fleet, Requests, RoadNetwork, RtvDispatcher, simulate
from pooling_core.assignment import _chains, _prices
from pooling_core.dispatch import _helper

_helper.thread_count, _helper._LONGEST_WAIT_S = lambda _: 2, 600
street = RoadNetwork([0, 1], [1, 0], 60, 500)
requests = Requests([0, 0], [0, 0], [1, 1], max_wait_s=60, max_delay_s=60)
assert simulate(street, Fleet([0], 2), requests, dispatcher=RtvDispatcher()).record.is_served.all()
for kernel in (_prices._ascend, _prices._approach, _prices._shortlist, _chains._improve):
    assert kernel.stats.cache_hits and not kernel.stats.cache_misses, kernel
"""
NO_COMPILER_UNTIL_NEEDED = """
assert "numba.np.linalg" not in sys.modules
assert numba.njit(lambda n: _prices.np.arange(n).sum())(5) == 10
assert "numba.np.linalg" in sys.modules
"""


def test_a_first_run_loads_what_its_helper_compiled_and_the_next_starts_no_compiler(tmp_path):
    fresh = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    for code in (RUN, RUN + NO_COMPILER_UNTIL_NEEDED):
        run = subprocess.run(
            [sys.executable, "-c", code], env=fresh, capture_output=True, text=True, check=False
        )
        assert run.returncode == 0, run.stderr


@pytest.mark.parametrize(
    ("program", "cores", "compiles", "tries"),
    [("python3", 2, 2, 1), ("python3", 2, 0, 0), ("python3", 1, 1, 0), ("planner-app", 2, 1, 0)],
)
def test_one_helper_is_tried_where_it_could_help_and_may_fail_to_start(
    monkeypatch, program, cores, compiles, tries
):
    tried = []

    def refuse(command, **_):
        tried.append(command)
        raise PermissionError

    monkeypatch.setattr(sys, "executable", program)
    monkeypatch.setattr(_helper, "thread_count", lambda _: cores)
    with monkeypatch.context() as patch, _helper.compiling_beside(compile_solver):
        patch.setattr(subprocess, "Popen", refuse)
        for _ in range(compiles):
            assert numba.njit(lambda: 7)() == 7
    assert [command[0] for command in tried] == [program] * tries
