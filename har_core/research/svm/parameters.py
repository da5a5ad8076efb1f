"""The paper's thirty parameters, from the norms of acceleration and angular rate.

The paper also subtracts each sensor's calibrated offset; recordings carry none, so only 1 g is taken off.
Where it gives no formula: spectra are sums of amplitudes, a distance to the mean is absolute, and a
statistic of no peaks is 0. At 64 Hz, as in the paper, the bands "to 50 Hz" end at 32 Hz.
"""

from collections.abc import Sequence

import numpy as np
from scipy.signal import find_peaks

from har_core.recording import GRAVITY_M_S2, Block, Floats
from har_core.signal.resampling import resample

RATE_HZ = 64.0
PARAMETERS = {
    "acc": (
        "Mean acceleration",
        "Maximal jerk",
        "Mean jerk",
        "Mean absolute jerk",
        "Mean amplitude deviation",
        "90th percentile of amplitude deviation",
        "Physical activity level",
        "Standard deviation of acceleration",
        "Relative activity",
        "Standard deviation of acceleration peaks",
        "Acceleration peaks per second",
        "Peak ratio of acceleration",
        "Mean acceleration peak",
        "Signal to noise ratio",
        "Spectrum 0–3 Hz",
        "Spectrum 3–50 Hz",
        "Mean variance of acceleration",
        "Root mean square acceleration",
        "Root mean square jerk",
        "Number of acceleration peaks",
    ),
    "gyro": (
        "Maximum angular rate",
        "Mean angular rate",
        "Standard deviation of angular rate",
        "Peak ratio of angular rate",
        "Angular rate peaks per 360°",
        "Mean angular rate peak",
        "Standard deviation of angular rate peaks",
        "Mean variance of angular rate",
        "Amplitude of angular rate",
        "Number of angular rate peaks",
    ),
}
PUBLISHED_FOUR = (
    "Peak ratio of acceleration",
    "Relative activity",
    "Peak ratio of angular rate",
    "Number of angular rate peaks",
)

_ACTIVE_M_S2 = 0.2
_PROMINENT_DEG_S = 0.17
_HIGH_DEG_S = 1.05
_HIGH_M_S2 = 0.05 * GRAVITY_M_S2
"""The paper's 1.05 g, less gravity."""


def parameter_names(sensors: Sequence[str]) -> list[str]:
    return [name for sensor in sensors for name in PARAMETERS[sensor]]


def parameter_table(blocks: Sequence[Block], sensors: Sequence[str], slowest_hz: float) -> Floats:
    """A row for each block, in the order of ``parameter_names``.

    Counts of peaks depend on a device's bandwidth, so faster blocks are first brought to ``slowest_hz``.
    """
    rows = []
    for block in blocks:
        limited = resample(block, slowest_hz) if min(block.rate_hz, RATE_HZ) > 1.05 * slowest_hz else block
        even = resample(limited, RATE_HZ)
        norms = {sensor: np.linalg.norm(getattr(even, sensor).astype(float), axis=1) for sensor in sensors}
        rows.append([value for sensor in sensors for value in _OF[sensor](norms[sensor])])
    return np.array(rows).reshape(len(blocks), len(parameter_names(sensors)))


def _of_acceleration(norm: Floats) -> list[float]:
    acc = norm - GRAVITY_M_S2
    jerk, deviation = np.diff(acc) * RATE_HZ, np.abs(acc - acc.mean())
    heights, prominent_share = _peaks(acc, _ACTIVE_M_S2)
    amplitude = 2 * np.abs(np.fft.rfft(acc)) / len(acc)
    frequency_hz = np.fft.rfftfreq(len(acc), 1 / RATE_HZ)
    slow, fast = (
        amplitude[(frequency_hz >= 0.01) & (frequency_hz <= 3)].sum(),
        amplitude[frequency_hz > 3].sum(),
    )
    return [
        acc.mean(),
        jerk.max(),
        jerk.mean(),
        np.abs(jerk).mean(),
        deviation.mean(),
        np.percentile(deviation, 90),
        np.mean(deviation > 0.1 * GRAVITY_M_S2),
        acc.std(),
        np.mean(np.abs(acc) > _ACTIVE_M_S2),
        heights.std() if len(heights) else 0.0,
        len(heights) * RATE_HZ / len(acc),
        prominent_share,
        heights.mean() if len(heights) else 0.0,
        slow / max(slow + fast, 1e-12),
        slow,
        fast,
        _mean_variance(acc),
        np.sqrt(np.mean(acc**2)),
        np.sqrt(np.mean(jerk**2)),
        np.sum(heights >= _HIGH_M_S2) / len(acc),
    ]


def _of_angular_rate(norm: Floats) -> list[float]:
    rate = np.degrees(norm)
    heights, prominent_share = _peaks(rate, _PROMINENT_DEG_S)
    return [
        rate.max(),
        rate.mean(),
        rate.std(),
        prominent_share,
        len(heights) * 360 / max(rate.sum() / RATE_HZ, 1e-3),
        heights.mean() if len(heights) else 0.0,
        heights.std() if len(heights) else 0.0,
        _mean_variance(rate),
        np.ptp(rate),
        np.sum(heights >= _HIGH_DEG_S) / len(rate),
    ]


_OF = {"acc": _of_acceleration, "gyro": _of_angular_rate}


def _peaks(values: Floats, prominence: float) -> tuple[Floats, float]:
    """Every peak's height, and the share of them that are this prominent."""
    places, found = find_peaks(values, prominence=0)
    return values[places], float(np.mean(found["prominences"] >= prominence)) if len(places) else 0.0


def _mean_variance(values: Floats) -> float:
    second = int(RATE_HZ)
    return float(values[: len(values) // second * second].reshape(-1, second).var(axis=1).mean())
