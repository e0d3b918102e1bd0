"""A directed road network, with the fastest travel time between every two nodes."""

from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from pooling_core._arrays import (
    Floats,
    Ints,
    SmallInts,
    as_numbers,
    check_count,
    check_same_index,
    real_column,
    whole_column,
)
from pooling_core._jit import thread_count
from pooling_core._ticks import LONGEST_LIMIT_S, TICKS_PER_S, UNREACHABLE
from pooling_core.errors import InputError
from pooling_core.roads._labels import Labels, build_labels, label_bytes, look_up
from pooling_core.roads._reach import Lists, reach_by_labels, reach_by_table
from pooling_core.roads._shortest_paths import build_table, group_edges, measure_paths, next_edge
from pooling_core.roads._table_cache import cached_table
from pooling_core.roads._times import Times
from pooling_core.roads._tree import PAIR, Tree, tree_of

MAX_NODES = 2_000_000
_MOST_TABLE_NODES = 8000  # the table answers fastest, but takes 4 bytes for each pair of nodes
_BYTES_AN_EDGE, _BYTES_A_NODE = 24, 8


class RoadNetwork:
    """Nodes numbered from 0, joined by one-way edges.

    Edge times are rounded up to 0.1 ms, and to at least that. Of parallel edges the fastest is
    driven. `xy` holds planar coordinates, one row a node, and only guides the split of requests
    among threads.

    Up to 8,000 nodes, a table of all travel times is built here, on `threads` threads (default:
    all cores). With `cache_dir` it is kept there for any network of the same edges, and rebuilt if
    damaged. A larger network gets labels of about a kilobyte a node, which give the same times
    and paths. They are quick to build, and quicker for new times on the streets last built.

    Attributes:
        node_number: After `from_networkx`, each node's number by its label in the graph.

    >>> ring = RoadNetwork([0, 1, 2], [1, 2, 0], travel_time_s=30, length_m=250)
    >>> float(ring.travel_time_s(1, 0)), ring.path(1, 0)
    (60.0, [1, 2, 0])
    """

    node_number: Mapping[Hashable, int] | None = None

    def __init__(
        self,
        from_node: ArrayLike,
        to_node: ArrayLike,
        travel_time_s: ArrayLike,
        length_m: ArrayLike,
        *,
        n_nodes: int | None = None,
        xy: ArrayLike | None = None,
        threads: int | None = None,
        cache_dir: str | Path | None = None,
    ) -> None:
        check_count("threads", threads, 1, optional=True)
        check_same_index(
            from_node=from_node, to_node=to_node, travel_time_s=travel_time_s, length_m=length_m
        )
        self.n_nodes, tails, heads = _ends(from_node, to_node, n_nodes)
        self.xy = None if xy is None else _coordinates(xy, self.n_nodes)

        seconds = real_column("travel_time_s", travel_time_s, len(tails), 0, LONGEST_LIMIT_S)
        metres = real_column("length_m", length_m, len(tails), 0, 1e8)
        # A positive time on every edge keeps a path from circling among zero-time edges.
        ticks = np.maximum(np.ceil(seconds * TICKS_PER_S - 1e-6), 1).astype(np.int64)
        self._outgoing = group_edges(self.n_nodes, tails, heads, ticks, metres)
        self._tree = _tree_if_better(self.n_nodes, tails, heads)
        self._table: Times
        if self._tree is not None:
            self._table = build_labels(self._tree, *self._outgoing[:3])
            return
        incoming = group_edges(self.n_nodes, heads, tails, ticks, metres)
        if cache_dir is None:
            self._table = build_table(incoming, thread_count(threads))
        else:
            self._table = cached_table(incoming, thread_count(threads), Path(cache_dir))

    def __getstate__(self) -> dict[str, Any]:
        """Labels are built again sooner than they are sent."""
        return vars(self) | ({"_table": None} if self._has_labels else {})

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if self._tree is not None:
            self._table = build_labels(self._tree, *self._outgoing[:3])

    @property
    def label_bytes(self) -> int:
        """The memory in labels, which a pickle leaves out and builds again. 0 with a table."""
        return 0 if self._tree is None else label_bytes(self._tree)

    @staticmethod
    def bytes_needed(
        from_node: ArrayLike, to_node: ArrayLike, *, n_nodes: int | None = None
    ) -> int:
        """The memory that a network of these edges will hold, found without building its times."""
        n_nodes, tails, heads = _ends(from_node, to_node, n_nodes)
        tree = _tree_if_better(n_nodes, tails, heads)
        times = 4 * n_nodes**2 if tree is None else label_bytes(tree) + sum(a.nbytes for a in tree)
        return times + _BYTES_AN_EDGE * len(tails) + _BYTES_A_NODE * n_nodes

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        *,
        travel_time: str = "travel_time",
        length: str = "length",
        threads: int | None = None,
    ) -> Self:
        """Read any NetworkX graph. Node `i` is `list(graph)[i]`, and `node_number` is the reverse.

        `travel_time` and `length` name the edge attributes in seconds and metres, as in OSMnx.
        Undirected edges run both ways. Node attributes `x` and `y` are used if every node has them.
        """
        number: dict[Hashable, int] = {node: i for i, node in enumerate(graph)}
        edges = []
        for tail, head, data in graph.to_directed(as_view=True).edges(data=True):
            for name in (travel_time, length):
                if name not in data:
                    raise InputError(f"the edge from {tail!r} to {head!r} has no {name!r}")
            edges.append((number[tail], number[head], data[travel_time], data[length]))
        if not edges:
            raise InputError("the network has no edges")
        xy = [(data["x"], data["y"]) for data in graph.nodes.values() if {"x", "y"} <= data.keys()]
        network = cls(
            *zip(*edges, strict=True),
            n_nodes=len(number),
            xy=xy if len(xy) == len(number) else None,
            threads=threads,
        )
        network.node_number = number
        return network

    def travel_time_s(self, origin: ArrayLike, destination: ArrayLike) -> Floats:
        """The fastest times, broadcast as in NumPy; infinite where there is no path."""
        check_same_index(origin=origin, destination=destination)
        ticks = self._ticks(self._nodes("origin", origin), self._nodes("destination", destination))
        return np.where(ticks == UNREACHABLE, np.inf, ticks / TICKS_PER_S)

    def distance_m(self, origin: ArrayLike, destination: ArrayLike) -> Floats:
        """The lengths of the fastest paths, broadcast likewise."""
        check_same_index(origin=origin, destination=destination)
        origins, destinations = np.broadcast_arrays(
            self._nodes("origin", origin), self._nodes("destination", destination)
        )
        ends = origins.flatten(), destinations.flatten()
        return measure_paths(self._outgoing, self._table, *ends).reshape(origins.shape)

    def path(self, origin: int, destination: int) -> list[int]:
        """The nodes of the fastest path, with both ends."""
        if np.ndim(origin) or np.ndim(destination):
            raise InputError("path takes one origin and one destination")
        if np.isinf(self.travel_time_s(origin, destination)):
            raise InputError(f"there is no path from node {origin} to node {destination}")
        nodes = [int(origin)]
        while nodes[-1] != destination:
            edge = next_edge(self._outgoing, self._table, nodes[-1], int(destination))
            nodes.append(int(self._outgoing.other_end[edge]))
        return nodes

    def _ticks(self, origin: Ints, destination: Ints) -> SmallInts:
        """As `travel_time_s`, in ticks, for nodes that have been checked."""
        if isinstance(self._table, Labels):
            return look_up(self._table, np.asarray(origin), np.asarray(destination))
        return self._table[destination, origin]

    @property
    def _has_labels(self) -> bool:
        return self._tree is not None

    def _in_time(
        self, origins: Ints, leave: Ints, destinations: Ints, latest: Ints, threads: int | None = 1
    ) -> Lists:
        """For each destination, the positions of the origins that reach it by its `latest`."""
        a, b, c, d = (np.array(x, dtype=np.int64) for x in (origins, leave, destinations, latest))
        if not isinstance(self._table, Labels):
            return reach_by_table(self._table, a, b, c, d, threads)
        assert self._tree is not None
        return reach_by_labels(self._tree, self._table, a, b, c, d, threads)

    def _locality(self, nodes: Ints) -> Ints:
        """A sort key that brings together the nodes whose labels lie together in memory."""
        return np.zeros_like(nodes) if self._tree is None else self._tree.place[nodes]

    def _miniature(self) -> "RoadNetwork":
        """Two nodes, for which kernels compile as they do for this network."""
        toy = RoadNetwork([0, 1], [1, 0], 10, 100, threads=1)
        if self._has_labels:
            toy._tree = PAIR
            toy._table = build_labels(PAIR, *toy._outgoing[:3])
        return toy

    def _nodes(self, name: str, values: ArrayLike) -> Ints:
        if np.ma.is_masked(values):
            raise InputError(f"{name} has masked values; fill them, or leave their rows out")
        nodes = np.asarray(values)
        if nodes.size and nodes.dtype.kind not in "iu":
            raise InputError(f"{name} must hold node numbers, not {nodes.dtype}{self._hint}")
        if nodes.size and not 0 <= nodes.min() <= nodes.max() < self.n_nodes:
            unknown = nodes[(nodes < 0) | (nodes >= self.n_nodes)][0]
            last = self.n_nodes - 1
            raise InputError(f"{name} has node {unknown}; nodes are 0 to {last}{self._hint}")
        return nodes.astype(np.int64, copy=False)

    @property
    def _hint(self) -> str:
        return "" if self.node_number is None else "; node_number[label] is a label's number"


