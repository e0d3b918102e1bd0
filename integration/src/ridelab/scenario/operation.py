"""The tables that say how the fleet is dispatched and rebalanced."""

from typing import Annotated, Literal

from pydantic import Field

from ridelab.scenario.fields import Count, DataPath, Fraction, Positive, Seconds, Share, Table

Cap = Count | Literal["none"]


class Dispatch(Table):
    method: Literal["rtv", "matching", "insertion"] = "rtv"
    batch_s: Annotated[float, Field(ge=1, le=3600)] = 30
    penalty_s: Annotated[float, Field(gt=0, le=1e9)] = 10_000

    memory: bool = True
    look_ahead_pruning: bool = True
    kmeans_split: bool = True
    reuse_routes: bool = True
    price_pruning: bool = False
    max_vehicles_per_request: Cap = "none"
    max_trip_size: Cap = "none"
    max_trips_per_vehicle: Cap = 200_000
    max_steps_per_route: Cap = 100_000

    solver: Literal["column-generation", "pulp"] = "column-generation"
    compact_ilp: bool | None = None
    exact: bool = False
    tolerance: Fraction | None = None
    time_limit_s: Positive | None = None


class Rebalance(Table):
    method: Literal["none", "baseline", "reactive", "proactive"] = "reactive"
    history: tuple[DataPath, ...] = ()
    zones: Count | None = None
    horizon_s: Annotated[float, Field(gt=0, le=86_400)] = 300
    min_probability: Share = 0.75
    cover: Literal["one", "all"] = "one"
    cover_s: Seconds | None = None
    max_tasks: Count | None = None
    max_vehicles: Count | None = None
    vehicles_per_task: Positive | None = None


class Lookahead(Table):
    enabled: bool | None = None
    values: DataPath | None = None
    zones: Annotated[int, Field(ge=1, le=1000)] = 50
    horizon_s: Annotated[float, Field(ge=60, le=86_400)] = 7200
    max_strength: Annotated[float, Field(gt=0, le=10)] = 0.85

    @property
    def is_on(self) -> bool:
        return self.values is not None if self.enabled is None else self.enabled
