"""Zero-phase Butterworth filters along the first axis of an unbroken signal."""

from functools import lru_cache

import numpy as np
from scipy.signal import butter, sosfiltfilt

from har_core.recording import Floats

VOLUNTARY_CUTOFF_HZ = 4.0
VOLUNTARY_ORDER = 6


def voluntary(values: Floats, rate_hz: float) -> Floats:
    """Voluntary movement: the sixth-order 4 Hz low-pass of Ruiz Vitte 2025, run forwards and backwards."""
    return low_pass(values, rate_hz, VOLUNTARY_CUTOFF_HZ, VOLUNTARY_ORDER)


def low_pass(values: Floats, rate_hz: float, cutoff_hz: float, order: int) -> Floats:
    if cutoff_hz >= rate_hz / 2:
        return values
    padding = min(len(values) - 1, round(4 * rate_hz / cutoff_hz))
    filtered = sosfiltfilt(_sections(rate_hz, cutoff_hz, order), values, axis=0, padlen=padding)
    return np.asarray(filtered, dtype=np.result_type(values.dtype, np.float32))


@lru_cache(maxsize=64)
def _sections(rate_hz: float, cutoff_hz: float, order: int) -> Floats:
    return butter(order, cutoff_hz, fs=rate_hz, output="sos")
