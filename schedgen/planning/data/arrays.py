"""The array types that planning passes around, and some operations on them."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

NONE = -1
"""Pads a row of indices. A table that is indexed by such rows has one extra, neutral entry at its end."""


def padded(rows: Sequence[Sequence[int]]) -> Ints:
    """Rows of indices as an array that is at least one wide."""
    width = max(1, max(map(len, rows), default=0))
    return np.array([[*row, *[NONE] * (width - len(row))] for row in rows], dtype=np.int32).reshape(-1, width)


def packed(indices: Ints) -> Ints:
    """Each row in ascending order, without the columns that are only padding."""
    ordered = np.sort(indices, axis=1)
    return ordered[:, ordered.shape[1] - max(int((ordered != NONE).sum(axis=1).max(initial=0)), 1) :]


def ranges(counts: Ints) -> tuple[Ints, Ints]:
    """For counts (2, 1): the owners (0, 0, 1), and each one's position within its owner, (0, 1, 0)."""
    owner = np.repeat(np.arange(len(counts)), counts)
    owner_starts = np.cumsum(counts) - counts
    return owner, np.arange(len(owner)) - owner_starts[owner]


def queued(cells: Ints, sizes: Ints, worths: Floats) -> Ints:
    """For each entry, how many passengers of its cell board before it, dearest first."""
    order = np.lexsort((-worths, cells))
    before = np.cumsum(sizes[order]) - sizes[order]  # in this cell and in all lower ones
    is_first = np.diff(cells[order], prepend=-1) != 0
    in_lower_cells = np.maximum.accumulate(np.where(is_first, before, 0))
    ahead = np.empty_like(before)
    ahead[order] = before - in_lower_cells
    return ahead


def pareto(key: Ints, time: Ints, cost: Floats) -> Mask:
    """The entries that no other of the same key beats or equals in both time and cost. Of equals, the first stays."""
    cost_rank = np.unique(cost.round(7), return_inverse=True)[1]
    order = np.lexsort((cost_rank, time, key))
    key_rank = np.cumsum(np.diff(key[order], prepend=key[order[:1]]) != 0)
    # Each key's costs are put below all earlier keys', so that one running minimum serves them all.
    shifted = cost_rank[order] - key_rank * (len(order) + 1)
    stays = np.ones(len(order), dtype=bool)
    stays[order[1:]] = shifted[1:] < np.minimum.accumulate(shifted)[:-1]
    return stays


def best_of_each(owner: Ints, score: Floats, most: int) -> Ints:
    """Up to `most` positions, by score; but each owner's best comes before any owner's second best, and so on."""
    if len(score) <= most:
        return np.arange(len(score))
    order = np.lexsort((-score, owner))
    rank = np.arange(len(order)) - np.searchsorted(owner[order], owner[order])
    return np.sort(order[np.lexsort((-score[order], rank))[:most]])


def hashed(*columns: Ints) -> Ints:
    """One hash of several columns. It wraps round at 64 bits."""
    key = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        key = (key ^ key >> 29) * 0x2545F4914F6CDD1D + column
    return key
