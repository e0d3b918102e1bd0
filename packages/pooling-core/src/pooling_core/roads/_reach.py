"""Which of many origins reach which of many destinations in time.

One row of a table times every origin to a destination. With labels, not every pair is tried: each
destination leaves a note at each ancestor, of the latest time at which one may pass there. Each
origin reads the notes at its own ancestors, latest first, as far as it is in time.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pooling_core._arrays import Ints, SmallInts, offsets
from pooling_core._intrinsics import prefetch
from pooling_core._jit import in_threads, kernel, thread_count, unsigned, wide
from pooling_core._ticks import NEVER, UNREACHABLE
from pooling_core.roads._labels import PLACE_BITS, PLACE_MASK, Entries, Labels
from pooling_core.roads._tree import Tree

_FEWEST_TO_SHARE, _FEWEST_PAIRS_TO_SHARE = 2000, 150_000  # origins of labels; in a table
_A_LINE = 16  # times in one line of the processor's cache


class Lists(NamedTuple):
    """List i is `items[first[i] : first[i + 1]]`."""

    first: Ints
    items: SmallInts

    def transposed(self, n_items: int, labels: Ints | None = None) -> "Lists":
        """For each item, the lists that hold it, in order: by their `labels`, or their numbers."""
        first, holders = (
            offsets(np.bincount(self.items, minlength=n_items)),
            np.empty_like(self.items),
        )
        labels = np.arange(len(self.first) - 1) if labels is None else labels
        _transpose(self, labels, first.copy(), holders)
        return Lists(first, holders)


@kernel
def _transpose(lists: Lists, labels: Ints, cursor: Ints, out: SmallInts) -> None:
    for number in range(len(labels)):
        for item in lists.items[lists.first[number] : lists.first[number + 1]]:
            out[unsigned(cursor[unsigned(item)])] = labels[number]
            cursor[unsigned(item)] += 1


def reach_by_table(
    table: SmallInts,
    origins: Ints,
    leave: Ints,
    destinations: Ints,
    latest: Ints,
    threads: int | None,
) -> Lists:
    """For each destination, the positions of the origins that reach it by its `latest`."""
    counts = np.empty(len(destinations), dtype=np.int64)

    def scan(span: tuple[int, int]) -> SmallInts:
        own, out = slice(*span), np.empty(len(origins) * (span[1] - span[0]), dtype=np.int32)
        return out[: _scan(table, origins, leave, destinations[own], latest[own], counts[own], out)]

    is_small = len(origins) * len(destinations) < _FEWEST_PAIRS_TO_SHARE
    found = _in_spans(scan, len(destinations), thread_count(threads, is_small=is_small))
    return Lists(offsets(counts), found)


def _in_spans(work: Callable[[tuple[int, int]], SmallInts], size: int, threads: int) -> SmallInts:
    cuts = [size * part // threads for part in range(threads + 1)]
    return np.concatenate(in_threads(work, list(pairwise(cuts)), threads))


@kernel
def _scan(
    table: SmallInts,
    origins: Ints,
    leave: Ints,
    destinations: Ints,
    latest: Ints,
    counts: Ints,
    out: SmallInts,
) -> int:
    size = 0
    for j in range(len(destinations)):
        row, due, before = table[destinations[j]], latest[j], size
        if j + 1 < len(destinations) and _A_LINE * len(origins) > len(row):
            for node in range(0, len(row), _A_LINE):
                prefetch(table, destinations[j + 1] * len(row) + node)
        for i in range(len(origins)):
            out[unsigned(size)], ticks = i, row[unsigned(origins[i])]
            size += (leave[i] + ticks <= due) & (ticks < UNREACHABLE)
        counts[j] = size - before
    return size


class Notes(NamedTuple):
    """Those at place p are `first[p]` to `first[p + 1]`."""

    first: Ints
    latest: Ints
    destination: Ints
    ticks: Ints  # from the ancestor to the destination


def reach_by_labels(
    tree: Tree,
    labels: Labels,
    origins: Ints,
    leave: Ints,
    destinations: Ints,
    latest: Ints,
    threads: int | None,
) -> Lists:
    """As `reach_by_table`."""
    earliest, up = int(leave.min(initial=NEVER)), labels.entries[0]
    notes = _notes(tree, labels, labels.handles[destinations], latest, earliest)
    handles, counts = labels.handles[origins], np.zeros(len(origins), dtype=np.int64)

    def read(span: tuple[int, int]) -> SmallInts:
        (done, end), seen, parts = span, np.full(len(destinations), -1), [np.empty(0, np.int32)]
        while done < end and len(destinations):
            out = np.empty(len(destinations) + (1 << 20), dtype=np.int32)
            done, size = _read(tree, up, notes, handles[:end], leave, done, seen, counts, out)
            parts.append(out[:size])
        return np.concatenate(parts)

    is_small = len(origins) < _FEWEST_TO_SHARE
    found = _in_spans(read, len(origins), thread_count(threads, is_small=is_small))
    return Lists(offsets(counts), found).transposed(len(destinations))


def _notes(tree: Tree, labels: Labels, handles: Ints, latest: Ints, earliest: int) -> Notes:
    rows = np.empty((int(tree.depth[handles & PLACE_MASK].sum()) + len(handles), 3), np.int64)
    count = _write(tree, labels.entries[1], handles, latest - earliest, rows)
    place, destination, ticks = rows[:count].T
    passing = latest[destination] - ticks
    order = np.lexsort((-passing, place))
    first = offsets(np.bincount(place, minlength=len(tree.depth)))
    return Notes(first, passing[order], destination[order], ticks[order])


@kernel
def _write(tree: Tree, down: Entries, handles: Ints, longest: Ints, rows: Ints) -> int:
    count = 0
    for j in range(len(handles)):
        at, start = handles[j] & PLACE_MASK, handles[j] >> PLACE_BITS
        for depth in range(tree.depth[at], -1, -1):
            ticks = wide(down[start + depth])
            if ticks <= min(longest[j], UNREACHABLE - 1):
                rows[count, 0], rows[count, 1], rows[count, 2] = at, j, ticks
                count += 1
            at = wide(tree.parent[at])
    return count


@kernel
def _read(
    tree: Tree,
    up: Entries,
    notes: Notes,
    handles: Ints,
    leave: Ints,
    begin: int,
    seen: Ints,
    counts: Ints,
    out: SmallInts,
) -> tuple[int, int]:
    """List each origin's destinations while there is room. Returns the next origin and the size."""
    size = 0
    for i in range(begin, len(handles)):
        if size + len(seen) >= len(out):
            return i, size
        before, at, start = size, handles[i] & PLACE_MASK, handles[i] >> PLACE_BITS
        for depth in range(tree.depth[at], -1, -1):
            ticks = wide(up[unsigned(start + depth)])
            for note in range(notes.first[unsigned(at)], notes.first[unsigned(at + 1)]):
                if notes.latest[unsigned(note)] < leave[i] + ticks:
                    break
                j = notes.destination[unsigned(note)]
                if seen[unsigned(j)] != i and ticks + notes.ticks[unsigned(note)] < UNREACHABLE:
                    seen[unsigned(j)], out[unsigned(size)] = i, j
                    size += 1
            at = wide(tree.parent[unsigned(at)])
        counts[i] = size - before
    return len(handles), size
