"""One dispatcher in several threads, in a copy, and in a forked child."""

import copy
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import numpy as np
import pytest
from worlds import random_world

from pooling_core import AutoDispatcher, RtvDispatcher, SearchDispatcher, simulate

FORK_AFTER_HIGHS = """
import os, signal, sys
import highspy
import pooling_core

def solve(**options):
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "presolve": "off", **options}.items():
        highs.setOptionValue(name, value)
    items = [highs.addBinary() for _ in range(12)]
    highs.addConstr(sum((7 + 3 * i % 11) * item for i, item in enumerate(items)) <= 53)
    highs.maximize(sum((9 + 5 * i % 13) * item for i, item in enumerate(items)))

solve(threads=4)  # the pool that a machine of eight cores gets
if os.fork() == 0:
    signal.alarm(10)
    solve()
    os._exit(0)
sys.exit(os.wait()[1] != 0)
"""
FORK_AFTER_THREADS = """
import os, signal, sys
from pooling_core._jit import in_threads

in_threads(abs, [-1, -2], 2)
if os.fork() == 0:
    signal.alarm(10)
    os._exit(in_threads(abs, [-1, -2], 2) != [1, 2])
sys.exit(os.wait()[1] != 0)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.parametrize("code", [FORK_AFTER_HIGHS, FORK_AFTER_THREADS], ids=["highs", "kernels"])
def test_a_child_forked_after_threads_began_does_not_wait_for_them(code):
    assert subprocess.run([sys.executable, "-W", "ignore", "-c", code], check=False).returncode == 0


class InStep:
    """Makes two runs take their batches in turn."""

    def __init__(self, inner):
        self.inner, self.barrier = inner, Barrier(2)

    def dispatch(self, snapshot):
        if snapshot.time_s <= 300:
            self.barrier.wait(60)
        return self.inner.dispatch(snapshot)


@pytest.mark.parametrize("kind", [RtvDispatcher, AutoDispatcher, SearchDispatcher])
def test_runs_that_share_a_dispatcher_equal_those_that_do_not(kind):
    network, fleet, requests = random_world(1, vehicles=8, requests=60)
    fleets = fleet, fleet.take(np.arange(3))

    def stops(fleet, dispatcher):
        window = {"start_s": 0, "end_s": 300}
        return simulate(network, fleet, requests, dispatcher=dispatcher, **window).record.stops

    shared = InStep(kind())
    with ThreadPoolExecutor(2) as pool:
        together = list(pool.map(stops, fleets, [shared, shared]))
    for fleet, log in zip(fleets, together, strict=True):
        np.testing.assert_array_equal(log, stops(fleet, copy.deepcopy(shared.inner)))
