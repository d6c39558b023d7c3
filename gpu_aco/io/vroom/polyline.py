"""Google's encoded polyline, with five decimals."""

import numpy as np

from gpu_aco.problem.metrics import Floats


def encoded(places: Floats) -> str:
    """Of rows of latitude and longitude."""
    steps = np.diff(np.round(places * 1e5), axis=0, prepend=0).astype(np.int64)
    text = bytearray()
    for value in ((steps << 1) ^ (steps >> 63)).ravel().tolist():  # the sign is the lowest bit
        while value >= 32:
            text.append(63 + 32 + value % 32)
            value >>= 5
        text.append(63 + value)
    return text.decode()
