"""The spectral peaks that might be tremor."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from har_core.recording import Floats
from har_core.signal.spectra import BIN_HZ, FREQUENCY_HZ
from har_core.tremor.windows import Windows

SEARCH_HZ = (3.0, 12.0)
PEAKS_PER_STEP = 2
NOISE_DENSITY = {"acc": 2e-5, "gyro": 4e-3}
"""About a consumer sensor's noise, added so that a quieter device shows nothing a noisier one would hide."""

_NYQUIST_MARGIN_HZ = 0.7
_DISTANCE_HZ = np.abs(FREQUENCY_HZ[:, None] - FREQUENCY_HZ)
_FLANKS = ((_DISTANCE_HZ > 0.6) & (_DISTANCE_HZ < 2.1) & (FREQUENCY_HZ[:, None] > 0)).astype(np.float32)
_FLANKS /= _FLANKS.sum(axis=0)


@dataclass(frozen=True, eq=False)
class Peaks:
    bins: NDArray[np.intp]
    """(steps, PEAKS_PER_STEP), the most striking first."""
    level: dict[str, Floats]
    """Per sensor, log10 of the density plus noise: (steps, frequencies)."""
    prominence: dict[str, Floats]
    """``level`` above the mean of its flanks."""


def find_peaks(windows: Windows) -> Peaks:
    level = {
        sensor: np.log10(density + np.float32(NOISE_DENSITY[sensor]))
        for sensor, density in windows.density.items()
    }
    prominence = {sensor: values - values @ _FLANKS for sensor, values in level.items()}
    # Height counts beside prominence, or a harmonic on quiet ground would outrank its fundamental.
    merit = np.mean([prominence[sensor] + level[sensor] / 2 for sensor in level], axis=0)
    summit = np.zeros(merit.shape, dtype=bool)
    height = np.mean(list(level.values()), axis=0)
    summit[:, 1:-1] = (height[:, 1:-1] >= height[:, :-2]) & (height[:, 1:-1] > height[:, 2:])
    top_hz = np.minimum(SEARCH_HZ[1], windows.rate_hz / 2 - _NYQUIST_MARGIN_HZ)
    searched = (SEARCH_HZ[0] <= FREQUENCY_HZ) & (top_hz[:, None] >= FREQUENCY_HZ)
    merit = np.where(searched, merit + 100 * summit, -np.inf)
    bins = []
    for _ in range(PEAKS_PER_STEP):
        bins.append(merit.argmax(axis=1))
        merit[_DISTANCE_HZ[bins[-1]] <= 2 * BIN_HZ] = -np.inf
    return Peaks(np.column_stack(bins), level, prominence)
