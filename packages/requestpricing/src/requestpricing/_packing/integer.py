"""The integer program on some of the columns, through PuLP and HiGHS."""

import time
from contextlib import suppress

import highspy
import numpy as np
import pulp

from requestpricing._checks import Ints
from requestpricing._packing.model import (
    TOLERANCE,
    Limits,
    Packing,
    Solution,
    require_status,
)


def solve_integer(model: Packing, columns: Ints, limits: Limits) -> Solution:
    problem = pulp.LpProblem("matchings", pulp.LpMinimize)
    chosen = [problem.add_variable(f"y{column}", 0, 1, pulp.LpInteger) for column in columns]
    costs = [-profit * y for profit, y in zip(model.profit[columns].tolist(), chosen, strict=True)]
    usage = model.usage[:, columns].tocsr()
    for row in np.flatnonzero(usage.sum(axis=1) > 1):
        span = slice(usage.indptr[row], usage.indptr[row + 1])
        entries = zip(usage.indices[span].tolist(), usage.data[span].tolist(), strict=True)
        load = pulp.lpSum([share * chosen[column] for column, share in entries])
        if np.isfinite(model.excess_cost[row]):
            excess = problem.add_variable(f"x{row}", 0)
            costs.append(float(model.excess_cost[row]) * excess)
            load -= excess
        problem += load <= 1
    problem += pulp.lpSum(costs)
    seconds = max(limits.deadline - time.monotonic(), 0.0)
    solver = pulp.HiGHS(
        msg=False,
        gapRel=limits.relative_gap,
        gapAbs=TOLERANCE,
        timeLimit=seconds if np.isfinite(seconds) else None,
        mip_max_nodes=limits.max_nodes,
    )
    with suppress(KeyError):  # PuLP 3 reads the solution, and then has no name for a node limit
        problem.solve(solver)

    # What `solve` returns differs between PuLP versions, so the status is read from HiGHS.
    highs, statuses = problem.solverModel, highspy.HighsModelStatus
    names = {statuses.kTimeLimit: "time_limit_s", statuses.kSolutionLimit: "max_nodes"}
    require_status(highs, statuses.kOptimal, *names)
    limit_hit, report = names.get(highs.getModelStatus()), highs.getInfo()
    if not np.isfinite(report.objective_function_value):
        return Solution(columns[:0], 0.0, np.inf, limit_hit)
    picked = columns[np.array([y.varValue > 0.5 for y in chosen])]
    return Solution(picked, model.value(picked), -report.mip_dual_bound, limit_hit)
