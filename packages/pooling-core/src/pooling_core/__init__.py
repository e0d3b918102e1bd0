"""Exact, fast ride-pooling: routes, RTV graphs, assignment, dispatchers and a fleet simulator.

The names in `__all__` are the public interface. The modules behind them are not.
"""

from pooling_core.assignment.column_generation import ColumnGenerationSolver
from pooling_core.assignment.problem import Assignment, AssignmentProblem, Solver
from pooling_core.assignment.pulp_solver import PulpSolver
from pooling_core.dispatch.insertion import InsertionDispatcher
from pooling_core.dispatch.interface import Dispatch, Dispatcher, DispatchReport, TripCost
from pooling_core.dispatch.matching import MatchingDispatcher
from pooling_core.dispatch.rtv import RtvDispatcher
from pooling_core.errors import CacheWarning, CapWarning, InputError, PoolingError, SolverError
from pooling_core.fleet import Fleet
from pooling_core.insertion_graph import build_insertion_graph
from pooling_core.lookahead.learning import learn_values
from pooling_core.lookahead.model import ValueModel
from pooling_core.network import RoadNetwork
from pooling_core.options import GraphOptions
from pooling_core.plans import Plans, Stop
from pooling_core.rebalancer import Rebalancer
from pooling_core.record import Record
from pooling_core.requests import Requests
from pooling_core.result import BatchReport, SimulationResult
from pooling_core.routes import Route, best_route
from pooling_core.rtv_graph import build_rtv_graph
from pooling_core.rv_graph import RVGraph, build_rv_graph, split_objective
from pooling_core.simulation import simulate
from pooling_core.simulator import Simulator
from pooling_core.snapshot import Snapshot
from pooling_core.trips import TripGraph

__all__ = [
    "Assignment",
    "AssignmentProblem",
    "BatchReport",
    "CacheWarning",
    "CapWarning",
    "ColumnGenerationSolver",
    "Dispatch",
    "DispatchReport",
    "Dispatcher",
    "Fleet",
    "GraphOptions",
    "InputError",
    "InsertionDispatcher",
    "MatchingDispatcher",
    "Plans",
    "PoolingError",
    "PulpSolver",
    "RVGraph",
    "Rebalancer",
    "Record",
    "Requests",
    "RoadNetwork",
    "Route",
    "RtvDispatcher",
    "SimulationResult",
    "Simulator",
    "Snapshot",
    "Solver",
    "SolverError",
    "Stop",
    "TripCost",
    "TripGraph",
    "ValueModel",
    "best_route",
    "build_insertion_graph",
    "build_rtv_graph",
    "build_rv_graph",
    "learn_values",
    "simulate",
    "split_objective",
]
