"""A max-heap of (key, load) rows in an array, with four children a node to suit the cache."""

import numpy as np

from jitsched.solvers.exact.kernels.compiling import inner_kernel

KEY, LOAD = range(2)


@inner_kernel
def push(heap: np.ndarray, size: int, key: float, load: float) -> int:
    """Add a row to the first `size`, and return the new size."""
    hole = size
    while hole > 0 and heap[(hole - 1) // 4, KEY] < key:
        parent = (hole - 1) // 4
        heap[hole, KEY], heap[hole, LOAD] = heap[parent, KEY], heap[parent, LOAD]
        hole = parent
    heap[hole, KEY], heap[hole, LOAD] = key, load
    return size + 1


@inner_kernel
def pop(heap: np.ndarray, size: int) -> int:
    """Remove the top row, and return the new size."""
    last, hole = size - 1, 0
    while 4 * hole + 1 < last:
        child, highest = 4 * hole + 1, -np.inf
        for sibling in range(child, min(child + 4, last)):
            key = heap[sibling, KEY]
            child, highest = (sibling if key > highest else child), max(key, highest)
        if highest <= heap[last, KEY]:
            break
        heap[hole, KEY], heap[hole, LOAD] = heap[child, KEY], heap[child, LOAD]
        hole = child
    heap[hole, KEY], heap[hole, LOAD] = heap[last, KEY], heap[last, LOAD]
    return last