def _ends(from_node: ArrayLike, to_node: ArrayLike, n_nodes: int | None) -> tuple[int, Ints, Ints]:
    check_count("n_nodes", n_nodes, 1, optional=True)
    last_node = (n_nodes or MAX_NODES) - 1
    tails = whole_column("from_node", from_node, None, 0, last_node)
    heads = whole_column("to_node", to_node, len(tails), 0, last_node)
    if len(tails) == 0:
        raise InputError("the network has no edges")
    n_nodes = int(n_nodes or max(tails.max(), heads.max()) + 1)
    if n_nodes > MAX_NODES:
        raise InputError(f"n_nodes is {n_nodes}; at most {MAX_NODES} are supported")
    return n_nodes, tails, heads


def _tree_if_better(n_nodes: int, tails: Ints, heads: Ints) -> Tree | None:
    """Streets have a shallow tree. A graph that is unlike them may have none, and is tabled."""
    if n_nodes <= _MOST_TABLE_NODES:
        return None
    tree = tree_of(n_nodes, tails, heads)
    return tree if tree.depth.mean() < max(n_nodes, 8000) / 8 else None


def _coordinates(xy: ArrayLike, n_nodes: int) -> Floats:
    points = as_numbers("xy", xy)
    if points.shape != (n_nodes, 2) or not np.isfinite(points).all():
        raise InputError(f"xy must hold two finite numbers for each of the {n_nodes} nodes")
    return points
