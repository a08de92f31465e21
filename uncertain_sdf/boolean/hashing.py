"""A hash for the tables that kernels keep."""

import numpy as np

from uncertain_sdf.jit import inlined


@inlined
def bucket(a: int, b: int, c: int, size: int) -> int:
    """Where three numbers belong in a table whose size is a power of two."""
    mixed = np.uint64(a) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(b) * np.uint64(
        0xC2B2AE3D27D4EB4F
    )
    mixed = (mixed + np.uint64(c)) * np.uint64(0x165667B19E3779F9)
    return int(np.int64(mixed >> np.uint64(33)) & (size - 1))
