"""A set packing with soft rows:

    maximise  profit @ y - sum of excess_cost[r] * max(0, (usage @ y)[r] - 1),   y binary,

where an infinite `excess_cost` makes a row a hard limit.
"""

from typing import Any, NamedTuple

from requestpricing._checks import Floats, Ints
from requestpricing.errors import SolverError

TOLERANCE = 1e-7


class Packing(NamedTuple):
    profit: Floats
    usage: Any  # a SciPy CSC array, indexed [row, column]
    excess_cost: Floats

    def value(self, columns: Ints) -> float:
        excess = self.usage[:, columns].sum(axis=1) - 1.0
        over = excess > 0
        return float(self.profit[columns].sum() - self.excess_cost[over] @ excess[over])


class Solution(NamedTuple):
    columns: Ints
    value: float
    bound: float
    limit_hit: str | None = None


class Limits(NamedTuple):
    relative_gap: float
    max_nodes: int
    deadline: float  # on the clock of `time.monotonic`


def rows_of(matrix: Any, column: int) -> list[int]:
    rows: list[int] = matrix.indices[matrix.indptr[column] : matrix.indptr[column + 1]].tolist()
    return rows


def require_status(highs: Any, *accepted: Any) -> None:
    status = highs.getModelStatus()
    if status not in accepted:
        raise SolverError(f"HiGHS ended with the status {highs.modelStatusToString(status)!r}")
